"""One run of a comparison: how it travels to a worker, and what comes back."""

import io
import math
import pickle
import random
import sys
import sysconfig
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from ...metaheuristics.run import Run
from ...problems.checking import check_result
from ...problems.errors import CheckError, InputError
from ..indicators import points
from ..solvers import Solver
from ..solving import Task

MARKS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75)  # the shares of the budget at which the front is noted


class Key(NamedTuple):
    instance: str
    solver: str
    seed: int


@dataclass(frozen=True)
class Patience:
    """When a run counts as hung. Compiling and checking are not on this clock."""

    seconds: float
    renewed: bool  # by every new evaluation

    @classmethod
    def of(cls, task: Task, timeout: float | None) -> "Patience":
        if timeout is not None:
            return cls(timeout, False)
        if task.budget.seconds is not None:
            return cls(2 * task.budget.seconds + (60 if task.solver.exact else 10), False)
        return cls(3600 if task.solver.exact else 120, True)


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
    outcome = Outcome("failed")
    warnings: list[str] = []
    runs: list[Run] = []

    def note_violation(share: float) -> None:
        if 0 < (violation := runs[0].least_violation()) < math.inf:
            outcome.violations.append((round(share, 4), violation))

    def note_progress(share: float) -> None:
        outcome.trace.append((round(share, 4), runs[0].front().tolist()))
        note_violation(share)

    def watch(run: Run) -> None:
        outcome.operators, run.on_warning = run.operator_use, warnings.append
        runs.append(run)
        run.clock.watch(MARKS, note_progress)
        on_start(run)

    try:
        result = job.task.execute(watch)
        on_end()
        note_violation(1.0)
        check_result(job.task.instance, result)
        outcome.status, outcome.seconds, outcome.evaluations = result.status, result.seconds, result.evaluations
        outcome.front, budget = points(result).tolist(), job.task.budget
        by_time = (result.seconds or 0) / (budget.seconds or math.inf)
        by_count = 1.0 if job.task.solver.exact else (result.evaluations or 0) / (budget.evaluations or 1)
        outcome.share = round(min(max(by_time, by_count if budget.evaluations else 0), 1.0), 4)
        if not job.keep_all and len(result.solutions) > 1:
            best = {id(result.best(name)) for name in result.objectives}
            note = f"holds each objective's best of the {len(result.solutions)} solutions found"
            result = replace(
                result, solutions=[each for each in result.solutions if id(each) in best], note=note, status="feasible"
            )
        result.write_json(text := io.StringIO())
    except CheckError as error:
        return failure(job.key, f"the checker refused its schedule: {error}")
    except (Exception, SystemExit) as error:
        return failure(job.key, describe_error(error))
    return Done(job.key, outcome, text.getvalue(), warnings)


def describe_error(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {str(error)[:500]} (in {Path(frame.filename).name}, line {frame.lineno})"


def seed_globals(seed: int) -> None:
    """So that a user's solver that draws from these is repeatable too."""
    random.seed(seed)
    np.random.seed(seed)
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(seed)


def pack(value: Any, solver: Solver) -> bytes:
    """A worker may not see the user's files, so the solver's module travels by value unless it is installed."""
    module = sys.modules.get(solver.module or "")
    file = getattr(module, "__file__", None)
    homes = (sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    if module is not None and file and not any(Path(file).is_relative_to(home) for home in homes):
        cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(value)
        except (pickle.PicklingError, TypeError):
            pass  # it holds an open file or the like, so the worker has to import it
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"{solver.name}: cannot be sent to a worker ({error}); jobs=0 runs it in this process"
        ) from None
