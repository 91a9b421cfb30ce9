"""A user's own code: finding it by name, and noticing when a solver or a policy has changed."""

import functools
import hashlib
import importlib
import inspect
import json
import sys
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from ..agents.playing.agent import Agent
from ..agents.playing.policy import Policy
from ..problems.errors import InputError, located, unknown


def import_module(place: str) -> ModuleType:
    """A module that Python finds, one in the working folder, or a `.py` file."""
    folder, module = (Path(place).absolute().parent, Path(place).stem) if place.endswith(".py") else (Path.cwd(), place)
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()
    try:
        found = importlib.import_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {place}: {type(error).__name__}: {error}") from None
    if place.endswith(".py") and Path(getattr(found, "__file__", None) or "").resolve() != Path(place).resolve():
        raise InputError(f"another module is called {module} already; rename the file")
    return found


def import_callable(name: str) -> Any:
    """`module:callable`."""
    place, _, path = name.rpartition(":")
    with located(name):
        found: Any = import_module(place)
    for part in path.split("."):
        if not hasattr(found, part):
            names = [each for each, value in inspect.getmembers(found, callable) if not each.startswith("_")]
            raise InputError(f"{name}: {unknown('callable', part, names)}")
        found = getattr(found, part)
    if not (callable(found) or isinstance(found, Policy)):
        raise InputError(f"{name}: is a {type(found).__name__}, not a solver or a policy")
    return found


def _code_of(solver: Any) -> Any:
    """The function or class behind a policy, a partial or a callable object."""
    while isinstance(solver, Policy | functools.partial):
        solver = solver.function if isinstance(solver, Policy) else solver.func
    return solver if inspect.isroutine(solver) or inspect.isclass(solver) else type(solver)


def module_of(solver: Any) -> str | None:
    module = getattr(_code_of(solver), "__module__", None) or ""
    return None if module.partition(".")[0] in ("", __name__.partition(".")[0]) else module


def fingerprint(solver: Any, parameters: Mapping[str, Any]) -> str:
    """Of a built-in name, an agent's weights, or a function's own source. What that function calls is not seen."""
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
        parts += [solver.args, solver.keywords] if isinstance(solver, functools.partial) else []
    text = json.dumps(parts, sort_keys=True, skipkeys=True, default=lambda value: type(value).__name__)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
