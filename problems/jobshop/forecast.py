"""The work that each machine can expect, before any decision has been made."""

import numpy as np

from ...kernels import Reals, Reals2, Record, inlined, kernel
from ...kernels.arrays import fill, highest
from ..instance import once_per_instance
from ..pricing import ROUNDS, reprice, share_out
from .instance import JobShopInstance
from .tables import Tables, options_of, tables

# These were tuned by hand, on generated instances. They are part of Dispatch-v0, so a change needs a new id.
_FADING = 0.7  # what is left of a bottleneck's weight for each operation that comes before it
_BOTTLENECK_POWER = 4  # the higher, the less any but the busiest machines count


class Forecast(Record):
    tables: Tables
    price: Reals  # [machine] of its time; 1 for the scarcest
    extra_cost: Reals  # [option] at those prices, above the operation's cheapest in the factory
    share: Reals  # [option] the time that its machine can expect from it
    backlog: Reals  # [machine] the sum of the shares
    queue: Reals  # [machine] ... and of those of the jobs' first operations
    bottleneck_ahead: Reals2  # [operation, factory] the job's later time on busy machines; the sooner counts more


@once_per_instance
def forecast(instance: JobShopInstance) -> Forecast:
    built = Forecast(
        tables=tables(instance),
        price=np.ones(instance.machines),
        extra_cost=np.zeros(len(instance.option_time)),
        share=np.zeros(len(instance.option_time)),
        backlog=np.zeros(instance.machines),
        queue=np.zeros(instance.machines),
        bottleneck_ahead=np.zeros((instance.operations, instance.factories)),
    )
    _balance(built)
    _look_for_bottlenecks(built)
    return built


@kernel
def _balance(forecast: Forecast) -> None:
    """Raise the prices of the busy machines, and share the work out again, until their backlogs are about level."""
    tables, price, backlog = forecast.tables, forecast.price, forecast.backlog
    _share_out(forecast)
    if len(tables.time) <= len(tables.job_of) * tables.factories:
        return
    for _ in range(ROUNDS - 1):
        reprice(price, backlog)
        _share_out(forecast)


@kernel
def _share_out(forecast: Forecast) -> None:
    """Within a factory, an operation is expected on its cheap machines far more often than on its dear ones."""
    tables = forecast.tables
    for index in range(len(tables.first_option) - 1):
        first, stop = tables.first_option[index], tables.first_option[index + 1]
        for option in range(first, stop):
            forecast.extra_cost[option] = forecast.price[tables.machine[option]] * tables.time[option] + 1e-9
        share_out(forecast.extra_cost, tables.time, forecast.share, first, stop)
    fill(forecast.backlog, 0.0)
    fill(forecast.queue, 0.0)
    for job in range(len(tables.release)):
        expect_anywhere(forecast, forecast.backlog, forecast.queue, job, 1.0)


@inlined
def expect(forecast: Forecast, totals: Reals, first: int, stop: int, factory: int, amount: float) -> None:
    """Add so much of those operations to the totals of the factory's machines."""
    tables = forecast.tables
    for operation in range(first, stop):
        fastest, end = options_of(tables, operation, factory)
        for option in range(fastest, end):
            totals[tables.machine[option]] += amount * forecast.share[option]


@kernel
def expect_anywhere(forecast: Forecast, backlog: Reals, queue: Reals, job: int, amount: float) -> None:
    """A job that has not started is expected evenly in the factories that it fits."""
    tables = forecast.tables
    first, count = tables.first_operation[job], tables.home_count[job]
    for factory in tables.homes[job, :count]:
        expect(forecast, backlog, first, tables.first_operation[job + 1], factory, amount / count)
        expect(forecast, queue, first, first + 1, factory, amount / count)


@kernel
def _look_for_bottlenecks(forecast: Forecast) -> None:
    tables, backlog = forecast.tables, forecast.backlog
    per_backlog = 1 / (backlog[highest(backlog)] + 1e-9)
    for job in range(len(tables.release)):
        for factory in tables.homes[job, : tables.home_count[job]]:
            ahead = 0.0
            for operation in range(tables.first_operation[job + 1] - 1, tables.first_operation[job] - 1, -1):
                forecast.bottleneck_ahead[operation, factory] = ahead
                ahead *= _FADING
                fastest, stop = options_of(tables, operation, factory)
                for option in range(fastest, stop):
                    load = backlog[tables.machine[option]] * per_backlog
                    ahead += forecast.share[option] * load**_BOTTLENECK_POWER
