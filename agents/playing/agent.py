"""A trained agent: plain arrays that score the rows of a table. Using one needs no torch."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...envs import dispatch
from ...metaheuristics import course
from ...problems.errors import InputError, located, unknown
from ...problems.files.fields import Node
from ...problems.files.paths import PathLike, as_path
from ...problems.files.reading import parse_json, read_text
from ...problems.files.writing import saving, write_json
from ...problems.registry import env_ids, get_problem
from . import network, tabular

AGENT_FORMAT = "shopgym-agent"
AGENT_VERSION = 1
EPSILON = 0.05  # scores that are not logits have no distribution, so this share of their draws is uniform
_MAX_BYTES = 2**28
_STRAY = "allow_pickle"  # an array that NumPy 2.0 added to the agents of the first release
_MODELS = {"network": network, "table": tabular}


@dataclass
class Agent:
    """Call it with an observation to get its best action, among those that a mask allows if one is given.

    A batch of observations gives an action for each.
    """

    env_id: str
    feature_names: tuple[str, ...]
    model: str  # "network" or "table"
    arrays: Mapping[str, np.ndarray]
    stochastic: bool  # whether its scores are logits; if not, only their order counts
    settings: dict[str, Any]  # of its training
    seed: int = 0
    steps: int = 0
    versions: dict[str, str] | None = None

    @property
    def problem(self) -> str:
        return env_ids()[self.env_id][0]

    @property
    def kind(self) -> str:
        return env_ids()[self.env_id][1]

    def scores(self, tables: np.ndarray) -> np.ndarray:
        """[episode, row] with -inf for padding."""
        scores = _MODELS[self.model].scores(self.arrays, tables, self.feature_names)
        return np.where(tables[..., 0] > 0, scores, -np.inf)

    def act(self, tables: np.ndarray, explore: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """The best row of each table or, where `explore` is above 0, a draw from its policy at that temperature."""
        scores = self.scores(tables)
        if explore.any():
            # The largest of logits plus Gumbel noise is a draw from their softmax.
            loudness = explore if self.stochastic else explore * (generator.random(len(tables)) < EPSILON) * 1e9
            scores = scores + loudness[:, None] * generator.gumbel(size=scores.shape)
        return scores.argmax(axis=1)

    def __call__(self, observation: np.ndarray, mask: np.ndarray | None = None) -> Any:
        tables = np.asarray(observation, np.float32)
        if tables.ndim not in (2, 3) or tables.shape[-1] != len(self.feature_names):
            raise InputError(f"observation: expected rows of {len(self.feature_names)} features, found {tables.shape}")
        scores = self.scores(tables.reshape(-1, *tables.shape[-2:]))
        if mask is not None:
            if np.shape(mask) != tables.shape[:-1]:
                raise InputError(f"mask: expected the shape {tables.shape[:-1]}, found {np.shape(mask)}")
            scores = np.where(np.reshape(mask, scores.shape), scores, -np.inf)
        actions = scores.argmax(axis=1)
        return actions if tables.ndim == 3 else int(actions[0])

    def save(self, folder: PathLike) -> None:
        """Neither file takes the place of an earlier one until both are written."""
        fields = {name: value for name, value in vars(self).items() if name != "arrays"}
        with saving(Path(folder, "agent.npz")) as temporary:
            arrays: dict[str, Any] = {name: np.asarray(array, np.float32) for name, array in self.arrays.items()}
            np.savez_compressed(temporary, **arrays)
            write_json(Path(folder, "agent.json"), {"format": AGENT_FORMAT, "version": AGENT_VERSION, **fields})


def feature_names(env_id: str) -> tuple[str, ...]:
    problem, kind = env_ids()[env_id]
    return (dispatch if kind == "Dispatch" else course).feature_names(get_problem(problem))


def load_agent(folder: PathLike) -> Agent:
    """The best agent of a training run. Nothing is unpickled."""
    path = as_path(folder) / "agent.json"
    with located(path):
        document = Node(parse_json(read_text(path))).header(AGENT_FORMAT, AGENT_VERSION)
        found = Node(document).fields(
            "env_id", "feature_names", "model", "stochastic", "settings", "seed", "steps", "versions"
        )
        if found["env_id"].text() not in env_ids():
            raise unknown("environment", found["env_id"].value, env_ids())
        if found["model"].text() not in _MODELS:
            raise unknown("model", found["model"].value, _MODELS)
        if not isinstance(settings := found["settings"].value, dict) or not isinstance(settings.get("env", {}), dict):
            raise found["settings"].expected("an object, with the object env")
        Node(settings.get("env", {}).get("max_candidates", 1), "settings.env.max_candidates").whole(1, 1_000_000)
        if not isinstance(found["stochastic"].value, bool):
            raise found["stochastic"].expected("true or false")
        names = tuple(name.text() for name in found.pop("feature_names").items())
        if names != feature_names(found["env_id"].value):
            raise InputError(f"its features are not those of {found['env_id'].value}: {json.dumps(names)}")
    path = path.with_suffix(".npz")
    with located(path):
        try:
            with np.load(path, allow_pickle=False) as stored:
                if sum(each.file_size for each in stored.zip.infolist()) > _MAX_BYTES:
                    raise ValueError(f"they are over the limit of {_MAX_BYTES // 2**20} MB")
                arrays = {name: np.asarray(stored[name], np.float32) for name in stored.files if name != _STRAY}
            agent = Agent(feature_names=names, arrays=arrays, **{name: node.value for name, node in found.items()})
            trial = agent.scores(np.ones((1, 2, len(names)), np.float32))
        except FileNotFoundError:
            raise InputError("no such file") from None
        except Exception as error:  # NumPy, zipfile and zlib each have their own
            raise InputError(f"not the arrays of a {found['model'].value} agent: {error}") from None
        if trial.shape != (1, 2) or not all(np.isfinite(array).all() for array in arrays.values()):
            raise InputError("the arrays are damaged")
    return agent
