"""A spec's `linkage` is built as it is drawn. That pose settles every length, every branch and the sense of a rise."""

import cmath
from collections.abc import Iterator, Sequence

import numpy as np

from camwright.mechanism.dyads import decompose
from camwright.mechanism.flank import Contact, FlankName
from camwright.mechanism.followers import Follower, follower_preset, opposite_point
from camwright.mechanism.jet import Jet, dot
from camwright.mechanism.linkage import (
    FRAME,
    AssemblyCondition,
    Coordinate,
    Joint,
    Link,
    Linkage,
    direction_of,
    point_of,
)
from camwright.mechanism.mobility import require_mobility
from camwright.mechanism.newton import branch_of
from camwright.mechanism.placing import place
from camwright.mechanism.pose import Placement, Pose
from camwright.spec import Spec
from camwright.spec.follower import Drawn
from camwright.spec.linkage import LinkageLayout

__all__ = ["drawn"]


class _Drawing:
    """This is the part of a layout that one cam and its partners move."""

    def __init__(self, layout: LinkageLayout, spec: Spec) -> None:
        self.layout, self.links = layout, spec.drawn_links
        self.points = {name: point_of(point) for name, point in layout.points.items()}

    def bodies(self) -> Iterator[Link]:
        for name, link in self.links.items():
            yield Link.of(name, link, [self.points[point] for point in link.points or link.places])

    def pins(self) -> Iterator[Joint]:
        """A pin is fixed in the first link that has it. Where more than two links meet, each has a joint of its own."""
        present = {name: link for name, link in self.layout.links.items() if name in (FRAME, *self.links)}
        for name, point in self.points.items():
            holders = [link for link in self.layout.holders(name) if link in present]
            slotted = [
                link
                for link in present
                if holders and name in present[link].slots and {link, holders[0]} != {FRAME}
            ]
            dead_point = (
                f"linkage.points.{name}",
                f"the joint {name} reaches a dead point. Move it",
            )
            for link in (*holders[1:], *slotted):
                own = name if len(holders) + len(slotted) == 2 else f"{name}.{link}"
                if link in slotted:
                    way = direction_of(present[link].slots[name])
                    yield Joint(own, "slot", holders[0], point, link, way, dead_point=dead_point)
                else:
                    yield Joint(own, "pin", link, point, holders[0], dead_point=dead_point)

    def guides(self) -> Iterator[Joint]:
        for name, link in self.links.items():
            if link.slides is not None:
                guide = Joint.guide(name, self.points[link.places[0]], direction_of(link.slides), link.guide)
                dead_point = (
                    f"linkage.links.{name}",
                    f"the guide of {name} reaches a dead point. Turn it",
                )
                yield guide._replace(
                    name=f"{name}_guide", other=link.slides_on or FRAME, dead_point=dead_point
                )

    def coordinate(self, name: str) -> Coordinate:
        """Return the coordinate of a grounded link, in either sense."""
        if pivot := self.layout.pivot(name):
            return Coordinate(name, self.points[pivot], 1)
        link = self.links[name]
        return Coordinate(name, self.points[link.places[0]], direction=direction_of(link.slides or 0.0))

    def member(self, given: Drawn) -> Coordinate:
        if (moves := given.moves) and moves.point:
            return Coordinate(
                self.layout.carrier(moves.point),
                self.points[moves.point],
                direction=direction_of(moves.direction or 0.0),
            )
        return self.coordinate((moves and moves.link) or self.layout.carrier(given.at))

    def contact(self, given: Drawn) -> Contact:
        carrier, point = self.layout.carrier(given.at), self.points[given.at]
        if not given.touch.flat:
            return Contact(carrier, point, given.roller_radius or 0.0)
        if given.normal is not None:
            return Contact(carrier, point, 0.0, direction_of(given.normal))
        slides = self.links[carrier].slides
        normal = _unit(point) if slides is None else direction_of(slides)
        return Contact(carrier, point, 0.0, normal if dot(normal, point) >= 0 else -normal)

    def driver(self, contact: Contact, linkage: Linkage) -> Coordinate:
        """Return the coordinate that a cam is taken to move, for the dead points and transmission angles beyond it.

        For a floating carrier, that is the one grounded link through which it reaches the member, or else the contact's
        own travel away from the axis.
        """
        if self.layout.is_grounded(contact.link):
            return self.coordinate(contact.link)
        ends = [{joint.link, joint.other} for joint in linkage.joints]
        onward = [
            name
            for name in self.links
            if self.layout.is_grounded(name) and {name, contact.link} in ends
            if name == linkage.member.link or sum(name in each for each in ends) > 2
        ]
        if len(onward) == 1 and not linkage.other_members:
            return self.coordinate(onward[0])
        return Coordinate(contact.link, contact.point, direction=contact.normal or _unit(contact.point))


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1 + 0j


def _rate(jet: Jet) -> float:
    return float(np.ravel(jet.d1)[0])


def _outwards(contact: Contact, pose: Pose) -> float:
    """Return how fast a roller's centre or a face leaves the cam's axis."""
    carrier = pose.placements[contact.link]
    normal = Jet(_unit(contact.point)) if contact.normal is None else carrier.direction(contact.normal)
    return _rate((normal.conjugate() * carrier.point(contact.point)).real)


