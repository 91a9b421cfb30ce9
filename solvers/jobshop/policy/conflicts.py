"""A schedule in the making, and its next decision that matters, after Giffler and Thompson (1960).

Some operation could end sooner than all others, on some machine. The rivals are the jobs that could start on that
machine before then. One of them goes there next in an optimal schedule of what is left, so no other need be weighed.
"""

import math

from ....kernels import Ints, Reals, Record, kernel, zeros
from ....kernels.arrays import fill


class Progress(Record):
    """A shop with one factory. Its operations are numbered job by job, and so are their options."""

    jobs: int
    machines: int
    options: int
    first_operation: Ints  # [job + 1]
    first_option: Ints  # [operation + 1]
    machine: Ints  # [option]
    time: Reals  # [option]
    transfer: Reals  # [operation]
    work_left: Reals  # [operation] the least time from its start to its job's end
    # The queues stay short because only so many jobs are in them. Each that finishes lets the next one in.
    admission: Ints  # the jobs, in that order
    most_admitted: int

    admitted: int = 0
    next_operation: Ints = zeros("jobs")
    job_ready: Reals = zeros("jobs")
    machine_free: Reals = zeros("machines")
    load: Reals = zeros("machines")  # the work that is left for it, by `lean_to`
    operations_left: int = 0

    # A machine's queue has the jobs whose next operation may run on it, in the places from `queue_start` on.
    queue_start: Ints = zeros("machines")
    queue_end: Ints = zeros("machines")
    queued_job: Ints = zeros("options")
    queued_option: Ints = zeros("options")
    soonest: Reals = zeros("machines")  # when one of them could end there
    quickest: Ints = zeros("machines")  # which

    contested: int = 0  # the machine
    most_rivals: int
    rivals: int = 0
    rival_job: Ints = zeros("most_rivals")  # by start, and then with the most work left first
    rival_option: Ints = zeros("most_rivals")


@kernel
def lean_to(time: float) -> float:
    """How strongly an operation leans to a machine on which it takes that time."""
    return 1 / (time + 1e-12) ** 4


@kernel
def take_stock(progress: Progress) -> None:
    """Work out all else from `next_operation`, `job_ready` and `machine_free`."""
    fill(progress.load, 0.0)
    fill(progress.queue_end, 0)
    progress.operations_left = 0
    for job in range(progress.jobs):
        for operation in range(progress.next_operation[job], progress.first_operation[job + 1]):
            _count(progress, operation, 1)
            for option in range(progress.first_option[operation], progress.first_option[operation + 1]):
                progress.queue_end[progress.machine[option]] += 1
    start = 0
    for machine in range(progress.machines):
        room = progress.queue_end[machine]
        progress.queue_start[machine] = progress.queue_end[machine] = start
        progress.soonest[machine] = math.inf
        start += room
    progress.admitted = min(progress.most_admitted, progress.jobs)
    for job in progress.admission[: progress.admitted]:
        _join_queues(progress, job)


@kernel
def place(progress: Progress, job: int, option: int) -> None:
    """Let the job's next operation follow the last on that option's machine."""
    operation, machine = progress.next_operation[job], progress.machine[option]
    end = progress.machine_free[machine] = end_by(progress, job, option)
    progress.job_ready[job] = end + progress.transfer[operation]
    progress.next_operation[job] += 1
    _count(progress, operation, -1)
    for each in range(progress.first_option[operation], progress.first_option[operation + 1]):
        _leave_queue(progress, job, progress.machine[each])
    if operation + 1 == progress.first_operation[job + 1] and progress.admitted < progress.jobs:
        job = progress.admission[progress.admitted]
        progress.admitted += 1
    _join_queues(progress, job)


@kernel
def start_by(progress: Progress, job: int, option: int) -> float:
    return max(progress.job_ready[job], progress.machine_free[progress.machine[option]])


@kernel
def end_by(progress: Progress, job: int, option: int) -> float:
    return start_by(progress, job, option) + progress.time[option]


@kernel
def _count(progress: Progress, operation: int, sign: int) -> None:
    options, total = range(progress.first_option[operation], progress.first_option[operation + 1]), 0.0
    for option in options:
        total += lean_to(progress.time[option])
    for option in options:
        progress.load[progress.machine[option]] += sign * lean_to(progress.time[option]) / total * progress.time[option]
    progress.operations_left += sign


@kernel
def _join_queues(progress: Progress, job: int) -> None:
    operation = progress.next_operation[job]
    if operation < progress.first_operation[job + 1]:
        for option in range(progress.first_option[operation], progress.first_option[operation + 1]):
            machine = progress.machine[option]
            spot = progress.queue_end[machine]
            progress.queued_job[spot], progress.queued_option[spot], progress.queue_end[machine] = job, option, spot + 1
            _note_end(progress, machine, job, end_by(progress, job, option))


@kernel
def _leave_queue(progress: Progress, job: int, machine: int) -> None:
    last = progress.queue_end[machine] = progress.queue_end[machine] - 1
    progress.soonest[machine] = math.inf
    for spot in range(progress.queue_start[machine], last):
        if progress.queued_job[spot] == job:
            progress.queued_job[spot] = progress.queued_job[last]
            progress.queued_option[spot] = progress.queued_option[last]
        other = progress.queued_job[spot]
        _note_end(progress, machine, other, end_by(progress, other, progress.queued_option[spot]))


@kernel
def _note_end(progress: Progress, machine: int, job: int, end: float) -> None:
    if (end, job) < (progress.soonest[machine], progress.quickest[machine]):
        progress.soonest[machine], progress.quickest[machine] = end, job


@kernel
def find_conflict(progress: Progress) -> None:
    """Of too many rivals, the first in their order stay. A finished shop has none."""
    contested, soonest, quickest = 0, progress.soonest, progress.quickest
    for machine in range(1, progress.machines):
        if (soonest[machine], quickest[machine]) < (soonest[contested], quickest[contested]):
            contested = machine
    progress.contested, progress.rivals = contested, 0
    for spot in range(progress.queue_start[contested], progress.queue_end[contested]):
        job, option = progress.queued_job[spot], progress.queued_option[spot]
        if start_by(progress, job, option) < soonest[contested] or job == quickest[contested]:  # it may take no time
            _add_rival(progress, job, option)


@kernel
def _add_rival(progress: Progress, job: int, option: int) -> None:
    jobs, options, key = progress.rival_job, progress.rival_option, _rank(progress, job, option)
    index = progress.rivals
    progress.rivals = min(index + 1, progress.most_rivals)
    while index > 0 and key < _rank(progress, jobs[index - 1], options[index - 1]):
        if index < progress.most_rivals:
            jobs[index], options[index] = jobs[index - 1], options[index - 1]
        index -= 1
    if index < progress.most_rivals:
        jobs[index], options[index] = job, option


@kernel
def _rank(progress: Progress, job: int, option: int) -> tuple[float, float, int]:
    return start_by(progress, job, option), -progress.work_left[progress.next_operation[job]], job
