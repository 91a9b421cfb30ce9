"""What an agent sees of each batch. docs/problems/batching.md explains the columns."""

from ..dispatching import describe, squash
from ..jit import Floats2
from .dispatch import Plan
from .simulator import LATE_JOBS, SETUP, follow, late_jobs

FEATURES = (
    "rule_gap",
    "setup",
    "extra_setup",
    "same_family",
    "wait",
    "duration",
    "jobs",
    "late_now",
    "late_soon",
    "late_at_end",
    "slack",
    "urgency",
    "family_left",
    "family_urgency",
    "last_family_left",
    "batches_left",
)


@describe.implement
def describe_decisions(plan: Plan, table: Floats2) -> None:
    mill = plan.simulator
    batches, families = len(mill.genes), len(plan.entry)
    per_time, per_job = 1 / mill.mean_duration, batches / len(mill.breakpoints)
    per_setup = (batches * families) ** 0.5 / mill.scales[SETUP]
    key_unit = plan.weights[SETUP] / per_setup / mill.scales[SETUP]
    key_unit += (plan.weights[LATE_JOBS] + 1e-6) / per_job / mill.scales[LATE_JOBS]
    for row in range(plan.count):
        batch = plan.picks[row, 0]
        family, jobs = mill.family[batch], mill.first_job[batch + 1] - mill.first_job[batch]
        setup, start = follow(mill, plan.family, plan.end, batch)
        late = late_jobs(mill, batch, start)
        # Until its next job would turn late; for a batch that is wholly late, until the end.
        slack = mill.breakpoints[mill.first_job[batch] + jobs - late - 1] - start if late < jobs else plan.work_left
        last_start = max(plan.end + plan.work_left - mill.duration[batch], start)
        cells = table[row]
        cells[1] = squash((plan.keys[row] - plan.keys[0]) / key_unit)
        cells[2] = squash(setup * per_setup)
        cells[3] = squash((setup - plan.entry[family]) * per_setup)
        cells[4] = family == plan.family
        cells[5] = squash((start - plan.end - setup) * per_time)
        cells[6] = squash(mill.duration[batch] * per_time)
        cells[7] = squash(jobs * per_job)
        cells[8] = late / jobs
        cells[9] = squash((late_jobs(mill, batch, start + mill.mean_duration) - late) * per_job)
        cells[10] = squash((late_jobs(mill, batch, last_start) - late) * per_job)
        cells[11] = squash(slack * per_time / 3)
        cells[12] = squash(plan.urgency[batch] * per_job)
        cells[13] = squash((plan.family_left[family] - 1) / 2)
        cells[14] = squash((plan.family_urgency[family] - plan.urgency[batch]) * per_job)
        cells[15] = squash(plan.family_left[plan.family] / 2) if plan.placed else 0.0
        cells[16] = squash((batches - plan.placed) / 10)
