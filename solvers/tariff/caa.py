"""CAA, the cascading adaptive algorithm of Li et al. (2024). docs/problems/tariff.md lists its departures."""

import numpy as np

from ...kernels import Genes, Genes2, Ints, Reals, Reals2, Record, Rng, below, kernel
from ...kernels.arrays import copy_into, fill, shift
from ...metaheuristics.population import Size
from ...metaheuristics.ranking import by_front_and_crowding
from ...metaheuristics.search import Search
from ...metaheuristics.variation import same
from ...problems.tariff.simulator import TariffSimulator
from ...tools.parameters import Count
from .orders import Orders, score_order
from .run import TariffRun


class _Tour(Record):
    """One operation's tour of the gaps, which can pause between any two."""

    parent: Genes
    source: int  # the operation's place
    target: int = 0  # the next place to try
    best: Genes
    best_scores: Reals  # the objectives, then the violation
    trial: Genes
    trial_scores: Reals


def caa(run: TariffRun, *, population: Size = 50, insertions: Count = 1, generations: Count | None = None) -> None:
    """In a generation every solution has a child by exchanging a segment, and `insertions` of them one by insertion."""
    people = Orders(run, population, children=population + min(insertions, population))
    exchanged, inserted = people.children[:population], people.children[population:]
    for _ in people.generations(generations):
        for parent, child in zip(run.generator.permutation(people.parents), inserted, strict=False):
            _insert(people, parent, child)
        _exchange_segments(people.shop, people.pool, people.parents, exchanged, run.search.rng)
        if not people.evaluate(exchanged):
            return
        people.select(_by_dominators_and_crowding)


def _insert(people: Orders, parent: int, child: int) -> None:
    """Step 2: a random operation tries each gap in turn, and the child is an outcome that no other dominates."""
    run, operations = people.run, len(people.shop.order)
    people.pool[child], people.scores[child] = people.pool[parent], people.scores[parent]
    tour = _Tour(
        parent=people.pool[parent],
        source=int(run.generator.integers(operations)),
        best=people.pool[child],
        best_scores=np.full(people.scores.shape[1], np.inf),
        trial=people.pool[parent].copy(),
        trial_scores=np.zeros(people.scores.shape[1]),
    )
    while tour.target < operations and run.proceed():
        _try_gaps(people.shop, run.search, tour)
    if np.isfinite(tour.best_scores[0]):
        people.scores[child] = tour.best_scores


@kernel
def _try_gaps(shop: TariffSimulator, search: Search, tour: _Tour) -> None:
    """Passing an operation of another job on another chain changes no schedule, so those gaps are passed over."""
    moved = tour.parent[tour.source]
    while tour.target < len(shop.order) and search.meter.spent < search.meter.pause:
        other = tour.parent[tour.target]
        matters = shop.chain[other] == shop.chain[moved] or shop.job_of[other] == shop.job_of[moved]
        if matters and other != moved:
            copy_into(tour.trial, tour.parent)
            shift(tour.trial, tour.source, tour.target)
            score_order(shop, search, tour.trial, tour.trial_scores)
            if _dominates(tour.trial_scores, tour.best_scores):
                copy_into(tour.best, tour.trial)
                copy_into(tour.best_scores, tour.trial_scores)
        tour.target += 1


@kernel
def _exchange_segments(shop: TariffSimulator, pool: Genes2, parents: Ints, children: Ints, rng: Rng) -> None:
    """Step 3: a segment comes from another solution, and what it repeats becomes what is missing, front to back."""
    count, seen = len(shop.order), shop.spare
    for index in range(len(parents)):
        parent, child = pool[parents[index]], pool[children[index]]
        donor = pool[parents[(index + 1 + below(rng, len(parents) - 1)) % len(parents)]]
        one, other = below(rng, count), below(rng, count)
        first, stop = min(one, other), max(one, other) + 1
        copy_into(child, parent)
        copy_into(child[first:stop], donor[first:stop])
        fill(seen, 0)
        for operation in donor[first:stop]:
            seen[operation] = 1
        missing = first
        for place in range(count):
            if not first <= place < stop and seen[child[place]]:
                while seen[parent[missing]]:
                    missing += 1
                child[place] = parent[missing]
                missing += 1
        if same(child, parent) or same(child, donor):  # as in its rivals, a copy is not worth an evaluation
            shift(child, below(rng, count), below(rng, count))


def _by_dominators_and_crowding(scores: np.ndarray) -> np.ndarray:
    """Step 4."""
    counts = np.zeros(len(scores), np.int64)
    _count_dominators(scores, counts)
    return by_front_and_crowding(scores, counts)


@kernel
def _count_dominators(scores: Reals2, counts: Ints) -> None:
    for one in range(len(scores)):
        for other in range(len(scores)):
            counts[one] += _dominates(scores[other], scores[one])


@kernel
def _dominates(one: Reals, other: Reals) -> bool:
    """Less violation dominates, whatever the objectives."""
    no_worse, better = True, False
    for objective in range(len(one) - 1):
        no_worse &= one[objective] <= other[objective]
        better |= one[objective] < other[objective]
    return one[-1] < other[-1] or (one[-1] == other[-1] and no_worse and better)
