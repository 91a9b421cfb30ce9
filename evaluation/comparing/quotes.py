"""Reading the published figures that a table quotes: those that we ship, or a user's CSV file."""

import tomllib
from pathlib import Path

from ...tools.errors import InputError, located
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike
from ...tools.files.reading import read_text
from .columns import read_columns
from .design import Quote

SHIPPED_OBJECTIVE = "makespan"


def shipped_quotes() -> list[Quote]:
    document = tomllib.loads(Path(__file__).with_name("published.toml").read_text(encoding="utf-8"))
    return [
        Quote(name, result["schedules"], group, gap, method["source"])
        for name, method in document["methods"].items()
        for result in method["results"]
        for group, gap in zip(document["benchmarks"][method["benchmark"]], result["gaps"], strict=True)
    ]


def read_quotes(path: PathLike) -> list[Quote]:
    """A row with no gap is passed over."""
    quotes: dict[tuple[str, ...], Quote] = {}
    with located(path):
        for line, row, gap in read_columns(read_text(path), ("method", "group", "source"), "gap"):
            if empty := [name for name in ("method", "group", "source") if not row.get(name)]:
                raise InputError(f"line {line}: the {empty[0]} is empty")
            value = Node(gap, f"line {line}: gap").real(-100)
            quote = Quote(row["method"], row.get("schedules", ""), row["group"], value, row["source"])
            if quotes.setdefault((quote.method, quote.schedules, quote.group.casefold()), quote) is not quote:
                raise InputError(
                    f"line {line}: {quote.method} has a gap for {quote.group} already; "
                    "a column named schedules can tell its results apart"
                )
        if not quotes:
            raise InputError("has no row with a gap")
    return list(quotes.values())
