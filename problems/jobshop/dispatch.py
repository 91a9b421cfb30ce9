"""Building a job shop schedule: each decision puts a job's next operation at the end of a machine's queue."""

import math

import numpy as np

from ...kernels import inlined, kernel
from ...kernels.arrays import copy_into, fill, flat
from ..dispatching import ANY_ROW, EVERY_ROW, decide, nominate, restart, shortlist
from ..guiding import Decisions
from .estimates import estimate_workloads, expected_makespan, expected_penalty, find_bounds
from .forecast import expect, expect_anywhere
from .instance import JobShopInstance
from .simulator import EARLINESS_TARDINESS, MAKESPAN, MAX_WORKLOAD, TOTAL_WORKLOAD, WORKLOAD, set_factory, set_option
from .state import JobShopDispatch
from .tables import options_of

RULES = ("shortlist", "fifo", "spt", "mwkr", "mor", "edd")
SHORTLIST, FIFO, SPT, MWKR, MOR, EDD = range(len(RULES))
_HURRIED_JOBS = 128  # that are looked at when time has run out
_ROUNDING = 1e-13  # of a key: more than two ways of adding it up can differ by
_TIE_BREAK = 1e-7  # the weight of a classic rule's value beside a start time

# These were tuned by hand, on generated instances. They are part of Dispatch-v0, so a change needs a new id.
_TIME_PRICE = 4  # of a longer processing time, where the workloads weigh as much as all else
_TIME_DAMPING, _LOAD_DAMPING = 0.01, 0.1  # they keep the prices finite where the other objectives have no weight
_DUE_EMPHASIS = 3  # how much more a job's slack counts where only the due windows matter
_FURTHEST_DUE = 2  # horizons; a window that opens later is no less urgent


@restart.implement
def restart_state(state: JobShopDispatch) -> None:
    _unplace_jobs(state)
    _empty_machines(state)
    _set_prices(state)
    state.simulator.hold[0] = _best_hold(state)
    state.hold = state.simulator.hold[0] * state.simulator.tables.hold_unit


@kernel
def _unplace_jobs(state: JobShopDispatch) -> None:
    tables = state.simulator.tables
    state.placed, state.first_open, state.least_left = 0, 0, 0.0
    copy_into(state.next_operation, tables.first_operation[:-1])
    copy_into(state.ready, tables.release)
    fill(state.factory, -1)
    fill(flat(state.floor), -math.inf)
    for job in range(len(state.ready)):
        state.work_left[job] = math.inf
        for work in tables.work_left[tables.first_operation[job]]:
            state.work_left[job] = min(state.work_left[job], work)
    for time in tables.least_time:
        state.least_left += time


@kernel
def _empty_machines(state: JobShopDispatch) -> None:
    copy_into(state.backlog, state.forecast.backlog)
    copy_into(state.queue, state.forecast.queue)
    for values in (state.free, state.load, state.factory_work):
        fill(values, 0.0)


@kernel
def _set_prices(state: JobShopDispatch) -> None:
    """What the weights make a longer time and a busier machine cost, in units of a later start."""
    weights = state.weights
    in_time, in_work = weights[MAKESPAN] + weights[EARLINESS_TARDINESS], weights[WORKLOAD] + weights[TOTAL_WORKLOAD]
    state.time_price = _TIME_PRICE * in_work / (in_time + weights[MAX_WORKLOAD] + _TIME_DAMPING)
    state.load_price = weights[MAX_WORKLOAD] / (in_time + _LOAD_DAMPING)
    state.due_share = weights[EARLINESS_TARDINESS] / (in_time + 1e-9)


@kernel
def _best_hold(state: JobShopDispatch) -> int:
    """Hold work back for as long as the jobs that are still early outweigh the makespan."""
    shop, tables = state.simulator, state.simulator.tables
    price = state.weights[MAKESPAN] / shop.scales[MAKESPAN]
    gain = state.weights[EARLINESS_TARDINESS] / shop.scales[EARLINESS_TARDINESS]
    low, high = 0, tables.holds - 1
    while low < high:
        middle, early = (low + high) // 2, 0.0
        for job in range(len(state.ready)):
            early += tables.earliness_weight[job] * (tables.due[job, 0] > middle * tables.hold_unit)
        low, high = (middle + 1, high) if gain * early > price else (low, middle)
    return low


