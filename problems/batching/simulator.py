"""The batching simulator. A batch's late jobs are a step function of its start, so scoring touches no job."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from ...kernels import Genes, Ints, Reals, Reals2, kernel, zeros
from ...kernels.arrays import copy_into
from ...tools.files.spelling import neat
from ..genome import Genome, Permutation, lay_out
from ..result import Row
from ..simulation import Goal, Simulator, evaluate, scalarise, settle, settle_genes, settle_scores, simulator_fields
from .instance import BatchingInstance

OBJECTIVES = ("setup", "late_jobs")
SETUP, LATE_JOBS = range(len(OBJECTIVES))
TIME_PRICE = 0.5  # the late jobs that a batch's worth of lost time counts as; tuned by hand
END = len(OBJECTIVES)  # the column of `BatchingSimulator.outcomes` that follows the objectives
_ON_TIME = 1e-6  # so that rounding cannot make a job late that ends exactly at its due time


class BatchingSimulator(Simulator):
    """The genes are the batches in their order."""

    batches: int
    jobs: int
    setups: Reals2  # [from family, to family]; the last row is from the start
    family: Ints  # [batch]
    release: Reals  # [batch]
    duration: Reals  # [batch]
    first_job: Ints  # [batch + 1]
    # At a batch's first job + k: the latest start that leaves k + 1 of its jobs on time; falling.
    breakpoints: Reals = zeros("jobs")
    opening: float  # when the machine is ready
    mean_duration: float  # never 0

    start: Reals = zeros("batches")
    kept_start: Reals = zeros("batches")
    outcomes: Reals2 = zeros("batches", END + 1)  # the setup, late jobs and end for each place; see `try_places`
    spare: Genes = zeros("batches")


def genome(instance: BatchingInstance) -> Genome:
    return lay_out([Permutation(np.arange(instance.batches))])


def simulator(instance: BatchingInstance) -> BatchingSimulator:
    batches, jobs = instance.batches, len(instance.time)
    setups = np.concatenate([instance.setup, instance.initial_setup[None]])
    # Between the fewest setups and a setup before every batch; and a fair share of the jobs.
    scales = (setups.sum() / max(setups.size - instance.families, 1) * math.sqrt(batches * instance.families), jobs / 3)
    shop = BatchingSimulator(
        **simulator_fields(np.arange(batches, dtype=np.int32), scales),
        batches=batches,
        jobs=jobs,
        setups=setups,
        family=instance.family,
        release=instance.release,
        duration=np.add.reduceat(instance.time, instance.first_job[:-1]),
        first_job=instance.first_job,
        opening=instance.release.min(),
        mean_duration=instance.time.sum() / batches or 1.0,
    )
    _find_breakpoints(shop, instance.time.copy(), instance.due.copy())
    return shop


@kernel
def _find_breakpoints(shop: BatchingSimulator, time: Reals, due: Reals) -> None:
    """The jobs that are on time run in order of due time, so take them latest first and put each in front or not."""
    for batch in range(len(shop.family)):
        first, stop = shop.first_job[batch], shop.first_job[batch + 1]
        _sort_latest_first(time[first:stop], due[first:stop])
        latest = shop.breakpoints[first:stop]
        for job in range(first, stop):
            latest[job - first] = -math.inf
            for others in range(job - first, -1, -1):
                end = min(due[job] + _ON_TIME, latest[others - 1] if others else math.inf)
                latest[others] = max(latest[others], end - time[job])


@kernel
def _sort_latest_first(time: Reals, due: Reals) -> None:
    """By insertion, since the breakpoints take quadratic time in any case."""
    for job in range(len(due)):
        while job and due[job - 1] < due[job]:
            time[job - 1], time[job], due[job - 1], due[job] = time[job], time[job - 1], due[job], due[job - 1]
            job -= 1


@kernel
def late_jobs(shop: BatchingSimulator, batch: int, start: float) -> int:
    """The fewest that any order of the batch's jobs leaves late."""
    first, stop = shop.first_job[batch], shop.first_job[batch + 1]
    if start > shop.breakpoints[first]:
        return stop - first
    late = 0
    while start > shop.breakpoints[stop - 1 - late]:
        late += 1
    return late


