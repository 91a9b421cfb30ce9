"""Hypothesis strategies for small, awkward instances of each problem."""

from hypothesis import strategies as st

import shopgym

TIMES = st.one_of(st.integers(0, 9), st.sampled_from([0, 0, 2.5, 40]))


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


INSTANCES = {"nowait": nowait()}
