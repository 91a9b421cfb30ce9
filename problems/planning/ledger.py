"""The books of a plan under construction, and the entries that can be made in them.

A plan is built period by period. Orders and lots create demands, and each demand is covered from stock, by a
substitute, or by a lot, which creates demands for its components.
"""

import math

from ...kernels import Ints, Ints2, Reals, Reals2, Record, kernel, zeros
from ...kernels.arrays import copy_into, fill
from .model import Model, largest_backlog, least_ahead
from .plan import SLACK, Plan, new_plan


class Ledger(Record):
    model: Model
    plan: Plan
    products: int
    plants: int
    machines: int
    routes: int
    period: int = 0
    cursor: int = 0  # in `Model.order`: no product before it has an open demand
    cost: float = 0.0
    stock: Ints2 = zeros("products", "plants")  # on hand, and promised to nobody
    volume: Reals = zeros("plants")  # of that stock
    hours: Reals = zeros("machines")  # left in this period
    units: Ints2 = zeros("products", "plants")  # made in this period, by the number of the product's group
    needed: Ints2 = zeros("products", "plants")  # as a component, and not yet covered
    consumed: Ints2 = zeros("products", "plants")  # as a component in this period, covered or not
    lent: Ints2 = zeros("products", "plants")  # as a substitute for another product
    received: Ints2 = zeros("products", "plants")  # by substitution, in this period
    owed: Ints = zeros("products")  # to customers, in this period
    lead: Ints = zeros("products")  # by how many periods its deliveries run ahead of its orders
    unsent: Ints = zeros("products")  # what is still to be delivered over the horizon
    backlog: Ints = zeros("products")  # this period's orders included
    later: Reals = zeros("products")  # its expected need after this period, components multiplied out

    prices: Reals = zeros("machines")  # what the plan charges itself for an hour
    route_value: Reals = zeros("routes")  # a unit's cost, with that price and with its components
    worth: Reals2 = zeros("products", "plants")  # the least cost of having a unit there
    delivered_worth: Reals = zeros("products")  # ... and of delivering one
    member_route: Ints = zeros("products")  # the routes that `fit_lot` chose

    _unsaved = ("model",)  # constant


def new_ledger(model: Model) -> Ledger:
    (products, plants), machines = model.stock.shape, len(model.machine_hours)
    return Ledger(
        model=model, plan=new_plan(model), products=products, plants=plants, machines=machines, routes=model.routes
    )


UNOBTAINABLE = 1e12  # the worth of what cannot be made


@kernel
def appraise(ledger: Ledger) -> None:
    """Work out the worth of everything under `prices`, components first."""
    model = ledger.model
    for product in model.order[::-1]:
        worth = ledger.worth[product]
        fill(worth, UNOBTAINABLE)
        for route in range(model.first_route[product], model.first_route[product + 1]):
            plant = model.route_plant[route]
            value = model.route_cost[route] + ledger.prices[model.route_machine[route]] * model.route_time[route]
            for entry in range(model.first_component[product], model.first_component[product + 1]):
                part = ledger.worth[model.component[entry], plant]
                value += model.quantity[entry] * (part if part < UNOBTAINABLE else 0.0)
            ledger.route_value[route] = value
            for target in range(len(worth)):
                worth[target] = min(worth[target], value + model.freight[product, plant, target])
        ledger.delivered_worth[product] = UNOBTAINABLE
        for plant in range(len(worth)):
            delivered = worth[plant] + model.sales_cost[product, plant]
            ledger.delivered_worth[product] = min(ledger.delivered_worth[product], delivered)


