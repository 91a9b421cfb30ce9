"""The event simulator: it carries out a decision on a floor, and lets time pass until the next one."""

import math

from ...kernels import inlined, kernel
from .floor import NOBODY, OVER, ROUTING, SEQUENCING, Floor, expect_breakdown, join, leave, time_worked
from .tables import charge, is_measured, true_end


@kernel
def go_on(floor: Floor) -> None:
    """To the next decision that has a choice, or to the end. At one instant the jobs are routed first, by number."""
    tables, machines = floor.tables, len(floor.running)
    while True:
        while floor.first[machines] != NOBODY:
            job = floor.first[machines]
            option = tables.first_option[floor.operation[job]]
            if tables.first_option[floor.operation[job] + 1] > option + 1:
                floor.decision, floor.subject = ROUTING, job
                return
            route(floor, job, option)
        for machine in range(machines):
            if (floor.queue_length[machine] > 0) & (floor.running[machine] == NOBODY) & (not floor.is_down[machine]):
                if floor.queue_length[machine] > 1:
                    floor.decision, floor.subject = SEQUENCING, machine
                    return
                start(floor, machine, floor.first[machine])
        if floor.is_still or (floor.present_count == 0 and floor.arrived >= floor.last_arrival):
            floor.decision = OVER
            return
        _next_instant(floor)


@kernel
def carry_out(floor: Floor, job: int, option: int) -> None:
    """Route the job to the option's machine, or start it where it is queuing, and go on."""
    if floor.decision == ROUTING:
        route(floor, job, option)
    else:
        start(floor, floor.subject, job)
    go_on(floor)


@inlined
def route(floor: Floor, job: int, option: int) -> None:
    """The job must be the first of those that wait to be routed."""
    floor.first[len(floor.running)] = floor.behind[job]
    enqueue(floor, job, option)


@inlined
def enqueue(floor: Floor, job: int, option: int) -> None:
    machine = floor.tables.machine[option]
    join(floor, machine, job)
    floor.option[floor.operation[job]], floor.joined[job] = option, floor.now
    floor.queue_length[machine] += 1
    floor.queue_work[machine] += floor.tables.time[option]


@inlined
def start(floor: Floor, machine: int, job: int) -> None:
    operation = floor.operation[job]
    option = floor.option[operation]
    leave(floor, machine, job)
    floor.running[machine], floor.suspended[machine] = job, 0.0
    floor.ends[machine] = floor.planned_end[machine] = floor.now + floor.tables.time[option]
    if floor.is_true:
        floor.ends[machine] = true_end(floor.tables, operation, option, floor.now, floor.breakdown[machine])
    floor.order[floor.started], floor.start[operation] = operation, floor.now
    floor.started += 1


@inlined
def _next_instant(floor: Floor) -> None:
    """Let all the events of the next instant happen."""
    tables = floor.tables
    now = tables.release[floor.arrived] if floor.arrived < floor.last_arrival else math.inf
    for machine in range(len(floor.running)):
        now = _sooner(now, _sooner(floor.ends[machine], floor.changes[machine]))
    pass_time(floor, now)
    for machine in range(len(floor.running)):
        if floor.ends[machine] <= now:
            end_operation(floor, machine)
        while floor.changes[machine] <= now:
            _change(floor, machine)
    while floor.arrived < floor.last_arrival and tables.release[floor.arrived] <= now:
        arrive(floor, floor.arrived)


@inlined
def pass_time(floor: Floor, now: float) -> None:
    working = 0
    for machine in range(len(floor.running)):
        working += (floor.running[machine] != NOBODY) & (not floor.is_down[machine])
    floor.busy += working * (now - floor.now)
    if floor.stretch:
        floor.idleness += (len(floor.running) - working) * (_weighted(floor, now) - _weighted(floor, floor.now))
    floor.now = now


@inlined
def _sooner(first: float, second: float) -> float:
    """One instruction, where `min` also looks for NaN."""
    return first if first < second else second


@inlined
def _weighted(floor: Floor, time: float) -> float:
    """The time since the forecast's origin, with later moments counting less and less."""
    return floor.soon * (time - floor.origin) / (floor.soon + time - floor.origin)


@inlined
def arrive(floor: Floor, job: int) -> None:
    tables, operation = floor.tables, floor.tables.first_operation[job]
    floor.present[floor.present_count], floor.place[job] = job, floor.present_count
    floor.present_count += 1
    floor.arrived += 1
    floor.surprises += 1
    floor.seen_jobs += 1
    floor.seen_operations += tables.first_operation[job + 1] - operation
    floor.seen_work += tables.least_time[operation] + tables.work_after[operation]
    floor.seen_weight += tables.weight[job]
    _make_ready(floor, job, operation, 0)


@inlined
def _make_ready(floor: Floor, job: int, operation: int, rerouted: int) -> None:
    floor.operation[job], floor.rerouted[operation] = operation, rerouted
    join(floor, len(floor.running), job)


@inlined
def end_operation(floor: Floor, machine: int) -> None:
    tables, job = floor.tables, floor.running[machine]
    _note_factor(floor, machine, tables.time[floor.option[floor.operation[job]]])
    floor.running[machine], floor.ends[machine] = NOBODY, math.inf
    if floor.operation[job] + 1 < tables.first_operation[job + 1]:
        _make_ready(floor, job, floor.operation[job] + 1, 0)
        return
    floor.present_count -= 1
    last = floor.present[floor.present_count]
    floor.present[floor.place[job]], floor.place[last] = last, floor.place[job]
    if floor.stretch:
        charge(tables, floor.totals, job, floor.origin + floor.stretch * (floor.now - floor.origin))
    elif is_measured(tables, job):
        charge(tables, floor.totals, job, floor.now)


@inlined
def _note_factor(floor: Floor, machine: int, planned: float) -> None:
    if planned > 0:
        overrun = time_worked(floor, machine) / planned - 1
        floor.timed += 1
        floor.overrun += overrun
        floor.overrun_squares += overrun * overrun


@kernel
def _change(floor: Floor, machine: int) -> None:
    if floor.is_down[machine]:
        repair(floor, machine)
        expect_breakdown(floor, machine, floor.breakdown[machine] + 1)
    else:
        break_down(floor, machine)
        floor.changes[machine] = floor.tables.down_until[floor.breakdown[machine]]


@inlined
def break_down(floor: Floor, machine: int) -> None:
    floor.surprises += 1
    floor.is_down[machine], floor.down_since[machine] = True, floor.now
    _route_again(floor, machine)


@inlined
def repair(floor: Floor, machine: int) -> None:
    floor.surprises += 1
    floor.is_down[machine] = False
    floor.repairs += 1
    floor.repair_time += floor.now - floor.down_since[machine]
    floor.suspended[machine] += floor.now - floor.down_since[machine]


@inlined
def _route_again(floor: Floor, machine: int) -> None:
    """Those in its queue that have another machine."""
    job = floor.first[machine]
    while job != NOBODY:
        operation, behind = floor.operation[job], floor.behind[job]
        if floor.tables.first_option[operation + 1] - floor.tables.first_option[operation] > 1:
            leave(floor, machine, job)
            _make_ready(floor, job, operation, floor.breakdown[machine] + 1)
        job = behind
