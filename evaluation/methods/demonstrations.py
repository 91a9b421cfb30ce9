"""A solver's schedules as episodes, for those who imitate or learn offline with code of their own."""

from collections.abc import Iterator
from typing import Any

import gymnasium
import numpy as np

from ...agents.playing.own_code import callable_of
from ...agents.training.teaching import guide_for, require_guidance
from ...envs.dispatch import new_episodes
from ...envs.episodes import joined
from ...envs.guards import require_arguments
from ...envs.wrapped import shown_through
from ...problems.registry import env_ids, version_of
from ...tools.errors import InputError, counted, unknown, warn
from ...tools.files.fields import Node
from ...tools.parameters import check_seed
from ..solvers import SolverLike
from .teachers import SolverTeacher

_ARRAYS = ("observations", "actions", "masks", "rewards", "terminations", "agreements")


def demonstrations(
    env_id: str,
    solver: SolverLike,
    episodes: int,
    seed: int = 0,
    *,
    evaluations: int = 100_000,
    wrapper: Any = None,
    **settings: Any,
) -> dict[str, Any]:
    """Solve some instances, and rebuild each schedule as an episode of a Dispatch environment.

    Episode i is on the instance and the weights that the environment draws after `reset(seed=seed + i)`. Where the
    solver's decision is not on offer, as it may not be on the shortlist, the nearest one is taken. The schedules are
    kept on disk, as those of a teacher are.

    Args:
        env_id: The id of a Dispatch environment.
        solver: Whatever `solve` takes.
        episodes: The number of episodes. One for which the solver finds no feasible schedule is left out, with a
            warning.
        seed: The seed of the first episode.
        evaluations: The solver's budget for each instance. It may also be given as `teacher_evaluations`.
        wrapper: A Gymnasium wrapper, as for `train`.
        **settings: The environment's arguments, such as `size`, `objectives` and `observation`.

    Returns:
        Arrays with an entry for each step, one episode after another: `observations` and `masks` from before the step,
        `actions`, `rewards`, `terminations`, and `agreements`, which is false where the action is not the solver's own
        decision. On the full view, `observations` is a dictionary of such arrays.

    Raises:
        InputError: If an argument cannot be used, or the solver finds no feasible schedule at all.
    """
    env_id = Node(env_id, "env_id").text().removeprefix("shopgym:")
    if env_ids().get(env_id, (None, None))[1] != "Dispatch":
        raise unknown(
            "Dispatch environment", env_id, [name for name, (_, kind) in env_ids().items() if kind == "Dispatch"]
        )
    problem, seeds = env_ids()[env_id][0], range(check_seed(seed), seed + Node(episodes, "episodes").whole(1))
    budget = Node(settings.pop("teacher_evaluations", evaluations), "evaluations").whole(1)
    require_arguments(settings, new_episodes, ["evaluations", "wrapper"])
    teacher, wrapper = SolverTeacher(solver, problem, budget), wrapper and callable_of(wrapper, "wrapper")
    episode = shown_through(wrapper, new_episodes, 1, problem=problem, version=version_of(env_id).number, **settings)
    require_guidance(episode)
    steps: list[tuple[Any, ...]] = []
    unsolved = 0
    for each in seeds:
        episode.reset(0, gymnasium.utils.seeding.np_random(each)[0])
        if guide := guide_for(teacher, episode, 0):
            steps += _followed(episode, guide)
        else:
            unsolved += 1
    if not steps:
        raise InputError("solver: found no feasible schedule; give it more evaluations")
    if unsolved:
        warn(f"{counted(unsolved, 'episode')} had to be left out, since the solver found no feasible schedule")
    return dict(zip(_ARRAYS, map(joined, zip(*steps, strict=True)), strict=True))


def _followed(episode: Any, guide: Any) -> Iterator[tuple[Any, ...]]:
    """The steps, each as a batch of one."""
    exchange = episode.exchange
    while not exchange.done[0]:
        seen, masks = episode.observations(), exchange.masks.copy()
        episode.actions[0], agrees = episode.advise(0, guide, masks[0])
        actions = episode.actions.copy()
        episode.step()
        yield seen, actions, masks, episode.rewards().copy(), exchange.done.copy(), np.array([agrees])
