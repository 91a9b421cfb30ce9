"""Getting an instance: from a file, a built-in name, a dictionary or a generator."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..contract import Problem
from ..errors import InputError, ignored, located, unknown
from ..instance import INSTANCE_FORMAT, INSTANCE_VERSION, Instance
from ..parameters import check_parameters, check_seed
from ..registry import get_problem, problem_names
from .fields import Node
from .paths import PathLike
from .reading import is_json, parse_json, read_text
from .tokens import Tokens

Source = Instance | PathLike | Mapping[str, Any]
Size = str | Mapping[str, Any]


def load(source: Source, problem: str | None = None, *, format: str | None = None, **options: Any) -> Instance:
    """Read an instance from a path, a built-in name such as "ta001", or a dictionary in the JSON format.

    A text file's layout is recognised; `problem` and `format` settle it where more than one fits.
    A job shop that is loaded as the problem "dynamic" becomes a scenario.
    `options` change the instance once read, as `factories=3` does. Those that are None are ignored.
    """
    if problem is not None:
        get_problem(problem)
    if format is not None:
        Node(format, "format").text()
    if format not in (None, "json") and isinstance(source, Mapping | Instance):
        ignored("format", "on an instance that is not read from a file")
    if isinstance(source, str | os.PathLike):
        with located(source or "''"):
            instance = _open(source, problem, format)
    elif isinstance(source, Mapping):
        instance = _parse_document(source, "instance")
    elif isinstance(source, Instance):
        instance = source
    else:
        raise Node(source, "instance").expected("an instance, a path or a built-in name")
    if problem is not None and (convert := get_problem(problem).converts.get(instance.problem)):
        instance = convert(instance)
    if problem not in (None, instance.problem):
        place = source if isinstance(source, str | os.PathLike) else instance.name
        raise InputError(f"{place}: this is a {instance.problem} instance, not a {problem} one")
    adapt = get_problem(instance.problem).adapt
    given = {name: value for name, value in options.items() if value is not None}
    return adapt(instance, **check_parameters(adapt, given, f"{instance.problem} option"))


def load_all(sources: Source | Sequence[Source], problem: str | None = None, **options: Any) -> list[Instance]:
    """`load` one source, or each of a list."""
    many: Any = sources if isinstance(sources, list | tuple) else [sources]
    if not many:
        raise InputError("the list of instances is empty")
    return [load(source, problem, **options) for source in many]


def generate(problem: str, size: Size = "small", seed: int = 0, **parameters: Any) -> Instance:
    """A random instance of a named size. Named parameters, such as `jobs=40`, replace the size's own."""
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


def _open(source: PathLike, problem: str | None, layout: str | None) -> Instance:
    names = [problem, *get_problem(problem).converts] if problem else problem_names()
    if isinstance(source, str) and not os.path.isfile(source):  # noqa: PTH113 (never raises on a bad name)
        for name in [*names, *problem_names()]:
            if source in get_problem(name).builtins:
                if layout is not None:
                    ignored("format", f"on the built-in instance {source}")
                return get_problem(name).builtins[source]()
    text, stem = read_text(source), Path(source).stem
    if layout == "json" or (layout is None and is_json(text)):
        return _parse_document(parse_json(text), stem)
    return _read_layouts(Tokens(text), stem, [get_problem(name) for name in names], layout)


def _parse_document(document: Any, default_name: str) -> Instance:
    fields = Node(document).header(INSTANCE_FORMAT, INSTANCE_VERSION)
    problem = get_problem(Node(fields.pop("problem", None), "problem").text())
    name = Node(fields.pop("name", default_name), "name").text()
    return problem.parse(Node(fields), name)


def _read_layouts(tokens: Tokens, name: str, problems: list[Problem], wanted: str | None) -> Instance:
    """The first problem that can read the file takes it. If none can, the reader that got furthest says why."""
    known = dict.fromkeys(layout for problem in problems for layout in problem.layouts)
    if wanted is not None and wanted not in known:
        raise unknown("format", wanted, ["json", *known])
    failures = [(-1, "not JSON, and there is no text layout for this problem")]
    for problem in problems:
        readings = {}
        for layout, read in problem.layouts.items():
            if wanted in (None, layout):
                tokens.rewind()
                try:
                    fields = read(tokens)
                    tokens.end()
                    readings[layout] = problem.parse(Node(fields), name)
                except InputError as error:
                    failures.append((tokens.position, f"{error} (read as the {layout} layout)"))
        if len({json.dumps(instance.fields()) for instance in readings.values()}) > 1:
            raise InputError(f"fits the layouts {' and '.join(readings)}; choose one with --format")
        if readings:
            return next(iter(readings.values()))
    raise InputError(max(failures, key=lambda failure: failure[0])[1])
