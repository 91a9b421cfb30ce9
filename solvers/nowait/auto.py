"""The strongest search we have measured for the no-wait problem."""

from ...metaheuristics.annealing import anneal
from ..steered import steered
from .run import NoWaitRun
from .tour import is_tour, solve_tour


def auto(run: NoWaitRun) -> None:
    if is_tour(run.instance):
        solve_tour(run, run.simulator)
    else:
        steered(run, anneal)
