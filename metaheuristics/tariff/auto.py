"""The strongest search we have measured for the tariff problem."""

from typing import cast

import numpy as np

from ...problems.jobshop.instance import MAX_OPTIONS, JobShopInstance
from ...problems.jobshop.simulator import Shop
from ...problems.tariff.instance import TariffInstance
from ...problems.tariff.operators import REBUILD_JOB, REBUILD_JOBS
from ...problems.tariff.retiming import pull_in
from ...problems.tariff.simulator import COST, MAKESPAN, Network, load_starts
from ..annealing import anneal, fill_front
from ..jobshop.tabu import shorten
from ..rules import seed_archive
from ..run import Run
from ..walk import new_walker, usable_shares, walk_until

_MOST_ANNEALED = 100  # operations


def auto(run: Run) -> None:
    """The job shop's tabu search finds the short end of the front, or a schedule that meets a tight deadline."""
    instance = cast(TariffInstance, run.instance)
    seed_archive(run, directions=12)
    by_time = run.objectives == ("makespan",)
    if ("makespan" in run.objectives or run.archive.violation > 0) and instance.machines[
        instance.chain
    ].sum() <= MAX_OPTIONS:
        _shorten(run, instance, 0.95 if by_time else 0.5 if run.archive.violation > 0 else 0.1)
    is_small = len(instance.time) <= _MOST_ANNEALED
    if len(run.objectives) == 2 and run.archive.violation == 0:
        _cheapen_under_caps(run, 0.4 if is_small else 1.0, 0.03 / len(instance.time) * is_small)
    (anneal if is_small else fill_front)(run)


def _cheapen_under_caps(run: Run, until: float, heat: float) -> None:
    """Take a random makespan as the deadline and lower the cost, again and again.

    The front is a staircase, with a step for each lap of the prices, and weighted sums see only its corners.
    """
    network, generator = cast(Network, run.simulator), run.generator
    deadline, horizon = network.deadline, network.horizon
    instance = cast(TariffInstance, run.instance)
    prices, last_slots = instance.prices, 1 + np.arange(min(2 * instance.time.max(), network.period))
    walker = new_walker(usable_shares(run) * 0.1)
    walker.shares[[REBUILD_JOB, REBUILD_JOBS]] *= 5, 15
    run.search.goal.weights[:], run.search.goal.smoothing = 0, 0.0
    run.search.goal.weights[COST] = 1 / network.scales[COST]
    while run.proceed(until):
        walker.temperature = heat * 10 ** generator.uniform(-1, 1)
        makespans = run.archive.front[:, run.objectives.index("makespan")]
        # A cheaper lap may lie beyond a dear spell, which no small step crosses.
        leap = generator.random() < 0.4
        furthest = makespans.max() + network.period * (1.5 if leap else 0.25)
        caps = generator.integers(makespans.min(), min(furthest, deadline) + 1, 4 if leap else 1)
        cap = int(caps[prices[(caps[:, None] - last_slots) % len(prices)].sum(axis=1).argmin()])
        # Start from the nearest solution below the cap or, squeezed in, from the nearest above it.
        side = makespans > cap if cap < makespans.max() and generator.random() < 0.5 else makespans <= cap
        network.load(run.archive.member(int(np.where(side, np.abs(makespans - cap), np.inf).argmin())))
        network.planned[:] = network.kept.start
        network.kept.sequence[:] = network.planned.argsort(kind="stable")
        if leap:
            end = int(network.scores[MAKESPAN])
            network.planned[network.planned >= generator.integers(end)] += max(min(cap, horizon) - end, 0)
        pull_in(network, cap)
        try:
            network.deadline, network.horizon, network.is_capped = cap, min(cap, horizon), 1
            load_starts(network, network.planned.clip(0))
            with run.clock.at_most(1000):
                walk_until(run, walker, until)
        finally:
            network.deadline, network.horizon, network.is_capped = deadline, horizon, 0


def _shorten(run: Run, instance: TariffInstance, until: float) -> None:
    shop_run = Run(as_job_shop(instance), ["makespan"], run.clock, run.generator)
    try:
        shorten(shop_run, until)
    finally:
        if shop_run.archive.count:
            shop, network = cast(Shop, shop_run.simulator), cast(Network, run.simulator)
            shop.load(shop_run.archive.member(0))
            load_starts(network, shop.kept.start.astype(np.int64))
            run.keep(network.genes)


def as_job_shop(instance: TariffInstance) -> JobShopInstance:
    """Each operation can use any machine of its chain."""
    counts, jobs = instance.machines[instance.chain], instance.jobs
    first_option = np.append(0, counts.cumsum())
    first_machine = (instance.machines.cumsum() - instance.machines)[instance.chain]
    return JobShopInstance(
        name=instance.name,
        factory_of_machine=np.zeros(instance.machines.sum(), np.int64),
        first_operation=instance.first_operation,
        transfer=np.zeros(len(counts)),
        first_option=first_option,
        option_machine=np.arange(first_option[-1]) + (first_machine - first_option[:-1]).repeat(counts),
        option_time=instance.time.repeat(counts).astype(np.float64),
        release=np.zeros(jobs),
        due=np.tile([0.0, np.inf], (jobs, 1)),
        earliness_weight=np.ones(jobs),
        tardiness_weight=np.ones(jobs),
    )
