"""The search for shops with thousands of operations."""

import importlib
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression

import shopgym
from shopgym.metaheuristics import tabu
from shopgym.metaheuristics.budget import Budget
from shopgym.metaheuristics.run import Run
from shopgym.metaheuristics.variation import randomise
from shopgym.problems.jobshop import PROBLEM
from shopgym.problems.jobshop.simulator import set_option
from shopgym.solvers.jobshop import tabu_walk
from shopgym.solvers.jobshop.auto import LEAST_WINDOWED
from shopgym.solvers.jobshop.graph import read_shop, rewrite_window, slide
from shopgym.solvers.jobshop.large import fitting, passes, search, windows
from strategies import jobshop
from support import DATA, ROOT, needs_data

LARGE = {"design": "general", "jobs": 80, "stages": 50, "factories": 1, "flexibility": 1, "spread": 0}
SEEDS = st.integers(0, 2**32)


def random_run(instance, seed, evaluations=10**6):
    """Its simulator has a random schedule, in which nothing is held back."""
    run = Run(instance, ["makespan"], Budget(evaluations=evaluations), np.random.default_rng(seed))
    shop = run.simulator
    randomise(run.genome, shop.genes[None], run.search.rng)
    shop.hold[:] = shop.overrun[:] = 0
    shop.load(shop.genes)
    return run


def checked_makespan(instance, genes):
    return shopgym.check(instance, PROBLEM.rows(instance, genes))["makespan"]


