"""The job shop's dispatchers: gaps on the public instances, a paired test on generated ones, and their times."""

import argparse
import subprocess
import timeit
from functools import partial
from pathlib import Path

import numpy as np
from common import JOB_SHOP_SETS, RIGID, gap, header, in_parallel, line, makespan, public_job_shops
from contests import verdict

import shopgym

SETS = [name for name in JOB_SHOP_SETS if name not in ("Da Col and Teppan", "tai_100_100_1")]
AGENTS = ("ppo-dispatch", "policy")


def public_gap(solver: str, keywords: dict[str, int], case: tuple[shopgym.Instance, float]) -> float:
    return gap(makespan(case[0], solver, **keywords), case[1])


def public(runs: list[str], samples: int) -> None:
    sets = list(map(public_job_shops, SETS))
    contenders = {"`rule:shortlist`": ("rule:shortlist", {})}
    for agent in (*AGENTS, *(f"agent:{run}" for run in runs)):
        contenders[f"`{agent}`, greedy"] = (agent, {"samples": 1})
        if samples > 1:
            contenders[f"`{agent}`, best of {samples}"] = (agent, {"samples": samples})
    header("Solver", *SETS, "Milliseconds for ta71")
    for label, (solver, keywords) in contenders.items():
        gaps = [in_parallel(partial(public_gap, solver, keywords), cases) for cases in sets]
        line([label, *(f"{np.mean(each):.2f}" for each in gaps), f"{milliseconds(solver, keywords):,.0f}"])


def generated() -> None:
    header("Shops", "The greedy lead of `policy` over `ppo-dispatch`, in percent")
    sizes = {"20 x 15, with no choice of machine": RIGID | {"jobs": 20, "stages": 15}, "`classic`": "classic"}
    for label, size in sizes.items():
        shops = [shopgym.generate("jobshop", size, seed) for seed in range(300)]
        old, new = (np.array([makespan(shop, agent, samples=1) for shop in shops]) for agent in AGENTS)
        line([label, verdict(100 * (1 - new / old), 1)])


def milliseconds(solver: str, keywords: dict[str, int]) -> float:
    """The median for ta71, which has 100 jobs and 20 machines."""
    call = partial(shopgym.solve, shopgym.load("ta71"), solver, objectives="makespan", **keywords)
    call()
    return 1000 * float(np.median(timeit.repeat(call, number=1, repeat=5)))


def times(release: str | None) -> None:
    header("Solver", "Milliseconds for ta71", *["In the release"] * bool(release))
    for agent in AGENTS:
        cells = [milliseconds(agent, {"samples": 1})]
        if release:
            code = f"import dispatching; print(dispatching.milliseconds({agent!r}, dict(samples=1)))"
            cells.append(float(subprocess.check_output([release, "-c", code], cwd=Path(__file__).parent)))
        line([f"`{agent}`", *(f"{each:,.0f}" for each in cells)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="public, generated or times; by default all")
    parser.add_argument("--runs", nargs="*", default=[], help="training runs to measure beside the shipped agents")
    parser.add_argument("--samples", type=int, default=1, help="also give the best of so many rollouts")
    parser.add_argument("--python", help="an interpreter that has an earlier release, to time beside this one")
    given = parser.parse_args()
    parts = {
        "public": partial(public, given.runs, given.samples),
        "generated": generated,
        "times": partial(times, given.python),
    }
    for name in given.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
