"""The job shop as tables: a row for each operation, or matrices of the times and of the machines."""

from typing import Any

from ...tools.sheets.book import Book, as_rows
from ...tools.sheets.extras import refuse_sheets
from ...tools.sheets.grid import Rows
from ...tools.sheets.headings import TERMS
from ...tools.sheets.numbering import Numbering
from ...tools.sheets.operations import GENERAL, UNMODELLED, Order, Routes, Shop, drop_crew_sizes
from ...tools.sheets.shop_forms import WINDOW, shop_forms
from ...tools.sheets.table import Table
from .instance import JobShopInstance


def _read(book: Book, table: Table, order: Order) -> dict[str, Any]:
    drop_crew_sizes(book, table)
    table.refuse(UNMODELLED | {"worker": "workers"}, "the job shop")
    refuse_sheets(book, "the job shop")
    table.drop("family")
    shop = Shop(book, table, TERMS | WINDOW | {"after": GENERAL["after"]}, {}, order)
    routes, machines, listing = shop.routes, shop.machines, shop.machines.listing
    if routes.orders.listing is not None:
        routes.orders.listing.refuse(UNMODELLED, "the job shop")
    homes = listing.labels("factory") if listing and "factory" in listing else [home for home, _ in machines.kinds.keys]
    factories, names = Numbering.met("factory", homes), iter(routes.step_names())

    def operation(step: list[int]) -> dict[str, Any]:
        return next(names) | {"options": shop.options(step)} | table.shared(step, "transfer")

    return {
        "factory_of_machine": [factories["", homes[kind]] for kind in machines.kind_of],
        **machines.field(),
        "jobs": [
            name | _terms(routes, job) | {"operations": list(map(operation, routes.steps[job]))}
            for job, name in enumerate(routes.jobs.name_fields())
        ],
    }


def _terms(routes: Routes, job: int) -> dict[str, Any]:
    given: dict[str, Any] = routes.terms(job, "release", "due", "due_from", "weight", "earliness_weight")
    if given.get("due_from", 0) > given.get("due", 0):
        raise routes.table.error(
            routes.records(job)[0], "due_from", "due_from: the window needs a due time at or after it"
        )
    if "due" in given:
        given["due"] = [given.pop("due_from", 0), given["due"]]
    return {
        "tardiness_weight" if name == "weight" else name: value for name, value in given.items() if name != "due_from"
    }


def write(instance: JobShopInstance) -> tuple[dict[str, Rows], dict[str, Any]]:
    machines = [
        {"machine": instance.label("machine", machine)} | ({"factory": factory} if instance.factories > 1 else {})
        for machine, factory in enumerate(instance.factory_of_machine.tolist())
    ]
    records = []
    for number, job in enumerate(instance.fields()["jobs"]):
        terms = {"release": job["release"]} if "release" in job else {}
        if "due" in job:
            terms |= {"due": job["due"][1], "weight": job["tardiness_weight"]}
            if job["due"][0] or job["earliness_weight"] != 1:
                terms |= {"due_from": job["due"][0], "earliness_weight": job["earliness_weight"]}
        for step, operation in enumerate(job["operations"], 1):
            own = {"job": instance.label("job", number), "step": step} | terms | operation
            if "name" in own:
                own["step_name"] = own.pop("name")
            records += [own | machines[machine] | {"time": time} for machine, time in own.pop("options")]
    return {"operations": as_rows(records, "job", "step", "machine", "time"), "machines": as_rows(machines)}, {}


FORMS = shop_forms(_read, write, skips_zeros=False)
