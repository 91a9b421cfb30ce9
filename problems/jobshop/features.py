"""What an agent sees of each (operation, machine) pair. docs/problems/jobshop.md explains the columns."""

import math

import numpy as np

from ..dispatching import describe
from ..jit import Floats2, inlined, kernel
from .dispatch import Plan
from .tables import options_of

FEATURES = (
    "rule_gap",
    "delay",
    "time",
    "time_lost",
    "elsewhere",
    "machine_idle",
    "job_wait",
    "work_left",
    "operations_left",
    "job_bound",
    "job_slack",
    "machine_bound",
    "machine_backlog",
    "machine_queue",
    "next_time",
    "next_wait",
    "next_queue",
    "next_bound",
    "bottleneck_ahead",
    "rivals",
    "rival_delay",
    "rival_bound",
    "precedence",
    "flexibility",
    "opens_job",
    "factory_lead",
    "early",
    "late",
    "crowding",
    "job_tightness",
    "machine_tightness",
    "time_left",
    "machine_price",
    "extra_cost",
    "relief",
)
_START, _TIME, _TAIL, _ELSEWHERE, _OTHER_BOUND = range(5)  # the columns of `Plan.offers`


@kernel
def _list_offers(plan: Plan) -> tuple[float, float]:
    """Fill in `offers`, and chain the rows of each machine. Returns the rows' soonest start and mean time."""
    tables, offers = plan.simulator.tables, plan.offers
    soonest, total = math.inf, 0.0
    for row in range(plan.count):
        plan.first_row[np.uint32(tables.machine[np.uint32(plan.picks[row, 1])])] = -1
    for row in range(plan.count):
        operation, option = np.uint32(plan.picks[row, 0]), np.uint32(plan.picks[row, 1])
        machine, time = np.uint32(tables.machine[option]), tables.time[option]
        ready, factory = plan.ready[np.uint32(tables.job_of[operation])], np.uint32(tables.factory_of_machine[machine])
        first, stop = options_of(tables, operation, factory)
        elsewhere = other_bound = math.inf
        for other in range(first, stop if stop > first + 1 else first):
            if other != option:
                second = np.uint32(tables.machine[other])
                end = max(ready, plan.free[second]) + tables.time[other]
                elsewhere = min(elsewhere, end)
                other_bound = min(other_bound, end + plan.backlog[second] - plan.forecast.share[other])
        offers[row, _OTHER_BOUND] = other_bound
        start, tail = max(ready, plan.free[machine]), tables.work_left[operation, factory] - tables.time[first]
        offers[row, _START], offers[row, _TIME], offers[row, _TAIL], offers[row, _ELSEWHERE] = (
            start,
            time,
            tail,
            elsewhere,
        )
        plan.next_row[row], plan.first_row[machine] = plan.first_row[machine], row
        soonest, total = min(soonest, start), total + time
    return soonest, total / plan.count


@inlined
def _rivals(plan: Plan, row: int, machine: np.uint32) -> tuple[float, float, float, float]:
    """Of the rows that want the machine before this one would be done with it.

    Returns their number, the delay that it causes them, the highest bound that it forces on one of their jobs, and the
    most by which that exceeds what the other order forces on its own job. A job goes elsewhere if that is quicker.
    """
    offers = plan.offers
    start, time = offers[row, _START], offers[row, _TIME]
    end = start + time
    count = delay = 0.0
    bound = precedence = -math.inf
    link = plan.first_row[machine]
    while link >= 0:
        other = np.uint32(link)
        if link != row and offers[other, _START] < end:
            first_end = offers[other, _START] + offers[other, _TIME]
            behind = min(end + offers[other, _TIME], offers[other, _ELSEWHERE])
            own = min(max(first_end, start) + time, offers[row, _ELSEWHERE]) + offers[row, _TAIL]
            count, delay = count + 1, delay + behind - min(first_end, offers[other, _ELSEWHERE])
            bound = max(bound, behind + offers[other, _TAIL])
            precedence = max(precedence, behind + offers[other, _TAIL] - own)
        link = plan.next_row[other]
    return count, delay, bound, precedence if count else 0.0


