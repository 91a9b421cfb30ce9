"""What an instance's times mean on the calendar: when time 0 is, and how long a unit takes."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from .errors import located, unknown
from .files.dates import moments_in, one_moment
from .files.fields import Node

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400}  # in each unit
UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
UNIT_FLAG = f"--time-unit {'|'.join(SECONDS)}"
DATE_FIELDS = {"start_date": "start", "end_date": "end"}  # of a schedule's row, and the times that they show


class Timescale(NamedTuple):
    """Every day has 24 hours, so a change of the clocks is not seen."""

    origin: datetime
    unit: str

    def __str__(self) -> str:
        return f"{UNIT_NAMES[self.unit]} from {spell(self.origin)}"

    def date_of(self, time: float) -> datetime:
        """To the second."""
        try:
            return self.origin + timedelta(seconds=round(time * SECONDS[self.unit]))
        except OverflowError:
            return datetime(9999, 12, 31)

    def time_of(self, moment: datetime) -> float:
        return (moment - self.origin).total_seconds() / SECONDS[self.unit]

    def fields(self) -> dict[str, str]:
        return {"origin": spell(self.origin), "time_unit": self.unit}


def spell(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def read_timescale(node: Node) -> Timescale:
    found = node.fields("origin", "time_unit")
    return Timescale(read_moment(found["origin"]), read_unit(found["time_unit"]))


def read_moment(node: Node, date_order: str | None = None) -> datetime:
    value: Any = node.value.strip() if isinstance(node.value, str) else node.value
    with located(node.place):
        moments = moments_in(value)
        if moments:
            return one_moment(value, moments, date_order)
    raise node.expected("a date, or a date and a time, such as '2031-03-10 06:00'")


def read_unit(node: Node) -> str:
    """Its short or its long name."""
    for unit, name in UNIT_NAMES.items():
        if node.text().strip().casefold() in (unit, name, name[:-1]):
            return unit
    raise node.error(str(unknown("unit", node.value, SECONDS)))
