"""Large job shops with a known optimum, made as Da Col and Teppan (2022) describe theirs. We tune on these."""

from bisect import bisect_left

import numpy as np

import shopgym
from shopgym.problems.jobshop.formats import rigid_shop

OPTIMUM = 600_000


def planted_shop(machines: int, operations: int, long_jobs: bool, seed: int) -> shopgym.Instance:
    """Each machine's time is cut into operations, so that none is ever idle. They are then linked into jobs.

    An operation's successor is the first free one that starts after it if the jobs are long, and else any such.
    """
    generator = np.random.default_rng(seed)
    cuts = np.union1d(generator.integers(machines * OPTIMUM, size=operations - machines), np.arange(machines) * OPTIMUM)
    times = np.diff(cuts, append=machines * OPTIMUM)
    order = (cuts % OPTIMUM).argsort(kind="stable")
    machine, start, time = (column[order].tolist() for column in (*np.divmod(cuts, OPTIMUM), times))
    free, successor = list(range(len(start))), {}  # those that have no predecessor, by start
    for operation in generator.permutation(len(start)).tolist():
        place = bisect_left(free, start[operation] + time[operation], key=start.__getitem__)
        if not long_jobs and place < len(free):
            place = int(generator.integers(place, len(free)))
        while place < len(free) and machine[free[place]] == machine[operation]:
            place += 1
        if place < len(free):
            successor[operation] = free.pop(place)
    routes = [[first] for first in generator.permutation(free).tolist()]
    for route in routes:
        while route[-1] in successor:
            route.append(successor[route[-1]])
    fields = rigid_shop(machines, ([[machine[each], time[each]] for each in route] for route in routes))
    return shopgym.load({"format": "shopgym-instance", "version": 1, "problem": "jobshop", **fields})
