"""Simulated annealing along several directions at once: the general part of `auto`."""

import math
from typing import Annotated

import numpy as np

from ..problems.parameters import Between, Count, Rate
from .directions import spread
from .rules import seed_archive
from .run import Run
from .search import aim, aim_at_random, best_member, load_member
from .walk import new_walker, usable_shares, walk_until

Acceptance = Annotated[float, Between(1e-9, 0.9)]


def anneal(
    run: Run,
    *,
    directions: Count = 8,
    rounds: Count = 40,
    hot: Acceptance = 0.35,
    cold: Acceptance = 0.001,
    smoothing: Rate = 1.0,
    filling: Rate = 0.3,
) -> None:
    """Each direction anneals a solution of its own, in `rounds` turns; then short walks fill in the front.

    Temperatures are steered so that the share of uphill moves accepted falls from `hot` to `cold`, which
    needs no knowledge of the instance's scale. The last share `filling` of the budget goes to the filling.
    """
    run.only_for_fronts("directions", "filling")
    if run.archive.count == 0:
        seed_archive(run)
    single = len(run.chosen) == 1
    walker = new_walker(usable_shares(run))
    start = run.clock.progress
    middle = 1 - (1 - start) * (0.02 if single else filling)
    aims = 0.98 * spread(len(run.chosen), 1 if single else directions) + 0.02 / len(run.chosen)
    turns = len(aims) * rounds * (5 if single else 1)
    solutions: dict[int, np.ndarray] = {}
    temperatures = np.full(len(aims), 1e-3)
    for turn in range(turns):
        index, cooled = turn % len(aims), turn / turns
        if not run.proceed(until := start + (middle - start) * (turn + 1) / turns):
            continue
        run.search.direction[:] = aims[index]
        run.search.goal.smoothing = smoothing * (1 - 0.8 * cooled)
        aim(run.search, 0.5)
        if index in solutions:
            run.simulator.load(solutions[index])
        else:
            load_member(run.simulator, run.search, best_member(run.search, 0.0))
        walker.temperature, walker.uphill, walker.climbs = temperatures[index], 0, 0
        walk_until(run, walker, until)
        solutions[index] = run.simulator.genes.copy()
        wanted = hot * (cold / hot) ** cooled * walker.uphill
        temperatures[index] *= np.clip(math.sqrt((wanted + 1) / (walker.climbs + 1)), 0.25, 4)
    fill_front(run, float(np.median(temperatures)))


def fill_front(run: Run, temperature: float = 0.0) -> None:
    """Short walks from the archive in random directions. Operators that have lately paid off are tried more."""
    base = usable_shares(run)
    walker = new_walker(base.copy())
    run.search.goal.smoothing = 0.25
    while run.proceed():
        aim_at_random(run.search)
        load_member(run.simulator, run.search, best_member(run.search, 0.9 * run.generator.integers(2)))
        walker.temperature = temperature * run.generator.random()
        with run.clock.at_most(max(500, len(run.simulator.genes))):
            walk_until(run, walker)
        rates = walker.gains / (walker.costs + 1)
        walker.shares[:] = 0.3 * base / base.sum() + 0.7 * rates / (rates.sum() or 1)
        walker.gains *= 0.95
        walker.costs *= 0.95
