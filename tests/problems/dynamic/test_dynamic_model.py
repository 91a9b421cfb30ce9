import json

import gymnasium as gym
import numpy as np
import pytest

import shopgym
from shopgym.problems.registry import get_problem
from strategies import instance
from support import EXAMPLES

SMALL = shopgym.load(EXAMPLES / "dynamic-small.json")
OBJECTIVES = get_problem("dynamic").objectives


def job(release, *operations, due=100, weight=1):
    """An operation is a dictionary from machine to planned time."""
    steps = [{"options": list(times.items())} for times in operations]
    return {"release": release, "due": due, "weight": weight, "operations": steps}


def down(machine, start, end):
    return {"machine": machine, "start": start, "end": end}


def spans(scenario, solver, **parameters):
    rows = shopgym.solve(scenario, solver, **parameters).best().schedule
    shopgym.check(scenario, rows)
    return [(row["machine"], row["start"], row["end"]) for row in rows]


@pytest.mark.parametrize(("rule", "values"), json.loads((EXAMPLES / "dynamic-small.rules.json").read_text()).items())
def test_the_rules_score_what_a_separate_simulator_found(rule, values):
    best = shopgym.solve(SMALL, f"rule:{rule}", objectives=OBJECTIVES).best()
    assert best.objectives == pytest.approx(values, abs=1e-6)
    assert shopgym.check(SMALL, best.schedule) == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize("rule", ["fifo", "spt"])
def test_one_machine_agrees_with_queueing_theory(rule):
    """Pollaczek and Khinchine's formula for `fifo`, and Cobham's for priority classes."""
    load, times = 0.7, np.arange(1, 50)
    rate = load / times.mean()
    residual, shorter = rate * np.mean(times**2) / 2, np.append(0, (rate * times / len(times)).cumsum())
    wait = residual / (1 - load) if rule == "fifo" else np.mean(residual / ((1 - shorter[:-1]) * (1 - shorter[1:])))
    scenario = shopgym.generate("dynamic", jobs=400_000, machines=1, utilisation=load)
    found = shopgym.solve(scenario, f"rule:{rule}").best().objectives["mean_flow_time"]
    assert found == pytest.approx(wait + times.mean(), rel=0.015)


def first_by_the_formula(rule, now, jobs, queues, used):
    """The job that the docs' formula sends first. `jobs` are (due, weight, planned times)."""
    mean = np.mean([times[0] for _, _, times in jobs])

    def value(number):
        (due, weight, times), winq = jobs[number], queues[number]
        p, work = times[0], sum(times)
        s = due - now - work
        return {
            "pt_winq": p + winq,
            "2pt_winq_npt": 2 * p + winq + times[1],
            "pt_winq_sl": p + winq + min(s, 0),
            "rr": p * np.exp(used) + p * s / work * np.exp(-used) + winq,
            "ferreira": 2 * p + p * max(s, 0) / work + winq,
            "evolved": p * ((times[1] - times[1] / p) * winq + max(p, 3) * (max(p - times[1], 1) + 1) + 1),
            "mod[k=2]": max(now + p, due - 2 * (work - p)),
            "atc[k=2,b=0.5]": -weight / p * np.exp(-max(s - 0.5 * (work - p), 0) / (2 * mean)),
            "covert[k=1.5]": (-weight / p * max(0, 1 - max(s, 0) / (1.5 * work)), p),
        }[rule]

    return min(range(len(jobs)), key=value)


@pytest.mark.parametrize(
    "rule",
    [
        *("pt_winq", "2pt_winq_npt", "pt_winq_sl", "rr", "ferreira", "evolved"),
        *("mod[k=2]", "atc[k=2,b=0.5]", "covert[k=1.5]"),
    ],
)
def test_a_rule_picks_what_its_formula_says(rule):
    """Four jobs reach machine 0 at time 10. Each goes on to a machine that has been busy since time 0."""
    generator = np.random.default_rng(0)
    for _ in range(60):
        queues = generator.uniform(1, 30, 4)
        jobs = [(generator.uniform(10, 150), generator.uniform(1, 3), generator.uniform(1, 20, 3)) for _ in queues]
        listed = [job(0, {machine: 10 + queue}) for machine, queue in enumerate(queues, 1)]
        for machine, (due, weight, times) in enumerate(jobs, 1):
            listed.append(job(10, {0: times[0]}, {machine: times[1]}, {0: times[2]}, due=due, weight=weight))
        rows = shopgym.solve(instance("dynamic", machines=5, jobs=listed), f"rule:{rule}").best().schedule
        [first] = [row["job"] - 4 for row in rows if row["start"] == 10]
        assert first == first_by_the_formula(rule, 10, jobs, queues, used=0.8)


