"""The strongest search we have measured for the general shop."""

from ...metaheuristics.annealing import anneal
from ...metaheuristics.rules import seed_archive
from .run import GeneralRun
from .tabu import shorten

_TABU_UNTIL = 0.15  # of the budget, as in the job shop


def auto(run: GeneralRun) -> None:
    if run.objectives == ("makespan",):
        shorten(run, 1.0)
        return
    seed_archive(run)
    if "makespan" in run.objectives:
        shorten(run, _TABU_UNTIL)
    anneal(run)
