"""Hypothesis strategies for small, awkward instances of each problem."""

from hypothesis import strategies as st

import shopgym

TIMES = st.one_of(st.integers(0, 9), st.sampled_from([0, 0, 2.5, 40]))
DEADLINES = st.none() | st.integers(8, 60)


def lists(elements, length):
    return st.lists(elements, min_size=length, max_size=length)


def instance(problem, **fields):
    return shopgym.load({"format": "shopgym-instance", "version": 1, "problem": problem, "name": "drawn", **fields})


@st.composite
def nowait(draw, most_jobs=8, most_machines=4, most_speeds=3):
    jobs, machines = draw(st.integers(1, most_jobs)), draw(st.integers(1, most_machines))
    products = draw(st.integers(1, jobs))
    owners = list(range(products)) + draw(lists(st.integers(0, products - 1), jobs - products))
    speeds = draw(st.lists(st.sampled_from([0.5, 0.8, 1, 1.2]), min_size=1, max_size=most_speeds, unique=True))
    return instance(
        "nowait",
        factories=draw(st.integers(1, 3)),
        times=draw(lists(lists(TIMES, machines), jobs)),
        product_of_job=draw(st.permutations(owners)),
        assembly_times=draw(lists(TIMES, products)),
        speeds=speeds,
        power=draw(lists(st.sampled_from([0, 0.6, 1, 1.5]), len(speeds))),
        standby_power=draw(st.sampled_from([0, 0.05, 2])),
    )


@st.composite
def jobshop(draw, most_jobs=5, most_operations=4, times=TIMES):
    """Unlike factories, transfers, releases, windows and zero times."""
    factories = draw(st.integers(1, 3))
    factory_of = draw(st.permutations([*range(factories), *draw(st.lists(st.integers(0, factories - 1), max_size=3))]))
    machines = st.integers(0, len(factory_of) - 1)
    jobs = []
    for _ in range(draw(st.integers(1, most_jobs))):
        home = draw(st.integers(0, factories - 1))
        at_home = st.sampled_from([machine for machine, factory in enumerate(factory_of) if factory == home])
        operations = [
            {
                "options": [
                    [machine, draw(times)] for machine in {draw(at_home), *draw(st.lists(machines, max_size=3))}
                ],
                "transfer": draw(times),
            }
            for _ in range(draw(st.integers(1, most_operations)))
        ]
        jobs.append({"operations": operations, "release": draw(times)})
        if draw(st.booleans()):
            opens, weights = 3 * draw(times), st.sampled_from([0, 1, 1, 2, 0.5])
            jobs[-1] |= {
                "due": [opens, opens + draw(times)],
                "earliness_weight": draw(weights),
                "tardiness_weight": draw(weights),
            }
    return instance("jobshop", factory_of_machine=factory_of, jobs=jobs)


@st.composite
def batching(draw, most_batches=8):
    """Setups that are asymmetric and break the triangle inequality."""
    families = draw(st.integers(1, 4))
    setup = [[draw(TIMES) * (row != column) for column in range(families)] for row in range(families)]
    jobs = st.lists(st.fixed_dictionaries({"time": TIMES, "due": st.integers(0, 120)}), min_size=1, max_size=4)
    batch = st.fixed_dictionaries({"family": st.integers(0, families - 1), "release": TIMES, "jobs": jobs})
    batches = draw(lists(batch, draw(st.integers(1, most_batches))))
    return instance("batching", setup=setup, initial_setup=draw(lists(TIMES, families)), batches=batches)