@pytest.mark.parametrize("objective", OBJECTIVES[:4])
def test_the_fitted_rule_beats_the_shortlists_on_the_objective_that_it_was_fitted_for(objective):
    def total(rule):
        scenarios = (shopgym.generate("dynamic", "medium", seed, utilisation=0.9) for seed in range(6))
        return sum(shopgym.solve(each, rule, objectives=objective).best().objectives[objective] for each in scenarios)

    assert total("rule:fitted") < total("rule:shortlist")


def test_a_breakdown_suspends_the_running_operation_and_sends_the_queue_elsewhere():
    jobs = [job(0, {0: 10}), job(1, {0: 2, 1: 20}), job(1, {0: 3})]
    scenario = instance("dynamic", machines=2, jobs=jobs, breakdowns=[down(0, 4, 6), down(0, 6, 7), down(0, 13, 15)])
    assert spans(scenario, "rule:fifo") == [(0, 0, 13), (1, 4, 24), (0, 15, 18)]


def test_the_events_of_an_instant_come_before_its_decisions_and_ties_go_to_the_lowest_job():
    first = job(0, {0: 10})
    first["operations"][0]["factor"] = 1.1
    scenario = instance("dynamic", machines=1, jobs=[first, job(1, {0: 5}), job(2, {0: 5}), job(11, {0: 1})])
    assert [start for _, start, _ in spans(scenario, "rule:spt")] == [0, 12, 17, 11]


@pytest.mark.parametrize("solver", ["rule:covert", "auto", "replan[effort=2]"])
def test_an_overloaded_shop_still_ends(solver):
    scenario = shopgym.generate("dynamic", jobs=300, warm_up=0, cool_down=0, utilisation=20, downtime=0.5)
    assert len(spans(scenario, solver)) == scenario.operations


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"breakdowns": [down(1, 5, 9), down(0, 0, 9), down(1, 2, 6)]},
            r"breakdowns.2. and breakdowns.0. overlap on machine 1",
        ),
        ({"breakdowns": [down(0, 5, 5)]}, r"breakdowns.0.: must end after it starts"),
        ({"breakdowns": [down(2, 5, 6)]}, r"breakdowns.0..machine: there is no machine 2"),
        ({"jobs": [job(5, {0: 1}), job(4, {0: 1})]}, r"jobs.1..release: the jobs must be in order of release"),
        *(
            (
                {"jobs": [job(0) | {"operations": [{"options": [[0, 1]], "factor": factor}]}]},
                "factor: must be more than 0",
            )
            for factor in (0, -1)
        ),
        ({"warm_up": 2}, "warm_up: a warm-up of 2 leaves none of the 2 jobs"),
        ({"warm_up": 1, "measured": 2}, "measured: only 1 of the 2 jobs come after the warm-up"),
    ],
)
def test_a_senseless_scenario_is_refused(change, message):
    with pytest.raises(shopgym.InputError, match=message):
        instance("dynamic", **{"machines": 2, "jobs": [job(0, {0: 1}), job(1, {1: 1})]} | change)


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        (4, 16, "starts at 4, while machine 0 is down"),
        (2, 12, "has a duration of 8, breakdowns left out, not 10"),
        (10, 21, "ends at 21, while machine 0 is down"),
        (0, 12, "before its job's release"),
    ],
)
def test_the_checker_knows_the_breakdowns(start, end, message):
    scenario = instance("dynamic", machines=1, jobs=[job(1, {0: 10})], breakdowns=[down(0, 4, 6), down(0, 20, 25)])
    row = {"job": 0, "operation": 0, "machine": 0}
    assert shopgym.check(scenario, [row | {"start": 2, "end": 14}])["mean_flow_time"] == 13
    with pytest.raises(shopgym.CheckError, match=message):
        shopgym.check(scenario, [row | {"start": start, "end": end}])


