"""Reading a user's CSV file of figures, each with the columns that say what it is of."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...tools.errors import InputError
from ...tools.files.delimited import read_records
from ...tools.files.spelling import read_number


class Row(NamedTuple):
    line: int
    cells: dict[str, str]  # by column
    figure: float | str  # text that is no plain number stays text, to be refused if it is needed


def read_columns(
    text: str, names: Sequence[str], figure: str, aliases: Mapping[str, str] | None = None
) -> Iterator[Row]:
    """The rows that have a figure. The header is the first line that names that column; before it may come a title."""
    wanted, lines = f"{', '.join(names)} and {figure}", io.StringIO(text, newline=None).readlines()
    first = next((number for number, line in enumerate(lines) if figure in _plain(line) and line[0] != "#"), None)
    if first is None:
        raise InputError(f"no line is a header with the columns {wanted}")
    separator = max(",;\t|", key=lines[first].count)
    records = read_records("".join(lines[first:]), separator, lines_above=first)
    header = [(aliases or {}).get(name, name) for name in map(_plain, next(records).cells)]
    if any(header.count(name) != 1 for name in (*names, figure)):
        raise InputError(f"line {first + 1}: the header must have the columns {wanted}, once each")
    for line, cells in records:
        if any(cell.strip() for cell in cells[len(header) :]) and not cells[0].startswith("#"):
            raise InputError(f"line {line}: has {len(cells)} values, where the header has {len(header)}")
        row = dict(zip(header, map(str.strip, cells), strict=False))
        if row.get(figure):
            yield Row(line, row, _number(row[figure], separator))


def _plain(text: str) -> str:
    return text.strip().lower().replace(" ", "_").replace("-", "_")


def _number(text: str, separator: str) -> float | str:
    """Beside semicolons, 1.486 is in doubt."""
    if separator == ";" and text[-4:-3] == "." and 4 < len(text) < 8 and not text.startswith("0"):
        return f"{text} (is the point a decimal mark? Add a 0 if so, or remove it)"
    mark = "," if separator == ";" and text[-4:-3] != "," else "."
    value = read_number(text, mark, grouped=False)
    return text if value is None else value
