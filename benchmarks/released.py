"""Solvers beside themselves in an earlier release, on generated instances. The two take turns on each instance."""

import argparse
import os
import pickle
import subprocess
import sys

import numpy as np
from common import STATIC_PROBLEMS, header, line
from contests import fronts, measures, verdict

import shopgym


def papers_instance(solver: str, seed: int) -> shopgym.Instance:
    """The smaller of each paper's sizes."""
    if solver == "hptsa":
        return shopgym.generate("jobshop", seed=seed, jobs=(50, 100)[seed % 2], stages=(5, 10)[seed // 2 % 2])
    if solver == "caa":
        return shopgym.generate("tariff", seed=seed, chains=5, jobs=20 * (1 + seed % 3), operations=7)
    return shopgym.generate("nowait", "small", seed)


def cases(given: argparse.Namespace) -> dict[str, list[shopgym.Instance]]:
    seeds = range(given.instances)
    if given.solver != "auto":
        return {"The paper's": [papers_instance(given.solver, seed) for seed in seeds]}
    return {
        f"{problem}, `{size}`": [shopgym.generate(problem, size, seed) for seed in seeds]
        for problem in given.problems
        for size in given.sizes
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=["rlbso", "hptsa", "caa", "auto"])
    parser.add_argument("--python", required=True, help="an interpreter that has the release")
    parser.add_argument("--evaluations", type=int)
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--instances", type=int, default=100)
    parser.add_argument("--problems", nargs="+", default=STATIC_PROBLEMS, help="for auto")
    parser.add_argument("--sizes", nargs="+", default=["small", "medium", "large"], help="for auto")
    parser.add_argument(
        "--pickle", action="store_true", help="write a front for each line read, as the release is asked to"
    )
    given = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"  # for HiGHS
    contender = (given.solver, {name: value for name in ("evaluations", "seconds") if (value := vars(given)[name])})
    if given.pickle:
        for instance in (each for instances in cases(given).values() for each in instances):
            input()
            pickle.dump(fronts([contender], instance)[0], sys.stdout.buffer)
            sys.stdout.flush()
        return
    header("Instances", "Lead over the release")
    command = [given.python, __file__, *sys.argv[1:], "--pickle"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as release:

        def theirs() -> np.ndarray:
            os.write(release.stdin.fileno(), b"\n")
            return pickle.load(release.stdout)

        for name, instances in cases(given).items():
            values = measures([[*fronts([contender], each), theirs()] for each in instances])
            line([name, verdict(values[:, 0] - values[:, 1], 3)])


if __name__ == "__main__":
    main()
