"""What the network reads: a row of features for each of the next few operations of the jobs nearest to a conflict.

Times are counted from the start of the conflict, in mean operations or in horizons, so that they suit any shop.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ....kernels import Floats, Floats2, Genes, Ints, Reals, Record, kernel, zeros
from ....kernels.arrays import fill, sort_by
from .conflicts import Progress, end_by, start_by
from .part import WINDOW, Part
from .remaining_work import RemainingWork, survey


class Bounds(NamedTuple):
    """How much of a shop is looked at for one decision."""

    read_jobs: int  # by the network
    surveyed_jobs: int  # from which the features are worked out
    surveyed_operations: int


BOUNDS = Bounds(20, 100, 5000)
RIVALS = 0  # the number of their group


class Columns(NamedTuple):
    """The ratios are given as they are before `_bent` bounds them, and before a constant centres them.

    The unit is the mean time of the operations left. An operation's head is its soonest start, and its tail is its
    job's time after it. Its peers are the other operations that may run on its likeliest machine, each counted by its
    share there. The features from `is_rival` to `end_elsewhere` are 0 except for a rival's next operation.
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
    position: Annotated[int, "3 x the likeliest machine's place in the routes, from -1 for upstream to 1"]
    machine_bound: Annotated[int, "(The highest least head + load + least tail of a machine - this one's) / the unit"]
    upstream: Annotated[int, "The job's work from here on, weighted to the machines upstream / the unit"]
    downstream: Annotated[int, "The job's work from here on, weighted to the machines downstream / the unit"]
    more_upstream: Annotated[int, "3 x (that work upstream - its mean over the jobs) / the unit"]
    more_downstream: Annotated[int, "3 x (that work downstream - its mean over the jobs) / the unit"]


COLUMN = Columns(*range(len(Columns._fields)))


class Picture(Record):
    """The jobs that are read, the rivals first, with `WINDOW` rows for each.

    A machine is a group, of which a row is a member by its operation's share. The rivals are a group too.
    """

    remaining: RemainingWork
    machines: int
    room: int
    count: int = 0
    job: Ints
    rows: Floats2  # [row, feature]
    groups: int = 0
    group_of: Ints = zeros("machines")  # 0 until it has a member
    members: int = 0
    member_row: Ints = zeros("room")
    member_group: Ints = zeros("room")
    member_share: Floats = zeros("room")
    # Scratch for choosing the jobs.
    interest: Reals = zeros("machines")
    distance: Reals = zeros("room")
    nearest: Genes = zeros("room")
    spare: Genes = zeros("room")


def new_picture(progress: Progress, bounds: Bounds) -> Picture:
    sizes: dict[str, Any] = {"machines": progress.machines, "room": progress.options + progress.jobs + 1}
    part = Part(
        jobs=progress.jobs,
        machines=progress.machines,
        most_jobs=bounds.surveyed_jobs,
        most_operations=bounds.surveyed_operations,
    )
    first_user = np.zeros(progress.machines + 1, np.int64)
    return Picture(
        remaining=RemainingWork(progress=progress, part=part, first_user=first_user, **sizes),
        job=np.zeros(progress.most_rivals, np.int64),
        rows=np.zeros((progress.most_rivals * WINDOW, len(COLUMN)), np.float32),
        **sizes,
    )


@kernel
def describe(picture: Picture) -> None:
    """There must be a conflict."""
    remaining, progress = picture.remaining, picture.remaining.progress
    survey(remaining)
    _order_jobs(picture)
    picture.count, picture.groups, picture.members = min(remaining.part.count, len(picture.job)), 1, 0
    fill(picture.group_of, 0)
    fill(picture.rows.reshape(-1), 0)
    for slot in range(picture.count):
        index = picture.nearest[slot]
        job = picture.job[slot] = remaining.part.job[index]
        first, left = remaining.first_operation[index], progress.first_operation[job + 1] - progress.next_operation[job]
        for step in range(min(left, WINDOW)):
            row = picture.rows[slot * WINDOW + step]
            _describe_operation(remaining, first + step, left - step, row)
            likeliest = _join_machines(picture, first + step, slot * WINDOW + step)
            _compare(remaining, first + step, likeliest, progress.machine_free[likeliest] - remaining.now, row)
            _describe_flow(remaining, first + step, likeliest, row)
        if slot < progress.rivals:
            _add_member(picture, slot * WINDOW, RIVALS, 1.0)
            _describe_rival(remaining, job, progress.rival_option[slot], picture.rows[slot * WINDOW])


