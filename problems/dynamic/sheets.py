"""A scenario as tables: a job shop's, with each operation's factor, and a sheet of breakdowns."""

from typing import Any

from ...tools.sheets.book import Book, Forms, Readers, as_rows
from ...tools.sheets.grid import Rows
from ...tools.sheets.headings import MACHINE, NUMBER, TERMS, Column
from ...tools.sheets.operations import GENERAL, ROUTES, UNMODELLED, Order, Shop, each_operations_table
from ...tools.sheets.table import Table
from .instance import Scenario

_MOMENT = Column("moment")
_COLUMNS = ROUTES | TERMS | {"factor": NUMBER.optional} | GENERAL


def _find(book: Book) -> Readers:
    """Unless the workbook says that it is a scenario, it is read as a job shop, which can then be converted."""
    return each_operations_table(book, _COLUMNS, _read) if book.text_setting("problem") == "dynamic" else {}


def _read(book: Book, table: Table) -> dict[str, Any]:
    table.refuse(UNMODELLED, "the dynamic shop")
    table.drop("worker")
    shop, fields = Shop(book, table, TERMS, {}, Order()), []
    routes, machines = shop.routes, shop.machines
    for job, name in enumerate(routes.jobs.name_fields()):
        terms = {"release": 0} | routes.terms(job, "release", "due", "weight")
        if "due" not in terms:
            raise table.error(routes.records(job)[0], "due", "due: every job of a dynamic shop needs one")
        operations = [{"options": shop.options(step)} | table.shared(step, "factor") for step in routes.steps[job]]
        fields.append(name | terms | {"operations": operations})
    breakdowns = []
    if stops := book.side_table("breakdowns", {"machine": MACHINE, "start": _MOMENT, "end": _MOMENT}):
        for record, kind in enumerate(machines.kinds.look_up(stops)):
            start, end = stops.number(record, "start"), stops.number(record, "end")
            breakdowns += [{"machine": machine, "start": start, "end": end} for machine in machines.members[kind]]
    found = {"machines": len(machines), **machines.field(), "jobs": fields, "breakdowns": breakdowns}
    return found | book.settings("warm_up", "measured")


def write(instance: Scenario) -> tuple[dict[str, Rows], dict[str, Any]]:
    fields, label, records = instance.fields(), instance.label, []
    for number, job in enumerate(fields["jobs"]):
        terms = {name: job[name] for name in ("release", "due", "weight")}
        for step, operation in enumerate(job["operations"], 1):
            own = {"job": label("job", number), "step": step} | terms | operation
            for machine, time in own.pop("options"):
                records.append(own | {"machine": label("machine", machine), "time": time})
    breakdowns = [stop | {"machine": label("machine", stop["machine"])} for stop in fields["breakdowns"]]
    sheets = {
        "operations": as_rows(records, *ROUTES, "release", "due"),
        "machines": [["machine"], *([label("machine", machine)] for machine in range(instance.machines))],
        "breakdowns": as_rows(breakdowns, "machine", "start", "end"),
    }
    return sheets, {name: fields[name] for name in ("warm_up", "measured")}


FORMS = Forms(write, headed={"scenario": _find})
