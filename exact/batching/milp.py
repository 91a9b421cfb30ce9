"""The paper's mixed-integer program (Eq. 1 to 12), with an epsilon constraint on the late jobs."""

import math
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ...metaheuristics.rules import seed_archive
from ...metaheuristics.run import Run
from ...problems.batching.simulator import LATE_JOBS, SETUP, Mill
from ...problems.errors import InputError
from ..highs import Program, solve

MAX_BATCHES = 500


def milp(run: Run) -> None:
    """The rules' schedules are kept too, so that there is an answer even if the time is too short for HiGHS."""
    mill = cast(Mill, run.simulator)
    if len(mill.genes) > MAX_BATCHES:
        raise InputError(f"milp: {run.instance.name} has {len(mill.genes)} batches; the limit is {MAX_BATCHES}")
    seed_archive(run)
    program, follows, costs = _formulate(mill, gather=run.objectives == ("setup",))
    late_limit = program.rows(())
    program.add(late_limit, np.arange(program.size), costs[LATE_JOBS])
    highs = program.solver(costs[SETUP if "setup" in run.objectives else LATE_JOBS])
    most_late = len(mill.breakpoints)
    while run.clock.seconds_left > 0 and not run.clock.interrupted:
        highs.changeRowBounds(int(late_limit), -math.inf, most_late)
        outcome = solve(run, highs)
        if outcome.values is not None:
            run.keep(_order(outcome.values[follows]))
        if len(run.objectives) == 1:
            best = float(run.archive.front.min())
            run.proved = outcome.proved and best <= outcome.bound + 1e-4
            run.bound = best if run.proved else max(min(best, outcome.bound), 0.0)
            return
        if outcome.values is None:
            run.proved = outcome.proved
            return
        # If the simulator finds more late jobs than HiGHS, its tolerances have let a wrong solution through.
        if not outcome.proved or mill.scores[LATE_JOBS] > most_late:
            return
        most_late = int(mill.scores[LATE_JOBS]) - 1


def _formulate(mill: Mill, gather: bool) -> tuple[Program, np.ndarray, np.ndarray]:
    """The program; its variables [batch or the start, next batch]; and [objective, variable] costs."""
    count, program = len(mill.genes), Program()
    setups = mill.setups[np.append(mill.family, -1)][:, mill.family]
    horizon = mill.release.max() + mill.duration.sum() + setups.max(axis=0).sum()
    follows = program.variables(
        (count + 1, count), _gathered(mill) if gather else 0, 1 - np.eye(count + 1, count), True
    )
    start = program.variables(
        count + 1, np.append(mill.release, mill.opening), np.append([horizon] * count, mill.opening)
    )
    program.add(program.rows((count + 1, 1), upper=1), follows)  # Eq. 3
    program.add(program.rows(count, 1, 1), follows)  # Eq. 4
    lags = np.append(mill.duration, 0)[:, None] + setups
    _precede(program, follows, start, lags, horizon + lags - mill.release)  # Eq. 5
    if not mill.duration.all():  # batches that take no time could otherwise form a cycle of their own
        _precede(program, follows, program.variables(count + 1, 0, count), 1, count + 1)

    # Eq. 8 to 10: a slot for each number of late jobs. A batch in a later slot than it needs only costs more,
    # so the slots' lower ends are not needed.
    sizes = np.diff(mill.first_job)
    batch_of = np.arange(count).repeat(sizes + 1)
    late = np.concatenate([np.arange(size + 1) for size in sizes])
    ends = np.concatenate([[*each[::-1], horizon] for each in np.split(mill.breakpoints, mill.first_job[1:-1])])
    slot = program.variables(len(late), 0, 1, True)
    program.add(program.rows(count, 1, 1)[batch_of], slot)
    in_slot = program.rows(count, upper=0)
    program.add(in_slot, start[:count])
    program.add(in_slot[batch_of], slot, -np.clip(ends, -1, horizon))

    costs = np.zeros((2, program.size))
    costs[SETUP, follows], costs[LATE_JOBS, slot] = setups, late
    return program, follows, costs


def _precede(program: Program, follows: np.ndarray, times: np.ndarray, lags: ArrayLike, big: ArrayLike) -> None:
    """A batch's time is at least its predecessor's plus the lag; `big` frees the pairs that are not neighbours."""
    rows = program.rows(follows.shape, lower=np.subtract(lags, big))
    program.add(rows, times[:-1])
    program.add(rows, times[:, None], -1)
    program.add(rows, follows, np.negative(big))


def _gathered(mill: Mill) -> np.ndarray:
    """Eq. 15: each family's batches run in a row. That loses nothing only under the triangle inequality."""
    forced = np.zeros((len(mill.genes) + 1, len(mill.genes)))
    setups = mill.setups
    if all((setups <= setups[:, [via]] + setups[via] + 1e-9).all() for via in range(setups.shape[1])):
        for family in np.unique(mill.family):
            members = np.flatnonzero(mill.family == family)
            forced[members[:-1], members[1:]] = 1
    return forced


def _order(follows: np.ndarray) -> np.ndarray:
    order = [int(follows[-1].argmax())]
    while len(order) < follows.shape[1]:
        order.append(int(follows[order[-1]].argmax()))
    return np.array(order)
