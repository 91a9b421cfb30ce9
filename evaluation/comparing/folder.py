"""A comparison's folder: what it was asked to run, and each run that has ended."""

import dataclasses
import hashlib
import json
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from ...metaheuristics.budget import UNLIMITED
from ...problems.instance import Instance
from ...problems.result import read_action_values
from ...tools.errors import InputError, located, warn
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike, as_path, require_writable
from ...tools.files.writing import writing
from .contents import Contents, library_digest
from .design import Case, Design
from .jobs import Key, Outcome
from .manifest import Manifest, read_manifest, write_manifest

_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # on Windows, whatever follows a dot
_OUTPUTS = ("runs.csv", "table.csv", "report.html", "results", "records", "instances", "tables", "plots")


def digest(instance: Instance) -> str:
    return hashlib.sha256(json.dumps(instance.to_dict()).encode()).hexdigest()[:16]


class Folder:
    def __init__(self, path: PathLike) -> None:
        self.path = as_path(path)
        self._manifest = self.path / "comparison.json"

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Keep any other comparison out. The lock goes with the process, however that ends."""
        require_writable(self.path, folder=True)
        if not self._manifest.exists():
            for name in _OUTPUTS:
                if (self.path / name).exists():
                    raise InputError(f"{self.path}: holds a {name} that is not a comparison's; choose another folder")
        lock = filelock.FileLock(self.path / ".lock")
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            raise InputError(f"{self.path}: another comparison is running in this folder") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None
        try:
            yield
        finally:
            lock.release()

    def read_manifest(self) -> Manifest:
        return read_manifest(self._manifest)

    def adopt(self, design: Design, instances: Mapping[str, Instance], contents: Mapping[str, Contents]) -> None:
        """Refuse a design whose runs would not be comparable with those here. Nothing is written before that."""
        code = library_digest(*sorted({case.problem for case in design.cases.values()}))
        had = self.read_manifest() if self._manifest.exists() else Manifest(design, {}, {}, {}, code)
        returning = [name for name in design.solvers if name in had.solvers]
        changed = [name for name in returning if _has_changed(name, had, design, contents[name])]
        with located(self.path):
            for name in had.cases.keys() & design.cases.keys():
                _require_same(name, had.cases[name], design.cases[name])
            for name in changed:
                if self._files("results", name):
                    raise InputError(
                        f"the solver {name} has changed since its runs here, in its code, its weights or its "
                        "parameters; give it another name or folder"
                    )
        for name in returning:
            if name in changed:
                for path in self._files("records", name):
                    path.unlink()  # failures, of a solver that has since been mended
            elif name not in had.contents and not contents[name].is_bare:
                self._set_aside(name)
        if had.code != code and any(self._files("records", name) for name in returning):
            logging.getLogger("shopgym").warning(
                f"{self.path}: its runs are reused, though shopgym or the problem has changed since they were made"
            )
        digests = {name: had.contents.get(name, []) if name not in changed else [] for name in design.solvers}
        digests = {name: known or [contents[name].digest] for name, known in digests.items()}
        write_manifest(
            self._manifest,
            Manifest(design, had.cases | design.cases, had.solvers | design.solvers, had.contents | digests, had.code),
        )
        for name, instance in instances.items():
            if not self.instance_path(name).exists():
                instance.save(self.instance_path(name))

    def accept(self, contents: Mapping[str, Contents]) -> None:
        """After the runs. A solver that has filled a cache or written a log meanwhile is still the same solver."""
        manifest = self.read_manifest()
        for name, each in contents.items():
            if each.digest not in manifest.contents[name]:
                manifest.contents[name].append(each.digest)
                write_manifest(self._manifest, manifest)

    def _set_aside(self, solver: str) -> None:
        """For runs of a release that kept no digest of the solver's contents. They are then made again."""
        for path in (*self._files("records", solver), *self._files("results", solver)):
            aside = self.path / "earlier" / path.relative_to(self.path)
            aside.parent.mkdir(parents=True, exist_ok=True)
            path.replace(aside)
        warn(
            f"{solver}: its runs are from a release that did not note its weights, so they are made again; "
            f"the old ones are in {self.path / 'earlier'}"
        )

    def _files(self, part: str, solver: str) -> list[Path]:
        stems = {slug(solver), _first_slug(solver)}
        paths = (path for stem in stems for path in self.path.glob(f"{part}/*/{stem}-*.json"))
        return [path for path in paths if path.stem.rpartition("-")[0] in stems]

    def instance_path(self, name: str) -> Path:
        return self._place("instances/{}.json", name)

    def run_path(self, part: str, key: Key) -> Path:
        return self._place(f"{part}/{{}}/{{}}-{key.seed}.json", key.instance, key.solver)

    def _place(self, pattern: str, *names: str) -> Path:
        """A file that the first release wrote under a name that Windows reserves stays where it is."""
        first, place = (self.path / pattern.format(*map(each, names)) for each in (_first_slug, slug))
        return first if first != place and first.is_file() else place

    def write(self, key: Key, outcome: Outcome, result: str | None) -> None:
        """The record comes last, so a run that has one is whole."""
        if result is not None:
            with writing(self.run_path("results", key)) as file:
                file.write(result)
        size = None if result is None else self.run_path("results", key).stat().st_size
        with writing(self.run_path("records", key)) as file:
            file.write(json.dumps(vars(outcome) | {"result_bytes": size}))

    def read(self, key: Key, objectives: int) -> Outcome | None:
        """None for a run that is missing, or whose files have been removed or damaged."""
        try:
            fields = json.loads(self.run_path("records", key).read_bytes())
            size = fields.pop("result_bytes")
            whole = size is None or self.run_path("results", key).stat().st_size == size
            return _read_outcome(Node(fields), objectives) if whole else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError, OverflowError):
            return None


