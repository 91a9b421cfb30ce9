"""Building a no-wait schedule: a product and its factory, then its jobs and their speeds, then its assembly's."""

import math

import numpy as np

from ..dispatching import Dispatch, decide, dispatch_fields, nominate, restart, shortlist
from ..jit import Flags, Genes, Ints, Reals, Reals2, kernel
from ..jit.arrays import copy_into, find, highest, lowest
from .instance import NoWaitInstance
from .simulator import ENERGY, IMBALANCE, MAKESPAN, Shop, deviation, simulator, standby_energy

RULES = ("shortlist", "fifo", "spt", "lpt", "least_idle")
SHORTLIST, FIFO, SPT, LPT, LEAST_IDLE = range(len(RULES))
PRODUCT, JOB, ASSEMBLY = range(3)  # the kinds of decision
_SAMPLE = 12  # the other jobs that a job's typical fit is measured against


class Plan(Dispatch):
    """A pick is (product, factory, best first job), (job, level, 0) or (product, level, 0).

    Idle times are means over the line's machines. Standard times are those at speed 1.
    """

    simulator: Shop
    phase: int = PRODUCT
    product: int = 0  # the one being made
    factory: int = 0
    next_place: int = 0  # in the simulator's `sequence`; the product's unplaced jobs follow it
    products_placed: int = 0
    jobs_placed: int = 0
    pace: int = 0  # the best level for all operations alike, under the weights
    placed: Flags  # [product]

    offsets: Reals2  # [job, machine + 1] standard time from the job's start
    centre: Reals  # [job] the mean of its operations' offsets
    idle_before: Reals2  # [job, (least, mean)] standard idle time that it causes behind other jobs
    idle_after: Reals2  # [job, (least, mean)] ... and that other jobs cause behind it
    line_time: Reals  # [product] the standard time by which it is expected to advance a line
    standard_work: Reals  # [product]
    first_sequence: Genes  # so that an episode does not depend on the one before
    by_size: Ints  # the products, largest first

    free: Reals2  # [factory, machine] when it is next free
    load: Reals  # [factory] the mean of `free`
    assembled: Reals  # [factory] when its assembly machine is next free
    busy: Reals  # [factory]
    opener: Ints  # [factory * product] the product's job that best follows the factory's last
    opener_idle: Reals2  # [factory, product]
    outlook: Reals2  # [(load, assembled, busy), factory] scratch
    energy: float = 0.0  # above standby, so far
    line_left: float = 0.0  # standard times of all that is not placed
    work_left: float = 0.0
    product_line_left: float = 0.0  # ... and the part of them that the product being made holds
    product_work_left: float = 0.0


def dispatch(instance: NoWaitInstance, rows: int) -> Plan:
    jobs, machines = instance.times.shape
    products, factories = instance.products, instance.factories
    plan = Plan(
        **dispatch_fields(3, rows),
        simulator=(shop := simulator(instance)),
        first_sequence=shop.sequence.copy(),
        placed=np.zeros(products, np.bool_),
        offsets=np.zeros((jobs, machines + 1)),
        centre=np.zeros(jobs),
        idle_before=np.zeros((jobs, 2)),
        idle_after=np.zeros((jobs, 2)),
        line_time=np.zeros(products),
        standard_work=np.zeros(products),
        free=np.zeros((factories, machines)),
        load=np.zeros(factories),
        assembled=np.zeros(factories),
        busy=np.zeros(factories),
        opener=np.zeros(factories * products, np.int64),
        opener_idle=np.zeros((factories, products)),
        outlook=np.zeros((3, factories)),
        by_size=np.arange(products),
    )
    _survey(plan)
    plan.by_size[:] = (-plan.line_time - 2 * instance.assembly_times).argsort(kind="stable")
    return plan


