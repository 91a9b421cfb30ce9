"""The operations that can be placed next, and the times that each of their options offers."""

import math

import numpy as np

from ...kernels import Genes, Index, inlined, kernel
from ..dispatching import ANY_ROW
from .forecast import expect
from .instance import NO_WORKER
from .placement import arrival, timing
from .state import GeneralDispatch

# A step looks at no more ready operations than these, so that its time does not grow with the shop. The first is part
# of Dispatch-v0, so a change needs a new id.
WINDOW = 400
_HURRIED = 16  # when time has run out


@kernel
def make_ready(state: GeneralDispatch, operation: Index) -> None:
    tables, timetable = state.simulator.tables, state.simulator.now
    state.first_ready -= 1
    state.ready[state.first_ready], state.slot[operation] = operation, state.first_ready
    expect(state.forecast, state.queue, operation, 1.0)
    for option in range(tables.first_option[operation], tables.first_option[operation + 1]):
        state.arrival[option] = arrival(tables, timetable.end, timetable.machine, operation, tables.machine[option])
        state.offered[option] = -1


@inlined
def withdraw(state: GeneralDispatch, operation: Index) -> None:
    """The first ready operation takes its slot."""
    first, slot = state.ready[state.first_ready], state.slot[operation]
    state.ready[slot], state.slot[first] = first, slot
    state.first_ready += 1
    expect(state.forecast, state.queue, operation, -1.0)


@inlined
def in_view(state: GeneralDispatch) -> Genes:
    return state.ready[state.first_ready : state.first_ready + (_HURRIED if state.need == ANY_ROW else WINDOW)]


@inlined
def update_offers(state: GeneralDispatch, operation: Index) -> int:
    """Returns the option that ends first. An offer stands until its machine or its worker gets another operation."""
    tables, best, least = state.simulator.tables, 0, math.inf
    for option in range(tables.first_option[operation], tables.first_option[operation + 1]):
        changed, worker = state.changed[tables.machine[option]], tables.worker[option]
        if worker != NO_WORKER:
            changed = max(changed, state.changed[np.uint32(worker)])
        if state.offered[option] < changed:
            setup, start, end, closes = timing(state.simulator.now, operation, option, state.arrival[option])
            state.setup[option], state.start[option], state.end[option] = setup, start, end
            state.closes[option], state.offered[option] = closes, state.placed
        if state.end[option] < least:
            best, least = option, state.end[option]
    state.soonest_end[operation] = least
    return best


@inlined
def available(state: GeneralDispatch, option: Index) -> float:
    """When the option's parts, machine and worker are all there. Its setup may be still to come."""
    tables, free = state.simulator.tables, state.simulator.now.free
    worker = tables.worker[option]
    return max(state.arrival[option], free[tables.machine[option]], 0.0 if worker == NO_WORKER else free[worker])
