"""Tabular Q-learning (Watkins 1989) on a coarse summary of the table."""

from collections.abc import Mapping, Sequence

import numpy as np

_STAGES, _STALLS, _CROWDS = 4, 3, 4
STATES = _STAGES * _STALLS * _CROWDS


def states(tables: np.ndarray, feature_names: Sequence[str]) -> np.ndarray:
    """[episode] The quarter of the episode, the steps without gain (0, 1 to 3, more), and the rows on offer."""
    stage = np.minimum((tables[:, 0, feature_names.index("progress")] * _STAGES).astype(np.int64), _STAGES - 1)
    stall = 0 * stage
    if "stall" in feature_names:
        stall = np.searchsorted([0.1, 0.45], tables[:, 0, feature_names.index("stall")])
    crowd = np.searchsorted([3, 7, 12], tables[:, :, 0].sum(axis=1))
    return (stage * _STALLS + stall) * _CROWDS + crowd


def scores(arrays: Mapping[str, np.ndarray], tables: np.ndarray, feature_names: Sequence[str]) -> np.ndarray:
    """[episode, row] Rows beyond those it was trained with are never preferred."""
    values, rows = arrays["values"][states(tables, feature_names)], tables.shape[1]
    return np.pad(values[:, :rows], ((0, 0), (0, max(rows - values.shape[1], 0))), constant_values=-1e30)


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
