"""Training a Q-table, playing it, and reading it."""

import json

import gymnasium as gym
import numpy as np
import own_parts
import pandas as pd
import pytest
from scipy.stats import wilcoxon

import shopgym
from shopgym.agents.playing.states import own_states
from support import hypervolumes, tiny

pytestmark = pytest.mark.usefixtures("blank_pictures")

OPERATORS = "shopgym/BatchingOperators-v0"
QUICK = {"algo": "q-learning", "size": "small", "evaluations": 1000, "envs": 8, "validation": 2, "checkpoints": 1}


def waste(solution, generator):
    generator.shuffle(solution.order)
    return solution


@pytest.fixture(scope="module")
def agent(tmp_path_factory):
    return shopgym.train(OPERATORS, out=tmp_path_factory.mktemp("table"), steps=2000, **QUICK)


def test_the_table_has_named_states_and_operators(agent):
    table = agent.q_table()
    assert tuple(table.columns) == gym.make(OPERATORS).unwrapped.operator_names
    assert {"setup, early, gaining", "late_jobs, late, stalled"} <= set(table.index)
    assert len(table) == 8
    pd.testing.assert_frame_equal(shopgym.solve(tiny("batching"), agent, evaluations=100).q_table, table)


def test_it_prefers_the_best_operator_of_its_state_but_draws_the_others_too(agent):
    env = gym.make(OPERATORS)
    observation, names = env.reset(seed=0)[0], env.unwrapped.feature_names
    aim = max(("setup", "late_jobs"), key=lambda name: observation[0, names.index(f"aim_{name}")])
    values = agent.q_table().loc[f"{aim}, early, gaining"].to_numpy()
    draws = agent.act(np.repeat(observation[None], 4000, axis=0), np.ones(4000), np.random.default_rng(0))
    odds = np.exp(4 * (values - values.max()) / np.ptp(values))
    np.testing.assert_allclose(np.bincount(draws, minlength=len(values)) / 4000, odds / odds.sum(), atol=0.03)


def test_it_learns_that_an_operator_is_useless_and_plays_only_with_its_own(tmp_path):
    operators = ["insert", waste, "swap"]
    agent = shopgym.train(OPERATORS, out=tmp_path, steps=500, operators=operators, **QUICK)
    assert agent.q_table().mean().idxmin() == "waste"
    assert shopgym.solve(tiny("batching"), agent, evaluations=100, operators=operators).solutions
    with pytest.raises(shopgym.InputError, match="has learned insert, waste, swap, and can play no others"):
        shopgym.solve(tiny("batching"), agent, evaluations=100, operators="insert,swap")


@pytest.mark.parametrize("env_id", [OPERATORS, "shopgym/BatchingDispatch-v0"])
def test_a_users_states_are_trained_resumed_and_played(env_id, tmp_path):
    given = QUICK | ({} if env_id == OPERATORS else {"evaluations": None})
    shopgym.train(env_id, out=tmp_path, steps=500, state=own_parts.two_flags, **given)
    agent = shopgym.train(env_id, out=tmp_path, steps=1000, resume=True)
    assert (
        {"True, False", "False, False"}
        <= set(agent.q_table().index)
        <= {f"{one}, {other}" for one in (True, False) for other in (True, False)}
    )
    assert shopgym.solve(tiny("batching"), f"agent:{tmp_path}", evaluations=100).solutions
    assert np.load(tmp_path / "model.npz")["visits"].sum() >= 1000


def test_a_state_that_was_never_met_plays_by_the_mean_of_the_others(agent):
    values = np.zeros((2, agent.arrays["values"].shape[1]), np.float32)
    values[0, 1], values[1, 2], values[:, 3] = 1, 1, 0.7
    other = shopgym.Agent(agent.env_id, agent.feature_names, "table", {"values": values}, True, {}, states=["a", "b"])
    assert other(gym.make(OPERATORS).reset(seed=0)[0]) == 3


def test_equal_states_have_one_name():
    forms = [(1, 0.5, ("a", True)), (np.int64(1), np.float32(0.5), (np.str_("a"), np.True_))]
    assert {own_states(lambda _, form=form: form, np.zeros((1, 1, 1)))[0] for form in forms} == {"1, 0.5, (a, True)"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"state": own_parts.widened}, "state: the function returned a ndarray, not a number, text or a tuple"),
        ({"state": own_parts.flattened}, r"state: .*Error: .* \(in own_parts.py, line"),
        ({"state": lambda table: 0}, "state: .* cannot be imported by that name"),
        ({"state": own_parts.two_flags, "algo": "dqn"}, "state: only q-learning has states"),
    ],
)
def test_a_bad_state_is_named_before_anything_is_written(changes, message, tmp_path):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.train(OPERATORS, out=tmp_path / "run", steps=1, **QUICK | changes)
    assert not (tmp_path / "run").exists()


def test_states_that_do_not_fit_the_values_are_refused(agent, tmp_path):
    agent.save(tmp_path)
    document = json.loads((tmp_path / "agent.json").read_text())
    (tmp_path / "agent.json").write_text(json.dumps(document | {"states": document["states"][1:]}))
    with pytest.raises(shopgym.InputError, match="the arrays are damaged"):
        shopgym.load_agent(tmp_path)


def test_the_report_draws_each_table(agent, tmp_path):
    solvers = {"table": agent, "online": "q-learning", "uniform": "uniform"}
    shopgym.compare([tiny("batching")], solvers, seeds=2, evaluations=500, jobs=0, out=tmp_path)
    found = shopgym.load_comparison(tmp_path).q_tables
    own = found[found["solver"] == "table"].pivot(index="state", columns="operator", values="value")
    pd.testing.assert_frame_equal(own, agent.q_table(), check_like=True)
    assert sorted(path.name for path in (tmp_path / "plots").glob("*-q-table.png")) == [
        "online-q-table.png",
        "table-q-table.png",
    ]


@pytest.mark.slow
def test_both_kinds_beat_a_uniform_choice_on_the_no_wait_shop(tmp_path):
    given = {"algo": "q-learning", "steps": 20_000, "checkpoints": 1, "validation": 1}
    solvers = [shopgym.train("shopgym/NoWaitOperators-v0", out=tmp_path, **given), "q-learning", "uniform"]
    shops = [shopgym.generate("nowait", "small", seed) for seed in range(20)]
    volumes = np.array(
        [hypervolumes(*(shopgym.solve(shop, each, evaluations=5000) for each in solvers)) for shop in shops]
    )
    assert all(wilcoxon(each - volumes[:, 2], alternative="greater").pvalue < 0.01 for each in volumes.T[:2])
