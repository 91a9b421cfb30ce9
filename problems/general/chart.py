"""The Gantt chart of a general shop's schedule: a lane for each machine, and one for each worker."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from ...tools.charts import BLACK, GREY, Bar, draw_lanes, row_bar
from ..result import Row
from .calendars import open_stretch, time_before
from .instance import ON_TIME, GeneralInstance
from .tables import Tables, tables

_MOST_CLOSED = 5000  # stretches in a chart. More could not be told apart


def draw(instance: GeneralInstance, schedule: Sequence[Row], figure: Any) -> None:
    data, makespan = tables(instance), max(row["end"] for row in schedule)
    late = {row["job"] for row in schedule if row["end"] > instance.due[int(row["job"])] + ON_TIME}
    work = [row_bar(row, row["machine"], "job", marked=row["job"] in late) for row in schedule]
    duties = [
        bar._replace(lane=instance.machines + row["worker"], row={"what": "a worker's time"} | row)
        for bar, row in zip(work, schedule, strict=True)
        if row.get("worker") is not None
    ]
    setups, closed = list(_setups(instance, data, schedule)), list(islice(_closed(data, makespan), _MOST_CLOSED + 1))
    notes = {"a colour is a job": work, "hatched: it is late": late, "grey: a setup": setups}
    if len(closed) > _MOST_CLOSED:
        notes["closed times are too many to show"], closed = closed, []
    notes["black: closed"] = closed
    groups = [("machines", [instance.title("machine", each) for each in range(instance.machines)])]
    if duties:
        groups.append(("workers", [instance.title("worker", each) for each in range(instance.workers)]))
    note = "; ".join(note for note, things in notes.items() if things)
    draw_lanes(figure.add_subplot(), groups, [*setups, *work, *duties, *closed], note)


def _setups(instance: GeneralInstance, data: Tables, schedule: Sequence[Row]) -> Iterator[Bar]:
    """Each is drawn as late as it can be."""
    families = [-1] * instance.machines  # the last row of the changeovers is for a machine's first operation
    for row in sorted(schedule, key=lambda row: row["start"] + row["end"]):
        operation, machine = int(instance.first_operation[int(row["job"])] + row["operation"]), int(row["machine"])
        setup = float(data.setup[operation] + data.changeover[machine, families[machine], data.family[operation]])
        families[machine] = int(data.family[operation])
        if setup:
            start = time_before(data.calendars, machine, float(row["start"]), setup)
            yield Bar(machine, start, row["start"], GREY, height=0.6, row={"what": "a setup", "time": setup})


def _closed(data: Tables, makespan: float) -> Iterator[Bar]:
    for machine in range(data.machines):
        time = 0.0
        while time < makespan:
            opens, closes = open_stretch(data.calendars, machine, time)
            if opens > time:
                details = {"what": "closed", "start": time, "end": opens}
                yield Bar(machine, time, min(opens, makespan), BLACK, height=0.25, row=details)
            time = closes if closes > time else makespan
