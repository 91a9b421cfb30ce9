"""A local search from one solution, which offers all that it meets to the archive."""

import math

import numpy as np

from ..problems.jit import Reals, Record, kernel, roulette, uniform
from ..problems.simulation import Simulator, propose, settle, steer
from .archive import offer
from .run import Run
from .search import Search

_HOPELESS = 20  # temperatures. A larger rise is accepted once in 500 million tries, so no number is drawn for it


class Walker(Record):
    shares: Reals  # [operator] how often each is tried
    gains: Reals  # [operator] the sum of the falls in value that it has brought
    costs: Reals  # [operator] moves
    temperature: float = 0.0  # in the goal's units; at 0 no worsening is accepted
    value: float = 0.0  # of the kept solution, under the goal
    moves: int = 0
    successes: int = 0  # moves that improved the value or entered the archive
    uphill: int = 0  # moves that would worsen the value
    climbs: int = 0  # ... and were accepted


def new_walker(shares: np.ndarray, temperature: float = 0.0) -> Walker:
    return Walker(shares=shares, gains=np.zeros(len(shares)), costs=np.zeros(len(shares)), temperature=temperature)


def usable_shares(run: Run) -> np.ndarray:
    """[operator] The problem's own mix, with 0 for those that can do nothing on this instance."""
    return np.array([operator.share * operator.usable(run.instance) for operator in run.problem.operators], np.float64)


def walk_until(run: Run, walker: Walker, until: float = 1.0) -> None:
    while run.proceed(until):
        walk(run.simulator, run.search, walker)


@kernel
def walk(simulator: Simulator, search: Search, walker: Walker) -> None:
    """Try moves until the meter pauses. Less violation always wins; then Metropolis' rule decides."""
    meter, rng = search.meter, search.rng
    walker.value = steer(simulator, search.goal)
    while meter.spent < meter.pause:
        operator = roulette(rng, walker.shares)
        meter.spent += propose(simulator, operator, search.goal, meter.limit - meter.spent, rng)
        success = offer(search.archive, simulator)
        value = steer(simulator, search.goal)
        rise = value - walker.value
        if simulator.violation != simulator.kept_violation:
            keep = simulator.violation < simulator.kept_violation
            success |= keep
        elif rise <= 1e-12:
            keep = True
            success |= rise < -1e-12
        else:
            keep = rise < _HOPELESS * walker.temperature and uniform(rng) < math.exp(-rise / walker.temperature)
            walker.uphill += 1
            walker.climbs += keep
        settle(simulator, keep)
        if keep:
            walker.value = value
            walker.gains[operator] += max(-rise, 0.0)
        walker.costs[operator] += 1
        walker.moves += 1
        walker.successes += success
