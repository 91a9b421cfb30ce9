"""The general shop: `auto` beside PyJobShop's CP-SAT model, the dispatchers, and how the work grows.

The peer is not a dependency of shopgym: install it first with `pip install pyjobshop`.
"""

import argparse
import sys
from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
from budgets import seconds_of
from common import DATA, bounds, gap, header, in_parallel, line, makespan
from peers import pyjobshop_model
from scipy import stats
from speed import evaluation_costs, single

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics.hypervolume import Scale
from shopgym.problems.registry import get_problem

SETS = {"setups": "SDST-HUdata", "assembly": "YFJS and DAFJS", "workers": "FJSSP-W Mk"}
PLAIN = {"setups": 0, "assembly": 0, "transport": 0, "shifts": 0, "workers": 0}
SEARCHES = ["auto", "anneal", "nsga2"]
RULES = [f"rule:{rule}" for rule in get_problem("general").rules]


def public_sets() -> dict[str, list[tuple[Any, float]]]:
    """Each shop with its best-known makespan."""
    sets = defaultdict(list)
    for row in bounds("general").values():
        sets[SETS[row["file"].split("/")[1]]].append((shopgym.load(DATA / row["file"]), float(row["best_known"])))
    return sets


def solved(solver: str, settings: dict[str, Any], shop: Any) -> float:
    return makespan(shop, solver, **settings)


def by_peer(shop: Any, seconds: float) -> float:
    """With its defaults it often finds no schedule in time. So it starts from our best rule's, and skips probing."""
    start = shopgym.solve(shop, "rule:shortlist").best()
    found = pyjobshop_model.solve(shop, seconds=seconds, start=start.rows(), cp_model_probing_level=0)
    return min(found.objective, start.objectives["makespan"])


def against_peer(seconds: float, every: int) -> None:
    """Of each set it takes one shop in `every`. A generated shop's gap is to the better of the two."""
    sets = public_sets()
    for name, without in (("`large`, without setups", {"setups": 0}), ("`large`", {})):
        shops = (shopgym.generate("general", "large", seed, **without) for seed in range(3))
        sets[name] = [(pyjobshop_model.within_reach(shop), np.nan) for shop in shops]
    every_shop = [shop for cases in sets.values() for shop, _ in cases[::every]]
    found = iter(in_parallel(partial(solved, "auto", {"seconds": seconds}), every_shop))
    header("Set", "Shops", "`auto`, one core", "PyJobShop, two cores", "Shorter, equal, longer", "Below the best known")
    for name, cases in sets.items():
        shops, known = zip(*cases[::every], strict=True)
        ours, theirs = np.array([(next(found), by_peer(shop, seconds)) for shop in shops]).T
        best = np.where(np.isnan(known), np.minimum(ours, theirs), known)
        gaps = [f"{100 * (each / best - 1).mean():.2f}%" for each in (ours, theirs)]
        counts = ", ".join(str(each.sum()) for each in (ours < theirs, ours == theirs, ours > theirs))
        records = [f"{shop.name} {value:g}" for shop, value, old in zip(shops, ours, known, strict=True) if value < old]
        line([name, len(shops), *gaps, counts, ", ".join(records) or "-"])


def against_jobshop(seconds: float) -> None:
    rows = [bounds("jobshop")[f"mk{number:02}"] for number in range(1, 11)]
    header("Solver", "Mean gap on Mk01-10")
    for problem, solver in (("general", "auto"), ("jobshop", "tabu")):
        shops = [shopgym.load(DATA / row["file"], problem) for row in rows]
        found = in_parallel(partial(solved, solver, {"seconds": seconds}), shops)
        gaps = [gap(value, row["best_known"]) for value, row in zip(found, rows, strict=True)]
        line([f"`{solver}` of `{problem}`", f"{np.mean(gaps):.2f}%"])


def witness(count: int) -> None:
    """Both prove their optima, on tiny shops with and without changeovers, and they must be the same."""
    header("Objective", "Shops", "The same optimum")
    for objective in pyjobshop_model.WEIGHTS:
        agreed = 0
        for seed in range(count):
            parts = {"setups": 0.4 if seed % 2 or objective == "setup_time" else 0, "resumable": seed % 4 < 2}
            shop = pyjobshop_model.within_reach(shopgym.generate("general", "tiny", seed, **parts))
            ours, theirs = (
                shopgym.solve(shop, "exact", objectives=objective, evaluations=1),
                pyjobshop_model.solve(shop, objective),
            )
            if (ours.status, ours.best().objectives[objective]) == (theirs.status.value.lower(), theirs.objective):
                agreed += 1
            else:
                print(f"{shop.name}: {objective} is {ours.bound} here and {theirs.objective} there", file=sys.stderr)
        line([f"`{objective}`", count, agreed])


def greedy(shop: Any) -> list[float]:
    return [makespan(shop, solver, evaluations=1) for solver in ("policy", "ppo-dispatch", *RULES)]


