"""Playing out a copy of the floor, by a rule or by a timetable."""

import math

from ...kernels import Ints, Reals, Record, inlined, kernel
from ...problems.dynamic.copying import copy_next_events, copy_present
from ...problems.dynamic.events import carry_out
from ...problems.dynamic.floor import NOBODY, OVER, ROUTING, Floor, mean_time
from ...problems.dynamic.playing import play_by_rule, quickest_option
from ...problems.dynamic.rules import Constants

BY_TIMETABLE = -1  # in place of a rule
ANY_MACHINE = -1  # in place of an option: the one that the rules would take


class Timetable(Record):
    """A free machine takes the operation in its queue that is planned first. It never waits for another."""

    start: Reals  # [operation]
    option: Ints  # [operation]


@kernel
def follow_timetable(floor: Floor, timetable: Timetable) -> None:
    """For one decision."""
    if floor.decision == ROUTING:
        operation = floor.operation[floor.subject]
        option = timetable.option[operation]
        if option == ANY_MACHINE or floor.is_down[floor.tables.machine[option]]:
            option = quickest_option(floor, operation)
        carry_out(floor, floor.subject, option)
        return
    best = job = floor.first[floor.subject]
    while job != NOBODY:
        if timetable.start[floor.operation[job]] < timetable.start[floor.operation[best]]:
            best = job
        job = floor.behind[job]
    carry_out(floor, best, 0)


@kernel
def play_out(floor: Floor, rule: int, timetable: Timetable, constants: Constants) -> None:
    if rule != BY_TIMETABLE:
        play_by_rule(floor, rule, constants)
    while floor.decision != OVER:
        follow_timetable(floor, timetable)


@kernel
def copy_floor(real: Floor, forecast: Floor, arrivals: int) -> None:
    """The forecast gets the present state, and so many arrivals. Unless it `is_true`, it gets nothing else to come."""
    copy_present(real, forecast)
    forecast.origin, forecast.idleness = real.now, 0.0
    forecast.last_arrival = min(real.arrived + arrivals, real.last_arrival)
    if forecast.is_true:
        copy_next_events(real, forecast)
    else:
        _guess_ends(real, forecast)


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
