"""A scenario of the dynamic shop: its jobs, and every random draw already made."""

import dataclasses
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from ...tools.errors import InputError
from ...tools.files.fields import Node
from ...tools.files.spelling import neat
from ...tools.limits import MAX_OPERATIONS
from ..names import NamedInstance, listed, read_names
from ..options import read_options

MAX_MACHINES = 10_000
MAX_FACTOR = 1000.0
MAX_OPTIONS = 10 * MAX_OPERATIONS


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Scenario(NamedInstance):
    """Operations are numbered across all jobs, and options across all operations."""

    problem: ClassVar[str] = "dynamic"
    machines: int
    warm_up: int  # the jobs that the objectives skip
    measured: int  # the jobs that they then count
    release: np.ndarray  # [job] rising
    due: np.ndarray  # [job]
    weight: np.ndarray  # [job]
    first_operation: np.ndarray  # [job + 1]
    factor: np.ndarray  # [operation] its true time over its planned time
    first_option: np.ndarray  # [operation + 1]
    option_machine: np.ndarray  # [option]
    option_time: np.ndarray  # [option] planned
    breakdowns: np.ndarray  # [breakdown, (machine, start, end)] in rising order

    @property
    def jobs(self) -> int:
        return len(self.release)

    @property
    def operations(self) -> int:
        return len(self.factor)

    def options(self, operation: int) -> dict[int, float]:
        """The planned time on each of its machines."""
        part = slice(*self.first_option[operation : operation + 2])
        return dict(zip(self.option_machine[part].tolist(), self.option_time[part].tolist(), strict=True))

    def fields(self) -> dict[str, Any]:
        return {
            "machines": self.machines,
            **self.list_fields("machine"),
            "warm_up": self.warm_up,
            "measured": self.measured,
            "jobs": list(map(self._job, range(self.jobs))),
            "breakdowns": [
                {"machine": int(machine), "start": neat(start), "end": neat(end)}
                for machine, start, end in self.breakdowns.tolist()
            ],
        }

    def _job(self, job: int) -> dict[str, Any]:
        operations = [
            {"options": [[machine, neat(time)] for machine, time in self.options(operation).items()]}
            | ({"factor": neat(self.factor[operation])} if self.factor[operation] != 1 else {})
            for operation in range(*self.first_operation[job : job + 2])
        ]
        terms = {"release": neat(self.release[job]), "due": neat(self.due[job]), "weight": neat(self.weight[job])}
        return self.name_field("job", job) | terms | {"operations": operations}

    def summary(self) -> str:
        sizes = f"jobs {self.jobs}, measured {self.measured}, operations {self.operations}"
        return f"{sizes}, machines {self.machines}, breakdowns {len(self.breakdowns)}"


def parse(document: Node, name: str) -> Scenario:
    found = document.fields("machines", "jobs", breakdowns=[], warm_up=0, measured=None, machine_names=None)
    machines = found["machines"].whole(1, MAX_MACHINES)
    jobs: list[tuple[float, float, float, int]] = []
    operations: list[tuple[float, int]] = []
    options: list[tuple[int, float]] = []
    names = []
    for node in found["jobs"].items():
        job = node.fields("release", "due", "operations", weight=1, name=None)
        names.append(job["name"])
        last = jobs[-1][0] if jobs else 0
        if job["release"].real() < last:
            raise job["release"].error(f"the jobs must be in order of release, and the one before has {last:.10g}")
        for own, factor in read_operations(job["operations"], machines):
            options += own.items()
            operations.append((factor, len(options)))
        jobs.append((job["release"].real(), job["due"].real(), job["weight"].real(), len(operations)))
    require_size(len(operations), len(options))
    release, due, weight, job_stops = np.array(jobs, np.float64).T.copy()
    factor, operation_stops = np.array(operations, np.float64).T.copy()
    machine, time = np.array(options, np.float64).T.copy()
    return Scenario(
        name,
        machines,
        *_counted(found["warm_up"], found["measured"], len(jobs)),
        release=release,
        due=due,
        weight=weight,
        first_operation=np.append(0, job_stops).astype(np.int64),
        factor=factor,
        first_option=np.append(0, operation_stops).astype(np.int64),
        option_machine=machine.astype(np.int64),
        option_time=time,
        breakdowns=_breakdowns(found["breakdowns"], machines),
        names=read_names(job=names, machine=listed(found["machine_names"], machines, "machine")),
    )


def read_operations(node: Node, machines: int) -> list[tuple[dict[int, float], float]]:
    """Of one job. Each has its planned time on each of its machines, and its factor."""
    found = (each.fields("options", factor=1) for each in node.items())
    return [(read_options(each["options"], machines), _factor(each["factor"])) for each in found]


def _factor(node: Node) -> float:
    if node.real(-np.inf, MAX_FACTOR) <= 0:
        raise node.error(f"must be more than 0, found {node.value}")
    return float(node.value)


def _counted(warm_up: Node, measured: Node, jobs: int) -> tuple[int, int]:
    left = jobs - warm_up.whole()
    if left < 1:
        raise warm_up.error(f"a warm-up of {warm_up.whole()} leaves none of the {jobs} jobs to measure")
    if measured.value is not None and measured.whole(1) > left:
        raise measured.error(f"only {left} of the {jobs} jobs come after the warm-up, not {measured.whole()}")
    return warm_up.whole(), left if measured.value is None else measured.whole()


def _breakdowns(node: Node, machines: int) -> np.ndarray:
    stops = []
    for each in node.items(empty=True):
        found = each.fields("machine", "start", "end")
        machine, start, end = found["machine"].index(machines, "machine"), found["start"].real(), found["end"].real()
        if end <= start:
            raise each.error(f"must end after it starts, but runs from {start:.10g} to {end:.10g}")
        stops.append((machine, start, end, each.place))
    stops.sort()
    for (machine, _, end, first), (other, start, _, second) in pairwise(stops):
        if machine == other and start < end:
            raise InputError(f"{first} and {second} overlap on machine {machine}")
    return np.array([each[:3] for each in stops], np.float64).reshape(-1, 3)


def require_size(operations: float, options: float) -> None:
    for count, limit, what in ((operations, MAX_OPERATIONS, "operations"), (options, MAX_OPTIONS, "options")):
        if count > limit:
            raise InputError(f"{count:,.0f} {what} are over the limit of {limit:,}")
