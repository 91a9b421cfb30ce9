"""The solvers of the job shop, beside the general ones."""

from ..entry import Entry, SolverFunction, SolverTable, sharing
from . import auto, hptsa, rivals, tabu
from .policy.solver import network_policy


def _exact() -> SolverFunction:
    from .exact import exact

    return exact


SOLVERS: SolverTable = {
    "auto": sharing(auto.auto),
    "policy": network_policy,
    "hptsa": hptsa.hptsa,
    "dhs": rivals.dhs,
    "eem": rivals.eem,
    "nsga2-paper": rivals.nsga2_paper,
    "moead-paper": rivals.moead_paper,
    "tabu": sharing(tabu.tabu),
    "exact": Entry(_exact, exact=True),
}
