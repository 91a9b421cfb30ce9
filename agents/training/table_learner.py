"""Training a table of action values."""

from pathlib import Path

import numpy as np

from ...tools.files.writing import saving
from ..online.q_table import QTable
from .learner import reopening, training_seed
from .logs import Log
from .mix import Mix
from .settings import Settings

_DISCOUNT = 0.5  # a state sums up many steps, so a long horizon would only add noise to the comparison of rows
_LEAST_RATE, _LEAST_EPSILON = 0.001, 0.1  # customary values


class TableLearner:
    model, stochastic = "table", False
    libraries: tuple[str, ...] = ("gymnasium",)

    def __init__(self, mix: Mix, settings: Settings, seed: int, folder: Path, resume: bool) -> None:
        self._envs, self._rollout = mix, settings.rollout
        rows = int(mix.action_space.n)
        self._table = QTable(rows, self._envs.feature_names, _DISCOUNT, settings.learning_rate or _LEAST_RATE)
        if resume:
            path = folder / "model.npz"
            with reopening(path), np.load(path, allow_pickle=False) as stored:
                self._table.values[:], self._table.visits[:] = stored["values"], stored["visits"]
        self._generator = np.random.default_rng([seed, self.steps])
        self._tables = self._envs.reset(training_seed(seed, self.steps))

    @property
    def steps(self) -> int:
        return int(self._table.visits.sum())

    def log_to(self, log: Log) -> None:
        """Its checkpoints are all that it has to tell."""

    def learn(self, progress: float) -> None:
        for _ in range(self._rollout):
            actions = self._table.choose(self._tables, max(_LEAST_EPSILON, 1 - 2 * progress), self._generator)
            after, rewards, done = self._envs.step(actions)
            self._table.update(self._tables, actions, rewards, after, done)
            self._tables = after

    def arrays(self) -> dict[str, np.ndarray]:
        return {"values": np.where(self._table.visits > 0, self._table.values, -1e30).astype(np.float32)}

    def save(self, folder: Path, name: str) -> None:
        with saving(folder / f"{name}.npz") as temporary:
            np.savez(temporary, values=self._table.values, visits=self._table.visits)

    def close(self) -> None:
        """Nothing is held open."""
