"""Hypothesis strategies for instances that are small enough to enumerate, with numbers that no generator draws.

Each gives an instance's JSON fields, so that brute force reads nothing that shopgym has worked out.
"""

from decimal import Decimal
from typing import NamedTuple

from hypothesis import strategies as st

from strategies import general_fields, lists

LARGEST = 10**9
PLAIN = st.integers(0, 9) | st.sampled_from([0, 2.5, 13])
MIXED = st.sampled_from([0, 0.001, 0.002, 0.5, 1, 3, 7, 1000, 1000.001, 10**6, 10**6 + 1, LARGEST - 1, LARGEST])
WHOLE = st.sampled_from([0, 1, 2, 5, 10**4, 10**7, 10**7 + 1, 3 * 10**8, LARGEST - 1, LARGEST])
UNROUNDED = st.integers(0, 40).map(lambda sevenths: sevenths / 7)


class Case(NamedTuple):
    fields: dict
    is_plain: bool  # whether its numbers are so ordinary that a solver must reach a proof


def times(number, factor):
    """The product as it would be written, without the error of a float's."""
    return float(Decimal(str(number)) * Decimal(str(factor)))


def in_units(unit):
    return PLAIN.map(lambda number: times(number, unit))


def numbers(draw, is_plain, unrounded=True):
    """A strategy for all the numbers of one kind in an instance, such as its times or its prices."""
    if is_plain:
        return PLAIN
    kinds = [PLAIN, MIXED, PLAIN | MIXED, WHOLE, PLAIN | WHOLE, *map(in_units, (0.001, 0.1, 10**4, 10**7))]
    return draw(st.sampled_from(kinds + [UNROUNDED] * unrounded))


def plainness(draw):
    return draw(st.integers(0, 3)) == 3


def later(moment, delay):
    return min(float(Decimal(str(moment)) + Decimal(str(delay))), LARGEST)


@st.composite
def nowait(draw):
    is_plain = plainness(draw)
    jobs, machines, levels = draw(st.sampled_from([(3, 2, 1), (4, 3, 1), (2, 2, 2), (3, 1, 2), (2, 1, 3), (1, 3, 2)]))
    products = draw(st.integers(1, jobs))
    time, power = numbers(draw, is_plain, unrounded=False), numbers(draw, is_plain, unrounded=False)
    speed = st.sampled_from([1, 0.5, 0.8, 1.2, 2] + ([] if is_plain else [0.001, 1000]))
    fields = {
        "factories": draw(st.integers(1, 3 if products < 4 else 2)),
        "times": draw(lists(lists(time, machines), jobs)),
        "product_of_job": [*range(products), *draw(lists(st.integers(0, products - 1), jobs - products))],
        "assembly_times": draw(lists(time, products) | st.just([0] * products)),
        "speeds": draw(st.lists(speed, min_size=levels, max_size=levels, unique=True)),
        "power": draw(lists(power, levels)),
        "standby_power": draw(power),
    }
    return Case(fields, is_plain)


@st.composite
def jobshop(draw):
    is_plain = plainness(draw)
    factory_of = draw(st.sampled_from([[0, 0], [0], [0, 1], [0, 1, 0]]))
    time = st.integers(0, 4) if is_plain else numbers(draw, is_plain, unrounded=False)
    weight = numbers(draw, is_plain, unrounded=False)
    origin = 0 if is_plain else draw(st.sampled_from([0, 0, LARGEST - 100]))
    machine, jobs = st.integers(0, len(factory_of) - 1), []
    for operations in draw(st.sampled_from([(2, 2), (1, 1, 1), (2, 1, 1), (3, 1), (1, 1)])):
        home = factory_of[draw(machine)]
        at_home = st.sampled_from([each for each, factory in enumerate(factory_of) if factory == home])
        steps = [
            {
                "options": [[each, draw(time)] for each in sorted({draw(at_home), draw(machine)})],
                "transfer": draw(st.just(0) | time),
            }
            for _ in range(operations)
        ]
        jobs.append({"operations": steps, "release": later(origin, draw(st.just(0) | time))})
        if draw(st.integers(0, 3)) < 3:
            opens = later(later(origin, draw(time)), draw(time))
            jobs[-1] |= {
                "due": [opens, later(opens, draw(time))],
                "earliness_weight": draw(weight),
                "tardiness_weight": draw(weight),
            }
    return Case({"factory_of_machine": factory_of, "jobs": jobs}, is_plain)