@st.composite
def tariff(draw, most_jobs=5, most_operations=4, deadlines=DEADLINES):
    """Negative prices, price lists shorter than the schedule, and deadlines that may be out of reach."""
    powers = st.sampled_from([0, 0.5, 1, 4, 10])
    chain = st.fixed_dictionaries({"machines": st.integers(1, 3), "power": powers, "standby_power": powers})
    chains = draw(st.lists(chain, min_size=1, max_size=3))
    operation = st.fixed_dictionaries(
        {"chain": st.integers(0, len(chains) - 1), "time": st.integers(1, 4)}, optional={"power": powers}
    )
    job = st.fixed_dictionaries({"operations": st.lists(operation, min_size=1, max_size=most_operations)})
    return instance(
        "tariff",
        slot_hours=draw(st.sampled_from([0.25, 1])),
        prices=draw(st.lists(st.sampled_from([-0.8, -0.05, 0, 0.3551, 1.2757, 2]), min_size=1, max_size=7)),
        deadline=draw(deadlines),
        chains=chains,
        jobs=draw(lists(job, draw(st.integers(1, most_jobs)))),
    )


@st.composite
def planning(draw, most_products=4, most_plants=3, most_periods=3, most=12):
    """Pairs, substitutes that run in circles, stores of no size, and often no feasible plan."""
    products, plants, periods = (draw(st.integers(1, limit)) for limit in (most_products, most_plants, most_periods))
    small, product = st.integers(0, 3), st.integers(0, products - 1)
    hours = draw(lists(st.lists(st.sampled_from([None, None, 0, most, 2.5 * most]), min_size=1, max_size=2), plants))
    names = draw(st.permutations(range(products)))

    def table(cell):
        return draw(lists(lists(cell, plants), products))

    def links(other, most_links, forward=False, **amounts):
        found = draw(st.lists(st.tuples(product, product), max_size=most_links, unique=True))
        chosen = [(one, two) for one, two in found if one < two or (one > two and not forward)]
        return [
            {"product": names[one], other: names[two]} | {name: draw(each) for name, each in amounts.items()}
            for one, two in chosen
        ]

    costs = {"material_cost": st.integers(0, 9), "time": st.sampled_from([0, 0.5, 1, 2]), "time_cost": small}
    cells = [
        (each, plant, machine)
        for each in range(products)
        for plant in range(plants)
        for machine in range(len(hours[plant]))
    ]
    fields = {
        "batch_size": st.integers(1, 3),
        "min_fulfilment": st.sampled_from([0, 0.3, 0.5, 0.9, 1]),
        "backlog": st.sampled_from([0, 0, 2]),
    }
    return instance(
        "planning",
        periods=periods,
        products=draw(
            lists(st.fixed_dictionaries(fields | {"orders": lists(st.integers(0, most), periods)}), products)
        ),
        plants=[
            {"storage": draw(st.sampled_from([0, most, 9 * most, 9 * most])), "machine_hours": each} for each in hours
        ],
        stock=table(small),
        space=table(st.sampled_from([1, 1, 0.5, 0])),
        sales_cost=table(small),
        min_lot=table(small | lists(small, periods)),
        max_substitution=table(st.integers(0, most) | lists(small, periods)),
        transport_cost=table(lists(st.sampled_from([0, 1, 2, 9]), plants)),
        routes=[
            dict(zip(("product", "plant", "machine"), cell, strict=True)) | draw(st.fixed_dictionaries(costs))
            for cell in cells
            if draw(small) < 3
        ],
        bom=links("component", 5, forward=True, quantity=st.integers(1, 2)),
        substitutes=links("substitute", 4),
        pairs=links("partner", 2, ratio=st.sampled_from([0.5, 1, 2])),
        early_delivery=draw(small) == 3,
    )


@st.composite
def dynamic(draw, most_jobs=7):
    """Events that fall on one instant, breakdowns that touch, zero times and jobs that return to a machine."""
    machines, release, jobs, breakdowns = draw(st.integers(1, 4)), 0, [], []
    options = st.dictionaries(st.integers(0, machines - 1), TIMES, min_size=1, max_size=3)
    operation = st.fixed_dictionaries(
        {"options": options.map(lambda times: list(times.items())), "factor": st.sampled_from([1, 1, 0.5, 1.1, 3])}
    )
    for _ in range(draw(st.integers(1, most_jobs))):
        release += draw(st.sampled_from([0, 0, 1, 2, 4.5]))
        terms = {"release": release, "due": release + 3 * draw(TIMES), "weight": draw(st.sampled_from([1, 1, 0, 2.5]))}
        jobs.append(terms | {"operations": draw(st.lists(operation, min_size=1, max_size=4))})
    for machine in range(machines):
        end = 0
        for _ in range(draw(st.integers(0, 3))):
            start = end + draw(TIMES)
            breakdowns.append({"machine": machine, "start": start, "end": (end := start + 0.5 + draw(TIMES))})
    warm_up = draw(st.integers(0, len(jobs) - 1))
    measured = draw(st.none() | st.integers(1, len(jobs) - warm_up))
    return instance("dynamic", machines=machines, jobs=jobs, breakdowns=breakdowns, warm_up=warm_up, measured=measured)


