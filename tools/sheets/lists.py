"""Several values in one cell, as in "L1, L2", "[0 1]" or "saw > mill"."""

import re
from typing import NamedTuple

from .grid import Cell

ARROW = "→"
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
# What may part the values, with the likeliest first.
_PLAIN_MARKS = {ARROW: r"-+>|=>|→|>", ";": ";", "|": r"\|", ",": ",", "/": "/", "or": " or "}
_FAINT_MARKS = {"+": r"\+|&| and ", "-": "-", " ": " "}  # which names and numbers often hold


class Listed(NamedTuple):
    items: list[str]
    mark: str = ""  # between them
    is_bracketed: bool = False

    @property
    def is_faint(self) -> bool:
        return self.mark in _FAINT_MARKS


def split(cell: Cell) -> Listed:
    """How the cell would be read if it is a list. Whether it is one is for the caller to tell."""
    if not isinstance(cell, str):
        return Listed([cell])
    bracketed = _BRACKETED.fullmatch(cell)
    text = bracketed[1].strip(" ,") if bracketed else cell
    is_quoted_word = bracketed and re.fullmatch(r"""(['"])[^'"]*\1""", text)
    for mark, pattern in ({} if is_quoted_word else _PLAIN_MARKS | _FAINT_MARKS).items():
        items = [item.strip(" '\"") for item in re.split(pattern, text)]
        if len(items) > 1 and all(items):
            return Listed(items, mark, bool(bracketed))
    return Listed([text.strip("'\"") if bracketed else text], "", bool(bracketed))


def plain_items(cell: str) -> list[str]:
    """Of a column that always holds lists. Only commas, semicolons and bars part them."""
    bracketed = _BRACKETED.fullmatch(cell)
    items = re.split("[,;|]", bracketed[1] if bracketed else cell)
    return list(filter(None, (item.strip(" '\"") for item in items)))
