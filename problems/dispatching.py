"""What a problem provides for building a schedule decision by decision, and the kernels that drive it."""

import math
import sys
from typing import Any

import numpy as np

from ..kernels import Floats2, Ints, Ints2, Reals, Record, hook, inlined, kernel, threaded
from ..kernels.arrays import copy_into, fill, flat
from .simulation import Simulator, evaluate

_LANES = 16  # keys that vector code compares in one round
_LEAST_EXCESS = 0.1  # of an objective's scale: how much worse any infeasible end is; set by hand
# What `shortlist` has to do. A problem may always do all of it.
EVERY_ROW = 0
FIRST_ROW = 1  # nothing will be read but row 0, not even the estimates
ANY_ROW = 2  # time has run out, so row 0 need not be the rule's own choice


class Dispatch(Record):
    """A schedule in the making. A subclass names its own class of `simulator`.

    Attributes:
        simulator: The decisions fill in its genes.
        weights: The weight of each objective. They sum to 1.
        rule: What ranks the shortlist, as an index into `Problem.rules`.
        estimates: The scores that the schedule is expected to end with. `shortlist` keeps them up.
        ceilings: For each objective, a score that no feasible schedule exceeds.
        progress: How much of the schedule is made, from 0 to 1.
        count: The number of rows in the shortlist, which is 0 once the schedule is finished.
        keys: The key of each row, in rising order.
        picks: The three numbers of each row, as they were given to `nominate`.
    """

    simulator: Simulator  # the decisions fill in its genes
    weights: Reals  # [objective] the trade-off; they sum to 1
    rule: int = 0  # what ranks the shortlist: an index into `Problem.rules`
    estimates: Reals  # [objective] of the final scores; at the end, the scores, or more than any feasible ones
    ceilings: Reals  # [objective] no feasible schedule scores more
    progress: float = 0.0  # from 0 to 1
    is_rewarded: int = 0  # whether anything reads `estimates` before the end. If not, they need not be kept up
    need: int = EVERY_ROW
    count: int = 0  # rows in the shortlist; 0 once the schedule is finished
    keys: Reals  # [row] rising
    picks: Ints2  # [row, 3] a decision, in the problem's own terms
    # Nominated, and not yet ranked.
    waiting: int = 0
    waiting_keys: Reals
    waiting_picks: Ints2
    ties: Ints

    @property
    def scorer(self) -> Simulator:
        """Another name for `simulator`, which released programs use."""
        return self.simulator


