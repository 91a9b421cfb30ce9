"""RLBSO beside `ig`, and beside its other ways of choosing operators."""

import argparse

import numpy as np
from common import gap, header, line, makespan
from scipy import stats

import shopgym

EVALUATIONS = 200_000


def instances(count: int) -> list[shopgym.Instance]:
    return [shopgym.generate("nowait", "small", seed) for seed in range(count)]


def makespans(count: int, solvers: list[str], **budget: float) -> None:
    """Each of the solvers against the last."""
    found = np.array([[makespan(instance, solver, **budget) for solver in solvers] for instance in instances(count)])
    header("Solver", f"Mean % above `{solvers[-1]}`", "Worst", "Shorter on", "Longer on", "p")
    for solver, own in zip(solvers[:-1], found.T, strict=False):
        gaps = np.array([gap(*pair) for pair in zip(own, found[:, -1], strict=True)])
        counts = (gaps < 0).sum(), (gaps > 0).sum()
        line([f"`{solver}`", f"{gaps.mean():.2f}", f"{gaps.max():.2f}", *counts, f"{stats.wilcoxon(gaps).pvalue:.2g}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["ig", "selection"])
    parser.add_argument("--instances", type=int, default=100)
    given = parser.parse_args()
    selections = [f"rlbso[selection={name}]" for name in ("scores", "q-learning", "uniform")]
    {
        "ig": lambda: makespans(given.instances, ["rlbso", "ig"], seconds=1),
        "selection": lambda: makespans(given.instances, selections, evaluations=EVALUATIONS),
    }[given.part]()


if __name__ == "__main__":
    main()
