import math

import numpy as np
import pytest

import shopgym
from shopgym.metaheuristics.budget import Budget
from shopgym.metaheuristics.elites import Elite, breed_elites
from shopgym.metaheuristics.run import Run


class CountingBreeder:
    """Each search takes a hundredth of the budget."""

    def __init__(self, run):
        self.run, self.searches, self.children = run, 0, 0

    def search(self, until):
        self.searches += 1
        self.run.clock.meter.spent += self.run.clock.budget.evaluations // 100
        return Elite(1.0, self.run.simulator.genes.copy(), np.zeros(1), np.zeros(1))

    def scatter(self):
        pass

    def blend(self, mother, father, share, are_alike):
        self.children += 1


@pytest.mark.parametrize(("breadth", "size"), [(math.inf, 20), (0.3, 6), (0.0, 2)])
def test_a_population_stops_growing_in_time_for_its_generations(breadth, size):
    run = Run(shopgym.generate("jobshop", "tiny", 0), ["makespan"], Budget(evaluations=10**5), np.random.default_rng(0))
    breeder = CountingBreeder(run)
    breed_elites(run, breeder, 1.0, breadth=breadth)
    assert (breeder.searches, breeder.children) == (100, 100 - size)
