"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002)."""

from ..problems.parameters import Rate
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
    people = Population(run, population, seeded)
    if not people.complete:
        return
    people.parents[:] = people.parents[by_front_and_crowding(people.scores[people.parents])]
    while people.breed(crossover, crossover_rate, mutation, mutation_rate):
        people.rows[:] = by_front_and_crowding(people.scores)
