"""Our reconstructions of two of HPTSA's rivals, which its paper only names. They share its starts and moves."""

import numpy as np

from ...problems.genome import Genome
from ...problems.jit import Genes2, Ints, Rng, below, kernel, uniform
from ...problems.parameters import Count, Rate
from ..population import Population, Size
from ..ranking import by_front_and_crowding
from ..run import Run
from ..search import aim_at_random
from ..variation import ORDER, cross
from ..walk import new_walker
from .hptsa import papers_shares
from .starts import draw_start


def dhs(run: Run, *, memory: Size = 20, consideration: Rate = 0.95, adjustment: Rate = 0.5, moves: Count = 30) -> None:
    """Discrete harmony search. The memory keeps the best by dominance and crowding.

    With the rate `consideration` a harmony is improvised from the memory, and otherwise it is a new start. With
    the rate `adjustment` its pitch is then adjusted, by so many `moves` of descent in a random direction.
    """
    people, walker = Population(run, memory, draw_start), new_walker(papers_shares(run))
    while people.complete:
        _improvise(run.genome, people.pool, people.parents, people.children, run.search.rng)
        for row in people.children[run.generator.random(memory) >= consideration]:
            draw_start(run, people.pool[row])
        if not people.evaluate(people.children):
            return
        for row in people.children[run.generator.random(memory) < adjustment]:
            aim_at_random(run.search)
            people.improve(row, walker, moves)
        people.select(by_front_and_crowding)


@kernel
def _improvise(genome: Genome, pool: Genes2, memory: Ints, harmonies: Ints, rng: Rng) -> None:
    """Two harmonies are crossed, and a few choices are each recalled from any other."""
    for row in harmonies:
        cross(
            genome, pool[memory[below(rng, len(memory))]], pool[memory[below(rng, len(memory))]], pool[row], ORDER, rng
        )
        for gene in genome.free:
            if uniform(rng) * len(genome.free) < 3:
                pool[row, gene] = pool[memory[below(rng, len(memory))], gene]


def eem(run: Run, *, population: Size = 30, annealed: Count = 3, moves: Count = 300, cooling: Rate = 0.95) -> None:
    """A genetic algorithm on a weighted sum, whose best children are annealed (after Mokhtari and Hasani 2017).

    The weights are drawn anew in each generation, so that the archive gets a whole front.
    """
    people = Population(run, population, draw_start)
    walker = new_walker(papers_shares(run), temperature=0.002)

    def ranked(rows: np.ndarray) -> np.ndarray:
        return rows[(people.scores[rows, :-1] @ run.search.goal.weights[run.chosen]).argsort(kind="stable")]

    while people.complete:
        aim_at_random(run.search)
        people.parents[:] = ranked(people.parents)
        if not people.breed("order", 0.8, "mixed", 0.2):
            return
        for row in ranked(people.children)[:annealed]:
            people.improve(row, walker, moves)
        people.select(by_front_and_crowding)
        walker.temperature *= cooling
