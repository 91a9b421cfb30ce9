"""Building a tariff schedule: each decision is a job's next operation, and the slot in which it starts."""

import math

import numpy as np

from ..dispatching import Dispatch, decide, dispatch_fields, nominate, restart, shortlist
from ..jit import Ints, Ints2, Reals, kernel
from ..jit.arrays import copy_into, fill
from .instance import TariffInstance
from .simulator import COST, FULL_REACH, MAKESPAN, Network, occupy, paid_until, running_cost, simulator, soonest_free

RULES = ("shortlist", "fifo", "spt", "mwkr", "cheapest")
SHORTLIST, FIFO, SPT, MWKR, CHEAPEST = range(len(RULES))
_LOOKAHEAD = 96  # slots


class Plan(Dispatch):
    """A pick is (operation, start, its earliest start)."""

    simulator: Network
    work_left: Ints  # [operation] its time, and that of its job's later operations
    mean_price: float  # of 1 kW for a slot
    price_spread: float  # the standard deviation; never 0
    placed: int = 0
    next_operation: Ints  # [job]
    ready: Ints  # [job]
    free: Ints  # [machine]
    chain_free: Ints  # [chain] when its first machine is
    chain_work: Reals  # [chain] still to do, per machine
    chain_end: Reals  # [chain] when it would be done, were it never idle again
    # For each job's next operation: its earliest start, and later ones that are cheaper: the first, the one
    # that suits the weights best, and the cheapest.
    starts: Ints2  # [job, 4]
    cost: float = 0.0  # above standby, so far
    energy_left: float = 0.0  # above standby, in kW slots
    horizon: float = 0.0  # the highest bound on the makespan
    wait_price: float = 0.0  # what the weights charge for leaving a machine idle for a slot, as a cost


def dispatch(instance: TariffInstance, rows: int) -> Plan:
    network, chains = simulator(instance), len(instance.machines)
    prices = instance.prices * instance.slot_hours
    mean_price = prices.sum() / len(prices)  # `mean` and `std` would take a tenth of a small episode
    plan = Plan(
        **dispatch_fields(2, rows),
        simulator=network,
        work_left=instance.work_left,
        mean_price=mean_price,
        price_spread=math.sqrt(np.square(prices - mean_price).sum() / len(prices)) or 1.0,
        next_operation=np.zeros(instance.jobs, np.int64),
        ready=np.zeros(instance.jobs, np.int64),
        free=np.zeros(len(network.free), np.int64),
        chain_free=np.zeros(chains, np.int64),
        chain_work=np.zeros(chains),
        chain_end=np.zeros(chains),
        starts=np.zeros((instance.jobs, 4), np.int64),
    )
    if instance.deadline is not None:
        energy = np.abs(network.extra_power) @ instance.time + network.standby_power * instance.deadline
        plan.ceilings[:] = instance.deadline, energy * np.abs(prices).max()
    return plan


@restart.implement
def restart_plan(plan: Plan) -> None:
    network = plan.simulator
    plan.placed, plan.cost, plan.energy_left, network.reach[0] = 0, 0.0, 0.0, FULL_REACH
    copy_into(plan.next_operation, network.first_operation[:-1])
    for values in (plan.ready, plan.free, plan.chain_free):
        fill(values, 0)
    fill(plan.chain_work, 0.0)
    for operation in range(len(network.time)):
        _add_work(plan, operation, 1)
        plan.starts[network.job_of[operation], 0] = -1
    per_slot = plan.weights[MAKESPAN] / network.scales[MAKESPAN] / (plan.weights[COST] / network.scales[COST] + 1e-300)
    plan.wait_price = min(per_slot + network.standby_power * max(plan.mean_price, 0.0), 1e100) / len(plan.free)


@kernel
def _add_work(plan: Plan, operation: int, sign: int) -> None:
    network, chain = plan.simulator, plan.simulator.chain[operation]
    plan.chain_work[chain] += (
        sign * network.time[operation] / (network.first_machine[chain + 1] - network.first_machine[chain])
    )
    plan.energy_left += sign * network.time[operation] * network.extra_power[operation]


