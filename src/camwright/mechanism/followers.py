"""Each kind of follower is a preset: a function that builds a linkage, and says where that touches the cam."""

import cmath
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from camwright.mechanism.chain import with_chain
from camwright.mechanism.flank import Contact, FlankName
from camwright.mechanism.jet import Jet, cross, dot
from camwright.mechanism.linkage import (
    AssemblyCondition,
    Coordinate,
    Joint,
    Link,
    Linkage,
    direction_of,
    point_of,
)
from camwright.mechanism.placing import place
from camwright.mechanism.pose import Placement
from camwright.messages import Message, quantities, quantity
from camwright.spec import Spec, follower
from camwright.units import DEGREE, KILOGRAM, KILOGRAM_SQUARE_METRE

__all__ = ["Follower", "build_follower", "follower_preset", "opposite_point"]

_EDGE = 1 - 1e-9


class Follower(NamedTuple):
    """The follower is the cam's end of a linkage. Its own `coordinate` travels by `swing` over the member's stroke.

    `contacts` has the roller or face that runs on each flank. `boss` is the radius of what surrounds a fixed pivot.
    An oscillating follower has the direction of its `arm` and its `start_angle`, both at rest.

    In a drawn linkage, `lift` has the members' rates at rest while this cam alone lifts its contact. `orientation` is
    the sign of the determinant of all contacts' rates by the members, so for one cam it is −1 if a rise lowers the
    contact. `senses` are the signs that the drawn pose gave the members. `partners` are the followers of the other
    cams.
    """

    coordinate: Coordinate
    swing: float
    contacts: Mapping[FlankName, Contact]
    assembly_conditions: tuple[AssemblyCondition, ...] = ()
    boss: float = 0.0
    arm: complex | None = None
    start_angle: float = 0.0
    lift: tuple[float, ...] = (1.0,)
    orientation: int = 1
    senses: tuple[int, ...] = ()
    partners: tuple["Follower", ...] = ()

    @property
    def contact(self) -> Contact:
        return self.contacts["main"]

    @property
    def carrier(self) -> str:
        """This link carries the contacts."""
        return self.contact.link

    @property
    def radius(self) -> float:
        return self.contact.radius

    @property
    def flat(self) -> bool:
        return self.contact.normal is not None

    @property
    def figures(self) -> dict[str, float]:
        """These figures go into the summary under their keys."""
        if self.arm is None:
            return {}
        return {"start_angle_deg": self.start_angle / DEGREE, "swing_deg": self.swing / DEGREE}


# It takes the spec, its follower section, and the swing of the follower's coordinate.
_Preset = TypeVar("_Preset", bound=Callable[[Spec, Any, float], tuple[Linkage, Follower]])
_PRESETS: dict[tuple[str, type], Callable[[Spec, Any, float], tuple[Linkage, Follower]]] = {}


def follower_preset(model: type[follower.FollowerBase], cam: str = "disc") -> Callable[[_Preset], _Preset]:
    """Register a function as the preset for a kind of follower in the spec, on a kind of cam."""

    def register(preset: _Preset) -> _Preset:
        _PRESETS[cam, model] = preset
        return preset

    return register


def build_follower(spec: Spec, stroke: float) -> tuple[Linkage, Follower]:
    """Build the whole linkage from the cam to the working member.

    A follower's layout may depend on its swing, so a draft is built first to find what swing the chain asks for.
    """
    given, swing = spec.follower, stroke
    preset = _PRESETS[spec.cam.type, type(given)]
    if given.chain:
        own = preset(spec, given, 0.0)[0]
        draft = with_chain(own, given.chain, stroke)
        swing = float(place(draft, {draft.member: Jet(np.float64(stroke))}).travel(own.member).value)
    linkage, built = preset(spec, given, swing)
    return with_chain(linkage, given.chain, stroke), built


def _contacts(
    spec: Spec, main: Contact, conjugate: Callable[[float], Contact] | None = None
) -> dict[FlankName, Contact]:
    """Return the contact on each flank. `conjugate` places the second contact of a pair, given its radius."""
    second = spec.closure.kind.second
    if second == "conjugate" and conjugate:
        return {"main": main, second: conjugate(spec.closure.roller_radius or main.radius)}
    return {"main": main, second: main} if second else {"main": main}


def opposite_point(top: Placement, point: complex) -> complex:
    """Return the point of a floating link that, at the top of the stroke, lies opposite the place where one rests."""
    return complex(np.ravel(top.rest + (-point - top.origin.value) / top.heading(1))[0])


