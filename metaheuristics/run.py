"""One solver's work on one instance: all that it is given, and the result that it leaves."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, Generic

import numpy as np

from ..problems.checking import check_schedule, require_values
from ..problems.contract import OwnInstance, OwnSimulator, Problem
from ..problems.genome import Genome
from ..problems.instance import Instance
from ..problems.names import with_row_names
from ..problems.published import best_known
from ..problems.registrations import FIRST_VERSION
from ..problems.registry import get_problem
from ..problems.result import Result, Row, Solution, Status, library_versions
from ..problems.simulation import Simulator
from ..problems.work import Prices, prices
from ..tools.errors import CheckError, ignored, warn
from .archive import FRONT_SIZE, new_archive, offer, thin
from .budget import Budget, Clock
from .search import evaluate_rows, new_search, record


class Run(Generic[OwnInstance, OwnSimulator]):
    """A solver is a function of a `Run`. It works while `proceed()`, and whatever it scores is kept for it."""

    def __init__(
        self,
        instance: OwnInstance,
        objectives: Sequence[str],
        budget: Budget | Clock,
        generator: np.random.Generator,
        front_size: int = FRONT_SIZE,
    ) -> None:
        """A run that works on another's behalf is given its clock."""
        self.clock = budget if isinstance(budget, Clock) else Clock(budget)
        self.instance, self.objectives, self.generator = instance, tuple(objectives), generator
        self.env_version = FIRST_VERSION  # of the environment that the solver plays, if it plays one
        problem = get_problem(instance.problem)
        self.chosen = problem.positions(objectives)
        self.simulator: OwnSimulator = problem.simulator(instance)
        self.archive = new_archive(self.simulator, self.chosen, front_size)
        self.search = new_search(self.simulator, self.archive, self.clock.meter, generator)
        self.exact = False  # whether an exact solver is at work, whose every claim the result is to check
        self.proved = False  # that nothing is missing from the solutions found
        self.bound: float | None = None
        self.note: str | None = None  # on what was found. A solver may take it back
        self.remarks: list[str] = []  # on how it was found. They go into the result's note too
        self.violation = math.inf  # the least of the solutions that a solver has scored without the simulator
        self.operator_use: dict[str, list[int]] = {}  # the evaluations of each, in each tenth of the budget
        self.action_values: dict[str, dict[str, float]] = {}  # a Q-table's, by state and operator
        self.steering: dict[str, list[float]] = {}  # a controller's mean setting of each dial, in each tenth
        self.given: Collection[str] = ()  # the names of the parameters that the user set
        self.on_warning: Callable[[str], None] = warn
        self.workers = 1  # the cores that the user allows
        self.has_used_workers = False
        self.has_used_start = False  # whether a search has asked for the user's schedules
        self._starts: list[Sequence[Row]] = []
        self._submitted: list[Solution] = []
        self._doubt: str | None = None

    @property
    def problem(self) -> Problem[OwnInstance, OwnSimulator]:
        return get_problem(self.instance.problem, self.env_version)

    @cached_property
    def genome(self) -> Genome:
        return self.problem.genome(self.instance)

    @cached_property
    def prices(self) -> Prices:
        return prices(self.problem, self.instance, len(self.simulator.genes), len(self.chosen))

    def proceed(self, until: float = 1.0) -> bool:
        """Tell whether the solver may go on. Call it before each piece of work.

        Args:
            until: The share of the budget, from 0 to 1, at which to stop. Less than 1 ends a phase of a search.

        Returns:
            Whether less than that share is spent. Time never runs out before the first evaluation, so that even
            the least budget has a result.
        """
        return self.clock.proceed(until)

    def start_from(self, schedule: Sequence[Row]) -> None:
        """Check a user's schedule and keep it, so that the result is no worse. A search may then begin with it."""
        self.keep_schedule(schedule)
        self._starts.append(schedule)

    def start_schedules(self) -> list[Sequence[Row]]:
        self.has_used_start = True
        return self._starts

    def start_genes(self) -> list[np.ndarray]:
        """The user's schedules, as nearly as genes can give them. The archive gets them, at no cost."""
        if not self._starts or self.problem.encode is None:
            return []
        self.has_used_start = True
        for genes in self._encoded:
            self.keep(genes)
        return self._encoded

    @cached_property
    def _encoded(self) -> list[np.ndarray]:
        simulator, encoded = self.problem.simulator(self.instance), []
        assert self.problem.encode is not None  # `start_genes` has seen to that
        for schedule in self._starts:
            self.problem.encode(self.instance, simulator, schedule)
            encoded.append(simulator.genes.copy())
        return encoded

    def helper(
        self, budget: Budget, generator: np.random.Generator | None = None, front_size: int = FRONT_SIZE
    ) -> "Run":
        """A run of its own on the same task, from the same start."""
        helper: Run = Run(self.instance, self.objectives, budget, generator or self.generator, front_size)
        helper._starts, self.has_used_start = self._starts, True
        return helper

    def evaluate(self, pool: np.ndarray, rows: np.ndarray, scores: np.ndarray) -> bool:
        """Score those rows of the pool into the same rows of `scores`. False if the budget ran out first."""
        while len(rows) and self.proceed():
            rows = rows[evaluate_rows(self.simulator, self.search, pool, rows, scores) :]
        return len(rows) == 0

    def record(self, simulator: Simulator) -> None:
        """Count the solution that a simulator has just scored, and keep it if it is good."""
        record(simulator, self.search)

    def keep(self, genes: np.ndarray) -> None:
        """Keep a solution that was found without evaluations, or whose evaluations are counted already."""
        self.simulator.load(genes)
        offer(self.archive, self.simulator)

    def least(self, objective: str) -> float:
        """Of one of the run's objectives, in the archive. It is infinite while that is empty."""
        return float(self.archive.front[:, self.objectives.index(objective)].min(initial=math.inf))

    def best_genes(self, objective: str) -> np.ndarray:
        """Of the solution that has that value. There must be one."""
        return self.archive.member(int(self.archive.front[:, self.objectives.index(objective)].argmin())).copy()

    def submit(self, schedule: Sequence[Row]) -> dict[str, float]:
        """Check a schedule, count it as one evaluation, and keep it unless another is at least as good.

        Args:
            schedule: Its rows, in the form that a result's schedules have. They are copied.

        Returns:
            The value of each of the run's objectives, by name.

        Raises:
            CheckError: If the schedule breaks a rule of the problem. It is then neither counted nor kept.
            InputError: If it is not a list of rows.
        """
        values = self.keep_schedule(schedule)
        self.clock.meter.spent += 1
        return values

    def keep_schedule(self, schedule: Sequence[Row]) -> dict[str, float]:
        """As `keep`, for a schedule that the genes may not be able to express. The checker scores it."""
        return self.keep_scored(schedule, check_schedule(self.instance, schedule))

    def keep_scored(self, schedule: Sequence[Row], values: Mapping[str, float]) -> dict[str, float]:
        """As `keep_schedule`, for a schedule that has been checked already."""
        chosen = self._chosen(values)
        rows = with_row_names(self.instance, [dict(row) for row in schedule])
        self._submitted = _non_dominated([*self._submitted, Solution(chosen, rows)])
        return chosen

    def _chosen(self, values: Mapping[str, float]) -> dict[str, float]:
        return tidy(self.objectives, np.array([values[name] for name in self.objectives]))

    def witness(self, schedule: Sequence[Row], claimed: Mapping[str, float] | None = None) -> dict[str, float] | None:
        """The values of an exact solver's schedule, or None if it breaks a rule.

        A broken rule withdraws the proof. So do `claimed` values that are wrong, and the checker's take their place.
        """
        values: Mapping[str, float] | None = None
        try:
            values = check_schedule(self.instance, schedule)
            require_values(values, claimed or {})
            values = claimed or values
        except CheckError as error:
            self.withdraw_proof(f"one of the solver's schedules failed the check ({error})")
        return None if values is None else self._chosen(values)

    def withdraw_proof(self, reason: str) -> None:
        """Whatever the solver goes on to claim, the result will have no proof and no bound, and will say why."""
        self._doubt = self._doubt or reason

    def ignores(self, reason: str, *parameters: str) -> None:
        """Warn of those of the parameters that the user set. `reason` follows the words "has no effect"."""
        for name in parameters:
            if name in self.given:
                ignored(name, reason, self.on_warning)

    def only_for_fronts(self, *parameters: str) -> None:
        if len(self.objectives) == 1:
            self.ignores("with a single objective", *parameters)

    def count_use(self, operator: str, evaluations: int, tenth: int | None = None) -> None:
        """Note that the solver chose an operator, for a comparison's report. By default it did so just now."""
        if tenth is None:
            tenth = min(int(10 * self.clock.progress - 1e-9), 9)
        self.operator_use.setdefault(operator, [0] * 10)[tenth] += evaluations

    def front(self) -> np.ndarray:
        """[solution, objective] The values of the solutions so far."""
        submitted = [list(solution.objectives.values()) for solution in self._submitted]
        return np.vstack([self.archive.front, *submitted])

    def least_violation(self) -> float:
        """0 once there is a feasible solution."""
        return 0.0 if self._submitted else min(self.archive.violation, self.violation)

    def solutions(self) -> list[Solution]:
        """The front so far."""
        return _non_dominated(self._candidates())

    def _candidates(self) -> list[Solution]:
        found = [
            Solution(tidy(self.objectives, point), partial(_rows, self.instance, self.archive.member(index).copy()))
            for index, point in enumerate(self.archive.front)
        ]
        return found + self._submitted

    def _checked_solutions(self) -> list[Solution]:
        """The front of those that pass the checker. A bound that they contradict withdraws the proof."""
        passed = []
        for solution in self._candidates():
            if values := self.witness(solution.rows(), solution.objectives):
                solution.objectives = values
                passed.append(solution)
        if passed and len(self.objectives) == 1:
            best = min(solution.objectives[self.objectives[0]] for solution in passed)
            bound = -math.inf if self.bound is None else self.bound
            if exceeds(bound, best):
                self.withdraw_proof(f"a schedule of {best:.12g} beats the solver's bound of {bound:.12g}")
            if self.proved and exceeds(best, bound):
                self.proved = False
                self.note = self.note or "the gap to the bound is beyond the solver's precision"
        return _non_dominated(passed)

    def _nearest_miss(self) -> str | None:
        """The rule that the least infeasible solution breaks."""
        try:
            if self.archive.count:
                check_schedule(self.instance, _rows(self.instance, self.archive.member(0)))
        except CheckError as error:
            return f"in the nearest attempt, {error}"
        return None

    def result(self, solver: str, **details: Any) -> Result:
        self.proved &= self.archive.count <= self.archive.limit
        thin(self.archive)
        seconds = self.clock.seconds  # checking is no part of the search
        solutions = self._checked_solutions() if self.exact else self.solutions()
        if self._doubt:
            self.proved, self.bound, self.note = False, None, f"nothing is proved: {self._doubt}"
        status: Status = "feasible" if solutions else "unknown"
        if self.proved:
            status = "optimal" if solutions else "infeasible"
        notes = [*self.remarks, self.note or (self._nearest_miss() if status == "unknown" else None)]
        if self.archive.was_thinned:
            notes.append(f"the front was thinned to at most {self.archive.limit:,} solutions; front_size sets that")
        return Result(
            problem=self.instance.problem,
            instance=self.instance.name,
            solver=solver,
            status=status,
            objectives=list(self.objectives),
            solutions=solutions,
            evaluations=self.clock.meter.spent,
            seconds=round(seconds, 4),
            bound=_tidied(self.bound) if self.bound is not None and math.isfinite(self.bound) else None,
            note="; ".join(filter(None, notes)) or None,
            interrupted=self.clock.interrupted,
            best_known={name: value for name, value in best_known(self.instance).items() if name in self.objectives},
            versions=dict(library_versions()),
            action_values=self.action_values,
            **details,
        )


