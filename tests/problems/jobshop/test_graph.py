from graphlib import TopologicalSorter
from itertools import pairwise, permutations

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopgym
import strategies
from support import legal

JOBSHOP = "shopgym/JobShopDispatch-v0"


def plain_edges(shop, placed, steps):
    """(source, target, type), from the instance and the (job, machine) of each decision so far."""
    jobs = [[dict(each["options"]) for each in job["operations"]] for job in shop.to_dict()["jobs"]]
    factory_of, on, counts, home = shop.factory_of_machine.tolist(), {}, [0] * len(jobs), {}
    for job, machine in placed:
        on.setdefault(machine, []).append(job * steps + counts[job])
        counts[job], home[job] = counts[job] + 1, factory_of[machine]
    left, edges = {}, []
    for job, operations in enumerate(jobs):
        homes = (
            {home[job]} if job in home else set.intersection(*({factory_of[m] for m in each} for each in operations))
        )
        edges += [(job * steps + step, job * steps + step + 1, 0) for step in range(len(operations) - 1)]
        for step in range(counts[job], len(operations)):
            left[job * steps + step] = {machine for machine in operations[step] if factory_of[machine] in homes}
    for machine, nodes in on.items():
        edges += [(*pair, 1) for pair in pairwise(nodes)]
        edges += [(nodes[-1], node, 1) for node in left if machine in left[node]]
    return edges + [(a, b, 2) for a, b in permutations(left, 2) if a // steps != b // steps and left[a] & left[b]]


@given(strategies.jobshop(), st.integers(0, 2))
def test_the_edges_are_those_of_a_plain_reading_at_every_step(shop, padding):
    capacity = {"jobs": shop.jobs + padding, "operations": 4 + padding, "machines": shop.machines + padding}
    env = gym.make(JOBSHOP, instance=shop, observation="full", capacity=capacity)
    seen, placed, generator = env.reset(seed=0)[0], [], np.random.default_rng(0)
    for step in range(shop.operations + 1):
        edge_index, edge_type = shopgym.disjunctive_graph(seen)
        assert edge_index.dtype == np.int64
        found = sorted(zip(*edge_index.tolist(), edge_type.tolist(), strict=True))
        assert found == sorted(plain_edges(shop, placed, capacity["operations"]))
        if step < shop.operations:
            action = int(legal(seen["action_mask"], generator))
            placed.append(divmod(action, capacity["machines"]))
            seen = env.step(action)[0]


def test_the_longest_path_of_a_finished_graph_is_the_makespan():
    shop = shopgym.generate("jobshop", design="general", jobs=8, stages=5, factories=1)
    env, generator = (
        gym.make(JOBSHOP, instance=shop, observation="full", objectives="makespan"),
        np.random.default_rng(0),
    )
    seen, done = env.reset(seed=0)[0], False
    while not done:
        seen, _, done, _, info = env.step(legal(seen["action_mask"], generator))
    (sources, targets), times = shopgym.disjunctive_graph(seen).edge_index, (seen["end"] - seen["start"]).ravel()
    before, ends = {node: sources[targets == node].tolist() for node in range(len(times))}, {}
    for node in TopologicalSorter(before).static_order():
        ends[node] = times[node] + max((ends[each] for each in before[node]), default=0)
    assert max(ends.values()) == info["objectives"]["makespan"]


def test_anything_but_one_full_view_is_refused():
    with pytest.raises(shopgym.InputError, match='with observation="full"'):
        shopgym.disjunctive_graph(gym.make(JOBSHOP).reset()[0])
    with pytest.raises(shopgym.InputError, match="found a batch"):
        shopgym.disjunctive_graph(gym.make_vec(JOBSHOP, 2, size="tiny", observation="full").reset()[0])
