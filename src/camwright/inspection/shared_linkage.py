"""Where several cams drive one linkage, a profile moves every member. It alone moves only its own lever or slide.

So the follower is rested on the profile with that link alone. The members follow from it, and from the other cams'
links, which move as they are designed.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.errors import SpecError
from camwright.inspection.following import Following
from camwright.inspection.measured import measured_motion
from camwright.mechanism.jet import Jet
from camwright.mechanism.linkage import Coordinate, Linkage
from camwright.mechanism.mechanism import Mechanism
from camwright.mechanism.placing import place
from camwright.motion.cycle import Discontinuity, Motion, Sample
from camwright.spec import replace_values
from camwright.spec.partners import Sharing
from camwright.units import TURN, Floats

__all__ = ["CarrierAlone"]

# The jerk is a difference of accelerations over this cam angle.
_STEP = 1e-6


def _rows(sample: Sample) -> Floats:
    return np.array([sample.position, sample.velocity, sample.acceleration, sample.jerk])


def _mapped(linkage: Linkage, given: Mapping[Coordinate, Floats], wanted: Sequence[Coordinate]) -> Floats:
    """Given the position and three derivatives of some coordinates, return those of others."""
    now, next_ = (
        place(linkage, {each: Jet(*(rows[:3] + step * rows[1:])) for each, rows in given.items()})
        for step in (0.0, _STEP)
    )
    jets = ((now.travel(each), next_.travel(each)) for each in wanted)
    return np.array([[a.value, a.d1, a.d2, (b.d2 - a.d2) / _STEP] for a, b in jets])


class CarrierAlone:
    """`mechanism` has only the link that carries the cam's contact, and `motion` is that link's as it is designed."""

    def __init__(self, planned: Cycle) -> None:
        self._whole, spec = planned.mechanism, planned.spec
        assert spec.linkage is not None
        for carrier in (each.follower.carrier for each in self._whole.drives):
            if not spec.linkage.is_grounded(carrier):
                raise SpecError(
                    f"several cams drive this linkage, and {carrier} is neither pivoted nor guided in the "
                    "frame, which inspect needs. "
                    "Compare the cam's points with the record's inspection table",
                    "follower.at",
                )
        self._breaks = np.mod(
            np.concatenate([each.motion.edges - each.lead for each in self._whole.drives]), TURN
        )
        self.motion = self._motion(lambda angles: self._designed(angles)[0], planned.motion, self._breaks)
        own, carrier = self._whole.follower, self._whole.follower.carrier
        alone = spec.with_sharing(Sharing(apart=frozenset(spec.linkage.links) - {carrier}))
        # Its spring may end on another link, and has no part in where the contact rests.
        unsprung = {
            "follower.moves": None,
            "closure.between": None,
            "closure.at": "follower",
            "closure.type": "load",
        }
        self.mechanism = Mechanism(
            replace_values(alone, unsprung if spec.closure.kind.by_force else {"follower.moves": None}),
            self.motion.stroke,
        )
        assert self.mechanism.linkage.member == own.coordinate

    @staticmethod
    def _motion(
        rows: Callable[[Floats], Floats],
        planned: Motion,
        breaks: Floats,
        joints: Sequence[Discontinuity] = (),
    ) -> Motion:
        return measured_motion(rows, planned, tuple(np.unique(breaks.round(12)).tolist()), tuple(joints))

    def _designed(self, angles: Floats) -> Floats:
        """Return the rows of each cam's own link."""
        whole = self._whole
        members = zip(whole.linkage.members, map(_rows, whole.samples(whole.motion(angles))), strict=True)
        return _mapped(whole.linkage, dict(members), whole.drivers)

    def _members(self, angles: Floats, own: Floats) -> Floats:
        """Return the rows of each member, if this cam's link moves by its `own`."""
        whole = self._whole
        drivers = zip(whole.drivers, (own, *self._designed(angles)[1:]), strict=True)
        return _mapped(whole.linkage, dict(drivers), whole.linkage.members)

    def of_members(self, following: Following) -> Following:
        """Turn the motion of the cam's own link into that of its member, with those of the `others`."""
        whole, carrier = self._whole, following.motion
        gains = self._gains(np.array([0.0, *(joint.angle for joint in carrier.joints)]))
        joints = [
            Discontinuity(j.angle, j.velocity * gain, j.acceleration * gain)
            for j, gain in zip(carrier.joints, gains[1:].tolist(), strict=True)
        ]

        def motion(member: int) -> Motion:
            lead = whole.drives[member].lead
            breaks = np.mod(np.append(self._breaks, carrier.edges) + lead, TURN)
            return self._motion(
                lambda at: self._members(at - lead, _rows(carrier(at - lead)))[member],
                whole.drives[member].motion,
                breaks,
                () if member else joints,
            )

        def resting(angles: Floats) -> Floats:
            return np.asarray(self._members(angles, following.resting(angles) * np.eye(4, 1))[0, 0])

        own, *others = map(motion, range(len(whole.drives)))
        return replace(
            following,
            motion=own,
            resting=resting,
            uncertainty=following.uncertainty * abs(float(gains[0])),
            others=tuple(others),
        )

    def _gains(self, angles: Floats) -> Floats:
        """Return the member's travel for a unit of its cam's own link."""
        kinematics = self._whole.at(self._whole.motion(angles))
        return np.asarray(
            kinematics.displacement[0] / kinematics.pose.travel(self._whole.follower.coordinate).d1
        )
