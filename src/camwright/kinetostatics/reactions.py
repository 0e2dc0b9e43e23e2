"""Joint reactions follow from the equilibrium of every link with its inertia, for all samples at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.elimination import Elimination, Sparse, add_to
from camwright.kinetostatics.pace import Pace
from camwright.mechanism.jet import Number, cross, dot, stacked, times
from camwright.mechanism.linkage import FRAME, ForceElement, Joint, Strut
from camwright.mechanism.mechanism import Kinematics
from camwright.units import Floats, Points

__all__ = ["Reactions", "Statics"]

# The friction of several guides is iterated at most so often.
_SWEEPS = 40
_POWER_STEPS, _SETTLED = 6, 1e-5
# Each is a force along X, a force along Y and a moment about the origin, on the link that it names.
Wrenches = list[tuple[str, tuple[Number, Number, Number]]]


@dataclass(frozen=True)
class Reactions:
    """`normals` has a row for each flank with its force, which is negative where the flank would have to pull.

    `friction` is the force along the guides, and `jamming` is the share of a guide's that comes back as more
    friction: at 1 it locks. The cam loses the torque `guide_loss` to that, and the torque `loss` to friction in the
    pins and the contact.
    """

    statics: "Statics"
    unknowns: Floats
    normals: Floats
    friction: Floats
    jamming: Floats
    guide_loss: Number
    loss: Number

    def force_on(self, link: str, point: complex) -> Points:
        """Return the force that a link gets from the pin at one of its points."""
        statics, whole = self.statics, np.zeros(self.friction.shape, complex)
        for joint, row in statics.starts.items():
            if joint.kind != "guide" and joint.point == point and link in (joint.link, joint.other):
                first, second = self.unknowns[row], self.unknowns[row + 1]
                force = first + 1j * second if joint.kind == "pin" else first * statics.across(joint)
                whole += force if link == joint.link else -force
        return whole

    @cached_property
    def joints(self) -> dict[str, Floats]:
        """This is the size of the force in each of the mechanism's `joint_names`."""
        sizes, mechanism = {}, self.statics.kinematics.mechanism
        for joint, row in self.statics.starts.items():
            first, second = self.unknowns[row], self.unknowns[row + 1]
            if joint.kind == "pin":
                sizes[joint.name] = np.sqrt(first * first + second * second)
            elif joint.length:
                sizes[joint.name] = np.abs(first) / 2 + np.abs(second) / joint.length
            else:
                sizes[joint.name] = np.abs(first)
        for pin, (hub, joints) in mechanism.linkage.shared_pins.items():
            sizes[f"{pin}.{hub}"] = own = np.abs(self.force_on(hub, joints[0].point))
            sizes[pin] = reduce(np.maximum, (sizes[joint.name] for joint in joints), own)
        return {name: sizes[name] for name in mechanism.joint_names}

    @property
    def guide_moments(self) -> Floats:
        """Each guide that is reported has a row with its moment. A cam without one has a row of zeros."""
        rows = [
            row + 1 for j, row in self.statics.starts.items() if j.kind == "guide" and j.name in self.joints
        ]
        return stacked([self.unknowns[row] for row in rows] or [0 * self.friction])

    def tensions(self, rod: str) -> Floats:
        """Return a row for each eye of a rod, with the force along the rod that pulls it."""
        start, end = (joint.point for joint in self.statics.linkage.rods[rod])
        along = self.statics.placements[rod].heading((end - start) / abs(end - start))
        return stacked([-dot(along, self.force_on(rod, start)), dot(along, self.force_on(rod, end))])


class _Rubbing(NamedTuple):
    """A joint whose unknowns begin at `row` moves at `rate` in the virtual displacement.

    A unit of its force resists that motion with `way`, which acts on the links as `wrenches`.
    """

    joint: Joint
    row: int
    rate: Number
    way: Number
    wrenches: Sparse


def _force(link: str, other: str, point: Number, force: Number) -> Wrenches:
    """Return a force on a link, with its reaction on another."""
    parts = force.real, force.imag, times(force.imag, point.real) - times(force.real, point.imag)
    return [(link, parts)] if other == FRAME else [(link, parts), (other, (-parts[0], -parts[1], -parts[2]))]


