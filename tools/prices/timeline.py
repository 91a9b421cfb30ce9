"""Putting prices in time order, and making sure that none is missing."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from itertools import pairwise

from ..errors import InputError
from .clock_changes import clock_changes, named_zone
from .markets import Market
from .rows import advice_on_repeat
from .stamps import Reading
from .table import Table

_HOUR = timedelta(hours=1)
_STEPS = [timedelta(minutes=minutes) for minutes in (5, 10, 15, 20, 30, 60)]

Days = tuple[date, date] | None  # the first and the last to read


@dataclass(frozen=True)
class Series:
    prices: list[float]
    minutes: float  # from one price to the next
    span: str  # from when to when, for the user
    notes: list[str]
    doubts: list[str] = field(default_factory=list)


def arrange(
    readings: dict[str, Reading], market: Market, days: Days, prices: list[float | None], table: Table
) -> Series:
    """Where the dates allow two orders of day and month, the one that leaves no gap is the right one."""
    arranged, failures = {}, []
    for order, reading in readings.items():
        try:
            arranged[order] = _Timeline(reading, market, prices, table).series(days)
        except InputError as error:
            failures.append((max(reading.times) - min(reading.times), error))
    if not arranged:
        raise min(failures, key=lambda failure: failure[0])[1]
    one, *others = arranged.values()
    if not others or others[0] == one:
        return one
    if market.date_order:
        return arranged[market.date_order]
    if table.dated_by_title:  # one day has the same prices whichever it is
        return replace(one, notes=[*one.notes, "the date in the title is read with the day first"])
    starts = " or on ".join(f"{min(reading.times):%d %B %Y}" for reading in readings.values())
    advice = "settle the order of day and month with --date-order dmy or mdy"
    raise table.error(0, f"the dates could start on {starts}; {advice}")


class _Timeline:
    def __init__(self, reading: Reading, market: Market, prices: list[float | None], table: Table) -> None:
        self.times, self.offsets, self.prices, self.table = reading.times, reading.offsets, prices, table
        self.are_ends, self.repeats = reading.are_ends, reading.repeats
        self.named_zone = named_zone(" ".join(table.header))
        self.is_utc = reading.is_utc and (self.offsets is not None or not self.named_zone)
        self.zone = "UTC" if self.is_utc else self.named_zone or market.zone
        self.notes: dict[str, None] = {}

    def _changes(self, moment: datetime, repeats: bool) -> bool:
        """Whether a clock change repeats, or else skips, the hour of this moment."""
        return self.offsets is None and (moment.hour, repeats) in clock_changes(moment.date(), self.zone)

    def _rows_on(self, days: Days) -> list[int]:
        rows = range(len(self.times))
        if days is None:
            return list(rows)
        present = set(map(self._day, rows))
        for day in days:
            if day not in present:
                raise InputError(
                    f"--price-dates: there is no price on {day}; they run from {min(present)} to {max(present)}"
                )
        return [row for row in rows if days[0] <= self._day(row) <= days[1]]

    def _order(self, rows: list[int]) -> list[int]:
        """The rows in time order. Of an hour that comes twice, a mark or the file's direction tells which is first."""
        times = self.times
        if sum((later < earlier) - (later > earlier) for earlier, later in pairwise(times)) > 0:
            rows.reverse()
        rows.sort(key=self.repeats.__getitem__)
        seen: Counter[datetime] = Counter()
        keys = {}
        for row in rows:
            if seen[times[row]] >= 1 + self._changes(times[row], repeats=True):
                earlier = next(other for other in rows if times[other] == times[row])
                repeat = f"{self._local(row):%Y-%m-%d %H:%M} is on {self.table.places[earlier]} too"
                advice = advice_on_repeat(self.table, row, earlier)
                raise self.table.error(row, f"{repeat}, and no clock change explains it; {advice}")
            keys[row] = (times[row].replace(minute=0, second=0), seen[times[row]], times[row])
            seen[times[row]] += 1
        return sorted(rows, key=keys.__getitem__)

    def _local(self, row: int) -> datetime:
        return self.times[row] + timedelta(minutes=self.offsets[row] if self.offsets else 0)

    def _day(self, row: int) -> date:
        """That of the row's interval. One that ends at midnight lies in the day before."""
        return (self._local(row) - timedelta(seconds=self.are_ends)).date()

    def series(self, days: Days) -> Series:
        # A file may list the hour that the clocks skip: with no price or, if it names its zone, with any.
        rows = [
            row
            for row in self._order(self._rows_on(days))
            if not (self._changes(self.times[row], False) and (self.named_zone or self.prices[row] is None))
        ]
        priced = [index for index, row in enumerate(rows) if self.prices[row] is not None]
        if len(priced) < 2:
            raise InputError("has fewer than two prices, so their step cannot be told")
        unpriced = len(rows) - priced[-1] - 1  # hours that were not yet published
        if unpriced:
            self.notes[f"the last {unpriced} rows have no price and are left out"] = None
        rows = rows[: priced[-1] + 1]
        steps = self._steps(rows)
        finest = min(steps)
        prices: list[float] = []
        for index, (row, step) in enumerate(zip(rows, steps, strict=True)):
            if (price := self.prices[row]) is None:
                raise self.table.error(row, f"there is a gap: no price for {self._local(row):%Y-%m-%d %H:%M}")
            if index + 1 < len(rows):
                self._require_next(row, rows[index + 1], steps[index + 1] if self.are_ends else step)
            prices += [price] * (step // finest)
        if finest < max(steps):
            self.notes["longer steps are held to fit the shortest"] = None
        first, end = self._local(rows[0]), self._local(rows[-1])
        if self.are_ends:
            first -= steps[0]
            self.notes["each stamp ends its interval"] = None
        else:
            end += steps[-1]
        span = f"{first:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}"
        if self.is_utc:
            span += " UTC"
        return Series(prices, finest / timedelta(minutes=1), span, list(self.notes), self._missing_hours(rows))

    def _missing_hours(self, rows: list[int]) -> list[str]:
        """An hour that the clocks repeat may be listed only once, which leaves no gap to be seen."""
        if self.offsets is not None:
            return []
        starts = Counter(self.times[row] - timedelta(seconds=self.are_ends) for row in rows)
        doubled = {time.date() for time, count in starts.items() if count > 1}
        days = {time.date() for time in starts} - doubled
        hours = {(time.date(), time.hour) for time in starts}
        missing = [
            day
            for day in sorted(days)
            if any(back and (day, hour) in hours for hour, back in clock_changes(day, self.zone))
        ]
        lead = "the clocks went back" if self.zone else "if its times are local ones, and the clocks went back there"
        return [
            f"{lead} on {day}: the hour that came twice is listed once, so later prices are an hour early"
            for day in missing
        ]

    def _steps(self, rows: list[int]) -> list[timedelta]:
        """Each row's. A market may go over to shorter steps from one day to the next, so each day has its own."""
        by_day: dict[date, Counter[timedelta]] = {}
        for row, following in pairwise(rows):
            if self.times[following] > self.times[row]:
                day = self._day(following if self.are_ends else row)
                by_day.setdefault(day, Counter())[self.times[following] - self.times[row]] += 1
        if not by_day:
            raise self.table.error(rows[-1], "all the prices are for one moment")
        usual = sum(by_day.values(), Counter()).most_common(1)[0][0]
        if usual >= 24 * _HOUR:
            raise self.table.error(rows[0], "the prices are a day or more apart; a row for each hour or less is needed")
        steps = {}
        for day, counts in by_day.items():
            step, count = counts.most_common(1)[0]
            steps[day] = step if count >= 20 and step in _STEPS and not max(step, usual) % min(step, usual) else usual
        return [steps.get(self._day(row), usual) for row in rows]

    def _require_next(self, row: int, following: int, step: timedelta) -> None:
        expected, found = self.times[row] + step, self.times[following]
        if found == expected - _HOUR and self._changes(found, repeats=True):
            self.notes[f"the hour from {found:%Y-%m-%d %H:%M} comes twice and is kept twice"] = None
        elif found == expected + _HOUR and expected.minute == 0 and self._changes(expected, repeats=False):
            self.notes[f"the hour from {expected:%Y-%m-%d %H:%M} does not exist"] = None
        elif found > expected:
            start, end = self._local(row) + step, self._local(following)
            if self.are_ends:
                start, end = start - step, end - step
            gap = f"no price from {start:%Y-%m-%d %H:%M} until {end:%Y-%m-%d %H:%M}"
            raise self.table.error(following, f"there is a gap: {gap}. To use other days, give --price-dates FROM..TO")
        elif found != expected:
            cause = f"does not fit the step of {step / timedelta(minutes=1):g} minutes"
            raise self.table.error(following, f"{self._local(following):%Y-%m-%d %H:%M} {cause}")
