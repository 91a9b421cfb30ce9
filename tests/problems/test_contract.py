"""What every problem must do. A new problem inherits these by adding its strategy."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from shopgym.kernels import new_rng
from shopgym.metaheuristics.variation import randomise
from shopgym.problems.checking import check_result
from shopgym.problems.dispatching import advance, begin, follow_rule
from shopgym.problems.registry import get_problem
from shopgym.problems.simulation import Goal, propose, settle, steer
from strategies import INSTANCES
from support import EXAMPLES, example, tiny

SEEDS = st.integers(0, 2**32)


def assert_checker_agrees(instance, simulator):
    problem = get_problem(instance.problem)
    rows = problem.rows(instance, simulator.genes)
    if simulator.violation > 0:
        with pytest.raises(shopgym.CheckError):
            problem.check(instance, rows)
    else:
        values = problem.check(instance, rows)
        assert [values[name] for name in problem.objectives] == pytest.approx(simulator.scores, rel=1e-9, abs=1e-6)


def random_solution(instance, rng):
    problem = get_problem(instance.problem)
    simulator = problem.simulator(instance)
    genes = simulator.genes.copy()
    randomise(problem.genome(instance), genes[None], rng)
    simulator.load(genes)
    return simulator


@given(data=st.data(), seed=SEEDS)
def test_simulator_and_checker_agree_on_random_solutions(problem, data, seed):
    instance, rng = data.draw(INSTANCES[problem]), new_rng(np.random.default_rng(seed))
    for _ in range(5):
        assert_checker_agrees(instance, random_solution(instance, rng))


@given(data=st.data(), seed=SEEDS)
def test_every_move_is_scored_as_from_scratch_and_can_be_taken_back(static_problem, data, seed):
    instance, generator = data.draw(INSTANCES[static_problem]), np.random.default_rng(seed)
    described, rng = get_problem(static_problem), new_rng(generator)
    simulator, fresh = random_solution(instance, rng), described.simulator(instance)
    goal = Goal(weights=generator.random(len(described.objectives)))
    usable = [index for index, operator in enumerate(described.operators) if operator.usable(instance)]
    assert usable[0] == 0
    assert described.operators[: len(described.stepped_operators)] == described.stepped_operators
    for operator in generator.permutation(usable * 3).tolist():
        before = simulator.genes.copy(), simulator.scores.copy(), simulator.violation
        allowance = int(generator.choice([1, 3, 1000]))
        assert 1 <= propose(simulator, operator, goal, allowance, rng) <= allowance
        fresh.load(simulator.genes)
        assert (fresh.scores.tolist(), fresh.violation) == (simulator.scores.tolist(), simulator.violation)
        assert steer(simulator, goal) == pytest.approx(goal.weights @ simulator.scores)
        assert_checker_agrees(instance, simulator)
        keep = bool(generator.random() < 0.5)
        settle(simulator, keep)
        if not keep:
            np.testing.assert_equal((simulator.genes, simulator.scores, simulator.violation), before)


def test_every_operator_changes_something(static_problem):
    described, rng = get_problem(static_problem), new_rng(np.random.default_rng(0))
    goal = Goal(weights=np.ones(len(described.objectives)))
    idle = {operator.name for operator in described.operators}
    for instance in (shopgym.generate(static_problem, size, seed) for size in ("small", "mixed") for seed in range(3)):
        simulator = random_solution(instance, rng)
        for index, operator in list(enumerate(described.operators)) * 10:
            if operator.usable(instance):
                propose(simulator, index, goal, 50, rng)
                idle -= {operator.name} if (simulator.genes != simulator.kept_genes).any() else set()
                settle(simulator, True)
    assert not idle


@given(data=st.data(), seed=SEEDS)
def test_any_decisions_and_every_rule_end_in_what_the_checker_finds(problem, data, seed):
    instance, generator = data.draw(INSTANCES[problem]), np.random.default_rng(seed)
    described = get_problem(problem)
    state = described.dispatch(instance, 50)
    state.weights[:] = generator.dirichlet(np.full(len(described.objectives), 0.3))
    begin(state)
    while state.count:
        assert np.isfinite(state.estimates).all()
        assert (np.diff(state.keys[: state.count]) >= 0).all()
        advance(state, int(generator.integers(state.count)))
    assert_checker_agrees(instance, state.simulator)
    for state.rule in range(len(described.rules)):
        follow_rule(state)
        assert_checker_agrees(instance, state.simulator)
        quick = state.simulator.genes.copy()
        begin(state)
        while state.count:
            advance(state, 0)
        assert (state.simulator.genes == quick).all()


@given(data=st.data())
def test_an_instance_survives_json_and_pickle(problem, data):
    instance = data.draw(INSTANCES[problem])
    assert shopgym.load(json.loads(json.dumps(instance.to_dict()))) == instance
    assert pickle.loads(pickle.dumps(instance)) == instance


def test_generated_instances_are_valid_and_follow_the_seed(problem):
    for size in get_problem(problem).sizes:
        instance = shopgym.generate(problem, size, 3)
        assert shopgym.load(instance.to_dict()) == instance == shopgym.generate(problem, size, 3)
        assert instance.fields() != shopgym.generate(problem, size, 4).fields()


def test_an_instance_cannot_be_changed(problem):
    for instance in (tiny(problem), pickle.loads(pickle.dumps(tiny(problem)))):
        arrays = [value for value in vars(instance).values() if isinstance(value, np.ndarray)]
        assert arrays
        assert not any(array.flags.writeable for array in arrays)


@pytest.mark.parametrize(
    "name", sorted(path.name.removesuffix(".result.json") for path in EXAMPLES.glob("*.result.json"))
)
def test_the_checker_confirms_the_examples(name):
    instance, result = example(name)
    check_result(instance, result)
    result.solutions[0].objectives[result.objectives[0]] += 0.01
    with pytest.raises(shopgym.CheckError, match=f"solution 0: {result.objectives[0]} is given as"):
        check_result(instance, result)


def test_the_checker_refuses_rows_that_are_not_rows(problem):
    instance = tiny(problem)
    rows = shopgym.solve(instance, "rule:shortlist").solutions[0].schedule
    rows[0].pop("setup", None)  # a general shop's row need not show it
    for name, value in rows[0].items():
        without = {key: each for key, each in rows[0].items() if key != name}
        for first in (without, *(rows[0] | {name: bad} for bad in ("1", float("nan"), [value], -3, True))):
            with pytest.raises(shopgym.CheckError):
                shopgym.check(instance, [first, *rows[1:]])
    for broken in ([], [7, *rows[1:]], [rows[0] | {"colour": 1}, *rows[1:]]):
        with pytest.raises(shopgym.CheckError):
            shopgym.check(instance, broken)