@describe.implement
def describe_decisions(plan: Plan, table: Floats2) -> None:
    """Each value is first a plain ratio. All are squashed at the end, in a loop that compiles to vector code."""
    tables, offers, horizon = plan.simulator.tables, plan.offers, plan.bound
    soonest, mean_time = _list_offers(plan)
    per_time = 2 / (mean_time + tables.mean_time)
    per_left = 1 / (horizon - soonest + tables.mean_time)
    per_gap = math.sqrt(2 * per_time * per_left)  # bounds drift apart like a random walk
    mean_work = 0.0
    for work in plan.factory_work:
        mean_work += work / len(plan.factory_work)
    crowding, time_left = len(plan.ready) / len(plan.free) / 2, 0.1 * per_time / per_left
    job_tightness = 2 * (plan.mean_job_bound - horizon) * per_left
    machine_tightness = 3 * (plan.mean_machine_bound - horizon) * per_left

    for row in range(plan.count):
        operation, option = np.uint32(plan.picks[row, 0]), np.uint32(plan.picks[row, 1])
        job, machine = np.uint32(tables.job_of[operation]), np.uint32(tables.machine[option])
        factory = np.uint32(tables.factory_of_machine[machine])
        start, time, tail = offers[row, _START], offers[row, _TIME], offers[row, _TAIL]
        end, backlog = start + time, plan.backlog[machine] - plan.forecast.share[option]
        first, stop = options_of(tables, operation, factory)
        steps_left = tables.first_operation[np.uint32(job + 1)] - np.int64(operation) - 1
        next_time = next_wait = next_queue = next_bound = 0.0
        if steps_left:
            fastest, last = options_of(tables, operation + 1, factory)
            best, free = np.uint32(fastest), math.inf
            for other in range(fastest, last):
                done = plan.free[np.uint32(tables.machine[np.uint32(other)])] + tables.time[np.uint32(other)]
                best, free = (np.uint32(other), done) if done < free else (best, free)
            onward, next_time = np.uint32(tables.machine[best]), tables.time[np.uint32(fastest)]
            next_wait = free - next_time - end - tables.transfer[operation]
            next_queue, next_bound = next_wait + plan.queue[onward], plan.free[onward] + plan.backlog[onward] - horizon
        rivals, rival_delay, rival_bound, precedence = _rivals(plan, row, machine)

        table[row, 1] = (plan.keys[row] - plan.keys[0]) * per_time * 2
        table[row, 2] = (start - soonest) * per_time * 2
        table[row, 3] = time * per_time - 1
        table[row, 4] = (time + tail - plan.work_left[job]) * per_time * 2
        table[row, 5] = min((offers[row, _ELSEWHERE] - end) * per_time * 2, 1e6)
        table[row, 6] = (start - plan.free[machine]) * per_time * 2
        table[row, 7] = (start - plan.ready[job]) * per_time
        table[row, 8] = 3 * tail * per_left - 1
        table[row, 9] = steps_left * 0.25
        table[row, 10] = (end + tail - horizon) * per_gap
        table[row, 11] = (end + tail - horizon) * per_time / (steps_left + 1)
        table[row, 12] = (end + backlog - horizon) * per_gap
        table[row, 13] = 3 * backlog * per_left - 1.5
        table[row, 14] = (plan.queue[machine] - plan.forecast.share[option]) * per_time
        table[row, 15] = next_time * per_time - 1
        table[row, 16] = next_wait * per_time
        table[row, 17] = next_queue * per_time
        table[row, 18] = next_bound * per_gap
        table[row, 19] = plan.forecast.bottleneck_ahead[operation, factory] * per_time
        table[row, 20] = rivals
        table[row, 21] = rival_delay * per_time
        table[row, 22] = max((rival_bound - horizon) * per_gap, -1e6)
        table[row, 23] = precedence * per_time
        table[row, 24] = stop - first - 1
        table[row, 25] = plan.factory[job] < 0
        table[row, 26] = (plan.factory_work[factory] - mean_work) * per_time
        table[row, 27] = max(tables.due[job, 0] - end - tail, 0.0) * per_left
        table[row, 28] = max((end + tail - tables.due[job, 1]) * per_gap, -1e6)
        table[row, 29], table[row, 30], table[row, 31], table[row, 32] = (
            crowding,
            job_tightness,
            machine_tightness,
            time_left,
        )
        table[row, 33] = 3 * (plan.forecast.price[machine] - 1)
        table[row, 34] = plan.forecast.extra_cost[option] * per_time * 3
        table[row, 35] = min((offers[row, _OTHER_BOUND] - end - backlog) * per_time, 1e6)
    cells = table.reshape(table.size)
    for cell in range(plan.count * table.shape[1]):
        cells[cell] /= np.float32(1) + abs(cells[cell])