def test_the_generator_keeps_to_its_parameters():
    plain = shopgym.generate("dynamic", "large", utilisation=0.9)
    shaken = shopgym.generate("dynamic", "large", utilisation=0.9, noise=0.3, downtime=0.05)
    assert plain.option_time.sum() / plain.machines / plain.release[-1] == pytest.approx(0.9, rel=0.03)
    assert (shaken.option_time == plain.option_time).all()
    assert (shaken.factor.mean(), shaken.factor.std()) == pytest.approx((1, 0.3), abs=0.01)
    _, starts, ends = shaken.breakdowns.T
    assert (ends - starts).sum() / plain.machines / ends.max() == pytest.approx(0.05, rel=0.05)
    assert ends.max() > shopgym.solve(shaken, "rule:fifo", objectives="makespan").best().objectives["makespan"]
    flexible = shopgym.generate("dynamic", flexibility=3)
    assert {len(flexible.options(operation)) for operation in range(flexible.operations)} == {3}


def test_a_job_shop_file_becomes_a_scenario(command, tmp_path):
    (tmp_path / "shop.txt").write_text("2 2\n0 30 1 40\n1 10 0 20\n")
    convert = ["convert", "shop.txt", "--problem", "dynamic", "--set", "noise=0.3", "--set", "downtime=0.4"]
    assert command(*convert, "--seed", 1, "--out", "one.json")[::2] == (0, [])
    scenario = shopgym.load("one.json")
    assert scenario == shopgym.load("shop.txt", "dynamic", noise=0.3, downtime=0.4, seed=1)
    assert scenario != shopgym.load("shop.txt", "dynamic", noise=0.3, downtime=0.4, seed=2)
    assert (scenario.option_time.tolist(), scenario.due.tolist()) == ([30, 40, 10, 20], [280, 120])
    assert len(scenario.breakdowns) > 0 < scenario.factor.std()


def test_converting_sorts_the_jobs_and_says_what_is_lost():
    jobs = [
        {
            "release": 5,
            "due": [2, 9],
            "tardiness_weight": 3,
            "operations": [{"options": [[0, 1], [1, 2]], "transfer": 1}],
        },
        {"operations": [{"options": [[1, 3]]}, {"options": [[0, 4]]}]},
    ]
    with pytest.warns(
        UserWarning, match="transfer times are dropped; an early job costs nothing; the jobs are numbered"
    ):
        scenario = shopgym.load(instance("jobshop", factory_of_machine=[0, 0], jobs=jobs), "dynamic")
    expected = [job(0, {1: 3}, {0: 4}, due=28), job(5, {0: 1, 1: 2}, due=9, weight=3)]
    assert scenario == instance("dynamic", machines=2, jobs=expected)


def test_the_chart_shows_breakdowns_and_late_jobs_within_a_window(command):
    result = shopgym.solve(SMALL, "rule:fifo")
    [axes] = shopgym.plot_gantt(SMALL, result, window=(40, 140)).axes
    on_time, late, stops = (len(each.get_paths()) for each in axes.collections)
    assert on_time + late == sum(row["end"] >= 40 and row["start"] <= 140 for row in result.best().schedule)
    assert (axes.get_xlim(), stops, late > 0) == ((40, 140), 5, True)
    solve = ["solve", EXAMPLES / "dynamic-small.json", "--gantt", "gantt.png", "--window"]
    assert [command(*solve, window)[0] for window in ("40,140", "140,40", "40", "a,b", "0,nan")] == [0, 2, 2, 2, 2]


@pytest.mark.parametrize(
    ("objectives", "solver"), [(None, "policy"), ("makespan,mean_tardiness", "policy"), ("tardy_share", "rule:fitted")]
)
def test_auto_is_the_policy_for_the_objectives_that_it_is_good_at(objectives, solver):
    scenario = shopgym.generate("dynamic", "small")
    assert spans(scenario, "auto", objectives=objectives) == spans(scenario, solver, objectives=objectives)


@pytest.mark.parametrize(("version", "flow_time"), [(0, 0), (1, 3 * 4 * (2 + 1) / 2)])
def test_the_first_estimate_allows_for_the_operations_left_only_in_version_1(version, flow_time):
    scenario = instance("dynamic", machines=2, jobs=[job(0, {0: 2}, {1: 6}), job(0, {0: 4})])
    _, info = gym.make(f"shopgym/DynamicDispatch-v{version}", instance=scenario).reset()
    assert info["estimates"]["mean_flow_time"] == pytest.approx(flow_time)
