"""A follower on a given surface, by plain geometry: where it rests at each cam angle, and what it bridges."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from camwright.cad.polygons import Polygon
from camwright.errors import SpecError
from camwright.mechanism.flank import FlankName
from camwright.mechanism.jet import dot
from camwright.mechanism.linkage import LEAST_REACH
from camwright.mechanism.mechanism import Mechanism
from camwright.mechanism.outline import to_cam_frame
from camwright.motion.cycle import Sample
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["Hollow", "Rolling"]


@dataclass(frozen=True)
class Hollow:
    """A part of the surface that the follower passes over without touching."""

    cam_angle_deg: float
    depth_mm: float
    width_mm: float
    x_mm: float
    y_mm: float


class Rolling:
    def __init__(self, mechanism: Mechanism, flank: FlankName, surface: Polygon) -> None:
        self.mechanism, self.surface, self.contact = mechanism, surface, mechanism.contacts[flank]
        self.flank = flank
        # How far the roller's centre or the face lies outside the curve.
        outer = flank == "outer"
        self.offset = (
            -self.contact.radius - mechanism.spec.closure.clearance if outer else self.contact.radius
        )
        self.bracket = self._bracket()

    def _placed(self, positions: Floats, angles: Floats) -> tuple[Points, Points | None]:
        """The contact's point, and its normal if it is a face, in the cam's frame."""
        carrier = self.mechanism.place(positions)[0].placements[self.mechanism.follower.carrier]
        turn = to_cam_frame(np.ones(len(angles), dtype=complex), angles, self.mechanism.sense)
        point = carrier.point(self.contact.point).value * turn
        if self.contact.normal is None:
            return point, None
        return point, self.contact.normal * turn * (1.0 if carrier.rotor is None else carrier.rotor.value)

    def _bracket(self) -> tuple[float, float]:
        """Positions on both sides of every rest, as far as the mechanism can go."""
        mechanism, radii = self.mechanism, np.abs(self.surface.points)
        reach = TURN / 2 if mechanism.member.sense else 2 * float(radii.max()) + abs(self.contact.point)
        far = np.geomspace(1e-4 * mechanism.stroke, reach, 1500)
        positions = np.concatenate((-far[::-1], [mechanism.stroke / 2], mechanism.stroke + far))
        still = np.zeros(len(positions))
        with np.errstate(all="ignore"):
            reaches = mechanism.at(Sample(still, positions, still, still, still, still)).reaches
            point, normal = self._placed(positions, still)
        sound = np.all([np.broadcast_to(each.margin, still.shape) > LEAST_REACH for each in reaches], axis=0)
        distance = (np.abs(point) if normal is None else dot(point, normal)) - self.offset
        side = np.sign(positions - mechanism.stroke / 2) * (-1 if self.flank == "conjugate" else 1)
        clear = np.where(side > 0, distance > 1.01 * radii.max(), distance < 0.99 * radii.min())
        ends = []
        for outwards in (slice(len(far), None, -1), slice(len(far), None)):
            stops = np.append((clear & (side != 0))[outwards][:-1] | ~sound[outwards][1:], True)
            ends.append(float(positions[outwards][stops.argmax()]))
        return ends[0], ends[1]

    def _gap(self, positions: Floats, angles: Floats) -> Floats:
        point, normal = self._placed(positions, angles)
        if normal is None:
            return self.surface.distances(point) - self.offset
        return np.asarray(dot(point, normal) - self.surface.support(normal))

    def positions(self, angles: Floats) -> Floats:
        """Of the working member, from the spec's lowest position."""
        tolerances = {"xatol": 1e-9 * self.mechanism.stroke, "fatol": 1e-9}
        found = find_root(self._gap, self.bracket, args=(angles,), tolerances=tolerances)  # type: ignore[call-overload]
        if not found.success.all():
            radii, angle = np.abs(self.surface.points), angles[found.success.argmin()] / DEGREE
            raise SpecError(
                f"the follower cannot rest on this profile at cam angle {angle:.4g}°. "
                f"Its radii are {radii.min():.5g} to {radii.max():.5g} mm: check the units and the spec's follower",
                "follower",
            )
        return np.asarray(found.x)

    def _depths(self, points: Points, angles: Floats, positions: Floats) -> Floats:
        """How far each point stays from the follower in each of its places."""
        centres, normals = self._placed(positions, angles)
        if normals is None:
            return np.abs(centres - points[:, None]) - abs(self.offset)
        return np.asarray(dot(centres - points[:, None], normals))

    def hollows(self, angles: Floats, positions: Floats, least_depth: float) -> list[Hollow]:
        """From the positions at evenly spaced angles. A knife edge bridges nothing."""
        if self.contact.normal is None and not self.offset:
            return []
        centres, normals = self._placed(positions, angles)
        points = self.surface.points[::4]
        path = Polygon(centres) if normals is None else self.surface.hull
        depths = np.abs(path.distances(points)) - abs(self.offset)
        missed = depths > least_depth / 2
        order = np.roll(np.arange(len(points)), -int(missed.argmin()))
        found = []
        for run in np.split(order, np.flatnonzero(np.diff(missed[order])) + 1):
            if depths[run].max() > least_depth:
                deepest = points[run[[depths[run].argmax()]]]
                nearest = angles[self._depths(deepest, angles, positions).argmin()]
                close = nearest + np.linspace(-1, 1, 101) * angles[1]
                gaps = self._depths(deepest, close, self.positions(close))[0]
                width, (place,) = abs(points[run[-1]] - points[run[0]]), deepest.tolist()
                angle = float(close[gaps.argmin()] % TURN / DEGREE)
                found.append(Hollow(angle, float(gaps.min()), float(width), place.real, place.imag))
        return sorted((each for each in found if each.depth_mm > least_depth), key=lambda h: h.cam_angle_deg)
