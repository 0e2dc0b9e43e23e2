"""These plane curves keep their exact tangent and curvature, whichever file they came from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.interpolate import BSpline

from camwright.mechanism.jet import Jet, cross, share_along
from camwright.units import Floats, Points

__all__ = ["TURN_STEP", "Curve", "arc", "bulged", "chords", "divided", "parameters", "spline", "traced"]

# The most that the tangent of an arc turns between two samples, in radians.
TURN_STEP = 0.002
_LEAST_STEPS = 128
_SPLINE_STEPS = 4000


@dataclass(frozen=True, eq=False)
class Curve:
    """A curve is held as close samples. Its curvature is continuous, and positive where it turns left.

    A `straight` one is a chain of lines through its points; only the tangents at its ends count.
    `centre` is that of a circular arc. A `faint` one is hidden, dashed or chain-dotted, as outlines are not.
    """

    points: Points
    tangents: Points
    curvatures: Floats
    straight: bool = False
    centre: complex | None = None
    layer: str = "0"
    faint: bool = False

    def reversed(self) -> "Curve":
        return replace(
            self, points=self.points[::-1], tangents=-self.tangents[::-1], curvatures=-self.curvatures[::-1]
        )

    def mapped(self, x_axis: complex, y_axis: complex, origin: complex = 0j) -> "Curve":
        """Return the curve in a frame that may be moved, turned, mirrored and stretched."""
        tangents = self.tangents.real * x_axis + self.tangents.imag * y_axis
        gains, centre = np.abs(tangents), self.centre
        round_still = math.isclose(abs(cross(x_axis, y_axis)), (abs(x_axis) ** 2 + abs(y_axis) ** 2) / 2)
        return replace(
            self,
            points=self.points.real * x_axis + self.points.imag * y_axis + origin,
            tangents=np.asarray(tangents / gains),
            curvatures=self.curvatures * cross(x_axis, y_axis) / gains**3,
            centre=centre.real * x_axis + centre.imag * y_axis + origin
            if centre is not None and round_still
            else None,
        )

    def resampled(self, spacing: float) -> Points:
        """Return points at most `spacing` apart, on cubics that meet the samples and their tangents."""
        if self.straight:
            return divided(self.points, spacing)
        sides = np.diff(self.points)
        at = np.linspace(0, len(sides), math.ceil(len(sides) * np.abs(sides).max() / spacing) + 1)
        index = np.minimum(at.astype(np.intp), len(sides) - 1)
        k, side = at - index, sides[index]
        leaving, arriving = (self.tangents[index + end] * np.abs(side) - side for end in (0, 1))
        return np.asarray(self.points[index] + k * (side + (1 - k) * ((1 - k) * leaving - k * arriving)))

    def nearest(self, point: complex) -> tuple[float, float]:
        """Return the nearest place, as a sample's number with a fraction, and its distance."""
        sides, away = np.diff(self.points), point - self.points[:-1]
        shares = share_along(sides, away)
        distances = np.abs(away - shares * sides)
        side = int(distances.argmin())
        return side + float(shares[side]), float(distances[side])

    def between(self, start: float, end: float) -> "Curve":
        """Return the part between two places, each a sample's number with a fraction."""
        numbers = np.arange(len(self.points))
        at = np.concatenate(([start], numbers[(numbers > start + 1e-3) & (numbers < end - 1e-3)], [end]))
        points = np.interp(at, numbers, self.points)
        if self.straight:
            return replace(chords(points), layer=self.layer, faint=self.faint)
        tangents = np.interp(at, numbers, self.tangents)
        return replace(
            self,
            points=points,
            tangents=tangents / np.abs(tangents),
            curvatures=np.interp(at, numbers, self.curvatures),
        )


def chords(points: Points) -> Curve:
    """Return lines through two or more points, of which no neighbours are equal."""
    sides = np.diff(points)
    tangents = np.append(sides, sides[-1])
    return Curve(points, np.asarray(tangents / np.abs(tangents)), np.zeros(len(points)), straight=True)


def arc(centre: complex, radius: float, start: float, sweep: float) -> Curve:
    """Angles are in radians, and a positive sweep is anticlockwise."""
    steps = max(math.ceil(abs(sweep) / TURN_STEP), _LEAST_STEPS)
    spokes, sense = np.exp(1j * (start + np.linspace(0, sweep, steps + 1))), math.copysign(1, sweep)
    return Curve(
        centre + radius * spokes, 1j * sense * spokes, np.full(steps + 1, sense / radius), centre=centre
    )


def bulged(corners: Points, bulges: Floats) -> Iterator[Curve]:
    """Yield the curves of a polyline.

    The bulge of the side after each corner is the tangent of a quarter of its sweep.
    """
    apart = np.append(np.abs(np.diff(corners)) > 1e-12 * np.abs(corners).max(initial=0), True)
    corners, bulges, first = corners[apart[: len(corners)]], bulges[apart[: len(corners)]], 0
    for side in np.flatnonzero(np.abs(bulges[:-1]) > 1e-7).tolist():
        if side > first:
            yield chords(corners[first : side + 1])
        start, end, bulge, first = corners[side], corners[side + 1], bulges[side], side + 1
        centre = complex((start + end) / 2 + 0.25j * (end - start) * (1 / bulge - bulge))
        yield arc(centre, abs(start - centre), float(np.angle(start - centre)), 4 * math.atan(bulge))
    if len(corners) > first + 1:
        yield chords(corners[first:])


def traced(path: Jet) -> Curve:
    """Make a curve from points with their derivatives by any parameter. Those at which it stands still are left out."""
    speeds = np.abs(path.d1)
    moving = speeds > 1e-6 * speeds.max()
    velocity, speeds = path.d1[moving], speeds[moving]
    return Curve(path.value[moving], velocity / speeds, cross(velocity, path.d2[moving]) / speeds**3)


def parameters(knots: Floats, spans: int) -> Floats:
    """Return parameters between and at some knots of a curve that has so many spans in all.

    The ends lie just inside.
    """
    steps = max(_SPLINE_STEPS // spans, 4)
    at = np.interp(np.arange(steps * (len(knots) - 1) + 1) / steps, np.arange(len(knots)), knots)
    at[[0, -1]] += 1e-7 * (at[[1, -2]] - at[[0, -1]])
    return np.asarray(at)


def spline(knots: Floats, poles: Points, weights: Floats, degree: int) -> Iterator[Curve]:
    """Yield a NURBS curve, split where repeated knots let its curvature step."""
    if degree == 1:
        yield from bulged(poles, np.zeros(len(poles)))
        return
    above, below = BSpline(knots, poles * weights, degree), BSpline(knots, weights, degree)
    values, repeats = np.unique(knots[degree : len(knots) - degree], return_counts=True)
    breaks = sorted({0, len(values) - 1, *np.flatnonzero(repeats > degree - 2).tolist()})
    for first, last in pairwise(breaks):
        at = parameters(values[first : last + 1], len(values) - 1)
        path = Jet(*(above(at, n) for n in range(3))) * Jet(*(below(at, n) for n in range(3))) ** -1
        if np.ptp(path.value.real) + np.ptp(path.value.imag) > 1e-12 * np.abs(poles).max():
            yield traced(path)


def divided(points: Points, spacing: float) -> Points:
    """Return a chain of lines with points added, so that none is longer than about `spacing`."""
    counts = np.maximum(np.ceil(np.abs(np.diff(points)) / spacing), 1).astype(np.intp)
    ends = np.append(0, np.cumsum(counts))
    return np.asarray(np.interp(np.arange(ends[-1] + 1), ends, points))
