"""The one form that every layout of a price file is brought to: named columns, and a row for each time."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import TypeVar

from ..errors import InputError
from ..files.dates import date_column, find_date
from ..files.delimited import Record

_MOST_LISTED = 30
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Table:
    separator: str
    titles: list[str]  # the cells above the header
    header: list[str]  # a name for each column, or ""
    rows: list[list[str]]  # all as long as the header
    places: list[str]  # [row] where it is in the file
    has_dates: bool = True
    dated_by_title: bool = False  # the last column repeats the date of the title
    first_series_leads: bool = False  # the first of several price columns is the main one

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def label(self, index: int) -> str:
        return repr(self.header[index]) if self.header[index] else f"column {index + 1}"

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.places[row]}: {cause}")

    def complete(self, values: list[_Value | None], cells: list[str], what: str) -> list[_Value]:
        """[row] The values that were read from those cells. A cell that gave None is refused as not being `what`."""
        if None in values:
            row = values.index(None)
            raise self.error(row, f"{cells[row].strip()!r} is not {what}")
        return [value for value in values if value is not None]

    def named(self, wanted: str, among: list[int]) -> list[int]:
        """Columns by the whole name, the number, the first words, or any part: the first of those that fits."""
        wanted = tidy(wanted).casefold()
        names = {index: self.header[index].casefold() for index in among}
        for fits in (
            lambda index: names[index] == wanted,
            lambda index: wanted.removeprefix("column ") == str(index + 1),
            lambda index: names[index].startswith(wanted + " "),
            lambda index: wanted in names[index],
        ):
            if found := list(filter(fits, among)):
                return found
        return []

    def keeping(self, rows: list[int]) -> "Table":
        return replace(self, rows=[self.rows[row] for row in rows], places=[self.places[row] for row in rows])

    def with_date_of_title(self) -> "Table":
        """Each row with the title's date, if a cell there is a date or ends in "for" and one."""
        if self.has_dates:
            return self
        for title in reversed(self.titles):
            day = re.sub(r"(?i).*\bfor ", "", title)
            date = find_date(["", day], 1)
            if date and not date.rest:
                rows = [[*row, day] for row in self.rows]
                return replace(self, header=[*self.header, "date"], rows=rows, has_dates=True, dated_by_title=True)
        return self


def table_of(separator: str, above: list[Record], body: list[Record], time_column: int, has_dates: bool) -> Table:
    """The table whose rows are the lines `body`, below the lines `above`."""
    width = max(len(record.cells) for record in body)
    header, titles = _header(above, width, time_column)
    if separator == "," and any(header) and not header[-1]:
        _require_whole_numbers(body, width)
    rows = [record.cells + [""] * (width - len(record.cells)) for record in body]
    return Table(separator, titles, header, rows, [f"line {record.line}" for record in body], has_dates)


def _header(above: list[Record], width: int, time_column: int) -> tuple[list[str], list[str]]:
    """The header is the last line with names for several columns, joined with a line of units below it."""
    header, titles = [""] * width, []
    for _, cells in reversed(above):
        # A line of units leaves the time's column empty, so the names are still to come.
        if len(cells) > 1 and not header[time_column] and date_column(cells) is None:
            header = [f"{upper} {lower}".strip() for upper, lower in zip(cells + [""] * width, header, strict=False)]
        else:
            titles += cells
    return header, titles


def _require_whole_numbers(body: list[Record], width: int) -> None:
    """With commas between cells, a bare decimal comma splits a price in two."""
    for record in body:
        if len(record.cells) == width and re.search(r"(^|,)-?\d+,\d+$", ",".join(record.cells[-2:])):
            raise record.error("has more cells than the header; if its price has a decimal comma, save with semicolons")


def plain(text: str) -> str:
    """Without invisible marks, and with one form of each letter, digit and line end."""
    text = re.sub(r"[\u200b-\u200f\u202a-\u202e\ufeff]", "", unicodedata.normalize("NFKC", text))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def tidy(text: str) -> str:
    """A name or a value as it would stand in a cell."""
    return " ".join(plain(text).split())


def listed(names: list[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
