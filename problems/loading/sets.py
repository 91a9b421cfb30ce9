"""Many instances at once: lists, files of several, folders, ranges of built-in names, and generated sets."""

import dataclasses
import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...tools.errors import InputError, located
from ..instance import Instance
from ..registry import problem_names
from .sources import Source, builtin_named, generate, load_each

_RANGE = re.compile(r"([A-Za-z_-]+)(\d{1,9})\.\.\1?(\d{1,9})")
_GENERATED = re.compile(r"(\w+):([\w-]+):(\d{1,18})(?:\.\.(\d{1,18}))?")
_NO_INSTANCE = re.compile(r"[.~].*|(readme|licen[cs]e)(\..*)?|.*\.(md|pdf|png|html)", re.IGNORECASE)
_MOST = 100_000  # in a range


def load_all(sources: Source | Sequence[Source], problem: str | None = None, **options: Any) -> list[Instance]:
    return [instance for instance, _ in load_with_origins(sources, problem, **options)]


def load_with_origins(
    sources: Source | Sequence[Source], problem: str | None = None, **options: Any
) -> list[tuple[Instance, Source | None]]:
    """Each with what it was loaded from, unless that holds others too."""
    many: Any = sources if isinstance(sources, list | tuple) else [sources]
    if not many:
        raise InputError("the list of instances is empty")
    found = [(load_each(each, problem, True, **options), each) for source in many for each in _members(source)]
    return [(instance, each if len(instances) == 1 else None) for instances, each in found for instance in instances]


def named_apart(loaded: Sequence[tuple[Instance, Source | None]]) -> list[tuple[Instance, Source | None]]:
    """Sets reuse each other's names, so files of one name in different folders get their folder's name in front."""
    folders = defaultdict(set)
    for instance, origin in loaded:
        folders[instance.name].add(_folder_of(origin))
    named = []
    for instance, origin in loaded:
        if len(folders[instance.name]) > 1 and (folder := _folder_of(origin)):
            instance = dataclasses.replace(instance, name=f"{folder}/{instance.name}")
        named.append((instance, origin))
    return named


def _folder_of(origin: Any) -> str | None:
    is_file = isinstance(origin, str | os.PathLike) and os.path.isfile(origin)  # noqa: PTH113 (never raises)
    return Path(origin).absolute().parent.name if is_file else None


def _members(source: Any) -> Sequence[Source]:
    if not isinstance(source, str | os.PathLike) or os.path.isfile(source) or builtin_named(source, None):  # noqa: PTH113
        return [source]
    with located(source):
        if os.path.isdir(source):  # noqa: PTH112 (never raises on a bad name)
            return _files_in(Path(source))
        if match := _RANGE.fullmatch(str(source)):
            return [f"{match[1]}{number:0{len(match[2])}}" for number in _numbers(match[2], match[3])]
        if (match := _GENERATED.fullmatch(str(source))) and match[1] in problem_names():
            return [generate(match[1], match[2], seed) for seed in _numbers(match[3], match[4] or match[3])]
    return [source]


def _numbers(first: str, last: str) -> range:
    if not 0 <= int(last) - int(first) < _MOST:
        raise InputError(f"a range must rise, and can have up to {_MOST:,} members")
    return range(int(first), int(last) + 1)


def _files_in(folder: Path) -> list[Path]:
    """With ta2 before ta10."""
    try:
        files = [path for path in folder.iterdir() if path.is_file() and not _NO_INSTANCE.fullmatch(path.name)]
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if not files:
        raise InputError("the folder holds no instance files; those in its subfolders are not read")
    return sorted(files, key=lambda path: re.sub(r"\d+", lambda number: number[0].zfill(20), path.name))
