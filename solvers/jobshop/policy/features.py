"""What the network reads: a row of features for each of every job's next few operations.

Times are counted from the start of the conflict, in mean operations or in horizons, so that they suit any shop.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from ....kernels import Floats, Floats3, Floats4, Ints, kernel
from .conflicts import Shops, end_on, start_on
from .remaining_work import RemainingWork, new_remaining_work, survey

WINDOW = 4  # operations of each job. The later ones count in its tails and in the machines' loads


class Columns(NamedTuple):
    """The ratios are given as they are before `_bent` bounds them, and before a constant centres them.

    The unit is the mean time of the operations left. An operation's head is its soonest start, and its tail is its
    job's time after it. Its peers are the other operations that may run on its likeliest machine, each counted by its
    share there. The five features from `is_rival` on are 0 except for a rival's next operation.
    """

    real: Annotated[int, "1 for an operation, and 0 for padding"]
    time: Annotated[int, "2 x the operation's expected time / the unit"]
    head: Annotated[int, "The time until the operation can start / the unit"]
    tail: Annotated[int, "The job's time after the operation / 2 units"]
    tail_share: Annotated[int, "3 x the job's time after the operation / the horizon"]
    crowded_tail: Annotated[int, "The job's later time, weighted to the busiest machines / the unit"]
    steps_left: Annotated[int, "The number of the job's later operations / 2"]
    job_slack: Annotated[int, "(The horizon - the operation's head, time and tail) / the unit"]
    job_slack_share: Annotated[int, "3 x (the horizon - the operation's head, time and tail) / the horizon"]
    machine_slack: Annotated[int, "(The horizon - when the operation's machines could be done) / the unit"]
    machine_slack_share: Annotated[int, "3 x (the horizon - when the operation's machines could be done) / the horizon"]
    flexibility: Annotated[int, "1 - the chance that the operation runs on its likeliest machine"]
    is_contested: Annotated[int, "The chance that the operation runs on the contested machine"]
    queue: Annotated[int, "(When the machine is free + the work of peers with no later head - the head) / the unit"]
    backlog: Annotated[int, "(When the machine is free + the work of peers ready before its end - the head) / the unit"]
    more_urgent: Annotated[int, "The work of the peers with no shorter tail / 2 units"]
    clash: Annotated[int, "2 x the work of the peers with no shorter tail that overlap the operation / the unit"]
    bound: Annotated[int, "(Head + time + tail + the work of peers with no less head or tail - horizon) / the unit"]
    bound_if_late: Annotated[int, "(The job's end behind all peers with no shorter tail - the horizon) / the unit"]
    is_rival: Annotated[int, "1 if the operation is a rival for the contested machine"]
    idle: Annotated[int, "6 x (the start on the contested machine - the soonest start of any rival) / the unit"]
    time_here: Annotated[int, "2 x the operation's time on the contested machine / the unit"]
    time_lost: Annotated[int, "3 x (the time on the contested machine - the operation's least time) / the unit"]
    end_elsewhere: Annotated[int, "2 x (the soonest end on another machine - on the contested one) / the unit"]
    horizon: Annotated[int, "The time until the busiest machine or the longest job could be done / 4 units"]
    crowding: Annotated[int, "4 x the work left per machine / the horizon"]


COLUMN = Columns(*range(len(Columns._fields)))


def describe(shops: Shops, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For the chosen shops: the rows [shop, job, operation, feature], and their groups [shop, row, group].

    A machine is a group, of which an operation is a member by its share. The rivals are the last group.
    """
    _, jobs, _, machines = shops.times.shape
    rows = np.zeros((len(chosen), jobs, WINDOW, len(COLUMN)), np.float32)
    groups = np.zeros((len(chosen), jobs * WINDOW, machines + 1), np.float32)
    _describe(shops, new_remaining_work(shops), chosen, rows, groups)
    return rows, groups


@kernel
def _describe(shops: Shops, remaining: RemainingWork, chosen: Ints, rows: Floats4, groups: Floats3) -> None:
    jobs = rows.shape[1]
    for place, shop in enumerate(chosen):
        now = math.inf
        for job in range(jobs):
            now = min(now, start_on(shops, shop, job, shops.machine[shop]))
        survey(remaining, shops, shop, now)
        for job in range(jobs):
            first, stop = remaining.first_operation[job], remaining.first_operation[job + 1]
            for step in range(min(stop - first, WINDOW)):
                row, member = rows[place, job, step], groups[place, job * WINDOW + step]
                _describe_operation(remaining, first + step, stop - first - step, row)
                likeliest = _join_machines(remaining, first + step, member)
                row[COLUMN.flexibility], row[COLUMN.is_contested] = 1 - member[likeliest], member[shops.machine[shop]]
                _compare(remaining, first + step, likeliest, shops.machine_free[shop, likeliest] - now, row)
            if shops.rivals[shop, job]:
                groups[place, job * WINDOW, -1] = 1
                _describe_rival(remaining, shops, shop, job, rows[place, job, 0])


