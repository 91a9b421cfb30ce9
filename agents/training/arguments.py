"""Turning the arguments of `train` into settings, and refusing those that do not go together."""

import json
from typing import Any

from ...envs.kinds import EPISODES
from ...problems.registry import env_ids
from ...tools.errors import InputError, ignored, require_known
from ...tools.files.fields import Node
from ...tools.parameters import check_parameters, parameter_hints
from ..playing.agent import OWN_PARTS
from ..playing.own_code import importable_name
from .settings import ALGORITHM_DEFAULTS, DEFAULTS, FROM_EPISODES, READ_BY, SELF, SUITED, WITH_TORCH, Settings

OF_THE_RUN = ("steps", "seconds", "seed", "callback")  # the arguments that are not settings
_TWINS = 8  # by default, for the algorithms that set an instance's episodes against each other
_SELF_BATCH = 32
_SAME_IN_ALL_PARTS = ("operators", "observation")


def split(kind: str, given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The settings of the training itself, and those of the environment, in the form in which they are stored."""
    own_names = [name for name in parameter_hints(Settings) if name != "env"]
    env_names = [
        name for name in parameter_hints(EPISODES[kind]) if name not in ("problem", "version", "vector_reward")
    ]
    require_known("setting", given, [*OF_THE_RUN, *own_names, *env_names])
    own = {name: given[name] for name in own_names if name in given}
    own |= {name: importable_name(own[name], name) for name in OWN_PARTS if name in own}
    if not isinstance(own.get("teacher", ""), str):  # it cannot be stored, so a resumed run must be given it again
        own["teacher"] = f"<{getattr(own['teacher'], '__name__', type(own['teacher']).__name__)}>"
    own = check_parameters(Settings, own, "setting")
    for name in ("network_options", "algo_options"):
        _require_plain(Node(own.get(name, {}), name))
    for part in Node(own.get("mix", []), "mix").items(empty=True):
        part.fields(**{name: None for name in env_names if name not in _SAME_IN_ALL_PARTS}, share=1)
    env = {name: given[name] for name in env_names if name in given}
    if isinstance(env.get("objectives"), str):
        env["objectives"] = [name.strip() for name in env["objectives"].split(",")]
    functions = {name: env.pop(name) for name in ["operators"] if name in env}  # they are stored by their names
    own, env = json.loads(json.dumps([own, env], default=_storable))
    return own, env | functions


def _storable(value: Any) -> Any:
    """An instance is stored whole, and a path as text."""
    return value.to_dict() if hasattr(value, "to_dict") else value.tolist() if hasattr(value, "tolist") else str(value)


def _require_plain(options: Node) -> None:
    for option in options.members().values():
        try:
            json.dumps(option.value, default=lambda value: value.tolist())
        except (AttributeError, TypeError):
            raise option.expected("a number, text, a list or a dictionary, which the agent's file can hold") from None


def new_settings(kind: str, own: dict[str, Any], env: dict[str, Any]) -> Settings:
    if kind == "Dispatch":
        env = {"weights": "random"} | env
    given = DEFAULTS.get(kind, {}) | own
    given = ALGORITHM_DEFAULTS.get(given.get("algo", ""), {}) | given
    if given.get("algo") == "imitate" and given.get("teacher") == SELF:  # it learns from few of its steps
        given |= {"batch": own.get("batch", _SELF_BATCH)}
    settings = Settings(**given, env=env)
    if _compares_twins(settings) and "twins" not in own:
        twins = max(count for count in range(1, _TWINS + 1) if settings.envs % count == 0)
        return Settings(**given, twins=twins, env=env)
    return settings


def _compares_twins(settings: Settings) -> bool:
    return settings.algo in FROM_EPISODES and not settings.has_teacher


def team_size(settings: Settings) -> int:
    if settings.algo == "es":
        return 2
    return settings.twins if settings.algo in READ_BY["twins"] and not settings.has_teacher else 1


def require_to_suit(env_id: str, settings: Settings) -> None:
    kind, algo = env_ids()[env_id][1], settings.algo
    if algo not in SUITED[kind]:
        raise InputError(f"algo: {algo} cannot train on {env_id}; choose from: {', '.join(SUITED[kind])}")
    if algo == "es" and settings.envs % 2:
        raise InputError(f"envs: es plays episodes in pairs, so it must be even, not {settings.envs}")
    if algo == "imitate" and settings.teacher is None:
        raise InputError('teacher: imitate needs one: a solver such as "auto", or "self" for its own best samples')
    if settings.starts_by_imitation and kind != "Dispatch":
        raise InputError("teacher_steps: only a Dispatch agent can start by imitation")
    if settings.starts_by_imitation and settings.teacher in (None, SELF):
        raise InputError('teacher: a start by imitation needs a solver, such as "auto"')
    if _compares_twins(settings) and settings.twins < 2:
        raise InputError(f"twins: {algo} sets the episodes of one instance against each other, so it needs at least 2")
    for part in OWN_PARTS:
        if getattr(settings, part) and kind == "Control":
            raise InputError(f"{part}: a controller is trained without one; see the page on Control for other ways")
    if kind == "Control" and settings.device != "cpu":
        raise InputError("device: a controller has a few dozen weights, and trains only on the CPU")
    if settings.network and algo not in WITH_TORCH:
        raise InputError(f"network: {algo} cannot train one of your own; maskable-ppo, dqn, reinforce and imitate can")
    if settings.state and algo != "q-learning":
        raise InputError(f"state: only q-learning has states, and the algorithm is {algo}")
    if settings.wrapper and algo == "es":
        raise InputError("wrapper: es plays its episodes in compiled code, where no wrapper can run")
    if settings.env.get("observation") == "full" and not settings.network:
        raise InputError("observation: our network reads the shortlist; for the full view, give a network of your own")


def warn_of_unread(kind: str, settings: Settings, given: dict[str, Any]) -> None:
    for name in given:
        if reason := _why_unread(name, kind, settings):
            ignored(name, reason)


def _why_unread(name: str, kind: str, settings: Settings) -> str | None:
    algo = settings.algo
    if algo not in READ_BY.get(name, [algo]):
        return f"on {algo}; it is for {', '.join(READ_BY[name])}"
    if name in (("width", "prior") if kind == "Control" else ("constant",)):
        return f"on a {kind} environment"
    if name in ("width", "prior") and settings.network:
        return "on a network of your own, which takes network_options"
    if name == "network_options" and not settings.network:
        return "without a network of your own"
    if name == "workers" and algo != "es" and not settings.network:
        return f"on {algo}; it is for es, and for a network of your own"
    if name.startswith("teacher") and algo != "imitate":
        return None if settings.starts_by_imitation else f"on {algo} without teacher_steps; it is for imitate"
    if name in ("teacher_evaluations", "teacher_instances") and not settings.has_teacher:
        return "when the agent is its own teacher"
    if name == "twins" and settings.has_teacher:
        return "when a solver is the teacher"
    return None
