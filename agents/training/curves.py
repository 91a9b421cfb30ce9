"""A training run's learning curve, which its folder keeps as `curve.csv`."""

import csv
from pathlib import Path
from typing import NamedTuple

from ...tools.errors import InputError, located
from ...tools.files.reading import read_text

CURVE = "curve.csv"


class Checkpoint(NamedTuple):
    """How an agent did at one point of its training, on instances that it is never trained on.

    Attributes:
        steps: The steps that it had been trained for.
        seconds: The time that it had been trained for.
        validation_return: Its mean return, by the environment's own reward. Higher is better.
        baseline_return: The mean return of the baseline on the same episodes.
    """

    steps: int
    seconds: float
    validation_return: float
    baseline_return: float


def read_curve(folder: Path) -> list[Checkpoint]:
    with located(folder / CURVE):
        try:
            rows = list(csv.reader(read_text(folder / CURVE).splitlines()))[1:]
            return [Checkpoint(int(row[0]), *map(float, row[1:])) for row in rows]
        except (ValueError, TypeError, IndexError) as error:
            raise InputError(f"cannot be read: {error}") from None
