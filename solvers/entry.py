"""How a solver is listed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

SolverFunction = Callable[..., Any]  # of a `Run`, and of keyword parameters


class Chosen(NamedTuple):
    """A solver as the user chose it."""

    solver: Any  # a built-in name, an agent, a policy, or a function of a run
    parameters: Mapping[str, Any]  # checked


# A parameter that is another solver. The user gives that in any form, and the solver receives a `Chosen`.
Inner = Annotated[Any, "solver"]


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
