"""Reading a general shop from its JSON fields."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...tools.errors import InputError
from ...tools.files.fields import Node
from ...tools.limits import MAX_NUMBER, MAX_OPERATIONS
from ..names import UNNAMED, listed, read_names
from .instance import NO_WORKER, GeneralInstance, bounds
from .soundness import require_sound

MAX_CELLS = 10 * MAX_OPERATIONS  # of the options, the precedences, the changeovers and the transport times, each
MAX_WORKERS = MAX_FAMILIES = 100_000
# What other tools' files have and ours cannot, by a word of the field's name.
_LEFT_OUT = {
    "vehicle": "a limited fleet of vehicles",
    "buffer": "buffers",
    "blocking": "blocking",
    "max_lag": "maximum lags",
    "deadline": "hard deadlines",
    "worker_shifts": "calendars for workers",
    "worker_breaks": "calendars for workers",
}
_MACHINE = {"name": None, "power": 0, "idle_power": 0, "setups": None, "first_setups": None, "shifts": None}
_OPERATION = {"name": None, "after": None, "family": 0, "setup": 0, "lag": 0}
_OPERATION_FIELDS = {"options", *_OPERATION}

Fields = dict[str, Node]


def parse(document: Node, name: str) -> GeneralInstance:
    optional = {"workers": 0, "transport": None, "resumable": True, "worker_names": None, "family_names": None}
    found = _fields(document, "machines", "jobs", **optional)
    machines = [_fields(node, **_MACHINE, breaks=[]) for node in found["machines"].items()]
    jobs = [_fields(node, "operations", name=None, release=0, due=None, weight=1) for node in found["jobs"].items()]
    routes = [job["operations"].items() for job in jobs]
    first_operation, workers = bounds(list(map(len, routes))), _workers(found["workers"])
    require_size(int(first_operation[-1]))
    operations = [_checked(node) for route in routes for node in route]
    changeovers = _changeovers(machines)
    family = _families(operations, changeovers["first_setups"].shape[1])
    families = changeovers["first_setups"].shape[1] or int(family.max()) + 1
    instance = GeneralInstance(
        name=name,
        **_reals(machines, "power", "idle_power"),
        **changeovers,
        **_calendars(machines),
        workers=workers,
        transport=_transport(found["transport"], len(machines)),
        resumable=found["resumable"].flag(),
        **_reals(jobs, "release", "weight"),
        due=np.array([math.inf if job["due"].value is None else job["due"].real() for job in jobs]),
        first_operation=first_operation,
        family=family,
        setup=np.array([_time(operation, "setup") for operation in operations], np.float64),
        lag=np.array([_time(operation, "lag") for operation in operations], np.float64),
        **_precedences(operations, first_operation.tolist()),
        **_options(operations, len(machines), workers),
        names=read_names(
            job=[job["name"] for job in jobs],
            operation=[_member(each, "name") if "name" in each.value else UNNAMED for each in operations],
            machine=[machine["name"] for machine in machines],
            worker=listed(found["worker_names"], workers, "worker"),
            family=listed(found["family_names"], families, "family"),
        ),
    )
    require_sound(instance)
    return instance


def require_size(operations: int, **cells: int) -> None:
    if operations > MAX_OPERATIONS:
        raise InputError(f"{operations:,} operations are over the limit of {MAX_OPERATIONS:,}")
    for what, count in cells.items():
        if count > MAX_CELLS:
            raise InputError(f"{count:,} {what.replace('_', ' ')} are over the limit of {MAX_CELLS:,}")


def _fields(node: Node, *required: str, **defaults: Any) -> Fields:
    try:
        return node.fields(*required, **defaults)
    except InputError:
        for name in node.value if isinstance(node.value, Mapping) else ():
            if part := next((part for word, part in _LEFT_OUT.items() if word in str(name)), None):
                raise node.error(f"has the field {name!r}, but the general shop does not model {part}") from None
        raise


# There may be very many operations. So a field of one gets a node only if it is unusual, for an error to name it.
def _checked(operation: Node) -> Node:
    fields = operation.value
    if type(fields) is not dict or "options" not in fields or not fields.keys() <= _OPERATION_FIELDS:
        _fields(operation, "options", **_OPERATION)
    return operation


def _member(operation: Node, name: str) -> Node:
    return Node(operation.value.get(name, _OPERATION.get(name)), f"{operation.place}.{name}")


def _is_index(value: Any, count: int) -> bool:
    return type(value) is int and 0 <= value < count


def _is_time(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= MAX_NUMBER


def _time(operation: Node, name: str) -> float:
    return value if _is_time(value := operation.value.get(name, 0)) else _member(operation, name).real()


def _reals(things: list[Fields], *names: str) -> dict[str, Any]:
    return {name: np.array([thing[name].real() for thing in things]) for name in names}


def _workers(node: Node) -> int:
    if isinstance(node.value, list | tuple | Mapping):
        raise node.error("expected their number. Their names go in worker_names, and they can have no calendars")
    return node.whole(0, MAX_WORKERS)


def _matrix(node: Node, size: int, per: str) -> np.ndarray:
    return np.array([row.reals(size, per) for row in node.items(size, per)])


def _transport(node: Node, machines: int) -> np.ndarray:
    if node.value is None:
        return np.zeros((0, 0))
    require_size(0, transport_times=machines**2)
    return _matrix(node, machines, "machine")


def _changeovers(machines: list[Fields]) -> dict[str, Any]:
    """The first that is given says how many families there are."""
    given = (node for each in machines for node in (each["setups"], each["first_setups"]) if node.value is not None)
    families = next((len(node.items()) for node in given), 0)
    require_size(0, changeovers=len(machines) * families**2)
    setups, first_setups = np.zeros((len(machines), families, families)), np.zeros((len(machines), families))
    for number, machine in enumerate(machines):
        if machine["setups"].value is not None:
            setups[number] = _matrix(machine["setups"], families, "family")
        if machine["first_setups"].value is not None:
            first_setups[number] = machine["first_setups"].reals(families, "family")
    return {"setups": setups, "first_setups": first_setups}


def _families(operations: list[Node], families: int) -> np.ndarray:
    count, given = families or MAX_FAMILIES, [(each.value.get("family", 0), each) for each in operations]
    found = [
        value if _is_index(value, count) else _member(each, "family").index(count, "family") for value, each in given
    ]
    return np.array(found, np.int64)


def _calendars(machines: list[Fields]) -> dict[str, Any]:
    periods, shifts = zip(*(_shifts(machine["shifts"]) for machine in machines), strict=True)
    breaks = [_stretches(machine["breaks"]) for machine in machines]
    return {
        "period": np.array(periods),
        "first_shift": bounds(list(map(len, shifts))),
        "shifts": np.concatenate(shifts),
        "first_break": bounds(list(map(len, breaks))),
        "breaks": np.concatenate(breaks),
    }


def _shifts(node: Node) -> tuple[float, np.ndarray]:
    if node.value is None:
        return 0.0, np.zeros((0, 2))
    found = node.fields("period", "open")
    period, stretches = found["period"].real(), _stretches(found["open"])
    if period == 0:
        raise found["period"].error("must be more than 0")
    for stretch, (_, closes) in zip(found["open"].items(empty=True), stretches, strict=True):
        if closes > period:
            advice = "write a shift that passes it as two, of which the second starts at 0"
            raise stretch.error(f"ends at {closes:.10g}, after the period of {period:.10g}; {advice}")
    return period, stretches


def _stretches(node: Node) -> np.ndarray:
    stretches = []
    for stretch in node.items(empty=True):
        start, end = stretch.reals(2).tolist()
        if end <= start:
            raise stretch.error(f"must end after it starts, but runs from {start:.10g} to {end:.10g}")
        stretches.append((start, end))
    return np.array(stretches, np.float64).reshape(-1, 2)


def _precedences(operations: list[Node], firsts: list[int]) -> dict[str, Any]:
    def operation_of(job: int, node: Node) -> int:
        if isinstance(node.value, list | tuple):
            other, node = node.items(2)
            job = other.index(len(firsts) - 1, "job")
        return firsts[job] + node.index(firsts[job + 1] - firsts[job], "operation")

    lists = []
    for job, first in enumerate(firsts[:-1]):
        for operation in range(first, firsts[job + 1]):
            if operations[operation].value.get("after") is None:
                lists.append([operation - 1] if operation > first else [])
            else:
                after = _member(operations[operation], "after").items(empty=True)
                lists.append(list(dict.fromkeys(operation_of(job, node) for node in after)))
    first_predecessor = bounds(list(map(len, lists)))
    require_size(0, precedences=int(first_predecessor[-1]))
    predecessors = np.array([each for own in lists for each in own], np.int64)
    return {"first_predecessor": first_predecessor, "predecessors": predecessors}


def _options(operations: list[Node], machines: int, workers: int) -> dict[str, Any]:
    options, counts = [], []
    for operation in operations:
        times = _plain_options(operation.value["options"], machines, workers)
        times = times or _read_options(_member(operation, "options"), machines, workers)
        options += [(machine, time, worker) for (machine, worker), time in times.items()]
        counts.append(len(times))
    require_size(0, options=len(options))
    machine_of, time_of, worker_of = np.array(options, np.float64).T
    return {
        "first_option": bounds(counts),
        "option_machine": machine_of.astype(np.int64),
        "option_time": time_of.copy(),
        "option_worker": worker_of.astype(np.int64),
    }


def _plain_options(options: Any, machines: int, workers: int) -> dict[tuple[int, int], float]:
    """The time for each machine and worker. It is empty if anything is unusual."""
    times = {}
    for option in options if type(options) is list else []:
        if type(option) is not list or len(option) not in (2, 3):
            return {}
        machine, time, *crew = option
        if not (_is_index(machine, machines) and _is_time(time) and time) or (crew and not _is_index(crew[0], workers)):
            return {}
        times[machine, crew[0] if crew else NO_WORKER] = time
    return times if times and len(times) == len(options) else {}


def _read_options(options: Node, machines: int, workers: int) -> dict[tuple[int, int], float]:
    times = {}
    for node in options.items():
        machine, time, worker = _option(node, machines, workers)
        if (machine, worker) in times:
            crew = "" if worker == NO_WORKER else f" with worker {worker}"
            raise node.error(f"machine {machine}{crew} is listed twice")
        times[machine, worker] = time
    return times


def _option(node: Node, machines: int, workers: int) -> tuple[int, float, int]:
    if len(items := node.items()) not in (2, 3):
        raise node.expected("[machine, time] or [machine, time, worker]")
    machine, time = items[0].index(machines, "machine"), items[1].real()
    if time == 0:
        raise items[1].error("a time must be more than 0")
    if len(items) == 2 or items[2].value is None:
        return machine, time, NO_WORKER
    if not workers:
        raise items[2].error("names a worker, but the shop has none; give their number in the field 'workers'")
    return machine, time, items[2].index(workers, "worker")