@inlined
def _urgency(state: JobShopDispatch, job: int, operation: int) -> float:
    """What the rule adds to a start time. A classic rule only breaks ties; lower goes first."""
    tables = state.simulator.tables
    if state.rule == SHORTLIST:
        slack = min(tables.due[job, 0], _FURTHEST_DUE * state.horizon) * state.due_share - state.work_left[job]
        return slack * tables.mean_time / (state.horizon + tables.mean_time) * (1 + _DUE_EMPHASIS * state.due_share)
    if state.rule == FIFO:
        value = state.ready[job]
    elif state.rule == SPT:
        value = tables.least_time[operation]
    elif state.rule == MWKR:
        value = -state.work_left[job]
    elif state.rule == MOR:
        value = (operation - tables.first_operation[job + 1]) * tables.mean_time
    else:
        value = min(tables.due[job, 1], 1e10) / 1000
    return _TIE_BREAK * value


@shortlist.implement
def shortlist_decisions(state: JobShopDispatch) -> None:
    tables = state.simulator.tables
    lightest = now = math.inf
    for work in state.factory_work:
        lightest = min(lightest, work)
    state.progress = state.placed / len(tables.job_of)
    if state.need != EVERY_ROW:
        _nominate_best(state, lightest)
        return
    find_bounds(state)
    for job in range(len(state.ready)):
        if state.next_operation[job] == tables.first_operation[job + 1]:
            state.job_end[job] = state.ready[job]
        else:
            now = min(now, _list_machines(state, job, lightest))
    estimate_workloads(state)
    state.estimates[EARLINESS_TARDINESS] = expected_penalty(state)
    state.estimates[MAKESPAN] = max(expected_makespan(state, now), state.hold)


@inlined
def _list_machines(state: JobShopDispatch, job: int, lightest: float) -> float:
    """Nominate the job's next operation on each of its machines, and set `job_end`. Returns its soonest start.

    `lightest` is the least work that any factory has taken.
    """
    tables, operation, ready = state.simulator.tables, state.next_operation[job], state.ready[job]
    urgency, soonest, job_end = _urgency(state, job, operation), math.inf, math.inf
    for rank in range(1 if state.factory[job] >= 0 else tables.home_count[job]):
        factory, lead = _factory(state, job, rank, lightest)
        fastest, stop, tail, lost = _options(state, job, factory)
        for option in range(fastest, stop):
            start = max(ready, state.free[np.uint32(tables.machine[np.uint32(option)])])
            soonest, job_end = min(soonest, start), min(job_end, start + tables.time[np.uint32(option)] + tail)
            nominate(state, _key(state, urgency + lost + lead, start, np.uint32(option)), operation, option, 0)
    state.job_end[job] = job_end
    return soonest


@inlined
def _factory(state: JobShopDispatch, job: int, rank: int, lightest: float) -> tuple[np.uint32, float]:
    """The job's factory or, until it has one, that of this rank and how much more work it has than the lightest."""
    if state.factory[job] >= 0:
        return np.uint32(state.factory[job]), 0.0
    factory = np.uint32(state.simulator.tables.homes[job, rank])
    return factory, state.factory_work[factory] - lightest


@inlined
def _options(state: JobShopDispatch, job: int, factory: np.uint32) -> tuple[int, int, float, float]:
    """Of the job's next operation there: their span, the least time after it, and the price of the time lost."""
    tables, operation = state.simulator.tables, np.uint32(state.next_operation[job])
    fastest, stop = options_of(tables, operation, factory)
    work, time = tables.work_left[operation, factory], tables.time[np.uint32(fastest)]
    return fastest, stop, work - time, (1 + state.time_price) * (work - state.work_left[job] - time)


@inlined
def _key(state: JobShopDispatch, base: float, start: float, option: np.uint32) -> float:
    """A pair ranks by its start plus the time that it loses, so each operation's best machine finishes it first."""
    tables = state.simulator.tables
    machine = np.uint32(tables.machine[option])
    key = base + start + (1 + state.time_price) * tables.time[option]
    return key + state.load_price * (state.load[machine] + state.backlog[machine])


