"""A trained agent: plain arrays that turn an observation into an action. Only a user's own network needs torch."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces

from ...envs.episodes import map_arrays
from ...envs.kinds import EPISODES
from ...envs.wrapped import shown_through
from ...problems.registrations import EnvVersion
from ...problems.registry import env_ids, version_of
from ...problems.result import q_frame
from ...tools.errors import InputError, located
from ...tools.files.paths import PathLike
from ...tools.files.writing import saving, write_json
from . import linear, network, tabular
from .own_code import import_saved

AGENT_FORMAT = "shopgym-agent"
AGENT_VERSION = 1
EPSILON = 0.05  # scores that are not logits have no distribution, so this share of their draws is uniform
OWN_PARTS = ("network", "wrapper", "state")  # the settings that name a user's code
_SAVED = ("env_id", "feature_names", "model", "stochastic", "settings", "seed", "steps", "versions")

Scorer = Callable[[Any, np.ndarray], np.ndarray]  # from observations and masks to scores, not yet masked


@dataclass(repr=False)
class Agent:
    """A trained agent. It runs without torch, unless it has a network of your own.

    Get one from `train` or `load_agent`. Pass it to `solve`, or call `agent(observation, mask=None)` for its best
    action.

    Attributes:
        env_id: The id of the environment that it plays.
        feature_names: The names of the columns of the environment's table. On the full view there are none.
        model: The kind of model: "network" for ours, "torch" for your own, "table" for tabular Q-learning, or "linear"
            for a controller.
        arrays: The model's weights, by name.
        stochastic: Whether its scores are logits. If they are not, only their order counts.
        settings: The settings of its training.
        seed: The seed of its training.
        steps: The number of steps that it was trained for.
        versions: The versions of the libraries that trained it, if they are known.
        capacity: The sizes that the full view was padded to in training. It is None on a table, and for an agent that
            was trained at several.
        states: The names of a Q-table's states, unless it has the coarse ones of Dispatch.
        device: Where a network of your own runs, such as "cuda". It is "cpu" until you set it, and is not saved.
    """

    env_id: str
    feature_names: tuple[str, ...]
    model: str
    arrays: Mapping[str, np.ndarray]
    stochastic: bool
    settings: dict[str, Any]
    seed: int = 0
    steps: int = 0
    versions: dict[str, str] | None = None
    capacity: dict[str, int] | None = None
    device: str = "cpu"
    states: Sequence[str] | None = None
    _folder: Path | None = field(default=None, init=False, compare=False)  # that it was read from
    _own_parts: dict[str, Any] | None = field(default=None, init=False, compare=False)  # they travel with it

    @property
    def problem(self) -> str:
        """The name of the problem that it solves, such as "nowait"."""
        return env_ids()[self.env_id][0]

    @property
    def kind(self) -> str:
        """The kind of environment that it plays: "Dispatch", "Operators" or "Control"."""
        return env_ids()[self.env_id][1]

    @property
    def env_version(self) -> EnvVersion:
        """The kind of its environment, together with the number at the end of that environment's id."""
        return version_of(self.env_id)

    def trained_with(self, name: str, default: Any) -> list[Any]:
        """Look up the value that one of the environment's arguments had in training.

        Args:
            name: The argument's name, such as "max_candidates".
            default: The value to give where the training did not set the argument.

        Returns:
            The value in each part of the mix that the agent was trained on. Without a mix, the list has one value.
        """
        shared = self.settings.get("env", {}).get(name, default)
        return [part.get(name, shared) for part in self.settings.get("mix") or [{}]]

    def __repr__(self) -> str:
        weights = sum(np.size(array) for array in self.arrays.values())
        return f"<{self.model} agent for {self.env_id}: {weights:,} weights, {self.steps:,} training steps>"

    def scores(self, tables: Any, masks: np.ndarray | None = None) -> np.ndarray:
        """Score every action for a batch of observations. The agent prefers those with higher scores.

        Args:
            tables: The observations: tables with the shape (episodes, rows, features), or a dictionary of arrays with a
                first axis of episodes. An agent that was trained through a wrapper takes them as that shows them.
            masks: Which actions may be chosen, with the shape (episodes, actions). By default any legal one may.

        Returns:
            The scores, with the shape (episodes, actions). An action that may not be chosen scores minus infinity.

        Raises:
            InputError: If the agent is a controller, which scores no rows, or if its network cannot be found or fails.
        """
        if self.kind == "Control":
            raise InputError("a controller scores no rows; call it on an observation to get its action")
        if self.model != "torch":
            real = tables[..., 0] > 0
            masks = real if masks is None else real & masks
        elif masks is None:
            masks = self._own_masks(tables)
        return np.where(masks, self._scorers(self.device)(tables, masks), -np.inf)

    def _own_masks(self, observations: Any) -> np.ndarray:
        if isinstance(observations, Mapping) and "action_mask" in observations:
            return np.asarray(observations["action_mask"], np.bool_)
        if self.settings.get("wrapper"):
            raise InputError("mask: is needed, since the agent sees through a wrapper")
        return observations[..., 0] > 0

    @cached_property
    def _scorers(self) -> Callable[[str], Scorer]:
        """By the device. Building a torch network takes far longer than asking it."""
        return cache(lambda device: scorer_for(self, self._usual_spaces if self.model == "torch" else None))

    @cached_property
    def _usual_spaces(self) -> Any:
        """Those that it was trained on."""
        arguments = self.settings.get("env", {}) | (self.settings.get("mix") or [{}])[0]
        shown = {name: arguments[name] for name in ("objectives", "max_candidates", "observation") if name in arguments}
        if self.capacity:
            shown["capacity"] = self.capacity
        if self.kind == "Operators":
            shown["operators"] = arguments.get("operators")
        wrapper, version = own_parts(self).get("wrapper"), self.env_version.number
        return shown_through(wrapper, EPISODES[self.kind], 1, problem=self.problem, version=version, **shown).spaces()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_scorers", "_usual_spaces")}

    def act(self, tables: Any, explore: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """Choose an action for each of a batch of observations, either the best one or a random draw.

        A controller has one action for an observation, and draws nothing.

        Args:
            tables: The observations, as for `scores`.
            explore: A temperature for each episode. At 0 the agent takes its best row, and above 0 it draws one from
                its policy. If its scores are not logits, one draw in twenty is uniform and the others take the best
                row.
            generator: The source of random numbers for the draws.

        Returns:
            The index of a row for each episode or, from a controller, an array of numbers for each.
        """
        if self.kind == "Control":
            return linear.actions(self.arrays, tables)
        return _drawn(self, self.scores(tables), explore, generator)

    def __call__(self, observation: Any, mask: np.ndarray | None = None) -> Any:
        """Give the agent's best action.

        Args:
            observation: One observation or a batch of them, as the agent saw them in training: a table with the shape
                (rows, features), a full view, or what its wrapper shows.
            mask: For each action, whether it may be chosen. By default any legal one may. A controller ignores it.

        Returns:
            The index of the best action or, from a controller, an array of numbers. A batch gives an action for each
            observation.

        Raises:
            InputError: If the observation or the mask has the wrong shape.
        """
        batch, is_single = self._as_batch(observation)
        if self.kind == "Control":
            actions = linear.actions(self.arrays, batch)
            return actions[0] if is_single else actions
        masks = None if mask is None else np.array(mask, np.bool_, ndmin=1)
        if masks is not None and self.model != "torch" and masks.shape != batch.shape[is_single:-1]:
            raise InputError(f"mask: expected the shape {batch.shape[is_single:-1]}, found {masks.shape}")
        actions = self.scores(batch, masks[None] if masks is not None and is_single else masks).argmax(axis=1)
        return int(actions[0]) if is_single else actions

    def _as_batch(self, observation: Any) -> tuple[Any, bool]:
        """With a first axis of episodes, and whether that had to be added."""
        if self.model == "torch":
            is_single = _is_one(observation, self._usual_spaces[0])
            return map_arrays(
                lambda array: np.array(array)[None] if is_single else np.array(array), observation
            ), is_single
        tables, features = np.asarray(observation, np.float32), features_read(self)
        is_wider = self.model == "table" and self.settings.get("wrapper") and tables.shape[-1:] > (features,)
        if tables.ndim not in (2, 3) or not (tables.shape[-1] == features or is_wider):
            raise InputError(f"observation: expected rows of {features} features, found {tables.shape}")
        return tables.reshape(-1, *tables.shape[-2:]), tables.ndim == 2

    def q_table(self) -> Any:
        """Show what tabular Q-learning has learned.

        Returns:
            A data frame of the action values, with a row for each state that training met, and a column for each
            operator or, on Dispatch, for each row of the shortlist. An entry that was never tried is NaN.

        Raises:
            InputError: If the agent was not trained by "q-learning".
        """
        if self.model != "table":
            raise InputError(f"this agent is a {self.model} model, and only one of q-learning has a Q-table")
        return q_frame(tabular.action_values(self)).reindex(columns=tabular.row_names(self))

    def save(self, folder: PathLike) -> None:
        """Write the agent as the files `agent.json` and `agent.npz`, which `load_agent` reads.

        Neither file takes the place of an earlier one until both are written.

        Args:
            folder: The folder to write them in.

        Raises:
            InputError: If the files cannot be written.
        """
        fields = {name: getattr(self, name) for name in _SAVED}
        fields |= {name: getattr(self, name) for name in ("capacity", "states") if getattr(self, name)}
        with saving(Path(folder, "agent.npz")) as temporary:
            arrays: dict[str, Any] = {name: stored(self.model, array) for name, array in self.arrays.items()}
            np.savez_compressed(temporary, **arrays)
            write_json(Path(folder, "agent.json"), {"format": AGENT_FORMAT, "version": AGENT_VERSION, **fields})


def own_parts(agent: Agent) -> dict[str, Any]:
    """The user's network, wrapper and states, as far as it has them. They are imported when it first plays."""
    if agent._own_parts is None:
        names = {part: agent.settings[part] for part in OWN_PARTS if agent.settings.get(part)}
        with located("the agent's own code"):
            agent._own_parts = {part: import_saved(name, agent._folder) for part, name in names.items()}
    return agent._own_parts


def scorer_for(agent: Agent, shown: Any) -> Scorer:
    """For episodes with these spaces of observations and actions."""
    if agent.model == "network":
        return lambda tables, masks: network.scores(agent.arrays, tables)
    if agent.model == "table":
        return tabular.scorer(agent, own_parts(agent).get("state"))
    from . import torch_network  # loads torch

    options = agent.settings.get("network_options", {})
    return torch_network.scorer(own_parts(agent)["network"], shown, options, agent.arrays, agent.device)


def actor(
    agent: Agent, shown: Any, generator: np.random.Generator
) -> Callable[[Any, np.ndarray, np.ndarray], np.ndarray]:
    """`Agent.act` for episodes with these spaces, as a function of observations, masks and temperatures."""
    if agent.kind == "Control":
        return lambda tables, masks, explore: agent.act(tables, explore, generator)
    score = scorer_for(agent, shown)
    return lambda seen, masks, explore: _drawn(agent, np.where(masks, score(seen, masks), -np.inf), explore, generator)


def _drawn(agent: Agent, scores: np.ndarray, explore: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """[episode] From masked scores, the best action or a draw at each temperature."""
    if explore.any():
        # The largest of logits plus Gumbel noise is a draw from their softmax.
        loudness = explore if agent.stochastic else explore * (generator.random(len(scores)) < EPSILON) * 1e9
        scores = scores + loudness[:, None] * generator.gumbel(size=scores.shape)
    return scores.argmax(axis=1)


def features_read(agent: Agent) -> int:
    """By one of our own models. A wrapper may have added some."""
    if agent.model == "network" and agent.settings.get("wrapper"):
        return agent.arrays["first.weight"].shape[1]
    return len(agent.feature_names)


def stored(model: str, array: Any) -> np.ndarray:
    return np.asarray(array, None if model == "torch" else np.float32)


def _is_one(observation: Any, space: Any) -> bool:
    """As against a batch. Its sizes may be other than the space's."""
    if isinstance(space, spaces.Dict):
        if not isinstance(observation, Mapping) or observation.keys() != space.keys():
            raise InputError(f"observation: expected a dictionary of {', '.join(space)}")
        name = next(iter(space))
        observation, space = observation[name], space[name]
    if np.ndim(observation) - len(space.shape) not in (0, 1):
        raise InputError(f"observation: expected {len(space.shape)} axes, or one more, found {np.shape(observation)}")
    return np.ndim(observation) == len(space.shape)
