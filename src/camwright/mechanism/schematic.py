"""A schematic shows any linkage as bars, pins, slots and guides. The report, the set-up sheet and the assembly draw it.

Points lie in the follower's plane, which has X and Y for a disc, and Y and Z for a barrel.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from camwright.mechanism.flank import Flank
from camwright.mechanism.jet import share_along
from camwright.mechanism.linkage import Joint
from camwright.mechanism.mechanism import Kinematics
from camwright.mechanism.pose import Placement
from camwright.units import Points

__all__ = ["Schematic", "TipShape", "rectangle"]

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
        self.pivots = linkage.pivots
        self.hinges = {j.name: self._at(j.link, j.point) for j in pins if j.name not in self.pivots}
        self.slots = [self._bar(j.other, self._slot(j)) for j in pins if j.kind == "slot"]
        self.guides = [self._bar(joint.other, ends) for joint, ends in guides]
        self.anchors = [self._at(*anchor) for anchor in anchors]
        held = [
            *((link, self._at(link, j.point)) for j in pins for link in (j.link, j.other)),
            *((tip.link, tip.root) for tip in self.tips),
            *((j.link, self._at(j.link, far + unit * j.direction)) for j, (_, far) in guides),
            *((link, near) for link, (near, _) in self.guides),
            *((link, self._at(link, point)) for link, point in anchors),
        ]
        self.bars = {k.name: self._bars(*(at for link, at in held if link == k.name)) for k in linkage.links}

    def _bars(self, hub: complex, *ends: complex) -> list[Bar]:
        """Join a link's first point to each of the others. A barrel's shaft runs beside them, and needs no yoke."""
        boss = max(self.mechanism.blank.bore_radius, 3 * self.unit) + self.unit
        clear = 0.0 if self.mechanism.spec.cam.kind.axial else boss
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
        near = joint.point + joint.direction * (
            self._slide(joint)[1] + self.mechanism.follower.radius + self.unit
        )
        return near, near + 3 * self.unit * joint.direction

    def strut_symbol(self, start: complex, end: complex, half_width: float) -> Points:
        """Return one line that shows a coil between two points, or a cylinder with its piston."""
        shares, aside = np.array([0, *np.linspace(0.15, 0.85, 14), 1]), np.array([0, 0, *[1, -1] * 6, 0, 0])
        if self.mechanism.closure.kind.pneumatic:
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
