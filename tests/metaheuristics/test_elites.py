import numpy as np
import pytest

import shopgym
from shopgym.metaheuristics.budget import Budget
from shopgym.metaheuristics.elites import Elite, breed_elites
from shopgym.metaheuristics.run import Run


class CountingBreeder:
    """Each search takes `cost` evaluations."""

    def __init__(self, run, cost):
        self.run, self.cost, self.searches, self.children = run, cost, 0, 0

    def search(self, until):
        self.searches += 1
        self.run.clock.meter.spent += self.cost
        return Elite(1.0, self.run.simulator.genes.copy(), np.zeros(1), np.zeros(1))

    def scatter(self):
        pass

    def blend(self, mother, father, share, are_alike):
        self.children += 1


@pytest.mark.parametrize(("searches", "size"), [(4, 2), (100, 6), (1000, 18), (4000, 30)])
def test_a_population_stops_growing_in_time_for_its_generations(searches, size):
    run = Run(shopgym.generate("jobshop", "tiny", 0), ["makespan"], Budget(evaluations=10**8), np.random.default_rng(0))
    breeder = CountingBreeder(run, 10**8 // searches)
    breed_elites(run, breeder, 1.0)
    assert (breeder.searches, breeder.children) == (searches, searches - size)
