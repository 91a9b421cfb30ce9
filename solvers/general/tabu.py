"""The makespan search: tabu search within a small population of elites."""

from typing import Annotated

import numpy as np

from ...metaheuristics.elites import Elite, breed_elites, shake
from ...metaheuristics.tabu import run_tabu
from ...problems.general.operators import REBUILD_JOB, SWAP_JOBS
from ...tools.parameters import Between, Count
from .run import GeneralRun
from .tabu_state import Tabu
from .tabu_walk import new_tabu

# These were tuned on generated instances.
_TENURE, _PATIENCE, _TIME_PRICE = 3, 1000, 0.3
_SHAKERS = [REBUILD_JOB, SWAP_JOBS]


def tabu(
    run: GeneralRun,
    *,
    tenure: Count = _TENURE,
    patience: Count = _PATIENCE,
    time_price: Annotated[float, Between(0, 10)] = _TIME_PRICE,
) -> None:
    """It minimises the makespan alone, whatever the objectives."""
    breed_elites(run, _Breeder(run, new_tabu(run.simulator, tenure, patience, time_price)), 1.0)


def shorten(run: GeneralRun, until: float, since: float, starts: list[np.ndarray]) -> None:
    """Between those shares of the budget, and from those genes first."""
    breed_elites(run, _Breeder(run, new_tabu(run.simulator, _TENURE, _PATIENCE, _TIME_PRICE)), until, since, starts)


class _Breeder:
    def __init__(self, run: GeneralRun, walk: Tabu) -> None:
        self.run, self.shop, self.walk = run, run.simulator, walk

    def search(self, until: float) -> Elite:
        shop, walk = self.shop, self.walk
        run_tabu(self.run, walk, until)
        return Elite(walk.best, shop.genes.copy(), shop.kept.start.copy(), shop.rank.copy())

    def scatter(self) -> None:
        shake(self.run, _SHAKERS, self.shop.jobs)

    def blend(self, mother: Elite, father: Elite, share: float, are_alike: bool) -> None:
        """Start times are mixed, which keeps every order that the parents share."""
        shop = self.shop
        shop.rank[:] = np.where(self.run.generator.random(shop.operations) < share, father.option, mother.option)
        shop.order[:] = (mother.start + share * (father.start - mother.start)).argsort(kind="stable")
        shop.load(shop.genes)
        if are_alike:
            shake(self.run, _SHAKERS, 2)
