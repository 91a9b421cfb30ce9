"""RLBSO (Zhao, Hu, Wang, Xu, Zhu and Jonrinaldi 2022), the no-wait paper's algorithm.

docs/problems/nowait.md says how the gaps in the paper's description are settled.
"""

from typing import Annotated, cast

import numpy as np

from ..metaheuristics.archive import offer
from ..metaheuristics.budget import allowance
from ..metaheuristics.run import Run
from ..metaheuristics.search import Search, Sweep, record
from ..metaheuristics.variation import randomise
from ..problems.jit import below, kernel
from ..problems.nowait.routing import (
    critical_factory,
    earliest_factory,
    insert_anywhere,
    lightest_product,
    reinsert,
    swap_products,
)
from ..problems.nowait.simulator import (
    ENERGY,
    IMBALANCE,
    MAKESPAN,
    Shop,
    evaluate_shop,
    rescore,
    set_level,
    settle_shop,
)
from ..problems.parameters import Between

CI, CS, CIO, CSO = range(4)


def rlbso(
    run: Run,
    *,
    population: Annotated[int, Between(1, 10_000)] = 10,
    initialisation: bool = True,
    learning: bool = True,
    energy_saving: bool = True,
    balancing: bool = True,
) -> None:
    """The four switches are the parts that the paper's Table 2 takes away, one at a time.

    As there, `learning=False` removes the four sequence operators together with their scores.
    """
    shop = cast(Shop, run.simulator)
    distributed = len(shop.finish) > 1
    operators = np.arange(4 if distributed else 2)
    saves_energy = energy_saving and "energy" in run.objectives and len(shop.speeds) > 1
    people: list[np.ndarray | None] = [None] * population
    failed: list[set[int]] = [set() for _ in people]  # the operators tried since each last improved
    scores = np.zeros(len(operators))
    generation = 0
    while run.proceed():
        warming_up = generation < max(run.archive.count, 1) or not scores.any()
        uses, successes = np.zeros((2, len(operators)))
        for person, genes in enumerate(people):
            if not run.proceed():
                return
            if genes is None:
                _initialise(run, shop, initialisation)
                failed[person].clear()
            else:
                shop.load(genes)
            before = shop.scores.copy()
            if learning:
                # An operator that has not yet succeeded keeps a small chance.
                odds = np.ones(len(operators)) if warming_up else scores + 0.01 * scores.sum()
                operator = int(odds.cumsum().searchsorted(run.generator.random() * odds.sum()))
                spent = run.clock.meter.spent
                _reorder(run, shop, operator)
                run.count_use(run.problem.operators[operator].name, run.clock.meter.spent - spent)
                uses[operator] += 1
                successes[operator] += shop.scores[MAKESPAN] < before[MAKESPAN]
                failed[person].add(operator)
            if saves_energy:
                _save_energy(run, shop)
            if balancing and distributed and run.proceed():
                _balance(shop, run.search)
            if shop.scores[MAKESPAN] < before[MAKESPAN] or shop.scores[ENERGY] < before[ENERGY]:
                failed[person].clear()
            stuck = len(failed[person]) == len(operators) if learning else np.array_equal(before, shop.scores)
            people[person] = None if stuck else shop.genes.copy()
        scores += successes / np.maximum(uses, 1)  # Eq. 26 and 27
        generation += 1


def _initialise(run: Run, shop: Shop, clustered: bool) -> None:
    """Section 4.2: random speeds, and the products dealt out back and forth, longest first."""
    randomise(run.genome, shop.genes[None], run.search.rng)
    if run.objectives == ("makespan",):  # the paper's setting in section 6.1 has no speeds to choose
        shop.level[:] = shop.assembly_level[:] = len(shop.speeds) - 1
    evaluate_shop(shop)
    if clustered:
        shop.order[:] = np.argsort(-(shop.length + shop.assembly), kind="stable")
        lap, seat = np.divmod(np.arange(len(shop.order)), len(shop.finish))
        shop.factory[shop.order] = np.where(lap % 2, len(shop.finish) - 1 - seat, seat)
        evaluate_shop(shop)
    record(shop, run.search)


def _reorder(run: Run, shop: Shop, operator: int) -> None:
    products = np.flatnonzero(shop.factory == critical_factory(shop))
    sweep = Sweep(items=run.generator.permutation(products))
    while sweep.next < len(products) and run.proceed():
        _move_products(shop, run.search, sweep, operator)


@kernel
def _move_products(shop: Shop, search: Search, sweep: Sweep, operator: int) -> None:
    """Section 4.3: each product of the critical factory in turn makes its best move, if that shortens the makespan."""
    meter = search.meter
    while sweep.next < len(sweep.items) and meter.spent < meter.pause:
        product = sweep.items[sweep.next]
        sweep.next += 1
        home, makespan = shop.factory[product], shop.scores[MAKESPAN]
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
def _best_partner(shop: Shop, search: Search, product: int, at_home: bool) -> int:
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


def _save_energy(run: Run, shop: Shop) -> None:
    sweep = Sweep(items=np.arange(len(shop.times)))
    critical = critical_factory(shop)
    while sweep.next < len(shop.times) and run.proceed():
        _adjust_speeds(shop, run.search, sweep, critical)


@kernel
def _adjust_speeds(shop: Shop, search: Search, sweep: Sweep, critical: int) -> None:
    """Section 4.4: operations slow down by a level in the critical factory, and get a random level elsewhere.

    A change stays if it saves energy and the makespan does not grow, which is what off the critical path means.
    """
    meter = search.meter
    while sweep.next < len(sweep.items) and meter.spent < meter.pause:
        job = sweep.items[sweep.next]
        sweep.next += 1
        is_critical = shop.factory[shop.product_of_job[job]] == critical
        for machine in range(shop.times.shape[1]):
            old = shop.level[job, machine]
            new = old - 1 if is_critical else below(search.rng, len(shop.speeds))
            if new >= 0 and new != old and allowance(meter) > 0:
                set_level(shop, job, machine, new)
                rescore(shop)
                record(shop, search)
                in_time = shop.scores[MAKESPAN] <= shop.kept_scores[MAKESPAN] + 1e-9
                settle_shop(shop, in_time and shop.scores[ENERGY] < shop.kept_scores[ENERGY])


@kernel
def _balance(shop: Shop, search: Search) -> None:
    """Procedure 1. The move stays if it evens the factories out and the makespan does not grow."""
    product = lightest_product(shop, critical_factory(shop))
    search.meter.spent += reinsert(shop, product, earliest_factory(shop), allowance(search.meter), search.rng)
    rescore(shop)
    offer(search.archive, shop)
    in_time = shop.scores[MAKESPAN] <= shop.kept_scores[MAKESPAN]
    settle_shop(shop, in_time and shop.scores[IMBALANCE] < shop.kept_scores[IMBALANCE])
