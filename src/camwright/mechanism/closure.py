"""The closure keeps the follower on the cam. This module installs its spring or cylinder in the linkage."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from camwright.mechanism.followers import Follower
from camwright.mechanism.jet import Jet, dot
from camwright.mechanism.linkage import FRAME, AssemblyCondition, ForceElement, Linkage, Strut, point_of
from camwright.mechanism.loads import given_spring
from camwright.mechanism.placing import place
from camwright.mechanism.pose import Pose
from camwright.parts.coils import Room, WoundCoil
from camwright.spec import Spec
from camwright.spec.coil import Coil
from camwright.units import KILOGRAM, Floats

__all__ = ["InstalledClosure"]


class InstalledClosure:
    """The force `element` of a `cam` acts as a `strut` between two points, or else along its `coordinate`.

    Its travel counts from position 0, where it has its preload. `extremes` gives poses among which are those of its
    least and greatest travel. A closure without a spring has an element too, which exerts nothing.
    """

    def __init__(self, cam: Spec, linkage: Linkage, follower: Follower, extremes: Callable[[], Pose]) -> None:
        self.cam, self.spec, self.kind = cam, cam.closure, cam.closure.kind
        self._linkage, self._follower, self._extremes = linkage, follower, extremes
        self.coordinate = follower.coordinate
        if self.spec.at == "member":
            self.coordinate = linkage.member.times(1 if follower.lift[0] >= 0 else -1)
        self.strut = self._strut()
        self.element: ForceElement = self.strut or self.coordinate

    def _strut(self) -> Strut | None:
        """A coil of a known kind pushes or pulls. Anything else acts in the sense that holds the contact on the cam."""
        pulls = self.spec.coil.pulls if self.spec.coil else None
        if (layout := self.cam.linkage) and self.spec.between:
            fixed, moving = sorted(self.spec.between, key=lambda end: layout.carrier(end) != FRAME)
            point, anchor = (point_of(layout.points[end]) for end in (moving, fixed))
            strut = Strut(layout.carrier(moving), point, anchor, 1, layout.carrier(fixed))
            return (
                strut
                if (self.closing_rate(strut) >= 0 if pulls is None else pulls)
                else strut._replace(sense=-1)
            )
        if (anchors := self.spec.anchors) is None:
            return None
        coordinate, anchor, offset = self.coordinate, point_of(anchors.fixed), point_of(anchors.moving)
        if (
            arm := self._follower.arm
        ) and coordinate == self._follower.coordinate:  # along the arm and across it
            offset = complex(offset.real, coordinate.sense * offset.imag) * arm
        point = coordinate.point + offset
        pulls = dot(coordinate.velocity(point), point - anchor) >= 0 if pulls is None else pulls
        return Strut(coordinate.link, point, anchor, 1 if pulls else -1)

    @property
    def pulls(self) -> bool:
        return self.strut.sense > 0 if self.strut else bool(self.spec.coil and self.spec.coil.pulls)

    def closing_rate(self, strut: Strut) -> float:
        """Return the share of the speed between a strut's ends that it resists, as the contact lifts from rest."""
        rates = zip(self._linkage.members, self._follower.lift, strict=True)
        return float(
            self._closing(place(self._linkage, {m: Jet(np.zeros(1), rate) for m, rate in rates}), strut)[0]
        )

    @staticmethod
    def _closing(pose: Pose, strut: Strut) -> Floats:
        return np.asarray(pose.travel(strut).d1 / (np.abs(pose.span(strut).d1) + 1e-12))

    @cached_property
    def _extent(self) -> tuple[float, float, float]:
        """These are its least travel, its travel when the member leaves its seat, and its greatest."""
        cam = self.cam
        if not (cam.linkage or self.strut or cam.follower.lash or self.spec.at == "member"):
            return 0.0, 0.0, self._follower.swing
        travels = np.ravel(self._extremes().travel(self.element).value)
        if cam.partners or self._follower.orientation < 0:
            return min(float(travels.min()), 0.0), 0.0, float(travels.max())
        return 0.0, float(travels[0]) * bool(cam.follower.lash), max(float(travels[-1]), 1e-6)

    @property
    def least(self) -> float:
        """The least travel is below 0 only where the contact comes nearer to the axis than it is drawn."""
        return self._extent[0]

    @property
    def lash(self) -> float:
        """The element's link travels this far before the member leaves its seat."""
        return self._extent[1] if self.cam.follower.lash else 0.0

    @property
    def stroke(self) -> float:
        """The element's link travels this far in all."""
        return max(self._extent[2] - self.least, 1e-6)

    @property
    def squeeze(self) -> float:
        """The spring or cylinder itself travels this far, since it stands still within the lash."""
        return self.stroke - self.lash

    @property
    def head_start(self) -> float:
        """A sized spring is deflected this far at position 0, before its reserve.

        Another cam's motion can pull at the contact where the spring is least deflected, so that must be deflected too.
        """
        return self.stroke * bool(self.cam.partners) - self.least

    @cached_property
    def coil(self) -> WoundCoil | None:
        """This is the coil where it has the least load."""
        if not ((coil := self.spec.coil) and coil.is_wound):
            return None
        if self.pulls and coil.pulls is None:
            coil = coil.model_copy(update={"type": "extension"})
        return coil.wound(self.spec.preload or 0.0).moved(self.least)

    @property
    def eye_bolt_length(self) -> float:
        """An extension coil leaves this much of the way between its anchors. Half a millimetre counts as none."""
        if not (self.strut and self.pulls and self.coil):
            return 0.0
        left = self.strut.length + self.least - self.coil.installed_length
        return left if left > 0.5 else 0.0

    @property
    def moving_mass(self) -> float:
        return self.spec.mass * KILOGRAM + (coil.moving_mass if (coil := self.spec.wound) else 0.0)

    @property
    def coil_room(self) -> Room:
        assert self.spec.coil is not None
        return self.room_for(self.spec.coil)

    def room_for(self, coil: Coil) -> Room:
        """Return the room for a coil where it has the least load."""
        room, more = (
            coil.room(self.strut.length if self.strut else None),
            self.least * (1 if self.pulls else -1),
        )
        installed = room.installed_length and room.installed_length + more
        return replace(room, max_length=room.max_length + more, installed_length=installed)

    def travel(self, pose: Pose) -> Jet:
        """Return the travel from the preload, which the element has while the member is on its seat."""
        travel = pose.travel(self.element)
        return (travel - self.lash).clipped(0.0, np.inf) if self.lash else travel

    def assembly_conditions(self, pose: Pose, travel: Jet) -> Iterator[AssemblyCondition]:
        spec, stalls = self.spec, "the spring or cylinder passes a dead point, and stops closing the contact"
        typed = spec.coil and spec.coil.pulls is not None
        moves = (
            "draw {} apart for an extension coil"
            if self.pulls
            else "bring {} together for a compression coil"
        )
        if self.strut and spec.between:
            ends = " and ".join(spec.between)
            failure = f"lifting the contact must {moves.format(ends)}" if typed else stalls
            yield AssemblyCondition(
                "closure.between", f"{failure}. Move {ends}", self._closing(pose, self.strut)
            )
        elif self.strut:
            lever = max(abs(self.coordinate.velocity(self.strut.point)), 1e-9)
            failure = f"a rise must {moves.format('the anchors')}" if typed else stalls
            margin = travel.d1 / pose.travel(self.coordinate).d1 / lever
            yield AssemblyCondition("closure.anchors", f"{failure}. Move them", margin)
        elif self.cam.partners and spec.at == "member":
            yield AssemblyCondition("closure.at", f"{stalls}. Let it act on the follower", travel.d1)
        if self.cam.linkage and spec.type == "spring" and not spec.sized:
            spring = given_spring(self.cam)
            failure = (
                "the spring goes slack where the follower moves inwards from its drawn position. Increase "
                "the preload"
            )
            whole = spring.preload + spring.stiffness * self.stroke + 1e-12
            yield AssemblyCondition("closure.preload", failure, 2e-3 + spring.effort(self.least) / whole)
        if column := spec.air_column:
            failure = "the piston sweeps more than the air's volume. Add a reservoir"
            yield AssemblyCondition("closure.volume", failure, 0.99 - (self.stroke + self.least) / column)
