"""The disjunctive graph of a partial schedule, for the problems whose full view has one."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..tools.errors import InputError
from .registry import env_id, get_problem, problem_names


class Graph(NamedTuple):
    edge_index: np.ndarray  # [(source, target), edge]
    edge_type: np.ndarray  # [edge]


def disjunctive_graph(observation: Mapping[str, Any]) -> Graph:
    """The edges of one observation of a shop's full view, in the form that PyTorch Geometric takes.

    Node `job * operations + operation` is that operation, so any array over jobs and operations gives the nodes a
    feature once it is flattened. A node in the padding has no edges.

    Args:
        observation: One observation of `JobShopDispatch-v0` or `GeneralShopDispatch-v0`, with `observation="full"`.

    Returns:
        A named tuple. `edge_index` has a row of sources and a row of targets. `edge_type` is 0 for a precedence, 1 for
        an order on a machine that is settled, and 2 for one that is open. 3 and 4 are the same for a worker.

    Raises:
        InputError: If it is another kind of observation, or a batch.
    """
    views = {name: view for name in problem_names() if (view := get_problem(name).full_view) and view.graph}
    for view in views.values():
        if view.graph and isinstance(observation, Mapping) and observation.keys() >= set(view.graph.reads):
            declared = {name: {**view.given, **view.made}[name] for name in view.graph.reads}
            arrays: dict[str, np.ndarray] = {
                name: np.asarray(observation[name], each.kind.dtype) for name, each in declared.items()
            }
            if any(arrays[name].ndim != len(each.axes.split()) for name, each in declared.items()):
                raise InputError("observation: expected one, and found a batch; call this for each of its observations")
            edges = view.graph.edges(**arrays)
            types = np.arange(len(edges)).repeat([each.shape[1] for each in edges])
            return Graph(np.hstack(edges).astype(np.int64), types)
    ids = " or ".join(env_id(name, "Dispatch").removeprefix("shopgym/") for name in views)
    raise InputError(f'observation: expected one of {ids} with observation="full"')