def _second_contact(
    spec: Spec, points: dict[str, complex], main: Contact, driver: Coordinate, top: Placement
) -> Contact:
    """By default the second cam of a conjugate pair is as large as the first. `top` is at the end of the stroke."""
    closure = spec.closure
    normal = main.normal and complex(np.ravel(top.heading(main.normal))[0])
    if closure.point is not None:
        point = points[closure.point] if isinstance(closure.point, str) else point_of(closure.point)
        slides = driver.link == main.link and spec.drawn_links[main.link].slides is not None
        normal = normal and (-normal if slides else _unit(point))
    elif spec.linkage and spec.linkage.is_grounded(main.link):
        # The mirror runs through the axis and the pivot, or square to the slide.
        mirror = _unit(driver.point if driver.sense else 1j * driver.direction) ** 2
        point = mirror * complex(np.ravel(top.position(main.point))[0]).conjugate()
        normal = normal and mirror * normal.conjugate()
    else:
        point = opposite_point(top, main.point)
        normal = normal and _unit(point)
    return Contact(main.link, point, closure.roller_radius or main.radius, normal)


def _arm(main: Contact, driver: Coordinate) -> tuple[complex, float]:
    """Return the direction of a lever's arm or face, and its angle from the line that runs to the axis."""
    arm = _unit(main.point - driver.point) if main.normal is None else -1j * driver.sense * main.normal
    return arm, abs(cmath.phase(arm / -_unit(driver.point)))


def _follower(
    spec: Spec, drawing: _Drawing, main: Contact, driver: Coordinate, top: Pose, lift: Sequence[float]
) -> Follower:
    contacts: dict[FlankName, Contact] = {"main": main}
    if second := spec.closure.kind.second:
        carrier = top.placements[main.link]
        contacts[second] = (
            _second_contact(spec, drawing.points, main, driver, carrier) if second == "conjugate" else main
        )
    at = spec.drawn.at
    if main.normal is None:
        failure, margin = (
            f"the roller at {at} covers the cam's axis. Move it out",
            1 - main.radius / max(abs(main.point), 1e-9),
        )
    else:
        failure, margin = (
            f"the face at {at} must have its normal away from the cam's axis",
            dot(main.normal, _unit(main.point)),
        )
    clear = AssemblyCondition(
        f"linkage.points.{at}" if spec.drawn.normal is None else "follower.normal", failure, margin
    )
    swing = abs(float(np.ravel(top.travel(driver).value)[0]))
    arm, start = (
        _arm(main, driver) if driver.sense and driver.link == main.link and len(lift) == 1 else (None, 0.0)
    )
    return Follower(driver, swing, contacts, (clear,), spec.drawn.pivot_radius, arm, start, tuple(lift))


def _moving_as_drawn(linkage: Linkage, cams: Sequence[Spec]) -> Iterator[AssemblyCondition]:
    """A point that moves square to its direction locks no one joint, so the member itself is named."""
    points = [str(moves) for cam in cams if (moves := cam.drawn.moves) and moves.point]
    if points and decompose(linkage, linkage.members).unsettled:
        failure = f"as it is drawn, the linkage is at a dead point of {' and '.join(points)}. Choose another direction"
        yield AssemblyCondition("follower.moves", failure, branch_of(linkage, linkage.members).at_rest ** 2)


@follower_preset(Drawn)
def drawn(spec: Spec, given: Drawn, stroke: float) -> tuple[Linkage, Follower]:
    assert spec.linkage is not None
    drawing, cams = _Drawing(spec.linkage, spec), [spec, *(partner.spec for partner in spec.partners)]
    bodies, joints = tuple(drawing.bodies()), (*drawing.pins(), *drawing.guides())
    members, contacts = (
        [drawing.member(cam.drawn) for cam in cams],
        [drawing.contact(cam.drawn) for cam in cams],
    )
    draft = Linkage(bodies, joints, members[0], other_members=tuple(members[1:]))
    drivers = [drawing.driver(contact, draft) for contact in contacts]
    require_mobility(draft, drivers)
    # Each column has the rates at rest, for one member that moves while the others stand still.
    poses = [place(draft, {m: Jet(np.zeros(1), float(m is each)) for m in members}) for each in members]
    outwards = np.array([[_outwards(contact, pose) for pose in poses] for contact in contacts])
    driven = np.array([[_rate(pose.travel(driver)) for pose in poses] for driver in drivers])
    stated = [bool(cam.drawn.moves and cam.drawn.moves.point) for cam in cams]
    senses = np.where((outwards.diagonal() < 0) & ~np.array(stated), -1, 1)
    first, *others = (member.times(int(sense)) for member, sense in zip(members, senses, strict=True))
    linkage = Linkage(
        bodies, joints, first, (), tuple(_moving_as_drawn(draft, cams)), other_members=tuple(others)
    )
    # Each column has the members' rates for one contact that moves outwards while the others stand still.
    lifts = np.linalg.pinv(outwards * senses)
    drivers = [
        each.times(-1 if rate < 0 else 1)
        for each, rate in zip(drivers, (driven * senses @ lifts).diagonal(), strict=True)
    ]
    top = place(linkage, {member: Jet(np.array([stroke * (member is first)])) for member in linkage.members})
    own, *partners = (
        _follower(cam, drawing, contact, driver, top, lift.tolist())
        for cam, contact, driver, lift in zip(cams, contacts, drivers, lifts.T, strict=True)
    )
    orientation = -1 if np.linalg.det(outwards * senses) < 0 else 1
    return linkage, own._replace(
        orientation=orientation, senses=tuple(senses.tolist()), partners=tuple(partners)
    )
