"""Finding the table in a price export: its separator, its header, and the rows that carry a date."""

import csv
import io
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

from ...errors import InputError
from .dates import find_date

_SEPARATORS = ";\t|, "  # the first that does about as well as any is taken
_SAMPLE = 200  # lines that the separator is judged on


@dataclass(frozen=True)
class Table:
    separator: str
    titles: str  # the text above the header
    header: list[str]  # a name for each column, or ""
    rows: list[list[str]]  # all as long as the header
    lines: list[int]  # [row] where it is in the file

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"line {self.lines[row]}: {cause}")


def read_table(text: str) -> Table:
    text = re.sub(r"[\u200b-\u200f\u202a-\u202e\ufeff]", "", unicodedata.normalize("NFKC", text))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    head = "\n".join(text.split("\n", _SAMPLE)[:_SAMPLE])
    merits = [_merit(head, each) for each in _SEPARATORS]
    separator = next(each for each, merit in zip(_SEPARATORS, merits, strict=True) if merit >= 0.7 * max(merits))
    records = _split(text, separator)
    dated = [index for index, (_, cells) in enumerate(records) if _date_column(cells) is not None]
    if not dated:
        raise InputError("no row has both a date and a price; dates such as 2025-10-01 or 01.10.2025 are needed")
    # A title or a footer may hold a date too, but not in the shape that most rows have.
    shapes = [_shape(records[index][1]) for index in dated]
    usual = Counter(shapes).most_common(1)[0][0]
    dated = [index for index, shape in zip(dated, shapes, strict=True) if shape == usual]
    width = max(len(records[index][1]) for index in dated)
    above = [cells for _, cells in records[: dated[0]]]
    header, titles = _header(above, width, usual[0])
    for line, cells in (records[index] for index in sorted(set(range(dated[0], len(records))) - set(dated))):
        _require_no_data(line, cells, usual[0])
    rows = [(records[index][1] + [""] * width)[:width] for index in dated]
    table = Table(separator, titles, header, rows, [records[index][0] for index in dated])
    _require_whole_numbers(table, [len(records[index][1]) for index in dated])
    return table


def _split(text: str, separator: str) -> list[tuple[int, list[str]]]:
    """(line, cells) for each line that is not blank, without empty cells at its end."""
    if separator == " ":
        text = re.sub(r"(?m)^ +", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    records = []
    try:
        for record in reader:
            cells = [" ".join(cell.split()).removeprefix("=").strip("\"'").strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                records.append((reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return records


def _merit(text: str, separator: str) -> int:
    """How many lines it cuts into a date and something more."""
    try:
        return sum(len(cells) > 1 and _date_column(cells) is not None for _, cells in _split(text, separator))
    except InputError:
        return 0


def _date_column(cells: list[str]) -> int | None:
    return next((index for index in range(len(cells)) if find_date(cells, index)), None)


def _shape(cells: list[str]) -> tuple[int, bool]:
    column = _date_column(cells) or 0
    date = find_date(cells, column)
    return column, bool(date and (":" in date.rest or any(re.match(r"\w?\s?\d", cell) for cell in cells[column + 1 :])))


def _header(above: list[list[str]], width: int, date_column: int) -> tuple[list[str], str]:
    """The header is the last line with names for several columns, joined with a line of units below it."""
    header, titles = [""] * width, []
    for cells in reversed(above):
        # A line of units leaves the date's column empty, so the names are still to come.
        if len(cells) > 1 and not header[date_column] and _date_column(cells) is None:
            header = [f"{upper} {lower}".strip() for upper, lower in zip(cells + [""] * width, header, strict=False)]
        else:
            titles += cells
    return header, " ".join(titles)


def _require_no_data(line: int, cells: list[str], date_column: int) -> None:
    """A repeated header or a footer may be passed over, but not a row whose date is damaged."""
    cell = cells[date_column] if date_column < len(cells) else ""
    if len(cells) > 1 and re.match(r"\d{1,4}\D\d{1,2}\D\d", cell) and not find_date(cells, date_column):
        raise InputError(f"line {line}: {cell!r} is not a date")


def _require_whole_numbers(table: Table, lengths: list[int]) -> None:
    """With commas between cells, a bare decimal comma splits a price in two."""
    named = len([name for name in table.header if name])
    if table.separator == "," and named and not table.header[-1]:
        for index, (row, length) in enumerate(zip(table.rows, lengths, strict=True)):
            if length == len(row) and row[-1].isdigit() and re.fullmatch(r"-?\d+", row[-2]):
                raise table.error(
                    index, "has more cells than the header; if its price has a decimal comma, save with semicolons"
                )
