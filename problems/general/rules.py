"""The dispatching rules of the general shop. Each gives every option a key, and the lowest is taken."""

import math

from ...kernels import Index, inlined, kernel
from .forecast import duration
from .offers import available
from .simulator import ENERGY, FLOW_TIME, MAKESPAN, SETUP_TIME, TARDINESS, TARDY_JOBS, working_energy
from .state import GeneralDispatch

RULES = ("shortlist", "fifo", "spt", "mwkr", "mor", "edd", "sst", "mod", "atcs")
SHORTLIST, FIFO, SPT, MWKR, MOR, EDD, SST, MOD, ATCS = range(len(RULES))
_TIE_BREAK = 1e-7  # the weight of a classic rule's value beside a time
_NEVER = 100  # horizons: a classic rule's due date for a job that has none
_SLACK_SCALE, _SETUP_SCALE = 3.0, 0.7  # the two look-ahead parameters of ATCS, at usual values

# These were tuned on generated instances. They are part of Dispatch-v0, so a change needs a new id.
_REGRET = 2.0  # the price of ending later than the operation's soonest option would
_SETUP_PRICE, _ENERGY_PRICE = 1.5, 0.9  # where that objective weighs as much as those of time
_TAIL_PRICE, _WORK_PRICE, _DEADLINE_PRICE, _WEIGHT_PRICE = 2.1, 0.5, 2.0, 0.3  # each at its objective's full weight
_DAMPING = 0.1  # it keeps the prices finite where the objectives of time have no weight
_FURTHEST_DUE = 3  # horizons; a later deadline is no less urgent


@kernel
def set_prices(state: GeneralDispatch) -> None:
    """What the weights make each thing cost, in units of a later start."""
    tables, weights, scales = state.simulator.tables, state.weights, state.simulator.scales
    late = weights[TARDINESS] + weights[TARDY_JOBS]
    of_time = weights[MAKESPAN] + late + weights[FLOW_TIME] + _DAMPING
    per_job = state.jobs / state.operations  # the inverse of a job's length, in mean times
    # Tails and deadlines differ by anything from a job's length to the horizon, so they are scaled between the two.
    per_drift = math.sqrt(per_job * tables.mean_time * state.forecast.stretch / tables.horizon)
    time_per_energy = state.operations * tables.mean_time / scales[ENERGY]
    state.setup_price = _SETUP_PRICE * weights[SETUP_TIME] / of_time
    state.energy_price = _ENERGY_PRICE * weights[ENERGY] / of_time * time_per_energy
    state.tail_price = _TAIL_PRICE * (weights[MAKESPAN] + weights[ENERGY] / 2) / of_time * per_drift
    state.work_price = _WORK_PRICE * weights[FLOW_TIME] / of_time * per_job
    state.deadline_price = _DEADLINE_PRICE * late / of_time * per_drift
    state.weight_price = _WEIGHT_PRICE * weights[TARDINESS] / of_time * tables.mean_time / state.forecast.mean_weight


@inlined
def urgency(state: GeneralDispatch, operation: Index) -> float:
    """The part of the shortlist's key that is the same for all the operation's options. Lower goes first."""
    tables, forecast = state.simulator.tables, state.forecast
    job = tables.job_of[operation]
    deadline = min(forecast.deadline[operation], _FURTHEST_DUE * tables.horizon)
    value = state.deadline_price * deadline - state.weight_price * tables.weight[job]
    value += state.work_price * state.work_left[job]
    return value - state.tail_price * (forecast.tail[operation] + duration(forecast, operation) / 2)


@inlined
def shortlist_key(state: GeneralDispatch, operation: Index, option: Index) -> float:
    """Without the urgency: the start and any pause, and the price of all that the option loses against the best."""
    tables, forecast = state.simulator.tables, state.forecast
    key = state.end[option] - tables.time[option] + _REGRET * (state.end[option] - state.soonest_end[operation])
    key += forecast.extra_cost[option] + state.setup_price * state.setup[option]
    if state.energy_price:
        key += state.energy_price * (working_energy(tables, option) - forecast.least_energy[operation])
    return key


@inlined
def classic_key(state: GeneralDispatch, operation: Index, option: Index) -> float:
    """Of the option that ends the operation first. The rule chooses among those that wait for the same moment."""
    moment = available(state, option)
    return moment + _TIE_BREAK * _priority(state, operation, option, moment)


@inlined
def _priority(state: GeneralDispatch, operation: Index, option: Index, now: float) -> float:
    tables, forecast = state.simulator.tables, state.forecast
    job, setup, time = tables.job_of[operation], state.setup[option], tables.time[option]
    deadline = min(forecast.deadline[operation], _NEVER * tables.horizon)
    if state.rule == FIFO:
        return state.arrival[option]
    if state.rule == SPT:
        return setup + time
    if state.rule == MWKR:
        return -max(state.work_left[job], time + forecast.tail[operation])
    if state.rule == MOR:
        return -state.steps_left[job] * tables.mean_time
    if state.rule == EDD:
        return min(tables.due[job], _NEVER * tables.horizon)
    if state.rule == SST:
        return setup - 1e-2 * forecast.tail[operation]
    if state.rule == MOD:
        return max(deadline, state.end[option])
    slack = max(deadline - forecast.tail[operation] - now - time, 0.0)  # later operations wait as long as they work
    exponent = slack / (_SLACK_SCALE * tables.mean_time) + setup / (_SETUP_SCALE * tables.mean_setup + 1e-9)
    return tables.mean_time * (exponent - math.log((tables.weight[job] + 1e-9) / time))


@kernel
def opening_key(state: GeneralDispatch, operation: Index) -> float:
    """The order in which the first operations come into view, in a shop that has more than a step looks at."""
    tables = state.simulator.tables
    job = tables.job_of[operation]
    if state.rule == SHORTLIST:
        return tables.release[job] + urgency(state, operation)
    if state.rule in (EDD, MOD, ATCS):
        return tables.release[job] + _TIE_BREAK * min(state.forecast.deadline[operation], _NEVER * tables.horizon)
    return tables.release[job] - _TIE_BREAK * state.work_left[job]
