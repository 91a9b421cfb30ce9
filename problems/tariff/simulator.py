"""The tariff simulator. Costs are differences of a running sum of the prices, never a walk over the slots."""

from collections.abc import Sequence

import numpy as np

from ...kernels import Flags, Genes, Genes2, Ints, Reals, Reals2, Record, inlined, kernel, zeros
from ...kernels.arrays import copy_into, fill, soft_excess
from ...tools.limits import MAX_NUMBER
from ..genome import Choices, Genome, Permutation, lay_out
from ..result import Row
from ..simulation import Goal, Simulator, evaluate, scalarise, settle, settle_genes, settle_scores, simulator_fields
from .instance import TariffInstance, workload
from .price_levels import price_levels

OBJECTIVES = ("makespan", "cost")
MAKESPAN, COST = range(len(OBJECTIVES))
FULL_REACH = 16
_SOFTNESS = 0.5  # mean times: the width of the soft maximum at full smoothing; tuned by hand
NO_DEADLINE = 4 * MAX_NUMBER


class Timing(Record):
    jobs: int
    operations: int
    sequence: Genes = zeros("operations")  # in the order that they were placed
    start: Ints = zeros("operations")
    machine: Ints = zeros("operations")  # numbered across the chains
    waited: Flags = zeros("operations")  # whether it could have started sooner
    end: Reals = zeros("jobs")


class TariffSimulator(Simulator):
    jobs: int
    operations: int
    chains: int
    machines: int
    most_steps: int  # of a job
    first_operation: Ints  # [job + 1]
    job_of: Ints  # [operation]
    chain: Ints
    time: Ints
    extra_power: Reals = zeros("operations")  # above its machine's standby
    first_machine: Ints  # [chain + 1]
    standby_power: float = 0.0  # of all machines
    energy: float = 0.0  # the most that the operations differ from standby by, in kW slots
    paid: Reals = zeros("priced")  # the cost of 1 kW from time 0 until then
    priced: int  # slots; more than one whole period of the prices
    period: int
    deadline: int
    is_capped: int = 0  # whether a search has lowered the deadline for a while
    horizon: int
    starts: int  # one more than the horizon
    mean_time: float

    # The genes, part by part.
    order: Genes  # the operations. Only their jobs count: a job's k-th entry stands for its k-th operation
    wish: Genes  # [operation] the slot that it would wait for
    reach: Genes  # [1] a wish further ahead than this is ignored: from no waiting at 0, to any at FULL_REACH

    now: Timing
    kept: Timing  # moves read this one
    # Scratch.
    next_operation: Ints = zeros("jobs")
    ready: Ints = zeros("jobs")
    free: Ints = zeros("machines")

    # For the moves.
    planned: Ints = zeros("operations")  # their starts
    usage: Genes2 = zeros("chains", "horizon")  # busy machines
    values: Reals2 = zeros("most_steps", "starts")
    spare: Genes = zeros("operations")

    _unsaved = ("usage", "values")  # large, and only for the moves


def genome(instance: TariffInstance) -> Genome:
    operations = len(instance.time)
    wishes = Choices(np.full(operations, instance.horizon + 1))
    return lay_out([Permutation(np.arange(operations)), wishes, Choices([FULL_REACH + 1])])


def simulator(instance: TariffInstance) -> TariffSimulator:
    load, jobs, operations, horizon = workload(instance), instance.jobs, len(instance.time), instance.horizon
    genes = np.zeros(2 * operations + 1, np.int32)
    shop = TariffSimulator(
        **simulator_fields(genes, (1.0, 1.0)),
        jobs=jobs,
        operations=operations,
        chains=len(instance.machines),
        machines=load.machine_bounds.item(-1),
        most_steps=load.most_steps,
        first_operation=instance.first_operation,
        job_of=load.job_of,
        chain=instance.chain,
        time=instance.time,
        first_machine=load.machine_bounds,
        priced=max(len(instance.prices), horizon) + 1,
        period=len(instance.prices),
        deadline=NO_DEADLINE if instance.deadline is None else instance.deadline,
        horizon=horizon,
        starts=horizon + 1,
        mean_time=load.work / operations,
        order=genes[:operations],
        wish=genes[operations:-1],
        reach=genes[-1:],
        now=Timing(jobs=jobs, operations=operations),
        kept=Timing(jobs=jobs, operations=operations),
    )
    _survey(shop, instance.prices, instance.slot_hours, instance.power, instance.standby_power)
    # Waiting can double the makespan, but seldom saves more than a fifth of the cost.
    energy = shop.energy + shop.standby_power * load.least_makespan
    shop.scales[MAKESPAN] = 2 * load.least_makespan
    shop.scales[COST] = 0.4 * energy * instance.slot_hours * price_levels(instance).size or 1.0
    return shop


@kernel
def _survey(shop: TariffSimulator, prices: Reals, slot_hours: float, power: Reals, standby_power: Reals) -> None:
    for slot in range(len(shop.paid) - 1):
        shop.paid[slot + 1] = shop.paid[slot] + prices[slot % len(prices)] * slot_hours
    for chain in range(shop.chains):
        shop.standby_power += machines_in(shop, chain) * standby_power[chain]
    for operation in range(shop.operations):
        shop.order[operation] = shop.kept_genes[operation] = operation
        shop.extra_power[operation] = power[operation] - standby_power[shop.chain[operation]]
        shop.energy += abs(shop.extra_power[operation]) * shop.time[operation]


@inlined
def machines_in(shop: TariffSimulator, chain: int) -> int:
    return shop.first_machine[chain + 1] - shop.first_machine[chain]


