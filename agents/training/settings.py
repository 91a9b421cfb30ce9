"""What defines a training run."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from ...problems.parameters import Between, Rate

Algorithm = Literal["maskable-ppo", "ppo", "a2c", "dqn", "q-learning"]

_PPO = ("maskable-ppo", "ppo")
_POLICY_GRADIENT = (*_PPO, "a2c")
# The settings that only some algorithms read.
READ_BY = {
    **dict.fromkeys(("batch", "epochs"), _PPO),
    **dict.fromkeys(("entropy", "gae_lambda", "final_lambda", "balance"), _POLICY_GRADIENT),
    **dict.fromkeys(("width", "prior", "twins"), (*_POLICY_GRADIENT, "dqn")),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """docs/training.md explains each. None takes a default that suits the algorithm and the environment."""

    algo: Algorithm = "maskable-ppo"
    envs: Annotated[int, Between(1, 4096)] = 64
    width: Annotated[int, Between(1, 1024)] = 32
    learning_rate: Annotated[float, Between(1e-8, 1)] | None = None
    prior: Annotated[float, Between(0, 100)] | None = None
    entropy: Rate = 0.002
    gae_lambda: Rate = 0.96
    final_lambda: Rate | None = None
    balance: Literal["none", "parts", "teams"] = "none"
    rollout: Annotated[int, Between(2, 100_000)] = 64  # steps of each environment between updates
    twins: Annotated[int, Between(1, 4096)] = 1
    batch: Annotated[int, Between(2, 10**7)] = 512
    epochs: Annotated[int, Between(1, 100)] = 2
    mix: list[dict[str, Any]] = field(default_factory=list)  # each part's changes to `env`, and its `share`
    checkpoints: Annotated[int, Between(1, 1000)] = 10
    validation: Annotated[int, Between(1, 10_000)] = 64  # episodes
    env: dict[str, Any] = field(default_factory=dict)  # the arguments of `gym.make`
