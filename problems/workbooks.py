"""Writing an instance as tables, but only if they would be read back as it is.

A cell cannot keep every name: not one with stray spaces, one given twice, or one spelled like a comment or an error. A
workbook shows a label in its place, and a sheet of its own gives the name that each label stands for.
"""

import dataclasses
import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..tools.errors import InputError
from ..tools.files.paths import PathLike
from ..tools.files.writing import writing
from ..tools.sheets.book import EXACT_NAMES, SETTINGS, Book, Forms, as_rows
from ..tools.sheets.choosing import fitting_form
from ..tools.sheets.grid import Rows, Sheet, as_label, tidied
from ..tools.sheets.text import write_rows
from ..tools.sheets.writing import names_workbook, write_workbook
from .instance import Instance
from .names import NamedInstance, is_name, timescale_of, with_timescale

_HEADER = ["kind", "label", "exact name"]


def save_tables(path: PathLike, instance: Instance, forms: Forms, parse: Callable[[dict[str, Any]], Instance]) -> bool:
    """False, and nothing is written, if the tables would not be read back as this instance."""
    if not names_workbook(path):
        rows = next(iter(forms.write(instance)[0].values()))
        if fits := _read_back({"": rows}, instance.problem, forms, parse) == [instance]:
            with writing(path) as file:
                write_rows(file, rows)
        return fits
    for labelled, explained in _stand_ins(instance):
        sheets, settings = forms.write(labelled)
        settings = {"problem": instance.problem, "name": instance.name} | settings
        settings |= scale.fields() if (scale := timescale_of(instance)) else {}
        sheets[SETTINGS] = as_rows([{"setting": name, "value": value} for name, value in settings.items()])
        if _read_back(sheets | explained, instance.problem, forms, parse) == [instance]:
            write_workbook(path, sheets | explained)
            return True
    return False


def _read_back(
    sheets: Mapping[str, Rows], problem: str, forms: Forms, parse: Callable[[dict[str, Any]], Instance]
) -> list[Instance]:
    def as_read(cell: Any) -> Any:
        return "" if cell is None else tidied(cell) if isinstance(cell, str) else cell

    try:
        with warnings.catch_warnings(action="ignore"):
            book = Book([Sheet(name, [list(map(as_read, row)) for row in rows]) for name, rows in sheets.items()])
            fit = fitting_form(book, {problem: forms})
            return [completed(parse(fit.read(book, sheet)[1]), book) for sheet in fit.sheets] if fit else []
    except InputError:
        return []


def _stand_ins(instance: Instance) -> Iterator[tuple[Instance, dict[str, Rows]]]:
    """The instance with labels for names, and the sheet that explains them. The nearest to the names come first."""
    yield instance, {}
    if isinstance(instance, NamedInstance) and instance.names:
        for form in ("{name}", "{number}: {name}", "no. {number}"):
            labels = {
                kind: tuple(tidied(form.format(number=number, name=name[:200])) for number, name in enumerate(names, 1))
                for kind, names in instance.names.items()
            }
            rows = [
                [kind, label, json.dumps(name).replace(" ", r"\u0020")]
                for kind, names in instance.names.items()
                for label, name in zip(labels[kind], names, strict=True)
                if label != name
            ]
            yield dataclasses.replace(instance, names=labels), {EXACT_NAMES: [_HEADER, *rows]}


def completed(instance: Instance, book: Book) -> Instance:
    """With what any problem's workbook may add to its tables."""
    return with_timescale(_with_exact_names(instance, book), book.times.timescale())


def _with_exact_names(instance: Instance, book: Book) -> Instance:
    """A label that the sheet does not list, as that of a job which a planner has added, is the name itself."""
    sheet = book.exact_names
    if sheet is None or not isinstance(instance, NamedInstance):
        return instance
    exact = {}
    for row in sheet.filled()[1:]:
        kind, label, spelled = (as_label(sheet.cell(row, column)) for column in range(len(_HEADER)))
        try:
            exact[kind, label] = json.loads(spelled)
        except (ValueError, RecursionError):
            exact[kind, label] = None
        if not is_name(exact[kind, label]):
            raise sheet.error("expected a name in double quotes", row, len(_HEADER) - 1)
    names = {kind: tuple(exact.get((kind, each), each) for each in labels) for kind, labels in instance.names.items()}
    return dataclasses.replace(instance, names=names)
