"""The job shop's shipped network, and the training that makes it."""

import dataclasses

import gymnasium as gym
import numpy as np
import pytest
import torch
from hypothesis import assume, given
from scipy.stats import wilcoxon

import shopgym
from shopgym.agents.playing.shipped import folder_of, shipped_agent
from shopgym.problems.jobshop import PROBLEM
from shopgym.solvers.jobshop.policy import conflicts, network, solver
from shopgym.solvers.jobshop.policy.features import BOUNDS, COLUMN, Bounds, describe, new_picture
from shopgym.solvers.jobshop.policy.training import NearConflicts, Network
from strategies import jobshop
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
    shown = shopgym.demonstrations(JOBSHOP, "tabu", 3, evaluations=5000, wrapper=NearConflicts, **settings)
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


def begun(instance, bounds=BOUNDS):
    shop = PROBLEM.simulator(instance)
    picture = new_picture(solver._new_progress(shop), bounds)
    solver._begin(shop, picture.remaining.progress)
    return shop, picture, picture.remaining.progress


@pytest.mark.parametrize(("jobs", "flexibility"), [(8, 1), (30, 1), (30, 3)])
def test_the_kernel_gives_the_torch_networks_scores_at_every_step(jobs, flexibility):
    instance = shopgym.generate("jobshop", RIGID | {"jobs": jobs, "flexibility": flexibility})
    envs = NearConflicts(gym.make_vec(JOBSHOP, 1, instance=instance, observation="full", objectives="makespan"))
    twin = Network(envs.single_observation_space, envs.single_action_space, 32, 2)
    shop, picture, progress = begun(instance)
    arrays = {name: each.numpy() for name, each in twin.state_dict().items()}
    arrays["bias0"] += 0.5
    scorer, (seen, info) = network.new_scorer(network.pack_weights(arrays), picture), envs.reset(seed=0)
    while progress.operations_left:
        conflicts.find_conflict(progress)
        actions = progress.rival_job[: progress.rivals] * instance.machines + progress.contested
        assert sorted(actions) == np.flatnonzero(info["action_mask"][0]).tolist()
        if progress.rivals > 1:
            describe(picture)
            network.score_rivals(scorer, picture)
            expected = twin({name: torch.as_tensor(each) for name, each in seen.items()})[0, actions].detach()
            np.testing.assert_allclose(scorer.scores[: progress.rivals, 0], expected, atol=2e-3)
        solver._let_win(shop, progress, progress.rivals - 1)
        seen, *_, info = envs.step(actions[-1:])


@given(jobshop(most_jobs=8))
def test_the_queues_find_the_conflict_that_a_look_at_every_option_does(instance):
    assume(instance.factories == 1)
    shop, _, progress = begun(instance)
    while progress.operations_left:
        offers = [
            (max(progress.job_ready[job], progress.machine_free[machine]), time, job, machine)
            for job, operation in enumerate(progress.next_operation)
            if operation < instance.first_operation[job + 1]
            for machine, time in instance.options(operation)
        ]
        soonest, quickest, contested = min((start + time, job, machine) for start, time, job, machine in offers)
        rivals = {job for start, _, job, machine in offers if machine == contested and start < soonest} | {quickest}
        conflicts.find_conflict(progress)
        assert (progress.contested, set(progress.rival_job[: progress.rivals])) == (contested, rivals)
        solver._let_win(shop, progress, progress.rivals - 1)
    assert shop.kept.end.max() == pytest.approx(progress.machine_free.max())


def test_work_beyond_the_part_still_counts_in_tails_and_loads():
    instance, found = shopgym.generate("jobshop", RIGID | {"jobs": 300, "stages": 30}), []
    for bounds in (Bounds(20, 40, 200), Bounds(20, 300, 9000)):
        _, picture, progress = begun(instance, bounds)
        conflicts.find_conflict(progress)
        describe(picture)
        assert picture.remaining.operations == bounds.surveyed_operations
        found.append([*picture.remaining.load, *picture.rows[: 4 * progress.rivals, COLUMN.tail]])
    np.testing.assert_allclose(*found, rtol=1e-6)


def test_it_plays_a_shop_that_the_full_view_could_not_hold_at_every_step():
    shop = shopgym.generate("jobshop", RIGID | {"jobs": 400, "stages": 4, "machines": 200})
    result = shopgym.solve(shop, "policy", objectives="makespan", samples=1, evaluations=1)
    assert result.note is None
    assert result.best().objectives["makespan"] <= makespan(shop, "rule:mwkr")


def test_the_queues_of_a_shop_with_very_many_jobs_stay_short():
    instance = shopgym.generate("jobshop", RIGID | {"jobs": 500, "stages": 2})
    shop, _, progress = begun(instance)
    while progress.operations_left:
        assert 0 < (progress.queue_end - progress.queue_start).sum() <= 100
        conflicts.find_conflict(progress)
        solver._let_win(shop, progress, 0)
    assert sorted(shop.order) == list(range(1000))


def test_an_agent_from_the_recipe_of_an_earlier_release_reads_the_whole_shop_with_its_26_features():
    agent = shipped_agent("jobshop", "policy")
    settings = agent.settings | {"wrapper": "shopgym.solvers.jobshop.policy.training:Conflicts"}
    earlier = dataclasses.replace(agent, settings=settings, arrays=agent.arrays | {"read": agent.arrays["read"][:26]})
    blinded = dataclasses.replace(
        agent, arrays=agent.arrays | {"read": np.pad(earlier.arrays["read"], [(0, 6), (0, 0)])}
    )
    shop = shopgym.generate("jobshop", RIGID)
    assert makespan(shop, earlier, samples=1) == makespan(shop, blinded, samples=1)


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
