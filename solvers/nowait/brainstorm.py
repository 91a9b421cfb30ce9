"""The steps of RLBSO (Zhao et al. 2022, sections 4.2 to 4.4). Each works on the solution in the run's simulator."""

import numpy as np

from ...kernels import below, kernel
from ...metaheuristics.archive import offer
from ...metaheuristics.budget import allowance
from ...metaheuristics.search import Search, Sweep, record
from ...metaheuristics.variation import randomise
from ...problems.nowait.routing import (
    critical_factory,
    earliest_factory,
    insert_anywhere,
    lightest_product,
    reinsert,
    some_product,
    swap_products,
)
from ...problems.nowait.simulator import (
    ENERGY,
    IMBALANCE,
    MAKESPAN,
    NoWaitSimulator,
    evaluate_shop,
    rescore,
    set_level,
    settle_shop,
    touch_product,
)
from .job_orders import potential, reinsert_job, scramble_jobs
from .run import NoWaitRun

CI, CS, CIO, CSO = range(4)
_SCRAMBLED_JOBS = 8  # as many as `ig` scrambles


def initialise(run: NoWaitRun, shop: NoWaitSimulator, levels: tuple[np.ndarray, np.ndarray], clustered: bool) -> None:
    """Section 4.2: the products are dealt out back and forth, longest first."""
    randomise(run.genome, shop.genes[None], run.search.rng)
    shop.assembly_level[:], shop.level[:] = levels
    evaluate_shop(shop)
    if clustered:
        shop.order[:] = np.argsort(-(shop.length + shop.assembly), kind="stable")
        lap, seat = np.divmod(np.arange(len(shop.order)), len(shop.finish))
        shop.factory[shop.order] = np.where(lap % 2, len(shop.finish) - 1 - seat, seat)
        evaluate_shop(shop)
    record(shop, run.search)


@kernel
def order_job(shop: NoWaitSimulator, search: Search, job: int) -> None:
    """The job goes to its best place in its product."""
    before = potential(shop)
    reinsert_job(shop, search, shop.product_of_job[job], job)
    if potential(shop) < before:
        offer(search.archive, shop)


@kernel
def move_product(shop: NoWaitSimulator, search: Search, product: int, operator: int) -> None:
    """Section 4.3: the product makes its best move of that kind, if that shortens the makespan."""
    meter, home, makespan = search.meter, shop.factory[product], shop.scores[MAKESPAN]
    if operator == CI:
        meter.spent += reinsert(shop, product, home, allowance(meter), search.rng)
    elif operator == CIO:
        meter.spent += insert_anywhere(shop, product, home, allowance(meter), search.rng)
    else:
        swap_products(shop, product, _best_partner(shop, search, product, operator == CS))
    rescore(shop)
    offer(search.archive, shop)
    settle_shop(shop, shop.scores[MAKESPAN] < makespan)


@kernel
def _best_partner(shop: NoWaitSimulator, search: Search, product: int, at_home: bool) -> int:
    best, least = product, shop.scores[MAKESPAN]
    for partner in range(len(shop.order)):
        fits = partner != product and (shop.factory[partner] == shop.factory[product]) == at_home
        if fits and allowance(search.meter) > 0:
            swap_products(shop, product, partner)
            rescore(shop)
            record(shop, search)
            if shop.scores[MAKESPAN] < least:
                best, least = partner, shop.scores[MAKESPAN]
            settle_shop(shop, False)
    return best


@kernel
def disrupt(shop: NoWaitSimulator, search: Search) -> int:
    """Swap a critical product with any other, and scramble some jobs as `ig` does. Returns those jobs' product."""
    critical = some_product(shop, critical_factory(shop), search.rng)
    swap_products(shop, critical, below(search.rng, len(shop.order)))
    product = scramble_jobs(shop, search, _SCRAMBLED_JOBS)
    rescore(shop)
    settle_shop(shop, True)
    record(shop, search)
    return product


def save_energy(run: NoWaitRun, shop: NoWaitSimulator, sweep: Sweep, evaluations: int) -> None:
    """Section 4.4, for about so many evaluations. The sweep is over the jobs, and goes on where it last stopped."""
    critical = critical_factory(shop)
    with run.clock.at_most(evaluations):
        while sweep.next < len(sweep.items) and run.proceed():
            _adjust_speeds(shop, run.search, sweep, critical)


@kernel
def _adjust_speeds(shop: NoWaitSimulator, search: Search, sweep: Sweep, critical: int) -> None:
    """Work slows down by a level in the critical factory, and gets a random level elsewhere."""
    meter, machines = search.meter, shop.times.shape[1]
    while sweep.next < len(sweep.items) and meter.spent < meter.pause:
        job = sweep.items[sweep.next]
        sweep.next += 1
        product = shop.product_of_job[job]
        for machine in range(machines + (job == shop.last_job[product])):  # after a product's last job, its assembly
            old = shop.level[job, machine] if machine < machines else shop.assembly_level[product]
            new = old - 1 if shop.factory[product] == critical else below(search.rng, len(shop.speeds))
            if new < 0 or new == old or allowance(meter) == 0:
                continue
            if machine < machines:
                set_level(shop, job, machine, new)
            else:
                shop.assembly_level[product] = new
                touch_product(shop, product)
            rescore(shop)
            record(shop, search)
            _keep_if_lower(shop, ENERGY)


@kernel
def balance(shop: NoWaitSimulator, search: Search) -> None:
    """Procedure 1: the critical factory's lightest product goes to the factory that finishes first."""
    product = lightest_product(shop, critical_factory(shop))
    search.meter.spent += reinsert(shop, product, earliest_factory(shop), allowance(search.meter), search.rng)
    rescore(shop)
    offer(search.archive, shop)
    _keep_if_lower(shop, IMBALANCE)


@kernel
def _keep_if_lower(shop: NoWaitSimulator, objective: int) -> None:
    """The makespan must not grow either. For a slower operation, that is what off the critical path means."""
    in_time = shop.scores[MAKESPAN] <= shop.kept_scores[MAKESPAN] + 1e-9
    settle_shop(shop, in_time and shop.scores[objective] < shop.kept_scores[objective])
