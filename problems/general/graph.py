"""The disjunctive graph of a general shop's partial schedule."""

import graphlib

import numpy as np

from ..viewing import Edges, resource_edges


def _edges(
    eligible: np.ndarray,
    option_machine: np.ndarray,
    option_worker: np.ndarray,
    after_job: np.ndarray,
    after_operation: np.ndarray,
    order: np.ndarray,
    machine: np.ndarray,
    worker: np.ndarray,
) -> list[np.ndarray]:
    nodes, steps = order.size, order.shape[1]
    job, step, _ = (after_job >= 0).nonzero()
    edges = [np.stack([(after_job * steps + after_operation)[after_job >= 0], job * steps + step])]
    is_ordered, is_open = _ordered_pairs(edges[0], nodes), eligible & (order < 0)[..., None]
    for chosen, of_option in ((machine, option_machine), (worker, option_worker)):
        job, step, option = (is_open & (of_option >= 0)).nonzero()
        usable = np.zeros((nodes, of_option.max() + 1), np.bool_)
        usable[job * steps + step, of_option[job, step, option]] = True
        edges += resource_edges(order.ravel(), chosen.ravel(), usable, is_ordered)
    return edges


def _ordered_pairs(precedences: np.ndarray, nodes: int) -> np.ndarray:
    """[node, node] Whether a chain of precedences leads from either to the other."""
    before: dict[int, list[int]] = {}
    for earlier, later in precedences.T.tolist():
        before.setdefault(later, []).append(earlier)
    follows = np.eye(nodes, dtype=np.bool_)
    for node in graphlib.TopologicalSorter(before).static_order():
        follows[node] |= follows[before.get(node, [])].any(axis=0)
    return follows | follows.T


GRAPH = Edges(
    ("eligible", "option_machine", "option_worker", "after_job", "after_operation", "order", "machine", "worker"),
    _edges,
)
