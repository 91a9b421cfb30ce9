"""What the network reads: a row of features for each of every job's next few operations.

Times are counted from the start of the conflict, in mean operations or in horizons, so that they suit any shop.
"""

import math
from typing import NamedTuple

import numpy as np

from ....problems.jit import Floats, Floats3, Floats4, Ints, kernel
from .conflicts import Shops, end_on, start_on
from .outlook import Outlook, new_outlook, survey

WINDOW = 4  # operations of each job. The later ones count in its tails and in the machines' loads


class Columns(NamedTuple):
    real: int = 0
    time: int = 1
    head: int = 2
    tail: int = 3
    tail_share: int = 4
    crowded_tail: int = 5
    steps_left: int = 6
    job_slack: int = 7
    job_slack_share: int = 8
    machine_slack: int = 9
    machine_slack_share: int = 10
    flexibility: int = 11
    is_contested: int = 12
    # Against the other operations of its likeliest machine.
    queue: int = 13
    backlog: int = 14
    more_urgent: int = 15
    clash: int = 16
    bound: int = 17
    bound_if_late: int = 18
    # Of a rival's next operation, on the contested machine.
    is_rival: int = 19
    idle: int = 20
    time_here: int = 21
    time_lost: int = 22
    end_elsewhere: int = 23
    # Of the whole shop.
    horizon: int = 24
    crowding: int = 25


COLUMN = Columns()


def describe(shops: Shops, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For the chosen shops: the rows [shop, job, operation, feature], and their groups [shop, row, group].

    A machine is a group, of which an operation is a member by its share. The rivals are the last group.
    """
    _, jobs, _, machines = shops.times.shape
    rows = np.zeros((len(chosen), jobs, WINDOW, len(COLUMN)), np.float32)
    groups = np.zeros((len(chosen), jobs * WINDOW, machines + 1), np.float32)
    _describe(shops, new_outlook(shops), chosen, rows, groups)
    return rows, groups


@kernel
def _describe(shops: Shops, outlook: Outlook, chosen: Ints, rows: Floats4, groups: Floats3) -> None:
    jobs = rows.shape[1]
    for place, shop in enumerate(chosen):
        now = math.inf
        for job in range(jobs):
            now = min(now, start_on(shops, shop, job, shops.machine[shop]))
        survey(outlook, shops, shop, now)
        for job in range(jobs):
            first, stop = outlook.first_operation[job], outlook.first_operation[job + 1]
            for step in range(min(stop - first, WINDOW)):
                row, member = rows[place, job, step], groups[place, job * WINDOW + step]
                _describe_operation(outlook, first + step, stop - first - step, row)
                likeliest = _join_machines(outlook, first + step, member)
                row[COLUMN.flexibility], row[COLUMN.is_contested] = 1 - member[likeliest], member[shops.machine[shop]]
                _compare(outlook, first + step, likeliest, shops.machine_free[shop, likeliest] - now, row)
            if shops.rivals[shop, job]:
                groups[place, job * WINDOW, -1] = 1
                _describe_rival(outlook, shops, shop, job, rows[place, job, 0])


@kernel
def _bent(value: float, scale: float) -> float:
    """Nearly the ratio while that is small, and never beyond 3."""
    return 3 * value / (abs(value) + 3 * scale)


@kernel
def _describe_operation(outlook: Outlook, operation: int, steps_left: int, row: Floats) -> None:
    unit, horizon, time, tail = outlook.unit, outlook.horizon, outlook.time[operation], outlook.tail[operation]
    job_slack, machine_slack = horizon - outlook.head[operation] - time - tail, horizon - outlook.pressure[operation]
    row[COLUMN.real], row[COLUMN.time] = 1, _bent(time, unit / 2) - 1
    row[COLUMN.head] = _bent(outlook.head[operation], unit) - 1
    row[COLUMN.tail], row[COLUMN.tail_share] = _bent(tail, 2 * unit) - 1.5, 3 * tail / horizon - 1
    row[COLUMN.crowded_tail] = _bent(outlook.crowded_tail[operation], unit) - 1
    row[COLUMN.steps_left] = _bent(steps_left - 1, 2) - 1.5
    row[COLUMN.job_slack], row[COLUMN.job_slack_share] = _bent(job_slack, unit) - 1.5, 3 * job_slack / horizon - 1
    row[COLUMN.machine_slack] = _bent(machine_slack, unit) - 1.5
    row[COLUMN.machine_slack_share] = 3 * machine_slack / horizon - 1
    row[COLUMN.horizon] = _bent(horizon, 4 * unit) - 1.5
    row[COLUMN.crowding] = _bent(outlook.first_operation[-1] * unit / len(outlook.load), horizon / 4) - 1.2


@kernel
def _join_machines(outlook: Outlook, operation: int, member: Floats) -> int:
    """Returns the likeliest."""
    best = outlook.first_option[operation]
    for option in range(best, outlook.first_option[operation + 1]):
        member[outlook.machine[option]] = outlook.share[option]
        best = option if outlook.share[option] > outlook.share[best] else best
    return outlook.machine[best]


@kernel
def _compare(outlook: Outlook, operation: int, machine: int, free: float, row: Floats) -> None:
    head, time, tail = outlook.head[operation], outlook.time[operation], outlook.tail[operation]
    earlier = soon = urgent = clashing = inside = 0.0
    for place in range(outlook.first_user[machine], outlook.first_user[machine + 1]):
        other = outlook.user[place]
        work, its_head = outlook.user_work[place] * (other != operation), outlook.head[other]
        is_urgent = outlook.tail[other] >= tail
        earlier += work * (its_head <= head)
        soon += work * (its_head < head + time)
        urgent += work * is_urgent
        clashing += work * (is_urgent & (its_head < head + time) & (its_head + outlook.time[other] > head))
        inside += work * (is_urgent & (its_head >= head))
    unit, free = outlook.unit, max(free, 0.0)
    row[COLUMN.queue], row[COLUMN.backlog] = _bent(free + earlier - head, unit), _bent(free + soon - head, unit)
    row[COLUMN.more_urgent], row[COLUMN.clash] = _bent(urgent, 2 * unit) - 1, _bent(clashing, unit / 2)
    row[COLUMN.bound] = _bent(head + time + inside + tail - outlook.horizon, unit) + 1
    row[COLUMN.bound_if_late] = _bent(free + urgent + time + tail - outlook.horizon, unit) + 1


@kernel
def _describe_rival(outlook: Outlook, shops: Shops, shop: int, job: int, row: Floats) -> None:
    contested, operation, unit = shops.machine[shop], outlook.first_operation[job], outlook.unit
    start, end = start_on(shops, shop, job, contested), end_on(shops, shop, job, contested)
    least, elsewhere = end - start, end + 1000 * unit
    for option in range(outlook.first_option[operation], outlook.first_option[operation + 1]):
        if outlook.machine[option] != contested:
            least = min(least, outlook.option_time[option])
            elsewhere = min(elsewhere, end_on(shops, shop, job, outlook.machine[option]))
    row[COLUMN.is_rival], row[COLUMN.idle] = 1, _bent(start - outlook.now, unit / 6)
    row[COLUMN.time_here], row[COLUMN.time_lost] = _bent(end - start, unit / 2), _bent(end - start - least, unit / 3)
    row[COLUMN.end_elsewhere] = _bent(elsewhere - end, unit / 2) - 3
