"""A Gantt chart as one web page, which needs nothing else and no network."""

from datetime import UTC
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.paths import PathLike
from ..files.writing import writing
from ..timescale import SECONDS
from .lanes import BLACK, Lanes, colour_of, long_label

PAGE_SUFFIX = ".html"


def save_page(figure: Any, title: str, path: PathLike) -> None:
    """Of the lanes that were drawn into the figure."""
    import jinja2
    from matplotlib.colors import to_hex

    lanes: Lanes | None = getattr(figure, "lanes", None)
    if lanes is None:
        raise InputError(f"{path}: this problem's chart has no lanes, so it can be saved only as a picture")
    colours = {number: to_hex(colour_of(number)) for number in {bar.colour for bar in lanes.bars}}
    scale = figure.timescale
    chart = {
        "groups": [[name, list(names)] for name, names in lanes.groups],
        "window": figure.time_window,
        "unit": "date" if scale else figure.axes[0].get_xlabel() or "time",
        "clock": scale and {"origin": scale.origin.replace(tzinfo=UTC).timestamp(), "seconds": SECONDS[scale.unit]},
        "bars": [
            {
                "lane": int(bar.lane),
                "start": float(bar.start),
                "end": float(bar.end),
                "height": float(bar.height),
                "label": bar.label,
                "long": long_label(bar),
                "fill": colours[bar.colour],
                "set": int(bar.colour),
                "marked": bool(bar.marked),
                "foot": bool(bar.colour == BLACK),
                "row": bar.row,
            }
            for bar in lanes.bars
        ],
    }
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")), autoescape=True
    )
    templates.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":"), "default": float}
    with writing(path) as file:
        file.write(templates.get_template("page.html").render(title=title, note=lanes.note, chart=chart))
