"""A machine's open time in CP-SAT, as a function of the clock's. Its size does not depend on the horizon."""

from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from ...problems.general.hours import Hours


class OpenTime:
    """For how long a machine has been open since time 0. All times are in the model's units."""

    def __init__(self, model: cp_model.CpModel, hours: Hours, whole: Callable[[float], int], horizon: int) -> None:
        self._model, self._horizon, self._period = model, horizon, whole(hours.period)
        self._shifts = [(whole(start), whole(end)) for start, end in hours.shifts]
        if self._shifts and self._shifts[-1][1] > self._period:
            start, end = self._shifts.pop()
            self._shifts += [(start, self._period), (0, end - self._period)]
        self._per_period = sum(end - start for start, end in self._shifts)
        breaks = ((self._in_shifts(whole(start)), self._in_shifts(whole(end))) for start, end in hours.breaks)
        self._breaks = [(start, end) for start, end in breaks if start < min(end, self._in_shifts(horizon))]
        self._readings: dict[int, Any] = {}
        self.is_always_open = not self._period and not self._breaks

    def _in_shifts(self, time: int) -> int:
        if not self._period:
            return time
        laps, time = divmod(time, self._period)
        return laps * self._per_period + sum(min(max(time, start), end) - start for start, end in self._shifts)

    def at(self, time: cp_model.IntVar) -> Any:
        if self.is_always_open:
            return time
        if time.index not in self._readings:
            reading = self._variable(self._horizon, self._shift_time(time)) if self._period else time
            if self._breaks:
                reading = self._variable(self._horizon, reading - self._within(reading, self._breaks))
            self._readings[time.index] = reading
        return self._readings[time.index]

    def _shift_time(self, time: Any) -> Any:
        model = self._model
        laps, rest = model.new_int_var(0, self._horizon // self._period, ""), model.new_int_var(0, self._period - 1, "")
        model.add(time == laps * self._period + rest)
        return laps * self._per_period + self._within(rest, self._shifts)

    def _within(self, time: Any, stretches: list[tuple[int, int]]) -> Any:
        """How much of the stretches has passed by then."""
        parts = []
        for start, end in stretches:
            reached, part = self._model.new_int_var(0, end, ""), self._model.new_int_var(0, end - start, "")
            self._model.add_min_equality(reached, [time, end])
            self._model.add_max_equality(part, [reached - start, 0])
            parts.append(part)
        return sum(parts)

    def _variable(self, most: int, value: Any) -> Any:
        variable = self._model.new_int_var(0, most, "")
        self._model.add(variable == value)
        return variable
