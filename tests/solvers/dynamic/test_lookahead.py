import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from shopgym.evaluation.solvers import find_solver
from shopgym.problems.registry import get_problem
from strategies import dynamic

BUSY = {"jobs": 40, "machines": 4, "utilisation": 1.1, "flexibility": 2, "downtime": 0.1, "noise": 0.3}


def schedule(scenario, solver, **parameters):
    return shopgym.solve(scenario, solver, **parameters).best().schedule


def longest_first(table, mask):
    return table[:, 3]


def shortest_first(table, mask):
    return -table[:, 3]


@given(
    scenario=dynamic(), objectives=st.lists(st.sampled_from(get_problem("dynamic").objectives), min_size=1, unique=True)
)
def test_the_checker_agrees_with_it(scenario, objectives):
    best = shopgym.solve(scenario, "lookahead", objectives=objectives, futures=4).best()
    assert {name: shopgym.check(scenario, best.schedule)[name] for name in objectives} == pytest.approx(best.objectives)


@pytest.mark.parametrize("base", ["policy", "rule:evolved", "rule:covert[k=1]", longest_first])
def test_with_one_decision_to_try_it_is_its_base(base):
    scenario = shopgym.generate("dynamic", **BUSY)
    alone = schedule(scenario, base)
    assert schedule(scenario, "lookahead", base=base, decisions=1) == alone
    assert schedule(scenario, "lookahead", base=base, futures=8, caution=0) != alone


@pytest.mark.parametrize("seed", range(5))
def test_where_all_is_known_it_is_never_worse_than_its_rule(seed):
    """That is the guarantee of rollout. All the jobs are there from the start, and nothing is uncertain."""
    scenario = shopgym.generate("dynamic", "tiny", seed, jobs=12, waiting=12, machines=5, downtime=0, noise=0)
    alone, ours = (
        shopgym.solve(scenario, solver, objectives="mean_flow_time").best().objectives["mean_flow_time"]
        for solver in ("rule:fifo", "lookahead[base=rule:fifo]")
    )
    assert ours < alone


def test_it_shortens_the_flow_times_of_the_evolved_rule():
    scenarios = [shopgym.generate("dynamic", {"jobs": 150, "machines": 5}, seed) for seed in range(8)]
    alone, ours = (
        np.array(
            [
                shopgym.solve(each, solver, objectives="mean_flow_time").best().objectives["mean_flow_time"]
                for each in scenarios
            ]
        )
        for solver in ("rule:evolved", "lookahead[base=rule:evolved,futures=32]")
    )
    assert (ours < alone).sum() >= 7


def test_a_seed_decides_its_futures():
    scenario = shopgym.generate("dynamic", **BUSY)
    first, again, other = (schedule(scenario, "lookahead", futures=4, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_the_base_takes_over_when_the_budget_ends():
    scenario = shopgym.generate("dynamic", **BUSY)
    result = shopgym.solve(scenario, "lookahead", evaluations=1000)
    assert "the base made the later decisions alone" in result.note
    assert 500 < result.evaluations <= 1000
    assert schedule(scenario, "lookahead", evaluations=1) == schedule(scenario, "policy")


def test_a_result_names_its_base_and_a_comparison_tells_bases_apart(tmp_path):
    result = shopgym.solve(shopgym.generate("dynamic", "tiny"), "lookahead", base=shopgym.Policy(longest_first))
    result.save(tmp_path / "result.json")
    assert shopgym.load_result(tmp_path / "result.json").parameters == {"base": "longest_first"}
    bases = (shopgym.Policy(longest_first), shopgym.Policy(shortest_first), "rule:atc", "rule:atc[k=2]")
    assert len({find_solver("lookahead", "dynamic", {"base": base}).fingerprint for base in bases}) == len(bases)


@pytest.mark.parametrize(
    ("base", "message"),
    [
        ("rule:evolve", "base: unknown dynamic solver 'rule:evolve'"),
        ("rule:atc[k=-1]", r"base: rule:atc\[k=-1\]: k: "),
        ("lookahead", "base: lookahead cannot advise"),
        (3, "base: solver: expected a name"),
    ],
)
def test_a_bad_base_is_named(base, message):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.solve(shopgym.generate("dynamic", "tiny"), "lookahead", base=base)
