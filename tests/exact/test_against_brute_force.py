"""Whatever an exact solver claims is true: "optimal", "infeasible", every bound, and every weighted sum in a note.

`SHOPGYM_PROOF_CASES=2000 pytest tests/exact/test_against_brute_force.py` runs that many cases for each solver.
"""

import os
import re
from dataclasses import dataclass, replace
from unittest import mock

import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import shopgym
from shopgym.exact import cpsat, highs
from shopgym.problems.checking import check_result
from shopgym.problems.registry import get_problem
from shopgym.solvers.batching import labels
from shopgym.solvers.planning import program
from strategies import instance
from support import NO_HURRY

from . import brute_force, extremes

cases = settings(max_examples=int(os.environ.get("SHOPGYM_PROOF_CASES", 60)))
REFUSALS = "too many digits|too large for CP-SAT|no least value"
# Enough for plain numbers. With a horizon of a billion, a front can have as many points, and CP-SAT take as many steps.
AMPLE_WORK = 0.15


@dataclass
class Effort:
    evaluations: int | None
    seconds: float | None = None
    work: float = AMPLE_WORK  # of CP-SAT
    nodes: int = highs.NODE_LIMIT
    is_ample: bool = False


def efforts(ample_evaluations):
    """Half are ample. The rest end at any point from before the first solution; what is true then must not vary."""
    ample = st.builds(Effort, st.sampled_from(ample_evaluations), is_ample=st.just(True))
    few = st.sampled_from([1, 2, 5])
    by_work = st.builds(Effort, few, work=st.sampled_from([0, 1e-7, 1e-5, 1e-4, 0.0015]), nodes=st.integers(0, 1))
    by_clock = st.builds(Effort, few, st.sampled_from([1e-9, 1e-3, 3e-3, 0.01]))
    return st.booleans().flatmap(lambda is_short: by_work | by_clock if is_short else ample)


def objectives(problem):
    return st.lists(st.sampled_from(get_problem(problem).objectives), min_size=1, max_size=3, unique=True)


def solve(problem, solver, case, names, effort):
    """The checked result, or None if the solver says that it cannot take the instance."""
    drawn = instance(problem, **case.fields)
    try:
        with (
            mock.patch.multiple(cpsat, _WORK_LIMIT=effort.work, _WORK_TO_START=0.001),
            mock.patch.object(highs, "NODE_LIMIT", effort.nodes),
        ):
            result = shopgym.solve(
                drawn, solver, objectives=names, evaluations=effort.evaluations, seconds=effort.seconds
            )
    except shopgym.InputError as error:
        assert re.search("no least value" if case.is_plain else REFUSALS, str(error))
        event("refused")
        return None
    check_result(drawn, result)
    event(f"{result.status}, {'ample' if effort.is_ample else 'short'}, {re.sub(r'[-0-9].*', '', result.note or '')}")
    return result


def no_more(value, limit):
    """To the eleven digits and eight decimals that a proof holds to."""
    return value <= limit + 2e-11 * abs(limit) + 5e-9


def covers(point, other):
    return all(map(no_more, point, other))


def front(points):
    kept = []
    for point in sorted(set(points)):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in kept):
            kept.append(point)
    return [tuple(map(float, point)) for point in kept]


def assert_true_claims(result, scores, is_complete=True):
    """`scores` are those of schedules that exist and, if they are complete, of every one that could be on the front."""
    truth = front(tuple(each[name] for name in result.objectives) for each in scores)
    found = [tuple(solution.objectives.values()) for solution in result.solutions]
    if result.status == "infeasible":
        assert not truth
    if result.status == "optimal":
        assert all(any(covers(point, best) for point in found) for best in truth), (found, truth)
    if result.bound is not None:
        assert all(no_more(result.bound, best) for (best,) in truth + found)
    if result.status == "optimal" and len(result.objectives) == 1:
        assert no_more(found[0][0], result.bound)
    if result.status == "optimal" and is_complete:
        assert all(any(covers(point, best) and covers(best, point) for best in truth) for point in found), (
            found,
            truth,
        )


def ahead(works, plan):
    """The most by which a plan's deliveries run ahead of the orders."""
    return max(
        sum(
            row["quantity"]
            for row in plan
            if (row["kind"], row["product"]) == ("deliver", number) and row["period"] < end
        )
        - sum(fields["orders"][:end], fields["backlog"])
        for number, fields in enumerate(works["products"])
        for end in range(1, works["periods"] + 1)
    )


def assert_proved_if_plain(result, case, effort):
    """A solver that never claimed anything would be truthful too."""
    assert result.status in ("optimal", "infeasible") or not (case.is_plain and effort.is_ample)


