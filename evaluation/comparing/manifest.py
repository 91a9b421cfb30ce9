"""The file `comparison.json`, which says what a folder's runs are."""

import dataclasses
from pathlib import Path
from typing import Any, NamedTuple

from ...agents.training.curves import Checkpoint
from ...metaheuristics.budget import UNLIMITED, Budget
from ...problems.registry import get_problem
from ...tools.errors import located
from ...tools.files.fields import Node
from ...tools.files.reading import parse_json, read_text
from ...tools.files.writing import write_json
from .design import MAX_SEEDS, Case, Design, Grouping, Quote, Trained

COMPARISON_FORMAT = "shopgym-comparison"
COMPARISON_VERSION = 1


class Manifest(NamedTuple):
    """The last design, and every case and solver that the folder has ever run."""

    design: Design
    cases: dict[str, Case]
    solvers: dict[str, str]  # name: fingerprint
    contents: dict[str, list[str]]  # name: the digests that it has had before and after its runs
    code: str | None  # the digest of the library that made the first runs


def write_manifest(path: Path, manifest: Manifest) -> None:
    design, grouping = manifest.design, manifest.design.grouping
    plan = {
        "instances": list(design.cases),
        "solvers": list(design.solvers),
        "seeds": design.seeds,
        "best_known": design.best_known,
        "sees_future": design.sees_future,
        "trained": {name: each._asdict() for name, each in design.trained.items()},
        "control": design.control,
        "grouping": grouping and grouping._asdict() | {"quotes": [quote._asdict() for quote in grouping.quotes]},
    }
    document = {
        "format": COMPARISON_FORMAT,
        "version": COMPARISON_VERSION,
        "cases": {name: dataclasses.asdict(case) for name, case in manifest.cases.items()},
        "solvers": manifest.solvers,
        "contents": manifest.contents,
        "code": manifest.code,
        "plan": plan,
    }
    write_json(path, document)


def read_manifest(path: Path) -> Manifest:
    with located(path):
        document = Node(parse_json(read_text(path))).header(COMPARISON_FORMAT, COMPARISON_VERSION)
        found = Node(document).fields("cases", "solvers", "plan", contents={}, code=None)
        cases = {name: _read_case(node) for name, node in found["cases"].members().items()}
        solvers = {name: node.text() for name, node in found["solvers"].members().items()}
        contents = {name: [each.text() for each in node.items()] for name, node in found["contents"].members().items()}
        return Manifest(_read_design(found["plan"], cases, solvers), cases, solvers, contents, found["code"].value)


def _read_case(node: Node) -> Case:
    found = node.fields("problem", "digest", "objectives", "seconds", "evaluations")
    with located(node.place):
        objectives = get_problem(found["problem"].text()).choose([name.text() for name in found["objectives"].items()])
        budget = Budget(found["seconds"].value, found["evaluations"].value)
    return Case(found["problem"].value, found["digest"].text(), list(objectives), budget.seconds, budget.evaluations)


def _read_design(node: Node, cases: dict[str, Case], solvers: dict[str, str]) -> Design:
    later: dict[str, Any] = {"sees_future": [], "trained": {}, "control": None, "grouping": None}
    found = node.fields("instances", "solvers", "seeds", "best_known", **later)
    cases = _pick(found["instances"], cases)
    design = Design(
        cases=cases,
        solvers=_pick(found["solvers"], solvers),
        seeds=found["seeds"].whole(1, MAX_SEEDS),
        best_known={
            name: {objective: _number(value) for objective, value in each.members().items()}
            for name, each in found["best_known"].members().items()
        },
        sees_future=tuple(name.text() for name in found["sees_future"].items(empty=True)),
        trained={name: _read_trained(each) for name, each in found["trained"].members().items()},
        control=None if found["control"].value is None else found["control"].text(),
        grouping=None if found["grouping"].value is None else _read_grouping(found["grouping"], cases),
    )
    if design.control not in (None, *design.entries):
        raise found["control"].expected("one of the solvers")
    return design


def _read_trained(node: Node) -> Trained:
    found = node.fields(*Trained._fields)
    points = (point.items(len(Checkpoint._fields)) for point in found["curve"].items(empty=True))
    curve = [Checkpoint(steps.whole(0, UNLIMITED), *map(_number, others)) for steps, *others in points]
    return Trained(found["entry"].text(), found["seed"].whole(0, 2**63 - 1), found["env_id"].text(), curve)


def _read_grouping(node: Node, cases: dict[str, Case]) -> Grouping:
    found = node.fields(*Grouping._fields)
    if not all(found["objective"].text() in case.objectives for case in cases.values()):
        raise found["objective"].expected("an objective of every instance")
    return Grouping(
        found["objective"].value,
        {name: list(_pick(members, cases)) for name, members in found["groups"].members().items()},
        [_read_quote(each, cases) for each in found["quotes"].items(empty=True)],
        [note.text() for note in found["notes"].items(empty=True)],
    )


def _read_quote(node: Node, cases: dict[str, Case]) -> Quote:
    found = node.fields(*Quote._fields)
    method, schedules, group, source = (found[name].text() for name in ("method", "schedules", "group", "source"))
    return Quote(method, schedules, group, _number(found["gap"]), source, tuple(_pick(found["instances"], cases)))


def _number(node: Node) -> float:
    return node.real(-1e300, 1e300)


def _pick(names: Node, known: dict[str, Any]) -> dict[str, Any]:
    for name in names.items():
        if name.text() not in known:
            raise name.expected("a name that the file describes")
    return {name: known[name] for name in names.value}
