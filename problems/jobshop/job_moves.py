"""Moves of whole jobs."""

import math

from ...kernels import Rng, below, kernel, uniform
from ...kernels.arrays import highest
from ...kernels.random import one_of_highest
from ..simulation import Goal
from .analysis import JOB_DRAWS, end_of, machine_of, neighbour, trace_path
from .machine_moves import option_on, time_added, time_price, time_weight
from .simulator import EARLINESS_TARDINESS, JobShopSimulator, job_penalty, set_factory, set_option
from .tables import options_of

# These were tuned by hand, on generated instances. They are part of Operators-v0, so a change needs a new id.
_CRITICAL = 0.3  # the chance that a troubled job is taken from a critical path
_REHOMED = 0.3  # the chance that a rebuilt job draws its factory anew


@kernel
def troubled_job(shop: JobShopSimulator, goal: Goal, rng: Rng) -> int:
    """A job that misses its window, one on a critical path, or any."""
    jobs = len(shop.home)
    if goal.weights[EARLINESS_TARDINESS] > 0 and uniform(rng) < 0.5:
        for _ in range(JOB_DRAWS):
            job = below(rng, jobs)
            if job_penalty(shop.tables, job, shop.kept.completion[job]) > 0:
                return job
    if uniform(rng) < _CRITICAL:
        return shop.tables.job_of[shop.path[below(rng, trace_path(shop, one_of_highest(shop.kept.end, rng), rng))]]
    return below(rng, jobs)


@kernel
def change_factory(shop: JobShopSimulator, swap: bool, rng: Rng) -> None:
    """A job leaves the factory with the most work; or two jobs of different factories change places."""
    tables, factory = shop.tables, shop.kept.factory
    jobs = len(factory)
    job = below(rng, jobs)
    if swap:
        for _ in range(JOB_DRAWS):
            other = below(rng, jobs)
            if factory[other] != factory[job]:
                set_factory(shop, job, factory[other])
                set_factory(shop, other, factory[job])
                return
        return
    work = shop.machine_time[: tables.factories]  # every factory has a machine, so this is long enough
    for index in range(len(work)):
        work[index] = 0.0
    for machine in range(len(shop.kept.load)):
        work[tables.factory_of_machine[machine]] += shop.kept.load[machine]
    busiest = highest(work)
    for _ in range(4 * tables.factories):
        if factory[job] != busiest:
            job = below(rng, jobs)
    count = tables.home_count[job]
    shop.home[job] = (shop.home[job] + 1 + below(rng, count - 1)) % count


@kernel
def best_partner(shop: JobShopSimulator, job: int, goal: Goal, tries: int, rng: Rng) -> int:
    """Of so many jobs, the one to swap with that promises the least penalty and workload."""
    tables, kept, jobs = shop.tables, shop.kept, len(shop.home)
    best, least = job, math.inf
    for _ in range(tries):
        other = (job + 1 + below(rng, jobs - 1)) % jobs
        penalty = job_penalty(tables, job, kept.completion[other]) + job_penalty(tables, other, kept.completion[job])
        penalty -= job_penalty(tables, other, kept.completion[other])
        mine, theirs, added = tables.first_operation[job], tables.first_operation[other], 0.0
        for step in range(min(tables.first_operation[job + 1] - mine, tables.first_operation[other + 1] - theirs)):
            added += time_added(shop, mine + step, theirs + step)
        value = goal.weights[EARLINESS_TARDINESS] * penalty + time_weight(goal) * added
        if value < least:
            best, least = other, value
    return best


@kernel
def swap_jobs(shop: JobShopSimulator, job: int, other: int) -> None:
    """Two jobs take each other's places, step by step, and also each other's factory and machines if they can."""
    tables = shop.tables
    mine, theirs = tables.first_operation[job], tables.first_operation[other]
    steps = min(tables.first_operation[job + 1] - mine, tables.first_operation[other + 1] - theirs)
    moved = set_factory(shop, job, shop.kept.factory[other])
    returned = set_factory(shop, other, shop.kept.factory[job])
    for step in range(steps):
        one, two = mine + step, theirs + step
        shop.order[shop.place[one]], shop.order[shop.place[two]] = two, one
        there, back = option_on(shop, one, machine_of(shop, two)), option_on(shop, two, machine_of(shop, one))
        if moved and returned and there >= 0 and back >= 0:
            set_option(shop, one, there)
            set_option(shop, two, back)


@kernel
def rebuild_job(shop: JobShopSimulator, job: int, goal: Goal, rng: Rng) -> None:
    """Take the job out and thread it back in from a new time, each operation where it disturbs the least."""
    tables, kept = shop.tables, shop.kept
    first, stop = tables.first_operation[job], tables.first_operation[job + 1]
    count = 0
    for operation in kept.sequence:
        shop.spare[count] = operation
        count += tables.job_of[operation] != job
    others = shop.spare[:count]
    if uniform(rng) < _REHOMED:
        shop.home[job] = below(rng, tables.home_count[job])
    factory = tables.homes[job, shop.home[job]]
    reach = kept.end[highest(kept.end)] * uniform(rng) ** 2
    ready = max(kept.start[first] + reach * (2 * below(rng, 2) - 1), tables.release[job])
    price, place = time_price(goal), 0
    for operation in range(first, stop):
        while place < count and kept.start[others[place]] < ready:
            shop.order[place + operation - first] = others[place]
            place += 1
        shop.order[place + operation - first] = operation
        fastest, end = options_of(tables, operation, factory)
        least, soonest = math.inf, ready
        for option in range(fastest, end):
            machine, time = tables.machine[option], tables.time[option]
            ahead, behind = neighbour(shop, others, place - 1, -1, machine), neighbour(shop, others, place, 1, machine)
            finish = max(ready, end_of(shop, ahead) if ahead >= 0 else 0.0) + time
            cost = finish + price * time + (max(finish - kept.start[behind], 0.0) if behind >= 0 else 0.0)
            if cost < least:
                least, soonest = cost, finish
                set_option(shop, operation, option)
        ready = soonest + tables.transfer[operation]
    for index in range(place, count):
        shop.order[index + stop - first] = others[index]
