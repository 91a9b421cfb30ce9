"""A finished run of the dynamic shop as genes, and its scores. `floor` is what makes such a run."""

import numpy as np

from ...kernels import Genes, Ints, Reals, inlined
from ...kernels.arrays import copy_into, fill
from ...tools.files.spelling import neat
from ..genome import Choices, Genome, Permutation, lay_out
from ..result import Row
from ..simulation import Simulator, evaluate, simulator_fields
from .instance import Scenario
from .tables import Tables, charge, tables, take_means, true_end

_JOBS = 100  # a reward of -1 is so many jobs' waiting for one operation's time


class DynamicSimulator(Simulator):
    tables: Tables

    # The genes, part by part.
    order: Genes  # the operations as they start. Only their jobs count: a job's k-th entry is its k-th operation
    rank: Genes  # [operation] which of its options
    rerouted: Genes  # [operation] 1 + the breakdown that sent it to its machine, or 0

    start: Reals  # [operation]
    end: Reals
    next_operation: Ints  # [job] scratch
    free: Reals  # [machine] scratch
    breakdown: Ints  # [machine] scratch

    _unsaved = ("tables",)  # constant


def genome(instance: Scenario) -> Genome:
    reroutes = Choices(np.full(instance.operations, len(instance.breakdowns) + 1))
    return lay_out([Permutation(np.arange(instance.operations)), Choices(np.diff(instance.first_option)), reroutes])


def simulator(instance: Scenario) -> DynamicSimulator:
    count, genes = instance.operations, np.zeros(3 * instance.operations, np.int32)
    genes[:count] = np.arange(count)
    return DynamicSimulator(
        **simulator_fields(genes, _scales(instance)),
        tables=tables(instance),
        order=genes[:count],
        rank=genes[count : 2 * count],
        rerouted=genes[2 * count :],
        start=np.zeros(count),
        end=np.zeros(count),
        next_operation=np.zeros(instance.jobs, np.int64),
        free=np.zeros(instance.machines),
        breakdown=np.zeros(instance.machines, np.int64),
    )


def _scales(instance: Scenario) -> list[float]:
    """Rewards are divided by these, so they may tell nothing of the future.

    The unit of time is the first job's mean. Dividing by the jobs measured turns a mean back into a sum.
    """
    unit = float(tables(instance).least_time[: instance.first_operation[1]].mean()) or 1.0
    per_job = _JOBS / instance.measured
    return [unit * per_job, unit, unit * per_job, per_job / 10, unit]


@evaluate.implement
def evaluate_shop(shop: DynamicSimulator) -> None:
    tables = shop.tables
    copy_into(shop.next_operation, tables.first_operation[:-1])
    copy_into(shop.breakdown, tables.first_breakdown[:-1])
    fill(shop.free, 0.0)
    for entry in shop.order:
        _place(shop, tables.job_of[entry])
    fill(shop.scores, 0.0)
    for job in range(tables.warm_up, tables.warm_up + tables.measured):
        charge(tables, shop.scores, job, shop.end[tables.first_operation[job + 1] - 1])
    take_means(tables, shop.scores)


@inlined
def _place(shop: DynamicSimulator, job: int) -> None:
    """The job's next operation starts as soon as it is in the queue, and its machine is free and up."""
    tables, operation = shop.tables, shop.next_operation[job]
    shop.next_operation[job] += 1
    option = tables.first_option[operation] + shop.rank[operation]
    machine = tables.machine[option]
    start = tables.release[job] if operation == tables.first_operation[job] else shop.end[operation - 1]
    if shop.rerouted[operation]:
        start = max(start, tables.down_from[shop.rerouted[operation] - 1])
    start, breakdown = max(start, shop.free[machine]), shop.breakdown[machine]
    while breakdown < tables.first_breakdown[machine + 1] and tables.down_from[breakdown] <= start:
        start = max(start, tables.down_until[breakdown])
        breakdown += 1
    shop.start[operation], shop.breakdown[machine] = start, breakdown
    shop.end[operation] = shop.free[machine] = true_end(tables, operation, option, start, breakdown)


def schedule(instance: Scenario, shop: DynamicSimulator) -> list[Row]:
    jobs, machines = shop.tables.job_of, instance.option_machine[instance.first_option[:-1] + shop.rank]
    columns = (jobs, np.arange(len(jobs)) - instance.first_operation[jobs], machines, shop.start, shop.end)
    return [
        {"job": job, "operation": step, "machine": machine, "start": neat(start), "end": neat(end)}
        for job, step, machine, start, end in zip(*(column.tolist() for column in columns), strict=True)
    ]
