"""The time of each row of a price table, in every order of day and month that its dates allow."""

import re
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError
from ..files.dates import Clock, Date, find_date, read_clock
from .clock_changes import clock_changes
from .markets import Market, columns_like
from .table import Table
from .times_of_day import DAY, names_end, names_start, names_time, periods_per_hour

_PERIOD = re.compile(
    r"(?:[a-z]+ ?)?(\d{1,3})(?:\.0+)? ?([ab*]|h|uhr)?(?: ?[-\u2013] ?(?:\d{1,2})[ab]?)?", re.IGNORECASE
)
_NEARLY_ALL = 0.9
_UTC_NAME = re.compile(r"utc(?! ?[-+])", re.IGNORECASE)


class Reading(NamedTuple):
    times: list[datetime]  # [row] on the clock; or in UTC, if the file gives offsets
    offsets: list[int] | None  # [row] minutes ahead of UTC
    repeats: list[bool]  # [row] known to lie in the second of two equal hours
    are_ends: bool  # of their intervals
    is_utc: bool


def read_stamps(table: Table, date_order: str | None, market: Market) -> tuple[dict[str, Reading], set[int]]:
    """A reading for each order that makes every date a real one, and the columns that the times come from."""
    dated = _date_columns(table)
    column = _stamp_column(table, dated)
    dates = table.complete([find_date(cells, column) for cells in table.rows], table.column(column), "a date")
    date_columns = {*dated, *range(column, column + dates[0].cells)}
    marked = _marked_as_repeats(table, market)
    orders = ["dmy", "mdy"] if any(each.order is None for each in dates) else ["dmy"]
    if date_order:
        orders = [date_order]
    readings, failures = {}, []
    for order in orders:
        try:
            days = [_day(table, row, each, order) for row, each in enumerate(dates)]
        except InputError as error:
            failures.append(error)
            continue
        own = _own_clocks(table, dates)
        clocks, clock_columns = (own, []) if own else _clocks_apart(table, dates, days, date_columns, market)
        offsets = [clock.offset for clock in clocks if clock.offset is not None]
        has_offsets = len(offsets) == len(clocks) and _is_steady(offsets)
        minutes = [clock.minutes - (clock.offset or 0) if has_offsets else clock.minutes for clock in clocks]
        times = [datetime.combine(day, time()) + timedelta(minutes=at) for day, at in zip(days, minutes, strict=True)]
        name = table.header[column]
        are_ends = bool(own) and (names_end(name) or _shortest_step(clocks) <= market.ending_up_to)
        is_utc = not any(offsets) if has_offsets else bool(_UTC_NAME.search(name))
        repeats = [clock.is_repeat or row in marked for row, clock in enumerate(clocks)]
        readings[order] = Reading(times, offsets if has_offsets else None, repeats, are_ends, is_utc)
    if not readings:
        raise failures[0]
    return readings, date_columns.union(clock_columns)


def _date_columns(table: Table) -> list[int]:
    if table.dated_by_title:
        return [len(table.header) - 1]
    found = [index for index in range(len(table.header)) if find_date(table.rows[0], index)]
    if not found:
        raise table.error(0, "has no date")
    return found


def _stamp_column(table: Table, dated: list[int]) -> int:
    """One in UTC; or one that is named as the start, where the first tells fewer rows apart; or the first."""
    in_utc = [index for index in dated if "utc" in table.header[index].lower()]
    distinct = {index: len(set(table.column(index))) for index in dated}
    starts = [index for index in dated if names_start(table.header[index]) and distinct[index] > distinct[dated[0]]]
    return [*in_utc, *starts, *dated][0]


def _marked_as_repeats(table: Table, market: Market) -> set[int]:
    name, mark = market.second_time
    columns = map(table.column, columns_like(table, name))
    return {row for cells in columns for row, cell in enumerate(cells) if re.fullmatch(mark, cell.lower())}


def _is_steady(offsets: list[int]) -> bool:
    """In `01:00-02:00`, what looks like an offset is the end of a range; it changes from row to row."""
    return max(offsets) - min(offsets) <= 60


def _day(table: Table, row: int, found: Date, order: str) -> date:
    try:
        return found.day(order)
    except ValueError as error:
        raise table.error(row, str(error)) from None


def _own_clocks(table: Table, dates: list[Date]) -> list[Clock] | None:
    """From the dates' own cells, if those tell the rows apart."""
    own = [read_clock(each.rest) or (Clock(0, None) if not each.rest else None) for each in dates]
    if not any(each and each.minutes for each in own):
        return None
    return table.complete(own, [each.rest for each in dates], "a time of day")


