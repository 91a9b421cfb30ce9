"""Which problems exist. A problem's code is imported only when it is asked for."""

import importlib
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import gymnasium

from .errors import InputError, unknown

if TYPE_CHECKING:
    from .contract import Problem

ENV_KINDS = ("Dispatch", "Operators", "Control")


class Registration(NamedTuple):
    """The arguments of `register_problem`. Modules are given by name, so that none is imported before it is needed."""

    name: str
    title: str
    module: str
    solvers: str | None
    kinds: tuple[str, ...]


_problems: dict[str, Registration] = {}


def register_problem(
    name: str, title: str, module: str, solvers: str | None = None, kinds: Sequence[str] = ENV_KINDS
) -> None:
    """Add the problem that `module` describes as `PROBLEM`, and its environments.

    Their ids are `shopgym/<title><kind>-v0`, for each of `kinds`. If the problem has solvers of its own,
    `solvers` is the module that lists them as `SOLVERS`.
    """
    if name in _problems:
        if _problems[name] != (name, title, module, solvers, tuple(kinds)):
            raise InputError(f"the problem {name!r} is registered already, from {_problems[name].module}")
        return
    for kind in set(kinds) - set(ENV_KINDS):
        raise unknown("kind of environment", kind, ENV_KINDS)
    for other in _problems.values():
        if other.title == title:
            raise InputError(f"the problem {other.name!r} has the title {title!r} already")
    _problems[name] = Registration(name, title, module, solvers, tuple(kinds))
    for kind in kinds:
        gymnasium.register(
            env_id(name, kind),
            entry_point=f"shopgym.envs.{kind.lower()}:{kind}Env",
            vector_entry_point=f"shopgym.envs.{kind.lower()}:{kind}VectorEnv",
            kwargs={"problem": name},
            # The environments guard themselves. With no wrapper, `action_masks()` is in plain reach.
            order_enforce=False,
            disable_env_checker=True,
        )


def registration(name: str) -> Registration:
    """The arguments with which another process can register the same problem."""
    return _problems[name]


def problem_names() -> list[str]:
    return list(_problems)


def get_problem(name: str) -> "Problem":
    if not isinstance(name, str) or name not in _problems:
        raise unknown("problem", name, _problems)
    return _load(_problems[name].module)


@cache
def _load(module: str) -> "Problem":
    return _declared(module, "PROBLEM")


def own_solvers(name: str) -> Mapping[str, Any]:
    module = _problems[name].solvers
    return {} if module is None else _declared(module, "SOLVERS")


def _declared(module: str, name: str) -> Any:
    if not hasattr(found := importlib.import_module(module), name):
        raise InputError(f"the module {module} has no {name}")
    return getattr(found, name)


def env_id(problem: str, kind: str) -> str:
    return f"shopgym/{_problems[problem].title}{kind}-v0"


def env_ids() -> dict[str, tuple[str, str]]:
    """Each environment's id, with its problem and kind."""
    return {env_id(name, kind): (name, kind) for name, each in _problems.items() for kind in each.kinds}


register_problem("nowait", "NoWait", "shopgym.problems.nowait", "shopgym.solvers.nowait")
register_problem("jobshop", "JobShop", "shopgym.problems.jobshop", "shopgym.solvers.jobshop")
register_problem("batching", "Batching", "shopgym.problems.batching", "shopgym.solvers.batching")
register_problem("tariff", "Tariff", "shopgym.problems.tariff", "shopgym.solvers.tariff")
register_problem("planning", "Planning", "shopgym.problems.planning", "shopgym.solvers.planning")
register_problem("dynamic", "Dynamic", "shopgym.problems.dynamic", "shopgym.solvers.dynamic", kinds=["Dispatch"])
