"""A time for each pair of things, as a list with the columns "from" and "to", or as a matrix."""

from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError
from .book import Book
from .extras import Extra
from .grid import Sheet
from .matrix import find_matrix, is_gap


class Entry(NamedTuple):
    source: str  # empty if its cell is
    target: str
    time: float
    machine: str  # empty unless a column gives one
    sheet: Sheet
    row: int

    def error(self, cause: str) -> InputError:
        return self.sheet.error(cause, self.row)


def read_entries(book: Book, extra: Extra) -> list[Entry]:
    """From every sheet that holds that extra. An empty cell of a matrix gives none."""
    readers = {True: _listed, False: _in_matrix}
    return [
        entry for sheet in extra.sheets(book) for entry in readers[extra.is_listed(book, sheet)](book, sheet, extra)
    ]


def _listed(book: Book, sheet: Sheet, extra: Extra) -> Iterator[Entry]:
    table = book.table_on(sheet, extra.columns)
    sources, machines = (table.labels(name, may_be_empty=True) for name in ("from", "machine"))
    for record, target in enumerate(table.labels("to")):
        yield Entry(
            sources[record], target, table.number(record, "time"), machines[record], sheet, table.row(record) - 1
        )


def _in_matrix(book: Book, sheet: Sheet, extra: Extra) -> Iterator[Entry]:
    matrix = find_matrix(sheet, {})._replace(is_turned=False)
    read = matrix.time_reader(book.times, "time")
    book.used.append(sheet)
    book.say(sheet.about(f"{extra.what}, from the label of a row to that of a column"))
    for source, places in zip(matrix.labels(True) or [], matrix.places(), strict=True):
        for target, place in zip(matrix.labels(False) or [], places, strict=True):
            if not is_gap(sheet.cell(*place)):
                yield Entry(source, target, read(place), "", sheet, place[0])
