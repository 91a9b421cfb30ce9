"""Keeping one series of an export that lists several, such as nodes, areas or parts of a price."""

import re
from collections import Counter
from collections.abc import Mapping

from ..errors import InputError
from ..files.dates import find_date
from .markets import Market, columns_like
from .numbers import is_numeric
from .table import Table, listed, tidy
from .times_of_day import read_time


def choose_rows(table: Table, where: Mapping[str, str], market: Market) -> tuple[Table, list[str]]:
    """The rows that the user asks for, and a note for each choice that the market's custom makes among them."""
    notes = []
    for name, value in where.items():
        table = _rows_with(table, _column(table, name), value)
    for pattern, values in market.usual_rows.items():
        for index in columns_like(table, pattern):
            usual = [row for row, cell in enumerate(table.column(index)) if re.fullmatch(values, cell.lower())]
            if 0 < len(usual) < len(table.rows):
                table = table.keeping(usual)
                notes.append(f"only the rows where {table.header[index]} is {table.rows[0][index]}")
    return table, notes


def _column(table: Table, name: str) -> int:
    every = list(range(len(table.header)))
    found = table.named(name, every)
    if len(found) != 1:
        labels = listed([table.label(index) for index in found or every])
        raise InputError(f"--price-where: has {len(found) or 'no'} columns like {name!r}; choose from: {labels}")
    return found[0]


def _rows_with(table: Table, index: int, value: str) -> Table:
    wanted = tidy(value).casefold()
    rows = [row for row, cell in enumerate(table.column(index)) if cell.casefold() == wanted]
    if not rows:
        raise InputError(f"--price-where: no row has {value!r} in {table.label(index)}; {_choices(table, index)}")
    return table.keeping(rows)


def _choices(table: Table, index: int) -> str:
    return "choose from: " + listed([repr(cell) for cell in dict.fromkeys(table.column(index))])


def advice_on_repeat(table: Table, row: int, other: int) -> str:
    """How to keep only one of two rows that are for the same time."""
    cells = table.rows[row]
    differing = [index for index, cell in enumerate(cells) if cell != table.rows[other][index]]
    names = [
        index
        for index in differing
        if not is_numeric(table.column(index)) and not find_date(cells, index) and not read_time(cells[index])
    ]
    codes = [index for index in differing if cells[index].isdigit() and _is_code(table.column(index))]
    if not names + codes:
        return "export one area and one series"
    index = (names + codes)[0]
    return f"keep one series with --price-where '{table.header[index] or index + 1}=VALUE'; {_choices(table, index)}"


def _is_code(cells: list[str]) -> bool:
    """Whether each value has as many rows as the next, and several."""
    counts = set(Counter(cells).values())
    return len(counts) == 1 and counts != {1}
