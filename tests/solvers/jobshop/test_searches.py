import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics import tabu
from shopgym.metaheuristics.budget import Budget
from shopgym.metaheuristics.run import Run
from shopgym.metaheuristics.variation import randomise
from shopgym.problems.jobshop import PROBLEM
from shopgym.problems.jobshop.simulator import set_option
from shopgym.solvers.jobshop import graph as graphs
from shopgym.solvers.jobshop import stretches, tabu_walk
from strategies import jobshop
from support import DATA, bounds, example, hypervolumes, needs_data


@given(jobshop(most_jobs=7), st.integers(0, 2**32))
def test_the_tabu_searchs_graph_stays_in_step_with_the_simulator(instance, seed):
    run = Run(instance, ["makespan"], Budget(evaluations=10**9), np.random.default_rng(seed))
    shop, witness, meter = run.simulator, PROBLEM.simulator(instance), run.clock.meter
    randomise(run.genome, shop.genes[None], run.search.rng)
    shop.load(shop.genes)
    witness.load(shop.genes)
    walk = tabu_walk.new_tabu(shop, 2, 1000, 0.5)
    tabu.start(walk)
    graph = walk.graph
    for _ in range(30):
        meter.pause = meter.spent + 1
        tabu.iterate(walk, run.search)
        witness.order[:] = graph.sequence
        for operation, option in enumerate(graph.option[:-1]):
            set_option(witness, operation, option)
        witness.load(witness.genes)
        np.testing.assert_array_equal(witness.kept.sequence, graph.sequence)
        np.testing.assert_allclose(witness.kept.start, (graph.end - graph.time)[:-1], atol=1e-9)
        assert graph.makespan == pytest.approx(witness.kept.end.max()) == (graph.lag_before + graph.tail).max()


@given(jobshop(most_jobs=7), st.data())
def test_stretches_joined_in_any_way_give_the_longest_path_through_their_operations(instance, data):
    shop = PROBLEM.simulator(instance)
    shop.load(shop.genes)
    graph = graphs.new_graph(shop)
    graphs.read_shop(graph)
    line = data.draw(st.permutations(range(instance.operations)))[:6]
    free, tail = data.draw(st.tuples(st.integers(0, 60), st.integers(0, 60)))
    end, longest = free, 0
    for operation in line:
        end = max(end, graphs.ready(graph, operation)) + graph.time[operation]
        longest = max(longest, end + graphs.rest(graph, operation))
    parts = [stretches.alone(graph, operation) for operation in line]
    while len(parts) > 1:
        at = data.draw(st.integers(0, len(parts) - 2))
        parts[at : at + 2] = [stretches.joined(*parts[at : at + 2])]
    assert stretches.longest_path(parts[0], float(free), float(tail)) == pytest.approx(max(longest, end + tail))


@pytest.mark.parametrize("factories", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_tabu_reaches_the_proved_optimum(seed, factories):
    instance = shopgym.generate("jobshop", "tiny", seed, jobs=7, stages=4, machines=4, factories=factories)
    proved = shopgym.solve(instance, "exact", objectives="makespan", evaluations=1)
    assert proved.status == "optimal"
    assert (
        shopgym.solve(instance, "tabu", objectives="makespan", evaluations=1_000_000).best().objectives
        == proved.best().objectives
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "share"),
    [
        ("auto", 0.99),
        *((name, 0.9) for name in ("hptsa", "dhs", "eem", "moead", "nsga2", "moead-paper", "nsga2-paper")),
    ],
)
def test_the_small_examples_front_is_approached(solver, share):
    instance, reference = example("jobshop-small")
    ours, proved = hypervolumes(shopgym.solve(instance, solver, evaluations=100_000), reference)
    assert share * proved <= ours <= proved + 1e-9


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", ["mk01", "mk04", "mk09", "ft06", "la16", "la16_rdata"])
def test_tabu_reaches_published_optima(name):
    row = bounds("jobshop")[name]
    result = shopgym.solve(DATA / row["file"], "tabu", objectives="makespan", evaluations=10_000_000)
    assert result.best().objectives["makespan"] == float(row["best_known"])


@needs_data
def test_auto_covers_the_published_points_of_the_smaller_kacem_instances():
    names = ["makespan", "total_workload", "max_workload"]
    with (DATA / "kacem_points.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "kacem4" not in row["file"]]
    fronts = {
        file: points(shopgym.solve(DATA / file, objectives=names, evaluations=1_000_000))
        for file in {row["file"] for row in rows}
    }
    assert [(fronts[row["file"]] <= [float(row[name]) for name in names]).all(axis=1).any() for row in rows] == [
        True
    ] * 7
