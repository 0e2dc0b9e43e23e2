"""Sparse linear equations are solved at every sample at once.

Most entries of a linkage's equations are zero, or the same at each sample. Those make safe pivots, so only about one
equation for each link is left to be inverted sample by sample.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from camwright.mechanism.jet import Number, times
from camwright.units import Floats

__all__ = ["Elimination", "Sparse", "add_to", "inverted"]

# Numbers or arrays by their index. One that is left out is zero.
Sparse = dict[int, Number]
# One part of a unit vector is at least this large.
_LEAST_PIVOT = 0.7


def add_to(vector: Sparse, index: int, value: Number) -> None:
    if isinstance(value, np.ndarray) or value:
        vector[index] = vector[index] + value if index in vector else value


def inverted(matrix: Floats) -> Floats:
    """Invert matrices whose rows and columns are the first two axes. Cramer's rule beats LAPACK on small ones."""
    if len(matrix) == 1:
        return 1 / matrix
    if len(matrix) == 2:
        (a, b), (c, d) = matrix
        return np.asarray(np.array([[d, -b], [-c, a]]) / (a * d - b * c))
    if len(matrix) > 3:
        return np.moveaxis(np.linalg.inv(np.moveaxis(matrix, (0, 1), (-2, -1))), (-2, -1), (0, 1))
    adjugate = np.empty_like(matrix)
    for row in range(3):
        below, last = matrix[(row + 1) % 3], matrix[(row + 2) % 3]
        for column in range(3):
            left, right = (column + 1) % 3, (column + 2) % 3
            adjugate[column, row] = below[left] * last[right] - below[right] * last[left]
    return np.asarray(adjugate / (matrix[0] * adjugate[:, 0]).sum(axis=0))


def _pivot(rows: Mapping[int, Sparse]) -> tuple[int, int] | None:
    """Choose a constant entry as the pivot, in the row that has the fewest entries."""
    constants = [
        (len(row), -abs(entry), index, column)
        for index, row in rows.items()
        for column, entry in row.items()
        if not isinstance(entry, np.ndarray) and abs(entry) > _LEAST_PIVOT
    ]
    return min(constants)[2:] if constants else None


class Elimination:
    """Gaussian elimination solves A·x + b = 0, given the columns of A. Their arrays have this `shape`."""

    def __init__(self, columns: Sequence[Sparse], shape: tuple[int, ...]) -> None:
        self.size = len(columns)
        rows: dict[int, Sparse] = {index: {} for index in range(self.size)}
        for column, entries in enumerate(columns):
            for index, entry in entries.items():
                rows[index][column] = entry
        # Each step solves one row for one unknown: as a gain on b and on each other unknown. It adds to other rows.
        self.steps: list[tuple[int, int, float, Sparse, Sparse]] = []
        while pivot := _pivot(rows):
            index, column = pivot
            gain = -1 / rows[index].pop(column)
            terms = {other: gain * entry for other, entry in rows.pop(index).items()}
            shares = {other: row.pop(column) for other, row in rows.items() if column in row}
            for other, share in shares.items():
                for unknown, term in terms.items():
                    add_to(rows[other], unknown, share * term)
            self.steps.append((index, column, gain, terms, shares))
        self.rows, self.columns = list(rows), sorted({*range(self.size)} - {step[1] for step in self.steps})
        rest = np.empty((len(rows), len(rows), *shape))
        for line, row in zip(rest, rows.values(), strict=True):
            for place, column in enumerate(self.columns):
                line[place] = row.get(column, 0.0)
        self.gains = -inverted(rest)

    def solve(self, loads: Sparse, shape: tuple[int, ...]) -> Floats:
        """Return x for the `loads` b, with a row of this shape for each unknown."""
        loads, found = dict(loads), np.zeros((self.size, *shape))
        for index, column, gain, _, shares in self.steps:
            if index in loads:
                found[column] = own = times(gain, loads[index])
                for other, share in shares.items():
                    add_to(loads, other, share * own)
        for column, gains in zip(self.columns, self.gains, strict=True):
            for place, index in enumerate(self.rows):
                if index in loads:
                    found[column] += gains[place] * loads[index]
        for _, column, _, terms, _ in reversed(self.steps):
            for other, term in terms.items():
                found[column] += term * found[other]
        return found
