"""The sheets that may stand beside a shop's main one, each known by its name and its headings."""

from typing import NamedTuple

from ..errors import InputError
from .book import SETTINGS, Book
from .grid import Sheet, words
from .header import find_header
from .headings import LABEL, MACHINE, TERMS, TIME, WORKER, Column, Columns, flag
from .matrix import find_matrix, holds_matrix
from .table import Unmodelled


class Extra(NamedTuple):
    what: str
    names: str  # of its sheet, with commas between them
    columns: Columns
    may_be_a_matrix: bool = False

    def is_named(self, sheet: Sheet) -> bool:
        return words(sheet.name).removesuffix("s") in self.names.split(", ")

    def sheets(self, book: Book) -> list[Sheet]:
        """The unused ones that hold it. One of such a name but with other headings is about something else."""
        named = [sheet for sheet in book.sheets if self.is_named(sheet) and sheet not in book.used]
        return [sheet for sheet in named if self.is_listed(book, sheet) or (self.may_be_a_matrix and _is_square(sheet))]

    def is_listed(self, book: Book, sheet: Sheet) -> bool:
        return not find_header(sheet, self.columns, book.chosen).missing

    def filled_sheets(self, book: Book) -> list[Sheet]:
        return [sheet for sheet in self.sheets(book) if len(sheet.filled()) > 1]


def _is_square(sheet: Sheet) -> bool:
    """Whether each of its columns has a row of the same label. One more row may be for the start."""
    try:
        matrix = find_matrix(sheet, {})._replace(is_turned=False)
        rows, columns = matrix.labels(True) or [], matrix.labels(False) or []
        return bool(columns) and {*columns} <= {*rows} and len(rows) <= len(columns) + 1
    except InputError:
        return False


_FROM = "start, start time, start date, begin, opens, open, von"
_SPAN = {
    "from": Column("moment", _FROM),
    "to": Column("moment", "end, end time, end date, until, closes, close, bis"),
    "machine": MACHINE.optional,
    "worker": WORKER,
}
_PAIR = {
    "from": Column("label", "from family, from machine, from job, previous, source, von"),
    "to": Column("label", "to family, to machine, to job, next, target, destination, nach"),
    "time": Column(
        "time", f"setup, setup time, changeover, changeover time, travel time, transport time, {TIME.headings}"
    ),
}

CHANGEOVERS = Extra(
    "setup times",
    "changeover, changeover time, changeover matrix, setup, setup time, setup matrix, rüstzeiten",
    _PAIR | {"machine": MACHINE.optional},
    may_be_a_matrix=True,
)
TRANSPORT = Extra(
    "travel times",
    "transport, transport time, transportation time, travel, travel time, travelling time, traveling time",
    _PAIR,
    may_be_a_matrix=True,
)
SHIFTS = Extra(
    "shifts",
    "shift, calendar, opening hour, working hour, schichten",
    _SPAN
    | {
        "days": Column("label", "day, weekday, weekdays, tage", False),
        "period": Column("time", "", False),
        "date": LABEL.optional,
    },
)
BREAKS = Extra(
    "closed times",
    "break, holiday, downtime, maintenance, closure",
    _SPAN | {"from": Column("moment", f"{_FROM}, date"), "to": _SPAN["to"].optional},
)
COUNT = Column("number", "quantity, qty, number of machines, machines, units, copies, parallel machines, anzahl")
COUNTS = Extra(
    "counts of machines",
    "machine, resource, work center, work centre, workcenter, station, equipment, maschinen",
    {"machine": MACHINE, "count": COUNT},
)
OF_A_GENERAL_SHOP = (CHANGEOVERS, TRANSPORT, SHIFTS, BREAKS)
JOB_SHEETS = ("jobs", "job", "orders", "order", "work orders", "due dates", "aufträge")


def refuse_sheets(book: Book, problem: str, extras: tuple[Extra, ...] = OF_A_GENERAL_SHOP) -> None:
    for extra in extras:
        if sheets := extra.filled_sheets(book):
            advice = f"To leave them out, add {flag('ignore', sheets[0].name)}"
            raise Unmodelled(sheets[0].about(f"has {extra.what}, which {problem} does not model. {advice}"))


def _has_terms(book: Book, sheet: Sheet) -> bool:
    return bool(find_header(sheet, TERMS, book.chosen).places)


def main_sheets(book: Book) -> list[Sheet]:
    """Those that may hold a matrix of the jobs' times or machines."""
    sheets = [sheet for sheet in book.sheets if words(sheet.name) != SETTINGS]
    beside = [sheet for sheet in sheets if any(extra.is_named(sheet) for extra in OF_A_GENERAL_SHOP)]
    beside += [sheet for sheet in sheets if words(sheet.name) in ("jobs", "products", "speeds")]
    beside += [sheet for sheet in sheets if words(sheet.name) in JOB_SHEETS and _has_terms(book, sheet)]
    beside += [sheet for sheet in sheets if COUNTS.is_named(sheet) and COUNTS.is_listed(book, sheet)]
    others = [sheet for sheet in sheets if sheet not in beside]
    return others if any(map(holds_matrix, others)) else sheets
