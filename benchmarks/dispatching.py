"""The job shop's dispatchers: gaps on the public instances, a paired test on generated ones, and their times."""

import argparse
import subprocess
import timeit
from functools import partial
from pathlib import Path

import numpy as np
from common import DATA, bounds, gap, header, in_parallel, line, makespan
from contests import verdict

import shopgym

SETS = {
    "Mk01-10": [f"mk{number:02}" for number in range(1, 11)],
    **{f"{kind} la01-40": [f"la{number:02}_{kind}" for number in range(1, 41)] for kind in ("rdata", "edata", "vdata")},
    "ta01-80": [f"ta{number:02}_jsp" for number in range(1, 81)],
}
RIGID = {"design": "general", "factories": 1, "flexibility": 1, "spread": 0, "jobs": 20, "stages": 15}
AGENTS = ("ppo-dispatch", "policy")


def public_gap(solver: str, keywords: dict[str, int], row: dict[str, str]) -> float:
    return gap(makespan(shopgym.load(DATA / row["file"], "jobshop"), solver, **keywords), row["best_known"])


def public(runs: list[str], samples: int) -> None:
    known = bounds("jobshop")
    contenders = {"`rule:shortlist`": ("rule:shortlist", {})}
    for agent in (*AGENTS, *(f"agent:{run}" for run in runs)):
        contenders[f"`{agent}`, greedy"] = (agent, {"samples": 1})
        if samples > 1:
            contenders[f"`{agent}`, best of {samples}"] = (agent, {"samples": samples})
    header("Solver", *SETS)
    for label, (solver, keywords) in contenders.items():
        gaps = (in_parallel(partial(public_gap, solver, keywords), map(known.get, names)) for names in SETS.values())
        line([label, *(f"{np.mean(each):.2f}" for each in gaps)])


def generated() -> None:
    header("Shops", "The greedy lead of `policy` over `ppo-dispatch`, in percent")
    for label, size in (("20 x 15, with no choice of machine", RIGID), ("`classic`", "classic")):
        shops = [shopgym.generate("jobshop", size, seed) for seed in range(300)]
        old, new = (np.array([makespan(shop, agent, samples=1) for shop in shops]) for agent in AGENTS)
        line([label, verdict(100 * (1 - new / old), 1)])


def milliseconds(agent: str) -> float:
    """For a greedy Mk10 schedule, with its rows."""
    call = partial(shopgym.solve, shopgym.load(DATA / bounds("jobshop")["mk10"]["file"]), agent, objectives="makespan")
    return 1000 * float(np.median(timeit.repeat(lambda: call(samples=1).best().rows(), number=1, repeat=31)))


def times(release: str | None) -> None:
    header("Solver", "Milliseconds")
    for agent in AGENTS:
        line([f"`{agent}`", f"{milliseconds(agent):,.1f}"])
    if release:
        code = "import dispatching; print(dispatching.milliseconds('ppo-dispatch'))"
        printed = subprocess.run([release, "-c", code], cwd=Path(__file__).parent, check=True, stdout=subprocess.PIPE)
        line(["`ppo-dispatch` in the release", f"{float(printed.stdout):,.1f}"])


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
