"""Drawing a future for a floor from what it has seen so far. Nothing here reads the true future.

- Jobs arrive at random, at the recent rate. Each is a copy of a recent one, with as long until it is due.
- Factors are log-normal, with the mean and the variance of those of the operations that have ended.
- The times between failures and to repair are exponential, with the means of all the machines so far.
"""

import math

from ...kernels import Rng, below, inlined, kernel, uniform
from .floor import NOBODY, Floor, is_present, mean_time, time_worked
from .instance import MAX_FACTOR
from .room import copy_job, size_of
from .tables import true_end

RECENT = 1000  # jobs
_NO_NOISE = 1e-9  # a variance of the factors that comes from rounding alone
_TRIES = 20  # to draw a factor that an operation under way has not outlasted
_SOONEST = 1e-6  # from now until a drawn event, since all the events of this instant are known


@inlined
def first_recent(floor: Floor) -> int:
    return max(floor.arrived - RECENT, 0)


@kernel
def largest_recent(floor: Floor) -> tuple[int, int]:
    """The most operations and the most options that a drawn job can have."""
    operations = options = 0
    for job in range(first_recent(floor), floor.arrived):
        size = size_of(floor.tables, job)
        operations, options = max(operations, size[0]), max(options, size[1])
    return operations, options


@kernel
def arrival_gap(floor: Floor) -> float:
    """The mean time between recent arrivals, or infinity if all came at once."""
    release, job = floor.tables.release, first_recent(floor)
    since = release[job]
    while job < floor.arrived and release[job] == since:
        job += 1
    return (floor.now - since) / (floor.arrived - job) if job < floor.arrived else math.inf


@kernel
def mean_spells(floor: Floor) -> tuple[float, float]:
    """For how long a machine stays up, which is infinite if none has broken down, and for how long it stays down."""
    breakdowns, downtime = floor.repairs, floor.repair_time
    for machine in range(len(floor.running)):
        if floor.is_down[machine]:
            breakdowns, downtime = breakdowns + 1, downtime + floor.now - floor.down_since[machine]
    uptime = max(floor.now * len(floor.running) - downtime, mean_time(floor))
    return (
        uptime / breakdowns if breakdowns else math.inf,
        downtime / floor.repairs if floor.repairs else downtime + mean_time(floor),
    )


@kernel
def draw_future(real: Floor, scene: Floor, arrivals: int, gap: float, rng: Rng) -> None:
    """`scene` is the real floor, condensed, with room for so many more jobs. `gap` is their mean time apart."""
    _draw_arrivals(real, scene, arrivals, gap, rng)
    _draw_factors(scene, rng)
    _draw_breakdowns(scene, rng)
    expect_events(scene)


@kernel
def _draw_arrivals(real: Floor, scene: Floor, count: int, gap: float, rng: Rng) -> None:
    tables, release, first = scene.tables, real.now, first_recent(real)
    scene.last_arrival = scene.arrived + count
    for job in range(scene.arrived, scene.last_arrival):
        copy_job(real.tables, first + below(rng, real.arrived - first), tables, job)
        release += _exponential(rng, gap)
        tables.due[job] = max(tables.due[job] - tables.release[job] + release, 0.0)
        tables.release[job] = release


@kernel
def _draw_factors(scene: Floor, rng: Rng) -> None:
    """For every operation that has not ended."""
    tables, (mean, spread) = scene.tables, _factor_law(scene)
    for job in range(scene.arrived):
        if is_present(scene, job):
            for operation in range(scene.operation[job], tables.first_operation[job + 1]):
                tables.factor[operation] = _factor(rng, mean, spread)
    for machine in range(len(scene.running)):
        if scene.running[machine] != NOBODY:
            operation = scene.operation[scene.running[machine]]
            planned = tables.time[scene.option[operation]]
            if planned > 0:
                tables.factor[operation] = _factor_above(rng, mean, spread, time_worked(scene, machine) / planned)
    for operation in range(tables.first_operation[scene.arrived], tables.first_operation[scene.last_arrival]):
        tables.factor[operation] = _factor(rng, mean, spread)


@inlined
def _factor_law(floor: Floor) -> tuple[float, float]:
    """The factors' mean, and the standard deviation of their logarithm."""
    overrun = floor.overrun / max(floor.timed, 1)
    variance = floor.overrun_squares / max(floor.timed, 1) - overrun**2
    mean = max(round(1 + overrun, 6), 1 / MAX_FACTOR)
    return mean, math.sqrt(math.log1p(variance / mean**2)) if variance > _NO_NOISE else 0.0


@inlined
def _factor(rng: Rng, mean: float, spread: float) -> float:
    if spread == 0:
        return min(mean, MAX_FACTOR)
    normal = math.sqrt(-2 * math.log(1 - uniform(rng))) * math.cos(2 * math.pi * uniform(rng))  # Box and Muller
    return min(mean * math.exp(spread * normal - spread**2 / 2), MAX_FACTOR)


@inlined
def _factor_above(rng: Rng, mean: float, spread: float, least: float) -> float:
    """An operation that has outlasted nearly all that were seen is given up to a tenth longer."""
    for _ in range(_TRIES):
        factor = _factor(rng, mean, spread)
        if factor > least:
            return factor
    return min(least * (1.1 - uniform(rng) / 10), MAX_FACTOR)


@kernel
def _draw_breakdowns(scene: Floor, rng: Rng) -> None:
    """As many as the tables have room for, or none if none has been seen. One that is under way comes first."""
    tables, (up, down) = scene.tables, mean_spells(scene)
    count = len(tables.down_from) // len(scene.running) if up < math.inf else 0
    for machine in range(len(scene.running)):
        first, time = machine * count, scene.now
        tables.first_breakdown[machine + 1] = first + count
        for breakdown in range(first, first + count):
            if breakdown == first and scene.is_down[machine]:
                tables.down_from[breakdown] = scene.down_since[machine]
            else:
                time += _exponential(rng, up)
                tables.down_from[breakdown] = time
            time += _exponential(rng, down)
            tables.down_until[breakdown] = time


@kernel
def expect_events(floor: Floor) -> None:
    """Set each machine's next events, from tables whose future is new."""
    tables = floor.tables
    for machine in range(len(floor.running)):
        breakdown, stop = tables.first_breakdown[machine], tables.first_breakdown[machine + 1]
        while breakdown < stop and tables.down_until[breakdown] <= floor.now:
            breakdown += 1
        floor.breakdown[machine], floor.changes[machine], floor.ends[machine] = breakdown, math.inf, math.inf
        if breakdown < stop:
            changes = tables.down_until if floor.is_down[machine] else tables.down_from
            floor.changes[machine] = changes[breakdown]
        if floor.running[machine] != NOBODY:
            operation = floor.operation[floor.running[machine]]
            start = floor.start[operation] + floor.suspended[machine]  # as if the breakdowns that are over came first
            floor.ends[machine] = max(true_end(tables, operation, floor.option[operation], start, breakdown), floor.now)


@inlined
def _exponential(rng: Rng, mean: float) -> float:
    return _SOONEST - mean * math.log(1 - uniform(rng))
