"""This module finds what a cylinder sweeps out of a turning drum, by plain geometry. Nothing here knows of envelopes.

The cylinder is a roller or a cutter. Its axis is parallel to the X of the machine's frame, and passes through Y + iZ.
"""

import math
from dataclasses import dataclass

import numpy as np

from camwright.units import TURN, Floats, Points

__all__ = ["SweptCutter"]

_COARSE, _FINE, _ZOOMS = np.linspace(0, 1, 25), np.linspace(0, 1, 7), 7
_AT_ONCE = 4000


@dataclass(frozen=True)
class SweptCutter:
    """From each station to the next, turn, centre and tip change in proportion, as the axes of a machine do.

    `turns` are the drum's angles, anticlockwise about Z, and run one way. `tips` are the X of the cylinder's inner end.
    """

    turns: Floats
    centres: Points
    tips: Floats
    radius: float

    def at(self, stations: Floats) -> tuple[Floats, Points, Floats]:
        """Return the turn, centre and tip at stations that need not be whole."""
        index = np.minimum(stations.astype(int), len(self.turns) - 2)
        share = stations - index
        turn, centre, tip = (
            each[index] + share * (each[index + 1] - each[index])
            for each in (self.turns, self.centres, self.tips)
        )
        return turn, centre, tip

    def gaps(self, xy: Points, z: Floats, ended: bool = False) -> Floats:
        """Return how near the cylinder comes to points of the drum, which is negative within it.

        Unless `ended`, it has no tip.
        """
        return self.nearest(xy, z, ended)[0]

    def nearest(self, xy: Points, z: Floats, ended: bool = False) -> tuple[Floats, Floats]:
        """Return the `gaps`, and the Z of the cylinder's axis when it is nearest to each point."""
        gaps, when = np.full(len(xy), math.inf), np.zeros(len(xy))
        order = slice(None, None, 1 if self.turns[-1] >= self.turns[0] else -1)
        turns, stations = self.turns[order], np.arange(len(self.turns), dtype=float)[order]
        low, high = self.centres.real.min() - 1.3 * self.radius, self.centres.real.max() + 1.3 * self.radius
        first, last = (np.arcsin(np.clip(y / np.abs(xy), -1, 1)) - np.angle(xy) for y in (low, high))
        for winding in range(math.floor(turns[0] / TURN) - 1, math.ceil(turns[-1] / TURN) + 2):
            start = first + winding * TURN
            passed = np.flatnonzero((start <= turns[-1]) & (start + last - first >= turns[0]))
            for rows in (passed[at : at + _AT_ONCE] for at in range(0, len(passed), _AT_ONCE)):
                tried = np.interp(start[rows, None] + (last - first)[rows, None] * _COARSE, turns, stations)
                gap, station = self._least(xy[rows, None], z[rows, None], tried, ended)
                when[rows] = np.where(gap < gaps[rows], station, when[rows])
                gaps[rows] = np.minimum(gaps[rows], gap)
        return gaps, self.at(when)[1].imag

    def _least(self, xy: Points, z: Floats, tried: Floats, ended: bool) -> tuple[Floats, Floats]:
        rows = np.arange(len(xy))
        for _ in range(_ZOOMS + 1):
            turn, centre, tip = self.at(tried)
            seen = xy * np.exp(1j * turn)
            gaps = np.hypot(seen.imag - centre.real, z - centre.imag) - self.radius
            gaps = np.maximum(gaps, tip - seen.real) if ended else gaps
            best = gaps.argmin(axis=1)
            found = tried[rows, best]
            # Past an end of the sweep, several tries are the same station.
            before = np.where(tried < found[:, None], tried, -math.inf).max(axis=1)
            after = np.where(tried > found[:, None], tried, math.inf).min(axis=1)
            before, after = (np.where(np.isfinite(each), each, found) for each in (before, after))
            tried = np.hstack(
                (
                    before[:, None] + (found - before)[:, None] * _FINE[:-1:2],
                    found[:, None] + (after - found)[:, None] * _FINE[::2],
                )
            )
        return gaps[rows, best], found
