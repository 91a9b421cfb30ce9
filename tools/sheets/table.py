"""A table of records, whose columns go by their names."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

from ..errors import InputError, counted, located
from ..limits import MAX_NUMBER
from .grid import UNCOMPUTED, Cell, as_label, letters
from .header import Header
from .headings import LABEL, Columns, flag, may_matter, unit_of
from .numbers import Numbers, within
from .times import Times

_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", UNCOMPUTED)


class Unmodelled(InputError):
    """A table has something that one problem has no place for. Another problem may yet read it."""


class Table:
    """Its records are numbered from 0. Each comes from one row, and a row that holds lists may give several."""

    def __init__(
        self, header: Header, columns: Columns, rows: list[int], times: Times, units: int | None = None
    ) -> None:
        """`units` is the row that has them, if any."""
        self.sheet, self.header, self._columns, self._times = header.sheet, header, dict(columns), times
        for name, places in header.places.items():
            if len(places) > 1:
                both = " and ".join(f"{letters(place)} ({header.cells[place]!r})" for place in places[:2])
                cause = f"the columns {both} could both be the {name}; choose with --column {name}=HEADING"
                raise self.sheet.error(cause, header.row)
        self._places = {name: places[0] for name, places in header.places.items()}
        self._rows, self._units, self._read_rows = rows, units, len(rows)
        self._cells = {name: self.sheet.column(place, rows) for name, place in self._places.items()}
        self._labels: dict[str, list[str]] = {}
        self._readers: dict[str, Callable[[Cell], float]] = {}
        self.ignored: list[int] = []  # the places that the user has left out
        self.melted: list[int] = []  # ... and those that are read as the cells of a matrix

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def is_headed(self, name: str) -> bool:
        """Whether the column is the sheet's own, and not one that we have worked out."""
        return name in self._places

    def heading(self, name: str) -> str:
        return as_label(self.header.cells[self._places[name]]) if name in self._places else name

    def heading_and_unit(self, name: str) -> str:
        has_unit = self._units is not None and name in self._places
        unit = as_label(self.sheet.cell(self._units or 0, self._places[name])).strip("()[]-") if has_unit else ""
        return f"{self.heading(name)} ({unit})" if unit else self.heading(name)

    def row(self, record: int) -> int:
        """As a spreadsheet numbers it."""
        return self._rows[record] + 1

    def cell(self, record: int, name: str) -> Cell:
        return self._cells[name][record] if name in self._cells else ""

    def cells(self, name: str) -> list[Cell]:
        return self._cells[name] if name in self._cells else [""] * len(self)

    def about(self, remark: str, record: int, name: str) -> str:
        return self.sheet.about(remark, self._rows[record], self._places.get(name))

    def error(self, record: int, name: str, cause: str) -> InputError:
        return InputError(self.about(cause, record, name))

    def placed(self, record: int, name: str) -> AbstractContextManager[None]:
        """Gives the cell's place to any error in the block."""
        return located(self.about("", record, name).removesuffix(": "))

    def label(self, record: int, name: str) -> str:
        label = as_label(self.cell(record, name))
        if not label:
            raise self.error(record, name, f"{name}: the cell is empty")
        if label in ("NaN", "nan", "n/a", "N/A") or label.startswith(_ERRORS):
            raise self.error(record, name, f"{name}: the cell holds the error {label}")
        return label

    def labels(self, name: str, may_be_empty: bool = False) -> list[str]:
        """Each different one is checked once, where it first stands."""
        if name not in self._labels or may_be_empty:
            cells = self.cells(name)
            keys = list(zip(cells, map(type, cells), strict=True))  # True equals 1, but is another label
            labels: dict[tuple[Cell, type], str] = {("", str): ""} if may_be_empty else {}
            for record, key in enumerate(keys):
                if key not in labels:
                    labels[key] = self.label(record, name)
            if may_be_empty:
                return [labels[key] for key in keys]
            self._labels[name] = [labels[key] for key in keys]
        return self._labels[name].copy()

    def number(self, record: int, name: str, **limits: Any) -> float:
        """A time is in the book's unit."""
        read = self._readers.get(name) or self._reader(name)
        try:
            value = read(self.cell(record, name))
            return value if not limits and 0 <= value <= MAX_NUMBER else within(value, **limits)
        except InputError as error:
            raise self.error(record, name, f"{name}: {error}") from None

    def _reader(self, name: str) -> Callable[[Cell], float]:
        column, heading = self._columns[name], self.heading_and_unit(name)
        self._readers[name] = self._numbers.value
        if column.is_timed:
            try:
                read = self._times.reader(self._numbers, heading, unit_of(heading), column.kind == "moment")
            except InputError as error:
                raise self.sheet.error(str(error), self.header.row) from None
            self._readers[name] = read
        return self._readers[name]

    def read_units(self) -> None:
        """Settle the book's unit by the headings, before any cell is read."""
        for name in self._places:
            if self._columns[name].is_timed and name not in self._readers and unit_of(self.heading_and_unit(name)):
                self._reader(name)

    @cached_property
    def _numbers(self) -> Numbers:
        numeric = (cells for name, cells in self._cells.items() if self._columns.get(name, LABEL).kind != "label")
        return Numbers(self.sheet, (cell for cells in numeric for cell in cells))

    def shared(self, records: Sequence[int], *names: str, **limits: Any) -> dict[str, float]:
        """The numbers that those records give, where they give any. They must agree."""
        values: dict[str, float] = {}
        for name in names:
            if (cells := self._cells.get(name)) is None:
                continue
            first = None
            for record in records:
                if cells[record] == "" or (first is not None and cells[record] is cells[first]):
                    continue
                value, first = self.number(record, name, **limits), record if first is None else first
                if values.setdefault(name, value) != value:
                    cause = f"{name}: {value:g} differs from the {values[name]:g} in row {self.row(first)}"
                    raise self.error(record, name, cause)
        return values

    def rebuild(self, records: list[int], **columns: list[Cell]) -> None:
        """Make each of those a record, however often it is listed, and give them those columns."""
        self._rows = [self._rows[record] for record in records]
        self._cells = {name: [cells[record] for record in records] for name, cells in self._cells.items()} | columns
        self._labels.clear()
        self._readers = {name: read for name, read in self._readers.items() if read is _as_it_is}
        vars(self).pop("_numbers", None)

    def set_numbers(self, name: str, values: list[float]) -> None:
        """Of every record, in the book's unit."""
        self._cells[name], self._readers[name] = list(values), _as_it_is

    def rename(self, name: str, new_name: str) -> None:
        self._places[new_name], self._cells[new_name] = self._places.pop(name), self._cells.pop(name)
        self._labels.pop(new_name, None)
        self._columns[new_name] = self._columns[name]

    def drop(self, *names: str) -> None:
        """Leave those columns unused after all."""
        for name in names:
            self._places.pop(name, None)
            self._cells.pop(name, None)

    def ignore(self, name: str) -> None:
        """The same for one that needs no warning."""
        self.ignored += [self._places[name]] if name in self._places else []
        self.drop(name)

    def first_filled(self, place: int) -> int | None:
        """The first row that has more than a 0 or a dash there."""
        cells = self.sheet.column(place, self._rows)
        return next((row for row, cell in zip(self._rows, cells, strict=True) if as_label(cell).strip("0.,:-")), None)

    def refuse(self, unmodelled: Mapping[str, str], problem: str) -> None:
        """By name, the columns that the problem has no place for, and what they hold. Each must be empty, or all 0."""
        for name, what in unmodelled.items():
            if name in self._places and (row := self.first_filled(self._places[name])) is not None:
                cause = f"has {what}, which {problem} does not model. To leave them out, add"
                raise Unmodelled(
                    self.sheet.about(f"{cause} {flag('ignore', self.heading(name))}", row, self._places[name])
                )
            self.drop(name)

    def account(self) -> str:
        """What was read, and what was not."""
        renamed = [
            f"{name} from {self.heading(name)!r}"
            for name in self._places
            if self.heading(name).casefold() not in (name, "")
        ]
        unused = ", ".join(self._title(place) for place in sorted([*self._unused(), *self.ignored]))
        read = ", ".join([counted(self._read_rows, "row"), *renamed])
        return self.sheet.about(f"{read}; not used: {unused}" if unused else read)

    def doubts(self) -> list[str]:
        """About the unused columns that the answer probably depends on."""
        found = []
        for place in self._unused():
            heading = self.sheet.cell(self.header.row, place)
            if may_matter(heading) and self.first_filled(place) is not None:
                advice = f"Say what it is with {flag('NAME', heading)}, or that it does not matter with"
                remark = (
                    f"{as_label(heading)!r} is not used, and may change the answer. {advice} {flag('ignore', heading)}"
                )
                found.append(self.sheet.about(remark, column=place))
        return found

    def _unused(self) -> list[int]:
        used = {*self._places.values(), *self.ignored, *self.melted}
        places = range(max((len(self.sheet.rows[row]) for row in [self.header.row, *self._rows]), default=0))
        unused = [place for place in places if place not in used]
        is_named = {place for place in unused if self.sheet.cell(self.header.row, place) != ""}
        return [place for place in unused if place in is_named or self.first_filled(place) is not None]

    def _title(self, place: int) -> str:
        heading = as_label(self.sheet.cell(self.header.row, place))
        return repr(heading) if heading else f"column {letters(place)}"


def _as_it_is(cell: Cell) -> float:
    return cell
