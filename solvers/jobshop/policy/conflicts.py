"""The next decision that matters in a job shop, after Giffler and Thompson (1960).

Some operation could end sooner than all others, on some machine. The rivals are the jobs that could start on that
machine before then. One of them goes there next in an optimal schedule of what is left, so no other need be weighed.
"""

import math
from collections.abc import Mapping

import numpy as np

from ....kernels import Flags2, Flags4, Floats2, Floats3, Floats4, Ints, Ints2, Record, kernel

_READ = ("operation_count", "next_operation", "eligible", "times", "transfer", "job_ready", "machine_free")


class Shops(Record):
    """A batch of full views, each with its next conflict."""

    operation_count: Ints2
    next_operation: Ints2
    eligible: Flags4
    times: Floats4
    transfer: Floats3
    job_ready: Floats2
    machine_free: Floats2
    machines: Ints  # [shop] without the padding

    machine: Ints  # [shop] that is contested
    quickest: Ints  # [shop] the job that would end first there
    rivals: Flags2  # [shop, job]


def read_shops(observations: Mapping[str, np.ndarray]) -> Shops:
    """Of shops that have one factory. A finished one has no rivals."""
    count, jobs = observations["job_ready"].shape
    shops = Shops(
        **{name: observations[name] for name in _READ},
        machines=observations["sizes"][:, 2],
        machine=np.zeros(count, np.int64),
        quickest=np.zeros(count, np.int64),
        rivals=np.zeros((count, jobs), np.bool_),
    )
    _find_conflicts(shops)
    return shops


def by_action(shops: Shops, by_job: np.ndarray, elsewhere: float) -> np.ndarray:
    """[shop, action] Each job's value on the contested machine."""
    values = np.full((*by_job.shape, shops.machine_free.shape[1]), elsewhere, by_job.dtype)
    values[np.arange(len(by_job)), :, shops.machine] = by_job
    return values.reshape(len(by_job), -1)


@kernel
def start_on(shops: Shops, shop: int, job: int, machine: int) -> float:
    """When the job's next operation could start there. If it cannot, never."""
    step = shops.next_operation[shop, job]
    if step == shops.operation_count[shop, job] or not shops.eligible[shop, job, step, machine]:
        return math.inf
    return float(max(shops.job_ready[shop, job], shops.machine_free[shop, machine]))


@kernel
def end_on(shops: Shops, shop: int, job: int, machine: int) -> float:
    start = start_on(shops, shop, job, machine)
    return start + shops.times[shop, job, shops.next_operation[shop, job], machine] if start < math.inf else start


@kernel
def _find_conflicts(shops: Shops) -> None:
    count, jobs, _, machines = shops.times.shape
    for shop in range(count):
        soonest = math.inf
        for job in range(jobs):
            for machine in range(machines):
                end = end_on(shops, shop, job, machine)
                if end < soonest:
                    soonest, shops.machine[shop], shops.quickest[shop] = end, machine, job
        for job in range(jobs):
            shops.rivals[shop, job] = start_on(shops, shop, job, shops.machine[shop]) < soonest
        shops.rivals[shop, shops.quickest[shop]] = soonest < math.inf  # even if it takes no time
