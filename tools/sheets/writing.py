"""Writing an Excel workbook, in which text always stays text."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.paths import PathLike
from ..files.writing import saving
from .grid import Rows

MAX_ROWS, _MAX_COLUMNS = 2**20, 2**14  # Excel's
_JUDGED_ROWS, _WIDEST, _WIDEST_LAST = 200, 40, 140  # for a column's width


def names_workbook(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def write_workbook(path: PathLike, sheets: Mapping[str, Rows]) -> None:
    """Each sheet's first row is its header. None is an empty cell."""
    import xlsxwriter

    for name, rows in sheets.items():
        if len(rows) > MAX_ROWS or len(rows[0]) > _MAX_COLUMNS:
            size = f"{len(rows):,} rows of {len(rows[0]):,} columns"
            raise InputError(f"{path}: the sheet {name!r} would have {size}, more than Excel holds; save it as JSON")
    with saving(path) as temporary:
        try:
            with xlsxwriter.Workbook(temporary, {"in_memory": True}) as book:
                bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8E8E8"})
                dated = book.add_format({"num_format": "ddd yyyy-mm-dd hh:mm"})
                for name, rows in sheets.items():
                    _fill(book.add_worksheet(name), rows, bold, dated)
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def _fill(sheet: Any, rows: Rows, bold: Any, dated: Any) -> None:
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            style = None if number else bold
            if isinstance(cell, int | float) and float(f"{cell:.16g}") == cell:  # a cell holds 16 digits
                sheet.write_number(number, column, cell, style)
            elif isinstance(cell, datetime):
                sheet.write_datetime(number, column, cell, dated)
            elif cell is not None:
                sheet.write_string(number, column, str(cell), style)
    for column, cells in enumerate(zip(*rows[:_JUDGED_ROWS], strict=True)):
        widest = _WIDEST if column + 1 < len(rows[0]) else _WIDEST_LAST
        sheet.set_column(column, column, min(max(len(str(cell)) for cell in cells) + 4, widest))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
