"""This module finds where a follower's tip is for each position that the working member can take."""

import numpy as np

from camwright.errors import SpecError
from camwright.mechanism.flank import FlankName, to_cam_frame
from camwright.mechanism.jet import Jet
from camwright.mechanism.linkage import LEAST_MARGIN
from camwright.mechanism.mechanism import Mechanism
from camwright.messages import Message, quantity
from camwright.motion.cycle import Sample
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["FollowerTip"]


class FollowerTip:
    """The tip touches a curve that runs `probe_radius` off the cut surface, and at most `size` from the axis.

    `offset` is how far the roller's centre or the face lies outside that curve. `positions` ascend, and
    `distances` are the contact's from the axis at each.
    """

    def __init__(self, mechanism: Mechanism, flank: FlankName, probe_radius: float, size: float) -> None:
        self.mechanism, self.contact, self.size = mechanism, mechanism.follower.contacts[flank], size
        self.flat = self.contact.normal is not None
        # An outer flank has its material outside the curve.
        self.outside = -1 if flank == "outer" else 1
        clearance = 0.0 if flank == "main" or self.flat else mechanism.surface.clearance
        self.offset = self.outside * (self.contact.radius + clearance - probe_radius)
        self.positions = self._possible()
        self.distances = self.reach(self.positions)[0].value
        # +1 where a rise moves the contact away from the axis.
        self.outwards = 1 if self.distances[-1] > self.distances[0] else -1

    def _possible(self) -> Floats:
        mechanism, stroke = self.mechanism, self.mechanism.stroke
        limit = TURN / 2 if mechanism.linkage.member.sense else 2 * self.size + abs(self.contact.point)
        far = np.geomspace(1e-2 * stroke, limit, 500)
        positions = np.concatenate((-far[::-1], np.linspace(0, stroke, 101), stroke + far))
        middle = len(positions) // 2
        with np.errstate(all="ignore"):
            reaches = mechanism.at(Sample.at(positions)).assembly_conditions
        sound = np.all(
            [np.broadcast_to(each.margin, positions.shape) > LEAST_MARGIN for each in reaches], axis=0
        )
        below, above = (int(np.append(side, False).argmin()) for side in (sound[middle::-1], sound[middle:]))
        return np.asarray(positions[middle + 1 - below : middle + above])

    def _jets(self, positions: Floats) -> tuple[Jet, Jet | None]:
        carrier = self.mechanism.place(positions).placements[self.mechanism.follower.carrier]
        point = carrier.point(self.contact.point)
        if self.contact.normal is None:
            return point, None
        return point, (carrier.rotor or Jet(np.ones(len(positions), dtype=complex))) * self.contact.normal

    def reach(self, positions: Floats) -> tuple[Jet, Jet]:
        """Return the distance from the axis to the roller's centre or the face, and its direction in the machine."""
        point, normal = self._jets(positions)
        if normal is None:
            return (point * point.conjugate()).real ** 0.5, point.phase()
        return (normal.conjugate() * point).real, normal.phase()

    def position_at(self, distances: Floats) -> Floats:
        """Invert `reach`. A distance that the contact cannot take gives the end of its range."""
        positions = np.interp(distances, self.distances[:: self.outwards], self.positions[:: self.outwards])
        for _ in range(3):
            reach = self.reach(positions)[0]
            positions = np.clip(positions - (reach.value - distances) / reach.d1, *self.positions[[0, -1]])
        return np.asarray(positions)

    def placed(self, positions: Floats, angles: Floats) -> tuple[Points, Points | None]:
        """Return the contact's point, and its normal if it is a face, in the cam's frame."""
        point, normal = self._jets(positions)
        turn = to_cam_frame(np.ones(len(angles), dtype=complex), angles, self.mechanism.sense)
        return point.value * turn, None if normal is None else normal.value * turn

    def refusal(self, angle: float) -> SpecError:
        return SpecError(
            Message(
                f"the follower cannot rest on this profile at cam angle {angle / DEGREE:.4g}°. Its greatest radius "
                "is ",
                quantity(self.size, "mm", ".5g"),
                ": check --units, --axis and the spec's follower",
            ),
            "follower",
        )
