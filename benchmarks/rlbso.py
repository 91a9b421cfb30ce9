"""RLBSO beside `ig`, and beside its other ways of choosing operators."""

import argparse
import itertools
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from common import gap, header, in_parallel, line, makespan
from scipy import stats

import shopgym
from shopgym.agents.online.rlbso_selection import SELECTIONS, Selection, new_selection

EVALUATIONS = 200_000
TUNING = 40  # instances


def instances(count: int) -> list[shopgym.Instance]:
    return [shopgym.generate("nowait", "small", seed) for seed in range(count)]


def by_each(solvers: list[str], budget: dict[str, float], shop: shopgym.Instance) -> list[float]:
    return [makespan(shop, solver, **budget) for solver in solvers]


def makespans(shops: list[shopgym.Instance], solvers: list[str], **budget: float) -> dict[str, np.ndarray]:
    found = np.array(in_parallel(partial(by_each, solvers, budget), shops))
    return dict(zip(solvers, found.T, strict=True))


def report(found: dict[str, np.ndarray], rival: str) -> None:
    header("Solver", f"Mean % above `{rival}`", "Worst", "Shorter on", "Longer on", "p")
    theirs = found.pop(rival)
    for solver, own in found.items():
        gaps = np.array([gap(*pair) for pair in zip(own, theirs, strict=True)])
        counts = (gaps < 0).sum(), (gaps > 0).sum()
        line([f"`{solver}`", f"{gaps.mean():.2f}", f"{gaps.max():.2f}", *counts, f"{stats.wilcoxon(gaps).pvalue:.2g}"])


def against_ig(count: int) -> None:
    report(makespans(instances(count), ["rlbso", "rlbso[population=10]", "ig"], seconds=1), "ig")


def fixed(order: tuple[int, ...], *_: Any) -> Selection:
    """A table that is always obeyed and never changed."""
    selection = new_selection("q-learning", len(order), 0)
    selection.epsilon = selection.rate = 0
    selection.values[:, order] = np.arange(len(order), 0, -1)
    return selection


def in_order(order: tuple[int, ...], shops: list[shopgym.Instance]) -> np.ndarray:
    with mock.patch("shopgym.solvers.nowait.rlbso.new_selection", partial(fixed, order)):
        return np.array([makespan(shop, "rlbso", evaluations=EVALUATIONS) for shop in shops])


def selections(count: int) -> None:
    """The best of the 24 fixed orders, chosen on other instances, shows what there is to learn."""
    tuning, shops = instances(count + TUNING)[count:], instances(count)
    order = min(itertools.permutations(range(4)), key=lambda order: np.log(in_order(order, tuning)).sum())
    found = {f"fixed order {order}": in_order(order, shops)}
    report(
        found | makespans(shops, [f"rlbso[selection={name}]" for name in SELECTIONS], evaluations=EVALUATIONS),
        "rlbso[selection=uniform]",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["ig", "selection"])
    parser.add_argument("--instances", type=int, default=100)
    given = parser.parse_args()
    {"ig": against_ig, "selection": selections}[given.part](given.instances)


if __name__ == "__main__":
    main()
