"""A planning instance as kernels read it, and the tables that follow from it."""

import math
from fractions import Fraction

import numpy as np

from ..instance import once_per_instance
from ..jit import Ints, Ints2, Ints3, Reals, Reals2, Reals3, Record, kernel
from .instance import MAX_QUANTITY, PlanningInstance


class Model(Record):
    """Routes, bill entries and substitutes are sorted by product, and `first_...` gives each product's."""

    batch_size: Ints
    min_fulfilment: Reals
    backlog: Ints
    orders: Ints2  # [product, period]
    storage: Reals
    first_machine: Ints  # [plant + 1]
    machine_hours: Reals
    stock: Ints2  # [product, plant]
    space: Reals2
    sales_cost: Reals2
    min_lot: Ints3  # [product, plant, period]
    max_substitution: Ints3
    transport_cost: Reals3  # [product, from, to]
    pairs: Reals2
    early_delivery: int

    first_route: Ints
    route_product: Ints
    route_plant: Ints
    route_machine: Ints  # numbered across the plants
    route_time: Reals
    route_cost: Reals  # of a unit, without its components
    first_component: Ints
    component: Ints
    quantity: Ints
    first_substitute: Ints
    substitute: Ints

    order: Ints  # the products, parents first
    rank: Ints  # [product] in `order`
    # Paired products form a group, which is made in whole units. Any other product is a group of one.
    group: Ints  # [product]
    first_member: Ints  # [group + 1]
    member: Ints
    per_unit: Ints  # [product] its quantity in a unit of its group; 0 if the pairs allow no lot at all
    freight: Reals3  # [product, from, to] the least transport cost, by any detour
    via: Ints3  # [product, from, to] the next plant on that way
    outlet: Ints2  # [product, plant] from where it is best delivered
    outlet_cost: Reals2  # [product, plant] of getting it there, and delivering it


@once_per_instance
def model(instance: PlanningInstance) -> Model:
    products, plants = instance.products, instance.plants
    routes = instance.routes[np.lexsort(instance.routes[:, 2::-1].T)]
    product, plant, machine = routes[:, :3].astype(np.int64).T
    bom, substitutes = (table[table[:, 0].argsort(kind="stable")] for table in (instance.bom, instance.substitutes))
    group, per_unit = _groups(instance)
    order, every = np.array(instance.parents_first()), np.arange(products + 1)
    shared = (
        "batch_size",
        "min_fulfilment",
        "backlog",
        "orders",
        "storage",
        "first_machine",
        "machine_hours",
        "stock",
        "space",
        "sales_cost",
    )
    built = Model(
        **{
            name: getattr(instance, name)
            for name in (*shared, "min_lot", "max_substitution", "transport_cost", "pairs")
        },
        early_delivery=int(instance.early_delivery),
        first_route=product.searchsorted(every),
        route_product=product,
        route_plant=plant,
        route_machine=instance.first_machine[plant] + machine,
        route_time=routes[:, 4],
        route_cost=routes[:, 3] + routes[:, 4] * routes[:, 5],
        first_component=bom[:, 0].searchsorted(every),
        component=bom[:, 1],
        quantity=bom[:, 2],
        first_substitute=substitutes[:, 0].searchsorted(every),
        substitute=substitutes[:, 1],
        order=order,
        rank=order.argsort(),
        group=group,
        first_member=np.sort(group).searchsorted(every),
        member=group.argsort(kind="stable"),
        per_unit=per_unit,
        freight=instance.transport_cost * (1 - np.eye(plants)),
        via=np.zeros((products, plants, plants), np.int64) + np.arange(plants),
        outlet=np.zeros((products, plants), np.int64),
        outlet_cost=np.zeros((products, plants)),
    )
    _find_ways(built)
    return built


def _groups(instance: PlanningInstance) -> tuple[np.ndarray, np.ndarray]:
    """Each product's group, and its quantity in the smallest lot that keeps the ratios and the batch sizes."""
    group, per_unit = np.arange(instance.products), instance.batch_size.copy()
    if not len(instance.pairs):
        return group, per_unit
    share = dict.fromkeys(instance.pairs[:, :2].astype(np.int64).ravel().tolist(), Fraction(1))
    for product, partner, ratio in instance.pairs.tolist():
        factor = share[int(product)] * Fraction(ratio).limit_denominator(10**6) / share[int(partner)]
        joined = np.flatnonzero(group == group[int(partner)]).tolist()
        if group[int(partner)] == group[int(product)] and factor != 1:
            per_unit[joined] = 0
        elif group[int(partner)] != group[int(product)]:
            share |= {each: share[each] * factor for each in joined}
            group[joined] = group[int(product)]
    for number in set(group[list(share)].tolist()):
        members = np.flatnonzero(group == number).tolist()
        steps = [int(instance.batch_size[each]) / share[each] for each in members]
        unit = Fraction(math.lcm(*(step.numerator for step in steps)), math.gcd(*(step.denominator for step in steps)))
        quantities = [int(unit * share[each]) for each in members]
        per_unit[members] = quantities if per_unit[members].all() and max(quantities) <= MAX_QUANTITY else 0
    return group, per_unit


@kernel
def _find_ways(model: Model) -> None:
    products, plants = model.stock.shape
    for product in range(products):
        freight, via = model.freight[product], model.via[product]
        for middle in range(plants):
            for source in range(plants):
                for target in range(plants):
                    if freight[source, middle] + freight[middle, target] < freight[source, target] - 1e-12:
                        freight[source, target] = freight[source, middle] + freight[middle, target]
                        via[source, target] = via[source, middle]
        for source in range(plants):
            best = source
            for target in range(plants):
                if (
                    freight[source, target] + model.sales_cost[product, target]
                    < freight[source, best] + model.sales_cost[product, best]
                ):
                    best = target
            model.outlet[product, source] = best
            model.outlet_cost[product, source] = freight[source, best] + model.sales_cost[product, best]


