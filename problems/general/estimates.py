"""The running estimate of a general shop's objectives, whose fall is the reward."""

import math

import numpy as np

from ...kernels import inlined, kernel
from .offers import in_view
from .simulator import ENERGY, FLOW_TIME, MAKESPAN, SETUP_TIME, TARDINESS, TARDY_JOBS
from .state import GeneralDispatch


@kernel
def estimate(state: GeneralDispatch) -> None:
    """From the offers, which must be up to date. A wait is charged as soon as it is certain."""
    _find_bounds(state)
    tables, estimates = state.simulator.tables, state.estimates
    tardiness = tardy_jobs = flow_time = 0.0
    for job in range(state.jobs):
        end = state.job_bound[job]
        tardiness += tables.weight[job] * max(end - tables.due[job], 0.0)
        tardy_jobs += end > tables.due[job]
        flow_time += end - tables.release[job]
    estimates[TARDINESS], estimates[TARDY_JOBS], estimates[FLOW_TIME] = tardiness, tardy_jobs, flow_time
    estimates[MAKESPAN], estimates[SETUP_TIME] = _expected_makespan(state), state.expected_setup
    estimates[ENERGY] = state.expected_energy + state.forecast.idle_power * estimates[MAKESPAN]


@inlined
def _find_bounds(state: GeneralDispatch) -> None:
    """A bound is the soonest that a job or a resource could be done."""
    tables, forecast, free = state.simulator.tables, state.forecast, state.simulator.now.free
    soonest, bound, of_jobs, of_machines = math.inf, 0.0, 0.0, 0.0
    for job in range(state.jobs):
        state.job_bound[job] = max(state.job_end[job], forecast.soonest_end[job] if state.steps_left[job] else 0.0)
    for entry in in_view(state):
        operation = np.uint32(entry)
        job, end = tables.job_of[operation], state.soonest_end[operation]
        state.job_bound[job] = max(state.job_bound[job], end + forecast.job_tail[operation])
        bound = max(bound, end + forecast.tail[operation])
        for option in range(tables.first_option[operation], tables.first_option[operation + 1]):
            soonest = min(soonest, state.start[option])
    for end in state.job_bound:
        bound, of_jobs = max(bound, end), of_jobs + end
    for resource in range(state.resources):
        end = max(free[resource], soonest) + state.backlog[resource]
        bound, of_machines = max(bound, end), of_machines + (end if resource < tables.machines else 0.0)
    state.soonest, state.bound = soonest, bound
    state.mean_job_bound, state.mean_machine_bound = of_jobs / state.jobs, of_machines / tables.machines


@inlined
def _expected_makespan(state: GeneralDispatch) -> float:
    """A soft maximum, the 16-norm, of what the jobs and the resources still need from the soonest start."""
    now, free = state.soonest, state.simulator.now.free
    per_time, powers = 1 / (state.bound - now + state.simulator.tables.mean_time), 0.0
    for end in state.job_bound:
        powers += (max(end - now, 0.0) * per_time) ** 16
    for resource in range(state.resources):
        powers += ((max(free[resource] - now, 0.0) + state.backlog[resource]) * per_time) ** 16
    return max(now + math.sqrt(math.sqrt(math.sqrt(math.sqrt(powers)))) / per_time, state.bound)
