"""The dynamic shop: the rules' constants, the solvers against the best rule, and speeds."""

import argparse
import heapq
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product
from operator import itemgetter
from typing import Any

import numpy as np
from common import header, in_parallel, line
from contests import misleads, tally

import shopgym
from shopgym.problems.registry import get_problem

CASES: dict[str, dict[str, Any]] = {
    "85%": {},
    "95%": {"utilisation": 0.95},
    "Breakdowns and noise": {"downtime": 0.05, "noise": 0.3},
    "Flexibility 3": {"flexibility": 3, "utilisation": 0.95},
    "30 machines": {"machines": 30},
}
OBJECTIVES = ("mean_flow_time", "mean_tardiness")
SEARCHED = ("evolved", "ferreira", "fitted")  # the other rules were made by hand
TRAINING = range(1000, 1030)  # the seeds that constants are tuned on. The tests have those from 0 on
GRIDS = {
    "mod": [f"k={k}" for k in (0.5, 1, 1.5, 2, 3, 4, 6)],
    "atc": [f"k={k},b={b}" for k, b in product((0.5, 1, 2, 4, 8, 16, 32, 64), (0, 1, 2, 4))],
    "covert": [f"k={k}" for k in (0.5, 1, 2, 3, 4, 6, 8, 16, 32)],
}


@cache
def scenario(case: str, seed: int) -> Any:
    return shopgym.generate("dynamic", "medium", seed, **CASES[case])


@cache
def rule_means(case: str, rule: str, seeds: range) -> np.ndarray:
    """[seed, objective] Only the fitted rule depends on the objectives, and so is run for each."""

    def values(seed: int, objectives: Sequence[str]) -> list[float]:
        result = shopgym.solve(scenario(case, seed), f"rule:{rule}", objectives=objectives)
        return list(result.best().objectives.values())

    runs = [[name] for name in OBJECTIVES] if rule == "fitted" else [OBJECTIVES]
    return np.array([np.concatenate([values(seed, objectives) for objectives in runs]) for seed in seeds])


def tuned(case: str, objective: int) -> list[str]:
    """All the rules, each with the constants that suit this case and objective best on the training scenarios."""
    grids = (
        [f"{rule}[{each}]" for each in GRIDS[rule]] if rule in GRIDS else [rule]
        for rule in get_problem("dynamic").rules[1:]
    )
    return [min(grid, key=lambda rule: rule_means(case, rule, TRAINING)[:, objective].mean()) for grid in grids]


def tune(_: argparse.Namespace) -> None:
    """The default constants are those with the least geometric mean of the tardiness at 85% and 95%."""
    for rule, grid in GRIDS.items():
        names = [f"{rule}[{each}]" for each in grid]
        print(
            min(
                names,
                key=lambda name: np.prod([rule_means(case, name, TRAINING)[:, 1].mean() for case in ("85%", "95%")]),
            )
        )


def one_run(solver: Any, case: str, objective: str, seed: int) -> float:
    result = shopgym.solve(scenario(case, seed), solver, objectives=objective)
    assert "budget" not in (result.note or ""), result.note
    return result.best().objectives[objective]


def best_rule(case: str, place: int, seeds: range, by_hand: bool) -> str:
    rules = (rule for rule in tuned(case, place) if not (by_hand and rule in SEARCHED))
    return min(rules, key=lambda rule: rule_means(case, rule, seeds)[:, place].mean())


def quality(given: argparse.Namespace) -> None:
    seeds = range(given.first, given.first + given.scenarios)
    header("Case", "Objective", "Best rule", *(f"`{solver}`" for solver in given.solvers))
    for case, objective in product(given.cases, given.objectives):
        place = OBJECTIVES.index(objective)
        rule = best_rule(case, place, seeds, given.by_hand)
        theirs = rule_means(case, rule, seeds)[:, place]
        found = (in_parallel(partial(one_run, solver, case, objective), seeds) for solver in given.solvers)
        cells = [lead(np.array(ours), theirs) for ours in found]
        line([case, f"`{objective}`", f"`{rule}`", *cells])


def lead(ours: np.ndarray, theirs: np.ndarray) -> str:
    median = f", median {100 * np.median(ours - theirs) / theirs.mean():+.1f}%" if misleads(theirs - ours) else ""
    return f"{100 * (ours.mean() / theirs.mean() - 1):+.1f}%{median} {tally(theirs - ours)}"


