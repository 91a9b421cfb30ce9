"""The makespan search: tabu search within a small population of elites."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ...metaheuristics.elites import Elite, breed_elites, shake
from ...metaheuristics.tabu import run_tabu
from ...problems.jobshop.operators import MOVE_JOB, REBUILD_JOB, SWAP_FACTORIES, SWAP_JOBS
from ...tools.parameters import Between, Count
from .run import JobShopRun
from .tabu_walk import new_tabu

# These were tuned by hand, on generated instances.
TENURE, _PATIENCE, TIME_PRICE = 4, 3000, 0.2
_SHORTER_RUNS = 10  # with several factories, the patience is divided by this


def tabu(
    run: JobShopRun,
    *,
    tenure: Count = TENURE,
    patience: Count = _PATIENCE,
    time_price: Annotated[float, Between(0, 10)] = TIME_PRICE,
) -> None:
    """It minimises the makespan alone, whatever the objectives."""
    breed_elites(run, _Breeder(run, tenure, patience, time_price), 1.0)


def shorten(run: JobShopRun, until: float, since: float = 0.0, starts: Sequence[np.ndarray] = ()) -> None:
    """The last arguments are those of `breed_elites`."""
    breed_elites(run, _Breeder(run, TENURE, _PATIENCE, TIME_PRICE), until, since, starts)


class _Breeder:
    def __init__(self, run: JobShopRun, tenure: int, patience: int, time_price: float) -> None:
        self.run, self.shop = run, run.simulator
        self.is_distributed = bool((self.shop.tables.home_count > 1).any())
        if self.is_distributed:  # no tabu move changes a job's factory, so many short runs do better
            patience = max(patience // _SHORTER_RUNS, 1)
        self.walk = new_tabu(self.shop, tenure, patience, time_price)
        self.shakers = [REBUILD_JOB, SWAP_JOBS, *([MOVE_JOB, SWAP_FACTORIES] if self.is_distributed else [])]

    def search(self, until: float) -> Elite:
        shop, walk = self.shop, self.walk
        run_tabu(self.run, walk, until)
        return Elite(walk.best, shop.genes.copy(), shop.kept.start.copy(), shop.kept.option.copy())

    def scatter(self) -> None:
        shake(self.run, self.shakers, len(self.shop.home))

    def blend(self, mother: Elite, father: Elite, share: float, are_alike: bool) -> None:
        """Start times are mixed, which keeps every order that the parents share."""
        shop, generator = self.shop, self.run.generator
        shop.genes[:] = father.genes
        home, rank = shop.home.copy(), shop.rank.copy()
        shop.genes[:] = mother.genes
        agreed = shop.home == home
        # Where the factories differ a job follows one parent whole, and mostly the mother, to keep the balance.
        follows = ~agreed & (generator.random(len(home)) < 1 / max((~agreed).sum(), 1))
        job_of = shop.tables.job_of
        from_father = np.where(agreed[job_of], generator.random(len(rank)) < share, follows[job_of])
        shares = np.where(agreed, share, follows)[job_of]
        shop.home[follows], shop.rank[from_father] = home[follows], rank[from_father]
        shop.order[:] = (mother.start + shares * (father.start - mother.start)).argsort(kind="stable")
        shop.load(shop.genes)
        if self.is_distributed or are_alike:
            shake(self.run, self.shakers, 1 if self.is_distributed else 2)