@kernel
def largest_backlog(model: Model, product: int, period: int, share: float) -> int:
    """At the end of that period, if so much of the slack in the product's fulfilment rate is spent on it.

    A period that delivers nothing costs one whole rate, however long the backlog. So the way to a long
    backlog is to deliver nothing in the last periods, and a part in the one before.
    """
    orders = model.orders[product]
    slack = share * len(orders) * (1 - model.min_fulfilment[product]) + 1e-10
    backlog = 0
    while period >= 0 and slack >= 1:
        backlog += orders[period]
        period, slack = period - 1, slack - 1
    return backlog + (int(slack * orders[period]) if period >= 0 else model.backlog[product])


@kernel
def least_ahead(model: Model, product: int, lead: int) -> int:
    """The least total that meets the fulfilment rate if each order goes out `lead` periods early, until it is spent."""
    orders = model.orders[product]
    low, high = 0, model.backlog[product] + orders.sum()
    while low < high:
        total = (low + high) // 2
        ordered, sent, rates = model.backlog[product], model.backlog[product] + orders[:lead].sum(), 0.0
        for period in range(len(orders)):
            ordered += orders[period]
            sent += orders[period + lead] if period + lead < len(orders) else 0
            backlog = ordered - min(sent, total)
            rates += max(1 - backlog / orders[period], 0.0) if orders[period] else backlog <= 0
        low, high = (low, total) if rates >= len(orders) * model.min_fulfilment[product] - 1e-10 else (total + 1, high)
    return low


def least_deliveries(built: Model) -> np.ndarray:
    """[product] over the whole horizon. With early delivery, nothing is cheaper than to deliver all at once."""
    products, periods = built.orders.shape
    if built.early_delivery:
        return np.array([least_ahead(built, product, periods) for product in range(products)])
    kept = [largest_backlog(built, product, periods - 1, 1.0) for product in range(products)]
    return built.orders.sum(axis=1) + built.backlog - kept


def most_made(built: Model) -> np.ndarray:
    """[period, product] All that could be delivered, used up, substituted or stored.

    No plan makes more, except with early delivery, or of a product that takes no space somewhere, or of its components.
    For those this is only a generous guess, since a plan may make any amount to use up a surplus of something else.
    """
    products, plants = built.stock.shape
    owner = np.arange(products).repeat(built.first_substitute[1:] - built.first_substitute[:-1])
    periods = range(built.orders.shape[1])
    backlogs = [[largest_backlog(built, product, period - 1, 1.0) for period in periods] for product in range(products)]
    uses = built.orders + np.array(backlogs, np.float64)
    lent = built.max_substitution.sum(axis=1)[owner]
    np.add.at(uses, built.substitute, lent)
    most = uses + np.floor(_most_stored(built, lent) + 1e-9).sum(axis=1)[:, None] + plants
    least_space, firsts = built.space.min(axis=1).tolist(), built.first_component.tolist()
    for product in built.order.tolist():
        if least_space[product] == 0:  # all periods' needs may be made at once
            most[product] = most[product].sum()
        for entry in range(firsts[product], firsts[product + 1]):
            most[built.component[entry]] += built.quantity[entry] * most[product]
    return most.T


def _most_stored(built: Model, lent: np.ndarray) -> np.ndarray:
    """[product, plant] It is a guess where the product takes no space."""
    if built.space.all():
        return built.storage / built.space
    plants = len(built.storage)
    all_uses = built.orders.sum() + built.backlog.sum() + lent.sum()
    lots = (built.min_lot + built.per_unit[:, None, None]).sum(axis=(1, 2))
    spare = lots + built.stock.sum() + (len(built.pairs) > 0) * (all_uses + lots.sum()) * built.per_unit.max()
    return np.divide(built.storage, built.space, out=np.tile(spare[:, None] / plants, plants), where=built.space > 0)


def obstacle(instance: PlanningInstance) -> str | None:
    """A product whose fulfilment rate cannot be met, if a look at the routes shows one."""
    built = model(instance)
    supply = np.zeros(instance.products)  # no more than this can be had
    lent = np.minimum(built.max_substitution.sum(axis=(1, 2)), np.where(np.diff(built.first_substitute), np.inf, 0))
    limits = {}
    for product in built.order[::-1].tolist():
        routes, parts = (
            slice(*built.first_route[product : product + 2]),
            slice(*built.first_component[product : product + 2]),
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            hours = np.nan_to_num(
                built.machine_hours[built.route_machine[routes]] / built.route_time[routes], nan=np.inf, posinf=np.inf
            )
        causes = {
            "the hours of its machines" if len(hours) else "no route": float(hours.sum()) * instance.periods,
            "its components": float((supply[built.component[parts]] / built.quantity[parts]).min(initial=np.inf)),
            "pairs whose ratios contradict each other": np.inf if built.per_unit[product] else 0.0,
        }
        limits[product] = min(causes, key=causes.__getitem__)
        supply[product] = causes[limits[product]] + built.stock[product].sum() + lent[product]
    for product, needed in enumerate(least_deliveries(built).tolist()):
        if needed > supply[product] * (1 + 1e-12) + 1e-6:
            return (
                f"min_fulfilment: product {product} must deliver {needed} units, "
                f"but with {limits[product]} at most {int(supply[product])} can be had"
            )
    return None
