"""The papers' algorithms beside themselves in an earlier release, in equal evaluations on generated instances."""

import argparse
import pickle
import subprocess
import sys

import numpy as np
from common import header, line

import shopgym
from shopgym.evaluation.indicators import Scale, points


def instance(solver: str, seed: int) -> shopgym.Instance:
    """The smaller of each paper's sizes."""
    if solver == "hptsa":
        return shopgym.generate("jobshop", seed=seed, jobs=(50, 100)[seed % 2], stages=(5, 10)[seed // 2 % 2])
    if solver == "caa":
        return shopgym.generate("tariff", seed=seed, chains=5, jobs=20 * (1 + seed % 3), operations=7)
    return shopgym.generate("nowait", "small", seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=["rlbso", "hptsa", "caa"])
    parser.add_argument("--evaluations", type=int, required=True)
    parser.add_argument("--instances", type=int, default=100)
    parser.add_argument("--python", help="an interpreter that has the release; without one, the fronts are pickled")
    given = parser.parse_args()

    def fronts() -> list[np.ndarray]:
        drawn = (instance(given.solver, seed) for seed in range(given.instances))
        return [points(shopgym.solve(each, given.solver, evaluations=given.evaluations)) for each in drawn]

    if given.python is None:
        pickle.dump(fronts(), sys.stdout.buffer)
        return
    terms = [given.solver, f"--evaluations={given.evaluations}", f"--instances={given.instances}"]
    with subprocess.Popen([given.python, __file__, *terms], stdout=subprocess.PIPE) as release:
        pairs = list(zip(fronts(), pickle.loads(release.communicate()[0]), strict=True))
    volumes = np.array([[Scale.of(pair).hypervolume(front) for front in pair] for pair in pairs])
    header("Hypervolume", "The release's", "Higher on")
    line([*volumes.mean(axis=0).round(3), f"{(volumes[:, 0] > volumes[:, 1]).sum()} of {given.instances}"])


if __name__ == "__main__":
    main()
