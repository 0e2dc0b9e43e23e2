"""A schematic shows any linkage as bars, pins, slots and guides. The report, the set-up sheet and the assembly draw it.

Points lie in the follower's plane, which has X and Y for a disc, and Y and Z for a barrel.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from camwright.mechanism.flank import Flank
from camwright.mechanism.jet import dot, share_along
from camwright.mechanism.linkage import Joint, point_of
from camwright.mechanism.mechanism import Kinematics
from camwright.mechanism.pose import Placement
from camwright.units import Points

__all__ = ["Schematic", "TipShape", "rectangle", "strut_symbol"]

Bar = tuple[complex, complex]


class TipShape(NamedTuple):
    """The follower's tip on a `flank` is a roller about `point`, or else a face or a knife edge with this `outline`.

    Its `link` takes hold of it at `root`.
    """

    flank: str
    link: str
    point: complex
    radius: float
    outline: tuple[complex, ...]
    root: complex


class Schematic:
    """The shapes are sized for the `sweep` of a whole cycle, with bars that are `unit` thick.

    They stand at rest, or at the first sample of some `placements`. `bars`, `slots` and `guides` are listed by the link
    that they belong to, and `pivots` and `hinges` by the joint's name. `anchors` are the ends of the closure's strut.
    A drawn linkage has its `points` by name, and `partner_tips` for the other cams that drive it.
    """

    def __init__(
        self, sweep: Kinematics, unit: float, placements: Mapping[str, Placement] | None = None
    ) -> None:
        self.mechanism, self.unit, self._sweep, self._placements = sweep.mechanism, unit, sweep, placements
        linkage, strut = self.mechanism.linkage, self.mechanism.closure.strut
        pins = [joint for joint in linkage.joints if joint.kind != "guide"]
        guides = [(joint, self._guide(joint)) for joint in linkage.joints if joint.kind == "guide"]
        anchors = [(strut.base, strut.anchor), (strut.link, strut.point)] if strut else []
        self.tips = [self._tip(flank) for flank in sweep.flanks if flank.name != "outer"]
        self.partner_tips = [
            self._tip(f)
            for each in self.mechanism.partners
            for f in each.flanks(sweep.moving, sweep.moving)
            if f.name != "outer"
        ]
        self.pivots, self.points = (
            linkage.pivots,
            {name: self._at(*at) for name, at in self.drawn_points.items()},
        )
        self.hinges = {j.place: self._at(j.link, j.point) for j in pins if j.place not in self.pivots}
        self.slots = [self._bar(j.other, self._slot(j)) for j in pins if j.kind == "slot"]
        self.guides = [self._bar(joint.other, ends) for joint, ends in guides]
        self.anchors = [self._at(*anchor) for anchor in anchors]
        layout, links = self.mechanism.spec.linkage, self.mechanism.spec.drawn_links
        arms = {name: layout.arms(name) for name in links} if layout else {}
        held = [
            *((name, self.points[end]) for name, own in arms.items() for arm in own for end in arm),
            *((link, self._at(link, j.point)) for j in pins for link in (j.link, j.other)),
            *((tip.link, tip.root) for tip in (*self.tips, *self.partner_tips)),
            *(
                (j.link, self._at(j.link, far + unit * (far - near) / abs(far - near)))
                for j, (near, far) in guides
            ),
            *((link, near) for link, (near, _) in self.guides),
            *((link, self._at(link, point)) for link, point in anchors),
        ]
        self.bars = {
            k.name: self._bars(k.name, *dict.fromkeys(at for link, at in held if link == k.name))
            for k in linkage.links
        }
        for name, own in arms.items():
            self.bars[name] += [
                (self.points[start], self.points[end]) for start, end in own if start != own[0][0]
            ]

    @property
    def drawn_points(self) -> dict[str, tuple[str, complex]]:
        """Each named point of this mechanism has a link that it is on, and its place at rest."""
        if (layout := self.mechanism.spec.linkage) is None:
            return {}
        drives, links = self.mechanism.drives, self.mechanism.spec.drawn_links
        used = {point for link in links.values() for point in link.places}
        used |= {point for each in drives for point in each.spec.closure.between or ()}
        return {
            name: (layout.carrier(name), point_of(at)) for name, at in layout.points.items() if name in used
        }

    def _bars(self, link: str, hub: complex, *ends: complex) -> list[Bar]:
        """Join a link's first point to each of the others.

        A barrel's shaft runs beside them, and needs no yoke. A drawn link is shown as it is drawn, unless it slides.
        """
        spec = self.mechanism.spec
        straight = spec.cam.kind.axial or (spec.linkage and spec.linkage.links[link].slides is None)
        clear = 0.0 if straight else max(self.mechanism.blank.bore_radius, 3 * self.unit) + self.unit
        return [bar for end in ends if abs(end - hub) > 1e-6 for bar in _past_the_shaft(hub, end, clear)]

    def _bar(self, link: str, ends: Bar) -> tuple[str, Bar]:
        return link, (self._at(link, ends[0]), self._at(link, ends[1]))

    def _at(self, link: str, rest: complex) -> complex:
        return (
            rest if self._placements is None else complex(np.ravel(self._placements[link].position(rest))[0])
        )

    def _tip(self, flank: Flank) -> TipShape:
        (link, point, radius, normal), unit = flank.contact, self.unit
        outline, root = [], point
        if normal is not None:
            low, high = min(flank.along_face.min(), 0) - unit, max(flank.along_face.max(), 0) + unit
            outline = [
                point + normal * complex(y, x) for x, y in ((low, 0), (high, 0), (high, unit), (low, unit))
            ]
            root += unit * normal / 2
        elif not radius:
            back = 2 * unit * point / abs(point)
            outline, root = (
                [point, point + back * (1 - 0.25j), point + back * (1 + 0.25j)],
                point + 0.8 * back,
            )
        point, root, *outline = (self._at(link, each) for each in (point, root, *outline))
        return TipShape(flank.name, link, point, radius, tuple(outline), root)

    def _slide(self, joint: Joint) -> tuple[float, float]:
        """Return the least and greatest travel along a slot or a guide."""
        link, other = (self._sweep.pose.placements[name] for name in (joint.link, joint.other))
        travel = np.real(
            (link.position(joint.point) - other.position(joint.point)) / other.heading(joint.direction)
        )
        return float(np.min(travel)), float(np.max(travel))

    def _slot(self, joint: Joint) -> Bar:
        (low, high), spare = self._slide(joint), 1.5 * self.unit
        return joint.point + (low - spare) * joint.direction, joint.point + (high + spare) * joint.direction

    def _guide(self, joint: Joint) -> Bar:
        """Return a guide's ends at rest. Where the spec does not place it, it lies just beyond its slider's stroke."""
        if joint.length:
            return (
                joint.point - joint.direction * joint.length / 2,
                joint.point + joint.direction * joint.length / 2,
            )
        (low, high), way = self._slide(joint), joint.direction
        if self.mechanism.spec.linkage and self._is_behind(joint):
            high, way = -low, -way
        near = joint.point + way * (high + self.mechanism.follower.radius + self.unit)
        return near, near + 3 * self.unit * way

    def _is_behind(self, guide: Joint) -> bool:
        """A drawn guide's direction has no sense, so it is shown on the side away from what moves its link."""
        linkage = self.mechanism.linkage
        pinned = {
            link
            for j in linkage.joints
            if j.kind == "pin" and guide.link in (j.link, j.other)
            for link in (j.link, j.other)
        }
        carries = any(each.follower.carrier == guide.link for each in self.mechanism.drives)
        beside = next(
            (k.centre for k in linkage.links if k.name in pinned - {guide.link} and not carries), 0j
        )
        return bool(dot(guide.direction, guide.point - beside) < 0)


