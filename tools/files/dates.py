"""Dates and times of day as people write them, in a price file, a table or an option."""

import contextlib
import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, Literal, NamedTuple

from ..errors import InputError
from .delimited import Record

DateOrder = Literal["dmy", "mdy"]

# The first three letters of the months, in English, German, French, Spanish, Italian, Dutch and the Nordic languages.
_MONTHS = (
    "jan ene gen",
    "feb fév fev",
    "mar mär mrz mrt maa",
    "apr avr abr",
    "may mai mag mei maj",
    "jun giu",
    "jul lug",
    "aug aoû ago",
    "sep set",
    "oct okt ott",
    "nov",
    "dec dez déc dic des",
)
_MONTH = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_WEEKDAY = re.compile(r"[^\W\d]{2,10}\.?,? +(?=\d+\D+\d+\D+\d{2}|[^\W\d]|\d+\.? [^\W\d])")
_YEAR_FIRST = re.compile(r"((?:19|20)\d\d)(?:[-/.](\d\d?)[-/.](\d\d?)(?!\d)|(\d\d)(\d\d)(?![\d.,]))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])")
_DAY_NAME = re.compile(r"(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([^\W\d]{3,10})\.?,?[- /]?(\d{4}|\d\d)(?![\d:])")
_NAME_DAY = re.compile(r"([^\W\d]{3,10})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})")
_CLOCK = re.compile(
    r"(\d\d?)[:.h](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r"(?: ?(z|utc|gmt)?(?:(?<=[\dzct])([+-])(\d\d):?(\d\d)?| \+(\d\d):?(\d\d))?)",
    re.IGNORECASE,
)
SERIAL_EPOCH = datetime(1899, 12, 30)  # from which spreadsheets count days


class Date(NamedTuple):
    year: int
    first: int  # the day, or in the order "mdy" the month
    second: int
    order: str | None  # "dmy" where the spelling settles it; None where it could be either
    rest: str  # of the cell
    cells: int = 1

    def day(self, order: str) -> date:
        """Raises a ValueError if there is no such day."""
        day, month = (self.second, self.first) if (self.order or order) == "mdy" else (self.first, self.second)
        try:
            return date(self.year, month, day)
        except ValueError:
            raise ValueError(f"there is no day {day} in month {month} of {self.year}") from None


class Clock(NamedTuple):
    minutes: float  # since midnight
    offset: int | None  # in minutes ahead of UTC
    is_repeat: bool = False  # known to lie in the second of two equal hours


def find_date(cells: list[str], column: int) -> Date | None:
    """The date that starts at that cell. It may also be three cells, or a count of seconds or days."""
    if column >= len(cells):
        return None
    cell = cells[column]
    found = _written(cell) or _counted(cell, is_first=column == 0)
    three_cells = " ".join(cells[column : column + 3])
    if found is None and " " not in cell and re.fullmatch(r"(19|20)\d\d \d\d? \d\d?", three_cells):
        found = Date(int(cell), int(cells[column + 2]), int(cells[column + 1]), "dmy", "", 3)
    if found is None or not 1 <= min(found.first, found.second) <= 12 or max(found.first, found.second) > 31:
        return None
    # What follows in the cell must be a time or nothing, and not the rest of a line that is cut at another mark.
    if not re.fullmatch(r"([T ,_-]+\d[^;|]*)?", found.rest) or re.search(r"\d, ?[-\d]*\.?\d*(,|$)|,\D", found.rest[2:]):
        return None
    return found


def date_column(cells: list[str]) -> int | None:
    return next((index for index in range(len(cells)) if find_date(cells, index)), None)


def require_no_damaged_date(record: Record, column: int) -> None:
    """A repeated header or a footer may be passed over, but not a row whose date is damaged."""
    cell = record.cell(column)
    if len(record.cells) > 1 and re.match(r"\d{1,4}\D\d{1,2}\D\d", cell) and not find_date(record.cells, column):
        raise record.error(f"{cell!r} is not a date")


