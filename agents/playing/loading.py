"""Reading an agent's files. Nothing is unpickled or imported."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ...envs import dispatch
from ...metaheuristics import control_features, operator_features
from ...metaheuristics.stepped import stepped_toolbox
from ...metaheuristics.toolbox import toolbox
from ...problems.registry import env_ids, get_problem, version_of
from ...tools.errors import InputError, located, unknown
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike, as_path
from ...tools.files.reading import parse_json, read_text
from ...tools.limits import MAX_NUMBER
from .agent import AGENT_FORMAT, AGENT_VERSION, OWN_PARTS, Agent, features_read, stored
from .own_code import require_name
from .states import COARSE_STATES

_MAX_BYTES = 2**28
_MAX_OWN_BYTES = 2**34  # of a user's network
_STRAY = "allow_pickle"  # an array that NumPy 2.0 added to the agents of the first release


def feature_names(env_id: str) -> tuple[str, ...]:
    """With the usual operators. Any others add flags at the end."""
    name, kind = env_ids()[env_id]
    problem = get_problem(name, version_of(env_id))
    if kind == "Control":
        return control_features.feature_names(problem, toolbox(problem))
    if kind == "Operators":
        return operator_features.feature_names(problem, stepped_toolbox(problem))
    return dispatch.feature_names(problem)


def load_agent(folder: PathLike) -> Agent:
    """Read the best agent of a training run. This needs no torch, unpickles nothing, and imports nothing.

    A network or a wrapper of your own is imported by its module's name when the agent first plays, and never from the
    agent's folder.

    Args:
        folder: The folder that `train` or `Agent.save` wrote, which holds `agent.json` and `agent.npz`.

    Returns:
        The agent.

    Raises:
        InputError: If a file is missing or damaged, or the agent does not fit any registered environment.
    """
    path = as_path(folder) / "agent.json"
    if not path.exists() and (seeds := sorted(path.parent.glob("seed-*/agent.json"))):
        raise InputError(f"{folder}: holds several seeds; read them with load_method, or read {seeds[0].parent}")
    with located(path):
        fields = _read_fields(path)
    with located(path.with_suffix(".npz")):
        agent = _with_arrays(path.with_suffix(".npz"), fields)
    agent._folder = path.parent.resolve()
    return agent


def _read_fields(path: Path) -> dict[str, Any]:
    document = Node(parse_json(read_text(path))).header(AGENT_FORMAT, AGENT_VERSION)
    found = Node(document).fields(
        "env_id",
        "feature_names",
        "model",
        "stochastic",
        "settings",
        "seed",
        "steps",
        "versions",
        capacity=None,
        states=None,
    )
    env_id, model = found["env_id"].text(), found["model"].text()
    if env_id not in env_ids():
        raise unknown("environment", env_id, env_ids())
    kind = env_ids()[env_id][1]
    if model not in (models := ["linear"] if kind == "Control" else ["network", "table", "torch"]):
        raise unknown("model", model, models)
    _check_settings(found["settings"], model)
    found["stochastic"].flag()
    if found["capacity"].value is not None:
        for size in found["capacity"].members().values():
            size.whole(1)
    if found["states"].value is not None:
        for state in found["states"].items():
            if not isinstance(state.value, str):
                raise state.expected("text")
    names = tuple(name.text() for name in found["feature_names"].items(empty=model == "torch"))
    is_full = model == "torch" and found["settings"].value.get("env", {}).get("observation") == "full"
    usual = () if is_full else feature_names(env_id)
    if names[: len(usual)] != usual or not all(
        kind != "Dispatch" and name[:3] == "is_" for name in names[len(usual) :]
    ):
        raise InputError(f"its features are not those of {env_id}: {json.dumps(names)}")
    return {name: node.value for name, node in found.items()} | {"feature_names": names}


def _check_settings(node: Node, model: str) -> None:
    settings = node.value
    if not isinstance(settings, dict) or not isinstance(settings.get("env", {}), dict):
        raise node.expected("an object, with the object env")
    parts = Node(settings.get("mix") or [], "settings.mix").items(empty=True)
    for arguments in (Node(settings.get("env", {}), "settings.env"), *parts):
        for name, most in (("max_candidates", 1_000_000), ("slice", MAX_NUMBER)):
            arguments.members().get(name, Node(1)).whole(1, most)
    for part in OWN_PARTS:
        if settings.get(part) is not None or (part == "network" and model == "torch"):
            require_name(Node(settings.get(part), f"settings.{part}"))
    Node(settings.get("network_options", {}), "settings.network_options").members()


def _with_arrays(path: Path, fields: dict[str, Any]) -> Agent:
    model = fields["model"]
    most = _MAX_OWN_BYTES if model == "torch" else _MAX_BYTES
    try:
        with np.load(path, allow_pickle=False) as file:
            if sum(each.file_size for each in file.zip.infolist()) > most:
                raise ValueError(f"they are over the limit of {most // 2**20} MB")
            arrays = {name: stored(model, file[name]) for name in file.files if name != _STRAY}
        agent = Agent(arrays=arrays, **fields)
        is_sound = _is_sound(agent)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except Exception as error:  # NumPy, zipfile and zlib each have their own
        raise InputError(f"not the arrays of a {model} agent: {error}") from None
    if not is_sound:
        raise InputError("the arrays are damaged")
    return agent


def _is_sound(agent: Agent) -> bool:
    """A user's code cannot be tried without importing it, and their network may keep infinities in a buffer."""
    if agent.model == "torch":
        return not any(np.isnan(array).any() for array in agent.arrays.values())
    if agent.model == "table":
        values = agent.arrays["values"]
        return (
            values.ndim == 2 and len(values) == len(agent.states or COARSE_STATES) and bool(np.isfinite(values).all())
        )
    table = np.ones((1, 2, features_read(agent)), np.float32)
    trial = agent(table)[:, :2] if agent.kind == "Control" else agent.scores(table)
    return trial.shape == (1, 2) and all(np.isfinite(array).all() for array in agent.arrays.values())
