"""How the numbers of a price table are spelled."""

import re

from ...instance import MAX_NUMBER
from .table import Table

_MISSING = re.compile(r"[-\u2013\u2014]*|n/?[ae]|n\.a\.?|nan|null|none|#n/a|\\n", re.IGNORECASE)
_NUMBER = re.compile(r"(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_DOTTED_DATE = re.compile(r"\d+\.\d+\.\d\d(\d\d)?")


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_bare(cell)[1])) and not _DOTTED_DATE.fullmatch(cell)


def is_numeric(cells: list[str]) -> bool:
    """Whether most of the cells that are filled hold numbers."""
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) > len(filled)


def _bare(cell: str) -> tuple[int, str]:
    """The sign and the digits, without a currency or the spaces and apostrophes that group thousands."""
    cell = re.sub(r"[\s'\u2019€$£]|^[A-Z]{3}|[A-Z]{3}$", "", cell.replace("\u2212", "-").replace("\u2013", "-"))
    is_negative = cell.startswith("-") or cell.endswith("-") or (cell.startswith("(") and cell.endswith(")"))
    return -1 if is_negative else 1, cell.removeprefix("+").strip("()").removeprefix("-").removesuffix("-")


def read_numbers(table: Table, index: int) -> list[float | None]:
    """[row] None where there is no price."""
    cells = table.column(index)
    parts = [None if is_missing(cell) else _bare(cell) for cell in cells]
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
