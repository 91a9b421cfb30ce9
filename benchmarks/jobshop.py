"""Job shop quality: the makespan beside CP-SAT, what the network's start gains, and Kacem's points."""

import argparse
import csv
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from common import DATA, RIGID, gap, header, in_parallel, line, makespan, public_job_shops
from contests import verdict
from peers.cpsat_jobshop import least_makespan

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics.hypervolume import Scale

SECONDS = {"Mk01-10": 10, "ta01-80": 10, "DMU 01-39": 10, "DMU 41-79": 10, "Da Col and Teppan": 60, "tai_100_100_1": 60}
GENERATED = {  # the seconds, the problem and the size
    "20 x 15": (1, "jobshop", RIGID | {"jobs": 20, "stages": 15}),
    "50 x 20": (1, "jobshop", RIGID | {"jobs": 50, "stages": 20}),
    "50 x 50": (2, "jobshop", RIGID | {"jobs": 50, "stages": 50}),
    "40 x 15, in two zones": (1, "jobshop", RIGID | {"jobs": 40, "stages": 15, "zones": 2}),
    "100 x 20, in two zones": (2, "jobshop", RIGID | {"jobs": 100, "stages": 20, "zones": 2}),
    "30 x 15, flexible": (1, "jobshop", RIGID | {"jobs": 30, "stages": 15, "flexibility": 2, "spread": 0.5}),
    "General shops, `medium`": (1, "general", "medium"),
}


def timed(solver: str, seconds: float, shop: Any) -> float:
    return makespan(shop, solver, seconds=seconds)


def by_peer(seconds: float, shop: Any) -> float:
    """Alone it finds no schedule of the larger shops in time. So it is given a rule's, for nothing."""
    start = shopgym.solve(shop, "rule:shortlist", objectives="makespan", evaluations=1).best()
    return least_makespan(shop, seconds, start)


def against_peer(sets: list[str]) -> None:
    header("Set", "Shops", "Seconds", "`auto`, one core", "CP-SAT, two cores", "Shorter, equal, longer")
    for name in sets:
        shops, known = zip(*public_job_shops(name), strict=True)
        ours = np.array(in_parallel(partial(timed, "auto", SECONDS[name]), shops))
        theirs = np.array([by_peer(SECONDS[name], shop) for shop in shops])
        gaps = [f"{np.mean(list(map(gap, each, known))):.2f}%" for each in (ours, theirs)]
        counts = ", ".join(str(each.sum()) for each in (ours < theirs, ours == theirs, ours > theirs))
        line([name, len(shops), SECONDS[name], *gaps, counts])


def from_both_starts(seconds: float, shop: Any) -> list[float]:
    shopgym.solve(shop, objectives="makespan", evaluations=2)  # so that nothing is loaded while the clock runs
    return [timed(solver, seconds, shop) for solver in ("auto", "tabu")]


def starts(count: int) -> None:
    """`auto` is `tabu` with the network's schedules among its starts."""
    sets = {"DMU 41-79": (10, [shop for shop, _ in public_job_shops("DMU 41-79")])}
    for name, (seconds, problem, size) in GENERATED.items():
        sets[name] = seconds, [shopgym.generate(problem, size, 1000 + seed) for seed in range(count)]
    header("Set", "Shops", "Seconds", "The lead of `auto` over `tabu`")
    for name, (seconds, shops) in sets.items():
        from_network, from_rules = np.array(in_parallel(partial(from_both_starts, seconds), shops)).T
        line([name, len(shops), seconds, verdict(100 * (1 - from_network / from_rules), 2)])


def fronts(seeds: int) -> None:
    names = ["makespan", "total_workload", "max_workload"]
    with (DATA / "kacem_points.csv").open() as file:
        published = list(csv.DictReader(file))
    header("Instance", "Published point", f"Seeds of {seeds} that match or dominate it in 5 s")
    for path in dict.fromkeys(row["file"] for row in published):
        found = [points(shopgym.solve(DATA / path, objectives=names, seconds=5, seed=seed)) for seed in range(seeds)]
        for point in ([int(row[name]) for name in names] for row in published if row["file"] == path):
            line([Path(path).stem, point, sum((front <= point).all(axis=1).any() for front in found)])

    example = Path(__file__).parent.parent / "tests" / "examples" / "jobshop-small.json"
    proved = shopgym.solve(example, "exact")
    scale = Scale.of([points(proved)])
    print(f"\njobshop-small: exact: {len(proved.solutions)} points, {proved.status}, in {proved.seconds:.1f} s")
    for seed in range(seeds):
        share = scale.hypervolume(points(shopgym.solve(example, seconds=2, seed=seed))) / scale.hypervolume(
            points(proved)
        )
        print(f"auto, 2 s, seed {seed}: {share:.2%} of its hypervolume")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["peer", "starts", "fronts"])
    parser.add_argument("--sets", nargs="+", choices=SECONDS, default=list(SECONDS), help="for the peer")
    parser.add_argument("--instances", type=int, default=50, help="of each generated kind, for the starts")
    parser.add_argument("--seeds", type=int, default=3, help="for the fronts")
    given = parser.parse_args()
    {
        "peer": partial(against_peer, given.sets),
        "starts": partial(starts, given.instances),
        "fronts": partial(fronts, given.seeds),
    }[given.part]()


if __name__ == "__main__":
    main()
