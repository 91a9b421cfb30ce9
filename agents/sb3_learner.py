"""Training the row-scoring policies with Stable-Baselines3."""

from pathlib import Path
from typing import Any

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.logger import CSVOutputFormat, Logger
from stable_baselines3.common.utils import ConstantSchedule
from stable_baselines3.common.vec_env import VecEnv, VecEnvWrapper, VecMonitor
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from ..envs.sb3 import SB3VecEnv
from ..problems.files import saving
from ..problems.registry import env_ids
from .learners import training_seed
from .sb3_policy import MaskableRowPolicy, RowPolicy, RowQPolicy
from .settings import Settings

# The algorithm, its policy, and its first learning rate.
_ALGORITHMS: dict[str, tuple[Any, Any, float]] = {
    "maskable-ppo": (MaskablePPO, MaskableRowPolicy, 2e-3),
    "ppo": (PPO, RowPolicy, 2e-3),
    "a2c": (A2C, RowPolicy, 2e-3),
    "dqn": (DQN, RowQPolicy, 1e-3),
}


class _Scaled(VecEnvWrapper):
    """Rewards are shares of an objective's size, far smaller than what a critic learns best at."""

    def __init__(self, envs: VecEnv, factor: float) -> None:
        super().__init__(envs)
        self.factor = factor

    def reset(self) -> Any:
        return self.venv.reset()

    def step_wait(self) -> VecEnvStepReturn:
        tables, rewards, done, infos = self.venv.step_wait()
        return tables, rewards * self.factor, done, infos


def _reward_factor(env_id: str, settings: Settings) -> float:
    """From a fixed spell of random play, so that a resumed run gets the same."""
    envs, generator = SB3VecEnv(env_id, 8, training_seed(0, 0), **settings.env), np.random.default_rng(0)
    tables, rewards = envs.reset(), []
    for _ in range(100):
        tables, reward, _, _ = envs.step((tables[..., 0] * generator.random(tables.shape[:2])).argmax(axis=1))  # type: ignore[assignment]
        rewards.append(reward)
    return 0.2 / (float(np.std(rewards)) or 0.2)


def _options(settings: Settings) -> dict[str, Any]:
    steps = settings.envs * settings.rollout
    if settings.algo == "dqn":
        updates = {"train_freq": 1, "gradient_steps": max(1, settings.envs // 64), "batch_size": 256}
        return {
            "gamma": 0.97,
            "buffer_size": 100_000,
            "learning_starts": steps // 2,
            "target_update_interval": steps,
            **updates,
        }
    shared = {"gamma": 1.0, "gae_lambda": settings.gae_lambda, "ent_coef": settings.entropy}
    if settings.algo == "a2c":
        return shared | {"n_steps": min(settings.rollout, 16), "normalize_advantage": True, "use_rms_prop": False}
    batch = next(steps // parts for parts in range(max(1, steps // 512), 0, -1) if steps % parts == 0)
    return shared | {"n_steps": settings.rollout, "batch_size": batch, "n_epochs": 3}


class SB3Learner:
    model = "network"
    libraries: tuple[str, ...] = ("gymnasium", "torch", "stable-baselines3", "sb3-contrib")

    def __init__(self, env_id: str, settings: Settings, seed: int, folder: Path, resume: bool) -> None:
        algorithm, policy, rate = _ALGORITHMS[settings.algo]
        self.stochastic = settings.algo != "dqn"
        self._rate, self._round = settings.learning_rate or rate, settings.envs * settings.rollout
        envs = _Scaled(VecMonitor(SB3VecEnv(env_id, settings.envs, **settings.env)), _reward_factor(env_id, settings))
        if resume:
            self._sb3 = algorithm.load(folder / "model.zip", envs, device="cpu")
        else:
            prior = 0.0 if env_ids()[env_id][1] == "Operators" else 2.0 if self.stochastic else 0.05
            policy_kwargs = {"width": settings.width, "prior": prior if settings.prior is None else settings.prior}
            self._sb3 = algorithm(
                policy, envs, seed=seed % 2**32, device="cpu", policy_kwargs=policy_kwargs, **_options(settings)
            )
        if resume and settings.algo == "dqn":  # the replay buffer is not saved, so it has to fill again
            self._sb3.learning_starts += self.steps
        envs.seed(training_seed(seed, self.steps))
        (folder / "logs").mkdir(parents=True, exist_ok=True)
        log = CSVOutputFormat(str(folder / "logs" / f"progress-from-{self.steps}.csv"))
        self._sb3.set_logger(Logger(str(folder / "logs"), [log]))

    @property
    def steps(self) -> int:
        return self._sb3.num_timesteps

    def learn(self, progress: float) -> None:
        self._sb3.lr_schedule = ConstantSchedule(self._rate * max(1 - progress, 0.02))
        if not self.stochastic:
            self._sb3.exploration_schedule = ConstantSchedule(max(0.03, 1 - 5 * progress))
        # Networks this small gain little from more threads, and one thread gives the same weights everywhere.
        threads = torch.get_num_threads()
        torch.set_num_threads(1)
        try:
            self._sb3.learn(self._round, reset_num_timesteps=False)
        finally:
            torch.set_num_threads(threads)

    def arrays(self) -> dict[str, np.ndarray]:
        return self._sb3.policy.scorer.arrays()

    def save(self, folder: Path, name: str) -> None:
        with saving(folder / f"{name}.zip") as temporary:
            self._sb3.save(temporary)
