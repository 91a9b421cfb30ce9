"""What jitted code is written with: the `kernel` decorator, records, hooks and random numbers."""

from .compiling import compile_seconds, inlined, kernel, threaded
from .hooks import hook
from .random import Rng, below, new_rng, roulette, shuffle, uniform
from .records import (
    Flags,
    Flags2,
    Floats2,
    Floats3,
    Genes,
    Genes2,
    Indices,
    Ints,
    Ints2,
    Ints3,
    Reals,
    Reals2,
    Reals3,
    Record,
    Records,
)

__all__ = [
    "Flags",
    "Flags2",
    "Floats2",
    "Floats3",
    "Genes",
    "Genes2",
    "Indices",
    "Ints",
    "Ints2",
    "Ints3",
    "Reals",
    "Reals2",
    "Reals3",
    "Record",
    "Records",
    "Rng",
    "below",
    "compile_seconds",
    "hook",
    "inlined",
    "kernel",
    "new_rng",
    "roulette",
    "shuffle",
    "threaded",
    "uniform",
]
