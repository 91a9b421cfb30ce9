"""The batching problem as tables: a row for each job, and a sheet of the setups between families."""

from typing import Any

from ...tools.errors import InputError
from ...tools.sheets.book import Book, Forms, as_rows
from ...tools.sheets.grid import Rows, as_label, words
from ...tools.sheets.headings import DUE, RELEASE, TIME, Column
from ...tools.sheets.matrix import find_matrix
from ...tools.sheets.numbering import Numbering, keys_in
from ...tools.sheets.table import Table
from .instance import MAX_FAMILIES, BatchingInstance

_COLUMNS = {
    "batch": Column("label", "lot, group, charge"),
    "family": Column("label", "product family, setup family, type, grade, familie"),
    "job": Column("label", "order, work order, item, part, auftrag", required=False),
    "time": TIME,
    "due": DUE._replace(required=True),
    "release": RELEASE,
    "setup": Column("time", "setup time, changeover, changeover time", required=False),
}
_SETUP_SHEETS = ("setups", "setup", "setup times", "changeovers", "changeover times")
_START = "(start)"  # the row of the setups before the first batch


def _read(book: Book, table: Table) -> dict[str, Any]:
    batches = Numbering.met("batch", table.labels("batch"))
    members = _members(batches, table)
    families, setups = _setups(book, table)
    family_of, jobs = families.look_up(table), _job_names(table, members)
    for records in members:
        for record in records:
            if family_of[record] != family_of[records[0]]:
                cause = f"family: differs from that of its batch in row {table.row(records[0])}"
                raise table.error(record, "family", cause)

    def job(record: int) -> dict[str, Any]:
        return jobs[record] | {name: table.number(record, name) for name in ("time", "due")}

    fields = [
        own | {"family": family_of[records[0]], "jobs": list(map(job, records))} | table.shared(records, "release")
        for own, records in zip(batches.name_fields(), members, strict=True)
    ]
    machine_name = book.text_setting("machine")
    machine = {"machine_names": [machine_name]} if machine_name else {}
    return setups | families.field("family_names") | machine | {"batches": fields}


def _members(groups: Numbering, table: Table) -> list[list[int]]:
    """The records of each batch, or of each family."""
    members: list[list[int]] = [[] for _ in range(len(groups))]
    for record, group in enumerate(groups.look_up(table)):
        members[group].append(record)
    return members


def _job_names(table: Table, members: list[list[int]]) -> dict[int, dict[str, str]]:
    records = [record for each in members for record in each]
    if "job" not in table:
        return {record: {} for record in records}
    Numbering.listed(table, "job", "batch")  # no job is there twice
    keys = keys_in(table, "job", "batch")
    return dict(zip(records, Numbering("job", (keys[record] for record in records)).name_fields(), strict=True))


def _setups(book: Book, table: Table) -> tuple[Numbering, dict[str, Any]]:
    sheet = book.sheet(*_SETUP_SHEETS)
    if sheet is None:
        return _setups_by_family(table)
    matrix = find_matrix(sheet, book.chosen)._replace(is_turned=False)
    sources, targets, read = matrix.labels(True), matrix.labels(False), matrix.time_reader(book.times, "setup")
    book.used.append(sheet)
    if sources is None or targets is None:
        raise sheet.error("needs the families as labels: down the side the one before, and along the top the one after")
    rows = {}
    for source, places in zip(sources, matrix.places(), strict=True):
        is_start = source not in targets and words(source) in ("start", "initial", "none", "idle")
        if not is_start and source not in targets:
            raise sheet.error(f"the family {source!r} has a row, but no column", places[0][0], matrix.side)
        rows[_START if is_start else source] = [
            0
            if source == target and not as_label(sheet.cell(*place)).strip("-")
            else read(place, most=0 if source == target else 1e9)
            for target, place in zip(targets, places, strict=True)
        ]
    for family in targets:
        if family not in rows:
            raise sheet.error(f"the family {family!r} has a column, but no row")
    book.say(sheet.about(f"the setups between {len(targets)} families, from a row's to a column's"))
    setups = {"setup": [rows[family] for family in targets], "initial_setup": rows.get(_START, [0] * len(targets))}
    return Numbering.given("family", targets), setups


def _setups_by_family(table: Table) -> tuple[Numbering, dict[str, Any]]:
    """A family's setup takes the same time after any other, and at the start."""
    if "setup" not in table:
        raise InputError(
            "has no setup times; add a column 'setup' for each family's, or a sheet 'setups' with a matrix"
        )
    families = Numbering.met("family", table.labels("family"))
    if len(families) > MAX_FAMILIES:
        raise InputError(f"has {len(families):,} families; the limit is {MAX_FAMILIES:,}")
    members = _members(families, table)
    times = [(table.shared(each, "setup") or {"setup": table.number(each[0], "setup")})["setup"] for each in members]
    setup = [[time * (source != target) for target, time in enumerate(times)] for source in range(len(times))]
    return families, {"setup": setup, "initial_setup": times}


def write(instance: BatchingInstance) -> tuple[dict[str, Rows], dict[str, Any]]:
    fields = instance.fields()
    families = [instance.label("family", family) for family in range(instance.families)]
    jobs = [
        {"batch": instance.label("batch", number), "family": families[batch["family"]], "job": job.get("name", place)}
        | {"time": job["time"], "due": job["due"], "release": batch["release"]}
        for number, batch in enumerate(fields["batches"])
        for place, job in enumerate(batch["jobs"])
    ]
    rows = zip([_START, *families], [fields["initial_setup"], *fields["setup"]], strict=True)
    setups = [["from \\ to", *families], *([source, *times] for source, times in rows)]
    settings = {"machine": instance.label("machine", 0)} if "machine" in instance.names else {}
    return {"jobs": as_rows(jobs), "setups": setups}, settings


FORMS = Forms(write, headed={"batches": lambda book: book.each_table(_COLUMNS, _read)})
