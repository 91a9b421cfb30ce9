"""The solver `policy`."""

from functools import cache, partial
from typing import Annotated

import numpy as np

from ....agents.playing.agent import Agent
from ....agents.playing.policy import Policy
from ....agents.playing.rollouts import AGENTS_TEMPERATURE, roll_out, usual_rows
from ....agents.playing.shipped import shipped_agent
from ....tools.parameters import Between, Count
from ..run import JobShopRun
from .network import scores

_MOST_CELLS = 250_000  # jobs x operations x machines, all of which are read at every step
_TEMPERATURE = 0.3  # chosen on generated shops


@cache
def shipped_policy() -> Policy:
    return Policy(partial(scores, shipped_agent("jobshop", "policy").arrays), observation="full", batched=True)


def network_policy(
    run: JobShopRun, *, samples: Count = 1000, temperature: Annotated[float, Between(0, 100)] | None = None
) -> None:
    """The network has learned the makespan in one factory. Anything else goes to the agent of `ppo-dispatch`."""
    agent = shipped_agent(run.instance.problem, "dispatch")
    player: Agent | Policy = shipped_policy()
    usual = _TEMPERATURE
    if reason := _why_unsuited(run):
        run.remarks.append(f"the agent of ppo-dispatch played in place of policy, whose network {reason}")
        player, usual = agent, AGENTS_TEMPERATURE
    roll_out(run, player, samples, usual_rows(agent), usual if temperature is None else temperature)


def _why_unsuited(run: JobShopRun) -> str | None:
    instance = run.instance
    if run.objectives != ("makespan",):
        return "has learned the makespan alone"
    if instance.factories > 1:
        return "has learned a single factory"
    if instance.jobs * np.diff(instance.first_operation).max() * instance.machines > _MOST_CELLS:
        return f"reads at most {_MOST_CELLS:,} jobs x operations x machines"
    return None
