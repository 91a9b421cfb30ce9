"""How an exact solver spends its budget: a heuristic first, and an eye on the clock while it builds."""

from collections.abc import Callable

from ..metaheuristics.budget import Budget
from ..metaheuristics.run import Run


class OutOfTime(Exception):
    """Raised by `require_time` while a model is being built."""


def require_time(run: Run) -> None:
    if run.clock.seconds_left <= 0:
        raise OutOfTime


def warm_start(run: Run, heuristic: Callable[[Run], None], evaluations: int = 300_000) -> None:
    """Give the heuristic a tenth of the time. Its evaluations are the only ones that an exact solver counts."""
    budget = run.clock.budget
    share = Budget(budget.seconds and budget.seconds / 10, min(budget.evaluations or 2**62, evaluations))
    start = Run(run.instance, run.objectives, share, run.generator)
    try:
        heuristic(start)
    finally:
        run.clock.meter.spent = start.clock.meter.spent
        for member in range(len(start.archive.front)):
            run.keep(start.archive.member(member))
