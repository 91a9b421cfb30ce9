"""The columns that name an operation's predecessors or its successors."""

from collections import Counter
from typing import Any

from ....tools.sheets.book import Book
from ....tools.sheets.grid import as_label
from ....tools.sheets.headings import flag
from ....tools.sheets.lists import plain_items
from ....tools.sheets.operations import Routes
from ....tools.sheets.table import Table
from ..parsing import require_size

NONE = "(none)"  # says that a step has no predecessor, where an empty cell could leave that to the steps' order
_EMPTY = ("-", "0", "none", "no", "\u2013", "\u2014")

Operation = tuple[int, int]  # (job, step)


def read_precedences(book: Book, routes: Routes) -> list[dict[str, Any]]:
    """[operation] Its JSON field.

    A job's steps run in their order, unless some cell links two of them. Then the columns give all of its links.
    """
    table, listing = routes.table, routes.orders.listing
    _require_no_parents(table)
    if not any(name in each for name in ("after", "before") for each in (table, listing or ())):
        return [{}] * sum(map(len, routes.steps))
    links = _Links(routes)
    for name in ("after", "before"):
        links.read_column(name)
    ordered = [job for job, route in enumerate(routes.steps) if job not in links.linked_jobs and len(route) > 1]
    if ordered and links.linked_jobs:
        doubt = f"no cell links the steps of the job {routes.label(ordered[0])!r}, so they run in order"
        book.doubt(table.sheet.about(f"{doubt}. If they may run side by side, write {NONE} for their predecessors"))
    for job in ordered:
        for step in range(1, len(routes.steps[job])):
            links.after[job][step] = {(job, step - 1): None} | links.after[job][step]
    links.link_jobs()
    return [{"after": [list(each) for each in earlier]} for route in links.after for earlier in route]


def _require_no_parents(table: Table) -> None:
    if "parent" in table and any(as_label(cell) not in ("", *_EMPTY) for cell in table.cells("parent")):
        heading = table.heading("parent")
        raise table.sheet.error(
            f"{heading!r} could name what comes first, or the assembly that a part goes into. For the first, give "
            f"{flag('after', heading)}, and for the second, {flag('before', heading)}"
        )
    table.drop("parent")


class _Links:
    def __init__(self, routes: Routes) -> None:
        self._routes, table = routes, routes.table
        self.after: list[list[dict[Operation, None]]] = [[{} for _ in route] for route in routes.steps]
        self.linked_jobs: set[int] = set()
        self._to_jobs: list[tuple[Operation | int, Operation | int]] = []  # (earlier, later) with a job for either
        labels = table.labels("step") if table.is_headed("step") else None
        self._steps = [  # [job] by label, which is the number from 1 if no column gives one
            {labels[step[0]] if labels else str(number + 1): number for number, step in enumerate(route)}
            for route in routes.steps
        ]
        uses = Counter(label for steps in self._steps for label in steps)
        self._unique = {
            label: (job, step)
            for job, steps in enumerate(self._steps)
            for label, step in steps.items()
            if uses[label] == 1
        }

    def read_column(self, name: str) -> None:
        routes, table, listing = self._routes, self._routes.table, self._routes.orders.listing
        cells, listed = (
            table.labels(name, may_be_empty=True),
            listing.labels(name, may_be_empty=True) if listing else [],
        )
        for job, route in enumerate(routes.steps):
            for step, records in enumerate(route):
                for cell, record in {cells[record]: record for record in records if cells[record]}.items():
                    for item in [cell] if cell.casefold() == NONE else plain_items(cell):
                        self._add((job, step), self._meaning(item, (job, step), record, name), name)
            for record in routes.orders.records(routes.label(job)):
                for item in plain_items(listed[record]):
                    if item in routes.jobs:
                        self._to_jobs.append((routes.jobs["", item], job))
                    elif listing and item.casefold() not in (NONE, *_EMPTY):
                        raise listing.error(record, name, routes.jobs.unknown(item))

    def _add(self, own: Operation, other: Operation | int | None, name: str) -> None:
        if other is None:
            return
        if isinstance(other, int):
            self._to_jobs.append((other, own) if name == "after" else (own, other))
            return
        earlier, (job, step) = (other, own) if name == "after" else (own, other)
        self.after[job][step][earlier] = None
        if earlier[0] == job:
            self.linked_jobs.add(job)

    def _meaning(self, item: str, own: Operation, record: int, name: str) -> Operation | int | None:
        """A step of the same job, a whole job, a step whose label is unique, or "job/step"."""
        (job, step), jobs, table = own, self._routes.jobs, self._routes.table
        named_step, named_job = self._steps[job].get(item), jobs["", item] if item in jobs else job
        is_in_order = named_step is not None and (named_step < step if name == "after" else named_step > step)
        if named_step not in (None, step) and named_job != job and not is_in_order:
            advice = f"write {self._routes.label(job)}/{item} for the step, or {item}/* for the job"
            raise table.error(record, name, f"{name}: {item!r} could be a step of this job, or another job; {advice}")
        if named_step is not None and named_step != step:
            return job, named_step
        if named_job != job:
            return named_job
        if self._unique.get(item, own) != own and table.is_headed("step"):
            return self._unique[item]
        for mark in "/:_- .":
            other, _, label = (part.strip() for part in item.rpartition(mark))
            if other in jobs and (label == "*" or label in self._steps[jobs["", other]]):
                return jobs["", other] if label == "*" else (jobs["", other], self._steps[jobs["", other]][label])
        if item.casefold() == NONE:
            self.linked_jobs.add(job)
        elif item.casefold() not in _EMPTY:
            cause = f"{name}: {item!r:.60} is no other step of this job, no other job, and no 'job/step'"
            raise table.error(record, name, cause)
        return None

    def link_jobs(self) -> None:
        """A job comes first by its last operations, and second by its first ones."""
        firsts, lasts, count = [], [], 0
        for job, route in enumerate(self.after if self._to_jobs else []):
            inner = [{step for other, step in earlier if other == job} for earlier in route]
            followed = set().union(*inner)
            firsts.append([(job, step) for step, earlier in enumerate(inner) if not earlier])
            lasts.append([(job, step) for step in range(len(route)) if step not in followed])
        for earlier, later in self._to_jobs:
            sources = lasts[earlier] if isinstance(earlier, int) else [earlier]
            for job, step in firsts[later] if isinstance(later, int) else [later]:
                self.after[job][step] |= dict.fromkeys(sources)
                require_size(0, precedences=(count := count + len(sources)))
