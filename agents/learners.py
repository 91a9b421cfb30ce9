"""The training algorithms, behind one small interface."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

import numpy as np

from ..problems.errors import InputError
from ..problems.files import saving
from .mix import Mix
from .settings import Settings
from .tabular import QTable


class Learner(Protocol):
    model: str  # as in `Agent`
    stochastic: bool
    libraries: tuple[str, ...]

    @property
    def steps(self) -> int: ...

    def learn(self, progress: float) -> None:
        """One round of playing and updating. `progress`, from 0 to 1, sets the schedules."""

    def arrays(self) -> dict[str, np.ndarray]: ...

    def save(self, folder: Path, name: str) -> None:
        """Write all that resuming needs."""

    def close(self) -> None: ...


def new_learner(env_id: str, settings: Settings, seed: int, folder: Path, resume: bool) -> Learner:
    if settings.algo == "q-learning":
        return TableLearner(env_id, settings, seed, folder, resume)
    from .sb3_learner import SB3Learner

    return SB3Learner(env_id, settings, seed, folder, resume)


@contextmanager
def reopening(path: Path) -> Iterator[None]:
    """For the file that a run resumes from. NumPy, torch, zipfile and pickle each fail in their own way."""
    try:
        yield
    except Exception as error:
        cause = f"is cut off or damaged ({type(error).__name__}: {error!s:.120})" if path.exists() else "no such file"
        remedy = f"To resume from the best checkpoint, copy best_{path.name} in its place"
        raise InputError(f"{path}: {cause}. {remedy}") from None


def training_seed(seed: int, steps: int) -> int:
    """Far from the small seeds that users test on, and new after each resumption."""
    return 2**62 + int(np.random.SeedSequence([seed, steps]).generate_state(1, np.uint64)[0] >> np.uint64(4))


class TableLearner:
    model, stochastic = "table", False
    libraries: tuple[str, ...] = ("gymnasium",)

    def __init__(self, env_id: str, settings: Settings, seed: int, folder: Path, resume: bool) -> None:
        self._envs, self._rollout = Mix(env_id, settings, settings.envs), settings.rollout
        rows = int(self._envs.action_space.n)
        # A state sums up many steps, so a long horizon would only add noise to the comparison of rows.
        self._table = QTable(rows, self._envs.feature_names, 0.5, settings.learning_rate or 0.001)
        if resume:
            with reopening(path := folder / "model.npz"), np.load(path, allow_pickle=False) as stored:
                self._table.values[:], self._table.visits[:] = stored["values"], stored["visits"]
        self._generator = np.random.default_rng([seed, self.steps])
        self._tables = self._envs.reset(training_seed(seed, self.steps))

    @property
    def steps(self) -> int:
        return int(self._table.visits.sum())

    def learn(self, progress: float) -> None:
        for _ in range(self._rollout):
            actions = self._table.choose(self._tables, max(0.1, 1 - 2 * progress), self._generator)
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
