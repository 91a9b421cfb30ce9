"""The best-known makespans of public instances. An instance is known by its content, whatever its file is called."""

import csv
import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from .instance import Instance, once_per_instance
from .registry import get_problem, problem_names


def fingerprint(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def best_known(instance: Instance) -> dict[str, float]:
    """By objective. It is empty for an instance that is not one of them."""
    return dict(_best_known(instance))


@once_per_instance
def _best_known(instance: Instance) -> dict[str, float]:
    published = get_problem(instance.problem).published
    alike = _table(published.table).get(published.total_time(instance)) if published else None
    value = alike.get(fingerprint(published.content(instance))) if published and alike else None
    return {} if value is None else {"makespan": value}


@cache
def _table(path: Path) -> dict[float, dict[str, float]]:
    """By total time, and then by fingerprint."""
    table: dict[float, dict[str, float]] = {}
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(line for line in file if not line.startswith("#")):
            table.setdefault(int(row["total_time"]), {})[row["fingerprint"]] = int(row["best_known"])
    return table


def where_published(name: str) -> str | None:
    """For a name that a user may have taken to be built in."""
    for published in filter(None, (get_problem(problem).published for problem in problem_names())):
        for pattern, home in published.homes.items():
            if re.fullmatch(pattern, name, re.IGNORECASE):
                return f"{name} is not built in. It is one of {home}. Download it, and give the file's path"
    return None