def strut_symbol(start: complex, end: complex, half_width: float, pneumatic: bool) -> Points:
    """Return one line that shows a coil between two points, or a cylinder with its piston."""
    shares, aside = np.array([0, *np.linspace(0.15, 0.85, 14), 1]), np.array([0, 0, *[1, -1] * 6, 0, 0])
    if pneumatic:
        shares = np.array([0, 0.15, 0.15, 0.55, 0.55, 0.15, 0.15, 0.35, 0.35, 0.35, 1])
        aside = 1.5 * np.array([0, 0, 1, 1, -1, -1, 1, 1, -1, 0, 0])
    return np.asarray(start + (end - start) * (shares + 1j * half_width * aside / abs(end - start)))


def rectangle(start: complex, end: complex, first: float, second: float) -> Points:
    """Return the corners of a strip along a line. Its two sides lie at these distances to the left of that line."""
    across = 1j * (end - start) / abs(end - start)
    return np.array(
        [start + first * across, end + first * across, end + second * across, start + second * across]
    )


def _past_the_shaft(start: complex, end: complex, clear: float) -> list[Bar]:
    """Return one bar, or a yoke of two where one would come nearer to the axis than `clear`."""
    nearest = complex(start + (end - start) * share_along(end - start, -start))
    if abs(nearest) >= clear or min(abs(start), abs(end)) <= clear:
        return [(start, end)]
    aside = nearest if abs(nearest) > 1e-6 else 1j * (end - start)
    knee = 2 * clear * aside / abs(aside)
    return [(start, knee), (knee, end)]
