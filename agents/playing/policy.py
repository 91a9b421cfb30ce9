"""A user's own policy."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from ...envs.dispatch import OBSERVATIONS
from ...envs.episodes import map_arrays
from ...problems.registrations import EnvVersion
from ...tools.errors import InputError, unknown
from ...tools.files.fields import Node
from .own_code import callable_of

Kind = Literal["dispatch", "operators", "control"]


@dataclass(frozen=True)
class Policy:
    """A solver made from your own function of `(observation, mask)`, which makes one decision at a time.

    A bare function that is passed to `solve` is treated as a policy with the defaults below.

    Attributes:
        function: Takes an observation and the mask of legal actions, and returns an action or a score for every action.
            Scores are read as logits, so actions can be drawn from them.
        kind: The environment that it plays. With "dispatch", the default, it builds schedules. With "operators" it
            chooses the moves of a search, and with "control" it steers the annealing.
        observation: What a dispatch policy sees: "shortlist", the default, for the table of candidates, or "full" for
            the full view.
        capacity: The sizes that the full view is padded to, if any.
        batched: Whether both arguments and the answer have a first axis of up to 128 episodes, which makes sampling
            fast. It is false by default, and a controller cannot be batched.
        version: The number at the end of the environment's id, which is 0 by default.
        wrapper: A Gymnasium wrapper class or function, single or vector, or its name as `module:name`. The function
            then sees the observations and the masks as the wrapper shows them. A controller cannot have one.

    Raises:
        InputError: If an argument has an unknown value, or does not go with the others.
    """

    function: Callable[[Any, np.ndarray], Any]
    kind: Kind = "dispatch"
    observation: str = field(default="shortlist", kw_only=True)
    capacity: Mapping[str, int] | None = field(default=None, kw_only=True, hash=False)
    batched: bool = field(default=False, kw_only=True)
    version: int = field(default=0, kw_only=True)
    wrapper: Callable[[Any], Any] | str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind):
            raise unknown("kind of policy", self.kind, get_args(Kind))
        if self.observation not in OBSERVATIONS:
            raise unknown("observation", self.observation, OBSERVATIONS)
        if self.observation == "full" and self.kind != "dispatch":
            raise InputError(f'observation: only Dispatch has a "full" view, and this policy plays {self.kind.title()}')
        if self.capacity is not None and self.observation != "full":
            raise InputError('capacity: pads the full view, so it needs observation="full"')
        if self.batched and self.kind == "control":
            raise InputError("batched: a controller steers one search, so it is never given a batch")
        Node(self.version, "version").whole()
        if self.wrapper is not None:
            if self.kind == "control":
                raise InputError("wrapper: a controller cannot have one; change the table in its function instead")
            object.__setattr__(self, "wrapper", callable_of(self.wrapper, "wrapper"))

    @property
    def env_version(self) -> EnvVersion:
        """The kind of environment that it plays, together with the number at the end of that environment's id."""
        return EnvVersion(self.kind.title(), self.version)

    def act(self, tables: np.ndarray, explore: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """Choose an action for each of a batch of observations.

        Args:
            tables: The observations, with the shape (episodes, rows, features). Column 0 marks the legal rows.
            explore: A temperature for each episode. At 0 the best score wins, and above 0 the action is drawn from the
                softmax of the scores. It has no effect if the function returns actions.
            generator: The source of random numbers for the draws.

        Returns:
            The index of a row for each episode.

        Raises:
            InputError: If the function returns neither valid actions nor valid scores.
        """
        return chosen(self.answers(tables.copy(), tables[..., 0] > 0), explore, generator)

    def answers(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        """Call the function on a batch of observations, and check what it returns.

        Args:
            observations: Tables or full views, with a first axis of episodes. The function may change them.
            masks: Which actions are legal, with the shape (episodes, actions).

        Returns:
            Either an action for each episode, or scores in the shape of `masks`, with minus infinity for a masked
            action.

        Raises:
            InputError: If an answer is neither an action nor a score for every action, if a legal action's score is
                NaN, or if some answers are actions and others are scores.
        """
        if self.batched:
            return _checked(self.function(observations, masks.copy()), masks)
        answers = [
            _checked(self.function(map_arrays(operator.itemgetter(index), observations), mask.copy()), mask)
            for index, mask in enumerate(masks)
        ]
        if len({answer.shape for answer in answers}) > 1:
            raise InputError("the policy returned an action for one observation, and scores for another")
        return np.array(answers)


def chosen(answers: np.ndarray, temperatures: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """[episode] A policy's actions or, from its scores, a draw at each temperature. At 0 that is the best."""
    if answers.ndim == 1:
        return answers
    if temperatures.any():
        # The largest of logits plus Gumbel noise is a draw from their softmax.
        answers, legal = answers.copy(), np.isfinite(answers).nonzero()
        answers[legal] += temperatures[legal[0]] * generator.gumbel(size=len(legal[0]))
    return answers.argmax(axis=1)


def _checked(answer: Any, mask: np.ndarray) -> np.ndarray:
    """For one mask or a batch of them."""
    values, count = _as_array(answer, is_single=mask.ndim == 1), mask.shape[-1]
    if values.shape == mask.shape[:-1] and values.dtype.kind in "iu" and ((values >= 0) & (values < count)).all():
        return values.astype(np.int64)
    if values.shape == mask.shape and values.dtype.kind in "biuf":
        if np.isnan(values[mask]).any():
            raise InputError(
                f"the policy's score for the legal action {(np.isnan(values) & mask).nonzero()[-1][0]} is NaN"
            )
        largest = np.finfo(np.float64).max  # so that a legal action always comes before a masked one
        return np.where(mask, values.astype(np.float64).clip(-largest, largest), -np.inf)
    found = repr(answer) if values.size < 8 else f"{values.dtype} values of shape {values.shape}"
    wanted = "a whole number" if mask.ndim == 1 else f"{len(mask)} whole numbers"
    raise InputError(
        f"the policy returned {found:.80}, not {wanted} from 0 to {count - 1}, or scores of shape {mask.shape}"
    )


def _as_array(answer: Any, is_single: bool) -> np.ndarray:
    if is_single:
        try:
            return np.array(operator.index(answer))
        except TypeError:
            pass
    try:
        return np.asarray(answer.detach().cpu() if hasattr(answer, "detach") else answer)  # a torch tensor
    except (TypeError, ValueError):
        return np.array(None)
