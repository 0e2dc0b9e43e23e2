"""An outline becomes a surface: measured points are smoothed, and exact curves are kept as they are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from camwright.cad.importing.curves import Curve, chords, divided, traced
from camwright.cad.polygons import Polygon
from camwright.inspection.loops import Loop, points_of
from camwright.inspection.smoothing import smooth
from camwright.mechanism.jet import Jet
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["Surface", "surface_of"]

_SIDES = 30_000
# A point at which the outline turns this much more than at its neighbours, in radians, is a corner.
_CORNER = 0.15
# A spline rings for about this many points on each side of a corner.
_RINGING = 7
# So many lines or more in a row, each turning by less than this from the last, stand for a smooth curve.
_LEAST_RUN, _SOFT = 6, 31.5 * DEGREE
# A line that is longer than this share of the outline's radius, and far longer than its neighbours, is a flat.
_LONG = 0.2


@dataclass(frozen=True)
class Surface:
    """`tolerance` is the surface's distance from the farthest point, and `noise` is the points' scatter, both in mm.

    `curves` is the same surface with its exact curvature, unless it is measured all round. `points` counts
    the measured points and the ends of exact curves, of which `measured` were smoothed.
    """

    polygon: Polygon
    tolerance: float
    noise: float
    points: int
    measured: int
    curves: Loop = ()


def surface_of(outline: Loop | Points, tolerance: float | None) -> Surface:
    """The outline and the surface run anticlockwise about the axis, in mm.

    With a tolerance, exact curves are smoothed too.
    """
    if not isinstance(outline, tuple):
        return _measured(outline, tolerance)
    points = points_of(outline)
    size, lines = float(np.abs(points).max()), all(curve.straight for curve in outline)
    round_axis = np.angle(np.roll(points, -1) * points.conjugate()).sum() > TURN / 2
    if tolerance and round_axis:
        along = (curve.points if curve.straight else _thinned(curve.points, size / 500) for curve in outline)
        return _measured(np.concatenate([_along_flats(each, size)[:-1] for each in along]), tolerance)
    if lines and round_axis and len(points) >= 2 * _LEAST_RUN:
        sides = np.roll(points, -1) - points
        soft = np.abs(np.angle(sides / np.roll(sides, 1))).max() < _SOFT and not _flats(sides, size).any()
        if soft or np.abs(sides).max() < _LONG * size:
            return _measured(_unsplit(np.append(points, points[0]))[:-1], tolerance)
    curves, residuals, noises, measured = [], [0.0], [0.0], 0
    for curve in _runs(outline, size):
        if curve.straight and len(curve.points) > _LEAST_RUN:
            measured += len(curve.points)
            curve, miss, noise = _smoothed(_unsplit(curve.points), tolerance)
            residuals.append(miss)
            noises.append(noise)
        curves.append(curve)
    fine = points_of(curves)
    polygon = Polygon(divided(np.append(fine, fine[0]), TURN * size / _SIDES))
    return Surface(polygon, max(residuals), max(noises), measured + len(curves), measured, tuple(curves))


def _thinned(points: Points, spacing: float) -> Points:
    fine = divided(points, spacing)
    along = np.append(0.0, np.cumsum(np.abs(np.diff(fine))))
    return np.asarray(np.interp(np.linspace(0, along[-1], int(along[-1] / spacing) + 2), along, fine))


def _unsplit(points: Points) -> Points:
    """Drop a point that only divides one side, as where a construction line ends."""
    sides = np.diff(points)
    split = np.concatenate(([False], np.abs(np.angle(sides[1:] / sides[:-1])) < 1e-10, [False]))
    return np.asarray(points[~(split & ~np.roll(split, 1) & ~np.roll(split, -1))])


def _flats(sides: Points, size: float) -> np.ndarray:
    lengths = np.abs(sides)
    beside = np.pad(lengths, 1)
    return np.asarray((lengths > _LONG * size) & (lengths > 5 * np.maximum(beside[:-2], beside[2:])))


def _along_flats(points: Points, size: float) -> Points:
    sides = np.diff(points)
    ends = np.append(0, np.cumsum(np.where(_flats(sides, size), np.ceil(500 * np.abs(sides) / size), 1)))
    return np.asarray(np.interp(np.arange(ends[-1] + 1), ends, points))


def _runs(outline: Sequence[Curve], size: float) -> Iterator[Curve]:
    """Chain the lines that follow each other, and split them only at sharp corners and at flats."""
    first = next((index for index, curve in enumerate(outline) if not curve.straight), None)
    for straight, group in groupby((*outline[first or 0 :], *outline[: first or 0]), lambda c: c.straight):
        curves = list(group)
        if not straight:
            yield from curves
            continue
        points = points_of(curves)
        if first is None:
            points = np.roll(
                points, -int(_cuts(np.concatenate((points[-1:], points, points[:1])), size).argmax())
            )
        points = np.append(points, points[0] if first is None else curves[-1].points[-1])
        for start, end in pairwise([0, *(np.flatnonzero(_cuts(points, size)) + 1).tolist(), len(points) - 1]):
            yield chords(points[start : end + 1])


def _cuts(points: Points, size: float) -> np.ndarray:
    """Return whether a run is split at each point but the two ends."""
    sides = np.diff(points)
    flats = _flats(sides, size)
    return np.asarray((np.abs(np.angle(sides[1:] / sides[:-1])) > _SOFT) | flats[1:] | flats[:-1])


def _smoothed(points: Points, tolerance: float | None) -> tuple[Curve, float, float]:
    """Smooth an open run, and return it with its greatest residual and its noise.

    It takes half of a period, so that its ends are free.
    """
    along = np.append(0.0, np.cumsum(np.abs(np.diff(points))))
    at = along / along[-1] / 2
    values, knots = np.column_stack((points.real, points.imag)), min(max(4 * len(at), 128), 3000)
    fit = smooth(at, values, tolerance, knots)
    fine = np.linspace(0, 0.5, min(max(8 * len(at), 400), 8000))
    path = Jet(*(fit.curve(fine, order) @ np.array([1, 1j]) for order in range(3)))
    return traced(path), fit.tolerance, fit.noise


def _measured(points: Points, tolerance: float | None) -> Surface:
    sides = np.roll(points, -1) - points
    lengths = np.abs(sides)
    at = (np.cumsum(lengths) - lengths) / lengths.sum()
    turns = np.angle(sides / np.roll(sides, 1))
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
        arcs = points[side] + sides[side] * share * (1 - 0.5j * flatter * lengths[side] * (1 - share))
        near = maximum_filter1d(corners, 2 * _RINGING + 1, mode="wrap")
        surface = np.where(near[side], arcs, fit.curve(fine) @ np.array([1, 1j]))
    polygon = Polygon(surface)
    return Surface(
        polygon, float(np.abs(polygon.distances(points)).max()), fit.noise, len(points), len(points)
    )


def _corners(curvatures: Floats, lengths: Floats) -> np.ndarray:
    """Return where closely spaced points turn suddenly, by more than their scatter explains."""
    before = np.roll(lengths, 1)
    sudden = np.abs(curvatures - median_filter(curvatures, 9, mode="wrap")) * (lengths + before) / 2
    heights = sudden * lengths * before / (lengths + before)
    close = lengths + before < lengths.sum() / 40
    return np.asarray(close & (sudden > _CORNER) & (heights > 12 * np.median(heights)))
