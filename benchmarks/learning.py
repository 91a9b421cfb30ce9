"""Train an agent, then compare it with its baselines on unseen instances by paired Wilcoxon tests."""

import argparse
import tempfile
import time
from typing import Any

import numpy as np
from common import header, line
from scipy import stats

import shopgym
from shopgym.evaluation.indicators import Scale, points
from shopgym.problems.registry import env_ids, get_problem

TRADE_OFFS = 16
EVALUATIONS = 5000


def contest(solvers: dict[str, tuple[Any, dict[str, Any]]], instances: list[Any], objectives: Any) -> None:
    """The first solver against each other. The measure is the one objective, or else the hypervolume."""
    measures: dict[str, list[float]] = {name: [] for name in solvers}
    for instance in instances:
        results = [shopgym.solve(instance, solver, objectives=objectives, **more) for solver, more in solvers.values()]
        scale = Scale.of([points(result) for result in results])
        for name, result in zip(solvers, results, strict=True):
            measures[name].append(scale.hypervolume(points(result)) if len(objectives) > 1 else points(result).min())
    sign = 1 if len(objectives) > 1 else -1
    header("Solver", "Mean " + ("hypervolume" if sign > 0 else objectives[0]), "Agent wins", "Agent loses", "p")
    for name, values in measures.items():
        lead = sign * (np.array(measures["agent"]) - values)
        test = [(lead > 0).sum(), (lead < 0).sum(), f"{stats.wilcoxon(lead).pvalue:.1g}"] if lead.any() else [""] * 3
        line([f"`{name}`", f"{np.mean(values):.4g}", *test])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("env_id", choices=env_ids())
    parser.add_argument("--steps", type=int, required=True)
    parser.add_argument("--size", default="small")
    parser.add_argument("--instances", type=int, default=50)
    arguments = parser.parse_args()
    name, kind = env_ids()[arguments.env_id]
    problem = get_problem(name)
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        agent = shopgym.train(arguments.env_id, out=folder, steps=arguments.steps, size=arguments.size)
        print(f"{arguments.env_id}: {arguments.steps:,} steps in {time.perf_counter() - start:.0f} s")
    instances = [shopgym.generate(name, arguments.size, seed) for seed in range(arguments.instances)]
    if kind == "Operators":
        solvers: dict[str, Any] = {"agent": agent} | {each: each for each in ("uniform", "ucb", "q-learning")}
        budget = {"evaluations": EVALUATIONS}
        contest({each: (solver, budget) for each, solver in solvers.items()}, instances, problem.default_objectives)
        return
    rules = {f"rule:{rule}": (f"rule:{rule}", {"directions": TRADE_OFFS}) for rule in problem.rules}
    contest({"agent": (agent, {"samples": 1})} | rules, instances, problem.default_objectives[:1])
    if len(problem.default_objectives) > 1:
        contest({"agent": (agent, {"samples": TRADE_OFFS})} | rules, instances, problem.default_objectives)


if __name__ == "__main__":
    main()
