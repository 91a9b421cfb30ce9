"""Building a job shop schedule: each decision puts a job's next operation at the end of a machine's queue."""

import math

from ..dispatching import decide, nominate, restart, shortlist
from ..jit import inlined, kernel
from ..jit.arrays import copy_into, fill
from .estimates import estimate_workloads, expected_makespan, expected_penalty, find_bounds
from .forecast import expect, expect_anywhere
from .plan import Plan
from .simulator import (
    EARLINESS_TARDINESS,
    MAKESPAN,
    MAX_WORKLOAD,
    TOTAL_WORKLOAD,
    WORKLOAD,
    set_factory,
    set_option,
)
from .tables import options_of

RULES = ("shortlist", "fifo", "spt", "mwkr", "mor", "edd")
SHORTLIST, FIFO, SPT, MWKR, MOR, EDD = range(len(RULES))
_TIE_BREAK = 1e-7  # the weight of a classic rule's value beside a start time

# These were tuned by hand, on generated instances. They are part of Dispatch-v0, so a change needs a new id.
_TIME_PRICE = 4  # of a longer processing time, where the workloads weigh as much as all else
_TIME_DAMPING, _LOAD_DAMPING = 0.01, 0.1  # they keep the prices finite where the other objectives have no weight
_DUE_EMPHASIS = 3  # how much more a job's slack counts where only the due windows matter
_FURTHEST_DUE = 2  # horizons; a window that opens later is no less urgent


@restart.implement
def restart_plan(plan: Plan) -> None:
    _unplace_jobs(plan)
    _empty_machines(plan)
    _set_prices(plan)
    plan.simulator.hold[0] = _best_hold(plan)
    plan.hold = plan.simulator.hold[0] * plan.simulator.tables.hold_unit


@kernel
def _unplace_jobs(plan: Plan) -> None:
    tables = plan.simulator.tables
    plan.placed, plan.least_left = 0, 0.0
    copy_into(plan.next_operation, tables.first_operation[:-1])
    copy_into(plan.ready, tables.release)
    fill(plan.factory, -1)
    for job in range(len(plan.ready)):
        plan.work_left[job] = math.inf
        for work in tables.work_left[tables.first_operation[job]]:
            plan.work_left[job] = min(plan.work_left[job], work)
    for time in tables.least_time:
        plan.least_left += time


@kernel
def _empty_machines(plan: Plan) -> None:
    copy_into(plan.backlog, plan.forecast.backlog)
    copy_into(plan.queue, plan.forecast.queue)
    for values in (plan.free, plan.load, plan.factory_work):
        fill(values, 0.0)


@kernel
def _set_prices(plan: Plan) -> None:
    """What the weights make a longer time and a busier machine cost, in units of a later start."""
    weights = plan.weights
    in_time, in_work = weights[MAKESPAN] + weights[EARLINESS_TARDINESS], weights[WORKLOAD] + weights[TOTAL_WORKLOAD]
    plan.time_price = _TIME_PRICE * in_work / (in_time + weights[MAX_WORKLOAD] + _TIME_DAMPING)
    plan.load_price = weights[MAX_WORKLOAD] / (in_time + _LOAD_DAMPING)
    plan.due_share = weights[EARLINESS_TARDINESS] / (in_time + 1e-9)


@kernel
def _best_hold(plan: Plan) -> int:
    """Hold work back for as long as the jobs that are still early outweigh the makespan."""
    shop, tables = plan.simulator, plan.simulator.tables
    price = plan.weights[MAKESPAN] / shop.scales[MAKESPAN]
    gain = plan.weights[EARLINESS_TARDINESS] / shop.scales[EARLINESS_TARDINESS]
    low, high = 0, tables.holds - 1
    while low < high:
        middle, early = (low + high) // 2, 0.0
        for job in range(len(plan.ready)):
            early += tables.earliness_weight[job] * (tables.due[job, 0] > middle * tables.hold_unit)
        low, high = (middle + 1, high) if gain * early > price else (low, middle)
    return low


@inlined
def _urgency(plan: Plan, job: int, operation: int) -> float:
    """What the rule adds to a start time. A classic rule only breaks ties; lower goes first."""
    tables = plan.simulator.tables
    if plan.rule == SHORTLIST:
        slack = min(tables.due[job, 0], _FURTHEST_DUE * plan.horizon) * plan.due_share - plan.work_left[job]
        return slack * tables.mean_time / (plan.horizon + tables.mean_time) * (1 + _DUE_EMPHASIS * plan.due_share)
    if plan.rule == FIFO:
        value = plan.ready[job]
    elif plan.rule == SPT:
        value = tables.least_time[operation]
    elif plan.rule == MWKR:
        value = -plan.work_left[job]
    elif plan.rule == MOR:
        value = (operation - tables.first_operation[job + 1]) * tables.mean_time
    else:
        value = min(tables.due[job, 1], 1e10) / 1000
    return _TIE_BREAK * value


