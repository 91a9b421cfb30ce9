"""What is left to do in a part of a shop: where each operation is likely to run, and how early and how late it can."""

import math

from ....kernels import Ints, Reals, Record, kernel, zeros
from ....kernels.arrays import fill
from .conflicts import Progress, lean_to, start_by
from .part import Part, gather

_ROUNDS = 4  # in which flexible operations shift away from the machines with the most work
_SHIFT = 3.0  # the power of a machine's load by which its appeal falls in a round


class RemainingWork(Record):
    """The part's jobs are numbered as it lists them. Their operations are numbered job by job, and so are the options.

    Work beyond the part counts in the machines' loads and in the jobs' tails.
    """

    progress: Progress
    part: Part
    machines: int
    room: int  # for all the options, and one more
    first_operation: Ints = zeros("room")  # [job + 1]
    first_option: Ints = zeros("room")  # [operation + 1]
    machine: Ints = zeros("room")  # [option]
    option_time: Reals = zeros("room")
    share: Reals = zeros("room")  # [option] the chance that its operation runs there

    time: Reals = zeros("room")  # [operation] expected, by those shares
    head: Reals = zeros("room")  # the least time at which it can start
    tail: Reals = zeros("room")  # its job's work after it
    crowded_tail: Reals = zeros("room")  # the part of that which is on the busiest machines
    pressure: Reals = zeros("room")  # its machines' `finish`, by its shares
    upstream_work: Reals = zeros("room")  # its job's from here on, by how far upstream the machines are
    downstream_work: Reals = zeros("room")

    appeal: Reals = zeros("machines")
    load: Reals = zeros("machines")  # its expected work
    load_beyond: Reals = zeros("machines")  # the part of that which is beyond the part
    position: Reals = zeros("machines")  # from -1 if it comes early in the jobs' routes, to 1 if it comes late
    bound: Reals = zeros("machines")  # its least head, its load and its least tail
    first_user: Ints  # [machine + 1] into `user` and `user_work`
    user: Ints = zeros("room")  # an operation that may run on the machine
    user_work: Reals = zeros("room")

    operations: int = 0
    now: float = 0.0  # the earliest start of a rival
    horizon: float = 0.0  # from now until the busiest machine or the longest job could be done
    highest_bound: float = 0.0
    unit: float = 1.0  # the mean time of an operation
    mean_upstream: float = 0.0  # of the jobs
    mean_downstream: float = 0.0


@kernel
def survey(remaining: RemainingWork) -> None:
    """There must be a conflict."""
    progress = remaining.progress
    gather(remaining.part, progress)
    remaining.now = start_by(progress, progress.rival_job[0], progress.rival_option[0])
    _list_options(remaining)
    _find_loads(remaining)
    remaining.unit = max(remaining.load.sum() / progress.operations_left, 1e-9)
    _find_heads(remaining)
    _find_tails(remaining)
    _list_users(remaining)
    _find_positions(remaining)
    _split_work(remaining)


@kernel
def finish(remaining: RemainingWork, machine: int) -> float:
    """How long from now the machine would take over its work, if it never stood idle."""
    return max(remaining.progress.machine_free[machine] - remaining.now, 0.0) + remaining.load[machine]


@kernel
def _list_options(remaining: RemainingWork) -> None:
    progress, part = remaining.progress, remaining.part
    operations = options = 0
    for index in range(part.count):
        first = progress.next_operation[part.job[index]]
        for operation in range(first, min(first + part.steps, progress.first_operation[part.job[index] + 1])):
            for option in range(progress.first_option[operation], progress.first_option[operation + 1]):
                remaining.machine[options] = progress.machine[option]
                remaining.option_time[options] = progress.time[option]
                options += 1
            operations += 1
            remaining.first_option[operations] = options
        remaining.first_operation[index + 1] = operations
    remaining.operations = operations


@kernel
def _find_loads(remaining: RemainingWork) -> None:
    progress = remaining.progress
    fill(remaining.appeal, 1.0)
    fill(remaining.load_beyond, 0.0)
    _share_out(remaining)
    if remaining.operations < progress.operations_left:
        for machine in range(remaining.machines):
            remaining.load_beyond[machine] = max(progress.load[machine] - remaining.load[machine], 0.0)
            remaining.load[machine] += remaining.load_beyond[machine]
    if remaining.first_option[remaining.operations] > remaining.operations:
        for _ in range(_ROUNDS):
            _shun_the_busy(remaining)
            _share_out(remaining)


@kernel
def _share_out(remaining: RemainingWork) -> None:
    """An operation leans to the machines on which it is quick, and to those that appeal."""
    for machine in range(remaining.machines):
        remaining.load[machine] = remaining.load_beyond[machine]
    for operation in range(remaining.operations):
        options = range(remaining.first_option[operation], remaining.first_option[operation + 1])
        total = time = 0.0
        for option in options:
            appeal = remaining.appeal[remaining.machine[option]]
            remaining.share[option] = appeal * lean_to(remaining.option_time[option])
            total += remaining.share[option]
        for option in options:
            remaining.share[option] /= total
            work = remaining.share[option] * remaining.option_time[option]
            remaining.load[remaining.machine[option]] += work
            time += work
        remaining.time[operation] = time


