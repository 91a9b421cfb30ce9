"""Schedules as sheets: for a planner to work with, and read back as a search's start."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from ..errors import InputError
from ..files.dates import moments_in
from ..files.spelling import neat
from ..timescale import DATE_FIELDS
from .book import as_rows
from .grid import Rows, Sheet, as_label, words
from .numbers import Numbers, read_cell

Row = dict[str, Any]
_MOST_ROWS = 100_000  # of a front's other schedules. More would take minutes to write


def for_a_planner(
    solutions: Sequence[tuple[Mapping[str, float], Callable[[], list[Row]]]], about: Mapping[str, Any]
) -> dict[str, Rows]:
    """The first solution has a sheet of its own. `solutions` have their objectives, and what gives their rows."""
    sheets, about = {}, dict(about)
    if solutions:
        values, rows = solutions[0]
        first = _in_order(rows())
        sheets["schedule"] = as_rows(first) if first else [["kind"]]  # a plan may have no rows
        about |= values
    if len(solutions) > 1:
        sheets["front"] = as_rows([{"solution": number, **values} for number, (values, _) in enumerate(solutions)])
        if len(sheets["schedule"]) * len(solutions) <= _MOST_ROWS:
            every = [
                {"solution": number} | row for number, (_, rows) in enumerate(solutions) for row in _in_order(rows())
            ]
            sheets["all schedules"] = as_rows(every)
        else:
            about["all schedules"] = "too many rows for a workbook; save the result as CSV or JSON"
    sheets["about"] = [["field", "value"], *([name, value] for name, value in about.items() if value is not None)]
    return sheets


def _in_order(schedule: list[Row]) -> list[Row]:
    """By time, with the names and then the dates in front, and each row's duration."""
    return [
        {
            name: row[name]
            for name in sorted(row, key=lambda name: (not name.endswith("_name"), name not in DATE_FIELDS))
        }
        | {name: moment for name in DATE_FIELDS for moment in moments_in(row.get(name)).values()}
        | ({"duration": round(row["end"] - row["start"], 9)} if {"start", "end"} <= row.keys() else {})
        for row in sorted(schedule, key=lambda row: (row.get("start", 0), row.get("end", 0)))
    ]


def read_schedules(sheets: list[Sheet], objectives: Collection[str]) -> list[list[Row]]:
    """Those of a result's CSV file, or that of a workbook's sheet "schedule"."""
    sheet = next((sheet for sheet in sheets if words(sheet.name) == "schedule" or len(sheets) == 1), None)
    rows = sheet.filled() if sheet else []
    header = [words(cell).replace(" ", "_") for cell in sheet.rows[rows[0]]] if sheet and rows else []
    if sheet is None or not ({"start", "end"} <= set(header) or "kind" in header):
        expected = "a result, or a sheet 'schedule' with the fields of its rows on top"
        raise InputError(f"holds no schedule: expected {expected}")
    plain = [place for place, name in enumerate(header) if not name.endswith(("_name", "_date"))]
    numbers = Numbers(sheet, (cell for place in plain for cell in sheet.column(place, rows[1:])))
    schedules: dict[Any, list[Row]] = {}
    for row in rows[1:]:
        read: Row = {}
        for column, name in enumerate(header):
            cell = sheet.cell(row, column)
            if name in ("", "duration", *objectives) or (cell == "" and "kind" in header):
                continue
            if cell == "" or name == "kind" or name.endswith("_name"):
                read[name] = as_label(cell) or None
            elif name in DATE_FIELDS:
                read[name] = cell
            else:
                read[name] = neat(read_cell(sheet, row, column, name, numbers.value, most=1e300))
        schedules.setdefault(read.pop("solution", 0), []).append(read)
    return list(schedules.values()) or [[]]
