"""Which form a book has, and which problem reads it."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..files.paths import PathLike
from .book import Book, Forms, Readers
from .table import Unmodelled
from .writing import names_workbook


class Fit(NamedTuple):
    form: str
    readers: dict[str, Readers]  # by problem, for each that has the form

    @property
    def sheets(self) -> list[str]:
        """Those that hold an instance each."""
        return list(next(iter(self.readers.values())))

    def read(self, book: Book, sheet: str) -> tuple[str, dict[str, Any]]:
        """The first problem that has a place for all that the tables hold, and the instance's fields."""
        readers: list[tuple[str, Callable[[], dict[str, Any]]]] = [
            (problem, own[sheet]) for problem, own in self.readers.items() if sheet in own
        ]
        for problem, fields in readers[:-1]:
            book.begin()
            try:
                return problem, fields()
            except Unmodelled:
                continue
        book.begin()
        return readers[-1][0], readers[-1][1]()


def fitting_form(book: Book, forms: Mapping[str, Forms], with_matrices: bool = True) -> Fit | None:
    """`forms` are those of each problem that is in question. Of matrices, which say little, the later is preferred."""
    wanted = book.hints.format

    def fits(kind: str) -> list[Fit]:
        found: dict[str, dict[str, Readers]] = {}
        for problem, own in forms.items():
            for name, form in getattr(own, kind).items():
                if wanted in (None, name) and (readers := form(book)):
                    found.setdefault(name, {})[problem] = readers
        return [Fit(*each) for each in found.items()]

    headed = fits("headed")
    if len(headed) > 1:
        raise InputError(f"fits the layouts {' and '.join(fit.form for fit in headed)}; choose one with --format")
    if headed:
        return headed[0]
    nearest = max(book.misses, key=lambda header: len(header.places) - len(header.missing), default=None)
    # A matrix may have columns for the jobs and their due dates too, but none for the machine or the time.
    known = nearest.places.keys() if nearest else set()
    is_near = (len(known) > 1 and known & {"machine", "time"}) or "time" in book.chosen
    matrices = fits("matrices") if with_matrices and not (nearest and is_near) else []
    if matrices:
        return matrices[-1]
    if nearest and (len(known) > 1 or wanted or book.chosen or (with_matrices and nearest.is_plausible)):
        raise nearest.lacking()
    return None


def names_table(path: PathLike) -> bool:
    return names_workbook(path) or Path(path).suffix.lower() == ".csv"
