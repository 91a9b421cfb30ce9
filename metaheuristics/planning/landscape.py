"""The unit cube that GSPAE and its rivals search, under either decoder."""

from collections.abc import Iterator
from typing import Literal, cast

import numpy as np

from ...problems.planning.instance import PlanningInstance
from ...problems.planning.plan import assess, rows
from ...problems.planning.simulator import Works
from ..keys import from_keys
from ..run import Run

Decoder = Literal["feasible", "raw"]
_PENALTY_WEIGHT = 1e6  # the paper's "large number" in Eq. 27


class Landscape:
    """A point's fitness is its plan's cost plus its weighted penalty. Only plans with no penalty are kept.

    With the decoder "feasible" a point is the builder's genes, as random keys. With "raw" it is the paper's
    vector of quantities and machines, less the variables that can only be 0.
    """

    def __init__(self, run: Run, decoder: Decoder) -> None:
        self.run = run
        self._raw = _RawVector(run) if decoder == "raw" else None
        self.dimension = self._raw.dimension if self._raw else len(run.simulator.genes)
        self.best, self.best_fitness = np.zeros(self.dimension, np.float32), np.inf

    def random(self, count: int) -> np.ndarray:
        return self.run.generator.random((count, self.dimension), np.float32)

    def fitness(self, points: np.ndarray) -> np.ndarray:
        """[point] inf for those that the budget did not reach."""
        scores = np.full((len(points), 2), np.inf)
        if self._raw:
            self._raw.score(points, scores)
        else:
            pool = np.zeros(points.shape, np.int32)
            from_keys(self.run.genome, np.ascontiguousarray(points, np.float32), pool, np.zeros((2, 1), np.int32))
            self.run.evaluate(pool, np.arange(len(pool)), scores)
        values = scores[:, 0] + _PENALTY_WEIGHT * scores[:, 1]
        if values.min() < self.best_fitness:
            self.best, self.best_fitness = points[values.argmin()].copy(), float(values.min())
        return values

    def iterations(self, count: int | None) -> Iterator[tuple[int, float]]:
        """(the iteration from 1, the share of the run that is done) until `count` or the budget is reached."""
        done = 0
        while (count is None or done < count) and self.run.proceed():
            done += 1
            yield done, max(self.run.clock.progress, done / count if count else 0.0)


class _RawVector:
    def __init__(self, run: Run) -> None:
        self.run, self.instance = run, cast(PlanningInstance, run.instance)
        ledger = cast(Works, run.simulator).builder.ledger
        self.model, self.plan = model, plan = ledger.model, ledger.plan
        products, plants = model.stock.shape
        # A quantity may be up to twice a period's highest need, and at least one lot.
        flow = 2.0 * (model.orders.max(axis=1) + model.backlog)
        sold = flow.copy()
        for product in model.order:
            flow[product] = max(flow[product], model.min_lot[product].max() + model.batch_size[product])
            parts = slice(*model.first_component[product : product + 2])
            flow[model.component[parts]] += model.quantity[parts] * flow[product]
        keys = model.route_product * plants + model.route_plant
        first_route = keys.searchsorted(np.arange(products * plants + 1))
        routes = np.diff(first_route).reshape(products, plants)
        plan.made[:] = np.ceil(flow / model.batch_size)[:, None] * (routes > 0)
        plan.delivered[:] = sold[:, None]
        plan.shipped[:] = flow[:, None, None] * (1 - np.eye(plants))
        plan.substituted[:] = model.max_substitution[
            np.arange(products).repeat(np.diff(model.first_substitute))
        ].transpose(2, 0, 1)
        self.free = np.flatnonzero(plan.quantities)
        self.options = plan.quantities[self.free] + 1
        self.made_cells = np.flatnonzero(plan.made)
        cells = self.made_cells % (products * plants)
        self.first_route, self.routes = first_route[cells], routes.ravel()[cells]
        self.dimension = len(self.free) + len(self.made_cells)
        self.least_cost = np.inf
        run.note = "every raw vector had a penalty"

    def score(self, points: np.ndarray, scores: np.ndarray) -> None:
        plan, split = self.plan, len(self.free)
        for row, point in enumerate(points):
            if not self.run.proceed():
                return
            plan.quantities[self.free] = np.minimum(point[:split] * self.options, self.options - 1)
            plan.made[:] *= self.model.batch_size[:, None]
            plan.route.flat[self.made_cells] = self.first_route + np.minimum(
                point[split:] * self.routes, self.routes - 1
            )
            assess(self.model, plan)
            self.run.clock.meter.spent += 1
            scores[row] = plan.cost, plan.penalty
            if plan.penalty == 0 and plan.cost < self.least_cost:
                self.least_cost = plan.cost
                self.run.keep_schedule(rows(self.instance, self.model, plan))
                self.run.note = None
