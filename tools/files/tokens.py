"""Checked reading of the text layouts that benchmark files come in. Every error names the line."""

import re
import reprlib
from bisect import bisect_left, bisect_right
from collections import Counter
from functools import cached_property
from itertools import pairwise

from ..errors import InputError
from ..limits import MAX_NUMBER, MAX_OPERATIONS

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def lines_of(text: str) -> list[str]:
    """In a file that has line feeds, a bare carriage return is only a space."""
    return text.split("\n" if "\n" in text.strip() else "\r")


class Tokens:
    """The words of a file, without `#` comments, read from first to last."""

    def __init__(self, text: str, first_line: int = 1) -> None:
        self._words: list[str] = []
        self._lines: list[int] = []
        for number, line in enumerate(lines_of(text), first_line):
            words = line.partition("#")[0].split()
            self._words += words
            self._lines += [number] * len(words)
        self.position = 0
        self._row_start = 0

    def rewind(self) -> None:
        self.position = self._row_start = 0

    @property
    def left(self) -> int:
        return len(self._words) - self.position

    def error(self, cause: str) -> InputError:
        """An error at the word last read."""
        return InputError(f"line {self._lines[max(self.position - 1, 0)] if self._lines else 1}: {cause}")

    def at_line_start(self) -> bool:
        at = self.position
        return at == 0 or self.left == 0 or self._lines[at] != self._lines[at - 1]

    def is_next(self, word: str) -> bool:
        return self.left > 0 and self._words[self.position].lower() == word.lower()

    def ends_in(self, *words: str) -> bool:
        return tuple(self._words[-len(words) :]) == words

    def line_lengths(self) -> list[int]:
        """The number of words in each line that is left."""
        return list(Counter(self._lines[self.position :]).values())

    def has_read_a_number(self) -> bool:
        return self._numbered_lines[0] < self.position

    def word(self, what: str) -> str:
        if not self.left:
            raise self.error(f"the file ends before {what}")
        self.position += 1
        return self._words[self.position - 1]

    def keyword(self, expected: str) -> None:
        found = self.word(repr(expected))
        if found.lower() != expected.lower():
            raise self.error(f"expected {expected!r}, found {reprlib.repr(found)}")
        self._row_start = self.position

    def caption(self) -> str:
        """Skip any lines that do not start with a number, and return their words in lower case."""
        start, numbered = self.position, self._numbered_lines
        self.position = self._row_start = numbered[bisect_left(numbered, start)]
        return " ".join(self._words[start : self.position]).lower()

    @cached_property
    def _numbered_lines(self) -> list[int]:
        """The positions at which a line starts with a number, and then the end."""
        firsts = (at for at, (before, line) in enumerate(pairwise([0, *self._lines])) if before != line)
        return [*(at for at in firsts if _NUMBER.fullmatch(self._words[at])), len(self._words)]

    def real(self, what: str, least: float = 0, most: float = MAX_NUMBER) -> float:
        word = self.word(what)
        if not _NUMBER.fullmatch(word):
            raise self.error(f"{what} must be a number, found {reprlib.repr(word)}")
        if float(word) < least:
            bound = "must not be negative" if least == 0 else f"must be at least {least}"
            raise self.error(f"{what} {bound}, found {word:.30}")
        if float(word) > most:
            raise self.error(f"{what} must be at most {most}, found {word:.30}")
        return float(word)

    def whole(self, what: str, least: int = 0, most: int = MAX_NUMBER) -> int:
        value = self.real(what, least, most)
        if not value.is_integer():
            raise self.error(f"{what} must be a whole number, found {value}")
        return int(value)

    def count(self, what: str) -> int:
        return self.whole(f"the number of {what}", 1, MAX_OPERATIONS)

    def end_row(self, what: str) -> None:
        """A row may wrap, but must end where a line ends. Otherwise a ragged table would be misread."""
        if not self.at_line_start():
            line = self._lines[self._row_start]
            found, needed = self._lines.count(line), self.position - self._row_start
            raise InputError(f"line {line}: {what} has {found} values, expected {needed}")
        self._row_start = self.position

    def expect_line(self, what: str, count: int) -> None:
        """For a row that may not wrap: the next line must hold just so many words."""
        if self.left:
            line = self._lines[self.position]
            found = bisect_right(self._lines, line) - self.position
            if found != count:
                raise InputError(f"line {line}: {what} has {found} values, expected {count}")

    def matrix(
        self, down: str, rows: int, across: str, columns: int, what: str = "time", whole: bool = False
    ) -> list[list[float]]:
        """Only the lengths of the lines tell a matrix from its transpose, so these rows may not wrap."""
        read, matrix = self.whole if whole else self.real, list[list[float]]()
        for row in range(rows):
            self.expect_line(f"{down} {row}", columns)
            matrix.append([read(f"the {what} of {down} {row} at {across} {column}") for column in range(columns)])
        return matrix

    def end(self) -> None:
        if self.left:
            raise self.error(f"found {reprlib.repr(self.word('the end'))} after the data that the header announces")
