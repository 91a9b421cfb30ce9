"""The solvers of the planning problem, beside the general ones."""

from ..entry import Entry, SolverFunction, SolverTable
from . import swarm


def _auto() -> SolverFunction:
    from .auto import auto

    return auto


def _gspae() -> SolverFunction:
    from .gspae import gspae

    return gspae


def _saeo() -> SolverFunction:
    from .gspae import saeo

    return saeo


def _exact() -> SolverFunction:
    from .exact import exact

    return exact


SOLVERS: SolverTable = {
    "auto": Entry(_auto),
    "gspae": Entry(_gspae),
    "saeo": Entry(_saeo),
    "ga": swarm.ga,
    "pso": swarm.pso,
    "sapso": swarm.sapso,
    "sbago": swarm.sbago,
    "exact": Entry(_exact, exact=True),
}