@kernel
def follow(shop: BatchingSimulator, family: int, end: float, batch: int) -> tuple[float, float]:
    """The setup and the start of a batch, after one of that family which ends then."""
    setup = shop.setups[family, shop.family[batch]]
    return setup, max(shop.release[batch], end + setup)


@kernel
def rescore(shop: BatchingSimulator) -> None:
    family, end, setups, late = len(shop.setups) - 1, shop.opening, 0.0, 0
    for batch in shop.genes:
        setup, start = follow(shop, family, end, batch)
        family, end, shop.start[batch] = shop.family[batch], start + shop.duration[batch], start
        setups += setup
        late += late_jobs(shop, batch, start)
    shop.scores[SETUP], shop.scores[LATE_JOBS] = setups, late


@kernel
def try_places(shop: BatchingSimulator, order: Genes, batch: int, first: int, stop: int) -> None:
    """Fill those rows of `outcomes` with the scores of `order`, which may be partial, with the batch put in there."""
    family, end, setups, late = len(shop.setups) - 1, shop.opening, 0.0, 0
    for place in range(stop):
        if place >= first:
            outcome = shop.outcomes[place]
            last, time, outcome[SETUP], outcome[LATE_JOBS] = family, end, setups, late
            for index in range(place - 1, len(order)):
                following = order[index] if index >= place else batch
                setup, start = follow(shop, last, time, following)
                last, time = shop.family[following], start + shop.duration[following]
                outcome[SETUP] += setup
                outcome[LATE_JOBS] += late_jobs(shop, following, start)
            outcome[END] = time
        if place < len(order):
            setup, start = follow(shop, family, end, order[place])
            family, end = shop.family[order[place]], start + shop.duration[order[place]]
            setups += setup
            late += late_jobs(shop, order[place], start)


@evaluate.implement
def evaluate_shop(shop: BatchingSimulator) -> None:
    rescore(shop)
    settle_shop(shop, True)


@settle.implement
def settle_shop(shop: BatchingSimulator, keep: bool) -> None:
    settle_genes(shop, 0, len(shop.genes), keep)
    settle_scores(shop, keep)
    if keep:
        copy_into(shop.kept_start, shop.start)
    else:
        copy_into(shop.start, shop.kept_start)


@scalarise.implement
def scalarise_shop(shop: BatchingSimulator, goal: Goal) -> float:
    """Smoothing counts a batch's worth of lost time as part of a late job."""
    last = shop.genes[-1]
    stretch = (shop.start[last] + shop.duration[last] - shop.opening) / shop.mean_duration
    return goal.weights[SETUP] * shop.scores[SETUP] + goal.weights[LATE_JOBS] * (
        shop.scores[LATE_JOBS] + TIME_PRICE * goal.smoothing * stretch
    )


def batch_order(schedule: Sequence[Row]) -> list[int]:
    return list({row["batch"]: None for row in sorted(schedule, key=lambda row: row["start"] + row["end"])})


def encode(instance: BatchingInstance, shop: BatchingSimulator, schedule: Sequence[Row]) -> None:
    shop.genes[:] = batch_order(schedule)


def schedule(instance: BatchingInstance, shop: BatchingSimulator) -> list[Row]:
    rows = []
    for batch in shop.genes.tolist():
        jobs, start = instance.jobs_of(batch), float(shop.start[batch])
        for job in _moore_hodgson(jobs, start):
            end = start + jobs[job][0]
            rows.append({"batch": batch, "job": job, "start": neat(round(start, 9)), "end": neat(round(end, 9))})
            start = end
    return rows


def _moore_hodgson(jobs: list[tuple[float, float]], start: float) -> list[int]:
    """An order of (time, due) jobs with the fewest late (Moore 1968)."""
    by_due = sorted(range(len(jobs)), key=lambda job: jobs[job][1])
    kept: list[tuple[float, int]] = []
    late = set()
    for job in by_due:
        heapq.heappush(kept, (-jobs[job][0], job))
        start += jobs[job][0]
        if start > jobs[job][1] + _ON_TIME:
            _, longest = heapq.heappop(kept)
            start -= jobs[longest][0]
            late.add(longest)
    return sorted(by_due, key=late.__contains__)
