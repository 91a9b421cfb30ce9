"""Proving an optimum, or a complete Pareto front, with CP-SAT."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

from ortools.sat.python import cp_model

from ..metaheuristics.run import Run
from ..problems.errors import InputError
from ..problems.parameters import Between
from ..problems.result import Row
from .effort import OutOfTime

Workers = Annotated[int, Between(1, 256)] | None
_WORK_LIMIT = 30.0  # CP-SAT's deterministic seconds, when the budget has no real ones


@dataclass(frozen=True)
class Objective:
    """An integer expression that rises with the objective, and the maps between their values."""

    expression: Any
    to_integer: Callable[[float], int]
    to_value: Callable[[float], float]


def scaled(expression: Any, scale: float) -> Objective:
    return Objective(expression, lambda value: round(value * scale), lambda integer: integer / scale)


@dataclass(frozen=True)
class Formulation:
    model: cp_model.CpModel
    objectives: dict[str, Objective]
    schedule: Callable[[Callable[[Any], int]], list[Row]]  # from the values of a solution's variables
    hint: Callable[[list[Row]], None] = lambda schedule: None


def fraction(value: float) -> Fraction:
    """The number as it was written, not as float64 rounds it."""
    return Fraction(repr(float(value)))


def common_scale(values: Iterable[Fraction], total: float, what: str, most: float = 1e13) -> int:
    """The least factor that makes all the values whole. Their `total`, so scaled, must stay within `most`."""
    scale = math.lcm(*{value.denominator for value in values})
    if scale > most or scale * total > most:
        raise InputError(f"exact: the {what} have too many digits for an integer model; round them, or use auto")
    return scale


def prove(run: Run, build: Callable[[], Formulation], workers: int | None) -> None:
    """Start from the front so far, and ask for a solution that nothing known dominates until there is none.

    This is the method of Sylva and Crema (2004). With one objective it is plain minimisation.
    """
    try:
        formulation = build()
    except OutOfTime:
        return
    model, objectives = formulation.model, [formulation.objectives[name] for name in run.objectives]
    for solution in run.solutions():
        _exclude(model, objectives, solution.objectives.values())
        if len(objectives) == 1:
            formulation.hint(solution.schedule)
    # Any positive weights would do; these make the objectives count about equally.
    sizes = [max(each.to_integer(scale), 1) for each, scale in zip(objectives, run.archive.scales, strict=True)]
    model.minimize(
        sum(min(max(sizes) // size, 1000) * each.expression for each, size in zip(objectives, sizes, strict=True))
    )
    work_left = _WORK_LIMIT
    while not run.proved and run.clock.seconds_left > 0 and work_left > 0:
        solver = _new_solver(run, workers, work_left)
        found = _Collector(formulation)
        try:
            status = _solve(solver, model, found)
        finally:
            points = [run.keep_schedule(schedule).values() for schedule in found.schedules]
        if status == cp_model.MODEL_INVALID:
            raise InputError(f"exact: the instance's numbers are too large for CP-SAT ({model.validate():.80})")
        run.proved = status == cp_model.INFEASIBLE or (status == cp_model.OPTIMAL and len(objectives) == 1)
        if len(objectives) == 1:
            best = min((solution.objectives[run.objectives[0]] for solution in run.solutions()), default=math.inf)
            bound = best if run.proved else min(best, objectives[0].to_value(solver.best_objective_bound))
            run.bound = round(float(bound), 9) if math.isfinite(bound) else None
        if status != cp_model.OPTIMAL:
            break
        _exclude(model, objectives, points[-1])
        if run.clock.budget.seconds is None:
            work_left -= solver.deterministic_time + 0.01


def _exclude(model: cp_model.CpModel, objectives: list[Objective], point: Iterable[float]) -> None:
    """From now on a solution must beat the point in some objective."""
    better = [model.new_bool_var("") for _ in objectives]
    model.add_bool_or(better)
    for literal, objective, value in zip(better, objectives, point, strict=True):
        model.add(objective.expression <= objective.to_integer(value) - 1).only_enforce_if(literal)


def _new_solver(run: Run, workers: int | None, work_left: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.random_seed = int(run.generator.integers(2**31))
    parameters.catch_sigint_signal = False
    if run.clock.budget.seconds is None:  # one worker and a limit on work give the same result everywhere
        parameters.num_workers, parameters.max_deterministic_time = 1, work_left
    else:
        threads = os.environ.get("OMP_NUM_THREADS", "")
        parameters.num_workers = workers or (int(threads) if threads.isdigit() else min(os.cpu_count() or 1, 8))
        parameters.max_time_in_seconds = max(run.clock.seconds_left, 0.0)
    return solver


def _solve(solver: cp_model.CpSolver, model: cp_model.CpModel, found: "_Collector") -> Any:
    """In a thread, so that Ctrl-C reaches Python at once."""
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model, found)
        try:
            return solving.result()
        finally:
            solver.stop_search()


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, formulation: Formulation) -> None:
        super().__init__()
        self._schedule = formulation.schedule
        self.schedules: list[list[Row]] = []

    def on_solution_callback(self) -> None:
        self.schedules.append(self._schedule(self.value))
