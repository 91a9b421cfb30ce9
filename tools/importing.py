"""Finding a user's own code by its name, and naming it."""

import functools
import importlib
import inspect
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from .errors import InputError, located, unknown


def search_in(folder: Path) -> None:
    """Let Python find the modules in a folder, after all others."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()


def import_module(place: str) -> ModuleType:
    """A module that Python finds, one in the working folder, or a `.py` file."""
    folder, module = (Path(place).absolute().parent, Path(place).stem) if place.endswith(".py") else (Path.cwd(), place)
    search_in(folder)
    try:
        found = importlib.import_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {place}: {type(error).__name__}: {error}") from None
    if place.endswith(".py") and Path(getattr(found, "__file__", None) or "").resolve() != Path(place).resolve():
        raise InputError(f"another module is called {module} already; rename the file")
    return found


def import_named(name: str) -> Any:
    """What `module:name` stands for."""
    place, _, path = name.rpartition(":")
    with located(name):
        found: Any = import_module(place)
    for part in path.split("."):
        if not hasattr(found, part):
            names = [each for each, value in inspect.getmembers(found, callable) if not each.startswith("_")]
            raise InputError(f"{name}: {unknown('callable', part, names)}")
        found = getattr(found, part)
    return found


def code_of(function: Any) -> Any:
    """The function or class behind a partial or a callable object."""
    while isinstance(function, functools.partial):
        function = function.func
    return function if inspect.isroutine(function) or inspect.isclass(function) else type(function)


def with_names(value: Any) -> Any:
    """A copy that JSON can hold, with `module:name` in place of each function."""
    if isinstance(value, dict):
        return {name: with_names(each) for name, each in value.items()}
    if isinstance(value, np.ndarray):
        return with_names(value.tolist())
    if isinstance(value, list | tuple):
        return [with_names(each) for each in value]
    return f"{code_of(value).__module__}:{code_of(value).__qualname__}" if callable(value) else value


def describe_error(error: BaseException) -> str:
    """In one line, for what a user's code has raised. The place is the last that is not in an installed library."""
    if isinstance(error, InputError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    frame = next((each for each in reversed(frames[1:]) if "site-packages" not in each.filename), frames[-1])
    return f"{type(error).__name__}: {str(error)[:500]} (in {Path(frame.filename).name}, line {frame.lineno})"
