"""Good plans for long horizons, from solving the program a few periods at a time.

HiGHS bounds the cost of a large instance closely, but seldom finds a good plan for the whole of it.
"""

from collections.abc import Iterator

import numpy as np

from ...exact.highs import Outcome, Solver
from .program import PlanningProgram
from .run import PlanningRun

_MARGIN = 2  # periods on each side of a window whose flows may change
_GAP = 3e-3  # of the whole cost: what all the windows together may leave unproved
# The shares of the time that is left which one solve may take. They were tuned by hand, on generated instances.
_RELAXING, _IMPROVING, _ROUNDING = 0.08, 0.06, 0.05
_OVERRUN = 1.2  # rolling is given up if, at its pace so far, it needs this many times what is left


class Windows:
    def __init__(self, run: PlanningRun, program: PlanningProgram) -> None:
        self.run, self.program, self.periods = run, program, program.cells[0]
        self._solver = Solver(program.program, program.costs)
        self.period = np.full(program.program.size, -1)  # -1 for what follows from lots and flows
        lots = (program.batches, program.chosen, program.oversize)
        for block in (*lots, program.shipped, program.substituted, program.delivered):
            self.period[block.reshape(self.periods, -1)] = np.arange(self.periods)[:, None]
        self.is_lot, self.is_count = np.zeros((2, program.program.size), np.bool_)
        self.is_lot[np.concatenate(lots, axis=None)] = self.is_count[program.counts] = True

    def relaxation(self) -> Outcome:
        """Only the choice of the periods that count towards fulfilment is whole. Its bound holds for every plan."""
        program, nothing = self.program, np.zeros_like(self.is_lot)
        # The slack in a fulfilment rate is usually best spent on giving up the last periods.
        given_up = np.floor(self.periods * (1 - program.model.min_fulfilment) + 1e-9)
        counted = (np.arange(self.periods, 0, -1)[:, None] > given_up) | (program.model.orders.T == 0)
        start = (program.counts.ravel(), counted.ravel().astype(np.float64))
        return self._solve(self.is_count, nothing, np.zeros(len(nothing)), _RELAXING, start, _GAP / 3)

    def roll(self, values: np.ndarray) -> Outcome | None:
        """Relax and fix: make one period after another whole. None at a dead end, or if time would run out."""
        clock, period = self.run.clock, self.period
        steps, at_start = self.periods - 1, clock.seconds_left
        for step in range(steps):
            if step > 2 and (at_start - clock.seconds_left) / step * (steps - step) > _OVERRUN * clock.seconds_left:
                return None
            last = step + (step == steps - 1)  # the final period alone has no room to mend anything
            fixed = self.is_count | self.is_lot & (period < step) | self._outside(step - _MARGIN, step + _MARGIN)
            outcome = self._solve(self.is_lot & (period <= last), fixed, values, 1 / (steps - step + steps / 3))
            if outcome.values is None or clock.interrupted:
                return None
            values = outcome.values
        return self._with_whole_flows(values, self.is_count)

    def improvements(self, start: tuple[np.ndarray, np.ndarray], until: float) -> Iterator[Outcome]:
        """Fix and optimise: plan two periods of a plan again, while that pays and the share `until` is not spent."""
        clock, period, costs = self.run.clock, self.period, self.program.costs
        values = np.zeros(len(period))
        values[start[0]] = start[1]
        reserve = (1 - until) * (clock.budget.seconds or 0)
        while True:
            before = costs @ values
            for first in self.run.generator.permutation(self.periods - 1):
                if clock.seconds_left <= reserve or clock.interrupted:
                    return
                fixed = self.is_lot & self._outside(first, first + 1) | self._outside(first - 1, first + _MARGIN)
                outcome = self._solve(
                    self.is_lot | self.is_count, fixed, values, _IMPROVING, (start[0], values[start[0]].round())
                )
                if outcome.values is not None and costs @ outcome.values < costs @ values - 1e-6:
                    outcome = self._with_whole_flows(outcome.values, fixed)
                if outcome.values is not None and costs @ outcome.values < costs @ values - 1e-6:
                    values = outcome.values
                    yield outcome
            if costs @ values > before * (1 - _GAP / 3) - 1e-6:
                return

    def _with_whole_flows(self, values: np.ndarray, fixed: np.ndarray) -> Outcome:
        """Windows leave flows fractional, which is far quicker. Lots change their sizes here only if they must."""
        whole, is_choice = self.is_count | (self.period >= 0), np.zeros_like(fixed)
        is_choice[self.program.chosen] = True
        outcome = self._solve(whole, fixed | self.is_lot, values, _ROUNDING)
        return outcome if outcome.values is not None else self._solve(whole, fixed | is_choice, values, _ROUNDING)

    def _outside(self, first: int, last: int) -> np.ndarray:
        return (self.period >= 0) & ((self.period < first) | (self.period > last))

    def _solve(
        self,
        whole: np.ndarray,
        fixed: np.ndarray,
        values: np.ndarray,
        share: float,
        start: tuple[np.ndarray, np.ndarray] | None = None,
        gap: float | None = None,
    ) -> Outcome:
        self._solver.reset()
        highs, columns = self._solver.highs, np.flatnonzero(fixed)
        highs.changeColsIntegrality(len(whole), np.arange(len(whole)), (whole & ~fixed).astype(np.uint8))
        held = np.where(whole | self.is_count, values.round(), values)[columns]
        highs.changeColsBounds(len(columns), columns, held, held)
        highs.setOptionValue("mip_rel_gap", gap or _GAP / self.periods)
        return self._solver.solve(self.run, share, start, until_found=True)
