"""Training and playing through a user's wrapper."""

import gymnasium as gym
import numpy as np
import own_parts
import pandas as pd
import pytest

import shopgym
from shopgym.agents.training.mix import Teams
from shopgym.problems.checking import check_result

pytestmark = pytest.mark.usefixtures("blank_pictures")

BATCHING = "shopgym/BatchingDispatch-v0"
QUICK = {"size": "tiny", "envs": 4, "rollout": 8, "validation": 4, "checkpoints": 1}
BOTH = [own_parts.OneMore, own_parts.OneMoreForAll]


@pytest.mark.parametrize("wrapper", BOTH)
@pytest.mark.parametrize("env_id", ["shopgym/PlanningDispatch-v0", "shopgym/BatchingOperators-v0"])
def test_wrapped_episodes_are_the_plain_ones(wrapper, env_id):
    arguments = {"size": "tiny"} | ({"weights": "random"} if "Dispatch" in env_id else {"evaluations": 200})
    plain, wrapped = (Teams(env_id, arguments, 2, 2, each) for each in (None, wrapper))
    generator = np.random.default_rng(0)
    for seed in range(2):
        plain.reset(seed), wrapped.reset(seed)
        while not plain.exchange.done.all():
            np.testing.assert_equal(wrapped.episodes.observations(), own_parts.widened(plain.episodes.observations()))
            np.testing.assert_equal(wrapped.exchange.masks, plain.exchange.masks)
            actions = plain.episodes.random_actions(generator)
            np.testing.assert_equal(wrapped.step(actions, restart=False), plain.step(actions, restart=False))


def test_behind_a_vector_wrapper_an_episode_that_starts_alone_waits_one_step():
    teams = Teams(
        BATCHING, {"instance": [shopgym.generate("batching", "tiny", batches=n) for n in (3, 5)]}, 6, 1, BOTH[1]
    )
    teams.reset(0)
    lengths, waits = np.zeros(6, int), 0
    for _ in range(30):
        waiting, batches = teams.episodes.waiting().copy(), [teams.episodes.instance(each).batches for each in range(6)]
        rewards, ended = teams.step(np.zeros(6, int))
        lengths, waits = lengths + ~waiting, waits + waiting.sum()
        assert not rewards[waiting].any()
        assert (ended == (lengths == batches)).all()
        lengths[ended] = 0
    assert waits > 5


@pytest.mark.parametrize("wrapper", BOTH)
@pytest.mark.parametrize(
    ("algo", "network"), [("maskable-ppo", None), ("q-learning", None), ("dqn", own_parts.Rows), ("reinforce", None)]
)
def test_an_agent_with_an_added_feature_enters_solve(wrapper, algo, network, tmp_path):
    shopgym.train(BATCHING, out=tmp_path, steps=32, algo=algo, network=network, wrapper=wrapper, **QUICK)
    agent, instance = shopgym.train(BATCHING, out=tmp_path, steps=64, resume=True), shopgym.generate("batching")
    env = own_parts.OneMore(gym.make(BATCHING, instance=instance))
    (table, info), done = env.reset(), False
    while not done:
        table, _, done, _, info = env.step(agent(table, info["action_mask"]))
    assert shopgym.solve(instance, f"agent:{tmp_path}", samples=1).solutions == env.unwrapped.result().solutions
    assert shopgym.solve(instance, agent, samples=9).evaluations == 9


@pytest.mark.parametrize(
    "wrapper", [pytest.param(own_parts.perverse, marks=pytest.mark.slow), own_parts.perverse_for_all]
)
def test_it_learns_from_the_users_reward_and_is_judged_by_the_true_one(wrapper, tmp_path):
    given = {"algo": "reinforce", "size": "small", "objectives": "setup", "envs": 16, "validation": 8, "checkpoints": 1}
    curves = []
    for name, each in (("plain", None), ("wrapped", wrapper)):
        shopgym.train(BATCHING, out=tmp_path / name, steps=6000, prior=0, learning_rate=0.03, wrapper=each, **given)
        curves.append(pd.read_csv(tmp_path / name / "curve.csv").iloc[-1])
    plain, wrapped = curves
    assert wrapped["baseline_return"] == pytest.approx(plain["baseline_return"])
    assert wrapped["validation_return"] < plain["validation_return"] - 0.5


@pytest.mark.parametrize("wrapper", ["own_parts:OneMore", own_parts.OneMoreForAll])
@pytest.mark.parametrize("kind", ["dispatch", "operators"])
def test_a_policy_sees_through_its_wrapper(wrapper, kind):
    instance, budget = shopgym.generate("batching"), {"evaluations": 300 if kind == "operators" else 1}

    def by_the_new_column(table, mask):
        return int(np.where(mask, table[:, -1], -1).argmax())

    bare = shopgym.Policy(lambda table, mask: by_the_new_column(own_parts.widened(table), mask), kind)
    result = shopgym.solve(instance, shopgym.Policy(by_the_new_column, kind, wrapper=wrapper), **budget)
    check_result(instance, result)
    assert result.evaluations == budget["evaluations"]
    assert result.solutions == shopgym.solve(instance, bare, **budget).solutions


def test_a_wrapper_may_rule_actions_out():
    masks = []

    def first_legal(table, mask):
        masks.append(mask)
        return int(mask.argmax())

    shopgym.solve(shopgym.generate("batching"), shopgym.Policy(first_legal, wrapper=own_parts.NotTheFirst), samples=1)
    assert [mask[0] for mask in masks] == [False] * 19 + [True]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"wrapper": own_parts.ForgetsItsSpace}, r"observation has the shape \(16, \d+\), but its observation_space"),
        ({"wrapper": own_parts.cut_short}, "must not change when an episode ends"),
        ({"wrapper": own_parts.flattened}, "must show a table with a row for each action.* network of your own"),
        ({"wrapper": own_parts.shifted}, "must leave column 0"),
        ({"wrapper": own_parts.returns_nothing}, "on a single environment it returned a NoneType"),
        ({"wrapper": own_parts.Rows}, "it is no Gymnasium wrapper"),
        ({"wrapper": lambda env: env}, "cannot be imported by that name"),
        ({"wrapper": own_parts.OneMore, "algo": "es"}, "no wrapper can run"),
    ],
)
def test_a_fault_is_named_before_anything_is_written(changes, message, tmp_path):
    with pytest.raises(shopgym.InputError, match=f"wrapper: .*{message}"):
        shopgym.train(BATCHING, out=tmp_path / "run", steps=1, **QUICK | changes)
    assert not (tmp_path / "run").exists()


def test_whatever_has_a_name_in_a_module_is_saved_by_that_name(tmp_path):
    name = f"{own_parts.__file__}:halved"
    agent = shopgym.train(BATCHING, out=tmp_path, steps=1, algo="q-learning", wrapper=name, **QUICK)
    assert agent.settings["wrapper"] == "own_parts:halved"
