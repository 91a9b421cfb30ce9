"""A user's network and wrapper, which an agent's file knows only by their names."""

import functools
import importlib.util
import re
import sys
from pathlib import Path
from typing import Any

from ...tools.errors import InputError, located
from ...tools.files.fields import Node
from ...tools.importing import import_named, search_in

_NAME = re.compile(r"\w+(\.\w+)*:\w+(\.\w+)*")


def callable_of(value: Any, place: str) -> Any:
    """What the user gave: a class or a function, or its name as `module:name`."""
    if isinstance(value, str):
        if ":" not in value:
            raise Node(value, place).expected("a name such as my_module:MyClass")
        with located(place):
            value = import_named(value)
    if not callable(value):
        raise Node(value, place).expected("a class or a function")
    return value


def importable_name(value: Any, place: str) -> str:
    """The name by which another process finds what the user gave."""
    found = callable_of(value, place)
    if isinstance(value, str):
        module, _, path = value.rpartition(":")
        module = Path(module).stem if module.endswith(".py") else module
    elif hasattr(found, "__qualname__"):
        module, path = found.__module__, found.__qualname__
    else:
        raise InputError(f"{place}: expected a class or a function, found a {type(found).__name__} object")
    named = functools.reduce(lambda owner, part: getattr(owner, part, None), path.split("."), sys.modules.get(module))
    if module in ("__main__", "__mp_main__") or named is not found or not _NAME.fullmatch(f"{module}:{path}"):
        raise InputError(
            f"{place}: {module}:{path} cannot be imported by that name, so a saved agent would not find it; "
            "define it at the top level of a module, and import it from there"
        )
    return f"{module}:{path}"


def require_name(node: Node) -> None:
    if not _NAME.fullmatch(node.text()) or ".py:" in node.text():
        raise node.expected("a name such as my_module:MyClass")


def import_saved(name: str, folder: Path | None) -> Any:
    """What an agent's file names. Nothing is imported from the `folder` that the agent came in."""
    if folder is not None:
        parts = name.partition(":")[0].split(".")
        if parts[0] not in sys.modules and Path.cwd().is_relative_to(folder):
            raise InputError(f"{name}: the working folder is the agent's, from which no code is run; work outside it")
        search_in(Path.cwd())
        for count in range(1, len(parts) + 1):  # finding a module imports its package, so that is looked at first
            _require_outside(".".join(parts[:count]), folder)
    return import_named(name)


def _require_outside(module: str, folder: Path) -> None:
    try:
        found = None if module in sys.modules else importlib.util.find_spec(module)
    except ImportError:
        return  # importing it says why
    if found and found.origin and Path(found.origin).resolve().is_relative_to(folder):
        raise InputError(f"{found.origin}: is in the agent's folder, from which no code is run; move it out")
