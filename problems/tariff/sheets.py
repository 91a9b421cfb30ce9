"""The tariff problem as tables: a row for each operation, and sheets for its chains and its prices."""

from typing import Any

from ...tools.limits import MAX_NUMBER
from ...tools.sheets.book import Book, Forms, Readers, as_rows
from ...tools.sheets.grid import Rows, words
from ...tools.sheets.headings import JOB, LABEL, MACHINE, NUMBER, QUANTITY, STEP, TIME, Column
from ...tools.sheets.numbering import Numbering, keys_in
from ...tools.sheets.operations import GENERAL, UNMODELLED, Routes
from ...tools.sheets.table import Table
from .formats import POWER, STANDBY_POWER
from .instance import MAX_MACHINES, TariffInstance

_POWER = Column("number", "kw", required=False)
_USUAL = {"machines": 1, "power": POWER, "standby_power": STANDBY_POWER}  # of a chain


def _find(book: Book) -> Readers:
    """If the problem is stated, a job shop's table will do: each machine is a chain of one."""
    chain = Column("label", f"machine, {MACHINE.headings}" if book.problem == "tariff" else "")
    columns = {"job": JOB, "step": STEP, "chain": chain, "time": TIME, "power": _POWER, "quantity": QUANTITY}
    return book.each_table(columns | GENERAL, _read)


def _read(book: Book, table: Table) -> dict[str, Any]:
    table.refuse(UNMODELLED, "the tariff problem")
    table.drop("worker")
    listing = book.side_table("chains", {"chain": LABEL, **dict.fromkeys(_USUAL, NUMBER.optional)})
    routes = Routes(book, table, {"quantity": QUANTITY}, "chain", known=listing.labels("chain") if listing else ())
    chains, fields = _chains(book, table, listing)
    chain_of = chains.look_up(table)

    def operation(records: list[int]) -> dict[str, Any]:
        if len(choices := routes.choices(records)) > 1:
            cause = f"row {table.row(records[0])} has the same job and step, but an operation has just one chain"
            raise table.error(choices[1], "step", cause)
        time = table.number(records[0], "time", least=1, whole=True)
        return {"chain": chain_of[records[0]], "time": time} | table.shared(records, "power")

    fields["jobs"] = [
        name | {"operations": list(map(operation, route))}
        for name, route in zip(routes.jobs.name_fields(), routes.steps, strict=True)
    ]
    if prices := book.side_table("prices", {"price": NUMBER, "slot": NUMBER.optional}):
        fields["prices"] = [prices.number(record, "price", least=-MAX_NUMBER) for record in range(len(prices))]
    return fields | book.settings("slot_hours", "deadline")


def _chains(book: Book, table: Table, listing: Table | None) -> tuple[Numbering, dict[str, Any]]:
    if listing is None:
        chains = Numbering.sorted("chain", keys_in(table, "chain"))
        book.say(f"each chain has one machine, of {POWER} kW and {STANDBY_POWER} kW on standby")
        if not words(table.heading("chain")).startswith("chain"):
            return chains, {"chains": [_USUAL] * len(chains), **chains.field("machine_names")}
        return chains, {"chains": [name | _USUAL for name in chains.name_fields()]}
    chains = Numbering.listed(listing, "chain")
    fields: dict[str, Any] = {
        "chains": [
            name
            | _USUAL
            | listing.shared([record], "power", "standby_power")
            | listing.shared([record], "machines", least=1, most=MAX_MACHINES, whole=True)
            for record, name in enumerate(chains.name_fields())
        ]
    }
    if machines := book.side_table("machines", {"chain": LABEL, "machine": LABEL}):
        owned = sorted(zip(chains.look_up(machines), machines.labels("machine"), strict=True), key=lambda each: each[0])
        owners = [number for number, chain in enumerate(fields["chains"]) for _ in range(int(chain["machines"]))]
        if [chain for chain, _ in owned] != owners:
            raise machines.sheet.error("must name as many machines for each chain as the sheet 'chains' gives it")
        fields["machine_names"] = [name for _, name in owned]
    return chains, fields


def write(instance: TariffInstance) -> tuple[dict[str, Rows], dict[str, Any]]:
    fields, label = instance.fields(), instance.label
    operations = [
        {"job": label("job", number), "step": step} | operation | {"chain": label("chain", operation["chain"])}
        for number, job in enumerate(fields["jobs"])
        for step, operation in enumerate(job["operations"], 1)
    ]
    chains = [
        {"chain": label("chain", number)} | {name: value for name, value in chain.items() if name != "name"}
        for number, chain in enumerate(fields["chains"])
    ]
    sheets = {"operations": as_rows(operations), "chains": as_rows(chains)}
    if "machine" in instance.names:
        owners = [chain["chain"] for chain in chains for _ in range(chain["machines"])]
        sheets["machines"] = [["chain", "machine"], *map(list, zip(owners, instance.names["machine"], strict=True))]
    sheets["prices"] = [["slot", "price"], *map(list, enumerate(fields["prices"]))]
    return sheets, {name: fields[name] for name in ("slot_hours", "deadline")}


FORMS = Forms(write, headed={"chain-operations": _find})
