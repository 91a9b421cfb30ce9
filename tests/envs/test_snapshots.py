"""After `restore`, an episode goes on exactly as it did the first time."""

import copy
import dataclasses
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from hypothesis import given, settings
from hypothesis import strategies as st

import shopgym
import strategies
from shopgym.problems.registry import env_id as id_of
from shopgym.problems.registry import problem_names
from support import brief, some_action, tiny

JOBSHOP = "shopgym/JobShopDispatch-v0"
VIEWS = [(name, view) for name in problem_names() for view in ("shortlist", "full")]


def finish(env, seed):
    """All that random actions give from here on, and at the end the solutions and the picture's data."""
    generator, steps = np.random.default_rng(seed), []
    while not steps or not steps[-1][2]:
        steps.append(env.step(some_action(env, generator)))
    return steps, ending(env)


def ending(env):
    return [[each.objectives, each.schedule] for each in env.result().solutions], env._episodes.preview(0)


def record(env, seed, stride=1):
    """Play an episode. For some of its moments: the snapshot, the observation and info, and the actions so far."""
    generator, actions, done = np.random.default_rng(seed), [], False
    observation, info = env.reset(seed=seed)
    moments, steps = [(env.snapshot(), (observation, info), 0)], []
    while not done:
        actions.append(some_action(env, generator))
        steps.append(env.step(actions[-1]))
        observation, _, done, _, info = steps[-1]
        if done or len(steps) % stride == 0:
            shown = {name: value for name, value in info.items() if name != "illegal_action"}
            moments.append((env.snapshot(), (observation, shown), len(steps)))
    return moments, actions, steps, ending(env)


def assert_goes_on_alike(env, moment, actions, steps, end):
    saved, shown, taken = moment
    np.testing.assert_equal(env.restore(saved), shown)
    np.testing.assert_equal([env.step(action) for action in actions[taken:]], steps[taken:])
    assert ending(env) == end


@pytest.mark.parametrize(("name", "view"), VIEWS)
@settings(max_examples=settings().max_examples // 5)
@given(data=st.data(), seed=st.integers(0, 99))
def test_any_snapshot_goes_on_as_it_did_whatever_has_happened_since(name, view, data, seed):
    instances = [data.draw(strategies.INSTANCES[name]), tiny(name)]
    arguments = {"instance": instances, "observation": view, "weights": "random", "vector_reward": seed % 2 == 0}
    env, other = (gym.make(id_of(name, "Dispatch"), **arguments) for _ in range(2))
    moments, *played = record(env, seed)
    for moment in data.draw(st.lists(st.sampled_from(moments), min_size=2, max_size=3)):
        where = data.draw(st.sampled_from([env, other]))
        if data.draw(st.booleans()):
            where.reset(seed=seed + 1, options={"instance": data.draw(st.sampled_from(instances))})
            finish(where, seed + 1)
        assert_goes_on_alike(where, moment, *played)


def test_every_environment_comes_back_from_another_branch_and_from_a_pickle(env_id):
    env = gym.make(env_id, **brief(env_id))
    moments, *played = record(env, 0, stride=3)
    for moment in (moments[len(moments) // 2 - 1], moments[-1]):
        env.restore(moments[0][0])
        finish(env, 1)
        assert_goes_on_alike(env, moment, *played)
    moment = pickle.loads(pickle.dumps(moments[0]))
    assert_goes_on_alike(gym.make(env_id, **brief(env_id)), moment, *played)
    assert_goes_on_alike(copy.deepcopy(env), moments[0], *played)


def test_a_reset_after_a_restore_starts_afresh():
    env, fresh = (
        gym.make(JOBSHOP, instance=[tiny("jobshop", 0), tiny("jobshop", 1)], observation="full") for _ in "12"
    )
    saved = record(env, 0)[0][3][0]
    for seed in range(4):
        env.restore(saved)
        np.testing.assert_equal(env.reset(seed=seed), fresh.reset(seed=seed))
        np.testing.assert_equal(finish(env, seed), finish(fresh, seed))


def test_an_ended_episode_stays_ended_and_outlasts_a_restore():
    env = gym.make(JOBSHOP, size="tiny")
    with pytest.raises(ResetNeeded):
        env.snapshot()
    moments = record(env, 0)[0]
    result = env.result()
    env.restore(moments[1][0])
    assert env.last_episode()[1].solutions == result.solutions
    env.restore(moments[-1][0])
    with pytest.raises(ResetNeeded):
        env.step(0)


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        ("shopgym/TariffDispatch-v0", {}, "problem='tariff', and this one has problem='jobshop'"),
        ("shopgym/JobShopOperators-v0", {}, "kind='Operators'"),
        (JOBSHOP, {"max_candidates": 4}, "max_candidates=4, and this one has max_candidates=16"),
        (JOBSHOP, {"objectives": "makespan"}, "objectives="),
        (JOBSHOP, {"observation": "full"}, "observation='full'"),
    ],
)
def test_a_snapshot_of_another_environment_is_refused(source, arguments, message):
    other = gym.make(source, size="tiny", **arguments)
    other.reset(seed=0)
    assert_refused(gym.make(JOBSHOP, size="tiny"), other.snapshot(), message)


def test_anything_else_that_does_not_fit_is_refused():
    env, larger = (gym.make(JOBSHOP, size="tiny", observation="full", capacity={"jobs": jobs}) for jobs in (8, 9))
    larger.reset(seed=0)
    assert_refused(env, larger.snapshot(), "capacity=")
    assert_refused(env, env.state, "saved: expected what snapshot")
    smaller = shopgym.generate("jobshop", "tiny", jobs=2)
    assert_refused(env, dataclasses.replace(env.snapshot(), instance=smaller), "arrays are not those")


def assert_refused(env, saved, message):
    env.reset(seed=1)
    untouched = copy.deepcopy(env)
    with pytest.raises(shopgym.InputError, match=message):
        env.restore(saved)
    np.testing.assert_equal(finish(env, 0), finish(untouched, 0))
