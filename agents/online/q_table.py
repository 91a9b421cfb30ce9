"""Tabular Q-learning (Watkins 1989), and the reward that it learns operators by."""

from collections.abc import Sequence

import numpy as np

_LEAST_UPDATE = 0.1  # the weight of the last reward in the moving mean of their sizes


class QTable:
    """It gains a line for each state that it meets."""

    def __init__(self, rows: int, discount: float, states: Sequence[str] = (), first_value: float = 0.0) -> None:
        self.discount, self._first_value = discount, first_value
        self.numbers = {state: number for number, state in enumerate(states)}
        self.values, self.visits = np.full((len(states), rows), first_value), np.zeros((len(states), rows))

    def lines(self, states: Sequence[str]) -> np.ndarray:
        """[episode] Each state's line. A new one starts as the mean of the others."""
        lines = np.array([self.numbers.setdefault(state, len(self.numbers)) for state in states])
        if new := len(self.numbers) - len(self.values):
            rows = self.values.shape[1]
            start = self.values.mean(axis=0) if len(self.values) else np.full(rows, self._first_value)
            self.values = np.vstack([self.values, np.tile(start, (new, 1))])
            self.visits = np.vstack([self.visits, np.zeros((new, rows))])
        return lines

    def targets(self, rewards: np.ndarray, after: np.ndarray, masks: np.ndarray, done: np.ndarray) -> np.ndarray:
        """[episode] From the lines and the masks after a step."""
        onward = np.where(masks, self.values[after], -np.inf).max(axis=1)
        return rewards + np.where(done, 0.0, self.discount * onward)

    def as_dictionary(self, actions: Sequence[str]) -> dict[str, dict[str, float]]:
        lines = self.values.round(6).tolist()
        return {state: dict(zip(actions, lines[self.numbers[state]], strict=True)) for state in sorted(self.numbers)}


class RelativeRewards:
    """Gains shrink by orders of magnitude as a search goes on, so each counts against those just before it.

    The root keeps one lucky step from outweighing many useful ones.
    """

    def __init__(self, episodes: int) -> None:
        self._levels, self._steps = np.zeros(episodes), np.zeros(episodes)

    def __call__(self, rewards: np.ndarray, done: np.ndarray) -> np.ndarray:
        self._steps += 1
        self._levels += (np.abs(rewards) - self._levels) * np.maximum(1 / self._steps, _LEAST_UPDATE)
        self._steps[done] = 0
        return np.sign(rewards) * np.sqrt(np.abs(rewards) / (self._levels + 1e-300))
