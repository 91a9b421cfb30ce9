"""Building a tariff schedule: each decision is a job's next operation, and the slot in which it starts."""

import math

import numpy as np

from ...kernels import Ints, Ints2, Reals, inlined, kernel, zeros
from ...kernels.arrays import copy_into, fill
from ..dispatching import Dispatch, decide, dispatch_fields, nominate, restart, shortlist
from ..guiding import Decisions
from .instance import TariffInstance
from .price_levels import price_levels
from .simulator import (
    COST,
    FULL_REACH,
    MAKESPAN,
    OBJECTIVES,
    TariffSimulator,
    machines_in,
    occupy,
    paid_until,
    running_cost,
    simulator,
    soonest_free,
)

RULES = ("shortlist", "fifo", "spt", "mwkr", "cheapest")
SHORTLIST, FIFO, SPT, MWKR, CHEAPEST = range(len(RULES))
# The columns of `TariffDispatch.starts`: the earliest, and then later ones that are cheaper.
_EARLIEST, _FIRST_CHEAPER, _BEST_SUITED, CHEAPEST_START = range(4)
_STALE = -1  # as the earliest start: the others have not been worked out
_TIE_BREAK = 1e-7  # the weight of a classic rule's value beside a start time

# These were tuned by hand, on generated instances. They are part of Dispatch-v0, so a change needs a new id.
_LOOKAHEAD = 96  # slots
_WAIT_PASSED_ON = 0.5  # the share of an operation's wait that is expected to lengthen the makespan
_MARGIN = 0.25  # of the time that is left: what is kept in reserve before the deadline
_SETBACK = 0.5  # mean times by which each start that is not the wanted one ranks behind the one before


class TariffDispatch(Dispatch):
    """A pick is (operation, start, its earliest start)."""

    simulator: TariffSimulator
    work_left: Ints  # [operation] its time, and that of its job's later operations
    mean_price: float  # of 1 kW for a slot
    price_spread: float  # the standard deviation; never 0
    placed: int = 0
    jobs: int
    chains: int
    machines: int
    next_operation: Ints = zeros("jobs")
    ready: Ints = zeros("jobs")
    free: Ints = zeros("machines")
    chain_free: Ints = zeros("chains")  # when its first machine is
    chain_work: Reals = zeros("chains")  # still to do, per machine
    chain_end: Reals = zeros("chains")  # when it would be done, were it never idle again
    starts: Ints2 = zeros("jobs", CHEAPEST_START + 1)  # of its next operation
    cost: float = 0.0  # above standby, so far
    energy_left: float = 0.0  # above standby, in kW slots
    horizon: float = 0.0  # the highest bound on the makespan
    wait_price: float = 0.0  # what the weights charge for leaving a machine idle for a slot, as a cost


def dispatch(instance: TariffInstance, rows: int) -> TariffDispatch:
    shop, prices = simulator(instance), price_levels(instance)
    state = TariffDispatch(
        **dispatch_fields(len(OBJECTIVES), rows),
        simulator=shop,
        work_left=instance.work_left,
        mean_price=prices.mean,
        price_spread=prices.spread,
        jobs=instance.jobs,
        chains=len(instance.machines),
        machines=shop.machines,
    )
    if instance.deadline is not None:
        state.ceilings[MAKESPAN] = instance.deadline
        state.ceilings[COST] = (shop.energy + shop.standby_power * instance.deadline) * prices.highest
    return state


@restart.implement
def restart_state(state: TariffDispatch) -> None:
    state.simulator.reach[0] = FULL_REACH
    _unplace_jobs(state)
    _price_waiting(state)


@kernel
def _unplace_jobs(state: TariffDispatch) -> None:
    shop = state.simulator
    state.placed, state.cost, state.energy_left = 0, 0.0, 0.0
    copy_into(state.next_operation, shop.first_operation[:-1])
    for values in (state.ready, state.free, state.chain_free):
        fill(values, 0)
    fill(state.chain_work, 0.0)
    for operation in range(len(shop.time)):
        _add_work(state, operation, 1)
        state.starts[shop.job_of[operation], _EARLIEST] = _STALE


@kernel
def _price_waiting(state: TariffDispatch) -> None:
    shop = state.simulator
    per_slot = state.weights[MAKESPAN] / shop.scales[MAKESPAN] / (state.weights[COST] / shop.scales[COST] + 1e-300)
    state.wait_price = min(per_slot + shop.standby_power * max(state.mean_price, 0.0), 1e100) / len(state.free)


@kernel
def _add_work(state: TariffDispatch, operation: int, sign: int) -> None:
    shop, chain = state.simulator, state.simulator.chain[operation]
    state.chain_work[chain] += sign * shop.time[operation] / machines_in(shop, chain)
    state.energy_left += sign * shop.time[operation] * shop.extra_power[operation]


@kernel
def _look_ahead(state: TariffDispatch, job: int, operation: int, earliest: int) -> None:
    shop, starts = state.simulator, state.starts[job]
    fill(starts, earliest)
    cheapest = best = running_cost(shop, operation, earliest)
    for start in range(earliest + 1, min(earliest + min(shop.period, _LOOKAHEAD), shop.horizon)):
        cost = running_cost(shop, operation, start)
        if cost < cheapest - 1e-9:
            if starts[_FIRST_CHEAPER] in (earliest, start - 1):
                starts[_FIRST_CHEAPER] = start
            starts[CHEAPEST_START], cheapest = start, cost
            if cost + state.wait_price * (start - earliest) < best:
                starts[_BEST_SUITED], best = start, cost + state.wait_price * (start - earliest)


