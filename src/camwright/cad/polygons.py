"""This module joins curves into loops, and measures distances from closed polygons."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from camwright.mechanism.jet import cross, dot, share_along
from camwright.units import Floats, Points

__all__ = ["Polygon", "join", "signed_area", "tree_of"]


def tree_of(points: Points) -> KDTree:
    return KDTree(np.column_stack((points.real, points.imag)), leafsize=64, balanced_tree=False)


def signed_area(points: Points) -> float:
    """The area is positive for a polygon that runs anticlockwise."""
    return float(cross(points, np.roll(points, -1)).sum() / 2)


def join(curves: Sequence[Points], gap: float) -> list[tuple[Points, bool]]:
    """Chain curves whose ends meet within `gap`, in any order and direction. Each chain says if it is closed."""
    ends = np.array([(curve[0], curve[-1]) for curve in curves]).reshape(-1, 2)
    unused, chains = np.ones(len(curves), dtype=bool), []
    while unused.any():
        first = int(unused.argmax())
        unused[first], chain = False, [curves[first]]
        for _ in range(2):
            while unused.any() and (
                (len(chain) == 1 and len(chain[0]) < 3) or abs(chain[-1][-1] - chain[0][0]) > gap
            ):
                distances = np.where(unused[:, None], np.abs(ends - chain[-1][-1]), np.inf)
                index, end = divmod(int(distances.argmin()), 2)
                if distances[index, end] > gap:
                    break
                unused[index] = False
                chain.append(curves[index][:: -1 if end else 1][1:])
            chain = [piece[::-1] for piece in reversed(chain)]
        points = np.concatenate(chain)
        closed = bool(abs(points[-1] - points[0]) <= gap)
        chains.append((points[:-1] if closed else points, closed))
    return chains


class Polygon:
    """The polygon is closed, and its sides must be short."""

    def __init__(self, points: Points) -> None:
        points = points[np.abs(points - np.roll(points, 1)) > 1e-9]
        self.points = points if signed_area(points) > 0 else points[::-1]
        self._tree = tree_of(self.points)

    def distances(self, queries: Points) -> Floats:
        """Return signed distances, which are positive outside."""
        points = self.points
        nearest = np.asarray(self._tree.query(np.column_stack((queries.real, queries.imag)))[1])
        corner = points[nearest]
        sides = np.array([points[(nearest + 1) % len(points)] - corner, points[nearest - 1] - corner])
        gaps = queries - corner - sides * share_along(sides, queries - corner)
        gap = np.where(np.abs(gaps[0]) < np.abs(gaps[1]), gaps[0], gaps[1])
        ahead = sides[0] / np.abs(sides[0]) - sides[1] / np.abs(sides[1])
        return np.asarray(np.abs(gap) * np.sign(cross(gap, ahead)))

    @cached_property
    def _convex(self) -> Points:
        return self.points[ConvexHull(np.column_stack((self.points.real, self.points.imag))).vertices]

    @cached_property
    def hull(self) -> "Polygon":
        """Return the convex hull, with its long sides divided."""
        corners = np.append(self._convex, self._convex[0])
        along = np.append(0.0, np.cumsum(np.abs(np.diff(corners))))
        return Polygon(
            np.interp(np.union1d(along, np.linspace(0, along[-1], len(self.points))), along, corners)
        )

    def support(self, directions: Points) -> Floats:
        """Return how far the polygon reaches along each unit vector."""
        corners = self._convex
        normals = np.angle(-1j * (np.roll(corners, -1) - corners))
        order = np.argsort(normals)
        farthest = order[np.searchsorted(normals[order], np.angle(directions)) % len(corners)]
        return np.asarray(dot(corners[farthest], directions))
