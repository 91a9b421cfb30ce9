"""A table with a row for each operation, or for each of its machines, as several problems have."""

from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ..errors import counted
from ..limits import MAX_OPERATIONS
from .book import Book, Readers
from .grid import as_label, words
from .headings import JOB, MACHINE, STEP, TIME, WORKER, Column, Columns, flag
from .machines import Machines, machine_sheet
from .numbering import Numbering
from .numbers import is_number
from .orders import Orders
from .spreading import spread_machines, spread_workers
from .steps import part_jobs_from_steps, step_keys
from .table import Table

Step = list[int]  # its records
_SETUP = "setup time, setup duration, set time, setup hours, rüstzeit"
_AFTER = "predecessor, predecessors, depends on, preceded by, precedence, vorgänger"

ROUTES = {"job": JOB, "step": STEP, "machine": MACHINE, "time": TIME}
STEP_NAME = Column("label", "operation name, operation description, operation text, operation, task, activity", False)
# Only the general shop has a place for these.
GENERAL = {
    "setup": Column("time", _SETUP, required=False),
    "changeover": Column("time", "changeover time", required=False),
    "after": Column("label", _AFTER, required=False),
    "before": Column("label", "successor, successors, nachfolger", required=False),
    "parent": Column("label", required=False),
    "worker": WORKER,
}
UNMODELLED = {
    **dict.fromkeys(["setup", "changeover"], "setup times"),
    **dict.fromkeys(["after", "before", "parent"], "precedence between operations"),
}
_ROUTE = Column("label", "routing, machine sequence, machine order, machine route, arbeitsplan")
_ROUTED_JOB = JOB._replace(headings=f"{JOB.headings}, id, name, no, nr")  # beside a route, a row can only be a job


def each_operations_table(book: Book, columns: Columns, read: Callable[[Book, Table], dict[str, Any]]) -> Readers:
    """Its machines may also be under a heading such as "route"."""
    routed = {"job": _ROUTED_JOB, "route": _ROUTE} | {name: columns[name] for name in columns if name not in ROUTES}
    with_machines = {} if "route" in book.chosen else book.each_table(columns, read)
    return with_machines or book.each_table(routed | {"time": TIME}, read)


def drop_crew_sizes(book: Book, table: Table) -> None:
    """Numbers under "workers" or "operators" say how many are needed, and not who."""
    is_plural = "worker" not in book.chosen and words(table.heading("worker")).endswith("s")
    if is_plural and all(is_number(cell) or cell == "" for cell in {*table.cells("worker")}):
        table.drop("worker")


