"""A pose says where every link of a linkage is. Its values are jets, so they carry velocity and acceleration."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from camwright.mechanism.jet import Jet, Number, dot
from camwright.mechanism.linkage import Coordinate, ForceElement, Joint, Strut

__all__ = ["AT_REST", "Placement", "Pose"]


class Placement(NamedTuple):
    """A link's point `rest` has moved to `origin`, and the link has turned by `angle`, with `rotor` = e^(i·angle).

    Both are None for a link that never turns.
    """

    rest: complex
    origin: Jet
    angle: Jet | None = None
    rotor: Jet | None = None

    @classmethod
    def along(cls, coordinate: Coordinate, travel: Jet) -> "Placement":
        """Place a link by its own coordinate."""
        if not coordinate.sense:
            return cls(coordinate.point, travel * coordinate.direction + coordinate.point)
        angle = travel * coordinate.sense
        return cls(coordinate.point, Jet(coordinate.point), angle, angle.rotor())

    @classmethod
    def turned(cls, rest: complex, origin: Jet, rotor: Jet) -> "Placement":
        """Place a link by one point and its rotor. The angle's value wraps at half a turn."""
        return cls(rest, origin, rotor.phase(), rotor)

    def shifted(self, rest: complex, origin: Jet) -> "Placement":
        """Place a link that slides on this one, and so turns with it."""
        return Placement(rest, origin, self.angle, self.rotor)

    def point(self, rest: complex) -> Jet:
        if rest == self.rest:
            return self.origin
        return self.origin + (rest - self.rest if self.rotor is None else self.rotor * (rest - self.rest))

    def direction(self, rest: complex) -> Jet:
        return Jet(rest) if self.rotor is None else self.rotor * rest

    def position(self, rest: complex) -> Number:
        """Return the value of `point`, without the cost of its derivatives."""
        return self.origin.value if rest == self.rest else self.origin.value + self.heading(rest - self.rest)

    def heading(self, rest: complex) -> Number:
        """Return the value of `direction`, without the cost of its derivatives."""
        return rest if self.rotor is None else self.rotor.value * rest

    def velocity_at(self, place: Number) -> Number:
        """Return the first derivative of the link's point that is now at a place."""
        return self.origin.d1 + 1j * self.spin * (place - self.origin.value)

    def chained(self, rate: Number, bend: Number) -> "Placement":
        """Return the placement by another variable, by which its own has these two derivatives."""
        angle, rotor = (jet and jet.chained(rate, bend) for jet in (self.angle, self.rotor))
        return Placement(self.rest, self.origin.chained(rate, bend), angle, rotor)

    @property
    def spin(self) -> Number:
        """This is the angle's first derivative."""
        return 0.0 if self.angle is None else self.angle.d1


AT_REST = Placement(0j, Jet(0j))


class Pose(NamedTuple):
    """The `prescribed` coordinates put each link, and the frame, at its entry in `placements`.

    `margins` has the assembly margin of each dyad or larger group, by the joint that would lock.
    """

    prescribed: Mapping[Coordinate, Jet]
    placements: dict[str, Placement]
    margins: dict[Joint, Number]

    def chained(self, rate: Number, bend: Number) -> "Pose":
        """Return the pose by another variable, by which its own has these two derivatives."""
        prescribed = {coordinate: jet.chained(rate, bend) for coordinate, jet in self.prescribed.items()}
        placements = {name: each.chained(rate, bend) for name, each in self.placements.items()}
        return Pose(prescribed, placements, self.margins)

    def rate_of(self, joint: Joint) -> Number:
        """Return how fast a joint's link turns on its pin, or slides along its guide."""
        link, other = self.placements[joint.link], self.placements[joint.other]
        if joint.kind == "pin":
            return link.spin - other.spin
        return dot(other.heading(joint.direction), (link.point(joint.point) - other.point(joint.point)).d1)

    def span(self, strut: Strut) -> Jet:
        """Return the vector from a strut's anchor to its other end."""
        return self.placements[strut.link].point(strut.point) - self.placements[strut.base].point(
            strut.anchor
        )

    def travel(self, element: ForceElement) -> Jet:
        """Return how far a coordinate or a strut has moved from rest."""
        if isinstance(element, Strut):
            return (
                self.span(element).squared_norm().clipped(1e-12, np.inf) ** 0.5 - element.length
            ) * element.sense
        if element in self.prescribed:
            return self.prescribed[element]
        link = self.placements[element.link]
        if link.angle is not None and element.sense:
            return link.angle * element.sense
        return ((link.point(element.point) - element.point) * element.direction.conjugate()).real
