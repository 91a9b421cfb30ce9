"""RLBSO beside `ig`, beside its other ways of choosing operators, and beside the RLBSO of an earlier release."""

import argparse
import pickle
import subprocess
import sys

import numpy as np
from common import gap, header, line, makespan
from scipy import stats

import shopgym
from shopgym.evaluation.indicators import Scale, points

EVALUATIONS = 200_000


def instances(count: int) -> list[shopgym.Instance]:
    return [shopgym.generate("nowait", "small", seed) for seed in range(count)]


def fronts(count: int) -> list[np.ndarray]:
    return [points(shopgym.solve(instance, "rlbso", evaluations=EVALUATIONS)) for instance in instances(count)]


def against_release(count: int, python: str) -> None:
    """`python` is an interpreter that has the release installed."""
    command = [python, __file__, "fronts", "--instances", str(count)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as release:
        pairs = list(zip(fronts(count), pickle.loads(release.communicate()[0]), strict=True))
    volumes = np.array([[Scale.of(pair).hypervolume(front) for front in pair] for pair in pairs])
    header("Hypervolume", "The release's", "Higher on")
    line([*volumes.mean(axis=0).round(3), f"{(volumes[:, 0] > volumes[:, 1]).sum()} of {count}"])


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
    parser.add_argument("part", choices=["ig", "selection", "release", "fronts"])
    parser.add_argument("--instances", type=int, default=100)
    parser.add_argument("--python", help="for the part 'release'")
    given = parser.parse_args()
    selections = [f"rlbso[selection={name}]" for name in ("scores", "q-learning", "uniform")]
    {
        "ig": lambda: makespans(given.instances, ["rlbso", "ig"], seconds=1),
        "selection": lambda: makespans(given.instances, selections, evaluations=EVALUATIONS),
        "release": lambda: against_release(given.instances, given.python),
        "fronts": lambda: pickle.dump(fronts(given.instances), sys.stdout.buffer),
    }[given.part]()


if __name__ == "__main__":
    main()