@kernel
def _shun_the_busy(remaining: RemainingWork) -> None:
    mean = remaining.load.sum() / remaining.progress.machines + 1e-12
    for machine in range(remaining.machines):
        remaining.appeal[machine] /= (0.5 + 0.5 * min(finish(remaining, machine) / mean, 100.0)) ** _SHIFT


@kernel
def _find_heads(remaining: RemainingWork) -> None:
    progress, horizon = remaining.progress, remaining.unit
    for index in range(remaining.part.count):
        job, first = remaining.part.job[index], remaining.first_operation[index]
        ready, in_shop = progress.job_ready[job] - remaining.now, progress.next_operation[job] - first
        for operation in range(first, remaining.first_operation[index + 1]):
            free, pressure = math.inf, 0.0
            for option in range(remaining.first_option[operation], remaining.first_option[operation + 1]):
                free = min(free, progress.machine_free[remaining.machine[option]] - remaining.now)
                pressure += remaining.share[option] * finish(remaining, remaining.machine[option])
            remaining.head[operation], remaining.pressure[operation] = max(ready, free), pressure
            ready = remaining.head[operation] + remaining.time[operation] + progress.transfer[in_shop + operation]
            horizon = max(horizon, pressure)
        horizon = max(horizon, ready + _work_beyond(remaining, index))
    remaining.horizon = horizon


@kernel
def _work_beyond(remaining: RemainingWork, index: int) -> float:
    progress, job = remaining.progress, remaining.part.job[index]
    operation = progress.next_operation[job] + remaining.part.steps
    return progress.work_left[operation] if operation < progress.first_operation[job + 1] else 0.0


@kernel
def _find_tails(remaining: RemainingWork) -> None:
    progress = remaining.progress
    for index in range(remaining.part.count):
        tail, crowded, first = _work_beyond(remaining, index), 0.0, remaining.first_operation[index]
        in_shop = progress.next_operation[remaining.part.job[index]] - first
        for operation in range(remaining.first_operation[index + 1] - 1, first - 1, -1):
            tail += progress.transfer[in_shop + operation]
            remaining.tail[operation], remaining.crowded_tail[operation] = tail, crowded
            tail += remaining.time[operation]
            crowded += remaining.time[operation] * (remaining.pressure[operation] / remaining.horizon) ** 6


@kernel
def _list_users(remaining: RemainingWork) -> None:
    ends = remaining.first_user
    fill(ends, 0)
    for option in range(remaining.first_option[remaining.operations]):
        ends[remaining.machine[option]] += 1
    for machine in range(1, len(ends)):
        ends[machine] += ends[machine - 1]
    for operation in range(remaining.operations):  # each machine's end moves down to its start
        for option in range(remaining.first_option[operation], remaining.first_option[operation + 1]):
            ends[remaining.machine[option]] -= 1
            place = ends[remaining.machine[option]]
            remaining.user[place] = operation
            remaining.user_work[place] = remaining.share[option] * remaining.option_time[option]


@kernel
def _find_positions(remaining: RemainingWork) -> None:
    """A machine is upstream if its operations' tails are longer than their heads."""
    remaining.highest_bound = 0.0
    for machine in range(remaining.machines):
        heads = tails = 0.0
        least_head = least_tail = remaining.horizon
        for place in range(remaining.first_user[machine], remaining.first_user[machine + 1]):
            head, tail = remaining.head[remaining.user[place]], remaining.tail[remaining.user[place]]
            heads += remaining.user_work[place] * max(head, 0.0)
            tails += remaining.user_work[place] * tail
            least_head, least_tail = min(least_head, head), min(least_tail, tail)
        remaining.position[machine] = (heads - tails) / (heads + tails + 4 * remaining.unit**2)
        if remaining.first_user[machine] < remaining.first_user[machine + 1]:
            remaining.bound[machine] = least_head + remaining.load[machine] + least_tail
            remaining.highest_bound = max(remaining.highest_bound, remaining.bound[machine])


@kernel
def _split_work(remaining: RemainingWork) -> None:
    """With this a network can do as Johnson's rule does, and first send the jobs that soonest get downstream."""
    count = remaining.part.count
    remaining.mean_upstream = remaining.mean_downstream = 0.0
    for index in range(count):
        upstream = downstream = 0.0
        for operation in range(remaining.first_operation[index + 1] - 1, remaining.first_operation[index] - 1, -1):
            for option in range(remaining.first_option[operation], remaining.first_option[operation + 1]):
                work = remaining.share[option] * remaining.option_time[option]
                upstream += work * max(-remaining.position[remaining.machine[option]], 0.0)
                downstream += work * max(remaining.position[remaining.machine[option]], 0.0)
            remaining.upstream_work[operation], remaining.downstream_work[operation] = upstream, downstream
        remaining.mean_upstream += upstream / count
        remaining.mean_downstream += downstream / count
