"""A Gantt chart: bars in lanes, and lanes in groups."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .figures import WIDTH, time_window

GREY, BLACK = -1, -2  # as a bar's colour. A black bar is a strip along the foot of its lane, over the others


class Bar(NamedTuple):
    """One bar of a Gantt chart.

    Attributes:
        lane: The number of its lane, counted from 0 across all the groups.
        start: The time at which it starts.
        end: The time at which it ends.
        colour: A number that picks its colour, so that bars of one number look alike. It may be `GREY` or `BLACK`.
        label: The text on the bar, which is left out if it does not fit.
        height: Its height, as a share of the lane's.
        marked: Whether it is hatched.
        row: The row of the schedule that it stands for, which a web page shows.
    """

    lane: int
    start: float
    end: float
    colour: int
    label: str = ""
    height: float = 1.0
    marked: bool = False
    row: Mapping[str, Any] | None = None


class Lanes(NamedTuple):
    groups: Sequence[tuple[str, Sequence[str]]]
    bars: Sequence[Bar]
    note: str


def row_bar(row: Mapping[str, Any], lane: int, field: str, **style: Any) -> Bar:
    """The bar of a schedule's row. That field gives its colour, and its label by name or by number."""
    label = row.get(f"{field}_name") or str(row[field])
    return Bar(lane, row["start"], row["end"], row[field], label, row=row)._replace(**style)


def draw_lanes(axes: Any, groups: Sequence[tuple[str, Sequence[str]]], bars: Sequence[Bar], note: str = "") -> None:
    """Draw a Gantt chart, and resize the figure to fit its lanes.

    Args:
        axes: The matplotlib axes to draw into.
        groups: The name of each group, such as a factory, with the names of its lanes. The lanes are numbered from 0
            across all the groups, from the top down. A group's name is shown only if there are several groups.
        bars: The bars to draw. If the figure has a time window, they are cut to it.
        note: A remark to print above the chart, on the right.
    """
    axes.figure.lanes = Lanes(groups, bars, note)  # a page is made from these
    lanes = [name for _, names in groups for name in names]
    size = 7 if len(lanes) <= 70 else 4
    first, last = time_window(axes) or (0, 1.01 * max((bar.end for bar in bars), default=0) or 1)
    shown = [bar for bar in bars if bar.end >= first and bar.start <= last]
    shown = [bar._replace(start=max(bar.start, first), end=min(bar.end, last)) for bar in shown]
    _draw_bars(axes, shown)
    for bar in shown:
        room = (bar.end - bar.start) / (last - first) * WIDTH * 64 / (size * 0.7)  # in letters
        if label := next((each for each in (long_label(bar), bar.label) if len(each) < room), ""):
            axes.text((bar.start + bar.end) / 2, bar.lane, label, ha="center", va="center", fontsize=size)
    if len(groups) > 1:
        _name_groups(axes, groups)
    axes.set_yticks(range(len(lanes)), lanes, fontsize=size + 1)
    axes.set(xlim=(first, last), ylim=(len(lanes) - 0.5, -0.5), xlabel="time")
    axes.set_title(note, loc="right", fontsize=8, color="0.3")
    axes.figure.set_size_inches(WIDTH, float(np.clip(1.6 + 0.24 * len(lanes), 3, 16)))


def long_label(bar: Bar) -> str:
    """With the name of its operation, if it has one."""
    step = (bar.row or {}).get("operation_name")
    return f"{bar.label} · {step}" if bar.label and step else bar.label


def _draw_bars(axes: Any, bars: Sequence[Bar]) -> None:
    from matplotlib.collections import PolyCollection

    for marked, on_top in ((False, False), (True, False), (False, True)):
        chosen = [bar for bar in bars if (bar.marked, bar.colour == BLACK) == (marked, on_top)]
        corners = [_corners(bar) for bar in chosen]
        width = 0.4 if len(bars) < 2000 else 0.1
        style: dict[str, Any] = {"edgecolors": "0.2", "linewidths": width, "hatch": "////" if marked else None}
        axes.add_collection(PolyCollection(corners, facecolors=[colour_of(bar.colour) for bar in chosen], **style))


def _name_groups(axes: Any, groups: Sequence[tuple[str, Sequence[str]]]) -> None:
    first = 0
    for name, names in groups:
        axes.axhline(first - 0.5, color="0.4", linewidth=0.8)
        middle = first + (len(names) - 1) / 2
        axes.text(1.005, middle, name, transform=axes.get_yaxis_transform(), va="center", fontsize=9)
        first += len(names)


def colour_of(number: int) -> Any:
    return {GREY: "0.6", BLACK: "0.1"}.get(number) or _palette()[number % len(_palette())]


@cache
def _palette() -> list[Any]:
    from matplotlib import color_sequences

    return [*color_sequences["tab20"][1::2], *color_sequences["Set2"][:7], *color_sequences["Set3"][2:8]]


def _corners(bar: Bar) -> list[tuple[float, float]]:
    middle = bar.lane + 0.32 if bar.colour == BLACK else bar.lane
    top, foot = middle - 0.43 * bar.height, middle + 0.43 * bar.height
    return [(bar.start, top), (bar.end, top), (bar.end, foot), (bar.start, foot)]
