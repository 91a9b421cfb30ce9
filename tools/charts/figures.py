"""Making figures and saving them as pictures."""

from datetime import time, timedelta
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.fields import Node
from ..files.paths import PathLike, require_writable
from ..files.writing import saving
from ..timescale import Timescale, spell

PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
WIDTH = 12  # inches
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


def time_window(axes: Any) -> Window | None:
    """The times to which the chart is cut. It travels on the figure, so that a problem's `draw` need not know of it."""
    return getattr(axes.figure, "time_window", None)


def mark_dates(axes: Any, scale: Timescale) -> None:
    """Put the ticks of a time axis on round dates."""
    from matplotlib.dates import AutoDateLocator, num2date

    first, last = map(scale.date_of, axes.get_xlim())
    if last - first < timedelta(seconds=10) or not 1900 < first.year <= last.year < 9000:
        return
    numbers = AutoDateLocator(minticks=6, maxticks=14).tick_values(first, last)
    dates = [each for number in numbers if first <= (each := num2date(number).replace(tzinfo=None)) <= last]
    clock = "%H:%M:%S" if any(each.second for each in dates) else "%H:%M"
    pattern = f"%a %d %b\n{clock}" if any(each.time() != time() for each in dates) else "%a %d %b\n%Y"
    axes.set_xticks(list(map(scale.time_of, dates)), [each.strftime(pattern) for each in dates], fontsize=8)
    axes.set_xlabel(f"from {spell(scale.origin)}")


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
