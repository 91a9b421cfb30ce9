"""Pictures and text of an episode."""

from typing import Any

import numpy as np

from ..problems.gantt.figures import describe_values, schedule_figure
from .episodes import Episodes

RENDER_MODES = ("rgb_array", "ansi")


def render(episodes: Episodes, index: int, mode: str | None) -> Any:
    if mode is None:
        return None
    instance = episodes.instance(index)
    schedule, values = episodes.preview(index)
    title = f"{instance.name}: {describe_values(values)}"
    table = episodes.exchange.tables[index]
    if episodes.exchange.done[index]:
        stage = "finished"
    else:
        stage = f"{table[:, episodes.feature_names.index('progress')].max():.0%} done"
    if mode == "ansi":
        return "\n".join([f"{stage}: {title}", *([] if episodes.exchange.done[index] else _lines(episodes, table))])
    figure = schedule_figure(instance, schedule, f"{stage}: {title}")
    figure.set_size_inches(12, 6)  # the frames of a video must all have one size
    figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba())[..., :3].copy()


def _lines(episodes: Episodes, table: np.ndarray) -> list[str]:
    """A line for each feature that tells the real rows apart, and a column for each row."""
    rows = np.flatnonzero(table[:, 0])
    width = max(map(len, episodes.feature_names))
    lines = [f"{'row':<{width}}" + "".join(f"{row:6}" for row in rows)]
    for name, values in zip(episodes.feature_names, table[rows].T, strict=True):
        if np.ptp(values) > 0:
            lines.append(f"{name:<{width}}" + "".join(f"{value:6.2f}" for value in values))
    return lines
