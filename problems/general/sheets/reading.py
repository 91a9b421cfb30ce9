"""The jobs, the operations and the workers of a general shop's tables. The other parts have a module each."""

from typing import Any

from ....tools.errors import InputError
from ....tools.sheets.book import SETTINGS, Book
from ....tools.sheets.headings import NUMBER, TERMS, WORKER, Column
from ....tools.sheets.numbering import Numbering
from ....tools.sheets.operations import Order, Shop, Step, drop_crew_sizes
from ....tools.sheets.shop_forms import COLUMNS, WINDOW
from ....tools.sheets.table import Table
from .calendars import read_calendars
from .changeovers import read_changeovers
from .precedences import read_precedences
from .transport import read_transport

_POWERS = {"power": NUMBER.optional, "idle_power": NUMBER.optional._replace(headings="standby power")}
_JOB_COLUMNS = TERMS | WINDOW | {name: COLUMNS[name] for name in ("family", "after")}
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def read(book: Book, table: Table, order: Order) -> dict[str, Any]:
    _refuse_what_only_a_job_shop_has(table)
    drop_crew_sizes(book, table)
    staff = book.side_table("workers", {"worker": Column("label", f"{WORKER.headings}, name")})
    shop = Shop(book, table, _JOB_COLUMNS, _POWERS, order, staff.labels("worker") if staff else ())
    routes, machines, listing = shop.routes, shop.machines, shop.machines.listing
    for each in filter(None, (routes.orders.listing, listing)):
        _refuse_what_only_a_job_shop_has(each)
    if "transfer" in table:
        table.rename("transfer", "lag")
    workers, worker_of = _workers(table, staff)
    families, changeovers = read_changeovers(book, shop)
    calendars = read_calendars(book, machines)
    parts = zip(
        routes.step_names(with_numbers=True), families.of_operation, read_precedences(book, routes), strict=True
    )

    def operation(step: Step) -> dict[str, Any]:
        (name, family, after), times = next(parts), table.shared(step, "setup", "lag")
        return {"options": _options(shop, step, worker_of), **name, **family, **after, **times}

    return {
        "machines": [
            ({"name": machines.names[machine]} if machines.names else {})
            | (listing.shared([kind], *_POWERS) if listing else {})
            | changeovers[kind]
            | calendars[kind]
            for machine, kind in enumerate(machines.kind_of)
        ],
        "workers": len(workers),
        **workers.field("worker_names"),
        **families.names,
        "transport": read_transport(book, machines),
        "resumable": _is_resumable(book),
        "jobs": [
            name
            | routes.terms(job, "release", "due", "weight")
            | {"operations": list(map(operation, routes.steps[job]))}
            for job, name in enumerate(routes.jobs.name_fields())
        ],
    }


def _refuse_what_only_a_job_shop_has(table: Table) -> None:
    """A plant's export may name its one factory in every row."""
    if len({*table.cells("factory")}) == 1:
        table.drop("factory")
    table.refuse({"factory": "several factories"} | dict.fromkeys(WINDOW, "costs of earliness"), "the general shop")


def _workers(table: Table, staff: Table | None) -> tuple[Numbering, list[list[int]]]:
    """Also, for each record, a list with its worker if it has one."""
    labels = ["" if label == "-" else label for label in table.labels("worker", may_be_empty=True)]
    workers = Numbering.listed(staff, "worker") if staff else Numbering.met("worker", filter(None, labels))
    crews = [[workers.number_in(table, record, "worker")] if label else [] for record, label in enumerate(labels)]
    return workers, crews


def _options(shop: Shop, step: Step, worker_of: list[list[int]]) -> list[list[float]]:
    options = []
    for record in shop.routes.choices(step):
        if not (time := shop.table.number(record, "time")):
            raise shop.table.error(record, "time", "time: in a general shop it must be more than 0; leave the step out")
        options += [[machine, time, *worker_of[record]] for machine in shop.machines_of(record)]
    return options


def _is_resumable(book: Book) -> bool:
    book.settings(texts=["resumable"])
    answer = book.text_setting("resumable") or "yes"
    if answer.casefold() not in _ANSWERS:
        raise InputError(f"sheet {SETTINGS!r}: resumable: expected yes or no, found {answer!r:.60}")
    return _ANSWERS[answer.casefold()]
