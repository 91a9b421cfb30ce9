"""The prices of work: fitting them to measured times, and checking them on other instances."""

import argparse
import json
import time
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from common import STATIC_PROBLEMS, header, line
from scipy.optimize import least_squares

import shopgym
from shopgym.metaheuristics.annealing import Annealing, Cooling
from shopgym.metaheuristics.budget import Budget
from shopgym.metaheuristics.rules import apply_rules
from shopgym.metaheuristics.run import Run
from shopgym.metaheuristics.toolbox import toolbox
from shopgym.metaheuristics.walk import new_walker, usable_shares, walk
from shopgym.problems.registry import get_problem
from shopgym.problems.simulation import evaluate
from shopgym.problems.work import log_sizes

SIZES = ("tiny", "small", "medium", "large", "mixed", "mixed", "mixed", "mixed")
SPELL, ROUNDS = 0.0005, 8  # seconds of one operator at a time, and how often each gets that
RIDGE = 0.3  # pulls the exponents to 0, since the generators vary several sizes together


def cases(name: str, seeds: range) -> Iterator[Run]:
    """Each has a front to walk from. Every other one has a single objective."""
    problem = get_problem(name)
    for number, (seed, size) in enumerate(product(seeds, SIZES)):
        objectives = problem.default_objectives
        objectives = objectives if (number + seed) % 2 else [objectives[seed // 2 % len(objectives)]]
        instance = shopgym.generate(name, size, 100 * seed + number)
        run: Run = Run(instance, objectives, Budget(seconds=1e6), np.random.default_rng(seed))
        list(apply_rules(run, [0], 3))
        yield run


def microseconds(run: Run) -> np.ndarray:
    """[operator, then load and rule] The median over some rounds, with the hand-set mix at work between them."""
    annealing, shares = Annealing(run, toolbox(run.problem), Cooling(rounds=0)), usable_shares(run)
    times = np.full((ROUNDS, len(shares) + 2), np.nan)
    for spell in times:
        annealing.prepare()
        annealing.advance()
        genes = run.simulator.genes.copy()
        for operator in np.flatnonzero(shares):
            run.simulator.load(genes)
            spell[operator] = move_time(run, new_walker(np.eye(len(shares))[operator], temperature=1e-3))
        spell[-2] = mean_time(lambda: evaluate(run.simulator), 4)
    times[:, -1] = mean_time(lambda: list(apply_rules(run, range(len(run.problem.rules)), 1)), 1) / len(
        run.problem.rules
    )
    return 1e6 * np.median(times, axis=0)


def move_time(run: Run, walker: Any) -> float:
    """A move is priced at 1 so that it pauses by the count of moves, which doubles until the spell is long enough."""
    meter, moves, start = run.clock.meter, 1, time.perf_counter()
    walker.prices[:], meter.pause = 1, meter.limit
    while (spent := time.perf_counter() - start) < SPELL or not walker.moves:
        meter.work_pause, moves = meter.work + moves, 2 * moves
        walk(run.simulator, run.search, walker)
    return spent / walker.moves


def mean_time(work: Any, count: int) -> float:
    start = time.perf_counter()
    for _ in range(count):
        work()
    return (time.perf_counter() - start) / count


def fitted(sizes: np.ndarray, times: np.ndarray) -> list[float]:
    sizes, times = sizes[np.isfinite(times)], times[np.isfinite(times)]

    def misses(guess: np.ndarray) -> np.ndarray:
        return np.append(np.log((guess[0] + np.exp(sizes @ guess[1:])) / times), RIDGE * guess[2:])

    first = np.append([times.min() / 2, np.log(times).mean()], np.zeros(sizes.shape[1] - 1))
    lowest = np.append(0.02, np.full(sizes.shape[1], -np.inf))
    return least_squares(misses, first, bounds=(lowest, np.inf), loss="soft_l1").x.round(3).tolist()


def fit(name: str) -> None:
    problem, sizes, times = get_problem(name), [], []
    for run in cases(name, range(1000, 1008)):
        sizes.append(log_sizes(problem, run.instance, len(run.simulator.genes), len(run.chosen)))
        times.append(microseconds(run))
    names = [*(operator.name for operator in problem.operators), "load", "rule"]
    lines = (
        f'  "{name}": {json.dumps(fitted(np.array(sizes), each))}'
        for name, each in zip(names, np.array(times).T, strict=True)
    )
    problem.work.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def check(name: str) -> None:
    """For each operator and instance: the microseconds that a unit of its work takes."""
    units, charged = [], []
    for run in cases(name, range(4)):
        times = microseconds(run)[:-2]
        units.append(times / run.prices.moves)
        charged.append(np.nanmax(times) / np.nanmin(times))
    against = np.array(units) / np.nanmedian(units, axis=1, keepdims=True)
    within = np.abs(np.log2(against[np.isfinite(against)])) <= 1
    means = np.exp(np.nanmean(np.log(units), axis=0))
    line([name, f"{np.median(charged):.0f}x", f"{means.min():.2f} to {means.max():.2f}", f"{within.mean():.1%}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["fit", "check"])
    parser.add_argument("--problems", nargs="+", default=STATIC_PROBLEMS)
    given = parser.parse_args()
    if given.what == "check":
        header("Problem", "Dearest move over cheapest", "A unit, by operator (microseconds)", "Within a factor of 2")
    for each in given.problems:
        (fit if given.what == "fit" else check)(each)
