"""A real shop, whose events the caller reports, with a solver that advises it."""

import sys
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ..problems.dynamic import PROBLEM
from ..problems.dynamic.events import break_down, end_operation, repair
from ..problems.dynamic.floor import NOBODY, Floor, is_present
from ..problems.dynamic.instance import MAX_MACHINES, read_operations
from ..problems.dynamic.reported import ReportedFloor, start_option
from ..problems.dynamic.tables import option_on
from ..solvers.dynamic.looking_ahead import any_adviser
from ..tools.errors import InputError
from ..tools.files.fields import Node
from ..tools.limits import MAX_NUMBER
from ..tools.parameters import check_seed
from .solvers import SolverLike, find_solver

_ANY_TIME = -sys.float_info.max, sys.float_info.max


class LiveShop:
    """A dynamic shop that runs outside the library. You report what happens in it, and ask what to start.

    Every call takes the time first, on any clock that does not run backwards. Report all that happens at one instant
    before you ask. A call that raises an error changes nothing. The shop can be pickled if its solver can.

    Args:
        machines: The number of machines, which are numbered from 0.
        solver: What gives the advice: a rule, an agent, a policy or "lookahead", in any form that `solve` takes.
        objectives: The objectives to minimise, as a list or as names with commas between them. By default they are the
            mean flow time and the mean tardiness.
        seed: The seed of the futures that "lookahead" draws.
        opened: The time at which the shop opened, empty. How busy it has been is measured from then.
        **parameters: The solver's own parameters.

    Raises:
        InputError: If an argument cannot be used, or the solver needs a whole scenario.
    """

    def __init__(
        self,
        machines: int,
        solver: SolverLike = "policy",
        objectives: str | Sequence[str] | None = None,
        *,
        seed: int = 0,
        opened: float = 0.0,
        **parameters: Any,
    ) -> None:
        self._machines = Node(machines, "machines").whole(1, MAX_MACHINES)
        self._opened = self._latest = Node(opened, "opened").real(*_ANY_TIME)
        chosen = find_solver(solver, "dynamic", parameters).chosen
        positions, generator = PROBLEM.positions(PROBLEM.choose(objectives)), np.random.default_rng(check_seed(seed))
        self._adviser = any_adviser(chosen, self._machines, positions, generator)
        self._shop = ReportedFloor(self._machines, self._adviser.remembered)

    def __repr__(self) -> str:
        return f"<live shop at time {self._latest:.10g}: machines {self._machines}, jobs {len(self._shop.numbers)}>"

    def advise(self, now: float) -> list[dict[str, Any]]:
        """Tell what to start. Asking changes nothing, so report each start that really happens.

        Args:
            now: The time.

        Returns:
            A dictionary for each idle machine that has work, with the `job`'s id, the number of its `operation`, and
            the `machine`.

        Raises:
            InputError: If the time is before the last event.
        """
        starts = self._shop.starts(self._time(now), self._adviser.decide)
        names = self._shop.names
        return [{"job": names[job], "operation": self._step_of(job), "machine": machine} for job, machine in starts]

    def arrive(self, now: float, job_id: Hashable, job: Mapping[str, Any]) -> None:
        """Report that a job has arrived.

        Args:
            now: The time.
            job_id: Your name for it, such as a string or a number. No other job in the shop may have it.
            job: The job as a scenario's file has it, with `due`, `operations` and perhaps a `weight`. Its `name` and
                its operations' factors are not read, and a `release` must be the same as `now`.

        Raises:
            InputError: If the time is before the last event, the id is in use, or the job is not valid.
        """
        time, found = self._time(now), Node(job, "job").fields("due", "operations", weight=1, release=now, name=None)
        if _checked_id(job_id) in self._shop.numbers:
            raise InputError(f"job_id: the job {job_id!r} is in the shop already")
        if found["release"].real(*_ANY_TIME) != now:
            raise found["release"].error(f"must be the time of its arrival, which is {now:.10g}")
        due, weight = self._since_opening(found["due"]), found["weight"].real()
        operations = [options for options, _ in read_operations(found["operations"], self._machines)]
        self._go_to(now, time)
        self._shop.arrive(job_id, due, weight, operations)

    def start(self, now: float, job_id: Hashable, machine: int) -> None:
        """Report that a job's next operation has started, whether or not that was advised.

        Args:
            now: The time.
            job_id: The job.
            machine: Where it has started.

        Raises:
            InputError: If the time is before the last event, the job is not waiting in the shop, or the machine is
                busy, down, or not one of the operation's.
        """
        time, machine, floor = self._time(now), self._machine(machine), self._floor
        job = self._shop.numbers.get(_checked_id(job_id))
        if job is None:
            raise InputError(f"job_id: the job {job_id!r} is not in the shop; it has not arrived, or has left")
        if job in floor.running:
            raise InputError(f"the job {job_id!r} is still running on machine {floor.running.tolist().index(job)}")
        if floor.running[machine] != NOBODY:
            raise InputError(f"machine {machine} is busy with the job {self._shop.names[floor.running[machine]]!r}")
        if floor.is_down[machine]:
            raise InputError(f"machine {machine} is down, so nothing can start on it")
        option = option_on(floor.tables, floor.operation[job], machine)
        if option < 0:
            raise InputError(f"operation {self._step_of(job)} of the job {job_id!r} cannot run on machine {machine}")
        self._go_to(now, time, must_route=True)
        start_option(floor, job, option)

    def finish(self, now: float, machine: int) -> None:
        """Report that a machine has finished its operation. A job leaves the shop when its last one is finished.

        Args:
            now: The time.
            machine: The machine.

        Raises:
            InputError: If the time is before the last event, or the machine is idle or down.
        """
        time, machine, floor = self._time(now), self._machine(machine), self._floor
        job = floor.running.item(machine)
        if job == NOBODY:
            raise InputError(f"machine {machine} has no operation to finish")
        if floor.is_down[machine] and floor.down_since[machine] < time:
            raise InputError(f"machine {machine} is down, so it cannot finish; report that it is up first")
        self._go_to(now, time)
        end_operation(floor, machine)
        if not is_present(floor, job):
            self._shop.forget(job)

    def down(self, now: float, machine: int) -> None:
        """Report that a machine has broken down. Its operation, if it has one, goes on there after the repair.

        Args:
            now: The time.
            machine: The machine.

        Raises:
            InputError: If the time is before the last event, or the machine is down already.
        """
        time, machine = self._time(now), self._machine(machine)
        if self._floor.is_down[machine]:
            raise InputError(f"machine {machine} is down already")
        self._go_to(now, time)
        break_down(self._floor, machine)

    def up(self, now: float, machine: int) -> None:
        """Report that a machine has been repaired.

        Args:
            now: The time.
            machine: The machine.

        Raises:
            InputError: If the time is before the last event, or the machine is not down.
        """
        time, machine = self._time(now), self._machine(machine)
        if not self._floor.is_down[machine]:
            raise InputError(f"machine {machine} is not down")
        self._go_to(now, time)
        repair(self._floor, machine)

    @property
    def _floor(self) -> Floor:
        return self._shop.floor

    def _step_of(self, job: int) -> int:
        return self._floor.operation.item(job) - self._floor.tables.first_operation.item(job)

    def _machine(self, machine: Any) -> int:
        return Node(machine, "machine").index(self._machines, "machine")

    def _time(self, now: Any) -> float:
        """On the floor's clock."""
        node = Node(now, "now")
        if node.real(*_ANY_TIME) < self._latest:
            raise node.error(f"time cannot run backwards, from {self._latest:.15g} to {node.value:.15g}")
        return self._since_opening(node)

    def _since_opening(self, node: Node) -> float:
        time = node.real(*_ANY_TIME) - self._opened
        if abs(time) > MAX_NUMBER:
            raise node.error(f"is over {MAX_NUMBER:,} from the shop's opening; give `opened`, or use a longer unit")
        return time

    def _go_to(self, now: float, time: float, must_route: bool = False) -> None:
        self._shop.go_to(time, self._adviser.decide, must_route)
        self._latest = float(now)


def _checked_id(job_id: Any) -> Hashable:
    try:
        hash(job_id)
    except TypeError:
        raise Node(job_id, "job_id").expected("a name, such as a string or a number") from None
    return job_id
