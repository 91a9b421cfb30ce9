"""What an agent sees of each no-wait decision. docs/problems/nowait.md explains the columns."""

import math

from ..dispatching import describe, squash
from ..jit import Floats2, kernel
from .dispatch import ASSEMBLY, JOB, PRODUCT, Plan, assembly_end, expected_idle, idle_behind, idle_between
from .simulator import ENERGY, MAKESPAN

FEATURES = (
    "is_product",
    "is_job",
    "is_assembly",
    "rule_gap",
    "speed",
    "off_pace",
    "idle",
    "regret",
    "idle_before",
    "idle_after",
    "next_idle",
    "job_work",
    "job_slope",
    "product_size",
    "assembly_time",
    "assembly_wait",
    "factory_lead",
    "factory_excess_work",
    "room",
    "product_left",
    "products_left",
    "distributed",
    "machines",
    "energy_price",
)
(
    _IS_PRODUCT,
    _IS_JOB,
    _IS_ASSEMBLY,
    _RULE_GAP,
    _SPEED,
    _OFF_PACE,
    _IDLE,
    _REGRET,
    _IDLE_BEFORE,
    _IDLE_AFTER,
    _NEXT_IDLE,
    _JOB_WORK,
    _JOB_SLOPE,
    _PRODUCT_SIZE,
    _ASSEMBLY_TIME,
    _ASSEMBLY_WAIT,
    _FACTORY_LEAD,
    _FACTORY_EXCESS_WORK,
    _ROOM,
    _PRODUCT_LEFT,
    _PRODUCTS_LEFT,
    _DISTRIBUTED,
    _MACHINES,
    _ENERGY_PRICE,
) = range(1, len(FEATURES) + 1)
_LOOKAHEAD = 8  # jobs


@describe.implement
def describe_decisions(plan: Plan, table: Floats2) -> None:
    shop = plan.simulator
    (factories, machines), products, jobs = plan.free.shape, len(plan.placed), len(plan.centre)
    pace_speed = shop.speeds[plan.pace]
    job_time = shop.mean_time / pace_speed
    product_time = job_time * jobs / products * machines**0.25
    mean_load = mean_busy = 0.0
    for factory in range(factories):
        mean_load += plan.load[factory] / factories
        mean_busy += plan.busy[factory] / factories
    even_load = mean_load + plan.line_left / pace_speed / factories
    time_weight = plan.weights[MAKESPAN] + 1e-6
    key_unit = job_time
    if plan.phase != PRODUCT:
        key_unit *= (time_weight + plan.weights[ENERGY]) / factories / shop.scales[MAKESPAN]

    for row in range(plan.count):
        product, factory, level, job = plan.product, plan.factory, plan.picks[row, 1], plan.picks[row, 0]
        line_left, work_left = plan.product_line_left, plan.product_work_left
        if plan.phase == PRODUCT:
            product, factory, level, job = (plan.picks[row, 0], plan.picks[row, 1], plan.pace, plan.picks[row, 2])
            line_left, work_left = (plan.line_time[product], plan.standard_work[product] + shop.assembly_times[product])
        speed = shop.speeds[level]
        table[row, _IS_PRODUCT + plan.phase] = 1.0
        table[row, _RULE_GAP] = squash((plan.keys[row] - plan.keys[0]) / key_unit)
        table[row, _SPEED] = math.log(speed / shop.speeds[len(shop.speeds) // 2]) * 2
        table[row, _OFF_PACE] = math.log(speed / pace_speed) * 2
        if plan.phase != ASSEMBLY:
            _describe_job(plan, table, row, factory, job, level, job_time)
        ready = plan.free[factory, machines - 1] + line_left / speed
        end = max(ready, plan.assembled[factory]) + shop.assembly_times[product] / speed
        if plan.phase == ASSEMBLY:
            end = assembly_end(plan, level)
        busy = plan.busy[factory] + work_left / speed
        table[row, _PRODUCT_SIZE] = squash(plan.line_time[product] / pace_speed / product_time - 1)
        table[row, _ASSEMBLY_TIME] = squash(shop.assembly_times[product] / speed / product_time)
        table[row, _ASSEMBLY_WAIT] = squash((plan.assembled[factory] - ready) / product_time)
        table[row, _FACTORY_LEAD] = squash((plan.load[factory] - mean_load) / product_time)
        even_busy = mean_busy + plan.work_left / pace_speed / factories
        table[row, _FACTORY_EXCESS_WORK] = squash((busy - even_busy) / (machines * product_time))
        table[row, _ROOM] = squash((max(plan.estimates[MAKESPAN], even_load) - end) / product_time)
        table[row, _PRODUCT_LEFT] = squash(line_left / pace_speed / job_time / 4)
        table[row, _PRODUCTS_LEFT] = squash((products - plan.products_placed) / factories / 2)
        table[row, _DISTRIBUTED] = 1 - 1 / factories
        table[row, _MACHINES] = squash(machines / 10)
        table[row, _ENERGY_PRICE] = plan.weights[ENERGY] / (plan.weights[ENERGY] + time_weight)


@kernel
def _describe_job(plan: Plan, table: Floats2, row: int, factory: int, job: int, level: int, job_time: float) -> None:
    shop, machines = plan.simulator, plan.free.shape[1]
    speed = shop.speeds[level]
    unit = job_time * math.sqrt(machines) / 2  # idle time grows like a random walk along the line
    idle = idle_behind(plan, factory, job, level)
    work = plan.offsets[job, machines]
    table[row, _IDLE] = squash(idle / unit)
    table[row, _REGRET] = squash((idle - expected_idle(plan, job) / speed) / unit)
    table[row, _IDLE_BEFORE] = squash(plan.idle_before[job, 0] / speed / unit)
    table[row, _IDLE_AFTER] = squash(0.5 * (plan.idle_after[job, 0] + plan.idle_after[job, 1]) / speed / unit)
    table[row, _JOB_WORK] = squash((work / speed - machines * job_time) / unit)
    table[row, _JOB_SLOPE] = squash((plan.centre[job] - work * (machines - 1) / machines / 2) / speed / unit)

    product = shop.product_of_job[job]
    first = plan.next_place if plan.phase == JOB else shop.bounds[product]
    least = math.inf
    for place in range(first, min(shop.bounds[product + 1], first + _LOOKAHEAD)):
        follower = shop.sequence[place]
        if follower != job:
            least = min(least, idle_between(plan, job, follower) - expected_idle(plan, follower))
    if least < math.inf:
        table[row, _NEXT_IDLE] = squash(least / speed / unit)
