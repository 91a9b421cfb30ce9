"""The full view of a plan. An action is a way to cover the demand at hand."""

from typing import Any

import numpy as np

from ...kernels import Flags, Floats, Floats2, Floats3, Floats4, Ints, Ints3, kernel
from ...kernels.arrays import copy_into, fill
from ..dispatching import take
from ..guiding import Decisions
from ..viewing import COUNT, FLAG, INDEX, REAL, Array, FullView, View, allow, by_owner, carry_out, show
from .builder import LONG_LOT, NOTHING, STOCK, SUBSTITUTE, kind_of, source_of
from .decisions import option_decisions
from .dispatch import PlanningDispatch
from .instance import PlanningInstance

_AS_IN_THE_FILE = {
    "batch_size": Array(REAL, "products", "A lot is a multiple of this"),
    "min_fulfilment": Array(REAL, "products", "The least mean rate of fulfilment"),
    "orders": Array(REAL, "products periods", "The quantity ordered"),
    "storage": Array(REAL, "plants", "The space in the plant's store"),
    "space": Array(REAL, "products plants", "The space that a unit takes"),
    "sales_cost": Array(REAL, "products plants", "The cost of delivering a unit"),
    "min_lot": Array(REAL, "products plants periods", "A lot must be larger than this"),
    "max_substitution": Array(REAL, "products plants periods", "The most units that substitutes may replace"),
    "transport_cost": Array(REAL, "products plants plants", "The cost of shipping a unit from one plant to another"),
}
GIVEN = _AS_IN_THE_FILE | {
    "initial_stock": Array(REAL, "products plants", "The stock at the start"),
    "initial_backlog": Array(REAL, "products", "The backlog at the start"),
    "machine_count": Array(COUNT, "plants", "The number of the plant's machines"),
    "machine_hours": Array(REAL, "plants machines", "The machine's hours in a period, or -1 if it has no limit"),
    "has_route": Array(FLAG, "products plants machines", "Whether the machine can make the product"),
    "route_time": Array(REAL, "products plants machines", "The hours that a unit takes there"),
    "route_cost": Array(REAL, "products plants machines", "The cost of a unit's material and hours there"),
    "bom": Array(REAL, "products products", "The units of the second product that go into one of the first"),
    "substitutes": Array(FLAG, "products products", "Whether the second product can replace the first"),
    "pairs": Array(REAL, "products products", "The units of the second product that are made with one of the first"),
    "early_delivery": Array(FLAG, "1", "Whether deliveries may run ahead of orders"),
}
MADE = {
    "period": Array(COUNT, "1", "The period that is being planned"),
    "demand_product": Array(INDEX, "1", "The product of the demand at hand"),
    "demand_plant": Array(INDEX, "1", "The plant that needs it, or -1 if it is for the customers or for later"),
    "demand_quantity": Array(REAL, "1", "The quantity that is needed"),
    "is_ahead": Array(FLAG, "1", "Whether it is needed only in later periods"),
    "covers": Array(REAL, "actions", "How much of the demand the action would cover"),
    "adds": Array(REAL, "actions", "How much of the product the action would make"),
    "stock": Array(REAL, "products plants", "The stock on hand that is promised to nobody"),
    "needed": Array(
        REAL, "products plants", "What the plant still needs in this period, as a component or a substitute"
    ),
    "owed": Array(REAL, "products", "What is still to be delivered in this period"),
    "hours_left": Array(REAL, "plants machines", "The machine's hours left in this period, or -1 if it has no limit"),
    "made": Array(REAL, "periods products plants", "The quantity made"),
    "machine": Array(INDEX, "periods products plants", "The machine that it is made on"),
    "shipped": Array(REAL, "periods products plants plants", "The quantity shipped from one plant to another"),
    "substituted": Array(
        REAL, "periods products products plants", "The units of the first product that the second replaces"
    ),
    "delivered": Array(REAL, "periods products plants", "The quantity delivered"),
}


class PlanningView(View):
    state: PlanningDispatch
    period: Ints
    demand_product: Ints
    demand_plant: Ints
    demand_quantity: Floats
    is_ahead: Flags
    covers: Floats
    adds: Floats
    stock: Floats2
    needed: Floats2
    owed: Floats
    hours_left: Floats2
    made: Floats3
    machine: Ints3
    shipped: Floats4
    substituted: Floats4
    delivered: Floats3


def _values(instance: PlanningInstance) -> dict[str, Any]:
    hours = np.where(np.isfinite(instance.machine_hours), instance.machine_hours, -1)
    hours, square = by_owner(instance.first_machine, hours), (instance.products, instance.products)
    routes, (material_cost, time, time_cost) = (instance.products, *hours.shape), instance.routes[:, 3:].T

    def dense(shape: tuple[int, ...], entries: np.ndarray, values: Any) -> np.ndarray:
        table = np.zeros(shape)
        table[tuple(entries[:, : len(shape)].astype(np.int64).T)] = values
        return table

    return {name: getattr(instance, name) for name in _AS_IN_THE_FILE} | {
        "initial_stock": instance.stock,
        "initial_backlog": instance.backlog,
        "machine_count": np.diff(instance.first_machine),
        "machine_hours": hours,
        "has_route": dense(routes, instance.routes, 1),
        "route_time": dense(routes, instance.routes, time),
        "route_cost": dense(routes, instance.routes, material_cost + time * time_cost),
        "bom": dense(square, instance.bom, instance.bom[:, 2]),
        "substitutes": dense(square, instance.substitutes, 1),
        "pairs": dense(square, instance.pairs, instance.pairs[:, 2]),
        "early_delivery": [instance.early_delivery],
    }


