"""Following a teacher's schedule: every operation keeps its option, and every machine and worker its order."""

from collections.abc import Sequence

import numpy as np

from ..guiding import Advice, Decisions, first_by, heads, queues
from ..result import Row
from .encoding import read_rows
from .instance import NO_WORKER, GeneralInstance
from .state import GeneralDispatch
from .tables import tables


class GeneralGuide:
    def __init__(self, instance: GeneralInstance, schedule: Sequence[Row]) -> None:
        data = tables(instance)
        rank, self._start, end = read_rows(instance, schedule)
        option, order = data.first_option[:-1] + rank, (self._start + end).argsort(kind="stable")
        self._machine, worker = data.machine[option].astype(np.int64), data.worker[option]
        self._worker = np.where(worker == NO_WORKER, NO_WORKER, worker - instance.machines)
        self._machines = queues(self._machine, instance.machines, order)
        self._workers = queues(self._worker + 1, instance.workers + 1, order)  # row 0 has those that need none

    def __call__(self, state: GeneralDispatch, decisions: Decisions) -> Advice:
        """If no candidate agrees, it takes the one that the teacher starts first, if it can on the same machine."""
        operation = state.simulator.tables.first_operation[decisions["job"]] + decisions["operation"]
        machine, worker = decisions["machine"], decisions["worker"]
        is_waiting = np.append(state.step < 0, True)  # the last is for the queues' padding
        on_machine, with_worker = machine == self._machine[operation], worker == self._worker[operation]
        is_next = heads(self._machines, is_waiting[self._machines])[machine] == operation
        is_called = (worker == NO_WORKER) | (heads(self._workers, is_waiting[self._workers])[worker + 1] == operation)
        agrees = on_machine & with_worker & is_next & is_called
        return first_by(agrees, ~(on_machine & is_next), self._start[operation], ~on_machine, ~with_worker)
