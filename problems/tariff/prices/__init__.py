"""Reading the electricity prices that a market or a supplier exports, and fitting them to an instance."""

import dataclasses
import logging
import os
from typing import Literal

import numpy as np

from ...errors import InputError, located
from ...fields import Node
from ...files import PathLike, read_text
from ..instance import TariffInstance, require_size
from .columns import choose_column, read_numbers
from .stamps import read_stamps
from .table import read_table
from .timeline import arrange

_log = logging.getLogger("shopgym")


def adapt(
    instance: TariffInstance,
    *,
    prices: PathLike | None = None,
    price_column: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
) -> TariffInstance:
    """Take the prices of an export. What was read is logged to the logger "shopgym"."""
    if prices is None:
        if price_column is not None or date_order is not None:
            raise InputError("--price-column and --date-order need --prices")
        return instance
    if not isinstance(prices, str | os.PathLike):
        raise Node(prices, "prices").expected("the path of a price file")
    with located(prices):
        table = read_table(read_text(prices))
        readings, time_columns = read_stamps(table, date_order)
        column = choose_column(table, time_columns, price_column)
        series = arrange(readings, read_numbers(table, column.number), table)
    values = np.array(series.prices) * column.factor
    hours = series.minutes / 60
    notes = [
        f"{prices}: read {len(values)} prices from {column.label}, {column.unit}",
        f"{series.first:%Y-%m-%d %H:%M} to {series.end:%Y-%m-%d %H:%M} in steps of {series.minutes:g} minutes",
        *series.notes,
    ]
    if instance.slots_stated and not np.isclose(hours, instance.slot_hours):
        values = _fit(values, instance.slot_hours / hours)
        verb = "averaged" if instance.slot_hours > hours else "held"
        notes.append(f"{verb} to fit {len(values)} of the instance's slots of {instance.slot_hours * 60:g} minutes")
    _log.info("; ".join(notes))
    slot_hours = instance.slot_hours if instance.slots_stated else hours
    return require_size(dataclasses.replace(instance, prices=values.round(9), slot_hours=slot_hours, slots_stated=True))


def _fit(prices: np.ndarray, width: float) -> np.ndarray:
    """The mean price of each whole slot, where a slot is `width` prices long."""
    slots = max(int(len(prices) / width + 1e-6), 1)
    edges = np.minimum(np.arange(slots + 1) * width, len(prices))
    return np.diff(np.interp(edges, np.arange(len(prices) + 1), np.append(0, prices.cumsum()))) / np.diff(edges)
