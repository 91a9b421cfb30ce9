"""A scenario as kernels read it, and the two things that every way of playing it shares: timing and scoring."""

import numpy as np

from ...kernels import Ints, Reals, Record, inlined, kernel
from ..instance import once_per_instance
from .instance import Scenario

OBJECTIVES = ("mean_flow_time", "max_flow_time", "mean_tardiness", "tardy_share", "makespan")
MEAN_FLOW_TIME, MAX_FLOW_TIME, MEAN_TARDINESS, TARDY_SHARE, MAKESPAN = range(len(OBJECTIVES))
_ON_TIME = 1e-6  # so that rounding cannot make a job tardy that ends exactly when it is due
_TICKS = 1e9  # in a unit of time. Ends are rounded to them, so that 10 x 1.1 falls on the same instant as 11


class Tables(Record):
    """It holds the future too. A decision may read only the jobs that have arrived, and no factor or breakdown."""

    serial: Ints  # [job] its place among all arrivals, which is its number unless some have been left out
    release: Reals
    due: Reals
    weight: Reals
    first_operation: Ints  # [job + 1]
    job_of: Ints  # [operation]
    least_time: Reals  # [operation] planned
    work_after: Reals  # [operation] the least planned time of its job's later operations
    factor: Reals  # [operation]
    first_option: Ints  # [operation + 1]
    machine: Ints  # [option]
    time: Reals  # [option] planned
    first_breakdown: Ints  # [machine + 1]
    down_from: Reals  # [breakdown]
    down_until: Reals
    warm_up: int
    measured: int


@once_per_instance
def tables(instance: Scenario) -> Tables:
    machine, start, end = instance.breakdowns.T
    built = Tables(
        serial=np.arange(instance.jobs),
        release=instance.release,
        due=instance.due,
        weight=instance.weight,
        first_operation=instance.first_operation,
        job_of=np.arange(instance.jobs).repeat(np.diff(instance.first_operation)),
        least_time=np.minimum.reduceat(instance.option_time, instance.first_option[:-1]),
        work_after=np.zeros(instance.operations),
        factor=instance.factor,
        first_option=instance.first_option,
        machine=instance.option_machine,
        time=instance.option_time,
        first_breakdown=machine.searchsorted(np.arange(instance.machines + 1)),
        down_from=start,
        down_until=end,
        warm_up=instance.warm_up,
        measured=instance.measured,
    )
    _sum_work(built)
    return built


@kernel
def option_on(tables: Tables, operation: int, machine: int) -> int:
    """Its option on that machine, or -1 if it has none."""
    for option in range(tables.first_option[operation], tables.first_option[operation + 1]):
        if tables.machine[option] == machine:
            return option
    return -1


@kernel
def _sum_work(tables: Tables) -> None:
    """Job by job. Differences of one running sum would let later jobs change the last digits of earlier ones."""
    for operation in range(len(tables.job_of) - 2, -1, -1):
        if tables.job_of[operation] == tables.job_of[operation + 1]:
            tables.work_after[operation] = tables.work_after[operation + 1] + tables.least_time[operation + 1]


@inlined
def true_end(tables: Tables, operation: int, option: int, start: float, breakdown: int) -> float:
    """When it ends, with the breakdowns that suspend it. `breakdown` is its machine's first after the start."""
    end = _on_tick(start + tables.time[option] * tables.factor[operation])
    while breakdown < tables.first_breakdown[tables.machine[option] + 1] and tables.down_from[breakdown] < end:
        resumed = tables.down_until[breakdown]
        end = max(_on_tick(resumed + (end - tables.down_from[breakdown])), resumed)
        breakdown += 1
    return max(end, start)


@inlined
def _on_tick(time: float) -> float:
    return np.rint(time * _TICKS) / _TICKS


@inlined
def charge(tables: Tables, totals: Reals, job: int, end: float) -> None:
    """Add a job that ends then to the totals. Those of the means are not yet divided by the number of jobs."""
    flow, delay = end - tables.release[job], max(end - tables.due[job], 0.0)
    totals[MEAN_FLOW_TIME] += flow
    totals[MAX_FLOW_TIME] = max(totals[MAX_FLOW_TIME], flow)
    totals[MEAN_TARDINESS] += tables.weight[job] * delay
    totals[TARDY_SHARE] += delay > _ON_TIME
    totals[MAKESPAN] = max(totals[MAKESPAN], end)


@inlined
def take_means(tables: Tables, totals: Reals) -> None:
    for objective in (MEAN_FLOW_TIME, MEAN_TARDINESS, TARDY_SHARE):
        totals[objective] /= tables.measured


@inlined
def is_measured(tables: Tables, job: int) -> bool:
    return tables.warm_up <= job < tables.warm_up + tables.measured
