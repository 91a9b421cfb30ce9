"""A schedule as a figure, drawn by its problem."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from ..tools.charts.figures import Window, literal, mark_dates, new_figure
from ..tools.charts.fonts import add_fonts, cover
from ..tools.errors import warn
from .instance import Instance
from .names import NamedInstance, timescale_of, with_row_names
from .registry import get_problem
from .result import Row

_LONGEST_NAME = 32  # characters


def schedule_figure(instance: Instance, schedule: Sequence[Row], title: str, window: Window | None = None) -> Any:
    figure = drawn(_drawable(instance), schedule, window)
    figure.suptitle(literal(title), fontsize=11)
    add_fonts(figure)
    return figure


def drawn(instance: Instance, schedule: Sequence[Row], window: Window | None) -> Any:
    figure = new_figure()
    figure.time_window, figure.timescale = window, None
    get_problem(instance.problem).draw(instance, with_row_names(instance, list(schedule)), figure)
    for axes in figure.axes:
        if axes.get_xlabel() == "time" and (scale := timescale_of(instance)):  # periods and slots keep their numbers
            figure.timescale = scale
            mark_dates(axes, scale)
    return figure


def _drawable(instance: Instance) -> Instance:
    """With names that matplotlib shows as they are. One that no font can show gives way to its number."""
    if not isinstance(instance, NamedInstance) or not instance.names:
        return instance
    _, missing = cover("".join(name for names in instance.names.values() for name in names))
    if missing:
        warn(f"no installed font has {min(missing)}, so such names are drawn as numbers; a .html chart shows them")
    names = {
        kind: tuple(
            f"{kind} {number}" if missing & set(name) else literal(name, _LONGEST_NAME)
            for number, name in enumerate(own)
        )
        for kind, own in instance.names.items()
    }
    return dataclasses.replace(instance, names=names)
