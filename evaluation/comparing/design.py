"""What a comparison is asked to run, and how it is to be shown."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ...agents.training.curves import Checkpoint
from ...tools.errors import counted
from ..solvers import SEES_FUTURE
from .jobs import Key

MAX_SEEDS = 100_000


@dataclass(frozen=True)
class Case:
    """An instance, and the terms on which every solver meets it."""

    problem: str
    digest: str
    objectives: list[str]
    seconds: float | None
    evaluations: int | None

    def budget(self) -> str:
        parts = (self.seconds and f"{self.seconds:g} s", self.evaluations and counted(self.evaluations, "evaluation"))
        return " and ".join(part for part in parts if part)


class Trained(NamedTuple):
    """Where a solver that is an agent of the user's comes from."""

    entry: str  # its method's name, or its own if it stands alone
    seed: int
    env_id: str
    curve: list[Checkpoint]  # empty if it is not known


class Quote(NamedTuple):
    """A published mean gap."""

    method: str
    schedules: str  # how many it drew for an instance, or other words for its effort. It may be empty
    group: str
    gap: float
    source: str
    instances: tuple[str, ...] = ()  # those of ours that make up its group


class Grouping(NamedTuple):
    """The rows of the table of groups, and the figures that it quotes."""

    objective: str
    groups: dict[str, list[str]]  # the instances of each
    quotes: list[Quote]
    notes: list[str]  # on the figures that are left out


@dataclass(frozen=True)
class Design:
    """Every solver on every case with the seeds 0 to `seeds` - 1. Each agent of a method is a solver here."""

    cases: dict[str, Case]
    solvers: dict[str, str]  # name: fingerprint
    seeds: int
    best_known: dict[str, dict[str, float]]  # by instance and objective
    sees_future: tuple[str, ...] = ()  # those of the entries that do
    trained: dict[str, Trained] = field(default_factory=dict)  # by solver
    control: str | None = None  # an entry
    grouping: Grouping | None = None

    def keys(self, instance: str) -> Iterator[Key]:
        return (Key(instance, solver, seed) for seed in range(self.seeds) for solver in self.solvers)

    @property
    def runs(self) -> int:
        return len(self.cases) * len(self.solvers) * self.seeds

    def entry_of(self, solver: str) -> str:
        return self.trained[solver].entry if solver in self.trained else solver

    @cached_property
    def entries(self) -> dict[str, list[str]]:
        """What the tables and the tests set side by side, with the solvers of each."""
        entries: dict[str, list[str]] = {}
        for solver in self.solvers:
            entries.setdefault(self.entry_of(solver), []).append(solver)
        return entries


def label_of(entry: str, seers: tuple[str, ...]) -> str:
    return f"{entry} ({SEES_FUTURE})" if entry in seers else entry
