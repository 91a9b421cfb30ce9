"""The planning model as a mixed-integer linear program."""

import numpy as np

from ...problems.planning.model import Model, largest_backlog, most_made
from ...problems.planning.plan import Plan
from ..highs import Program


class PlanningProgram:
    def __init__(self, model: Model) -> None:
        self.model, self.program = model, Program()
        (products, plants), periods = model.stock.shape, model.orders.shape[1]
        self.cells = (periods, products, plants)
        program = self.program
        self.stock = program.variables(self.cells)
        self.shipped = program.variables((*self.cells, plants), upper=np.where(np.eye(plants), 0, np.inf), whole=True)
        self.substituted = program.variables((periods, len(model.substitute), plants), whole=True)
        self.delivered = program.variables(self.cells, whole=True)
        self.balance = program.rows(
            self.cells, *[np.concatenate([-model.stock[None], np.zeros((periods - 1, products, plants))])] * 2
        )
        self.substitutable = program.rows(self.cells, upper=0)
        self._add_making()
        self._add_flows()
        self._add_fulfilment()
        self.costs = np.zeros(program.size)
        self.costs[self.batches] = model.route_cost * self.batch_size
        self.costs[self.shipped], self.costs[self.delivered] = model.transport_cost, model.sales_cost

    def _add_making(self) -> None:
        """Lots are counted in batches. `balance` is what comes in, less what goes out and what stays."""
        model, program = self.model, self.program
        product, plant, periods = model.route_product, model.route_plant, self.cells[0]
        self.batch_size = size = model.batch_size[product]
        least = model.min_lot[product, plant].T // size + 1
        by_hours = np.divide(
            model.machine_hours[model.route_machine] + 1e-9,
            model.route_time,
            out=np.full(len(size), np.inf),
            where=model.route_time > 0,
        )
        most = np.minimum(most_made(model)[:, product], by_hours) // size
        self.batches = program.variables((periods, len(size)), 0, most * (most >= least), whole=True)
        self.chosen = program.variables((periods, len(size)), 0, most >= least, whole=True)
        for rows, factor in ((program.rows(least.shape, lower=0), least), (program.rows(least.shape, upper=0), most)):
            program.add(rows, self.batches)
            program.add(rows, self.chosen, -factor)
        program.add(program.rows(self.cells, upper=1)[:, product, plant], self.chosen)
        hours = program.rows((periods, len(model.machine_hours)), upper=model.machine_hours)
        program.add(hours[:, model.route_machine], self.batches, model.route_time * size)
        program.add(self.balance[:, product, plant], self.batches, size)
        for entry, owner in enumerate(np.arange(self.cells[1]).repeat(np.diff(model.first_component))):
            own = product == owner
            for rows in (self.balance, self.substitutable):
                program.add(
                    rows[:, model.component[entry], plant[own]],
                    self.batches[:, own],
                    -model.quantity[entry] * size[own],
                )
        paired = program.rows((len(model.pairs), periods, self.cells[2]), 0, 0)
        for rows, (one, partner, ratio) in zip(paired, model.pairs, strict=True):
            for own, factor in ((product == one, ratio), (product == partner, -1)):
                program.add(rows[:, plant[own]], self.batches[:, own], factor * size[own])

    def _add_flows(self) -> None:
        model, program, balance = self.model, self.program, self.balance
        program.add(balance, self.stock, -1)
        program.add(balance[1:], self.stock[:-1])
        program.add(balance[..., None], self.shipped, -1)
        program.add(balance[:, :, None], self.shipped)
        program.add(balance, self.delivered, -1)
        owner = np.arange(self.cells[1]).repeat(np.diff(model.first_substitute))
        allowed = program.rows(self.cells, upper=model.max_substitution.transpose(2, 0, 1))
        for rows in (balance, allowed, self.substitutable):
            program.add(rows[:, owner], self.substituted)
        program.add(balance[:, model.substitute], self.substituted, -1)
        program.add(self.substitutable, self.delivered, -1)
        stores = program.rows((self.cells[0], 1, self.cells[2]), upper=model.storage)
        program.add(stores, self.stock, model.space)

    def _add_fulfilment(self) -> None:
        """A period either counts, with the rate 1 - backlog / orders, or is given up, with the rate 0 and any backlog.

        Each backlog is bounded by the largest that the fulfilment rate allows, which makes the relaxation tight.
        """
        model, program, (periods, products, _) = self.model, self.program, self.cells
        orders = model.orders.T
        largest = np.array(
            [[largest_backlog(model, product, period, 1.0) for product in range(products)] for period in range(periods)]
        )
        backlog = program.variables(orders.shape, 0, largest)
        arrived = orders + model.backlog * (np.arange(periods) == 0)[:, None]
        rows = program.rows(orders.shape, arrived, arrived)
        program.add(rows, backlog)
        program.add(rows[1:], backlog[:-1], -1)
        program.add(rows[..., None], self.delivered)
        rate, excess = program.variables(orders.shape, 0, 1), np.maximum(largest - orders, 0)
        self.counts = counts = program.variables(orders.shape, excess == 0, 1, whole=True)
        rows = program.rows(orders.shape, upper=orders + excess)
        program.add(rows, backlog)
        program.add(rows, rate, orders)
        program.add(rows, counts, excess)
        rows = program.rows(orders.shape, upper=0)
        program.add(rows, rate)
        program.add(rows, counts, -1)
        program.add(program.rows(products, lower=periods * model.min_fulfilment - 1e-9), rate)

    def values(self, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
        """The variables of the lots and the flows, and their values in the plan."""
        product, plant = self.model.route_product, self.model.route_plant
        batches = (
            plan.made[:, product, plant] * (plan.route[:, product, plant] == np.arange(len(product))) // self.batch_size
        )
        variables = [self.batches, self.chosen, self.shipped, self.substituted, self.delivered]
        values = [batches, batches > 0, plan.shipped, plan.substituted, plan.delivered]
        return np.concatenate(variables, axis=None), np.concatenate(values, axis=None).astype(np.float64)

    def write(self, values: np.ndarray, plan: Plan) -> None:
        whole = values.round().astype(np.int64)
        plan.made[:] = 0
        period, route = whole[self.batches].nonzero()
        cell = (period, self.model.route_product[route], self.model.route_plant[route])
        plan.made[cell], plan.route[cell] = whole[self.batches[period, route]] * self.batch_size[route], route
        plan.shipped[:], plan.substituted[:], plan.delivered[:] = (
            whole[self.shipped],
            whole[self.substituted],
            whole[self.delivered],
        )
