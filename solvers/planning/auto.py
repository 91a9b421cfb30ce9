"""The strongest search we have measured for the planning problem."""

from ...metaheuristics.annealing import anneal
from .exact import exact
from .run import PlanningRun


def auto(run: PlanningRun) -> None:
    """Given time the program beats the heuristics, but it cannot keep to a budget in evaluations."""
    run.exact = True
    if run.clock.budget.evaluations is None:
        exact(run)
    else:
        anneal(run)