@kernel
def _bent(value: float, scale: float) -> float:
    """Nearly the ratio while that is small, and never beyond 3."""
    return 3 * value / (abs(value) + 3 * scale)


@kernel
def _describe_operation(remaining: RemainingWork, operation: int, steps_left: int, row: Floats) -> None:
    unit, horizon, time, tail = remaining.unit, remaining.horizon, remaining.time[operation], remaining.tail[operation]
    job_slack = horizon - remaining.head[operation] - time - tail
    machine_slack = horizon - remaining.pressure[operation]
    row[COLUMN.real], row[COLUMN.time] = 1, _bent(time, unit / 2) - 1
    row[COLUMN.head] = _bent(remaining.head[operation], unit) - 1
    row[COLUMN.tail], row[COLUMN.tail_share] = _bent(tail, 2 * unit) - 1.5, 3 * tail / horizon - 1
    row[COLUMN.crowded_tail] = _bent(remaining.crowded_tail[operation], unit) - 1
    row[COLUMN.steps_left] = _bent(steps_left - 1, 2) - 1.5
    row[COLUMN.job_slack], row[COLUMN.job_slack_share] = _bent(job_slack, unit) - 1.5, 3 * job_slack / horizon - 1
    row[COLUMN.machine_slack] = _bent(machine_slack, unit) - 1.5
    row[COLUMN.machine_slack_share] = 3 * machine_slack / horizon - 1
    row[COLUMN.horizon] = _bent(horizon, 4 * unit) - 1.5
    row[COLUMN.crowding] = _bent(remaining.first_operation[-1] * unit / remaining.machines, horizon / 4) - 1.2


@kernel
def _join_machines(remaining: RemainingWork, operation: int, member: Floats) -> int:
    """Returns the likeliest."""
    best = remaining.first_option[operation]
    for option in range(best, remaining.first_option[operation + 1]):
        member[remaining.machine[option]] = remaining.share[option]
        best = option if remaining.share[option] > remaining.share[best] else best
    return remaining.machine[best]


@kernel
def _compare(remaining: RemainingWork, operation: int, machine: int, free: float, row: Floats) -> None:
    head, time, tail = remaining.head[operation], remaining.time[operation], remaining.tail[operation]
    earlier = soon = urgent = clashing = inside = 0.0
    for place in range(remaining.first_user[machine], remaining.first_user[machine + 1]):
        other = remaining.user[place]
        work, its_head = remaining.user_work[place] * (other != operation), remaining.head[other]
        is_urgent = remaining.tail[other] >= tail
        earlier += work * (its_head <= head)
        soon += work * (its_head < head + time)
        urgent += work * is_urgent
        clashing += work * (is_urgent & (its_head < head + time) & (its_head + remaining.time[other] > head))
        inside += work * (is_urgent & (its_head >= head))
    unit, free = remaining.unit, max(free, 0.0)
    row[COLUMN.queue], row[COLUMN.backlog] = _bent(free + earlier - head, unit), _bent(free + soon - head, unit)
    row[COLUMN.more_urgent], row[COLUMN.clash] = _bent(urgent, 2 * unit) - 1, _bent(clashing, unit / 2)
    row[COLUMN.bound] = _bent(head + time + inside + tail - remaining.horizon, unit) + 1
    row[COLUMN.bound_if_late] = _bent(free + urgent + time + tail - remaining.horizon, unit) + 1


@kernel
def _describe_rival(remaining: RemainingWork, shops: Shops, shop: int, job: int, row: Floats) -> None:
    contested, operation, unit = shops.machine[shop], remaining.first_operation[job], remaining.unit
    start, end = start_on(shops, shop, job, contested), end_on(shops, shop, job, contested)
    least, elsewhere = end - start, end + 1000 * unit
    for option in range(remaining.first_option[operation], remaining.first_option[operation + 1]):
        if remaining.machine[option] != contested:
            least = min(least, remaining.option_time[option])
            elsewhere = min(elsewhere, end_on(shops, shop, job, remaining.machine[option]))
    row[COLUMN.is_rival], row[COLUMN.idle] = 1, _bent(start - remaining.now, unit / 6)
    row[COLUMN.time_here], row[COLUMN.time_lost] = _bent(end - start, unit / 2), _bent(end - start - least, unit / 3)
    row[COLUMN.end_elsewhere] = _bent(elsewhere - end, unit / 2) - 3
