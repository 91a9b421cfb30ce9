"""The paper's decoder (its Eq. 13): a solution is an order of the operations, and none waits for a cheap hour."""

import numpy as np

from ...kernels import Genes, Genes2, Ints, Reals, Reals2, kernel
from ...kernels.arrays import copy_into, sort_by
from ...metaheuristics.population import Population
from ...metaheuristics.search import Search, score_genes
from ...problems.genome import Choices, Permutation, lay_out
from ...problems.tariff.simulator import TariffSimulator
from .run import TariffRun


def draw_order(run: TariffRun, genes: np.ndarray) -> None:
    operations = len(genes) // 2
    genes[:operations], genes[operations:] = run.generator.permutation(operations), 0


def without_waits(genes: np.ndarray) -> np.ndarray:
    return genes * (np.arange(len(genes)) < len(genes) // 2)


class Orders(Population):
    """Starts from random orders. The run's genome loses its waits."""

    def __init__(self, run: TariffRun, size: int, children: int | None = None) -> None:
        self.shop = run.simulator
        operations = len(self.shop.order)
        run.genome = lay_out([Permutation(np.arange(operations)), Choices(np.ones(operations + 1, np.int64))])
        super().__init__(run, size, draw_order, children)

    def _users_own(self) -> list[np.ndarray]:
        return list(map(without_waits, self.run.start_genes()))

    def evaluate(self, rows: np.ndarray) -> bool:
        while len(rows) and self.run.proceed():
            rows = rows[_score_rows(self.shop, self.run.search, self.pool, rows, self.scores) :]
        return len(rows) == 0


@kernel
def _score_rows(shop: TariffSimulator, search: Search, pool: Genes2, rows: Ints, scores: Reals2) -> int:
    done = 0
    while done < len(rows) and search.meter.spent < search.meter.pause:
        score_order(shop, search, pool[rows[done]], scores[rows[done]])
        done += 1
    return done


@kernel
def score_order(shop: TariffSimulator, search: Search, genes: Genes, scores: Reals) -> None:
    """The genes then list the operations that they stood for (the paper's cascade), in the order of their starts."""
    score_genes(shop, search, genes, scores)
    order = genes[: len(shop.order)]
    copy_into(order, shop.now.sequence)
    sort_by(order, shop.now.start, shop.spare)
