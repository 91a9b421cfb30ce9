"""Finding the instances in a file, whatever its kind: JSON, a benchmark's text layout, a table or a workbook."""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from ...tools.errors import InputError, ignored, located, unknown, warn
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike
from ...tools.files.reading import decoded, is_json, parse_json, read_bytes
from ...tools.files.sections import sections
from ...tools.files.tokens import Tokens
from ...tools.sheets.book import Book, Hints
from ...tools.sheets.choosing import fitting_form
from ...tools.sheets.grid import Sheet
from ...tools.sheets.text import read_sheet
from ...tools.sheets.workbook import is_workbook, read_workbook
from ...tools.timescale import read_timescale
from ..contract import Problem
from ..instance import INSTANCE_FORMAT, INSTANCE_VERSION, Instance
from ..names import timescale_of, with_timescale
from ..registry import get_problem, problem_names
from ..workbooks import completed
from .layouts import NoLayout, read_layouts


class Found(NamedTuple):
    """An instance that is read only if it is wanted, so that a fault in one keeps no other from being read."""

    name: str
    read: Callable[[], Instance]
    is_dated: bool = False  # whether the reader has dealt with the origin and the unit of time


def open_file(path: PathLike, hints: Hints) -> list[Found]:
    data, stem, layout, problems = read_bytes(path), Path(path).stem, hints.format, _problems(hints)
    if layout is not None and layout not in _formats(hints):
        raise unknown("format", layout, _formats(hints))
    if is_workbook(data):
        return _in_sheets(path, read_workbook(data), hints) or _refuse(hints)
    text = decoded(data)
    is_table = any(layout in problem.table_formats for problem in problems) or bool(hints.column)
    if layout == "json" or (is_json(text) and (layout is None or any(layout in each.dialects for each in problems))):
        ignore_table_hints(hints, "on JSON")
        return in_document(parse_json(text), stem, hints, path)
    if is_table:
        return _in_sheets(path, [read_sheet(text)], hints) or _refuse(hints)
    parts = sections(text, stem)
    if len(parts) > 1 or parts[0][0] != stem:
        return [Found(name, partial(_in_section, path, tokens, name, hints)) for name, tokens in parts]
    try:
        instance = _in_layout(path, parts[0][1], stem, hints)
    except NoLayout as nearest:
        return (layout is None and _in_sheets(path, [read_sheet(text)], hints)) or _refuse(hints, str(nearest))
    return [Found(stem, lambda: instance)]


def _problems(hints: Hints) -> list[Problem]:
    names = [hints.problem, *get_problem(hints.problem).converts] if hints.problem else problem_names()
    return list(map(get_problem, names))


def _formats(hints: Hints) -> list[str]:
    return list(dict.fromkeys(["json", *(name for problem in _problems(hints) for name in problem.formats)]))


def ignore_table_hints(hints: Hints, reason: str) -> None:
    for name in ("column", "lists"):
        if getattr(hints, name):
            ignored(name, reason)


def _report(place: object, form: str, instance: Instance, asked: str | None, notes: Sequence[str] = ()) -> None:
    """`asked` is the problem that the user or the file has named."""
    problem = get_problem(instance.problem)
    said = [f"read as {form}, a {problem.name} instance with {instance.summary()}", *notes]
    if scale := timescale_of(instance):
        said.append(f"times are in {scale}")
    if asked is None:
        said.append(f"--problem chooses another than {problem.name} ({problem.summary})")
    elif problem.name in get_problem(asked).converts:
        said.append(f"it is then turned into a {asked} instance")
    logging.getLogger("shopgym").info(f"{place}: {'; '.join(said)}")


def _in_layout(place: object, tokens: Tokens, name: str, hints: Hints) -> Instance:
    found = read_layouts(tokens, name, _problems(hints), hints.format, bool(hints.problem or hints.format))
    ignore_table_hints(hints, f"on the layout {found.layout}")
    others = [f"it also fits --format {other}" for other in found.others]
    _report(place, found.layout, found.instance, hints.problem, others)
    return found.instance


def _in_section(path: PathLike, tokens: Tokens, name: str, hints: Hints) -> Instance:
    with located(name):
        try:
            return _in_layout(f"{path}: {name}", tokens, name, hints)
        except NoLayout as nearest:
            _refuse(hints, str(nearest))


