"""How a solver is listed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

SolverFunction = Callable[..., Any]  # of a `Run`, and of keyword parameters


@dataclass(frozen=True)
class Entry:
    """A solver that is loaded only when it is asked for, as one that needs OR-Tools, HiGHS or torch should be."""

    load: Callable[[], SolverFunction]
    exact: bool = False
    seconds: float | None = None  # its budget if none is given, where that is not the usual one
    sees_future: bool = False  # of an online problem
    shares_work: bool = False  # whether several workers can each run it, as `share_work` has them do


def sharing(solver: SolverFunction) -> Entry:
    return Entry(lambda: solver, shares_work=True)


SolverTable = Mapping[str, SolverFunction | Entry]
