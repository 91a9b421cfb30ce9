"""One run of a comparison: what is asked, and what comes back."""

import io
import math
import random
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...metaheuristics.run import Run
from ...problems.checking import check_result
from ...problems.result import Result
from ...tools.errors import CheckError
from ...tools.importing import describe_error
from ..indicators import points
from ..solving import Task
from ..workers.work import Patience

MARKS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75)  # the shares of the budget at which the front is noted
MOST_STATES = 40  # of a Q-table, that the report draws


class Key(NamedTuple):
    instance: str
    solver: str
    seed: int


def patience_for(task: Task, timeout: float | None) -> Patience:
    if timeout is not None:
        return Patience(timeout, False)
    if task.budget.seconds is not None:
        return Patience(2 * task.budget.seconds + (60 if task.solver.exact else 10), False)
    return Patience(3600 if task.solver.exact else 120, True)


@dataclass(frozen=True)
class Job:
    key: Key
    task: Task
    patience: Patience
    keep_all: bool  # schedules; if not, only each objective's best


@dataclass
class Outcome:
    """What the tables need of a run. `front` holds every solution's objectives, whichever schedules are kept."""

    status: str
    seconds: float | None = None
    evaluations: int | None = None
    share: float | None = None  # of the budget that it used
    error: str | None = None
    front: list[list[float]] = field(default_factory=list)
    trace: list[tuple[float, list[list[float]]]] = field(default_factory=list)  # (share of the budget, front)
    operators: dict[str, list[int]] = field(default_factory=dict)  # evaluations in each tenth of the budget
    violations: list[tuple[float, float]] = field(default_factory=list)  # (share, the least), while none is feasible
    steering: dict[str, list[float]] = field(default_factory=dict)  # a controller's dials, in each tenth of the budget
    action_values: dict[str, dict[str, float]] = field(default_factory=dict)  # some states of a Q-table


class Done(NamedTuple):
    key: Key
    outcome: Outcome
    result: str | None = None  # as JSON
    warnings: Sequence[str] = ()  # for the process that the user watches


def failure(key: Key, cause: str) -> Done:
    return Done(key, Outcome("failed", error=cause))


def perform(
    job: Job, on_start: Callable[[Run], None] = lambda run: None, on_end: Callable[[], None] = lambda: None
) -> Done:
    """Solve and check. Any error of the solver's is its failure; only Ctrl-C is passed on."""
    log = _Log(on_start)
    try:
        result = job.task.execute(log.watch)
        on_end()
        check_result(job.task.instance, result)
        outcome = log.close(job.task, result)
        text = io.StringIO()
        (result if job.keep_all else _only_the_best(result)).write_json(text)
    except CheckError as error:
        return failure(job.key, f"the checker refused its schedule: {error}")
    except (Exception, SystemExit) as error:
        return failure(job.key, describe_error(error))
    return Done(job.key, outcome, text.getvalue(), log.warnings)


class _Log:
    """Notes how a run goes."""

    def __init__(self, on_start: Callable[[Run], None]) -> None:
        self._on_start, self._outcome = on_start, Outcome("failed")
        self.warnings: list[str] = []

    def watch(self, run: Run) -> None:
        self._run, run.on_warning = run, self.warnings.append
        self._outcome.operators, self._outcome.steering = run.operator_use, run.steering
        run.clock.watch(MARKS, self._note_progress)
        self._on_start(run)

    def _note_progress(self, share: float) -> None:
        self._outcome.trace.append((round(share, 4), self._run.front().tolist()))
        self._note_violation(share)

    def _note_violation(self, share: float) -> None:
        violation = self._run.least_violation()
        if 0 < violation < math.inf:
            self._outcome.violations.append((round(share, 4), violation))

    def close(self, task: Task, result: Result) -> Outcome:
        self._note_violation(1.0)
        outcome = self._outcome
        outcome.status, outcome.seconds, outcome.evaluations = result.status, result.seconds, result.evaluations
        outcome.action_values = dict(islice(result.action_values.items(), MOST_STATES))
        outcome.front = points(result).tolist()
        # An exact solver counts only its warm start, so its evaluations say nothing of how far it came.
        counted = task.budget.evaluations if task.solver.exact else result.evaluations
        outcome.share = round(task.budget.share(result.seconds or 0, counted or 0), 4)
        return outcome


def _only_the_best(result: Result) -> Result:
    if len(result.solutions) <= 1:
        return result
    best = {id(result.best(name)) for name in result.objectives}
    kept = [each for each in result.solutions if id(each) in best]
    note = f"holds each objective's best of the {len(result.solutions)} solutions found"
    return replace(result, solutions=kept, note="; ".join(filter(None, [result.note, note])), status="feasible")


def seed_globals(seed: int) -> None:
    """So that a user's solver that draws from these is repeatable too."""
    random.seed(seed)
    np.random.seed(seed)
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(seed)
