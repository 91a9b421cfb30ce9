"""The forms of a shop whose jobs have routes. Each gives a table with a record for each choice of an operation."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from .book import Book, Forms, Readers
from .grid import Rows, Sheet
from .headings import TERMS, Column
from .machines import FACTORY
from .matrix_pair import find_pair, read_pair
from .operations import GENERAL, ROUTES, STEP_NAME, Order, each_operations_table
from .table import Table
from .time_matrix import read_time_matrix, time_matrices

WINDOW = {
    "due_from": Column("moment", "earliest due, window start", required=False),
    "earliness_weight": Column("number", required=False),
}
COLUMNS = {
    **ROUTES,
    **TERMS,
    **WINDOW,
    "transfer": Column("time", "transfer time, transport time, move time, lag, wait after", required=False),
    "factory": FACTORY,
    **GENERAL,
    "family": Column("label", "setup family, product family, setup group, familie", required=False),
    "step_name": STEP_NAME,
}

Written = TypeVar("Written")


def shop_forms(
    read: Callable[[Book, Table, Order], dict[str, Any]],
    write: Callable[[Written], tuple[dict[str, Rows], dict[str, Any]]],
    skips_zeros: bool,
) -> Forms[Written]:
    """With `skips_zeros`, a job does not visit a machine for which a matrix gives it the time 0."""

    def read_matrix(book: Book, sheet: Sheet) -> dict[str, Any]:
        matrix = read_time_matrix(book, sheet)
        return read(book, matrix.table, matrix.operations(book, skips_zeros))

    def matrices(book: Book, with_steps: bool) -> Readers:
        return {sheet.name: partial(read_matrix, book, sheet) for sheet in time_matrices(book, with_steps)}

    def pair(book: Book) -> Readers:
        sheets = find_pair(book)
        return {"": lambda: read(book, *read_pair(book, *sheets))} if sheets else {}

    def operations(book: Book) -> Readers:
        return each_operations_table(book, COLUMNS, lambda book, table: read(book, table, Order()))

    return Forms(
        write,
        headed={"operations": operations},
        matrices={
            "time-matrix": partial(matrices, with_steps=False),
            "operation-matrix": partial(matrices, with_steps=True),
            "matrix-pair": pair,
        },
    )