@kernel
def _order_jobs(picture: Picture) -> None:
    """After the rivals come the jobs that will soon need the machines which the rivals will soon need."""
    remaining, rivals, count = picture.remaining, picture.remaining.progress.rivals, picture.remaining.part.count
    fill(picture.interest, 0.0)
    for index in range(count):
        picture.nearest[index], nearness, first = index, 0.0, remaining.first_operation[index]
        for operation in range(first, min(first + WINDOW, remaining.first_operation[index + 1])):
            soon = 1 / (1 + max(remaining.head[operation], 0.0) / remaining.unit) ** 2
            for option in range(remaining.first_option[operation], remaining.first_option[operation + 1]):
                machine, need = remaining.machine[option], soon * remaining.share[option]
                if index < rivals:
                    picture.interest[machine] = max(picture.interest[machine], need)
                nearness += need * picture.interest[machine]
        picture.distance[index] = -nearness
    if count > len(picture.job):
        sort_by(picture.nearest[rivals:count], picture.distance, picture.spare)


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
    row[COLUMN.crowding] = (
        _bent(remaining.progress.operations_left * unit / remaining.progress.machines, horizon / 4) - 1.2
    )


@kernel
def _join_machines(picture: Picture, operation: int, number: int) -> int:
    """Make the row of that number a member of its machines' groups. Returns the likeliest machine."""
    remaining, row = picture.remaining, picture.rows[number]
    likeliest, most = 0, -1.0
    for option in range(remaining.first_option[operation], remaining.first_option[operation + 1]):
        machine, share = remaining.machine[option], remaining.share[option]
        if not picture.group_of[machine]:
            picture.group_of[machine] = picture.groups
            picture.groups += 1
        _add_member(picture, number, picture.group_of[machine], share)
        if machine == remaining.progress.contested:
            row[COLUMN.is_contested] = share
        if (share, -machine) > (most, -likeliest):
            likeliest, most = machine, share
    row[COLUMN.flexibility] = 1 - most
    return likeliest


@kernel
def _add_member(picture: Picture, row: int, group: int, share: float) -> None:
    index = picture.members
    picture.member_row[index], picture.member_group[index], picture.member_share[index] = row, group, share
    picture.members += 1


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
def _describe_flow(remaining: RemainingWork, operation: int, machine: int, row: Floats) -> None:
    unit, upstream, downstream = (
        remaining.unit,
        remaining.upstream_work[operation],
        remaining.downstream_work[operation],
    )
    row[COLUMN.position] = 3 * remaining.position[machine]
    row[COLUMN.machine_bound] = _bent(remaining.highest_bound - remaining.bound[machine], unit) - 1.5
    row[COLUMN.upstream], row[COLUMN.downstream] = _bent(upstream, unit) - 0.5, _bent(downstream, unit) - 0.5
    row[COLUMN.more_upstream] = _bent(upstream - remaining.mean_upstream, unit / 3)
    row[COLUMN.more_downstream] = _bent(downstream - remaining.mean_downstream, unit / 3)


@kernel
def _describe_rival(remaining: RemainingWork, job: int, here: int, row: Floats) -> None:
    progress, unit = remaining.progress, remaining.unit
    operation, start, time = progress.next_operation[job], start_by(progress, job, here), progress.time[here]
    least, elsewhere = time, start + time + 1000 * unit
    for option in range(progress.first_option[operation], progress.first_option[operation + 1]):
        if option != here:
            least, elsewhere = min(least, progress.time[option]), min(elsewhere, end_by(progress, job, option))
    row[COLUMN.is_rival], row[COLUMN.idle] = 1, _bent(start - remaining.now, unit / 6)
    row[COLUMN.time_here], row[COLUMN.time_lost] = _bent(time, unit / 2), _bent(time - least, unit / 3)
    row[COLUMN.end_elsewhere] = _bent(elsewhere - start - time, unit / 2) - 3
