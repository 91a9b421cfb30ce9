"""A workbook of prices, as the text that it would be saved as."""

import csv
import datetime
import io
from collections.abc import Callable
from typing import TypeVar

from ..errors import InputError, located, unknown
from ..files.dates import moments_in
from ..sheets.grid import Cell, Sheet, as_label
from ..sheets.times import seconds_in
from ..timescale import spell

Read = TypeVar("Read")


def read_one_sheet(sheets: list[Sheet], wanted: str | None, read: Callable[[str], Read]) -> tuple[Read, list[str]]:
    """What `read` makes of the one sheet that holds prices, and notes on the sheets."""
    sheets = [sheet for sheet in sheets if sheet.filled()]
    chosen = [sheet for sheet in sheets if wanted is None or sheet.name.casefold() == wanted.casefold()]
    if not chosen:
        raise unknown("sheet", wanted, [sheet.name for sheet in sheets]) if wanted else InputError("is empty")
    found = {}
    for sheet in sorted(chosen, key=lambda sheet: -len(sheet.rows)):
        try:
            with located(f"sheet {sheet.name!r}"):
                found[sheet.name] = read(_as_text(sheet))
        except InputError:
            if not found:  # a fault in the longest sheet is no reason to take another
                raise
    if len(found) > 1:
        raise InputError(
            f"the sheets {' and '.join(map(repr, found))} hold prices; choose with --price-where sheet=NAME"
        )
    [(name, export)] = found.items()
    others = ", ".join(repr(sheet.name) for sheet in sheets if sheet.name != name)
    return export, [f"from the sheet {name!r}, and not from {others}"] if others else []


def _as_text(sheet: Sheet) -> str:
    """Each line is a row, so an error's line number is the row's."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_spelled, row) for row in sheet.rows)
    return text.getvalue()


def _spelled(cell: Cell) -> str:
    if isinstance(cell, datetime.datetime):
        return spell(moments_in(cell)["dmy"])
    if isinstance(cell, datetime.time | datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round((seconds_in(cell) or 0) / 60), 60))
    return as_label(cell)