@kernel
def _nominate_best(state: JobShopDispatch, lightest: float) -> None:
    """Find row 0 without looking at most jobs' machines.

    A job's `floor` in a factory is its least key there at the last look, without the terms that can fall. Machines only
    become free later, so it stays a bound until the job moves on. It is a poor bound where the machines' loads have a
    high price.
    """
    tables, least_load = state.simulator.tables, 0.0
    while state.next_operation[state.first_open] == tables.first_operation[state.first_open + 1]:
        state.first_open += 1
    jobs = min(state.first_open + _HURRIED_JOBS, len(state.ready)) if state.need == ANY_ROW else len(state.ready)
    if state.rule == SHORTLIST and state.need != ANY_ROW:
        find_bounds(state)
    if state.load_price:
        least_load = math.inf
        for machine in range(len(state.free)):
            least_load = min(least_load, state.load_price * (state.load[machine] + state.backlog[machine]))
    best, best_operation, best_option, limit = math.inf, 0, 0, math.inf
    for job in range(state.first_open, jobs):
        operation = state.next_operation[job]
        if operation == tables.first_operation[job + 1]:
            continue
        urgency = _urgency(state, job, operation)
        for rank in range(1 if state.factory[job] >= 0 else tables.home_count[job]):
            factory, lead = _factory(state, job, rank, lightest)
            if state.floor[job, factory] + urgency + lead > limit:
                continue
            (fastest, stop, _, lost), floor = _options(state, job, factory), math.inf
            for option in range(fastest, stop):
                start = max(state.ready[job], state.free[np.uint32(tables.machine[np.uint32(option)])])
                floor = min(floor, lost + start + (1 + state.time_price) * tables.time[np.uint32(option)])
                key = _key(state, urgency + lost + lead, start, np.uint32(option))
                if key < best:
                    best, best_operation, best_option = key, operation, option
            state.floor[job, factory] = floor
            limit = best - least_load + _ROUNDING * (abs(best) + tables.horizon)
    nominate(state, best, best_operation, best_option, 0)


@decide.implement
def take_decision(state: JobShopDispatch, row: int) -> bool:
    shop, tables = state.simulator, state.simulator.tables
    operation, option = state.picks[row, 0], state.picks[row, 1]
    job, factory = tables.job_of[operation], tables.factory_of_machine[tables.machine[option]]
    _update_forecast(state, job, operation, factory)
    if state.factory[job] < 0:
        state.factory[job] = factory
        set_factory(shop, job, factory)
        state.factory_work[factory] += tables.work_left[operation, factory] / state.factory_size[factory]
    _append(state, job, operation, option)
    return state.placed == len(shop.order)


@inlined
def _update_forecast(state: JobShopDispatch, job: int, operation: int, factory: int) -> None:
    """The machines no longer expect the operation, and the job's next one joins their queues."""
    stop = state.simulator.tables.first_operation[job + 1]
    if state.factory[job] < 0:
        expect_anywhere(state.forecast, state.backlog, state.queue, job, -1.0)
        expect(state.forecast, state.backlog, operation, stop, factory, 1.0)
    else:
        expect(state.forecast, state.queue, operation, operation + 1, factory, -1.0)
    expect(state.forecast, state.backlog, operation, operation + 1, factory, -1.0)
    expect(state.forecast, state.queue, operation + 1, min(operation + 2, stop), factory, 1.0)


@inlined
def _append(state: JobShopDispatch, job: int, operation: int, option: int) -> None:
    shop, tables = state.simulator, state.simulator.tables
    machine, time = tables.machine[option], tables.time[option]
    is_last = operation + 1 == tables.first_operation[job + 1]
    set_option(shop, operation, option)
    shop.order[state.placed] = operation
    state.free[machine] = max(state.ready[job], state.free[machine]) + time
    state.load[machine] += time
    state.ready[job] = state.free[machine] + tables.transfer[operation]
    state.next_operation[job], state.floor[job, state.factory[job]] = operation + 1, -math.inf
    state.work_left[job] = 0.0 if is_last else tables.work_left[operation + 1, state.factory[job]]
    state.least_left -= tables.least_time[operation]
    state.placed += 1


def decisions(instance: JobShopInstance, state: JobShopDispatch) -> Decisions:
    tables, picks = state.simulator.tables, state.picks[: state.count]
    job = tables.job_of[picks[:, 0]]
    return {
        "job": job,
        "operation": picks[:, 0] - instance.first_operation[job],
        "machine": tables.machine[picks[:, 1]],
    }
