"""The solvers of the general shop, beside those for every problem."""

from ..entry import Entry, SolverFunction, SolverTable, sharing
from . import auto, policy, tabu


def _exact() -> SolverFunction:
    from .exact import exact

    return exact


SOLVERS: SolverTable = {
    "auto": sharing(auto.auto),
    "policy": policy.network_policy,
    "tabu": sharing(tabu.tabu),
    "exact": Entry(_exact, exact=True),
}
