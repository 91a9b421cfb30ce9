"""What is left to do in a job shop: where each operation is likely to run, and how early and how late it can."""

import math
from typing import Any

import numpy as np

from ....problems.jit import Ints, Reals, Record, kernel
from ....problems.jit.arrays import fill
from .conflicts import Shops

_ROUNDS = 4  # in which flexible operations shift away from the machines with the most work
_SHIFT = 3.0  # the power of a machine's load by which its appeal falls in a round


class Outlook(Record):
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
    unit: float = 1.0  # the mean time of an operation


def new_outlook(shops: Shops) -> Outlook:
    _, jobs, steps, machines = shops.times.shape
    operations, options = jobs * steps, jobs * steps * machines
    arrays: dict[str, Any] = {
        **{name: np.empty(options, np.int64) for name in ("machine", "user")},
        **{name: np.empty(options) for name in ("option_time", "share", "user_work")},
        **{name: np.empty(operations) for name in ("time", "head", "tail", "crowded_tail", "pressure")},
        **{name: np.empty(machines) for name in ("appeal", "load")},
    }
    return Outlook(
        first_operation=np.zeros(jobs + 1, np.int64),
        first_option=np.zeros(operations + 1, np.int64),
        first_user=np.zeros(machines + 1, np.int64),
        **arrays,
    )


@kernel
def survey(outlook: Outlook, shops: Shops, shop: int, now: float) -> None:
    outlook.now = now
    _list_options(outlook, shops, shop)
    operations = outlook.first_operation[-1]
    fill(outlook.appeal, 1.0)
    _share_out(outlook)
    for _ in range(_ROUNDS if outlook.first_option[operations] > operations else 0):
        _shun_the_busy(outlook, shops, shop)
        _share_out(outlook)
    outlook.unit = max(outlook.load.sum() / operations, 1e-9)
    _find_heads(outlook, shops, shop)
    _find_tails(outlook, shops, shop)
    _list_users(outlook)


@kernel
def finish(outlook: Outlook, shops: Shops, shop: int, machine: int) -> float:
    """How long from now the machine would take over its work, if it never stood idle."""
    return max(shops.machine_free[shop, machine] - outlook.now, 0.0) + outlook.load[machine]


@kernel
def _list_options(outlook: Outlook, shops: Shops, shop: int) -> None:
    operation = option = 0
    for job in range(shops.times.shape[1]):
        for step in range(shops.next_operation[shop, job], shops.operation_count[shop, job]):
            eligible = shops.eligible[shop, job, step]
            for machine in range(len(eligible)):
                if eligible[machine]:
                    outlook.machine[option], outlook.option_time[option] = (
                        machine,
                        shops.times[shop, job, step, machine],
                    )
                    option += 1
            operation += 1
            outlook.first_option[operation] = option
        outlook.first_operation[job + 1] = operation


@kernel
def _share_out(outlook: Outlook) -> None:
    """An operation leans to the machines on which it is quick, and to those that appeal."""
    fill(outlook.load, 0.0)
    for operation in range(outlook.first_operation[-1]):
        options, total, time = range(outlook.first_option[operation], outlook.first_option[operation + 1]), 0.0, 0.0
        for option in options:
            outlook.share[option] = outlook.appeal[outlook.machine[option]] / (outlook.option_time[option] + 1e-12) ** 4
            total += outlook.share[option]
        for option in options:
            outlook.share[option] /= total
            work = outlook.share[option] * outlook.option_time[option]
            outlook.load[outlook.machine[option]] += work
            time += work
        outlook.time[operation] = time


@kernel
def _shun_the_busy(outlook: Outlook, shops: Shops, shop: int) -> None:
    mean = outlook.load.mean() + 1e-12
    for machine in range(len(outlook.load)):
        outlook.appeal[machine] /= (0.5 + 0.5 * min(finish(outlook, shops, shop, machine) / mean, 100.0)) ** _SHIFT


@kernel
def _find_heads(outlook: Outlook, shops: Shops, shop: int) -> None:
    horizon = outlook.unit
    for job in range(shops.times.shape[1]):
        ready, first = shops.job_ready[shop, job] - outlook.now, outlook.first_operation[job]
        for operation in range(first, outlook.first_operation[job + 1]):
            free, pressure = math.inf, 0.0
            for option in range(outlook.first_option[operation], outlook.first_option[operation + 1]):
                free = min(free, shops.machine_free[shop, outlook.machine[option]] - outlook.now)
                pressure += outlook.share[option] * finish(outlook, shops, shop, outlook.machine[option])
            outlook.head[operation], outlook.pressure[operation] = max(ready, free), pressure
            step = shops.next_operation[shop, job] + operation - first
            ready = outlook.head[operation] + outlook.time[operation] + shops.transfer[shop, job, step]
            horizon = max(horizon, ready, pressure)
    outlook.horizon = horizon


@kernel
def _find_tails(outlook: Outlook, shops: Shops, shop: int) -> None:
    for job in range(shops.times.shape[1]):
        tail, crowded, first = 0.0, 0.0, outlook.first_operation[job]
        for operation in range(outlook.first_operation[job + 1] - 1, first - 1, -1):
            tail += shops.transfer[shop, job, shops.next_operation[shop, job] + operation - first]
            outlook.tail[operation], outlook.crowded_tail[operation] = tail, crowded
            tail += outlook.time[operation]
            crowded += outlook.time[operation] * (outlook.pressure[operation] / outlook.horizon) ** 6


@kernel
def _list_users(outlook: Outlook) -> None:
    operations, ends = outlook.first_operation[-1], outlook.first_user
    fill(ends, 0)
    for option in range(outlook.first_option[operations]):
        ends[outlook.machine[option]] += 1
    for machine in range(1, len(ends)):
        ends[machine] += ends[machine - 1]
    for operation in range(operations):  # each machine's end moves down to its start
        for option in range(outlook.first_option[operation], outlook.first_option[operation + 1]):
            ends[outlook.machine[option]] -= 1
            place = ends[outlook.machine[option]]
            outlook.user[place], outlook.user_work[place] = (
                operation,
                outlook.share[option] * outlook.option_time[option],
            )