@kernel
def open_books(ledger: Ledger, slack_shares: Reals) -> None:
    """`slack_shares` says, for each product, how much of the slack in its fulfilment rate is spent."""
    model = ledger.model
    ledger.period, ledger.cost = 0, 0.0
    fill(ledger.plan.quantities, 0)
    fill(ledger.volume, 0.0)
    copy_into(ledger.backlog, model.backlog)
    for product in range(len(ledger.owed)):
        fill(ledger.stock[product], 0)
        for plant in range(len(ledger.volume)):
            store(ledger, product, plant, model.stock[product, plant])
        last_backlog = largest_backlog(model, product, model.orders.shape[1] - 1, slack_shares[product])
        ledger.unsent[product] = model.backlog[product] - last_backlog
        for ordered in model.orders[product]:
            ledger.unsent[product] += ordered
        if ledger.lead[product]:
            ledger.unsent[product] = least_ahead(model, product, ledger.lead[product])
    open_period(ledger)


@kernel
def open_period(ledger: Ledger) -> None:
    model = ledger.model
    ledger.cursor = 0
    copy_into(ledger.hours, model.machine_hours)
    for product in range(len(ledger.owed)):
        for table in (ledger.units, ledger.needed, ledger.consumed, ledger.lent, ledger.received):
            fill(table[product], 0)
        ledger.backlog[product] += model.orders[product, ledger.period]
        due = ledger.backlog[product]
        for ordered in model.orders[product, ledger.period + 1 : ledger.period + 1 + ledger.lead[product]]:
            due += ordered
        ledger.owed[product] = max(min(due, ledger.unsent[product]), 0)
    look_ahead(ledger)


@kernel
def look_ahead(ledger: Ledger) -> None:
    """Set `later`. What is in stock beyond this period's demands needs no components."""
    model, later = ledger.model, ledger.later
    for product in range(len(later)):
        later[product] = max(ledger.unsent[product] - ledger.owed[product], 0)
    for product in model.order:
        to_make = max(later[product] - max(spare_stock(ledger, product), 0), 0.0)
        for entry in range(model.first_component[product], model.first_component[product + 1]):
            later[model.component[entry]] += model.quantity[entry] * to_make


@kernel
def spare_stock(ledger: Ledger, product: int) -> int:
    """In all plants, less the open demands."""
    spare = -ledger.owed[product]
    for plant in range(len(ledger.volume)):
        spare += ledger.stock[product, plant] - ledger.needed[product, plant] - ledger.lent[product, plant]
    return spare


@kernel
def store(ledger: Ledger, product: int, plant: int, quantity: int) -> None:
    ledger.stock[product, plant] += quantity
    ledger.volume[plant] += quantity * ledger.model.space[product, plant]


@kernel
def ship(ledger: Ledger, product: int, source: int, target: int, quantity: int) -> None:
    store(ledger, product, source, -quantity)
    store(ledger, product, target, quantity)
    ledger.cost += quantity * ledger.model.freight[product, source, target]
    while source != target:
        step = ledger.model.via[product, source, target]
        ledger.plan.shipped[ledger.period, product, source, step] += quantity
        source = step


@kernel
def deliver(ledger: Ledger, product: int, plant: int, quantity: int) -> None:
    store(ledger, product, plant, -quantity)
    ledger.plan.delivered[ledger.period, product, plant] += quantity
    ledger.cost += quantity * ledger.model.sales_cost[product, plant]
    ledger.owed[product] = max(ledger.owed[product] - quantity, 0)
    ledger.backlog[product] -= quantity
    ledger.unsent[product] -= quantity


@kernel
def substitute(ledger: Ledger, product: int, entry: int, plant: int, quantity: int) -> None:
    other = ledger.model.substitute[entry]
    store(ledger, product, plant, quantity)
    ledger.plan.substituted[ledger.period, entry, plant] += quantity
    ledger.received[product, plant] += quantity
    ledger.lent[other, plant] += quantity
    ledger.cursor = min(ledger.cursor, ledger.model.rank[other])


@kernel
def members(model: Model, product: int) -> Ints:
    group = model.group[product]
    return model.member[model.first_member[group] : model.first_member[group + 1]]


