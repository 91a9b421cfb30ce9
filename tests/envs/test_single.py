"""What every registered environment must do."""

import copy
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import shopgym
from shopgym.problems.checking import check_result
from shopgym.problems.registry import env_ids, get_problem
from strategies import INSTANCES
from support import null_action, some_action, tiny


def make(env_id, **settings):
    """A Control episode is kept to a few dozen steps."""
    return gym.make(env_id, **settings | ({"work": 2000} if "Control" in env_id else {}))


def play(env, seed=0, steps=10**9, reset=True):
    """Random legal steps, as (observation, reward, info)."""
    generator, trace = np.random.default_rng(seed), []
    if reset:
        observation, info = env.reset(seed=seed)
        trace.append((observation, 0.0, info))
    done = False
    while not done and len(trace) <= steps:
        observation, reward, done, truncated, info = env.step(some_action(env, generator))
        assert truncated is False
        trace.append((observation, reward, info))
    return trace


def test_gymnasiums_checker_passes(env_id):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".* is out of date")  # Gymnasium says so of any id that has a later version
        check_env(make(env_id, size="tiny", render_mode="ansi").unwrapped)


@settings(max_examples=15)
@given(data=st.data())
def test_an_episode_stays_in_its_space_and_ends_in_a_checked_result(env_id, data):
    instance = data.draw(INSTANCES[env_ids()[env_id][0]])
    env = make(env_id, instance=instance)
    trace = play(env)
    for observation, reward, info in trace:
        assert observation in env.observation_space
        assert np.isfinite(reward)
        assert info["action_mask"][0]
        np.testing.assert_array_equal(observation[:, 0], info["action_mask"])
        assert not observation[~info["action_mask"]].any()
    result, info = env.unwrapped.result(), trace[-1][2]
    check_result(instance, result)
    assert info["feasible"] is bool(result.solutions)
    if result.solutions:
        assert info["objectives"] == {name: result.best(name).objectives[name] for name in result.objectives}


def test_the_spaces_do_not_depend_on_the_instance_or_the_objectives(env_id):
    last = get_problem(env_ids()[env_id][0]).objectives[-1]
    one, other = make(env_id, size="tiny"), make(env_id, size="large", objectives=[last])
    assert (one.observation_space, one.action_space) == (other.observation_space, other.action_space)
    assert len(set(one.unwrapped.feature_names)) == one.observation_space.shape[1]
    assert list(play(make(env_id, size="tiny", objectives=[last]))[-1][2]["objectives"]) == [last]


def test_every_feature_is_used(row_env_id):
    env = gym.make(row_env_id, size="mixed", objectives=get_problem(env_ids()[row_env_id][0]).objectives)
    names = np.array(env.unwrapped.feature_names)
    seen = np.zeros(len(names), bool)
    for seed in range(40):
        if not seen.all():
            seen |= np.any([step[0].any(axis=0) for step in play(env, seed)], axis=0)
    assert names[~seen].tolist() == []


def test_the_seed_decides_everything_even_when_interleaved(env_id):
    one, other, third = (make(env_id, size="tiny") for _ in range(3))
    expected = play(one, 5)
    other.reset(seed=5), third.reset(seed=6)
    generator = np.random.default_rng(5)
    for observation, reward, _ in expected[1:]:
        if third.step(null_action(third))[2]:
            third.reset()
        np.testing.assert_equal(other.step(some_action(other, generator))[:2], (observation, reward))
    assert one.unwrapped.instance == other.unwrapped.instance
    other.reset()
    assert one.unwrapped.instance != other.unwrapped.instance


def test_an_instance_may_be_a_path_or_a_list(env_id, tmp_path):
    instances = [tiny(env_ids()[env_id][0], seed) for seed in range(3)]
    instances[0].save(tmp_path / "first.json")
    env = make(env_id, instance=[str(tmp_path / "first.json"), instances[1]])
    assert {(env.reset(seed=seed), env.unwrapped.instance.name)[1] for seed in range(20)} == {
        each.name for each in instances[:2]
    }
    env.reset(options={"instance": instances[2]})
    assert env.unwrapped.instance == instances[2]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_made_mid_episode_goes_on_alike_and_apart(env_id, clone):
    env = make(env_id, size="tiny")
    play(env, steps=3)
    twin = clone(env)
    expected = play(env, reset=False), env.unwrapped.result(), env.reset()
    np.testing.assert_equal((play(twin, reset=False), twin.unwrapped.result(), twin.reset()), expected)


def test_a_masked_action_acts_as_row_0_unless_strict(row_env_id):
    def first_mask(instance):
        return gym.make(row_env_id, instance=instance).reset()[1]["action_mask"]

    instance = find(
        INSTANCES[env_ids()[row_env_id][0]],
        lambda each: not first_mask(each).all(),
        settings=settings(phases=[Phase.generate]),
    )
    env, other, strict = (gym.make(row_env_id, instance=instance, strict=each) for each in (False, False, True))
    env.reset(seed=0), other.reset(seed=0), strict.reset(seed=0)
    action = int(first_mask(instance).argmin())
    with pytest.raises(shopgym.InputError, match="is masked"):
        strict.step(action)
    illegal, expected = env.step(action), other.step(0)
    np.testing.assert_equal(illegal[:4], expected[:4])
    np.testing.assert_equal(strict.step(0), expected)
    assert (illegal[4]["illegal_action"], expected[4]["illegal_action"]) == (True, False)


def test_misuse_is_refused(env_id):
    env = make(env_id, size="tiny")
    for call in (lambda: env.step(null_action(env)), env.unwrapped.result):
        with pytest.raises(gym.error.ResetNeeded):
            call()
    env.reset()
    for action in (-1, len(env.action_masks()), 0.5, None, 2**70):
        with pytest.raises(shopgym.InputError, match=r"is not a whole number from 0|expected numbers of shape"):
            env.step(action)
    with pytest.raises(shopgym.InputError, match="unknown reset option"):
        env.reset(options={"colour": 1})
    play(env)
    with pytest.raises(gym.error.ResetNeeded):
        env.step(null_action(env))
    for bad in ({"size": "huge"}, {"objectives": ["speed"]}, {"instance": []}, {"instance": "nowhere.json"}):
        with pytest.raises(shopgym.InputError):
            make(env_id, **bad)


def test_it_renders_at_any_step_without_changing_the_episode(env_id):
    text, picture = (make(env_id, size="tiny", render_mode=mode) for mode in ("ansi", "rgb_array"))
    play(text, steps=1), play(picture, steps=1)
    early = picture.render()
    assert "% done" in text.render()
    np.testing.assert_equal(play(text, reset=False), play(picture, reset=False))
    assert text.render().startswith("finished")
    assert (early.dtype, early.shape) == (np.uint8, picture.render().shape) == (np.uint8, (600, 1200, 3))
    assert (early != picture.render()).any()


def test_an_episode_does_not_depend_on_those_before_it(env_id):
    instances = [shopgym.generate(env_ids()[env_id][0], "mixed", seed) for seed in range(2)]
    used = make(env_id, instance=instances)
    for seed in range(4):
        np.testing.assert_equal(play(used, seed), play(make(env_id, instance=instances), seed))