def dispatchers(count: int) -> None:
    """Percent above the best known on the public sets, and above the best rule on generated shops."""
    header("Shops", "`policy`", "`ppo-dispatch`", "The best rule", "The best classic rule", "`policy` wins, loses", "p")
    sets = public_sets()
    alone = {f"`medium`, {part} alone": {other: 0 for other in PLAIN if other != part} for part in PLAIN}
    for name, parts in ({"`medium`, plain": PLAIN} | alone | {"`medium`, all parts": {}}).items():
        sets[name] = [(shopgym.generate("general", "medium", seed, **parts), np.nan) for seed in range(count)]
    for name, cases in sets.items():
        shops, known = zip(*cases, strict=True)
        found = np.array(in_parallel(greedy, shops))
        rule, classic = (first + np.log(found[:, first:]).mean(axis=0).argmin() for first in (2, 3))
        gaps = 100 * (found / np.where(np.isnan(known), found[:, rule], known)[:, None] - 1).mean(axis=0)
        leads = found[:, rule] - found[:, 0]
        cells = [
            f"{gaps[0]:+.1f}%",
            f"{gaps[1]:+.1f}%",
            *(f"`{RULES[each - 2]}` {gaps[each]:+.1f}%" for each in (rule, classic)),
        ]
        line([name, *cells, f"{(leads > 0).sum()}, {(leads < 0).sum()}", f"{stats.wilcoxon(leads).pvalue:.0e}"])


def searched(objectives: str, seconds: float, shop: Any) -> list[float]:
    """Each solver's tardiness, or the hypervolume of its front."""
    results = [shopgym.solve(shop, solver, objectives=objectives, seconds=seconds) for solver in SEARCHES]
    if "," not in objectives:
        return [result.best().objectives[objectives] for result in results]
    fronts = list(map(points, results))
    return list(map(Scale.of(fronts).hypervolume, fronts))


def searches(count: int, seconds: float) -> None:
    """The means, and in brackets the shops on which `auto` is better and worse, and the p-value of that."""
    header("Objectives", "Size", *(f"`{solver}`" for solver in SEARCHES))
    for objectives in ("makespan", "tardiness", "makespan,tardiness,energy"):
        for size in ("small", "medium", "large"):
            shops = [shopgym.generate("general", size, seed) for seed in range(count)]
            found = np.array(in_parallel(partial(searched, objectives, seconds), shops))
            is_front = "," in objectives
            cells = [f"{mean:.3f}" if is_front else f"{mean:,.0f}" for mean in found.mean(axis=0)]
            for rival, leads in enumerate((found[:, 1:] - found[:, :1]).T * (-1 if is_front else 1), 1):
                p = stats.wilcoxon(leads).pvalue if leads.any() else 1
                cells[rival] += f" ({(leads > 0).sum()}-{(leads < 0).sum()}, {p:.0e})"
            line([", ".join(f"`{name}`" for name in objectives.split(",")), f"`{size}`", *cells])


def speed() -> None:
    """The two shops take turns, at the size `medium`."""
    size = {"jobs": 30, "stages": 10, "machines": 10}
    plain = shopgym.generate("jobshop", size, design="general", factories=1)
    shops = {"jobshop": plain, "general": shopgym.generate("general", "medium")}
    steppers = [single(name, instance=shop, objectives="makespan") for name, shop in shops.items()]
    rates = np.array([[step() for step in steppers] for _ in range(5)])
    header("Measure", "Result")
    line(["Steps a second of `gym.make`, as a share of the job shop's", f"{np.median(rates[:, 1] / rates[:, 0]):.2f}"])
    large, tenfold = (shopgym.generate("general", "large", jobs=jobs) for jobs in (200, 2000))
    costs = np.array([[evaluation_costs(shop)[:3] for shop in (large, tenfold)] for _ in range(5)])
    for what, ratio in zip(
        ("a random solution", "a move", "a rule's schedule"), np.median(costs[:, 1] / costs[:, 0], axis=0), strict=True
    ):
        line([f"The time for {what} at 20,000 operations, over that at 2,000", f"{ratio:.1f}"])
    line(
        ["The seconds that `auto` takes on a budget of 1 s, at 20,000 operations", f"{seconds_of(tenfold, 'auto'):.2f}"]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["peer", "plain", "witness", "dispatchers", "searches", "speed"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--instances", type=int, default=100)
    parser.add_argument("--every", type=int, default=1)
    given = parser.parse_args()
    {
        "peer": lambda: against_peer(given.seconds, given.every),
        "plain": lambda: against_jobshop(given.seconds),
        "witness": lambda: witness(given.instances),
        "dispatchers": lambda: dispatchers(given.instances),
        "searches": lambda: searches(given.instances, given.seconds),
        "speed": speed,
    }[given.part]()
