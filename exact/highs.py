"""Building linear and mixed-integer programs a block at a time, and solving them with HiGHS."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..metaheuristics.run import Run

NODE_LIMIT = 1000  # for each solve, when the budget has no seconds


class Outcome(NamedTuple):
    values: np.ndarray | None  # of the best solution found
    proved: bool  # that it is optimal or, with no values, that there is none
    bound: float


class Program:
    """Variables are numbered. `variables` returns their numbers in any shape, and `rows` takes them so."""

    def __init__(self) -> None:
        self._columns: list[np.ndarray] = []  # each [(lower, upper, whole), variable]
        self._bounds: list[np.ndarray] = []  # each [(lower, upper), row]
        self._entries: list[np.ndarray] = []  # each [(row, variable, coefficient), entry]
        self.size = self._height = 0

    def variables(
        self, shape: Any, lower: ArrayLike = 0, upper: ArrayLike = math.inf, whole: bool = False
    ) -> np.ndarray:
        numbers = self.size + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self._columns.append(
            np.array([np.broadcast_to(each, numbers.shape).ravel() for each in (lower, upper, whole)], float)
        )
        self.size += numbers.size
        return numbers

    def rows(self, shape: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> np.ndarray:
        """New constraints, as yet with no terms."""
        numbers = self._height + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self._bounds.append(np.array([np.broadcast_to(each, numbers.shape).ravel() for each in (lower, upper)], float))
        self._height += numbers.size
        return numbers

    def add(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1) -> None:
        """Add terms to rows. The three broadcast against each other, and repeated terms add up."""
        self._entries.append(
            np.array([each.ravel() for each in np.broadcast_arrays(rows, variables, coefficients)], float)
        )

    def solver(self, costs: np.ndarray, relaxed: bool = False) -> highspy.Highs:
        """A quiet HiGHS that holds the program, and can be changed and run again."""
        (lower, upper, whole), (rows, variables, values) = np.hstack(self._columns), np.hstack(self._entries)
        matrix = sparse.csc_array((values, (rows.astype(int), variables.astype(int))), (self._height, self.size))
        matrix.eliminate_zeros()
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_, model.col_lower_, model.col_upper_ = costs, lower, upper
        model.row_lower_, model.row_upper_ = np.hstack(self._bounds)
        model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = (
            matrix.indptr,
            matrix.indices,
            matrix.data,
        )
        if not relaxed:
            model.integrality_ = [highspy.HighsVarType(int(each)) for each in whole]
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.passModel(model)
        return highs


def solve(
    run: Run,
    highs: highspy.Highs,
    share: float = 1.0,
    start: tuple[np.ndarray, np.ndarray] | None = None,
    until_found: bool = False,
) -> Outcome:
    """Within that share of the time that is left. Ctrl-C ends it early, and marks the run as interrupted.

    `start` is some variables and their values in a known solution. With `until_found`, a search that has no solution
    when its share is spent goes on until it has one.
    """
    if start is not None:
        highs.setSolution(len(start[0]), *start)
    if run.clock.budget.seconds is None:
        highs.setOptionValue("mip_max_nodes", NODE_LIMIT)
    else:
        seconds = share * run.clock.seconds_left
        highs.setOptionValue("time_limit", max(run.clock.seconds_left if until_found else seconds, 1e-3))
        if until_found:
            highs.cbMipInterrupt.subscribe(partial(_stop_if_found, seconds))
    highs.setOptionValue("random_seed", int(run.generator.integers(2**31 - 1)))
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(highs.run).result()
        except KeyboardInterrupt:
            run.clock.interrupted = True
            highs.cancelSolve()
    status, info = highs.getModelStatus(), highs.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    proved = status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    return Outcome(np.array(highs.getSolution().col_value) if found else None, proved, info.mip_dual_bound)


def _stop_if_found(seconds: float, event: Any) -> None:
    if event.data_out.running_time > seconds and event.data_out.mip_primal_bound < 1e20:
        event.interrupt()
