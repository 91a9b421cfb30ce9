"""Solving the planning program with HiGHS, and telling why an instance has no plan."""

import dataclasses
import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from ...metaheuristics.annealing import anneal
from ...metaheuristics.run import Run
from ...problems.planning.instance import PlanningInstance
from ...problems.planning.model import model
from ...problems.planning.plan import assess, rows
from ...problems.planning.simulator import Works
from ..effort import warm_start
from ..highs import Outcome, solve
from .program import PlanningProgram
from .windows import Windows

_FEW_PERIODS = 3


def auto(run: Run) -> None:
    """The program beats every heuristic, but it cannot keep to a budget in evaluations."""
    if run.clock.budget.evaluations is None:
        exact(run)
    else:
        anneal(run)


class Incumbent:
    """The best plan so far, as a start for the program."""

    def __init__(self, run: Run, program: PlanningProgram) -> None:
        self.run, self.program, self.cost = run, program, math.inf
        self.start: tuple[np.ndarray, np.ndarray] | None = None
        works = cast(Works, run.simulator)
        self._plan = works.builder.ledger.plan
        if len(run.archive.front):
            works.load(run.archive.member(0))
            self._keep_plan()

    def offer(self, outcome: Outcome | None) -> None:
        if outcome and outcome.values is not None:
            self.program.write(outcome.values, self._plan)
            self._keep_plan()

    def _keep_plan(self) -> None:
        """Unless HiGHS's tolerances have let through a plan that breaks a rule."""
        model, plan = self.program.model, self._plan
        assess(model, plan)
        if plan.penalty == 0 and plan.cost < self.cost:
            self.cost = self.run.keep_schedule(rows(cast(PlanningInstance, self.run.instance), model, plan))["cost"]
            self.start = self.program.values(plan)

    def meets(self, bound: float) -> bool:
        return math.isfinite(self.cost) and self.cost <= bound + 1e-6 * max(self.cost, 1)


def exact(run: Run) -> None:
    """A long horizon is first planned in windows. The whole program then has the rest of the time."""
    warm_start(run, anneal, evaluations=1500)
    program = PlanningProgram(cast(Works, run.simulator).builder.ledger.model)
    best, bound = Incumbent(run, program), 0.0
    if program.cells[0] > _FEW_PERIODS:
        windows = Windows(run, program)
        if (relaxation := windows.relaxation()).values is not None:
            bound = max(bound, relaxation.bound)
            best.offer(windows.roll(relaxation.values))
        for outcome in windows.improvements(best.start, until=0.9) if best.start else ():
            best.offer(outcome)
    infeasible = False
    if not best.meets(bound) and not run.clock.interrupted and run.clock.seconds_left > 0:
        outcome = solve(run, program.program.solver(program.costs), start=best.start)
        best.offer(outcome)
        infeasible = outcome.proved and outcome.values is None
        bound = bound if infeasible else max(bound, outcome.bound)
    if best.start:
        run.proved = best.meets(bound)
        run.bound = best.cost if run.proved else round(bound, 6)
    elif infeasible:
        run.proved, run.note = True, _blame(run)


def _blame(run: Run) -> str:
    """The rules without any one of which there would be a plan."""
    causes = []
    for rule, instance in _relaxations(cast(PlanningInstance, run.instance)):
        if run.clock.seconds_left > 0 and not run.clock.interrupted:
            program = PlanningProgram(model(instance))
            if solve(run, program.program.solver(0 * program.costs), share=0.3).values is not None:
                causes.append(rule)
    return (
        f"there would be a plan without the rule on {', or on '.join(causes)}"
        if causes
        else "no one rule alone is to blame"
    )


def _relaxations(instance: PlanningInstance) -> Iterator[tuple[str, PlanningInstance]]:
    changes = {
        "machine_hours": np.full_like(instance.machine_hours, np.inf),
        "space": np.zeros_like(instance.space),
        "pairs": instance.pairs[:0],
        "min_lot": np.zeros_like(instance.min_lot),
        "batch_size": np.ones_like(instance.batch_size),
        "min_fulfilment": np.zeros_like(instance.min_fulfilment),
    }
    for name, value in changes.items():
        if not np.array_equal(value, getattr(instance, name)):
            yield name.replace("space", "storage"), dataclasses.replace(instance, **{name: value})  # type: ignore[arg-type]
