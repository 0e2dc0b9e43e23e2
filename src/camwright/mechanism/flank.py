"""A flank is the envelope of the follower's roller or face. Its points are in the machine's frame."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from camwright.mechanism.jet import Jet, cross, dot, times
from camwright.mechanism.linkage import AssemblyCondition
from camwright.mechanism.pose import Placement
from camwright.units import Floats, Points

__all__ = ["Contact", "Flank", "FlankName", "envelope", "to_cam_frame"]

FlankName = Literal["main", "outer", "conjugate"]


class Contact(NamedTuple):
    """A `link` touches the cam with a roller about `point`, a knife edge there (radius 0), or a flat face through it.

    A face has a `normal`, which points away from the cam. All is given at rest.
    """

    link: str
    point: complex
    radius: float = 0.0
    normal: complex | None = None


@dataclass(frozen=True)
class Flank:
    """A flank holds one cut surface at each sample.

    `normal` points out of the cam's material, so it is the direction of the force on the follower.
    `drift` is the velocity of the follower at the contact per unit of the member's travel.
    The surface's radius of curvature is stretch/turning, positive where it is convex. Neither has a
    pole, and the surface is undercut where `stretch` is not positive.
    """

    name: FlankName
    contact: Contact
    sense: int
    centre: Jet
    point: Points
    normal: Points
    drift: Points
    stretch: Floats
    turning: Floats
    assembly_conditions: tuple[AssemblyCondition, ...]

    @property
    def side(self) -> int:
        """The side is +1 for the flank that lifts the follower, −1 for one that brings it back."""
        return 1 if self.name == "main" else -1

    @property
    def hand(self) -> int:
        """The hand is +1 if the cam's surface passes from right to left under a follower that stands on it."""
        return self.sense

    @cached_property
    def leverage(self) -> Floats:
        """One newton of normal force gives this effort at the working member."""
        work: Floats = dot(self.normal, self.drift)
        return np.maximum(work, 1e-12) if self.side > 0 else np.minimum(work, -1e-12)

    @cached_property
    def pressure_angle(self) -> Floats:
        """The pressure angle is positive on a plain rise."""
        across = times(self.hand * self.side, cross(self.drift, self.normal))
        return np.asarray(np.arctan2(across, times(self.side, self.leverage)))

    @cached_property
    def reduced_radius(self) -> Floats:
        """The reduced radius ρ has 1/ρ = 1/r + 1/ρ_cam. It is zero for a knife edge."""
        if self.contact.normal is not None:
            return self.stretch / self.turning
        radius = self.contact.radius
        return np.asarray(radius * self.stretch / np.maximum(self.stretch + radius * self.turning, 1e-9))

    @cached_property
    def radius(self) -> Floats:
        """The surface lies this far from the axis."""
        return np.abs(self.point)

    @property
    def outermost(self) -> Floats:
        """A surface that has depth reaches this far from the axis."""
        return self.radius

    @property
    def height(self) -> Floats:
        """The height is measured in the direction in which the surface lifts."""
        return self.radius

    def rolling(self, velocity: Points) -> Floats:
        """Return the speed of a roller's rim, for 1 rad/s of the cam and this velocity of its centre by cam angle."""
        return np.asarray(cross(self.normal, velocity - self.sweep))

    def curves(self, angles: Floats) -> dict[str, tuple[Floats, ...]]:
        """Return the profile in the cam's frame, and the pitch curve if the flank has a roller of its own."""
        found = {
            "profile": self.point,
            **({"pitch": self.centre.value} if self.contact.radius and self.name != "outer" else {}),
        }
        turned = {name: to_cam_frame(curve, angles, self.sense) for name, curve in found.items()}
        return {name: (points.real, points.imag) for name, points in turned.items()}

    @property
    def sweep(self) -> Points:
        """The cam's surface has this velocity at the contact, for 1 rad/s."""
        return np.asarray(1j * self.sense * self.point)

    @property
    def pitch_sweep(self) -> Points:
        """A point of the cam at the roller's centre would have this velocity, for 1 rad/s."""
        return np.asarray(1j * self.sense * self.centre.value)

    @property
    def facing(self) -> Floats:
        """This is the cosine between the normal and the direction away from the axis."""
        return np.asarray(dot(self.point, self.normal) / (self.radius + 1e-12))

    @property
    def along_face(self) -> Floats:
        """A flat face is touched this far from its point of reference."""
        return np.asarray(cross(self.normal, self.point - self.centre.value))


