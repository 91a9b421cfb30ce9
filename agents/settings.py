"""What defines a training run."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from ..problems.parameters import Between, Rate

Algorithm = Literal["maskable-ppo", "ppo", "a2c", "dqn", "q-learning"]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """docs/training.md explains each. None takes a default that suits the algorithm and the environment."""

    algo: Algorithm = "maskable-ppo"
    envs: Annotated[int, Between(1, 4096)] = 64
    width: Annotated[int, Between(1, 1024)] = 48
    learning_rate: Annotated[float, Between(1e-8, 1)] | None = None
    prior: Annotated[float, Between(0, 100)] | None = None
    entropy: Rate = 0.005
    gae_lambda: Rate = 0.9
    rollout: Annotated[int, Between(2, 100_000)] = 64  # steps of each environment between updates
    validation: Annotated[int, Between(1, 10_000)] = 64  # episodes
    env: dict[str, Any] = field(default_factory=dict)  # the arguments of `gym.make`
