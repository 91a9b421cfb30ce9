import importlib.util

import gymnasium as gym
import numpy as np
import pytest
from pettingzoo.test import api_test, seed_test

import shopgym
from support import legal

DYNAMIC = "shopgym/DynamicDispatch-v1"


@pytest.mark.filterwarnings("ignore::UserWarning:pettingzoo")  # it advises plain arrays, but masks need a dictionary
@pytest.mark.parametrize(
    "arguments", [{"size": "tiny"}, {"size": "small", "max_candidates": 4}, {"size": "tiny", "observation": "full"}]
)
def test_pettingzoos_own_tests_pass(arguments):
    api_test(shopgym.multi_agent(gym.make(DYNAMIC, **arguments)), num_cycles=300)
    seed_test(lambda: shopgym.multi_agent(gym.make(DYNAMIC, **arguments)), num_cycles=30)


def test_it_is_the_same_episode_and_each_machine_decides_on_its_own_jobs():
    scenario = shopgym.generate("dynamic", jobs=40, machines=4, flexibility=2, downtime=0.2, utilisation=1.2)
    single, generator = gym.make(DYNAMIC, instance=scenario), np.random.default_rng(0)
    env = shopgym.multi_agent(gym.wrappers.RecordEpisodeStatistics(gym.make(DYNAMIC, instance=scenario)))
    env.reset(seed=0)
    table, _ = single.reset(seed=0)
    total, returns, routed, kinds = 0.0, dict.fromkeys(env.agents, 0.0), {}, set()
    for agent in env.agent_iter():
        seen, reward, done, _, info = env.last()
        returns[agent] += reward
        if done:
            assert info["objectives"] == single.result().best().objectives and "episode" in info
            env.step(None)
            continue
        np.testing.assert_array_equal(seen["observation"], table)
        assert [other for other in env.agents if env.observe(other)["action_mask"].any()] == [agent]
        action = legal(seen["action_mask"], generator)
        taken = single.decisions()[action]
        job, machine = taken["job"], taken["machine"]
        first = scenario.option_machine[scenario.first_option[scenario.first_operation[job]]]
        assert agent == f"machine_{machine if taken['kind'] == 'start' else routed.get(job, (first,))[0]}"
        kinds.add(
            "again" if routed.get(job, ())[1:] == (taken["operation"],) and taken["kind"] == "route" else taken["kind"]
        )
        routed[job] = machine, taken["operation"]
        env.step(action)
        table, reward, *_ = single.step(action)
        total += reward
    assert kinds == {"start", "route", "again"}
    assert returns == pytest.approx(dict.fromkeys(env.possible_agents, total))


def test_shops_of_several_sizes_have_as_many_agents_as_machines():
    shops = [shopgym.generate("dynamic", "tiny", machines=count) for count in (2, 5)]
    env = shopgym.multi_agent(gym.make(DYNAMIC, instance=shops))
    env.reset(options={"instance": shops[0]})
    assert (env.agents, len(env.possible_agents)) == (["machine_0", "machine_1"], 5)


def test_what_has_no_such_form_says_why(monkeypatch):
    with pytest.raises(shopgym.InputError, match="of jobshop has no agents that take turns"):
        shopgym.multi_agent(gym.make("shopgym/JobShopDispatch-v0"))
    with pytest.raises(shopgym.InputError, match="env: expected a single environment"):
        shopgym.multi_agent(gym.make_vec(DYNAMIC, 2))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(shopgym.InputError, match="needs PettingZoo"):
        shopgym.multi_agent(gym.make(DYNAMIC))
