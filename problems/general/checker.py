"""The independent witness for a general shop's schedules: it reads rows, and shares nothing with the simulator."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ...tools.errors import CheckError
from ..checking import TIME_ROUNDING, Task, before, differ, index, job_tasks, number, require_no_overlap
from ..result import Row
from .instance import NO_WORKER, ON_TIME, GeneralInstance

_FIELDS = ("job", "operation", "machine", "start", "end")
_OPTIONAL = ("worker", "setup")


class _Work(NamedTuple):
    """A row, with the option that it uses."""

    task: Task
    operation: int
    machine: int
    worker: int
    time: float


class _Opening:
    """When one machine is open."""

    def __init__(self, instance: GeneralInstance, machine: int) -> None:
        self._period = float(instance.period[machine])
        self._shifts = _union(instance.shifts_of(machine).tolist())
        self._breaks = _union(instance.breaks_of(machine).tolist())

    def between(self, start: float, end: float) -> float:
        """For how long it is open."""
        total = self._in_shifts(start, end)
        for place in range(bisect_right(self._breaks, start, key=lambda pause: pause[1]), len(self._breaks)):
            first, last = self._breaks[place]
            if first >= end:
                break
            total -= self._in_shifts(max(start, first), min(end, last))
        return total

    def _in_shifts(self, start: float, end: float) -> float:
        if not self._period:
            return end - start
        (laps, start), (more_laps, end) = divmod(start, self._period), divmod(end, self._period)
        return sum(
            (more_laps - laps) * (last - first) + min(max(end, first), last) - min(max(start, first), last)
            for first, last in self._shifts
        )

    def is_open(self, time: float, side: int) -> bool:
        """Just after the time if `side` is 1, and just before it if it is -1."""
        near = time + side * (TIME_ROUNDING + 1e-14 * abs(time))
        return self.between(min(time, near), max(time, near)) > 1e-9 + 1e-15 * abs(time)


def _union(stretches: Iterable[list[float]]) -> list[list[float]]:
    """With each part of the time in one stretch only."""
    parts, covered = [], 0.0
    for first, last in sorted(stretches):
        if last > covered:
            parts.append([max(first, covered), covered := last])
    return parts


def check(instance: GeneralInstance, schedule: Sequence[Row]) -> dict[str, float]:
    jobs = job_tasks(list(map(_essentials, schedule)), _FIELDS, instance.first_operation.tolist())
    tasks = [task._replace(row=schedule[task.place]) for job in jobs for task in job]
    works = [_work(instance, operation, task) for operation, task in enumerate(tasks)]
    queues: dict[int, list[_Work]] = defaultdict(list)
    duties: dict[int, list[Task]] = defaultdict(list)
    for work in works:
        _require_parts(instance, work, works)
        queues[work.machine].append(work)
        if work.worker != NO_WORKER:
            duties[work.worker].append(work.task)
    for worker, own in duties.items():
        require_no_overlap(f"worker {worker}", [(task.start, task.end, task.name) for task in own])
    ends = [max(task.end for task in job) for job in jobs]
    setup_time = energy = 0.0
    for machine in range(instance.machines):
        opening, busy = _Opening(instance, machine), sum(work.time for work in queues[machine])
        setup_time += _check_machine(instance, machine, opening, queues[machine])
        energy += instance.power[machine] * busy + instance.idle_power[machine] * (opening.between(0, max(ends)) - busy)
    lateness = [end - due for end, due in zip(ends, instance.due.tolist(), strict=True)]
    return {
        "makespan": max(ends),
        "tardiness": sum(each * max(late, 0.0) for each, late in zip(instance.weight.tolist(), lateness, strict=True)),
        "tardy_jobs": float(sum(late > ON_TIME for late in lateness)),
        "flow_time": sum(end - release for end, release in zip(ends, instance.release.tolist(), strict=True)),
        "setup_time": setup_time,
        "energy": float(energy),
    }


def _essentials(row: Any) -> Any:
    return {name: value for name, value in row.items() if name not in _OPTIONAL} if isinstance(row, Mapping) else row


def _work(instance: GeneralInstance, operation: int, task: Task) -> _Work:
    machine, worker = index(task.row, task.place, "machine", instance.machines), NO_WORKER
    times = {each: time for eligible, time, each in instance.options(operation) if eligible == machine}
    if not times:
        raise CheckError(f"row {task.place}: {task.name} is not eligible for machine {machine}")
    if task.row.get("worker") is not None:
        if not instance.workers:
            raise CheckError(f"row {task.place}: has a worker, but the shop has none")
        worker = index(task.row, task.place, "worker", instance.workers)
    if worker not in times:
        crew = "without a worker" if worker == NO_WORKER else f"with worker {worker}"
        raise CheckError(f"row {task.place}: {task.name} cannot run on machine {machine} {crew}")
    return _Work(task, operation, machine, worker, times[worker])


def _require_parts(instance: GeneralInstance, work: _Work, works: list[_Work]) -> None:
    task = work.task
    limits = [(float(instance.release[int(task.row["job"])]), "its job's release")]
    for earlier in (works[each] for each in instance.after(work.operation)):
        lag = float(instance.lag[earlier.operation])
        travel = float(instance.transport[earlier.machine, work.machine]) if instance.transport.size else 0.0
        waits = [name for name, time in ((" and its lag", lag), (" and the transport", travel)) if time]
        limits.append((earlier.task.end + lag + travel, f"the end of {earlier.task.name}{''.join(waits)}"))
    for ready, reason in limits:
        if before(task.start, ready):
            raise CheckError(f"row {task.place}: {task.name} starts at {task.start:g}, before {reason} at {ready:g}")


def _check_machine(instance: GeneralInstance, machine: int, opening: _Opening, queue: list[_Work]) -> float:
    """Returns the sum of its setups."""
    require_no_overlap(f"machine {machine}", [(work.task.start, work.task.end, work.task.name) for work in queue])
    total, free, changeovers = 0.0, 0.0, instance.first_setups[machine]
    for work in sorted(queue, key=lambda work: work.task.start + work.task.end):
        task, family, setup = work.task, instance.family[work.operation], float(instance.setup[work.operation])
        if instance.families:
            setup, changeovers = setup + float(changeovers[family]), instance.setups[machine, family]
        _require_open(instance, opening, work)
        if before(task.start + (room := opening.between(free, task.start)), task.start + setup):
            raise CheckError(
                f"row {task.place}: {task.name} needs a setup of {setup:.9g}, but machine {machine} is open for only "
                f"{room:.9g} between {free:g} and its start"
            )
        if task.row.get("setup") is not None and differ(number(task.row, task.place, "setup"), setup):
            raise CheckError(f"row {task.place}: {task.name} has a setup of {setup:.9g}, not {task.row['setup']:.9g}")
        total, free = total + setup, task.end
    return total


def _require_open(instance: GeneralInstance, opening: _Opening, work: _Work) -> None:
    task, place = work.task, f"row {work.task.place}: {work.task.name}"
    if not opening.is_open(task.start, 1):
        raise CheckError(f"{place} starts at {task.start:g}, when machine {work.machine} is closed")
    running = opening.between(task.start, task.end)
    if not differ(task.start + running, task.end):
        task.require_duration(work.time)
    elif not instance.resumable:
        raise CheckError(f"{place} runs while machine {work.machine} is closed, and may not pause")
    elif differ(task.start + running, task.start + work.time):
        raise CheckError(f"{place} runs for {running:.9g} while machine {work.machine} is open, not {work.time:.9g}")
    elif not opening.is_open(task.end, -1):
        raise CheckError(f"{place} ends at {task.end:g}, but is done when machine {work.machine} closes before that")
