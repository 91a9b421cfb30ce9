"""Following a teacher's job shop schedule: every operation keeps its machine, and every machine its order."""

from collections.abc import Sequence

import numpy as np

from ..guiding import Advice, Decisions, MachineOrders, first_by
from ..result import Row
from .instance import JobShopInstance
from .state import JobShopDispatch
from .tables import Tables

_ROUNDING = 1e-7  # by which a schedule's rows may differ from the simulator's times


class JobShopGuide:
    def __init__(self, instance: JobShopInstance, schedule: Sequence[Row]) -> None:
        rows = sorted(schedule, key=lambda row: (row["job"], row["operation"]))
        job, machine = np.array([[row["job"], row["machine"]] for row in rows], np.int64).T
        start, self._end = np.array([[row["start"], row["end"]] for row in rows], np.float64).T
        self._start = np.append(start, np.inf)  # the last is for -1, which is no operation
        # By their middles, so that an operation that takes no time comes before what starts with it.
        self._orders = MachineOrders(job, machine, instance.machines, start + self._end)
        self._factory = instance.factory_of_machine[machine[instance.first_operation[:-1]]]  # [job]

    def __call__(self, state: JobShopDispatch, decisions: Decisions) -> Advice:
        tables, job, machine = state.simulator.tables, decisions["job"], decisions["machine"]
        operation, strays = state.next_operation[job], self._strays(state)
        next_up = self._orders.next_up(state.next_operation, strays)[machine]
        is_due = next_up == operation
        if strays is not None:
            is_due |= strays[job]
        choice = int(np.where(is_due, self._start[operation], np.inf).argmin())
        if next_up[choice] == operation[choice]:
            return Advice(choice, True)

        end = np.maximum(state.ready[job], state.free[machine]) + _times(tables, operation, machine)
        if is_due[choice]:  # a stray's turn has come, and it takes the machine that ends it first
            return Advice(int(np.where(job == job[choice], end, np.inf).argmin()), False)
        is_away = tables.factory_of_machine[machine] != self._factory[job]
        delay = end - np.minimum(self._end[operation], self._start[next_up])
        is_harmless = (delay <= _ROUNDING) & ~is_away
        return first_by(is_harmless, is_away, np.where(is_harmless, end, delay))

    def _strays(self, state: JobShopDispatch) -> np.ndarray | None:
        """[job] Whether it went to another factory than the teacher's, so that no machine there waits for it."""
        if state.factories == 1:
            return None
        strays = (state.factory != self._factory) & (state.factory >= 0)
        return strays if strays.any() else None


def _times(tables: Tables, operation: np.ndarray, machine: np.ndarray) -> np.ndarray:
    """Of each operation on its machine, which must be one of its options."""
    place = operation * tables.factories + tables.factory_of_machine[machine]
    first, stop = tables.first_option[place], tables.first_option[place + 1]
    options = np.minimum(first[:, None] + np.arange((stop - first).max()), stop[:, None] - 1)
    return tables.time[first + (tables.machine[options] == machine[:, None]).argmax(axis=1)]
