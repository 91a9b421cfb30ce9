"""The operations' families, and the changeovers between them: from a sheet, or from a column beside the families."""

from typing import Any, NamedTuple

import numpy as np

from ....tools.sheets.book import Book
from ....tools.sheets.extras import CHANGEOVERS
from ....tools.sheets.from_to import Entry, read_entries
from ....tools.sheets.grid import words
from ....tools.sheets.headings import LABEL, flag
from ....tools.sheets.numbering import Numbering
from ....tools.sheets.operations import Routes, Shop
from ....tools.sheets.table import Table
from ..parsing import require_size

START = "(start)"  # in place of a family, for the changeover before a machine's first operation
_STARTS, _ANY = ("start", "initial", "idle", "none"), ("", "any", "other")  # as words, so "*" is among the second
_NO_FAMILY = "(no family)"


class Families(NamedTuple):
    of_operation: list[dict[str, int]]  # its JSON field
    names: dict[str, list[str]]  # the shop's


def read_changeovers(book: Book, shop: Shop) -> tuple[Families, list[dict[str, Any]]]:
    """The second has the JSON fields of each kind of machine."""
    table, kinds = shop.table, len(shop.machines.kinds)
    entries, labels = read_entries(book, CHANGEOVERS), _family_labels(shop.routes)
    listing = book.side_table("families", {"family": LABEL})
    if not any(labels) and not entries:
        if "changeover" in table and "setup" not in table:
            table.rename("changeover", "setup")
        table.drop("changeover")
        if not listing:
            return Families([{}] * len(labels), {}), [{}] * kinds
    if not any(labels) and entries:
        labels = [shop.routes.label(job) for job, route in enumerate(shop.routes.steps) for _ in route]
        book.say("no column gives the families, so each job is one")
    labels = [label or _NO_FAMILY for label in labels]
    families = _numbered(labels, listing)
    of_operation = [{"family": families["", label]} for label in labels]
    entries += _entries_in_column(shop, labels)
    if not entries:
        _doubt_setups(book, table, listing)
        used = families.names[: max(each["family"] for each in of_operation) + 1] if families.names else None
        return Families(of_operation, {"family_names": used} if used else {}), [{}] * kinds
    require_size(0, changeovers=len(shop.machines) * len(families) ** 2)
    times = _filled_in(book, shop, families, entries, is_complete=bool(listing))
    fields = [{"setups": own[:-1], "first_setups": own[-1]} for own in times.tolist()]
    return Families(of_operation, families.field("family_names")), fields


def _family_labels(routes: Routes) -> list[str]:
    """[operation] Empty if it has none. A job's may stand on the sheet of jobs, or in just one of its rows."""
    table, listing, labels = routes.table, routes.orders.listing, []
    own = table.labels("family", may_be_empty=True)
    listed = listing.labels("family", may_be_empty=True) if listing else []
    for job, route in enumerate(routes.steps):
        given = {listed[record] for record in routes.orders.records(routes.label(job))} - {""}
        given = given or {own[record] for record in routes.records(job)} - {""}
        for step in route:
            first, *others = [record for record in step if own[record]] or step[:1]
            if other := next((record for record in others if own[record] != own[first]), None):
                raise table.error(
                    other, "family", f"family: differs from that of the same step in row {table.row(first)}"
                )
            labels.append(own[first] or (min(given) if len(given) == 1 else ""))
    return labels


def _numbered(labels: list[str], listing: Table | None) -> Numbering:
    """Those that a sheet lists come first."""
    if not listing:
        return Numbering.met("family", labels)
    return Numbering.given("family", [*(label for _, label in Numbering.listed(listing, "family").keys), *labels])


def _entries_in_column(shop: Shop, labels: list[str]) -> list[Entry]:
    """A row's changeover is needed after any other family, and before its machine's first operation."""
    table, entries = shop.table, []
    for label, step in zip(labels, shop.routes.every_step(), strict=True):
        for record in step:
            if table.cell(record, "changeover") != "":
                time, machine = table.number(record, "changeover"), table.label(record, "machine")
                entries += [
                    Entry(each, label, time, machine, table.sheet, table.row(record) - 1) for each in ("", START)
                ]
    return entries


def _doubt_setups(book: Book, table: Table, listing: Table | None) -> None:
    if "setup" in table and not listing and not book.is_stated and "setup" not in book.chosen:
        heading = table.heading("setup")
        doubt = (
            f"{heading!r} is needed before every operation, even after one of its own family. If that is so, give "
            f"{flag('setup', heading)}; if only a change of family needs it, give {flag('changeover', heading)}"
        )
        book.doubt(table.sheet.about(doubt))


def _filled_in(book: Book, shop: Shop, families: Numbering, entries: list[Entry], is_complete: bool) -> np.ndarray:
    """[kind, from family or the start, to family] An entry that says more takes the place of one that says less."""
    count, machines = len(families), shop.machines
    times, given = np.zeros((len(machines.kinds), count + 1, count)), dict[tuple[str, str, str], float]()
    sources = {label: _sources(label, families) for label in {entry.source for entry in entries}}
    strangers = {label for label, rows in sources.items() if not rows}
    strangers |= {entry.target for entry in entries if entry.target not in families}
    for entry in sorted(entries, key=lambda entry: (entry.machine in machines.kinds, entry.source in families)):
        if given.setdefault((entry.machine, entry.source, entry.target), entry.time) != entry.time:
            raise entry.error(f"the changeover to {entry.target!r} is given twice, and differs")
        if (kinds := machines.meant_by(entry.machine)) is None:
            raise entry.error(machines.kinds.unknown(entry.machine))
        if entry.source not in strangers and entry.target not in strangers:
            target, rows = families["", entry.target], sources[entry.source]
            rows = rows if entry.source in families else [row for row in rows if row != target]
            times[np.ix_(kinds, rows, [target])] = entry.time
    sheet, named = entries[0].sheet, {*sources, *(entry.target for entry in entries)}
    if strangers:
        book.say(sheet.about(f"no operation is of these families: {', '.join(map(repr, sorted(strangers))):.200}"))
    if not is_complete and (lacking := [label for _, label in families.keys if label not in named]):
        book.doubt(sheet.about(f"gives no changeover to or from the family {lacking[0]!r}, so those are 0"))
    return times


def _sources(label: str, families: Numbering) -> list[int]:
    """The rows of the changeovers that a label in the column "from" stands for. The last row is the start."""
    if label in families:
        return [families["", label]]
    return [len(families)] if words(label) in _STARTS else list(range(len(families))) if words(label) in _ANY else []
