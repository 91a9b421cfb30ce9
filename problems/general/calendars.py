"""Fitting work into the times at which a machine is open.

A machine's *open time* is a clock that stops while it is closed. Setups and operations take open time, so fitting one
is a sum on that clock. Shifts repeat, so a reading takes a division and two binary searches, however far ahead it is.
"""

import math
from typing import Any

import numpy as np

from ...kernels import Index, Ints, Reals, Record, inlined, kernel
from .hours import hours, rounding
from .instance import GeneralInstance, bounds

_LAST_DIGITS = 4e-15  # of a time: what sums may have added to it


class Calendars(Record):
    """*Shift time* is open time as it would be without the breaks."""

    resumable: int
    rounding: float
    ever_close: int  # whether any machine does
    period: Reals  # [machine] 0 if it has no shifts
    per_period: Reals  # [machine] its open time
    first_shift: Ints  # [machine + 1]
    shift_start: Reals  # [shift]
    shift_end: Reals
    shift_time: Reals  # at its start, in the first period
    first_break: Ints  # [machine + 1]
    break_start: Reals  # [break]
    break_end: Reals
    break_time: Reals  # the open time during it
    break_loss: Reals  # the shift time that it and the earlier breaks take


def calendars(instance: GeneralInstance) -> Calendars:
    each = hours(instance)
    shifts = np.array([shift for own in each for shift in own.shifts], np.float64).reshape(-1, 2).T.copy()
    breaks = np.array([pause for own in each for pause in own.breaks], np.float64).reshape(-1, 2).T.copy()
    built = Calendars(
        resumable=instance.resumable,
        rounding=rounding(instance),
        ever_close=bool(shifts.size or breaks.size),
        period=np.array([own.period for own in each]),
        per_period=np.zeros(instance.machines),
        first_shift=bounds([len(own.shifts) for own in each]),
        shift_start=shifts[0],
        shift_end=shifts[1],
        shift_time=np.zeros(shifts.shape[1]),
        first_break=bounds([len(own.breaks) for own in each]),
        break_start=breaks[0],
        break_end=breaks[1],
        break_time=np.zeros(breaks.shape[1]),
        break_loss=np.zeros(breaks.shape[1]),
    )
    _add_up(built)
    return built


@kernel
def _add_up(calendars: Calendars) -> None:
    for machine in range(len(calendars.period)):
        for shift in range(calendars.first_shift[machine], calendars.first_shift[machine + 1]):
            calendars.shift_time[shift] = calendars.per_period[machine]
            calendars.per_period[machine] += calendars.shift_end[shift] - calendars.shift_start[shift]
        loss = 0.0
        for pause in range(calendars.first_break[machine], calendars.first_break[machine + 1]):
            before = _shift_time(calendars, machine, calendars.break_start[pause])
            calendars.break_time[pause] = before - loss
            loss += _shift_time(calendars, machine, calendars.break_end[pause]) - before
            calendars.break_loss[pause] = loss


@inlined
def _last_reached(values: Reals, first: int, stop: Any, value: float) -> int:
    """The last index of that rising stretch whose value is at most this one, or else `first - 1`."""
    while first < stop:
        middle = (first + stop) // 2
        first, stop = (middle + 1, stop) if values[np.uint64(middle)] <= value else (first, middle)
    return first - 1


@inlined
def _shift_time(calendars: Calendars, machine: Index, time: float) -> float:
    period, first = calendars.period[machine], calendars.first_shift[machine]
    if period == 0:
        return time
    laps = np.floor((time - calendars.shift_start[first]) / period)
    time -= laps * period
    shift = _last_reached(calendars.shift_start, first + 1, calendars.first_shift[machine + 1], time)
    within = min(time, calendars.shift_end[shift]) - calendars.shift_start[shift]
    return laps * calendars.per_period[machine] + calendars.shift_time[shift] + within


@kernel
def open_time(calendars: Calendars, machine: Index, time: float) -> float:
    """The reading of the machine's clock. Only differences mean anything, since it need not read 0 at time 0."""
    first = calendars.first_break[machine]
    pause = _last_reached(calendars.break_start, first, calendars.first_break[machine + 1], time)
    if pause < first:
        return _shift_time(calendars, machine, time)
    if time < calendars.break_end[pause]:
        return calendars.break_time[pause]
    return _shift_time(calendars, machine, time) - calendars.break_loss[pause]


