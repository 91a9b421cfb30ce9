"""Building a plan: each decision is how to cover the next demand."""

import numpy as np

from ..dispatching import Dispatch, decide, dispatch_fields, nominate, restart, shortlist
from ..jit import Reals, Reals2, kernel
from ..jit.arrays import fill
from .builder import (
    ALL_OPTIONS,
    LONG_LOT,
    LOT,
    NOTHING,
    STOCK,
    carriage,
    kind_of,
    list_options,
    next_demand,
    source_of,
    take_option,
)
from .instance import PlanningInstance
from .ledger import UNOBTAINABLE, appraise, spare_stock
from .model import most_made
from .portions import PORTIONS
from .simulator import DARINGS, PRICES, Works, begin_plan, current_slot, simulator

RULES = ("shortlist", "lot_for_lot", "cheapest_source", "make_ahead")
SHORTLIST, LOT_FOR_LOT, CHEAPEST_SOURCE, MAKE_AHEAD = range(len(RULES))
_ROUNDS = 40


class Planner(Dispatch):
    """A pick is (the builder's option, 0, 0)."""

    simulator: Works
    slot: int = 0  # the gene of the decision at hand; -1 if the plan was finished with no decision at all
    scarcity: Reals  # [machine] the price of an hour that would about balance its load
    flows: Reals2  # [product, plant] scratch


def dispatch(instance: PlanningInstance, rows: int) -> Planner:
    works = simulator(instance)
    model = works.builder.ledger.model
    planner = Planner(
        **dispatch_fields(1, rows),
        simulator=works,
        scarcity=np.zeros(len(model.machine_hours)),
        flows=np.zeros(model.stock.shape),
    )
    dearest = np.zeros(instance.products)
    np.maximum.at(dearest, model.route_product, model.route_cost)
    # A unit is shipped once to where it is needed, and then at most once a period to make room.
    carried = model.freight.max(axis=(1, 2)) * (instance.periods + 2) + model.sales_cost.max(axis=1)
    planner.ceilings[0] = (most_made(model).sum(axis=0) + model.stock.sum(axis=1)) @ (dearest + carried)
    _find_scarcity(planner)
    return planner


@kernel
def _find_scarcity(planner: Planner) -> None:
    """Subgradient steps on the machines' hours, for one mean period with everything from its cheapest source."""
    works, ledger, flows = planner.simulator, planner.simulator.builder.ledger, planner.flows
    model, prices = ledger.model, ledger.prices
    products, periods = model.orders.shape
    for round in range(_ROUNDS):
        appraise(ledger)
        fill(ledger.hours, 0.0)
        for product in range(products):
            fill(flows[product], 0.0)
        for product in model.order:
            for ordered in model.orders[product]:
                outlet = 0
                for plant in range(flows.shape[1]):
                    if (
                        ledger.worth[product, plant] + model.sales_cost[product, plant]
                        <= ledger.delivered_worth[product]
                    ):
                        outlet = plant
                flows[product, outlet] += ordered * model.min_fulfilment[product] / periods
            for plant in range(flows.shape[1]):
                if flows[product, plant] > 0:
                    _load_cheapest(planner, product, plant)
        step = works.price_unit * PRICES / (4 + 2 * round)
        for machine in range(len(prices)):
            excess = min(ledger.hours[machine] / (model.machine_hours[machine] + 1e-9) - 1, 3.0)
            prices[machine] = min(max(prices[machine] + 0.5 * step * excess, 0.0), works.price_unit * (PRICES - 1))
            planner.scarcity[machine] += prices[machine] * 2 / _ROUNDS * (2 * round >= _ROUNDS)


