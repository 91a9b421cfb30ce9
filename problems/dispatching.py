"""What a problem provides for building a schedule decision by decision, and the kernels that drive it."""

import math
from typing import Any

import numpy as np

from .jit import Floats2, Ints2, Reals, Record, hook, kernel
from .jit.arrays import copy_into
from .simulation import evaluate


class Dispatch(Record):
    """A schedule in the making. A subclass adds `simulator`, whose genes its decisions fill in."""

    weights: Reals  # [objective] the trade-off; they sum to 1
    rule: int = 0  # what ranks the shortlist: an index into `Problem.rules`
    estimates: Reals  # [objective] of the final scores; at the end, the scores, or more than any feasible ones
    ceilings: Reals  # [objective] no feasible schedule scores more
    progress: float = 0.0  # from 0 to 1
    count: int = 0  # rows in the shortlist; 0 once the schedule is finished
    keys: Reals  # [row] rising
    picks: Ints2  # [row, 3] a decision, in the problem's own terms

    @property
    def scorer(self) -> Any:
        return vars(self)["simulator"]


def dispatch_fields(objectives: int, rows: int) -> dict[str, Any]:
    """The fields that every dispatch state has."""
    return {
        "weights": np.zeros(objectives),
        "estimates": np.zeros(objectives),
        "ceilings": np.zeros(objectives),
        "keys": np.zeros(rows),
        "picks": np.zeros((rows, 3), np.int64),
    }


@hook
def restart(state: Any) -> None:
    """Go back to an empty schedule. At least one decision must remain."""


@hook
def shortlist(state: Any) -> None:
    """`nominate` each possible decision, at least one, and update `estimates` and `progress`."""


@hook
def describe(state: Any, table: Floats2) -> None:
    """Write the features of the shortlist's rows from column 1 on. Values are clipped to [-1, 1] later."""


@hook
def decide(state: Any, row: int) -> bool:
    """Carry out a row of the shortlist, and tell whether that finished the schedule."""
    raise NotImplementedError


@kernel
def nominate(state: Dispatch, key: float, first: int, second: int, third: int) -> None:
    """Put a decision on the shortlist, if its key is among the lowest. Ties go to the earlier one."""
    keys, picks = state.keys, state.picks
    row = state.count
    if row < len(keys):
        state.count += 1
    elif key < keys[row - 1]:
        row -= 1
    else:
        return
    while row > 0 and key < keys[row - 1]:
        keys[row] = keys[row - 1]
        for column in range(3):
            picks[row, column] = picks[row - 1, column]
        row -= 1
    keys[row] = key
    picks[row, 0], picks[row, 1], picks[row, 2] = first, second, third


@kernel
def begin(state: Any) -> None:
    restart(state)
    state.count = 0
    shortlist(state)


@kernel
def advance(state: Any, row: int) -> None:
    finished = decide(state, row)
    state.count = 0
    if finished:
        evaluate(state.simulator)
        simulator = state.simulator
        copy_into(state.estimates, simulator.scores)
        for objective in range(len(state.estimates) if simulator.violation > 0 else 0):
            excess = simulator.scales[objective] * (0.1 + squash(math.log1p(simulator.violation)))
            state.estimates[objective] = max(state.estimates[objective], state.ceilings[objective]) + excess
        state.progress = 1.0
    else:
        shortlist(state)


@kernel
def follow_rule(state: Any) -> None:
    """Build a whole schedule, always taking the shortlist's first row."""
    begin(state)
    while state.count:
        advance(state, 0)


@kernel
def squash(value: float) -> float:
    """Any number, brought into (-1, 1) with its order kept."""
    return value / (1.0 + abs(value))
