"""CAA's three rivals, with its decoder. The paper only names SNHA, so that one is our own."""

import numpy as np

from ...kernels import below, kernel
from ...kernels.arrays import find, shift
from ...metaheuristics.budget import allowance
from ...metaheuristics.directions import spread
from ...metaheuristics.nsga2 import evolve
from ...metaheuristics.population import Size
from ...metaheuristics.pso import swarm_on_keys
from ...metaheuristics.search import Search, aim, record
from ...problems.tariff.simulator import TariffSimulator, evaluate_shop, scalarise_shop
from ...tools.parameters import Count, Rate
from .orders import Orders, draw_order, without_waits
from .run import TariffRun


def nsga2_paper(
    run: TariffRun, *, population: Size = 50, mutation_rate: Rate = 0.5, generations: Count | None = None
) -> None:
    evolve(Orders(run, population), "order", 0.9, "mixed", mutation_rate, generations)


def pso_paper(
    run: TariffRun, *, population: Size = 30, turbulence: Rate = 0.5, generations: Count | None = None
) -> None:
    swarm_on_keys(Orders(run, population), 0.5, 1.2, turbulence, generations)


def snha(run: TariffRun, *, removed: Count = 3, directions: Count = 6) -> None:
    """Iterated greedy on one chain at a time, for each of so many weighted sums in turn.

    It moves `removed` of the chain's operations at random, puts each back at its best among the chain's nearby
    operations, and keeps the outcome if it is no worse.
    """
    shop = run.simulator
    draw_order(run, shop.genes)
    shop.load(shop.genes)
    if given := run.start_genes():
        shop.load(without_waits(given[0]))
    run.record(shop)
    run.only_for_fronts("directions")
    aims = spread(len(run.chosen), directions if len(run.chosen) > 1 else 1)
    for number, direction in enumerate(aims, 1):
        until = number / len(aims)
        while run.proceed(until):
            for chain in np.unique(shop.chain):
                run.search.direction[:] = direction + 1e-3
                aim(run.search, 0.1)
                shop.order[:] = shop.now.sequence
                genes, before = shop.genes.copy(), (shop.violation, scalarise_shop(shop, run.search.goal))
                own = np.flatnonzero(shop.chain == chain)
                for operation in run.generator.permutation(own)[:removed]:
                    if run.proceed(until):
                        _reinsert(shop, run.search, operation)
                if (shop.violation, scalarise_shop(shop, run.search.goal)) > before:
                    shop.load(genes)


@kernel
def _reinsert(shop: TariffSimulator, search: Search, operation: int) -> None:
    """It must leave its place: it goes to the best of eight others, each just ahead of an operation of its chain."""
    order = shop.order
    home = here = best = find(order, operation)
    least, reach = (np.inf, np.inf), 1 + 8 * len(shop.free)
    for _ in range(min(8, allowance(search.meter))):
        place = min(max(home + below(search.rng, 2 * reach + 1) - reach, 0), len(order) - 1)
        while place > 0 and shop.chain[order[place]] != shop.chain[operation]:
            place -= 1
        shift(order, here, place)
        here = place
        evaluate_shop(shop)
        record(shop, search)
        value = (shop.violation, scalarise_shop(shop, search.goal))
        if place != home and value < least:
            best, least = place, value
    shift(order, here, best)
    evaluate_shop(shop)
