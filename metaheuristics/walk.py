"""A local search from one solution, which offers all that it meets to the archive."""

import math
from typing import Any

import numpy as np

from ..problems.jit import Reals, Record, kernel, roulette, uniform
from ..problems.simulation import propose, settle, steer
from .archive import offer
from .search import Search


class Walker(Record):
    shares: Reals  # [operator] how often each is tried
    temperature: float = 0.0  # in the goal's units; at 0 no worsening is accepted
    value: float = 0.0  # of the kept solution, under the goal
    moves: int = 0
    successes: int = 0  # moves that improved the value or entered the archive
    uphill: int = 0  # moves that would worsen the value
    climbs: int = 0  # ... and were accepted


def usable_shares(problem: Any, instance: Any) -> np.ndarray:
    """[operator] The problem's own mix, with 0 for those that can do nothing on this instance."""
    return np.array([operator.share * operator.usable(instance) for operator in problem.operators], np.float64)


@kernel
def walk(simulator: Any, search: Search, walker: Walker) -> None:
    """Try moves until the meter pauses. Less violation always wins; then Metropolis' rule decides."""
    meter, rng = search.meter, search.rng
    walker.value = steer(simulator, search.goal)
    while meter.spent < meter.pause:
        meter.spent += propose(simulator, roulette(rng, walker.shares), search.goal, meter.limit - meter.spent, rng)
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
            keep = rise < 20 * walker.temperature and uniform(rng) < math.exp(-rise / walker.temperature)
            walker.uphill += 1
            walker.climbs += keep
        settle(simulator, keep)
        if keep:
            walker.value = value
        walker.moves += 1
        walker.successes += success
