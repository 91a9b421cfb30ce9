"""The Gantt chart of a no-wait schedule."""

from collections.abc import Sequence
from typing import Any

from ..gantt import Bar, draw_lanes
from ..result import Row
from .instance import NoWaitInstance


def draw(instance: NoWaitInstance, schedule: Sequence[Row], figure: Any) -> None:
    assembled = bool(instance.assembly_times.any())
    lanes = [f"machine {machine}" for machine in range(instance.machines)] + ["assembly"] * assembled
    speeds = sorted(instance.speeds.tolist())
    bars = [
        Bar(
            lane=row["factory"] * len(lanes) + row["machine"],
            start=row["start"],
            end=row["end"],
            colour=row["product"],
            label=f"P{row['product']}" if row["job"] is None else str(row["job"]),
            height=1 - 0.5 * (len(speeds) - 1 - speeds.index(row["speed"])) / max(len(speeds) - 1, 1),
        )
        for row in schedule
        if assembled or row["job"] is not None
    ]
    axes = figure.add_subplot()
    draw_lanes(axes, [(f"factory {factory}", lanes) for factory in range(instance.factories)], bars)
    notes = ["a colour is a product"] * (instance.products < instance.jobs) + ["taller is faster"] * (len(speeds) > 1)
    axes.set_title("; ".join(notes), loc="right", fontsize=8, color="0.3")
