"""The followers. Each is a function of one coordinate that places its links, one of which touches the cam."""

import cmath
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from camwright.mechanism.jet import Jet, cross, dot
from camwright.mechanism.linkage import (
    AssemblyCondition,
    Axis,
    Joint,
    Link,
    Placement,
    Pose,
    direction_of,
    elbow,
    link_of,
    point_of,
    side_of,
)
from camwright.spec import Spec, follower
from camwright.spec.forces import Closure
from camwright.units import DEGREE, KILOGRAM, KILOGRAM_SQUARE_METRE

__all__ = ["FOLLOWERS", "Contact", "Follower"]

_EDGE = 1 - 1e-9
FOLLOWERS: dict[tuple[str, type[follower.FollowerBase]], type["Follower"]] = {}


@dataclass(frozen=True)
class Contact:
    """At rest: a roller's centre, a knife edge (radius 0), or a point of a flat face with its `normal`.

    The normal points away from the cam.
    """

    point: complex
    radius: float = 0.0
    normal: complex | None = None


class Follower(ABC):
    """A kind of follower, for its `model` in a spec and a kind of `cam`.

    It is built for the `swing` of its coordinate over the stroke. `boss` is the radius of what surrounds a fixed pivot.
    """

    carrier: str
    contact: Contact
    links: tuple[Link, ...]
    joints: tuple[Joint, ...]
    seats: tuple[AssemblyCondition, ...] = ()
    boss = 0.0

    def __init_subclass__(cls, model: type[follower.FollowerBase] | None = None, cam: str = "disc") -> None:
        if model:
            FOLLOWERS[cam, model] = cls

    def __init__(self, spec: Spec, swing: float) -> None:
        self.axis = self.axis_of(spec.follower)
        self.swing = swing
        self.flat = spec.follower.touch.flat
        self.radius = spec.follower.roller_radius or 0.0
        # The cam's size is known either at the lowest position or at the highest.
        self.size_key = "cam.max_radius" if spec.cam.base_radius is None else "cam.base_radius"
        self.known_at = swing if spec.cam.base_radius is None else 0.0
        self.known_distance = (spec.cam.base_radius or spec.cam.max_radius or 0.0) + self.radius

    @staticmethod
    @abstractmethod
    def axis_of(spec: Any) -> Axis:
        """How the link that carries the follower's coordinate moves."""

    @property
    def figures(self) -> dict[str, float]:
        """Its own, by their keys in a summary."""
        return {}

    def place(self, coordinate: Jet, pose: Pose) -> None:
        pose.placements[self.axis.link] = self.axis.place(coordinate)

    @abstractmethod
    def conjugate(self, closure: Closure) -> Contact:
        """The second contact of a conjugate pair. By default its cam is as large as the first."""


class Translating(Follower, model=follower.Translating):
    carrier = "follower"

    def __init__(self, spec: Spec, swing: float) -> None:
        super().__init__(spec, swing)
        given = cast(follower.Translating, spec.follower)
        offset = 0.0 if self.flat else given.offset
        square = 1 - (offset / self.known_distance) ** 2
        height = self.known_distance * math.sqrt(max(square, 1e-12)) - self.known_at
        along = self.axis.direction
        point = complex(height, -given.offset) * along
        self.axis = Axis(self.carrier, point, direction=along)
        self.contact = Contact(point, self.radius, along if self.flat else None)
        self.links = (Link(self.carrier, point, given.mass * KILOGRAM),)
        self.joints = (Joint.guide(self.carrier, point, along, given.guide),)
        least = abs(complex(offset, height)) * math.copysign(1, height) - self.radius
        self.seats = (
            AssemblyCondition(
                "follower.offset",
                "the follower's line misses the cam. Reduce the offset or enlarge the cam",
                square,
            ),
            AssemblyCondition(
                self.size_key,
                "the cam is too small for the stroke. Enlarge it",
                min(least, height) / self.known_distance,
            ),
        )

    @staticmethod
    def axis_of(spec: follower.Translating) -> Axis:
        along = direction_of(spec.direction)
        return Axis("follower", -1j * along * spec.offset, direction=along)

    def conjugate(self, closure: Closure) -> Contact:
        point, along = self.contact.point, self.axis.direction
        spacing = closure.spacing or 2 * dot(point, along) + self.swing
        return Contact(
            point - along * spacing, closure.roller_radius or self.radius, -along if self.flat else None
        )


