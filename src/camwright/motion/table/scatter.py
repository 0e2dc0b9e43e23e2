"""The rows of a table scatter about the motion that they stand for, by rounding and by measurement."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from camwright.inputs.lift import LEAST_ROWS
from camwright.motion.table.lines import find_lines
from camwright.units import INCH, Floats

__all__ = ["Scatter", "last_digit", "scatter_of", "stray_row"]

# Fewer differences than this cannot tell scatter from shape.
_LEAST_DIFFERENCES = 16
# From one order of difference to the next but one, scatter keeps at least this share of its size, and shape does not.
_PLATEAU = 0.7
_LEAST_VALUES = 4
# Rows within this share of the stroke are nearly at rest.
_STILL = 0.005
_MEDIAN_OF_NORMAL = 0.6745


@dataclass(frozen=True)
class Scatter:
    """The rows were rounded to a `digit`, or 0, which gives them the standard deviation `rounding`.

    `measured` is their standard deviation if it is more than that, and otherwise 0.
    """

    digit: float
    rounding: float
    measured: float

    @property
    def deviation(self) -> float:
        return self.measured or self.rounding


def scatter_of(angles: Floats, positions: Floats) -> Scatter:
    """Rows that lie on a line to their last digit were written so, and say nothing about the others."""
    digit = last_digit(angles, positions)
    rounding, written = max(digit / np.sqrt(12), 1e-8 * float(np.ptp(positions))), np.zeros(len(angles), bool)
    for line in find_lines(angles, positions, rounding):
        rows = (angles >= line.start) & (angles <= line.end)
        written |= rows & (rows.sum() > 3)
    noise = _noise(angles, positions, written) or _flicker(angles, positions, written)
    return Scatter(digit, rounding, noise if noise > 1.4 * rounding else 0.0)


def last_digit(angles: Floats, positions: Floats) -> float:
    """Return the step to which the rows were rounded, be it in mm, degrees or inches.

    Few values, or coarse ones beside the stroke, are round by choice and so exact.
    """
    if len(angles) <= _LEAST_VALUES:
        return 0.0
    stroke = float(np.ptp(positions))
    values = np.unique(positions[1:-1][_differences(angles, positions, 2) > 1e-11 * stroke])
    if len(values) < _LEAST_VALUES:
        return 0.0
    steps, digits = values - values[0], (unit * 10.0**-places for places in range(9) for unit in (INCH, 1.0))
    digit = max((d for d in digits if np.abs(steps - d * np.round(steps / d)).max() < 1e-4 * d), default=0.0)
    return digit if digit <= (0.0125 if len(angles) >= LEAST_ROWS else 1e-4) * stroke else 0.0


def _differences(angles: Floats, positions: Floats, order: int) -> Floats:
    """Return the size of each divided difference, scaled so that white noise keeps its standard deviation."""
    x, y = (sliding_window_view(column, order + 1) for column in (angles, positions))
    weights = 1 / (x[:, :, None] - x[:, None, :] + np.eye(order + 1)).prod(axis=2)
    return np.asarray(np.abs((weights * (y - y[:, :1])).sum(axis=1)) / np.linalg.norm(weights, axis=1))


def _noise(angles: Floats, positions: Floats, written: np.ndarray) -> float:
    """Return the level at which differences of rising order stop falling, or 0 if they do not.

    The median is blind to the few differences that span a corner. The mean square of the others is more precise.
    """
    sizes = []
    for order in range(3, min(10, len(angles) - _LEAST_DIFFERENCES + 1)):
        found = _differences(angles, positions, order)[~sliding_window_view(written, order + 1).any(axis=1)]
        if len(found) < _LEAST_DIFFERENCES:
            break
        usual = found[found <= 4 * np.median(found) / _MEDIAN_OF_NORMAL]
        sizes.append(float(np.sqrt(np.mean(usual**2))))
    level = [size for size, later in zip(sizes, sizes[2:], strict=False) if later >= _PLATEAU * size]
    return min(level) if level and min(level) * _PLATEAU <= min(sizes) else 0.0


def _flicker(angles: Floats, positions: Floats, written: np.ndarray) -> float:
    """Return the scatter of rows that go up and down nearly at rest, or 0. Coarse rows show it nowhere else."""
    if len(angles) < LEAST_ROWS:
        return 0.0
    windows = sliding_window_view(positions, 4)
    still = (np.ptp(windows, axis=1) < _STILL * np.ptp(positions)) & ~sliding_window_view(written, 4).any(
        axis=1
    )
    steps = np.diff(windows[still], axis=1)
    turning = (steps.max(axis=1) > 0) & (steps.min(axis=1) < 0)
    if turning.sum() < max(3, still.sum() / 2):
        return 0.0
    return float(np.sqrt(np.mean(_differences(angles, positions, 3)[still][turning] ** 2)))


def stray_row(angles: Floats, positions: Floats, deviation: float) -> tuple[float, float] | None:
    """Return the angle and the error of a row that alone spoils the curve of its neighbours, as a mistyped one does."""
    if len(angles) < 2 * LEAST_ROWS:
        return None
    roughness = _differences(angles, positions, 6)
    row = int(roughness.argmax()) + 3
    around = np.setdiff1d(np.arange(row - 3, row + 4), row)
    mended = positions.copy()
    mended[row] = np.polynomial.Polynomial.fit(angles[around], positions[around], 5)(angles[row])
    left = _differences(angles, mended, 6)[max(row - 6, 0) : row + 1].max()
    stands_out = roughness.max() > 8 * max(left, deviation)
    return (float(angles[row]), float(positions[row] - mended[row])) if stands_out else None
