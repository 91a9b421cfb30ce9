"""The job shop's dispatch agent on the public instances: mean gaps to best known, and the time of a greedy schedule."""

import argparse
import time

import numpy as np
from common import DATA, bounds, gap, header, line, makespan

import shopgym

SETS = {
    "Mk01-10": [f"mk{number:02}" for number in range(1, 11)],
    **{f"{kind} la01-40": [f"la{number:02}_{kind}" for number in range(1, 41)] for kind in ("rdata", "edata", "vdata")},
    "ta01-10": [f"ta{number:02}_jsp" for number in range(1, 11)],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", help="training runs to measure beside the shipped agent")
    known = bounds("jobshop")
    instances = {name: shopgym.load(DATA / known[name]["file"], "jobshop") for names in SETS.values() for name in names}
    contenders = {"`rule:shortlist`": ("rule:shortlist", {})}
    for agent in ("ppo-dispatch", *(f"agent:{run}" for run in parser.parse_args().runs)):
        contenders |= {
            f"`{agent}`, greedy": (agent, {"samples": 1}),
            f"`{agent}`, best of 100": (agent, {"samples": 100}),
        }
    header("Solver", *SETS)
    for label, (solver, keywords) in contenders.items():
        gaps = {
            name: gap(makespan(each, solver, **keywords), known[name]["best_known"]) for name, each in instances.items()
        }
        line([label, *(f"{np.mean([gaps[name] for name in names]):.2f}" for names in SETS.values())])
    for samples in (1, 100):
        times = []
        for _ in range(9):
            start = time.perf_counter()
            shopgym.solve(instances["mk10"], "ppo-dispatch", objectives="makespan", samples=samples).best().rows()
            times.append(time.perf_counter() - start)
        print(f"Mk10 with samples={samples}: a median of {1000 * np.median(times):.0f} ms for the whole call")


if __name__ == "__main__":
    main()
