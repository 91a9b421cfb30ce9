"""Building a general shop's schedule: each decision puts a ready operation at the end of its resources' queues."""

import math

import numpy as np

from ...kernels import Index, inlined, kernel
from ...kernels.arrays import copy_into, fill, sort_by, total
from ..dispatching import EVERY_ROW, decide, nominate, restart, shortlist
from ..guiding import Decisions
from .estimates import estimate
from .forecast import duration, expect
from .instance import NO_WORKER, GeneralInstance
from .offers import in_view, make_ready, update_offers, withdraw
from .placement import clear, place
from .rules import SHORTLIST, classic_key, opening_key, set_prices, shortlist_key, urgency
from .simulator import set_option, working_energy
from .state import GeneralDispatch
from .tables import arcs_of, options_of

# In mean times. It is added to the keys of an operation's other workers on one machine, which would otherwise crowd the
# shortlist. It is part of Dispatch-v0, so a change needs a new id.
_OTHER_WORKER = 1.5


@restart.implement
def restart_state(state: GeneralDispatch) -> None:
    tables, forecast = state.simulator.tables, state.forecast
    clear(state.simulator.now)
    set_prices(state)
    state.placed, state.first_ready = 0, state.operations
    state.expected_setup, state.expected_energy = total(forecast.setup), total(forecast.least_energy)
    fill(state.step, -1)
    fill(state.changed, 0)
    fill(state.queue, 0.0)
    copy_into(state.backlog, forecast.backlog)
    copy_into(state.work_left, forecast.job_work)
    fill(state.job_end, 0.0)
    for job in range(state.jobs):
        state.steps_left[job] = tables.first_operation[job + 1] - tables.first_operation[job]
    _open(state)


@kernel
def _open(state: GeneralDispatch) -> None:
    """Make the operations without predecessors ready, with the most urgent first."""
    shop, count = state.simulator, 0
    for operation in range(state.operations):
        state.needs[operation] = shop.tables.needs[operation] - 1
        if state.needs[operation] == 0:
            shop.sequence[count], state.soonest_end[operation] = operation, opening_key(state, operation)
            count += 1
    sort_by(shop.sequence[:count], state.soonest_end, shop.spare)
    for rank in range(count - 1, -1, -1):
        make_ready(state, shop.sequence[rank])


@shortlist.implement
def shortlist_decisions(state: GeneralDispatch) -> None:
    state.progress = state.placed / state.operations
    least, first, first_option = math.inf, 0, 0
    for entry in in_view(state):
        operation = np.uint32(entry)
        option = update_offers(state, operation)
        if state.rule == SHORTLIST:
            key, option = _rank_options(state, operation)
        else:
            key = classic_key(state, operation, np.uint32(option))
            if state.need == EVERY_ROW:
                _nominate_by_end(state, operation, key)
        if key < least:
            least, first, first_option = key, entry, option
    if state.need == EVERY_ROW:
        estimate(state)
    else:
        nominate(state, least, first, first_option, 0)


@inlined
def _rank_options(state: GeneralDispatch, operation: Index) -> tuple[float, int]:
    """The least key and its option. If every row is needed, all the options are nominated."""
    tables, base, least, best = state.simulator.tables, urgency(state, operation), math.inf, 0
    first, stop = options_of(tables, operation)
    while first < stop:  # machine by machine
        last, lowest, chosen = first, math.inf, first
        while last < stop and tables.machine[np.uint32(last)] == tables.machine[np.uint32(first)]:
            key = base + shortlist_key(state, operation, np.uint32(last))
            lowest, chosen = (key, last) if key < lowest else (lowest, chosen)
            last += 1
        if state.need == EVERY_ROW:
            nominate(state, lowest, int(operation), chosen, 0)
            for other in range(first, last):
                if other != chosen:
                    key = base + shortlist_key(state, operation, np.uint32(other))
                    nominate(state, key + _OTHER_WORKER * tables.mean_time, int(operation), other, 0)
        least, best = (lowest, chosen) if lowest < least else (least, best)
        first = last
    return least, best


@kernel
def _nominate_by_end(state: GeneralDispatch, operation: Index, key: float) -> None:
    tables = state.simulator.tables
    for option in range(tables.first_option[operation], tables.first_option[operation + 1]):
        later = state.end[option] - state.soonest_end[operation]
        nominate(state, key + later + (tables.mean_time if later else 0.0), int(operation), option, 0)


@decide.implement
def take_decision(state: GeneralDispatch, row: int) -> bool:
    shop, tables = state.simulator, state.simulator.tables
    operation, option = np.uint32(state.picks[row, 0]), np.uint32(state.picks[row, 1])
    place(shop.now, operation, option)
    set_option(shop, operation, option)
    shop.order[state.placed], state.step[operation] = operation, state.placed
    state.placed += 1
    state.changed[tables.machine[option]] = state.placed
    if tables.worker[option] != NO_WORKER:
        state.changed[tables.worker[option]] = state.placed
    _account_for(state, operation, option)
    withdraw(state, operation)
    for later in arcs_of(tables.after, operation):
        state.needs[later] -= 1
        if state.needs[later] == 0:
            make_ready(state, later)
    return state.placed == state.operations


@inlined
def _account_for(state: GeneralDispatch, operation: Index, option: Index) -> None:
    """What the operation really takes replaces its forecast."""
    tables, timetable, forecast = state.simulator.tables, state.simulator.now, state.forecast
    job = tables.job_of[operation]
    expect(forecast, state.backlog, operation, -1.0)
    state.steps_left[job] -= 1
    state.work_left[job] -= duration(forecast, operation)
    state.job_end[job] = max(state.job_end[job], timetable.end[operation] + forecast.job_tail[operation])
    state.expected_setup += timetable.setup[operation] - forecast.setup[operation]
    state.expected_energy += working_energy(tables, option) - forecast.least_energy[operation]


def decisions(instance: GeneralInstance, state: GeneralDispatch) -> Decisions:
    operation, option, _ = state.picks[: state.count].T
    tables = state.simulator.tables
    job, worker = tables.job_of[operation].astype(np.int64), tables.worker[option]
    return {
        "job": job,
        "operation": operation - tables.first_operation[job],
        "machine": tables.machine[option].astype(np.int64),
        "worker": np.where(worker == NO_WORKER, NO_WORKER, worker - tables.machines),
    }
