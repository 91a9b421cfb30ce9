"""What defines a training run."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

from ...tools.parameters import Between, Count, Rate

Algorithm = Literal["maskable-ppo", "ppo", "a2c", "dqn", "reinforce", "imitate", "q-learning", "es", "sac"]
_PPO = ("maskable-ppo", "ppo")
ACTOR_CRITICS = (*_PPO, "a2c")
FROM_EPISODES = ("reinforce", "imitate")
_WITH_SB3 = (*ACTOR_CRITICS, "dqn", "sac")
WITH_TORCH = (*_WITH_SB3, *FROM_EPISODES)

_ON_ROWS = (*ACTOR_CRITICS, "dqn", "reinforce", "q-learning")
# The algorithms that can train on each kind of environment, and the settings whose defaults differ there.
SUITED = {"Dispatch": (*_ON_ROWS, "imitate", "es"), "Operators": _ON_ROWS, "Control": ("es", "ppo", "a2c", "sac")}
DEFAULTS: dict[str, dict[str, Any]] = {"Control": {"algo": "es", "envs": 16, "validation": 16, "checkpoints": 4}}
ALGORITHM_DEFAULTS: dict[str, dict[str, Any]] = {
    "reinforce": {"epochs": 1},
    "imitate": {"epochs": 1, "batch": 128},
}

# The settings that only some algorithms read.
READ_BY = {
    **dict.fromkeys(("batch", "epochs"), (*_PPO, *FROM_EPISODES)),
    "entropy": (*ACTOR_CRITICS, "reinforce"),
    **dict.fromkeys(("discount", "gae_lambda", "final_lambda", "balance"), ACTOR_CRITICS),
    **dict.fromkeys(("width", "prior"), (*ACTOR_CRITICS, "dqn", *FROM_EPISODES, "es")),
    "twins": WITH_TORCH,
    "reward_spread": _WITH_SB3,
    "rollout": (*WITH_TORCH, "q-learning"),
    "sigma": ("es",),
    **dict.fromkeys(("teacher", "teacher_evaluations", "teacher_instances"), ("imitate", *ACTOR_CRITICS)),
    "teacher_steps": ACTOR_CRITICS,
    **dict.fromkeys(("device", "algo_options"), WITH_TORCH),
}
# Those that may differ from one sitting of a run to the next.
OF_A_SITTING = ("workers", "device", "tensorboard")
SELF = "self"  # the teacher that is the agent's own best sample


@dataclass(frozen=True, kw_only=True)
class Settings:
    """docs/training.md explains each. None takes a default that suits the algorithm and the environment."""

    algo: Algorithm = "maskable-ppo"
    envs: Annotated[int, Between(1, 4096)] = 64
    width: Annotated[int, Between(1, 1024)] = 32
    learning_rate: Annotated[float, Between(1e-8, 1)] | None = None
    prior: Annotated[float, Between(0, 100)] | None = None
    entropy: Rate = 0.002
    discount: Rate = 1.0
    reward_spread: Annotated[float, Between(1e-6, 100)] = 0.2
    gae_lambda: Rate = 0.96
    final_lambda: Rate | None = None
    balance: Literal["none", "parts", "teams"] = "none"
    rollout: Annotated[int, Between(2, 100_000)] = 64  # steps of each environment between updates
    twins: Annotated[int, Between(1, 4096)] = 1
    batch: Annotated[int, Between(2, 10**7)] = 512
    epochs: Annotated[int, Between(1, 100)] = 2
    sigma: Annotated[float, Between(1e-6, 10)] = 0.05
    workers: Annotated[int, Between(1, 256)] = 1  # threads
    constant: bool = False  # whether a controller is blind, and so learns one action
    mix: list[dict[str, Any]] = field(default_factory=list)  # each part's changes to `env`, and its `share`
    checkpoints: Annotated[int, Between(1, 1000)] = 10
    validation: Annotated[int, Between(1, 10_000)] = 64  # episodes
    network: str | None = None  # as `module:name`, like the wrapper and the state
    network_options: dict[str, Any] = field(default_factory=dict)
    wrapper: str | None = None
    state: str | None = None
    teacher: str | None = None
    teacher_evaluations: Annotated[int, Between(1, 10**12)] = 100_000
    teacher_instances: Count = 1000
    teacher_steps: Annotated[int, Between(0, 10**12)] = 0  # of imitation, before another algorithm takes over
    device: str = "cpu"
    tensorboard: bool = False
    algo_options: dict[str, Any] = field(default_factory=dict)
    env: dict[str, Any] = field(default_factory=dict)  # the arguments of `gym.make`

    @property
    def has_teacher(self) -> bool:
        """Whether it imitates a solver."""
        return self.algo == "imitate" and self.teacher != SELF

    @property
    def starts_by_imitation(self) -> bool:
        return self.teacher_steps > 0 and self.algo in ACTOR_CRITICS

    def for_imitation(self) -> "Settings":
        """Of that start. It has the same network and episodes, and otherwise the defaults."""
        usual = ALGORITHM_DEFAULTS["imitate"]
        return replace(self, algo="imitate", twins=1, learning_rate=None, algo_options={}, **usual)
