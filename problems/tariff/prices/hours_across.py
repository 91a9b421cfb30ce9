"""Tables with the hours across the columns, and a row for each day or for each series."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .dates import date_column, find_date, read_clock, require_no_damaged_date
from .numbers import is_missing, is_number
from .records import Record
from .table import Table
from .times_of_day import Spelling, Time, clock_text, names_time, read_time

# So many headings in a row are taken for hours: a short day's numbers, or more times than a band has.
_FEWEST = {Spelling.NUMBER: 23, Spelling.CLOCK: 3}
_BRACKETS = re.compile(r" ?[(\[].*[)\]]$")  # as around a unit


class _Heading(NamedTuple):
    record: int
    first: int  # the column of the first hour
    times: list[Time]


def has_hours_across(records: list[Record]) -> bool:
    """Columns may be numbered for other reasons, such as a grid's 24 nodes. Then each row has a time of its own."""
    if (heading := _find_heading(records)) is None:
        return False
    names = records[heading.record].cells[: heading.first]
    leads = [record.cells[: heading.first] for record in records[heading.record + 1 :]]
    return bool(leads) and not any(_has_time(names, cells) for cells in leads)


def _has_time(names: list[str], cells: list[str]) -> bool:
    for index, (name, cell) in enumerate(zip(names, cells, strict=False)):
        date, time = find_date(cells, index), read_time(cell)
        if date and (clock := read_clock(date.rest)) and clock.minutes:
            return True
        if time and (time.spelling is Spelling.CLOCK or names_time(name)):
            return True
    return False


def _find_heading(records: list[Record]) -> _Heading | None:
    for index, record in enumerate(records):
        if date_column(record.cells) is None and (run := _run_of_times(record.cells)):
            return _Heading(index, *run)
    return None


def _run_of_times(cells: list[str]) -> tuple[int, list[Time]] | None:
    """The first column and the times of the first cells that follow one another through a day."""
    first = 0
    run: list[Time] = []
    for index, cell in enumerate([*cells, ""]):
        time = read_time(_BRACKETS.sub("", cell))
        if time and run and _follows(run[-1], time):
            run.append(time)
        elif run and len(set(run)) >= _FEWEST[run[0].spelling]:
            return first, run
        else:
            starts = time and (
                time.spelling is Spelling.CLOCK or (time.spelling is Spelling.NUMBER and time.value <= 1)
            )
            first, run = index, [time] if time and starts else []
    return None


def _follows(earlier: Time, later: Time) -> bool:
    return later.spelling is earlier.spelling and (later.spelling is Spelling.CLOCK or later.value >= earlier.value)


def read_hours_across(separator: str, records: list[Record]) -> Table:
    heading = _find_heading(records)
    assert heading is not None
    header = records[heading.record]
    names = header.cells[: heading.first]
    titles = [cell for record in records[: heading.record] for cell in record.cells] + header.cells[heading.first :]
    body = _body(records, heading)
    has_dates = date_column(body[0].cells[: heading.first]) is not None
    if has_dates or any(names):
        rows, places = [], []
        for record in body:
            for column, time in _hours_of(record, heading):
                rows.append([*(record.cells + [""] * heading.first)[: heading.first], time, record.cell(column)])
                places.append(f"line {record.line}, column {column + 1}")
        return Table(separator, titles, [*names, "hour", "price"], rows, places, has_dates).with_date_of_title()
    # Rows that carry their own names, under no heading, are series as columns are elsewhere.
    hours = max((list(_hours_of(record, heading)) for record in body), key=len)
    names = [" ".join(record.cells[: heading.first]).strip() for record in body]
    rows = [[*(record.cell(column) for record in body), time] for column, time in hours]
    places = [f"column {column + 1}" for column, _ in hours]
    table = Table(separator, titles, [*names, "hour"], rows, places, has_dates=False, first_series_leads=True)
    return table.with_date_of_title()


def _body(records: list[Record], heading: _Heading) -> list[Record]:
    """The lines of prices, without a line of units, a footer, or averages below the days."""
    header, below = records[heading.record], records[heading.record + 1 :]
    body = [record for record in below if any(map(is_number, record.cells[heading.first :][: len(heading.times)]))]
    dated = [record for record in body if date_column(record.cells[: heading.first]) is not None]
    if dated:
        for record in below:
            require_no_damaged_date(record, date_column(dated[0].cells) or 0)
    elif again := next((record for record in below if _is_heading_again(record, header)), None):
        raise again.error("a second table starts here; a file with a row for each series can hold only one day")
    body = dated or body
    if not body:
        raise header.error("there are no prices below these hours")
    for record in body:
        if len(record.cells) > len(header.cells):
            raise record.error("has more cells than the header; if prices have a decimal comma, save with semicolons")
    return body


def _is_heading_again(record: Record, header: Record) -> bool:
    """On the day of a clock change it has an hour more or less."""
    return record.cells[: _FEWEST[Spelling.NUMBER]] == header.cells[: _FEWEST[Spelling.NUMBER]]


def _hours_of(record: Record, heading: _Heading) -> Iterator[tuple[int, str]]:
    """(column, time) for the row's hours. Most days leave the column for a 25th or a repeated hour empty."""
    columns = list(enumerate(heading.times, heading.first))
    last = max(column for column, _ in columns if not is_missing(record.cell(column)))
    seen = set()
    for column, time in columns:
        is_spare = time in seen or (column > last and time.spelling is Spelling.NUMBER)
        if not (is_spare and is_missing(record.cell(column))):
            yield column, _spelled(time)
        seen.add(time)


def _spelled(time: Time) -> str:
    if time.spelling is Spelling.NUMBER:
        return str(time.value)
    return " - ".join(clock_text(minutes) for minutes in (time.value, time.end) if minutes is not None)
