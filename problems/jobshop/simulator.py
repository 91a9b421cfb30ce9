"""The job shop simulator: earliest starts in the genes' order, and then early jobs held back."""

import math

import numpy as np

from ...kernels import Flags, Genes, Indices, Ints, Reals, Record, kernel, zeros
from ...kernels.arrays import copy_into, fill, soft_excess
from ...tools.files.spelling import neat
from ..genome import Choices, Genome, Permutation, lay_out
from ..result import Row
from ..simulation import Goal, Simulator, evaluate, scalarise, settle, settle_genes, settle_scores, simulator_fields
from .instance import JobShopInstance
from .tables import OVERRUNS, Tables, options_of, tables

OBJECTIVES = ("makespan", "workload", "earliness_tardiness", "total_workload", "max_workload")
MAKESPAN, WORKLOAD, EARLINESS_TARDINESS, TOTAL_WORKLOAD, MAX_WORKLOAD = range(len(OBJECTIVES))
_SOFTNESS = 0.5  # mean times: the width of the soft maxima at full smoothing; tuned by hand


class Timing(Record):
    """The schedule with every operation at its earliest start."""

    jobs: int
    operations: int
    machines: int
    sequence: Genes = zeros("operations")  # the operations, each after those that it waits for
    option: Ints = zeros("operations")
    start: Reals = zeros("operations")  # filled in once the schedule is kept
    factory: Ints = zeros("jobs")
    end: Reals = zeros("jobs")
    completion: Reals = zeros("jobs")  # after holding back
    load: Reals = zeros("machines")


class JobShopSimulator(Simulator):
    tables: Tables
    jobs: int
    operations: int
    machines: int

    # The genes, part by part.
    order: Genes  # the operations. Only their jobs count: a job's k-th entry stands for its k-th operation
    home: Genes  # [job] which of the factories that it fits
    rank: Genes  # [operation] which of its machines there, fastest first, counted round and round
    overrun: Genes  # [job] by how many units it may be made late, to let early jobs wait. May be empty
    hold: Genes  # [1] the time, in units, until which early jobs may wait beyond the makespan

    now: Timing
    kept: Timing  # moves read this one
    # By place in the sequence.
    job_at: Indices = zeros("operations")
    machine_at: Indices = zeros("operations")
    time_at: Reals = zeros("operations")
    lag_at: Reals = zeros("operations")  # the transfer after it
    start_at: Reals = zeros("operations")  # the earliest
    held_at: Reals = zeros("operations")  # the start after holding back
    # Scratch for the passes.
    next_operation: Ints = zeros("jobs")
    job_time: Reals = zeros("jobs")
    machine_time: Reals = zeros("machines")
    last_place: Ints = zeros("jobs")

    # What `analysis` works out about the kept schedule.
    analysed: int = 0
    previous: Ints = zeros("operations")  # on its machine, or -1
    tail: Reals = zeros("operations")  # the longest path from its start to the end
    place: Ints = zeros("operations")  # in the kept sequence, which analysis sorts by start
    path: Ints = zeros("operations")  # a critical path, last operation first
    spare: Genes = zeros("operations")
    job_flag: Flags = zeros("jobs")
    machine_flag: Flags = zeros("machines")
    machine_count: Ints = zeros("machines")

    _unsaved = ("tables",)  # constant


def genome(instance: JobShopInstance) -> Genome:
    data = tables(instance)
    counts = np.diff(data.first_option).reshape(instance.operations, -1)
    return lay_out(
        [
            Permutation(np.arange(instance.operations)),
            Choices(data.home_count),
            Choices(counts.max(axis=1)),
            Choices(np.full(instance.jobs if data.holds > 1 else 0, OVERRUNS)),
            Choices([data.holds]),
        ]
    )