@kernel
def paid_until(shop: TariffSimulator, slot: int) -> float:
    if slot < len(shop.paid):
        return shop.paid[slot]
    return slot // shop.period * shop.paid[shop.period] + shop.paid[slot % shop.period]


@kernel
def running_cost(shop: TariffSimulator, operation: int, start: int) -> float:
    """Above what its machine would draw on standby."""
    price = paid_until(shop, start + shop.time[operation]) - paid_until(shop, start)
    return shop.extra_power[operation] * price


@kernel
def soonest_free(shop: TariffSimulator, free: Ints, chain: int) -> int:
    soonest = free[shop.first_machine[chain]]
    for time in free[shop.first_machine[chain] + 1 : shop.first_machine[chain + 1]]:
        soonest = min(soonest, time)
    return soonest


@kernel
def occupy(shop: TariffSimulator, free: Ints, operation: int, start: int) -> int:
    """Of the machines that are free by then, take the one that became so last, and return it."""
    chain, best, latest = shop.chain[operation], 0, -1
    for machine in range(shop.first_machine[chain], shop.first_machine[chain + 1]):
        time = free[machine] if free[machine] <= start else -1
        best, latest = (machine, time) if time > latest else (best, latest)
    free[best] = start + shop.time[operation]
    return best


@kernel
def rescore(shop: TariffSimulator) -> None:
    """If waiting breaks the deadline, the wishes for its second half are ignored, and if need be all."""
    now = shop.now
    copy_into(shop.next_operation, shop.first_operation[:-1])
    for place in range(len(shop.order)):
        job = shop.job_of[shop.order[place]]
        now.sequence[place] = shop.next_operation[job]
        shop.next_operation[job] += 1
    reach = int(np.ceil(shop.horizon * (shop.reach[0] / FULL_REACH) ** 3))
    reach = NO_DEADLINE if shop.reach[0] == FULL_REACH else reach
    makespan = last_wish = 0
    for last_wish in (NO_DEADLINE, shop.deadline // 2, 0):
        makespan = _place_all(shop, reach, last_wish)
        if makespan <= shop.deadline or not reach:
            break
    if shop.is_capped:  # the genes must stand for the same schedule under the instance's own deadline
        for operation in range(len(shop.wish)):
            shop.wish[operation] *= shop.wish[operation] <= last_wish
    cost = shop.standby_power * paid_until(shop, makespan)
    for operation in range(len(now.start)):
        cost += running_cost(shop, operation, now.start[operation])
    shop.scores[MAKESPAN], shop.scores[COST] = makespan, cost
    shop.violation = max(makespan - shop.deadline, 0)


@kernel
def _place_all(shop: TariffSimulator, reach: int, last_wish: int) -> int:
    now, ready = shop.now, shop.ready
    fill(ready, 0)
    fill(shop.free, 0)
    for operation in now.sequence:
        job, wish = shop.job_of[operation], shop.wish[operation]
        earliest = max(ready[job], soonest_free(shop, shop.free, shop.chain[operation]))
        waits = (wish > earliest) & (wish <= min(earliest + reach, last_wish))
        start = wish if waits else earliest
        now.start[operation], now.waited[operation] = start, waits
        now.machine[operation] = occupy(shop, shop.free, operation, start)
        ready[job] = start + shop.time[operation]
    makespan = 0
    for job in range(len(ready)):
        now.end[job], makespan = ready[job], max(makespan, ready[job])
    return makespan


@evaluate.implement
def evaluate_shop(shop: TariffSimulator) -> None:
    rescore(shop)
    settle_shop(shop, True)


@settle.implement
def settle_shop(shop: TariffSimulator, keep: bool) -> None:
    settle_genes(shop, 0, len(shop.genes), keep)
    settle_scores(shop, keep)
    now, kept = shop.now, shop.kept
    if keep:
        copy_into(kept.sequence, now.sequence)
        copy_into(kept.start, now.start)
        copy_into(kept.machine, now.machine)
        copy_into(kept.waited, now.waited)
        copy_into(kept.end, now.end)
    else:
        copy_into(now.end, kept.end)


@scalarise.implement
def scalarise_shop(shop: TariffSimulator, goal: Goal) -> float:
    """Smoothing turns the latest end into a soft maximum, which sees progress when several jobs tie for it."""
    makespan = shop.scores[MAKESPAN]
    if goal.smoothing > 0:
        makespan += soft_excess(shop.now.end, _SOFTNESS * goal.smoothing * shop.mean_time)
    return goal.weights[MAKESPAN] * makespan + goal.weights[COST] * shop.scores[COST]


def load_starts(shop: TariffSimulator, starts: np.ndarray) -> None:
    """Take over a feasible schedule, given as each operation's start."""
    shop.order[:], shop.wish[:], shop.reach[:] = starts.argsort(kind="stable"), starts, FULL_REACH
    evaluate_shop(shop)


def encode(instance: TariffInstance, shop: TariffSimulator, schedule: Sequence[Row]) -> None:
    """A wait beyond the horizon has no gene, and is cut short."""
    starts = np.array([row["start"] for row in sorted(schedule, key=lambda row: (row["job"], row["operation"]))])
    shop.order[:], shop.wish[:] = starts.argsort(kind="stable"), starts.clip(max=instance.horizon)
    shop.reach[:] = FULL_REACH


def schedule(instance: TariffInstance, shop: TariffSimulator) -> list[Row]:
    now, steps = shop.now, np.arange(len(instance.time)) - instance.first_operation[instance.job_of]
    machines = now.machine - shop.first_machine[instance.chain]
    columns = np.column_stack([instance.job_of, steps, instance.chain, machines, now.start, now.start + instance.time])
    names = ("job", "operation", "chain", "machine", "start", "end")
    return [dict(zip(names, row, strict=True)) for row in columns.tolist()]