@kernel
def spare_time(state: TariffDispatch, operation: int, start: int, earliest: int) -> float:
    """What would be left until the deadline, by the bounds of its job and of the chains, with a margin."""
    shop = state.simulator
    end = max(start + state.work_left[operation], state.horizon + _WAIT_PASSED_ON * (start - earliest))
    return shop.deadline - end - _MARGIN * (end - start)


@shortlist.implement
def shortlist_decisions(state: TariffDispatch) -> None:
    shop = state.simulator
    state.horizon = state.estimates[MAKESPAN] = max(_bound_chains(state), _bound_jobs(state))
    state.estimates[COST] = _expected_cost(state)
    for job in range(len(state.ready)):
        operation = state.next_operation[job]
        if operation == shop.first_operation[job + 1]:
            continue
        earliest = max(state.ready[job], state.chain_free[shop.chain[operation]])
        if state.rule in (FIFO, SPT, MWKR):
            key = earliest + _TIE_BREAK * _classic_value(state, job, operation)
            nominate(state, key, operation, earliest, earliest)
        else:
            _list_starts(state, job, operation, earliest)
    state.progress = state.placed / len(shop.time)


@inlined
def _classic_value(state: TariffDispatch, job: int, operation: int) -> int:
    if state.rule == FIFO:
        return state.ready[job]
    return state.simulator.time[operation] if state.rule == SPT else -state.work_left[operation]


@inlined
def _list_starts(state: TariffDispatch, job: int, operation: int, earliest: int) -> None:
    """Operations rank by their earliest start. Of each one's starts, the one that suits the weights comes first."""
    shop, starts = state.simulator, state.starts[job]
    if starts[_EARLIEST] != earliest:
        _look_ahead(state, job, operation, earliest)
    wanted = starts[CHEAPEST_START if state.rule == CHEAPEST else _BEST_SUITED]
    wanted = wanted if spare_time(state, operation, wanted, earliest) >= 0 else earliest
    key = earliest - shop.mean_time * state.work_left[operation] / (state.horizon - earliest + shop.mean_time)
    for column in range(len(starts)):
        start = starts[column]
        is_new = start != earliest and start != starts[column - 1]
        is_new &= column < CHEAPEST_START or start != starts[_FIRST_CHEAPER]
        if column == _EARLIEST or (is_new and start + state.work_left[operation] <= shop.deadline):
            setback = (start != wanted) * (1 + column) * _SETBACK * shop.mean_time
            nominate(state, key + setback, operation, start, earliest)


@inlined
def _bound_chains(state: TariffDispatch) -> float:
    """Set `chain_end`, and return the latest."""
    shop, latest = state.simulator, 0.0
    for chain in range(len(state.chain_end)):
        machines = state.free[shop.first_machine[chain] : shop.first_machine[chain + 1]]
        state.chain_end[chain] = state.chain_work[chain]
        for free in machines:
            state.chain_end[chain] += free / len(machines)
        latest = max(latest, state.chain_end[chain])
    return latest


@inlined
def _bound_jobs(state: TariffDispatch) -> float:
    """The latest end, were no job to wait again after its next start."""
    shop, latest = state.simulator, 0.0
    for job in range(len(state.ready)):
        operation = state.next_operation[job]
        left = state.work_left[operation] if operation < shop.first_operation[job + 1] else 0
        start = max(state.ready[job], state.chain_free[shop.chain[operation]]) if left else state.ready[job]
        latest = max(latest, start + left)
    return latest


@inlined
def _expected_cost(state: TariffDispatch) -> float:
    """The work that is left is priced at the mean."""
    standby = state.simulator.standby_power * paid_until(state.simulator, math.ceil(state.horizon))
    return state.cost + state.energy_left * state.mean_price + standby


@decide.implement
def take_decision(state: TariffDispatch, row: int) -> bool:
    shop, operation, start = state.simulator, state.picks[row, 0], state.picks[row, 1]
    job, chain = shop.job_of[operation], shop.chain[operation]
    shop.order[state.placed], shop.wish[operation] = operation, start if start > state.picks[row, 2] else 0
    occupy(shop, state.free, operation, start)
    state.chain_free[chain] = soonest_free(shop, state.free, chain)
    state.ready[job], state.next_operation[job] = start + shop.time[operation], operation + 1
    state.starts[job, _EARLIEST] = _STALE
    state.cost += running_cost(shop, operation, start)
    _add_work(state, operation, -1)
    state.placed += 1
    return state.placed == len(shop.order)


def decisions(instance: TariffInstance, state: TariffDispatch) -> Decisions:
    operation, start, _ = state.picks[: state.count].T.copy()
    return start_decisions(instance, operation, start)


def start_decisions(instance: TariffInstance, operation: np.ndarray, start: np.ndarray) -> Decisions:
    """The operations are numbered across the jobs."""
    job = instance.job_of[operation]
    step = operation - instance.first_operation[job]
    return {"job": job, "operation": step, "chain": instance.chain[operation], "start": start}
