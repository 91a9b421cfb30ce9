"""The solver `policy`."""

from ...agents.playing.shipped import shipped_agent
from ...tools.parameters import Count
from ..handing_over import ONLY_MAKESPAN, Temperature, play_or_hand_over
from .run import GeneralRun

TEMPERATURE = 0.7  # chosen on generated shops


def network_policy(run: GeneralRun, *, samples: Count = 1000, temperature: Temperature | None = None) -> None:
    """The network has learned the makespan. Any other objective goes to the agent of `ppo-dispatch`."""
    unsuited = None if run.objectives == ("makespan",) else ONLY_MAKESPAN
    play_or_hand_over(run, shipped_agent("general", "policy"), TEMPERATURE, unsuited, samples, temperature)
