"""Every heuristic on a problem's largest size: time, peak memory and hypervolume. Each runs in a new process."""

import argparse
import multiprocessing
import resource
import time
from typing import Any

import numpy as np
from common import header, line

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics.yardsticks import Scale
from shopgym.problems.parameters import parse_settings
from shopgym.solvers.catalogue import entries, solver_names


def measure(instances: list[shopgym.Instance], solver: str, seconds: float) -> dict[str, Any]:
    shopgym.solve(instances[0], solver, seconds=0.2)  # loads the kernels
    runs: dict[str, Any] = {"seconds": [], "evaluations": [], "fronts": []}
    for instance in instances:
        start = time.perf_counter()
        result = shopgym.solve(instance, solver, seconds=seconds)
        runs["seconds"].append(time.perf_counter() - start)
        runs["evaluations"].append(result.evaluations)
        runs["fronts"].append(points(result))
        for solution in result.solutions[:1]:
            shopgym.check(instance, solution.schedule)
    return runs | {"megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem")
    parser.add_argument("--seconds", type=float, required=True)
    parser.add_argument("--instances", type=int, default=2)
    parser.add_argument("--set", action="append", default=[], help="a parameter of the generator, as NAME=VALUE")
    arguments = parser.parse_args()
    problem, settings = arguments.problem, parse_settings(arguments.set)
    instances = [shopgym.generate(problem, "large", seed, **settings) for seed in range(arguments.instances)]
    exact = {name for name, entry in entries(problem).items() if entry.exact}
    measured = {}
    for solver in (name for name in solver_names(problem) if name not in exact):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            measured[solver] = pool.apply(measure, (instances, solver, arguments.seconds))

    scales = [Scale.of([runs["fronts"][index] for runs in measured.values()]) for index in range(len(instances))]
    for runs in measured.values():
        runs["volumes"] = [scale.hypervolume(front) for scale, front in zip(scales, runs["fronts"], strict=True)]
    print(f"{instances[0].summary()}; {arguments.seconds:g} s")
    header("Solver", "Hypervolume on each instance", "Longest call (s)", "Peak memory (MB)", "Evaluations")
    for solver, runs in sorted(measured.items(), key=lambda item: -np.mean(item[1]["volumes"])):
        volumes = ", ".join(f"{volume:.3f}" for volume in runs["volumes"])
        costs = f"{max(runs['seconds']):.2f}", f"{runs['megabytes']:.0f}", f"{np.mean(runs['evaluations']):,.0f}"
        line([f"`{solver}`", volumes, *costs])


if __name__ == "__main__":
    main()
