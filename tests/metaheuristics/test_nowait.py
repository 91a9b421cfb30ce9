import itertools

import numpy as np
import pytest

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.problems.nowait.simulator import simulator
from shopgym.solvers.nowait.tour import is_tour
from support import assert_front, example, hypervolumes

# Proved optima (Naderi, Ruiz and Roshanaei 2023).
OPTIMA = {"ta001": 1486, "ta011": 2044, "ta021": 2973}


def makespan(instance, solver, evaluations, **parameters):
    result = shopgym.solve(instance, solver, evaluations=evaluations, objectives="makespan", **parameters)
    return result.best().objectives["makespan"]


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["auto", "ig"])
@pytest.mark.parametrize("name", OPTIMA)
def test_published_optima_are_reached(name, solver):
    assert makespan(name, solver, 5_000_000) == OPTIMA[name]


@pytest.mark.parametrize("seed", range(3))
def test_the_tour_search_agrees_with_brute_force(seed):
    instance = shopgym.generate("nowait", seed=seed, jobs=8, products=8, factories=1, assembly=False, speeds=False)
    assert is_tour(instance)
    shop, best = simulator(instance), np.inf
    for shop.order[:] in itertools.permutations(range(8)):
        shop.load(shop.genes)
        best = min(best, shop.scores[0])
    assert makespan(instance, "auto", 20_000) == best


@pytest.mark.parametrize("solver", ["auto", "ig", "nsga2", "uniform"])
def test_the_small_examples_front_is_found(solver):
    instance, reference = example("nowait-small")
    assert_front(shopgym.solve(instance, solver, evaluations=30_000), points(reference))


def test_auto_has_the_best_front():
    instance = shopgym.generate("nowait", "small", 7)
    budgets = {"auto": 300_000, "ig": 300_000, "rlbso": 300_000, "nsga2": 30_000}
    volumes = hypervolumes(*(shopgym.solve(instance, name, evaluations=budget) for name, budget in budgets.items()))
    assert np.argmax(volumes) == 0
