"""This module finds by plain geometry where a follower rests on a finely divided surface, and what it bridges."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from camwright.cad.polygons import Polygon
from camwright.inspection.follower_tip import FollowerTip
from camwright.mechanism.jet import dot
from camwright.results.inspection import ConcaveRegion
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["ANGLES", "concave_regions", "rolled"]

ANGLES = np.arange(1440) * (TURN / 1440)


def rolled(tip: FollowerTip, surface: Polygon, angles: Floats) -> Floats:
    """Return the working member's positions, from the spec's lowest."""

    def gap(positions: Floats, angles: Floats) -> Floats:
        point, normal = tip.placed(positions, angles)
        if normal is None:
            return surface.distances(point) - tip.offset
        return np.asarray(dot(point, normal) - surface.support(normal) - tip.offset)

    radii = np.abs(surface.points)
    bracket = np.sort(tip.position_at(np.array([0.99 * radii.min(), 1.01 * radii.max()]) + tip.offset))
    tolerances = {"xatol": 1e-9 * tip.mechanism.stroke, "fatol": 1e-9}
    found = find_root(gap, tuple(bracket), args=(angles,), tolerances=tolerances)  # type: ignore[call-overload]
    if not found.success.all():
        raise tip.refusal(angles[found.success.argmin()])
    return np.asarray(found.x)


def concave_regions(
    tip: FollowerTip, surface: Polygon, resting: Callable[[Floats], Floats], least_depth: float
) -> tuple[ConcaveRegion, ...]:
    """`resting` gives the positions at any cam angles. A knife edge bridges nothing."""
    if not tip.flat and tip.offset * tip.outside <= 0:
        return ()

    def gaps_to(point: Points, angles: Floats, positions: Floats) -> Floats:
        centres, normals = tip.placed(positions, angles)
        if normals is None:
            return np.abs(centres - point) - abs(tip.offset)
        return np.asarray(dot(centres - point, normals) - tip.offset)

    positions, points = resting(ANGLES), surface.points[::4]
    if tip.flat:
        depths = np.abs(surface.hull.distances(points))
    else:
        depths = np.abs(Polygon(tip.placed(positions, ANGLES)[0]).distances(points)) - abs(tip.offset)
    missed = depths > least_depth / 2
    order = np.roll(np.arange(len(points)), -int(missed.argmin()))
    found = []
    for run in np.split(order, np.flatnonzero(np.diff(missed[order])) + 1):
        if depths[run].max() > least_depth:
            # The follower is over a region where it touches both its ends.
            ends = points[run[[0, -1]]]
            over = gaps_to(ends[:, None], ANGLES, positions).max(axis=0).argmin(keepdims=True)
            deepest = points[run[[gaps_to(points[run], ANGLES[over], positions[over]).argmax()]]]
            close = ANGLES[over] + np.linspace(-1, 1, 101) * ANGLES[1]
            gaps, (place,) = gaps_to(deepest, close, resting(close)), deepest.tolist()
            angle, width = float(close[gaps.argmin()] % TURN / DEGREE), float(abs(ends[1] - ends[0]))
            found.append(ConcaveRegion(angle, float(gaps.min()), width, place.real, place.imag))
    return tuple(sorted((h for h in found if h.depth_mm > least_depth), key=lambda h: h.cam_angle_deg))
