"""Simulated annealing along several directions at once: the general part of `auto`."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ..problems.parameters import Between, Count, Rate
from .directions import spread
from .rules import seed_archive
from .run import Run
from .search import MOSTLY_MAXIMUM, aim, aim_at_random, best_member, load_member
from .walk import Walker, new_walker, usable_shares, walk_until

Acceptance = Annotated[float, Between(1e-9, 0.9)]

# These were tuned by hand, on generated instances.
_FIRST_TEMPERATURE = 1e-3  # in the goal's units, in which the front spans about 1
_LARGEST_CHANGE = 4  # the factor by which one turn can change a temperature
_EVEN_PART = 0.02  # of each direction, so that no objective has the weight 0
_LEAST_RANGE = 0.5  # as the `floor` of `aim`
_SMOOTHING_FALL = 0.8  # the share of the smoothing that is gone by the last turn
_SINGLE_ROUNDS, _SINGLE_FILLING = 5, 0.02  # one objective gets so many times the rounds, and this `filling`
_FILLING_SMOOTHING = 0.25
_SHORTEST_WALK = 500  # evaluations
_FIXED_PART, _EARNED_PART = 0.3, 0.7  # of the operators' shares, while the front is filled in
_MEMORY = 0.95  # what is left of an operator's gains after each walk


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
    single, start = len(run.chosen) == 1, run.clock.progress
    middle = 1 - (1 - start) * (_SINGLE_FILLING if single else filling)
    chains = [_Chain(direction) for direction in _aims(len(run.chosen), 1 if single else directions)]
    walker, turns = new_walker(usable_shares(run)), len(chains) * rounds * (_SINGLE_ROUNDS if single else 1)
    for turn in range(turns):
        chain, cooled = chains[turn % len(chains)], turn / turns
        if run.proceed(until := start + (middle - start) * (turn + 1) / turns):
            run.search.goal.smoothing = smoothing * (1 - _SMOOTHING_FALL * cooled)
            chain.take_turn(run, walker, until)
            chain.adjust_temperature(walker, hot * (cold / hot) ** cooled)
    fill_front(run, float(np.median([chain.temperature for chain in chains])))


def _aims(objectives: int, count: int) -> np.ndarray:
    return (1 - _EVEN_PART) * spread(objectives, count) + _EVEN_PART / objectives


@dataclass
class _Chain:
    """The annealing of one direction."""

    direction: np.ndarray
    temperature: float = _FIRST_TEMPERATURE
    genes: np.ndarray | None = None  # where its last turn ended

    def take_turn(self, run: Run, walker: Walker, until: float) -> None:
        run.search.direction[:] = self.direction
        aim(run.search, _LEAST_RANGE)
        if self.genes is None:
            load_member(run.simulator, run.search, best_member(run.search, 0.0))
        else:
            run.simulator.load(self.genes)
        walker.temperature, walker.uphill, walker.climbs = self.temperature, 0, 0
        walk_until(run, walker, until)
        self.genes = run.simulator.genes.copy()

    def adjust_temperature(self, walker: Walker, acceptance: float) -> None:
        """Towards the one at which the turn would have accepted that share of its uphill moves."""
        factor = math.sqrt((acceptance * walker.uphill + 1) / (walker.climbs + 1))
        self.temperature *= min(max(factor, 1 / _LARGEST_CHANGE), _LARGEST_CHANGE)


def fill_front(run: Run, temperature: float = 0.0) -> None:
    """Short walks from the archive in random directions. Operators that have lately paid off are tried more."""
    base = usable_shares(run)
    walker = new_walker(base.copy())
    run.search.goal.smoothing = _FILLING_SMOOTHING
    while run.proceed():
        aim_at_random(run.search)
        load_member(run.simulator, run.search, best_member(run.search, MOSTLY_MAXIMUM * run.generator.integers(2)))
        walker.temperature = temperature * run.generator.random()
        with run.clock.at_most(max(_SHORTEST_WALK, len(run.simulator.genes))):
            walk_until(run, walker)
        _favour_gainful(walker, base)


def _favour_gainful(walker: Walker, base: np.ndarray) -> None:
    rates = walker.gains / (walker.costs + 1)
    walker.shares[:] = _FIXED_PART * base / base.sum() + _EARNED_PART * rates / (rates.sum() or 1)
    walker.gains *= _MEMORY
    walker.costs *= _MEMORY
