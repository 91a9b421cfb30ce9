"""The sheets of shifts and of breaks."""

import re
from datetime import timedelta
from typing import Any

from ....tools.sheets.book import Book
from ....tools.sheets.extras import BREAKS, SHIFTS, Extra
from ....tools.sheets.grid import Sheet, as_label
from ....tools.sheets.machines import Machines
from ....tools.sheets.numbers import is_number
from ....tools.sheets.table import Table
from ....tools.sheets.times import is_clock, seconds_in

_DAY, _WEEK = 86_400, 7 * 86_400  # seconds
_DAYS = (
    "monday montag",
    "tuesday dienstag",
    "wednesday mittwoch",
    "thursday donnerstag",
    "friday freitag",
    "saturday samstag",
    "sunday sonntag",
)
_GROUPS = {"daily": "mon-sun", "every day": "mon-sun", "all": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}

Stretches = list[list[float]]


def read_calendars(book: Book, machines: Machines) -> list[dict[str, Any]]:
    """[kind of machine] Its JSON fields."""
    fields: list[dict[str, Any]] = [{} for _ in machines.members]
    for sheet in SHIFTS.sheets(book):
        _add_shifts(book, _open(book, sheet, SHIFTS), machines, fields)
    for sheet in BREAKS.sheets(book):
        table = _open(book, sheet, BREAKS)
        if len(table) and "machine" not in table:
            book.say(sheet.about("no column names a machine, so each break closes them all"))
        for record in range(len(table)):
            start, end = _break(book, table, record)
            for kind in _kinds(table, record, machines) if end else []:
                fields[kind].setdefault("breaks", []).append([start, end])
    always_open = [label for (_, label), own in zip(machines.kinds.keys, fields, strict=True) if "shifts" not in own]
    if 0 < len(always_open) < len(fields):
        book.say(f"these machines have no shifts, and work around the clock: {', '.join(always_open):.200}")
    return fields


def _open(book: Book, sheet: Sheet, extra: Extra) -> Table:
    table = book.table_on(sheet, extra.columns)
    table.refuse({"worker": "calendars for workers"}, "the general shop")
    return table


def _kinds(table: Table, record: int, machines: Machines) -> list[int]:
    label = as_label(table.cell(record, "machine"))
    if (kinds := machines.meant_by(label)) is None:
        raise table.error(record, "machine", machines.kinds.unknown(label))
    return kinds


def _add_shifts(book: Book, table: Table, machines: Machines, fields: list[dict[str, Any]]) -> None:
    """A row with a period counts from time 0. One without has times of day."""
    if dated := [record for record, cell in enumerate(table.cells("date")) if cell != ""]:
        cause = "shifts repeat, and so have no dates; give their weekdays, and list closed dates on a sheet 'breaks'"
        raise table.error(dated[0], "date", cause)
    is_weekly = any(cell != "" for cell in table.cells("days"))
    if is_weekly and book.times.origin is None:
        book.doubt(table.sheet.about("time 0 is taken for a Monday at 00:00; say when it is with --origin"))
    elif "" in table.cells("period") and book.times.origin is None:
        book.say(table.sheet.about("time 0 is taken for midnight"))
    for record in range(len(table)):
        is_by_clock = table.cell(record, "period") == ""
        period, stretches = _by_clock(book, table, record, is_weekly) if is_by_clock else _from_time_0(table, record)
        for kind in _kinds(table, record, machines):
            shifts = fields[kind].setdefault("shifts", {"period": period, "open": []})
            if shifts["period"] != period:
                cause = f"period: {period:g} differs from the {shifts['period']:g} of the machine's other shifts"
                raise table.error(record, "period", cause)
            shifts["open"] += stretches


def _from_time_0(table: Table, record: int) -> tuple[float, Stretches]:
    if table.cell(record, "days") != "":
        raise table.error(record, "period", "a shift has either days or a period, but not both")
    period = table.number(record, "period", least=1e-9)
    start, end = (table.number(record, name, most=period) for name in ("from", "to"))
    if start == end:
        raise table.error(record, "to", "to: the shift ends when it starts")
    stretches = [[start, end]] if start < end else [[start, period], [0, end]]
    return period, [each for each in stretches if each[0] < each[1]]


def _by_clock(book: Book, table: Table, record: int, is_weekly: bool) -> tuple[float, Stretches]:
    """A shift that ends no later than it starts runs into the next day."""
    start, end = (_time_of_day(table, record, name) for name in ("from", "to"))
    length, period, origin = (end - start) % _DAY or _DAY, _WEEK if is_weekly else _DAY, book.times.origin
    since_monday = origin.weekday() * _DAY + (seconds_in(origin.time()) or 0) if origin else 0
    stretches = []
    for day in _days(table, record) if is_weekly else [0]:
        opens = (day * _DAY + start - since_monday) % period
        stretches.append([opens, min(opens + length, period)])
        if opens + length > period:
            stretches.append([0, opens + length - period])
    with table.placed(record, "from"):
        in_units = [[book.times.in_units(time, "the shifts' times of day") for time in each] for each in stretches]
        return book.times.in_units(period, ""), in_units


def _time_of_day(table: Table, record: int, name: str) -> float:
    """In seconds. A plain number is an hour."""
    cell = table.cell(record, name)
    if is_number(cell) and not re.fullmatch(r"\d\d?", as_label(cell)):
        cell = ""  # 6.30 may be either of two times
    seconds = 3600 * int(as_label(cell)) if is_number(cell) else seconds_in(cell)
    if seconds is None or not 0 <= seconds <= _DAY:
        found = as_label(table.cell(record, name))
        raise table.error(
            record, name, f"{name}: expected a time of day such as 06:30, or else a period, found {found!r:.60}"
        )
    return seconds


def _days(table: Table, record: int) -> list[int]:
    """From Monday as 0, in a cell such as "Mon-Wed, Fri"."""
    text, days = as_label(table.cell(record, "days")).casefold() or "all", []
    for part in re.split(r"[,;/ ]+", re.sub(r" ?(-|\u2013| to ) ?", "-", _GROUPS.get(text, text)).strip(",;/ ")):
        ends = [_day(word.rstrip(".")) for word in part.split("-")]
        if -1 in ends or len(ends) > 2:
            raise table.error(
                record, "days", f"days: expected days such as 'Mon-Fri' or 'Sat, Sun', found {text!r:.60}"
            )
        days += [(ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def _day(word: str) -> int:
    found = [day for day, names in enumerate(_DAYS) if any(name.startswith(word) for name in names.split())]
    return found[0] if len(found) == 1 and len(word) > 1 else -1


def _break(book: Book, table: Table, record: int) -> tuple[float, float]:
    """A date without an end is a whole day. One that is over by time 0 ends at 0."""
    for name in ("from", "to"):
        if is_clock(table.cell(record, name)):
            advice = "write a daily break as a gap between two shifts"
            raise table.error(record, name, f"{name}: a break needs a date, or a number from time 0; {advice}")
    with table.placed(record, "from"):
        first = book.times.date_in(table.cell(record, "from"))
        last = book.times.date_in(table.cell(record, "to"))
        if first and last is None and table.cell(record, "to") == "" and first.year < 9999:
            last = first.replace(hour=0, minute=0, second=0) + timedelta(days=1)
        if first and last and first < last:
            return book.times.since_origin(first), book.times.since_origin(last)
    start, end = table.number(record, "from"), table.number(record, "to")
    if end <= start:
        raise table.error(record, "to", "to: the break must end after it starts; for one whole day, leave this empty")
    return start, end
