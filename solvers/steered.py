"""The shipped controller, as a part of `auto`."""

from collections.abc import Callable

from ..agents.playing.shipped import shipped_solver
from ..metaheuristics.run import Run


def steered(run: Run, by_hand: Callable[[Run], None], with_one_objective: bool = False) -> None:
    """Let the controller steer the annealing where it wins: for a front, and with a budget in seconds.

    On some problems it wins `with_one_objective` too. It has learned to prefer quick moves, which is no help where
    evaluations are counted.
    """
    if (with_one_objective or len(run.objectives) > 1) and run.clock.budget.evaluations is None:
        shipped_solver(run.instance.problem, "control")(run)
    else:
        by_hand(run)
