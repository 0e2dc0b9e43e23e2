"""Samples of a piecewise smooth function, and its peaks between them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.units import TURN, Floats, Indices

__all__ = ["NUDGE", "Grid", "resampler"]

# How far inside its piece an end sample lies, so that both sides of a step are seen.
NUDGE = 1e-11


@dataclass(frozen=True)
class Grid:
    """Evenly spaced samples of each piece, both ends included. `starts` indexes each piece's first."""

    points: Floats
    starts: Indices

    @classmethod
    def over(cls, edges: Floats, step: float | Floats, least: int = 4) -> "Grid":
        """Make a grid with at least `least` steps in each piece between two edges, none longer than `step`."""
        lengths = edges[1:] - edges[:-1]
        counts = np.maximum(np.ceil(lengths / step - 1e-9).astype(np.intp), least) + 1
        starts = counts.cumsum() - counts
        within = np.arange(float(counts.sum())) - starts.astype(float).repeat(counts)
        spacing = ((lengths - 2 * NUDGE) / (counts - 1)).repeat(counts)
        return cls((edges[:-1] + NUDGE).repeat(counts) + within * spacing, starts)

    @cached_property
    def ends(self) -> Indices:
        return np.concatenate((self.starts[1:], [len(self.points)])) - 1

    @cached_property
    def _inward(self) -> Indices:
        """The direction from a piece's end sample into the piece, as ±1. It is 0 for the samples between."""
        inward = np.zeros(len(self.points), np.intp)
        inward[self.starts], inward[self.ends] = 1, -1
        return inward

    @cached_property
    def weights(self) -> Floats:
        """The samples' weights in an integral by the trapezoid rule."""
        weights = np.zeros(len(self.points))
        half = (self.points[1:] - self.points[:-1]) * 0.5
        weights[:-1] += half
        weights[1:] += half
        return weights

    def local_maxima(self, values: Floats) -> tuple[Indices, Floats, Floats]:
        """Find every local maximum of each piece, and return its nearest sample, its place and its height.

        A parabola through three samples of the same piece gives the peak between them. `values` may have several
        rows; the samples are then numbered through all of them.
        """
        rows, values = values.reshape(-1, len(self.points)), values.ravel()
        before, after = np.empty(rows.shape, dtype=bool), np.empty(rows.shape, dtype=bool)
        np.greater(values[1:], values[:-1], out=before.ravel()[1:])
        np.logical_not(before.ravel()[1:], out=after.ravel()[:-1])
        before[:, self.starts] = after[:, self.ends] = True
        index = (before & after).ravel().nonzero()[0]
        own = index % len(self.points)
        inward = self._inward[own]
        middle = index + inward
        left, centre, right = values[middle - 1], values[middle], values[middle + 1]
        bend, slope = left - 2 * centre + right, (right - left) / 2
        inside = (bend < 0) & (np.abs(slope) <= -bend)
        shift = np.divide(-slope, bend, out=np.zeros(len(index)), where=inside)
        sampled, between = values[index], centre + slope * shift / 2
        # At a piece's end, a gain within the parabola's own error is no peak: the function just lies flat there.
        beyond = middle + inward
        third = sampled - 3 * centre + 3 * values[beyond] - values[beyond + inward]
        inside &= between - sampled > 0.065 * np.abs(third)
        near = own + inward
        # Beside a step the function bends the other way, and a parabola would overshoot by an eighth of the step.
        for side in (-1, 1):
            far = values.take(middle + 2 * side, mode="clip") - 2 * values[middle + side] + centre
            inside &= (far < -bend / 2) | (self._inward[near + side] != 0)
        place = self.points[near] + shift * (self.points[near + 1] - self.points[near])
        return index, np.where(inside, place, self.points[own]), np.where(inside, between, sampled)

    def peak(self, values: Floats) -> float:
        return float(self.local_maxima(values)[2].max())


def resampler(samples: Floats, angles: Floats) -> Callable[[Floats], Floats]:
    """Return the linear interpolation of periodic rows from `samples` to `angles`."""
    if len(samples) == len(angles) and np.allclose(samples, angles, rtol=0, atol=1e-12):
        return np.asarray
    place = np.interp(
        np.mod(angles, TURN), np.append(samples, samples[0] + TURN), np.arange(len(samples) + 1.0)
    )
    before = np.minimum(place.astype(np.intp), len(samples) - 1)
    after, share = (before + 1) % len(samples), place - before
    return lambda rows: rows[..., before] * (1 - share) + rows[..., after] * share
