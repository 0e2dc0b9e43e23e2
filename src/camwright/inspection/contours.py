"""This module finds the closed contours of a drawing's bodies, and judges by shape alone which could be a cam."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from camwright.cad.importing.curves import Curve
from camwright.cad.importing.dxf import DrawnBody
from camwright.cad.polygons import signed_area
from camwright.inspection.loops import Loop, loops_among, loops_as_drawn, points_of
from camwright.inspection.plausibility import LEAST_COVER, Radii
from camwright.units import Floats, Points

__all__ = ["Contour", "contours_of"]

_MOST_CONTOURS = 800
# An outline that turns by more than this at a point, in radians, has a corner there.
_CORNER = 0.55


@dataclass(frozen=True, eq=False)
class Contour:
    """A contour is a loop in the drawing's units.

    The `shape` counts from 1 in each body, the largest first. Copies that lie on each other, on several layers or
    heights, have the same. `levels` are the layers of all those copies.
    """

    loop: Loop
    body: DrawnBody
    shape: int = 0
    levels: frozenset[str] = frozenset()

    @property
    def identity(self) -> tuple[int, int]:
        return self.number, self.shape

    @property
    def width(self) -> float:
        """Return the distance of a solid's lowest copy of the contour from its highest, in mm."""
        return float(np.ptp([self.body.heights.get(layer, 0.0) for layer in self.levels]))

    @property
    def number(self) -> int:
        """Return what --body calls it."""
        return self.body.number or self.shape

    @cached_property
    def points(self) -> Points:
        return points_of(self.loop)

    @cached_property
    def layers(self) -> frozenset[str]:
        return frozenset(curve.layer for curve in self.loop) - {""}

    @property
    def layer(self) -> str:
        return ", ".join(sorted(self.layers))

    def lies_on(self, layer: str) -> bool:
        return {name.upper() for name in self.layers} == {layer.upper()}

    @cached_property
    def size(self) -> float:
        """Return the radius of a circle of the same area."""
        return float(np.sqrt(signed_area(self.points) / np.pi))

    @cached_property
    def bounds(self) -> Floats:
        """The bounds are left, bottom, right and top."""
        x, y = self.points.real, self.points.imag
        return np.array([x.min(), y.min(), x.max(), y.max()])

    @cached_property
    def corners(self) -> int:
        tangents = np.concatenate([c.tangents if c.straight else c.tangents[[0, -1]] for c in self.loop])
        starts = np.cumsum([0] + [len(c.tangents) if c.straight else 2 for c in self.loop[:-1]])
        turns = np.abs(np.angle(tangents / np.roll(tangents, 1)))
        turns[[start + 1 for start, c in zip(starts, self.loop, strict=True) if not c.straight]] = 0
        return int((turns > _CORNER).sum())

    @cached_property
    def edges(self) -> frozenset[complex]:
        """Return its curves, by a point that is the same in every loop that has them."""
        return frozenset(complex(np.round(curve.points.mean(), 7)) for curve in self.loop)

    @cached_property
    def is_circle(self) -> bool:
        left, bottom, right, top = self.bounds
        radii = np.abs(self.points - complex(left + right, bottom + top) / 2)
        return bool(np.ptp(radii) < 0.01 * radii.max()) and not self.is_polygon

    @cached_property
    def is_polygon(self) -> bool:
        """Return whether it has few sides, or mostly level and upright ones, as a frame, a table or a section has."""
        sides = self.points - np.roll(self.points, 1)
        square = np.minimum(np.abs(sides.real), np.abs(sides.imag)) < 1e-9 * self.size
        return len(sides) < 12 or bool(np.abs(sides[square]).sum() > 0.8 * np.abs(sides).sum())

    @property
    def is_faint(self) -> bool:
        return any(curve.faint for curve in self.loop)

    def spans(self, point: complex) -> bool:
        left, bottom, right, top = self.bounds
        return bool(left < point.real < right and bottom < point.imag < top)

    def radii(self, axis: complex) -> Radii | None:
        """Return the radii about a point, or None unless the contour runs round it."""
        radii = Radii.of(self.points - axis) if self.spans(axis) else None
        return radii if radii and radii.cover >= LEAST_COVER else None

    def is_piece_of(self, other: "Contour") -> bool:
        """Return whether a construction line seems to have cut it from another contour, or added to that."""
        smoother = other.corners < self.corners and not other.is_circle
        return smoother and self.body is other.body and bool(self.edges & other.edges)

    def is_hole_in(self, other: "Contour") -> bool:
        """A bore with a keyway may be large, but it has corners."""
        within = (other.bounds[:2] < self.bounds[:2]).all() and (self.bounds[2:] < other.bounds[2:]).all()
        small = self.size < other.size / 2 or self.corners >= other.corners + 2
        return bool(within and small and self.body is other.body and not other.is_polygon)


def contours_of(body: DrawnBody) -> list[Contour]:
    """Return the contours of each layer, and those that run over several.

    Of copies, one that is drawn solid comes first.
    """
    layers: dict[str, list[Curve]] = {}
    for curve in body.curves:
        layers.setdefault(curve.layer.upper(), []).append(curve)
    loops = (loop for curves in layers.values() for loop in (*loops_among(curves), *loops_as_drawn(curves)))
    found = [Contour(loop, body) for loop in loops]
    if len(layers) > 1:
        found += [each for loop in loops_among(body.curves) if len((each := Contour(loop, body)).layers) > 1]
    found = sorted(found, key=lambda contour: -float(f"{contour.size:.6g}"))[:_MOST_CONTOURS]
    contours = []
    for shape, copies in enumerate(_copies(found), 1):
        levels = frozenset(layer for contour in copies for layer in contour.layers)
        copies.sort(key=lambda contour: (contour.is_faint, len(contour.layers)))
        contours += [replace(contour, shape=shape, levels=levels) for contour in copies]
    return contours


def _copies(contours: Sequence[Contour]) -> Iterator[list[Contour]]:
    """Yield the contours in groups that have the same bounds, area and centroid."""

    def signature(contour: Contour) -> Floats:
        here = contour.points - contour.points[0]
        ahead = np.roll(here, -1)
        centroid = contour.points[0] + np.average((here + ahead) / 3, weights=(here.conjugate() * ahead).imag)
        return np.array([*contour.bounds, contour.size, centroid.real, centroid.imag])

    signatures = np.array([signature(contour) for contour in contours])
    left = np.ones(len(contours), dtype=bool)
    for index, contour in enumerate(contours):
        if left[index]:
            same = left & (np.abs(signatures - signatures[index]).max(axis=1) < 4e-5 * contour.size)
            left &= ~same
            yield [contours[each] for each in np.flatnonzero(same).tolist()]
