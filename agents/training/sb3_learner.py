"""Training our network, a user's, or the linear controller with Stable-Baselines3."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.spaces import flatdim
from sb3_contrib import MaskablePPO
from stable_baselines3 import A2C, DQN, PPO, SAC
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.utils import ConstantSchedule, LinearSchedule

from ...tools.errors import InputError, require_known
from ...tools.files.fields import Node
from ...tools.files.writing import saving
from ..playing.torch_network import arrays_of, checked_device, load_arrays
from ..sb3_control import ControlPolicy, ControlSACPolicy
from ..sb3_network import MaskableOwnPolicy, MaskedDQN, OwnPolicy, OwnQPolicy
from ..sb3_policy import MaskableRowPolicy, RowPolicy, RowQPolicy
from .learner import reopening, training_seed
from .logs import Log
from .mix import Mix
from .networks import lean_torch, row_options
from .parametrisation import new_parametrisation
from .sb3_mix import SB3Mix
from .settings import Settings

# The algorithm, its policy, and its first learning rate.
_ALGORITHMS: dict[str, tuple[Any, Any, float]] = {
    "maskable-ppo": (MaskablePPO, MaskableRowPolicy, 4e-3),
    "ppo": (PPO, RowPolicy, 4e-3),
    "a2c": (A2C, RowPolicy, 2e-3),
    "dqn": (DQN, RowQPolicy, 1e-3),
}
_USERS_ALGORITHMS: dict[str, tuple[Any, Any, float]] = {
    "maskable-ppo": (MaskablePPO, MaskableOwnPolicy, 1e-3),
    "ppo": (PPO, OwnPolicy, 1e-3),
    "a2c": (A2C, OwnPolicy, 1e-3),
    "dqn": (MaskedDQN, OwnQPolicy, 5e-4),
}
_CONTROL_ALGORITHMS: dict[str, tuple[Any, Any, float]] = {
    "ppo": (PPO, ControlPolicy, 2e-2),
    "a2c": (A2C, ControlPolicy, 5e-3),
    "sac": (SAC, ControlSACPolicy, 3e-3),
}
_FIRST_NOISE = -1.5  # the logarithm of the standard deviation of a controller's first actions
_EXPLORATION = {"exploration_initial_eps": 1.0, "exploration_final_eps": 0.03, "exploration_fraction": 0.194}
_SET_BY_US = ("policy", "env", "seed", "device", "tensorboard_log", "verbose")
_REPLAY_BYTES = 2**30  # the most that DQN's replay buffer takes by default


def _options(settings: Settings, envs: SB3Mix) -> dict[str, Any]:
    steps = settings.envs * settings.rollout
    if settings.algo == "dqn":
        updates = {"train_freq": 1, "gradient_steps": max(1, settings.envs // 64), "batch_size": 256}
        return {
            "gamma": 0.97,
            "buffer_size": min(100_000, _REPLAY_BYTES // (2 * 4 * flatdim(envs.observation_space))),
            "learning_starts": steps // 2,
            "target_update_interval": steps,
            **updates,
        }
    if settings.algo == "sac":
        return {"gamma": 0.99, "buffer_size": 20_000, "learning_starts": 0, "ent_coef": "auto_0.01"}
    shared = {
        "gamma": settings.discount,
        "gae_lambda": settings.gae_lambda,
        "ent_coef": settings.entropy,
        "vf_coef": 0.2,
    }
    if settings.algo == "a2c":
        return shared | {"n_steps": min(settings.rollout, 16), "normalize_advantage": True, "use_rms_prop": False}
    batch = next(steps // parts for parts in range(max(1, steps // settings.batch), 0, -1) if steps % parts == 0)
    return shared | {"n_steps": settings.rollout, "batch_size": batch, "n_epochs": settings.epochs}


def _policy_options(mix: Mix, settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {"optimizer_kwargs": {"eps": 1e-5, "fused": True}}
    if mix.kind == "Control":
        fields = {name: values.tolist() for name, values in vars(new_parametrisation(mix, settings.constant)).items()}
        return options | {"basis": fields, "log_std_init": _FIRST_NOISE}
    if settings.network:
        return options | {
            "features_extractor_kwargs": {"network": settings.network, "options": settings.network_options}
        }
    return options | row_options(mix, settings)


def _new_model(algorithm: Any, policy: Any, envs: SB3Mix, settings: Settings, seed: int) -> Any:
    given = dict(settings.algo_options)
    known = [name for name in inspect.signature(algorithm).parameters if name not in _SET_BY_US and name[0] != "_"]
    require_known(f"option of {settings.algo} in algo_options", given, known)
    own = Node(given.pop("policy_kwargs", {}), "algo_options.policy_kwargs").members()
    policy_options = _policy_options(envs.mix, settings) | {name: node.value for name, node in own.items()}
    options = _options(settings, envs) | given | {"policy_kwargs": policy_options}
    try:
        return algorithm(policy, envs, seed=seed % 2**32, device=checked_device(settings.device), **options)
    except (AssertionError, TypeError, ValueError) as error:
        if isinstance(error, InputError) or not settings.algo_options:
            raise
        raise InputError(f"algo_options: {settings.algo} refuses them: {error}") from None


class _AdjustAdvantages(BaseCallback):
    def __init__(self, settings: Settings, parts: list[slice]) -> None:
        super().__init__()
        teams = [slice(first, first + settings.twins) for first in range(0, settings.envs, settings.twins)]
        self._twins, self._balanced = settings.twins, {"none": [], "parts": parts, "teams": teams}[settings.balance]

    def _on_step(self) -> bool:
        return True

    def _on_rollout_end(self) -> None:
        if not hasattr(self.model, "rollout_buffer"):
            return
        advantages = self.model.rollout_buffer.advantages  # [step, environment]
        if self._twins > 1:  # they share the luck of their instance, which no critic foresees
            teams = advantages.reshape(-1, self._twins)
            teams -= teams.mean(axis=1, keepdims=True)
        for part in self._balanced:  # so that the one with the wildest rewards does not drown out the others
            advantages[:, part] /= advantages[:, part].std() + 1e-8


class SB3Learner:
    states = None
    libraries: tuple[str, ...] = ("gymnasium", "torch", "stable-baselines3", "sb3-contrib")

    def __init__(self, mix: Mix, settings: Settings, seed: int, folder: Path, resume: bool) -> None:
        steers = mix.kind == "Control"
        algorithms = _CONTROL_ALGORITHMS if steers else _USERS_ALGORITHMS if settings.network else _ALGORITHMS
        algorithm, policy, rate = algorithms[settings.algo]
        self.model = "linear" if steers else "torch" if settings.network else "network"
        self.stochastic, self._settings = settings.algo != "dqn" and not steers, settings
        self._rate, self._round = settings.learning_rate or rate, settings.envs * settings.rollout
        envs = SB3Mix(mix, shows_masks=bool(settings.network))
        self._adjustment = _AdjustAdvantages(settings, mix.parts)
        if resume:
            path, device = folder / "model.zip", checked_device(settings.device)
            with reopening(path), path.open("rb") as file:
                self._sb3 = algorithm.load(file, envs, device=device)
        else:
            self._sb3 = _new_model(algorithm, policy, envs, settings, seed)
        if resume and settings.algo == "dqn":  # the replay buffer is not saved, so it has to fill again
            self._sb3.learning_starts += self.steps
        envs.first_seed = training_seed(seed, self.steps)

    def log_to(self, log: Log) -> None:
        self._sb3.set_logger(log.for_torch(self.steps))

    @property
    def steps(self) -> int:
        return self._sb3.num_timesteps

    def learn(self, progress: float) -> None:
        """Each round is a whole `learn` to Stable-Baselines3, so the schedules are set here."""
        given = self._settings.algo_options
        self._sb3.lr_schedule = ConstantSchedule(given.get("learning_rate", self._rate * max(1 - progress, 0.02)))
        if self._settings.algo == "dqn":
            first, last, fraction = (given.get(name, usual) for name, usual in _EXPLORATION.items())
            self._sb3.exploration_schedule = ConstantSchedule(
                LinearSchedule(first, last, fraction or 1e-9)(1 - progress)
            )
        elif (last := self._settings.final_lambda) is not None and self._settings.algo != "sac":
            self._sb3.rollout_buffer.gae_lambda = progress * last + (1 - progress) * self._settings.gae_lambda
        with lean_torch(self._settings):
            self._sb3.learn(self._round, self._adjustment, reset_num_timesteps=False)

    def arrays(self) -> dict[str, np.ndarray]:
        policy = self._sb3.policy
        return arrays_of(policy.network) if self._settings.network else policy.scorer.arrays()

    def start_from(self, arrays: Mapping[str, np.ndarray]) -> None:
        """An agent of our own network has no critic, which so starts untrained."""
        policy = self._sb3.policy
        network = policy.network if self._settings.network else policy.scorer
        load_arrays(network, {**arrays_of(network), **arrays})

    def save(self, folder: Path, name: str) -> None:
        with saving(folder / f"{name}.zip") as temporary:
            self._sb3.save(temporary)

    def close(self) -> None:
        """Nothing is held open."""
