"""The options of `load` that say how to read a file."""

from typing import Any, get_args

from ...tools.errors import InputError, ignored, unknown
from ...tools.files.dates import DateOrder
from ...tools.files.fields import Node
from ...tools.sheets.book import Hints
from ...tools.timescale import UNIT_FLAG, UNIT_NAMES, Timescale, read_moment, read_unit
from ..instance import Instance
from ..names import timescale_of, with_timescale
from ..registry import get_problem

_CHOICES = {"lists": ("choice", "route", "names"), "date_order": get_args(DateOrder)}


def take_hints(problem: str | None, options: dict[str, Any]) -> Hints:
    """They are checked, and taken out of `options`."""
    if problem is not None:
        get_problem(problem)
    given = {name: Node(value, name) for name in Hints._fields[1:] if (value := options.pop(name, None)) is not None}
    texts = {name: given[name].text() for name in ("format", *_CHOICES) if name in given}
    for name, choices in _CHOICES.items():
        if texts.get(name, choices[0]) not in choices:
            raise unknown(name, texts[name], choices)
    columns = given["column"].members() if "column" in given and given["column"].value else {}
    return Hints(
        problem,
        texts.get("format"),
        {name: node.text() for name, node in columns.items()},
        texts.get("lists"),
        read_moment(given["origin"], texts.get("date_order")) if "origin" in given else None,
        read_unit(given["time_unit"]) if "time_unit" in given else None,
        texts.get("date_order"),
    )


def dated(instance: Instance, hints: Hints) -> Instance:
    """For a source that holds only numbers. They stay as they are, and the hints say what they mean."""
    own = timescale_of(instance)
    if own and hints.time_unit not in (None, own.unit):
        raise InputError(f"counts in {UNIT_NAMES[own.unit]}, and not as --time-unit {hints.time_unit} says")
    if hints.origin is None:
        if hints.time_unit and not own:
            ignored("time_unit", "here without an origin")
        return instance
    if (unit := own.unit if own else hints.time_unit) is None:
        raise InputError(f"--origin needs the unit of the times; give it with {UNIT_FLAG}")
    return with_timescale(instance, Timescale(hints.origin, unit))
