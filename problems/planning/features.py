"""What an agent sees of each way to cover a demand."""

import math
from typing import Annotated, NamedTuple

from ...kernels import Floats2, inlined
from ..dispatching import describe, squash
from ..features import numbered
from .builder import LONG_LOT, LOT, NOTHING, STOCK, SUBSTITUTE, carriage, kind_of, source_of
from .dispatch import PlanningDispatch
from .ledger import members, spare_stock


class Columns(NamedTuple):
    """A feature that is squashed lies in (-1, 1).

    A delivered unit's worth is the least cost of making and delivering one, with the machines' hours at their prices.
    """

    is_stock: Annotated[int, "1 if the option takes stock, here or from another plant"]
    is_substitute: Annotated[int, "1 if the option takes a substitute"]
    is_lot: Annotated[int, "1 if the option makes a lot for this demand or, when making ahead, half of what fits"]
    is_long_lot: Annotated[int, "1 if the option makes a lot for later periods too or, ahead, all that fits"]
    is_nothing: Annotated[int, "1 if the option makes nothing ahead"]
    rule_gap: Annotated[int, "4 x (the rule's key for the option - row 0's) / a delivered unit's worth, squashed"]
    unit_cost: Annotated[int, "The option's cost for each unit covered / a delivered unit's worth, squashed"]
    carriage: Annotated[int, "4 x the cost of shipping and any delivery of a unit / a delivered unit's worth, squashed"]
    covers: Annotated[int, "The units that the option covers / the units of the demand"]
    surplus: Annotated[int, "The lot's spare units / (the later need not in stock + a lot's least step), squashed"]
    hour_price: Annotated[int, "4 x the price of the lot's hours for one unit / a delivered unit's worth, squashed"]
    hours_left: Annotated[int, "The machine's hours left after the lot / its hours; 1 with no limit, 0 with no lot"]
    store_used: Annotated[int, "The space in use at the option's plant, with the lot's surplus / the plant's storage"]
    joins_lot: Annotated[int, "1 if the option enlarges a lot that is already planned"]
    for_customers: Annotated[int, "1 if the demand is an order"]
    ahead: Annotated[int, "1 if the decision is whether to make ahead"]
    later_need: Annotated[int, "The product's later need that is not in stock / (2 x the demand's units), squashed"]
    paired: Annotated[int, "1 if the product is one of a pair"]
    periods_left: Annotated[int, "The number of later periods / 2, squashed"]


COLUMN = numbered(Columns)


@describe.implement
def describe_decisions(state: PlanningDispatch, table: Floats2) -> None:
    if state.slot < 0:
        return
    ledger, product = state.simulator.builder.ledger, state.simulator.builder.product
    per_cost = 4 / (ledger.delivered_worth[product] + 1e-9)
    later = max(ledger.later[product] - max(spare_stock(ledger, product), 0), 0.0)
    for row in range(state.count):
        _describe_option(state, table, row, per_cost, later)
        _describe_demand(state, table, row, later)


@inlined
def _describe_option(state: PlanningDispatch, table: Floats2, row: int, per_cost: float, later: float) -> None:
    builder, option = state.simulator.builder, state.picks[row, 0]
    kind, plant = kind_of(builder.codes[option])[0], source_of(builder, option)[0]
    table[row, COLUMN.is_stock] = kind == STOCK
    table[row, COLUMN.is_substitute] = kind == SUBSTITUTE
    table[row, COLUMN.is_lot] = kind == LOT
    table[row, COLUMN.is_long_lot] = kind == LONG_LOT
    table[row, COLUMN.is_nothing] = kind == NOTHING
    table[row, COLUMN.rule_gap] = squash((state.keys[row] - state.keys[0]) * per_cost)
    table[row, COLUMN.unit_cost] = squash(builder.keys[option] * per_cost / 4)
    table[row, COLUMN.carriage] = squash(carriage(builder, plant) * per_cost)
    table[row, COLUMN.covers] = builder.covers[option] / builder.quantity
    volume = builder.ledger.volume[plant]
    if kind in (LOT, LONG_LOT):
        volume += _describe_lot(state, table, row, per_cost, later)
    table[row, COLUMN.store_used] = volume / (builder.ledger.model.storage[plant] + 1e-9)


@inlined
def _describe_lot(state: PlanningDispatch, table: Floats2, row: int, per_cost: float, later: float) -> float:
    """Returns the space that its surplus takes."""
    builder, option = state.simulator.builder, state.picks[row, 0]
    ledger, model, product = builder.ledger, builder.ledger.model, builder.product
    plant, route = source_of(builder, option)
    machine, have = model.route_machine[route], ledger.units[model.group[product], plant]
    made = (builder.sizes[option] - have) * model.per_unit[product]
    surplus = made - builder.covers[option] * (builder.target <= len(ledger.volume))
    hours, spare = model.machine_hours[machine], ledger.hours[machine] - made * model.route_time[route]
    table[row, COLUMN.surplus] = squash(surplus / (later + model.per_unit[product]))
    table[row, COLUMN.hour_price] = squash(ledger.prices[machine] * model.route_time[route] * per_cost)
    table[row, COLUMN.hours_left] = 1.0 if hours == math.inf else spare / (hours + 1e-9)
    table[row, COLUMN.joins_lot] = have > 0
    return surplus * model.space[product, plant]


@inlined
def _describe_demand(state: PlanningDispatch, table: Floats2, row: int, later: float) -> None:
    builder = state.simulator.builder
    model, plants = builder.ledger.model, len(builder.ledger.volume)
    table[row, COLUMN.for_customers] = builder.target == plants
    table[row, COLUMN.ahead] = builder.target > plants
    table[row, COLUMN.later_need] = squash(later / builder.quantity / 2)
    table[row, COLUMN.paired] = len(members(model, builder.product)) > 1
    table[row, COLUMN.periods_left] = squash((model.orders.shape[1] - 1 - builder.ledger.period) / 2)
