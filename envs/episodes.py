"""Episodes that run side by side. The single and the vector environments are both thin layers over this."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from ..kernels import Flags, Flags2, Floats3, Ints, Reals, Record
from ..kernels.memory import Unpickled
from ..problems.contract import Problem
from ..problems.instance import Instance
from ..problems.loading.sets import load_all
from ..problems.loading.sources import Size, Source, drawer, load
from ..problems.registrations import EnvVersion
from ..problems.registry import get_problem
from ..problems.result import Result, Row
from ..tools.errors import InputError
from ..tools.files.fields import Node
from .guards import require_memory
from .snapshots import Snapshot, require_fit, write_back
from .spaces import Discrete
from .threads import ThreadPool

MAX_ROWS = 20_000_000
_SURVEYED = 200  # generated instances, whose largest sizes are the default capacity. Part of Dispatch-v0
_MOST_NAMED = 20  # legal actions, in a message


class Exchange(Record):
    """What goes into and comes out of a step, for every episode."""

    actions: Ints
    active: Flags  # the episodes that the next step moves
    tables: Floats3  # [episode, row, feature]
    masks: Flags2  # [episode, row]
    rewards: Reals
    done: Flags
    illegal: Flags  # whether the last action was masked


def new_exchange(count: int, rows: int, features: int) -> Exchange:
    return Exchange(
        actions=np.zeros(count, np.int64),
        active=np.ones(count, np.bool_),
        tables=np.zeros((count, rows, features), np.float32),
        masks=np.zeros((count, rows), np.bool_),
        rewards=np.zeros(count),
        done=np.zeros(count, np.bool_),
        illegal=np.zeros(count, np.bool_),
    )


def reset_options(options: Any) -> dict[str, Any]:
    """A copy, for taking apart."""
    if options is not None and not isinstance(options, Mapping):
        raise Node(options, "options").expected("a dictionary")
    return dict(options or {})


def map_arrays(function: Callable[[np.ndarray], Any], observation: Any) -> Any:
    """Of a table, or of each array of a full view."""
    if isinstance(observation, dict):
        return {name: function(array) for name, array in observation.items()}
    return function(observation)


def joined(parts: Sequence[Any]) -> Any:
    """Arrays, or dictionaries of them, end to end."""
    if len(parts) == 1:
        return parts[0]
    if isinstance(parts[0], dict):
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return np.concatenate(parts)


def put_observation(observations: Any, index: Any, observation: Any) -> None:
    """Into its place among those of all episodes."""
    if isinstance(observation, dict):
        for name, array in observation.items():
            observations[name][index] = array
    else:
        observations[index] = observation


def any_legal(masks: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """[episode] An action drawn from each mask."""
    return (masks * generator.random(masks.shape)).argmax(axis=1)


def legal_ones(mask: np.ndarray) -> str:
    """For an error's message."""
    legal = np.flatnonzero(mask).tolist()
    more = f" and {len(legal) - _MOST_NAMED} more" if len(legal) > _MOST_NAMED else ""
    return f"legal are {legal[:_MOST_NAMED]}{more}"


