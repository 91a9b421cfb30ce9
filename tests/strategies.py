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


INSTANCES = {"nowait": nowait(), "jobshop": jobshop(), "batching": batching(), "tariff": tariff()}