def _refuse(hints: Hints, nearest: str = "") -> NoReturn:
    if hints.format is not None:
        raise InputError(nearest or f"does not have the {hints.format} layout") from None
    scope = f" for {hints.problem}" if hints.problem else ""
    hint = f". If it is meant to have one, the nearest stops at {nearest}" if nearest else ""
    raise InputError(
        f"fits no layout that shopgym reads{scope}; those are {', '.join(_formats(hints))}{hint}"
    ) from None


def _in_sheets(path: PathLike, sheets: list[Sheet], hints: Hints) -> list[Found]:
    """Numbers that only spaces or tabs part are a benchmark's layout, unless the file is said to be a table."""
    book, stem = Book(sheets, hints), Path(path).stem
    stated = book.text_setting("problem")
    problems = [get_problem(stated)] if stated else _problems(hints)
    is_table = sheets[:1] and (
        sheets[0].separator not in (" ", "\t")
        or hints.format
        or hints.column
        or Path(path).suffix.lower() in (".csv", ".tsv")
    )
    forms = {problem.name: problem.sheets for problem in problems if problem.sheets}
    if (fit := fitting_form(book, forms, bool(is_table))) is None:
        return []

    def read(name: str, sheet: str) -> Instance:
        problem, fields = fit.read(book, sheet)
        instance = completed(get_problem(problem).parse(Node(fields), name), book)
        notes, doubts = book.account(fit.sheets)
        _report(path, fit.form, instance, hints.problem or stated, notes)
        for doubt in doubts:
            warn(f"{path}: {doubt}")
        return instance

    names = {sheet: sheet if len(fit.sheets) > 1 else book.text_setting("name") or stem for sheet in fit.sheets}
    return [Found(name, partial(read, name, sheet), is_dated=True) for sheet, name in names.items()]


def in_document(document: Any, name: str, hints: Hints, path: PathLike | None = None) -> list[Found]:
    """Our own JSON, another tool's, or a list or an object that holds several of those."""
    if isinstance(document, Mapping) and ("format" in document or "problem" in document):
        instance = _parse_own(document, name)
        return [Found(instance.name, lambda: instance)]
    if found := _in_dialect(document, name, hints, path):
        return [found]
    if isinstance(document, list):
        document = {f"{name}-{number}": each for number, each in enumerate(document, 1)}
    if not isinstance(document, Mapping):
        raise Node(document).expected("a JSON object")
    several = list(filter(None, (_in_dialect(each, str(key), hints, path) for key, each in document.items())))
    if several and len(several) == len(document):
        return several
    dialects = " nor ".join(dialect for problem in map(get_problem, problem_names()) for dialect in problem.dialects)
    raise InputError(
        f"fits no layout that shopgym reads: expected a JSON object with format: {INSTANCE_FORMAT!r}, "
        f"and it is neither {dialects}"
    )


def _parse_own(document: Any, default_name: str) -> Instance:
    fields = Node(document).header(INSTANCE_FORMAT, INSTANCE_VERSION)
    problem = get_problem(Node(fields.pop("problem", None), "problem").text())
    name = Node(fields.pop("name", default_name), "name").text()
    is_dated = isinstance(fields.get("timescale"), Mapping)  # a user's own problem may have a number of that name
    scale = read_timescale(Node(fields.pop("timescale"), "timescale")) if is_dated else None
    return with_timescale(problem.parse(Node(fields), name), scale)


def _in_dialect(document: Any, default_name: str, hints: Hints, path: PathLike | None) -> Found | None:
    if not isinstance(document, Mapping):
        return None
    name = document["name"] if isinstance(document.get("name"), str) else default_name

    def read(problem: Problem, layout: str) -> Instance:
        instance = problem.parse(Node(problem.dialects[layout].read(Node(document))), name)
        if path is not None:
            _report(path, layout, instance, hints.problem)
        return instance

    for problem in map(get_problem, problem_names()):
        for layout, dialect in problem.dialects.items():
            if hints.format in (None, "json", layout) and document.keys() >= set(dialect.keys):
                return Found(name, partial(read, problem, layout))
    return None
