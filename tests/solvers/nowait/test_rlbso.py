import numpy as np
import pytest

import shopgym
from shopgym.agents.online.rlbso_selection import SELECTIONS, choose, end_generation, new_selection, update
from shopgym.evaluation.indicators import points
from shopgym.kernels import new_rng
from shopgym.problems.checking import check_result
from strategies import instance
from support import hypervolumes

SHOP = shopgym.generate("nowait", "small", 2)


def best(objective, evaluations=60_000, **switches):
    results = [shopgym.solve(SHOP, "rlbso", evaluations=evaluations, seed=seed, **switches) for seed in range(3)]
    return np.mean([result.best(objective).objectives[objective] for result in results])


def test_products_are_dealt_back_and_forth_longest_first():
    fields = {
        "product_of_job": list(range(7)),
        "assembly_times": [0] * 7,
        "speeds": [1],
        "power": [1],
        "standby_power": 0,
    }
    shop = instance("nowait", factories=3, times=[[time] for time in (4, 7, 1, 6, 3, 5, 2)], **fields)
    rows = shopgym.solve(shop, "rlbso", evaluations=1).solutions[0].schedule
    lines = [
        [row["end"] - row["start"] for row in rows if row["factory"] == factory and row["machine"] == 0]
        for factory in range(3)
    ]
    assert lines == [[7, 2, 1], [6, 3], [5, 4]]


@pytest.mark.slow
def test_each_part_helps_what_it_is_meant_to():
    assert best("makespan") < best("makespan", learning=False)
    # The slowest profile leaves nothing to slow down, so energy is compared from other speeds, and then over the front.
    for speeds in ({"profiles": 1}, {"speeds": "random"}):
        assert best("energy", **speeds) < best("energy", **speeds, energy_saving=False)
    fronts = [shopgym.solve(SHOP, "rlbso", evaluations=200_000, energy_saving=switch) for switch in (True, False)]
    assert np.greater(*hypervolumes(*fronts))
    assert best("imbalance", 1) < best("imbalance", 1, initialisation=False)
    bare = {"initialisation": False, "learning": False, "energy_saving": False}
    # Ordering the first individuals' jobs takes some 4,000 evaluations, and balancing comes after that.
    assert best("imbalance", 6000, **bare) < best("imbalance", 6000, balancing=False, **bare)


@pytest.mark.parametrize("switch", ["initialisation", "learning", "energy_saving", "balancing"])
def test_each_switch_changes_the_search(switch):
    whole, cut = (shopgym.solve(SHOP, name, evaluations=20_000) for name in ("rlbso", f"rlbso[{switch}=false]"))
    check_result(SHOP, cut)
    assert points(whole).tolist() != points(cut).tolist()


def test_jobs_are_ordered_as_well_as_igs():
    """With one product in one factory, nothing else can shorten the makespan."""
    shop = shopgym.generate("nowait", seed=1, jobs=7, products=1, factories=1, speeds=False)
    least = points(shopgym.solve(shop, "exact", objectives="makespan", evaluations=1)).item()
    for solver in ("rlbso", "ig"):
        assert points(shopgym.solve(shop, solver, objectives="makespan", evaluations=20_000)).item() == least


def test_saving_energy_slows_operations_and_assemblies_and_keeps_the_makespan():
    settings = {"objectives": "makespan,energy", "population": 1, "balancing": False}
    rows = shopgym.solve(SHOP, "rlbso", evaluations=30_000, **settings).best("makespan").schedule
    slowed = {row["job"] is None for row in rows if row["speed"] < 1.2}
    assert slowed == {True, False}
    plain = shopgym.solve(SHOP, "rlbso", evaluations=30_000, energy_saving=False, **settings)
    assert {row["speed"] for solution in plain.solutions for row in solution.schedule} == {1.2}


def test_the_sequence_operators_keep_a_fair_share_of_the_evaluations():
    operators = shopgym.compare(SHOP, "rlbso", seeds=1, evaluations=100_000, jobs=0).operators
    assert operators["evaluations"].sum() > 30_000


@pytest.mark.parametrize(("name", "least", "most"), [("uniform", 0.2, 0.3), ("scores", 0.9, 1), ("q-learning", 0.9, 1)])
def test_a_selection_that_learns_comes_to_prefer_the_one_operator_that_works(name, least, most):
    chooser, rng, firsts = new_selection(name, 4, 3), new_rng(np.random.default_rng(0)), []
    for _ in range(1000):
        untried, order = np.ones(4, bool), []
        while 2 not in order:
            order.append(choose(chooser, untried, rng))
            assert untried[order[-1]]
            update(chooser, untried, order[-1], order[-1] == 2)
            untried[order[-1]] = False
        firsts.append(order[0])
        end_generation(chooser)
    assert least < np.mean(np.equal(firsts, 2)) <= most


def test_each_selection_is_a_search_of_its_own():
    fronts = [shopgym.solve(SHOP, "rlbso", evaluations=60_000, population=2, selection=name) for name in SELECTIONS]
    assert len({points(result).tobytes() for result in fronts}) == 3


@pytest.mark.parametrize(("objectives", "size", "other"), [("makespan", 1, 10), ("makespan,energy", 10, 1)])
def test_the_population_is_one_for_the_makespan_alone(objectives, size, other):
    default, same, different = (
        shopgym.solve(SHOP, "rlbso", objectives=objectives, evaluations=20_000, population=population).solutions
        for population in (None, size, other)
    )
    assert default[0].schedule == same[0].schedule != different[0].schedule
