"""Building a job shop schedule: each decision puts a job's next operation at the end of a machine's queue."""

import math

import numpy as np

from ..dispatching import Dispatch, decide, dispatch_fields, nominate, restart, shortlist
from ..jit import Ints, Reals, Reals2, inlined, kernel
from ..jit.arrays import copy_into, fill
from .forecast import Forecast, expect, expect_anywhere, forecast
from .instance import JobShopInstance
from .simulator import (
    EARLINESS_TARDINESS,
    MAKESPAN,
    MAX_WORKLOAD,
    OBJECTIVES,
    TOTAL_WORKLOAD,
    WORKLOAD,
    Shop,
    job_penalty,
    set_factory,
    set_option,
    simulator,
)
from .tables import options_of

RULES = ("shortlist", "fifo", "spt", "mwkr", "mor", "edd")
SHORTLIST, FIFO, SPT, MWKR, MOR, EDD = range(len(RULES))


class Plan(Dispatch):
    """A pick is (operation, option, 0). A job's first operation fixes its factory."""

    simulator: Shop
    forecast: Forecast
    placed: int = 0
    next_operation: Ints  # [job]
    factory: Ints  # [job] -1 until it starts
    ready: Reals  # [job] when its next operation may start; at the end, when it ended
    work_left: Reals  # [job] the least time that it still needs
    job_end: Reals  # [job] the soonest, with the wait for its next machine
    free: Reals  # [machine]
    load: Reals  # [machine]
    backlog: Reals  # [machine] the sum of the forecast's shares still to come
    queue: Reals  # [machine] ... and of those of the jobs' next operations
    factory_work: Reals  # [factory] the least work of the jobs that it has taken, per machine
    factory_size: Ints  # [factory] machines
    least_left: float = 0.0  # the least total time of the operations not placed
    horizon: float = 0.0  # the estimate of the makespan, were nothing held back
    bound: float = 0.0  # the same, with the jobs' waits for their next machines
    mean_job_bound: float = 0.0
    mean_machine_bound: float = 0.0
    hold: float = 0.0  # until when early jobs will be held back
    # From the weights.
    time_price: float = 0.0
    load_price: float = 0.0
    due_share: float = 0.0
    # Scratch for the features.
    offers: Reals2  # [row, column]
    first_row: Ints  # [machine] the start of a chain through `next_row`, which -1 ends
    next_row: Ints


def dispatch(instance: JobShopInstance, rows: int) -> Plan:
    jobs, machines = instance.jobs, instance.machines
    return Plan(
        **dispatch_fields(len(OBJECTIVES), rows),
        simulator=simulator(instance),
        next_operation=np.zeros(jobs, np.int64),
        factory=np.zeros(jobs, np.int64),
        ready=np.zeros(jobs),
        work_left=np.zeros(jobs),
        job_end=np.zeros(jobs),
        free=np.zeros(machines),
        load=np.zeros(machines),
        forecast=forecast(instance),
        backlog=np.zeros(machines),
        queue=np.zeros(machines),
        offers=np.zeros((rows, 5)),
        first_row=np.zeros(machines, np.int64),
        next_row=np.zeros(rows, np.int64),
        factory_work=np.zeros(instance.factories),
        factory_size=np.bincount(instance.factory_of_machine),
    )


@restart.implement
def restart_plan(plan: Plan) -> None:
    shop, tables = plan.simulator, plan.simulator.tables
    plan.placed, plan.least_left = 0, 0.0
    copy_into(plan.next_operation, tables.first_operation[:-1])
    copy_into(plan.ready, tables.release)
    copy_into(plan.backlog, plan.forecast.backlog)
    copy_into(plan.queue, plan.forecast.queue)
    fill(plan.factory, -1)
    for values in (plan.free, plan.load, plan.factory_work):
        fill(values, 0.0)
    for job in range(len(plan.ready)):
        plan.work_left[job] = math.inf
        for work in tables.work_left[tables.first_operation[job]]:
            plan.work_left[job] = min(plan.work_left[job], work)
    for time in tables.least_time:
        plan.least_left += time
    weights = plan.weights
    in_time = weights[MAKESPAN] + weights[EARLINESS_TARDINESS]
    plan.time_price = 4 * (weights[WORKLOAD] + weights[TOTAL_WORKLOAD]) / (in_time + weights[MAX_WORKLOAD] + 0.01)
    plan.load_price = weights[MAX_WORKLOAD] / (in_time + 0.1)
    plan.due_share = weights[EARLINESS_TARDINESS] / (in_time + 1e-9)
    shop.hold[0] = _best_hold(plan)
    plan.hold = shop.hold[0] * tables.hold_unit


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
        slack = min(tables.due[job, 0], 2 * plan.horizon) * plan.due_share - plan.work_left[job]
        return slack * tables.mean_time / (plan.horizon + tables.mean_time) * (1 + 3 * plan.due_share)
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
    return 1e-7 * value


