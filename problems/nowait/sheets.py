"""The no-wait flow shop as tables: a matrix of times, and sheets for its products and its speeds."""

from functools import partial
from typing import Any

from ...tools.sheets.book import Book, Forms, Readers, as_rows
from ...tools.sheets.extras import COUNTS, OF_A_GENERAL_SHOP, refuse_sheets
from ...tools.sheets.grid import Rows, Sheet
from ...tools.sheets.headings import LABEL, NUMBER, Column
from ...tools.sheets.numbering import Numbering
from ...tools.sheets.table import Unmodelled
from ...tools.sheets.time_matrix import TimeMatrix, read_time_matrix, time_matrices
from .formats import flow_shop
from .instance import NoWaitInstance

_UNMODELLED = {"release": "release times", "due": "due dates", "weight": "weights"}


def _find(book: Book) -> Readers:
    return {sheet.name: partial(_read, book, sheet) for sheet in time_matrices(book)}


def _times(book: Book, matrix: TimeMatrix) -> list[list[float]]:
    table = matrix.table
    table.refuse(_UNMODELLED, "the no-wait shop")
    refuse_sheets(book, "the no-wait shop", (*OF_A_GENERAL_SHOP, COUNTS))
    if matrix.first_gap:
        advice = "in a no-wait shop every job visits every machine. With --problem jobshop it may skip one"
        raise Unmodelled(f"{matrix.first_gap}time: the cell is empty, and {advice}")
    matrix.doubt_gaps_and_zeros(book, skips_zeros=False)
    quantities = (table.shared([job], "quantity").get("quantity", 1) for job in range(len(table)))
    return [
        [quantity * (time or 0) for time in times] for quantity, times in zip(quantities, matrix.times, strict=True)
    ]


def _read(book: Book, sheet: Sheet) -> dict[str, Any]:
    matrix = read_time_matrix(book, sheet)
    times, job_labels, machines = _times(book, matrix), matrix.jobs, matrix.machines
    jobs = Numbering.given("job", job_labels or map(str, range(len(times))))
    fields = flow_shop(times) | book.settings("factories", "standby_power") | _products(book, jobs)
    if speeds := book.side_table("speeds", {"speed": NUMBER, "power": NUMBER}):
        fields["speeds"] = [speeds.number(record, "speed", least=0.001) for record in range(len(speeds))]
        fields["power"] = [speeds.number(record, "power") for record in range(len(speeds))]
    return fields | jobs.field("job_names") | Numbering.given("machine", machines or []).field("machine_names")


def _products(book: Book, jobs: Numbering) -> dict[str, Any]:
    listing = book.side_table("products", {"product": LABEL, "assembly_time": Column("time", "assembly, time")})
    if listing is None:
        return {}
    products, members = Numbering.listed(listing, "product"), book.table("jobs", {"job": LABEL, "product": LABEL})
    Numbering.listed(members, "job")  # no job is there twice
    product_of = dict(zip(jobs.look_up(members), products.look_up(members), strict=True))
    if missing := [job for job in range(len(jobs)) if job not in product_of]:
        raise members.sheet.error(f"lacks the job {jobs.keys[missing[0]][1]!r}")
    return {
        "product_of_job": [product_of[job] for job in range(len(jobs))],
        "assembly_times": [listing.number(record, "assembly_time") for record in range(len(listing))],
        **products.field("product_names"),
    }


def write(instance: NoWaitInstance) -> tuple[dict[str, Rows], dict[str, Any]]:
    fields, label = instance.fields(), instance.label
    products = [label("product", product) for product in range(instance.products)]
    members = [(label("job", job), products[product]) for job, product in enumerate(fields["product_of_job"])]
    assemblies = zip(products, fields["assembly_times"], strict=True)
    sheets = {
        "times": [
            ["job", *(label("machine", machine) for machine in range(instance.machines))],
            *([label("job", job), *times] for job, times in enumerate(fields["times"])),
        ],
        "jobs": as_rows([{"job": job, "product": product} for job, product in members]),
        "products": as_rows([{"product": product, "assembly_time": time} for product, time in assemblies]),
        "speeds": [["speed", "power"], *map(list, zip(fields["speeds"], fields["power"], strict=True))],
    }
    return sheets, {name: fields[name] for name in ("factories", "standby_power")}


FORMS = Forms(write, matrices={"time-matrix": _find})
