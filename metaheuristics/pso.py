"""Particle swarm optimisation (Kennedy and Eberhart 1995) on random keys, with leaders from the archive."""

from typing import Annotated

import numpy as np

from ..kernels import Floats2, Genes2, Reals2, Record, kernel, uniform
from ..kernels.arrays import copy_into
from ..problems.genome import Genome
from ..tools.parameters import Between, Rate
from .directions import spread
from .keys import from_keys, to_keys
from .population import Population, Size
from .run import Run
from .search import MOSTLY_MAXIMUM, Search, aim, best_member, distance
from .variation import MIXED, mutate

Pull = Annotated[float, Between(0, 4)]


class _Swarm(Record):
    position: Floats2  # [particle, gene]
    velocity: Floats2
    targets: Floats2  # [(its own best, its leader), gene] scratch
    directions: Reals2  # [particle, objective]


def pso(
    run: Run,
    *,
    population: Size = 30,
    inertia: Rate = 0.5,
    pull: Pull = 1.2,
    turbulence: Rate = 0.5,
    seeded: bool = True,
) -> None:
    swarm_on_keys(Population(run, population, seeded), inertia, pull, turbulence)


def swarm_on_keys(
    people: Population, inertia: float, pull: float, turbulence: float, most_generations: int | None = None
) -> None:
    """Each particle has a trade-off of its own, which picks its leader and judges its best.

    With the rate `turbulence` a particle is also mutated, since a swarm on its own soon comes to rest.
    """
    run, population = people.run, len(people.parents)  # the parents are the particles' bests
    shape = (population, len(run.simulator.genes))
    swarm = _Swarm(
        position=np.zeros(shape, np.float32),
        velocity=np.zeros(shape, np.float32),
        targets=np.zeros((2, shape[1]), np.float32),
        directions=np.maximum(spread(len(run.chosen), population), 1e-3),
    )
    for particle in range(population):
        to_keys(run.genome, people.pool[particle], swarm.position, particle)
    spare = np.zeros((2, shape[1]), np.int32)
    for _ in people.generations(most_generations):
        _fly(run.genome, swarm, people.pool, run.search, inertia, pull, turbulence, spare)
        if not people.evaluate(people.children):
            return
        _remember(swarm, people.pool, people.scores, run.search)


@kernel
def _fly(
    genome: Genome,
    swarm: _Swarm,
    pool: Genes2,
    search: Search,
    inertia: float,
    pull: float,
    turbulence: float,
    spare: Genes2,
) -> None:
    size, rng, archive = len(swarm.position), search.rng, search.archive
    for particle in range(size):
        copy_into(search.direction, swarm.directions[particle])
        aim(search, 0.0)
        to_keys(genome, pool[particle], swarm.targets, 0)
        to_keys(genome, archive.genes[archive.slots[best_member(search, MOSTLY_MAXIMUM)]], swarm.targets, 1)
        position, velocity = swarm.position[particle], swarm.velocity[particle]
        # One draw for all genes: a draw for each would shuffle a long permutation beyond repair.
        own, social = pull * uniform(rng), pull * uniform(rng)
        for gene in range(len(position)):
            to_own, to_leader = swarm.targets[0, gene] - position[gene], swarm.targets[1, gene] - position[gene]
            velocity[gene] = inertia * velocity[gene] + (own * to_own + social * to_leader)
            position[gene] = min(max(position[gene] + velocity[gene], 0.0), 1.0)
        from_keys(genome, swarm.position[particle : particle + 1], pool[size + particle :], spare)
        if uniform(rng) < turbulence:
            mutate(genome, pool[size + particle], MIXED, rng)
            to_keys(genome, pool[size + particle], swarm.position, particle)


@kernel
def _remember(swarm: _Swarm, pool: Genes2, scores: Reals2, search: Search) -> None:
    size = len(swarm.position)
    for particle in range(size):
        archive, weights = search.archive, swarm.directions[particle]
        if distance(archive, scores[size + particle], weights) <= distance(archive, scores[particle], weights):
            copy_into(pool[particle], pool[size + particle])
            copy_into(scores[particle], scores[size + particle])
