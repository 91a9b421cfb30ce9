"""A search that is stepped from outside: each step runs one operator on the archive for a slice of evaluations.

The Operators environments and the solvers that choose operators all drive this.
"""

import moocore
import numpy as np

from ..problems.jit import Flags, Ints, Records, kernel
from ..problems.simulation import Simulator, propose, settle
from .archive import measure, offer, thin
from .course import Course, new_course, review
from .rules import apply_rules
from .run import Run
from .search import MOSTLY_MAXIMUM, aim_at_random, best_member, load_member
from .walk import usable_shares, walk, walk_until

# These were set by hand. They are part of Operators-v0, so a change needs a new id.
_PATIENCE = 25  # steps without gain before a single-objective search is shaken
_SHAKE = 2  # moves
_LEAST_UNIT = 0.05  # of an objective's typical size
_REFERENCE = 0.5  # units beyond the worst of the starting schedules
_SMOOTHING = 0.25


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
        self.scale = np.maximum(np.ptp(points, axis=0), _LEAST_UNIT * run.archive.scales)
        self.reference = points.max(axis=0) + _REFERENCE * self.scale
        self._volume, self._first_violation = float(self.scale.prod()), run.archive.violation
        self.quality, self._admitted = self._measure_quality(), run.archive.admitted
        usable = usable_shares(run)[: len(run.problem.stepped_operators)] > 0
        self.course = new_course(run.search, usable, slice)
        run.search.goal.smoothing = _SMOOTHING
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
def _open_step(simulator: Simulator, course: Course, operator: int) -> int:
    """Pick the parent that suits the direction, and lower the meter's limit to the slice. Returns the limit it had."""
    search, walker = course.search, course.walker
    meter = search.meter
    limit = meter.limit
    meter.limit = meter.pause = min(limit, meter.spent + course.slice)
    shake = course.stall % _PATIENCE == _PATIENCE - 1
    if len(search.direction) > 1 or course.steps == 0 or shake:
        load_member(simulator, search, best_member(search, MOSTLY_MAXIMUM))
    if len(search.direction) == 1 and shake:
        for _ in range(_SHAKE):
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
def operate_all(simulators: Records[Simulator], courses: Records[Course], operators: Ints, active: Flags) -> None:
    for index in range(len(courses)):
        if active[index]:
            simulator, course = simulators[index], courses[index]
            limit = _open_step(simulator, course, operators[index])
            walk(simulator, course.search, course.walker)
            _close_step(course, limit)
