"""Learning from whole episodes: REINFORCE, imitating a solver, and imitating the agent's own best samples.

All three make some of a round's decisions more likely. They differ in who decides, and in what a decision weighs:

- `reinforce` plays by itself. A decision weighs as much as its episode did better than its twins (Kool et al. 2019).
- `imitate` with a solver rebuilds that solver's schedules, and every decision weighs 1.
- `imitate` with `self` plays by itself, and learns from the best episode of each team (Corsini et al. 2024).
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from ...envs.episodes import map_arrays
from ...tools.errors import InputError, require_known
from ...tools.files.fields import Node
from ...tools.files.writing import saving
from ..playing.torch_network import as_tensors, checked_device, forward
from .learner import reopening, training_seed
from .logs import Log
from .mix import Mix
from .networks import lean_torch, new_network, weights_of
from .rounds import Round, following, play_round
from .settings import Settings
from .teaching import Lessons, Teacher

_OUR_RATE, _USERS_RATE = 4e-3, 1e-3  # the first learning rates
_WARM_UP = 30  # updates, over which the learning rate rises
_MOST_PIECES = 4  # of a minibatch, each from one part of the mix, since the parts' arrays may differ in shape
_OPTIONS = {"weight_decay": 0.0, "betas": [0.9, 0.98], "eps": 1e-8, "max_grad_norm": 1.0}


class _Piece(NamedTuple):
    """Some decisions of one part's round."""

    played: Round
    places: np.ndarray
    weights: np.ndarray  # [episode]