@shortlist.implement
def shortlist_decisions(plan: Plan) -> None:
    tables = plan.simulator.tables
    find_bounds(plan)
    lightest = now = math.inf
    for work in plan.factory_work:
        lightest = min(lightest, work)
    for job in range(len(plan.ready)):
        if plan.next_operation[job] == tables.first_operation[job + 1]:
            plan.job_end[job] = plan.ready[job]
        else:
            now = min(now, _list_machines(plan, job, lightest))
    estimate_workloads(plan)
    plan.estimates[EARLINESS_TARDINESS] = expected_penalty(plan)
    plan.estimates[MAKESPAN] = max(expected_makespan(plan, now), plan.hold)
    plan.progress = plan.placed / len(tables.job_of)


@inlined
def _list_machines(plan: Plan, job: int, lightest: float) -> float:
    """Nominate the job's next operation on each of its machines, and set `job_end`. Returns its soonest start.

    A pair ranks by its start plus the time that it loses, so each operation's best machine finishes it first.
    `lightest` is the least work that any factory has taken.
    """
    tables, operation, ready = plan.simulator.tables, plan.next_operation[job], plan.ready[job]
    urgency, started, price = _urgency(plan, job, operation), plan.factory[job] >= 0, 1 + plan.time_price
    soonest = job_end = math.inf
    for rank in range(1 if started else tables.home_count[job]):
        factory = plan.factory[job] if started else tables.homes[job, rank]
        fastest, stop = options_of(tables, operation, factory)
        tail = tables.work_left[operation, factory] - tables.time[fastest]
        base = urgency + price * (tables.work_left[operation, factory] - plan.work_left[job] - tables.time[fastest])
        if not started:
            base += plan.factory_work[factory] - lightest
        for option in range(fastest, stop):
            machine = tables.machine[option]
            start = max(ready, plan.free[machine])
            soonest, job_end = min(soonest, start), min(job_end, start + tables.time[option] + tail)
            key = base + start + price * tables.time[option]
            nominate(plan, key + plan.load_price * (plan.load[machine] + plan.backlog[machine]), operation, option, 0)
    plan.job_end[job] = job_end
    return soonest


@decide.implement
def take_decision(plan: Plan, row: int) -> bool:
    shop, tables = plan.simulator, plan.simulator.tables
    operation, option = plan.picks[row, 0], plan.picks[row, 1]
    job, factory = tables.job_of[operation], tables.factory_of_machine[tables.machine[option]]
    _update_forecast(plan, job, operation, factory)
    if plan.factory[job] < 0:
        plan.factory[job] = factory
        set_factory(shop, job, factory)
        plan.factory_work[factory] += tables.work_left[operation, factory] / plan.factory_size[factory]
    _append(plan, job, operation, option)
    return plan.placed == len(shop.order)


@inlined
def _update_forecast(plan: Plan, job: int, operation: int, factory: int) -> None:
    """The machines no longer expect the operation, and the job's next one joins their queues."""
    stop = plan.simulator.tables.first_operation[job + 1]
    if plan.factory[job] < 0:
        expect_anywhere(plan.forecast, plan.backlog, plan.queue, job, -1.0)
        expect(plan.forecast, plan.backlog, operation, stop, factory, 1.0)
    else:
        expect(plan.forecast, plan.queue, operation, operation + 1, factory, -1.0)
    expect(plan.forecast, plan.backlog, operation, operation + 1, factory, -1.0)
    expect(plan.forecast, plan.queue, operation + 1, min(operation + 2, stop), factory, 1.0)


@inlined
def _append(plan: Plan, job: int, operation: int, option: int) -> None:
    shop, tables = plan.simulator, plan.simulator.tables
    machine, time = tables.machine[option], tables.time[option]
    is_last = operation + 1 == tables.first_operation[job + 1]
    set_option(shop, operation, option)
    shop.order[plan.placed] = operation
    plan.free[machine] = max(plan.ready[job], plan.free[machine]) + time
    plan.load[machine] += time
    plan.ready[job] = plan.free[machine] + tables.transfer[operation]
    plan.next_operation[job] = operation + 1
    plan.work_left[job] = 0.0 if is_last else tables.work_left[operation + 1, plan.factory[job]]
    plan.least_left -= tables.least_time[operation]
    plan.placed += 1
