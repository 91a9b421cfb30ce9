"""Fitting all operations into the lower bound at once, by the method of Douglas and Rachford (1956).

It is easy to find the nearest start times at which no job's operations overlap, and so it is for the machines'. The
method goes to and fro between the two until they agree. It soon finds a schedule that leaves jobs and machines almost
no idle time, if there is one, and a dispatcher never does. Where there is none, its schedules are poor.
"""

from collections.abc import Iterator

import numpy as np

from ....kernels import Genes, Ints, Reals, Record, kernel, threaded, zeros
from ....kernels.arrays import sort_by
from ....problems.jobshop.simulator import JobShopSimulator

_ROUNDS = 10  # between two schedules
_STEP = 0.5  # the share of the disagreement by which the guesses move in a round


class Fit(Record):
    shop: JobShopSimulator
    operations: int
    horizon: float
    time: Reals
    span: Reals  # with the transfer after it
    weight: Reals  # what it costs to move it
    by_job: Genes  # the operations
    by_machine: Genes
    first_user: Ints  # [machine + 1] into `by_machine`

    guess: Reals  # of each start
    for_jobs: Reals = zeros("operations")  # the nearest starts that suit the jobs
    wanted: Reals = zeros("operations")
    for_machines: Reals = zeros("operations")
    # Scratch.
    middle: Reals = zeros("operations")
    run_moment: Reals = zeros("operations")
    run_weight: Reals = zeros("operations")
    run_end: Ints = zeros("operations")


def fits(shop: JobShopSimulator, generator: np.random.Generator) -> Iterator[None]:
    """Write one order after another into the genes. The operations keep the machines that the simulator has."""
    tables, option = shop.tables, shop.kept.option
    time, machine, job = tables.time[option], tables.machine[option], tables.job_of
    span, firsts = time + tables.transfer, tables.first_operation[:-1]
    soonest_end = tables.release + np.add.reduceat(span, firsts)
    horizon = max(soonest_end.max(), shop.kept.load.max())
    head = span.cumsum() - span
    head += (tables.release - head[firsts])[job]
    slack_used = np.sort(job + generator.random(len(job))) - job  # a share that rises along each job
    fit = Fit(
        shop=shop,
        operations=shop.operations,
        horizon=horizon,
        time=time,
        span=span,
        weight=time + 0.01 * tables.mean_time,
        by_job=np.arange(shop.operations, dtype=np.int32),
        by_machine=machine.argsort(kind="stable").astype(np.int32),
        first_user=np.append(0, np.bincount(machine).cumsum()),
        guess=head + slack_used * (horizon - soonest_end)[job],
    )
    while True:
        _improve(fit)
        yield


@threaded
def _improve(fit: Fit) -> None:
    shop, tables = fit.shop, fit.shop.tables
    for _ in range(_ROUNDS):
        for job in range(shop.jobs):
            line = fit.by_job[tables.first_operation[job] : tables.first_operation[job + 1]]
            _line_up(fit, line, fit.guess, fit.span, tables.release[job], fit.for_jobs)
        for operation in range(fit.operations):
            fit.wanted[operation] = 2 * fit.for_jobs[operation] - fit.guess[operation]
            fit.middle[operation] = fit.wanted[operation] + fit.time[operation] / 2
        for machine in range(len(fit.first_user) - 1):
            line = fit.by_machine[fit.first_user[machine] : fit.first_user[machine + 1]]
            sort_by(line, fit.middle, shop.spare)
            _line_up(fit, line, fit.wanted, fit.time, 0.0, fit.for_machines)
        for operation in range(fit.operations):
            fit.guess[operation] += _STEP * (fit.for_machines[operation] - fit.for_jobs[operation])
    for operation in range(fit.operations):
        fit.middle[operation] = fit.for_jobs[operation] + fit.time[operation] / 2
    sort_by(shop.order, fit.middle, shop.spare)


@kernel
def _line_up(fit: Fit, line: Genes, wanted: Reals, span: Reals, earliest: float, start: Reals) -> None:
    """The starts nearest to the wanted ones, by weighted squares, at which those operations follow one another.

    Operations that would overlap join in a run without gaps, which lies at the mean of their wishes.
    """
    moments, weights, runs, length = fit.run_moment, fit.run_weight, 0, 0.0
    for index, operation in enumerate(line):
        weight = fit.weight[operation]
        moment = weight * (wanted[operation] - length)
        length += span[operation]
        while runs and moments[runs - 1] * weight >= moment * weights[runs - 1]:
            runs -= 1
            moment, weight = moment + moments[runs], weight + weights[runs]
        moments[runs], weights[runs], fit.run_end[runs] = moment, weight, index + 1
        runs += 1
    latest, first, length = fit.horizon - length, 0, 0.0
    for run in range(runs):
        idle = max(min(moments[run] / weights[run], latest), earliest)
        for operation in line[first : fit.run_end[run]]:
            start[operation] = idle + length
            length += span[operation]
        first = fit.run_end[run]
