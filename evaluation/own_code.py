"""A user's own solvers and policies: finding one by name, and noticing when it has changed."""

import functools
import hashlib
import inspect
import json
from collections.abc import Mapping
from typing import Any

from ..agents.playing.agent import Agent, own_parts
from ..agents.playing.policy import Policy
from ..tools.errors import InputError
from ..tools.importing import code_of, import_named


def import_callable(name: str) -> Any:
    """`module:callable`."""
    found = import_named(name)
    if not (callable(found) or isinstance(found, Policy)):
        raise InputError(f"{name}: is a {type(found).__name__}, not a solver or a policy")
    return found


def _code_of(solver: Any) -> Any:
    return code_of(solver.function if isinstance(solver, Policy) else solver)


def modules_of(solver: Any) -> list[str]:
    """Those that hold the user's code, in a function, a policy or an agent."""
    parts = list(own_parts(solver).values()) if isinstance(solver, Agent) else [solver]
    if isinstance(solver, Policy) and solver.wrapper is not None:
        parts.append(solver.wrapper)
    names = dict.fromkeys(getattr(_code_of(part), "__module__", None) or "" for part in parts)
    return [name for name in names if name.partition(".")[0] not in ("", __name__.partition(".")[0])]


def module_of(solver: Any) -> str | None:
    return next(iter(modules_of(solver)), None)


def fingerprint(solver: Any, parameters: Mapping[str, Any]) -> str:
    """Of a built-in name, an agent's weights, or a function's own source.

    Saved comparisons hold it, so it must stay as it is. `comparing/contents.py` sees what the function calls and holds.
    """
    parts: list[Any] = [solver, parameters]
    if isinstance(solver, Agent):
        parts[0] = {name: hashlib.sha256(array.tobytes()).hexdigest() for name, array in solver.arrays.items()}
    elif not isinstance(solver, str):
        code = _code_of(solver)
        try:
            parts[0] = code.__qualname__ if code.__name__ == "<lambda>" else inspect.getsource(code)
        except (OSError, TypeError):
            parts[0] = code.__qualname__
        compiled = getattr(code, "__code__", None) if code.__name__ == "<lambda>" else None
        parts += [compiled and (compiled.co_names, compiled.co_consts), getattr(solver, "kind", None)]
        if isinstance(solver, Policy) and (solver.observation == "full" or solver.batched):
            parts += [solver.observation, solver.capacity and dict(solver.capacity), solver.batched]
        parts += [solver.args, solver.keywords] if isinstance(solver, functools.partial) else []
    text = json.dumps(parts, sort_keys=True, skipkeys=True, default=lambda value: type(value).__name__)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