def milliseconds(work: Callable[..., Any], *arguments: Any) -> float:
    start = time.perf_counter()
    work(*arguments)
    return 1000 * (time.perf_counter() - start)


def one_round(shop: Any, solvers: Sequence[str], peer: Callable[[Any], float]) -> list[float]:
    """A scenario is timed for all in turn, so that a slow spell of the machine hits all alike."""
    document = shop.to_dict()
    return [*(milliseconds(shopgym.solve, shop, solver) for solver in solvers), milliseconds(peer, document)]


def speed(_: argparse.Namespace) -> None:
    from peers.simpy_shop import mean_flow_time

    solvers = ("rule:spt", "rule:atc", "policy")
    header("Jobs", "Utilisation", *(f"`{each}`" for each in solvers), "SimPy", "SimPy over `rule:spt`")
    for jobs, utilisation in ((2500, 0.85), (2500, 0.95), (25_000, 0.85)):
        size = {"jobs": jobs, "warm_up": 0, "cool_down": 0, "utilisation": utilisation}
        shops = [shopgym.generate("dynamic", size, seed) for seed in range(21 if jobs < 10_000 else 6)]
        times = np.median([one_round(shop, solvers, mean_flow_time) for shop in shops][1:], axis=0)  # one warms up
        ratios = f"{times[-1] / times[0]:.0f}"
        line([f"{jobs:,}", f"{utilisation:.0%}", *(f"{each:.1f}" for each in times), ratios])
    ours = shopgym.solve(shops[0], "rule:spt").best().objectives["mean_flow_time"]
    print(f"The mean flow time of the last: {ours:.1f} here, and {mean_flow_time(shops[0].to_dict()):.1f} in SimPy")


def advice_times(solver: str, size: dict[str, Any], seed: int) -> list[float]:
    """The milliseconds of each `advise` at which a machine had a choice, in a live shop that is obeyed."""
    jobs = shopgym.generate("dynamic", size, seed).to_dict()["jobs"]
    shop, times, queues = shopgym.LiveShop(10, solver, "mean_flow_time"), [], Counter[int]()
    routes = [[step["options"][0] for step in job["operations"]] for job in jobs]
    events = [(job["release"], number, 0) for number, job in enumerate(jobs)]  # a job is then ready for that step
    while events:
        now, job, step = heapq.heappop(events)
        if step:
            shop.finish(now, routes[job][step - 1][0])
        else:
            shop.arrive(now, job, jobs[job])
        queues.update(machine for machine, _ in routes[job][step : step + 1])
        began = time.perf_counter()
        advice = shop.advise(now)
        times += [1000 * (time.perf_counter() - began)] * any(queues[each["machine"]] > 1 for each in advice)
        for job, step, machine in map(itemgetter("job", "operation", "machine"), advice):
            shop.start(now, job, machine)
            queues[machine] -= 1
            heapq.heappush(events, (now + routes[job][step][1], job, step + 1))
    return times


def advice(_: argparse.Namespace) -> None:
    header("Solver", "Case", "Mean (ms)", "99 in 100 take at most (ms)")
    for solver, case in product(("rule:evolved", "policy", "lookahead"), ("85%", "95%")):
        advice_times(solver, {"jobs": 40}, 0)  # this loads the kernels
        times = np.concatenate([advice_times(solver, {"jobs": 1000} | CASES[case], seed) for seed in range(2)])
        line([f"`{solver}`", case, f"{times.mean():.2g}", f"{np.quantile(times, 0.99):.2g}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["tune", "quality", "speed", "advice"])
    parser.add_argument("--solvers", nargs="+", default=["policy", "ppo-dispatch", "lookahead", "replan"])
    parser.add_argument("--cases", nargs="+", default=list(CASES), choices=list(CASES))
    parser.add_argument("--objectives", nargs="+", default=OBJECTIVES, choices=OBJECTIVES)
    parser.add_argument("--by-hand", action="store_true", help="compare with the rules that were made by hand")
    parser.add_argument("--scenarios", type=int, default=50)
    parser.add_argument("--first", type=int, default=0, help="the first scenario's seed")
    arguments = parser.parse_args()
    {"tune": tune, "quality": quality, "speed": speed, "advice": advice}[arguments.what](arguments)