def _known_size(spec: Spec, swing: float) -> tuple[str, float, float]:
    """Return the key that sizes a disc cam, the contact's distance from the axis, and its travel then."""
    cam, radius = spec.cam, spec.follower.roller_radius or 0.0
    if cam.base_radius is None:
        return "cam.max_radius", (cam.max_radius or 0.0) + radius, swing
    return "cam.base_radius", cam.base_radius + radius, 0.0


def _slide(given: follower.Translating, point: complex, along: complex) -> Linkage:
    link, guide = (
        Link("follower", point, given.mass * KILOGRAM),
        Joint.guide("follower", point, along, given.guide),
    )
    return Linkage((link,), (guide,), Coordinate(link.name, point, direction=along))


def _lever(given: follower.Oscillating, pivot: complex, sense: int, arm: complex) -> Linkage:
    """Build a pivoted arm that points in the direction `arm`. The spec gives its inertia about the pivot."""
    centre, mass = arm * complex(given.centre[0], sense * given.centre[1]), given.mass * KILOGRAM
    link = Link("arm", pivot + centre, mass, given.inertia * KILOGRAM_SQUARE_METRE - mass * abs(centre) ** 2)
    return Linkage((link,), (Joint("pivot", "pin", link.name, pivot),), Coordinate(link.name, pivot, sense))


@follower_preset(follower.Translating)
def translating(spec: Spec, given: follower.Translating, swing: float) -> tuple[Linkage, Follower]:
    (key, distance, travel), flat, radius = (
        _known_size(spec, swing),
        given.touch.flat,
        given.roller_radius or 0.0,
    )
    offset, along = 0.0 if flat else given.offset, direction_of(given.direction)
    square = 1 - (offset / distance) ** 2
    height = distance * math.sqrt(max(square, 1e-12)) - travel
    point = complex(height, -given.offset) * along
    linkage = _slide(given, point, along)
    link, spacing = linkage.member.link, spec.closure.spacing or 2 * height + swing
    contacts = _contacts(
        spec,
        Contact(link, point, radius, along if flat else None),
        lambda second: Contact(link, point - along * spacing, second, -along if flat else None),
    )
    least = min(math.copysign(math.hypot(offset, height), height) - radius, height)
    misses = "the follower's line misses the cam. Reduce the offset or enlarge the cam"
    conditions = (
        AssemblyCondition("follower.offset", misses, square),
        AssemblyCondition(key, "the cam is too small for the stroke. Enlarge it", least / distance),
    )
    return linkage, Follower(linkage.member, swing, contacts, conditions)


@follower_preset(follower.Oscillating)
def oscillating(spec: Spec, given: follower.Oscillating, swing: float) -> tuple[Linkage, Follower]:
    """The start angle lies at the pivot, between the cam's axis and the arm at its lowest."""
    (key, distance, travel), flat, radius = (
        _known_size(spec, swing),
        given.touch.flat,
        given.roller_radius or 0.0,
    )
    pivot, sense = (
        point_of(given.pivot or (given.pivot_distance or 0.0, 0.0)) or 1e-6,
        1 if given.rises == "ccw" else -1,
    )
    base, closure = abs(pivot), spec.closure
    length = given.arm_length or base
    if flat:
        ratio = (distance + given.face_offset) / base
        start = math.asin(min(max(ratio, -_EDGE), _EDGE)) - travel
        least = base * math.sin(start) - given.face_offset
    else:
        ratio = (base**2 + length**2 - distance**2) / (2 * base * length)
        start = math.acos(min(max(ratio, -_EDGE), _EDGE)) - travel
        least = min(abs(base - cmath.rect(length, start)) - radius, length * start)

    def out_of_reach() -> str:
        if flat:
            return "the face cannot reach a cam of this size. Move the pivot out or make the cam smaller"
        return Message(
            "the arm holds its contact ",
            quantities((abs(base - length), base + length), "mm", " to "),
            " from the axis, but this cam needs ",
            quantity(distance, "mm"),
            ". Change the cam's size, arm_length or the pivot",
        )

    def arm(angle: float, side: int) -> complex:
        return -pivot / base * cmath.exp(1j * side * angle)

    def contact(angle: float, side: int, length: float, radius: float) -> Contact:
        along = arm(angle, side)
        if flat:
            return Contact(link, pivot - 1j * side * along * given.face_offset, 0.0, 1j * side * along)
        return Contact(link, pivot + length * along, radius)

    linkage = _lever(given, pivot, sense, arm(start, sense))
    link = linkage.member.link
    # By default the second cam of a conjugate pair is as large as the first.
    other = start + swing if closure.arm_angle is None else abs(closure.arm_angle) * DEGREE - start
    contacts = _contacts(
        spec,
        contact(start, sense, length, radius),
        lambda second: contact(other, -sense, closure.arm_length or length, second),
    )
    conditions = (
        AssemblyCondition(key, out_of_reach, 1 - ratio**2),
        AssemblyCondition(
            key, "the cam is too small for the swing. Enlarge it or shorten the arm", least / base
        ),
    )
    return linkage, Follower(
        linkage.member, swing, contacts, conditions, given.pivot_radius, arm(start, sense), start
    )


