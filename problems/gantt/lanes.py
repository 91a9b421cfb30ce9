"""A Gantt chart: bars in lanes, and lanes in groups."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .figures import WIDTH

GREY = -1  # as a bar's colour


class Bar(NamedTuple):
    lane: int
    start: float
    end: float
    colour: int  # bars of one number share a colour
    label: str = ""
    height: float = 1.0  # as a share of the lane's
    marked: bool = False  # hatched


def draw_lanes(axes: Any, groups: Sequence[tuple[str, Sequence[str]]], bars: Sequence[Bar], note: str = "") -> None:
    """A Gantt chart. `groups` gives each factory's name and lane names; lanes are numbered across them all."""
    from matplotlib.collections import PolyCollection

    lanes = [name for _, names in groups for name in names]
    horizon = max((bar.end for bar in bars), default=0) or 1
    for marked in (False, True):
        chosen = [bar for bar in bars if bar.marked == marked]
        corners = [[(time, bar.lane + 0.43 * side * bar.height) for time, side in _outline(bar)] for bar in chosen]
        colours = [colour_of(bar.colour) for bar in chosen]
        width = 0.4 if len(bars) < 2000 else 0.1
        style: dict[str, Any] = {"edgecolors": "0.2", "linewidths": width, "hatch": "////" if marked else None}
        axes.add_collection(PolyCollection(corners, facecolors=colours, **style))
    size = 7 if len(lanes) <= 70 else 4
    for bar in bars:
        if bar.label and (bar.end - bar.start) / horizon * WIDTH * 64 > size * 0.7 * len(bar.label):
            axes.text((bar.start + bar.end) / 2, bar.lane, bar.label, ha="center", va="center", fontsize=size)
    first = 0
    for name, names in groups if len(groups) > 1 else []:
        axes.axhline(first - 0.5, color="0.4", linewidth=0.8)
        middle = first + (len(names) - 1) / 2
        axes.text(1.005, middle, name, transform=axes.get_yaxis_transform(), va="center", fontsize=9)
        first += len(names)
    axes.set_yticks(range(len(lanes)), lanes, fontsize=size + 1)
    axes.set(xlim=(0, horizon * 1.01), ylim=(len(lanes) - 0.5, -0.5), xlabel="time")
    axes.set_title(note, loc="right", fontsize=8, color="0.3")
    axes.figure.set_size_inches(WIDTH, float(np.clip(1.6 + 0.24 * len(lanes), 3, 16)))


def colour_of(number: int) -> Any:
    return "0.6" if number == GREY else _palette()[number % len(_palette())]


@cache
def _palette() -> list[Any]:
    from matplotlib import color_sequences

    return [*color_sequences["tab20"][1::2], *color_sequences["Set2"][:7], *color_sequences["Set3"][2:8]]


def _outline(bar: Bar) -> list[tuple[float, int]]:
    return [(bar.start, -1), (bar.end, -1), (bar.end, 1), (bar.start, 1)]
