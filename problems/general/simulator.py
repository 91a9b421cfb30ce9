"""The general shop's simulator: the operations are placed in the genes' order, each as early as it can go."""

import numpy as np

from ...kernels import Flags, Genes, Index, Ints, Ints2, Reals, kernel, zeros
from ...kernels.arrays import copy_into, soft_excess
from ...tools.files.spelling import neat
from ..genome import Choices, Genome, Permutation, lay_out
from ..result import Row
from ..simulation import Goal, Simulator, evaluate, scalarise, settle, settle_genes, settle_scores, simulator_fields
from .calendars import open_time
from .instance import NO_WORKER, ON_TIME, GeneralInstance
from .placement import Timetable, clear, new_timetable, place
from .tables import Tables, sort_out, tables

OBJECTIVES = ("makespan", "tardiness", "tardy_jobs", "flow_time", "setup_time", "energy")
MAKESPAN, TARDINESS, TARDY_JOBS, FLOW_TIME, SETUP_TIME, ENERGY = range(len(OBJECTIVES))
# In mean times, at full smoothing. They were set by hand.
_SOFTNESS = 0.5  # the width of the soft maximum
_NEARLY_IN_TIME = 4  # a job that is so late counts half as much again


class GeneralSimulator(Simulator):
    tables: Tables
    jobs: int
    operations: int
    resources: int

    # The genes, part by part.
    order: Genes  # the operations. One that comes before a predecessor waits for it
    rank: Genes  # [operation] which of its options, fastest first

    now: Timetable
    sequence: Genes = zeros("operations")  # the order, with each operation after its predecessors
    completion: Reals = zeros("jobs")
    # Moves read these.
    kept: Timetable
    kept_sequence: Genes = zeros("operations")
    kept_completion: Reals = zeros("jobs")

    # What `analysis` works out about the kept schedule.
    analysed: int = 0
    place: Ints = zeros("operations")  # in the kept sequence, which analysis sorts by start
    previous: Ints2 = zeros(2, "operations")  # on its machine and for its worker, or -1
    following: Ints2 = zeros(2, "operations")
    # Scratch.
    path: Ints = zeros("operations")
    spare: Genes = zeros("operations")
    last: Ints = zeros("resources")
    is_carried: Flags = zeros("operations")
    is_held: Flags = zeros("resources")

    _unsaved = ("tables",)  # constant


def genome(instance: GeneralInstance) -> Genome:
    data = tables(instance)
    return lay_out([Permutation(data.order), Choices(np.diff(data.first_option))])


def simulator(instance: GeneralInstance) -> GeneralSimulator:
    data, operations = tables(instance), instance.operations
    genes = np.append(data.order, np.zeros(operations, np.int32))
    horizon, has_due = data.horizon, np.isfinite(instance.due)
    energy = operations * data.mean_time * instance.power.mean() + horizon * instance.idle_power.sum() / 4
    tardiness = instance.weight[has_due].sum() * horizon / 4
    scales = (horizon, tardiness, has_due.sum(), instance.jobs * horizon / 2, operations * data.mean_setup, energy)
    return GeneralSimulator(
        **simulator_fields(genes, scales),
        tables=data,
        jobs=instance.jobs,
        operations=operations,
        resources=data.resources,
        order=genes[:operations],
        rank=genes[operations:],
        now=new_timetable(data),
        kept=new_timetable(data),
    )


@kernel
def set_option(shop: GeneralSimulator, operation: Index, option: Index) -> None:
    shop.rank[operation] = option - shop.tables.first_option[operation]


@kernel
def rescore(shop: GeneralSimulator) -> None:
    tables, now = shop.tables, shop.now
    sort_out(tables, shop.order, shop.sequence, shop.spare)
    clear(now)
    for entry in shop.sequence:
        operation = np.uint32(entry)
        place(now, operation, np.uint32(tables.first_option[operation] + shop.rank[operation]))
    _score(shop)


