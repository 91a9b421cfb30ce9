"""A general shop as a workbook. Every sheet and column is there, used or not, so that it can serve as a template."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from ....tools.files.spelling import neat
from ....tools.sheets.book import READ_ME, as_rows
from ....tools.sheets.grid import Rows
from ..instance import NO_WORKER, GeneralInstance
from .changeovers import START
from .precedences import NONE


def write(instance: GeneralInstance) -> tuple[dict[str, Rows], dict[str, Any]]:
    fields, label = instance.fields(), instance.label
    machines = [(label("machine", number), each) for number, each in enumerate(fields["machines"])]
    has_families = instance.families or instance.family.any() or "family" in instance.names
    families = [label("family", each) for each in range(instance.families or instance.family.max() + 1) if has_families]
    sheets = {
        "operations": _operations(instance, fields, families),
        "jobs": [
            ["job", "release", "due", "weight"],
            *(
                [label("job", job), *map(each.get, ("release", "due", "weight"))]
                for job, each in enumerate(fields["jobs"])
            ),
        ],
        "machines": [
            ["machine", "count", "power", "idle_power"],
            *([name, None, each.get("power"), each.get("idle_power")] for name, each in machines),
        ],
        "shifts": [
            ["machine", "days", "from", "to", "period"],
            *(
                [name, None, *stretch, each["shifts"]["period"]]
                for name, each in machines
                for stretch in each.get("shifts", {}).get("open", [])
            ),
        ],
        "breaks": [
            ["machine", "from", "to"],
            *([name, *span] for name, each in machines for span in each.get("breaks", [])),
        ],
        "families": [["family"], *([family] for family in families)],
        "changeovers": [["machine", "from", "to", "time"], *_changeovers(instance, families)],
        "transport": [
            ["from", "to", "time"],
            *(
                [machines[source][0], machines[target][0], time]
                for source, times in enumerate(fields.get("transport", []))
                for target, time in enumerate(times)
            ),
        ],
        "workers": [["worker"], *([label("worker", worker)] for worker in range(instance.workers))],
        READ_ME: list(csv.reader(Path(__file__).with_name("read_me.csv").read_text("utf-8").splitlines())),
    }
    return sheets, {"origin": None, "time_unit": None, "resumable": "yes" if instance.resumable else "no"}


def _operations(instance: GeneralInstance, fields: dict[str, Any], families: list[Any]) -> Rows:
    label, records = instance.label, []
    has_links = any("after" in operation for job in fields["jobs"] for operation in job["operations"])
    for job, first in enumerate(instance.first_operation[:-1].tolist()):
        for step, operation in enumerate(fields["jobs"][job]["operations"]):
            own = {
                "job": label("job", job),
                "step": step + 1,
                "step_name": operation.get("name"),
                "setup": operation.get("setup"),
                "family": families[operation.get("family", 0)] if families else None,
                "after": _predecessors(instance, job, first + step) if has_links else None,
                "lag": operation.get("lag"),
            }
            records += [
                own
                | {"machine": label("machine", machine), "time": neat(time)}
                | {"worker": None if worker == NO_WORKER else label("worker", worker)}
                for machine, time, worker in instance.options(first + step)
            ]
    return as_rows(records, "job", "step", "step_name", "machine", "time", "worker")


def _predecessors(instance: GeneralInstance, job: int, operation: int) -> str:
    """A cell that names no step of its own job says so, since the steps would otherwise run in their order."""
    earlier, own_step = list(map(instance.job_and_step, instance.after(operation))), instance.job_and_step(operation)[1]
    items = [
        str(step + 1) if other == job and step < own_step else f"{instance.label('job', other)}/{step + 1}"
        for other, step in earlier
    ]
    return ", ".join(items if any(other == job for other, _ in earlier) else [NONE, *items])


def _changeovers(instance: GeneralInstance, families: list[Any]) -> Rows:
    """Those that are not 0, and at least one if the shop has a table of them. Like machines share their rows."""
    times = np.concatenate([instance.setups, instance.first_setups[:, None]], axis=1)
    are_alike = bool((times == times[0]).all())
    places = np.argwhere(times[:1] if are_alike else times).tolist() or [[0, 0, 0]]
    sources = [*families, START]
    return [
        [
            None if are_alike else instance.label("machine", machine),
            sources[source],
            families[target],
            neat(times[machine, source, target]),
        ]
        for machine, source, target in (places if instance.families else [])
    ]
