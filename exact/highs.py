"""Solving a program with HiGHS, and reading from its answer only what the answer proves."""

import math
from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np

from ..metaheuristics.run import Run
from .precision import CostScale
from .program import Arrays
from .threads import run_stoppably, usable_cores

NODE_LIMIT = 1000  # for each solve, when the budget has no seconds
_MOST_THREADS = 4

_Status = highspy.HighsModelStatus
_KINDS = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
_STOPPED_EARLY = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)  # the second is the node limit


class Outcome(NamedTuple):
    values: np.ndarray | None  # of the best solution found
    finished: bool  # whether the search ran to its end
    bound: float  # no solution costs less: inf if there is none, and -inf if nothing is known


class Solver:
    """A quiet HiGHS that holds a program. Its bounds and costs can be changed, and it can be run again."""

    def __init__(self, program: Arrays, costs: np.ndarray, relaxed: bool = False) -> None:
        self.highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0.0)
        # The simplex method uses one thread, however many there are.
        highs.setOptionValue("threads", 1 if relaxed else usable_cores(_MOST_THREADS))
        highs.HandleUserInterrupt = True
        highs.passModel(_as_highs_model(program, relaxed))
        self.set_costs(costs)

    def set_costs(self, costs: np.ndarray) -> None:
        self.scale = CostScale(costs)
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs * self.scale.factor)

    def solve(
        self,
        run: Run,
        share: float = 1.0,
        start: tuple[np.ndarray, np.ndarray] | None = None,
        until_found: bool = False,
    ) -> Outcome:
        """Branch and cut, within that share of the time that is left.

        `start` is some variables and their values in a known solution. With `until_found`, a search that has no
        solution when its share is spent goes on until it has one.
        """
        highs = self.highs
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
        status = self._run(run)
        has_bound = status == _Status.kOptimal or status in _STOPPED_EARLY
        return self._outcome(status, highs.getInfo().mip_dual_bound if has_bound else -math.inf)

    def solve_linear(self, run: Run) -> Outcome:
        """For a relaxed program, within the time that is left."""
        highs = self.highs
        # The simplex method's clock runs on from one solve to the next.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(run.clock.seconds_left, 0.0))
        status = self._run(run)
        return self._outcome(status, highs.getObjectiveValue() if status == _Status.kOptimal else -math.inf)

    def reduced_costs(self) -> np.ndarray:
        """[variable] After `solve_linear`."""
        return np.array(self.highs.getSolution().col_dual) / self.scale.factor

    def _run(self, run: Run) -> highspy.HighsModelStatus:
        """Ctrl-C ends it early, and marks the run as interrupted."""

        def work() -> None:
            try:
                self.highs.run()
            finally:  # on Windows, a thread that ends with HiGHS's scheduler still alive can hang
                highspy.Highs.resetGlobalScheduler(False)

        try:
            run_stoppably(work, self.highs.cancelSolve)
        except KeyboardInterrupt:
            run.clock.interrupted = True
        return self.highs.getModelStatus()

    def _outcome(self, status: highspy.HighsModelStatus, scaled_bound: float) -> Outcome:
        if status == _Status.kInfeasible:
            return Outcome(None, True, math.inf)
        found = self.highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(self.highs.getSolution().col_value) if found else None
        bound = self.scale.safe_bound(scaled_bound, values) if math.isfinite(scaled_bound) else -math.inf
        return Outcome(values, status == _Status.kOptimal, bound)


def _as_highs_model(program: Arrays, relaxed: bool) -> highspy.HighsLp:
    matrix, model = program.matrix, highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, (model.col_lower_, model.col_upper_) = np.zeros(matrix.shape[1]), program.bounds
    model.row_lower_, model.row_upper_ = program.limits
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    if not relaxed:
        model.integrality_ = [_KINDS[each] for each in program.whole.tolist()]
    return model


def _stop_if_found(seconds: float, event: Any) -> None:
    if event.data_out.running_time > seconds and event.data_out.mip_primal_bound < 1e20:
        event.interrupt()
