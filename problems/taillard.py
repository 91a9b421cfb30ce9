"""The random numbers of Taillard (1993), "Benchmarks for basic scheduling problems", whose seeds give his instances."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

Made = TypeVar("Made")
_MODULUS = 2**31 - 1


class Draws:
    def __init__(self, seed: int) -> None:
        self._seed = seed

    def between(self, least: int, most: int) -> int:
        self._seed = 16807 * self._seed % _MODULUS
        return least + (most - least + 1) * self._seed // _MODULUS


def numbered(
    make: Callable[..., Made], seeds: Mapping[tuple[int, int], str], digits: int
) -> dict[str, Callable[[], Made]]:
    """`seeds` has a word for each instance of a shape. `make` takes the name, the shape, and that word's seeds."""
    listed = [(*shape, *map(int, word.split("/"))) for shape, words in seeds.items() for word in words.split()]
    names = (f"ta{number:0{digits}}" for number in range(1, len(listed) + 1))
    return {name: partial(make, name, *arguments) for name, arguments in zip(names, listed, strict=True)}
