"""The solvers of the batching problem, beside the general ones."""

from ..entry import Entry, SolverFunction, SolverTable, sharing
from . import auto, nima


def _milp() -> SolverFunction:
    from .milp import milp

    return milp


def _exact() -> SolverFunction:
    from .exact import exact

    return exact


SOLVERS: SolverTable = {
    "auto": sharing(auto.auto),
    "nima": nima.nima,
    "nmma": nima.nmma,
    "milp": Entry(_milp, exact=True),
    "exact": Entry(_exact, exact=True),
}
