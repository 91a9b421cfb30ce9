"""Which problems exist. A problem's code is imported only when it is asked for."""

import importlib
from functools import cache
from typing import TYPE_CHECKING

import gymnasium

from .errors import InputError, unknown

if TYPE_CHECKING:
    from .contract import Problem

ENV_KINDS = ("Dispatch", "Operators")

_problems: dict[str, tuple[str, str]] = {}  # name: (title, module)


def register_problem(name: str, title: str, module: str) -> None:
    """Add the problem that `module` describes as `PROBLEM`, and its two environments.

    Their ids are `shopgym/<title>Dispatch-v0` and `shopgym/<title>Operators-v0`.
    """
    if name in _problems:
        if _problems[name] != (title, module):
            raise InputError(f"the problem {name!r} is registered already, from {_problems[name][1]}")
        return
    _problems[name] = (title, module)
    for kind in ENV_KINDS:
        gymnasium.register(
            env_id(name, kind),
            entry_point=f"shopgym.envs.{kind.lower()}:{kind}Env",
            vector_entry_point=f"shopgym.envs.{kind.lower()}:{kind}VectorEnv",
            kwargs={"problem": name},
            # The environments guard themselves. With no wrapper, `action_masks()` is in plain reach.
            order_enforce=False,
            disable_env_checker=True,
        )


def registration(name: str) -> tuple[str, str, str]:
    """The arguments with which another process can register the same problem."""
    return name, *_problems[name]


def problem_names() -> list[str]:
    return list(_problems)


def get_problem(name: str) -> "Problem":
    if not isinstance(name, str) or name not in _problems:
        raise unknown("problem", name, _problems)
    return _load(_problems[name][1])


@cache
def _load(module: str) -> "Problem":
    return importlib.import_module(module).PROBLEM


def env_id(problem: str, kind: str) -> str:
    return f"shopgym/{_problems[problem][0]}{kind}-v0"


def env_ids() -> dict[str, tuple[str, str]]:
    """Each environment's id, with its problem and kind."""
    return {env_id(name, kind): (name, kind) for name in _problems for kind in ENV_KINDS}


register_problem("nowait", "NoWait", f"{__package__}.nowait")
register_problem("jobshop", "JobShop", f"{__package__}.jobshop")
register_problem("batching", "Batching", f"{__package__}.batching")
register_problem("tariff", "Tariff", f"{__package__}.tariff")
register_problem("planning", "Planning", f"{__package__}.planning")
