"""The time of each row of a price table, in every order of day and month that its dates allow."""

import re
from collections import defaultdict
from datetime import date, datetime, timedelta
from typing import NamedTuple

from ...errors import InputError
from .clock_changes import clock_changes
from .dates import Clock, Date, find_date, read_clock
from .table import Table

_PERIOD = re.compile(
    r"(?:[a-z]+ ?)?(\d{1,3})(?:\.0+)? ?([ab*]|h|uhr)?(?: ?[-\u2013] ?(?:\d{1,2})[ab]?)?", re.IGNORECASE
)
_TIME_NAME = re.compile(
    r"hour|stunde|heure|hora|\bora\b|period|time|zeit|\bhe\b|interval|\buur|godz|tunti", re.IGNORECASE
)


class Reading(NamedTuple):
    times: list[datetime]  # [row] on the clock; or in UTC, if the file gives offsets
    offsets: list[int] | None  # [row] minutes ahead of UTC


def read_stamps(table: Table, date_order: str | None) -> tuple[dict[str, Reading], set[int]]:
    """A reading for each order that makes every date a real one, and the columns that the times come from."""
    first = table.rows[0]
    dated = [index for index in range(len(first)) if find_date(first, index)]
    column = next((index for index in dated if "utc" in table.header[index].lower()), dated[0])
    dates = []
    for row, cells in enumerate(table.rows):
        if (found := find_date(cells, column)) is None:
            raise table.error(row, f"{cells[column]!r} is not a date")
        dates.append(found)
    date_columns = {*dated, *range(column, column + dates[0].cells)}
    readings, failures = {}, []
    for order in (
        [date_order] if date_order else ["dmy", "mdy"] if any(each.order is None for each in dates) else ["dmy"]
    ):
        try:
            days = [_day(table, row, each, order) for row, each in enumerate(dates)]
        except InputError as error:
            failures.append(error)
            continue
        used = set(date_columns)
        clocks = _clocks(table, dates, days, used)
        offsets = [clock.offset for clock in clocks if clock.offset is not None]
        has_offsets = len(offsets) == len(clocks) and _is_steady(offsets)
        times = [
            datetime.combine(day, datetime.min.time())
            + timedelta(minutes=clock.minutes - (clock.offset or 0) * has_offsets)
            for day, clock in zip(days, clocks, strict=True)
        ]
        readings[order] = Reading(times, offsets if has_offsets else None)
    if not readings:
        raise failures[0]
    return readings, used


def _is_steady(offsets: list[int]) -> bool:
    """In `01:00-02:00`, what looks like an offset is the end of a range; it changes from row to row."""
    return max(offsets) - min(offsets) <= 60


def _day(table: Table, row: int, found: Date, order: str) -> date:
    day, month = (found.second, found.first) if (found.order or order) == "mdy" else (found.first, found.second)
    try:
        return date(found.year, month, day)
    except ValueError:
        raise table.error(row, f"there is no day {day} in month {month} of {found.year}") from None


def _clocks(table: Table, dates: list[Date], days: list[date], used: set[int]) -> list[Clock]:
    """From the date's own cell if that tells the rows apart, else from a column that does, which is then `used`."""
    own = [read_clock(each.rest) or (Clock(0, None) if not each.rest else None) for each in dates]
    if any(clock and clock.minutes for clock in own):
        return _complete(table, own, [each.rest for each in dates])
    others = sorted(set(range(len(table.header))) - used, key=lambda index: not _TIME_NAME.search(table.header[index]))
    candidates = [(-1, [each.rest.strip(" ,T_-") for each in dates])] + [
        (index, table.column(index)) for index in others
    ]
    for index, cells in candidates:
        clocks = [
            read_clock(cell)
            if ":" in cell or index < 0 or (_TIME_NAME.search(table.header[index]) and "h" in cell)
            else None
            for cell in cells
        ]
        if len(set(clocks)) > 2 and clocks.count(None) < len(cells) / 2:
            used.add(index)
            return _from_endings(_complete(table, clocks, cells))
        periods = [_PERIOD.fullmatch(cell) for cell in cells]
        if all(periods) and (numbered := _from_periods([int(each[1]) for each in periods if each], days)):
            used.add(index)
            return numbered
    raise table.error(0, "has a date but no time of day; a column of times, hours or periods is needed")


def _complete(table: Table, clocks: list[Clock | None], cells: list[str]) -> list[Clock]:
    if None in clocks:
        raise table.error(clocks.index(None), f"{cells[clocks.index(None)].strip()!r} is not a time of day")
    return [clock for clock in clocks if clock]


def _from_endings(clocks: list[Clock]) -> list[Clock]:
    """Times that run up to 24:00 and not from 00:00 are the ends of their periods."""
    minutes = [clock.minutes for clock in clocks]
    step = min(minutes) if max(minutes) == 1440 else 0
    return [Clock(clock.minutes - step, clock.offset) for clock in clocks]


def _from_periods(numbers: list[int], days: list[date]) -> list[Clock] | None:
    """Hours, half hours or quarters, numbered within their day from 0 or 1. None if the numbers are not that."""
    by_day = defaultdict(list)
    for day, number in zip(days, numbers, strict=True):
        by_day[day].append(number)
    first, most = min(numbers), max(numbers)
    per_hour = next((count for count in (1, 2, 4, 12) if most <= 25 * count), None)
    distinct = sum(len(set(each)) for each in by_day.values())
    if first > 1 or per_hour is None or distinct < 0.9 * len(numbers) or len(set(numbers)) < 0.9 * (most - first + 1):
        return None
    # On the day of a clock change, numbers that simply count on have to be brought back to the clock.
    turns = {}
    for day, each in by_day.items():
        surplus = (len(each) - 24 * per_hour) / per_hour
        if abs(surplus) == 1 and sorted(each) == list(range(first, first + len(each))):
            turns[day] = next(
                ((hour + (surplus > 0), surplus) for hour, repeats in clock_changes(day) if repeats == (surplus > 0)),
                (0, 0),
            )
    clocks = []
    for day, number in zip(days, numbers, strict=True):
        hours, (after, surplus) = (number - first) / per_hour, turns.get(day, (0, 0))
        clocks.append(Clock(round(60 * (hours - surplus * (hours >= after)), 6), None))
    return clocks
