"""Finding a matrix on its sheet, perhaps with titles above it and labels around it."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .grid import Cell, Sheet, as_label, is_total, words
from .header import Header
from .headings import JOB, MACHINE, STEP, Column, Columns, ignored_headings, ignored_places, is_headed, rank, unit_of
from .numbering import trailing_numbers
from .numbers import Numbers, read_cell
from .table import Table
from .times import Times, is_time

NAMING = Column("label", "name, no, nr, id, index, unnamed 0, family, from, from to")
_LIKE_JOBS = re.compile(r"(j|job|order|part) ?\d+")
_LIKE_MACHINES = re.compile(r"(m|machine|mc|maschine) ?\d+")
_KINDS = {"job": JOB, "machine": MACHINE}

Place = tuple[int, int]  # (row, column)


class Matrix(NamedTuple):
    sheet: Sheet
    rows: list[int]
    columns: list[int]
    header: int | None  # the row of the columns' labels
    side: int | None  # the column of the rows' labels
    is_turned: bool = False  # whether a job is a column

    def places(self) -> list[list[Place]]:
        """[job][entry]"""
        if self.is_turned:
            return [[(row, column) for row in self.rows] for column in self.columns]
        return [[(row, column) for column in self.columns] for row in self.rows]

    def heading(self, column: int | None) -> str:
        return "" if self.header is None or column is None else as_label(self.sheet.cell(self.header, column))

    def time_reader(self, times: Times, what: str) -> Callable[..., float]:
        """Takes a cell's place, and limits. A column's label may give its unit in brackets."""
        sheet = self.sheet
        numbers = Numbers(sheet, (sheet.cell(row, column) for row in self.rows for column in self.columns))
        readers = {}
        for column in self.columns:
            heading = self.heading(column)
            unit = unit_of(heading) if heading.endswith((")", "]")) else None
            readers[column] = times.reader(numbers, heading or what, unit, is_moment=False)

        def read(place: Place, **limits: Any) -> float:
            return read_cell(sheet, *place, what, readers[place[1]], **limits)

        return read

    def labels(self, of_jobs: bool, advice: str = "") -> list[str] | None:
        """Those of the jobs, or those of their entries. They must all differ."""
        if of_jobs == self.is_turned:
            places = None if self.header is None else [(self.header, column) for column in self.columns]
        else:
            places = None if self.side is None else [(row, self.side) for row in self.rows]
        labels: dict[str, None] = {}
        for place in places or []:
            label = as_label(self.sheet.cell(*place))
            if not label or label in labels:
                cause = f"the label {label!r} is used twice" if label else "a label is missing"
                raise self.sheet.error(f"read as a matrix, {cause}{advice}", *place)
            labels[label] = None
        return list(labels) or None

    def table_beside(self, places: dict[str, list[int]], columns: Columns, rows: list[int], times: Times) -> Table:
        """Of the columns in those places, and of the labels at the side."""
        if self.header is not None and self.side is not None:
            places = places | {"machine" if self.is_turned else "job": [self.side]}
        header = Header(self.sheet, self.rows[0] if self.header is None else self.header, places, [], [])
        table = Table(header, columns, rows, times)
        table.melted = [*self.columns, *([] if self.side is None else [self.side])]
        return table

    def account(self, rows: str, entries: str) -> str:
        count, length = (len(self.columns), len(self.rows))[:: 1 if self.is_turned else -1]
        line, other = ("column", "row") if self.is_turned else ("row", "column")
        return self.sheet.about(
            f"a {line} for each of {count:,} {rows}, and a {other} for each of {length:,} {entries}"
        )


def holds_matrix(sheet: Sheet) -> bool:
    """Whether it holds mostly numbers."""
    return _first_data(sheet) is not None


def _filled_columns(sheet: Sheet, rows: list[int]) -> list[int]:
    return sorted({column for row in rows for column, cell in enumerate(sheet.rows[row]) if cell != ""})


def _first_data(sheet: Sheet) -> int | None:
    """The first row with numbers in half of its cells. It may yet be a header of numbers.

    Under a header for jobs, the rows may also be mostly empty.
    """
    rows = sheet.filled()
    widths = [len(sheet.rows[row]) - sheet.rows[row].count("") for row in rows]
    first = next((row for row in rows if 2 * sum(map(is_time, sheet.rows[row])) >= max(max(widths) - 1, 1)), None)
    header, *below = rows[widths.index(max(widths)) :]
    if first is None and below and rank("job", JOB, next(cell for cell in sheet.rows[header] if cell != "")):
        lasts = (next(cell for cell in reversed(sheet.rows[row]) if cell != "") for row in below)
        return below[0] if all(map(is_time, lasts)) else None
    return first


def find_matrix(sheet: Sheet, chosen: Mapping[str, str]) -> Matrix:
    """`chosen` may name the heading above the labels of the jobs or of the machines, and those to ignore."""
    first, filled = _first_data(sheet), sheet.filled()
    if first is None:
        raise sheet.error("holds no matrix of numbers")
    rows = [row for row in filled if row >= first]
    while len(rows) > 1 and not any(map(is_time, sheet.rows[rows[-1]])) and len(_filled_columns(sheet, rows[-1:])) == 1:
        rows.pop()  # a note at the foot
    columns = _filled_columns(sheet, rows)
    header = _header_above(sheet, [row for row in filled if row < first], columns)
    if header is None and len(rows) > 1 and _is_corner(sheet.cell(first, columns[0]), chosen):
        header = rows.pop(0)
    if header is not None:  # a column that has a label counts, even if it is empty, and so does a row with few numbers
        labelled = (column for column, cell in enumerate(sheet.rows[header]) if cell != "" and column > columns[0])
        columns = sorted({*columns, *labelled})
        rows = [row for row in filled if header < row < first and any(map(is_time, sheet.rows[row]))] + rows
    matrix = _without(Matrix(sheet, rows, columns, header, None), chosen)
    side = _side(matrix, chosen)
    matrix = _without(matrix._replace(side=side, columns=[each for each in matrix.columns if each != side]), chosen)
    return matrix._replace(is_turned=_is_turned(matrix, chosen))


def _header_above(sheet: Sheet, rows: list[int], columns: list[int]) -> int | None:
    """The last that labels all the columns, unless it only gives units."""
    labelled = [row for row in rows if all(sheet.cell(row, column) != "" for column in columns[1:] or columns)]
    cells = [sheet.cell(row, column) for row in labelled[-1:] for column in columns[1:]]
    if len(labelled) > 1 and all(is_gap(cell) or unit_of(cell) for cell in cells):
        return labelled[-2]
    return labelled[-1] if labelled else None


def _side(matrix: Matrix, chosen: Mapping[str, str]) -> int | None:
    first, *others = matrix.columns
    named = [each for each in matrix.columns if any(_is_chosen(matrix.heading(each), chosen, kind) for kind in _KINDS)]
    if not others or named:
        return named[0] if others else None
    if matrix.header is not None and (_is_corner(matrix.heading(first), chosen) or _numbers_the_rows(matrix)):
        return first
    of_jobs = [column for column in others if rank("job", JOB, matrix.heading(column))]
    if of_jobs and (not holds_text(matrix, first) or rank("step", STEP, matrix.heading(first))):
        return of_jobs[0] if holds_text(matrix, of_jobs[0]) else None
    return first if holds_text(matrix, first) else None


def _numbers_the_rows(matrix: Matrix) -> bool:
    """Whether the first column counts 1, 2, 3 under a word of its own, beside headings such as M1 and M2."""
    first, *others = map(matrix.heading, matrix.columns)
    labels = list(map(as_label, matrix.sheet.column(matrix.columns[0], matrix.rows)))
    counts = ([str(start + number) for number in range(len(labels))] for start in (0, 1))
    return all(map(is_like_machine, others[:2])) and not any(map(str.isdigit, first)) and labels in counts


def holds_text(matrix: Matrix, column: int) -> bool:
    cells = [cell for cell in matrix.sheet.column(column, matrix.rows) if not is_gap(cell)]
    return 2 * sum(not is_time(cell) for cell in cells) > len(cells)


def is_gap(cell: Cell) -> bool:
    return cell in ("", "-", "\u2013", "\u2014")


def _is_chosen(heading: Cell, chosen: Mapping[str, str], kind: str) -> bool:
    return kind in chosen and is_headed(heading, chosen[kind])


def _is_corner(cell: Cell, chosen: Mapping[str, str]) -> bool:
    """Whether it could stand where the labels of the rows and of the columns meet."""
    first = re.split(r"[/\\]", as_label(cell))[0]
    is_usual = any(rank(name, column, first) for name, column in (_KINDS | {"name": NAMING}).items())
    return not words(cell) or is_usual or any(_is_chosen(cell, chosen, kind) for kind in _KINDS)


def _without(matrix: Matrix, chosen: Mapping[str, str]) -> Matrix:
    """Without its totals, and what the user ignores."""
    unwanted = ignored_headings(chosen)

    def is_left_out(label: Cell) -> bool:
        return is_total(label) or any(is_headed(label, each) for each in unwanted)

    rows = [row for row in matrix.rows if matrix.side is None or not is_left_out(matrix.sheet.cell(row, matrix.side))]
    columns = [column for column in matrix.columns if not is_left_out(matrix.heading(column))]
    if not rows or not columns:
        raise matrix.sheet.error("holds nothing but totals, or what is to be ignored")
    return matrix._replace(rows=rows, columns=columns)


def _is_turned(matrix: Matrix, chosen: Mapping[str, str]) -> bool:
    for kind in _KINDS:
        if _is_chosen(matrix.heading(matrix.side), chosen, kind):
            return kind == "machine"
    down = "" if matrix.side is None else words(matrix.sheet.cell(matrix.rows[0], matrix.side))
    across = words(matrix.heading(matrix.columns[0]))
    if _LIKE_JOBS.fullmatch(down) or _LIKE_MACHINES.fullmatch(across):
        return False
    if _LIKE_MACHINES.fullmatch(down) or _LIKE_JOBS.fullmatch(across):
        return True
    return rank("machine", MACHINE, re.split(r"[/\\]", matrix.heading(matrix.side))[0]) is not None


def are_numbered(labels: list[str]) -> bool:
    """As M1, M2 and M3 are."""
    return trailing_numbers(words(label) for label in labels) is not None


def is_like_machine(label: str) -> bool:
    return _LIKE_MACHINES.fullmatch(words(label)) is not None


def alike(matrix: Matrix, sheet: Sheet, chosen: Mapping[str, str]) -> Matrix:
    """The matrix of that shape which ends where the other sheet does, whatever its cells hold."""
    rows = sheet.filled()
    while len(rows) > len(matrix.rows) and len(_filled_columns(sheet, rows[-1:])) == 1 < len(matrix.columns):
        rows.pop()
    body = rows[-len(matrix.rows) :]
    ignored = {place for row in rows if row < body[0] for place in ignored_places(sheet.rows[row], chosen)}
    columns = [column for column in _filled_columns(sheet, body) if column not in ignored]
    spare, above = len(columns) - len(matrix.columns), [row for row in rows if row < body[0]]
    heads = [row for row in above if all(sheet.cell(row, column) != "" for column in columns[max(spare, 0) :])]
    has_other_labels = spare not in (0, matrix.side is not None) or len(heads) > (matrix.header is not None)
    if len(body) < len(matrix.rows) or has_other_labels:
        shape = f"{len(matrix.rows)} rows and {len(matrix.columns)} columns"
        raise sheet.error(f"needs {shape} and the same labels, to match the sheet {matrix.sheet.name!r}")
    header, side = heads[0] if heads else None, columns[0] if spare else None
    return Matrix(sheet, body, columns[spare:], header, side, matrix.is_turned)
