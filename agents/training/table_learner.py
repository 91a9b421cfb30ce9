"""Training a table of action values."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...tools.files.writing import saving
from ...tools.importing import import_named
from ..online.q_table import QTable, RelativeRewards
from ..playing.states import COARSE_STATES, Namer, coarse_states, own_states, search_states
from ..playing.tabular import UNTRIED, logits
from .learner import reopening, training_seed
from .logs import Log
from .mix import Mix
from .settings import Settings

# A state sums up many steps, so a long horizon would only add noise to the comparison of rows.
_DISCOUNT, _SEARCH_DISCOUNT = 0.5, 0.0
_LEAST_RATE, _LEAST_EPSILON = 0.001, 0.1  # customary values


class TableLearner:
    """On Operators it learns from relative rewards, and draws its actions. On Dispatch it takes the best row.

    A run that one of the first two releases began on Operators goes on as one on Dispatch does, as it did then.
    """

    model = "table"
    libraries: tuple[str, ...] = ("gymnasium",)

    def __init__(self, mix: Mix, settings: Settings, seed: int, folder: Path, resume: bool) -> None:
        self._envs, self._settings = mix, settings
        saved = {}
        if resume:
            with reopening(folder / "model.npz"), np.load(folder / "model.npz", allow_pickle=False) as stored:
                saved = {name: stored[name] for name in {"values", "visits", *stored.files}}
        self.stochastic = mix.kind == "Operators" and (not resume or "states" in saved)
        self._is_coarse = not self.stochastic and settings.state is None
        self._states_of: Namer = partial(search_states if self.stochastic else coarse_states, mix.feature_names)
        if settings.state:
            self._states_of = partial(own_states, import_named(settings.state))
        states = COARSE_STATES if self._is_coarse else saved.get("states", np.zeros(0, str)).tolist()
        self._table = QTable(int(mix.action_space.n), _SEARCH_DISCOUNT if self.stochastic else _DISCOUNT, states)
        if resume:
            with reopening(folder / "model.npz"):
                self._table.values[:], self._table.visits[:] = saved["values"], saved["visits"]
        self._generator = np.random.default_rng([seed, self.steps])
        self._relative = RelativeRewards(mix.count)
        self._lines = self._table.lines(self._states_of(mix.reset(training_seed(seed, self.steps))))

    @property
    def steps(self) -> int:
        return int(self._table.visits.sum())

    @property
    def states(self) -> tuple[str, ...] | None:
        return None if self._is_coarse else tuple(self._table.numbers)

    def log_to(self, log: Log) -> None:
        """Its checkpoints are all that it has to tell."""

    def learn(self, progress: float) -> None:
        table, least_rate = self._table, self._settings.learning_rate or _LEAST_RATE
        for _ in range(self._settings.rollout):
            actions, is_waiting = self._choose(max(_LEAST_EPSILON, 1 - 2 * progress)), self._envs.waiting()
            observations, rewards, done = self._envs.step(actions)
            after = table.lines(self._states_of(observations))
            rewards = self._relative(rewards, done | is_waiting) if self.stochastic else rewards
            targets = table.targets(rewards, after, self._envs.masks(), done)
            for index in np.flatnonzero(~is_waiting).tolist():
                entry = self._lines[index], actions[index]
                table.visits[entry] += 1
                table.values[entry] += max(1 / table.visits[entry], least_rate) * (targets[index] - table.values[entry])
            self._lines = after

    def _choose(self, epsilon: float) -> np.ndarray:
        """[episode] A row never tried in this state if there is one; else as the agent would, or at times any."""
        values, masks, generator = self._table.values[self._lines], self._envs.masks(), self._generator
        noise = generator.random(masks.shape)
        scores = (
            logits(values, masks) + generator.gumbel(size=masks.shape) if self.stochastic else values + 1e-12 * noise
        )
        scores = np.where(self._table.visits[self._lines] == 0, 1e9 * (1 + noise), scores)
        scores = np.where(generator.random((len(masks), 1)) < epsilon, noise, scores)
        return np.where(masks, scores, -np.inf).argmax(axis=1)

    def arrays(self) -> dict[str, np.ndarray]:
        return {"values": np.where(self._table.visits > 0, self._table.values, UNTRIED).astype(np.float32)}

    def save(self, folder: Path, name: str) -> None:
        arrays: dict[str, Any] = {"values": self._table.values, "visits": self._table.visits}
        if not self._is_coarse:
            arrays["states"] = np.array(self.states)
        with saving(folder / f"{name}.npz") as temporary:
            np.savez(temporary, **arrays)

    def close(self) -> None:
        """Nothing is held open."""
