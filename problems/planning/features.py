"""What an agent sees of each way to cover a demand. docs/problems/planning.md explains the columns."""

import math

from ..dispatching import describe, squash
from ..jit import Floats2
from .builder import LONG_LOT, LOT, carriage, kind_of, source_of
from .dispatch import Planner
from .ledger import members, spare_stock

FEATURES = (
    "is_stock",
    "is_substitute",
    "is_lot",
    "is_long_lot",
    "is_nothing",
    "rule_gap",
    "unit_cost",
    "carriage",
    "covers",
    "surplus",
    "hour_price",
    "hours_left",
    "store_used",
    "joins_lot",
    "for_customers",
    "ahead",
    "later_need",
    "paired",
    "periods_left",
)


@describe.implement
def describe_decisions(planner: Planner, table: Floats2) -> None:
    builder = planner.simulator.builder
    ledger, model, product, plants = builder.ledger, builder.ledger.model, builder.product, len(builder.ledger.volume)
    per_cost = 4 / (ledger.delivered_worth[product] + 1e-9)
    later = max(ledger.later[product] - max(spare_stock(ledger, product), 0), 0.0)
    for row in range(planner.count if planner.slot >= 0 else 0):
        option, cells = planner.picks[row, 0], table[row]
        kind, (plant, route) = kind_of(builder.codes[option])[0], source_of(builder, option)
        cells[1 + kind] = 1.0
        cells[6] = squash((planner.keys[row] - planner.keys[0]) * per_cost)
        cells[7] = squash(builder.keys[option] * per_cost / 4)
        cells[8] = squash(carriage(builder, plant) * per_cost)
        cells[9] = builder.covers[option] / builder.quantity
        volume = ledger.volume[plant]
        if kind in (LOT, LONG_LOT):
            machine, have = model.route_machine[route], ledger.units[model.group[product], plant]
            made = (builder.sizes[option] - have) * model.per_unit[product]
            surplus = made - builder.covers[option] * (builder.target <= plants)
            volume += surplus * model.space[product, plant]
            hours = model.machine_hours[machine]
            cells[10] = squash(surplus / (later + model.per_unit[product]))
            cells[11] = squash(ledger.prices[machine] * model.route_time[route] * per_cost)
            cells[12] = (
                1.0 if hours == math.inf else (ledger.hours[machine] - made * model.route_time[route]) / (hours + 1e-9)
            )
            cells[14] = have > 0
        cells[13] = volume / (model.storage[plant] + 1e-9)
        cells[15], cells[16] = builder.target == plants, builder.target > plants
        cells[17] = squash(later / builder.quantity / 2)
        cells[18] = len(members(model, product)) > 1
        cells[19] = squash((model.orders.shape[1] - 1 - ledger.period) / 2)
