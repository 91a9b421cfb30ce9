"""Finding a table on its sheet: the header, a row of units under it, and the rows that are records."""

from collections.abc import Mapping
from typing import NamedTuple

from ..errors import InputError
from .grid import Cell, Sheet, as_label, is_total
from .headings import Columns, flags_to_fill, is_per_piece, match, unit_of
from .numbers import is_number
from .times import is_time

_TITLES, _WIDEST = 50, 200  # the header is looked for in so many rows, and so many columns


class Header(NamedTuple):
    sheet: Sheet
    row: int
    places: dict[str, list[int]]
    missing: list[str]  # of the required columns
    others: list[str]  # the columns that it might have too

    @property
    def cells(self) -> list[Cell]:
        return self.sheet.rows[self.row][:_WIDEST]

    @property
    def is_plausible(self) -> bool:
        """Whether it looks like a header of some table: words side by side, above a row that has a number."""
        cells = [cell for cell in self.cells if cell != ""]
        below = [self.sheet.rows[row] for row in self.sheet.filled() if row > self.row][:3]
        has_records = any(len(row) > 1 and any(map(is_time, row)) for row in below)
        return len(cells) > 1 and not any(map(is_number, cells)) and has_records

    def lacking(self) -> InputError:
        more = f", and likewise any others, such as {', '.join(self.others[:5])}" if self.others else ""
        cause = f"no column is headed {' or '.join(self.missing)}; {flags_to_fill(self.cells, self.missing)}{more}"
        return self.sheet.error(cause, self.row)


def find_header(sheet: Sheet, columns: Columns, chosen: Mapping[str, str]) -> Header:
    """The first row that has all the required headings or, failing that, the one that has the most."""
    headers = []
    for row in sheet.filled()[:_TITLES]:
        places = match(sheet.rows[row][:_WIDEST], columns, chosen)
        missing = [name for name, column in columns.items() if column.required and name not in places]
        headers.append(
            Header(sheet, row, places, missing, [name for name in columns if name not in (*places, *missing)])
        )
        if not missing:
            return headers[-1]
    widest = max(len(header.cells) - header.cells.count("") for header in headers)
    wide = [header for header in headers if 2 * (len(header.cells) - header.cells.count("")) > widest]
    return max(wide, key=lambda header: len(header.places))


class Body(NamedTuple):
    rows: list[int]  # of the records
    units: int | None  # the row of units
    totals: list[int]
    notes: list[int]  # at the foot


def find_body(header: Header, columns: Columns) -> Body:
    """Repeats of the header are passed over."""
    sheet = header.sheet
    rows = [row for row in sheet.filled() if row > header.row and sheet.rows[row] != sheet.rows[header.row]]
    places = [each[0] for name, each in header.places.items() if columns[name].required]
    gapped = {row for place in places for row, cell in zip(rows, sheet.column(place, rows), strict=True) if cell == ""}
    texts = {row: [cell for cell in sheet.rows[row] if cell != ""] for row in gapped}
    totals = {row for row in gapped if any(map(is_total, texts[row]))}
    units = rows[0] if rows and _holds_units(header, columns, rows[0], rows[0] in gapped) else None
    notes = []
    for row in reversed(rows):
        if row in totals or row == units:
            continue
        if row not in gapped or len(texts[row]) > 1 or is_number(texts[row][0]):
            break
        notes.append(row)
    skipped = {units, *totals, *notes}
    return Body([row for row in rows if row not in skipped], units, sorted(totals), notes)


def _holds_units(header: Header, columns: Columns, row: int, is_gapped: bool) -> bool:
    cells = [as_label(cell) for cell in header.sheet.rows[row] if cell != ""]
    if any(mark.isdigit() for cell in cells for mark in cell):
        return False
    timed = [header.sheet.cell(row, each[0]) for name, each in header.places.items() if columns[name].is_timed]
    return any(unit_of(cell) or is_per_piece(cell) or ":mm" in cell for cell in map(as_label, timed)) or (
        is_gapped and all(cell == "-" or unit_of(cell) for cell in cells)
    )


def require_no_spill(header: Header, rows: list[int]) -> None:
    """Between commas, a bare decimal comma splits a number, and moves the cells after it."""
    sheet = header.sheet
    if not sheet.separator:
        return
    headed = max(place for place, cell in enumerate(sheet.rows[header.row]) if cell != "") + 1
    usual = max(min((len(sheet.rows[row]) for row in rows), default=0), len(sheet.rows[header.row]))
    for row in rows:
        if len(sheet.rows[row]) > usual or any(sheet.rows[row][headed:]):
            advice = "if a number has a decimal comma, save with semicolons, and put a list in quotes"
            raise sheet.error(f"has more cells than the header; {advice}", row)
