"""The names that an instance may give its jobs and machines, and the dates of its times. Solvers know only numbers."""

import dataclasses
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from ..tools.errors import CheckError, InputError
from ..tools.files.dates import moments_in
from ..tools.files.fields import Node
from ..tools.sheets.grid import tidied
from ..tools.timescale import DATE_FIELDS, Timescale, spell
from .instance import Instance

Names = Mapping[str, tuple[str, ...]]  # for each kind of thing that has any
UNNAMED = Node(None)
_LONGEST = 1000  # characters


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class NamedInstance(Instance):
    names: Names = dataclasses.field(default_factory=dict, kw_only=True)
    timescale: Timescale | None = dataclasses.field(default=None, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | ({"timescale": self.timescale.fields()} if self.timescale else {})

    def things(self, row: Mapping[str, Any]) -> dict[str, tuple[str, int]]:
        """For each field of a schedule's row that could have a name: the kind of thing, and its number."""
        return {kind: (kind, row[kind]) for kind in self.names if kind in row}

    def label(self, kind: str, number: int) -> Any:
        """Its name, or else its number."""
        return self.names[kind][number] if kind in self.names else int(number)

    def title(self, kind: str, number: int, shown: int | None = None) -> str:
        """Its name, or else its kind and the number that is shown for it."""
        return self.names[kind][number] if kind in self.names else f"{kind} {number if shown is None else shown}"

    def name_field(self, kind: str, number: int) -> dict[str, str]:
        """For its JSON object."""
        return {"name": self.names[kind][number]} if kind in self.names else {}

    def list_fields(self, *kinds: str) -> dict[str, list[str]]:
        """The JSON fields such as `machine_names`."""
        return {f"{kind}_names": list(self.names[kind]) for kind in kinds if kind in self.names}

    def row_names(self, row: Mapping[str, Any]) -> dict[str, str | None]:
        return {
            f"{field}_name": None if number is None else self.names[kind][int(number)]
            for field, (kind, number) in self.things(row).items()
            if kind in self.names
        }

    def row_dates(self, row: Mapping[str, Any]) -> dict[str, str]:
        scale = self.timescale
        return {name: spell(scale.date_of(row[time])) for name, time in DATE_FIELDS.items() if scale and time in row}


class RoutedInstance(NamedInstance):
    """One whose rows number each job's operations from 0, while its arrays and names number them across the jobs."""

    first_operation: np.ndarray  # [job + 1]
    first_option: np.ndarray  # [operation + 1]

    @property
    def is_flexible(self) -> bool:
        """Whether some operation has a choice of options."""
        return bool(self.first_option[-1] > self.first_operation[-1])

    def job_and_step(self, operation: int) -> tuple[int, int]:
        job = int(self.first_operation.searchsorted(operation, "right")) - 1
        return job, operation - int(self.first_operation[job])

    def mention(self, operation: int) -> str:
        """The operation, for a message."""
        job, step = self.job_and_step(operation)
        own = self.label("operation", operation) if "operation" in self.names else step
        return f"job {self.label('job', job)}, operation {own}"

    def things(self, row: Mapping[str, Any]) -> dict[str, tuple[str, int]]:
        operation = int(self.first_operation[int(row["job"])] + row["operation"])
        return super().things(row) | {"operation": ("operation", operation)}


def timescale_of(instance: Instance) -> Timescale | None:
    return instance.timescale if isinstance(instance, NamedInstance) else None


def with_timescale(instance: Instance, timescale: Timescale | None) -> Instance:
    if timescale is None or timescale == timescale_of(instance):
        return instance
    if not isinstance(instance, NamedInstance):
        raise InputError(f"an instance of {instance.problem} cannot have an origin")
    return dataclasses.replace(instance, timescale=timescale)


def read_names(**kinds: Sequence[Node]) -> Names:
    """Where only some things of a kind have names, the others are named by their numbers."""
    return {
        kind: tuple(str(number) if node.value is None else _name(node) for number, node in enumerate(nodes))
        for kind, nodes in kinds.items()
        if any(node.value is not None for node in nodes)
    }


def listed(node: Node, count: int, per: str) -> list[Node]:
    """The items of a field such as `machine_names`, which may be absent."""
    return [] if node.value is None else node.items(count, per)


def _name(node: Node) -> str:
    if not is_name(node.text()):
        raise node.expected(f"a name of 1 to {_LONGEST:,} characters")
    return node.value


def is_name(value: Any) -> bool:
    if not isinstance(value, str) or not value.strip() or len(value) > _LONGEST:
        return False
    return value.isascii() or not any("\ud800" <= letter <= "\udfff" for letter in value)


def with_row_names(instance: Instance, schedule: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """And with dates, if the instance has an origin."""
    if not isinstance(instance, NamedInstance) or not (instance.names or instance.timescale):
        return schedule
    return [row | instance.row_names(row) | instance.row_dates(row) for row in schedule]


def without_row_names(instance: Instance, schedule: Sequence[Any]) -> Sequence[Any]:
    """And without dates. Those are passed over if the instance has no origin, since it is no part of the problem."""
    if not isinstance(instance, NamedInstance):
        return schedule
    rows = [row for row in schedule if isinstance(row, Mapping)]
    fields = {field for row in rows for field in row}
    shown = {field for field in fields if field in DATE_FIELDS or (instance.names and _holds_a_name(field))}
    if not shown:
        return schedule
    return [
        {field: value for field, value in row.items() if field not in shown} if isinstance(row, Mapping) else row
        for row in schedule
    ]


def require_row_names(instance: Instance, schedule: Sequence[Mapping[str, Any]]) -> None:
    """Of rows whose numbers have been checked. They may leave the names and the dates out, but may not give others."""
    if isinstance(instance, NamedInstance) and (instance.names or instance.timescale):
        for place, row in enumerate(schedule):
            own = instance.row_names(row) | instance.row_dates(row)
            for field in row:
                is_wrong_date = field in DATE_FIELDS and field in own and not _is_about(row[field], own[field])
                if is_wrong_date or (_holds_a_name(field) and not _reads_as(row[field], own.get(field))):
                    cause = "is unknown"
                    if field in own:
                        cause = f"is {row[field]!r}, but the row's numbers give {own[field]!r}"
                    raise CheckError(f"row {place}: the field {field!r} {cause}")


def _holds_a_name(field: Any) -> bool:
    return isinstance(field, str) and field.endswith("_name")


def _is_about(given: Any, date: str | None) -> bool:
    """A spreadsheet may spell a date in its own way, and drop the seconds."""
    if given == date:
        return True
    return any(abs(each - moments_in(date)["dmy"]) < timedelta(minutes=1) for each in moments_in(given).values())


def _reads_as(given: Any, name: str | None) -> bool:
    """A schedule that has been through a sheet has lost the stray spaces of its names."""
    return given == name or (name is not None and (given or "") == tidied(name))
