"""The sheet of travel times."""

from ....tools.sheets.book import Book
from ....tools.sheets.extras import TRANSPORT
from ....tools.sheets.from_to import read_entries
from ....tools.sheets.machines import Machines
from ....tools.sheets.numbering import trailing_numbers
from ..parsing import require_size


def read_transport(book: Book, machines: Machines) -> list[list[float]] | None:
    """[from machine][to machine] A time that is given in one direction holds in both."""
    if not (entries := read_entries(book, TRANSPORT)):
        return None
    require_size(0, transport_times=len(machines) ** 2)
    sheet, labels = entries[0].sheet, {label: None for entry in entries for label in (entry.source, entry.target)}
    kind_of = _kinds(list(labels), machines)
    if not kind_of:
        raise entries[0].error(machines.kinds.unknown(entries[0].source))
    if others := [label for label in labels if label not in kind_of]:
        book.doubt(
            sheet.about(f"{', '.join(map(repr, others)):.200}: no such machine, so those travel times are left out")
        )
    times: dict[tuple[int, int], float] = {}
    for entry in entries:
        if entry.source not in kind_of or entry.target not in kind_of:
            continue
        if times.setdefault((kind_of[entry.source], kind_of[entry.target]), entry.time) != entry.time:
            raise entry.error(f"the time from {entry.source!r} to {entry.target!r} is given twice, and differs")
    if any((target, source) not in times for source, target in times):
        book.say(sheet.about("a travel time that is given in one direction holds in both"))
    times = {(target, source): time for (source, target), time in times.items()} | times
    kinds = range(len(machines.kinds))
    if any(source != target and (source, target) not in times for source in kinds for target in kinds):
        book.say(sheet.about("a travel time that is not given is 0"))
    return [[times.get((source, target), 0) for target in machines.kind_of] for source in machines.kind_of]


def _kinds(labels: list[str], machines: Machines) -> dict[str, int]:
    """A matrix of routes may call the machines 1 and 2, where this sheet calls them M1 and M2."""
    own = [label for _, label in machines.kinds.keys]
    if found := {label: machines.kinds["", label] for label in labels if label in machines.kinds}:
        return found
    numbered = [label for label in labels if label[-1:].isdigit()]
    theirs, ours = trailing_numbers(numbered) or {}, trailing_numbers(own) or {}
    if sorted(theirs.values()) != sorted(ours.values()):
        return {}
    kind_of = {number: machines.kinds["", label] for label, number in ours.items()}
    return {label: kind_of[number] for label, number in theirs.items()}
