"""The best-known makespans of public instances. An instance is known by its content, whatever its file is called."""

import csv
import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from .instance import Instance, once_per_instance
from .registry import get_problem, problem_names


class PublicInstance(NamedTuple):
    name: str
    set: str  # the instances that papers give one mean for
    size: str
    best_known: float


def fingerprint(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def size_of(instance: Instance) -> str | None:
    """As in "15x10": the first two of the sizes that its problem declares, if it has any."""
    measures = list(get_problem(instance.problem).shape.values())[:2]
    return "x".join(f"{measure(instance):.10g}" for measure in measures) or None


def best_known(instance: Instance) -> dict[str, float]:
    """By objective. It is empty for an instance that is not one of them."""
    public = public_instance(instance)
    return {} if public is None else {"makespan": public.best_known}


@once_per_instance
def public_instance(instance: Instance) -> PublicInstance | None:
    published = get_problem(instance.problem).published
    alike = _table(published.table).get(published.total_time(instance)) if published else None
    return alike.get(fingerprint(published.content(instance))) if published and alike else None


def public_instances(problem: str) -> list[PublicInstance]:
    published = get_problem(problem).published
    return [each for alike in _table(published.table).values() for each in alike.values()] if published else []


@cache
def _table(path: Path) -> dict[float, dict[str, PublicInstance]]:
    """By total time, and then by fingerprint."""
    table: dict[float, dict[str, PublicInstance]] = {}
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(line for line in file if not line.startswith("#")):
            public = PublicInstance(row["name"], row["set"], row["size"], int(row["best_known"]))
            table.setdefault(int(row["total_time"]), {})[row["fingerprint"]] = public
    return table


def where_published(name: str) -> str | None:
    """For a name that a user may have taken to be built in."""
    for published in filter(None, (get_problem(problem).published for problem in problem_names())):
        for pattern, home in published.homes.items():
            if re.fullmatch(pattern, name, re.IGNORECASE):
                return f"{name} is not built in. It is one of {home}. Download it, and give the file's path"
    return None
