"""Work: a repeatable stand-in for time. One unit takes about a microsecond on one core of a laptop.

A price is `floor + exp(exponents . log sizes)`. Each problem's `work.json` has the floor and the exponents of each
operator, as `benchmarks/work.py fit` measured them. They are part of Control-v0, so a change needs a new id.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .contract import Problem

_PER_GENE, _LOADS_PER_RULE = 0.01, 20  # rough guesses, for a problem that has no measurements


class Prices(NamedTuple):
    moves: np.ndarray  # [operator] of one move, however many neighbours it scores
    load: float  # of scoring a solution from scratch
    rule: float  # of building a schedule by a rule


def log_sizes(problem: Problem, instance: Any, genes: int, objectives: int) -> np.ndarray:
    """What a price depends on. The first is the constant 1."""
    return np.log([np.e, objectives, genes, *(max(size(instance), 1) for size in problem.shape.values())])


def prices(problem: Problem, instance: Any, genes: int, objectives: int) -> Prices:
    if problem.work is None:
        load = 1 + _PER_GENE * genes
        return Prices(np.full(len(problem.operators), load), load, _LOADS_PER_RULE * load)
    table = _table(problem.work, (*(operator.name for operator in problem.operators), "load", "rule"))
    found = table[:, 0] + np.exp(table[:, 1:] @ log_sizes(problem, instance, genes, objectives))
    found = found.astype(np.float32).astype(np.float64)  # so that the last digits of `exp` do not tell machines apart
    return Prices(found[:-2], *found[-2:].tolist())


@cache
def _table(path: Path, names: tuple[str, ...]) -> np.ndarray:
    stored = json.loads(path.read_text(encoding="utf-8"))
    return np.array([stored[name] for name in names])
