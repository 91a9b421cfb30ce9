"""What is left to do in a job shop: where each operation is likely to run, and how early and how late it can."""

import math
from typing import Any

import numpy as np

from ....kernels import Ints, Reals, Record, kernel
from ....kernels.arrays import fill
from .conflicts import Shops

_ROUNDS = 4  # in which flexible operations shift away from the machines with the most work
_SHIFT = 3.0  # the power of a machine's load by which its appeal falls in a round


class RemainingWork(Record):
    """The remaining operations are numbered job by job, and so are their options."""

    first_operation: Ints  # [job + 1]
    first_option: Ints  # [operation + 1]
    machine: Ints  # [option]
    option_time: Reals
    share: Reals  # [option] the chance that its operation runs there

    time: Reals  # [operation] expected, by those shares
    head: Reals  # the least time at which it can start
    tail: Reals  # its job's work after it
    crowded_tail: Reals  # the part of that which is on the busiest machines
    pressure: Reals  # its machines' `finish`, by its shares

    appeal: Reals  # [machine]
    load: Reals  # its expected work
    first_user: Ints  # [machine + 1] into `user` and `user_work`
    user: Ints  # an operation that may run on the machine
    user_work: Reals

    now: float = 0.0  # the earliest start of a rival
    horizon: float = 0.0  # from now until the busiest machine or the longest job could be done
    machines: int = 0  # without the padding
    unit: float = 1.0  # the mean time of an operation


def new_remaining_work(shops: Shops) -> RemainingWork:
    _, jobs, steps, machines = shops.times.shape
    operations, options = jobs * steps, jobs * steps * machines
    arrays: dict[str, Any] = {
        **{name: np.empty(options, np.int64) for name in ("machine", "user")},
        **{name: np.empty(options) for name in ("option_time", "share", "user_work")},
        **{name: np.empty(operations) for name in ("time", "head", "tail", "crowded_tail", "pressure")},
        **{name: np.empty(machines) for name in ("appeal", "load")},
    }
    return RemainingWork(
        first_operation=np.zeros(jobs + 1, np.int64),
        first_option=np.zeros(operations + 1, np.int64),
        first_user=np.zeros(machines + 1, np.int64),
        **arrays,
    )


@kernel
def survey(remaining: RemainingWork, shops: Shops, shop: int, now: float) -> None:
    remaining.now, remaining.machines = now, shops.machines[shop]
    _list_options(remaining, shops, shop)
    operations = remaining.first_operation[-1]
    fill(remaining.appeal, 1.0)
    _share_out(remaining)
    if remaining.first_option[operations] > operations:
        for _ in range(_ROUNDS):
            _shun_the_busy(remaining, shops, shop)
            _share_out(remaining)
    remaining.unit = max(remaining.load.sum() / operations, 1e-9)
    _find_heads(remaining, shops, shop)
    _find_tails(remaining, shops, shop)
    _list_users(remaining)


@kernel
def finish(remaining: RemainingWork, shops: Shops, shop: int, machine: int) -> float:
    """How long from now the machine would take over its work, if it never stood idle."""
    return max(shops.machine_free[shop, machine] - remaining.now, 0.0) + remaining.load[machine]


@kernel
def _list_options(remaining: RemainingWork, shops: Shops, shop: int) -> None:
    operation = option = 0
    for job in range(shops.times.shape[1]):
        for step in range(shops.next_operation[shop, job], shops.operation_count[shop, job]):
            eligible = shops.eligible[shop, job, step]
            for machine in range(len(eligible)):
                if eligible[machine]:
                    remaining.machine[option] = machine
                    remaining.option_time[option] = shops.times[shop, job, step, machine]
                    option += 1
            operation += 1
            remaining.first_option[operation] = option
        remaining.first_operation[job + 1] = operation


@kernel
def _share_out(remaining: RemainingWork) -> None:
    """An operation leans to the machines on which it is quick, and to those that appeal."""
    fill(remaining.load, 0.0)
    for operation in range(remaining.first_operation[-1]):
        options = range(remaining.first_option[operation], remaining.first_option[operation + 1])
        total = time = 0.0
        for option in options:
            appeal = remaining.appeal[remaining.machine[option]]
            remaining.share[option] = appeal / (remaining.option_time[option] + 1e-12) ** 4
            total += remaining.share[option]
        for option in options:
            remaining.share[option] /= total
            work = remaining.share[option] * remaining.option_time[option]
            remaining.load[remaining.machine[option]] += work
            time += work
        remaining.time[operation] = time


@kernel
def _shun_the_busy(remaining: RemainingWork, shops: Shops, shop: int) -> None:
    mean = remaining.load.sum() / remaining.machines + 1e-12
    for machine in range(len(remaining.load)):
        remaining.appeal[machine] /= (0.5 + 0.5 * min(finish(remaining, shops, shop, machine) / mean, 100.0)) ** _SHIFT


@kernel
def _find_heads(remaining: RemainingWork, shops: Shops, shop: int) -> None:
    horizon = remaining.unit
    for job in range(shops.times.shape[1]):
        ready, first = shops.job_ready[shop, job] - remaining.now, remaining.first_operation[job]
        for operation in range(first, remaining.first_operation[job + 1]):
            free, pressure = math.inf, 0.0
            for option in range(remaining.first_option[operation], remaining.first_option[operation + 1]):
                free = min(free, shops.machine_free[shop, remaining.machine[option]] - remaining.now)
                pressure += remaining.share[option] * finish(remaining, shops, shop, remaining.machine[option])
            remaining.head[operation], remaining.pressure[operation] = max(ready, free), pressure
            step = shops.next_operation[shop, job] + operation - first
            ready = remaining.head[operation] + remaining.time[operation] + shops.transfer[shop, job, step]
            horizon = max(horizon, ready, pressure)
    remaining.horizon = horizon


@kernel
def _find_tails(remaining: RemainingWork, shops: Shops, shop: int) -> None:
    for job in range(shops.times.shape[1]):
        tail, crowded, first = 0.0, 0.0, remaining.first_operation[job]
        for operation in range(remaining.first_operation[job + 1] - 1, first - 1, -1):
            tail += shops.transfer[shop, job, shops.next_operation[shop, job] + operation - first]
            remaining.tail[operation], remaining.crowded_tail[operation] = tail, crowded
            tail += remaining.time[operation]
            crowded += remaining.time[operation] * (remaining.pressure[operation] / remaining.horizon) ** 6


@kernel
def _list_users(remaining: RemainingWork) -> None:
    operations, ends = remaining.first_operation[-1], remaining.first_user
    fill(ends, 0)
    for option in range(remaining.first_option[operations]):
        ends[remaining.machine[option]] += 1
    for machine in range(1, len(ends)):
        ends[machine] += ends[machine - 1]
    for operation in range(operations):  # each machine's end moves down to its start
        for option in range(remaining.first_option[operation], remaining.first_option[operation + 1]):
            ends[remaining.machine[option]] -= 1
            place = ends[remaining.machine[option]]
            remaining.user[place] = operation
            remaining.user_work[place] = remaining.share[option] * remaining.option_time[option]
