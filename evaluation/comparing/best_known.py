"""Best-known values, from a dictionary or a CSV file."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...problems.instance import Instance
from ...problems.published import best_known
from ...problems.registry import get_problem
from ...tools.errors import InputError, located, unknown
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike
from ...tools.files.reading import read_text
from .columns import read_columns

BestKnown = PathLike | Mapping[str, Any] | None


class _Entry(NamedTuple):
    name: str
    value: Node
    objective: str = ""  # by default the problem's first
    problem: str = ""
    file: str = ""  # from the table's folder


def best_known_values(source: BestKnown, loaded: Sequence[tuple[Instance, Any]]) -> dict[str, dict[str, float]]:
    """By instance and objective. Each instance comes with its origin. The user's values replace the shipped ones."""
    given = {} if source is None else _given(source, *zip(*loaded, strict=True))
    values = {each.name: best_known(each) | given.get(each.name, {}) for each, _ in loaded}
    missing = [name for name in values if not values[name]]
    if source is not None and missing:
        logging.getLogger("shopgym").info("no best-known value for %d instances, such as %s", len(missing), missing[0])
    return {name: each for name, each in values.items() if each}


def _given(source: Any, instances: Sequence[Instance], origins: Sequence[Any]) -> dict[str, dict[str, float]]:
    is_file = isinstance(source, str | os.PathLike)
    values: dict[str, dict[str, float]] = {}
    with located(source if is_file else "best_known"):
        entries = _read(read_text(str(source))) if is_file else _entries(source)
        files = [_existing(Path(str(source)).parent / entry.file) if entry.file else None for entry in entries]
        for instance, origin in zip(instances, map(_existing, origins), strict=True):
            objectives = get_problem(instance.problem).objectives
            for entry, file in zip(entries, files, strict=True):
                # Benchmark sets reuse each other's names, so where both sides have a file, that decides.
                is_same = file == origin if file and origin else entry.name == instance.name
                if not is_same or entry.problem not in ("", instance.problem):
                    continue
                objective = entry.objective or objectives[0]
                if objective not in objectives:
                    raise entry.value.error(str(unknown("objective", objective, objectives)))
                value = entry.value.real(-1e300, 1e300)
                if values.setdefault(instance.name, {}).setdefault(objective, value) != value:
                    raise entry.value.error(f"{instance.name} has another value already")
        if not values:
            raise InputError(f"has no value for any of the instances, such as {instances[0].name!r}")
    return values


def _existing(path: Any) -> str | None:
    return os.path.realpath(path) if isinstance(path, str | os.PathLike) and os.path.isfile(path) else None  # noqa: PTH113


def _entries(source: Any) -> list[_Entry]:
    if not isinstance(source, Mapping):
        raise Node(source).expected("a dictionary, or the path of a CSV file")
    return [
        _Entry(name, Node(value, str(name)), objective)
        for name, given in source.items()
        for objective, value in (given if isinstance(given, Mapping) else {"": given}).items()
    ]


def _read(text: str) -> list[_Entry]:
    return [
        _Entry(row["name"], Node(value, f"line {line}"), *(row.get(part, "") for part in _Entry._fields[2:]))
        for line, row, value in read_columns(text, ["name"], "best_known", {"instance": "name"})
        if "name" in row
    ]
