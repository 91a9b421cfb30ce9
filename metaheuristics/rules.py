"""Dispatching rules as solvers, and as the starting points of other searches."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Annotated

import numpy as np

from ..problems.dispatching import ANY_ROW, FIRST_ROW, Dispatch, take_first_rows
from ..tools.parameters import Between
from .directions import spread
from .run import Run

SEED_DIRECTIONS = 7  # with three objectives, these are the even trade-off, the corners and the edges
_SEEDING = 0.2  # of the budget, at most; set by hand
_FIRST_STEPS, _LOOK_EVERY = 32, 0.002  # the steps between looks at the clock double until they take so many seconds
LATE_SHARE = 0.7  # of the seconds, after which a search's start is cut short, which leaves time to end it
_LATE_SECONDS = 0.25  # the first schedule is not hurried before then
HURRIED = "time ran short during the first schedule, so a quick rule finished it"


def build(run: Run, state: Dispatch, go_on: Callable[[int], object], until: float) -> bool:
    """Make a schedule and record it, unless the share `until` of the budget runs out first.

    `go_on` takes up to so many decisions. A run's first schedule is always finished, if need be in a hurry.
    """
    steps, looked = _FIRST_STEPS, run.clock.seconds
    take_first_rows(state, FIRST_ROW, 0, True)
    while state.count:
        if not run.proceed(until):
            return False
        if is_late(run, LATE_SHARE):
            hurry(run, state)
        else:
            go_on(steps)
            before, looked = looked, run.clock.seconds
            if looked - before < _LOOK_EVERY:
                steps *= 2
    run.record(state.simulator)
    return True


def is_late(run: Run, share: float) -> bool:
    """Whether that share of the seconds has passed without a first schedule."""
    limit = run.clock.budget.seconds
    return limit is not None and not run.clock.meter.spent and run.clock.seconds > max(share * limit, _LATE_SECONDS)


def hurry(run: Run, state: Dispatch) -> None:
    """Finish the schedule as quickly as its problem can."""
    run.note = HURRIED
    take_first_rows(state, ANY_ROW, sys.maxsize, False)


def apply_rules(
    run: Run, rules: Sequence[int], directions: int, until: float = 1.0, objectives: Sequence[str] | None = None
) -> Iterator[np.ndarray]:
    """Build a schedule by each rule for each trade-off, while the budget lasts. Yields their genes."""
    state = run.problem.dispatch(run.instance, 1)
    chosen = run.problem.positions(objectives or run.objectives)
    go_on = partial(take_first_rows, state, FIRST_ROW, from_start=False)
    for rule in rules:
        for direction in spread(len(chosen), directions if len(chosen) > 1 and not run.problem.online else 1):
            state.rule = rule
            state.weights[chosen] = direction
            if not run.proceed(until) or not build(run, state, go_on, until):
                return
            yield state.simulator.genes.copy()


def seed_archive(run: Run, directions: int = SEED_DIRECTIONS) -> list[np.ndarray]:
    """Start a search from the user's schedules and every rule's, or as many as a part of the budget pays for."""
    seeds = [*run.start_genes()]
    for genes in apply_rules(run, range(len(run.problem.rules)), directions, until=_SEEDING):
        run.clock.meter.work += run.prices.rule
        seeds.append(genes)
    return seeds


def rule_solver(rule: str) -> Callable[..., None]:
    def solver(run: Run, *, directions: Annotated[int, Between(1, 1000)] = 16) -> None:
        """With several objectives, the rule is applied to that many trade-offs."""
        run.only_for_fronts("directions")
        if run.problem.online and len(run.objectives) > 1 and directions > 1:
            run.ignores("in a shop that is run only once", "directions")
        for _ in apply_rules(run, [run.problem.rules.index(rule)], directions):
            pass

    return solver