@kernel
def _options(view: PlanningView) -> int:
    """None at the end, and none in a plan that has no choice to make."""
    return view.state.simulator.builder.count if view.state.count and view.state.slot >= 0 else 0


@kernel
def _action_of(view: PlanningView, option: int) -> int:
    builder, model = view.state.simulator.builder, view.state.simulator.builder.ledger.model
    kind, (plant, entry) = kind_of(builder.codes[option])[0], source_of(builder, option)
    products, (plants, machines) = len(view.owed), view.hours_left.shape
    if kind == NOTHING:
        return 0
    if kind == STOCK:
        return 1 + plant
    if kind == SUBSTITUTE:
        return 1 + plants * (1 + model.substitute[entry]) + plant
    machine = model.route_machine[entry] - model.first_machine[plant]
    return 1 + plants * (1 + products + machines * (kind == LONG_LOT)) + plant * machines + machine


@show.implement
def show_shop(view: PlanningView) -> None:
    _show_demand(view)
    _show_books(view)
    for period in range(len(view.state.simulator.choice)):
        _show_period(view, period)


@kernel
def _show_demand(view: PlanningView) -> None:
    builder, ledger, is_open = view.state.simulator.builder, view.state.simulator.builder.ledger, _options(view) > 0
    product, plants = builder.product, len(ledger.volume)
    view.period[0] = ledger.period
    view.demand_quantity[0] = builder.quantity if is_open else 0
    view.demand_product[0] = product if is_open else -1
    view.is_ahead[0] = is_open and builder.target > plants
    view.demand_plant[0] = builder.target if is_open and builder.target < plants else -1
    fill(view.covers, 0.0)
    fill(view.adds, 0.0)
    for option in range(_options(view)):
        action = _action_of(view, option)
        view.covers[action] = builder.covers[option]
        if builder.sizes[option]:
            have = ledger.units[ledger.model.group[product], source_of(builder, option)[0]]
            view.adds[action] = (builder.sizes[option] - have) * ledger.model.per_unit[product]


@kernel
def _show_books(view: PlanningView) -> None:
    ledger, first = view.state.simulator.builder.ledger, view.state.simulator.builder.ledger.model.first_machine
    copy_into(view.owed, ledger.owed)
    for plant in range(len(ledger.volume)):
        for product in range(len(ledger.owed)):
            view.stock[product, plant] = ledger.stock[product, plant]
            view.needed[product, plant] = ledger.needed[product, plant] + ledger.lent[product, plant]
        for machine in range(first[plant], first[plant + 1]):
            hours = ledger.hours[machine]
            view.hours_left[plant, machine - first[plant]] = max(hours, 0.0) if hours < np.inf else -1.0


@kernel
def _show_period(view: PlanningView, period: int) -> None:
    plan, model = view.state.simulator.builder.ledger.plan, view.state.simulator.builder.ledger.model
    for product in range(plan.made.shape[1]):
        copy_into(view.made[period, product], plan.made[period, product])
        copy_into(view.delivered[period, product], plan.delivered[period, product])
        for entry in range(model.first_substitute[product], model.first_substitute[product + 1]):
            copy_into(view.substituted[period, product, model.substitute[entry]], plan.substituted[period, entry])
        for plant in range(plan.made.shape[2]):
            copy_into(view.shipped[period, product, plant], plan.shipped[period, product, plant])
            view.machine[period, product, plant] = -1
            if plan.made[period, product, plant]:
                machine = model.route_machine[plan.route[period, product, plant]]
                view.machine[period, product, plant] = machine - model.first_machine[plant]


@allow.implement
def allow_options(view: PlanningView) -> None:
    view.action_mask[0] = _options(view) == 0
    for option in range(_options(view)):
        view.action_mask[_action_of(view, option)] = True


@carry_out.implement
def cover_demand(view: PlanningView, action: int) -> None:
    chosen = -1
    for option in range(_options(view)):
        if _action_of(view, option) == action:
            chosen = option
    take(view.state, chosen, 0, 0)


def _decisions(instance: PlanningInstance, view: PlanningView, actions: np.ndarray) -> Decisions:
    option_of = {_action_of(view, option): option for option in range(_options(view))}
    return option_decisions(view.state, [option_of[action] for action in actions.tolist() if option_of])


FULL_VIEW = FullView[PlanningInstance](
    sizes={
        "products": lambda instance: instance.products,
        "plants": lambda instance: instance.plants,
        "machines": lambda instance: np.diff(instance.first_machine).max(),
        "periods": lambda instance: instance.periods,
    },
    actions=lambda sizes: 1 + sizes["plants"] * (1 + sizes["products"] + 2 * sizes["machines"]),
    given=GIVEN,
    values=_values,
    made=MADE,
    record=PlanningView,
    decisions=_decisions,
)