@pytest.fixture
def planted_shop(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module("planted").planted_shop


@given(jobshop(most_jobs=8), SEEDS, st.integers(1, 12))
def test_a_window_knows_the_longest_path_through_it_and_changes_nothing_outside(instance, seed, width):
    run, witness = random_run(instance, seed), PROBLEM.simulator(instance)
    walk, whole = tabu_walk.new_tabu(run.simulator, 2, 1000, 0.5), tabu_walk.new_tabu(witness, 2, 1000, 0.5).graph
    graph, meter = walk.graph, run.clock.meter
    witness.load(run.simulator.genes)
    read_shop(graph)
    for low in range(0, instance.operations, max(width // 2, 1)):
        high = min(low + width, instance.operations)
        slide(graph, low, high)
        outside = np.delete(graph.sequence, slice(low, high))
        options = graph.option[outside]
        tabu_walk.start_in_window(walk)
        for step in range(5):
            meter.pause = meter.spent + 1
            tabu.iterate(walk, run.search)
            if step == 4:
                rewrite_window(graph, walk.best_sequence, walk.best_option)
                assert graph.makespan == pytest.approx(walk.best)
            witness.order[:] = graph.sequence
            for operation, option in enumerate(graph.option[:-1]):
                set_option(witness, operation, option)
            witness.load(witness.genes)
            read_shop(whole)
            np.testing.assert_array_equal(whole.sequence, graph.sequence)
            np.testing.assert_array_equal(whole.before[:-1], graph.before[:-1])
            assert graph.makespan == pytest.approx(
                (whole.end - whole.time + whole.tail)[graph.sequence[low:high]].max()
            )
        np.testing.assert_array_equal(np.delete(graph.sequence, slice(low, high)), outside)
        np.testing.assert_array_equal(graph.option[outside], options)


@given(jobshop(most_jobs=8), SEEDS, st.integers(1, 40), st.sampled_from([1, 30, 10**6]))
def test_a_sweep_never_lengthens_a_schedule_wherever_the_budget_ends(instance, seed, width, evaluations):
    run = random_run(instance, seed, evaluations)
    before = checked_makespan(instance, run.simulator.genes)
    windows.sweep(run, tabu_walk.new_tabu(run.simulator, 2, 5, 0.5), width)
    assert checked_makespan(instance, run.simulator.genes) == pytest.approx(run.least("makespan"))
    assert run.least("makespan") <= before + 1e-6
    assert run.clock.meter.spent <= evaluations


@pytest.mark.parametrize("width", [1, 7, 59, 60, 61, 500])
def test_a_sweeps_windows_cover_every_operation(width, monkeypatch):
    covered, instance = set(), shopgym.generate("jobshop", LARGE | {"jobs": 10, "stages": 6})
    monkeypatch.setattr(windows, "slide", lambda graph, *span: (covered.update(range(*span)), slide(graph, *span)))
    for seed in range(5):
        run = random_run(instance, seed)
        windows.sweep(run, tabu_walk.new_tabu(run.simulator, 2, 5, 0.5), width)
        assert covered == set(range(60))
        covered.clear()


@given(jobshop(most_jobs=8))
def test_a_forward_pass_leaves_no_machine_idle_while_an_operation_waits_for_it(instance):
    shop = PROBLEM.simulator(instance)
    for number, _ in zip(range(3), passes.passes(shop), strict=False):
        shop.load(shop.genes)
        np.testing.assert_array_equal(shop.kept.sequence, shop.order)
        start, machine, tables = shop.kept.start, shop.tables.machine[shop.kept.option], shop.tables
        end = start + tables.time[shop.kept.option]
        ready = np.roll(end + tables.transfer, 1)
        ready[tables.first_operation[:-1]] = tables.release
        for each in range(instance.operations) if number != 1 else []:
            busy = (np.minimum(end, start[each]) - np.maximum(start, ready[each])).clip(0)[machine == machine[each]]
            assert busy.sum() == pytest.approx(start[each] - ready[each], abs=1e-6)


@given(SEEDS, st.integers(1, 9), st.floats(1, 3))
def test_a_line_gets_the_nearest_starts_that_do_not_overlap(seed, count, room):
    generator, instance = np.random.default_rng(seed), shopgym.generate("jobshop", "tiny")
    time, weight, wanted = generator.uniform([0, 0.1, -5], [4, 3, 30], (count, 3)).T.copy()
    line, start, horizon = np.arange(count, dtype=np.int32), np.zeros(count), 1 + room * time.sum()
    unread = {"time": time, "span": time, "by_job": line, "by_machine": line, "guess": wanted}
    fit = fitting.Fit(
        shop=PROBLEM.simulator(instance), operations=count, horizon=horizon, weight=weight, first_user=[0], **unread
    )
    fitting._line_up(fit, line, wanted, time, 1.0, start)
    ahead = time.cumsum() - time
    idle = isotonic_regression(wanted - ahead, weights=weight).x.clip(1, horizon - time.sum())
    np.testing.assert_allclose(start, ahead + idle, atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_fitting_finds_a_schedule_without_idle_time_which_passes_do_not(planted_shop, seed):
    instance = planted_shop(30, 900, True, seed)
    shop, least = PROBLEM.simulator(instance), []
    for starts in (passes.passes(shop), fitting.fits(shop, np.random.default_rng(0))):
        least.append(min(shop.load(shop.genes) or shop.scores[0] for _ in itertools.islice(starts, 40)))
    assert least[1] < 1.03 * 600_000
    assert least[0] > 1.3 * 600_000


@given(jobshop(most_jobs=6), SEEDS, st.sampled_from([1, 20, 2000]))
def test_the_whole_search_takes_any_shop_and_no_schedule_beats_its_bound(instance, seed, evaluations):
    run = Run(instance, ["makespan"], Budget(evaluations=evaluations), np.random.default_rng(seed))
    search.shorten_large(run)
    assert checked_makespan(instance, run.best_genes("makespan")) == pytest.approx(run.least("makespan"))
    assert search._lower_bound(run.simulator.tables) <= run.least("makespan") + 1e-6
    assert run.clock.meter.spent <= evaluations


@pytest.mark.parametrize("long_jobs", [True, False])
def test_auto_stops_at_a_planted_optimum(planted_shop, long_jobs):
    instance = planted_shop(200, LEAST_WINDOWED + 50, long_jobs, 1)
    result = shopgym.solve(instance, objectives="makespan", evaluations=10**7)
    assert shopgym.check(instance, result.best().schedule)["makespan"] == 600_000
    assert result.evaluations < 10**7


def test_auto_follows_its_seed_and_improves_on_a_given_schedule():
    shop, settings = shopgym.generate("jobshop", LARGE), {"objectives": "makespan", "evaluations": 30_000}
    first, again = (shopgym.solve(shop, **settings).best() for _ in range(2))
    assert first == again
    further = shopgym.solve(shop, start=first, seed=1, **settings).best()
    assert further.objectives["makespan"] < first.objectives["makespan"]


def test_auto_spends_all_its_budget_on_the_makespan_where_nothing_else_can_vary():
    alone, with_all = (shopgym.solve("ta01", objectives=each, evaluations=20_000) for each in ("makespan", None))
    assert [each.schedule for each in with_all.solutions] == [alone.best().schedule]


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "best_known"), [("dmu41", 3248), ("dct-long-100-10000-1", 600_000), ("tai_100_100_1", 76926)]
)
def test_the_large_public_shops_are_known(name, best_known):
    result = shopgym.solve(DATA / "large" / f"{name}.txt", objectives="makespan", evaluations=1)
    assert result.best_known == {"makespan": best_known}