@st.composite
def general(draw):
    """Brute force walks through the shifts one by one, so a shop with large numbers has breaks alone."""
    is_plain = plainness(draw)
    waits, sizes = numbers(draw, is_plain, unrounded=False), draw(st.sampled_from([(2, 2), (4, 1), (1, 4)]))
    if is_plain or draw(st.booleans()):
        return Case(draw(general_fields(*sizes)), is_plain)
    fields = draw(general_fields(*sizes, waits.filter(lambda time: 0 < time <= LARGEST - 40), waits))
    for machine in fields["machines"]:
        machine.pop("shifts", None)
    return Case(fields, is_plain)


@st.composite
def batching(draw):
    is_plain = plainness(draw)
    families, time = draw(st.sampled_from([3, 4, 2, 1])), numbers(draw, is_plain)
    setup = time if draw(st.booleans()) else numbers(draw, is_plain)
    origin = st.just(0) if is_plain else st.sampled_from([0, 0, 0, 10**6, LARGEST - 100])
    batches = []
    for _ in range(draw(st.sampled_from([4, 5, 3, 2, 1]))):
        release = later(draw(origin), draw(time))
        jobs = []
        for _ in range(draw(st.integers(1, 3))):
            own = draw(time)
            # A due time near the end of a few jobs and setups makes the order matter, and ties likely.
            due = later(release, own)
            for delay in draw(st.lists(time | setup, max_size=5)):
                due = later(due, delay)
            jobs.append({"time": own, "due": due})
        batches.append({"family": draw(st.integers(0, families - 1)), "release": release, "jobs": jobs})
    fields = {
        "setup": [[draw(setup) if row != column else 0 for column in range(families)] for row in range(families)],
        "initial_setup": draw(lists(setup, families)),
        "batches": batches,
    }
    return Case(fields, is_plain)


@st.composite
def tariff(draw):
    is_plain = plainness(draw)
    size, power = numbers(draw, is_plain), numbers(draw, is_plain)
    price = st.builds(lambda sign, size: sign * size, st.sampled_from([1, -1]), size)
    chain = st.fixed_dictionaries({"machines": st.integers(1, 2), "power": power, "standby_power": st.just(0) | power})
    chains = draw(st.lists(chain, min_size=1, max_size=2))
    operation = st.fixed_dictionaries(
        {"chain": st.integers(0, len(chains) - 1), "time": st.integers(1, 3)}, optional={"power": power}
    )
    shape = draw(st.sampled_from([(2, 1), (1, 1, 1), (2, 2), (1, 1), (1,)]))
    deadline = draw(st.integers(2, 9) if sum(shape) > 3 else st.integers(2, 10) | st.none())
    fields = {
        "slot_hours": draw(st.sampled_from([1, 0.25] + ([] if is_plain else [1 / 12, 0.001, 1000]))),
        "prices": draw(lists(price, draw(st.sampled_from([3, 2, 1] if deadline is None else [5, 7, 3, 1])))),
        "deadline": deadline,
        "chains": chains,
        "jobs": [{"operations": draw(lists(operation, operations))} for operations in shape],
    }
    return Case(fields, is_plain)


