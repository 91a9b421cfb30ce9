"""Following a teacher's run of the dynamic shop. The guide knows the future, as a finished schedule does."""

from collections.abc import Sequence

import numpy as np

from ..guiding import Advice, Decisions, first_by
from ..result import Row
from .dispatch import DynamicDispatch
from .floor import OVER, SEQUENCING, Floor
from .instance import Scenario

_ROUNDING = 1e-7  # by which a schedule's rows may differ from the floor's times


class DynamicGuide:
    def __init__(self, instance: Scenario, schedule: Sequence[Row]) -> None:
        rows = sorted(schedule, key=lambda row: (row["job"], row["operation"]))
        spans = np.array([[row["machine"], row["start"], row["end"]] for row in rows], np.float64)
        self._machine, self._start, self._end = spans[:, 0].astype(np.int64), spans[:, 1].copy(), spans[:, 2].copy()
        spans = np.concatenate([spans, instance.breakdowns])
        self._idle = [_idle_times(spans[spans[:, 0] == machine, 1:]) for machine in range(instance.machines)]

    def __call__(self, state: DynamicDispatch, decisions: Decisions) -> Advice:
        floor = state.floor
        if floor.decision == OVER:  # the scenario had no choice
            return Advice(0, True)
        operation, machine = floor.operation[decisions["job"]], decisions["machine"]
        start, is_own = self._start[operation], self._machine[operation] == machine
        if floor.decision == SEQUENCING:
            return first_by(is_own & (np.abs(start - floor.now) <= _ROUNDING), start, self._end[operation])
        waits = [self._waits_well(floor, *each) for each in zip(machine.tolist(), is_own, start, strict=True)]
        return first_by(np.array(waits), ~is_own)

    def _waits_well(self, floor: Floor, machine: int, is_own: bool, start: float) -> bool:
        """Whether an operation that is sent to the machine now can still start where and when the teacher starts it.

        An idle machine would take it too soon. So it may have to queue at a busy one, until a breakdown sends it on.
        """
        begins, ends = self._idle[machine]
        next_idle = max(begins[ends.searchsorted(floor.now + _ROUNDING)], floor.now)
        if is_own and floor.now - _ROUNDING <= start <= next_idle + _ROUNDING:
            return True
        tables, breakdown = floor.tables, floor.breakdown[machine] + floor.is_down[machine]
        breaks_down = tables.down_from[breakdown] if breakdown < tables.first_breakdown[machine + 1] else np.inf
        return breaks_down <= min(next_idle, start + _ROUNDING)


def _idle_times(spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The beginnings and the ends of the gaps between a machine's operations and breakdowns, given as [span, 2]."""
    starts, ends = spans[spans[:, 0].argsort()].T
    begins, ends = np.append(0.0, np.maximum.accumulate(ends)), np.append(starts, np.inf)
    is_gap = ends > begins + _ROUNDING
    return begins[is_gap], ends[is_gap]
