"""Measured points to a smooth, finely divided surface."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from camwright.cad.polygons import Polygon
from camwright.inspection.smoothing import smooth
from camwright.units import Floats, Points

__all__ = ["Surface", "surface_through"]

_SIDES = 30_000
# A point at which the outline turns this much more than at its neighbours, in radians, is a corner.
_CORNER = 0.15
# A spline rings for about this many points on each side of a corner.
_RINGING = 7


@dataclass(frozen=True)
class Surface:
    """`tolerance` is how far it is from the farthest point, and `noise` is the points' scatter, both in mm."""

    polygon: Polygon
    tolerance: float
    noise: float


def surface_through(points: Points, tolerance: float | None) -> Surface:
    chords = np.roll(points, -1) - points
    lengths = np.abs(chords)
    at = (np.cumsum(lengths) - lengths) / lengths.sum()
    turns = np.angle(chords / np.roll(chords, 1))
    curvatures = 2 * turns / (lengths + np.roll(lengths, 1))
    fit = smooth(at, np.column_stack((points.real, points.imag)), tolerance)
    fine = np.arange(_SIDES) / _SIDES
    surface = fit.curve(fine) @ np.array([1, 1j])
    if (corners := _corners(curvatures, lengths)).any():
        # Beside a corner, each chord gets the flatter of the two arcs that its neighbours suggest.
        fine = np.union1d(fine, at[corners])
        side = np.searchsorted(at, fine, side="right") - 1
        share, ahead = (fine - at[side]) * lengths.sum() / lengths[side], np.roll(curvatures, -1)
        flatter = np.where(np.abs(ahead) < np.abs(curvatures), ahead, curvatures)[side]
        arcs = points[side] + chords[side] * share * (1 - 0.5j * flatter * lengths[side] * (1 - share))
        near = maximum_filter1d(corners, 2 * _RINGING + 1, mode="wrap")
        surface = np.where(near[side], arcs, fit.curve(fine) @ np.array([1, 1j]))
    polygon = Polygon(surface)
    return Surface(polygon, float(np.abs(polygon.distances(points)).max()), fit.noise)


def _corners(curvatures: Floats, lengths: Floats) -> np.ndarray:
    """Where closely spaced points turn suddenly, by more than their scatter explains."""
    before = np.roll(lengths, 1)
    sudden = np.abs(curvatures - median_filter(curvatures, 9, mode="wrap")) * (lengths + before) / 2
    heights = sudden * lengths * before / (lengths + before)
    close = lengths + before < lengths.sum() / 40
    return np.asarray(close & (sudden > _CORNER) & (heights > 12 * np.median(heights)))
