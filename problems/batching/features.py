"""What an agent sees of each batch. docs/problems/batching.md explains the columns."""

import math

from ..dispatching import describe, squash
from ..jit import Floats2, kernel
from ..jit.arrays import fill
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
    "onward_setup",
    "remoteness",
    "family_wait",
    "family_slack",
    "room",
    "harm",
    "overload",
)
_RELEASED, _LATEST, _ONWARD, _REMOTENESS = range(4)  # the rows of `Plan.outlook`


@kernel
def _survey(plan: Plan) -> float:
    """Fill in `latest` and the families' outlook. Returns by how much the savable work overruns its due times."""
    mill, outlook = plan.simulator, plan.outlook
    fill(outlook[_RELEASED], 0.0)
    fill(outlook[_LATEST], math.inf)
    work, last_due = 0.0, plan.end
    for batch in mill.genes[plan.placed :]:
        family, first, start = mill.family[batch], mill.first_job[batch], max(plan.end, mill.release[batch])
        on_time = mill.first_job[batch + 1] - first - late_jobs(mill, batch, start)
        plan.latest[batch] = mill.breakpoints[first + (on_time - 1) // 2] if on_time else math.inf
        outlook[_RELEASED, family] = max(outlook[_RELEASED, family], mill.release[batch])
        outlook[_LATEST, family] = min(outlook[_LATEST, family], plan.latest[batch])
        if on_time:
            work, last_due = work + mill.duration[batch], max(last_due, plan.latest[batch] + mill.duration[batch])
    for family in range(len(plan.entry)):
        least, total, others = math.inf, 0.0, 0
        for other in range(len(plan.entry) if plan.family_left[family] else 0):
            if other != family and plan.family_left[other]:
                least, total, others = (
                    min(least, mill.setups[family, other]),
                    total + mill.setups[family, other],
                    others + 1,
                )
        outlook[_ONWARD, family], outlook[_REMOTENESS, family] = least if others else 0.0, total / max(others, 1)
    return plan.end + work - last_due


@describe.implement
def describe_decisions(plan: Plan, table: Floats2) -> None:
    mill = plan.simulator
    batches, families = len(mill.genes), len(plan.entry)
    per_time, per_job = 1 / mill.mean_duration, batches / len(mill.breakpoints)
    per_setup = (batches * families) ** 0.5 / mill.scales[SETUP]
    key_unit = plan.weights[SETUP] / per_setup / mill.scales[SETUP]
    key_unit += (plan.weights[LATE_JOBS] + 1e-6) / per_job / mill.scales[LATE_JOBS]
    overload = squash(_survey(plan) * per_time / 3)
    for row in range(plan.count):
        batch = plan.picks[row, 0]
        family, jobs = mill.family[batch], mill.first_job[batch + 1] - mill.first_job[batch]
        setup, start = follow(mill, plan.family, plan.end, batch)
        late = late_jobs(mill, batch, start)
        # Until its next job would turn late; for a batch that is wholly late, until the end.
        slack = mill.breakpoints[mill.first_job[batch] + jobs - late - 1] - start if late < jobs else plan.work_left
        last_start = max(plan.end + plan.work_left - mill.duration[batch], start)
        end, before, harm = start + mill.duration[batch], 0.0, 0.0
        for other in mill.genes[plan.placed :]:
            before += mill.duration[other] * (plan.latest[other] < plan.latest[batch])
            harm += (mill.first_job[other + 1] - mill.first_job[other]) * (
                (plan.latest[other] < end) & (other != batch)
            )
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
        cells[17] = squash(2 * plan.outlook[_ONWARD, family] * per_setup - 1.5)
        cells[18] = squash(4 * (plan.outlook[_REMOTENESS, family] * per_setup - 1))
        cells[19] = squash(max(plan.outlook[_RELEASED, family] - end, 0.0) * per_time / 3)
        cells[20] = squash(min((plan.outlook[_LATEST, family] - start) * per_time / 3, 1e6))
        cells[21] = squash(min((plan.latest[batch] - start - before) * per_time / 2, 1e6))
        cells[22], cells[23] = squash(harm * per_job), overload
