import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from strategies import instance, tariff
from support import DATA, bounds, example, legal, needs_data

NETWORK = instance(
    "tariff",
    slot_hours=0.5,
    prices=[1, -2, 4],
    deadline=8,
    chains=[{"machines": 1, "power": 10, "standby_power": 1}, {"machines": 2, "power": 5, "standby_power": 0}],
    jobs=[
        {"operations": [{"chain": 0, "time": 2}, {"chain": 1, "time": 1, "power": 7}]},
        {"operations": [{"chain": 0, "time": 1}]},
    ],
)
COLUMNS = ("job", "operation", "chain", "machine", "start", "end")
ROWS = [dict(zip(COLUMNS, row, strict=True)) for row in [(0, 0, 0, 0, 0, 2), (0, 1, 1, 1, 2, 3), (1, 0, 0, 0, 4, 5)]]


def changed(index, **fields):
    return [row | fields if place == index else row for place, row in enumerate(ROWS)]


def test_objectives_worked_by_hand():
    # The five slots draw 10, 10, 1 + 7, 1 and 10 kW, and the price list starts again in the fourth.
    assert shopgym.check(NETWORK, ROWS) == {"makespan": 5, "cost": 0.5 * (10 - 20 + 32 + 1 - 20)}


@given(tariff(deadlines=st.none()))
def test_the_cost_equals_a_walk_over_the_slots(drawn):
    solution = shopgym.solve(drawn, "random", evaluations=1).solutions[0]
    cost = 0
    for slot in range(int(solution.objectives["makespan"])):
        running = [row for row in solution.schedule if row["start"] <= slot < row["end"]]
        power = sum(drawn.power[drawn.first_operation[row["job"]] + row["operation"]] for row in running)
        idle = drawn.machines - np.bincount([row["chain"] for row in running], minlength=len(drawn.machines))
        cost += drawn.prices[slot % len(drawn.prices)] * drawn.slot_hours * (power + idle @ drawn.standby_power)
    assert solution.objectives["cost"] == pytest.approx(cost, abs=1e-6)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ROWS[:2], "job 1, operation 0 is missing"),
        (changed(1, chain=0, machine=0), "belongs on chain 1"),
        (changed(1, machine=2), "there is no machine 2"),
        (changed(2, start=4.5, end=5.5), "whole slots"),
        (changed(2, end=6), "has a duration of 2, not 1"),
        (changed(0, start=-1, end=1), "starts before time 0"),
        (changed(1, start=1, end=2), "starts before the previous operation ends"),
        (changed(2, start=1, end=2), "overlap on machine 0 of chain 0"),
        (changed(2, start=8, end=9), "ends at 9, after the deadline of 8"),
    ],
)
def test_each_broken_rule_is_named(rows, message):
    with pytest.raises(shopgym.CheckError, match=message):
        shopgym.check(NETWORK, rows)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"jobs": [{"operations": [{"chain": 2, "time": 1}]}]},
            r"jobs\[0\].operations\[0\].chain: there is no chain 2",
        ),
        ({"jobs": [{"operations": [{"chain": 0, "time": 1.5}]}]}, "time: expected a whole number"),
        ({"jobs": [{"operations": [{"chain": 0, "time": 10**8}]}], "deadline": None}, "is too long"),
        ({"chains": [{"machines": 0, "power": 1, "standby_power": 0}] * 2}, "machines: must be at least 1"),
        ({"prices": []}, "prices: is empty"),
        ({"prices": None}, "both slot_hours and prices"),
        ({"slot_hours": 0}, "slot_hours: must be at least"),
    ],
)
def test_bad_fields_are_refused_by_name(change, message):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.load(NETWORK.to_dict() | change)


@pytest.mark.parametrize(
    ("deadline", "solver", "message"),
    [
        (8, "nsga2", "proved infeasible: no schedule meets the deadline of 8: job 0 alone takes 9 slots"),
        (13, "caa", "proved infeasible: no schedule meets the deadline of 13: with the work of chain 0"),
    ],
)
def test_a_deadline_out_of_reach_exits_with_1_and_says_so(command, deadline, solver, message):
    shopgym.load(example("tariff-small")[0].to_dict() | {"deadline": deadline}).save("tight.json")
    status, _, errors = command("solve", "tight.json", "--solver", solver, "--out", "result.json")
    assert (status, len(errors)) == (1, 1)
    assert message in errors[0]
    assert (shopgym.load_result("result.json").status, shopgym.load_result("result.json").solutions) == (
        "infeasible",
        [],
    )


@pytest.mark.parametrize(
    ("solver", "status"),
    [("auto", "unknown"), ("pso", "unknown"), ("exact", "infeasible"), ("branch-and-bound", "infeasible")],
)
def test_a_deadline_that_only_search_can_rule_out_is_named_too(solver, status):
    # Both jobs need the one machine of chain 0 twice, around a long step elsewhere. The least makespan is 10.
    job = {"operations": [{"chain": 0, "time": 2}, {"chain": 1, "time": 4}, {"chain": 0, "time": 2}]}
    result = shopgym.solve(NETWORK.to_dict() | {"jobs": [job, job], "deadline": 9}, solver, evaluations=2000)
    assert (result.status, result.solutions) == (status, [])
    assert "deadline of 9" in result.note


def test_a_late_episode_returns_less_than_any_that_is_on_time():
    drawn = example("tariff-small")[0].to_dict() | {"deadline": 17}
    env, generator = gym.make("shopgym/TariffDispatch-v0", instance=drawn), np.random.default_rng(0)
    returns = {True: [], False: []}
    for _ in range(200):
        env.reset()
        total, done = 0, False
        while not done:
            _, reward, done, _, info = env.step(legal(env.action_masks(), generator))
            total += reward
        returns[info["feasible"]].append(total)
        assert bool(env.unwrapped.result().solutions) == info["feasible"]
    assert max(returns[False]) < min(returns[True])


def test_generated_deadlines_can_be_met():
    for seed in range(20):
        assert shopgym.solve(shopgym.generate("tariff", seed=seed, slack=1), evaluations=20_000).solutions


def test_hybrid_flow_shops_are_told_apart_by_their_lines(tmp_path):
    def read(text, **options):
        (tmp_path / "shop").write_text(text)
        return shopgym.load(tmp_path / "shop", **options)

    by_stage, by_job = read("3 2\n2 1\n1 2 3\n4 5 0\n"), read("3\n2\n2 1\n1 4\n2 5\n3 0\n")
    assert by_stage == by_job
    assert (by_job.machines.tolist(), by_job.time.tolist(), by_job.chain.tolist()) == (
        [2, 1],
        [1, 4, 2, 5, 3],
        [0, 1, 0, 1, 0],
    )
    with pytest.raises(shopgym.InputError, match="hybrid-by-stage and hybrid-by-job; choose one with --format"):
        read("2 2\n2 1\n1 2\n3 4\n")
    with pytest.raises(shopgym.InputError, match="line 4: stage 1 has 2 values, expected 3"):
        read("3 2\n2 1\n1 2 3\n4 5\n", problem="tariff")
    assert read("2 2\n1 5 0 4\n0 3 1 7\n", problem="tariff").chain.tolist() == [1, 0, 0, 1]


@needs_data
def test_every_public_hybrid_flow_shop_is_read():
    for row in bounds("tariff").values():
        result = shopgym.solve(DATA / row["file"], "rule:mwkr", objectives="makespan")
        assert result.problem == "tariff"
        assert float(row["lower"]) <= result.best().objectives["makespan"] < 1.5 * float(row["best_known"])
