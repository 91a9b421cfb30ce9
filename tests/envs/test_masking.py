import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import shopgym
from support import brief, legal, null_action

JOBSHOP = "shopgym/JobShopDispatch-v0"
KEYS = {
    "rllib": ("observations", "action_mask"),
    "tianshou": ("obs", "mask"),
    "torchrl": ("observation", "action_mask"),
}


@pytest.mark.parametrize("library", KEYS)
@pytest.mark.parametrize("observation", ["shortlist", "full"])
def test_the_observation_holds_the_plain_one_and_the_mask(library, observation):
    plain, inner = (gym.make(JOBSHOP, size="tiny", observation=observation) for _ in range(2))
    env, (own, mask), done = shopgym.with_action_mask(inner, library), KEYS[library], False
    (seen, _), (expected, info) = env.reset(seed=0), plain.reset(seed=0)
    while not done:
        assert seen in env.observation_space
        np.testing.assert_equal((seen[own], seen[mask]), (expected, info["action_mask"]))
        action = np.flatnonzero(seen[mask])[-1]
        (seen, *_), (expected, _, done, _, info) = env.step(action), plain.step(action)


@pytest.mark.filterwarnings("ignore:.*is different from the unwrapped")
def test_gymnasium_accepts_it_and_can_make_it_again():
    env = shopgym.with_action_mask(gym.make(JOBSHOP, size="tiny"), "tianshou")
    check_env(env, skip_render_check=True)
    assert gym.make(env.spec).observation_space == env.observation_space


@pytest.mark.parametrize("mode", ["native", "sync"])
def test_a_vector_environments_last_observations_are_wrapped_too(mode):
    same_step = {"autoreset_mode": "SameStep"}
    arguments = same_step if mode == "native" else {"vectorization_mode": "sync", "vector_kwargs": same_step}
    envs = shopgym.with_action_mask(gym.make_vec(JOBSHOP, 3, size="tiny", **arguments), "rllib")
    seen, done, generator = envs.reset(seed=0)[0], np.zeros(3), np.random.default_rng(0)
    while not done.any():
        seen, _, done, _, info = envs.step(legal(seen["action_mask"], generator))
        assert seen in envs.observation_space
        np.testing.assert_array_equal(seen["action_mask"], seen["observations"][..., 0])
    assert info["final_obs"][0] in envs.single_observation_space
    assert info["final_obs"][0]["action_mask"].sum() == 1


def test_bad_arguments_are_named():
    with pytest.raises(shopgym.InputError, match="unknown library 'ray'"):
        shopgym.with_action_mask(gym.make(JOBSHOP), "ray")
    with pytest.raises(shopgym.InputError, match="no mask"):
        shopgym.with_action_mask(gym.make("shopgym/JobShopControl-v0"), "rllib")


def test_a_step_has_every_key_of_a_reset(env_id):
    env = gym.make(env_id, **brief(env_id))
    assert env.reset(seed=0)[1].keys() <= env.step(null_action(env))[4].keys()


@pytest.mark.parametrize("how", ["GymEnv", "single", "vector"])
def test_torchrl_gets_arrays_in_place_of_dictionaries(how):
    """`GymEnv` makes an environment with `frameskip=1`."""
    name = "shopgym/BatchingDispatch-v0"
    plain = gym.make(name, size="tiny")
    if how == "GymEnv":
        env = gym.make(name, size="tiny", frameskip=1)
    else:
        env = shopgym.with_action_mask((gym.make_vec if how == "vector" else gym.make)(name, size="tiny"), "torchrl")
    pairs = [(plain.reset(seed=0)[1], env.reset(seed=0)[1])]
    while "objectives" not in pairs[-1][0]:
        pairs.append((plain.step(0)[4], env.step(null_action(env))[4]))
    for nested, flat in pairs:
        for key in nested.keys() - {"action_mask", "illegal_action", "feasible"}:
            assert flat[key].ravel().tolist() == list(nested[key].values())
    assert pairs[-1][0]["estimates"] == pytest.approx(pairs[-1][0]["objectives"])