@shortlist.implement
def shortlist_decisions(plan: Plan) -> None:
    """A pair ranks by its start plus the time that it loses, so each operation's best machine finishes it first."""
    tables = plan.simulator.tables
    _estimate(plan)
    lightest = math.inf
    for work in plan.factory_work:
        lightest = min(lightest, work)
    price, now = 1 + plan.time_price, math.inf
    for job in range(len(plan.ready)):
        operation, ready = plan.next_operation[job], plan.ready[job]
        if operation == tables.first_operation[job + 1]:
            plan.job_end[job] = ready
            continue
        job_end = math.inf
        urgency, started = _urgency(plan, job, operation), plan.factory[job] >= 0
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
                now, job_end = min(now, start), min(job_end, start + tables.time[option] + tail)
                key = base + start + price * tables.time[option]
                nominate(
                    plan, key + plan.load_price * (plan.load[machine] + plan.backlog[machine]), operation, option, 0
                )
        plan.job_end[job] = job_end
    plan.estimates[MAKESPAN] = max(_expected_makespan(plan, now), plan.hold)
    plan.progress = plan.placed / len(tables.job_of)


@kernel
def _estimate(plan: Plan) -> None:
    """Each job and machine gives a bound. This sets every estimate but that of the makespan."""
    tables = plan.simulator.tables
    jobs, machines = len(plan.ready), len(plan.free)
    latest = mean_job = mean_machine = total = busiest = penalty = 0.0
    for job in range(jobs):
        end = plan.ready[job] + plan.work_left[job]
        latest, mean_job = max(latest, end), mean_job + end
    for machine in range(machines):
        end = plan.free[machine] + plan.backlog[machine]
        latest, mean_machine = max(latest, end), mean_machine + end
        total += plan.load[machine]
        busiest = max(busiest, plan.load[machine] + plan.backlog[machine])
    mean_job, mean_machine = mean_job / jobs, mean_machine / machines
    plan.horizon, plan.mean_job_bound, plan.mean_machine_bound = latest, mean_job, mean_machine
    makespan = max(latest, plan.hold)
    for job in range(jobs if plan.weights[EARLINESS_TARDINESS] > 0 or tables.holds > 1 else 0):
        end = plan.ready[job] + plan.work_left[job]
        penalty += job_penalty(tables, job, max(end, min(tables.due[job, 0], makespan)))
    estimates = plan.estimates
    estimates[EARLINESS_TARDINESS] = penalty
    estimates[TOTAL_WORKLOAD], estimates[MAX_WORKLOAD] = total + plan.least_left, busiest
    estimates[WORKLOAD] = total + plan.least_left + busiest


@kernel
def _expected_makespan(plan: Plan, now: float) -> float:
    """A soft maximum, the 16-norm, of what the jobs and the machines still need from `now`, the soonest start.

    A wait is charged as soon as it is certain. Otherwise a policy learns to put bad news off.
    """
    per_time, total = 1 / (max(plan.horizon - now, 0.0) + plan.simulator.tables.mean_time), 0.0
    bound = plan.horizon
    for end in plan.job_end:
        bound = max(bound, end)
        total += (max(end - now, 0.0) * per_time) ** 16
    for machine in range(len(plan.free)):
        total += ((max(plan.free[machine] - now, 0.0) + plan.backlog[machine]) * per_time) ** 16
    plan.bound = bound
    return now + math.sqrt(math.sqrt(math.sqrt(math.sqrt(total)))) / per_time


@decide.implement
def take_decision(plan: Plan, row: int) -> bool:
    shop, tables = plan.simulator, plan.simulator.tables
    operation, option = plan.picks[row, 0], plan.picks[row, 1]
    job, machine, time = tables.job_of[operation], tables.machine[option], tables.time[option]
    factory, stop = tables.factory_of_machine[machine], tables.first_operation[job + 1]
    if plan.factory[job] < 0:
        plan.factory[job] = factory
        set_factory(shop, job, factory)
        plan.factory_work[factory] += tables.work_left[operation, factory] / plan.factory_size[factory]
        expect_anywhere(plan.forecast, plan.backlog, plan.queue, job, -1.0)
        expect(plan.forecast, plan.backlog, operation, stop, factory, 1.0)
    else:
        expect(plan.forecast, plan.queue, operation, operation + 1, factory, -1.0)
    expect(plan.forecast, plan.backlog, operation, operation + 1, factory, -1.0)
    expect(plan.forecast, plan.queue, operation + 1, min(operation + 2, stop), factory, 1.0)
    set_option(shop, operation, option)
    shop.order[plan.placed] = operation
    plan.free[machine] = max(plan.ready[job], plan.free[machine]) + time
    plan.load[machine] += time
    plan.ready[job] = plan.free[machine] + tables.transfer[operation]
    plan.next_operation[job] = operation + 1
    plan.work_left[job] = tables.work_left[operation + 1, factory] if operation + 1 < stop else 0.0
    plan.least_left -= tables.least_time[operation]
    plan.placed += 1
    return plan.placed == len(shop.order)
