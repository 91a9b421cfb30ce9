"""Placing an operation as early as it can go. The simulator, the dispatcher and the searches all do it here."""

import math

import numpy as np

from ...kernels import Index, Indices, Ints, Reals, Record, inlined, kernel, zeros
from ...kernels.arrays import fill
from .calendars import fit
from .instance import NO_WORKER
from .tables import Tables


class Timetable(Record):
    """The operations that are placed so far. Each goes after all that its machine and its worker have."""

    tables: Tables
    operations: int
    machines: int
    resources: int
    option: Indices = zeros("operations")
    machine: Indices = zeros("operations")
    setup: Reals = zeros("operations")
    start: Reals = zeros("operations")
    end: Reals = zeros("operations")
    free: Reals = zeros("resources")  # when its last operation ends
    closes: Reals = zeros("machines")  # it is open from `free` until then, at least
    family: Ints = zeros("machines")  # of its last operation, as a row of the changeovers

    _unsaved = ("tables",)  # constant


def new_timetable(tables: Tables) -> Timetable:
    operations = len(tables.job_of)
    return Timetable(tables=tables, operations=operations, machines=tables.machines, resources=tables.resources)


@kernel
def clear(timetable: Timetable) -> None:
    fill(timetable.free, 0.0)
    fill(timetable.closes, 0.0 if timetable.tables.calendars.ever_close else math.inf)
    fill(timetable.family, timetable.tables.changeover.shape[2])


@inlined
def gap(tables: Tables, earlier: Index, source: Index, target: Index) -> float:
    """The least time from an operation's end on one machine to a successor's start on another."""
    return tables.lag[earlier] + (tables.transport[source, target] if len(tables.transport) else 0.0)


@inlined
def arrival(tables: Tables, end: Reals, machine_of: Indices, operation: Index, machine: Index) -> float:
    """When all the operation's parts are at that machine, given the ends and the machines of its predecessors."""
    ready, arcs = tables.release[tables.job_of[operation]], tables.before
    for arc in range(arcs.first[operation], arcs.first[operation + 1]):
        earlier = arcs.others[arc]
        ready = max(ready, end[earlier] + gap(tables, earlier, machine_of[earlier], machine))
    return ready


@inlined
def setup_time(tables: Tables, machine: Index, family: int, operation: Index) -> float:
    """Of an operation that follows one of that family."""
    return tables.setup[operation] + tables.changeover[machine, np.uint32(family), tables.family[operation]]


@inlined
def timing(timetable: Timetable, operation: Index, option: Index, ready: float) -> tuple[float, float, float, float]:
    """The setup, start and end that the operation would have if its parts arrive then, and when the machine closes."""
    tables = timetable.tables
    machine, worker = tables.machine[option], tables.worker[option]
    if worker != NO_WORKER:
        ready = max(ready, timetable.free[np.uint32(worker)])
    setup = setup_time(tables, machine, timetable.family[machine], operation)
    free, closes = timetable.free[machine], timetable.closes[machine]
    start, end, closes = fit(tables.calendars, machine, ready, free, closes, setup, tables.time[option])
    return setup, start, end, closes


@inlined
def place(timetable: Timetable, operation: Index, option: Index) -> None:
    """Its predecessors must be placed."""
    tables = timetable.tables
    machine, worker = tables.machine[option], tables.worker[option]
    ready = arrival(tables, timetable.end, timetable.machine, operation, machine)
    setup, start, end, closes = timing(timetable, operation, option, ready)
    timetable.option[operation], timetable.machine[operation] = option, machine
    timetable.setup[operation], timetable.start[operation], timetable.end[operation] = setup, start, end
    timetable.free[machine], timetable.closes[machine] = end, closes
    timetable.family[machine] = tables.family[operation]
    if worker != NO_WORKER:
        timetable.free[np.uint32(worker)] = end
