"""Finding the columns of a table by their headings."""

import re
import shlex
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from .grid import Cell, as_label, words


class Column(NamedTuple):
    kind: Literal["label", "number", "time", "moment"]  # a time is a duration, and a moment may be a date
    headings: str = ""  # the usual ones beside its own name, with commas between them. The earlier is preferred
    required: bool = True

    @property
    def is_timed(self) -> bool:
        return self.kind in ("time", "moment")

    @property
    def optional(self) -> "Column":
        return self._replace(required=False)


Columns = Mapping[str, Column]  # by name

LABEL, NUMBER = Column("label"), Column("number")
JOB = Column(
    "label",
    "jobs, order, work order, production order, shop order, job order, wo, mo, lot, batch, part, workpiece, item, "
    "product, auftrag, pedido, orden, commande, ordre, 工件, 订单",
)
STEP = Column(
    "label",
    "sequence, seq, operation sequence, op seq, step order, operation order, operation, op, oper, opn, routing step, "
    "position, pos, stage, task, order, process, vorgang, arbeitsgang, schritt, operación, étape, opération, 工序",
    required=False,
)
MACHINE = Column(
    "label",
    "machines, mach, mc, work center, work centre, wc, resource, workstation, station, equipment, maschine, "
    "arbeitsplatz, máquina, maquina, poste, 机器, 设备",
)
TIME = Column(
    "time",
    "processing time, process time, proc time, duration, dur, run time, operation time, op time, machining time, "
    "processing, times, pt, p, minutes, hours, dauer, bearbeitungszeit, zeit, tiempo, duración, durée, temps, "
    "加工时间, processing times, durations, unit time, piece time, cycle time, stückzeit",
)
RELEASE = Column(
    "moment", "release time, release date, ready, ready time, arrival, arrival time, earliest start, freigabe", False
)
DUE = Column("moment", "due date, due time, deadline, delivery date, termin, liefertermin", False)
WEIGHT = Column("number", "tardiness weight, job weight, gewicht", False)
QUANTITY = Column("number", "qty, order quantity, order qty, lot size, pieces, pcs, menge, stückzahl, 数量", False)
WORKER = Column("label", "operator, employee, person, mitarbeiter, workers, operators, employees", False)
TERMS = {"release": RELEASE, "due": DUE, "weight": WEIGHT, "quantity": QUANTITY}  # of a job

_ENDINGS = ("", "id", "no", "nr", "num", "number", "index", "idx", "code", "name")  # of a label's heading
_QUALIFIER = re.compile(r"^(planned|standard|std|estimated|est) ")  # of a time's
_UNITS = {"s": "s|secs?|seconds?", "min": "m|mins?|minutes?|minuten", "h": "h|hrs?|hours?|std", "d": "d|days?|tage"}
_UNIT = re.compile(rf" (in )?({'|'.join(_UNITS.values())})$")
_PER_PIECE = re.compile(r"\b(per |pro |je )(piece|pc|pcs|unit|part|item|ea|each|stück|stk)\b|\beach\b")
_OF_A_PIECE = re.compile(r"\b((unit|piece|cycle) ?time|stückzeit)\b")
# Words that suggest a column or a sheet which a schedule depends on.
_TELLING = re.compile(
    r"\b(quantit|qty|menge|stück|pieces|pcs|(lot|batch) ?size|count\b|capacit|set ?(up|time)|change ?over|rüst|"
    r"due\b|deadline|deliver|liefer|termin\b|release|arrival|ready|earliest|priorit|weight|preced|predecess|successor|"
    r"depend|shift|schicht|calendar|holiday|break|downtime|maintenance|availab|worker|operator|crew|transport|travel|"
    r"employee|staff|buffer|vehicle|transfer|lag\b|wait|queue|alternat|efficien)|数量|交货"
)


def rank(name: str, column: Column, heading: Cell) -> tuple[int, ...] | None:
    """How well a heading suits the column, with the best lowest. None if it does not."""
    known = _known_headings(name, column)
    found = (
        (number, *known[text])
        for number, text in enumerate(_spellings(as_label(heading), column.is_timed))
        if text in known
    )
    return next(found, None)


