"""Getting an instance: from a file, a built-in name, a dictionary or a generator."""

import contextlib
import gc
import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from ...tools.errors import InputError, counted, ignored, located, unknown
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike
from ...tools.parameters import check_parameters, check_seed
from ...tools.sheets.book import Hints
from ..contract import Problem
from ..instance import Instance
from ..names import timescale_of, with_timescale
from ..published import where_published
from ..registry import get_problem, problem_names
from .hints import dated, take_hints
from .opening import Found, ignore_table_hints, in_document, open_file

Source = Instance | PathLike | Mapping[str, Any]
Size = str | Mapping[str, Any]
_MOST_LISTED = 100  # of a file's instances, in a message


def load(
    source: Source,
    problem: str | None = None,
    *,
    format: str | None = None,
    pick: str | int | None = None,
    column: Mapping[str, str] | None = None,
    lists: str | None = None,
    origin: str | date | None = None,
    time_unit: str | None = None,
    **options: Any,
) -> Instance:
    """Read an instance.

    A file's layout is recognised for you. `problem` and `format` settle it where more than one fits. What was read, and
    what was left out, goes to the logger "shopgym". What probably changes the answer is a warning too.

    Args:
        source: A file's path, a built-in name such as "ta001", a dictionary in the JSON format, or an `Instance`.
        problem: The problem to read it as. A job shop that is loaded as "dynamic" becomes a scenario of the dynamic
            shop, and one that is loaded as "general" becomes a general shop.
        format: The name of the file's layout.
        pick: The name, or the number from 1, of one instance in a file that holds several.
        column: The unusual headings of a table, as in `{"time": "Dauer"}`.
        lists: What several machines in a table's cell mean, where the table leaves that open: "choice", "route", or
            "names" for cells that each name one machine.
        origin: The date and time of time 0, as in "2031-03-10 06:00". With it, a table may hold dates, and schedules
            show dates.
        time_unit: What a plain number means: "s", "min", "h" or "d". Times in other units are converted to it.
        **options: Changes to make once the instance is read, such as `factories=3` or `prices="export.csv"`. Each
            problem has its own, and those that are None are ignored. `date_order`, which is "dmy" or "mdy", holds for
            the dates of a table too.

    Returns:
        The checked instance.

    Raises:
        InputError: If the source cannot be read or is not a valid instance, if it holds several and `pick` chooses
            none, or if an option cannot be used.
    """
    hints = {"format": format, "column": column, "lists": lists, "origin": origin, "time_unit": time_unit}
    return load_each(source, problem, False, pick=pick, **hints, **options)[0]


