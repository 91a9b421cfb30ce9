"""Which column of a table holds the prices, in what unit, and how its numbers are spelled."""

import re
import unicodedata
from typing import NamedTuple

from ...errors import InputError
from ...instance import MAX_NUMBER
from .table import Table

_MISSING = re.compile(r"[-\u2013\u2014]*|n/?[ae]|n\.a\.?|nan|null|none|#n/a|\\n", re.IGNORECASE)
_NUMBER = re.compile(r"(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_UNIT = re.compile(r"([^\W\d_]*[€$£¢]?|[€$£¢])\s*(?:/|_per_| per | pro |_|-|\s|)\s*([mk])wh", re.IGNORECASE)
_CENTS = {
    "c",
    "ct",
    "cts",
    "cent",
    "cents",
    "¢",
    "c€",
    "eurocent",
    "p",
    "pence",
    "øre",
    "öre",
    "ore",
    "snt",
    "rp",
    "gr",
}
_PRICE_NAME = re.compile(
    r"price|preis|prix|precio|prezzo|prijs|pris|hinta|cena|preço|tarif|lmp|rrp|/\s*[mk]wh", re.IGNORECASE
)


class Column(NamedTuple):
    number: int
    label: str
    unit: str  # in words, for the user
    factor: float  # to a price per kWh


def choose_column(table: Table, time_columns: set[int], wanted: str | None) -> Column:
    labels = {
        index: repr(table.header[index]) if table.header[index] else f"column {index + 1}"
        for index in range(len(table.header))
        if index not in time_columns and _is_numeric(table.column(index))
    }
    if wanted is not None:
        chosen = _named(table, list(labels), wanted)
    else:
        chosen = [index for index in labels if _PRICE_NAME.search(table.header[index])]
        # Where only some columns are named as prices, the others are volumes, counters or codes.
        chosen = chosen or [index for index in labels if not _is_counter(table.column(index))] or list(labels)
    if not labels:
        raise table.error(0, "no column holds prices")
    if len(chosen) != 1:
        problem = (
            "has several price columns"
            if wanted is None
            else f"has {len(chosen) or 'no'} price columns like {wanted!r}"
        )
        raise InputError(
            f"{problem}; choose one with --price-column: {', '.join(labels[index] for index in chosen or labels)}"
        )
    return Column(chosen[0], labels[chosen[0]], *_unit(table, chosen[0], list(labels)))


def _named(table: Table, indices: list[int], wanted: str) -> list[int]:
    """By the whole name, its number, its first words, or any part of it: the first of those that fits."""
    wanted = " ".join(unicodedata.normalize("NFKC", wanted).split()).casefold()
    names = {index: table.header[index].casefold() for index in indices}
    for fits in (
        lambda index: names[index] == wanted,
        lambda index: wanted.removeprefix("column ") == str(index + 1),
        lambda index: names[index].startswith(wanted + " "),
        lambda index: wanted in names[index],
    ):
        if found := list(filter(fits, indices)):
            return found
    return []


def _bare(cell: str) -> tuple[int, str]:
    """The sign and the digits, without a currency or the spaces and apostrophes that group thousands."""
    cell = re.sub(r"[\s'\u2019€$£]|^[A-Z]{3}|[A-Z]{3}$", "", cell.replace("\u2212", "-").replace("\u2013", "-"))
    is_negative = cell.startswith("-") or cell.endswith("-") or (cell.startswith("(") and cell.endswith(")"))
    return -1 if is_negative else 1, cell.removeprefix("+").strip("()").removeprefix("-").removesuffix("-")


def _is_numeric(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not _MISSING.fullmatch(cell)]
    return (
        2
        * sum(
            bool(_NUMBER.fullmatch(_bare(cell)[1])) and not re.fullmatch(r"\d+\.\d+\.\d\d(\d\d)?", cell)
            for cell in filled
        )
        > len(filled)
        > 0
    )


def _is_counter(cells: list[str]) -> bool:
    """Whole numbers that count the rows, or are all the same."""
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 18 for cell in cells):
        return False
    return (
        len(
            {
                int(cell) - int(cells[0]) - row * step
                for row, cell in enumerate(cells)
                for step in [int(cells[1 % len(cells)]) - int(cells[0])]
            }
        )
        == 1
    )


def _unit(table: Table, index: int, numeric: list[int]) -> tuple[str, float]:
    """From the column's name, a column of units, or the title."""
    beside = [
        f"{name} {cell}"
        for place, (name, cell) in enumerate(zip(table.header, table.rows[0], strict=True))
        if place not in numeric
    ]
    for text in (table.header[index], " ".join(cell for cell in beside if _UNIT.search(cell)), table.titles):
        if match := _UNIT.search(text):
            factor = (0.001 if match[2].lower() == "m" else 1) * (0.01 if match[1].lower() in _CENTS else 1)
            return f"in {match[0].strip(' _')}" + (", converted to per kWh" if factor != 1 else ""), factor
    return "which has no unit, so they are taken as per kWh", 1.0


def read_numbers(table: Table, index: int) -> list[float | None]:
    """[row] None where there is no price."""
    cells = table.column(index)
    parts = [None if _MISSING.fullmatch(cell) else _bare(cell) for cell in cells]
    mark = _decimal_mark(table, [part[1] if part else "" for part in parts])
    group = re.escape("," if mark == "." else ".")
    spelling = re.compile(rf"(\d*|\d{{1,3}}({group}\d{{3}})+)({re.escape(mark)}\d*)?(e[+-]?\d+)?", re.IGNORECASE)
    numbers: list[float | None] = []
    for row, part in enumerate(parts):
        if part is None:
            numbers.append(None)
            continue
        sign, digits = part
        if not _NUMBER.fullmatch(digits) or not spelling.fullmatch(digits):
            raise table.error(row, f"{cells[row]!r} is not a number with the decimal mark {mark!r}")
        value = float(re.sub(group, "", digits).replace(mark, "."))
        if value > MAX_NUMBER:
            raise table.error(row, f"the price {cells[row]} is too large")
        numbers.append(sign * value)
    return numbers


def _decimal_mark(table: Table, digits: list[str]) -> str:
    """A mark shows itself by standing last of two, or where it cannot be grouping thousands."""
    votes = {".": 0, ",": 0}
    for each in digits:
        if match := re.search(r"([.,])\d*(e.*)?$", each, re.IGNORECASE):
            votes[match[1]] += not re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*", each)
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    marked = [row for row, each in enumerate(digits) if re.search("[.,]", each)]
    if not marked:
        return "."
    mark = "," if "," in digits[marked[0]] else "."
    # Every marked number has three digits after its mark. If the separator agrees, or all have it, it is decimal.
    if (mark == ",") == (table.separator == ";") or (
        len(marked) == len(list(filter(None, digits))) and (mark == "." or table.separator != ",")
    ):
        return mark
    if mark == "." and table.separator != ";":
        return mark
    cell = digits[marked[0]]
    raise table.error(
        marked[0],
        f"{cell} could be {cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}; save it with a decimal point and "
        "no thousands separator",
    )
