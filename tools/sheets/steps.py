"""The order of a job's steps, from a column that numbers or names them."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from .book import Book
from .headings import STEP, flag, rank
from .numbering import trailing_numbers
from .numbers import is_number
from .table import Table

_DOTTED = re.compile(r"\d{1,18}([.,]\d{1,18})*")
_JOB_AND_STEP = re.compile(r"(.+?)[_\-./: ]+(\d{1,18})")


def part_jobs_from_steps(book: Book, table: Table) -> None:
    """One column may hold both, as in A_1 and A_2, if the user names it for both."""
    if not table.is_headed("job") or table.header.places["job"] != table.header.places.get("step"):
        heading = table.heading("job")
        if (
            "step" not in table
            and "job" in book.chosen
            and rank("step", STEP, heading)
            and holds_both(table.labels("job"))
        ):
            doubt = f"each row is taken for the next step of its job, but {heading!r} seems to name a job and a step"
            book.doubt(table.sheet.about(f"{doubt}. If so, add {flag('step', heading)}"))
        return
    matches = [_JOB_AND_STEP.fullmatch(label) for label in table.labels("job")]
    if None in matches:
        record = matches.index(None)
        raise table.error(record, "job", f"expected a job and a step, such as A_1, found {table.cell(record, 'job')!r}")
    jobs, steps = ([match[part] for match in matches if match] for part in (1, 2))
    table.rebuild(list(range(len(table))), job=jobs, step=steps)


def holds_both(labels: list[str]) -> bool:
    return all(map(_JOB_AND_STEP.fullmatch, labels))


def step_keys(book: Book, table: Table, job_of: list[int]) -> Sequence[Any]:
    """[record] Equal keys are one step. Numbers give the steps' order, and text leaves it to the rows."""
    if "step" not in table:
        book.say("no column gives the steps, so each row is a job's next step")
        return range(len(table))
    labels = [label if label.isascii() else unicodedata.normalize("NFKC", label) for label in table.labels("step")]
    if numbers := trailing_numbers(labels):
        return [numbers[label] for label in labels]
    if all(map(_DOTTED.fullmatch, {*labels})):
        return _dotted_keys(book, table, labels, job_of)
    if 2 * sum(map(is_number, labels)) > len(labels):
        return [table.number(record, "step") for record in range(len(table))]
    book.say("the steps are not numbered, so they run in the order of the rows")
    return labels


def _dotted_keys(book: Book, table: Table, labels: list[str], job_of: list[int]) -> Sequence[Any]:
    """1.10 may be a decimal, or the tenth step of an outline. Where that matters, the rows must show which."""
    outline = {label: tuple(map(int, re.split("[.,]", re.sub(r"([.,]0+)+$", "", label)))) for label in {*labels}}
    if any(len(re.findall("[.,]", label)) > 1 for label in outline):
        return [outline[label] for label in labels]
    decimal = {label: float(label.replace(",", ".")) for label in outline}
    routes: dict[int, dict[str, None]] = {}
    for job, label in zip(job_of, labels, strict=True):
        routes.setdefault(job, {})[label] = None
    follows = [pair for route in routes.values() for pair in pairwise(route)]
    by_decimal = [pair for route in routes.values() for pair in pairwise(sorted(route, key=decimal.__getitem__))]
    clashes = [(one, other) for one, other in by_decimal if outline[one] != outline[other]]
    clashes = [
        (one, other) for one, other in clashes if decimal[one] == decimal[other] or outline[one] > outline[other]
    ]
    if not clashes or all(decimal[one] < decimal[other] for one, other in follows):
        return [decimal[label] for label in labels]
    one, other = sorted(clashes[0], key=outline.__getitem__)
    if any(decimal[a] == decimal[b] for a, b in clashes) or all(outline[a] < outline[b] for a, b in follows):
        book.say(f"the steps are numbered as in an outline, so {other} comes after {one}")
        return [outline[label] for label in labels]
    doubt = (
        f"the step {other} is read as a decimal, and so comes before {one}; if it does not, number the steps 1, 2, 3"
    )
    book.doubt(table.about(doubt, labels.index(other), "step"))
    return [decimal[label] for label in labels]