@kernel
def _score(shop: GeneralSimulator) -> None:
    tables, now = shop.tables, shop.now
    makespan = tardiness = tardy_jobs = flow_time = setup_time = energy = 0.0
    for job in range(shop.jobs):
        end = 0.0
        for step in range(tables.first_operation[job], tables.first_operation[job + 1]):
            operation = np.uint32(step)
            end, setup_time = max(end, now.end[operation]), setup_time + now.setup[operation]
            energy += working_energy(tables, now.option[operation])
        shop.completion[job], makespan = end, max(makespan, end)
        tardiness += tables.weight[job] * max(end - tables.due[job], 0.0)
        tardy_jobs += end > tables.due[job] + ON_TIME
        flow_time += end - tables.release[job]
    for machine in range(tables.machines):
        if tables.idle_power[machine]:
            is_open = open_time(tables.calendars, machine, makespan) - open_time(tables.calendars, machine, 0.0)
            energy += tables.idle_power[machine] * is_open
    scores = shop.scores
    scores[MAKESPAN], scores[TARDINESS], scores[TARDY_JOBS] = makespan, tardiness, tardy_jobs
    scores[FLOW_TIME], scores[SETUP_TIME], scores[ENERGY] = flow_time, setup_time, energy


@kernel
def working_energy(tables: Tables, option: Index) -> float:
    """What the option takes beyond leaving its machine idle."""
    machine = tables.machine[option]
    return (tables.power[machine] - tables.idle_power[machine]) * tables.time[option]


@evaluate.implement
def evaluate_shop(shop: GeneralSimulator) -> None:
    rescore(shop)
    settle_shop(shop, True)


@settle.implement
def settle_shop(shop: GeneralSimulator, keep: bool) -> None:
    settle_genes(shop, 0, len(shop.genes), keep)
    settle_scores(shop, keep)
    if not keep:
        copy_into(shop.completion, shop.kept_completion)
        return
    now, kept, shop.analysed = shop.now, shop.kept, 0
    copy_into(shop.kept_completion, shop.completion)
    copy_into(shop.kept_sequence, shop.sequence)
    copy_into(kept.option, now.option)
    copy_into(kept.machine, now.machine)
    copy_into(kept.setup, now.setup)
    copy_into(kept.start, now.start)
    copy_into(kept.end, now.end)


@scalarise.implement
def scalarise_shop(shop: GeneralSimulator, goal: Goal) -> float:
    """Smoothing makes the latest end a soft maximum, and lets a tardy job count more the later it is."""
    tables, weights, value = shop.tables, goal.weights, 0.0
    for objective in range(len(weights)):
        value += weights[objective] * shop.scores[objective]
    if goal.smoothing > 0 and weights[MAKESPAN] > 0:
        value += weights[MAKESPAN] * soft_excess(shop.completion, _SOFTNESS * goal.smoothing * tables.mean_time)
    if goal.smoothing > 0 and weights[TARDY_JOBS] > 0:
        for job in range(shop.jobs):
            late = max(shop.completion[job] - tables.due[job], 0.0)
            value += weights[TARDY_JOBS] * goal.smoothing * late / (late + _NEARLY_IN_TIME * tables.mean_time)
    return value


def schedule(instance: GeneralInstance, shop: GeneralSimulator) -> list[Row]:
    kept, data = shop.kept, shop.tables
    steps = np.arange(instance.operations) - instance.first_operation[data.job_of]
    times = (kept.setup.round(9), kept.start.round(9), kept.end.round(9))
    columns = (data.job_of, steps, kept.machine, data.worker[kept.option], *times)
    return [
        {"job": job, "operation": step, "machine": machine}
        | ({} if worker == NO_WORKER else {"worker": worker - instance.machines})
        | {"start": neat(start), "end": neat(end)}
        | ({"setup": neat(setup)} if setup else {})
        for job, step, machine, worker, setup, start, end in zip(*(each.tolist() for each in columns), strict=True)
    ]
