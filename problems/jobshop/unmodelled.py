"""Knowing the benchmark files that have more than the job shop models."""

import contextlib

from ...tools.errors import InputError
from ...tools.files.tokens import Tokens
from .formats import LAYOUTS

_OPEN_SHOP = "is an open shop, whose operations have no order; shopgym does not model that"
_SETUPS = "has setup times, which the job shop does not model; the problem general does, as JSON or fjsp-setups"
_ASSEMBLY = (
    "has precedence between the operations of different jobs, as in assembly, which the job shop does not model; "
    "the problem general does, as JSON or fjsp-assembly"
)


def unmodelled(tokens: Tokens) -> str | None:
    for test in (_is_open_shop, _has_arcs_first):
        tokens.rewind()
        with contextlib.suppress(InputError):
            if message := test(tokens):
                return message
    for read in LAYOUTS.values():
        tokens.rewind()
        with contextlib.suppress(InputError):
            fields = read(tokens)
            counts = len(fields["jobs"]), sum(len(job["operations"]) for job in fields["jobs"])
            if message := _after_the_jobs(tokens, *counts, len(fields["factory_of_machine"])):
                return message
    return None


def _after_the_jobs(tokens: Tokens, jobs: int, operations: int, machines: int) -> str | None:
    """Setups are a square matrix over the operations or the jobs for each machine. Precedence is a list of pairs."""
    if tokens.is_next("SSD"):  # as Ruiz, Maroto and Alcaraz (2005) head them
        return _SETUPS
    caption = tokens.caption()
    lengths = tokens.line_lengths()
    shapes = ((rows * machines, size) for size in (jobs, operations) for rows in (size, size + 1))
    if "setup" in caption or any(lengths == [size] * lines for lines, size in shapes):
        return _SETUPS
    is_pairs = lengths[:1] == [1] and lengths[1:] == [2] * (len(lengths) - 1)
    is_counted = is_pairs and tokens.whole("arcs") == len(lengths) - 1 > 0
    return _ASSEMBLY if is_counted or "preced" in caption or "assembl" in caption else None


def _is_open_shop(tokens: Tokens) -> str | None:
    """Taillard's open shops differ from his job shops only in their captions."""
    tokens.caption()
    jobs, machines, *_ = (tokens.whole("the header", 0, 2**31) for _ in range(6))
    has_times = tokens.caption().startswith("processing times") and tokens.matrix("job", jobs, "step", machines)
    return _OPEN_SHOP if has_times and tokens.caption().startswith("machines") else None


def _has_arcs_first(tokens: Tokens) -> str | None:
    """After Birgin et al. (2014): `operations arcs machines`, a line for each arc, and one for each operation."""
    if tokens.line_lengths()[:2] == [2, 3]:  # some copies have two more numbers in front
        tokens.position += 2
    lengths = tokens.line_lengths()
    operations, arcs = tokens.count("operations"), tokens.count("arcs")
    is_laid_out = len(lengths) == 1 + arcs + operations and lengths[: arcs + 1] == [3] + [2] * arcs
    return _ASSEMBLY if is_laid_out and all(length % 2 for length in lengths[arcs + 1 :]) else None