def moments_in(value: Any) -> dict[str, datetime]:
    """What a cell or an option stands for in each order of day and month that it allows. Empty if it is no date."""
    if isinstance(value, datetime):
        moment = value.replace(microsecond=0, tzinfo=None)
        moment += timedelta(seconds=value.microsecond >= 500_000 and value.year < 9999)
        return {"dmy": moment, "mdy": moment}
    if isinstance(value, date):
        return moments_in(datetime.combine(value, time()))
    found = _written(value) if isinstance(value, str) else None
    clock = found and (read_clock(found.rest, is_whole=True) if found.rest else Clock(0, None))
    if found is None or clock is None:
        return {}
    if clock.offset is not None:
        raise InputError(f"{value} has a time zone; give the time on the shop's own clock, without one")
    moments = {}
    for order in ("dmy", "mdy"):
        with contextlib.suppress(ValueError, OverflowError):
            moments[order] = datetime.combine(found.day(order), time()) + timedelta(seconds=round(60 * clock.minutes))
    return moments


def one_moment(value: Any, moments: dict[str, datetime], order: str | None) -> datetime:
    """That of `moments_in` in this order of day and month, which may be unknown."""
    if order in moments:
        return moments[order]
    first, *others = dict.fromkeys(moments.values())
    if order:
        raise InputError(f"{value} is no date in the order {order}")
    if others:
        raise InputError(f"{value} could be {first:%d %B} or {others[0]:%d %B}; choose with --date-order dmy or mdy")
    return first


def _written(cell: str) -> Date | None:
    weekday = _WEEKDAY.match(cell)
    return _spelled(cell) or (_spelled(cell[weekday.end() :]) if weekday else None)


def _spelled(cell: str) -> Date | None:
    if match := _YEAR_FIRST.match(cell):
        return Date(int(match[1]), int(match[3] or match[5]), int(match[2] or match[4]), "dmy", cell[match.end() :])
    if match := _YEAR_LAST.match(cell):
        order = "dmy" if match[2] == "." and int(match[3]) <= 12 else None
        return Date(_year(match[4]), int(match[1]), int(match[3]), order, cell[match.end() :])
    for pattern, day, name in ((_DAY_NAME, 1, 2), (_NAME_DAY, 2, 1)):
        if match := pattern.match(cell):
            word = match[name].lower()
            month = (7 if word.startswith("juil") else 6) if word.startswith("jui") else _MONTH.get(word[:3])
            return Date(_year(match[3]), int(match[day]), month, "dmy", cell[match.end() :]) if month else None
    return None


def _year(digits: str) -> int:
    return 2000 + int(digits) if len(digits) == 2 else int(digits)


def _counted(cell: str, is_first: bool) -> Date | None:
    """Unix time in seconds or milliseconds; or, in the first column, a spreadsheet's count of days."""
    if re.fullmatch(r"1\d{9}(000)?", cell):
        moment, zone = datetime.fromtimestamp(int(cell[:10]), UTC), "Z"
    elif is_first and re.fullmatch(r"[34]\d{4}([.,]\d+)?", cell):
        moment, zone = SERIAL_EPOCH + timedelta(minutes=round(float(cell.replace(",", ".")) * 1440)), ""
    else:
        return None
    return Date(moment.year, moment.day, moment.month, "dmy", f" {moment:%H:%M}{zone}")


def read_clock(text: str, is_whole: bool = False) -> Clock | None:
    """The time of day that the text starts with, or is as a whole. Of a range, that is its beginning."""
    text = text.lstrip("T ,_-")
    match = _CLOCK.fullmatch(text) if is_whole else _CLOCK.match(text)
    if match is None:
        return None
    hour, minute, second, half, zone, sign, hours, minutes, plus_hours, plus_minutes = match.groups()
    hour = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    offset = 0 if zone else None
    if hours or plus_hours:
        offset = (int(hours or plus_hours) * 60 + int(minutes or plus_minutes or 0)) * (-1 if sign == "-" else 1)
    return Clock(hour * 60 + int(minute) + int(second or 0) / 60, offset) if hour <= 24 and int(minute) < 60 else None
