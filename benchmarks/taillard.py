"""No-wait makespan on Taillard's 120 flow shops. Each instance is run with a seed of its own."""

import argparse
from functools import partial

import numpy as np
from common import bounds, gap, header, in_parallel, line, makespan

SOLVERS = ("auto", "ig", "rlbso")


def gaps(seconds: float, row: dict[str, str]) -> list[float]:
    values = (makespan(row["name"], solver, seconds=seconds, seed=int(row["name"][2:])) for solver in SOLVERS)
    return [gap(value, row["best_known"]) for value in values]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    found = np.array(in_parallel(partial(gaps, parser.parse_args().seconds), bounds("nowait").values()))
    header("Jobs", *(f"`{solver}`" for solver in SOLVERS))
    for jobs, first, stop in ((20, 0, 30), (50, 30, 60), (100, 60, 90), (200, 90, 110), (500, 110, 120)):
        line([f"{jobs} jobs", *(f"{mean:.2f}" for mean in found[first:stop].mean(axis=0))])
    line(["All 120", *(f"{mean:.2f}" for mean in found.mean(axis=0))])