@st.composite
def planning(draw):
    """Few units are ordered, while least lots, pairs and opening stock force more into stores that hold little."""
    is_plain = plainness(draw)
    shapes = [(2, 1, 1), (3, 1, 1), (2, 1, 2), (2, 2, 1), (1, 2, 2), (1, 1, 4), (1, 1, 5)]
    products, plants, periods = draw(st.sampled_from(shapes))
    cost, few = numbers(draw, is_plain), st.integers(0, 2)
    space_unit, hour = (1 if is_plain else draw(st.sampled_from([1, 0.001, 0.1, 10**7])) for _ in range(2))
    roomy = [] if is_plain else [LARGEST]

    def amounts(choices, unit, more=()):
        return st.sampled_from([*(times(each, unit) for each in choices), *more])

    def table(cell):
        return draw(lists(lists(cell, plants), products))

    def links(other, pairs, chance, **amount):
        kept = [pair for pair in pairs if draw(st.integers(0, 9)) < chance]
        return [{"product": one, other: two} | draw(st.fixed_dictionaries(amount)) for one, two in kept]

    forward = [(one, two) for one in range(products) for two in range(one + 1, products)]
    both_ways = forward + [pair[::-1] for pair in forward]
    machines = draw(st.integers(1, 2))
    hours = lists(st.none() | amounts([4, 9, 0], hour, roomy), machines)
    route = {"material_cost": cost, "time": amounts([1, 0, 0.5, 2], hour), "time_cost": st.just(0) | cost}
    product = {
        "batch_size": st.sampled_from([1, 1, 2, 3]),
        "min_fulfilment": st.sampled_from([1, 0.9, 0.5, 0.25, 0]),
        "backlog": st.sampled_from([0, 0, 0, 1]),
        "orders": lists(few, periods),
    }
    fields = {
        "periods": periods,
        "products": draw(lists(st.fixed_dictionaries(product), products)),
        "plants": [
            {"storage": draw(amounts([2, 0, 1, 4, 6], space_unit, roomy)), "machine_hours": draw(hours)}
            for _ in range(plants)
        ],
        "stock": table(st.sampled_from([0, 0, 0, 1, 6])),
        "space": table(amounts([0, 1, 1, 0.5], space_unit, [] if is_plain else [0.001])),
        "sales_cost": table(cost),
        "min_lot": table(lists(st.sampled_from([0, 0, 1, 4, 8]), periods)),
        "max_substitution": table(lists(few, periods)),
        "transport_cost": table(lists(cost, plants)),
        "routes": [
            {"product": each, "plant": plant, "machine": machine} | draw(st.fixed_dictionaries(route))
            for each in range(products)
            for plant in range(plants)
            for machine in range(machines)
            if draw(st.integers(0, 9)) < 9
        ],
        "bom": links("component", forward, 7, quantity=st.integers(1, 2)),
        "substitutes": links("substitute", both_ways, 2)[:2],
        "pairs": links("partner", both_ways, 1, ratio=st.sampled_from([1, 2, 0.5])),
        "early_delivery": products * plants <= 2 and draw(few) == 2,
    }
    return Case(fields, is_plain)


def in_bulk(fields, factor):
    """The planning instance with all its quantities multiplied. So multiplied, each of its plans is still one."""

    def multiplied(value):
        if isinstance(value, list):
            return [multiplied(each) for each in value]
        return None if value is None else times(value, factor)

    def with_multiplied(entry, *names):
        return entry | {name: multiplied(entry[name]) for name in names}

    return with_multiplied(fields, "stock", "min_lot", "max_substitution") | {
        "products": [with_multiplied(each, "batch_size", "backlog", "orders") for each in fields["products"]],
        "plants": [with_multiplied(each, "storage", "machine_hours") for each in fields["plants"]],
    }


def largest_bulk(fields):
    """The largest factor for `in_bulk` that keeps the stores and the hours within the largest number."""
    limits = [limit or 0 for plant in fields["plants"] for limit in (plant["storage"], *plant["machine_hours"])]
    return int(LARGEST // max(*limits, 1))
