"""A linkage is data: links, the joints between them, force elements, and the coordinate of the working member.

Points and directions are complex numbers in the machine's frame. They are given at rest, with the member at position 0.
`placing.place` moves them.
"""

import cmath
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from camwright.mechanism.jet import Number
from camwright.spec import chain
from camwright.spec.linkage import FRAME
from camwright.units import DEGREE, KILOGRAM, KILOGRAM_SQUARE_METRE, NEWTON_METRE

__all__ = [
    "FRAME",
    "LEAST_MARGIN",
    "AssemblyCondition",
    "Coordinate",
    "ForceElement",
    "Joint",
    "Link",
    "Linkage",
    "Strut",
    "direction_of",
    "point_of",
]

# Below this margin an assembly condition has failed. Geometry is then clipped, so that it stays finite.
LEAST_MARGIN = 1e-6


def direction_of(degrees: float) -> complex:
    """Return the unit vector at an angle from +X. It is exact along the axes."""
    return complex(1j ** round(degrees / 90)) if degrees % 90 == 0 else cmath.exp(1j * degrees * DEGREE)


def point_of(pair: tuple[float, float]) -> complex:
    return complex(*pair)


class AssemblyCondition(NamedTuple):
    """The mechanism exists only where `margin` is positive. Otherwise `failure` tells the user about the spec's `key`.

    A failure that is costly to word is given as a function, since an optimiser reads only the margin.
    """

    key: str
    failure: str | Callable[[], str]
    margin: Number


class Link(NamedTuple):
    """A link is a rigid body. `inertia` is about its `centre` of mass, and `moment` acts on it anticlockwise."""

    name: str
    centre: complex
    mass: float = 0.0
    inertia: float = 0.0
    moment: float = 0.0

    @classmethod
    def of(
        cls, name: str, spec: chain.MassProperties, ends: Sequence[complex], origin: complex = 0
    ) -> "Link":
        """Convert a spec's link, whose centre is measured from `origin` or is the mean of its `ends`."""
        centre = origin + point_of(spec.centre) if spec.centre else sum(ends) / len(ends)
        return cls(
            name,
            centre,
            spec.mass * KILOGRAM,
            spec.inertia * KILOGRAM_SQUARE_METRE,
            spec.moment * NEWTON_METRE,
        )

    def carrying(self, mass: float, point: complex) -> "Link":
        """Return the link with a point mass added."""
        whole = self.mass + mass
        centre = self.centre + (point - self.centre) * (mass / whole)
        inertia = self.inertia + self.mass * mass / whole * abs(point - self.centre) ** 2
        return Link(self.name, centre, whole, inertia, self.moment)


class Joint(NamedTuple):
    """A joint holds `link` to `other` at `point`.

    A pin lets the link turn. A guide lets it slide along `direction`, on two bearings that are `length` apart if that
    is known. A slot in `other` lets the link's point do both. `dead_point` has the spec's key and the words with which
    to report that the two links lock at this joint.
    """

    name: str
    kind: Literal["pin", "slot", "guide"]
    link: str
    point: complex
    other: str = FRAME
    direction: complex = 0j
    length: float | None = None
    friction: float = 0.0
    dead_point: tuple[str, str] | None = None

    @classmethod
    def guide(cls, link: str, point: complex, direction: complex, spec: chain.Guide) -> "Joint":
        """Convert a spec's guide, whose overhang is measured from `point`."""
        middle = point + direction * (spec.overhang + spec.length / 2) if spec.length else point
        return cls("guide", "guide", link, middle, FRAME, direction, spec.length, spec.friction)

    @property
    def place(self) -> str:
        """The joints of a pin that several links share are named after it and their link, as in K.rod."""
        return self.name.partition(".")[0]

    def assembly_condition(self, margin: Number) -> AssemblyCondition:
        key, failure = self.dead_point or ("follower", f"the joint {self.name} reaches a dead point")
        return AssemblyCondition(key, failure, margin)


class Coordinate(NamedTuple):
    """A coordinate is a link's turn about its `point` in the `sense` ±1, or that point's travel along `direction`."""

    link: str
    point: complex
    sense: int = 0
    direction: complex = 0j

    def times(self, sign: int) -> "Coordinate":
        return Coordinate(self.link, self.point, sign * self.sense, sign * self.direction)

    def velocity(self, point: complex) -> complex:
        """Return the velocity of a point of the link, at rest, for a unit rate of the coordinate."""
        return 1j * self.sense * (point - self.point) + self.direction


class Strut(NamedTuple):
    """A spring or cylinder acts between the `point` of `link` and the `anchor` on `base`.

    `sense` is +1 if it pulls and −1 if it pushes. Its travel is the change of length that it resists.
    """

    link: str
    point: complex
    anchor: complex
    sense: int
    base: str = FRAME

    @property
    def length(self) -> float:
        return abs(self.point - self.anchor)


# A force element resists its own travel, which is a strut's change of length or a link's coordinate.
ForceElement = Strut | Coordinate


@dataclass(frozen=True)
class Linkage:
    """The motion and the load are stated at the coordinate `member`. `gravity` is the acceleration in the plane.

    A linkage that several cams drive has `other_members` too, one for each further degree of freedom.
    `assembly_conditions` must hold for the pose at rest to have the dimensions that the spec asked for.
    """

    links: tuple[Link, ...]
    joints: tuple[Joint, ...]
    member: Coordinate
    elements: tuple[ForceElement, ...] = ()
    assembly_conditions: tuple[AssemblyCondition, ...] = ()
    gravity: complex = 0j
    other_members: tuple[Coordinate, ...] = ()

    @property
    def members(self) -> tuple[Coordinate, ...]:
        return self.member, *self.other_members

    @property
    def shared_pins(self) -> dict[str, tuple[str, list[Joint]]]:
        """Each pin that more than two links share is listed with the link that it is fixed in, and with its joints."""
        found: dict[str, tuple[str, list[Joint]]] = {}
        for joint in (joint for joint in self.joints if joint.name != joint.place):
            found.setdefault(joint.place, (joint.other if joint.kind == "pin" else joint.link, []))[1].append(
                joint
            )
        return found

    @property
    def rods(self) -> dict[str, tuple[Joint, Joint]]:
        """A rod is held by pins at two points, and by nothing else. It is listed with a joint at each."""
        found = {}
        for name in (link.name for link in self.links):
            own = [joint for joint in self.joints if name in (joint.link, joint.other)]
            ends = list({joint.point: joint for joint in own}.values())
            if len(ends) == 2 and all(joint.kind == "pin" for joint in own):
                found[name] = ends[0], ends[1]
        return found

    @property
    def pivots(self) -> dict[str, complex]:
        """The pins in the frame are listed by name."""
        return {j.place: j.point for j in self.joints if j.kind == "pin" and FRAME in (j.link, j.other)}

    def extended(
        self,
        links: tuple[Link, ...],
        joints: tuple[Joint, ...],
        member: Coordinate,
        *conditions: AssemblyCondition,
    ) -> "Linkage":
        """Return the linkage with more links and joints, which lead to a new working member."""
        conditions = (*conditions, *self.assembly_conditions)
        return Linkage(
            self.links + links, self.joints + joints, member, self.elements, conditions, self.gravity
        )

    def carrying(self, link: str, mass: float, point: complex) -> "Linkage":
        """Return the linkage with a point mass added to one link."""
        if not mass:
            return self
        return replace(
            self, links=tuple(k.carrying(mass, point) if k.name == link else k for k in self.links)
        )
