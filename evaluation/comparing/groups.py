"""The table that papers print: the mean gap and time of each solver on each group, beside published figures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ..indicators import MOST_PERCENT
from .design import Design, Grouping, Quote, label_of

QUOTED, NO_BEST_KNOWN = "†", "‡"
DECIMALS = 1  # of a gap. Those that look alike are all the best


class Column(NamedTuple):
    name: str
    is_method: bool = False
    is_quoted: bool = False
    effort: str = ""  # of a quoted method


class Cell(NamedTuple):
    value: float
    spread: float = math.nan  # the standard deviation over a method's training seeds
    seconds: float = math.nan


class Row(NamedTuple):
    group: str
    instances: int
    lacks_best_known: bool
    cells: list[Cell]

    def best(self, count: int | None = None) -> list[int]:
        """The places of the least value, among the first `count` cells or all."""
        shown = [round(cell.value, DECIMALS) for cell in self.cells[:count]]
        least = min((value for value in shown if not math.isnan(value)), default=None)
        return [place for place, value in enumerate(shown) if value == least]


@dataclass(frozen=True)
class GroupTable:
    measure: str  # "gap", or the objective itself where percentages would mean little
    columns: list[Column]  # the measured ones come first
    rows: list[Row]
    has_mean: bool  # as its last row
    notes: list[str]

    @property
    def measured(self) -> int:
        return sum(not column.is_quoted for column in self.columns)

    def frame(self) -> pd.DataFrame:
        series = [pd.Series([getattr(row, name) for row in self.rows], name=name) for name in ("group", "instances")]
        for place, column in enumerate(self.columns):
            names = {"value": column.name}
            if column.is_quoted:
                names = {"value": f"{column.name} ({', '.join(filter(None, ['quoted', column.effort]))})"}
            if column.is_method:
                names["spread"] = f"{column.name} sd"
            if not column.is_quoted:
                names["seconds"] = f"{column.name} seconds"
            for part, name in names.items():
                series.append(pd.Series([getattr(row.cells[place], part) for row in self.rows], name=name))
        return pd.concat(series, axis=1)


def group_table(design: Design, runs: pd.DataFrame) -> GroupTable | None:
    if design.grouping is None:
        return None
    grouping, objective = design.grouping, design.grouping.objective
    found = runs.reindex(columns=[objective, f"gap_{objective}", f"rpi_{objective}"]).astype(float)
    values, to_best_known, to_best_run = (column for _, column in found.items())
    gaps = to_best_known.fillna(to_best_run)
    by_gap = not (gaps > MOST_PERCENT).any()
    runs = runs.reindex(columns=["instance", "solver", "training_seed", "seconds"])
    runs = runs.assign(value=gaps if by_gap else values, lacks=to_best_known.isna() & values.notna() & by_gap)
    groups = list(grouping.groups.items())
    if len(groups) > 1:
        groups.append(("Mean", list(design.cases)))
    entries = sorted(design.entries, key=lambda entry: entry != design.control)
    quoted = _quoted_columns(grouping, [members for _, members in groups]) if by_gap else {}
    rows = []
    for name, members in groups:
        own = runs[runs["instance"].isin(members)]
        cells = [
            _measured_cell(own[own["solver"] == entry], len(members) * design.seeds * len(design.entries[entry]))
            for entry in entries
        ]
        cells += [Cell(_quoted_gap(quotes, members)) for quotes in quoted.values()]
        rows.append(Row(name, len(members), bool(own["lacks"].any()), cells))
    columns = [Column(label_of(entry, design.sees_future), len(design.entries[entry]) > 1) for entry in entries]
    notes = [*_notes_on_runs(design, objective, by_gap, rows), *_credits(quoted), *grouping.notes]
    return GroupTable("gap" if by_gap else objective, [*columns, *quoted], rows, len(groups) > 1, notes)


def _measured_cell(runs: pd.DataFrame, planned: int) -> Cell:
    """A mean over only the runs that found a schedule would flatter the solver, so then there is none."""
    seconds = float(runs["seconds"].mean())
    if runs["value"].count() < planned:
        return Cell(math.nan, seconds=seconds)
    return Cell(float(runs["value"].mean()), float(runs.groupby("training_seed")["value"].mean().std()), seconds)


def _quoted_columns(grouping: Grouping, rows: Sequence[list[str]]) -> dict[Column, list[Quote]]:
    """Those that have a figure for some row."""
    columns: dict[Column, list[Quote]] = {}
    for quote in grouping.quotes:
        effort = f"best of {quote.schedules}" if quote.schedules.isdecimal() else quote.schedules
        columns.setdefault(Column(quote.method, is_quoted=True, effort=effort), []).append(quote)
    return {
        column: quotes
        for column, quotes in columns.items()
        if not all(math.isnan(_quoted_gap(quotes, members)) for members in rows)
    }


def _quoted_gap(quotes: list[Quote], members: list[str]) -> float:
    """The mean over just these instances, if it was published or follows from the means of their parts."""
    left, total = set(members), 0.0
    for quote in sorted(quotes, key=lambda quote: -len(quote.instances)):
        if left.issuperset(quote.instances):
            left -= set(quote.instances)
            total += quote.gap * len(quote.instances)
    return math.nan if left else round(total / len(members), 10)


def _notes_on_runs(design: Design, objective: str, by_gap: bool, rows: list[Row]) -> Iterator[str]:
    budgets = {case.budget() for case in design.cases.values()}
    what = f"the mean {objective}, in percent above the best known" if by_gap else f"the mean {objective} itself"
    yield f"The table gives {what}, and the mean seconds of a run. Each row's best is in bold."
    if not by_gap:
        yield f"Some gaps are over {MOST_PERCENT:,.0f}%, so none is shown or quoted."
    if len(budgets) == 1:
        yield f"A run had a budget of {budgets.pop()}."
    counts = {label_of(entry, design.sees_future): len(solvers) for entry, solvers in design.entries.items()}
    if methods := [f"{label}: {count}" for label, count in counts.items() if count > 1]:
        yield f"± gives the standard deviation over the training seeds ({'; '.join(methods)})."
    if any(math.isnan(cell.value) for row in rows for cell in row.cells[: len(design.entries)]):
        yield "A solver has no mean where one of its runs is missing or found no schedule."
    if any(row.lacks_best_known for row in rows):
        yield f"{NO_BEST_KNOWN} Where no best value is known, the best run of this comparison stands in for it."


def _credits(quoted: dict[Column, list[Quote]]) -> Iterator[str]:
    if quoted:
        yield (
            f"{QUOTED} Quoted, and neither run nor tested here. Each is against the best-known values of its day, and "
            "has a budget of its own, such as the best of so many schedules. Where one is in bold, the best that "
            "was measured here is underlined."
        )
    sources = (f"{quote.method}: {quote.source.removesuffix('.')}." for quotes in quoted.values() for quote in quotes)
    yield from dict.fromkeys(sources)
