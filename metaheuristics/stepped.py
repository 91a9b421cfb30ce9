"""A search that is stepped from outside: each step runs one operator on the archive for a slice of evaluations.

The Operators environments and the solvers that choose operators all drive this.
"""

import math
from typing import Any

import moocore
import numpy as np

from ..problems.contract import Problem
from ..problems.dispatching import squash
from ..problems.jit import Flags, Floats2, Floats3, Ints, Reals2, Record, Records, kernel
from ..problems.simulation import propose, settle
from .archive import measure, offer, thin
from .rules import apply_rules
from .run import Run
from .search import Search, aim_at_random, best_member, load_member
from .walk import Walker, new_walker, usable_shares, walk, walk_until

FEATURES = (
    "real",
    "recent_gain",
    "last_gain",
    "success_rate",
    "since_use",
    "use_share",
    "untried",
    "progress",
    "stall",
    "gain_trend",
    "front_size",
    "effort",
    "move_cost",
    "size",
    "slice",
)
_GAIN, _LAST_GAIN, _SUCCESS, _LAST_USE, _USES, _MOVE_COST = range(6)  # the columns of `Course.history`
_MEMORY = 0.7  # what is left of an operator's record after each new use
_PATIENCE = 25  # steps without gain before a single-objective search is shaken


def feature_names(problem: Problem) -> tuple[str, ...]:
    chosen = (f"{part}_{name}" for part in ("chosen", "aim") for name in problem.objectives)
    return (*FEATURES, *chosen, *(f"is_{operator.name}" for operator in problem.stepped_operators))


class Course(Record):
    """How the search has gone so far."""

    search: Search
    walker: Walker
    usable: Flags  # [operator]
    history: Reals2  # [operator, column]
    slice: int
    steps: int = 0
    stall: int = 0  # steps since the last gain
    operator: int = 0  # the last one run
    gain: float = 0.0  # of the last step
    total_gain: float = 0.0
    recent_gain: float = 0.0  # a moving mean over all operators
    progress: float = 0.0


class SteppedSearch:
    """Starts from the shortlist rule's schedules, which also fix the scale that gains are measured on.

    On that scale each objective's range in those schedules is 1, or a twentieth of its typical size if that
    is more, and the reference point lies half a unit beyond the worst of them.
    """

    def __init__(self, run: Run, slice: int) -> None:
        self.run = run
        objectives = len(run.chosen)
        for _ in apply_rules(run, [0], objectives + 1):
            pass
        measure(run.archive)
        points = run.archive.points[: run.archive.count]
        self.scale = np.maximum(np.ptp(points, axis=0), 0.05 * run.archive.scales)
        self.reference = points.max(axis=0) + 0.5 * self.scale
        self._volume, self._first_violation = float(self.scale.prod()), run.archive.violation
        self.quality, self._admitted = self._measure_quality(), run.archive.admitted
        usable = usable_shares(run)[: len(run.problem.stepped_operators)] > 0
        self.course = Course(
            search=run.search,
            walker=new_walker(np.zeros(len(usable))),
            usable=usable,
            history=np.zeros((len(usable), 6)),
            slice=slice,
        )
        run.search.goal.smoothing = 0.25
        aim_at_random(run.search)

    def _measure_quality(self) -> float:
        archive = self.run.archive
        if archive.violation > 0:
            return -archive.violation / self._first_violation
        if len(self.scale) == 1:
            return float(self.reference[0] - archive.points[0, 0]) / self._volume
        return moocore.hypervolume(archive.front, ref=self.reference) / self._volume

    def take_stock(self) -> float:
        """After an operator has run: the gain in quality, which `review` then needs."""
        gain = 0.0
        if self.run.archive.admitted != self._admitted:
            before, self._admitted = self.quality, self.run.archive.admitted
            self.quality = self._measure_quality()
            gain = self.quality - before
        self.course.gain, self.course.progress = gain, self.run.clock.progress
        return gain

    def step(self, operator: int, table: np.ndarray) -> float:
        """Run a usable operator, write the new observation to `table`, and return the gain."""
        run, course = self.run, self.course
        limit = _open_step(run.simulator, course, operator)
        walk_until(run, course.walker)
        _close_step(course, limit)
        gain = self.take_stock()
        review(self.course, table)
        return gain


