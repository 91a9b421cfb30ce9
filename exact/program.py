"""Building linear and mixed-integer programs a block at a time."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

# HiGHS lets a row or a whole variable miss by a millionth, so a coefficient of a million can hide a whole unit.
_WIDEST_RATIO = 1e6
_PLAIN_COEFFICIENTS = (1e-3, 1e6)  # a row that stays within these is not scaled


class Program:
    """Variables are numbered. `variables` returns their numbers in any shape, and `rows` takes them so."""

    def __init__(self) -> None:
        self._columns: list[np.ndarray] = []  # each [(lower, upper, whole), variable]
        self._bounds: list[np.ndarray] = []  # each [(lower, upper), row]
        self._entries: list[np.ndarray] = []  # each [(row, variable, coefficient), entry]
        self.size = self._height = 0

    def variables(
        self, shape: Any, lower: ArrayLike = 0, upper: ArrayLike = math.inf, whole: bool = False
    ) -> np.ndarray:
        numbers = self.size + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self._columns.append(
            np.array([np.broadcast_to(each, numbers.shape).ravel() for each in (lower, upper, whole)], float)
        )
        self.size += numbers.size
        return numbers

    def rows(self, shape: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> np.ndarray:
        """New constraints, as yet with no terms."""
        numbers = self._height + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self._bounds.append(np.array([np.broadcast_to(each, numbers.shape).ravel() for each in (lower, upper)], float))
        self._height += numbers.size
        return numbers

    def add(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1) -> None:
        """Add terms to rows. The three broadcast against each other, and repeated terms add up."""
        self._entries.append(
            np.array([each.ravel() for each in np.broadcast_arrays(rows, variables, coefficients)], float)
        )

    def columns(self) -> np.ndarray:
        """[(lower, upper, whole), variable]"""
        return np.hstack(self._columns)

    def constraints(self) -> tuple[sparse.csc_array, np.ndarray]:
        """The matrix, and [(lower, upper), row]. Rows of very small or very large numbers are scaled towards 1."""
        matrix = self._matrix()
        smallest, largest = _extremes(matrix)
        is_plain = (smallest >= _PLAIN_COEFFICIENTS[0]) & (largest <= _PLAIN_COEFFICIENTS[1])
        factors = np.where(is_plain, 1.0, 2.0 ** -np.log2(smallest).round())  # powers of two lose no digits
        matrix.data *= factors[matrix.indices]
        return matrix, np.hstack(self._bounds) * factors

    def is_within_precision(self) -> bool:
        """Whether no row has a coefficient, or asks for a total, that dwarfs its smallest coefficient."""
        smallest, largest = _extremes(self._matrix())
        lower, upper = np.hstack(self._bounds)
        return bool((np.max([largest, lower, -upper], axis=0) <= _WIDEST_RATIO * smallest).all())

    def _matrix(self) -> sparse.csc_array:
        rows, variables, values = np.hstack(self._entries)
        matrix = sparse.csc_array((values, (rows.astype(int), variables.astype(int))), (self._height, self.size))
        matrix.eliminate_zeros()
        return matrix


def _extremes(matrix: sparse.csc_array) -> tuple[np.ndarray, np.ndarray]:
    """[row] The sizes of its smallest and its largest coefficient; 1 for a row that has none."""
    smallest, largest = np.full(matrix.shape[0], np.inf), np.zeros(matrix.shape[0])
    np.minimum.at(smallest, matrix.indices, np.abs(matrix.data))
    np.maximum.at(largest, matrix.indices, np.abs(matrix.data))
    return np.where(largest > 0, smallest, 1.0), np.where(largest > 0, largest, 1.0)
