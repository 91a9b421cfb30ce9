"""Playing out a copy of the floor, by a rule or by a timetable."""

import math

from ...kernels import Ints, Reals, Record, inlined, kernel
from ...kernels.arrays import copy_into, fill
from ...problems.dynamic.events import carry_out
from ...problems.dynamic.floor import NOBODY, OVER, ROUTING, Floor, mean_time
from ...problems.dynamic.rules import Constants, load_factor, routing_value, sequencing_value

BY_TIMETABLE = -1  # in place of a rule
ANY_MACHINE = -1  # in place of an option: the one that the rules would take


class Timetable(Record):
    """A free machine takes the operation in its queue that is planned first. It never waits for another."""

    start: Reals  # [operation]
    option: Ints  # [operation]


@kernel
def take_step(floor: Floor, rule: int, timetable: Timetable, constants: Constants) -> None:
    if floor.decision == ROUTING:
        operation = floor.operation[floor.subject]
        option = timetable.option[operation] if rule == BY_TIMETABLE else ANY_MACHINE
        if option == ANY_MACHINE or floor.is_down[floor.tables.machine[option]]:
            option = _quickest_option(floor, operation)
        carry_out(floor, floor.subject, option)
        return
    job, load = floor.first[floor.subject], load_factor(floor, rule)
    best, least = job, math.inf
    while job != NOBODY:
        if rule == BY_TIMETABLE:
            value = timetable.start[floor.operation[job]]
        else:
            value = sequencing_value(floor, job, rule, constants, load)
        if value < least:
            best, least = job, value
        job = floor.behind[job]
    carry_out(floor, best, 0)


@inlined
def _quickest_option(floor: Floor, operation: int) -> int:
    best = floor.tables.first_option[operation]
    for option in range(best + 1, floor.tables.first_option[operation + 1]):
        if routing_value(floor, option) < routing_value(floor, best):
            best = option
    return best


@kernel
def play_out(floor: Floor, rule: int, timetable: Timetable, constants: Constants) -> None:
    while floor.decision != OVER:
        take_step(floor, rule, timetable, constants)


@kernel
def copy_floor(real: Floor, forecast: Floor, arrivals: int) -> None:
    """The forecast gets the present state, and so many arrivals. Unless it `is_true`, it gets nothing else to come."""
    forecast.now = forecast.origin = real.now
    forecast.decision, forecast.subject, forecast.busy, forecast.started = real.decision, real.subject, real.busy, 0
    forecast.arrived, forecast.last_arrival = real.arrived, min(real.arrived + arrivals, real.last_arrival)
    fill(forecast.totals, 0.0)
    forecast.idleness = 0.0
    _copy_jobs(real, forecast)
    _copy_machines(real, forecast)
    if forecast.is_true:
        copy_into(forecast.ends, real.ends)
        copy_into(forecast.changes, real.changes)
        copy_into(forecast.breakdown, real.breakdown)
    else:
        _guess_ends(real, forecast)


@inlined
def _copy_jobs(real: Floor, forecast: Floor) -> None:
    forecast.present_count = real.present_count
    for place in range(real.present_count):
        job = forecast.present[place] = real.present[place]
        operation = forecast.operation[job] = real.operation[job]
        forecast.place[job], forecast.joined[job], forecast.behind[job] = place, real.joined[job], real.behind[job]
        forecast.option[operation] = real.option[operation]


@inlined
def _copy_machines(real: Floor, forecast: Floor) -> None:
    copy_into(forecast.first, real.first)
    for machine in range(len(real.running)):
        forecast.queue_length[machine] = real.queue_length[machine]
        forecast.queue_work[machine] = real.queue_work[machine]
        forecast.running[machine], forecast.planned_end[machine] = real.running[machine], real.planned_end[machine]
        forecast.is_down[machine] = real.is_down[machine]


@inlined
def _guess_ends(real: Floor, forecast: Floor) -> None:
    """A repair has the mean time of those so far still to go. An operation has what is left of its planned time."""
    repair = real.repair_time / real.repairs if real.repairs else mean_time(real)
    for machine in range(len(real.running)):
        is_down = real.is_down[machine]
        forecast.changes[machine] = real.now + repair if is_down else math.inf
        stopped = real.down_since[machine] if is_down else real.now
        left = max(real.planned_end[machine] + real.suspended[machine] - stopped, 0.0)
        forecast.ends[machine] = real.now + repair * is_down + left if real.running[machine] != NOBODY else math.inf
