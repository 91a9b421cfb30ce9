"""What a training algorithm provides, and what they all share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

import numpy as np

from ...tools.errors import InputError
from .logs import Log


class Learner(Protocol):
    model: str  # as in `Agent`
    stochastic: bool
    libraries: tuple[str, ...]

    @property
    def steps(self) -> int: ...

    @property
    def states(self) -> tuple[str, ...] | None:
        """As in `Agent`."""

    def log_to(self, log: Log) -> None:
        """Before the first round."""

    def learn(self, progress: float) -> None:
        """One round of playing and updating. `progress`, from 0 to 1, sets the schedules."""

    def arrays(self) -> dict[str, np.ndarray]: ...

    def save(self, folder: Path, name: str) -> None:
        """Write all that resuming needs."""

    def close(self) -> None: ...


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
