"""The job shop's dispatchers: gaps on the public instances, a paired test on generated ones, and their times."""

import argparse
import timeit
from functools import partial

import numpy as np
from common import DATA, bounds, gap, header, line, makespan
from contests import verdict

import shopgym

SETS = {
    "Mk01-10": [f"mk{number:02}" for number in range(1, 11)],
    **{f"{kind} la01-40": [f"la{number:02}_{kind}" for number in range(1, 41)] for kind in ("rdata", "edata", "vdata")},
    "ta01-80": [f"ta{number:02}_jsp" for number in range(1, 81)],
}
RIGID = {"design": "general", "factories": 1, "flexibility": 1, "spread": 0, "jobs": 20, "stages": 15}
AGENTS = ("ppo-dispatch", "policy")


def public(runs: list[str], samples: int) -> None:
    known = bounds("jobshop")
    instances = {name: shopgym.load(DATA / known[name]["file"], "jobshop") for names in SETS.values() for name in names}
    contenders = {"`rule:shortlist`": ("rule:shortlist", {})}
    for agent in (*AGENTS, *(f"agent:{run}" for run in runs)):
        contenders[f"`{agent}`, greedy"] = (agent, {"samples": 1})
        if samples > 1:
            contenders[f"`{agent}`, best of {samples}"] = (agent, {"samples": samples})
    header("Solver", *SETS)
    for label, (solver, keywords) in contenders.items():
        gaps = {
            name: gap(makespan(each, solver, **keywords), known[name]["best_known"]) for name, each in instances.items()
        }
        line([label, *(f"{np.mean([gaps[name] for name in names]):.2f}" for names in SETS.values())])


def generated() -> None:
    header("Shops", "The greedy lead of `policy` over `ppo-dispatch`, in percent")
    for label, size in (("20 x 15, with no choice of machine", RIGID), ("`classic`", "classic")):
        shops = [shopgym.generate("jobshop", size, seed) for seed in range(300)]
        old, new = (np.array([makespan(shop, agent, samples=1) for shop in shops]) for agent in AGENTS)
        line([label, verdict(100 * (1 - new / old), 1)])


def times() -> None:
    mk10 = shopgym.load(DATA / bounds("jobshop")["mk10"]["file"])
    header("Solver", "Mk10, greedy (ms)", "100 samples (ms)")
    for agent in AGENTS:
        calls = [partial(shopgym.solve, mk10, agent, objectives="makespan", samples=count) for count in (1, 100)]
        medians = (
            np.median(timeit.repeat(lambda call=call: call().best().rows(), number=1, repeat=9)) for call in calls
        )
        line([f"`{agent}`", *(f"{1000 * median:,.1f}" for median in medians)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="public, generated or times; by default all")
    parser.add_argument("--runs", nargs="*", default=[], help="training runs to measure beside the shipped agents")
    parser.add_argument("--samples", type=int, default=1, help="also give the best of so many rollouts")
    given = parser.parse_args()
    parts = {"public": partial(public, given.runs, given.samples), "generated": generated, "times": times}
    for name in given.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
