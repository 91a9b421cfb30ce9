"""The numbers in a sheet's cells."""

import datetime
import reprlib
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from ..errors import InputError
from ..files.fields import Node
from ..files.spelling import in_doubt, looks_numeric, read_number, shown_mark
from ..limits import MAX_NUMBER
from .grid import UNCOMPUTED, Cell, Sheet

_LONGEST = 40  # characters


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[: _LONGEST + 1]).replace("\u2212", "-").removeprefix("'")
    return text if len(text) <= _LONGEST else ""


def is_number(cell: Cell) -> bool:
    return type(cell) in (int, float) or (isinstance(cell, str) and looks_numeric(_plain(cell)))


def within(value: float, least: float = 0, most: float = MAX_NUMBER, whole: bool = False) -> float:
    if not least <= value <= most or (whole and value % 1):
        Node(value).whole(least, most)  # raises, and tests the bounds first
    return value


class Numbers:
    """Reads cells of a sheet with one decimal mark, which is the one that `cells` show."""

    def __init__(self, sheet: Sheet, cells: Iterable[Cell]) -> None:
        texts = {_plain(cell) for cell in {*cells} if isinstance(cell, str) and not cell.isdecimal()}
        numbers = (text for text in texts if any(read_number(text, mark) is not None for mark in ".,"))
        self._sheet, self._mark = sheet, shown_mark(numbers)
        self._parse = cache(self._value_of)  # most columns repeat a few texts

    def value(self, cell: Cell) -> float:
        return cell if type(cell) in (int, float) else self._parse(cell)

    def _value_of(self, cell: Cell) -> float:
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise InputError(f"expected a number, found the date or the time of day {cell}")
        if cell == "":
            raise InputError("the cell is empty")
        if cell == UNCOMPUTED:
            advice = "open the workbook in a spreadsheet and save it"
            raise InputError(f"the cell is a formula with no saved value; {advice}")
        if isinstance(cell, str) and cell.isdecimal() and len(cell) < _LONGEST:
            return int(cell)
        text = _plain(str(cell))
        # Where no number shows the mark, the one that goes with the separator is trusted.
        mark = self._mark or ("," if self._sheet.separator == ";" else ".")
        value = read_number(text, mark)
        if value is None:
            decimal = f" with the decimal mark {mark!r}" if is_number(cell) else ""
            raise InputError(f"expected a number{decimal}, found {reprlib.repr(cell)}")
        if self._mark is None and text.count("," if mark == "." else ".") == 1:
            raise InputError(in_doubt(text))
        return value


def read_cell(sheet: Sheet, row: int, column: int, what: str, reader: Callable[[Cell], float], **limits: Any) -> float:
    """With an error that names the place."""
    try:
        return within(reader(sheet.cell(row, column)), **limits)
    except InputError as error:
        raise sheet.error(f"{what}: {error}", row, column) from None
