"""Finding the list of stamps and prices in a JSON document, however deep it lies."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import InputError
from ..files.dates import date_column
from .table import Table, tidy
from .times_of_day import read_time

_DEEPEST = 20  # levels that are looked into

_Fields = dict[str, str]


class _List(NamedTuple):
    path: str
    items: list[_Fields]
    units: list[str]  # the fields around it that speak of kWh or MWh, the nearest first

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for item in self.items for name in item))

    @property
    def has_dates(self) -> bool:
        return any(date_column(["", *item.values()]) is not None for item in self.items)

    @property
    def has_times(self) -> bool:
        return any(read_time(cell) for cell in self.items[0].values())


def read_json_lists(document: Any) -> Table:
    """The longest list, joined with those of its form, as `today` is with `tomorrow`."""
    found = [each for each in _lists(document, "", [], _DEEPEST) if len(each.names) > 1]
    found = [each for each in found if each.has_dates] or [each for each in found if each.has_times]
    if not found:
        raise InputError("this JSON has no list of times and prices")
    longest = max(found, key=lambda each: len(each.items))
    names = longest.names
    joined = [each for each in found if set(each.names) == set(names)]
    rows, places = [], []
    for each in joined:
        rows += [[*(item.get(name, "") for name in names), each.path, *(each.units or [""])[:1]] for item in each.items]
        places += [f"{each.path}[{index}]" for index in range(len(each.items))]
    return Table(",", [], [*names, "list", "list unit"], rows, places, longest.has_dates)


def _lists(value: Any, path: str, units: list[str], depth: int) -> Iterator[_List]:
    if depth == 0 or not value or not isinstance(value, dict | list):
        return
    if isinstance(value, list):
        children = {f"{path}[{index}]": item for index, item in enumerate(value)}
        if all(isinstance(item, dict | list) or item is None for item in value):
            yield _List(path, [_fields(item, "", depth) for item in value], units)
    elif _is_keyed_by_time(value):
        name = path.rpartition(".")[2] or "price"
        yield _List(path, [{"time": tidy(key)} | _fields(item, name, depth) for key, item in value.items()], units)
        return
    else:
        around = list(_fields(value, "", 2).items())
        around.sort(key=lambda field: ("." in field[0], "unit" not in field[0].lower()))
        units = [f"{name} {cell}" for name, cell in around if re.search("(?i)[km]wh", cell)] + units
        columns = _columns(value)
        if len(columns) > 1:
            yield _List(path, _side_by_side(columns), units)
            value = {name: item for name, item in value.items() if name not in columns}
        children = {f"{path}.{name}".lstrip("."): item for name, item in value.items()}
    for place, child in children.items():
        yield from _lists(child, place, units, depth - 1)


def _is_keyed_by_time(value: Any) -> bool:
    if not isinstance(value, dict) or len(value) < 2:
        return False
    return all(key.isdigit() or read_time(key) or date_column(["", key]) is not None for key in value)


def _columns(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields that are columns of one table: lists of plain values, or plain values by time."""
    return {
        name: value
        for name, value in fields.items()
        if (isinstance(value, list) and len(value) > 1) or _is_keyed_by_time(value)
        if not any(isinstance(item, dict | list) for item in (value.values() if isinstance(value, dict) else value))
    }


def _side_by_side(columns: dict[str, Any]) -> list[_Fields]:
    rows: dict[str | int, _Fields] = {}
    for name, column in columns.items():
        for key, value in column.items() if isinstance(column, dict) else enumerate(column):
            rows.setdefault(key, {"key": tidy(key)} if isinstance(key, str) else {})[tidy(name)] = _cell(value)
    return list(rows.values())


def _fields(value: Any, name: str, depth: int) -> _Fields:
    """An item's cells. Nested fields are named by their path, and the values of a list by their number."""
    if not isinstance(value, dict | list):
        return {tidy(name): _cell(value)} if name else {}
    if depth <= 0 or (isinstance(value, list) and name):
        return {}
    parts = value.items() if isinstance(value, dict) else ((f"column {at}", item) for at, item in enumerate(value, 1))
    fields: _Fields = {}
    for key, item in parts:
        fields |= _fields(item, f"{name}.{key}".lstrip("."), depth - 1)
    return fields


def _cell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else tidy(str(value))
