"""One search on several cores."""

import threading

import pytest

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics.workers import share_work
from support import tiny


def test_workers_split_the_evaluations_and_repeat_their_result(static_problem):
    instance = shopgym.generate(static_problem)
    first, again = (shopgym.solve(instance, evaluations=1001, workers=3) for _ in range(2))
    assert first.evaluations == 1001
    assert first.parameters == {"workers": 3}
    assert points(first).tolist() == points(again).tolist()
    for solution in first.solutions:
        values = shopgym.check(instance, solution.schedule)
        assert solution.objectives == pytest.approx({name: values[name] for name in solution.objectives})


def test_the_result_has_the_best_of_every_worker_and_they_differ():
    ends = {}

    def search(worker):
        worker.simulator.order[:] = worker.generator.permutation(20)
        worker.simulator.load(worker.simulator.genes.copy())
        worker.record(worker.simulator)
        ends[worker.simulator.genes.tobytes()] = worker.front()[0, 0]

    def solver(run):
        share_work(run, search)

    result = shopgym.solve("ta001", solver, objectives="makespan", evaluations=8, workers=8)
    assert (len(ends), result.evaluations) == (8, 8)
    assert result.best().objectives["makespan"] == min(ends.values())


def test_in_a_budget_of_seconds_a_worker_hears_of_what_another_has_found():
    names, has_traded, found = iter(["finder", "listener"]), threading.Event(), []

    def search(worker):
        if next(names) == "finder":
            worker.simulator.load(worker.simulator.genes.copy())
            worker.record(worker.simulator)
        else:
            has_traded.wait()
        worker.clock._start -= 500  # half of the time has passed
        worker.proceed()
        found.append(len(worker.front()))
        has_traded.set()

    assert shopgym.solve("ta001", lambda run: share_work(run, search), seconds=1000, workers=2).evaluations == 1
    assert found == [1, 1]


def test_a_workers_error_stops_the_others_and_is_passed_on():
    names = iter(["faulty", "sound"])

    def search(worker):
        if next(names) == "faulty":
            raise ZeroDivisionError
        worker.record(worker.simulator)
        while not worker.clock.interrupted:
            worker.proceed()

    with pytest.raises(ZeroDivisionError):
        shopgym.solve("ta001", lambda run: share_work(run, search), seconds=1000, workers=2)


def test_a_start_is_kept_and_fewer_evaluations_than_workers_are_no_fault():
    start = shopgym.solve(tiny("batching"), evaluations=2000)
    again = shopgym.solve(tiny("batching"), evaluations=2, workers=4, start=start)
    assert (points(again).tolist(), again.evaluations) == (points(start).tolist(), 2)


def test_the_command_takes_workers_and_says_where_they_do_nothing(command):
    arguments = ("solve", "ta01", "--objectives", "makespan", "--seconds", 0.05, "--workers")
    assert command(*arguments, 2)[::2] == (0, [])
    [warning] = command(*arguments, 2, "--solver", "rule:spt")[2]
    assert "workers has no effect on rule:spt here, which cannot share its work" in warning
    assert command(*arguments, 0)[0] == 2
