"""The disjunctive graph of a partial job shop schedule."""

import numpy as np

from ..viewing import Edges, resource_edges


def _edges(
    operation_count: np.ndarray,
    eligible: np.ndarray,
    factory_of_machine: np.ndarray,
    factory: np.ndarray,
    order: np.ndarray,
    machine: np.ndarray,
) -> list[np.ndarray]:
    jobs, steps, machines = eligible.shape
    job, step = np.divmod(np.arange(jobs * steps), steps)
    is_padding = (step >= operation_count[job]).reshape(jobs, steps, 1)
    fits = ((eligible @ (factory_of_machine[:, None] == factory_of_machine)) | is_padding).all(axis=1)
    fits &= (factory[:, None] < 0) | (factory[:, None] == factory_of_machine)
    usable = (eligible & fits[:, None] & (order < 0)[..., None]).reshape(-1, machines)  # [node, machine]
    within = np.flatnonzero(step + 1 < operation_count[job])
    return [
        np.stack([within, within + 1]),
        *resource_edges(order.ravel(), machine.ravel(), usable, job[:, None] == job),
    ]


GRAPH = Edges(("operation_count", "eligible", "factory_of_machine", "factory", "order", "machine"), _edges)
