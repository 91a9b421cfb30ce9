"""CAA, the cascading adaptive algorithm of Li et al. (2024), and our reconstruction of its rival SNHA.

Both keep the paper's decoder, which never waits for a cheap hour. Its cascading repair needs no code here:
the simulator reads a job's k-th entry in the order as its k-th operation.
"""

from typing import cast

import numpy as np

from ...problems.jit import Genes2, Ints, Reals2, Rng, below, kernel
from ...problems.jit.arrays import copy_into, fill, find, shift
from ...problems.parameters import Count
from ...problems.tariff.simulator import Network, evaluate_network, steer_network
from ..budget import allowance
from ..directions import spread
from ..population import Population, Size
from ..ranking import by_front_and_crowding
from ..run import Run
from ..search import Search, aim, record


def _without_waits(run: Run, genes: np.ndarray) -> None:
    operations = len(genes) // 2
    genes[:operations], genes[operations:] = run.generator.permutation(operations), 0


def caa(run: Run, *, population: Size = 50) -> None:
    """Each solution has two children in a generation: one by insertion, and one by exchanging a segment."""
    network, people = cast(Network, run.simulator), Population(run, population, _without_waits, brood=2)
    while people.complete:
        _vary(network, people.pool, people.parents, people.children, run.search.rng)
        if not people.evaluate(people.children):
            return
        people.select(_by_dominators_and_crowding)


def _by_dominators_and_crowding(scores: np.ndarray) -> np.ndarray:
    counts = np.zeros(len(scores), np.int64)
    _count_dominators(scores, counts)
    return by_front_and_crowding(scores, counts)


@kernel
def _vary(network: Network, pool: Genes2, parents: Ints, children: Ints, rng: Rng) -> None:
    count, seen = len(network.order), network.spare
    for index in range(len(parents)):
        parent, inserted, exchanged = pool[parents[index]], pool[children[2 * index]], pool[children[2 * index + 1]]
        copy_into(inserted, parent)
        shift(inserted, below(rng, count), below(rng, count))

        # Step 3: a segment comes from another solution, and what it repeats becomes what is missing, front to back.
        donor, one, other = pool[parents[below(rng, len(parents))]], below(rng, count), below(rng, count)
        first, stop = min(one, other), max(one, other) + 1
        copy_into(exchanged, parent)
        copy_into(exchanged[first:stop], donor[first:stop])
        fill(seen, 0)
        for operation in donor[first:stop]:
            seen[operation] = 1
        missing = first
        for place in range(count):
            if not first <= place < stop and seen[exchanged[place]]:
                while seen[parent[missing]]:
                    missing += 1
                exchanged[place] = parent[missing]
                missing += 1


@kernel
def _count_dominators(scores: Reals2, counts: Ints) -> None:
    """Less violation dominates, whatever the objectives."""
    for one in range(len(scores)):
        for other in range(len(scores)):
            no_worse, better = True, False
            for objective in range(scores.shape[1] - 1):
                no_worse &= scores[other, objective] <= scores[one, objective]
                better |= scores[other, objective] < scores[one, objective]
            counts[one] += scores[other, -1] < scores[one, -1] or (
                scores[other, -1] == scores[one, -1] and no_worse and better
            )


def snha(run: Run, *, removed: Count = 3, directions: Count = 6) -> None:
    """Iterated greedy on one chain at a time, for each of so many weighted sums in turn.

    It moves `removed` of the chain's operations at random, puts each back at its best among the chain's nearby
    operations, and keeps the outcome if it is no worse.
    """
    network = cast(Network, run.simulator)
    _without_waits(run, network.genes)
    network.load(network.genes)
    run.record(network)
    run.only_for_fronts("directions")
    aims = spread(len(run.chosen), directions if len(run.chosen) > 1 else 1)
    for number, direction in enumerate(aims, 1):
        while run.proceed(until := number / len(aims)):
            for chain in np.unique(network.chain):
                run.search.direction[:] = direction + 1e-3
                aim(run.search, 0.1)
                network.order[:] = network.now.sequence
                genes, before = network.genes.copy(), (network.violation, steer_network(network, run.search.goal))
                own = np.flatnonzero(network.chain == chain)
                for operation in run.generator.permutation(own)[:removed]:
                    if run.proceed(until):
                        _reinsert(network, run.search, operation)
                if (network.violation, steer_network(network, run.search.goal)) > before:
                    network.load(genes)


@kernel
def _reinsert(network: Network, search: Search, operation: int) -> None:
    """It must leave its place: it goes to the best of eight others, each just ahead of an operation of its chain."""
    order = network.order
    home = here = best = find(order, operation)
    least, reach = (np.inf, np.inf), 1 + 8 * len(network.free)
    for _ in range(min(8, allowance(search.meter))):
        place = min(max(home + below(search.rng, 2 * reach + 1) - reach, 0), len(order) - 1)
        while place > 0 and network.chain[order[place]] != network.chain[operation]:
            place -= 1
        shift(order, here, place)
        here = place
        evaluate_network(network)
        record(network, search)
        value = (network.violation, steer_network(network, search.goal))
        if place != home and value < least:
            best, least = place, value
    shift(order, here, best)
    evaluate_network(network)
