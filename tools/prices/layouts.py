"""Finding the table in a price file: JSON, hours across the columns, or rows with or without dates."""

import re
from collections import Counter
from typing import TypeVar

from ..errors import InputError
from ..files.dates import date_column, find_date, require_no_damaged_date
from ..files.delimited import SAMPLE_LINES, Record, read_records
from ..files.reading import is_json, parse_json
from .hours_across import has_hours_across, read_hours_across
from .json_lists import read_json_lists
from .numbers import is_number
from .table import Table, plain, table_of
from .times_of_day import Spelling, read_time

_Choice = TypeVar("_Choice")
_ABOUT_AS_GOOD = 0.7
_SEPARATORS = ";\t|, "  # in order of preference


def read_table(text: str) -> Table:
    if is_json(text) and re.search(r'\{\s*"|\[\s*[\["]', text):  # a title may start with a bracket too
        return read_json_lists(parse_json(text))
    text = plain(text)
    heads = _samples(text)
    for separator, head in heads.items():
        if has_hours_across(head):
            return read_hours_across(separator, _split(text, separator))
    dated = {separator: _dated_lines(head) for separator, head in heads.items()}
    separator = _first_good(dated)
    timed = {
        (each, spelling, column): lines
        for each, head in heads.items()
        for spelling in Spelling
        for column, lines in _timed_lines(head, spelling, dated[separator]).items()
    }
    if timed:
        best = _first_good(timed)
        if _lacks_dates(timed[best], dated[separator]):
            separator, _, column = best
            return _undated_table(separator, _split(text, separator), column)
    return _dated_table(separator, _split(text, separator))


def _split(text: str, separator: str) -> list[Record]:
    """Each line that is not blank, without empty cells at its end."""
    if separator == " ":
        text = re.sub(r"(?m)^ +", "", text)
    records = []
    for line, raw in read_records(text, separator):
        cells = [" ".join(cell.split()).removeprefix("=").strip("\"'").strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            records.append(Record(line, cells))
    return records


def _samples(text: str) -> dict[str, list[Record]]:
    """The first lines as each separator cuts them."""
    head = "\n".join(text.split("\n", SAMPLE_LINES)[:SAMPLE_LINES])
    found = {}
    for separator in _SEPARATORS:
        try:
            found[separator] = _split(head, separator)
        except InputError:
            found[separator] = []
    return found


def _first_good(lines: dict[_Choice, set[int]]) -> _Choice:
    """The first choice that makes sense of about as many lines as any."""
    most = max(map(len, lines.values()))
    return next(choice for choice, found in lines.items() if len(found) >= _ABOUT_AS_GOOD * most)


def _dated_lines(records: list[Record]) -> set[int]:
    """Those with a date and something more."""
    return {line for line, cells in records if len(cells) > 1 and date_column(cells) is not None}


def _timed_lines(records: list[Record], spelling: Spelling, dated: set[int]) -> dict[int, set[int]]:
    """[column] The lines without a date whose first time of that spelling is there, beside some number."""
    found: dict[int, set[int]] = {}
    for line, cells in records:
        if line not in dated:
            times = enumerate(map(read_time, cells))
            column = next((index for index, time in times if time and time.spelling is spelling), None)
            if column is not None and any(map(is_number, cells[:column] + cells[column + 1 :])):
                found.setdefault(column, set()).add(line)
    return dict(sorted(found.items()))


def _lacks_dates(timed: set[int], dated: set[int]) -> bool:
    """Whether the few dates that there are belong to titles and footers."""
    first, last = min(timed), max(timed)
    return (len(dated) < 2 or len(dated) < len(timed)) and not any(first < line < last for line in dated)


def _undated_table(separator: str, records: list[Record], column: int) -> Table:
    """The rows run from the first that starts like a time to the last, so that a damaged one is not passed over."""
    timed = [index for index, record in enumerate(records) if read_time(record.cell(column)) and len(record.cells) > 1]
    first, last = timed[0], timed[-1]
    if first > 0 and _starts_like_time(records[first - 1].cell(column)):
        first -= 1
    if last + 1 < len(records) and _starts_like_time(records[last + 1].cell(column)):
        last += 1
    header = records[first - 1].cells if first else None
    body = [record for record in records[first : last + 1] if record.cells != header]
    return table_of(separator, records[:first], body, column, has_dates=False)


def _starts_like_time(cell: str) -> bool:
    return bool(re.match(r"\d\d?(:|$)", cell))


def _dated_table(separator: str, records: list[Record]) -> Table:
    shapes = [_shape(record.cells) for record in records]
    if not any(shapes):
        raise InputError(
            "no row has both a date and a price, or a time of day and a price; dates such as 2025-10-01 or "
            "01.10.2025, or times such as 07:00, are needed"
        )
    # A title or a footer may hold a date too, but not in the shape that most rows have.
    usual = Counter(filter(None, shapes)).most_common(1)[0][0]
    first, column = shapes.index(usual), usual[0]
    for record, shape in zip(records[first:], shapes[first:], strict=True):
        if shape != usual:
            require_no_damaged_date(record, column)
    body = [record for record, shape in zip(records, shapes, strict=True) if shape == usual]
    return table_of(separator, records[:first], body, column, has_dates=True)


def _shape(cells: list[str]) -> tuple[int, bool] | None:
    """The column of the date, and whether a time or a number follows it."""
    if (column := date_column(cells)) is None:
        return None
    date = find_date(cells, column)
    return column, bool(date and (":" in date.rest or any(re.match(r"\w?\s?\d", cell) for cell in cells[column + 1 :])))
