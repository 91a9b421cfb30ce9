"""What can be expected of a general shop before any decision has been made."""

import math

import numpy as np

from ...kernels import Index, Ints, Reals, Record, inlined, kernel, zeros
from ...kernels.arrays import fill, highest
from ..instance import once_per_instance
from ..pricing import ROUNDS, reprice, share_out
from .instance import NO_WORKER, GeneralInstance
from .simulator import working_energy
from .tables import Tables, arcs_of, least_time, options_of, tables

# These were set by hand. They are part of Dispatch-v0, so a change needs a new id.
_CHANGEOVERS = 0.4  # the share of a mean changeover that an operation is expected to need in a good schedule
_FADING = 0.7  # what is left of a bottleneck's weight for each operation that comes before it
_BOTTLENECK_POWER = 4  # the higher, the less any but the busiest resources count


class Forecast(Record):
    """Its times are by the clock, so they allow for the share of the time in which the machines are closed."""

    tables: Tables
    jobs: int
    operations: int
    options: int
    resources: int
    stretch: float = 1.0  # the clock's time for a unit of open time
    price: Reals  # [resource] of its time; 1 for the scarcest
    extra_cost: Reals = zeros("options")  # at those prices, above the operation's cheapest
    share: Reals = zeros("options")  # the time that its machine and its worker can expect from it
    setup_share: Reals = zeros("options")  # ... and the time of setups that its machine can
    backlog: Reals = zeros("resources")  # the sum of the shares
    setup: Reals = zeros("operations")
    least_energy: Reals = zeros("operations")
    tail: Reals = zeros("operations")  # the longest chain from its end to the end of any operation
    next_operation: Ints = zeros("operations")  # the first of that chain, or -1
    job_tail: Reals = zeros("operations")  # the longest chain from its end to the end of its own job
    deadline: Reals = zeros("operations")  # for its end, so that no job is late; may be inf
    bottleneck_ahead: Reals = zeros("operations")  # the later time on busy resources; the sooner counts more
    job_work: Reals = zeros("jobs")
    soonest_end: Reals = zeros("jobs")
    mean_weight: float
    idle_power: float  # of all the machines, for a unit of the clock's time


@once_per_instance
def forecast(instance: GeneralInstance) -> Forecast:
    data = tables(instance)
    openness = data.openness[: instance.machines]
    built = Forecast(
        tables=data,
        jobs=instance.jobs,
        operations=instance.operations,
        options=len(data.time),
        resources=data.resources,
        stretch=1 / openness.mean(),
        price=np.ones(data.resources),
        mean_weight=instance.weight.mean() or 1.0,
        idle_power=instance.idle_power @ openness,
    )
    _balance(built)
    _look_ahead(built, np.zeros(instance.operations))
    return built


@kernel
def _balance(forecast: Forecast) -> None:
    """Raise the prices of the busy resources, and share the work out again, until their backlogs are about level."""
    _share_out(forecast)
    if forecast.options == forecast.operations:
        return
    for _ in range(ROUNDS - 1):
        reprice(forecast.price, forecast.backlog)
        _share_out(forecast)


@kernel
def _share_out(forecast: Forecast) -> None:
    tables, price, cost = forecast.tables, forecast.price, forecast.extra_cost
    fill(forecast.backlog, 0.0)
    for operation in range(forecast.operations):
        first, stop = options_of(tables, operation)
        for option in range(first, stop):
            machine, worker = tables.machine[option], tables.worker[option]
            rate = price[machine] + (0.0 if worker == NO_WORKER else price[worker])
            cost[option] = rate * tables.time[option] / tables.openness[machine] + 1e-9
        share_out(cost, tables.time, forecast.share, first, stop)
        forecast.setup[operation] = 0.0
        for option in range(first, stop):
            machine, chance = tables.machine[option], forecast.share[option] / tables.time[option]
            setup = tables.setup[operation] + _CHANGEOVERS * tables.usual_changeover[machine, tables.family[operation]]
            forecast.setup[operation] += chance * setup
            forecast.setup_share[option] = chance * setup / tables.openness[machine]
            forecast.share[option] /= tables.openness[machine]
        expect(forecast, forecast.backlog, operation, 1.0)


@inlined
def expect(forecast: Forecast, totals: Reals, operation: Index, amount: float) -> None:
    """Add so much of the operation to the totals of its resources."""
    tables = forecast.tables
    for option in range(tables.first_option[operation], tables.first_option[operation + 1]):
        totals[tables.machine[option]] += amount * (forecast.share[option] + forecast.setup_share[option])
        if tables.worker[option] != NO_WORKER:
            totals[tables.worker[option]] += amount * forecast.share[option]


@inlined
def duration(forecast: Forecast, operation: Index) -> float:
    """Its least time, by the clock."""
    return least_time(forecast.tables, operation) * forecast.stretch


@kernel
def _look_ahead(forecast: Forecast, scratch: Reals) -> None:
    tables = forecast.tables
    for operation in tables.order:
        job, start = tables.job_of[operation], tables.release[tables.job_of[operation]]
        for earlier in arcs_of(tables.before, operation):
            start = max(start, scratch[earlier] + tables.lag[earlier] + tables.mean_transport)
        scratch[operation] = start + duration(forecast, operation)
        forecast.soonest_end[job] = max(forecast.soonest_end[job], scratch[operation])
        forecast.job_work[job] += duration(forecast, operation)
    for place in range(forecast.operations - 1, -1, -1):
        operation = tables.order[place]
        _look_past(forecast, operation, scratch)
        scratch[operation] = _FADING * forecast.bottleneck_ahead[operation] + _survey_options(forecast, operation)


@kernel
def _look_past(forecast: Forecast, operation: Index, pressure: Reals) -> None:
    """`pressure` is `bottleneck_ahead` from the start of each successor."""
    tables, job = forecast.tables, forecast.tables.job_of[operation]
    forecast.deadline[operation], forecast.next_operation[operation] = tables.due[job], -1
    for later in arcs_of(tables.after, operation):
        link = tables.lag[operation] + tables.mean_transport + duration(forecast, later)
        if link + forecast.tail[later] > forecast.tail[operation]:
            forecast.tail[operation], forecast.next_operation[operation] = link + forecast.tail[later], later
        if tables.job_of[later] == job:
            forecast.job_tail[operation] = max(forecast.job_tail[operation], link + forecast.job_tail[later])
        forecast.deadline[operation] = min(forecast.deadline[operation], forecast.deadline[later] - link)
        forecast.bottleneck_ahead[operation] = max(forecast.bottleneck_ahead[operation], pressure[later])


@kernel
def _survey_options(forecast: Forecast, operation: Index) -> float:
    """Set the operation's least energy, and return its time on busy resources."""
    tables, backlog = forecast.tables, forecast.backlog
    first, stop = options_of(tables, operation)
    per_backlog, pressure, forecast.least_energy[operation] = 1 / (backlog[highest(backlog)] + 1e-9), 0.0, math.inf
    for option in range(first, stop):
        worker = tables.worker[option]
        load = max(backlog[tables.machine[option]], 0.0 if worker == NO_WORKER else backlog[worker]) * per_backlog
        pressure += forecast.share[option] * load**_BOTTLENECK_POWER
        forecast.least_energy[operation] = min(forecast.least_energy[operation], working_energy(tables, option))
    return pressure