def dispatch_fields(objectives: int, rows: int) -> dict[str, Any]:
    """Make the fields that every dispatch state has.

    Args:
        objectives: The number of the problem's objectives.
        rows: The length of the shortlist.

    Returns:
        Keywords for the constructor of a subclass of `Dispatch`.
    """
    room = (2 * rows // _LANES + 1) * _LANES
    return {
        "weights": np.zeros(objectives),
        "estimates": np.zeros(objectives),
        "ceilings": np.zeros(objectives),
        "keys": np.zeros(rows),
        "picks": np.zeros((rows, 3), np.int64),
        "waiting_keys": np.zeros(room),
        "waiting_picks": np.zeros((room, 3), np.int64),
        "ties": np.zeros(room, np.int64),
    }


@hook
def restart(state: Dispatch) -> None:
    """Go back to an empty schedule. At least one decision must remain.

    Args:
        state: The schedule in the making.
    """


@hook
def shortlist(state: Dispatch) -> None:
    """`nominate` each possible decision, at least one, and update `estimates` and `progress`.

    Args:
        state: The schedule in the making.
    """


@hook
def describe(state: Dispatch, table: Floats2) -> None:
    """Write the features of the shortlist's rows from column 1 on. Values are clipped to [-1, 1] later.

    Args:
        state: The schedule in the making.
        table: A row for each decision, and a column for each feature. It starts as zeros.
    """


@hook
def decide(state: Dispatch, row: int) -> bool:
    """Carry out a row of the shortlist.

    Args:
        state: The schedule in the making.
        row: The decision's row of `state.picks`.

    Returns:
        Whether that finished the schedule.
    """
    raise NotImplementedError


@inlined
def nominate(state: Dispatch, key: float, first: int, second: int, third: int) -> None:
    """Put a decision on the shortlist, if its key is among the lowest. Ties go to the earlier one.

    Args:
        state: The schedule in the making.
        key: What the decision is ranked by. The lowest comes first.
        first: The first of three numbers that say, in the problem's own terms, what the decision is.
        second: The second.
        third: The third.
    """
    if state.count < len(state.keys) or key < state.keys[np.uint32(state.count - 1)]:
        place, picks = np.uint32(state.waiting), state.waiting_picks
        state.waiting_keys[place], picks[place, 0], picks[place, 1], picks[place, 2] = key, first, second, third
        state.waiting += 1
        if state.waiting == len(picks):
            _make_room(state)


@kernel
def _make_room(state: Dispatch) -> None:
    _rank(state)
    copy_into(state.waiting_keys, state.keys)
    for row in range(state.count):
        for column in range(3):
            state.waiting_picks[row, column] = state.picks[row, column]
    state.waiting = state.count


@kernel
def _rank(state: Dispatch) -> None:
    """Make the shortlist from those waiting. Counting the lower keys beats sorting, since it never branches."""
    keys, picks, waiting = state.waiting_keys, state.waiting_picks, state.waiting
    padded = (waiting + _LANES - 1) // _LANES * _LANES
    for place in range(padded):
        state.ties[place] = 0
        keys[place] = keys[place] if place < waiting else math.inf
    last = len(state.keys)
    for place in range(waiting):
        key, lower = keys[place], 0
        for other in range(padded):
            lower += keys[other] < key
        row = np.uint32(lower + state.ties[np.uint32(lower)])
        state.ties[np.uint32(lower)] += 1
        if row < last:
            state.keys[row] = key
            for column in range(3):
                state.picks[row, column] = picks[place, column]
    state.count = min(waiting, last)


@inlined
def _keep_best(state: Dispatch) -> None:
    """`_rank` for a shortlist of one row, which is all that a rule needs."""
    best, least = 0, state.waiting_keys[0]
    for place in range(1, state.waiting):
        key = state.waiting_keys[place]
        best, least = place if key < least else best, min(least, key)
    state.keys[0], state.count = least, min(state.waiting, 1)
    for column in range(3):
        state.picks[0, column] = state.waiting_picks[np.uint32(best), column]


@kernel
def list_anew(state: Dispatch) -> None:
    state.count = state.waiting = 0
    shortlist(state)
    if len(state.keys) == 1:
        _keep_best(state)
    else:
        _rank(state)


@kernel
def begin(state: Dispatch) -> None:
    restart(state)
    list_anew(state)


@kernel
def advance(state: Dispatch, row: int) -> None:
    go_on(state, decide(state, row))


@inlined
def take(state: Dispatch, first: int, second: int, third: int) -> None:
    """Carry out any possible decision, whether or not it is on the shortlist."""
    state.picks[0, 0], state.picks[0, 1], state.picks[0, 2] = first, second, third
    advance(state, 0)


@inlined
def go_on(state: Dispatch, finished: bool) -> None:
    """After a decision."""
    state.count = 0
    if finished:
        _finish(state)
    else:
        list_anew(state)


@kernel
def _finish(state: Dispatch) -> None:
    """The estimates become the scores or, for an infeasible schedule, more than any feasible one's."""
    simulator = state.simulator
    evaluate(simulator)
    copy_into(state.estimates, simulator.scores)
    if simulator.violation > 0:
        for objective in range(len(state.estimates)):
            excess = simulator.scales[objective] * (_LEAST_EXCESS + squash(math.log1p(simulator.violation)))
            state.estimates[objective] = max(state.estimates[objective], state.ceilings[objective]) + excess
    state.progress = 1.0


def follow_rule(state: Dispatch) -> None:
    """Build a whole schedule, always taking the shortlist's first row."""
    take_first_rows(state, FIRST_ROW, sys.maxsize, True)


@threaded
def take_first_rows(state: Dispatch, need: int, most: int, from_start: bool) -> None:
    """Go on for up to `most` decisions. It can also `begin`, so that a solver need not compile that apart."""
    if from_start:
        begin(state)
    state.need = need
    while state.count and most:
        advance(state, 0)
        most -= 1
    state.need = EVERY_ROW


@inlined
def observe(state: Dispatch, table: Floats2) -> None:
    """Write the table's real rows. Row 0 stays real after the last step, so that a masked softmax never meets none."""
    features, real = table.shape[1], max(state.count, 1)
    cells, weights = flat(table)[: real * features], features - len(state.weights)
    fill(cells, 0.0)
    if state.count:
        describe(state, table)
    for row in range(real):
        table[row, 0], table[row, np.uint32(weights - 1)] = 1.0, state.progress
    for objective in range(len(state.weights)):
        if state.weights[objective]:
            for row in range(real):
                table[row, np.uint32(weights + objective)] = state.weights[objective]
    for cell in range(len(cells)):
        value = cells[cell]
        cells[cell] = np.float32(0) if math.isnan(value) else min(max(value, np.float32(-1)), np.float32(1))


@kernel
def squash(value: float) -> float:
    """Bring a feature into the range of an observation, with its order kept.

    Args:
        value: Any number.

    Returns:
        `value / (1 + abs(value))`, which lies between -1 and 1.
    """
    return value / (1.0 + abs(value))
