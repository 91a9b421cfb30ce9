"""A population in one pool of genes, and breeding from it. What the evolutionary algorithms share."""

import itertools
from collections.abc import Callable, Iterator
from typing import Annotated, Literal

import numpy as np

from ..kernels import Genes, Genes2, Ints, Rng, below, kernel, uniform
from ..kernels.arrays import copy_into
from ..problems.genome import Genome
from ..tools.parameters import Between
from .rules import LATE_SHARE, seed_archive
from .run import Run
from .variation import CROSSOVERS, MUTATIONS, cross, mutate, randomise, same
from .walk import Walker, walk_until

Size = Annotated[int, Between(2, 10_000)]
Crossover = Literal["order", "pmx"]
Mutation = Literal["mixed", "swap", "insert", "invert"]
Start = Callable[[Run, np.ndarray], None]


class Population:
    """Parents and children share a pool, and selection moves only their row numbers.

    If `start` is True, up to half of the first parents come from the problem's rules, and the others are
    random. It may also be a function that fills in a parent's genes. The user's schedules are always among them.
    By default there are as many children as parents.
    """

    def __init__(self, run: Run, size: int, start: bool | Start, children: int | None = None) -> None:
        self.run, total = run, size + (children or size)
        self.pool = np.zeros((total, len(run.simulator.genes)), np.int32)
        self.scores = np.full((total, len(run.chosen) + 1), np.inf)  # the objectives, then the violation
        self.rows = np.arange(total)
        self.parents, self.children = self.rows[:size], self.rows[size:]
        randomise(run.genome, self.pool[:size], run.search.rng)
        if callable(start):
            for genes in self.pool[:size]:
                start(run, genes)
                if run.clock.seconds > LATE_SHARE * (run.clock.budget.seconds or np.inf):
                    break  # the others stay random
        if start is True:
            distinct = {genes.tobytes(): genes for genes in seed_archive(run)}
            seeds = list(distinct.values())[: size // 2]
        else:
            seeds = self._users_own()[:size]
        for row, genes in enumerate(seeds):
            self.pool[row] = genes
        self.complete = self.evaluate(self.parents)

    def _users_own(self) -> list[np.ndarray]:
        return self.run.start_genes()

    def generations(self, most: int | None = None) -> Iterator[int]:
        """Their numbers, from 1. There are none if the budget ran out among the first parents."""
        return itertools.islice(itertools.count(1), most if self.complete else 0)

    def evaluate(self, rows: np.ndarray) -> bool:
        """False if the budget ran out first."""
        return self.run.evaluate(self.pool, rows, self.scores)

    def select(self, rank: Callable[[np.ndarray], np.ndarray]) -> None:
        """The next parents are the best by `rank`, which takes scores and returns their indices, best first.

        Children are listed ahead of parents, so that they win ties and the population drifts across plateaus.
        """
        rows = self.rows[::-1]
        self.rows[:] = rows[rank(self.scores[rows])]

    def improve(self, row: int, walker: Walker, evaluations: int) -> None:
        """Walk from a scored solution along the run's goal, and put the walk's end in its place."""
        run = self.run
        run.simulator.load(self.pool[row])
        with run.clock.at_most(evaluations):
            walk_until(run, walker)
        self.adopt(row)

    def adopt(self, row: int) -> None:
        """Put the simulator's solution in that row."""
        simulator = self.run.simulator
        self.pool[row] = simulator.genes
        self.scores[row] = *simulator.scores[self.run.chosen], simulator.violation

    def breed(self, crossover: Crossover, crossover_rate: float, mutation: Mutation, mutation_rate: float) -> bool:
        """Make and score the children by binary tournaments among the parents, which must be listed best first."""
        genome, rng = self.run.genome, self.run.search.rng
        settings = (CROSSOVERS.index(crossover), crossover_rate, MUTATIONS.index(mutation), mutation_rate)
        _breed(genome, self.pool, self.parents, self.children, *settings, rng)
        return self.evaluate(self.children)


@kernel
def _breed(
    genome: Genome,
    pool: Genes2,
    parents: Ints,
    children: Ints,
    crossover: int,
    crossover_rate: float,
    mutation: int,
    mutation_rate: float,
    rng: Rng,
) -> None:
    size = len(parents)
    for row in children:
        mother = pool[parents[min(below(rng, size), below(rng, size))]]
        father = pool[parents[min(below(rng, size), below(rng, size))]]
        beget(genome, mother, father, pool[row], crossover, crossover_rate, mutation, mutation_rate, rng)


@kernel
def beget(
    genome: Genome,
    mother: Genes,
    father: Genes,
    child: Genes,
    crossover: int,
    crossover_rate: float,
    mutation: int,
    mutation_rate: float,
    rng: Rng,
) -> None:
    if uniform(rng) < crossover_rate:
        cross(genome, mother, father, child, crossover, rng)
    else:
        copy_into(child, mother)
    # A copy of a parent would waste its evaluation.
    if uniform(rng) < mutation_rate or same(child, mother) or same(child, father):
        mutate(genome, child, mutation, rng)