def _has_changed(name: str, had: Manifest, design: Design, contents: Contents) -> bool:
    return had.solvers[name] != design.solvers[name] or contents.digest not in had.contents.get(name, [contents.digest])


def _read_outcome(record: Node, objectives: int) -> Outcome:
    def front(node: Node) -> list[list[float]]:
        values = np.array(node.value, np.float64)
        if (
            not isinstance(node.value, list)
            or values.shape not in ((0,), (len(values), objectives))
            or not np.isfinite(values).all()
        ):
            raise node.expected("a front")
        return values.tolist()

    later: dict[str, Any] = {"violations": [], "steering": {}, "action_values": {}}  # not in every release
    found = record.fields(*(field.name for field in dataclasses.fields(Outcome) if field.name not in later), **later)
    given = {name for name, node in found.items() if node.value is not None}
    return Outcome(
        status=found["status"].text(),
        seconds=found["seconds"].real() if "seconds" in given else None,
        evaluations=found["evaluations"].whole(0, UNLIMITED) if "evaluations" in given else None,
        share=found["share"].real(0, 1e300) if "share" in given else None,
        error=found["error"].text() if "error" in given else None,
        front=front(found["front"]),
        trace=[
            (share.real(), front(points))
            for share, points in (each.items(2) for each in found["trace"].items(empty=True))
        ],
        operators={
            name: [each.whole(0, UNLIMITED) for each in use.items(10)]
            for name, use in found["operators"].members().items()
        },
        violations=[
            (share.real(), value.real(0, 1e300))
            for share, value in (each.items(2) for each in found["violations"].items(empty=True))
        ],
        action_values=read_action_values(found["action_values"]),
        steering={name: each.reals(10, least=-1).tolist() for name, each in found["steering"].members().items()},
    )


def _require_same(name: str, old: Case, new: Case) -> None:
    if old.digest != new.digest:
        raise InputError(f"the instance {name} has changed since its runs here; give it another name or folder")
    if old.objectives != new.objectives:
        had, asked = ",".join(old.objectives), ",".join(new.objectives)
        raise InputError(f"its runs on {name} had the objectives {had}, not {asked}; choose another folder")
    if old != new:
        raise InputError(
            f"its runs on {name} had a budget of {old.budget()}, not {new.budget()}; choose another folder"
        )


def slug(name: str) -> str:
    """A file name that is safe anywhere, and differs when the names do, even only in case."""
    stem = _first_slug(name)
    return f"+{stem}" if _DEVICES.fullmatch(stem.partition(".")[0]) else stem


def _first_slug(name: str) -> str:
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
        return name
    mark = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:50]}.{mark}"
