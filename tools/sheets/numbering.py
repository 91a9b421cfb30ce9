"""Giving numbers to the jobs, machines or products that a table names."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import groupby

from ..errors import unknown, warn
from .table import Table

Key = tuple[str, str]  # (what it belongs to or "", its own label)
_NUMBERED = re.compile(r"(\D*)(\d{1,18})")


class Numbering:
    """Things that the table itself numbers from 0 get no names."""

    def __init__(self, kind: str, keys: Iterable[Key], within: str = "") -> None:
        """`within` is the column of what each belongs to, where two may have one label."""
        self.kind, self.within, self.keys = kind, within, list(dict.fromkeys(keys))
        self._numbers = {key: number for number, key in enumerate(self.keys)}
        spellings: dict[Key, str] = {}
        for owner, label in self.keys:
            plain = unicodedata.normalize("NFKC", label).casefold().replace(" ", "").strip(".,;:*")
            first = spellings.setdefault((owner, plain), label)
            if first != label:
                warn(f"{first!r} and {label!r} are taken for two {kind} names, though they look alike")

    @classmethod
    def given(cls, kind: str, labels: Iterable[str]) -> "Numbering":
        return cls(kind, (("", label) for label in labels))

    @classmethod
    def met(cls, kind: str, labels: Iterable[str]) -> "Numbering":
        """In the order in which they come, unless they count from 0 or 1."""
        labels = list(dict.fromkeys(labels))
        counts = ([str(first + number) for number in range(len(labels))] for first in (0, 1))
        return cls.given(kind, next((each for each in counts if {*each} == {*labels}), labels))

    @classmethod
    def sorted(cls, kind: str, keys: Iterable[Key], within: str = "") -> "Numbering":
        """In the order in which they come, unless they are like M1, M2 and M10."""
        keys = list(dict.fromkeys(keys))
        if numbers := trailing_numbers(label for _, label in keys):
            keys.sort(key=lambda key: numbers[key[1]])
        return cls(kind, keys, within)

    @classmethod
    def listed(cls, table: Table, kind: str, within: str = "") -> "Numbering":
        """In the order of a table that has a row for each."""
        firsts: dict[Key, int] = {}
        for record, key in enumerate(keys_in(table, kind, within)):
            if firsts.setdefault(key, record) != record:
                raise table.error(record, kind, f"the {kind} {key[1]!r} is in row {table.row(firsts[key])} already")
        return cls(kind, firsts, within)

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, key: Key) -> int:
        return self._numbers[key]

    @property
    def names(self) -> list[str] | None:
        labels = [label for _, label in self.keys]
        runs = [[label for _, label in run] for _, run in groupby(self.keys, lambda key: key[0])]
        each_counts = len(runs) == len({owner for owner, _ in self.keys}) and all(map(_is_count, runs))
        return None if _is_count(labels) or each_counts else labels

    def field(self, name: str) -> dict[str, list[str]]:
        """The names as that JSON field, if there are any."""
        names = self.names
        return {name: names} if names else {}

    def name_fields(self) -> list[dict[str, str]]:
        """For the JSON object of each."""
        return [{"name": name} for name in self.names or []] or [{}] * len(self)

    def look_up(self, table: Table, name: str | None = None) -> list[int]:
        """[record] The number of the one in that column."""
        name = name or self.kind
        keys = keys_in(table, name, self.within)
        for record, (owner, label) in enumerate(keys):
            if (owner, label) not in self._numbers:
                raise table.error(record, name, self.unknown(label, owner))
        return [self._numbers[key] for key in keys]

    def __contains__(self, label: str) -> bool:
        return ("", label) in self._numbers

    def number_in(self, table: Table, record: int, name: str) -> int:
        """Of the one in that cell."""
        label = table.label(record, name)
        if label not in self:
            raise table.error(record, name, self.unknown(label))
        return self["", label]

    def unknown(self, label: str, owner: str = "") -> str:
        """The cause of an error."""
        known = [each for its_owner, each in self.keys if its_owner == owner]
        return f"{unknown(self.kind, label, known[:200])!s:.400}"


def keys_in(table: Table, name: str, within: str = "") -> list[Key]:
    return list(zip(table.labels(within) if within else [""] * len(table), table.labels(name), strict=True))


def trailing_numbers(labels: Iterable[str]) -> dict[str, int] | None:
    """The number that each ends in, if all have the same text in front of it."""
    matches = {label: _NUMBERED.fullmatch(label) for label in set(labels)}
    stems = {match and match[1].casefold().strip() for match in matches.values()}
    if len(stems) != 1 or None in stems:
        return None
    return {label: int(match[2]) for label, match in matches.items() if match}


def _is_count(labels: list[str]) -> bool:
    return labels == list(map(str, range(len(labels))))
