import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from shopgym.problems.batching.simulator import late_jobs, simulator, try_places
from strategies import TIMES, batching, instance
from support import example


@given(st.lists(st.tuples(TIMES, st.integers(0, 30)), min_size=1, max_size=6))
def test_the_breakpoints_agree_with_trying_every_job_order(jobs):
    batch = {"family": 0, "release": 0, "jobs": [{"time": time, "due": due} for time, due in jobs]}
    mill = simulator(instance("batching", setup=[[0]], initial_setup=[0], batches=[batch]))
    orders = np.array(list(itertools.permutations(jobs)), float)
    for start in np.arange(0, 32, 0.5):
        assert late_jobs(mill, 0, start) == (start + orders[..., 0].cumsum(axis=1) > orders[..., 1]).sum(axis=1).min()


@given(batching())
def test_trying_places_equals_evaluating_each(drawn):
    mill, last = simulator(drawn), drawn.batches - 1
    try_places(mill, np.arange(last, dtype=np.int32), last, 0, last + 1)
    for place, outcome in enumerate(mill.outcomes):
        mill.load(np.insert(np.arange(last), place, last))
        assert outcome.tolist() == [*mill.scores, (mill.start + mill.duration).max()]


MILL = instance(
    "batching",
    setup=[[0, 3], [7, 0]],
    initial_setup=[2, 1],
    batches=[
        {"family": 0, "release": 1, "jobs": [{"time": 2, "due": 5}, {"time": 2, "due": 6}]},
        {"family": 1, "release": 11, "jobs": [{"time": 1, "due": 20}]},
        {"family": 1, "release": 1, "jobs": [{"time": 1, "due": 20}]},
    ],
)


def rows(first=3, second=5, third=11, fourth=12):
    starts = [(0, 0, first, 2), (0, 1, second, 2), (1, 0, third, 1), (2, 0, fourth, 1)]
    return [{"batch": batch, "job": job, "start": start, "end": start + time} for batch, job, start, time in starts]


def test_objectives_worked_by_hand():
    # Job 0 ends exactly at its due time, and the setup of 3 runs before the release of batch 1.
    assert shopgym.check(MILL, rows()) == {"setup": 5, "late_jobs": 1}
    assert shopgym.check(MILL, rows(5, 3, fourth=20)) == {"setup": 5, "late_jobs": 2}


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (rows()[:-1], "batch 2, job 0 is missing"),
        (rows() + rows()[:1], "batch 0, job 0 is scheduled twice"),
        ([rows()[0] | {"end": 4}, *rows()[1:]], "has a duration of 1, not 2"),
        (rows(second=4), "batch 0, job 0 and batch 0, job 1 overlap"),
        (rows(second=6), "interrupts the batch"),
        (rows(third=10), "batch 1 starts at 10, before its release at 11"),
        (rows(2, 4), "batch 0 starts at 2, before its setup can end at 3"),
        (rows(fourth=9), "batch 2 starts at 9, before its setup can end at 10"),
        (rows(fourth=11.5), "batches 1 and 2 overlap"),
    ],
)
def test_each_broken_rule_is_named(schedule, message):
    with pytest.raises(shopgym.CheckError, match=message):
        shopgym.check(MILL, schedule)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"batches": [{"family": 0, "release": 0, "jobs": []}]}, r"batches\[0\].jobs: batch 0 is empty"),
        ({"batches": [{"family": 4, "release": 0, "jobs": [{"time": 1, "due": 1}]}]}, "there is no family 4"),
        ({"batches": [{"family": 0, "release": 0, "jobs": [{"time": 1}]}]}, "the field 'due' is missing"),
        ({"batches": []}, "batches: is empty"),
        ({"setup": [[0, 1, 2], [1, 0, 2]]}, r"setup\[0\]: the matrix is not square"),
        ({"setup": [[0, 1], [1, 2]]}, r"setup\[1\]\[1\]: .* the diagonal must be 0"),
        ({"initial_setup": [1]}, "initial_setup: has 1 values, expected 4, one per family"),
    ],
)
def test_bad_fields_are_refused_by_name(change, message):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.load(example("batching-small")[0].to_dict() | change)


@pytest.mark.parametrize("size", ["small", "large"])
def test_generated_instances_lie_in_the_papers_ranges(size):
    instances = [shopgym.generate("batching", size, seed) for seed in range(8)]
    results = [shopgym.solve(each, evaluations=100_000) for each in instances]
    assert 5 <= np.mean([result.best("setup").objectives["setup"] for result in results]) / 60 <= 6
    late = [result.best("late_jobs").objectives["late_jobs"] / len(instances[0].time) for result in results]
    assert 0.05 <= np.mean(late) <= 0.25
    assert np.median([len(result.solutions) for result in results]) >= 4
