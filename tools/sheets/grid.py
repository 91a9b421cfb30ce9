"""A sheet of cells, wherever it came from."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..errors import InputError

Cell = Any  # text without stray spaces, "" for none, a number, or a workbook's date, time or truth value
Rows = list[list[Cell]]
MAX_CELLS = 20_000_000  # in the rectangle from a sheet's first cell to its last

UNCOMPUTED = "#formula with no saved value"  # what such a cell is read as
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u2060"))
_TOTAL = re.compile(r"(grand |sub ?)?totals?( time)?|sum|summe|gesamt|average|mean|σ|合计|合計")  # noqa: RUF001


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # "" for a text file
    rows: Rows  # of any lengths
    separator: str = ""  # between the cells of a text file

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def column(self, place: int, rows: list[int]) -> list[Cell]:
        return [cells[place] if place < len(cells) else "" for cells in map(self.rows.__getitem__, rows)]

    @cached_property
    def _filled(self) -> list[int]:
        counts = ((number, len(row) - row.count("")) for number, row in enumerate(self.rows))
        return [number for number, count in counts if count > 1 or (count and not is_comment(self.rows[number]))]

    def filled(self) -> list[int]:
        """The rows that are neither empty nor a comment."""
        return list(self._filled)

    def about(self, remark: str, row: int | None = None, column: int | None = None) -> str:
        parts = [f"sheet {self.name!r}"] if self.name else []
        if row is not None:
            parts.append(f"row {row + 1}")
        if column is not None:
            parts.append(f"column {letters(column)}")
        return f"{', '.join(parts)}: {remark}" if parts else remark

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        return InputError(self.about(cause, row, column))


def is_comment(row: list[Cell]) -> bool:
    """A sign with just a number after it is a name, as in "#1"."""
    return isinstance(row[0], str) and row[0].startswith("#") and not row[0][1:].isdecimal() and row[0] != UNCOMPUTED


def letters(column: int) -> str:
    """As a spreadsheet names it."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def tidied(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.replace("\0", " ").split())


def as_label(cell: Cell) -> str:
    """A workbook keeps the order 1041 as 1041.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def words(cell: Cell) -> str:
    """Of a heading: in lower case, without marks, and without a unit in brackets."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", as_label(cell)[:200]))
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=.)[(\[].*", "", text).casefold()))


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(words(cell)) is not None
