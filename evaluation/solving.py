"""Running one solver on one instance, and checking schedules."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..metaheuristics.budget import Budget
from ..metaheuristics.run import Run
from ..problems.checking import check_schedule
from ..problems.instance import Instance
from ..problems.loading.sources import Source, load
from ..problems.registry import get_problem
from ..problems.result import Result, Row, library_versions
from ..tools.importing import with_names
from ..tools.parameters import check_seed
from .solvers import SEES_FUTURE, Solver, SolverLike, find_solver
from .starts import read_start


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds the best so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


@dataclass(frozen=True)
class Task:
    """One run, with everything about it checked."""

    instance: Instance
    solver: Solver
    objectives: tuple[str, ...]
    budget: Budget
    seed: int

    def execute(self, on_start: Callable[[Run], None] = lambda run: None) -> Result:
        solver = self.solver
        # A set number of rollouts is a budget of its own.
        budget = self.budget if "samples" in solver.parameters else self.budget.or_seconds(solver.default_seconds)
        # An online solver has one schedule. Making room for a whole front would add much to a rule's time.
        front_size = 1 if get_problem(self.instance.problem).online and not solver.sees_future else solver.front_size
        starts = [] if solver.start is None else read_start(self.instance, solver.start)
        run: Run = Run(self.instance, self.objectives, budget, np.random.default_rng(self.seed), front_size)
        run.exact, run.given = solver.exact, solver.parameters | solver.shared
        run.workers = solver.shared.get("workers", 1)
        for schedule in starts:
            run.start_from(schedule)
        run.remarks += solver.remarks
        if solver.sees_future:
            run.remarks.append(f"this solver {SEES_FUTURE}")
        on_start(run)
        run.only_for_fronts(*solver.shared.keys() & {"front_size"})
        run.note = run.problem.obstacle(self.instance)
        run.proved = run.note is not None
        try:
            returned = None if run.proved else solver.search(run)
            if returned:  # a user's solver may return a schedule, or several, in place of submitting them
                for schedule in [returned] if isinstance(returned[0], Mapping) else returned:
                    run.submit(schedule)
        except KeyboardInterrupt:
            run.clock.interrupted = True
        if run.workers > 1 and not run.has_used_workers:
            run.ignores(f"on {solver.name} here, which cannot share its work", "workers")
        if starts and not run.has_used_start:
            run.on_warning(f"{solver.name} cannot search from a start here, so it only keeps it as the result to beat")
        result = run.result(solver.name, seed=self.seed, parameters=with_names(solver.parameters | solver.shared))
        if run.exact:
            result.versions = dict(library_versions("ortools", "highspy"))
        if result.interrupted:
            raise Interrupted(result)
        return result


def solve(
    instance: Source,
    solver: SolverLike = "auto",
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    objectives: str | Sequence[str] | None = None,
    start: Any = None,
    **parameters: Any,
) -> Result:
    """Run one solver on one instance.

    The budget is `seconds`, `evaluations` or both. With neither, a heuristic gets 5 seconds and an exact solver 60.

    Args:
        instance: An `Instance`, a file's path, a built-in name such as "ta001", or a dictionary in the JSON format.
        solver: A name such as "nsga2" or "nsga2[population=50]", an `Agent`, a `Policy` or a function of your own. A
            function of `(observation, mask)` is a dispatch policy, and a function of one argument, the run, is a whole
            solver. Of a `Method`, the agent that did best in validation plays.
        seconds: The time that the solver may take. Compilation is not counted.
        evaluations: The number of solutions that the solver may score. The same seed and number of evaluations give the
            same result.
        seed: The seed of the solver's random numbers.
        objectives: The objectives to minimise, as a list or as names with commas between them. By default they are the
            problem's usual ones.
        start: Schedules to begin from: a `Result`, its file, a `Solution` or a list of rows. The result is never worse
            than they are.
        **parameters: The solver's own parameters, such as `samples=100` for a dispatch agent. `workers=N` lets a search
            use several cores, and `front_size` changes the limit of 100 solutions that a heuristic keeps.

    Returns:
        The result, with the feasible solutions found that no other dominates. It has none if none was found.

    Raises:
        InputError: If the instance, the solver, an objective, the budget or a parameter cannot be used.
        CheckError: If a schedule in `start`, or one from a solver of your own, breaks a rule.
        KeyboardInterrupt: On Ctrl-C. Its attribute `result` holds the best solutions so far.
    """
    budget = Budget(seconds, evaluations)
    return new_task(load(instance), solver, objectives, budget, seed, parameters | {"start": start}).execute()


def new_task(
    instance: Instance,
    solver: SolverLike,
    objectives: str | Sequence[str] | None,
    budget: Budget,
    seed: int,
    parameters: Mapping[str, Any],
) -> Task:
    chosen = get_problem(instance.problem).choose(objectives)
    given = {name: value for name, value in parameters.items() if value is not None}
    return Task(instance, find_solver(solver, instance.problem, given), chosen, budget, check_seed(seed))


def check(instance: Source, schedule: Sequence[Row]) -> dict[str, float]:
    """Check a schedule against the rules of its problem, and work out its objectives.

    Args:
        instance: An `Instance`, a file's path, a built-in name such as "ta001", or a dictionary in the JSON format.
        schedule: A list of rows, each a dictionary, such as `Solution.schedule`.

    Returns:
        The value of every objective that the problem has, by name.

    Raises:
        CheckError: If the schedule breaks a rule. The message names the rule.
        InputError: If the instance cannot be loaded, or the schedule is not a list.
    """
    return check_schedule(load(instance), schedule)
