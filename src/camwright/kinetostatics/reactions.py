"""Joint reactions: the equilibrium of every link with its inertia, all positions and conditions in one batch."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.elimination import Elimination, Sparse, add_to
from camwright.mechanism.jet import Number, cross, stacked, times
from camwright.mechanism.linkage import Axis, Joint
from camwright.mechanism.mechanism import Kinematics
from camwright.units import Floats

__all__ = ["Reactions", "Statics"]

# Force along X, force along Y and moment about the origin, on the link that is named.
Wrenches = list[tuple[str, tuple[Number, Number, Number]]]


@dataclass(frozen=True)
class Reactions:
    """`normals` has a row for each flank: its force, or the pull that it would need where it is negative.

    `joints` are the sizes of the forces. `jamming` is the share of any friction force that comes back as
    more friction: at 1 the guide locks. `loss` is the torque that friction in pins and contact takes from the drive.
    """

    normals: Floats
    joints: dict[str, Floats]
    guide_moment: Floats | None
    friction: Floats
    jamming: Floats
    loss: Number = 0.0


def _force(link: str, point: Number, force: Number) -> Wrenches:
    return [(link, (force.real, force.imag, times(force.imag, point.real) - times(force.real, point.imag)))]


def _along(axis: Axis, effort: Number) -> Wrenches:
    """An effort that pushes a link the way of a rise."""
    if axis.sense:
        return [(axis.link, (0.0, 0.0, axis.sense * effort))]
    x, y, moment = axis.direction.real, axis.direction.imag, cross(axis.point, axis.direction)
    return [(axis.link, (times(x, effort), times(y, effort), times(moment, effort)))]


class Statics:
    """The links' equations at each sample, eliminated once for each flank that may be the loaded one."""

    def __init__(self, kinematics: Kinematics) -> None:
        self.kinematics, self.mechanism = kinematics, kinematics.mechanism
        self.units = [self._unit_reactions(joint) for joint in self.mechanism.joints]
        self.shape = kinematics.sample.angle.shape
        self.rows = {link.name: 3 * index for index, link in enumerate(self.mechanism.links)}
        joints = [self._summed(unit) for units in self.units for unit in units]
        pushes = zip(kinematics.flanks, kinematics.pushes, strict=True)
        contacts = (_force(self.mechanism.follower.carrier, flank.point, push) for flank, push in pushes)
        self.systems = [Elimination([*joints, self._summed(each)], self.shape) for each in contacts]

    @cached_property
    def _pins(self) -> list[tuple[int, Floats, Sparse]]:
        """For each pin that rubs: its first unknown, its turn for each unit of travel, and what its friction does
        to the links for each newton in it."""
        if not self.mechanism.pin_friction:
            return []
        placements, sample, pins, row = self.kinematics.pose.placements, self.kinematics.sample, [], 0
        moment = self.mechanism.pin_friction * (2.0 * sample.rising - 1) * (1 - sample.dwelling)
        for joint, unit in zip(self.mechanism.joints, self.units, strict=True):
            if joint.kind == "pin":
                sides = [(link, side) for link, side in ((joint.link, 1), (joint.other, -1)) if link]
                turn = sum(side * angle.d1 for link, side in sides if (angle := placements[link].angle))
                rubbing = [(link, (0.0, 0.0, -side * np.sign(turn) * moment)) for link, side in sides]
                pins.append((row, np.abs(turn) + np.zeros(self.shape), self._summed(rubbing)))
            row += len(unit)
        return pins

    @cached_property
    def _pin_feedback(self) -> Floats:
        """For each flank, the share of a resistance at the member that comes back as friction in the pins."""
        resistance = self._summed(_along(self.mechanism.member, -1.0))
        shares = np.zeros((len(self.systems), *self.shape))
        for share, system in zip(shares, self.systems, strict=True):
            unit = system.solve(resistance, self.shape)
            for row, turn, _ in self._pins:
                share += self.mechanism.pin_friction * turn * np.hypot(unit[row], unit[row + 1])
        return shares

    @property
    def locking(self) -> Floats:
        """For each flank, the share of the normal force that friction in pins and contact asks for. At 1 it locks."""
        kinematics = self.kinematics
        share = -self.mechanism.drag * np.sign(kinematics.slips) * kinematics.drags / kinematics.leverages
        return np.asarray(share + self._pin_feedback * np.maximum(1 - share, 0))

    def _unit_reactions(self, joint: Joint) -> list[Wrenches]:
        """What one unit of each of a joint's unknowns does to the links."""
        point = (
            joint.point
            if joint.length
            else self.kinematics.pose.placements[joint.link].point(joint.point).value
        )
        if joint.kind == "guide":
            return [_force(joint.link, point, 1j * joint.direction), [(joint.link, (0.0, 0.0, 1.0))]]
        return [
            _force(joint.link, point, force) + (_force(joint.other, point, -force) if joint.other else [])
            for force in ((1 + 0j, 1j) if joint.kind == "pin" else (joint.direction,))
        ]

    def _summed(self, wrenches: Wrenches) -> Sparse:
        """Sum the terms of each equation, by its number."""
        summed: Sparse = {}
        for link, parts in wrenches:
            for index, part in enumerate(parts, self.rows[link]):
                add_to(summed, index, part)
        return summed

    def _applied(self, condition: LoadCase, resistance: Floats, spring: Floats) -> Wrenches:
        mechanism, sample, speed = self.mechanism, self.kinematics.sample, condition.speed
        first, second = speed**2 * sample.acceleration, (speed * sample.velocity) ** 2
        loads = _along(mechanism.member, -resistance)
        if strut := mechanism.strut:
            span = strut.span(self.kinematics.spring_coordinate).value
            loads += _force(strut.link, strut.fixed, spring * (-strut.sense * span / np.abs(span)))
        else:
            loads += _along(mechanism.spring_axis, -spring)
        for link, centre in zip(mechanism.links, self.kinematics.centres, strict=True):
            if link.mass:
                mass = condition.mass * link.mass
                x, y = (
                    mass
                    * (
                        part(mechanism.gravity)
                        - times(part(centre.d1), first)
                        - times(part(centre.d2), second)
                    )
                    for part in (np.real, np.imag)
                )
                loads.append((link.name, (x, y, times(y, centre.value.real) - times(x, centre.value.imag))))
            if (angle := self.kinematics.pose.placements[link.name].angle) is not None:
                inertial = condition.mass * link.inertia * (angle.d1 * first + angle.d2 * second)
                loads.append((link.name, (0.0, 0.0, condition.load * link.moment - inertial)))
        return loads

    def _through(
        self, system: Elimination, loads: Sparse, shape: tuple[int, ...]
    ) -> tuple[Floats, Floats, Floats]:
        """The unknowns, the friction force and the jamming if one flank is the loaded one."""
        direct = system.solve(loads, shape)
        if not self.mechanism.guide_friction:
            return direct, np.zeros(shape), np.zeros(shape)
        # Friction is μ times the sum of the bearing forces, which is the greatest of four terms linear in it.
        sample, guide = self.kinematics.sample, self.mechanism.joints[-1]
        rubbing = self._summed(_along(self.mechanism.member, 1.0 - 2.0 * sample.rising))
        unit = system.solve(rubbing, (*[1] * (len(shape) - 1), shape[-1]))
        share, lever = guide.friction * (1 - sample.dwelling), 2 / guide.length if guide.length else 0.0
        own, fed_back = (
            share * np.array([x[-3], -x[-3], lever * x[-2], -lever * x[-2]]) for x in (direct, unit)
        )
        friction = np.where(fed_back < 1, own / np.maximum(1 - fed_back, 1e-3), 0).max(axis=0)
        return direct + friction * unit, friction, np.where(own > 0, fed_back, 0).max(axis=0)

    def _with_pins(
        self, system: Elimination, loads: Sparse, shape: tuple[int, ...]
    ) -> tuple[Floats, Floats, Floats, Number]:
        """Solve as `_through` does, with pin friction. Its moments follow from the forces, and change them a little."""
        found = self._through(system, loads, shape)
        loss: Number = 0.0
        if self._pins:
            feedback = min(max(float(self._pin_feedback.max()), 1e-9), 0.8)
            for _ in range(math.ceil(math.log(1e-5) / math.log(feedback))):
                forces = [np.sqrt(found[0][row] ** 2 + found[0][row + 1] ** 2) for row, _, _ in self._pins]
                pins, rubbed = list(zip(forces, self._pins, strict=True)), dict(loads)
                for force, (_, _, moments) in pins:
                    for index, moment in moments.items():
                        add_to(rubbed, index, force * moment)
                found = self._through(system, rubbed, shape)
            speed = self.mechanism.pin_friction * np.abs(self.kinematics.sample.velocity)
            loss = speed * sum(force * pin[1] for force, pin in pins)
        return (*found, loss)

    def solve(self, condition: LoadCase, resistance: Floats, spring: Floats) -> Reactions:
        """`resistance` acts on the working member and `spring` on its own link, both against a rise."""
        loads = self._summed(self._applied(condition, resistance, spring))
        cases = [self._with_pins(system, loads, resistance.shape) for system in self.systems]
        lifting = cases[0][0][-1] >= 0
        unknowns, friction, jamming, loss = (
            cases[0] if len(cases) == 1 else (np.where(lifting, *parts) for parts in zip(*cases, strict=True))
        )
        if drag := self.mechanism.drag:
            slips = np.abs(self.kinematics.slips)
            loss = loss + drag * unknowns[-1] * np.where(lifting, slips[0], slips[-1])
        sizes, moment, row = {}, None, 0
        for joint, unit in zip(self.mechanism.joints, self.units, strict=True):
            first, second = unknowns[row], unknowns[row + 1]
            if joint.kind == "pin":
                sizes[joint.name] = np.sqrt(first * first + second * second)
            elif joint.length:
                sizes[joint.name] = np.abs(first) / 2 + np.abs(second) / joint.length
            else:
                sizes[joint.name] = np.abs(first)
            moment = second if joint.kind == "guide" else moment
            row += len(unit)
        normals = stacked([case[0][-1] for case in cases])
        return Reactions(normals, sizes, moment, friction, jamming, loss)
