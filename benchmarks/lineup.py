"""The main solvers of each problem, in equal time at its paper's largest size."""

import argparse
from functools import partial

import numpy as np
from common import STATIC_PROBLEMS, header, in_parallel, line
from contests import fronts, measures

import shopgym

PAPERS = {"nowait": "rlbso", "jobshop": "hptsa", "batching": "nima", "tariff": "caa", "planning": "gspae"}
SOLVERS = ("auto", "anneal", "nsga2", "ppo-dispatch", "rule:shortlist")


def shortfalls(found: list[list[np.ndarray]]) -> np.ndarray:
    """[instance, solver] In percent of the best hypervolume, or of the least cost."""
    if found[0][0].shape[1] == 1:
        costs = np.array([[front.min(initial=np.inf) for front in each] for each in found])
        return 100 * (costs / costs.min(axis=1, keepdims=True) - 1)
    volumes = measures(found)
    return 100 * (1 - volumes / volumes.max(axis=1, keepdims=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--instances", type=int, default=10)
    given = parser.parse_args()
    header("Problem", *(f"`{solver}`" for solver in SOLVERS), "The paper's algorithm")
    for problem in STATIC_PROBLEMS:
        contenders = [(solver, {"seconds": given.seconds}) for solver in (*SOLVERS, PAPERS[problem])]
        instances = [shopgym.generate(problem, "large", seed) for seed in range(given.instances)]
        behind = shortfalls(in_parallel(partial(fronts, contenders), instances))
        line([problem, *(f"{each:.1f}" for each in behind.mean(axis=0))])
