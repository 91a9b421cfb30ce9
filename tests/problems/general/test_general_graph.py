from itertools import pairwise, permutations

import gymnasium as gym
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from strategies import general
from support import legal


def plain_edges(shop, placed, width):
    """`placed` has the operation, the machine and the worker of each decision so far."""

    def ancestors(operation):
        return {each for earlier in shop.after(operation) for each in (earlier, *ancestors(earlier))}

    every = range(shop.operations)
    edges = [(earlier, later, 0) for later in every for earlier in shop.after(later)]
    waiting = set(every) - {operation for operation, *_ in placed}
    for side, kind in ((0, 1), (1, 3)):
        usable = {each: {option[2 * side] for option in shop.options(each)} - {-1} for each in waiting}
        for resource in {decision[1 + side] for decision in placed} - {-1}:
            queue = [decision[0] for decision in placed if decision[1 + side] == resource]
            edges += [(*pair, kind) for pair in pairwise(queue)]
            edges += [(queue[-1], each, kind) for each in waiting if resource in usable[each]]
        for one, other in permutations(waiting, 2):
            if usable[one] & usable[other] and one not in ancestors(other) and other not in ancestors(one):
                edges.append((one, other, kind + 1))
    node = [job * width + step for job, step in map(shop.job_and_step, every)]
    return sorted((node[source], node[target], kind) for source, target, kind in edges)


@given(general(), st.integers(0, 99))
def test_the_graph_has_the_precedences_and_the_orders_of_machines_and_workers(shop, seed):
    env = gym.make("shopgym/GeneralShopDispatch-v0", instance=shop, observation="full", capacity={"operations": 5})
    seen, generator, placed = env.reset(seed=0)[0], np.random.default_rng(seed), []
    for step in range(shop.operations + 1):
        edge_index, edge_type = shopgym.disjunctive_graph(seen)
        assert sorted(zip(*edge_index.tolist(), edge_type.tolist(), strict=True)) == plain_edges(shop, placed, 5)
        if step < shop.operations:
            action = int(legal(seen["action_mask"], generator))
            taken = env.unwrapped.decisions()[seen["action_mask"][:action].sum()]
            placed.append((shop.first_operation[taken["job"]] + taken["operation"], taken["machine"], taken["worker"]))
            seen = env.step(action)[0]