def _clocks_apart(
    table: Table, dates: list[Date], days: list[date], used: set[int], market: Market
) -> tuple[list[Clock], list[int]]:
    """From hours after the dates, or else from a column that tells the rows apart. Also the columns that are read."""
    hours, intervals = columns_like(table, market.hour_ending), columns_like(table, market.interval)
    if hours and intervals:
        return _from_hours_ending(table, hours[0], intervals[0], market.intervals_per_hour), [hours[0], intervals[0]]
    others = sorted(set(range(len(table.header))) - used, key=lambda index: not names_time(table.header[index]))
    candidates = [(-1, "", [each.rest.strip(" ,T_-") for each in dates])]
    candidates += [(index, table.header[index], table.column(index)) for index in others]
    for index, name, cells in candidates:
        clocks = [
            read_clock(cell) if ":" in cell or index < 0 or (names_time(name) and "h" in cell) else None
            for cell in cells
        ]
        if len(set(clocks)) > (1 if index in hours else 2) and clocks.count(None) < len(cells) / 2:
            return _from_endings(table.complete(clocks, cells, "a time of day"), days, names_end(name)), [index]
        numbers = _period_numbers(cells)
        numbered = _from_periods(numbers, days, market.zone) if numbers and _tell_rows_apart(numbers, days) else None
        if numbered:
            return numbered, [index]
        if numbers and index in hours:
            return _from_hours_ending(table, index, None, 1), [index]
    # Periods that come several times a day belong to several series, which the timeline then helps to part.
    for index, name, cells in candidates:
        numbers = _period_numbers(cells)
        numbered = _from_periods(numbers, days, market.zone) if names_time(name) and len(set(numbers)) > 1 else None
        if numbered:
            return numbered, [index]
    advice = "a column of times, hours or periods is needed, or a header with the hours across"
    raise table.error(0, f"has a date but no time of day; {advice}")


def _shortest_step(clocks: list[Clock]) -> float:
    minutes = sorted({clock.minutes for clock in clocks})
    return min((later - earlier for earlier, later in pairwise(minutes)), default=DAY)


def _from_endings(clocks: list[Clock], days: list[date], are_named_so: bool) -> list[Clock]:
    """Times that run up to 24:00 and not from 00:00 are the ends of their periods."""
    minutes = [clock.minutes for clock in clocks]
    if are_named_so and _midnight_closes_days(minutes, days):
        minutes = [each or DAY for each in minutes]
    step = min(*minutes, _shortest_step(clocks)) if are_named_so or max(minutes) == DAY else 0
    return [Clock(each - step, clock.offset) for each, clock in zip(minutes, clocks, strict=True)]


def _midnight_closes_days(minutes: list[float], days: list[date]) -> bool:
    """Whether each 00:00 follows the latest time of its own date, and so stands for 24:00."""
    latest = max(minutes)
    midnights = [row for row, each in enumerate(minutes) if each == 0]
    return all(row > 0 and (days[row - 1], minutes[row - 1]) == (days[row], latest) for row in midnights)


def _from_hours_ending(table: Table, hour: int, interval: int | None, per_hour: int) -> list[Clock]:
    """Hours that are numbered by the clock at their end, and the intervals within them."""
    hours = _counts(table, hour, 24)
    parts = [1] * len(hours) if interval is None else _counts(table, interval, per_hour)
    return [Clock(60 * (each - 1) + 60 * (part - 1) / per_hour, None) for each, part in zip(hours, parts, strict=True)]


def _counts(table: Table, index: int, most: int) -> list[int]:
    counts = []
    for row, cell in enumerate(table.column(index)):
        match = _PERIOD.fullmatch(cell)
        if match is None or not 1 <= int(match[1]) <= most:
            raise table.error(row, f"{table.label(index)} must be from 1 to {most}, found {cell!r}")
        counts.append(int(match[1]))
    return counts


def _period_numbers(cells: list[str]) -> list[int]:
    """[row] Empty unless every cell has one."""
    matches = [_PERIOD.fullmatch(cell) for cell in cells]
    return [int(match[1]) for match in matches if match] if all(matches) else []


def _tell_rows_apart(numbers: list[int], days: list[date]) -> bool:
    return len(set(zip(days, numbers, strict=True))) >= _NEARLY_ALL * len(numbers)


def _from_periods(numbers: list[int], days: list[date], zone: str | None) -> list[Clock] | None:
    """Hours, half hours or quarters, numbered within their day from 0 or 1. None if the numbers are not that."""
    by_day = defaultdict(set)
    for day, number in zip(days, numbers, strict=True):
        by_day[day].add(number)
    first, most = min(numbers), max(numbers)
    per_hour = periods_per_hour(most)
    if first > 1 or per_hour is None or len(set(numbers)) < _NEARLY_ALL * (most - first + 1):
        return None
    # On the day of a clock change, numbers that simply count on have to be brought back to the clock.
    turns = {}
    for day, each in by_day.items():
        surplus = (len(each) - 24 * per_hour) / per_hour
        if abs(surplus) == 1 and each == set(range(first, first + len(each))):
            hours = [hour + repeats for hour, repeats in clock_changes(day, zone) if repeats == (surplus > 0)]
            turns[day] = (hours[0], surplus) if hours else (0, 0)
    clocks = []
    for day, number in zip(days, numbers, strict=True):
        hour, (after, surplus) = (number - first) / per_hour, turns.get(day, (0, 0))
        shift = surplus if hour >= after else 0
        clocks.append(Clock(round(60 * (hour - shift), 6), None, is_repeat=shift > 0))
    return clocks
