"""Planning: the MILP and the heuristics on the paper's 14 sizes, GSPAE's full run, and random play."""

import argparse
import resource

import gymnasium as gym
import numpy as np
from common import gap, header, line

import shopgym
from shopgym.problems.planning.generator import CASES

SIZES = [f"case{number}" for number in range(1, len(CASES) + 1)]
HEURISTICS = "auto,anneal,gspae,ga,pso,sapso,saeo,sbago,rule:shortlist"


def cost(instance: shopgym.Instance, result: shopgym.Result) -> float:
    return shopgym.check(instance, result.best().schedule)["cost"] if result.solutions else np.inf


def gaps(solvers: list[str], seconds: float, rivals_seconds: float) -> None:
    """Percent above the MILP's bound. `auto` and `anneal` have `seconds`, and the others `rivals_seconds`."""
    header("Size", "`exact`, 60 s", "Its seconds", *(f"`{solver}`" for solver in solvers))
    table = []
    for size in SIZES:
        instance = shopgym.generate("planning", size)
        exact = shopgym.solve(instance, "exact", seconds=60)
        results = [
            shopgym.solve(instance, solver, seconds=seconds if solver in ("auto", "anneal") else rivals_seconds)
            for solver in solvers
        ]
        table.append([gap(cost(instance, result), exact.bound) for result in (exact, *results)])
        cells = [f"{each:.2f}" for each in table[-1]]
        line([size, cells[0], f"{exact.seconds:.1f}", *cells[1:]])
    means = [f"{each:.2f}" for each in np.mean(table, axis=0)]
    line(["Mean", means[0], "", *means[1:]])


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
    parser.add_argument("--solvers", default=HEURISTICS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--rivals-seconds", type=float, default=10)
    parser.add_argument("--episodes", type=int, default=100)
    given = parser.parse_args()
    {
        "gaps": lambda: gaps(given.solvers.split(","), given.seconds, given.rivals_seconds),
        "gspae": gspae,
        "play": lambda: play(given.episodes),
    }[given.part]()


if __name__ == "__main__":
    main()
