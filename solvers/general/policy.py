"""The solver `policy`."""

from ...agents.playing.rollouts import roll_out, usual_rows
from ...agents.playing.shipped import shipped_agent
from ...tools.parameters import Count
from ..handing_over import ONLY_MAKESPAN, Temperature, hand_over
from .run import GeneralRun

TEMPERATURE = 0.7  # chosen on generated shops


def network_policy(run: GeneralRun, *, samples: Count = 1000, temperature: Temperature | None = None) -> None:
    """The network has learned the makespan. Any other objective goes to the agent of `ppo-dispatch`."""
    if run.objectives != ("makespan",):
        hand_over(run, ONLY_MAKESPAN, samples, temperature)
    else:
        agent = shipped_agent("general", "policy")
        roll_out(run, agent, samples, usual_rows(agent), TEMPERATURE if temperature is None else temperature)
