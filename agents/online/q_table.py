"""Tabular Q-learning (Watkins 1989)."""

from collections.abc import Sequence

import numpy as np

from ..playing.tabular import STATES, states


class QTable:
    def __init__(self, rows: int, feature_names: Sequence[str], discount: float, least_rate: float) -> None:
        """An entry learns at the rate 1 / visits until that falls to `least_rate`."""
        self.values = np.zeros((STATES, rows))
        self.visits = np.zeros((STATES, rows))
        self.feature_names, self.discount, self.least_rate = feature_names, discount, least_rate

    def choose(self, tables: np.ndarray, epsilon: float, generator: np.random.Generator) -> np.ndarray:
        """[episode] A row never tried in this state if there is one; else the best, or at times a random one."""
        state = states(tables, self.feature_names)
        noise = generator.random(tables.shape[:2])
        values = np.where(self.visits[state] == 0, 1e9 * (1 + noise), self.values[state] + 1e-12 * noise)
        values = np.where(generator.random((len(tables), 1)) < epsilon, noise, values)
        return np.where(tables[:, :, 0] > 0, values, -np.inf).argmax(axis=1)

    def update(
        self, tables: np.ndarray, actions: np.ndarray, rewards: np.ndarray, after: np.ndarray, done: np.ndarray
    ) -> None:
        onward = np.where(after[:, :, 0] > 0, self.values[states(after, self.feature_names)], -np.inf).max(axis=1)
        targets = rewards + np.where(done, 0.0, self.discount * onward)
        for state, action, target in zip(states(tables, self.feature_names), actions, targets, strict=True):
            self.visits[state, action] += 1
            rate = max(1 / self.visits[state, action], self.least_rate)
            self.values[state, action] += rate * (target - self.values[state, action])
