"""Polygons in a tool's plane, as arrays of x + iy."""

import numpy as np

from camwright.mechanism.jet import share_along
from camwright.units import TURN, Floats, Points

__all__ = ["away_from", "clipped", "convex_pieces", "grown", "signed_distance"]


def away_from(corners: Points, points: Points) -> Points:
    """Returns the vector to each point from the nearest point of a polygon's outline."""
    edges, offsets = np.roll(corners, -1) - corners, points[:, None] - corners
    offsets -= edges * share_along(edges, offsets)
    return np.asarray(offsets[np.arange(len(points)), np.abs(offsets).argmin(axis=1)])


def signed_distance(corners: Points, points: Points) -> Floats:
    """Each point's distance from a polygon's outline, which is negative inside."""
    first = corners - points[:, None]
    winding = np.angle(np.roll(first, -1, axis=1) * first.conj()).sum(axis=1)
    return np.asarray(np.abs(away_from(corners, points)) * np.where(np.abs(winding) > 1.5 * np.pi, -1, 1))


def convex_pieces(corners: Points) -> list[Points]:
    """Returns a convex polygon whole, and any other as its edges. A path that meets none of these stays outside."""
    edges = np.roll(corners, -1) - corners
    turns = (edges.conj() * np.roll(edges, -1)).imag
    if turns.min() >= 0 or turns.max() <= 0:
        return [corners]
    return list(np.column_stack((corners, corners + edges)))


def grown(piece: Points, low: complex, high: complex, radius: float) -> Points:
    """Returns the Minkowski sum of a convex piece, a box and a disc. Arcs become tangents, so it is never too small."""
    edges = np.angle(np.roll(piece, -1) - piece)
    even = np.linspace(0, TURN, 64 if radius > 0 else 4, endpoint=False)
    angles = np.sort(np.mod(np.concatenate((even, edges + TURN / 4, edges - TURN / 4)), TURN))
    normals = np.exp(1j * angles[np.diff(angles, append=angles[0] + TURN) > 1e-6])
    box = np.array([low, high, complex(low.real, high.imag), complex(high.real, low.imag)])
    reach = radius + sum((each[:, None] * normals.conj()).real.max(axis=0) for each in (piece, box))
    after = np.roll(normals, -1)
    return np.asarray(1j * (np.roll(reach, -1) * normals - reach * after) / (normals.conj() * after).imag)


def clipped(corners: Points, xs: tuple[float, float], ys: tuple[float, float]) -> Points:
    """Returns the part of a convex polygon that lies within a box, which may be a line or a point."""
    points = [[point.real, point.imag] for point in corners.tolist()]
    for axis, bound, sign in ((0, xs[0], 1), (0, xs[1], -1), (1, ys[0], 1), (1, ys[1], -1)):
        kept = []
        for before, point in zip(points[-1:] + points[:-1], points, strict=True):
            was, now = sign * (before[axis] - bound), sign * (point[axis] - bound)
            if was * now < 0:
                crossing = [a + (b - a) * was / (was - now) for a, b in zip(before, point, strict=True)]
                crossing[axis] = bound
                kept.append(crossing)
            if now >= 0:
                kept.append(point)
        points = kept
    return np.array([complex(*point) for point in points], dtype=complex)