@kernel
def _open_step(simulator: Any, course: Course, operator: int) -> int:
    """Pick the parent that suits the direction, and lower the meter's limit to the slice. Returns the limit it had."""
    search, walker = course.search, course.walker
    meter = search.meter
    limit = meter.limit
    meter.limit = meter.pause = min(limit, meter.spent + course.slice)
    shake = course.stall % _PATIENCE == _PATIENCE - 1
    if len(search.direction) > 1 or course.steps == 0 or shake:
        load_member(simulator, search, best_member(search, 0.9))
    if len(search.direction) == 1 and shake:
        for _ in range(2):
            if meter.spent < meter.limit:
                meter.spent += propose(simulator, operator, search.goal, 1, search.rng)
                offer(search.archive, simulator)
                settle(simulator, simulator.violation <= simulator.kept_violation)
    walker.shares[course.operator], walker.shares[operator] = 0.0, 1.0
    walker.moves = walker.successes = 0
    course.operator = operator
    return limit


@kernel
def _close_step(course: Course, limit: int) -> None:
    """The next direction is drawn now, so that the observation can show it."""
    thin(course.search.archive)
    aim_at_random(course.search)
    course.search.meter.limit = limit


@kernel
def operate_all(simulators: Records[Any], courses: Records[Course], operators: Ints, active: Flags) -> None:
    for index in range(len(courses)):
        if active[index]:
            simulator, course = simulators[index], courses[index]
            limit = _open_step(simulator, course, operators[index])
            walk(simulator, course.search, course.walker)
            _close_step(course, limit)


@kernel
def review(course: Course, table: Floats2) -> None:
    """Enter the last step in the history, and write the observation."""
    past = course.history[course.operator]
    gain = max(course.gain, 0.0)
    kept = _MEMORY if past[_USES] else 0.0
    past[_GAIN] = kept * past[_GAIN] + (1 - kept) * gain
    past[_SUCCESS] = kept * past[_SUCCESS] + (1 - kept) * course.walker.successes / max(course.walker.moves, 1)
    past[_MOVE_COST] = 1 - course.walker.moves / course.slice
    course.steps += 1
    past[_LAST_GAIN], past[_LAST_USE] = gain, course.steps
    past[_USES] += 1
    course.stall = 0 if gain > 0 else course.stall + 1
    course.total_gain += gain
    course.recent_gain += (gain - course.recent_gain) * max(0.1, 1 / course.steps)
    observe(course, table)


@kernel
def review_all(courses: Records[Course], tables: Floats3, active: Flags) -> None:
    for index in range(len(courses)):
        if active[index]:
            review(courses[index], tables[index])


@kernel
def observe(course: Course, table: Floats2) -> None:
    """Gains are shown against the recent mean of all operators, so their scale does not matter."""
    archive, history = course.search.archive, course.history
    operators, objectives = len(history), len(course.search.goal.weights)
    unit = course.recent_gain + 1e-15
    trend = squash(course.recent_gain * course.steps / (course.total_gain + 1e-15))
    # Evaluations so far for each gene, on a log scale: how far the search has come, whatever the budget.
    effort = squash(math.log((course.search.meter.spent + 1) / archive.genes.shape[1]) / 4)
    size = squash(math.log(archive.genes.shape[1] / 200) / 2)
    slice = squash(math.log(course.slice / 100) / 2)
    for operator in range(operators):
        if not course.usable[operator]:
            continue
        row, past = table[operator], history[operator]
        row[0] = 1.0
        row[1] = squash(past[_GAIN] / unit)
        row[2] = squash(past[_LAST_GAIN] / unit)
        row[3] = past[_SUCCESS]
        row[4] = squash((course.steps - past[_LAST_USE]) / operators)
        row[5] = past[_USES] / max(course.steps, 1)
        row[6] = past[_USES] == 0
        row[7] = course.progress
        row[8] = squash(course.stall / 4)
        row[9] = trend
        row[10] = archive.count / archive.limit
        row[11] = effort
        row[12], row[13], row[14] = past[_MOVE_COST], size, slice
        for place, objective in enumerate(archive.chosen):
            row[len(FEATURES) + objective] = 1.0
            row[len(FEATURES) + objectives + objective] = course.search.direction[place]
        row[len(FEATURES) + 2 * objectives + operator] = 1.0
