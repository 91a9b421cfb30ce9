"""Planning: the MILP and the heuristics on the paper's 14 sizes, GSPAE's full run, and random play."""

import argparse
import resource
from functools import partial

import gymnasium as gym
import numpy as np
from common import gap, header, in_parallel, line

import shopgym
from shopgym.problems.planning.generator import CASES

SIZES = [f"case{number}" for number in range(1, len(CASES) + 1)]
CONTENDERS = "exact@60,auto@10,rule:shortlist@10"


def cost(instance: shopgym.Instance, result: shopgym.Result) -> float:
    return shopgym.check(instance, result.best().schedule)["cost"] if result.solutions else np.inf


def above_bound(contenders: list[list[str]], case: tuple[str, int]) -> list[float]:
    """In percent of the best bound that any of them proves."""
    instance = shopgym.generate("planning", *case)
    results = [shopgym.solve(instance, solver, seconds=float(seconds)) for solver, seconds in contenders]
    return [gap(cost(instance, result), max(each.bound or 0 for each in results)) for result in results]


def gaps(contenders: list[list[str]], sizes: list[str], seeds: range) -> None:
    """The mean and (the worst). The eight sizes that have two periods share a row."""
    cases = [(size, seed) for size in sizes for seed in seeds]
    rows: dict[str, list[list[float]]] = {}
    for (size, _), found in zip(cases, in_parallel(partial(above_bound, contenders), cases), strict=True):
        rows.setdefault("`case1` to `case8`" if size in SIZES[:8] else f"`{size}`", []).append(found)
    header("Size", *(f"`{solver}`" + f", {seconds} s" * ("rule" not in solver) for solver, seconds in contenders))
    for label, row in rows.items():
        line([label, *(f"{each.mean():.2f} ({each.max():.2f})" for each in np.transpose(row))])


def gspae() -> None:
    instance = shopgym.generate("planning", "case14")
    result = shopgym.solve(instance, "gspae", seconds=1200)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{result.evaluations:,} evaluations, {result.seconds:.0f} s, {megabytes:.0f} MB, cost "
        f"{cost(instance, result):.0f}"
    )


def play(episodes: int) -> None:
    header("Size", "Episodes that end feasible")
    for size in [*SIZES, "mixed"]:
        env, generator, feasible = gym.make("shopgym/PlanningDispatch-v0", size=size), np.random.default_rng(0), 0
        for seed in range(episodes):
            (_, info), done = env.reset(seed=seed), False
            while not done:
                _, _, done, _, info = env.step(generator.integers(info["action_mask"].sum()))
            feasible += info["feasible"]
        line([size, f"{feasible} of {episodes}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["gaps", "gspae", "play"])
    parser.add_argument("--solvers", default=CONTENDERS, help="each with its seconds. One must prove a bound")
    parser.add_argument("--sizes", nargs="+", default=SIZES)
    parser.add_argument("--instances", type=int, default=3)
    parser.add_argument("--episodes", type=int, default=100)
    given = parser.parse_args()
    {
        "gaps": lambda: gaps(
            [each.split("@") for each in given.solvers.split(",")], given.sizes, range(given.instances)
        ),
        "gspae": gspae,
        "play": lambda: play(given.episodes),
    }[given.part]()


if __name__ == "__main__":
    main()