class EpisodeLearner:
    stochastic, states = True, None
    libraries: tuple[str, ...] = ("gymnasium", "torch")

    def __init__(
        self, mix: Mix, settings: Settings, seed: int, folder: Path, resume: bool, teacher: Teacher | None
    ) -> None:
        self._mix, self._settings, self._seed = mix, settings, seed
        self._device = checked_device(settings.device)
        self.model = "torch" if settings.network else "network"
        self._lessons = teacher and Lessons(mix, teacher, settings.teacher_instances)
        torch.manual_seed(seed)
        self._network = new_network(mix, settings).to(self._device)
        self._optimiser, self._most_norm = _new_optimiser(self._network, settings.algo_options)
        self.steps = self._rounds = self._updates = 0
        self._logger: Any = None
        if resume:
            path = folder / "model.pt"
            with reopening(path):
                saved = torch.load(path, self._device, weights_only=True)
                self._network.load_state_dict(saved["network"])
                self._optimiser.load_state_dict(saved["optimiser"])
                self.steps, self._rounds, self._updates = saved["counts"]
            torch.manual_seed(training_seed(seed, self.steps))

    def log_to(self, log: Log) -> None:
        self._logger = log.for_torch(self.steps)

    def learn(self, progress: float) -> None:
        settings, generator = self._settings, np.random.default_rng([self._seed, self._rounds])
        with lean_torch(settings):
            rounds = self._play(generator)
            weights = [
                self._weights(played, group.twins) for played, group in zip(rounds, self._mix.groups, strict=True)
            ]
            places = [played.places(each != 0) for played, each in zip(rounds, weights, strict=True)]
            if settings.has_teacher and not sum(map(len, places)):
                raise InputError("teacher: a whole round had no step with a choice at which its decision was on offer")
            self._network.train()
            losses = [
                self._update(pieces, progress)
                for _ in range(settings.epochs)
                for pieces in self._minibatches(list(map(_Piece, rounds, places, weights)), generator)
            ]
        self.steps += sum(map(len, places)) if settings.has_teacher else sum(played.steps for played in rounds)
        self._rounds += 1
        if self._logger:
            self._log(rounds, losses)

    def _log(self, rounds: list[Round], losses: list[float]) -> None:
        self._logger.record("rollout/ep_rew_mean", np.concatenate([played.returns for played in rounds]).mean())
        self._logger.record("train/loss", np.mean(losses or [0.0]))
        self._logger.record("time/total_timesteps", self.steps)
        self._logger.dump(self.steps)

    def _play(self, generator: np.random.Generator) -> list[Round]:
        self._network.eval()
        if not self._lessons:
            self._mix.begin(training_seed(self._seed, self.steps))
        rounds = []
        for part, group in enumerate(self._mix.groups):
            choose = (
                following(group, self._lessons.begin(part, self._rounds, generator)) if self._lessons else self._draw
            )
            rounds.append(play_round(group, choose, self._settings.rollout, generator))
        return rounds

    @torch.no_grad()
    def _draw(self, is_open: np.ndarray, seen: Any, masks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        scores = forward(self._network, as_tensors(seen, self._device), as_tensors(masks, self._device)).scores
        return scores.softmax(dim=1).multinomial(1)[:, 0].cpu().numpy(), np.ones(len(masks), np.bool_)

    def _weights(self, played: Round, twins: int) -> np.ndarray:
        """[episode] What each of its kept decisions weighs."""
        teams = played.returns.reshape(-1, twins)
        if not np.isfinite(teams).all():
            raise InputError("wrapper: a reward is NaN or infinite")
        if self._settings.algo == "imitate":
            return (np.arange(twins) == teams.argmax(axis=1, keepdims=True)).ravel().astype(np.float64)
        advantages = (teams - teams.mean(axis=1, keepdims=True)).ravel()
        stands_for = played.decisions / np.maximum(played.kept, 1)  # so that sampling them biases nothing
        weights = advantages * stands_for
        return weights / (weights.std() + 1e-12)

    def _minibatches(self, parts: list[_Piece], generator: np.random.Generator) -> Iterator[list[_Piece]]:
        count = min(len(parts), _MOST_PIECES)
        size = max(self._settings.batch // count, 2)
        pieces = [
            part._replace(places=places)
            for part in parts
            if len(part.places) > 1  # batch normalisation cannot train on one
            for places in np.array_split(generator.permutation(part.places), max(len(part.places) // size, 1))
        ]
        order = generator.permutation(len(pieces))
        for first in range(0, len(order), count):
            yield [pieces[index] for index in order[first : first + count]]

    def _update(self, pieces: list[_Piece], progress: float) -> float:
        self._updates += 1
        rate = self._settings.learning_rate or (_USERS_RATE if self._settings.network else _OUR_RATE)
        self._optimiser.param_groups[0]["lr"] = rate * min(self._updates / _WARM_UP, 1.5 * max(1 - progress, 0.02), 1)
        self._optimiser.zero_grad()
        total = 0.0
        for piece in pieces:
            loss = self._loss(piece) / len(pieces)
            loss.backward()
            total += loss.item()
        if not torch.nn.utils.clip_grad_norm_(self._network.parameters(), self._most_norm).isfinite():
            raise InputError(f"network: its gradient became NaN after {self.steps:,} steps; try a lower learning_rate")
        self._optimiser.step()
        return total

    def _loss(self, piece: _Piece) -> Tensor:
        played, (episode, slot) = piece.played, piece.places.T
        seen = as_tensors(map_arrays(lambda array: array[episode, slot], played.observations), self._device)
        masks, actions = (as_tensors(array[episode, slot], self._device) for array in (played.masks, played.actions))
        if self._settings.algo == "imitate" and (own_loss := getattr(self._network, "imitation_loss", None)):
            finals = as_tensors(map_arrays(lambda array: array[episode], played.finals), self._device)
            return own_loss(seen, masks, actions, finals)
        log_chances = forward(self._network, seen, masks).scores.log_softmax(dim=1)
        weights = as_tensors(piece.weights[episode].astype(np.float32), self._device)
        loss = -(weights * log_chances.gather(1, actions[:, None])[:, 0]).mean()
        if self._settings.algo == "reinforce":
            loss = loss + self._settings.entropy * (log_chances.exp() * log_chances).sum(dim=1).mean()
        return loss

    def arrays(self) -> dict[str, np.ndarray]:
        return weights_of(self._network)

    def save(self, folder: Path, name: str) -> None:
        state = {"network": self._network.state_dict(), "optimiser": self._optimiser.state_dict()}
        with saving(folder / f"{name}.pt") as temporary, temporary.open("wb") as file:
            torch.save(state | {"counts": (self.steps, self._rounds, self._updates)}, file)

    def close(self) -> None:
        """Nothing is held open."""


def _new_optimiser(network: torch.nn.Module, given: dict[str, Any]) -> tuple[torch.optim.Optimizer, float]:
    """With the most that a gradient's norm may be."""
    require_known("option in algo_options", given, _OPTIONS)
    options = Node(_OPTIONS | given, "algo_options").members()
    first, second = (each.real(0, 1 - 1e-9) for each in options["betas"].items(2, "moment"))
    optimiser = torch.optim.AdamW(
        network.parameters(),
        betas=(first, second),
        eps=options["eps"].real(),
        weight_decay=options["weight_decay"].real(),
    )
    return optimiser, options["max_grad_norm"].real()
