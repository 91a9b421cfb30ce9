"""A job shop as two matrices with a row for each job and a column for each step: of the times, and of the machines."""

import re

from .book import Book
from .extras import main_sheets
from .grid import Sheet, as_label, words
from .headings import JOB
from .matrix import Matrix, alike, find_matrix, holds_matrix, is_like_machine
from .numbering import Numbering
from .operations import ROUTES, Order
from .table import Table

_OF_MACHINES, _OF_TIMES = re.compile(r"machine|maschine|rout|sequence|order"), re.compile(r"time|duration|zeit|dauer")


def find_pair(book: Book) -> tuple[Sheet, Sheet] | None:
    """The times and the machines. Their names tell which is which, or else that each job visits each machine once."""
    sheets = main_sheets(book)
    times = [sheet for sheet in sheets if _OF_TIMES.search(words(sheet.name))]
    machines = [sheet for sheet in sheets if _OF_MACHINES.search(words(sheet.name)) and sheet not in times]
    if not len(times) == len(machines) == 1:
        machines = [sheet for sheet in sheets if len(sheets) == 2 and _holds_routes(sheet)]
        times = [sheet for sheet in sheets if holds_matrix(sheet) and sheet not in machines]
    return (times[0], machines[0]) if len(times) == len(machines) == 1 else None


def _holds_routes(sheet: Sheet) -> bool:
    """Whether the last two rows, with or without their first cells, hold the same things."""
    rows = [[as_label(cell) for cell in sheet.rows[row] if cell != ""] for row in sheet.filled()[-2:]]
    if len(rows) < 2 or len(rows[0]) < 2:
        return False
    return any({*rows[0][skip:]} == {*rows[1][skip:]} and len({*rows[0][skip:]}) > 1 for skip in (0, 1))


def read_pair(book: Book, of_times: Sheet, of_machines: Sheet) -> tuple[Table, Order]:
    """A table with a record for each operation."""
    times = find_matrix(of_times, book.chosen)
    machines, named = alike(times, of_machines, book.chosen), times.labels(True)
    jobs = named or list(map(str, range(len(times.places()))))
    read, records = times.time_reader(book.times, "time"), []
    for job, timed, placed in zip(jobs, times.places(), _in_order_of(machines, named), strict=True):
        steps = list(zip(timed, placed, strict=True))
        filled = [
            (time, place) for time, place in steps if (of_times.cell(*time), of_machines.cell(*place)) != ("", "")
        ]
        for step, (time, place) in enumerate(filled or steps):
            if of_machines.cell(*place) == "":
                raise of_machines.error("machine: the cell is empty", *place)
            records.append((time[0], job, step, as_label(of_machines.cell(*place)), read(time)))
    rows, job_of, step_of, machine_of, time_of = map(list, zip(*records, strict=True))
    head = (times.labels(False) or [""])[0]
    if is_like_machine(head) or (not head.isdecimal() and head in machine_of):
        raise of_times.error(f"gives the times by machine, as {head!r} shows; they must be by step", times.header)
    book.say(f"{times.account('jobs', 'steps')}; the machines are those of the sheet {of_machines.name!r}")
    book.used.append(of_machines)
    table = book.adopt(times.table_beside({}, ROUTES, rows, book.times), {"job": JOB})
    table.rebuild(list(range(len(rows))), job=job_of, step=step_of, machine=machine_of)
    table.set_numbers("time", time_of)
    return table, Order(Numbering.given("job", jobs))


def _in_order_of(matrix: Matrix, jobs: list[str] | None) -> list[list[tuple[int, int]]]:
    if jobs is None or (own := matrix.labels(True)) is None:
        return matrix.places()
    places = dict(zip(own, matrix.places(), strict=True))
    for job in jobs:
        if job not in places:
            raise matrix.sheet.error(f"lacks the job {job!r}, which the times have")
    return [places[job] for job in jobs]
