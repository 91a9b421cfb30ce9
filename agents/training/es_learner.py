"""Evolution strategies on whole episodes (Salimans et al. 2017).

Each pair of episodes has one instance, and plays it with the weights moved one way and the opposite way.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from ...tools.files.writing import saving
from .es_trials import ControlTrials, DispatchTrials, Trials
from .learner import reopening, training_seed
from .logs import Log
from .mix import Mix
from .settings import Settings

# These were tuned by hand, on training scenarios of the dynamic shop.
_MOMENTUM, _SQUARES = 0.8, 0.95  # Adam's two rates of decay
_SPREAD_MEMORY = 0.9  # of each part's typical difference between a pair


class ESLearner:
    stochastic, states = False, None
    libraries: tuple[str, ...] = ("gymnasium",)

    def __init__(self, mix: Mix, settings: Settings, seed: int, folder: Path, resume: bool) -> None:
        self._mix, self._settings, self._seed = mix, settings, seed
        self._trials: Trials = ControlTrials(mix, settings) if mix.kind == "Control" else DispatchTrials(mix, settings)
        self.model, self._sizes = self._trials.model, self._trials.sizes
        self._weights = self._trials.first_weights(np.random.default_rng(seed))
        self._momentum, self._squares = np.zeros((2, len(self._weights)))
        self._spreads, self.steps = np.zeros(len(mix.parts)), 0
        if resume:
            path = folder / "model.npz"
            with reopening(path), np.load(path, allow_pickle=False) as stored:
                for name, values in self._state().items():
                    values[:] = stored[name]
                self.steps = int(stored["steps"])
        self._threads = ThreadPoolExecutor(settings.workers)

    def _state(self) -> dict[str, np.ndarray]:
        return {
            "weights": self._weights,
            "momentum": self._momentum,
            "squares": self._squares,
            "spreads": self._spreads,
        }

    def log_to(self, log: Log) -> None:
        """Its checkpoints are all that it has to tell."""

    def learn(self, progress: float) -> None:
        seed = training_seed(self._seed, self.steps)
        self._mix.begin(seed)
        noise = np.random.default_rng(seed).standard_normal((self._mix.count // 2, len(self._weights)))
        trials = [
            self._weights + sign * self._settings.sigma * self._sizes * each for each in noise for sign in (1, -1)
        ]
        states = self._mix.states()
        steps = sum(self._threads.map(self._trials.play, states, trials))
        leads = np.array(list(map(self._trials.lead, states[::2], states[1::2])))
        self._climb(self._advantages(leads) @ noise, 1 - progress)
        self.steps += steps

    def _advantages(self, leads: np.ndarray) -> np.ndarray:
        """[pair] Its first episode's lead, against what is usual in its part of the mix."""
        for number, part in enumerate(self._mix.parts):
            own = leads[part.start // 2 : part.stop // 2]
            kept = _SPREAD_MEMORY if self._spreads[number] else 0.0
            self._spreads[number] = kept * self._spreads[number] + (1 - kept) * np.square(own).mean()
            own /= math.sqrt(self._spreads[number]) or 1.0
        return leads.clip(-self._trials.most, self._trials.most)

    def _climb(self, gradient: np.ndarray, left: float) -> None:
        self._momentum[:] = _MOMENTUM * self._momentum + (1 - _MOMENTUM) * gradient
        kept = _SQUARES if self._squares.any() else 0.0
        self._squares[:] = kept * self._squares + (1 - kept) * np.square(gradient).mean()
        rate = (self._settings.learning_rate or self._trials.rate) * max(left, 0.02)
        self._weights += rate * self._sizes * self._momentum / (np.sqrt(self._squares) + 1e-12)

    def arrays(self) -> dict[str, np.ndarray]:
        return self._trials.arrays(self._weights)

    def save(self, folder: Path, name: str) -> None:
        with saving(folder / f"{name}.npz") as temporary:
            state: dict[str, Any] = self._state()
            np.savez(temporary, steps=self.steps, **state)

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
