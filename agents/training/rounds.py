"""Playing a round of whole episodes, and keeping a sample of their decisions to learn from."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...envs.episodes import map_arrays, put_observation
from .mix import Teams

# Takes the flags of the episodes that have a choice, their observations and their masks. Gives an action for each, and
# whether it is one to learn from.
Chooser = Callable[[np.ndarray, Any, np.ndarray], tuple[np.ndarray, np.ndarray]]


class Round(NamedTuple):
    """Each episode has the same number of slots for decisions, and fills the first `kept` of its own."""

    observations: Any  # [episode, slot, ...]
    masks: np.ndarray  # [episode, slot, action]
    actions: np.ndarray  # [episode, slot]
    kept: np.ndarray  # [episode]
    decisions: np.ndarray  # [episode] that could have been kept
    returns: np.ndarray  # [episode]
    finals: Any  # [episode, ...] the observations after the last step
    steps: int

    def places(self, episodes: np.ndarray) -> np.ndarray:
        """[decision, 2] The episode and the slot of each that is kept of the flagged episodes."""
        return np.argwhere((np.arange(self.actions.shape[1]) < self.kept[:, None]) & episodes[:, None])


def play_round(group: Teams, choose: Chooser, slots: int, generator: np.random.Generator) -> Round:
    """The episodes must have just begun. A step with only one legal action is no decision.

    A long episode keeps an even sample of its decisions, by reservoir sampling (Vitter 1985), so that the memory does
    not grow with its length.
    """
    episodes, exchange, count = group.episodes, group.exchange, group.episodes.count
    observations = map_arrays(
        lambda each: np.zeros((count, slots, *each.shape[1:]), each.dtype), episodes.observations()
    )
    masks, actions = np.zeros((count, slots, exchange.masks.shape[1]), np.bool_), np.zeros((count, slots), np.int64)
    decisions, returns, steps = np.zeros(count, np.int64), np.zeros(count), 0
    while not exchange.done.all():
        taken, is_open = exchange.masks.argmax(axis=1), ~exchange.done & (exchange.masks.sum(axis=1) > 1)
        if is_open.any():
            seen, legal = episodes.observations(is_open), exchange.masks[is_open]
            taken[is_open], is_lesson = choose(is_open, seen, legal)
            owners = np.flatnonzero(is_open)
            before = decisions[owners]
            slot = np.where(before < slots, before, generator.integers(before + 1))
            stays = is_lesson & (slot < slots)
            place = owners[stays], slot[stays]
            put_observation(observations, place, map_arrays(operator.itemgetter(stays), seen))
            masks[place], actions[place] = legal[stays], taken[owners[stays]]
            decisions[owners] += is_lesson
        steps += int(np.count_nonzero(~exchange.done))
        returns += group.step(taken, restart=False)[0]
    kept = np.minimum(decisions, slots)
    return Round(observations, masks, actions, kept, decisions, returns, episodes.observations(), steps)


def following(group: Teams, guides: Sequence[Any]) -> Chooser:
    """Each episode rebuilds its guide's schedule. Only where it can take the teacher's decision is there a lesson."""

    def choose(is_open: np.ndarray, seen: Any, masks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        indices = np.flatnonzero(is_open).tolist()
        advice = [
            group.episodes.advise(index, guides[index], mask) if guides[index] else (mask.argmax(), False)
            for index, mask in zip(indices, masks, strict=True)
        ]
        actions, agrees = zip(*advice, strict=True)
        return np.array(actions), np.array(agrees)

    return choose
