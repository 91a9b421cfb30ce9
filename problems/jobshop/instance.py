"""The data of a distributed flexible job shop with due windows."""

import dataclasses
import math
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...tools.errors import InputError
from ...tools.files.fields import Node
from ...tools.files.spelling import neat
from ...tools.limits import MAX_FACTORIES, MAX_OPERATIONS
from ...tools.parameters import Factories
from ..names import UNNAMED, RoutedInstance, listed, read_names
from ..options import plain_options, read_options

MAX_OPTIONS = 10 * MAX_OPERATIONS  # also bounds operations x factories


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class JobShopInstance(RoutedInstance):
    """Operations are numbered across all jobs, and options across all operations."""

    problem: ClassVar[str] = "jobshop"

    factory_of_machine: np.ndarray  # [machine]
    first_operation: np.ndarray  # [job + 1]
    transfer: np.ndarray  # [operation] from its end until the job's next may start
    first_option: np.ndarray  # [operation + 1]
    option_machine: np.ndarray  # [option]
    option_time: np.ndarray  # [option]
    release: np.ndarray  # [job]
    due: np.ndarray  # [job, (opens, closes)] (0, inf) for a job without a window
    earliness_weight: np.ndarray  # [job]
    tardiness_weight: np.ndarray  # [job]

    @property
    def jobs(self) -> int:
        return len(self.release)

    @property
    def operations(self) -> int:
        return len(self.transfer)

    @property
    def machines(self) -> int:
        return len(self.factory_of_machine)

    @cached_property
    def factories(self) -> int:
        return int(self.factory_of_machine.max()) + 1

    def options(self, operation: int) -> list[tuple[int, float]]:
        """(machine, time) pairs."""
        part = slice(*self.first_option[operation : operation + 2])
        return list(zip(self.option_machine[part].tolist(), self.option_time[part].tolist(), strict=True))

    def fields(self) -> dict[str, Any]:
        return {
            "factory_of_machine": self.factory_of_machine.tolist(),
            **self.list_fields("machine"),
            "jobs": list(map(self._job, range(self.jobs))),
        }

    def _job(self, job: int) -> dict[str, Any]:
        fields: dict[str, Any] = {**self.name_field("job", job)}
        if self.release[job]:
            fields["release"] = neat(self.release[job])
        if math.isfinite(self.due[job, 1]):
            fields["due"] = [neat(time) for time in self.due[job]]
            fields["earliness_weight"] = neat(self.earliness_weight[job])
            fields["tardiness_weight"] = neat(self.tardiness_weight[job])
        fields["operations"] = [
            self.name_field("operation", operation)
            | {"options": [[machine, neat(time)] for machine, time in self.options(operation)]}
            | ({"transfer": neat(self.transfer[operation])} if self.transfer[operation] else {})
            for operation in range(*self.first_operation[job : job + 2])
        ]
        return fields

    def summary(self) -> str:
        return f"jobs {self.jobs}, operations {self.operations}, machines {self.machines}, factories {self.factories}"


def parse(document: Node, name: str) -> JobShopInstance:
    found = document.fields("factory_of_machine", "jobs", machine_names=None)
    factory_of = [machine.whole(0, MAX_FACTORIES - 1) for machine in found["factory_of_machine"].items()]
    if empty := set(range(max(factory_of))) - set(factory_of):
        raise found["factory_of_machine"].error(f"factory {min(empty)} has no machine")
    jobs, operations, names, step_names = [], [], [], []
    options: list[tuple[int, float]] = []
    for number, node in enumerate(found["jobs"].items()):
        job = node.fields("operations", release=0, due=None, earliness_weight=1, tardiness_weight=1, name=None)
        names.append(job["name"])
        fits = set(factory_of)
        for step, each in enumerate(job["operations"].items()):
            own, transfer, step_name = _operation(each, len(factory_of))
            step_names.append(step_name)
            fits &= {factory_of[machine] for machine in own}
            if not fits:
                raise node.error(f"job {number} fits no factory: none has machines for all its operations 0 to {step}")
            options += own.items()
            operations.append((transfer, len(options)))
        weights = job["earliness_weight"].real(), job["tardiness_weight"].real()
        jobs.append((len(operations), job["release"].real(), *_window(job["due"], number), *weights))
    require_size(len(operations), len(options), max(factory_of) + 1)
    by_job, by_operation, by_option = np.array(jobs), np.array(operations), np.array(options, np.float64)
    return JobShopInstance(
        name=name,
        factory_of_machine=np.array(factory_of),
        first_operation=np.append(0, by_job[:, 0]).astype(np.int64),
        transfer=by_operation[:, 0].copy(),
        first_option=np.append(0, by_operation[:, 1]).astype(np.int64),
        option_machine=by_option[:, 0].astype(np.int64),
        option_time=by_option[:, 1].copy(),
        release=by_job[:, 1].copy(),
        due=by_job[:, 2:4].copy(),
        earliness_weight=by_job[:, 4].copy(),
        tardiness_weight=by_job[:, 5].copy(),
        names=read_names(
            job=names, operation=step_names, machine=listed(found["machine_names"], len(factory_of), "machine")
        ),
    )


def _operation(node: Node, machines: int) -> tuple[dict[int, float], float, Node]:
    """Its options, its transfer time and its name. Most have only options, and there may be very many."""
    fields = node.value
    if type(fields) is dict and len(fields) == 1 and (options := plain_options(fields.get("options"), machines)):
        return options, 0.0, UNNAMED
    found = node.fields("options", transfer=0, name=None)
    return read_options(found["options"], machines), found["transfer"].real(), found["name"]


def _window(node: Node, job: int) -> tuple[float, float]:
    """A lone due date is a window that opens at 0."""
    if node.value is None:
        return 0.0, math.inf
    opens, closes = node.reals(2).tolist() if isinstance(node.value, list | tuple) else (0.0, node.real())
    if closes < opens:
        raise node.error(f"the window of job {job} closes at {closes:g}, before it opens at {opens:g}")
    return opens, closes


def require_size(operations: int, options: int, factories: int) -> None:
    if operations > MAX_OPERATIONS:
        raise InputError(f"{operations:,} operations are over the limit of {MAX_OPERATIONS:,}")
    if max(options, operations * factories) > MAX_OPTIONS:
        raise InputError(f"the options, or operations x factories, are over the limit of {MAX_OPTIONS:,}")


def adapt(instance: JobShopInstance, *, factories: Factories | None = None) -> JobShopInstance:
    """`factories` repeats a single shop that many times."""
    if factories is None or factories == instance.factories:
        return instance
    if instance.factories > 1:
        raise InputError(f"factories: only a single shop can be repeated, and {instance.name} has {instance.factories}")
    require_size(instance.operations, len(instance.option_time) * factories, factories)
    return dataclasses.replace(
        instance,
        factory_of_machine=np.arange(factories).repeat(instance.machines),
        first_option=instance.first_option * factories,
        option_machine=(instance.option_machine[:, None] + instance.machines * np.arange(factories)).ravel(),
        option_time=instance.option_time.repeat(factories),
        names={kind: names * (factories if kind == "machine" else 1) for kind, names in instance.names.items()},
    )
