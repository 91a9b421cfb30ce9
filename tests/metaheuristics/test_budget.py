import itertools

import pytest

import shopgym
from shopgym.metaheuristics import budget
from shopgym.metaheuristics.budget import Budget, Clock
from shopgym.metaheuristics.directions import lattice, spread


@pytest.fixture
def now(monkeypatch):
    """A clock that the test moves: [seconds in all, seconds of compiling]."""
    times = [100.0, 0.0]
    monkeypatch.setattr(budget.time, "perf_counter", lambda: times[0])
    monkeypatch.setattr(budget, "compile_seconds", lambda: times[1])
    return times


@pytest.mark.parametrize("cost", [1e-7, 1e-5, 1e-2])
def test_a_time_budget_is_kept_whatever_an_evaluation_costs(now, cost):
    clock = Clock(Budget(seconds=1))
    while clock.proceed():
        now[0] += (clock.meter.pause - clock.meter.spent) * cost
        clock.meter.spent = clock.meter.pause
    assert 1 <= clock.seconds <= 1.011


def test_compiling_is_free_and_a_budget_can_be_reused(now):
    shared = Budget(seconds=1)
    for _ in range(2):
        clock = Clock(shared)
        clock.meter.spent = 1
        now[0], now[1] = now[0] + 30.5, now[1] + 30
        assert (clock.proceed(), clock.proceed(until=0.4), clock.progress) == (True, False, 0.5)


def test_even_the_least_budget_allows_one_evaluation(now):
    clock = Clock(Budget(seconds=1e-9))
    now[0] += 1
    assert clock.proceed()
    clock.meter.spent = 1
    assert not clock.proceed()


@pytest.mark.parametrize(
    "bad", [{"seconds": 0}, {"seconds": float("nan")}, {"seconds": "1"}, {"evaluations": 0}, {"evaluations": 1.5}]
)
def test_a_bad_budget_is_refused(bad):
    with pytest.raises(shopgym.InputError, match=next(iter(bad))):
        Budget(**bad)


def test_directions_cover_the_simplex():
    assert lattice(2, 3).tolist() == [[1, 0], [0.5, 0.5], [0, 1]]
    assert (len(lattice(3, 91)), len(lattice(3, 90))) == (91, 78)
    assert sorted(spread(3, 4).tolist()) == [[0, 0, 1], [0, 1, 0], [1 / 3] * 3, [1, 0, 0]]
    assert len({tuple(direction) for direction in spread(3, 64)}) == 64


@pytest.mark.parametrize("solver", ["rule:shortlist", "ppo-dispatch", "auto"])
def test_a_first_schedule_that_is_late_is_finished_in_a_hurry_and_says_so(solver, monkeypatch):
    instance, objectives = shopgym.generate("jobshop", "medium"), ["makespan", "max_workload"]
    assert shopgym.solve(instance, solver, objectives=objectives, evaluations=1).note is None
    monkeypatch.setattr(Clock, "_now", staticmethod(itertools.count(0, 0.2).__next__))
    result = shopgym.solve(instance, solver, objectives=objectives, seconds=1)
    assert (result.evaluations, "a quick rule finished it" in result.note) == (1, True)
    assert shopgym.check(instance, result.best().schedule)["makespan"] == result.best().objectives["makespan"]


def test_the_job_shops_network_is_relieved_when_its_first_schedule_is_late(monkeypatch):
    monkeypatch.setattr(Clock, "_now", staticmethod(itertools.count(0, 0.01).__next__))
    result = shopgym.solve("ta51", "policy", objectives="makespan", seconds=1)
    assert (result.evaluations, "a quick rule finished it" in result.note, result.seconds < 1.2) == (1, True, True)
    assert shopgym.check("ta51", result.best().schedule)["makespan"] == result.best().objectives["makespan"]


def test_a_users_policy_that_is_late_finishes_its_own_schedule_and_says_so(monkeypatch):
    def last_row(table, mask):
        return int(mask.sum()) - 1

    in_time = shopgym.solve("ta01", last_row, objectives="makespan", evaluations=1)
    monkeypatch.setattr(Clock, "_now", staticmethod(itertools.count(0, 0.01).__next__))
    late = shopgym.solve("ta01", last_row, objectives="makespan", seconds=1)
    assert (late.solutions, in_time.note) == (in_time.solutions, None)
    assert "took longer than the budget" in late.note