@follower_preset(follower.Coupler)
def coupler(spec: Spec, given: follower.Coupler, swing: float) -> tuple[Linkage, Follower]:
    """The contact rides on the coupler of a four-bar. The coordinate is the first link's turn that lifts it."""
    first_pivot, second_pivot, first, second, point = map(
        point_of, (*given.pivots, *given.hinges, given.point)
    )
    # Turn the first link anticlockwise at unit rate. The second hinge moves square to its own link.
    velocity, second_link = 1j * (first - first_pivot), second - second_pivot
    spin = -dot(velocity, second_link) / (cross(second - first, second_link) or 1e-12)
    lifts = dot(velocity + 1j * spin * (point - first), point) >= 0
    in_line = "coupler and second link come into line, a dead point. Move the hinges or shorten the rise"
    linkage = Linkage(
        (
            Link.of("first", given.links.first, (first_pivot, first)),
            Link.of("coupler", given.links.coupler, (first, second)),
            Link.of("second", given.links.second, (second_pivot, second)),
        ),
        (
            Joint("first_pivot", "pin", "first", first_pivot),
            Joint("first_hinge", "pin", "coupler", first, "first"),
            Joint(
                "second_hinge", "pin", "coupler", second, "second", dead_point=("follower.hinges", in_line)
            ),
            Joint("second_pivot", "pin", "second", second_pivot),
        ),
        Coordinate("first", first_pivot, 1 if lifts else -1),
    )

    def contact(at: complex, radius: float) -> Contact:
        return Contact("coupler", at, radius, at / (abs(at) or 1) if given.touch.flat else None)

    def conjugate(radius: float) -> Contact:
        if isinstance(spec.closure.point, tuple):
            return contact(point_of(spec.closure.point), radius)
        top = place(linkage, {linkage.member: Jet(np.float64(swing))}).placements["coupler"]
        return contact(opposite_point(top, point), radius)

    main = contact(point, given.roller_radius or 0.0)
    clear = AssemblyCondition(
        "follower.point", "the roller covers the cam's axis. Move it out", 1 - main.radius / abs(point)
    )
    return linkage, Follower(
        linkage.member, swing, _contacts(spec, main, conjugate), (clear,), given.pivot_radius
    )


@follower_preset(follower.Translating, cam="barrel")
def barrel_slide(spec: Spec, given: follower.Translating, swing: float) -> tuple[Linkage, Follower]:
    linkage = _slide(given, complex(given.offset), 1j)
    roller = Contact(linkage.member.link, linkage.member.point, given.roller_radius or 0.0)
    return linkage, Follower(linkage.member, swing, _contacts(spec, roller))


@follower_preset(follower.Oscillating, cam="barrel")
def barrel_arm(spec: Spec, given: follower.Oscillating, swing: float) -> tuple[Linkage, Follower]:
    """The pivot is at `pivot`, as Y and Z, or else `pivot_distance` aside and level with the middle of the swing."""
    length, aside = (
        given.arm_length or 0.0,
        (given.pivot_distance or 0.0) * (1 if given.rises == "cw" else -1),
    )
    pivot = point_of(given.pivot or (aside, length * math.sin(swing / 2)))
    sense, sine = -1 if pivot.real > 0 else 1, pivot.imag / length
    start = -math.asin(min(max(sine, -1.0), 1.0))
    arm = sense * cmath.exp(1j * sense * start)
    linkage = _lever(given, pivot, sense, arm)
    contacts = _contacts(spec, Contact(linkage.member.link, pivot + length * arm, given.roller_radius or 0.0))
    reaches = AssemblyCondition(
        "follower.pivot", "the arm is too short to reach z = 0. Lengthen it", 1 - sine**2
    )
    return linkage, Follower(linkage.member, swing, contacts, (reaches,), given.pivot_radius, arm, start)
