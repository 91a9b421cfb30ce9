"""Each rule of the model, on a shop small enough to work out by hand. Simulator and checker must both keep it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from shopgym.problems.registry import get_problem
from strategies import instance, jobshop
from support import example

DAYS = {"shifts": {"period": 24, "open": [[8, 16]]}}
NIGHTS = {"shifts": {"period": 24, "open": [[0, 6], [22, 24]]}}


def shop(machines, *jobs, **fields):
    """A job is a list of operations, and an operation is its fields or its one option."""
    jobs = [[each if isinstance(each, dict) else {"options": [each]} for each in job] for job in jobs]
    return instance("general", machines=machines, jobs=[{"operations": job} for job in jobs], **fields)


def in_order(drawn):
    problem = get_problem("general")
    return problem.rows(drawn, problem.genome(drawn).base)


def op(*option, **fields):
    return {"options": [option], **fields}


CASES = {
    "a first setup, an own one and a changeover": (
        shop([{"setups": [[0, 5], [1, 0]], "first_setups": [2, 9]}], [op(0, 3, setup=1)], [op(0, 4, family=1)]),
        [(3, 6), (11, 15)],
    ),
    "a setup needs neither the part nor the worker": (
        shop([{}, {}], [[0, 6, 0], op(1, 2, 0, setup=4)], workers=1),
        [(0, 6), (6, 8)],
    ),
    "a lag and the transport add up": (
        shop([{}, {}], [op(0, 2, lag=3), [1, 1]], transport=[[0, 4], [9, 0]]),
        [(0, 2), (9, 10)],
    ),
    "an assembly waits for all its parts": (
        shop([{}, {}, {}], [[0, 2], op(2, 1, after=[0, [1, 0]])], [[1, 7]]),
        [(0, 2), (7, 8), (0, 7)],
    ),
    "an operation pauses overnight": (shop([DAYS], [[0, 5], [0, 5]]), [(8, 13), (13, 34)]),
    "unless it may not": (shop([DAYS], [[0, 5], [0, 5]], resumable=False), [(8, 13), (32, 37)]),
    "it ends when the shift does, and the next starts with one": (shop([DAYS], [[0, 8], [0, 1]]), [(8, 16), (32, 33)]),
    "a setup pauses even then": (shop([DAYS], [[0, 6], op(0, 1, setup=3)], resumable=False), [(8, 14), (33, 34)]),
    "shifts that touch across the period's end are one": (shop([NIGHTS], [[0, 8]], resumable=False), [(22, 30)]),
    "a break takes only open time": (shop([DAYS | {"breaks": [[12, 34]]}], [[0, 5]]), [(8, 35)]),
    "a lag runs by the clock": (shop([DAYS], [op(0, 8, lag=17), [0, 1]]), [(8, 16), (33, 34)]),
    "a worker is held through a pause": (shop([DAYS, {}], [[0, 9, 0]], [[1, 1, 0]], workers=1), [(8, 33), (33, 34)]),
    "tenths fill a shift exactly": (
        shop([{"shifts": {"period": 1, "open": [[0, 0.3]]}}], [[0, 0.1], [0, 0.2], [0, 0.1]]),
        [(0, 0.1), (0.1, 0.3), (1, 1.1)],
    ),
    "a billion shifts take no longer": (
        shop([{"shifts": {"period": 2, "open": [[0, 1]]}}], [[0, 10**9]]),
        [(0, 2e9 - 1)],
    ),
}


@pytest.mark.parametrize(("drawn", "times"), CASES.values(), ids=CASES)
def test_each_operation_is_as_early_as_the_rules_allow(drawn, times):
    rows = in_order(drawn)
    assert [(row["start"], row["end"]) for row in rows] == times
    assert shopgym.check(drawn, rows)["makespan"] == max(end for _, end in times)
    for place, row in enumerate(rows):
        for moved in (("start", "end"), ("start",), ("end",)):
            earlier = row | {name: row[name] - 0.05 for name in moved}
            with pytest.raises(shopgym.CheckError):
                shopgym.check(drawn, [*rows[:place], earlier, *rows[place + 1 :]])


@pytest.mark.parametrize(
    ("case", "place", "change", "message"),
    [
        (
            0,
            1,
            {"start": 10, "end": 14},
            "row 1: job 1, operation 0 needs a setup of 5, but machine 0 is open for only 4",
        ),
        (0, 1, {"setup": 1}, "has a setup of 5, not 1"),
        (0, 0, {"worker": 0}, "has a worker, but the shop has none"),
        (1, 1, {"worker": None}, "cannot run on machine 1 without a worker"),
        (1, 1, {"machine": 0}, "not eligible for machine 0"),
        (2, 1, {"start": 8, "end": 9}, "before the end of job 0, operation 0 and its lag and the transport at 9"),
        (4, 1, {"end": 35}, "runs for 6 while machine 0 is open, not 5"),
        (5, 1, {"start": 13, "end": 34}, "runs while machine 0 is closed, and may not pause"),
        (6, 1, {"start": 16}, "starts at 16, when machine 0 is closed"),
        (6, 0, {"end": 32}, "ends at 32, but is done when machine 0 closes"),
        (11, 1, {"start": 20, "end": 21}, "overlap on worker 0"),
    ],
)
def test_the_checker_names_the_broken_rule(case, place, change, message):
    drawn = list(CASES.values())[case][0]
    rows = in_order(drawn)
    rows[place] |= change
    with pytest.raises(shopgym.CheckError, match=message):
        shopgym.check(drawn, rows)


def test_an_idle_machine_takes_power_while_it_is_open_until_the_makespan():
    drawn = shop([DAYS | {"power": 5, "idle_power": 2}, NIGHTS | {"idle_power": 1}], [op(0, 9, setup=1)])
    assert shopgym.check(drawn, in_order(drawn))["energy"] == 5 * 9 + 2 * 1 + 1 * (6 + 8)


@given(jobshop(times=st.integers(1, 9)).filter(lambda drawn: drawn.factories == 1), st.integers(0, 99))
def test_a_plain_shop_scores_the_same_as_in_jobshop(drawn, seed):
    fields = drawn.to_dict()
    for job in fields["jobs"]:
        job |= {"due": job["due"][1]} if "due" in job else {}
    plain, general = shopgym.load(fields), shopgym.load(fields, "general")
    rows = shopgym.solve(plain, "random", objectives="makespan", evaluations=1, seed=seed).best().rows()
    theirs, rows = shopgym.check(plain, rows), [{name: row[name] for name in row if name != "factory"} for row in rows]
    simulator = get_problem("general").simulator(general)
    get_problem("general").encode(general, simulator, rows)
    simulator.load(simulator.genes)
    assert get_problem("general").schedule(general, simulator) == rows
    np.testing.assert_allclose(simulator.scores[:2], [theirs["makespan"], theirs["earliness_tardiness"]])


def test_the_chart_shows_setups_closed_times_and_workers(tmp_path):
    drawn, result = example("general-small")
    rows = result.solutions[0].rows()
    lanes = shopgym.plot_gantt(drawn, rows, tmp_path / "chart.png").lanes
    assert [len(names) for _, names in lanes.groups] == [3, 2]
    shown = {what: [bar for bar in lanes.bars if bar.row.get("what") == what] for what in ("a setup", "closed")}
    assert sum(bar.row["time"] for bar in shown["a setup"]) == shopgym.check(drawn, rows)["setup_time"]
    assert [(bar.start, bar.end) for bar in shown["closed"] if bar.lane == 1] == [(0, 2), (13, 18), (20, 25), (29, 34)]
    assert sorted(bar.lane - 3 for bar in lanes.bars if bar.lane >= 3) == sorted(
        row["worker"] for row in rows if "worker" in row
    )