def to_cam_frame(points: Points, angles: Floats, sense: int) -> Points:
    return np.asarray(points * np.exp(-1j * sense * angles))


def envelope(
    name: FlankName,
    contact: Contact,
    carrier: Placement,
    moving: Placement,
    sense: int,
    clearance: float = 0.0,
) -> Flank:
    """Return a disc cam's flank. `carrier` is by the member's travel, and `moving` is the same link by cam angle."""
    centre = carrier.point(contact.point)
    if contact.normal is None:
        point, normal, stretch, turning = _of_roller(
            name, contact.radius + clearance, moving.point(contact.point), sense
        )
        drift = np.broadcast_to(centre.d1, point.shape)
        outward, conditions = dot(centre.value, centre.d1) / np.abs(centre.value * centre.d1 + 1e-12), []
    else:
        point, normal, stretch, turning, lag = _of_face(
            moving.direction(contact.normal),
            moving.angle or Jet(0.0),
            moving.point(contact.point),
            sense,
            abs(dot(contact.point, contact.normal)),
        )
        point, stretch = point - clearance * normal, stretch - clearance * turning
        drift = centre.d1 + 1j * carrier.spin * (point - centre.value)
        outward = dot(normal, drift) / (np.abs(drift) + 1e-12)
        conditions = [
            AssemblyCondition(
                "motion", "the flat face would turn as fast as the cam. Give the move more angle", lag
            )
        ]
    if name == "conjugate":
        failure = "the second contact stops moving towards the axis on a rise. Move it"
        conditions.append(AssemblyCondition("closure", failure, -outward))
    elif name == "main":
        failure = (
            "a rise stops moving the contact outwards, a dead point. Shorten the stroke or move the pivot"
        )
        conditions.append(AssemblyCondition("follower", failure, outward))
    return Flank(name, contact, sense, centre, point, normal, drift, stretch, turning, tuple(conditions))


def _of_roller(
    name: FlankName, radius: float, centre: Jet, sense: int
) -> tuple[Points, Points, Floats, Floats]:
    """The pitch curve is P = B·e^(−iσφ), with κ = −σ·Im(conj(P′)·P″)/|P′|³ and outward normal iσP′/|P′|."""
    velocity, acceleration = centre.d1, centre.d2
    tangent = velocity - 1j * sense * centre.value
    bend = acceleration - 2j * sense * velocity - centre.value
    slowness = 1 / (np.abs(tangent) + 1e-12)
    inward = -1 if name == "outer" else 1
    normal = tangent * (slowness * (1j * sense * inward))
    curvature = cross(tangent, bend) * (slowness * slowness * slowness * (-sense * inward))
    return centre.value - radius * normal, normal, 1 - radius * curvature, curvature


def _of_face(
    face: Jet, spin: Jet, origin: Jet, sense: int, size: float
) -> tuple[Points, Points, Floats, Floats, Floats]:
    """A face at distance h, its normal at the angle t in the cam's frame, touches at (h + i·dh/dt)·e^(it).

    The radius of curvature there is h + d²h/dt². `size` is any length that makes `stretch` a plain number.
    """
    distance = (face.conjugate() * origin).real
    lag = 1 - sense * spin.d1 + np.zeros_like(distance.value)
    rate = -sense * np.maximum(lag, 1e-6)
    slope = distance.d1 / rate
    radius = distance.value + (distance.d2 - slope * spin.d2) / rate**2
    point = (distance.value + 1j * slope) * face.value
    size = max(size, 1e-3)
    return point, face.value + np.zeros_like(point), radius / size, np.full(len(point), 1 / size), lag
