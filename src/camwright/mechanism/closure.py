"""The closure keeps the follower on the cam. This module installs its spring or cylinder in the linkage."""

from collections.abc import Iterator

import numpy as np

from camwright.mechanism.dyads import place
from camwright.mechanism.followers import Follower
from camwright.mechanism.jet import Jet, dot
from camwright.mechanism.linkage import AssemblyCondition, ForceElement, Linkage, Strut, point_of
from camwright.mechanism.pose import Pose
from camwright.parts.coils import Room
from camwright.spec.closure import Closure
from camwright.units import KILOGRAM

__all__ = ["InstalledClosure"]


class InstalledClosure:
    """The force `element` acts on the link of `coordinate`: as a `strut` between anchors, or else along it.

    The element travels by `stroke` while the member does, and by `lash` before the member leaves its seat. A closure
    without a spring has an element too, which exerts nothing.
    """

    def __init__(
        self, spec: Closure, linkage: Linkage, follower: Follower, stroke: float, lash: float
    ) -> None:
        self.spec, self.kind, self.coil = spec, spec.kind, spec.wound
        self.coordinate = linkage.member if spec.at == "member" else follower.coordinate
        self.strut = self._strut(follower)
        self.element: ForceElement = self.strut or self.coordinate
        self.stroke, self.lash = stroke if spec.at == "member" else follower.swing, lash
        if self.strut or (lash and self.element != linkage.member):
            ends = place(linkage, {linkage.member: Jet(np.array([lash, stroke]))}).travel(self.element).value
            self.stroke, self.lash = max(float(ends[1]), 1e-6), float(ends[0]) * bool(lash)

    def _strut(self, follower: Follower) -> Strut | None:
        """A compression coil pushes. Anything else acts in the sense that resists a rise."""
        if (anchors := self.spec.anchors) is None:
            return None
        coordinate, anchor, offset = self.coordinate, point_of(anchors.fixed), point_of(anchors.moving)
        if follower.arm and coordinate == follower.coordinate:  # The offset is along the arm and across it.
            offset = complex(offset.real, coordinate.sense * offset.imag) * follower.arm
        point = coordinate.point + offset
        pushes = self.coil is not None or dot(coordinate.velocity(point), point - anchor) < 0
        return Strut(coordinate.link, point, anchor, -1 if pushes else 1)

    @property
    def moving_mass(self) -> float:
        return self.spec.mass * KILOGRAM + (self.coil.moving_mass if self.coil else 0.0)

    @property
    def squeeze(self) -> float:
        """The spring or cylinder itself travels this far, since it stands still within the lash."""
        return self.stroke - self.lash

    @property
    def coil_room(self) -> Room:
        assert self.spec.coil is not None
        return self.spec.coil.room(self.strut.length if self.strut else None)

    def travel(self, pose: Pose) -> Jet:
        """Return the travel from the preload, which the element has while the member is on its seat."""
        travel = pose.travel(self.element)
        return (travel - self.lash).clipped(0.0, np.inf) if self.lash else travel

    def assembly_conditions(self, pose: Pose, travel: Jet) -> Iterator[AssemblyCondition]:
        if self.strut:
            lever = max(abs(self.coordinate.velocity(self.strut.point)), 1e-9)
            failure = (
                "a rise must bring the anchors of a compression coil together. Move them"
                if self.coil
                else "the spring or cylinder passes a dead point, and stops closing the contact. Move them"
            )
            yield AssemblyCondition(
                "closure.anchors", failure, travel.d1 / pose.travel(self.coordinate).d1 / lever
            )
        if column := self.spec.air_column:
            failure = "the piston sweeps more than the air's volume. Add a reservoir"
            yield AssemblyCondition("closure.volume", failure, 0.99 - self.stroke / column)
