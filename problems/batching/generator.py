"""Random rolling mill weeks, in minutes, aimed at the ranges that the paper reports for its private data."""

from typing import Annotated, Any

import numpy as np

from ..contract import Sizes
from ..errors import InputError
from ..instance import MAX_OPERATIONS
from ..parameters import Between, Count, Rate
from .instance import MAX_BATCH_JOBS, MAX_FAMILIES, BatchingInstance

_POSITIONS = 17
_MINUTES_PER_STAND = 6


def generate(
    generator: np.random.Generator,
    name: str,
    *,
    batches: Count,
    jobs_per_batch: Annotated[int, Between(1, MAX_BATCH_JOBS // 10)],
    families: Annotated[int, Between(1, MAX_FAMILIES)] | None = None,
    tightness: Rate = 0.5,
) -> BatchingInstance:
    """A family is the set of positions that hold a stand, and a setup takes 6 minutes for each that changes.

    Each batch has a slot in a hidden plan. Its release and its jobs' due times are scattered around that
    slot, and `tightness` draws the due times earlier. By default there are 9 families for up to 40 batches.
    """
    jobs = batches * jobs_per_batch
    if jobs > MAX_OPERATIONS:
        raise InputError(f"batches x jobs_per_batch is {jobs}; the limit is {MAX_OPERATIONS} jobs")
    families = families or min(max(9, round(1.5 * batches**0.5)), -(-batches // 2))
    stands = generator.random((families + 1, _POSITIONS)) < 0.5  # the last row is the mill as it starts
    setups = _MINUTES_PER_STAND * (stands[:, None] != stands[:-1]).sum(axis=2, dtype=np.float64)
    family = generator.integers(families, size=batches)
    family[:families] = np.arange(min(families, batches))
    sizes = 1 + generator.multinomial(jobs - batches, np.full(batches, 1 / batches))
    first_job = np.concatenate([[0], sizes.cumsum()])
    time = np.floor(generator.uniform(20, 65, jobs))
    week = time.sum()
    slot, lead, lag = generator.random((3, batches))
    slot *= week
    middle = slot * (1 - 0.36 * tightness) + week * (0.1 + 0.1 * lag)
    due = middle.repeat(sizes) + generator.uniform(-0.08, 0.08, jobs) * week
    release = np.floor(np.maximum(slot - week * (0.2 + 0.5 * lead), 0))
    return BatchingInstance(
        name=name,
        setup=setups[:-1],
        initial_setup=setups[-1],
        family=family,
        release=release,
        first_job=first_job,
        time=time,
        due=np.ceil(np.maximum(due, release.repeat(sizes) + time)),
    )


def _mixed(generator: np.random.Generator) -> dict[str, Any]:
    batches = int(generator.integers(12, 51))
    return {
        "batches": batches,
        "jobs_per_batch": int(generator.integers(3, 8)),
        "families": int(generator.integers(4, min(batches, 14))),
        "tightness": generator.uniform(0.2, 0.9),
    }


SIZES: Sizes = {
    "tiny": lambda _: {"batches": 7, "jobs_per_batch": 3},
    "small": lambda _: {"batches": 20, "jobs_per_batch": 4},
    "medium": lambda _: {"batches": 30, "jobs_per_batch": 5},
    "large": lambda _: {"batches": 40, "jobs_per_batch": 6},
    "mixed": _mixed,
}
