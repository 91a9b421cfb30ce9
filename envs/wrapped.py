"""Episodes as a user's Gymnasium wrapper shows them, for whatever trains or plays on plain episodes.

The wrapper gets real environments, and may change the observations and rewards, and narrow the masks. The trainer or
the solver still chooses each episode's instance, and `exchange.rewards` still has the environment's own rewards.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.vector import VectorEnv
from gymnasium.vector.utils import create_empty_array

from ..problems.instance import Instance
from ..tools.errors import InputError
from ..tools.importing import describe_error
from .episodes import Episodes, any_legal, map_arrays, new_exchange, put_observation
from .single import TableEnv
from .vector import TableVectorEnv

Wrapper = Callable[[Any], Any]
NewEpisodes = Callable[..., Episodes]


class WrappedEpisodes(ABC):
    def __init__(self, plain: Episodes, count: int, observation_space: Any, action_space: Any) -> None:
        if action_space != plain.spaces()[1]:
            raise InputError(f"wrapper: must leave the actions as they are, {plain.spaces()[1]}, not {action_space}")
        _require_boxes(observation_space)
        self.count, self._plain, self._spaces = count, plain, (observation_space, action_space)
        self.capacity, self.objectives, self.feature_names = plain.capacity, plain.objectives, plain.feature_names
        self.described, self.operator_names, self.pool = plain.described, plain.operator_names, plain.pool
        self.exchange = new_exchange(count, int(action_space.n), 0)
        self.actions, self._rewards = self.exchange.actions, np.zeros(count)
        self._shown: Any = create_empty_array(observation_space, count)

    @abstractmethod
    def inner(self, index: int) -> tuple[Any, int]:
        """The plain episodes that hold this one, and its index among them."""

    @abstractmethod
    def reset(self, index: int, generator: np.random.Generator, options: dict[str, Any] | None = None) -> None: ...

    @abstractmethod
    def step(self) -> None: ...

    def waiting(self) -> np.ndarray:
        """[episode] Whether the next step leaves it as it is, whatever the action."""
        return self.exchange.done

    def spaces(self) -> tuple[spaces.Space, spaces.Space]:
        return self._spaces

    def next_instance(self, generator: np.random.Generator) -> Instance:
        return self._plain.next_instance(generator)

    def observations(self, chosen: np.ndarray | None = None) -> Any:
        return map_arrays(lambda array: array.copy() if chosen is None else array[chosen], self._shown)

    def random_actions(self, generator: np.random.Generator) -> np.ndarray:
        return any_legal(self.exchange.masks, generator)

    def rewards(self) -> np.ndarray:
        return self._rewards

    def instance(self, index: int) -> Instance:
        episodes, place = self.inner(index)
        return episodes.instance(place)

    def state(self, index: int) -> Any:
        episodes, place = self.inner(index)
        return episodes.state(place)

    def advise(self, index: int, guide: Any, mask: np.ndarray) -> tuple[int, bool]:
        episodes, place = self.inner(index)
        return episodes.advise(place, guide, mask)


class _EachWrapped(WrappedEpisodes):
    """An environment and a wrapper for each episode."""

    def __init__(self, plain: Episodes, count: int, wrapper: Wrapper, new_env: Callable[[], TableEnv]) -> None:
        self._tallies = [_Tally(new_env()) for _ in range(count)]
        self._envs = [wrapper(each) for each in self._tallies]
        super().__init__(plain, count, self._envs[0].observation_space, self._envs[0].action_space)

    def inner(self, index: int) -> tuple[Any, int]:
        return self._tallies[index].episodes, 0

    def reset(self, index: int, generator: np.random.Generator, options: dict[str, Any] | None = None) -> None:
        options = dict(options or {})
        if "instance" not in options:
            options["instance"] = self.next_instance(generator)
        self._tallies[index].unwrapped.np_random = generator
        observation, info = self._envs[index].reset(options=options)
        if self.instance(index) is not options["instance"]:
            raise InputError("wrapper: its reset must pass the options on, since they name the episode's instance")
        _require_shapes(observation, self._spaces[0])
        self._show(index, observation, info, False)

    def step(self) -> None:
        for index in np.flatnonzero(self.exchange.active).tolist():
            observation, self._rewards[index], ended, cut, info = self._envs[index].step(self.actions.item(index))
            self._show(index, observation, info, ended or cut)

    def _show(self, index: int, observation: Any, info: dict[str, Any], is_over: bool) -> None:
        own, exchange = self._tallies[index].episodes.exchange, self.exchange
        _require_same_ends(np.array([is_over]), own.done)
        put_observation(self._shown, index, observation)
        exchange.masks[index] = _narrowed(own.masks[0], own.done[0], self._envs[index], info)
        exchange.rewards[index], exchange.done[index] = self._tallies[index].take(), own.done[0]


class _Tally(gymnasium.Wrapper):
    """Adds up the environment's own rewards, since the user's wrapper may take several steps for one."""

    def __init__(self, env: TableEnv) -> None:
        super().__init__(env)
        self.episodes, self._total = env._episodes, 0.0

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        answer = self.env.step(action)
        self._total += float(answer[1])
        return answer

    def take(self) -> float:
        total, self._total = self._total, 0.0
        return total


class _AllWrapped(WrappedEpisodes):
    """One vector environment and one wrapper.

    Many wrappers cannot reset only some of their environments. So an episode that starts while others go on appears at
    the next step, which ignores its action. That is Gymnasium's usual autoreset.
    """

    def __init__(self, wrapper: Wrapper, envs: "_Driven") -> None:
        self._driven, self._envs = envs, wrapper(envs)
        shown = self._envs.single_observation_space, self._envs.single_action_space
        super().__init__(envs._episodes, envs.num_envs, *shown)

    def inner(self, index: int) -> tuple[Any, int]:
        return self._plain, index

    def reset(self, index: int, generator: np.random.Generator, options: dict[str, Any] | None = None) -> None:
        self._plain.reset(index, generator, options)
        self._driven.is_unseen[index], self.exchange.done[index] = True, False
        if self._driven.is_unseen.all():
            observations, info = self._envs.reset()
            _require_shapes(observations, self._spaces[0], self.count)
            self._show(observations, info)

    def waiting(self) -> np.ndarray:
        return self._driven._waiting()

    def step(self) -> None:
        stepped = ~self.waiting()
        observations, self._rewards[:], ended, cut, info = self._envs.step(self.actions)
        _require_same_ends((ended | cut)[stepped], self._plain.exchange.done[stepped])
        self.exchange.rewards[:] = self._plain.exchange.rewards * stepped
        self._show(observations, info)

    def _show(self, observations: Any, info: dict[str, Any]) -> None:
        own = self._plain.exchange
        put_observation(self._shown, slice(None), observations)
        self.exchange.masks[:] = _narrowed(own.masks, own.done, self._envs, info)
        self.exchange.done[:] = own.done


class _Driven(TableVectorEnv):
    """A vector environment that starts no episode itself. It shows those that its owner has started."""

    def __init__(self, episodes_class: NewEpisodes, count: int, **settings: Any) -> None:
        self.episodes_class = episodes_class
        super().__init__(count, **settings)
        self.is_unseen = np.zeros(count, np.bool_)  # started, but not yet shown

    def _waiting(self) -> np.ndarray:
        return self._episodes.exchange.done | self.is_unseen

    def _start(self, index: int, options: dict[str, Any] | None = None) -> None:
        if options:
            raise InputError(f"wrapper: cannot give reset the option {next(iter(options))!r}, which is chosen for it")
        self.is_unseen[index] = False


class _Single(TableEnv):
    def __init__(self, episodes_class: NewEpisodes, **settings: Any) -> None:
        self.episodes_class = episodes_class
        super().__init__(**settings)


def shown_through(
    wrapper: Wrapper | None, episodes_class: NewEpisodes, count: int, **settings: Any
) -> Episodes | WrappedEpisodes:
    """So many episodes, through a single or a vector wrapper if there is one."""
    if wrapper is None:
        return episodes_class(count, **settings)
    plain = episodes_class(1, **settings)
    # Only `plain` draws instances, so the others need not load or survey any.
    shared = {name: value for name, value in settings.items() if name not in ("instance", "size")}
    if plain.capacity:
        shared["capacity"] = plain.capacity
    if _takes_vectors(wrapper, _Single(episodes_class, **shared), _Driven(episodes_class, 1, **shared)):
        return _AllWrapped(wrapper, _Driven(episodes_class, count, **settings))
    return _EachWrapped(plain, count, wrapper, lambda: _Single(episodes_class, **shared))


def _takes_vectors(wrapper: Wrapper, single: TableEnv, vector: TableVectorEnv) -> bool:
    """A class says which it wraps. A function is tried on both."""
    trials: list[tuple[Any, type]] = [(single, gymnasium.Env), (vector, VectorEnv)]
    if isinstance(wrapper, type):
        trials = [(env, kind) for env, kind in trials if issubclass(wrapper, kind)]
    faults, cause = [], None
    for env, kind in trials:
        what = "a vector" if kind is VectorEnv else "a single"
        try:
            wrapped = wrapper(env)
        except Exception as error:
            faults.append(f"on {what} environment it raised {describe_error(error)}")
            cause = cause or error
            continue
        if isinstance(wrapped, kind):
            return kind is VectorEnv
        faults.append(f"on {what} environment it returned a {type(wrapped).__name__}")
    raise InputError(
        f"wrapper: must take an environment and return one; {'; '.join(faults) or 'it is no Gymnasium wrapper'}"
    ) from cause


def _require_boxes(space: Any) -> None:
    boxes = space.values() if isinstance(space, spaces.Dict) else [space]
    if not all(isinstance(each, spaces.Box) for each in boxes):
        raise InputError(f"wrapper: its observation space must be a Box or a Dict of Boxes, not {space!s:.200}")


def _require_shapes(observation: Any, space: Any, *first_axis: int) -> None:
    declared = dict(space) if isinstance(space, spaces.Dict) else space
    expected = map_arrays(lambda box: (*first_axis, *box.shape), declared)
    found = map_arrays(np.shape, observation)
    if isinstance(found, dict) and isinstance(expected, dict):
        differing = [name for name in found | expected if found.get(name) != expected.get(name)]
        found, expected = ({name: each[name] for name in differing if name in each} for each in (found, expected))
    if found != expected:
        name = "single_observation_space" if first_axis else "observation_space"
        raise InputError(f"wrapper: its observation has the shape {found}, but its {name} says {expected}")


def _require_same_ends(shown: np.ndarray, own: np.ndarray) -> None:
    if (shown != own).any():
        raise InputError("wrapper: must not change when an episode ends, since only a whole one has a result")


def _narrowed(masks: np.ndarray, done: np.ndarray, env: Any, info: dict[str, Any]) -> np.ndarray:
    """A wrapper rules actions out in `info["action_mask"]`, or by an `action_masks` method of its own."""
    while not hasattr(type(env), "action_masks"):
        env = env.env
    narrowed = masks
    for given in (info.get("action_mask", masks), env.action_masks()):
        if np.shape(given) != masks.shape:
            raise InputError(f"wrapper: its action mask has the shape {np.shape(given)}, not {masks.shape}")
        narrowed = narrowed & np.asarray(given, np.bool_)
    narrowed[done] = masks[done]
    if not narrowed.any(axis=-1).all():
        raise InputError("wrapper: its action mask leaves no legal action")
    return narrowed