@inlined
def _noise(calendars: Calendars, time: float) -> float:
    return calendars.rounding + _LAST_DIGITS * abs(time)


@kernel
def _moment(calendars: Calendars, machine: int, reading: float, side: int) -> tuple[float, float, float]:
    """When the machine's clock has that reading, and when that open stretch begins and ends.

    The clock stands still between two stretches. A `side` of 1 then takes the later stretch, and -1 the earlier.
    """
    nudge, opens, closes = side * _noise(calendars, reading), -math.inf, math.inf
    first, stop = calendars.first_break[machine], calendars.first_break[machine + 1]
    pause = _last_reached(calendars.break_time, first, stop, reading + nudge)
    if pause >= first:
        reading, opens = reading + calendars.break_loss[pause], calendars.break_end[pause]
    if pause + 1 < stop:
        closes = calendars.break_start[pause + 1]
    time, period = reading, calendars.period[machine]
    if period:
        laps = np.floor((reading + nudge) / calendars.per_period[machine])
        reading -= laps * calendars.per_period[machine]
        first, stop = calendars.first_shift[machine], calendars.first_shift[machine + 1]
        shift = _last_reached(calendars.shift_time, first + 1, stop, reading + nudge)
        begins = laps * period + calendars.shift_start[shift]
        time = begins + (reading - calendars.shift_time[shift])
        opens, closes = max(opens, begins), min(closes, laps * period + calendars.shift_end[shift])
    return min(max(time, opens), closes), opens, closes


@inlined
def fit(
    calendars: Calendars, machine: int, ready: float, free: float, closes: float, setup: float, time: float
) -> tuple[float, float, float]:
    """The earliest start and end of an operation, and when the machine next closes.

    The part and the worker are there at `ready`. The machine is `free` for the setup, and then open until `closes`.
    """
    start = max(ready, free + setup)
    if start + time <= closes:
        return start, start + time, closes
    return _fit_across(calendars, machine, ready, free, setup, time)


@kernel
def _fit_across(
    calendars: Calendars, machine: int, ready: float, free: float, setup: float, time: float
) -> tuple[float, float, float]:
    reading = max(open_time(calendars, machine, ready), open_time(calendars, machine, free) + setup)
    while True:
        start, _, closes = _moment(calendars, machine, reading, 1)
        start = max(start, ready, free)
        if start + time <= closes + _noise(calendars, closes):
            return start, start + time, closes
        if calendars.resumable:
            end, _, closes = _moment(calendars, machine, reading + time, -1)
            return start, end, closes
        reading = max(open_time(calendars, machine, closes), reading + _noise(calendars, reading))


@kernel
def fit_back(
    calendars: Calendars, machine: int, due: float, needed: float, setup: float, time: float
) -> tuple[float, float]:
    """The mirror of `fit`: the latest start of an operation, and since when the machine is then open.

    It must end by `due`, and leave room for a setup that ends when the machine is `needed`.
    """
    reading = min(open_time(calendars, machine, due), open_time(calendars, machine, needed) - setup)
    while True:
        end, opens, _ = _moment(calendars, machine, reading, -1)
        if end - time >= opens - _noise(calendars, opens):
            return end - time, opens
        if calendars.resumable:
            start, opens, _ = _moment(calendars, machine, reading - time, 1)
            return start, opens
        reading = min(open_time(calendars, machine, opens), reading - _noise(calendars, reading))


@kernel
def open_stretch(calendars: Calendars, machine: int, time: float) -> tuple[float, float]:
    """When the machine is next open, from that time on, and when it then closes."""
    start, _, closes = _moment(calendars, machine, open_time(calendars, machine, time), 1)
    return start, closes


@kernel
def time_before(calendars: Calendars, machine: int, time: float, span: float) -> float:
    """The latest time from which the machine is open for that span before the given time."""
    return _moment(calendars, machine, open_time(calendars, machine, time) - span, 1)[0]