class Episodes(Unpickled, ABC):
    kind: ClassVar[str]  # of environment
    feature_names: tuple[str, ...]
    operator_names: tuple[str, ...] = ()
    capacity: dict[str, int] | None = None  # the sizes that a full view is padded to
    vector_reward = False
    uses_threads = False  # whether `step_all` shares its work out

    def __init__(
        self,
        count: int,
        problem: str,
        version: int,
        instance: Source | Sequence[Source] | None,
        size: Size | None,
        objectives: str | Sequence[str] | None,
    ) -> None:
        self.count, self.problem = count, problem
        self.version = EnvVersion(self.kind, Node(version, "version").whole())
        self.objectives = self.described.choose(objectives)
        if instance is not None and size is not None:
            raise InputError("give either instance= or size=, not both")
        self.pool = [] if instance is None else load_all(instance, problem)
        self._draw = drawer(self.described, "small" if size is None else size)
        self._instances: dict[int, Instance] = {}
        self._ended: dict[int, tuple[Instance, Any]] = {}  # the findings of those that have since been reset

    @property
    def described(self) -> Problem:
        """The problem, as this version of the environment shows it."""
        return get_problem(self.problem, self.version)

    def inner(self, index: int) -> tuple[Any, int]:
        """The plain episodes that hold this one, and its index among them. It is another only behind a wrapper."""
        return self, index

    def instance(self, index: int) -> Instance:
        if index not in self._instances:
            raise ResetNeeded("there is no episode yet: call reset()")
        return self._instances[index]

    def _allocate(self, rows: int) -> None:
        if self.count * rows > MAX_ROWS:
            raise InputError(
                f"{self.count:,} environments of {rows:,} rows are over the limit of {MAX_ROWS:,} rows in all"
            )
        require_memory(self.count, 4 * rows * len(self.feature_names))
        self._rows = rows
        self.exchange = new_exchange(self.count, rows, len(self.feature_names))

    def reset(self, index: int, generator: np.random.Generator, options: dict[str, Any] | None = None) -> None:
        """`options` hold for this episode alone: `instance`, and those of the kind of environment."""
        options, exchange = reset_options(options), self.exchange
        instance = options.pop("instance", None)
        if instance is None:
            instance = self.next_instance(generator)
        elif not (isinstance(instance, Instance) and instance.problem == self.problem):
            instance = load(instance, self.problem)
        self._keep_findings(index)
        self._start(index, instance, generator, options)
        self._instances[index] = instance
        exchange.rewards[index], exchange.done[index], exchange.illegal[index] = 0.0, False, False

    def _keep_findings(self, index: int) -> None:
        if self.exchange.done[index]:
            self._ended[index] = self._instances[index], self._findings(index)

    def next_instance(self, generator: np.random.Generator) -> Instance:
        if len(self.pool) > 1:
            return self.pool[generator.integers(len(self.pool))]
        return self.pool[0] if self.pool else self._draw(generator, f"{self.problem}-random")

    def survey(self) -> Iterable[Instance]:
        """The user's instances, or some that show what the generator makes. They are always the same."""
        generator = np.random.default_rng(0)
        return self.pool or (self._draw(generator, "") for _ in range(_SURVEYED))

    @abstractmethod
    def _start(self, index: int, instance: Instance, generator: np.random.Generator, options: dict[str, Any]) -> None:
        """Begin an episode, and write its table and mask."""

    def spaces(self) -> tuple[spaces.Space, spaces.Space]:
        """Of one episode's observations and actions. Unless a kind of environment says otherwise, those are rows."""
        shape = self.exchange.tables.shape[1:]
        return spaces.Box(-1.0, 1.0, shape, np.float32), Discrete(shape[0])

    def progress(self, index: int) -> float:
        """The share of an episode that is over."""
        return float(self.exchange.tables[index, :, self.feature_names.index("progress")].max())

    def observation(self, index: int) -> Any:
        """A copy."""
        return self.exchange.tables[index].copy()

    def observations(self, chosen: np.ndarray | None = None) -> Any:
        """A copy of all, or of those that the flags choose."""
        return self.exchange.tables.copy() if chosen is None else self.exchange.tables[chosen]

    @property
    def actions(self) -> np.ndarray:
        """[episode] For the next step. Only valid ones may be written here; `take` and `take_all` check a user's."""
        return self.exchange.actions

    def take(self, action: Any, strict: bool) -> None:
        """The action of the only episode."""
        exchange = self.exchange
        try:
            row = operator.index(action)
        except TypeError:
            row = -1
        if not 0 <= row < self._rows:
            raise InputError(f"the action {action!r} is not a whole number from 0 to {self._rows - 1}")
        if strict and not exchange.masks[0, row]:
            raise InputError(f"the action {row} is masked; {legal_ones(exchange.masks[0])}")
        exchange.actions[0] = row

    def take_all(self, actions: Any, strict: bool) -> None:
        exchange, actions = self.exchange, np.asarray(actions)
        if actions.shape != (self.count,) or actions.dtype.kind not in "iu":
            found = f"{actions.dtype} of shape {actions.shape}"
            raise InputError(f"actions: expected {self.count} whole numbers, found {found}")
        if np.count_nonzero(outside := actions.astype(np.uint64) >= self._rows):  # a negative one wraps around
            index = int(outside.argmax())
            raise InputError(f"environment {index}: the action {actions[index]} is not from 0 to {self._rows - 1}")
        if strict and (masked := exchange.active & ~exchange.masks[np.arange(self.count), actions]).any():
            raise InputError(f"environment {masked.argmax()}: the action {actions[masked.argmax()]} is masked")
        exchange.actions[:] = actions

    def random_actions(self, generator: np.random.Generator) -> np.ndarray:
        """[episode] Legal ones."""
        return any_legal(self.exchange.masks, generator)

    def waiting(self) -> np.ndarray:
        """[episode] Whether it has no decision to make at the next step."""
        return self.exchange.done

    @abstractmethod
    def step(self) -> None:
        """Move the active episodes by `actions`."""

    def step_all(self, pool: ThreadPool) -> Any:
        """`step`, and then the observations of the active episodes. Any others may hold anything."""
        self.step()
        return self.observations()

    def standing(self, index: int) -> dict[str, Any]:
        """What a reset and every step tell, beside the mask. TorchRL needs a step to have all the keys of a reset."""
        return {}

    def standings(self) -> dict[str, dict[str, np.ndarray]]:
        """The same for all episodes, with an array in place of each number."""
        return {}

    def decisions(self, index: int) -> list[dict[str, Any]]:
        """What each legal action would do."""
        raise InputError(
            f"decisions() is for a Dispatch environment; in {self.kind} the rows are operators, "
            "which operator_names lists"
        )

    def rewards(self) -> np.ndarray:
        return self.exchange.rewards

    @abstractmethod
    def outcome(self, index: int) -> dict[str, Any]:
        """The last step's `objectives` and `feasible`."""

    def result(self, index: int) -> Result:
        return self._result(self.instance(index), self._findings(index))

    def last_episode(self, index: int) -> tuple[Instance, Result]:
        if self.exchange.done[index]:
            return self.instance(index), self.result(index)
        if index not in self._ended:
            raise InputError("no episode has ended yet")
        return self._ended[index][0], self._result(*self._ended[index])

    @abstractmethod
    def _findings(self, index: int) -> Any:
        """What the episode's result is made from. Every reset keeps them, so they must be quick to get."""

    @abstractmethod
    def _result(self, instance: Instance, findings: Any) -> Result: ...

    @abstractmethod
    def state(self, index: int) -> Any:
        """The record that holds the episode's arrays."""

    @abstractmethod
    def preview(self, index: int) -> tuple[list[Row], dict[str, float]]:
        """A whole schedule to draw, and its objectives, at any point of the episode."""

    def snapshot(self) -> Snapshot:
        """Of the only episode."""
        instance, arrays = self.instance(0), [array.copy() for array in self._changing()]
        return Snapshot(self._settings(), instance, self.exchange.done.item(0), arrays, self._saved_state())

    def forked(self, generator: np.random.Generator) -> Snapshot:
        """A snapshot of the only episode, in which whatever has not yet been revealed is drawn anew."""
        raise InputError(f"fork() is for a Dispatch environment; in {self.kind} use snapshot() or copy.deepcopy")

    def restore(self, saved: Snapshot) -> None:
        """Make it the only episode. One that does not fit changes nothing."""
        require_fit(saved, self._settings())
        state = self._fitting_state(saved)
        self._keep_findings(0)
        self._resume(saved, state)
        self._instances[0] = saved.instance
        write_back(self._changing(), saved.arrays)

    def _settings(self) -> dict[str, Any]:
        """The arguments that the course of an episode, or the shapes of its arrays, depend on."""
        return {
            "kind": self.kind,
            "problem": self.problem,
            "version": self.version.number,
            "objectives": self.objectives,
        }

    def _changing(self) -> list[np.ndarray]:
        """The arrays outside the state that a step leaves for the next, or for the user."""
        return [self.exchange.tables, self.exchange.masks, self.exchange.done]

    @abstractmethod
    def _saved_state(self) -> Any:
        """A copy of the only episode's state, in any form."""

    @abstractmethod
    def _fitting_state(self, saved: Snapshot) -> Any:
        """The state in which the snapshot will go on. Nothing changes yet, so this may still refuse it."""

    @abstractmethod
    def _resume(self, saved: Snapshot, state: Any) -> None:
        """Make that state the only episode's, as the snapshot has it."""
