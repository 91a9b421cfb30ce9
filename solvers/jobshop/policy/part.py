"""The part of a shop that is looked at for one decision, so that a decision costs no more in a larger shop."""

from ....kernels import Ints, Record, kernel, zeros
from .conflicts import Progress

WINDOW = 4  # the operations of each job that the network reads. The later ones count in tails and loads
_FROM_A_QUEUE = 6  # jobs, at most, so that the part of a large shop reaches many machines


class Part(Record):
    """Some unfinished jobs, the rivals first, each with its next `steps` operations."""

    jobs: int
    machines: int
    most_jobs: int
    most_operations: int
    count: int = 0
    steps: int = 0
    job: Ints = zeros("most_jobs")
    visit: int = 0
    job_visit: Ints = zeros("jobs")  # the last that took it
    machine_visit: Ints = zeros("machines")  # the last that took jobs from its queue


@kernel
def gather(part: Part, progress: Progress) -> None:
    """All the jobs if they fit. Otherwise, those that wait where the jobs taken so far will go next."""
    part.visit += 1
    part.count = 0
    for job in progress.rival_job[: progress.rivals]:
        _take(part, job)
    if part.jobs <= part.most_jobs:
        for job in range(part.jobs):
            if progress.next_operation[job] < progress.first_operation[job + 1]:
                _take(part, job)
    else:
        index = 0
        while index < part.count < part.most_jobs:
            _take_neighbours(part, progress, part.job[index])
            index += 1
    part.steps = max(part.most_operations // part.count, WINDOW)


@kernel
def _take_neighbours(part: Part, progress: Progress, job: int) -> None:
    first = progress.next_operation[job]
    stop = min(first + WINDOW, progress.first_operation[job + 1])
    for machine in progress.machine[progress.first_option[first] : progress.first_option[stop]]:
        if part.machine_visit[machine] != part.visit:
            part.machine_visit[machine], start = part.visit, progress.queue_start[machine]
            for other in progress.queued_job[start : min(start + _FROM_A_QUEUE, progress.queue_end[machine])]:
                _take(part, other)


@kernel
def _take(part: Part, job: int) -> None:
    if part.job_visit[job] != part.visit and part.count < part.most_jobs:
        part.job_visit[job], part.job[part.count] = part.visit, job
        part.count += 1
