"""The solver `policy`, where its network has learned only some of a problem's shops or objectives."""

from typing import Annotated

from ..agents.playing.rollouts import AGENTS_TEMPERATURE, roll_out, usual_rows
from ..agents.playing.shipped import shipped_agent
from ..metaheuristics.run import Run
from ..tools.parameters import Between

Temperature = Annotated[float, Between(0, 100)]
ONLY_MAKESPAN = "has learned the makespan alone"


def hand_over(run: Run, reason: str, samples: int, temperature: float | None) -> None:
    """Let the agent of `ppo-dispatch` play. The reason says what the network has learned."""
    run.remarks.append(f"the agent of ppo-dispatch played in place of policy, whose network {reason}")
    agent = shipped_agent(run.instance.problem, "dispatch")
    roll_out(run, agent, samples, usual_rows(agent), AGENTS_TEMPERATURE if temperature is None else temperature)
