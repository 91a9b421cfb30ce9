"""The strongest search we have measured for the no-wait problem."""

from typing import cast

from ...problems.nowait.instance import NoWaitInstance
from ...problems.nowait.simulator import Shop
from ..annealing import anneal
from ..run import Run
from .tour import is_tour, solve_tour


def auto(run: Run) -> None:
    if is_tour(cast(NoWaitInstance, run.instance)):
        solve_tour(run, cast(Shop, run.simulator))
    else:
        anneal(run)
