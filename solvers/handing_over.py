"""The solver `policy`, where its network has learned only some of a problem's shops or objectives."""

from typing import Annotated

from ..agents.playing.agent import Agent
from ..agents.playing.policy import Policy
from ..agents.playing.rollouts import AGENTS_TEMPERATURE, roll_out, usual_rows
from ..agents.playing.shipped import shipped_agent
from ..metaheuristics.run import Run
from ..tools.parameters import Between

Temperature = Annotated[float, Between(0, 100)]
ONLY_MAKESPAN = "has learned the makespan alone"


def play_or_hand_over(
    run: Run, player: Agent | Policy, usual: float, unsuited: str | None, samples: int, temperature: float | None
) -> None:
    """`usual` is the player's temperature. If there is a reason why it is `unsuited`, `ppo-dispatch` plays."""
    if unsuited:
        run.remarks.append(f"the agent of ppo-dispatch played in place of policy, whose network {unsuited}")
        player, usual = shipped_agent(run.instance.problem, "dispatch"), AGENTS_TEMPERATURE
    roll_out(run, player, samples, usual_rows(player), usual if temperature is None else temperature)