@kernel
def _look_ahead(plan: Plan, job: int, operation: int, earliest: int) -> None:
    network, starts = plan.simulator, plan.starts[job]
    fill(starts, earliest)
    cheapest = best = running_cost(network, operation, earliest)
    for start in range(earliest + 1, min(earliest + min(network.period, _LOOKAHEAD), network.horizon)):
        cost = running_cost(network, operation, start)
        if cost < cheapest - 1e-9:
            if starts[1] in (earliest, start - 1):
                starts[1] = start
            starts[3], cheapest = start, cost
            if cost + plan.wait_price * (start - earliest) < best:
                starts[2], best = start, cost + plan.wait_price * (start - earliest)


@kernel
def spare_time(plan: Plan, operation: int, start: int, earliest: int) -> float:
    """What would be left until the deadline, by the bounds of its job and of the chains, with a margin."""
    network = plan.simulator
    end = max(start + plan.work_left[operation], plan.horizon + 0.5 * (start - earliest))
    return network.deadline - end - 0.25 * (end - start)


@shortlist.implement
def shortlist_decisions(plan: Plan) -> None:
    """Operations rank by their earliest start. Of each one's starts, the one that suits the weights comes first."""
    network = plan.simulator
    _estimate(plan)
    for job in range(len(plan.ready)):
        operation = plan.next_operation[job]
        if operation == network.first_operation[job + 1]:
            continue
        earliest, starts = max(plan.ready[job], plan.chain_free[network.chain[operation]]), plan.starts[job]
        if plan.rule in (FIFO, SPT, MWKR):
            tie = (
                plan.ready[job]
                if plan.rule == FIFO
                else network.time[operation]
                if plan.rule == SPT
                else -plan.work_left[operation]
            )
            nominate(plan, earliest + 1e-7 * tie, operation, earliest, earliest)
            continue
        if starts[0] != earliest:
            _look_ahead(plan, job, operation, earliest)
        wanted = starts[3 if plan.rule == CHEAPEST else 2]
        wanted = wanted if spare_time(plan, operation, wanted, earliest) >= 0 else earliest
        key = earliest - network.mean_time * plan.work_left[operation] / (plan.horizon - earliest + network.mean_time)
        for index in range(len(starts)):
            start = starts[index]
            is_new = index == 0 or (
                start != starts[0] and start != starts[index - 1] and (index < 3 or start != starts[1])
            )
            if is_new and (index == 0 or start + plan.work_left[operation] <= network.deadline):
                nominate(
                    plan, key + (start != wanted) * (1 + index) * 0.5 * network.mean_time, operation, start, earliest
                )
    plan.progress = plan.placed / len(network.time)


@kernel
def _estimate(plan: Plan) -> None:
    network, horizon = plan.simulator, 0.0
    for chain in range(len(plan.chain_end)):
        machines = plan.free[network.first_machine[chain] : network.first_machine[chain + 1]]
        plan.chain_end[chain] = plan.chain_work[chain]
        for free in machines:
            plan.chain_end[chain] += free / len(machines)
        horizon = max(horizon, plan.chain_end[chain])
    for job in range(len(plan.ready)):
        operation = plan.next_operation[job]
        left = plan.work_left[operation] if operation < network.first_operation[job + 1] else 0
        start = max(plan.ready[job], plan.chain_free[network.chain[operation]]) if left else plan.ready[job]
        horizon = max(horizon, start + left)
    plan.horizon = plan.estimates[MAKESPAN] = horizon
    standby = network.standby_power * paid_until(network, math.ceil(horizon))
    plan.estimates[COST] = plan.cost + plan.energy_left * plan.mean_price + standby


@decide.implement
def take_decision(plan: Plan, row: int) -> bool:
    network, operation, start = plan.simulator, plan.picks[row, 0], plan.picks[row, 1]
    job, chain = network.job_of[operation], network.chain[operation]
    network.order[plan.placed], network.wish[operation] = operation, start * (start > plan.picks[row, 2])
    occupy(network, plan.free, operation, start)
    plan.chain_free[chain] = soonest_free(network, plan.free, chain)
    plan.ready[job], plan.next_operation[job], plan.starts[job, 0] = start + network.time[operation], operation + 1, -1
    plan.cost += running_cost(network, operation, start)
    _add_work(plan, operation, -1)
    plan.placed += 1
    return plan.placed == len(network.order)