@kernel
def least_units(ledger: Ledger, product: int, plant: int) -> int:
    model, least = ledger.model, 1
    for member in members(model, product):
        least = max(least, model.min_lot[member, plant, ledger.period] // model.per_unit[member] + 1)
    return least


@kernel
def _room_on(ledger: Ledger, route: int, wanted: int) -> int:
    """The units of its group that the route's machine can take, beside those of the members routed so far."""
    model, product = ledger.model, ledger.model.route_product[route]
    plant, machine = model.route_plant[route], model.route_machine[route]
    hours, claim = ledger.hours[machine], model.route_time[route] * model.per_unit[product]
    for member in members(model, product):
        made, current = ledger.plan.made[ledger.period, member, plant], ledger.plan.route[ledger.period, member, plant]
        if made and model.route_machine[current] == machine:  # the lot is laid out anew, so its hours come back
            hours += made * model.route_time[current]
        chosen = ledger.member_route[member]
        if member != product and chosen >= 0 and model.route_machine[chosen] == machine:
            claim += model.route_time[chosen] * model.per_unit[member]
    return wanted if hours + SLACK / 2 >= wanted * claim else int((hours + SLACK / 2) / claim)


@kernel
def fit_lot(ledger: Ledger, route: int, wanted: int) -> int:
    """How many of the wanted units the group's lot can have in all, with this route for its product.

    Each partner takes its cheapest route that leaves the lot whole, or else its roomiest.
    """
    model, product = ledger.model, ledger.model.route_product[route]
    for member in members(model, product):
        ledger.member_route[member] = -1
    units, ledger.member_route[product] = _room_on(ledger, route, wanted), route
    for member in members(model, product):
        if member != product:
            best, most, least = -1, 0, math.inf
            for other in range(model.first_route[member], model.first_route[member + 1]):
                room = _room_on(ledger, other, units) if model.route_plant[other] == model.route_plant[route] else 0
                if room > most or (room == most > 0 and ledger.route_value[other] < least):
                    best, most, least = other, room, ledger.route_value[other]
            units, ledger.member_route[member] = most, best
    return units


@kernel
def make(ledger: Ledger, route: int, units: int) -> None:
    """Raise the group's lot in the route's plant to so many units, on the routes that `fit_lot` has just chosen."""
    model, plan, period = ledger.model, ledger.plan, ledger.period
    product, plant = model.route_product[route], model.route_plant[route]
    ledger.units[model.group[product], plant] = units
    for member in members(model, product):
        before, after = plan.made[period, member, plant], units * model.per_unit[member]
        for chosen, quantity in ((plan.route[period, member, plant], -before), (ledger.member_route[member], after)):
            if quantity:
                ledger.hours[model.route_machine[chosen]] -= quantity * model.route_time[chosen]
                ledger.cost += quantity * model.route_cost[chosen]
        plan.made[period, member, plant], plan.route[period, member, plant] = after, ledger.member_route[member]
        store(ledger, member, plant, after - before)
        for entry in range(model.first_component[member], model.first_component[member + 1]):
            for table in (ledger.needed, ledger.consumed):
                table[model.component[entry], plant] += (after - before) * model.quantity[entry]
            ledger.cursor = min(ledger.cursor, model.rank[model.component[entry]])


@kernel
def clear_stores(ledger: Ledger) -> bool:
    """Empty overfull stores: by shipping to plants with room, then by delivering more. False if that is not enough."""
    model, cleared = ledger.model, True
    products, plants = ledger.stock.shape
    for plant in range(plants):
        for target in range(plants + 1):
            for product in range(products):
                excess, space = ledger.volume[plant] - model.storage[plant], model.space[product, plant]
                if excess <= SLACK / 2 or space == 0 or target == plant:
                    continue
                quantity = min(ledger.stock[product, plant], math.ceil(min(excess / space, 1e15)))
                if target == plants:
                    most = quantity if model.early_delivery else ledger.backlog[product]
                    deliver(ledger, product, plant, min(quantity, most))
                    continue
                room = max(model.storage[target] - ledger.volume[target], 0.0)
                if quantity * model.space[product, target] > room:
                    quantity = int(room / model.space[product, target])
                ship(ledger, product, plant, target, quantity)
        cleared &= ledger.volume[plant] <= model.storage[plant] + SLACK / 2
    return cleared
