import numpy as np
import pytest

import shopgym
from shopgym.agents.online.q_table import QTable
from shopgym.agents.online.selectors import OnlineQ, SlidingWindowUcb


def test_ucb_tries_every_legal_arm_and_follows_a_change():
    table = np.ones((4, 1))
    table[3] = 0
    bandit, chosen = SlidingWindowUcb(4, 40, 0.3, np.random.default_rng(0)), []
    for step in range(400):
        chosen.append(bandit.choose(table))
        bandit.update(chosen[-1], 1e-6 * (chosen[-1] == (0 if step < 200 else 2)), table)
    assert sorted(chosen[:3]) == [0, 1, 2]
    assert 3 not in chosen
    assert min(chosen[100:200].count(0), chosen[300:].count(2)) > 80


def online(rows, discount, states_of):
    return OnlineQ(
        QTable(rows, discount, first_value=1 / (1 - discount)), states_of, 0.0, 0.2, np.random.default_rng(0)
    )


def test_q_learning_gives_every_legal_operator_its_turn_while_none_gains():
    table, learner, chosen = np.ones((5, 1)), online(5, 0.0, lambda tables: ["any"]), []
    table[3] = 0
    for _ in range(12):
        chosen.append(learner.choose(table))
        learner.update(chosen[-1], 0.0, table)
    assert [sorted(chosen[first : first + 4]) for first in (0, 4, 8)] == [[0, 1, 2, 4]] * 3


@pytest.mark.parametrize("unit", [1e-9, 1e3])
def test_q_learning_finds_each_states_operator_whatever_the_size_of_the_gains(unit):
    learner, generator, hits = online(4, 0.0, lambda tables: [str(tables[0, 0, 1])]), np.random.default_rng(1), []
    table = np.array([[1, 0]] * 4)
    for _ in range(300):
        operator = learner.choose(table)
        hits.append(operator == table[0, 1])
        table[:, 1] = generator.integers(2)
        learner.update(operator, unit * hits[-1], table)
    assert np.mean(hits[100:]) > 0.7


def test_a_target_looks_ahead_to_the_best_legal_value_unless_the_episode_has_ended():
    table = QTable(3, 0.5, ["one", "other"])
    table.values[1] = 4, 8, 2
    masks, after = np.array([[True, False, True]] * 2), table.lines(["other", "other"])
    assert table.targets(np.ones(2), after, masks, np.array([False, True])).tolist() == [3, 1]


def test_a_result_keeps_the_table_that_its_run_learned(tmp_path):
    result = shopgym.solve(shopgym.generate("batching"), "q-learning", evaluations=2000)
    assert list(result.q_table.index) == ["late_jobs", "setup"] and "insert" in result.q_table
    result.save(tmp_path / "result.json")
    assert shopgym.load_result(tmp_path / "result.json").q_table.equals(result.q_table)
    assert shopgym.solve(shopgym.generate("batching"), "uniform", evaluations=100).q_table is None
    own = shopgym.solve(shopgym.generate("batching"), "q-learning", evaluations=2000, state=lambda table: "all")
    assert list(own.q_table.index) == ["all"]


@pytest.mark.parametrize(("selection", "states"), [("scores", 1), ("q-learning", 15)])
def test_rlbso_shows_its_table_too(selection, states):
    result = shopgym.solve(
        shopgym.generate("nowait"), "rlbso", objectives="makespan", evaluations=20_000, selection=selection
    )
    assert result.q_table.shape == (states, 4) and result.q_table.max(axis=None) > 0