@st.composite
def calendar(draw, times):
    """A machine's shifts and breaks, which may touch, overlap and pass the period's end. One shift lasts 9 or more."""
    fields, stretch = {}, st.tuples(st.integers(0, 11), times).map(lambda pair: [pair[0], round(sum(pair), 6)])
    if draw(st.booleans()):
        period, opens = draw(st.sampled_from([12, 20, 24.5])), draw(st.integers(0, 3))
        others = [[start, min(end, period)] for start, end in draw(st.lists(stretch, max_size=2))]
        last = [[period - 2, period]] if draw(st.booleans()) else []
        fields["shifts"] = {"period": period, "open": [*others, [opens, opens + 9], *last]}
    return fields | {
        "breaks": [[3 * start, round(2 * start + end, 6)] for start, end in draw(st.lists(stretch, max_size=3))]
    }


@st.composite
def general_fields(draw, most_jobs=4, most_operations=4, times=None, waits=TIMES):
    """Any mix of the parts, with precedences between jobs and against the order in which operations are listed."""
    times = st.integers(1, 9) | st.sampled_from([0.1, 0.7, 2.5]) if times is None else times
    count, families, workers = draw(st.integers(1, 3)), draw(st.integers(1, 3)), draw(st.integers(0, 2))
    powers, machines = st.sampled_from([0, 0.5, 1, 4]), []
    for _ in range(count):
        machines.append({"power": draw(powers), "idle_power": draw(powers)})
        if draw(st.booleans()):
            machines[-1] |= draw(calendar(times))
        if draw(st.booleans()):
            setups = draw(lists(lists(waits, families), families + 1))
            machines[-1] |= {"setups": setups[1:], "first_setups": setups[0]}
    crew = st.tuples(st.integers(0, count - 1), st.integers(-1, workers - 1))
    sizes = draw(st.lists(st.integers(1, most_operations), min_size=1, max_size=most_jobs))
    listed = [[job, step] for job, size in enumerate(sizes) for step in range(size)]
    order = draw(st.permutations(listed)) if draw(st.booleans()) else None

    def operation(job, step):
        crews = draw(st.lists(crew, min_size=1, max_size=3, unique=True))
        options = [[machine, draw(times), *([worker] if worker >= 0 else [])] for machine, worker in crews]
        fields = {"options": options, "family": draw(st.integers(0, families - 1))}
        if order:
            earlier = order[: order.index([job, step])]
            fields["after"] = draw(st.lists(st.sampled_from(earlier), max_size=2)) if earlier else []
        return fields | {"setup": draw(st.just(0) | waits), "lag": draw(st.just(0) | waits)}

    jobs = [
        {"operations": [operation(job, step) for step in range(size)], "release": draw(st.just(0) | waits)}
        | {"due": draw(st.none() | st.integers(0, 40)), "weight": draw(powers)}
        for job, size in enumerate(sizes)
    ]
    transport = draw(st.none() | lists(lists(waits, count), count))
    return {
        "machines": machines,
        "workers": workers,
        "transport": transport,
        "resumable": draw(st.booleans()),
        "jobs": jobs,
    }


def general(**limits):
    return general_fields(**limits).map(lambda fields: instance("general", **fields))


INSTANCES = {
    "nowait": nowait(),
    "jobshop": jobshop(),
    "batching": batching(),
    "tariff": tariff(),
    "planning": planning(),
    "general": general(),
    "dynamic": dynamic(),
}
