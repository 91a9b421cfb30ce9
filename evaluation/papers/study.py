"""A study is one of a paper's comparisons, with the claims that rest on it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import pandas as pd

from ...problems.instance import Instance
from ..comparing.summary import Comparison
from ..statistics import instances_needed, paired_tests

_HIGHER_IS_BETTER = ("hypervolume", "onvg", "ni", "pareto_number", "pareto_ratio", "coverage")


class Claim(Protocol):
    @property
    def text(self) -> str: ...

    @property
    def published(self) -> str: ...

    def judge(self, comparison: Comparison) -> tuple[str, str]:
        """What we measure, and the verdict."""


@dataclass(frozen=True)
class Beats:
    """One solver beats each rival by a column of `Comparison.table`, or by the C-metric as `coverage`."""

    text: str
    published: str
    measure: str
    solver: str
    rivals: Sequence[str]

    def judge(self, comparison: Comparison) -> tuple[str, str]:
        if self.measure == "coverage":
            pairs = comparison.coverage
            table = pairs[
                pairs["solver"].isin([self.solver, *self.rivals]) & pairs["rival"].isin([self.solver, *self.rivals])
            ]
        else:
            table = comparison.table
        values = table.groupby(["instance", "solver"])[self.measure].mean().unstack()[[self.solver, *self.rivals]]
        merit = values if self.measure in _HIGHER_IS_BETTER else -values
        merit = merit.fillna(merit.min(axis=None) - 1).dropna()  # no solution is worse than any
        outcomes = paired_tests(merit, [(self.solver, rival) for rival in self.rivals]).set_index("rival")["outcome"]
        measured = ", ".join(f"{name} {_mean(values[name])}" for name in values)
        if len(merit) < instances_needed(len(self.rivals)):
            return measured, "too few instances to tell"
        if (outcomes == "better").all():
            return measured, "holds"
        if (outcomes == "unclear").all():
            return measured, "no significant difference"
        words = {"worse": "reversed against", "unclear": "not shown against", "better": "holds against"}
        parts = (
            f"{word} {', '.join(outcomes.index[outcomes == kind])}"
            for kind, word in words.items()
            if kind in set(outcomes)
        )
        return measured, "reversed" if (outcomes == "worse").all() else "; ".join(parts)


def _mean(values: pd.Series) -> str:
    if values.isna().any():
        return f"solves {values.count()} of {len(values)}"
    mean = values.mean()
    return f"{mean:.{3 - sum(mean >= limit for limit in (1, 10, 100))}f}"


@dataclass(frozen=True)
class AtMost:
    """A solver's mean in a column of `Comparison.table` stays within a limit."""

    text: str
    published: str
    measure: str
    solver: str
    limit: float

    def judge(self, comparison: Comparison) -> tuple[str, str]:
        table = comparison.table.reindex(columns=["solver", self.measure])
        values = table[self.measure][table["solver"] == self.solver].dropna()
        if values.empty:
            return "-", "too few instances to tell"
        return (
            f"{self.solver} {_mean(values)} on {len(values)} instances",
            "holds" if values.mean() <= self.limit else "does not hold",
        )


@dataclass(frozen=True, kw_only=True)
class Study:
    name: str  # of its folder
    instances: list[Instance]
    solvers: Mapping[str, str]
    seeds: int
    claims: Sequence[Claim]
    seconds: Callable[[Any], float] | None = None  # an instance's budget
    evaluations: int | None = None
    objectives: str | None = None
    cost: Callable[[Any], float] | None = None  # an estimate of a run's seconds, where that is not its budget

    def estimate(self) -> float:
        """Seconds on one core."""
        cost = self.cost or self.seconds or (lambda instance: 0.0)
        return self.seeds * len(self.solvers) * sum(map(cost, self.instances))


def named(*solvers: str, **others: str) -> dict[str, str]:
    return {solver: solver for solver in solvers} | {name.replace("_", "-"): solver for name, solver in others.items()}
