"""What the benchmarks share. Run each alone on a quiet machine; docs/benchmarks.md has the protocol."""

import csv
import multiprocessing
import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import shopgym

STATIC_PROBLEMS = ["nowait", "jobshop", "batching", "tariff", "planning"]
DATA = Path(os.environ.get("SHOPGYM_DATA", Path(__file__).parent.parent.parent / "shared" / "data"))
JOB_SHOP_SETS = {
    "Mk01-10": r"mk(0\d|10)",
    **{f"{kind} la01-40": rf"la\d\d_{kind}" for kind in ("rdata", "edata", "vdata")},
    "ta01-80": r"ta\d\d_jsp",
    "DMU 01-39": r"dmu[0-3]\d",
    "DMU 41-79": r"dmu[4-7]\d",
    "Da Col and Teppan": "dct-.*",
    "tai_100_100_1": "tai_100_100_1",
}
RIGID = {"design": "general", "factories": 1, "flexibility": 1, "spread": 0}  # a job shop with no choice of machine
_BOUNDS = {"general": ["general/best_known.csv"], "jobshop": ["bounds.csv", "large/best_known.csv"]}


def bounds(problem: str) -> dict[str, dict[str, str]]:
    known = {}
    for path in (DATA / name for name in _BOUNDS.get(problem, ["bounds.csv"])):
        if not path.exists():
            sys.exit(f"{path} is missing; set SHOPGYM_DATA to the folder of public benchmark files")
        with path.open() as file:
            known |= {row["name"]: row for row in csv.DictReader(file) if row.get("problem", problem) == problem}
    return known


def public_job_shops(name: str) -> list[tuple[shopgym.Instance, float]]:
    """The shops of one of `JOB_SHOP_SETS`, each with its best-known makespan."""
    rows = (row for each, row in bounds("jobshop").items() if re.fullmatch(JOB_SHOP_SETS[name], each))
    return [(shopgym.load(DATA / row["file"], "jobshop"), float(row["best_known"])) for row in rows]


def makespan(instance: Any, solver: Any, **settings: Any) -> float:
    """The makespan that the solver reaches, as the independent checker finds it."""
    result = shopgym.solve(instance, solver, objectives="makespan", **settings)
    return shopgym.check(instance, result.best().schedule)["makespan"]


def gap(value: float, best_known: float | str) -> float:
    return 100 * (value / float(best_known) - 1)


@cache
def _pool() -> Any:
    os.environ["OMP_NUM_THREADS"] = "1"  # for the workers
    return multiprocessing.get_context("spawn").Pool(int(os.environ.get("SHOPGYM_JOBS", 2)))


def in_parallel(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """On two processes of one thread each, or on as many as `SHOPGYM_JOBS` says."""
    return _pool().map(function, items, chunksize=1)


def header(*names: str) -> None:
    """Start a Markdown table, ready for the docs."""
    print()
    line(names)
    print("|" + "---|" * len(names))


def line(cells: Sequence[Any]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