class Oscillating(Follower, model=follower.Oscillating):
    """`start_angle` lies at the pivot, between the cam's axis and the arm at its lowest.

    It is laid out with the pivot on +X and the arm above, and then turned and mirrored into the machine's frame.
    """

    carrier = "arm"

    def __init__(self, spec: Spec, swing: float) -> None:
        super().__init__(spec, swing)
        given = cast(follower.Oscillating, spec.follower)
        pivot = self.distance = abs(self.axis.point)
        arm = self.arm = given.arm_length or pivot
        self.face_offset, self.boss = given.face_offset, given.pivot_radius
        if self.flat:
            ratio = (self.known_distance + given.face_offset) / pivot
            self.start_angle = math.asin(min(max(ratio, -_EDGE), _EDGE)) - self.known_at
            least = pivot * math.sin(self.start_angle) - given.face_offset
            failure = "the face cannot reach a cam of this size. Move the pivot out or make the cam smaller"
        else:
            ratio = (pivot**2 + arm**2 - self.known_distance**2) / (2 * pivot * arm)
            self.start_angle = math.acos(min(max(ratio, -_EDGE), _EDGE)) - self.known_at
            least = min(
                abs(pivot - arm * cmath.exp(-1j * self.start_angle)) - self.radius, arm * self.start_angle
            )
            failure = (
                f"the arm holds its contact {abs(pivot - arm):g} to {pivot + arm:g} mm from the axis, but this cam "
                f"needs {self.known_distance:g} mm. Change the cam's size, arm_length or the pivot"
            )
        self.seats = (
            AssemblyCondition(self.size_key, failure, 1 - ratio**2),
            AssemblyCondition(
                self.size_key,
                "the cam is too small for the swing. Enlarge it or shorten the arm",
                least / pivot,
            ),
        )
        self.contact = self._contact_at(self.start_angle, arm, self.radius)
        centre = point_of(given.centre).conjugate() * -cmath.exp(-1j * self.start_angle)
        mass = given.mass * KILOGRAM
        own_inertia = given.inertia * KILOGRAM_SQUARE_METRE - mass * abs(centre) ** 2
        self.links = (Link(self.carrier, self._drawn(pivot + centre), mass, own_inertia),)
        self.joints = (Joint("pivot", "pin", self.carrier, self.axis.point),)

    @property
    def figures(self) -> dict[str, float]:
        return {"start_angle_deg": self.start_angle / DEGREE, "swing_deg": self.swing / DEGREE}

    def _drawn(self, point: complex, other_side: bool = False) -> complex:
        mirrored = (self.axis.sense > 0) != other_side
        return (point.conjugate() if mirrored else point) * (self.axis.point / self.distance)

    def _contact_at(self, angle: float, arm: float, radius: float, other_side: bool = False) -> Contact:
        along = -cmath.exp(-1j * angle)
        if self.flat:
            point = self.distance + 1j * along * self.face_offset
            return Contact(self._drawn(point, other_side), 0.0, self._drawn(-1j * along, other_side))
        return Contact(self._drawn(self.distance + arm * along, other_side), radius)

    @staticmethod
    def axis_of(spec: follower.Oscillating) -> Axis:
        pivot = point_of(spec.pivot or (spec.pivot_distance or 0.0, 0.0))
        return Axis("arm", pivot or 1e-6, sense=1 if spec.rises == "ccw" else -1)

    def conjugate(self, closure: Closure) -> Contact:
        angle = self.start_angle + self.swing
        angle = angle if closure.arm_angle is None else abs(closure.arm_angle) * DEGREE - self.start_angle
        return self._contact_at(
            angle, closure.arm_length or self.arm, closure.roller_radius or self.radius, True
        )


