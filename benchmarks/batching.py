"""Batching: how far `exact` reaches and how near the heuristics come; and our NSGA-II beside pymoo's.

The peer is not a dependency of shopgym: install it first with `pip install pymoo`.
"""

import argparse
import resource
import time
from functools import partial
from typing import Any

import numpy as np
from common import header, line
from scipy import stats

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics.budget import Budget
from shopgym.metaheuristics.run import Run
from shopgym.metaheuristics.yardsticks import Scale

GENERATIONS, POPULATION = 500, 100


def fronts(sizes: list[int], seeds: int, solvers: list[str]) -> None:
    shopgym.solve(shopgym.generate("batching", "tiny"), "exact")  # loads the kernels
    shares = [f"`{solver}`" for solver in solvers]
    header("Batches", "Proved in 60 s", "Longest proof (s)", "Peak memory so far (MB)", "Points", *shares)
    for batches in sizes:
        instances = [
            shopgym.generate("batching", seed=seed, batches=batches, jobs_per_batch=5) for seed in range(seeds)
        ]
        results = [(instance, shopgym.solve(instance, "exact", seconds=60)) for instance in instances]
        proved = [(instance, result) for instance, result in results if result.status == "optimal"]
        cells: list[Any] = [
            batches,
            f"{len(proved)} of {seeds}",
            max((f"{each.seconds:5.1f}" for _, each in proved), default=""),
        ]
        cells += [
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
            ", ".join(str(len(each.solutions)) for _, each in proved),
        ]
        for solver in solvers:
            found = [share(instance, solver, points(result)) for instance, result in proved]
            cells.append(f"{np.mean(found):.1%} ({min(found):.1%})" if found else "")
        line(cells)


def share(instance: shopgym.Instance, solver: str, front: np.ndarray) -> float:
    scale = Scale.of([front])
    return scale.hypervolume(points(shopgym.solve(instance, solver, seconds=2))) / scale.hypervolume(front)


def pymoo_front(instance: shopgym.Instance, seed: int) -> np.ndarray:
    """pymoo's NSGA-II with its usual operators for permutations. A generation is one call of our simulator."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize

    run = Run(instance, ("setup", "late_jobs"), Budget(), np.random.default_rng(seed))

    class Batching(Problem):
        def _evaluate(self, orders: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
            scores = np.zeros((len(orders), 3))
            run.evaluate(orders.astype(np.int32), np.arange(len(orders)), scores)
            out["F"] = scores[:, :2]

    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
    algorithm = NSGA2(POPULATION, **operators)
    minimize(Batching(n_var=len(run.simulator.genes), n_obj=2), algorithm, ("n_gen", GENERATIONS), seed=seed)
    return run.archive.front


def against_pymoo(seeds: int) -> None:
    def ours(solver: str, instance: shopgym.Instance, seed: int) -> np.ndarray:
        return points(shopgym.solve(instance, solver, evaluations=GENERATIONS * POPULATION, seed=seed))

    solvers = ["nsga2", "nsga2[seeded=false]", "nsga2[seeded=false,mutation=insert]"]
    rivals = {f"`{solver}`": partial(ours, solver) for solver in solvers} | {"pymoo": pymoo_front}
    ours("nsga2", shopgym.generate("batching", "tiny"), 0)  # loads the kernels
    seconds, volumes = dict.fromkeys(rivals, 0.0), {name: [] for name in rivals}
    for seed in range(seeds):
        instance, found = shopgym.generate("batching", "large", seed), {}
        for name, solve in rivals.items():
            start = time.perf_counter()
            found[name] = solve(instance, seed)
            seconds[name] += time.perf_counter() - start
        scale = Scale.of(list(found.values()))
        for name, front in found.items():
            volumes[name].append(scale.hypervolume(front))
    header("Solver", "Generations a second", "Mean hypervolume", "Against pymoo: wins-losses", "p")
    for name in rivals:
        leads = np.subtract(volumes[name], volumes["pymoo"])
        test = (
            [f"{(leads > 0).sum()}-{(leads < 0).sum()}", f"{stats.wilcoxon(leads).pvalue:.1g}"]
            if leads.any()
            else ["", ""]
        )
        line([name, f"{seeds * GENERATIONS / seconds[name]:,.0f}", f"{np.mean(volumes[name]):.3f}", *test])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["fronts", "pymoo"])
    parser.add_argument("--batches", type=int, nargs="+", default=[15, 20, 24])
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.part == "fronts":
        fronts(arguments.batches, arguments.seeds, ["auto", "nima", "nima[patience=0]"])
    else:
        against_pymoo(arguments.seeds)


if __name__ == "__main__":
    main()
