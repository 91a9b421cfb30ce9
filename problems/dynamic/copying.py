"""Copying what is known of a floor: to another on the same tables, or to one on tables of its own."""

from ...kernels import inlined, kernel
from ...kernels.arrays import copy_into, fill
from .floor import NOBODY, ROUTING, Floor, is_present
from .room import copy_job, size_of


@kernel
def copy_present(real: Floor, copy: Floor) -> None:
    """For a floor on the same tables. It gets nothing of the future, and its totals start at 0."""
    _copy_machines(real, copy)
    copy.arrived = copy.last_arrival = real.arrived
    copy_into(copy.first, real.first)
    for place in range(real.present_count):
        job = copy.present[place] = real.present[place]
        operation = copy.operation[job] = real.operation[job]
        copy.place[job], copy.joined[job], copy.behind[job] = place, real.joined[job], real.behind[job]
        copy.option[operation], copy.start[operation] = real.option[operation], real.start[operation]


@inlined
def copy_next_events(real: Floor, copy: Floor) -> None:
    copy_into(copy.ends, real.ends)
    copy_into(copy.changes, real.changes)
    copy_into(copy.breakdown, real.breakdown)


@inlined
def _copy_machines(real: Floor, copy: Floor) -> None:
    """With the clock, the decision, and what has been seen."""
    copy.now, copy.decision, copy.subject, copy.started = real.now, real.decision, real.subject, 0
    copy.present_count, copy.busy = real.present_count, real.busy
    copy.seen_jobs, copy.seen_operations = real.seen_jobs, real.seen_operations
    copy.seen_work, copy.seen_weight = real.seen_work, real.seen_weight
    copy.timed, copy.overrun, copy.overrun_squares = real.timed, real.overrun, real.overrun_squares
    copy.repairs, copy.repair_time = real.repairs, real.repair_time
    fill(copy.totals, 0.0)
    for machine in range(len(real.running)):
        copy.queue_length[machine], copy.queue_work[machine] = real.queue_length[machine], real.queue_work[machine]
        copy.running[machine], copy.planned_end[machine] = real.running[machine], real.planned_end[machine]
        copy.is_down[machine], copy.down_since[machine] = real.is_down[machine], real.down_since[machine]
        copy.suspended[machine] = real.suspended[machine]


@inlined
def _oldest(real: Floor, first_kept: int) -> int:
    for place in range(real.present_count):
        first_kept = min(first_kept, real.present[place])
    return first_kept


@kernel
def room_to_condense(real: Floor, first_kept: int) -> tuple[int, int, int]:
    """The jobs, operations and options that `condense` writes."""
    jobs = operations = options = 0
    for job in range(_oldest(real, first_kept), real.arrived):
        if job >= first_kept or is_present(real, job):
            size = size_of(real.tables, job)
            jobs, operations, options = jobs + 1, operations + size[0], options + size[1]
    return jobs, operations, options


@kernel
def condense(real: Floor, copy: Floor, first_kept: int) -> None:
    """`copy_present` for a floor on tables of its own, which must have room.

    Those get the jobs in the shop, and any others that have arrived from `first_kept` on. The jobs keep their order,
    and are numbered from 0 again.
    """
    _copy_machines(real, copy)
    number = 0
    for job in range(_oldest(real, first_kept), real.arrived):
        if job >= first_kept or is_present(real, job):
            copy_job(real.tables, job, copy.tables, number)
            if is_present(real, job):
                _copy_progress(real, job, copy, number)
            number += 1
    copy.arrived = copy.last_arrival = number
    for queue in range(len(real.first)):
        job = real.first[queue]
        copy.first[queue] = renumbered(real, copy, job)
        while job != NOBODY:
            copy.behind[renumbered(real, copy, job)] = renumbered(real, copy, real.behind[job])
            job = real.behind[job]
    for machine in range(len(real.running)):
        copy.running[machine] = renumbered(real, copy, real.running[machine])
    if real.decision == ROUTING:
        copy.subject = renumbered(real, copy, real.subject)


@inlined
def _copy_progress(real: Floor, job: int, copy: Floor, number: int) -> None:
    operation = real.operation[job]
    copied = copy.operation[number] = copy.tables.first_operation[number] + operation - real.tables.first_operation[job]
    copy.present[real.place[job]], copy.place[number], copy.joined[number] = number, real.place[job], real.joined[job]
    copy.option[copied] = renumbered_option(real, copy, job, real.option[operation])
    copy.start[copied] = real.start[operation]


@kernel
def renumbered(real: Floor, copy: Floor, job: int) -> int:
    """The number that `condense` has given to a job in the shop."""
    return NOBODY if job == NOBODY else copy.present[real.place[job]]


@inlined
def renumbered_option(real: Floor, copy: Floor, job: int, option: int) -> int:
    """The same for an option of the job's present operation."""
    first = copy.tables.first_option[copy.operation[renumbered(real, copy, job)]]
    return first + option - real.tables.first_option[real.operation[job]]
