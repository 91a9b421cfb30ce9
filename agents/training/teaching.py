"""The instances that a teacher solves for `imitate`, and the guides to its schedules."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...problems.instance import Instance
from ...problems.result import Row
from ...tools.errors import InputError
from .mix import Mix

# Takes an instance and the price of a unit of each objective. Gives the cheapest schedule that it finds, if any.
Teacher = Callable[[Instance, Mapping[str, float]], Sequence[Row] | None]
_SEED = 2**59  # apart from the seeds of validation, and from those that users test on


def require_guidance(episodes: Any) -> None:
    problem = episodes.described
    parts = {"guide": problem.guide, "decisions": problem.decisions}
    if episodes.capacity:
        parts["decisions"] = problem.full_view.decisions
    for name, part in parts.items():
        if part is None:
            raise InputError(
                f"teacher: the problem {problem.name} has no `{name}`, so no schedule can be followed in it"
            )


def guide_for(teacher: Teacher, episodes: Any, index: int) -> Any:
    """To the teacher's schedule for an episode that has just begun, at its weights. None if it has found none."""
    problem, instance, state = episodes.described, episodes.instance(index), episodes.state(index)
    prices = (state.weights / state.simulator.scales)[problem.positions(episodes.objectives)]
    schedule = teacher(instance, dict(zip(episodes.objectives, prices.tolist(), strict=True)))
    return None if schedule is None else problem.guide(instance, schedule)


class Lessons:
    """A fixed list of instances for each part of a mix, which the rounds go through again and again.

    The lists do not depend on the training's seed, so every run with these arguments shares the teacher's work. Where
    the user gives the instances, each is on the list.
    """

    def __init__(self, mix: Mix, teacher: Teacher, instances: int) -> None:
        self._mix, self._teacher = mix, teacher
        self._lengths = [
            max(1, round(instances * group.episodes.count / mix.count), len(group.episodes.pool))
            for group in mix.groups
        ]
        self._guides: dict[tuple[int, int], Any] = {}

    def begin(self, part: int, round_number: int, generator: np.random.Generator) -> list[Any]:
        """Start that part's episodes, and give a guide for each.

        After the first pass the instances are drawn at random. They are solved in a random order, so that runs which go
        on side by side seldom solve the same one.
        """
        episodes, length = self._mix.groups[part].episodes, self._lengths[part]
        numbers = np.arange(episodes.count) + round_number * episodes.count
        numbers = np.where(numbers < length, numbers, generator.integers(length, size=len(numbers))).tolist()
        for index, number in enumerate(numbers):
            given = episodes.pool[number % len(episodes.pool)] if episodes.pool else None
            episodes.reset(index, np.random.default_rng([_SEED, part, number]), given and {"instance": given})
        for index in generator.permutation(len(numbers)).tolist():
            if (part, numbers[index]) not in self._guides:
                self._guides[part, numbers[index]] = guide_for(self._teacher, episodes, index)
        return [self._guides[part, number] for number in numbers]
