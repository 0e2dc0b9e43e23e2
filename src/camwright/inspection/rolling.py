"""A follower on a finely divided surface, by plain geometry: where it rests, and what it bridges."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from camwright.cad.polygons import Polygon
from camwright.inspection.follower_tip import FollowerTip
from camwright.mechanism.jet import dot
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["ANGLES", "Hollow", "hollows", "rolled"]

ANGLES = np.arange(1440) * (TURN / 1440)


@dataclass(frozen=True)
class Hollow:
    """A part of the surface that the follower passes over without touching."""

    cam_angle_deg: float
    depth_mm: float
    width_mm: float
    x_mm: float
    y_mm: float


def rolled(seat: FollowerTip, surface: Polygon, angles: Floats) -> Floats:
    """The working member's positions, from the spec's lowest."""

    def gap(positions: Floats, angles: Floats) -> Floats:
        point, normal = seat.placed(positions, angles)
        if normal is None:
            return surface.distances(point) - seat.offset
        return np.asarray(dot(point, normal) - surface.support(normal) - seat.offset)

    radii = np.abs(surface.points)
    bracket = np.sort(seat.position_at(np.array([0.99 * radii.min(), 1.01 * radii.max()]) + seat.offset))
    tolerances = {"xatol": 1e-9 * seat.mechanism.stroke, "fatol": 1e-9}
    found = find_root(gap, tuple(bracket), args=(angles,), tolerances=tolerances)  # type: ignore[call-overload]
    if not found.success.all():
        raise seat.refusal(angles[found.success.argmin()])
    return np.asarray(found.x)


def hollows(
    seat: FollowerTip, surface: Polygon, resting: Callable[[Floats], Floats], least_depth: float
) -> tuple[Hollow, ...]:
    """`resting` gives the positions at any cam angles. A knife edge bridges nothing."""
    if not seat.flat and seat.offset * seat.outside <= 0:
        return ()

    def misses(point: Points, angles: Floats, positions: Floats) -> Floats:
        centres, normals = seat.placed(positions, angles)
        if normals is None:
            return np.abs(centres - point) - abs(seat.offset)
        return np.asarray(dot(centres - point, normals) - seat.offset)

    positions, points = resting(ANGLES), surface.points[::4]
    if seat.flat:
        depths = np.abs(surface.hull.distances(points))
    else:
        depths = np.abs(Polygon(seat.placed(positions, ANGLES)[0]).distances(points)) - abs(seat.offset)
    missed = depths > least_depth / 2
    order = np.roll(np.arange(len(points)), -int(missed.argmin()))
    found = []
    for run in np.split(order, np.flatnonzero(np.diff(missed[order])) + 1):
        if depths[run].max() > least_depth:
            # The follower is over a hollow where it touches both its ends.
            ends = points[run[[0, -1]]]
            over = misses(ends[:, None], ANGLES, positions).max(axis=0).argmin(keepdims=True)
            deepest = points[run[[misses(points[run], ANGLES[over], positions[over]).argmax()]]]
            close = ANGLES[over] + np.linspace(-1, 1, 101) * ANGLES[1]
            gaps, (place,) = misses(deepest, close, resting(close)), deepest.tolist()
            angle, width = float(close[gaps.argmin()] % TURN / DEGREE), float(abs(ends[1] - ends[0]))
            found.append(Hollow(angle, float(gaps.min()), width, place.real, place.imag))
    return tuple(sorted((h for h in found if h.depth_mm > least_depth), key=lambda h: h.cam_angle_deg))
