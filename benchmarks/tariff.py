"""Tariff: the exact solvers on the paper's smallest size, published makespans, and what waiting saves."""

import argparse
from pathlib import Path

import numpy as np
from common import DATA, bounds, header, line, makespan

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics.yardsticks import Scale
from shopgym.solvers.tariff.branching import PAPERS_ALPHAS


def exact(seeds: int) -> None:
    example = shopgym.load(Path(__file__).parent.parent / "tests" / "examples" / "tariff-small.json")
    header(
        "Instance",
        "Points",
        "`exact` (s)",
        "Weights where `branch-and-bound` proves the same value",
        "Its longest (s)",
        "`auto`, 2 s: share of the hypervolume",
    )
    for instance in [example, *(shopgym.generate("tariff", "small", seed) for seed in range(seeds))]:
        proved = shopgym.solve(instance, "exact")
        assert proved.status == "optimal"
        equal, longest = 0, 0.0
        for alpha in PAPERS_ALPHAS:
            result, weights = (
                shopgym.solve(instance, "branch-and-bound", alpha=alpha, seconds=60),
                [alpha, 10 * (1 - alpha)],
            )
            equal += result.note.startswith("proved") and np.isclose(
                (points(result) @ weights).min(), (points(proved) @ weights).min()
            )
            longest = max(longest, result.seconds)
        scale = Scale.of([points(proved)])
        share = scale.hypervolume(points(shopgym.solve(instance, seconds=2))) / scale.hypervolume(points(proved))
        line(
            [
                instance.name,
                len(proved.solutions),
                f"{proved.seconds:.1f}",
                f"{equal} of 6",
                f"{longest:.1f}",
                f"{share:.1%}",
            ]
        )


def makespans() -> None:
    job_shops = [bounds("jobshop")[name] for name in ("ft06", "la01", "la02", "la03", "la04", "la05")]
    header("Instance", "Optimum", "`auto`, 5 s")
    for row in job_shops + [row for name, row in bounds("tariff").items() if name.startswith("j")]:
        line([row["name"], row["best_known"], makespan(shopgym.load(DATA / row["file"], "tariff"), "auto", seconds=5)])


def waiting() -> None:
    """The cheapest schedule that each solver finds in 10 s, for some days' work that must be done within the week."""
    shop = shopgym.generate("tariff", "medium").to_dict() | {"deadline": 168}
    instance = shopgym.load(shop, prices=DATA / "prices" / "entsoe_old_DE_60min_2024-05.csv")
    fronts = {solver: points(shopgym.solve(instance, solver, seconds=10)) for solver in ("caa", "snha", "auto")}
    header("Done within (h)", *(f"`{solver}` (EUR)" for solver in fronts), "Saved against the better of the two")
    for hours in sorted({int(fronts["caa"][:, 0].min()), 96, 120, 144, 168}):
        costs = [front[front[:, 0] <= hours, 1].min(initial=np.inf) for front in fronts.values()]
        line([hours, *(f"{cost:.0f}" for cost in costs), f"{1 - costs[2] / min(costs[:2]):.0%}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["exact", "makespans", "waiting"])
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    {"exact": lambda: exact(arguments.seeds), "makespans": makespans, "waiting": waiting}[arguments.part]()


if __name__ == "__main__":
    main()