def _moment(link: str, other: str, moment: Number) -> Wrenches:
    return [(link, (0.0, 0.0, moment)), (other, (0.0, 0.0, -moment))]


class Statics:
    """The links' equations are eliminated once for each flank that may be the loaded one.

    The unknowns are those of each joint in turn, the normal forces of any other cams, and last this cam's. Its drag
    acts on the follower's own surface, which a second flank's clearance does not enlarge.
    """

    def __init__(self, kinematics: Kinematics) -> None:
        mechanism = kinematics.mechanism
        self.kinematics, self.linkage, self.friction = kinematics, mechanism.linkage, mechanism.friction
        self.placements, self.shape = kinematics.pose.placements, kinematics.sample.angle.shape
        self.rows = {link.name: 3 * index for index, link in enumerate(self.linkage.links)}
        units = [self._unit_reactions(joint) for joint in self.linkage.joints]
        # Each joint's first unknown has this index.
        self.starts = dict(zip(self.linkage.joints, accumulate(map(len, units), initial=0), strict=False))
        joints = [self._summed(unit) for own in units for unit in own]
        joints += [
            self._summed(_force(f.contact.link, FRAME, f.point, f.normal)) for f in kinematics.partner_flanks
        ]
        self.systems = []
        for flank, force in zip(kinematics.flanks, kinematics.unit_forces, strict=True):
            gap = times(mechanism.surface.clearance * (flank.side < 0), flank.normal)
            contact = _force(flank.contact.link, FRAME, flank.point + gap, force)
            self.systems.append(Elimination([*joints, self._summed(contact)], self.shape))

    def _point(self, joint: Joint) -> Number:
        """Return where a joint's force acts. The bearings of a guide with a length stay on the other link."""
        on_other = joint.length or (joint.kind == "pin" and joint.other == FRAME)
        return self.placements[joint.other if on_other else joint.link].position(joint.point)

    def across(self, joint: Joint) -> Number:
        """Return the direction of the force in a slot or a guide."""
        return self.placements[joint.other].heading(1j * joint.direction)

    def _unit_reactions(self, joint: Joint) -> list[Wrenches]:
        """Return what one unit of each of a joint's unknowns does to the links."""
        point, links = self._point(joint), (joint.link, joint.other)
        if joint.kind == "pin":
            return [_force(*links, point, 1 + 0j), _force(*links, point, 1j)]
        across = _force(*links, point, self.across(joint))
        return [across, _moment(*links, 1.0)] if joint.kind == "guide" else [across]

    def _resisting(self, element: ForceElement, effort: Number) -> Wrenches:
        """Return what an effort against an element's travel does to the links."""
        if isinstance(element, Strut):
            anchor = self.placements[element.base].position(element.anchor)
            span = self.placements[element.link].position(element.point) - anchor
            return _force(element.link, element.base, anchor, effort * (-element.sense * span / np.abs(span)))
        if element.sense:
            return [(element.link, (0.0, 0.0, -element.sense * effort))]
        x, y, moment = (
            element.direction.real,
            element.direction.imag,
            cross(self.placements[element.link].position(element.point), element.direction),
        )
        return [(element.link, (times(-x, effort), times(-y, effort), times(-moment, effort)))]

    def _summed(self, wrenches: Wrenches) -> Sparse:
        """Add up wrenches by the index of each equation. The frame has no equations."""
        summed: Sparse = {}
        for link, parts in wrenches:
            if link != FRAME:
                for index, part in enumerate(parts, self.rows[link]):
                    add_to(summed, index, part)
        return summed

    @cached_property
    def _pins(self) -> list[_Rubbing]:
        """Each pin that rubs has its moments for one newton on it."""
        pins = []
        for joint, start in self.starts.items() if self.friction.pin_radius else ():
            if joint.kind == "pin":
                turn, way = self.kinematics.rubbing(joint)
                moment = self.friction.pin_radius * way
                pins.append(
                    _Rubbing(
                        joint, start, turn, moment, self._summed(_moment(joint.link, joint.other, -moment))
                    )
                )
        return pins

    @cached_property
    def _guides(self) -> list[_Rubbing]:
        """Each guide that rubs has the wrenches of one newton of friction."""
        guides = []
        for guide in self.friction.guides:
            along = self.placements[guide.other].heading(guide.direction)
            slide, way = self.kinematics.rubbing(guide)
            unit = self._summed(_force(guide.link, guide.other, self._point(guide), -way * along))
            guides.append(_Rubbing(guide, self.starts[guide], slide, way, unit))
        return guides

    @cached_property
    def _pin_feedback(self) -> Floats:
        """For each flank, this share of a force comes back as friction in the pins.

        The force is a resistance at the members, or else one that goes round within the linkage, if that grows faster.
        """
        units = zip(self.linkage.members, self.kinematics.unit_resistances, strict=True)
        resistance = self._summed([wrench for each in units for wrench in self._resisting(*each)])
        shares = np.zeros((len(self.systems), *self.shape))
        for share, system in zip(shares, self.systems, strict=True):
            unit = system.solve(resistance, self.shape)
            for pin in self._pins:
                share += (
                    self.friction.pin_radius * np.abs(pin.rate) * np.hypot(unit[pin.row], unit[pin.row + 1])
                )
            if len(self._pins) > 1:
                share[:] = np.maximum(share, self._growth(system))
        return shares

    def _growth(self, system: Elimination) -> Floats:
        """Return the factor by which the pins' forces renew themselves through their own friction, by power iteration.

        Near a dead point that passes 1, where a link's friction circles leave it no line along which to push.
        """
        solved, rows = (
            np.array([system.solve(pin.wrenches, self.shape) for pin in self._pins]),
            [p.row for p in self._pins],
        )
        gains = solved[:, rows] + 1j * solved[:, np.add(rows, 1)]
        forces, growth = np.ones(gains.shape[1:]), np.zeros(self.shape)
        for _ in range(_POWER_STEPS):
            forces = np.abs((gains * forces[:, None]).sum(axis=0))
            growth = forces.max(axis=0)
            forces /= growth + 1e-300
        return growth

    @property
    def locking(self) -> Floats:
        """Friction in the pins and the contact asks for this share of each flank's force. At 1 it locks."""
        kinematics = self.kinematics
        share = (
            -self.friction.drag
            * np.sign(kinematics.slips)
            * kinematics.tangential_drifts
            / kinematics.leverages
        )
        return np.asarray(share + self._pin_feedback * np.maximum(1 - share, 0))

    def _body_forces(self, condition: LoadCase, pace: Pace) -> Wrenches:
        """Return each link's weight, inertia and constant moment."""
        square, gravity, loads = pace.speed**2, self.linkage.gravity, Wrenches()
        for link, (_, centre) in zip(self.linkage.links, self.kinematics.centres, strict=True):
            if link.mass:
                x, y = (
                    condition.mass
                    * link.mass
                    * (part(gravity) - square * part(centre.d2) - times(pace.acceleration, part(centre.d1)))
                    for part in (np.real, np.imag)
                )
                loads.append((link.name, (x, y, times(y, centre.value.real) - times(x, centre.value.imag))))
            if (angle := self.kinematics.moving.placements[link.name].angle) is not None:
                inertial = (
                    condition.mass * link.inertia * (square * angle.d2 + times(pace.acceleration, angle.d1))
                )
                loads.append((link.name, (0.0, 0.0, condition.load * link.moment - inertial)))
        return loads

    def _with_guides(
        self, system: Elimination, loads: Sparse, shape: tuple[int, ...]
    ) -> tuple[Floats, list[Floats], Floats]:
        """Return the unknowns, each guide's friction and the worst jamming, if this system's flank is loaded.

        Friction is μ times the sum of a guide's bearing forces, which is the greatest of four terms linear in it. Each
        guide is solved exactly for the friction of the others, in turn until that settles.
        """
        found, jamming = system.solve(loads, shape), np.zeros(shape)
        units = [system.solve(each.wrenches, (*[1] * (len(shape) - 1), shape[-1])) for each in self._guides]
        frictions: list[Floats] = [np.zeros(shape) for _ in units]
        for _ in range(_SWEEPS if len(units) > 1 else 1):
            jamming, before = np.zeros(shape), list(frictions)
            for index, ((guide, row, _, way, _), unit) in enumerate(zip(self._guides, units, strict=True)):
                direct, lever = found - frictions[index] * unit, 2 / guide.length if guide.length else 0.0
                own, fed_back = (
                    guide.friction
                    * np.abs(way)
                    * np.array([x[row], -x[row], lever * x[row + 1], -lever * x[row + 1]])
                    for x in (direct, unit)
                )
                frictions[index] = np.where(fed_back < 1, own / np.maximum(1 - fed_back, 1e-3), 0).max(axis=0)
                found = direct + frictions[index] * unit
                jamming = np.maximum(jamming, np.where(own > 0, fed_back, 0).max(axis=0))
            if len(units) < 2 or np.allclose(frictions, before, rtol=1e-12, atol=1e-12):
                break
        else:  # The guides feed each other's friction without end.
            jamming = np.where(
                np.isclose(frictions, before, rtol=1e-4).all(axis=0), jamming, np.maximum(jamming, 1.0)
            )
        return found, frictions, jamming

    def _with_friction(
        self, system: Elimination, loads: Sparse, shape: tuple[int, ...]
    ) -> tuple[Number, ...]:
        """Return the unknowns, the guides' friction and jamming, and the efforts that the guides and the pins take.

        The pins' moments settle by fixed-point iteration.
        """
        (found, frictions, jamming), forces = self._with_guides(system, loads, shape), list[Floats]()
        if self._pins:
            feedback = min(max(float(self._pin_feedback.max()), 1e-9), 0.8)
            # A guide's friction and the pins' also feed each other, so with both it goes on until it has settled.
            least = math.ceil(math.log(_SETTLED) / math.log(feedback))
            for step in range(1, least + _SWEEPS * bool(self._guides) + 1):
                forces, rubbed = (
                    [np.sqrt(found[p.row] ** 2 + found[p.row + 1] ** 2) for p in self._pins],
                    dict(loads),
                )
                for force, pin in zip(forces, self._pins, strict=True):
                    for index, moment in pin.wrenches.items():
                        add_to(rubbed, index, force * moment)
                before, (found, frictions, jamming) = found[-1], self._with_guides(system, rubbed, shape)
                if (
                    step >= least
                    and (change := np.abs(found[-1] - before)).max() <= _SETTLED * np.abs(before).max()
                ):
                    break
            else:
                jamming = np.where(
                    change > 1e-3 * np.abs(before), np.maximum(jamming, bool(self._guides)), jamming
                )
        efforts = (
            sum((force * (each.way * each.rate) for force, each in zip(own, joints, strict=True)), 0.0)
            for own, joints in ((frictions, self._guides), (forces, self._pins))
        )
        return found, sum(frictions, np.zeros(shape)), jamming, *efforts

    def solve(
        self,
        condition: LoadCase,
        resistances: Sequence[Floats],
        efforts: Sequence[Floats],
        pace: Pace | None = None,
    ) -> Reactions:
        """Solve for one of the `resistances` at each member, and one of the `efforts` in each force element."""
        resisting = zip(
            (*self.linkage.members, *self.linkage.elements), (*resistances, *efforts), strict=True
        )
        applied = [wrench for each in resisting for wrench in self._resisting(*each)]
        loads = self._summed(applied + self._body_forces(condition, pace or Pace(condition.speed)))
        cases = [self._with_friction(system, loads, resistances[0].shape) for system in self.systems]
        lifting = cases[0][0][-1] >= 0
        unknowns, friction, jamming, in_guides, in_pins = (
            cases[0] if len(cases) == 1 else (np.where(lifting, *parts) for parts in zip(*cases, strict=True))
        )
        guide_loss, loss = (times(effort, self.kinematics.velocity) for effort in (in_guides, in_pins))
        if drag := self.friction.drag:
            slips = np.abs(self.kinematics.slips)
            loss = loss + drag * unknowns[-1] * np.where(lifting, slips[0], slips[-1])
        return Reactions(
            self, unknowns, stacked([case[0][-1] for case in cases]), friction, jamming, guide_loss, loss
        )
