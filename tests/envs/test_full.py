"""The full view: its arrays tell the truth, its actions reach the optimum, and padding changes nothing."""

import copy
import dataclasses
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given, settings
from hypothesis import strategies as st
from sb3_contrib import MaskablePPO

import shopgym
import strategies
from shopgym.envs.full import declared
from shopgym.problems.registry import env_id, get_problem
from support import legal, tiny

JOBSHOP = "shopgym/JobShopDispatch-v0"


def full(problem, **arguments):
    return gym.make(env_id(problem, "Dispatch"), observation="full", **arguments).unwrapped


def play(env, choose, seed=0):
    """Every observation, every reward, and the first and the last info."""
    observation, opening = env.reset(seed=seed)
    observations, rewards, done = [observation], [], False
    while not done:
        observation, reward, done, _, info = env.step(choose(observation))
        observations.append(observation)
        rewards.append(reward)
    return observations, rewards, opening, info


def at_random(seed):
    generator = np.random.default_rng(seed)
    return lambda observation: legal(observation["action_mask"], generator)


def assert_same(one, other):
    assert one.keys() == other.keys()
    for name in one:
        np.testing.assert_array_equal(one[name], other[name], err_msg=name)


@given(data=st.data(), seed=st.integers(0, 99))
def test_any_legal_play_ends_in_a_schedule_that_the_checker_scores_alike(static_problem, data, seed):
    instance = data.draw(strategies.INSTANCES[static_problem])
    env = full(static_problem, instance=instance, strict=True)
    observations, rewards, opening, info = play(env, at_random(seed))
    assert all(each in env.observation_space and each["action_mask"].any() for each in observations)
    if info["feasible"]:
        assert shopgym.check(instance, env.result().best().schedule).items() >= approximately(info["objectives"])
        falls = [
            (opening["estimates"][name] - value) / opening["scales"][name] for name, value in info["objectives"].items()
        ]
        assert sum(rewards) == pytest.approx(np.mean(falls), abs=1e-6)


def approximately(values):
    return {name: pytest.approx(value, abs=1e-5) for name, value in values.items()}.items()


def without_windows(shop):
    return dataclasses.replace(shop, due=np.tile([0, np.inf], (shop.jobs, 1)))


@pytest.mark.parametrize(
    ("instances", "keys"),
    [
        (strategies.jobshop().map(without_windows), ("job", "operation")),
        (strategies.nowait(), ("job", "machine")),
        (strategies.tariff(), ("job", "operation")),
        (strategies.batching(), ("batch",)),
    ],
)
@given(data=st.data())
def test_the_last_observation_has_the_times_of_the_schedule(instances, keys, data):
    instance = data.draw(instances)
    env, spans = full(instance.problem, instance=instance), {}
    observations, _, _, info = play(env, at_random(0))
    for row in env.result().best().rows() if info["feasible"] else []:
        if all(isinstance(row.get(key), int) for key in keys):
            spans.setdefault(tuple(row[key] for key in keys), []).extend([row["start"], row["end"]])
    assert bool(spans) == info["feasible"]
    for place, times in spans.items():
        shown = observations[-1]["start"][place], observations[-1]["end"][place]
        assert shown == pytest.approx((min(times), max(times)), rel=1e-5, abs=1e-5)


def test_the_last_observation_has_the_plan():
    for seed in range(10):
        env = full("planning", instance=shopgym.generate("planning", "small", seed))
        last = play(env, at_random(seed))[0][-1]
        made = np.zeros_like(last["made"])
        for row in env.result().best().rows():
            if row["kind"] == "make":
                made[row["period"], row["product"], row["plant"]] = row["quantity"]
                assert last["machine"][row["period"], row["product"], row["plant"]] == row["machine"]
        np.testing.assert_array_equal(last["made"], made)
        assert made.any()


def never_paid(network):
    return dataclasses.replace(network, prices=np.abs(network.prices))


def flat(network):
    return dataclasses.replace(network, prices=np.ones(1))


def reachable(env, objective):
    """The least value over every sequence of legal actions."""
    least, paths = np.inf, [[]]
    while paths:
        path, (observation, info), done = paths.pop(), env.reset(seed=0), False
        for action in path:
            observation, _, done, _, info = env.step(action)
        if not done:
            paths += [[*path, action] for action in np.flatnonzero(observation["action_mask"])]
        elif info["feasible"]:
            least = min(least, info["objectives"][objective])
    return least


