"""The durations and the dates in a book's cells, all brought to one unit."""

import datetime
import re
from collections.abc import Callable
from functools import cached_property, lru_cache

from ..errors import InputError
from ..files.dates import SERIAL_EPOCH, moments_in, one_moment
from ..files.spelling import neat
from ..timescale import SECONDS, UNIT_FLAG, UNIT_NAMES, Timescale
from .grid import Cell, Sheet, as_label
from .headings import unit_of
from .numbers import Numbers, is_number

_CLOCK = re.compile(r"(?:(\d{1,4}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?")
_AMOUNT = re.compile(r"(\d{1,9}(?:[.,]\d{1,2})?) ?([a-z]{1,7})\.? ?")  # as in "1.5 h" and "1h 30min"
_NEEDS_ORIGIN = f"say when time 0 is with --origin DATE_TIME, and what a plain number means with {UNIT_FLAG}"


def seconds_in(cell: Cell) -> float | None:
    """Of a duration that shows its own unit, as 1:30 and "90 min" do."""
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds(), 2)
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    if match := _CLOCK.fullmatch(cell):
        return sum(float(part or 0) * each for part, each in zip(match.groups(), (86_400, 3600, 60, 1), strict=True))
    text = cell.casefold().removeprefix("pt")
    amounts = [(float(number.replace(",", ".")), unit_of(word)) for number, word in _AMOUNT.findall(text)]
    if not amounts or _AMOUNT.sub("", text) or not all(unit for _, unit in amounts):
        return None
    return sum(number * SECONDS[unit] for number, unit in amounts if unit)


def is_time(cell: Cell) -> bool:
    return is_number(cell) or seconds_in(cell) is not None


def is_clock(cell: Cell) -> bool:
    """Whether it could be a time of day."""
    return isinstance(cell, datetime.time) or (isinstance(cell, str) and _CLOCK.fullmatch(cell) is not None)


class Times:
    """The unit is the one that the user gives, or else the one that the headings give, or else the minute."""

    def __init__(
        self, sheets: list[Sheet], origin: datetime.datetime | None, unit: str | None, date_order: str | None
    ) -> None:
        self.origin, self.unit, self._sheets, self._given_order = origin, unit, sheets, date_order
        self._is_given = unit is not None
        self._stated = ""  # the heading that has given the unit
        self._spelled = ""  # or else the first cell that showed its own, for which we have taken the minute
        self._plain = ""  # the first column of plain numbers that gives no unit
        self.notes: dict[str, None] = {}
        self.doubts: dict[str, None] = {}

    def reader(self, numbers: Numbers, heading: Cell, unit: str | None, is_moment: bool) -> Callable[[Cell], float]:
        """For the cells of one column, whose heading may state a unit."""
        factor = self._factor(heading, unit) if unit else 1

        @lru_cache(maxsize=None, typed=True)
        def read(cell: Cell) -> float:
            if type(cell) not in (int, float) and not (isinstance(cell, str) and cell.isdecimal()):
                if (seconds := seconds_in(cell)) is not None:
                    self._require_one_meaning(cell, heading, unit, is_moment)
                    return self.in_units(seconds, cell)
                if moments_in(cell):
                    return self._time_of_date(cell, heading, is_moment)
            value = numbers.value(cell)
            if value and not unit:
                self._plain = self._plain or f"{as_label(heading)!r} has the plain number {as_label(cell)}"
                self._require_one_kind()
            if is_moment and self._could_be_a_date(value):
                self.doubts.setdefault(f"{heading!r} is read as plain numbers; write a date as 2031-03-14")
            return value if factor == 1 else round(value * factor, 9)

        return read

    def _could_be_a_date(self, value: float) -> bool:
        """As 20310314 could, or a spreadsheet's count of days that is near the origin's."""
        if value > 19e6:
            return bool(moments_in(as_label(value)))
        return self.origin is not None and -31 < value - (self.origin - SERIAL_EPOCH).days < 366

    def in_units(self, seconds: float, cell: Cell) -> float:
        """`cell` is what they come from, for a message."""
        if self.unit is None:
            self.unit, self._spelled = "min", as_label(cell)
            self._require_one_kind()
        return neat(seconds / SECONDS[self.unit])

    def _factor(self, heading: Cell, unit: str) -> float:
        stated = f"{as_label(heading)!r} is in {UNIT_NAMES[unit]}"
        if self.unit is None:
            self.unit, self._stated = unit, stated
        if unit != self.unit and not self._is_given:
            other = self._stated or f"{self._spelled} is counted in minutes"
            raise InputError(f"{other}, and {stated}; choose the unit to count in with {UNIT_FLAG}")
        return SECONDS[unit] / SECONDS[self.unit]

    def _require_one_kind(self) -> None:
        if self._spelled and self._plain:
            doubt = f"{self._plain}, which could be minutes or hours beside {self._spelled}"
            raise InputError(f"{doubt}; say which with {UNIT_FLAG}")

    def _require_one_meaning(self, cell: Cell, heading: Cell, unit: str | None, is_moment: bool) -> None:
        if not is_clock(cell):
            return
        names_minutes = unit in ("min", "s") or re.search(r"(?i)(?<!:)\bm+:ss", as_label(heading))
        if names_minutes and isinstance(cell, str) and cell.count(":") == 1:
            raise InputError(f"under this heading, {cell} could be h:mm or m:ss; write it as h:mm:ss")
        if is_moment and self.origin and self.origin.time() != datetime.time():
            raise InputError(f"{cell} could be a time of day, or the time since --origin; give its date too")

    def date_in(self, cell: Cell) -> datetime.datetime | None:
        if not (moments := moments_in(cell)):
            return None
        if self.origin is None:
            raise InputError(f"{cell} is a date; {_NEEDS_ORIGIN}")
        is_settled = len({*moments.values()}) == 1 and self._given_order is None
        if ":" not in as_label(cell):
            self.notes["a date without a time stands for the start of that day"] = None
        return one_moment(cell, moments, None if is_settled else self._order)

    def since_origin(self, moment: datetime.datetime) -> float:
        """An earlier moment is time 0."""
        return self.in_units(max((moment - (self.origin or moment)).total_seconds(), 0), "dates")

    def _time_of_date(self, cell: Cell, heading: Cell, is_moment: bool) -> float:
        if not is_moment:
            raise InputError(f"expected a duration, found the date {cell}")
        moment = self.date_in(cell) or datetime.datetime.max
        if self.origin and moment < self.origin:
            self.doubts.setdefault(f"{heading!r} has dates before the origin, which are read as time 0")
        return self.since_origin(moment)

    @cached_property
    def _order(self) -> str | None:
        """The one order of day and month that makes a date of every cell that looks like one."""
        if self._given_order:
            return self._given_order
        texts = {cell for sheet in self._sheets for row in sheet.rows for cell in row if isinstance(cell, str)}
        days = {match[0] for text in texts if (match := re.search(r"\b\d\d?([-/])\d\d?\1\d{2,4}\b", text))}
        orders = {"dmy", "mdy"}.intersection(*filter(None, map(moments_in, days)))
        return orders.pop() if len(orders) == 1 else None

    def timescale(self) -> Timescale | None:
        """Once every cell has been read."""
        if self.origin is None:
            return None
        if self.unit is None:
            raise InputError(f"--origin needs the unit of the times; give it with {UNIT_FLAG}")
        return Timescale(self.origin, self.unit)
