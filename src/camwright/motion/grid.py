"""Samples of a piecewise smooth function, and its peaks between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.units import Floats, Indices

__all__ = ["NUDGE", "Grid"]

# How far inside its piece an end sample lies, so that both sides of a step are seen.
NUDGE = 1e-11


@dataclass(frozen=True)
class Grid:
    """Evenly spaced samples of each piece, both ends included. `starts` indexes each piece's first."""

    points: Floats
    starts: Indices

    @classmethod
    def over(cls, edges: Floats, step: float | Floats, least: int = 4) -> "Grid":
        """At least `least` steps in each piece between two edges, none longer than `step`."""
        lengths = np.diff(edges)
        steps = np.maximum(np.ceil(lengths / step - 1e-9).astype(np.intp), least)
        starts = np.concatenate(([0], np.cumsum(steps + 1)[:-1]))
        within = np.arange(int(steps.sum()) + len(steps)) - np.repeat(starts, steps + 1)
        spacing = np.repeat((lengths - 2 * NUDGE) / steps, steps + 1)
        return cls(np.repeat(edges[:-1] + NUDGE, steps + 1) + within * spacing, starts)

    @cached_property
    def ends(self) -> Indices:
        return np.append(self.starts[1:], len(self.points)) - 1

    @cached_property
    def weights(self) -> Floats:
        """For integrals, by the trapezoid rule."""
        weights = np.zeros(len(self.points))
        half = np.diff(self.points) / 2
        weights[:-1] += half
        weights[1:] += half
        return weights

    def crests(self, values: Floats) -> tuple[Indices, Floats, Floats]:
        """Every local maximum of each piece: its nearest sample, its place and its height.

        A parabola through three samples of the same piece gives the peak between them.
        """
        rising = values[1:] > values[:-1]
        before = np.concatenate(([True], rising))
        after = np.concatenate((~rising, [True]))
        before[self.starts] = after[self.ends] = True
        index = np.flatnonzero(before & after)
        piece = np.searchsorted(self.starts, index, side="right") - 1
        middle = np.minimum(np.maximum(index, self.starts[piece] + 1), self.ends[piece] - 1)
        left, centre, right = values[middle - 1], values[middle], values[middle + 1]
        bend, slope = left - 2 * centre + right, (right - left) / 2
        inside = (bend < 0) & (np.abs(slope) <= -bend)
        shift = np.divide(-slope, bend, out=np.zeros(len(index)), where=inside)
        # At a piece's end, a gain within the parabola's own error is no peak: the function just lies flat there.
        inward = middle - index
        third = values[index] - 3 * centre + 3 * values[middle + inward] - values[middle + 2 * inward]
        inside &= centre + slope * shift / 2 - values[index] > 0.065 * np.abs(third)
        shift *= inside
        place = self.points[middle] + shift * (self.points[middle + 1] - self.points[middle])
        height = np.where(inside, centre + slope * shift / 2, values[index])
        return index, np.where(inside, place, self.points[index]), height

    def peak(self, values: Floats) -> float:
        return float(self.crests(values)[2].max())
