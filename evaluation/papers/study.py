"""A study is one of a paper's experiments, with the claims that rest on it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal, TypeVar

from ...problems.instance import Instance
from ..comparing.experiment import Experiment
from .claims import Claim
from .exhibits import Exhibit

T = TypeVar("T")

Question = Literal["paper", "budget", "best"]
QUESTIONS: dict[Question, str] = {
    "paper": "Do the claims hold on the paper's own terms?",
    "budget": "Do they hold when we choose how the budget is counted?",
    "best": "How does the algorithm stand against our best?",
}


class Protocol(Enum):
    """How much is run: minutes, about half an hour on two cores, or all that the paper ran."""

    QUICK = "quick"
    STANDARD = "standard"
    FULL = "full"

    def pick(self, quick: T, standard: T, full: T) -> T:
        return {Protocol.QUICK: quick, Protocol.STANDARD: standard, Protocol.FULL: full}[self]


@dataclass(frozen=True, kw_only=True)
class Study:
    """All solvers have the same budget. Except against our best, they have the same starts and decoder too."""

    name: str  # of its folder
    question: Question = "paper"
    instances: list[Instance]
    solvers: Mapping[str, str]
    seeds: int
    claims: Sequence[Claim]
    exhibits: Sequence[Exhibit] = ()
    seconds: Callable[[Any], float] | None = None  # an instance's budget
    evaluations: int | Callable[[Any], int] | None = None
    objectives: str | None = None
    cost: Callable[[Any], float] | None = None  # an estimate of a run's seconds, where that is not its budget

    def estimate(self) -> float:
        """Seconds on one core."""
        cost = self.cost or self.seconds or (lambda instance: 0.0)
        return self.seeds * len(self.solvers) * sum(map(cost, self.instances))

    def experiment(self) -> Experiment:
        return Experiment(self.instances, self.solvers, self.seeds, self.seconds, self.evaluations, self.objectives)


def named(*solvers: str, **others: str) -> dict[str, str]:
    return {solver: solver for solver in solvers} | {name.replace("_", "-"): solver for name, solver in others.items()}
