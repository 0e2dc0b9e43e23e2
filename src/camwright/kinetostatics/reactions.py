"""Joint reactions follow from the equilibrium of every link with its inertia, for all samples at once."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from camwright.errors import SpecError
from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.elimination import Elimination, Sparse, add_to
from camwright.mechanism.jet import Number, cross, dot, stacked, times
from camwright.mechanism.linkage import FRAME, ForceElement, Joint, Strut
from camwright.mechanism.mechanism import Kinematics
from camwright.units import Floats

__all__ = ["Reactions", "Statics"]

# Each is a force along X, a force along Y and a moment about the origin, on the link that it names.
Wrenches = list[tuple[str, tuple[Number, Number, Number]]]


@dataclass(frozen=True)
class Reactions:
    """`normals` has a row for each flank with its force, which is negative where the flank would have to pull.

    `joints` has the size of each joint's force. `friction` is the force along a guide, and `jamming` is the share of
    it that comes back as more friction: at 1 the guide locks. The drive loses the torque `guide_loss` to that, and the
    torque `loss` to friction in the pins and the contact.
    """

    normals: Floats
    joints: dict[str, Floats]
    guide_moment: Floats | None
    friction: Floats
    jamming: Floats
    guide_loss: Number
    loss: Number


def _force(link: str, other: str, point: Number, force: Number) -> Wrenches:
    """Return a force on a link, with its reaction on another."""
    parts = force.real, force.imag, times(force.imag, point.real) - times(force.real, point.imag)
    return [(link, parts)] if other == FRAME else [(link, parts), (other, (-parts[0], -parts[1], -parts[2]))]


def _moment(link: str, other: str, moment: Number) -> Wrenches:
    return [(link, (0.0, 0.0, moment)), (other, (0.0, 0.0, -moment))]


class Statics:
    """The links' equations are eliminated once for each flank that may be the loaded one.

    The unknowns are those of each joint in turn, and last the normal force. Its drag acts on the follower's own
    surface, which a second flank's clearance does not enlarge.
    """

    def __init__(self, kinematics: Kinematics) -> None:
        mechanism = kinematics.mechanism
        self.kinematics, self.linkage, self.friction = kinematics, mechanism.linkage, mechanism.friction
        if len(self.friction.guides) > 1:
            raise SpecError(
                "only one guide of a linkage can have friction. Remove it from the others", "follower"
            )
        self.placements, self.shape = kinematics.pose.placements, kinematics.sample.angle.shape
        self.rows = {link.name: 3 * index for index, link in enumerate(self.linkage.links)}
        units = [self._unit_reactions(joint) for joint in self.linkage.joints]
        # Each joint's first unknown has this index.
        self.starts = dict(zip(self.linkage.joints, accumulate(map(len, units), initial=0), strict=False))
        joints = [self._summed(unit) for own in units for unit in own]
        self.systems = []
        for flank, force in zip(kinematics.flanks, kinematics.unit_forces, strict=True):
            gap = times(mechanism.surface.clearance * (flank.side < 0), flank.normal)
            contact = _force(flank.contact.link, FRAME, flank.point + gap, force)
            self.systems.append(Elimination([*joints, self._summed(contact)], self.shape))

    def _point(self, joint: Joint) -> Number:
        """Return where a joint's force acts. The bearings of a guide with a length stay on the other link."""
        on_other = joint.length or (joint.kind == "pin" and joint.other == FRAME)
        return self.placements[joint.other if on_other else joint.link].position(joint.point)

    def _unit_reactions(self, joint: Joint) -> list[Wrenches]:
        """Return what one unit of each of a joint's unknowns does to the links."""
        point, links = self._point(joint), (joint.link, joint.other)
        if joint.kind == "pin":
            return [_force(*links, point, 1 + 0j), _force(*links, point, 1j)]
        across = _force(*links, point, self.placements[joint.other].heading(1j * joint.direction))
        return [across, _moment(*links, 1.0)] if joint.kind == "guide" else [across]

    def _resisting(self, element: ForceElement, effort: Number) -> Wrenches:
        """Return what an effort against an element's travel does to the links."""
        if isinstance(element, Strut):
            anchor = self.placements[element.base].position(element.anchor)
            span = self.placements[element.link].position(element.point) - anchor
            return _force(element.link, element.base, anchor, effort * (-element.sense * span / np.abs(span)))
        if element.sense:
            return [(element.link, (0.0, 0.0, -element.sense * effort))]
        x, y, moment = element.direction.real, element.direction.imag, cross(element.point, element.direction)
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
    def _pins(self) -> list[tuple[int, Floats, Sparse]]:
        """Each pin that rubs has its first unknown, its turn per unit of travel, and its moments per newton."""
        if not self.friction.pin_radius:
            return []
        sample, pins = self.kinematics.sample, []
        moment = self.friction.pin_radius * (2.0 * sample.rising - 1) * (1 - sample.dwelling)
        for joint, start in self.starts.items():
            if joint.kind == "pin":
                turn = self.placements[joint.link].spin - self.placements[joint.other].spin
                rubbing = _moment(joint.link, joint.other, -np.sign(turn) * moment)
                pins.append((start, np.abs(turn) + np.zeros(self.shape), self._summed(rubbing)))
        return pins

    @cached_property
    def _guide(self) -> tuple[Joint, Number, Sparse]:
        """The guide that rubs has its slide for each unit of travel, and the wrenches of one newton of friction."""
        (guide,) = self.friction.guides
        link, other = self.placements[guide.link], self.placements[guide.other]
        along, gap = other.heading(guide.direction), link.point(guide.point) - other.point(guide.point)
        slide = dot(along, gap.d1)
        against = np.sign(slide) * (1.0 - 2.0 * self.kinematics.sample.rising)
        unit = self._summed(_force(guide.link, guide.other, self._point(guide), along))
        return guide, np.abs(slide), {index: part * against for index, part in unit.items()}

    @cached_property
    def _pin_feedback(self) -> Floats:
        """For each flank, this share of a resistance at the member comes back as friction in the pins."""
        resistance = self._summed(self._resisting(self.linkage.member, 1.0))
        shares = np.zeros((len(self.systems), *self.shape))
        for share, system in zip(shares, self.systems, strict=True):
            unit = system.solve(resistance, self.shape)
            for row, turn, _ in self._pins:
                share += self.friction.pin_radius * turn * np.hypot(unit[row], unit[row + 1])
        return shares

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

    def _body_forces(self, condition: LoadCase) -> Wrenches:
        """Return each link's weight, inertia and constant moment."""
        sample, speed, gravity, loads = (
            self.kinematics.sample,
            condition.speed,
            self.linkage.gravity,
            Wrenches(),
        )
        first, second = speed**2 * sample.acceleration, (speed * sample.velocity) ** 2
        for link, centre in zip(self.linkage.links, self.kinematics.centres, strict=True):
            if link.mass:
                mass = condition.mass * link.mass
                x, y = (
                    mass * (part(gravity) - times(part(centre.d1), first) - times(part(centre.d2), second))
                    for part in (np.real, np.imag)
                )
                loads.append((link.name, (x, y, times(y, centre.value.real) - times(x, centre.value.imag))))
            if (angle := self.placements[link.name].angle) is not None:
                inertial = condition.mass * link.inertia * (angle.d1 * first + angle.d2 * second)
                loads.append((link.name, (0.0, 0.0, condition.load * link.moment - inertial)))
        return loads

    def _with_guide(
        self, system: Elimination, loads: Sparse, shape: tuple[int, ...]
    ) -> tuple[Floats, Floats, Floats]:
        """Return the unknowns, the guide's friction force and its jamming, if this system's flank is the loaded one."""
        direct = system.solve(loads, shape)
        if not self.friction.guides:
            return direct, np.zeros(shape), np.zeros(shape)
        # Friction is μ times the sum of the bearing forces, which is the greatest of four terms linear in it.
        guide, _, rubbing = self._guide
        unit, row = system.solve(rubbing, (*[1] * (len(shape) - 1), shape[-1])), self.starts[guide]
        share, lever = (
            guide.friction * (1 - self.kinematics.sample.dwelling),
            2 / guide.length if guide.length else 0.0,
        )
        own, fed_back = (
            share * np.array([x[row], -x[row], lever * x[row + 1], -lever * x[row + 1]])
            for x in (direct, unit)
        )
        friction = np.where(fed_back < 1, own / np.maximum(1 - fed_back, 1e-3), 0).max(axis=0)
        return direct + friction * unit, friction, np.where(own > 0, fed_back, 0).max(axis=0)

    def _with_pins(
        self, system: Elimination, loads: Sparse, shape: tuple[int, ...]
    ) -> tuple[Floats, Floats, Floats, Number]:
        """Add the pins' loss to what `_with_guide` returns. Their moments settle by fixed-point iteration."""
        found = self._with_guide(system, loads, shape)
        loss: Number = 0.0
        if self._pins:
            feedback = min(max(float(self._pin_feedback.max()), 1e-9), 0.8)
            for _ in range(math.ceil(math.log(1e-5) / math.log(feedback))):
                forces = [np.sqrt(found[0][row] ** 2 + found[0][row + 1] ** 2) for row, _, _ in self._pins]
                pins, rubbed = list(zip(forces, self._pins, strict=True)), dict(loads)
                for force, (_, _, moments) in pins:
                    for index, moment in moments.items():
                        add_to(rubbed, index, force * moment)
                found = self._with_guide(system, rubbed, shape)
            speed = self.friction.pin_radius * np.abs(self.kinematics.sample.velocity)
            loss = speed * sum(force * pin[1] for force, pin in pins)
        return (*found, loss)

    def solve(self, condition: LoadCase, resistance: Floats, *efforts: Floats) -> Reactions:
        """Solve for a `resistance` at the working member, and one of the `efforts` in each force element."""
        resisting = zip((self.linkage.member, *self.linkage.elements), (resistance, *efforts), strict=True)
        applied = [wrench for each in resisting for wrench in self._resisting(*each)]
        loads = self._summed(applied + self._body_forces(condition))
        cases = [self._with_pins(system, loads, resistance.shape) for system in self.systems]
        lifting = cases[0][0][-1] >= 0
        unknowns, friction, jamming, loss = (
            cases[0] if len(cases) == 1 else (np.where(lifting, *parts) for parts in zip(*cases, strict=True))
        )
        if drag := self.friction.drag:
            slips = np.abs(self.kinematics.slips)
            loss = loss + drag * unknowns[-1] * np.where(lifting, slips[0], slips[-1])
        guide_loss = (
            friction * np.abs(self._guide[1] * self.kinematics.sample.velocity)
            if self.friction.guides
            else 0.0
        )
        sizes, moment = {}, None
        for joint, row in self.starts.items():
            first, second = unknowns[row], unknowns[row + 1]
            if joint.kind == "pin":
                sizes[joint.name] = np.sqrt(first * first + second * second)
            elif joint.length:
                sizes[joint.name] = np.abs(first) / 2 + np.abs(second) / joint.length
            else:
                sizes[joint.name] = np.abs(first)
            moment = second if joint.kind == "guide" else moment
        normals = stacked([case[0][-1] for case in cases])
        return Reactions(normals, sizes, moment, friction, jamming, guide_loss, loss)