def simulator(instance: JobShopInstance) -> JobShopSimulator:
    data = tables(instance)
    jobs, operations, machines = instance.jobs, instance.operations, instance.machines
    overruns = jobs if data.holds > 1 else 0
    genes = np.zeros(2 * operations + jobs + overruns + 1, np.int32)
    genes[:operations] = np.arange(operations)
    total = data.mean_time * operations
    weight = float(np.maximum(instance.earliness_weight, instance.tardiness_weight).sum())
    scales = (data.horizon, total + total / machines, weight * data.horizon / 2, total, total / machines)

    return JobShopSimulator(
        **simulator_fields(genes, scales),
        tables=data,
        jobs=jobs,
        operations=operations,
        machines=machines,
        order=genes[:operations],
        home=genes[operations : operations + jobs],
        rank=genes[operations + jobs : 2 * operations + jobs],
        overrun=genes[2 * operations + jobs : -1],
        hold=genes[-1:],
        now=Timing(jobs=jobs, operations=operations, machines=machines),
        kept=Timing(jobs=jobs, operations=operations, machines=machines),
    )


@kernel
def set_factory(shop: JobShopSimulator, job: int, factory: int) -> bool:
    """False, and nothing changes, if the job does not fit there."""
    for rank in range(shop.tables.home_count[job]):
        if shop.tables.homes[job, rank] == factory:
            shop.home[job] = rank
            return True
    return False


@kernel
def set_option(shop: JobShopSimulator, operation: int, option: int) -> None:
    """The option must be in the factory that the job has, or is about to get."""
    tables = shop.tables
    shop.rank[operation] = option - options_of(tables, operation, tables.factory_of_machine[tables.machine[option]])[0]


@kernel
def rescore(shop: JobShopSimulator) -> None:
    tables, now = shop.tables, shop.now
    decode(shop)
    _start_early(shop)
    makespan = total = busiest = penalty = 0.0
    early = False
    for job in range(len(now.end)):
        now.completion[job] = now.end[job]
        makespan = max(makespan, now.end[job])
        early |= now.end[job] < tables.due[job, 0]
    if early and tables.holds > 1:
        _hold_back(shop, max(makespan, shop.hold[0] * tables.hold_unit))
    else:
        copy_into(shop.held_at, shop.start_at)
    for job in range(len(now.end)):
        makespan = max(makespan, now.completion[job])
        penalty += job_penalty(tables, job, now.completion[job])
    for load in now.load:
        total += load
        busiest = max(busiest, load)
    scores = shop.scores
    scores[MAKESPAN], scores[EARLINESS_TARDINESS] = makespan, penalty
    scores[WORKLOAD], scores[TOTAL_WORKLOAD], scores[MAX_WORKLOAD] = total + busiest, total, busiest


@kernel
def job_penalty(tables: Tables, job: int, completion: float) -> float:
    earliness, tardiness = max(tables.due[job, 0] - completion, 0.0), max(completion - tables.due[job, 1], 0.0)
    return tables.earliness_weight[job] * earliness + tables.tardiness_weight[job] * tardiness


@kernel
def decode(shop: JobShopSimulator) -> None:
    """Lay out each step of the sequence.

    A pass that stores to an address at the end of a long chain of look-ups stalls the processor. So the
    look-ups are done here, in loops of their own, and the timing passes run at twice the speed.
    """
    tables, now = shop.tables, shop.now
    for job in range(len(now.end)):
        factory = now.factory[job] = tables.homes[job, shop.home[job]]
        shop.next_operation[job] = tables.first_operation[job]
        for operation in range(tables.first_operation[job], tables.first_operation[job + 1]):
            first, stop = options_of(tables, operation, factory)
            rank = np.int64(shop.rank[operation])
            now.option[operation] = first + (rank if first + rank < stop else rank % (stop - first))
    for place in range(len(shop.order)):
        shop.job_at[place] = tables.job_of[np.uint32(shop.order[place])]
    for place in range(len(shop.order)):
        job = shop.job_at[place]
        now.sequence[place] = shop.next_operation[job]
        shop.next_operation[job] += 1
    for place in range(len(shop.order)):
        step = np.uint32(now.sequence[place])
        option = np.uint32(now.option[step])
        shop.machine_at[place], shop.time_at[place] = tables.machine[option], tables.time[option]
        shop.lag_at[place] = tables.transfer[step]


@kernel
def _start_early(shop: JobShopSimulator) -> None:
    now = shop.now
    ready, free = now.end, shop.machine_time
    copy_into(ready, shop.tables.release)
    fill(free, 0.0)
    fill(now.load, 0.0)
    for place in range(len(shop.order)):
        job, machine, time = shop.job_at[place], shop.machine_at[place], shop.time_at[place]
        start = shop.start_at[place] = max(ready[job], free[machine])
        free[machine], ready[job] = start + time, start + time + shop.lag_at[place]
        now.load[machine] += time
        shop.last_place[job] = place


