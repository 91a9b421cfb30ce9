"""Telling which of a column's cells are lists of machines or workers, and which are names that hold a comma."""

from collections import Counter
from collections.abc import Collection

from ..errors import counted
from .book import Book
from .grid import Cell
from .lists import Listed, split
from .numbering import trailing_numbers
from .numbers import is_number
from .table import Table
from .times import is_time

_PUNCTUATION = (",", ";", "|")


def find_lists(book: Book, table: Table, name: str, known: Collection[str], may_be_routes: bool) -> dict[str, Listed]:
    """By label. A cell that shows itself to be a list speaks for all with the same mark. The `known` are names."""
    if book.hints.lists == "names":
        return {}
    labels = table.labels(name, may_be_empty=True)
    column = _Column(labels, known)
    marks = {each.mark for each in column.suspects.values() if book.hints.lists or column.is_evident(each)}
    if column.splits and name != "worker":
        marks |= column.marks_shown_by(table.cells("time"), may_be_routes)
    has_brackets = any(map(_is_bracketed_list, column.splits.values()))
    lists = {
        label: each
        for label, each in column.splits.items()
        if each.mark in marks or (has_brackets and each.is_bracketed)
    }
    if unsure := [label for label in column.suspects if label not in lists]:
        others = f", and so could {counted(len(unsure) - 1, 'other')}" if unsure[1:] else ""
        doubt = f"{unsure[0]!r} is read as the name of one {name}, but could be a list{others}"
        book.doubt(table.about(f"{doubt}; choose with --lists names, choice or route", labels.index(unsure[0]), name))
    return lists


def _is_bracketed_list(listed: Listed) -> bool:
    """[0 1] and [saw mill] are, but [Hall 2] is a name."""
    if not listed.is_bracketed or not listed.mark:
        return False
    is_numbered = [item[-1].isdigit() for item in listed.items]
    return listed.mark != " " or all(is_numbered) or not any(is_numbered)


class _Column:
    def __init__(self, labels: list[str], known: Collection[str]) -> None:
        self._labels = labels
        splits = {label: split(label) for label in dict.fromkeys(labels) if label not in known}
        self._alone = {*known, *(label for label, each in splits.items() if not each.mark or each.is_faint)}
        self._uses = Counter(item for each in splits.values() if each.mark in _PUNCTUATION for item in {*each.items})
        self.splits = {label: each for label, each in splits.items() if each.mark or each.is_bracketed}
        # Those that a reader could take for lists. A space or a hyphen alone is no reason to.
        self.suspects = {
            label: each for label, each in splits.items() if each.mark and (not each.is_faint or self._is_known(each))
        }

    def _is_known(self, listed: Listed) -> bool:
        """Whether its items are numbered alike, or are all met elsewhere. 1/2 and 1-2 may well be names."""
        if trailing_numbers(listed.items) and (listed.mark in _PUNCTUATION or not listed.items[0].isdigit()):
            return True
        return all(item in self._alone or self._uses[item] > 1 for item in listed.items)

    def is_evident(self, listed: Listed) -> bool:
        return listed.mark == "or" or (not listed.is_faint and self._is_known(listed))

    def marks_shown_by(self, cells: list[Cell], may_be_routes: bool) -> set[str]:
        """Those of the lists with as many times beside them. "4,5" is two only if every row could be a route."""
        marks, has_commas, all_fit = set(), False, True
        for label, cell in {*zip(self._labels, cells, strict=True)}:
            listed, times = self.splits.get(label, Listed([label])), split(cell)
            fits = len(times.items) == len(listed.items) and all(map(is_time, times.items))
            if fits and not is_time(cell) and (times.mark == listed.mark or label in self.suspects):
                marks.add(listed.mark)
            has_commas |= fits and is_number(cell) and listed.mark == times.mark == ","
            all_fit &= fits or listed.is_faint
        return (marks - {""}) | ({","} if may_be_routes and has_commas and all_fit else set())
