"""Speed: stepping beside the peers, the environment's share of training, growth with size, and starting up.

Each peer is installed on first use into an environment of its own, under `--peers`.
"""

import argparse
import copy
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import venv
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np
from common import DATA, STATIC_PROBLEMS, header, line
from peers.timing import pick, rate

import shopgym
from shopgym.metaheuristics.walk import new_walker, usable_shares, walk_until
from shopgym.problems.registry import env_id

PEERS = {"jssenv": "JSSEnv==1.1.0", "jobshoplib": "job-shop-lib==1.7.2", "jumanji": "jumanji==1.1.2 dm-tree"}
TA01 = DATA / "jsp" / "ta01js.txt"
ROUNDS = 5
TENFOLD = {  # the generator's parameters for ten times the largest size
    "nowait": {"jobs": 5000, "products": 500},
    "jobshop": {"jobs": 2000},
    "batching": {"batches": 400},
    "tariff": {"jobs": 1000},
    "planning": {"periods": 140},
}


def peer(name: str, folder: Path, *arguments: str) -> Callable[[], float]:
    python = folder / name / "bin" / "python"
    if not (done := folder / name / "installed").exists():
        venv.create(folder / name, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS[name].split()], check=True)
        done.touch()
    command = [python, Path(__file__).parent / "peers" / f"run_{name}.py", TA01, *arguments]
    return lambda: float(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()[-1])


def single(problem: str, **settings: Any) -> Callable[[], float]:
    env = gym.make(env_id(problem, "Dispatch"), **settings)

    def episode() -> int:
        (_, info), done, steps = env.reset(), False, 0
        while not done:
            _, _, done, _, info = env.step(pick(info["action_mask"].nonzero()[0]))
            steps += 1
        return steps

    return partial(rate, episode, 1.0)


def batched(problem: str, **settings: Any) -> Callable[[], float]:
    envs, generator = gym.make_vec(env_id(problem, "Dispatch"), 256, **settings), np.random.default_rng(0)
    masks = envs.reset(seed=0)[1]["action_mask"]

    def spell() -> int:
        """The real rows come first. A step that only restarts an episode is not counted."""
        nonlocal masks
        steps = 0
        for _ in range(226):
            _, _, done, _, info = envs.step((generator.random(256) * masks.sum(axis=1)).astype(np.int64))
            masks, steps = info["action_mask"], steps + 256 - np.count_nonzero(done)
        return steps

    return partial(rate, spell, 1.0)


def stepping(folder: Path) -> None:
    """The contenders take turns, and ratios are taken within a round, since a shared machine's speed drifts."""
    ta01 = {"instance": TA01, "objectives": "makespan"}
    contenders = {
        "JSSEnv, ta01": peer("jssenv", folder),
        "`gym.make`, ta01": single("jobshop", **ta01),
        "`gym.make`, ta01, the full view": single("jobshop", observation="full", **ta01),
        "`gym.make_vec`, ta01": batched("jobshop", **ta01),
        "`gym.make_vec`, ta01, `threads=2`": batched("jobshop", threads=2, **ta01),
        "Jumanji, ta01": peer("jumanji", folder),
        "Jumanji, ta01, counting clock ticks": peer("jumanji", folder, "ticks"),
        "JobShopLib, ta01": peer("jobshoplib", folder),
    }
    for problem in (name for name in STATIC_PROBLEMS if name != "jobshop"):
        contenders[f"`gym.make`, {problem}, a new instance each time"] = single(problem)
        instances = [shopgym.generate(problem, "small", seed) for seed in range(20)]
        contenders[f"`gym.make`, {problem}, a list of 20"] = single(problem, instance=instances)
    rates = np.array([[measure() for measure in contenders.values()] for _ in range(ROUNDS)])
    header("Environment", "Steps a second", "Times JSSEnv")
    for name, own in zip(contenders, rates.T, strict=True):
        ratios = own / rates[:, 0]
        spread = f"{np.median(ratios):.1f} ({ratios.min():.1f}-{ratios.max():.1f})"
        line([name, f"{np.median(own):,.0f}", spread])


def training() -> None:
    """With the default settings. Only the learner's rounds are counted, and the time within the environment's step."""
    from shopgym.agents.training.logs import Log
    from shopgym.agents.training.mix import Mix
    from shopgym.evaluation.methods.train import new_training

    step, spent = Mix.step, [0.0]

    def timed(*arguments: Any) -> Any:
        start, result = time.perf_counter(), step(*arguments)
        spent[0] += time.perf_counter() - start
        return result

    Mix.step = timed
    header("Dispatcher", "Training steps a second", "The environment's share")
    for problem in STATIC_PROBLEMS:
        with tempfile.TemporaryDirectory() as folder:
            planned = new_training(env_id(problem, "Dispatch"), folder, False, {})
            learner = planned.new_learner()
            learner.log_to(Log(Path(folder), False))
            learner.learn(0)
            spent[0], before, start = 0.0, learner.steps, time.perf_counter()
            for _ in range(16):
                learner.learn(0)
            seconds = time.perf_counter() - start
        line([problem, f"{(learner.steps - before) / seconds:,.0f}", f"{spent[0] / seconds:.0%}"])


def growth() -> None:
    header("Problem", "A full evaluation (µs)", "A move (µs)", "A rule's schedule (µs)", "Memory (kB)")
    for problem, parameters in TENFOLD.items():
        instances = [
            [shopgym.generate(problem, "large", seed, **each) for each in ({}, parameters)] for seed in range(3)
        ]
        costs = np.median([list(map(evaluation_costs, pair)) for pair in instances], axis=0)
        line([problem, *(f"{own:,.{int(own < 100)}f} (x {more / own:,.0f})" for own, more in costs.T)])


def descend(run: Any) -> None:
    run.simulator.load(run.simulator.genes)
    run.search.goal.weights[run.chosen] = 1 / run.archive.scales
    walk_until(run, new_walker(usable_shares(run)))


def evaluation_costs(instance: shopgym.Instance) -> list[float]:
    """Random solutions are scored from scratch, and a descent makes every kind of move. Memory is a descent's peak."""
    runs = [shopgym.solve(instance, solver, seconds=0.3) for solver in ("random", descend)]
    runs.append(shopgym.solve(instance, "rule:shortlist", evaluations=1))
    tracemalloc.start()
    shopgym.solve(copy.copy(instance), descend, evaluations=20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [*(1e6 * run.seconds / run.evaluations for run in runs), peak / 1e3]


def seconds_of(*arguments: Any, repeats: int = 5, **environment: str) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=os.environ | environment)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def starting() -> None:
    """Whole processes. A solve has just enough evaluations to start searching, so its time is an upper bound."""
    header("Problem", "First `solve` (s)", "Warm `solve` (s)")
    for problem in STATIC_PROBLEMS:
        with tempfile.TemporaryDirectory() as folder:
            shopgym.generate(problem).save(path := Path(folder, "instance.json"))
            solve = partial(seconds_of, "-m", "shopgym", "solve", path, "--evaluations", "300", SHOPGYM_CACHE=folder)
            line([problem, f"{solve(repeats=1):.0f}", f"{solve(repeats=3):.1f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="stepping, training, growth or starting; by default all")
    parser.add_argument("--peers", type=Path, default=Path(__file__).parent.parent / "out" / "peers")
    given = parser.parse_args()
    parts = {"stepping": partial(stepping, given.peers), "training": training, "growth": growth, "starting": starting}
    for name in given.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
