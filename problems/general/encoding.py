"""The genes that stand for a given schedule."""

from collections.abc import Sequence

import numpy as np

from ..result import Row
from .instance import NO_WORKER, GeneralInstance
from .simulator import GeneralSimulator
from .tables import tables


def encode(instance: GeneralInstance, shop: GeneralSimulator, schedule: Sequence[Row]) -> None:
    """Every machine and every worker keeps its order, so no operation ends later."""
    rank, start, end = read_rows(instance, schedule)
    shop.order[:], shop.rank[:] = (start + end).argsort(kind="stable"), rank


def read_rows(instance: GeneralInstance, schedule: Sequence[Row]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """[operation] The rank of its option, its start and its end, in a checked schedule."""
    data, rows = tables(instance), sorted(schedule, key=lambda row: (row["job"], row["operation"]))
    machine, start, end = np.array([[row["machine"], row["start"], row["end"]] for row in rows], np.float64).T
    worker = np.array([NO_WORKER if row.get("worker") is None else row["worker"] + data.machines for row in rows])
    owner = np.arange(len(rows)).repeat(np.diff(data.first_option))
    options = np.flatnonzero((data.machine == machine[owner]) & (data.worker == worker[owner]))
    rank = np.zeros(len(rows), np.int64)  # the checker's rounding may let through an option that just fits no shift
    rank[owner[options]] = options - data.first_option[owner[options]]
    return rank, start, end
