"""The data of a general shop."""

import dataclasses
import math
from typing import Any, ClassVar

import numpy as np

from ...tools.files.spelling import neat
from ..instance import plain
from ..names import RoutedInstance

NO_WORKER = -1
ON_TIME = 1e-6  # a job may end so much after its due date, for the rounding of times that are not whole


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class GeneralInstance(RoutedInstance):
    """Operations are numbered across all jobs, and options across all operations."""

    problem: ClassVar[str] = "general"

    power: np.ndarray  # [machine]
    idle_power: np.ndarray  # [machine]
    setups: np.ndarray  # [machine, from family, to family] with no families if no machine has changeovers
    first_setups: np.ndarray  # [machine, family]
    period: np.ndarray  # [machine] of its shifts, or 0 if it has none
    first_shift: np.ndarray  # [machine + 1]
    shifts: np.ndarray  # [shift, (from, to)]
    first_break: np.ndarray  # [machine + 1]
    breaks: np.ndarray  # [break, (from, to)]
    workers: int
    transport: np.ndarray  # [from machine, to machine] empty if the shop has none
    resumable: bool

    release: np.ndarray  # [job]
    due: np.ndarray  # [job] inf for a job that has none
    weight: np.ndarray  # [job]
    first_operation: np.ndarray  # [job + 1]
    family: np.ndarray  # [operation]
    setup: np.ndarray  # [operation] whatever came before
    lag: np.ndarray  # [operation]
    first_predecessor: np.ndarray  # [operation + 1]
    predecessors: np.ndarray
    first_option: np.ndarray  # [operation + 1]
    option_machine: np.ndarray  # [option]
    option_time: np.ndarray  # [option]
    option_worker: np.ndarray  # [option] or NO_WORKER

    @property
    def jobs(self) -> int:
        return len(self.release)

    @property
    def operations(self) -> int:
        return len(self.family)

    @property
    def machines(self) -> int:
        return len(self.power)

    @property
    def families(self) -> int:
        """Those that the changeovers are given for."""
        return self.first_setups.shape[1]

    def options(self, operation: int) -> list[tuple[int, float, int]]:
        """(machine, time, worker) triples."""
        part = slice(*self.first_option[operation : operation + 2])
        columns = (self.option_machine, self.option_time, self.option_worker)
        return list(zip(*(column[part].tolist() for column in columns), strict=True))

    def after(self, operation: int) -> list[int]:
        """Its predecessors."""
        return self.predecessors[slice(*self.first_predecessor[operation : operation + 2])].tolist()

    def shifts_of(self, machine: int) -> np.ndarray:
        return self.shifts[slice(*self.first_shift[machine : machine + 2])]

    def breaks_of(self, machine: int) -> np.ndarray:
        return self.breaks[slice(*self.first_break[machine : machine + 2])]

    def parts(self) -> list[str]:
        """What it has beyond a plain flexible job shop."""
        chained = np.setdiff1d(np.arange(self.operations), self.first_operation)
        is_chains = np.array_equal(np.flatnonzero(np.diff(self.first_predecessor)), chained)
        present = {
            "setups": self.setups.any() or self.first_setups.any() or self.setup.any(),
            "assembly": not (is_chains and np.array_equal(self.predecessors, chained - 1)),
            "transport": self.transport.any(),
            "calendars": len(self.shifts) or len(self.breaks),
            "workers": (self.option_worker != NO_WORKER).any(),
            "due dates": np.isfinite(self.due).any(),
            "power": self.power.any() or self.idle_power.any(),
        }
        return [part for part, is_present in present.items() if is_present]

    def summary(self) -> str:
        size = f"jobs {self.jobs}, operations {self.operations}, machines {self.machines}"
        return f"{size}, with {', '.join(parts)}" if (parts := self.parts()) else size

    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"machines": list(map(self._machine, range(self.machines)))}
        if self.workers:
            fields["workers"] = self.workers
        if self.transport.size:
            fields["transport"] = plain(self.transport)
        if not self.resumable:
            fields["resumable"] = False
        return fields | self.list_fields("worker", "family") | {"jobs": list(map(self._job, range(self.jobs)))}

    def _machine(self, machine: int) -> dict[str, Any]:
        fields = self.name_field("machine", machine) | self._unless_zero(machine, "power", "idle_power")
        if self.families:
            fields |= {"setups": plain(self.setups[machine]), "first_setups": plain(self.first_setups[machine])}
        if self.period[machine]:
            fields["shifts"] = {"period": neat(self.period[machine]), "open": plain(self.shifts_of(machine))}
        if len(self.breaks_of(machine)):
            fields["breaks"] = plain(self.breaks_of(machine))
        return fields

    def _job(self, job: int) -> dict[str, Any]:
        fields = self.name_field("job", job) | self._unless_zero(job, "release")
        if math.isfinite(self.due[job]):
            fields["due"] = neat(self.due[job])
        if self.weight[job] != 1:
            fields["weight"] = neat(self.weight[job])
        first, stop = self.first_operation[job : job + 2].tolist()
        return fields | {"operations": [self._operation(operation, first, stop) for operation in range(first, stop)]}

    def _operation(self, operation: int, first: int, stop: int) -> dict[str, Any]:
        """`first` and `stop` span its job."""
        fields: dict[str, Any] = {**self.name_field("operation", operation)}
        fields["options"] = [
            [machine, neat(time)] if worker == NO_WORKER else [machine, neat(time), worker]
            for machine, time, worker in self.options(operation)
        ]
        if (after := self.after(operation)) != ([operation - 1] if operation > first else []):
            fields["after"] = [each - first if first <= each < stop else [*self.job_and_step(each)] for each in after]
        return fields | self._unless_zero(operation, "family", "setup", "lag")

    def _unless_zero(self, number: int, *names: str) -> dict[str, Any]:
        return {name: neat(value) for name in names if (value := float(getattr(self, name)[number]))}


def bounds(counts: Any) -> np.ndarray:
    """Where each owner's items start if they lie end to end, and then where the last ones stop."""
    return np.append(0, np.cumsum(counts)).astype(np.int64)
