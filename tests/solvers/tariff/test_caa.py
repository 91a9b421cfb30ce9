from unittest import mock

import numpy as np
import pytest

import shopgym
from shopgym.metaheuristics.budget import Budget
from shopgym.metaheuristics.run import Run
from shopgym.problems.tariff import PROBLEM
from shopgym.solvers.tariff import caa
from shopgym.solvers.tariff.orders import Orders
from support import pareto


def people_of(seed, size=4):
    drawn = shopgym.generate("tariff", "small", seed, jobs=6, operations=4, machines=1)
    return Orders(Run(drawn, PROBLEM.objectives, Budget(), np.random.default_rng(seed)), size)


def test_the_cascade_leaves_each_jobs_operations_in_order_in_the_genes():
    with mock.patch.object(caa, "_insert", wraps=caa._insert) as insert:
        shopgym.solve(shopgym.generate("tariff", "medium"), "caa", evaluations=1000)
    people = insert.call_args.args[0]
    for order in people.pool[people.parents, : len(people.shop.order)]:
        by_job = order[people.shop.job_of[order].argsort(kind="stable")]
        assert by_job.tolist() == list(range(len(order)))


@pytest.mark.parametrize("seed", range(20))
def test_an_insertion_is_as_good_as_any_gap_although_it_passes_over_some(seed):
    people = people_of(seed)
    with mock.patch.object(caa, "_try_gaps", wraps=caa._try_gaps) as tried:
        caa._insert(people, 0, 4)
    shop, source, count = people.shop, tried.call_args.args[2].source, len(people.shop.order)
    assert people.run.clock.meter.spent < 4 + count - 1
    outcomes = []
    for target in range(count):
        order = people.pool[0, :count].tolist()
        order.insert(target, order.pop(source))
        shop.order[:] = order
        shop.load(shop.genes)
        outcomes.append(tuple(shop.scores))
    assert set(pareto([outcomes[source], people.scores[4, :2]])) & set(pareto(outcomes))


@pytest.mark.parametrize("solver", ["caa", "snha", "nsga2-paper", "pso-paper"])
def test_the_papers_solvers_never_wait_for_a_cheap_hour(solver):
    drawn = shopgym.generate("tariff", "small", jobs=1, operations=9)
    result = shopgym.solve(drawn, solver, evaluations=2000)
    assert [each.objectives["makespan"] for each in result.solutions] == [drawn.time.sum()]
    assert len(shopgym.solve(drawn, "nsga2", evaluations=2000).solutions) > 1


@pytest.mark.parametrize("solver", ["nsga2-paper", "pso-paper"])
def test_a_rival_stops_after_its_generations(solver):
    result = shopgym.solve(shopgym.generate("tariff", "small"), solver, evaluations=5000, population=10, generations=7)
    assert result.evaluations == 10 + 7 * 10


def test_a_generation_of_caa_costs_an_insertion_beside_its_children():
    with mock.patch.object(caa, "_insert", wraps=caa._insert) as insert:
        result = shopgym.solve(
            shopgym.generate("tariff", "small"), "caa", evaluations=5000, population=10, generations=7
        )
    assert insert.call_count == 7
    assert 10 + 7 * 10 < result.evaluations < 5000