@kernel
def _survey(plan: Plan) -> None:
    """Work out what depends on the instance alone."""
    shop = plan.simulator
    jobs, machines = shop.times.shape
    for job in range(jobs):
        for machine in range(machines):
            plan.centre[job] += plan.offsets[job, machine] / machines
            plan.offsets[job, machine + 1] = plan.offsets[job, machine] + shop.times[job, machine]
    samples = max(1, min(_SAMPLE, jobs - 1))
    for job in range(jobs):
        plan.idle_before[job, 0] = plan.idle_after[job, 0] = math.inf
        for sample in range(samples):
            other = (job + 1 + sample * (jobs - 1) // samples) % jobs
            before, after = idle_between(plan, other, job), idle_between(plan, job, other)
            plan.idle_before[job, 0] = min(plan.idle_before[job, 0], before)
            plan.idle_after[job, 0] = min(plan.idle_after[job, 0], after)
            plan.idle_before[job, 1] += before / samples
            plan.idle_after[job, 1] += after / samples
        plan.line_time[shop.product_of_job[job]] += _line_time(plan, job)
        plan.standard_work[shop.product_of_job[job]] += plan.offsets[job, machines]


@kernel
def idle_between(plan: Plan, job: int, follower: int) -> float:
    machines = plan.free.shape[1]
    start = 0.0
    for machine in range(machines):
        start = max(start, plan.offsets[job, machine + 1] - plan.offsets[follower, machine])
    return start + plan.centre[follower] - plan.centre[job] - plan.offsets[job, machines] / machines


@kernel
def expected_idle(plan: Plan, job: int) -> float:
    """A good order gives a job a better neighbour than the average, if not the best."""
    return 0.5 * (plan.idle_before[job, 0] + plan.idle_before[job, 1])


@kernel
def _line_time(plan: Plan, job: int) -> float:
    machines = plan.free.shape[1]
    return plan.offsets[job, machines] / machines + expected_idle(plan, job)


@kernel
def idle_behind(plan: Plan, factory: int, job: int, level: int) -> float:
    """The idle time that the job would cause at the end of the factory's line."""
    slowness = 1.0 / plan.simulator.speeds[level]
    start = 0.0
    for machine in range(plan.free.shape[1]):
        start = max(start, plan.free[factory, machine] - plan.offsets[job, machine] * slowness)
    return start + plan.centre[job] * slowness - plan.load[factory]


@kernel
def _cost(plan: Plan, time: float, work: float, level: int) -> float:
    """The weighted cost of holding up one line for `time`, and of doing standard `work` at a level."""
    shop = plan.simulator
    makespan = time / len(plan.load)
    energy = work * shop.rates[level] + standby_energy(shop, makespan)
    # With the imbalance as the only objective, time still breaks ties.
    cost = (plan.weights[MAKESPAN] + 1e-6) * makespan / shop.scales[MAKESPAN]
    return cost + plan.weights[ENERGY] * energy / shop.scales[ENERGY]


@restart.implement
def restart_plan(plan: Plan) -> None:
    shop = plan.simulator
    copy_into(shop.sequence, plan.first_sequence)
    plan.phase = PRODUCT
    plan.products_placed = plan.jobs_placed = 0
    plan.energy = plan.line_left = plan.work_left = 0.0
    plan.product_line_left = plan.product_work_left = 0.0
    for product in range(len(plan.placed)):
        plan.placed[product] = False
        plan.line_left += plan.line_time[product]
        plan.work_left += plan.standard_work[product] + shop.assembly_times[product]
    least = math.inf
    for level in range(len(shop.speeds)):
        cost = _cost(plan, plan.line_left / shop.speeds[level], plan.work_left, level)
        if cost < least:
            plan.pace, least = level, cost
    for factory in range(len(plan.load)):
        plan.load[factory] = plan.assembled[factory] = plan.busy[factory] = 0.0
        for machine in range(plan.free.shape[1]):
            plan.free[factory, machine] = 0.0
        _find_openers(plan, factory)


@kernel
def _regret(plan: Plan, job: int, idle: float) -> float:
    """A job that fits badly beside most others should take a fair chance when it comes."""
    if plan.rule == LEAST_IDLE:
        return idle
    return idle - 0.35 * (plan.idle_before[job, 1] + plan.idle_after[job, 1]) / plan.simulator.speeds[plan.pace]


@kernel
def _find_openers(plan: Plan, factory: int) -> None:
    shop, products = plan.simulator, len(plan.placed)
    for product in range(products):
        if not plan.placed[product]:
            least = math.inf
            for place in range(shop.bounds[product], shop.bounds[product + 1]):
                job = shop.sequence[place]
                idle = idle_behind(plan, factory, job, plan.pace)
                key = _regret(plan, job, idle)
                if key < least:
                    least = key
                    plan.opener[factory * products + product], plan.opener_idle[factory, product] = job, idle


@shortlist.implement
def shortlist_decisions(plan: Plan) -> None:
    if plan.phase == PRODUCT:
        _list_products(plan)
    elif plan.phase == JOB:
        _list_jobs(plan)
    else:
        _list_assembly_speeds(plan)
    _estimate(plan)
    plan.progress = plan.jobs_placed / len(plan.centre)


@kernel
def _list_products(plan: Plan) -> None:
    shop, products = plan.simulator, len(plan.placed)
    speed = shop.speeds[plan.pace]
    earliest = lowest(plan.load)
    for factory in range(len(plan.load)):
        if plan.rule != SHORTLIST and factory != earliest:
            continue
        load = plan.load[factory] + plan.weights[IMBALANCE] * (
            plan.busy[factory] / plan.free.shape[1] - plan.load[factory]
        )
        for product in range(products):
            if plan.placed[product]:
                continue
            job = plan.opener[factory * products + product]
            key = _regret(plan, job, plan.opener_idle[factory, product])
            work = plan.standard_work[product] + shop.assembly_times[product]
            if plan.rule == SHORTLIST:
                # Large products go first, which leaves small ones to level the factories and end quickly.
                size = 0.3 * shop.assembly_times[product] + (
                    0.15 * plan.line_time[product] if len(plan.load) > 1 else 0.0
                )
                key += load - size / speed
            elif plan.rule != LEAST_IDLE:
                key = _simple_key(plan.rule, product, work)
            nominate(plan, key, product, factory, job)


@kernel
def _simple_key(rule: int, number: int, work: float) -> float:
    return float(number) if rule == FIFO else work if rule == SPT else -work


@kernel
def _job_cost(plan: Plan, job: int, level: int) -> float:
    """The weighted cost of the job here at this level, above its usual cost at the pace."""
    speeds, machines = plan.simulator.speeds, plan.free.shape[1]
    work = plan.offsets[job, machines]
    longer = (1 / speeds[level] - 1 / speeds[plan.pace]) * work / machines
    time = _regret(plan, job, idle_behind(plan, plan.factory, job, level)) + longer
    return _cost(plan, time, work, level) - _cost(plan, 0.0, work, plan.pace)


@kernel
def _list_jobs(plan: Plan) -> None:
    shop = plan.simulator
    for place in range(plan.next_place, shop.bounds[plan.product + 1]):
        job = shop.sequence[place]
        if plan.rule == SHORTLIST:
            for level in range(len(shop.speeds)):
                nominate(plan, _job_cost(plan, job, level), job, level, 0)
        elif plan.rule == LEAST_IDLE:
            nominate(plan, idle_behind(plan, plan.factory, job, plan.pace), job, plan.pace, 0)
        else:
            nominate(plan, _simple_key(plan.rule, job, plan.offsets[job, plan.free.shape[1]]), job, plan.pace, 0)


@kernel
def assembly_end(plan: Plan, level: int) -> float:
    shop = plan.simulator
    ready = max(plan.assembled[plan.factory], plan.free[plan.factory, plan.free.shape[1] - 1])
    return ready + shop.assembly_times[plan.product] / shop.speeds[level]


@kernel
def _list_assembly_speeds(plan: Plan) -> None:
    shop, factories = plan.simulator, len(plan.load)
    # Until the factory's next product would be ready, a slower assembly holds nothing up.
    spare = plan.line_left / shop.speeds[plan.pace] / max(len(plan.placed) - plan.products_placed, factories)
    for level in range(len(shop.speeds)):
        late = max(assembly_end(plan, level) - plan.free[plan.factory, plan.free.shape[1] - 1] - spare, 0.0)
        key = _cost(plan, late, shop.assembly_times[plan.product], level)
        nominate(plan, key if plan.rule == SHORTLIST else abs(level - plan.pace), plan.product, level, 0)


@kernel
def _estimate(plan: Plan) -> None:
    """Play the rest out product by product, at the pace: the largest first, each to the line that is free first."""
    shop = plan.simulator
    factories, machines = plan.free.shape
    slowness = 1.0 / shop.speeds[plan.pace]
    load, assembled, busy = plan.outlook[0], plan.outlook[1], plan.outlook[2]
    copy_into(load, plan.load)
    copy_into(assembled, plan.assembled)
    copy_into(busy, plan.busy)
    lag = 0.5 * (machines - 1) * shop.mean_time * slowness  # of the last machine behind the line's mean
    if plan.phase != PRODUCT:
        factory = plan.factory
        load[factory] += plan.product_line_left * slowness
        ready = load[factory] + lag if plan.phase == JOB else plan.free[factory, machines - 1]
        assembled[factory] = max(assembled[factory], ready) + shop.assembly_times[plan.product] * slowness
        busy[factory] += plan.product_work_left * slowness
    for product in plan.by_size:
        if not plan.placed[product]:
            factory = lowest(load)
            assembly = shop.assembly_times[product] * slowness
            load[factory] += plan.line_time[product] * slowness
            assembled[factory] = max(assembled[factory], load[factory] + lag) + assembly
            busy[factory] += plan.standard_work[product] * slowness + assembly
    # While much is left, the spread between the factories is mostly noise that later choices can remove.
    left = plan.line_left * slowness / factories
    spread = deviation(assembled)
    certain = spread / (spread + 0.1 * left + 1e-12)
    mean = 0.0
    for end in assembled:
        mean += end / factories
    makespan = mean + certain * (assembled[highest(assembled)] - mean)
    plan.estimates[MAKESPAN] = makespan
    plan.estimates[ENERGY] = plan.energy + plan.work_left * shop.rates[plan.pace] + standby_energy(shop, makespan)
    spread = deviation(busy)
    plan.estimates[IMBALANCE] = spread * spread / (spread + 0.1 * left * machines + 1e-12)


@decide.implement
def take_decision(plan: Plan, row: int) -> bool:
    """Decisions with a single option are made at once, except the choice of a product."""
    shop = plan.simulator
    first, second = plan.picks[row, 0], plan.picks[row, 1]
    if plan.phase == PRODUCT:
        _open(plan, first, second)
    elif plan.phase == JOB:
        _place(plan, first, second)
    else:
        _assemble(plan, second)
    one_speed = len(shop.speeds) == 1
    if plan.phase == JOB and one_speed and plan.next_place + 1 == shop.bounds[plan.product + 1]:
        _place(plan, shop.sequence[plan.next_place], 0)
    if plan.phase == ASSEMBLY and (one_speed or shop.assembly_times[plan.product] == 0):
        _assemble(plan, 0)
    return plan.phase == PRODUCT and plan.products_placed == len(plan.placed)


@kernel
def _open(plan: Plan, product: int, factory: int) -> None:
    shop = plan.simulator
    shop.order[plan.products_placed], shop.factory[product] = product, factory
    plan.products_placed += 1
    plan.placed[product] = True
    plan.phase, plan.product, plan.factory, plan.next_place = JOB, product, factory, shop.bounds[product]
    plan.product_line_left = plan.line_time[product]
    plan.product_work_left = plan.standard_work[product] + shop.assembly_times[product]


@kernel
def _place(plan: Plan, job: int, level: int) -> None:
    shop, factory, machines = plan.simulator, plan.factory, plan.free.shape[1]
    rest = shop.sequence[plan.next_place :]
    rest[find(rest, job)] = rest[0]
    rest[0] = job
    slowness, work = 1.0 / shop.speeds[level], plan.offsets[job, machines]
    idle = idle_behind(plan, factory, job, level)
    start = plan.load[factory] + idle - plan.centre[job] * slowness
    for machine in range(machines):
        shop.level[job, machine] = level
        plan.free[factory, machine] = start + plan.offsets[job, machine + 1] * slowness
    plan.load[factory] += idle + work * slowness / machines
    _do_work(plan, work, level)
    plan.line_left -= _line_time(plan, job)
    plan.product_line_left -= _line_time(plan, job)
    plan.jobs_placed += 1
    plan.next_place += 1
    if plan.next_place == shop.bounds[plan.product + 1]:
        plan.phase = ASSEMBLY


@kernel
def _assemble(plan: Plan, level: int) -> None:
    shop = plan.simulator
    shop.assembly_level[plan.product] = level
    plan.assembled[plan.factory] = assembly_end(plan, level)
    _do_work(plan, shop.assembly_times[plan.product], level)
    plan.phase = PRODUCT
    _find_openers(plan, plan.factory)


@kernel
def _do_work(plan: Plan, work: float, level: int) -> None:
    plan.busy[plan.factory] += work / plan.simulator.speeds[level]
    plan.energy += work * plan.simulator.rates[level]
    plan.work_left -= work
    plan.product_work_left -= work