class Routes:
    """The jobs and their steps. Records of one job and step are that operation's choice of machines."""

    def __init__(
        self,
        book: Book,
        table: Table,
        terms: Columns,
        resource: str = "machine",
        known: Collection[str] = (),
        workers: Collection[str] = (),
        jobs: Numbering | None = None,
    ) -> None:
        """`terms` are what a sheet of jobs may give. `known` and `workers` are the labels that other sheets list."""
        self._book, self.table, self._resource = book, table, resource
        if is_route := "route" in table:
            table.rename("route", resource)
        part_jobs_from_steps(book, table)
        spread_machines(book, table, resource, known, is_route)
        spread_workers(book, table, workers)
        given = {*table.labels("job")}
        self.orders = Orders(book, table, terms)
        self.jobs = jobs if jobs and given == {*table.labels("job")} else Numbering.met("job", table.labels("job"))
        job_of = self.jobs.look_up(table)
        keys = step_keys(book, table, job_of)
        routes: list[dict[Any, Step]] = [{} for _ in range(len(self.jobs))]
        for record, job in enumerate(job_of):
            routes[job].setdefault(keys[record], []).append(record)
        self.is_numbered = not isinstance(keys[0], str)
        self.steps = [[route[key] for key in (sorted(route) if self.is_numbered else route)] for route in routes]
        self.orders.multiply_times({self.label(job): self.records(job) for job in range(len(self.jobs))})
        self._repeats = self._find_repeats()
        self._doubt_repeated_steps()

    def label(self, job: int) -> str:
        return self.jobs.keys[job][1]

    def records(self, job: int) -> list[int]:
        return [record for step in self.steps[job] for record in step]

    def every_step(self) -> Iterator[Step]:
        return (step for route in self.steps for step in route)

    def terms(self, job: int, *names: str) -> dict[str, float]:
        return self.orders.terms(self.label(job), self.records(job), *names)

    def choices(self, step: Step) -> Step:
        """Its records, without those that only repeat another."""
        return [record for record in step if record not in self._repeats] if self._repeats else step

    def step_names(self, with_numbers: bool = False) -> list[dict[str, str]]:
        """[operation] Its JSON field. Mere numbers are names only if wanted, and unless they count each job's steps."""
        table, firsts = self.table, [step[0] for step in self.every_step()]
        names, steps = ([as_label(table.cell(first, name)) for first in firsts] for name in ("step_name", "step"))
        if any(names) and (with_numbers or not all(is_number(name) for name in {*names} - {""})):
            return [{"name": name or step or "-"} for name, step in zip(names, steps, strict=True)]
        table.drop("step_name")
        counts = ([str(first + place) for route in self.steps for place in range(len(route))] for first in (0, 1))
        if table.is_headed("step") and (not self.is_numbered or (with_numbers and steps not in counts)):
            return [{"name": step} for step in steps]
        return [{}] * len(firsts)

    def _find_repeats(self) -> set[int]:
        """An export may repeat an operation's row for each of its components."""
        table, book, shared = self.table, self._book, [step for step in self.every_step() if len(step) > 1]
        columns = [table.labels(name, may_be_empty=True) for name in (self._resource, "factory", "worker") if shared]
        repeats: dict[int, int] = {}
        for step in shared:
            firsts: dict[tuple[str, ...], int] = {}
            for record in step:
                first = firsts.setdefault(tuple(labels[record] for labels in columns), record)
                if first != record and table.number(first, "time") != table.number(record, "time"):
                    cause = f"row {table.row(first)} has the same job, step and {self._resource}, but another time"
                    raise table.error(record, self._resource, cause)
                if first != record:
                    repeats[record] = first
        if repeats:
            rows = ", ".join(f"{table.row(each)} with {table.row(first)}" for each, first in list(repeats.items())[:5])
            book.say(f"merged {counted(len(repeats), 'row')} with one that has the same values, such as {rows}")
        merged = [step for step in shared if len({table.row(each) for each in step if each not in repeats}) > 1]
        if merged:
            rows = " and ".join(map(str, sorted({table.row(each) for each in merged[0] if each not in repeats})[:5]))
            book.say(
                f"rows of one job and step, such as {rows}, are one operation with a choice, {len(merged):,} in all"
            )
            self._doubt_different_tasks(merged)
        return {*repeats}

    def _doubt_different_tasks(self, merged: list[Step]) -> None:
        table = self.table
        for step in merged:
            tasks = {as_label(table.cell(record, "step_name")): record for record in step}
            tasks.pop("", None)
            if len(tasks) > 1:
                (one, first), (other, second), *_ = tasks.items()
                heading = table.heading("step_name")
                doubt = (
                    f"this row and row {table.row(first)} have one job and step, so they are merged into one operation "
                    f"that uses either machine, though their {heading!r} differs ({one} and {other}). "
                    f"If both must be done, give {flag('step', heading)}"
                )
                self._book.doubt(table.about(doubt, second, "step_name"))
                return

    def _doubt_repeated_steps(self) -> None:
        """Without a column of steps, a repeated row cannot be told from a second visit."""
        table = self.table
        if "step" in table:
            return
        work = list(zip(table.labels(self._resource), table.cells("time"), table.cells("step_name"), strict=True))
        twins = [
            (one, other) for route in self.steps for (one,), (other,) in pairwise(route) if work[one] == work[other]
        ]
        if twins:
            one, other = twins[0]
            doubt = (
                f"repeats the job, {self._resource} and time of row {table.row(one)}, and is counted as a second "
                f"operation ({counted(len(twins), 'such row')}). If the two are one, add a column step that says so"
            )
            self._book.doubt(table.sheet.about(doubt, table.row(other) - 1))


class Order(NamedTuple):
    """The jobs and the machines, as far as a matrix has settled them."""

    jobs: Numbering | None = None
    machines: Numbering | None = None


class Shop:
    """Routes on machines."""

    def __init__(
        self,
        book: Book,
        table: Table,
        terms: Columns,
        machine_columns: Columns,
        order: Order,
        workers: Collection[str] = (),
    ) -> None:
        """`terms` and `machine_columns` are what the sheets of jobs and of machines may give."""
        listing = machine_sheet(book, table, machine_columns)
        known = {*(listing.labels("machine") if listing else []), *(table.labels("machine") if order.machines else [])}
        self.table, self.routes = table, Routes(book, table, terms, "machine", known, workers, order.jobs)
        records = [record for step in self.routes.every_step() for record in step]
        if order.machines and listing is None:
            self.machines = Machines(book, order.machines, None)
        else:
            self.machines = Machines.named_in(book, table, records, listing)
        self._members = [self.machines.members[kind] for kind in self.machines.kinds.look_up(table, "machine")]
        if sum(map(len, self._members)) > 10 * MAX_OPERATIONS:
            raise table.sheet.error(f"the options of all operations are over the limit of {10 * MAX_OPERATIONS:,}")

    def machines_of(self, record: int) -> list[int]:
        return self._members[record]

    def options(self, step: Step) -> list[list[float]]:
        """[machine, time] pairs."""
        number = self.table.number
        return [
            [each, number(record, "time")] for record in self.routes.choices(step) for each in self._members[record]
        ]