def load_each(
    source: Source, problem: str | None, several: bool, /, *, pick: str | int | None = None, **options: Any
) -> list[Instance]:
    """With `several`, a file may give more than one."""
    hints, is_path = take_hints(problem, options), isinstance(source, str | os.PathLike)
    with located(source or "''") if is_path else contextlib.nullcontext(), _collector_paused():
        found = _picked(_find(source, hints), pick, several)
        instances = [each.read() if each.is_dated else dated(each.read(), hints) for each in found]
    return [_adapted(each, source if is_path else each.name, hints, options) for each in instances]


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A large file makes millions of objects that all stay alive, and the collector would go through them in vain.

    Only whoever has turned it off turns it on, so blocks may nest, or overlap in several threads.
    """
    if not gc.isenabled():
        yield
        return
    try:
        gc.disable()
        yield
    finally:
        gc.enable()


def _find(source: Source, hints: Hints) -> list[Found]:
    if not isinstance(source, str | os.PathLike | Mapping | Instance):
        raise Node(source, "instance").expected("an instance, a path or a built-in name")
    builtin = builtin_named(source, hints.problem)
    if builtin is None and isinstance(source, str | os.PathLike):
        if not os.path.lexists(source) and (hint := where_published(str(source))):
            raise InputError(f"no such file. {hint}")
        return open_file(source, hints)
    reason = f"on the built-in instance {source}" if builtin else "on an instance that is not read from a file"
    if hints.format is not None and (builtin or hints.format != "json"):
        ignored("format", reason)
    ignore_table_hints(hints, reason)
    if isinstance(source, Instance):
        return [Found(source.name, lambda: source)]
    return [Found(str(source), builtin)] if builtin else in_document(source, "instance", Hints())


def builtin_named(name: Any, problem: str | None) -> Callable[[], Instance] | None:
    """A file of that name comes first."""
    if isinstance(name, str) and not os.path.isfile(name):  # noqa: PTH113 (never raises on a bad name)
        for each in filter(None, [problem, *problem_names()]):
            if name in get_problem(each).builtins:
                return get_problem(each).builtins[name]
    return None


def _picked(found: list[Found], pick: Any, several: bool) -> list[Found]:
    if pick is None and (several or len(found) == 1):
        return found
    if pick is not None and (isinstance(pick, bool) or not isinstance(pick, str | int | np.integer)):
        raise Node(pick, "pick").expected("a name or a number")
    named = [each for each in found if isinstance(pick, str) and each.name.casefold() == pick.casefold()]
    numbered = [each for number, each in enumerate(found, 1) if str(number) == str(pick)]
    if len(named) == 1 or numbered:
        return named if len(named) == 1 else numbered
    listing = ", ".join(f"{number} {each.name}" for number, each in enumerate(found[:_MOST_LISTED], 1))
    count = counted(len(found), "instance")
    cause = f"holds {count}" if pick is None else f"{pick!r} is not the name or the number of one of its {count}"
    more = ", and more" if len(found) > _MOST_LISTED else ""
    raise InputError(f"{cause}; choose with --pick from: {listing}{more}")


def _adapted(instance: Instance, place: Any, hints: Hints, options: Mapping[str, Any]) -> Instance:
    problem, scale = hints.problem, timescale_of(instance)
    if problem is not None and (convert := get_problem(problem).converts.get(instance.problem)):
        instance = convert(instance)
    if problem not in (None, instance.problem):
        raise InputError(f"{place}: this is a {instance.problem} instance, not a {problem} one")
    adapt = get_problem(instance.problem).adapt
    given = {name: value for name, value in options.items() if value is not None}
    if hints.date_order and "date_order" in inspect.signature(adapt).parameters:  # for the dates of its prices
        given["date_order"] = hints.date_order
    return with_timescale(adapt(instance, **check_parameters(adapt, given, f"{instance.problem} option")), scale)


def generate(problem: str, size: Size = "small", seed: int = 0, **parameters: Any) -> Instance:
    """Make a random instance. Each problem's page lists its sizes and parameters.

    Args:
        problem: The problem's name: "nowait", "jobshop", "batching", "tariff", "planning", "general", "dynamic", or
            one that you have registered.
        size: The name of a size, or a dictionary of parameters that change the size "small".
        seed: The seed of the random numbers. The same arguments give the same instance.
        **parameters: Parameters of the generator, such as `jobs=40`, which replace those of the size.

    Returns:
        The instance, whose name is made from these arguments.

    Raises:
        InputError: If the problem, the size or a parameter is unknown, or a value cannot be used.
    """
    return generate_with(problem, size, seed, parameters)


def generate_with(problem: str, size: Size, seed: int, parameters: Mapping[str, Any]) -> Instance:
    seed = check_seed(seed)
    described = get_problem(problem)
    if isinstance(size, Mapping):
        parameters = {**size, **parameters}
        size = "small"
    draw = drawer(described, size, parameters)
    changes = [f"{name}{value}" for name, value in parameters.items()]
    return draw(np.random.default_rng(seed), "-".join([problem, size, *changes, str(seed)]))


def drawer(
    problem: Problem, size: Size, parameters: Mapping[str, Any] | None = None
) -> Callable[[np.random.Generator, str], Instance]:
    """Check a size once, and return what draws named instances of it. A mapping changes the small size."""
    if isinstance(size, Mapping):
        parameters = size
        size = "small"
    if not isinstance(size, str) or size not in problem.sizes:
        raise unknown("size", size, problem.sizes)
    checked = check_parameters(problem.generate, parameters or {}, f"{problem.name} parameter")
    return _Drawer(problem.name, size, checked)


class _Drawer:
    def __init__(self, problem: str, size: str, parameters: dict[str, Any]) -> None:
        self.problem, self.size, self.parameters = problem, size, parameters

    def __call__(self, generator: np.random.Generator, name: str) -> Instance:
        problem = get_problem(self.problem)
        return problem.generate(generator, name, **problem.sizes[self.size](generator) | self.parameters)
