"""The strongest search we have measured for the planning problem."""

from ...agents.playing.shipped import shipped_solver
from ...metaheuristics.annealing import anneal
from ...metaheuristics.rules import seed_archive
from ...metaheuristics.workers import share_work
from .exact import FEW_PERIODS, exact
from .run import PlanningRun

# On generated instances the controller beat the program in budgets within both of these.
_SHORT = 10.0  # seconds
_SHORT_FOR_A_CELL = 0.045  # seconds for each product, plant and period


def auto(run: PlanningRun) -> None:
    """Given time the program beats the heuristics, but it cannot keep to a budget in evaluations.

    It alone can improve a user's plan, since the heuristics' genes steer a builder and cannot spell a plan out.
    """
    run.exact = True
    if run.clock.budget.evaluations is not None:
        share_work(run, anneal)
    elif not run.start_schedules() and _is_short(run) and _rules_find_a_plan(run):
        share_work(run, shipped_solver(run.instance.problem, "control"))
    else:
        exact(run)


def _is_short(run: PlanningRun) -> bool:
    works = run.instance
    cells = works.products * works.plants * works.periods
    return works.periods > FEW_PERIODS and run.clock.seconds_left <= min(_SHORT, _SHORT_FOR_A_CELL * cells)


def _rules_find_a_plan(run: PlanningRun) -> bool:
    """If they do not, the program is the likelier to find one, or to tell why there is none."""
    seed_archive(run)
    return len(run.archive.front) > 0
