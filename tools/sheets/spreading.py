"""Turning a row that lists several machines, or several workers, into a record for each."""

from collections.abc import Collection

from .book import Book
from .grid import Cell, as_label
from .headings import flag
from .list_cells import find_lists
from .lists import ARROW, split
from .numbers import is_number
from .table import Table
from .times import is_time

_ALONGSIDE = ("time", "setup", "transfer")  # a list there has a value for each of the row's machines


def spread_machines(book: Book, table: Table, name: str, known: Collection[str], is_headed_route: bool) -> None:
    """`known` are the machines that a sheet lists."""
    has_lone_rows = "step" not in table and len({*table.labels("job")}) == len(table)
    lists = find_lists(book, table, name, known, may_be_routes=has_lone_rows or is_headed_route)
    if not lists and is_headed_route and "route" not in book.chosen:
        advice = f"if it names the machine, give {flag('machine', table.heading(name))}"
        raise table.sheet.error(f"no column is headed machine, and {table.heading(name)!r} lists no route; {advice}")
    if not lists:
        return
    machines = [lists[label].items if label in lists else [label] for label in table.labels(name)]
    first = next(record for record, label in enumerate(table.labels(name)) if label in lists)
    is_timed = all(len(split(cell).items) == len(own) for cell, own in zip(table.cells("time"), machines, strict=True))
    is_route = is_headed_route or any(each.mark == ARROW for each in lists.values()) or (has_lone_rows and is_timed)
    if book.hints.lists:
        is_route = book.hints.lists == "route"
    elif has_lone_rows and not is_route:
        doubt = f"{table.cell(first, name)!r} is read as a choice of machines, but could be a route"
        book.doubt(table.about(f"{doubt}; choose with --lists choice or --lists route", first, name))
    meaning = "a job's route, with a step for each machine" if is_route else "a choice of machines"
    book.say(f"a list such as {table.cell(first, name)!r} is {meaning}")
    _spread(book, table, name, machines, is_route)


def _spread(book: Book, table: Table, name: str, machines: list[list[str]], is_route: bool) -> None:
    records = [record for record, own in enumerate(machines) for _ in own]
    columns: dict[str, list[Cell]] = {name: [machine for own in machines for machine in own]}
    for other in (*_ALONGSIDE, "worker") if is_route else _ALONGSIDE:
        if other in table:
            columns[other] = _alongside(book, table, other, list(map(len, machines)), is_route)
    if is_route:
        table.drop("step")
    if "step" not in table:
        columns["step"] = list(range(len(records))) if is_route else records
    table.rebuild(records, **columns)


def _alongside(book: Book, table: Table, name: str, counts: list[int], is_route: bool) -> list[Cell]:
    """[machine of a record] A cell holds one value for all the record's machines, or one for each.

    "4,5" beside two machines is two values, unless another row shows that the column has decimal commas.
    """
    cells = table.cells(name)
    lists = list(map(split, cells))
    commas = {record for record, cell in enumerate(cells) if lists[record].mark == "," and is_number(cell)}
    has_decimal_commas = any(len(lists[record].items) != counts[record] for record in commas)
    values: list[Cell] = []
    is_sure = is_route or has_decimal_commas
    for record, (cell, listed, count) in enumerate(zip(cells, lists, counts, strict=True)):
        is_one = listed.is_faint if name == "worker" else is_time(cell) or not any(map(is_time, listed.items))
        is_one = has_decimal_commas if record in commas else is_one
        items = [cell] if is_one else listed.items
        if len(items) == count:
            values += items
            is_sure |= count > 1 and record not in commas
        elif name == "time" and count > 1 and (is_route or len(items) > 1):
            cause = f"{name}: expected {count} times, one for each machine, found {as_label(cell)!r:.60}"
            raise table.error(record, name, cause)
        else:
            values += [items[0] if len(items) == 1 else cell] * count
    if commas and not is_sure:
        doubt = f"{cells[min(commas)]!r} is read as a time for each of two machines; write one with a decimal point"
        book.doubt(table.about(doubt, min(commas), name))
    return values


def spread_workers(book: Book, table: Table, known: Collection[str]) -> None:
    if "worker" not in table or not (lists := find_lists(book, table, "worker", known, may_be_routes=False)):
        return
    workers = [lists[label].items if label in lists else [label] for label in table.labels("worker", may_be_empty=True)]
    records = [record for record, own in enumerate(workers) for _ in own]
    book.say(f"a list such as {next(iter(lists))!r} is a choice of workers")
    steps = {} if "step" in table else {"step": records}
    table.rebuild(records, worker=[worker for own in workers for worker in own], **steps)
