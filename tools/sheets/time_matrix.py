"""A matrix of times, with a column for each machine. A row is a job or, beside a column of steps, one operation."""

import re
from typing import NamedTuple

from ..errors import counted
from .book import Book
from .extras import main_sheets
from .grid import Sheet, letters, words
from .header import find_header
from .headings import JOB, MACHINE, STEP, TERMS, TIME, flag, flags_to_fill, match, may_matter, rank
from .matrix import NAMING, Matrix, are_numbered, find_matrix, holds_matrix, holds_text, is_gap
from .numbering import Numbering
from .operations import Order
from .table import Table

_BESIDE = {"step": STEP} | TERMS  # the machines
_COLUMNS = {"job": JOB, "machine": MACHINE, "time": TIME} | _BESIDE
_NO_MACHINES = {"time": TIME, "job": JOB} | _BESIDE
_PROPERTY = re.compile(r"[prdw] ?j|(length|width|height|size|area|volume|temp|temperature|cost|price|value)\b.*")
_MOST_NAMED = 12  # machines, in a message


class TimeMatrix(NamedTuple):
    table: Table  # of the columns beside the machines', with a record for each line of `times`
    times: list[list[float | None]]  # [line][machine] None for a gap
    jobs: list[str] | None  # [line]
    machines: list[str] | None
    first_gap: str  # its place, if there is any

    def operations(self, book: Book, skips_zeros: bool) -> Order:
        """Turn `table` into one with a record for each time, and give its jobs and its machines."""
        table, has_steps = self.table, "step" in self.table
        jobs = self.jobs or list(map(str, range(len(self.times))))
        machines = self.machines or list(map(str, range(len(self.times[0]))))
        entries = [
            (line, machine, time)
            for line, times in enumerate(self.times)
            for machine, time in enumerate(times)
            if time or (time == 0 and not skips_zeros and not has_steps)
        ]
        if idle := set(range(len(jobs))) - {line for line, _, _ in entries}:
            raise table.error(min(idle), "job", f"the job {jobs[min(idle)]!r} has no time on any machine here")
        lines, columns, times = (list(each) for each in zip(*entries, strict=True))
        labels = {"job": [jobs[line] for line in lines], "machine": [machines[column] for column in columns]}
        table.rebuild(lines, **labels, **({} if has_steps else {"step": columns}))
        table.set_numbers("time", times)
        if has_steps:
            book.say("an operation may use any machine on which it has a time above 0")
        else:
            book.say("a job visits the machines in that order, and may wait between them")
            self.doubt_gaps_and_zeros(book, skips_zeros)
        return Order(Numbering.given("job", jobs), Numbering.given("machine", machines))

    def doubt_gaps_and_zeros(self, book: Book, skips_zeros: bool) -> None:
        gaps, zeros = (sum(times.count(value) for times in self.times) for value in (None, 0))
        if gaps:
            tell = book.say if book.problem else book.doubt
            tell(f"{self.first_gap}a job skips a machine whose cell is empty, such as this one ({gaps:,} in all)")
        if zeros and skips_zeros:
            book.say("a job skips a machine on which its time is 0")
        elif zeros and not book.is_stated:
            book.doubt(
                self.table.sheet.about(
                    f"{counted(zeros, 'cell')} with a time of 0, for which the job still queues at that machine. With "
                    "--problem general it skips the machine. If each row is one operation of a flexible shop, in which "
                    "0 means 'not this machine', add the columns job and step"
                )
            )


def time_matrices(book: Book, with_steps: bool = False) -> list[Sheet]:
    sheets = [sheet for sheet in main_sheets(book) if holds_matrix(sheet)]
    columns = {"job": JOB, "step": STEP._replace(required=True)}
    return [sheet for sheet in sheets if with_steps != bool(find_header(sheet, columns, book.chosen).missing)]


def read_time_matrix(book: Book, sheet: Sheet) -> TimeMatrix:
    matrix, advice = find_matrix(sheet, book.chosen), _as_operations(book, sheet)
    matrix, table = _parted(book, matrix, advice)
    jobs = table.labels("job") if "step" in table else matrix.labels(True, advice)
    machines = matrix.labels(False, advice)
    for label in machines or []:
        if any(rank(name, column, label) for name, column in _NO_MACHINES.items()):
            cause = (
                f"read as a matrix of times, {label!r} would be a machine; leave it out with {flag('ignore', label)}"
            )
            raise sheet.error(cause + advice, matrix.header)
    _require_known_quantity(book, table)
    read, places = matrix.time_reader(book.times, "time"), matrix.places()
    is_used = [not all(is_gap(sheet.cell(*place)) for place in column) for column in zip(*places, strict=True)]
    times = [
        [None if is_used[entry] and is_gap(sheet.cell(*place)) else read(place) for entry, place in enumerate(line)]
        for line in places
    ]
    if not book.hints.format and not book.is_stated:
        if doubt := _other_meaning(matrix, times, machines, "step" in table):
            raise sheet.error(f"{doubt}. For times, give --format {_form(table)}, or else add headings{advice}")
        _doubt_machines(book, matrix, machines or [], table)
    named = f": {_listed(machines)}" if machines else ""
    book.say(matrix.account("operations" if "step" in table else "jobs", "machines") + named)
    gaps = (place for line in places for place in line if is_gap(sheet.cell(*place)))
    first_gap = next((sheet.about("", *place) for place in gaps), "")
    return TimeMatrix(table, times, jobs, machines, first_gap)


