"""Q-learning against other ways to choose operators, on unseen generated instances, by paired tests."""

import argparse
import tempfile
from functools import partial
from typing import Any

import numpy as np
from common import STATIC_PROBLEMS, header, in_parallel, line
from contests import fronts, measures
from learning import BUDGET, fixed_mix, tune

import shopgym
from shopgym.agents.playing.shipped import shipped_agent
from shopgym.evaluation.statistics import lead_test
from shopgym.problems.registry import env_id, get_problem

ALGORITHMS = {"table": "q-learning", "dqn": "dqn", "ppo": "maskable-ppo"}
STEPS, TRAINING_SEEDS = 80_000, 3
RUNS = 6  # of each entry on each instance. A method's are shared among its agents
TUNING = range(10_000, 10_024)  # the seeds of the instances that a fixed mix is chosen on


def trained(problem: str, task: tuple[str, int]) -> shopgym.Agent:
    """Its last checkpoint, since the returns are too noisy to choose by."""
    with tempfile.TemporaryDirectory() as folder:
        settings = {"algo": task[0], "seed": task[1], "steps": STEPS, "checkpoints": 1, "validation": 1}
        return shopgym.train(env_id(problem, "Operators"), out=folder, **settings)


def scores(entries: dict[str, list[Any]], instances: list[Any], **settings: Any) -> dict[str, np.ndarray]:
    """For each entry: [instance, agent], as the mean over that agent's runs."""
    contenders = [
        (solver, BUDGET | settings | {"seed": place * (RUNS // len(solvers)) + run})
        for solvers in entries.values()
        for place, solver in enumerate(solvers)
        for run in range(RUNS // len(solvers))
    ]
    values = measures(in_parallel(partial(fronts, contenders), instances)).reshape(len(instances), len(entries), RUNS)
    return {
        name: values[:, number].reshape(len(instances), len(solvers), -1).mean(axis=2)
        for number, (name, solvers) in enumerate(entries.items())
    }


def lead(ours: np.ndarray, theirs: np.ndarray, digits: int) -> str:
    """With the test of `compare`, which covers the training seeds too."""
    leads = ours.mean(axis=1) - theirs.mean(axis=1)
    p = lead_test(leads, [each.mean(axis=0) for each in (ours, theirs) if each.shape[1] > 1])[0]
    shown = f"{p:.2f}" if p >= 0.01 else f"{p:.0e}".replace("e-0", "e-")
    return f"{leads.mean():+.{digits}f} ({(leads > 0).sum()}-{(leads < 0).sum()}, {shown})"


def tuned_mix(problem: str, objectives: Any = None) -> Any:
    return partial(fixed_mix, tune(problem, "small", shipped_agent(problem, "operators"), TUNING, objectives)[1])


def against_all(problems: list[str], count: int) -> None:
    rivals = {"uniform": "`uniform`", "ucb": "`ucb`", "mix": "Tuned mix", "dqn": "DQN", "ppo": "PPO"}
    header("Problem", "Q-learning", *rivals.values())
    for problem in problems:
        tasks = [(algo, seed) for algo in ALGORITHMS.values() for seed in range(TRAINING_SEEDS)]
        agents = iter(in_parallel(partial(trained, problem), tasks))
        entries = {name: [next(agents) for _ in range(TRAINING_SEEDS)] for name in ALGORITHMS}
        entries |= {name: [name] for name in ("q-learning", "uniform", "ucb")} | {"mix": [tuned_mix(problem)]}
        found = scores(entries, [shopgym.generate(problem, "small", seed) for seed in range(count)])
        digits = 3 if len(get_problem(problem).default_objectives) > 1 else 2
        for name, label in (("table", "Trained"), ("q-learning", "Within the run")):
            line([problem, label, *(lead(found[name], found[rival], digits) for rival in rivals)])


def one_objective(problems: list[str], count: int) -> None:
    header("Problem", "Objective", "Tuned mix", "`q-learning`")
    for problem in problems:
        objective = get_problem(problem).default_objectives[0]
        entries = {"mix": [tuned_mix(problem, objective)], "q-learning": ["q-learning"], "uniform": ["uniform"]}
        found = scores(
            entries, [shopgym.generate(problem, "small", seed) for seed in range(count)], objectives=objective
        )
        line([problem, f"`{objective}`", *(lead(found[name], found["uniform"], 2) for name in ("mix", "q-learning"))])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["all", "single"])
    parser.add_argument("--problems", nargs="+", default=STATIC_PROBLEMS)
    parser.add_argument("--instances", type=int, default=80)
    given = parser.parse_args()
    {"all": against_all, "single": one_objective}[given.what](given.problems, given.instances)
