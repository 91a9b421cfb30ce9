from collections import Counter
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from shopgym.metaheuristics.budget import Budget
from shopgym.metaheuristics.run import Run
from shopgym.metaheuristics.variation import randomise
from shopgym.problems.jobshop import PROBLEM
from shopgym.problems.jobshop.simulator import settle_shop
from shopgym.solvers.jobshop import hptsa, neighbourhoods, shifts
from strategies import instance, jobshop

SEEDS = st.integers(0, 2**32)


def at_random(drawn, seed):
    run = Run(drawn, PROBLEM.default_objectives, Budget(), np.random.default_rng(seed))
    randomise(run.genome, run.simulator.genes[None], run.search.rng)
    run.simulator.load(run.simulator.genes)
    return run, run.simulator


def shop_of(*jobs, **fields):
    """A job is a list of (machine, time). The simulator takes the jobs one after another."""
    listed = [
        {"operations": [{"options": [list(step)]} for step in job]} | {name: each[at] for name, each in fields.items()}
        for at, job in enumerate(jobs)
    ]
    shop = PROBLEM.simulator(instance("jobshop", factory_of_machine=[0, 0], jobs=listed))
    shop.load(shop.genes)
    return shop


def test_the_left_shift_fills_a_gap_that_is_long_enough():
    for time, starts in ((5, [0, 5, 0]), (6, [0, 5, 7])):
        shop = shop_of([(0, 5), (1, 2)], [(1, time)])
        shifts.shift_left(shop, shifts.new_board(shop))
        shop.load(shop.genes)
        assert shop.kept.start.tolist() == starts


@given(jobshop(most_jobs=7), SEEDS)
def test_the_left_shift_delays_nothing(drawn, seed):
    shop = at_random(drawn, seed)[1]
    before = shop.kept.start.copy()
    shifts.shift_left(shop, shifts.new_board(shop))
    shop.load(shop.genes)
    assert (shop.kept.start <= before + 1e-9).all()


def test_the_backward_procedure_puts_the_urgent_job_first():
    shop = shop_of([(0, 3)], [(0, 3)], due=[[6, 6], [3, 3]])
    assert shop.scores[2] == 6
    shifts.shift_to_due_dates(shop, shifts.new_board(shop), shop.scores[0])
    shop.load(shop.genes)
    assert shop.scores[[0, 2]].tolist() == [6, 0]


def critical_paths(shop):
    """Each of them, by following every tight arc back from the makespan."""
    tables, start = shop.tables, shop.kept.start
    end, machine = start + tables.time[shop.kept.option], tables.machine[shop.kept.option]

    def paths(last):
        ahead = [each for each in range(len(start)) if machine[each] == machine[last] and end[each] == start[last]]
        if (
            last > tables.first_operation[tables.job_of[last]]
            and end[last - 1] + tables.transfer[last - 1] == start[last]
        ):
            ahead.append(last - 1)
        return [[*path, last] for each in ahead for path in paths(each)] or [[last]]

    return [path for last in np.flatnonzero(end == end.max()) for path in paths(last)], machine


@pytest.mark.parametrize("seed", range(40))
def test_the_survey_finds_the_public_blocks_and_the_reroutes_of_the_paper(seed):
    run, shop = at_random(shopgym.generate("jobshop", "tiny", seed, jobs=6, machines=3, longest=3, spread=1), seed)
    survey = neighbourhoods.new_survey(run, shop)
    neighbourhoods.take_survey(shop, survey)
    paths, machine = critical_paths(shop)
    joints = Counter(pair for path in paths for pair in pairwise(path) if machine[pair[0]] == machine[pair[1]])
    # Two operations of one job on one machine are joined by two arcs, and so lie on twice as many of our paths.
    twice = {pair: 1 + (shop.tables.job_of[pair[0]] == shop.tables.job_of[pair[1]]) for pair in joints}
    public = {pair for pair, count in joints.items() if count / twice[pair] >= 2} or set(joints)
    assert set(np.flatnonzero(survey.is_joined)) == {second for _, second in public}
    assert set(survey.tails[: survey.block_count]) == {two for _, two in public} - {one for one, _ in public}

    tables, load, expected = shop.tables, shop.kept.load, set()
    for operation in {each for path in paths for each in path}:
        index = operation * tables.factories + shop.kept.factory[tables.job_of[operation]]
        for option in range(*tables.first_option[index : index + 2]):
            relieves = load[machine[operation]] == load.max() > load[tables.machine[option]] + tables.time[option]
            if relieves or tables.time[option] < tables.time[shop.kept.option[operation]]:
                expected.add((operation, option))
    assert set(map(tuple, survey.reroutes[: survey.reroute_count])) == expected


@given(jobshop(most_jobs=7), SEEDS)
def test_every_neighbour_is_a_schedule_that_the_checker_scores_alike(drawn, seed):
    run, shop = at_random(drawn, seed)
    survey = neighbourhoods.new_survey(run, shop)
    neighbourhoods.take_survey(shop, survey)
    for _ in range(20):
        neighbourhoods.propose_neighbour(shop, survey, run.search.rng)
        values = shopgym.check(drawn, PROBLEM.rows(drawn, shop.genes))
        assert [values[name] for name in PROBLEM.objectives] == pytest.approx(shop.scores, abs=1e-6)
        settle_shop(shop, False)
    assert not shop.machine_flag.any()


@pytest.mark.parametrize("period", [3, 10])
def test_new_weights_are_drawn_once_a_period_on_a_large_shop(period):
    with (
        mock.patch.object(hptsa, "aim_at_random", wraps=hptsa.aim_at_random) as draws,
        mock.patch.object(hptsa, "take_survey", wraps=hptsa.take_survey) as iterations,
    ):
        drawn = shopgym.generate("jobshop", jobs=100)
        shopgym.solve(drawn, "hptsa", evaluations=10_000, population=10, period=period)
    assert 1 < draws.call_count == -(-iterations.call_count // period)


def test_from_our_rules_it_is_no_worse_than_any_of_them():
    drawn, settings = shopgym.generate("jobshop", "medium"), {"objectives": "makespan", "evaluations": 200}
    found = {
        solver: shopgym.solve(drawn, solver, **settings).best().objectives["makespan"]
        for solver in ("hptsa", "hptsa[starts=rules]", *(f"rule:{rule}" for rule in PROBLEM.rules))
    }
    assert found["hptsa"] > found["hptsa[starts=rules]"] == min(found.values())