@kernel
def _hold_back(shop: JobShopSimulator, limit: float) -> None:
    """End each early job as near its window as it can, with the machines' orders kept.

    A backward pass finds how late each job could end without passing `limit`, or making any job later than
    its overrun allows. A forward pass then delays only what has to make room.
    """
    tables, now = shop.tables, shop.now
    job_time, machine_time, held = shop.job_time, shop.machine_time, shop.held_at
    for job in range(len(job_time)):
        job_time[job] = min(limit, max(now.end[job], tables.due[job, 1]) + shop.overrun[job] * tables.overrun_unit)
    fill(machine_time, math.inf)
    for place in range(len(held) - 1, -1, -1):
        job, machine = shop.job_at[place], shop.machine_at[place]
        start = min(job_time[job] - shop.lag_at[place], machine_time[machine]) - shop.time_at[place]
        held[place] = job_time[job] = machine_time[machine] = start
    for job in range(len(job_time)):
        place = shop.last_place[job]
        wanted = tables.due[job, 0] if tables.earliness_weight[job] > 0 else 0.0
        job_time[job] = min(held[place], wanted - shop.time_at[place])
    fill(held, 0.0)
    for job in range(len(job_time)):
        held[shop.last_place[job]] = job_time[job]
    ready = now.completion
    copy_into(ready, tables.release)
    fill(machine_time, 0.0)
    for place in range(len(held)):
        job, machine, time = shop.job_at[place], shop.machine_at[place], shop.time_at[place]
        start = held[place] = max(ready[job], machine_time[machine], held[place])
        machine_time[machine], ready[job] = start + time, start + time + shop.lag_at[place]


@evaluate.implement
def evaluate_shop(shop: JobShopSimulator) -> None:
    rescore(shop)
    settle_shop(shop, True)


@settle.implement
def settle_shop(shop: JobShopSimulator, keep: bool) -> None:
    settle_genes(shop, 0, len(shop.genes), keep)
    settle_scores(shop, keep)
    source, target = (shop.now, shop.kept) if keep else (shop.kept, shop.now)
    copy_into(target.end, source.end)
    copy_into(target.load, source.load)
    if keep:
        copy_into(target.sequence, source.sequence)
        copy_into(target.option, source.option)
        for place in range(len(source.sequence)):
            target.start[np.uint32(source.sequence[place])] = shop.start_at[place]
        copy_into(target.factory, source.factory)
        copy_into(target.completion, source.completion)
        shop.analysed = 0


@scalarise.implement
def scalarise_shop(shop: JobShopSimulator, goal: Goal) -> float:
    """Smoothing turns the latest end and the highest load into soft maxima, which see progress on a tie."""
    weights, value = goal.weights, 0.0
    for objective in range(len(weights)):
        value += weights[objective] * shop.scores[objective]
    width = _SOFTNESS * goal.smoothing * shop.tables.mean_time
    if width > 0 and weights[MAKESPAN] > 0:
        value += weights[MAKESPAN] * soft_excess(shop.now.end, width)
    if width > 0 and weights[WORKLOAD] + weights[MAX_WORKLOAD] > 0:
        value += (weights[WORKLOAD] + weights[MAX_WORKLOAD]) * soft_excess(shop.now.load, width)
    return value


def schedule(instance: JobShopInstance, shop: JobShopSimulator) -> list[Row]:
    option, starts = shop.now.option, shop.held_at[shop.now.sequence.argsort()]
    return rows(instance, shop.tables.machine[option], starts, starts + shop.tables.time[option])


def rows(instance: JobShopInstance, machines: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> list[Row]:
    """The schedule in which each operation has that machine, start and end."""
    jobs = np.arange(instance.jobs).repeat(np.diff(instance.first_operation))
    steps = np.arange(instance.operations) - instance.first_operation[jobs]
    columns = (jobs, steps, instance.factory_of_machine[machines], machines, starts.round(9), ends.round(9))
    return [
        {"job": job, "operation": step, "factory": factory, "machine": machine, "start": neat(start), "end": neat(end)}
        for job, step, factory, machine, start, end in zip(*(column.tolist() for column in columns), strict=True)
    ]
