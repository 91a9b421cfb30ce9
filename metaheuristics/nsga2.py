"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002)."""

from collections.abc import Callable, Iterator

import numpy as np

from ..tools.parameters import Rate
from .population import Crossover, Mutation, Population, Size
from .ranking import by_front_and_crowding
from .run import Run


def nsga2(
    run: Run,
    *,
    population: Size = 100,
    crossover: Crossover = "order",
    crossover_rate: Rate = 0.9,
    mutation: Mutation = "mixed",
    mutation_rate: Rate = 0.5,
    seeded: bool = True,
) -> None:
    evolve(Population(run, population, seeded), crossover, crossover_rate, mutation, mutation_rate)


def evolve(
    people: Population,
    crossover: Crossover,
    crossover_rate: float,
    mutation: Mutation,
    mutation_rate: float,
    most_generations: int | None = None,
) -> None:
    for generation in generations(people, crossover, crossover_rate, mutation, mutation_rate):
        if generation == most_generations:
            return


def generations(
    people: Population,
    crossover: Crossover,
    crossover_rate: float,
    mutation: Mutation,
    mutation_rate: float,
    rank: Callable[[np.ndarray], np.ndarray] = by_front_and_crowding,
) -> Iterator[int]:
    """Evolve until the budget is spent, and yield each generation's number once its survivors are chosen.

    `rank` takes scores, and returns their indices with the best first.
    """
    if not people.complete:  # some parents have no scores to be ranked by
        return
    people.parents[:] = people.parents[rank(people.scores[people.parents])]
    for generation in people.generations():
        if not people.breed(crossover, crossover_rate, mutation, mutation_rate):
            return
        people.select(rank)
        yield generation
