import numpy as np
import pytest

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.problems.checking import check_result
from strategies import instance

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


def test_each_part_helps_what_it_is_meant_to():
    assert best("makespan") < best("makespan", learning=False)
    assert best("energy") < best("energy", energy_saving=False)
    assert best("imbalance", 1) < best("imbalance", 1, initialisation=False)
    bare = {"initialisation": False, "learning": False, "energy_saving": False}
    assert best("imbalance", 300, **bare) < best("imbalance", 300, balancing=False, population=300, **bare)


@pytest.mark.parametrize("switch", ["initialisation", "learning", "energy_saving", "balancing"])
def test_each_switch_changes_the_search(switch):
    whole, cut = (shopgym.solve(SHOP, name, evaluations=20_000) for name in ("rlbso", f"rlbso[{switch}=false]"))
    check_result(SHOP, cut)
    assert points(whole).tolist() != points(cut).tolist()