def _rows(instance: Instance, genes: np.ndarray) -> list[Row]:
    return get_problem(instance.problem).rows(instance, genes)


def tidy(names: Sequence[str], values: np.ndarray) -> dict[str, float]:
    """Named values, without the noise in their last digits."""
    return {name: _tidied(value) for name, value in zip(names, values.tolist(), strict=True)}


def _tidied(value: float) -> float:
    if value % 1 == 0 and abs(value) < 1e12:  # most are whole, and rounding would slow a short episode down
        return float(value)
    return float(f"{round(value, 9):.12g}")


def rounding(value: float) -> float:
    """A little more than `tidy` may move a value by. Proofs hold to this precision."""
    return 1.5e-9 + 1e-11 * abs(value)


def exceeds(value: float, limit: float) -> bool:
    """Whether the value is above the limit by more than rounding. Either may be infinite."""
    if math.isinf(value) or math.isinf(limit):
        return value > limit
    return bool(value - limit > rounding(limit))


def _non_dominated(solutions: list[Solution]) -> list[Solution]:
    """In rising order. Of equal ones, the first stays."""
    ranked = sorted(solutions, key=lambda solution: list(solution.objectives.values()))
    points = np.array([list(solution.objectives.values()) for solution in ranked])
    return [each for index, each in enumerate(ranked) if not (points[:index] <= points[index]).all(axis=1).any()]
