"""What an agent sees of each (operation, machine) pair. docs/problems/jobshop.md explains the columns."""

import math

from ..dispatching import describe, squash
from ..jit import Floats2
from .dispatch import Plan, time_lost
from .tables import options_of

FEATURES = (
    "rule_gap",
    "delay",
    "time",
    "time_lost",
    "finish_lost",
    "machine_idle",
    "job_wait",
    "work_left",
    "operations_left",
    "job_bound",
    "machine_bound",
    "machine_backlog",
    "next_wait",
    "flexibility",
    "opens_job",
    "factory_lead",
    "early",
    "late",
    "crowding",
)


@describe.implement
def describe_decisions(plan: Plan, table: Floats2) -> None:
    tables = plan.simulator.tables
    soonest, mean_time = math.inf, 0.0
    for row in range(plan.count):
        option = plan.picks[row, 1]
        soonest = min(soonest, max(plan.ready[tables.job_of[plan.picks[row, 0]]], plan.free[tables.machine[option]]))
        mean_time += tables.time[option] / plan.count
    per_time = 1 / (0.5 * (mean_time + tables.mean_time))
    per_horizon = 1 / (plan.horizon - soonest + tables.mean_time)
    mean_work = 0.0
    for work in plan.factory_work:
        mean_work += work / len(plan.factory_work)
    crowding = squash(len(plan.ready) / len(plan.free) / 2)

    for row in range(plan.count):
        operation, option = plan.picks[row, 0], plan.picks[row, 1]
        job, machine, time = tables.job_of[operation], tables.machine[option], tables.time[option]
        factory, ready, free = tables.factory_of_machine[machine], plan.ready[job], plan.free[machine]
        start, lost = max(ready, free), time_lost(plan, operation, option)
        job_end = start + lost + plan.work_left[job]
        backlog = plan.backlog[machine] - plan.share[option]
        first, stop = options_of(tables, operation, factory)
        best_finish = math.inf
        for other in range(first, stop):
            best_finish = min(best_finish, max(ready, plan.free[tables.machine[other]]) + tables.time[other])
        steps_left = tables.first_operation[job + 1] - operation - 1
        next_wait = 0.0
        if steps_left:
            onward, end = options_of(tables, operation + 1, factory)
            next_wait = math.inf
            for other in range(onward, end):
                next_wait = min(next_wait, plan.free[tables.machine[other]] + tables.time[other] - tables.time[onward])
            next_wait -= start + time + tables.transfer[operation]

        cells = table[row]
        cells[1] = squash((plan.keys[row] - plan.keys[0]) * per_time)
        cells[2] = squash((start - soonest) * per_time)
        cells[3] = squash(time * per_time)
        cells[4] = squash(lost * per_time)
        cells[5] = squash((start + time - best_finish) * per_time)
        cells[6] = squash((start - free) * per_time)
        cells[7] = squash((start - ready) * per_time)
        cells[8] = plan.work_left[job] * per_horizon
        cells[9] = squash(steps_left / 4)
        cells[10] = (job_end - plan.horizon) * per_horizon
        cells[11] = (start + time + backlog - plan.horizon) * per_horizon
        cells[12] = backlog * per_horizon
        cells[13] = squash(next_wait * per_time)
        cells[14] = 1 - 1 / (stop - first)
        cells[15] = plan.factory[job] < 0
        cells[16] = squash((plan.factory_work[factory] - mean_work) * per_time)
        cells[17] = squash(max(tables.due[job, 0] - job_end, 0.0) * per_horizon)
        cells[18] = max(squash(max(job_end - tables.due[job, 1], -1e9) * per_horizon), -1.0)
        cells[19] = crowding