@pytest.mark.parametrize(
    ("instances", "objective"),
    [
        (strategies.jobshop(most_jobs=2, most_operations=2), "makespan"),
        (strategies.jobshop(most_jobs=3, most_operations=1), "max_workload"),
        (strategies.nowait(most_jobs=2, most_machines=2, most_speeds=2), "makespan"),
        (strategies.nowait(most_jobs=2, most_machines=2, most_speeds=2), "energy"),
        (strategies.nowait(most_jobs=4, most_speeds=1), "makespan"),
        (strategies.batching(most_batches=5), "late_jobs"),
        (strategies.tariff(most_jobs=2, most_operations=1, deadlines=st.integers(8, 12)).map(never_paid), "cost"),
        (strategies.tariff(most_jobs=2, most_operations=2, deadlines=st.none()).map(flat), "makespan"),
    ],
)
@settings(max_examples=15)
@given(data=st.data())
def test_some_sequence_of_actions_reaches_the_proved_optimum(instances, objective, data):
    instance = data.draw(instances)
    proved = shopgym.solve(instance, "exact", objectives=objective, evaluations=1).best().objectives[objective]
    env = full(instance.problem, instance=instance, objectives=objective)
    assert reachable(env, objective) == pytest.approx(proved, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_a_job_shop_schedule_is_replayed_in_the_order_of_its_starts(seed):
    shop = shopgym.generate("jobshop", "mixed", seed)
    best = shopgym.solve(shop, objectives="makespan", evaluations=50_000).best()
    rows = iter(sorted(best.rows(), key=lambda row: row["start"]))

    def replay(_):
        row = next(rows)
        return row["job"] * shop.machines + row["machine"]

    info = play(full("jobshop", instance=shop, objectives="makespan", strict=True), replay)[3]
    assert info["objectives"] == best.objectives


def test_padding_adds_only_empty_entries(static_problem):
    instance = tiny(static_problem, 3)
    tight = full(static_problem, instance=instance)
    roomy = full(static_problem, instance=instance, capacity={name: size + 2 for name, size in tight.capacity.items()})

    def last_legal(observation):
        return np.flatnonzero(observation["action_mask"])[-1]

    (small, rewards, _, info), (large, *same) = play(tight, last_legal), play(roomy, last_legal)
    assert (rewards, info["objectives"]) == (same[0], same[2]["objectives"])
    for name, array in declared(get_problem(static_problem)).items():
        for plain, padded in zip(small, large, strict=True) if array.axes != "actions" else ():
            expected = np.full_like(padded[name], array.kind.empty)
            expected[tuple(map(slice, plain[name].shape))] = plain[name]
            np.testing.assert_array_equal(padded[name], expected, err_msg=name)


def test_nothing_is_left_of_an_earlier_instance(static_problem):
    instances = [shopgym.generate(static_problem, "small"), tiny(static_problem)]
    used = full(static_problem, instance=instances)
    for instance in instances * 2:
        fresh = full(static_problem, instance=instance, capacity=used.capacity)
        observation, done = used.reset(options={"instance": instance})[0], False
        assert_same(observation, fresh.reset()[0])
        while not done:
            action = observation["action_mask"].argmax()
            observation, _, done, _, _ = used.step(action)
            assert_same(observation, fresh.step(action)[0])


def test_the_vector_form_runs_as_single_environments_do(static_problem):
    envs = gym.make_vec(env_id(static_problem, "Dispatch"), 3, size="tiny", observation="full", weights="random")
    singles = gym.make_vec(envs.spec, 3, vectorization_mode="sync")
    (ours, _), (theirs, _), generator = envs.reset(seed=5), singles.reset(seed=5), np.random.default_rng(0)
    ends = 0
    for _ in range(80):
        assert_same(ours, theirs)
        actions = legal(ours["action_mask"], generator)
        (ours, rewards, done, _, _), (theirs, same, *_) = envs.step(actions), singles.step(actions)
        np.testing.assert_array_equal(rewards, same)
        ends += done.sum()
    assert ends >= 3


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_alike_and_alone(static_problem, clone):
    env, choose = full(static_problem, size="tiny"), at_random(0)
    observation, _, done, _, _ = env.step(choose(env.reset(seed=0)[0]))
    twin = clone(env)
    while not done:
        action = choose(observation)
        observation, reward, done, _, _ = env.step(action)
        same, its_reward, *_ = twin.step(action)
        assert_same(observation, same)
        assert reward == its_reward
    assert_same(env.reset()[0], twin.reset()[0])


def test_gymnasium_accepts_it_and_it_renders(static_problem):
    check_env(full(static_problem, size="tiny"), skip_render_check=True)
    env = full(static_problem, size="tiny", render_mode="ansi")
    env.step(env.reset(seed=0)[0]["action_mask"].argmax())
    assert "% done" in env.render()
    assert str(np.flatnonzero(env.action_masks())[0]) in env.render().splitlines()[1]


def test_a_masked_action_acts_as_the_lowest_legal_one():
    env, twin = (full("jobshop", instance=tiny("jobshop")) for _ in range(2))
    mask = env.reset(seed=0)[0]["action_mask"]
    twin.reset(seed=0)
    observation, *_, info = env.step(mask.argmin())
    assert info["illegal_action"]
    assert_same(observation, twin.step(mask.argmax())[0])


def test_stable_baselines_trains_on_it():
    envs = shopgym.SB3VecEnv(JOBSHOP, 4, size="tiny", observation="full", objectives="makespan", strict=True)
    assert MaskablePPO("MultiInputPolicy", envs, n_steps=32).learn(256).num_timesteps == 256


def test_an_instance_above_the_capacity_is_refused_and_the_episode_goes_on():
    env = full("jobshop", size="tiny")
    mask, large = env.reset(seed=0)[0]["action_mask"], shopgym.generate("jobshop", "tiny", jobs=5)
    with pytest.raises(shopgym.InputError, match=r"has 5 jobs, above the capacity of 4; it fits capacity=\{'jobs': 5"):
        env.reset(options={"instance": large})
    assert env.step(mask.argmax())[0]["next_operation"].sum() == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"size": "tiny", "capacity": {"jobs": 3}}, "4 jobs, above the capacity of 3"),
        ({"capacity": {"job": 3}}, "unknown size in capacity 'job'"),
        ({"capacity": {"jobs": 0}}, "capacity.jobs"),
        ({"capacity": 10}, "capacity: expected a dictionary with any of jobs, operations, machines"),
        ({"capacity": {"jobs": 10**5, "operations": 10**3, "machines": 100}}, "over the limit of 2 GB"),
        ({"observation": "graph"}, "unknown observation 'graph'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(shopgym.InputError, match=message):
        gym.make(JOBSHOP, **{"observation": "full"} | arguments).reset()
