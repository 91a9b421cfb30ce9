"""The JSON in which other tools save job shops, each read into our own fields."""

from typing import Any

from ...tools.errors import InputError
from ...tools.files.fields import Node
from ..contract import Dialect
from .formats import MAX_MACHINES

_DATES = {"release_dates_matrix": ("release", 0), "due_dates_matrix": ("due", -1)}  # our field, and whose date it is


def read_jobshoplib(document: Node) -> dict[str, Any]:
    """A matrix of durations and one of machines, where an operation may have a list of machines."""
    found = document.members()
    _refuse_extras(found, "name", "metadata", "duration_matrix", "machines_matrix", *_DATES)
    durations, jobs = found["duration_matrix"].items(), []
    for times, route in zip(durations, found["machines_matrix"].items(len(durations), "job"), strict=True):
        steps = zip(times.items(), route.items(len(times.items()), "duration"), strict=True)
        jobs.append([[(machine, time) for machine in _listed(machines)] for time, machines in steps])
    used = (machine.whole(0, MAX_MACHINES - 1) for job in jobs for options in job for machine, _ in options)
    shop = _shop(max(used) + 1, jobs)
    for name, (field, step) in _DATES.items():
        if name in found and _is_filled(found[name]):
            for job, times in zip(shop["jobs"], found[name].items(len(jobs), "job"), strict=True):
                job |= _date_of_job(times.items(len(job["operations"]), "duration"), field, step)
    return shop


def _date_of_job(times: list[Node], field: str, step: int) -> dict[str, float]:
    """JobShopLib has one for each operation. The others may only repeat that of this step."""
    for time in times:
        if time.value not in (None, 0, times[step].value):
            which = "first" if step == 0 else "last"
            raise time.error(f"a job has one {field} time here, which is that of its {which} operation")
    return {} if times[step].value is None else {field: times[step].real()}


def _listed(node: Node) -> list[Node]:
    return node.items() if isinstance(node.value, list) else [node]


def read_schedulinglab(document: Node) -> dict[str, Any]:
    """`machines`, and for each job and operation a list of objects with `machine` and `processing`."""
    found = document.members()
    _refuse_extras(found, "name", "machines", "jobs")
    jobs = [[list(map(_option, step.items())) for step in job.items()] for job in found["jobs"].items()]
    return _shop(found["machines"].whole(1, MAX_MACHINES), jobs)


def _option(node: Node) -> tuple[Node, Node]:
    found = node.fields("machine", "processing")
    return found["machine"], found["processing"]


def _shop(machines: int, jobs: list[list[list[tuple[Node, Node]]]]) -> dict[str, Any]:
    def operation(options: list[tuple[Node, Node]]) -> dict[str, Any]:
        return {"options": [[machine.index(machines, "machine"), time.real()] for machine, time in options]}

    return {"factory_of_machine": [0] * machines, "jobs": [{"operations": list(map(operation, job))} for job in jobs]}


def _is_filled(node: Node) -> bool:
    return bool(repr(node.value).replace("None", "").strip("[]{}0., "))


def _refuse_extras(found: dict[str, Node], *known: str) -> None:
    """Any other field must be empty, or hold only zeros and nulls."""
    for name, node in found.items():
        if name not in known and _is_filled(node):
            raise InputError(f"has the field {name!r}, which shopgym does not read from this layout")


DIALECTS = {
    "jobshoplib": Dialect(("duration_matrix", "machines_matrix"), read_jobshoplib),
    "schedulinglab": Dialect(("machines", "jobs"), read_schedulinglab),
}
