"""The kinds of claim that the papers make, and how each is judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import pandas as pd

from ..statistics import instances_needed, paired_tests
from .findings import Findings, Measure, higher_is_better

_TOO_FEW = "too few instances to tell"
NOT_TRIED = "not tried"


class Claim(Protocol):
    @property
    def text(self) -> str: ...

    @property
    def published(self) -> str: ...

    def judge(self, findings: Findings) -> tuple[str, str]:
        """What we measure, and the verdict."""


@dataclass(frozen=True)
class Beats:
    """One solver beats each rival."""

    text: str
    published: str
    measure: Measure
    solver: str
    rivals: Sequence[str]

    def judge(self, findings: Findings) -> tuple[str, str]:
        values = findings.values(self.measure, [self.solver, *self.rivals])
        merit = values if higher_is_better(self.measure) else -values
        merit = merit.fillna(merit.min(axis=None) - 1).dropna()  # no solution is worse than any
        measured = ", ".join(f"{name} {_mean(values[name])}" for name in values)
        if len(merit) < instances_needed(len(self.rivals)):
            return measured, _TOO_FEW
        outcomes = paired_tests(merit, [(self.solver, rival) for rival in self.rivals]).set_index("rival")["outcome"]
        if outcomes.nunique() == 1:
            verdicts = {"better": "holds", "unclear": "no significant difference", "worse": "reversed"}
            return measured, verdicts[outcomes.iloc[0]]
        words = {"worse": "reversed against", "unclear": "not shown against", "better": "holds against"}
        found = {word: outcomes.index[outcomes == kind] for kind, word in words.items()}
        return measured, "; ".join(f"{word} {', '.join(rivals)}" for word, rivals in found.items() if len(rivals))


@dataclass(frozen=True)
class AtMost:
    """A solver's mean stays within a limit."""

    text: str
    published: str
    measure: Measure
    solver: str
    limit: float

    def judge(self, findings: Findings) -> tuple[str, str]:
        values = findings.values(self.measure, [self.solver])[self.solver].dropna()
        if values.empty:
            return "-", _TOO_FEW
        return f"{self.solver} {_mean(values)} on {len(values)} instances", _holds_if(values.mean() <= self.limit)


@dataclass(frozen=True)
class Alike:
    """The highest of the solvers' means is at most the share `within` above the lowest."""

    text: str
    published: str
    measure: Measure
    within: float

    def judge(self, findings: Findings) -> tuple[str, str]:
        means = findings.values(self.measure).dropna().mean()
        if means.isna().any():
            return "-", _TOO_FEW
        return f"{means.min():.3f} to {means.max():.3f}", _holds_if(means.max() <= (1 + self.within) * means.min())


def _holds_if(condition: bool) -> str:
    return "holds" if condition else "does not hold"


def _mean(values: pd.Series) -> str:
    if values.isna().any():
        return f"solves {values.count()} of {len(values)}"
    mean = values.mean()
    return f"{mean:.{3 - sum(mean >= limit for limit in (1, 10, 100))}f}"