@kernel
def _load_cheapest(planner: Planner, product: int, plant: int) -> None:
    ledger, model = planner.simulator.builder.ledger, planner.simulator.builder.ledger.model
    for route in range(model.first_route[product], model.first_route[product + 1]):
        source, flow = model.route_plant[route], planner.flows[product, plant]
        if ledger.route_value[route] + model.freight[product, source, plant] <= ledger.worth[product, plant]:
            ledger.hours[model.route_machine[route]] += flow * model.route_time[route]
            for entry in range(model.first_component[product], model.first_component[product + 1]):
                planner.flows[model.component[entry], source] += flow * model.quantity[entry]
            return


@restart.implement
def restart_planner(planner: Planner) -> None:
    works = planner.simulator
    fill(works.genes, 0)
    works.daring[0] = DARINGS - 1
    fill(works.lead, (len(works.choice) - 1) * (planner.rule == MAKE_AHEAD))
    for machine in range(len(works.price) if planner.rule == SHORTLIST and works.price_unit > 0 else 0):
        works.price[machine] = round(planner.scarcity[machine] / works.price_unit)
    begin_plan(works)
    _seek(planner)


@kernel
def _seek(planner: Planner) -> None:
    """Go on to the next decision that a gene can hold and that has a choice. A dead end has none."""
    works, builder = planner.simulator, planner.simulator.builder
    while next_demand(builder) and not builder.stuck:
        planner.slot = current_slot(works)
        list_options(builder, ALL_OPTIONS if planner.slot >= 0 else 0, False)
        if builder.count > 1 and planner.slot >= 0:
            return
        if builder.count:
            take_option(builder, builder.best)
    planner.slot = -1


@shortlist.implement
def shortlist_decisions(planner: Planner) -> None:
    builder = planner.simulator.builder
    ledger, model = builder.ledger, builder.ledger.model
    if planner.slot < 0:
        nominate(planner, 0.0, -1, 0, 0)
    for option in range(builder.count if planner.slot >= 0 else 0):
        kind, key = kind_of(builder.codes[option])[0], builder.keys[option]
        plant = source_of(builder, option)[0]
        if planner.rule == LOT_FOR_LOT:  # stock first, then a lot of just the size, as near as can be
            order = 0 if kind in (STOCK, NOTHING) else 1 if kind == LOT else 2
            key += 1e6 * order + 1e3 * carriage(builder, plant)
        elif planner.rule == MAKE_AHEAD and kind == LONG_LOT:
            key -= 0.05 * ledger.worth[builder.product, plant]
        nominate(planner, key, option, 0, 0)
    products, periods = model.orders.shape
    planner.progress = min((ledger.period + (ledger.cursor + builder.ahead) / (2 * products)) / periods, 1.0)

    # What is open is valued at its worth, and so is stock, as far as it will be needed. Hours that are left
    # are not paid for, so their price is taken off again.
    estimate = ledger.cost
    for product in range(products):
        if ledger.delivered_worth[product] < UNOBTAINABLE:
            estimate += max(ledger.unsent[product], 0) * ledger.delivered_worth[product]
            useful = min(1.0, (ledger.later[product] + 1e-9) / max(spare_stock(ledger, product), 1e-9))
            for plant in range(len(ledger.volume)):
                held = ledger.stock[product, plant] - ledger.needed[product, plant] - ledger.lent[product, plant]
                estimate -= held * ledger.worth[product, plant] * (useful if held > 0 else 1.0)
    for machine in range(len(ledger.prices)):
        if ledger.prices[machine] > 0:
            hours = ledger.hours[machine] + model.machine_hours[machine] * max(periods - ledger.period - 1, 0)
            estimate -= ledger.prices[machine] * hours
    planner.estimates[0] = estimate


@decide.implement
def take_decision(planner: Planner, row: int) -> bool:
    works, builder, option = planner.simulator, planner.simulator.builder, planner.picks[row, 0]
    if option >= 0:
        # A gene of 0 follows the best option, which leaves a later search free to change the prices.
        works.choice[builder.ledger.period, planner.slot] = PORTIONS * builder.codes[option] * (option != builder.best)
        take_option(builder, option)
        _seek(planner)
    return planner.slot < 0
