"""What a worker is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeVar

from ...metaheuristics.run import Run

Answer = TypeVar("Answer", covariant=True)


@dataclass(frozen=True)
class Patience:
    """When a run counts as hung. Compiling and checking are not on this clock."""

    seconds: float
    renewed: bool  # by every new evaluation


class Work(Protocol[Answer]):
    """It is pickled. Whoever carries it need not be able to unpickle the user's code, so that is packed within."""

    @property
    def patience(self) -> Patience | None:
        """None for work that may take any time."""

    def perform(self, watch: Callable[[Run | None], None]) -> Answer:
        """`watch` is told of a solver's run when that begins, and None when it ends."""

    def failure(self, cause: str) -> Answer:
        """The answer where the worker has crashed or hung."""
