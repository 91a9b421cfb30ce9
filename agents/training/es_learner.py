"""Evolution strategies on whole episodes (Salimans et al. 2017), with the network played inside the kernel.

Each pair of episodes has one instance, and plays it with the weights moved one way and the opposite way.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from ...problems.dispatching import Dispatch
from ...problems.files.writing import saving
from ..playing.episode import play
from ..playing.network import new_network, shapes
from .learner import reopening, training_seed
from .mix import Mix
from .settings import Settings

# These were tuned by hand, on training scenarios of the dynamic shop.
_RATE, _PRIOR = 0.02, 0.05
_STEP_SIZES = {"first": 2.0, "second": 0.4, "own": 0.4, "shared": 0.2, "score": 1.0, "prior": 1.0}  # against `sigma`
_FIRST_SPREAD = 0.7  # of the first layer's first weights
_MOMENTUM, _SQUARES = 0.8, 0.95  # Adam's two rates of decay
_SPREAD_MEMORY = 0.9  # of each part's typical difference between a pair
_FLOOR = 0.5  # added to a pair's costs, so that two near 0 do not seem to differ hugely
_STEPS = 100_000  # that a kernel plays at a time


class ESLearner:
    model, stochastic = "network", False
    libraries: tuple[str, ...] = ("gymnasium",)

    def __init__(self, mix: Mix, settings: Settings, seed: int, folder: Path, resume: bool) -> None:
        self._mix, self._settings, self._seed = mix, settings, seed
        self._shapes = shapes(len(mix.feature_names), settings.width)
        self._sizes = np.concatenate(
            [np.full(math.prod(shape), _STEP_SIZES[name.partition(".")[0]]) for name, shape in self._shapes.items()]
        )
        self._weights = self._first_weights(np.random.default_rng(seed))
        self._momentum, self._squares = np.zeros((2, len(self._weights)))
        self._spreads, self.steps = np.zeros(len(mix.parts)), 0
        if resume:
            with reopening(path := folder / "model.npz"), np.load(path, allow_pickle=False) as stored:
                for name, values in self._state().items():
                    values[:] = stored[name]
                self.steps = int(stored["steps"])
        self._threads = ThreadPoolExecutor(settings.workers)

    def _first_weights(self, generator: np.random.Generator) -> np.ndarray:
        """It starts as row 0. The middle layers pass their inputs on, so the first layer's units reach the score."""
        arrays = {name: np.zeros(shape) for name, shape in self._shapes.items()}
        arrays["first.weight"] = generator.normal(0, _FIRST_SPREAD, self._shapes["first.weight"])
        arrays["second.weight"] = arrays["own.weight"] = np.eye(self._settings.width)
        if "rule_gap" in self._mix.feature_names:  # so that a small change overrules the rule only where it is unsure
            arrays["first.weight"][0] = 2 * (np.array(self._mix.feature_names) == "rule_gap")
            arrays["score.weight"][0, 0] = -0.5
        arrays["prior"] = np.array(_PRIOR if self._settings.prior is None else self._settings.prior)
        return np.concatenate(list(arrays.values()), axis=None)

    def _state(self) -> dict[str, np.ndarray]:
        return {
            "weights": self._weights,
            "momentum": self._momentum,
            "squares": self._squares,
            "spreads": self._spreads,
        }

    def _as_arrays(self, weights: np.ndarray) -> dict[str, np.ndarray]:
        arrays, first = {}, 0
        for name, shape in self._shapes.items():
            arrays[name] = weights[first : (first := first + math.prod(shape))].astype(np.float32).reshape(shape)
        return arrays

    def learn(self, progress: float) -> None:
        seed = training_seed(self._seed, self.steps)
        self._mix.reset(seed)
        noise = np.random.default_rng(seed).standard_normal((self._mix.count // 2, len(self._weights)))
        trials = [
            self._weights + sign * self._settings.sigma * self._sizes * each for each in noise for sign in (1, -1)
        ]
        costs, steps = zip(*self._threads.map(self._play, self._mix.states(), trials), strict=True)
        self._climb(self._advantages(np.reshape(costs, (-1, 2))) @ noise, 1 - progress)
        self.steps += sum(steps)

    def _play(self, state: Dispatch, weights: np.ndarray) -> tuple[float, int]:
        """The episode's weighted cost, and its steps."""
        table = np.zeros((len(state.keys), len(self._mix.feature_names)), np.float32)
        network, steps, unused = new_network(self._as_arrays(weights), *table.shape), 0, np.zeros(1, np.uint64)
        state.is_rewarded = 0
        while state.count:
            steps += play(state, network, table, 0.0, 0.0, unused, _STEPS)
        return float(state.weights @ (state.estimates / state.simulator.scales)), steps

    def _advantages(self, costs: np.ndarray) -> np.ndarray:
        """[pair] How much better its first episode was, relatively, against what is usual in its part of the mix."""
        shares = (costs[:, 1] - costs[:, 0]) / (np.abs(costs).sum(axis=1) + _FLOOR)
        for number, part in enumerate(self._mix.parts):
            own = shares[part.start // 2 : part.stop // 2]
            kept = _SPREAD_MEMORY if self._spreads[number] else 0.0
            self._spreads[number] = kept * self._spreads[number] + (1 - kept) * np.square(own).mean()
            own /= math.sqrt(self._spreads[number]) or 1.0
        return shares

    def _climb(self, gradient: np.ndarray, left: float) -> None:
        self._momentum[:] = _MOMENTUM * self._momentum + (1 - _MOMENTUM) * gradient
        kept = _SQUARES if self._squares.any() else 0.0
        self._squares[:] = kept * self._squares + (1 - kept) * np.square(gradient).mean()
        rate = (self._settings.learning_rate or _RATE) * max(left, 0.02)
        self._weights += rate * self._sizes * self._momentum / (np.sqrt(self._squares) + 1e-12)

    def arrays(self) -> dict[str, np.ndarray]:
        return self._as_arrays(self._weights)

    def save(self, folder: Path, name: str) -> None:
        with saving(folder / f"{name}.npz") as temporary:
            state: dict[str, Any] = self._state()
            np.savez(temporary, steps=self.steps, **state)

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
