"""Fitting the prices of a market's export or a supplier's tariff to an instance."""

import dataclasses
import logging
import os
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from ...tools.errors import InputError, located, warn
from ...tools.files.dates import DateOrder
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike
from ...tools.files.reading import read_bytes
from ...tools.prices.export import Choices, read_price_file
from ...tools.prices.units import PriceUnit
from ...tools.timescale import read_moment
from .instance import TariffInstance, require_size

_log = logging.getLogger("shopgym")
_MOST_DAYS = 366  # that a daily tariff is laid out for


def adapt(
    instance: TariffInstance,
    *,
    prices: PathLike | None = None,
    price_column: str | int | None = None,
    price_unit: PriceUnit | None = None,
    price_where: Mapping[str, str | int] | None = None,
    price_dates: str | Sequence[str | date] | None = None,
    date_order: DateOrder | None = None,
) -> TariffInstance:
    """Take the prices of a file. What was read is logged to the logger "shopgym", and what was guessed is a warning."""
    if prices is None:
        if any(option is not None for option in (price_column, price_unit, price_where, price_dates, date_order)):
            raise InputError(
                "--price-column, --price-unit, --price-where, --price-dates and --date-order need --prices"
            )
        return instance
    if not isinstance(prices, str | os.PathLike):
        raise Node(prices, "prices").expected("the path of a price file")
    column = None if price_column is None else _as_text(price_column, "price_column")
    where = {} if price_where is None else _conditions(price_where)
    dates = None if price_dates is None else _days(price_dates, date_order)
    with located(prices):
        export = read_price_file(read_bytes(prices), Choices(column, price_unit, where, date_order, dates))
    values, hours, notes = export.prices, export.minutes / 60, export.notes
    if instance.slots_stated and not np.isclose(hours, instance.slot_hours):
        days = _days_of_whole_slots(instance.slot_hours) if export.is_daily else 1
        values = _fit(np.tile(values, days), instance.slot_hours / hours)
        verb = "averaged" if instance.slot_hours > hours else "held"
        notes.append(f"{verb} to fit {len(values)} of the instance's slots of {instance.slot_hours * 60:g} minutes")
    _log.info(f"{prices}: {'; '.join(notes)}")
    for doubt in export.warnings:
        warn(f"{prices}: {doubt}")
    slot_hours = instance.slot_hours if instance.slots_stated else hours
    return require_size(dataclasses.replace(instance, prices=values.round(9), slot_hours=slot_hours, slots_stated=True))


def _as_text(value: Any, place: str) -> str:
    node = Node(value, place)
    if isinstance(node.value, bool) or not isinstance(node.value, str | int):
        raise node.expected("text or a whole number")
    return node.value if isinstance(node.value, str) else str(node.whole(0, 2**63))


def _conditions(where: Any) -> dict[str, str]:
    if not isinstance(where, Mapping):
        raise Node(where, "price_where").expected("a dictionary of columns and values")
    return {
        _as_text(name, "price_where"): str(value) if isinstance(value, bool) else _as_text(value, "price_where")
        for name, value in where.items()
    }


def _days(given: Any, date_order: str | None) -> tuple[date, date]:
    """From "FROM..TO", a pair, or one day."""
    ends = given.split("..") if isinstance(given, str) else given if isinstance(given, list | tuple) else [given]
    if len(ends) not in (1, 2):
        raise Node(given, "price_dates").expected("one day, or two as FROM..TO")
    first, last = (read_moment(Node(each, "price_dates"), date_order).date() for each in (ends[0], ends[-1]))
    if last < first:
        raise InputError(f"price_dates: {last} is before {first}")
    return first, last


def _days_of_whole_slots(slot_hours: float) -> int:
    """Prices repeat when they run out, so a daily tariff has to end both with a day and with a slot."""
    slots = 24 * np.arange(1, _MOST_DAYS + 1) / slot_hours
    return int(np.abs(slots - slots.round().clip(min=1)).round(3).argmin()) + 1


def _fit(prices: np.ndarray, width: float) -> np.ndarray:
    """The mean price of each whole slot, where a slot is `width` prices long."""
    slots = max(int(len(prices) / width + 1e-6), 1)
    edges = np.minimum(np.arange(slots + 1) * width, len(prices))
    return np.diff(np.interp(edges, np.arange(len(prices) + 1), np.append(0, prices.cumsum()))) / np.diff(edges)
