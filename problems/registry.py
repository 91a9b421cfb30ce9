"""Which problems exist. A problem's code is imported only when it is asked for."""

import dataclasses
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import gymnasium

from ..tools.errors import InputError, unknown
from .registrations import ENV_KINDS, FIRST_VERSION, REGISTRATIONS, EnvVersion, Registration, declared

if TYPE_CHECKING:  # the contract loads numba
    from .contract import Problem


def register_problem(
    name: str, title: str, module: str, solvers: str | None = None, kinds: Sequence[str] = ENV_KINDS
) -> None:
    """Add a problem to the library, and register its environments with Gymnasium.

    A second call with the same arguments does nothing. The modules are imported only when they are needed.

    Args:
        name: The problem's name, as `generate` and `load` take it.
        title: The first word of its environments' ids, which are `shopgym/<title><kind>-v0`.
        module: The name of the module that holds its `Problem` as `PROBLEM`.
        solvers: The name of the module that holds its own solvers as `SOLVERS`, if it has any.
        kinds: Its kinds of environment, by default "Dispatch", "Operators" and "Control". A later version is listed
            here too, as in "Dispatch-v1", and `Problem.revisions` says how it differs.

    Raises:
        InputError: If the name is registered already with other arguments, another problem has the title, or a kind is
            unknown.
    """
    if name in REGISTRATIONS:
        if REGISTRATIONS[name] != (name, title, module, solvers, tuple(kinds)):
            raise InputError(f"the problem {name!r} is registered already, from {REGISTRATIONS[name].module}")
        return
    versions = list(map(EnvVersion.parse, kinds))
    for other in REGISTRATIONS.values():
        if other.title == title:
            raise InputError(f"the problem {other.name!r} has the title {title!r} already")
    REGISTRATIONS[name] = Registration(name, title, module, solvers, tuple(kinds))
    for kind, number in versions:
        gymnasium.register(
            env_id(name, kind, number),
            entry_point=f"shopgym.envs.{kind.lower()}:{kind}Env",
            vector_entry_point=f"shopgym.envs.{kind.lower()}:{kind}VectorEnv",
            kwargs={"problem": name, "version": number} if number else {"problem": name},
            # The environments guard themselves. With no wrapper, `action_masks()` is in plain reach.
            order_enforce=False,
            disable_env_checker=True,
        )


def registration(name: str) -> Registration:
    """The arguments with which another process can register the same problem."""
    return REGISTRATIONS[name]


def problem_names() -> list[str]:
    return list(REGISTRATIONS)


def get_problem(name: str, version: EnvVersion = FIRST_VERSION) -> "Problem":
    """As that version of one of its environments shows it."""
    if not isinstance(name, str) or name not in REGISTRATIONS:
        raise unknown("problem", name, REGISTRATIONS)
    module = REGISTRATIONS[name].module
    return _revised(module, version) if version.number else _load(module)


@cache
def _load(module: str) -> "Problem":
    return declared(module, "PROBLEM")


@cache
def _revised(module: str, version: EnvVersion) -> "Problem":
    problem = _load(module)
    if str(version) not in problem.revisions:
        raise InputError(f"the problem {problem.name} has no {version}: it is not among its revisions")
    return dataclasses.replace(problem, **problem.revisions[str(version)])


def own_solvers(name: str) -> Mapping[str, Any]:
    module = REGISTRATIONS[name].solvers
    return {} if module is None else declared(module, "SOLVERS")


def env_id(problem: str, kind: str, number: int | None = None) -> str:
    """By default, that of the latest version."""
    if number is None:
        number = max((each.number for each in REGISTRATIONS[problem].versions if each.kind == kind), default=0)
    return f"shopgym/{REGISTRATIONS[problem].title}{EnvVersion(kind, number)}"


def env_ids() -> dict[str, tuple[str, str]]:
    """Each environment's id, with its problem and kind."""
    return {env_id(name, *each): (name, each.kind) for name in REGISTRATIONS for each in REGISTRATIONS[name].versions}


def version_of(env_id: str) -> EnvVersion:
    return EnvVersion(env_ids()[env_id][1], int(env_id.rpartition("-v")[2]))


register_problem("nowait", "NoWait", "shopgym.problems.nowait", "shopgym.solvers.nowait")
register_problem("jobshop", "JobShop", "shopgym.problems.jobshop", "shopgym.solvers.jobshop")
register_problem("batching", "Batching", "shopgym.problems.batching", "shopgym.solvers.batching")
register_problem("tariff", "Tariff", "shopgym.problems.tariff", "shopgym.solvers.tariff")
register_problem("planning", "Planning", "shopgym.problems.planning", "shopgym.solvers.planning")
register_problem("general", "GeneralShop", "shopgym.problems.general", "shopgym.solvers.general")
register_problem(
    "dynamic", "Dynamic", "shopgym.problems.dynamic", "shopgym.solvers.dynamic", kinds=["Dispatch", "Dispatch-v1"]
)
