"""The sheets of one file, as a problem's forms look through them."""

from collections.abc import Callable, Collection, Mapping
from datetime import datetime
from functools import cached_property, partial
from typing import Any, Generic, NamedTuple, TypeVar

from ..errors import InputError, counted, unknown
from ..files.fields import Node
from ..timescale import UNIT_NAMES, read_moment, read_unit
from .grid import Cell, Rows, Sheet, as_label, words
from .header import Header, find_body, find_header, require_no_spill
from .headings import LABEL, NUMBER, Columns, flag, ignored_headings, ignored_places, is_headed, may_matter
from .table import Table
from .times import Times

SETTINGS = "settings"  # the sheet for single values
EXACT_NAMES, READ_ME = "exact names", "read me"
_TOP = 5  # the rows of an unused sheet in which its headings are looked for


class Hints(NamedTuple):
    """What the user has said about a file."""

    problem: str | None = None
    format: str | None = None
    column: Mapping[str, str] = {}  # the user's own heading for some columns
    lists: str | None = None  # what several machines in one cell mean
    origin: datetime | None = None
    time_unit: str | None = None
    date_order: str | None = None


class Book:
    def __init__(self, sheets: list[Sheet], hints: Hints = Hints()) -> None:  # noqa: B008 (it cannot change)
        self.hints, self.chosen = hints, hints.column
        self.exact_names = next((sheet for sheet in sheets if sheet.name == EXACT_NAMES), None)
        self._all = [sheet for sheet in sheets if sheet.filled() and sheet is not self.exact_names]
        unwanted = ignored_headings(self.chosen) if len(self._all) > 1 else []
        self._ignored = [sheet for sheet in self._all if any(is_headed(sheet.name, each) for each in unwanted)]
        self.sheets = [sheet for sheet in self._all if sheet not in self._ignored and sheet.name != READ_ME]
        self.is_stated = bool(self.text_setting("problem"))  # as in a workbook that we wrote
        self.problem = self.text_setting("problem") or hints.problem  # as far as it is stated
        self.misses: list[Header] = []  # headers that lack a required column
        self.begin()

    def begin(self) -> None:
        """Start to read an instance."""
        self._notes: list[str] = []
        self._doubts: list[str] = []
        self._tables: list[Table] = []
        self._known = {"ignore"}
        self.used = [self._settings[0].sheet] if self._settings else []
        origin, unit, order = self.hints.origin, self.hints.time_unit, self.hints.date_order
        if origin is None and self.text_setting("origin"):
            origin = read_moment(Node(self._setting("origin"), f"sheet {SETTINGS!r}: origin"), order)
        if unit is None and self.text_setting("time_unit"):
            unit = read_unit(Node(self.text_setting("time_unit"), f"sheet {SETTINGS!r}: time_unit"))
        self.times = Times(self.sheets, origin, unit, order)

    def sheet(self, *names: str) -> Sheet | None:
        """The first that has one of the names, with the earlier names preferred."""
        return next((sheet for name in names for sheet in self.sheets if words(sheet.name) == name), None)

    def say(self, note: str) -> None:
        """Add to the account of what was read."""
        self._notes.append(note)

    def doubt(self, doubt: str) -> None:
        """The same for what probably changes the answer, and so becomes a warning."""
        self._doubts.append(doubt)

    def each_table(self, columns: Columns, read: Callable[["Book", Table], dict[str, Any]]) -> "Readers":
        """A reader for each sheet that has the required columns."""
        headers = [find_header(sheet, columns, self.chosen) for sheet in self.sheets]
        self.misses += [header for header in headers if header.missing]

        def fields(header: Header) -> dict[str, Any]:
            table = self._open(header, columns)
            if not len(table):
                raise header.sheet.error("the table has a header, but no rows", header.row)
            return read(self, table)

        return {header.sheet.name: partial(fields, header) for header in headers if not header.missing}

    def table(self, name: str, columns: Columns) -> Table:
        """That of the sheet with this name, which must be there."""
        if (sheet := self.sheet(name)) is None:
            raise InputError(f"has no sheet {name!r}, with the columns {', '.join(columns)}")
        return self.table_on(sheet, columns)

    def table_on(self, sheet: Sheet, columns: Columns) -> Table:
        header = find_header(sheet, columns, self.chosen)
        if header.missing:
            raise header.lacking()
        return self._open(header, columns)

    def side_table(self, name: str, columns: Columns) -> Table | None:
        """The same, or None. A sheet of that name with none of the headings is about something else."""
        sheet = self.sheet(name)
        header = find_header(sheet, columns, self.chosen) if sheet else None
        return self.table(name, columns) if header and header.places and sheet not in self.used else None

    def headers(self, names: Collection[str], columns: Columns) -> list[Header]:
        """Of the unused sheets that have one of those names, and all the required headings."""
        sheets = [sheet for sheet in self.sheets if words(sheet.name) in names and sheet not in self.used]
        return [header for sheet in sheets if not (header := find_header(sheet, columns, self.chosen)).missing]

    def _open(self, header: Header, columns: Columns) -> Table:
        body, sheet = find_body(header, columns), header.sheet
        table = self.adopt(Table(header, columns, body.rows, self.times, body.units), columns)
        require_no_spill(header, body.rows)
        if body.totals:
            self.say(sheet.about(f"{counted(len(body.totals), 'row')} of totals left out"))
        for row in body.notes:
            text = next(cell for cell in sheet.rows[row] if cell != "")
            self.doubt(sheet.about(f"{text!r:.60} is taken for a note, and left out", row))
        return table

    def adopt(self, table: Table, columns: Columns) -> Table:
        """Count a table, and its sheet, as read."""
        table.ignored = ignored_places(table.header.cells, self.chosen)
        table.read_units()
        self._known |= columns.keys()
        self._tables.append(table)
        self.used.append(table.sheet)
        return table

    @cached_property
    def _settings(self) -> tuple[Table, dict[str, int]] | None:
        columns = {"setting": LABEL, "value": NUMBER}
        sheet = self.sheet(SETTINGS)
        header = find_header(sheet, columns, {}) if sheet else None
        if not header or header.missing:
            return None
        rows = find_body(header, columns | {"value": NUMBER.optional}).rows
        table = Table(header, columns, rows, Times([], None, None, None))
        return table, {words(label).replace(" ", "_"): record for record, label in enumerate(table.labels("setting"))}

    def _setting(self, name: str) -> Cell:
        if self._settings is None or name not in self._settings[1]:
            return ""
        return self._settings[0].cell(self._settings[1][name], "value")

    def text_setting(self, name: str) -> str | None:
        return as_label(self._setting(name)) or None

    def settings(self, *names: str, texts: Collection[str] = ()) -> dict[str, float]:
        """Those of these numbers that the sheet of settings gives. It may have no others but those `texts`."""
        if self._settings is None:
            return {}
        table, records = self._settings
        known = ["problem", "name", "origin", "time_unit", *names, *texts]
        for name, record in records.items():
            if name not in known:
                raise table.error(record, "setting", str(unknown("setting", name, known)))
        return {name: table.number(records[name], "value") for name in names if self.text_setting(name)}

    def account(self, instances: Collection[str]) -> tuple[list[str], list[str]]:
        """What has been read, and the doubts about it. The sheets named in `instances` hold one each."""
        self._require_chosen_used()
        notes = [*(table.account() for table in self._tables if len(table)), *self._notes, *self.times.notes]
        doubts = [*self._doubts, *(doubt for table in self._tables for doubt in table.doubts()), *self.times.doubts]
        if self.times.unit and not self.times.origin:
            notes.append(f"times are in {UNIT_NAMES[self.times.unit]}")
        unused = [sheet for sheet in self.sheets if sheet not in self.used]
        if left_out := [*unused, *self._ignored]:
            notes.append(f"sheets not used: {', '.join(repr(sheet.name) for sheet in left_out)}")
        for sheet in unused:
            if sheet.name not in instances and _may_matter(sheet):
                advice = f"If it does not, say so with {flag('ignore', sheet.name)}"
                doubts.append(f"the sheet {sheet.name!r} is not used, and may change the answer. {advice}")
        return notes, doubts

    def _require_chosen_used(self) -> None:
        """A heading that the user chose in vain is an error."""
        for name, heading in self.chosen.items():
            if name not in self._known:
                raise InputError(f"--column: {unknown('column', name, sorted(self._known))}")
            headers = [table.header for table in self._tables if name in table.header.places]
            if name != "ignore" and not any(is_headed(each.cells[each.places[name][0]], heading) for each in headers):
                raise InputError(f"--column: no column is headed {heading!r}")


def _may_matter(sheet: Sheet) -> bool:
    rows = [sheet.rows[row] for row in sheet.filled()]
    headings = (cell for row in rows[:_TOP] if len(row) - row.count("") > 1 for cell in row if len(str(cell)) < 30)
    return len(rows) > 1 and (may_matter(sheet.name) or any(map(may_matter, headings)))


Readers = dict[str, Callable[[], dict[str, Any]]]  # for each instance in a book, by its sheet: what gives its fields
Form = Callable[[Book], Readers]
Written = TypeVar("Written")


class Forms(NamedTuple, Generic[Written]):
    """A problem's tables."""

    write: Callable[[Written], tuple[dict[str, Rows], dict[str, Any]]]  # the sheets, the main one first, and settings
    headed: Mapping[str, Form] = {}  # known by their headings
    matrices: Mapping[str, Form] = {}  # tried if no problem has a headed one that fits


def as_rows(records: list[dict[str, Any]], *columns: str) -> Rows:
    """Under a header of those columns, and of any others that some record fills."""
    header = list(dict.fromkeys([*columns, *(name for record in records for name in record)]))
    return [header, *([record.get(name) for name in header] for record in records)]