def _form(table: Table) -> str:
    return "operation-matrix" if "step" in table else "time-matrix"


def _listed(labels: list[str]) -> str:
    return ", ".join(map(repr, labels[:_MOST_NAMED])) + (" and more" if len(labels) > _MOST_NAMED else "")


def _as_operations(book: Book, sheet: Sheet) -> str:
    """The end of a message, for a sheet that may be a table of operations after all."""
    columns = {"job": JOB, "machine": MACHINE, "time": TIME, "step": STEP}
    header = find_header(sheet, columns, book.chosen)
    if not header.is_plausible or not header.missing:
        return ""
    more = "" if "step" in header.places else ", and --column step=HEADING if a column numbers the steps"
    return f". If it is a table of operations, {flags_to_fill(header.cells, header.missing)}{more}"


def _parted(book: Book, matrix: Matrix, advice: str) -> tuple[Matrix, Table]:
    """The matrix of the machines alone, and a table of what stands beside it."""
    sheet, places, texts = matrix.sheet, dict[str, list[int]](), list[int]()
    if matrix.header is not None and not matrix.is_turned:
        cells = [matrix.heading(place) if place in matrix.columns else "" for place in range(max(matrix.columns) + 1)]
        places = match(cells, _BESIDE, book.chosen)
        columns = [column for column in matrix.columns if [column] not in places.values()]
        texts = [column for column in columns if holds_text(matrix, column)]
        matrix = matrix._replace(columns=[column for column in columns if column not in texts])
        if texts and "job" not in book.chosen and _names_the_jobs(matrix, texts[0]):
            matrix = matrix._replace(side=texts.pop(0))
        if not matrix.columns or (texts and not (matrix.columns[1:] and are_numbered(matrix.labels(False) or []))):
            column = [*texts, *(each[0] for each in places.values()), matrix.side or 0][0]
            cause = f"leave out column {letters(column)} with {flag('ignore', matrix.heading(column))}"
            raise sheet.error(f"fits no form by its headings{advice}. If it is a matrix of times, {cause}")
    if "machine" in book.chosen and not matrix.is_turned:
        raise sheet.error(f"fits no form by its headings{advice}")
    rows = [matrix.rows[0]] * len(matrix.columns) if matrix.is_turned else matrix.rows
    table = matrix.table_beside(places, _COLUMNS, rows, book.times)
    return matrix, book.adopt(table, {"job": JOB, "machine": MACHINE} | _BESIDE)


def _names_the_jobs(matrix: Matrix, column: int) -> bool:
    cells = matrix.sheet.column(column, matrix.rows)
    is_naming = rank("name", NAMING, matrix.heading(column)) or rank("job", JOB, matrix.heading(column))
    return bool(is_naming) and len({*cells} - {""}) == len(cells)


def _require_known_quantity(book: Book, table: Table) -> None:
    if "quantity" in table and "quantity" not in book.chosen and {*table.cells("quantity")} - {"", 1, "1"}:
        heading = table.heading("quantity")
        raise table.sheet.error(
            f"beside {heading!r}, a time could be for one piece or for all. For one piece, give "
            f"{flag('quantity', heading)}, and for all, {flag('ignore', heading)}"
        )


def _doubt_machines(book: Book, matrix: Matrix, machines: list[str], table: Table) -> None:
    """Headings that name no machine show a list of things and their properties."""
    if not machines or are_numbered(machines):
        return
    odd = [label for label in machines if may_matter(label) or _PROPERTY.fullmatch(words(label))]
    if odd or matrix.side is None:
        advice = f"If they are, say so with --format {_form(table)}; to leave one out, give"
        remark = f"{_listed(machines)} are taken for machines. {advice} {flag('ignore', [*odd, *machines][0])}"
        book.doubt(matrix.sheet.about(remark))


def _other_meaning(
    matrix: Matrix, times: list[list[float | None]], machines: list[str] | None, has_steps: bool
) -> str | None:
    """Why a matrix that lacks some of its labels may be something else."""
    first_column, count = [row[0] for row in times], len(times)
    if has_steps:
        is_flexible = are_numbered(machines or [""]) or not all(map(all, times))
        return None if is_flexible else "these columns could each be a machine, or else give the machine and the time"
    if matrix.header is None and len(times[0]) > 2 and times[0] in _counts(len(times[0])):
        return "the first row could be times, or the machines' numbers"
    if matrix.side is not None or (machines and are_numbered(machines)):
        return None
    if count > 2 and first_column in _counts(count):
        return "the first column could be times, or the jobs' numbers"
    if times[0] in ([count - 1, len(times[0])], [len(times[0]), count - 1]):
        return "the first row could be times, or the numbers of jobs and machines"
    if 3 <= len(times[0]) <= 8 and any(_counts_things(column) for column in zip(*times, strict=True)):
        return "this could be a matrix of times, or a table of operations"
    return None


def _counts(length: int) -> list[list[int]]:
    return [list(range(first, first + length)) for first in (0, 1)]


def _counts_things(column: tuple[float | None, ...]) -> bool:
    """As the jobs, the steps or the machines of a table of operations do."""
    values = {value for value in column if value is not None}
    return 2 * len(values) <= len(column) and sorted(values) in _counts(len(values))
