"""The job shop's shipped network, and the training that makes it."""

import dataclasses

import gymnasium as gym
import numpy as np
import pytest
from scipy.stats import wilcoxon

import shopgym
from shopgym.agents.playing.shipped import folder_of, shipped_agent
from shopgym.solvers.jobshop.policy.training import Conflicts
from support import python

JOBSHOP = "shopgym/JobShopDispatch-v0"
RIGID = {"design": "general", "jobs": 10, "stages": 8, "factories": 1, "flexibility": 1}


def makespan(shop, solver, **settings):
    best = shopgym.solve(shop, solver, objectives="makespan", **settings).best()
    assert shopgym.check(shop, best.rows())["makespan"] == best.objectives["makespan"]
    return best.objectives["makespan"]


@pytest.mark.slow
@pytest.mark.parametrize("size", [RIGID, "classic"], ids=["rigid", "flexible"])
def test_it_beats_the_shortlists_agent(size):
    shops = [shopgym.generate("jobshop", size, seed) for seed in range(30)]
    leads = [makespan(shop, "ppo-dispatch", samples=1) / makespan(shop, "policy", samples=1) - 1 for shop in shops]
    assert wilcoxon(leads, alternative="greater").pvalue < 0.01


def test_samples_improve_on_the_greedy_schedule_and_follow_the_seed():
    shops = [shopgym.generate("jobshop", RIGID, seed) for seed in range(4)]
    greedy, sampled = ([makespan(shop, "policy", samples=count) for shop in shops] for count in (1, 20))
    assert all(np.less_equal(sampled, greedy))
    assert sum(sampled) < sum(greedy)
    assert makespan(shops[0], "policy", samples=20) == sampled[0]


def test_it_takes_releases_transfers_uneven_jobs_and_times_of_zero():
    fields = shopgym.generate("jobshop", "small", jobs=6, factories=1).to_dict()
    fields["jobs"][0]["release"] = 500
    del fields["jobs"][1]["operations"][2:]
    for operation in fields["jobs"][2]["operations"]:
        operation["options"] = [[machine, 0] for machine, _ in operation["options"]]
    assert makespan(shopgym.load(fields), "policy", samples=5) > 500


@pytest.mark.parametrize(("factories", "objectives"), [(2, "makespan"), (1, "makespan,workload")])
def test_what_it_has_not_learned_goes_to_the_shortlists_agent(factories, objectives):
    shop = shopgym.generate("jobshop", "tiny", factories=factories)
    settings = {"objectives": objectives, "samples": 9}
    own, other = (shopgym.solve(shop, name, **settings) for name in ("policy", "ppo-dispatch"))
    assert own.solutions == other.solutions


def test_it_plays_without_torch(tmp_path):
    code = f"""import sys, shopgym
shopgym.solve(shopgym.generate("jobshop", {RIGID}), "policy", objectives="makespan", samples=2)
print("torch" in sys.modules)"""
    assert python(code, tmp_path).strip() == "False"


@pytest.mark.parametrize("size", [RIGID, "classic"], ids=["rigid", "flexible"])
def test_the_conflicts_are_enough_to_rebuild_the_teachers_makespan(size):
    settings = {"size": size, "objectives": "makespan", "observation": "full"}
    shown = shopgym.demonstrations(JOBSHOP, "tabu", 3, evaluations=5000, wrapper=Conflicts, **settings)
    assert shown["agreements"].all()
    env = gym.make(JOBSHOP, **settings)
    for seed, actions in enumerate(np.split(shown["actions"], np.flatnonzero(shown["terminations"])[:-1] + 1)):
        env.reset(seed=seed)
        info = [env.step(action) for action in actions][-1][-1]
        assert info["objectives"]["makespan"] <= makespan(env.unwrapped.instance, "tabu", evaluations=5000)


def test_the_solver_plays_as_the_torch_network_does_with_any_padding():
    agent = dataclasses.replace(shipped_agent("jobshop", "policy"), capacity={"jobs": 25, "machines": 17})
    for seed in range(3):
        shop = shopgym.generate("jobshop", RIGID | {"flexibility": 1 + seed, "jobs": 6}, seed)
        assert makespan(shop, agent, samples=1) == makespan(shop, "policy", samples=1)


@pytest.mark.slow
def test_a_brief_training_by_the_recipe_beats_the_rule(tmp_path):
    brief = {"steps": 12_000, "envs": 32, "validation": 32, "checkpoints": 1, "teacher_evaluations": 10_000}
    small = {
        "mix": [{"size": RIGID}],
        "network_options": {"width": 16, "layers": 1},
        "batch": 48,
        "learning_rate": 0.01,
    }
    shopgym.train(folder_of("jobshop", "policy") / "recipe.toml", out=tmp_path, **brief | small)
    [last] = shopgym.load_method(tmp_path).curves[0]
    assert last.validation_return > last.baseline_return + 0.03


@pytest.mark.parametrize(
    ("factories", "objectives", "reason"),
    [(1, "max_workload", "the makespan alone"), (2, "makespan", "a single factory")],
)
def test_the_result_says_when_another_agent_has_played(factories, objectives, reason):
    result = shopgym.solve(shopgym.load("ta01", factories=factories), "policy", objectives=objectives, samples=1)
    assert result.note == f"the agent of ppo-dispatch played in place of policy, whose network has learned {reason}"
