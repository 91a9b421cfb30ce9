"""Lower bounds on what the batches that are left will add, by dynamic programming over their subsets."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from ...exact.effort import require_time
from ...kernels import Ints, Reals, Reals2, Record, kernel
from ...problems.batching.simulator import BatchingSimulator, late_jobs
from .run import BatchingRun

_MOST_FAMILIES = 18
_TABLE_BYTES = 2**30
_MOST_DELAYS = 16
_CHUNK = 2**14  # subsets between looks at the clock


class Bounds(Record):
    """A set of batches or of families is a bit mask. Families are numbered among those that have a batch."""

    shop: BatchingSimulator
    rank: Ints  # [batch] its family's number
    closure: Reals2  # [family, family] the least setup from one to the other, by any detour
    tours: Reals2  # [set of families, last family] the least setup that visits them all. May be empty
    # A delay is the time that setups and waiting have added so far. It never falls.
    delays: Reals  # [level] rising from 0
    late: Annotated[NDArray[np.uint8], np.uint8, 2]  # [set of batches left, level]. May be empty
    finish: float  # were there no delay


def new_bounds(run: BatchingRun, shop: BatchingSimulator) -> Bounds:
    used, rank = np.unique(shop.family, return_inverse=True)
    closure = shop.setups[np.ix_(used, used)]
    for via in range(len(used)):
        closure = np.minimum(closure, closure[:, [via]] + closure[via])
    sets = 2 ** len(shop.genes)
    levels = min(_MOST_DELAYS, _TABLE_BYTES // sets) if "late_jobs" in run.objectives else 0
    finish = shop.opening + float(shop.duration.sum())
    # No schedule on the front is delayed much more than the heuristic's are.
    longest = 0.0
    for member in range(run.archive.count):
        shop.load(run.archive.member(member))
        longest = max(longest, float((shop.start + shop.duration).max()) - finish)
    bounds = Bounds(
        shop=shop,
        rank=rank,
        closure=closure,
        tours=np.zeros((2 ** len(used) if len(used) <= _MOST_FAMILIES else 0, len(used))),
        delays=longest * np.linspace(0, 1, levels, endpoint=False) ** 2,
        late=np.zeros((sets if levels else 0, levels), np.uint8),
        finish=finish,
    )
    _fill_tours(bounds)
    for first in range(1, len(bounds.late), _CHUNK):
        require_time(run)
        _fill_late(bounds, first, min(first + _CHUNK, sets))
    return bounds


@kernel
def _fill_tours(bounds: Bounds) -> None:
    sets, families = bounds.tours.shape
    for left in range(1, sets):
        for last in range(families):
            least = math.inf
            for family in range(families):
                if left >> family & 1:
                    least = min(least, bounds.closure[last, family] + bounds.tours[left ^ 1 << family, family])
            bounds.tours[left, last] = least


@kernel
def _fill_late(bounds: Bounds, first: int, stop: int) -> None:
    """The fewest late jobs, were the delay never to grow again. Counts are capped at 255."""
    shop, table, delays = bounds.shop, bounds.late, bounds.delays
    noise = 1e-9 + 1e-14 * (bounds.finish + delays[-1])  # these sums are taken in another order than a schedule's
    for left in range(first, stop):
        now = bounds.finish
        for batch in range(len(shop.genes)):
            now -= shop.duration[batch] * (left >> batch & 1)
        row = table[left]
        for level in range(len(delays)):
            row[level] = 255
        for batch in range(len(shop.genes)):
            if left >> batch & 1:
                rest, release = table[left ^ 1 << batch], shop.release[batch]
                # Waiting for a release raises the delay for all that follow.
                waited = level_of(bounds, release - now)
                breakpoint, late = shop.first_job[batch + 1] - 1, 0
                for level in range(len(delays)):
                    start = max(now + delays[level], release) - noise
                    while breakpoint - late >= shop.first_job[batch] and start > shop.breakpoints[breakpoint - late]:
                        late += 1
                    row[level] = min(row[level], late + rest[max(level, waited)])


@kernel
def level_of(bounds: Bounds, delay: float) -> int:
    level = 0
    while level + 1 < len(bounds.delays) and bounds.delays[level + 1] <= delay:
        level += 1
    return level


@kernel
def setup_bound(bounds: Bounds, left: int, batch: int) -> float:
    """For the batches `left`, after this one."""
    families = 0
    for other in range(len(bounds.rank)):
        families |= (left >> other & 1) << bounds.rank[other]
    if len(bounds.tours):
        return bounds.tours[families, bounds.rank[batch]]
    furthest = 0.0
    for family in range(len(bounds.closure)):
        furthest = max(furthest, bounds.closure[bounds.rank[batch], family] * (families >> family & 1))
    return furthest


@kernel
def late_bound(bounds: Bounds, left: int, end: float) -> int:
    """For the batches `left`, from the time `end` on."""
    shop = bounds.shop
    work, alone = 0.0, 0
    for batch in range(len(shop.genes)):
        if left >> batch & 1:
            work += shop.duration[batch]
            alone += late_jobs(shop, batch, max(end, shop.release[batch]))
    if len(bounds.late):
        return max(alone, bounds.late[left, level_of(bounds, end + work - bounds.finish)])
    return alone
