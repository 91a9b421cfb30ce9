"""A search that is stepped from outside: each step runs one operator on the archive for a slice of evaluations.

The Operators environments and the solvers that choose operators all drive this.
"""

import numpy as np

from ..problems.contract import Problem
from ..problems.jit import Flags, Ints, Records, kernel
from ..problems.jit.arrays import copy_into
from ..problems.simulation import Simulator, evaluate, propose, settle
from .archive import offer, thin
from .course import Course, new_course, review
from .rules import apply_rules
from .run import Run
from .search import MOSTLY_MAXIMUM, aim_at_random, best_member
from .toolbox import Operators, Toolbox, toolbox
from .walk import OWN, walk, walk_until
from .yardsticks import Gauge

# These were set by hand. They are part of Operators-v0, so a change needs a new id.
_PATIENCE = 25  # steps without gain before a single-objective search is shaken
_SHAKE = 2  # moves
_SMOOTHING = 0.25


def stepped_toolbox(problem: Problem, operators: Operators = None) -> Toolbox:
    return toolbox(problem, operators, problem.stepped_operators)


class SteppedSearch:
    """Starts from the shortlist rule's schedules, which also fix the scale that gains are measured on."""

    def __init__(self, run: Run, tools: Toolbox, slice: int) -> None:
        self.run, self._own = run, tools.own
        self.course = new_course(run.search, tools.walker(run), tools.flag_of, slice)
        run.start_genes()
        for _ in apply_rules(run, [0], len(run.chosen) + 1):
            pass
        self.gauge = Gauge(run.archive)
        run.search.goal.smoothing = _SMOOTHING
        aim_at_random(run.search)

    def take_stock(self) -> float:
        """After an operator has run: the gain in quality, which `review` then needs."""
        self.course.gain, self.course.progress = (gain := self.gauge.gain()), self.run.clock.progress
        return gain

    def operate(self, operator: int) -> None:
        """Run a usable operator."""
        limit = _open_step(self.run.simulator, self.course, operator)
        try:
            walk_until(self.run, self.course.walker, 1.0, self._own)
        finally:
            _close_step(self.course, limit)

    def step(self, operator: int, table: np.ndarray) -> float:
        """Run a usable operator, write the new observation to `table`, and return the gain."""
        self.operate(operator)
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
        copy_into(simulator.genes, search.archive.genes[search.archive.slots[best_member(search, MOSTLY_MAXIMUM)]])
        evaluate(simulator)
    moves = _SHAKE if len(search.direction) == 1 and shake else 0
    walker.shake = moves if walker.numbers[operator] == OWN else 0
    if walker.numbers[operator] != OWN:
        for _ in range(moves):
            if meter.spent < meter.limit:
                meter.spent += propose(simulator, walker.numbers[operator], search.goal, 1, search.rng)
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
    """`operate` for many searches, none of which has an operator that is written in Python."""
    for index in range(len(courses)):
        if active[index]:
            simulator, course = simulators[index], courses[index]
            limit = _open_step(simulator, course, operators[index])
            walk(simulator, course.search, course.walker)
            _close_step(course, limit)
