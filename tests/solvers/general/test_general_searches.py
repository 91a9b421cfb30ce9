import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics import tabu
from shopgym.metaheuristics.budget import Budget
from shopgym.metaheuristics.run import Run
from shopgym.metaheuristics.variation import randomise
from shopgym.problems.checking import check_result
from shopgym.problems.general import offers
from shopgym.problems.general.simulator import set_option
from shopgym.solvers.general.tabu_walk import new_tabu
from strategies import general
from support import EXAMPLES, assert_front, example

OPTIMA = json.loads((EXAMPLES / "general-small.optima.json").read_text())


@pytest.mark.parametrize(("solver", "evaluations"), [("exact", 3000), ("auto", 60_000)])
def test_it_finds_the_examples_whole_front_and_its_six_optima(solver, evaluations):
    drawn, reference = example("general-small")
    front = shopgym.solve(drawn, solver, objectives=reference.objectives, evaluations=evaluations)
    assert_front(front, points(reference))
    alone = [shopgym.solve(drawn, solver, objectives=name, evaluations=evaluations) for name in OPTIMA]
    assert {name: value for each in alone for name, value in each.best().objectives.items()} == OPTIMA
    for result in (front, *alone):
        check_result(drawn, result)
        assert (result.status == "optimal") == (solver == "exact")


@given(
    general(most_jobs=6) | st.integers(0, 999).map(lambda seed: shopgym.generate("general", "mixed", seed)),
    st.integers(0, 99),
)
def test_after_each_tabu_move_the_graph_has_the_simulators_times(drawn, seed):
    run = Run(drawn, ["makespan"], Budget(), np.random.default_rng(seed))
    shop, fresh, meter = run.simulator, run.problem.simulator(drawn), run.clock.meter
    randomise(run.genome, shop.genes[None], run.search.rng)
    shop.load(shop.genes)
    walk = new_tabu(shop, 4, 1000, 0.2)
    tabu.start(walk)
    for _ in range(40):
        meter.pause, graph = meter.spent + 1, walk.graph
        tabu.iterate(walk, run.search)
        fresh.order[:] = graph.sequence
        for operation in range(drawn.operations):
            set_option(fresh, operation, graph.option[operation])
        fresh.load(fresh.genes)
        assert fresh.kept_sequence.tolist() == graph.sequence.tolist()
        np.testing.assert_allclose(graph.end[:-1], fresh.kept.end)
        assert (graph.makespan - graph.tail[:-1] >= fresh.kept.start - 1e-6).all()
        if "calendars" not in drawn.parts():
            assert (fresh.kept.start + graph.tail[:-1]).max() == pytest.approx(graph.makespan)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_tabu_search_reaches_the_optimum_of_a_tiny_shop(seed):
    drawn = shopgym.generate("general", "tiny", seed, resumable=seed % 2 == 0)
    proved = shopgym.solve(drawn, "exact", evaluations=1)
    assert proved.status == "optimal"
    assert shopgym.solve(drawn, "tabu", evaluations=300_000).best().objectives == proved.best().objectives


@pytest.mark.parametrize(
    ("rule", "objective"), [("sst", "setup_time"), ("edd", "tardiness"), ("mod", "tardiness"), ("atcs", "tardiness")]
)
def test_a_rule_that_knows_about_an_objective_beats_one_that_does_not(rule, objective):
    shops = [shopgym.generate("general", "medium", seed) for seed in range(10)]
    own, blind = (
        sum(shopgym.solve(shop, f"rule:{name}", objectives=objective).best().objectives[objective] for shop in shops)
        for name in (rule, "fifo")
    )
    assert own < 0.9 * blind


def test_a_shop_with_more_ready_operations_than_a_step_looks_at_is_scheduled_whole():
    drawn = shopgym.generate("general", jobs=offers.WINDOW + 50, stages=4)
    for rule in ("shortlist", "edd"):
        check_result(drawn, shopgym.solve(drawn, f"rule:{rule}"))


def makespan(shop, solver, **budget):
    return shopgym.solve(shop, solver, **budget).best().objectives["makespan"]


def test_policy_beats_the_best_rule_and_auto_starts_from_it():
    shops = [shopgym.generate("general", "medium", seed) for seed in range(12)]
    rule, policy, auto = (
        np.array([makespan(shop, solver, evaluations=evaluations) for shop in shops])
        for solver, evaluations in (("rule:shortlist", 1), ("policy", 1), ("auto", 2))
    )
    assert policy.sum() < 0.98 * rule.sum()
    assert auto.tolist() == np.minimum(rule, policy).tolist()


def test_policy_leaves_other_objectives_to_the_dispatch_agent():
    shop = shopgym.generate("general", "small")
    policy, agent = (
        shopgym.solve(shop, each, objectives="flow_time", samples=1) for each in ("policy", "ppo-dispatch")
    )
    assert policy.solutions == agent.solutions
    assert "has learned the makespan alone" in policy.note
