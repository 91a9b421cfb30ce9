"""The steps from the text of a price file to prices per kWh at even steps."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from ..errors import ignored
from ..files.reading import decoded
from ..sheets.workbook import is_workbook, read_workbook
from .columns import choose_column, numeric_columns
from .daily import arrange_day, read_bands
from .layouts import read_table
from .markets import recognise
from .numbers import read_numbers
from .rows import choose_rows
from .stamps import read_stamps
from .timeline import arrange
from .units import PriceUnit, choose_unit
from .workbooks import read_one_sheet


class Export(NamedTuple):
    prices: np.ndarray  # per kWh
    minutes: float  # from one price to the next
    is_daily: bool
    notes: list[str]  # what was read
    warnings: list[str]  # what had to be guessed


class Choices(NamedTuple):
    """What the user has said about a price file."""

    column: str | None = None
    unit: PriceUnit | None = None
    where: Mapping[str, str] = {}
    date_order: str | None = None
    days: tuple[date, date] | None = None  # the first and the last


def read_price_file(data: bytes, choices: Choices) -> Export:
    if not is_workbook(data):
        return read_export(decoded(data), choices)
    where = dict(choices.where)
    wanted, read = where.pop("sheet", None), partial(read_export, choices=choices._replace(where=where))
    export, notes = read_one_sheet(read_workbook(data), wanted, read)
    return export._replace(notes=export.notes + notes)


def read_export(text: str, choices: Choices) -> Export:
    column, given_unit, where, date_order, days = choices
    market, table = recognise(read_table(text))
    table, row_notes = choose_rows(table, where, market)
    if table.has_dates:
        readings, time_columns = read_stamps(table, date_order, market)
        in_time_order = partial(arrange, readings, market, days)
    else:
        if days:
            ignored("price_dates", "on a tariff that is the same every day")
        bands, time_columns = read_bands(table)
        in_time_order = partial(arrange_day, bands)
    numeric = numeric_columns(table, time_columns)
    index, warnings = choose_column(table, numeric, column, market)
    series = in_time_order(read_numbers(table, index), table)
    unit, doubts = choose_unit(table, index, numeric, given_unit, market, highest=max(map(abs, series.prices)))
    notes = [
        f"read {len(series.prices)} prices from {table.label(index)}, {unit.words}"
        + (", converted to per kWh" if unit.factor != 1 else ""),
        *row_notes,
        f"{series.span} in steps of {series.minutes:g} minutes",
        *series.notes,
    ]
    prices = np.array(series.prices) * unit.factor
    return Export(prices, series.minutes, not table.has_dates, notes, warnings + doubts + series.doubts)
