"""Sorting instances into groups by set or size, and finding the published figures that are of the same instances."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...problems.instance import Instance
from ...problems.published import public_instance, public_instances, size_of
from ...tools.errors import InputError, unknown, warn
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike
from .design import Case, Grouping, Quote
from .quotes import SHIPPED_OBJECTIVE, read_quotes, shipped_quotes

Published = bool | PathLike | None


class _Group(NamedTuple):
    """A set of instances, or one size of it."""

    set: str
    size: str | None = None

    @property
    def name(self) -> str:
        return self.set if self.size is None else f"{self.set} {self.size}"


class _Census:
    """The groups that some instances belong to. A public instance is known by its content, and another by its name."""

    def __init__(self, instances: Sequence[Instance]) -> None:
        self.members: dict[_Group, list[str]] = defaultdict(list)
        self._public: dict[_Group, set[str]] = defaultdict(set)  # the public names of those members that have one
        for instance in instances:
            public = public_instance(instance)
            own_set = re.sub(r"[\W_]*\d+$", "", instance.name) or "others"
            for group in _groups(*((public.set, public.size) if public else (own_set, size_of(instance)))):
                self.members[group].append(instance.name)
                self._public[group].update([public.name] if public else [])
        problems = {instance.problem for instance in instances}
        self._whole = Counter(
            group
            for problem in problems
            for each in public_instances(problem)
            for group in _groups(each.set, each.size)
        )

    def shortfall(self, group: _Group) -> str | None:
        """How the instances differ from the public group of this name, if there is one."""
        whole, public, count = self._whole[group], len(self._public[group]), len(self.members[group])
        if whole == 0 or whole == public == count:
            return None
        return f"{public} of {whole}" if public == count else f"{public} of {whole}, and {count - public} more"

    def title(self, group: _Group) -> str:
        return f"{group.name} ({shortfall})" if (shortfall := self.shortfall(group)) else group.name

    def of_kind(self, group_by: str) -> list[_Group]:
        """Sets are in the order of their first instances, and the sizes of a set rise."""
        sets = [group for group in self.members if group.size is None]
        if group_by == "set":
            return sets
        return sorted(
            (group for group in self.members if group.size is not None),
            key=lambda group: (sets.index(_Group(group.set)), [float(each) for each in str(group.size).split("x")]),
        )

    def named(self, name: str) -> _Group | None:
        """A size alone will do where only one set has it."""
        found = [group for group in self.members if name.casefold() in (group.name.casefold(), group.size)]
        return found[0] if len(found) == 1 else None


def _groups(name: str, size: str | None) -> set[_Group]:
    return {_Group(name), _Group(name, size)}


def plan_grouping(
    instances: Sequence[Instance],
    cases: Iterable[Case],
    known: dict[str, dict[str, float]],
    group_by: str | None,
    published: Published,
) -> Grouping | None:
    """Without `group_by`, the groups are of the kind that the published figures are for."""
    if not isinstance(published, bool | str | os.PathLike | None):
        raise Node(published, "published").expected("True, or the path of a CSV file")
    if group_by is None and published in (None, False):
        return None
    if group_by is not None and Node(group_by, "group_by").text() not in ("set", "size"):
        raise unknown("group_by", group_by, ["set", "size"])
    if group_by == "size" and (sizeless := [each.problem for each in instances if size_of(each) is None]):
        raise InputError(f"group_by: the problem {sizeless[0]} declares no sizes; group by set")
    census, objective = _Census(instances), _objective(list(cases), known)
    matches = _matches(census, published, objective)
    group_by = group_by or ("size" if any(group.size for _, group in matches) else "set")
    groups = {census.title(group): census.members[group] for group in census.of_kind(group_by)}
    obstacles = {group: _obstacle(census, group, known, objective) for _, group in matches}
    quotes = [
        quote._replace(instances=tuple(census.members[group])) for quote, group in matches if not obstacles[group]
    ]
    notes = [f"The figures for {group.name} are not quoted: {why}." for group, why in obstacles.items() if why]
    if any(not _lies_in_one(quote.instances, groups.values()) for quote in quotes):
        notes.append("Some published figures are for whole sets, and have no row here; group by set to see them.")
    if published is True and not matches:
        notes.append(f"shopgym has no published figures for the {objective} of these instances.")
    for note in notes:
        warn(note)
    return Grouping(objective, groups, quotes, notes)


def _objective(cases: list[Case], known: dict[str, dict[str, float]]) -> str:
    """The first that has best-known values, or else the first."""
    shared = [name for name in cases[0].objectives if all(name in case.objectives for case in cases)]
    if not shared:
        raise InputError("a table of groups needs an objective that all the instances have")
    return next((name for name in shared if any(name in values for values in known.values())), shared[0])


def _matches(census: _Census, published: Published, objective: str) -> list[tuple[Quote, _Group]]:
    if published is None or isinstance(published, bool):
        quotes = shipped_quotes() if published and objective == SHIPPED_OBJECTIVE else []
    else:
        quotes = read_quotes(published)
    matches = [(quote, group) for quote in quotes if (group := census.named(quote.group))]
    if quotes and not matches and published is not True:
        ours = [group.name for kind in ("set", "size") for group in census.of_kind(kind)]
        raise InputError(f"{published}: has no figure for these instances: {unknown('group', quotes[0].group, ours)}")
    return matches


def _obstacle(census: _Census, group: _Group, known: dict[str, dict[str, float]], objective: str) -> str | None:
    """Why a figure that was published for this group cannot stand beside ours."""
    if shortfall := census.shortfall(group):
        return f"they are for all its instances, and this comparison has {shortfall}"
    if lacking := [name for name in census.members[group] if objective not in known.get(name, {})]:
        return f"they are gaps to best-known values, and {lacking[0]} has none here"
    return None


def _lies_in_one(instances: Iterable[str], groups: Iterable[list[str]]) -> bool:
    return any(set(instances) <= set(members) for members in groups)
