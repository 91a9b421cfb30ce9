"""Following a teacher's tariff schedule: every operation keeps its start."""

from collections.abc import Sequence

import numpy as np

from ..guiding import Advice, Decisions, MachineOrders, first_by
from ..result import Row
from .dispatch import TariffDispatch
from .instance import TariffInstance, workload


class TariffGuide:
    """A decision names no machine, but if the teacher's machines keep their orders, one is always free in time."""

    def __init__(self, instance: TariffInstance, schedule: Sequence[Row]) -> None:
        rows, bounds = (
            sorted(schedule, key=lambda row: (row["job"], row["operation"])),
            workload(instance).machine_bounds,
        )
        machine, self._start = np.array([[row["machine"], row["start"]] for row in rows], np.int64).T
        self._machine = bounds[instance.chain] + machine  # numbered across the chains
        self._orders = MachineOrders(instance.job_of, self._machine, bounds[-1], self._start)

    def __call__(self, state: TariffDispatch, decisions: Decisions) -> Advice:
        operation = state.next_operation[decisions["job"]]
        start = self._start[operation]
        is_next = self._orders.next_up(state.next_operation)[self._machine[operation]] == operation
        is_own = is_next & (decisions["start"] == start)
        if is_own.any():
            return Advice(int(np.where(is_own, start, np.inf).argmin()), True)
        lead = start - decisions["start"]
        is_as_cheap = (lead >= 0) & (lead % state.simulator.period == 0)  # whole laps sooner
        return first_by(is_own, start, ~is_as_cheap, np.abs(lead))
