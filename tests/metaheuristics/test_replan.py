import numpy as np
import pytest

import shopgym
from shopgym.problems.registry import get_problem


def mean(solver, objective, **parameters):
    scenarios = (shopgym.generate("dynamic", "small", seed, utilisation=0.9) for seed in range(8))
    results = (shopgym.solve(each, solver, objectives=objective, **parameters) for each in scenarios)
    return np.mean([result.best().objectives[objective] for result in results])


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["mean_flow_time", "mean_tardiness"])
def test_planning_and_the_policy_beat_every_rule_and_knowing_the_future_helps(objective):
    best_rule = min(mean(f"rule:{rule}", objective) for rule in get_problem("dynamic").rules)
    assert mean("hindsight", objective) < mean("replan", objective) < best_rule > mean("policy", objective)


def test_when_the_budget_ends_the_rule_takes_over_and_the_result_says_so():
    scenario = shopgym.generate("dynamic", "small")
    short, none = (shopgym.solve(scenario, "replan", evaluations=count) for count in (1000, 1))
    assert (short.evaluations, "the budget ended at time" in short.note) == (1000, True)
    assert none.solutions == shopgym.solve(scenario, "rule:shortlist").solutions != short.solutions
