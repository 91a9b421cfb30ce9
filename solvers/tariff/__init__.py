"""The solvers of the tariff problem, beside the general ones."""

from ..entry import Entry, SolverFunction, SolverTable, sharing
from . import auto, caa, rivals


def _branch_and_bound() -> SolverFunction:
    from .branching import branch_and_bound

    return branch_and_bound


def _exact() -> SolverFunction:
    from .exact import exact

    return exact


SOLVERS: SolverTable = {
    "auto": sharing(auto.auto),
    "caa": caa.caa,
    "snha": rivals.snha,
    "nsga2-paper": rivals.nsga2_paper,
    "pso-paper": rivals.pso_paper,
    "branch-and-bound": Entry(_branch_and_bound, exact=True),
    "exact": Entry(_exact, exact=True),
}
