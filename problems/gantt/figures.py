"""Making figures and saving them as pictures."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, warn
from ..files.fields import Node
from ..files.paths import PathLike, require_writable
from ..files.result import Row
from ..files.writing import saving
from ..instance import Instance
from ..names import NamedInstance, with_row_names
from ..registry import get_problem
from .fonts import add_fonts, cover

PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
WIDTH = 12  # inches
_LONGEST_NAME = 32  # characters
Window = tuple[float, float]


def new_figure(width: float = WIDTH, height: float = 4) -> Any:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), dpi=100, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def literal(name: str, longest: int = 120) -> str:
    """A name from a user's file, kept from being read as matplotlib's mathematics, or from filling the figure."""
    name = name if len(name) <= longest else f"{name[: longest - 3]}..."
    return "".join(mark if mark.isprintable() else " " for mark in name).replace("$", r"\$")


def schedule_figure(instance: Instance, schedule: Sequence[Row], title: str, window: Window | None = None) -> Any:
    figure = drawn(_drawable(instance), schedule, window)
    figure.suptitle(literal(title), fontsize=11)
    add_fonts(figure)
    return figure


def drawn(instance: Instance, schedule: Sequence[Row], window: Window | None) -> Any:
    figure = new_figure()
    figure.time_window = window
    get_problem(instance.problem).draw(instance, with_row_names(instance, list(schedule)), figure)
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


def time_window(axes: Any) -> Window | None:
    """The times to which the chart is cut. It travels on the figure, so that a problem's `draw` need not know of it."""
    return getattr(axes.figure, "time_window", None)


def check_window(window: Any) -> Window | None:
    if window is None:
        return None
    first, last = Node(window, "window").reals(2).tolist()
    if last - first <= 1e-9 * last:
        raise InputError(f"window: must end after it starts, but runs from {first:g} to {last:g}")
    return first, last


def require_picture(path: PathLike, *others: str) -> None:
    """`others` are further endings that will do."""
    if Path(path).suffix.lower() not in (*PICTURE_SUFFIXES, *others):
        raise InputError(f"{path}: a picture's name must end in one of {', '.join([*PICTURE_SUFFIXES, *others])}")
    require_writable(path)


def save_figure(figure: Any, path: PathLike) -> None:
    require_picture(path)
    with saving(path) as temporary:
        figure.savefig(temporary, dpi=130)


def describe_values(values: dict[str, float]) -> str:
    return ", ".join(f"{name} {value:.7g}" for name, value in values.items())