@lru_cache(maxsize=1000)
def _known_headings(name: str, column: Column) -> dict[str, tuple[int, int]]:
    """Without spaces, and each with its rank."""
    known: dict[str, tuple[int, int]] = {}
    for place, usual in enumerate(filter(None, [name, *column.headings.split(", ")])):
        for number, ending in enumerate(_ENDINGS if column.kind == "label" else [""]):
            known.setdefault(re.sub("[ _]", "", usual) + ending, (place, number))
    return known


@lru_cache(maxsize=1000)
def _spellings(heading: str, is_timed: bool) -> tuple[str, ...]:
    """Without spaces. That of a time comes without its unit, and then also without words such as "planned"."""
    if not is_timed:
        return (words(heading).replace(" ", ""),)
    bare = _QUALIFIER.sub("", _PER_PIECE.sub("", words(_spelled_out(heading))).strip())
    return tuple(_UNIT.sub("", text).replace(" ", "") for text in (words(heading), bare))


def _spelled_out(heading: Cell) -> str:
    return unicodedata.normalize("NFKC", as_label(heading)[:200]).replace("/", " per ")


def _all_words(heading: Cell) -> str:
    """Those in brackets too."""
    return words(re.sub(r"[(\[]", " ", _spelled_out(heading)))


def unit_of(heading: Cell) -> str | None:
    """The unit of time that a heading ends in."""
    last = _PER_PIECE.sub("", _all_words(heading)).split()[-1:]
    return next((unit for unit, forms in _UNITS.items() if last and re.fullmatch(forms, last[0])), None)


def is_per_piece(heading: Cell) -> bool:
    return any(pattern.search(_all_words(heading)) for pattern in (_PER_PIECE, _OF_A_PIECE))


def may_matter(heading: Cell) -> bool:
    return _TELLING.search(words(heading)) is not None


def flag(name: str, heading: Cell) -> str:
    """The option that gives a heading that meaning, as it is typed in a shell."""
    return f"--column {name}={shlex.quote(as_label(heading))}"


def flags_to_fill(cells: Sequence[Cell], names: Sequence[str]) -> str:
    """For a message: the headings that there are, and the options that say which is which."""
    headings = ", ".join(repr(as_label(cell)) for cell in cells if cell != "")
    return f"the headings are {headings:.600}. Fill in {' '.join(f'--column {name}=HEADING' for name in names)}"


def match(header: list[Cell], columns: Columns, chosen: Mapping[str, str]) -> dict[str, list[int]]:
    """For each column that the header has, the places that suit it best. `chosen` has the user's own headings."""
    texts = {place: cell for place, cell in enumerate(header) if cell != ""}
    found = {name: _headed(texts, heading) for name, heading in chosen.items() if name in columns}
    taken = {place for places in found.values() for place in places} | set(ignored_places(header, chosen))
    for name, column in columns.items():
        if not found.get(name):
            ranks = {place: rank(name, column, cell) for place, cell in texts.items() if place not in taken}
            best = min(filter(None, ranks.values()), default=None)
            found[name] = [place for place, each in ranks.items() if each is not None and each == best]
            taken.update(found[name])
    return {name: places for name, places in found.items() if places}


def ignored_places(header: list[Cell], chosen: Mapping[str, str]) -> list[int]:
    texts = dict(enumerate(header))
    return [place for heading in ignored_headings(chosen) for place in _headed(texts, heading)]


def ignored_headings(chosen: Mapping[str, str]) -> list[str]:
    """Commas part them, unless the whole is one heading."""
    given = chosen.get("ignore", "")
    return list(filter(None, dict.fromkeys([given, *given.split(",")])))


def is_headed(cell: Cell, heading: str) -> bool:
    return bool(_headed({0: cell}, heading))


def _headed(texts: Mapping[int, Cell], heading: str) -> list[int]:
    exact = [place for place, cell in texts.items() if as_label(cell).casefold() == heading.strip().casefold()]
    return exact or [place for place, cell in texts.items() if words(cell) == words(heading) != ""]
