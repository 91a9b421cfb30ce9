"""Dispatching rules as solvers, and as the starting points of other searches."""

from collections.abc import Callable, Iterator, Sequence
from typing import Annotated

import numpy as np

from ..problems.dispatching import follow_rule
from ..problems.parameters import Between
from .directions import spread
from .run import Run

SEED_DIRECTIONS = 7  # with three objectives, these are the even trade-off, the corners and the edges
_SEEDING = 0.2  # of the budget, at most; set by hand


def apply_rules(
    run: Run, rules: Sequence[int], directions: int, until: float = 1.0, objectives: Sequence[str] | None = None
) -> Iterator[np.ndarray]:
    """Build a schedule by each rule for each trade-off, while the budget lasts. Yields their genes."""
    state = run.problem.dispatch(run.instance, 1)
    chosen = run.problem.positions(objectives or run.objectives)
    for rule in rules:
        for direction in spread(len(chosen), directions if len(chosen) > 1 and not run.problem.online else 1):
            if not run.proceed(until):
                return
            state.rule = rule
            state.weights[chosen] = direction
            follow_rule(state)
            run.record(state.simulator)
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
