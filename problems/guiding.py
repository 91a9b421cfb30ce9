"""What a problem provides for saying what its decisions mean, and for following a teacher's schedule."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Decisions = dict[str, np.ndarray]  # a column for each term, and a row for each candidate decision


class Advice(NamedTuple):
    """What a guide answers.

    Attributes:
        choice: The row of the decisions that it was given.
        agrees: Whether that decision rebuilds the teacher's schedule. If none does, the choice is only the nearest.
    """

    choice: int
    agrees: bool


# It is given a state, of the problem's own subclass of `Dispatch`, and at least one candidate. It remembers nothing
# between calls, so one guide serves many replays.
Guide = Callable[[Any, Decisions], Advice]


def first_by(agreeing: np.ndarray, *keys: np.ndarray) -> Advice:
    """The candidate with the lowest keys among those that agree, or else among all. Later keys break ties."""
    choice = np.lexsort((*reversed(keys), ~agreeing)).item(0)
    return Advice(choice, agreeing.item(choice))


def queues(owner: np.ndarray, owners: int, order: np.ndarray) -> np.ndarray:
    """[owner, place] Each owner's items, such as a machine's operations, as they come in `order`.

    Every row ends in at least one -1.
    """
    lengths = np.bincount(owner, minlength=owners)
    table = np.full((owners, lengths.max() + 1), -1)
    table[np.arange(table.shape[1]) < lengths[:, None]] = order[owner[order].argsort(kind="stable")]
    return table


def heads(queues: np.ndarray, is_waiting: np.ndarray) -> np.ndarray:
    """[owner] The first item that is waiting in each queue. The padding must count as waiting, and gives -1."""
    return queues[np.arange(len(queues)), is_waiting.argmax(axis=1)]


class MachineOrders:
    """The order in which a teacher's machines take their operations, which are numbered job by job.

    `job`, `machine` and `time` are by operation, and each machine takes its own in rising order of `time`.
    """

    def __init__(self, job: np.ndarray, machine: np.ndarray, machines: int, time: np.ndarray) -> None:
        self._queues = queues(machine, machines, time.argsort(kind="stable"))
        self._jobs = job[self._queues]
        self._operations = np.where(self._queues < 0, len(job), self._queues)  # the padding is never placed

    def next_up(self, next_operation: np.ndarray, passed_over: np.ndarray | None = None) -> np.ndarray:
        """[machine] Its first operation that is not placed, or -1. Both arguments are by job."""
        is_waiting = self._operations >= next_operation[self._jobs]
        if passed_over is not None:
            is_waiting &= ~passed_over[self._jobs] | (self._queues < 0)
        return heads(self._queues, is_waiting)
