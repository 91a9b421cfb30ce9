"""The planning program with fractional lots. It bounds the cost, and guides the windows."""

from typing import NamedTuple

import numpy as np

from ...exact.highs import Outcome, Solver
from ...exact.program import Arrays
from .program import PlanningProgram
from .run import PlanningRun

_LARGEST_LOT = 1e5  # batches; a share of more would be lost in HiGHS's tolerances
# These were tuned by hand, on generated instances.
_GAP = 1e-3  # what a guess at the periods that count may cost, before HiGHS is asked to choose them
_CHOOSING = 0.08  # of the time that is left


class Relaxation(NamedTuple):
    values: np.ndarray  # [variable] only the choice of the periods that count towards fulfilment is whole
    reduced_costs: np.ndarray  # [variable] what one more of it would add to the cost


def relax(run: PlanningRun, program: PlanningProgram) -> tuple[float, Relaxation | None]:
    """A bound that holds for every plan, and a solution if one was found."""
    kept, is_count = ~program.marks(program.chosen, program.oversize), program.marks(program.counts)
    arrays, costs = _with_shared_cells(program).relaxed(kept, is_count), program.costs[kept]
    linear, counts = Solver(arrays, costs, relaxed=True), np.flatnonzero(is_count[kept])
    values, reduced_costs = np.zeros((2, len(kept)))

    def counting(chosen: np.ndarray) -> Outcome:
        linear.highs.changeColsBounds(len(counts), counts, chosen, chosen)
        return linear.solve_linear(run)

    linear.highs.setOptionValue("solver", "ipm")  # from scratch, it is three times as quick as the simplex method
    loose = linear.solve_linear(run)
    linear.highs.setOptionValue("solver", "simplex")
    if loose.values is None or not loose.finished:
        return loose.bound, None
    values[kept], bound = loose.values, loose.bound
    outcome = counting((values[program.backlog] <= program.model.orders.T + 1e-6).ravel().astype(np.float64))
    if outcome.bound > bound * (1 + _GAP):
        solver = Solver(arrays, costs)
        solver.highs.setOptionValue("mip_rel_gap", _GAP)
        start = None if outcome.values is None else (np.arange(len(costs)), outcome.values)
        choice = solver.solve(run, _CHOOSING, start, until_found=True)
        bound = max(bound, choice.bound)
        if choice.values is not None:
            outcome = counting(choice.values[counts].round())
    if outcome.values is None or not outcome.finished:
        return bound, None
    values[kept], reduced_costs[kept] = outcome.values, linear.reduced_costs()
    values[program.chosen] = values[program.batches] > 0
    return bound, Relaxation(values, reduced_costs)


def _with_shared_cells(program: PlanningProgram) -> Arrays:
    """A product's lots in one plant and period, each as a share of the largest on its machine, add up to at most 1.

    That is all that the choice of a machine means to the relaxation, and it makes a far smaller program.
    """
    shares = np.where(program.most < _LARGEST_LOT, 1 / program.most.clip(1), 0)
    return program.arrays.with_rows(program.cell, program.batches, shares, np.ones(np.prod(program.cells)))
