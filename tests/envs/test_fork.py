"""A fork has the same past, and a future that is drawn from that past."""

import copy

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from strategies import dynamic
from support import legal

DYNAMIC = "shopgym/DynamicDispatch-v1"
BUSY = {"jobs": 30, "machines": 4, "utilisation": 1.5, "flexibility": 2, "downtime": 0.2, "noise": 0.3}


def play(env, steps=10**6, seed=0):
    """Random actions. Gives the rewards, and the last info."""
    generator, rewards, done, info = np.random.default_rng(seed), [], False, {}
    while not done and len(rewards) < steps:
        _, reward, done, _, info = env.step(legal(env.action_masks(), generator))
        rewards.append(reward)
    return rewards, info


def begun(scenario, **arguments):
    env = gym.make(DYNAMIC, instance=scenario, **arguments)
    env.reset(seed=0)
    return env


def past(rows, now):
    return [row | {"end": row["end"] if row["end"] < now else None} for row in rows if row["start"] < now]


@pytest.mark.parametrize("observation", ["shortlist", "full"])
@given(
    scenario=dynamic() | st.integers(0, 99).map(lambda seed: shopgym.generate("dynamic", "tiny", seed, **BUSY)),
    steps=st.integers(0, 60),
    seed=st.integers(0, 99),
)
def test_a_fork_goes_on_from_the_same_past_to_a_valid_schedule(observation, scenario, steps, seed):
    env = begun(scenario, observation=observation)
    play(env, seed=1)  # an earlier episode leaves its traces in the state
    opening = env.reset()[1]
    rewards, info = play(env, steps)
    fork, twin, now = env.fork(seed), copy.deepcopy(env), env.state.floor.now
    np.testing.assert_equal(fork.restore(fork.snapshot()), env.restore(env.snapshot()))
    assert fork.decisions() == env.decisions()
    if "objectives" not in info:
        assert play(env)[0] == play(twin)[0]
        later, info = play(fork)
        rewards += later
    ours, theirs = (each.result().best().schedule for each in (fork, env))
    assert past(ours, now - 1e-6) == past(theirs, now - 1e-6)
    values = shopgym.check(shopgym.load(fork.instance.to_dict()), ours)
    assert {name: values[name] for name in fork.objectives} == pytest.approx(info["objectives"], abs=1e-5)
    falls = [(opening["estimates"][name] - values[name]) / opening["scales"][name] for name in fork.objectives]
    assert sum(rewards) == pytest.approx(np.mean(falls), abs=1e-6)
    assert fork.state.floor.start == pytest.approx([row["start"] for row in ours], abs=1e-6)


def test_a_seed_decides_the_future():
    env = begun(shopgym.generate("dynamic", **BUSY))
    play(env, 40)
    first, again, other, unseeded = (env.fork(seed).instance for seed in (1, 1, 2, None))
    assert first == again and len({first, other, unseeded, env.instance}) == 4


def test_the_future_is_like_the_past():
    """Each half has some 2,000 breakdowns, so their means have a standard error of about 2%."""
    env = begun(shopgym.generate("dynamic", {"jobs": 6000}, machines=5, utilisation=0.6, noise=0.3, downtime=0.2))
    while env.state.floor.arrived < 3000:
        env.step(0)
    forked = env.fork(0).instance

    def measures(first, stop):
        release, operations = forked.release[first:stop], slice(*forked.first_operation[[first, stop]])
        factors, (_, starts, ends) = forked.factor[operations], forked.breakdowns.T
        spells = (ends - starts)[(starts > release[0]) & (starts < release[-1])]
        allowance, work = (forked.due[first:stop] - release).mean(), forked.option_time[operations].sum()
        return [np.ptp(release), allowance, work, factors.mean(), factors.std(), len(spells), spells.mean()]

    assert measures(3000, 6000) == pytest.approx(measures(0, 3000), rel=0.08)


def test_a_static_problem_hides_nothing_so_its_fork_is_a_copy():
    env = gym.make("shopgym/JobShopDispatch-v0", size="tiny")
    env.reset(seed=0)
    play(env, 3)
    fork = env.fork(5)
    assert fork.instance == env.instance and play(fork)[0] == play(env)[0]


def test_what_cannot_be_forked_says_why():
    with pytest.raises(ResetNeeded):
        gym.make(DYNAMIC).fork(0)
    with pytest.raises(shopgym.InputError, match="seed: "):
        begun(shopgym.generate("dynamic", "tiny")).fork(-1)
    with pytest.raises(shopgym.InputError, match=r"fork\(\) is for a Dispatch environment"):
        gym.make("shopgym/JobShopOperators-v0", size="tiny").fork(0)