def assert_proved_or_explained(result, case, effort):
    """For HiGHS, which always has the time to finish."""
    assert_proved_if_plain(result, case, effort)
    if effort.is_ample and result.status not in ("optimal", "infeasible"):
        assert re.search("beyond the solver's precision|nothing is proved", result.note or "")


@cases
@given(extremes.nowait(), objectives("nowait"), efforts([1, 300]))
def test_nowait(case, names, effort):
    if result := solve("nowait", "exact", case, names, effort):
        assert_true_claims(result, brute_force.nowait(brute_force.as_written(case.fields)))
        assert_proved_if_plain(result, case, effort)


@cases
@given(extremes.jobshop(), objectives("jobshop"), efforts([1, 300]))
def test_jobshop(case, names, effort):
    if result := solve("jobshop", "exact", case, names, effort):
        is_complete = case.is_plain or "earliness_tardiness" not in names
        assert_true_claims(result, brute_force.jobshop(brute_force.as_written(case.fields)), is_complete)
        assert_proved_if_plain(result, case, effort)


@cases
@given(extremes.general(), objectives("general"), efforts([1, 300]))
def test_general(case, names, effort):
    if result := solve("general", "exact", case, names, effort):
        assert_true_claims(result, brute_force.general(brute_force.as_written(case.fields)))
        assert_proved_if_plain(result, case, effort)


@pytest.mark.parametrize(
    ("solver", "most_labels"),
    [("exact", labels._MOST_LABELS), ("exact", 0), ("milp", 0)],
    ids=["labels", "cpsat", "milp"],
)
@cases
@given(extremes.batching(), objectives("batching"), efforts([1, 300]))
def test_batching(solver, most_labels, case, names, effort):
    with mock.patch.object(labels, "_MOST_LABELS", most_labels):
        result = solve("batching", solver, case, names, effort)
    if result:
        assert_true_claims(result, brute_force.batching(brute_force.as_written(case.fields)))
        (assert_proved_if_plain if solver == "exact" else assert_proved_or_explained)(result, case, effort)


@cases
@given(extremes.tariff(), objectives("tariff"), efforts([1, 300]))
def test_tariff(case, names, effort):
    if result := solve("tariff", "exact", case, names, effort):
        assert_true_claims(result, brute_force.tariff(brute_force.as_written(case.fields)))
        assert_proved_if_plain(result, case, effort)


@cases
@given(extremes.tariff(), objectives("tariff"), efforts([10**6]))
def test_branch_and_bound(case, names, effort):
    if not (result := solve("tariff", "branch-and-bound", case, names, effort)):
        return
    scores = list(brute_force.tariff(brute_force.as_written(case.fields)))
    assert_true_claims(result, scores)
    if len(names) == 1 or not scores:
        assert_proved_or_explained(result, case, effort)
        return
    listed = re.match(r"proved optimal for alpha = ([^;]*)", result.note or "")
    alphas = [float(alpha) for alpha in listed[1].split(",")] if listed else []
    assert len(alphas) == 6 or not effort.is_ample or (not case.is_plain and "precision" in result.note)
    for alpha in alphas:
        ours, best = (
            min(alpha * each["makespan"] + 10 * (1 - alpha) * each["cost"] for each in values)
            for values in ([solution.objectives for solution in result.solutions], scores)
        )
        assert no_more(ours - 1e-8, best)  # the cost's rounding counts ten times


@pytest.mark.parametrize("solver", ["exact", "auto"])
@cases
@given(
    extremes.planning(),
    efforts([1, 300]),
    st.sampled_from([1, 1, 10, 10**3, 10**4, 10**5, 10**6, 10**8]),
    st.sampled_from([program._ROOMY_LOT, 1]),
)
def test_planning(solver, case, effort, bulk, roomy_lot):
    works = brute_force.as_written(case.fields)
    bulk = 1 if case.is_plain else min(bulk, extremes.largest_bulk(case.fields))
    in_bulk = extremes.in_bulk(case.fields, bulk)
    if solver == "auto":  # it runs the program only if the budget has no evaluations
        effort = replace(effort, evaluations=None, seconds=effort.seconds or (NO_HURRY if effort.is_ample else 0.03))
    with mock.patch.object(program, "_ROOMY_LOT", roomy_lot):
        result = solve("planning", solver, case._replace(fields=in_bulk), ["cost"], effort)
    lots = [row["quantity"] for each in result.solutions for row in each.schedule if row["kind"] == "make"]
    is_complete = bulk == 1 and max(lots, default=0) <= brute_force.largest_lot(works)
    is_complete &= all(ahead(works, each.schedule) <= brute_force.most_ahead(works) for each in result.solutions)
    assert_true_claims(result, [{"cost": bulk * each["cost"]} for each in brute_force.planning(works)], is_complete)
    if bulk == 1:
        assert_proved_or_explained(result, case, effort)
