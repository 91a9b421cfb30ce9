"""The machines of a shop's tables. A sheet may list them, and say how many there are of each."""

from ..errors import counted
from .book import Book
from .extras import COUNT, COUNTS
from .headings import MACHINE, Column, Columns
from .numbering import Numbering, keys_in
from .table import Table

FACTORY = Column("label", "plant", required=False)
_ALL = ("", "all", "*", "all machines", "alle")
_MOST_ALIKE, _MOST = 1000, 100_000  # of one kind, and in all


def machine_sheet(book: Book, table: Table, columns: Columns) -> Table | None:
    """That named "machines", or one of a like name that gives counts. `columns` are its further ones."""
    factory = FACTORY._replace(required="factory" in table)
    columns = {"machine": MACHINE, "factory": factory, "count": COUNT.optional, **columns}
    if (listing := book.side_table("machines", columns)) is not None:
        return listing if len(listing) else None
    return next((book.table_on(sheet, columns) for sheet in COUNTS.filled_sheets(book)), None)


class Machines:
    """A table names *kinds* of machine. Most often there is one of each."""

    def __init__(self, book: Book, kinds: Numbering, listing: Table | None) -> None:
        """`kinds` must be in the order of the listing, if there is one."""
        self.kinds, self.listing, counts = kinds, listing, [1] * len(kinds)
        if listing is not None:
            limits = {"least": 1, "most": _MOST_ALIKE, "whole": True}
            counts = [int(listing.shared([kind], "count", **limits).get("count", 1)) for kind in range(len(kinds))]
            if sum(counts) > max(_MOST, len(kinds)):
                raise listing.sheet.error(f"{sum(counts):,} machines are over the limit of {_MOST:,}")
        self.kind_of = [kind for kind, count in enumerate(counts) for _ in range(count)]  # [machine]
        self.members: list[list[int]] = [[] for _ in counts]  # [kind]
        for machine, kind in enumerate(self.kind_of):
            self.members[kind].append(machine)
        self.names = kinds.names
        if len(self) > len(kinds):
            self.names = [
                label if count == 1 else f"{label} #{number + 1}"
                for (_, label), count in zip(kinds.keys, counts, strict=True)
                for number in range(count)
            ]
            book.say(f"{len(self):,} machines of {counted(len(kinds), 'kind')}; an operation may use any of its kind")

    def __len__(self) -> int:
        return len(self.kind_of)

    @classmethod
    def named_in(cls, book: Book, table: Table, records: list[int], listing: Table | None) -> "Machines":
        """Those of the listing or, without one, those that the records name."""
        within = "factory" if "factory" in table else ""
        if listing is not None:
            return cls(book, Numbering.listed(listing, "machine", within), listing)
        keys = keys_in(table, "machine", within)
        return cls(book, Numbering.sorted("machine", (keys[record] for record in records), within), None)

    def meant_by(self, label: str) -> list[int] | None:
        """The kinds that another sheet means. An empty cell means all of them, and None is for an unknown label."""
        if label in self.kinds:
            return [self.kinds["", label]]
        return list(range(len(self.kinds))) if label.casefold() in _ALL else None

    def field(self) -> dict[str, list[str]]:
        return {"machine_names": self.names} if self.names else {}
