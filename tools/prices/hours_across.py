"""Tables with the hours across the columns, and a row for each day or for each series."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..files.dates import date_column, find_date, read_clock, require_no_damaged_date
from ..files.delimited import Record
from .numbers import is_missing, is_number
from .table import Table
from .times_of_day import DAY, Spelling, Time, clock_text, names_time, read_time

# So many headings in a row are taken for hours: a short day's numbers, or more times than a band has.
_FEWEST = {Spelling.NUMBER: 23, Spelling.CLOCK: 3}
_BRACKETS = re.compile(r" ?[(\[].*[)\]]$")  # as around a unit


class _Heading(NamedTuple):
    record: int
    first: int  # the column of the first hour
    times: list[Time]

    def under_hours(self, record: Record) -> list[str]:
        return record.cells[self.first : self.first + len(self.times)]

    def has_prices(self, record: Record) -> bool:
        return any(map(is_number, self.under_hours(record)))

    def others(self, header: Record) -> list[int]:
        """The columns before and after the hours."""
        return [*range(self.first), *range(self.first + len(self.times), len(header.cells))]


def has_hours_across(records: list[Record]) -> bool:
    """Columns may be numbered for other reasons, such as a grid's 24 nodes. Then each row has a time of its own."""
    heading = _find_heading(records)
    if heading is None:
        return False
    header, below = records[heading.record], records[heading.record + 1 :]
    others = heading.others(header)
    names = _cells(header, others)
    has_prices = any(map(heading.has_prices, below))
    return has_prices and not any(_has_time(names, _cells(record, others)) for record in below)


def _cells(record: Record, columns: list[int]) -> list[str]:
    return [record.cell(column) for column in columns]


def _has_time(names: list[str], cells: list[str]) -> bool:
    for index, (name, cell) in enumerate(zip(names, cells, strict=True)):
        date, time = find_date(cells, index), read_time(cell)
        clock = read_clock(date.rest) if date else None
        if clock and clock.minutes:
            return True
        if time and (time.spelling is Spelling.CLOCK or names_time(name)):
            return True
    return False


def _find_heading(records: list[Record]) -> _Heading | None:
    for index, record in enumerate(records):
        run = _run_of_times(record.cells) if date_column(record.cells) is None else None
        if run:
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
            return first, _ending_at_midnight(run)
        elif time and (time.spelling is Spelling.CLOCK or (time.spelling is Spelling.NUMBER and time.value <= 1)):
            first, run = index, [time]
        else:
            run = []
    return None


def _ending_at_midnight(times: list[Time]) -> list[Time]:
    """After 01:00 to 23:00, the heading 00:00 is the end of the same day."""
    first, last = times[0], times[-1]
    is_midnight = last == Time(Spelling.CLOCK, 0) and 0 < first.value <= 60
    return [*times[:-1], last._replace(value=DAY)] if is_midnight else times


def _follows(earlier: Time, later: Time) -> bool:
    return later.spelling is earlier.spelling and (later.spelling is Spelling.CLOCK or later.value >= earlier.value)


def read_hours_across(separator: str, records: list[Record]) -> Table:
    heading = _find_heading(records)
    assert heading is not None
    header, body = records[heading.record], _body(records, heading)
    titles = [cell for record in records[: heading.record] for cell in record.cells] + heading.under_hours(header)
    # Numbers after the hours are their sums and means.
    labels = [
        column
        for column in heading.others(header)
        if column < heading.first or not is_number(body[0].cell(column)) or find_date(body[0].cells, column)
    ]
    names, has_dates = _cells(header, labels), date_column(_cells(body[0], labels)) is not None
    if not has_dates and not any(names):
        table = _series_by_row(separator, titles, body, heading)
    else:
        rows, places = _row_for_each_hour(body, heading, labels)
        table = Table(separator, titles, [*names, "hour", "price"], rows, places, has_dates)
    if has_dates and any(earlier.value - later.value >= 60 for earlier, later in pairwise(heading.times)):
        raise header.error("these times pass midnight, so it is not clear which day each belongs to")
    # Only the date can tell whether 23 or 25 numbered hours are a whole day.
    return table.with_date_of_title() if heading.times[0].spelling is Spelling.NUMBER else table


def _row_for_each_hour(body: list[Record], heading: _Heading, labels: list[int]) -> tuple[list[list[str]], list[str]]:
    rows, places = [], []
    for record in body:
        for column, time in _hours_of(record, heading):
            rows.append([*_cells(record, labels), time, record.cell(column)])
            places.append(f"line {record.line}, column {column + 1}")
    return rows, places


def _series_by_row(separator: str, titles: list[str], body: list[Record], heading: _Heading) -> Table:
    """Rows that carry their own names, under no heading, are series as columns are elsewhere."""
    hours = max((list(_hours_of(record, heading)) for record in body), key=len)
    names = [" ".join(record.cells[: heading.first]).strip() for record in body]
    rows = [[*(record.cell(column) for record in body), time] for column, time in hours]
    places = [f"column {column + 1}" for column, _ in hours]
    return Table(separator, titles, [*names, "hour"], rows, places, has_dates=False, first_series_leads=True)


def _body(records: list[Record], heading: _Heading) -> list[Record]:
    """The lines of prices, without a line of units, a footer, or averages below the days."""
    header, below = records[heading.record], records[heading.record + 1 :]
    others = heading.others(header)
    body = [record for record in below if heading.has_prices(record)]
    day_columns = [date_column(_cells(record, others)) for record in body]
    day_column = next((column for column in day_columns if column is not None), None)
    if day_column is not None:
        for record in below:
            require_no_damaged_date(record, others[day_column])
        body = [record for record, column in zip(body, day_columns, strict=True) if column is not None]
    elif again := next((record for record in below if _is_heading_again(record, header)), None):
        raise again.error("a second table starts here; a file with a row for each series can hold only one day")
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
