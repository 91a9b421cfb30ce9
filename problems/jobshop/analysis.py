"""What moves need to know about the kept schedule, and how they reorder it."""

from ...kernels import Flags, Genes, Ints, Rng, kernel, uniform
from ...kernels.arrays import copy_into, fill, sort_by
from .simulator import JobShopSimulator

JOB_DRAWS = 8  # the tries at finding a job that suits a move; set by hand

TIE = 1e-9


@kernel
def analyse(shop: JobShopSimulator) -> None:
    """Sort the kept sequence by start, and find each operation's machine predecessor and tail."""
    if shop.analysed:
        return
    shop.analysed = 1
    tables, kept = shop.tables, shop.kept
    sort_by(kept.sequence, kept.start, shop.spare)
    last = shop.machine_count
    fill(last, -1)
    for place in range(len(kept.sequence)):
        operation = kept.sequence[place]
        machine = machine_of(shop, operation)
        shop.place[operation], shop.previous[operation], last[machine] = place, last[machine], operation
    fill(shop.job_time, 0.0)
    fill(shop.machine_time, 0.0)
    for place in range(len(kept.sequence) - 1, -1, -1):
        operation = kept.sequence[place]
        job, machine = tables.job_of[operation], machine_of(shop, operation)
        after = max(shop.job_time[job] + tables.transfer[operation], shop.machine_time[machine])
        shop.tail[operation] = shop.job_time[job] = shop.machine_time[machine] = after + time_of(shop, operation)


@kernel
def machine_of(shop: JobShopSimulator, operation: int) -> int:
    return shop.tables.machine[shop.kept.option[operation]]


@kernel
def time_of(shop: JobShopSimulator, operation: int) -> float:
    return shop.tables.time[shop.kept.option[operation]]


@kernel
def end_of(shop: JobShopSimulator, operation: int) -> float:
    return shop.kept.start[operation] + time_of(shop, operation)


@kernel
def ready_time(shop: JobShopSimulator, operation: int) -> float:
    """When its job lets it start."""
    tables = shop.tables
    job = tables.job_of[operation]
    if operation == tables.first_operation[job]:
        return tables.release[job]
    return end_of(shop, operation - 1) + tables.transfer[operation - 1]


@kernel
def trace_path(shop: JobShopSimulator, job: int, rng: Rng) -> int:
    """Fill `path` with a chain of operations that holds up the job's end, and return its length."""
    tables = shop.tables
    operation, length = tables.first_operation[job + 1] - 1, 0
    while operation >= 0:
        shop.path[length] = operation
        length += 1
        start, previous = shop.kept.start[operation] - TIE, shop.previous[operation]
        by_job = operation > tables.first_operation[tables.job_of[operation]] and ready_time(shop, operation) >= start
        by_machine = previous >= 0 and end_of(shop, previous) >= start
        if by_machine and (not by_job or uniform(rng) < 0.5):
            operation = previous
        elif by_job:
            operation -= 1
        else:
            operation = -1
    return length


@kernel
def is_critical(shop: JobShopSimulator, operation: int, makespan: float) -> bool:
    return shop.kept.start[operation] + shop.tail[operation] >= makespan - TIE


@kernel
def is_public(shop: JobShopSimulator, operation: int, makespan: float) -> bool:
    """Whether every critical path runs through it: no other critical operation is under way when it starts."""
    start = shop.kept.start[operation]
    for other in shop.kept.sequence:
        if shop.kept.start[other] > start:
            break
        if other != operation and end_of(shop, other) > start and is_critical(shop, other, makespan):
            return False
    return True


@kernel
def carry(
    order: Genes,
    source: int,
    target: int,
    job_of: Ints,
    machine: Ints,
    option: Ints,
    jobs: Flags,
    machines: Flags,
    spare: Genes,
) -> None:
    """Carry the operation at `source` just past the one at `target`, in either direction.

    What must stay on its far side, by job or by machine, goes along, so no other order changes unless the
    move would close a cycle. `jobs` and `machines` are all False, before and after.
    """
    step = 1 if target > source else -1
    jobs[job_of[order[source]]], spare[0] = True, order[source]
    carried, place = 1, source
    for index in range(source + step, target + step, step):
        operation = order[index]
        if jobs[job_of[operation]] or machines[machine[option[operation]]]:
            jobs[job_of[operation]] = machines[machine[option[operation]]] = True
            spare[carried] = operation
            carried += 1
        else:
            order[place] = operation
            place += step
    for operation in spare[:carried]:
        jobs[job_of[operation]] = machines[machine[option[operation]]] = False
        order[place] = operation
        place += step


@kernel
def begin_move(shop: JobShopSimulator) -> None:
    """Write the kept sequence into the genes, where `place` then finds each operation."""
    analyse(shop)
    copy_into(shop.order, shop.kept.sequence)


@kernel
def move_past(shop: JobShopSimulator, source: int, target: int) -> None:
    tables = shop.tables
    if source != target:
        jobs, machines = shop.job_flag, shop.machine_flag
        carry(shop.order, source, target, tables.job_of, tables.machine, shop.kept.option, jobs, machines, shop.spare)


@kernel
def neighbour(shop: JobShopSimulator, sequence: Genes, place: int, step: int, machine: int) -> int:
    """The machine's first operation in `sequence` from `place` on, going by `step`; -1 if there is none."""
    while 0 <= place < len(sequence):
        if machine_of(shop, sequence[place]) == machine:
            return sequence[place]
        place += step
    return -1