class Coupler(Follower, model=follower.Coupler):
    """The contact rides on the coupler of a four-bar. The coordinate is the first link's turn."""

    carrier = "coupler"

    def __init__(self, spec: Spec, swing: float) -> None:
        super().__init__(spec, swing)
        given = cast(follower.Coupler, spec.follower)
        pivots = self.pivots = point_of(given.pivots[0]), point_of(given.pivots[1])
        hinges = self.hinges = point_of(given.hinges[0]), point_of(given.hinges[1])
        point, self.boss = point_of(given.point), given.pivot_radius
        self.lengths = abs(hinges[1] - hinges[0]), abs(hinges[1] - pivots[1])
        self.side = side_of(hinges[0], hinges[1], pivots[1])
        self.contact = Contact(point, self.radius, point / abs(point) if self.flat else None)
        self.links = (
            link_of("first", given.links.first, (pivots[0], hinges[0])),
            link_of("coupler", given.links.coupler, hinges),
            link_of("second", given.links.second, (pivots[1], hinges[1])),
        )
        self.joints = (
            Joint("first_pivot", "pin", "first", pivots[0]),
            Joint("first_hinge", "pin", "coupler", hinges[0], "first"),
            Joint("second_hinge", "pin", "coupler", hinges[1], "second"),
            Joint("second_pivot", "pin", "second", pivots[1]),
        )
        self.seats = (
            AssemblyCondition(
                "follower.point",
                "the roller covers the cam's axis. Move it out",
                1 - self.radius / abs(point),
            ),
        )

    @staticmethod
    def axis_of(spec: follower.Coupler) -> Axis:
        (first_pivot, second_pivot), (first, second) = map(point_of, spec.pivots), map(point_of, spec.hinges)
        # Turn the first link anticlockwise at unit rate. The second hinge moves square to its own link.
        velocity, second_link = 1j * (first - first_pivot), second - second_pivot
        spin = -dot(velocity, second_link) / (cross(second - first, second_link) or 1e-12)
        point = point_of(spec.point)
        return Axis(
            "first", first_pivot, 1 if dot(velocity + 1j * spin * (point - first), point) >= 0 else -1
        )

    def place(self, coordinate: Jet, pose: Pose) -> None:
        super().place(coordinate, pose)
        pivot = Jet(self.pivots[1])
        first = pose.placements["first"].point(self.hinges[0])
        second, margin = elbow(first, pivot, self.lengths, self.side)
        pose.placements["coupler"] = Placement.between(self.hinges, first, second)
        pose.placements["second"] = Placement.between((self.pivots[1], self.hinges[1]), pivot, second)
        pose.transmissions["coupler"] = np.sqrt(np.clip(margin, 0, 1))
        failure = "coupler and second link come into line, a dead point. Move the hinges or shorten the rise"
        pose.reaches.append(AssemblyCondition("follower.hinges", failure, margin))

    def conjugate(self, closure: Closure) -> Contact:
        point = point_of(closure.point) if closure.point else self._opposite()
        return Contact(
            point, closure.roller_radius or self.radius, point / (abs(point) or 1) if self.flat else None
        )

    def _opposite(self) -> complex:
        """The coupler's point that, at the top, is where the first contact rests, mirrored in the axis."""
        pose = Pose()
        self.place(Jet(np.array([self.swing]), 1.0), pose)
        top = pose.placements["coupler"]
        assert top.rotor is not None
        return complex(top.rest + (-self.contact.point - top.origin.value[0]) / top.rotor.value[0])
