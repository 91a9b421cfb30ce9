"""Telling which text layout a file has."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ...tools.errors import InputError, warn
from ...tools.files.fields import Node
from ...tools.files.tokens import Tokens
from ..contract import Layout, Problem
from ..instance import Instance


class NoLayout(InputError):
    """The message is what the nearest layout found wrong, or empty if none came near."""


class Reading(NamedTuple):
    instance: Instance
    layout: str
    others: list[str]  # the spare layouts that would read the file differently


def read_layouts(tokens: Tokens, name: str, problems: list[Problem], wanted: str | None, is_asked: bool) -> Reading:
    """The first problem that can read the file takes it. A bare layout, which many files could fit, comes after.

    `is_asked` is whether the user has named the problem or the layout.
    """
    reader = _Reader(tokens, name, wanted)
    first = next(filter(None, (reader.readings(problem, problem.layouts) for problem in problems)), {})
    bare = {
        layout: each for problem in problems for layout, each in reader.readings(problem, problem.bare_layouts).items()
    }
    readings = first or bare
    if not readings and is_asked:
        readings = next(filter(None, (reader.readings(problem, problem.spare_layouts) for problem in problems)), {})
    if any(each != next(iter(readings.values())) for each in list(readings.values())[1:]):
        both = " and ".join(f"{layout} ({each.summary()})" for layout, each in readings.items())
        raise InputError(f"fits the layouts {' and '.join(readings)}; choose one with --format. They give {both}")
    if first and bare:
        warn(f"{name} is read as {next(iter(first))}, but also fits {' and '.join(bare)}; choose with --format")
    if readings:
        layout, instance = next(iter(readings.items()))
        problem = next(each for each in problems if each.name == instance.problem)
        spare = reader.readings(problem, problem.spare_layouts)
        return Reading(
            instance, layout, [f"{other} ({each.summary()})" for other, each in spare.items() if each != instance]
        )
    for problem in problems:
        tokens.rewind()
        wider = (reader.reach[other.name] for other in problems if problem.name in other.converts)
        # If a problem that has more than this one read further, the file is one of its own with a fault.
        if reader.reach[problem.name] >= max(wider, default=0) and (feature := problem.unmodelled(tokens)):
            raise InputError(feature)
    raise NoLayout(max(reader.failures, key=lambda failure: failure[0])[1])


class _Reader:
    def __init__(self, tokens: Tokens, name: str, wanted: str | None) -> None:
        self._tokens, self._name, self._wanted = tokens, name, wanted
        self.failures = [(-1, "")]  # how far each reader got, and why no further
        self.reach: Counter[str] = Counter()  # by problem: how far its readers got

    def readings(self, problem: Problem, layouts: Mapping[str, Layout]) -> dict[str, Instance]:
        tokens, readings = self._tokens, {}
        for layout in layouts:
            if self._wanted not in (None, layout):
                continue
            tokens.rewind()
            try:
                fields = layouts[layout](tokens)
                tokens.end()
                readings[layout] = problem.parse(Node(fields), self._name)
            except InputError as error:
                self.reach[problem.name] = max(self.reach[problem.name], tokens.position)
                if self._wanted or tokens.has_read_a_number():
                    self.failures.append((tokens.position, f"{error} (read as the {layout} layout)"))
        return readings
