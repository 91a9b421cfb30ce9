import dataclasses

import gymnasium as gym
import numpy as np
import pytest

import shopgym
from shopgym.agents.playing.shipped import FOLDER, shipped_agent, shipped_solvers
from shopgym.agents.training.settings import Settings
from shopgym.evaluation.methods.train import new_training
from shopgym.metaheuristics.annealing import anneal
from shopgym.problems.registry import env_id, get_problem, problem_names
from shopgym.solvers import steered
from shopgym.solvers.planning import auto as planning_auto
from support import DATA, bounds, hypervolumes, needs_data, null_action, python

with_agents = pytest.mark.parametrize("name", [name for name in problem_names() if "control" in shipped_solvers(name)])


@pytest.mark.parametrize("folder", sorted(FOLDER.iterdir()), ids=lambda folder: folder.name)
def test_the_weights_are_small_and_were_trained_by_the_recipe_beside_them(folder, tmp_path):
    agent = shipped_agent(*folder.name.split("-"))
    planned = new_training(folder / "recipe.toml", tmp_path, False, {})
    assert (agent.env_id, agent.seed) == (planned.env_id, planned.seed)
    assert vars(Settings()) | agent.settings == vars(planned.settings) | {"steps": planned.steps}
    assert "'instance" not in str(agent.settings)  # no argument gave it instances to train on
    assert sum(path.stat().st_size for path in folder.iterdir()) < 1_000_000


def test_they_need_no_torch(tmp_path):
    code = """
import sys, shopgym
for solver in ("ppo-dispatch", "ppo-operators", "control"):
    shopgym.solve("ta001", solver, evaluations=30)
print("torch" in sys.modules)
"""
    assert python(code, tmp_path).strip() == "False"


def quality(problem, size, count, **solvers):
    """Each solver's hypervolumes, summed over the instances."""
    instances = [shopgym.generate(problem, size, seed) for seed in range(count)]
    results = [[shopgym.solve(each, **keywords) for keywords in solvers.values()] for each in instances]
    return dict(zip(solvers, np.sum([hypervolumes(*each) for each in results], axis=0), strict=True))


@pytest.mark.slow
@with_agents
def test_the_dispatch_agent_beats_its_own_row_0(name):
    samples = 16 if len(get_problem(name).default_objectives) > 1 else 1
    found = quality(
        name,
        "mixed",
        30,
        agent={"solver": "ppo-dispatch", "samples": samples},
        rule={"solver": "rule:shortlist"},
    )
    assert found["agent"] > found["rule"]


@pytest.mark.slow
@with_agents
def test_the_operator_agent_beats_uniform_choice(name):
    solvers = {solver: {"solver": solver, "evaluations": 2000} for solver in ("ppo-operators", "uniform")}
    found = quality(name, "mixed", 30, **solvers)
    assert found["ppo-operators"] > found["uniform"]


@pytest.mark.slow
@with_agents
def test_the_controller_beats_the_hand_set_search_in_equal_work(name):
    env = gym.make(env_id(name, "Control"), size="medium", work=20_000)

    def quality(act, seed):
        table, done = env.reset(seed=seed)[0], False
        while not done:
            table, _, done, _, info = env.step(act(table))
        return info["hypervolume"]

    agent = shipped_agent(name, "control")
    assert sum(quality(agent, seed) - quality(lambda table: null_action(env), seed) for seed in range(40)) > 0


@needs_data
@pytest.mark.parametrize(("samples", "most"), [(1, 13.2), (100, 9.2)])
def test_it_beats_daniel_on_brandimartes_instances(samples, most):
    """The limits are the mean gaps published for DANIEL (Wang et al. 2023)."""
    rows = [bounds("jobshop")[f"mk{number:02}"] for number in range(1, 11)]
    results = [
        shopgym.solve(DATA / row["file"], "ppo-dispatch", objectives="makespan", samples=samples) for row in rows
    ]
    ratios = [
        each.best().objectives["makespan"] / float(row["best_known"]) for each, row in zip(results, rows, strict=True)
    ]
    assert 100 * (np.mean(ratios) - 1) <= most


@pytest.mark.parametrize(
    ("problem", "size", "keywords", "is_steered"),
    [
        ("nowait", "tiny", {"seconds": 0.2}, True),
        ("batching", "small", {"seconds": 0.2}, True),
        ("jobshop", "medium", {"seconds": 0.2}, True),
        ("jobshop", "small", {"seconds": 0.2}, False),
        ("batching", "small", {"seconds": 0.2, "objectives": "late_jobs"}, False),
        ("batching", "small", {"evaluations": 2000}, False),
        ("general", "medium", {"seconds": 0.2, "objectives": "tardiness"}, True),
        ("general", "small", {"seconds": 0.2, "objectives": "tardiness"}, False),
    ],
)
@pytest.mark.usefixtures("ticking_clock")
def test_auto_lets_the_controller_steer_a_front_in_seconds(problem, size, keywords, is_steered, monkeypatch):
    calls = []
    monkeypatch.setattr(steered, "shipped_solver", lambda *names: lambda run: calls.append(names) or anneal(run))
    assert shopgym.solve(shopgym.generate(problem, size), "auto", **keywords).solutions
    assert calls == [(problem, "control")] * is_steered


@pytest.mark.usefixtures("ticking_clock")
def test_plannings_auto_leaves_a_short_budget_on_a_long_horizon_to_the_controller(monkeypatch):
    calls = []
    monkeypatch.setattr(planning_auto, "solve_program", lambda run, _: calls.append(run.instance))
    short, long = (shopgym.generate("planning", size) for size in ("small", "medium"))
    hopeless = dataclasses.replace(long, storage=np.zeros_like(long.storage), min_lot=long.min_lot + 10_000)
    assert shopgym.solve(long, "auto", seconds=0.2).solutions
    for instance, seconds in ((short, 0.2), (hopeless, 0.2), (long, 60)):
        shopgym.solve(instance, "auto", seconds=seconds)
    assert calls == [short, hopeless, long]
