"""A mechanism's forces depend on its operating condition. An effort is reduced to the member by virtual work.

The last axis of every array is the samples. The one before it is the flanks, where there is a row for each.
A batch of conditions adds a first axis.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.pace import Pace
from camwright.kinetostatics.reactions import Reactions, Statics
from camwright.mechanism.jet import Jet, Number, dot, stacked, times
from camwright.mechanism.loads import Spring, given_spring
from camwright.mechanism.mechanism import Kinematics, Mechanism
from camwright.motion.cycle import Sample
from camwright.parts.contact import Patch
from camwright.spec import Spec
from camwright.units import Floats, Points

__all__ = ["Efforts", "Forces", "Impacts", "Vibration"]


@dataclass(frozen=True)
class Efforts:
    """These efforts press the follower on the cam, apart from its own spring and friction, under every condition alike.

    `inertial` is for 1 rad/s and grows as ω². `loads` resist the members' rises, and `applied` is their effort with
    that of the links' moments. `other_springs` are those of the cam's partners, each with the force that it exerts.
    """

    kinematics: Kinematics
    reduced_inertia: Floats
    inertial: Floats
    loads: Sequence[Floats]
    applied: Floats
    weight: Number
    other_springs: Sequence[tuple[Jet, Floats]] = ()

    @classmethod
    def of(cls, kinematics: Kinematics, loads: Sequence[Floats] = ()) -> "Efforts":
        """By default the `loads` are those of the spec at these samples."""
        mechanism, pose, moving = kinematics.mechanism, kinematics.pose, kinematics.moving
        loads = loads or [
            each.loading(at) for each, at in zip(mechanism.drives, kinematics.samples, strict=True)
        ]
        applied = reduce(add, map(times, kinematics.displacement, loads))
        inertia, inertial, weight = np.zeros(len(applied)), np.zeros(len(applied)), 0.0
        for link, (virtual, actual) in zip(mechanism.linkage.links, kinematics.centres, strict=True):
            if link.mass:
                inertia = inertia + link.mass * dot(virtual.d1, virtual.d1)
                inertial = inertial + link.mass * dot(virtual.d1, actual.d2)
                weight = weight - link.mass * dot(mechanism.linkage.gravity, virtual.d1)
            if (angle := moving.placements[link.name].angle) is not None:
                spin = pose.placements[link.name].spin
                inertia = inertia + link.inertia * spin**2
                inertial = inertial + link.inertia * spin * angle.d2
                applied = applied - link.moment * spin
        # A spring that is sized acts on its own cam's lever or slide alone, so its force does not matter here.
        springs = [
            (travel := each.closure.travel(pose), given_spring(each.spec).effort(travel.value))
            for each in mechanism.partners
        ]
        return cls(kinematics, inertia, inertial, loads, applied, weight, springs)

    @property
    def load(self) -> Floats:
        """This load is on the cam's own member."""
        return self.loads[0]

    @property
    def mechanism(self) -> Mechanism:
        return self.kinematics.mechanism

    @cached_property
    def statics(self) -> Statics:
        return Statics(self.kinematics)

    @cached_property
    def of_acceleration(self) -> Floats:
        """The links' inertia needs this effort for each rad/s² by which the camshaft speeds up."""
        kinematics, effort = self.kinematics, np.zeros(len(self.applied))
        for link, (virtual, actual) in zip(self.mechanism.linkage.links, kinematics.centres, strict=True):
            effort = effort + link.mass * dot(virtual.d1, actual.d1)
            if (angle := kinematics.moving.placements[link.name].angle) is not None:
                effort = effort + link.inertia * kinematics.pose.placements[link.name].spin * angle.d1
        return effort

    @cached_property
    def load_slope(self) -> Floats:
        """The load on the cam's own member grows this fast with the displacement."""
        return self.mechanism.loading.slope(self.kinematics.sample)

    @property
    def link_slopes(self) -> tuple[Number, Number, Number]:
        """The reduced inertia, the weight and the effort of the links' moments grow this fast with the displacement."""
        linkage, inertia, weight, moments = self.mechanism.linkage, 0.0, 0.0, 0.0
        for link, (centre, _) in zip(linkage.links, self.kinematics.centres, strict=True):
            inertia = inertia + 2 * link.mass * dot(centre.d1, centre.d2)
            weight = weight - link.mass * dot(linkage.gravity, centre.d2)
            if (angle := self.kinematics.pose.placements[link.name].angle) is not None:
                inertia = inertia + 2 * link.inertia * angle.d1 * angle.d2
                moments = moments - link.moment * angle.d2
        return inertia, weight, moments


@dataclass(frozen=True)
class Vibration:
    """The elastic train's steady state has three rows, which `row` works out only when they are asked for.

    They are the effort in the train, the member's distance from its motion, and that distance's rate over the natural
    frequency. `stiffness` is the train's and the spring's together. `floquet_multiplier` gives the largest one.
    """

    row: Callable[[int], Floats]
    stiffness: Number
    floquet_multiplier: Callable[[], float]

    @cached_property
    def effort(self) -> Floats:
        return self.row(0)

    @cached_property
    def error(self) -> Floats:
        return self.row(1)

    @cached_property
    def rate(self) -> Floats:
        return self.row(2)

    def but(self, **rows: Floats) -> "Vibration":
        """Return the vibration with some of its rows replaced."""
        names = "effort", "error", "rate"
        return replace(self, row=lambda i: rows[names[i]] if names[i] in rows else getattr(self, names[i]))


class Impacts(NamedTuple):
    """At each sample, a simulated member strikes a flank at `landing`, and its seat or its lash closes at `seating`."""

    landing: Floats
    seating: Floats


class Forces:
    """`speed` is the camshaft's mean. Its `pace` at each sample is that speed too, unless a drive lets it vary."""

    impacts: Impacts | None = None

    def __init__(
        self,
        efforts: Efforts,
        spring: Spring,
        condition: LoadCase,
        vibration: Vibration | None = None,
        pace: Pace | None = None,
    ) -> None:
        self.efforts: Efforts = efforts
        self.spring, self.condition, self.vibration = spring, condition, vibration
        self.kinematics: Kinematics = efforts.kinematics
        self.mechanism: Mechanism = efforts.kinematics.mechanism
        self.spec: Spec = self.mechanism.spec
        self.sample: Sample = efforts.kinematics.sample
        self.speed: Number = condition.speed
        self.pace, self.steady = pace or Pace(condition.speed), pace is None

    @property
    def extremes(self) -> Sequence["Forces"]:
        """A motion that has impacts or never repeats lies between an upper and a lower envelope."""
        return (self,)

    @property
    def held(self) -> "Forces":
        """These forces would keep the follower on the cam, which pulls where they are negative."""
        return self

    @property
    def inertia(self) -> Floats:
        return np.asarray(self.condition.mass * self.efforts.reduced_inertia)

    @cached_property
    def static(self) -> Floats:
        """Load, weight and other cams' springs give this effort."""
        weight = self.condition.mass * self.efforts.weight
        for travel, force in self.efforts.other_springs:
            weight = weight + self.condition.spring * force * travel.d1
        return np.asarray(times(self.condition.load, self.efforts.applied) + weight)

    @cached_property
    def spring_effort(self) -> Floats:
        """The spring exerts this on its own link, or between its anchors."""
        travel = self.kinematics.spring_travel.value
        return np.asarray(times(self.condition.spring, self.spring.effort(travel)))

    @cached_property
    def closing(self) -> Floats:
        """This effort holds the follower on the cam at a standstill."""
        return np.asarray(self.static + times(self.kinematics.spring_travel.d1, self.spring_effort))

    @cached_property
    def rigid_effort(self) -> Floats:
        effort = self.closing + (self.condition.mass * self.pace.speed**2) * self.efforts.inertial
        if not self.steady:
            effort = effort + self.condition.mass * self.pace.acceleration * self.efforts.of_acceleration
        return np.asarray(effort)

    def derivative(self, order: int) -> Floats:
        """Return the velocity, the acceleration or the jerk in time of the motion that the cam calls for."""
        sample, (speed, acceleration, jerk) = self.sample, self.pace
        own = (sample.velocity, sample.acceleration, sample.jerk)[order - 1] * speed**order
        if self.steady or order == 1:
            return np.asarray(own)
        if order == 2:
            return np.asarray(own + sample.velocity * acceleration)
        return np.asarray(own + 3 * sample.acceleration * speed * acceleration + sample.velocity * jerk)

    @property
    def effort(self) -> Floats:
        """The cam must give this effort, friction apart."""
        return self.rigid_effort if self.vibration is None else self.vibration.effort

    @property
    def error(self) -> Floats:
        """The member is this far from its motion."""
        return np.zeros_like(self.effort) if self.vibration is None else self.vibration.error

    @property
    def free_vibration(self) -> Points:
        """This is the phasor of the vibration about where the train would stand under the rigid effort."""
        if self.vibration is None:
            return self.error + 0j
        free = (self.error + self.rigid_effort / self.vibration.stiffness) * (self.speed > 0)
        return np.asarray(free + 1j * self.vibration.rate)

    @cached_property
    def reactions(self) -> Reactions:
        efforts, condition, vibrating = self.efforts, self.condition, self.effort - self.rigid_effort
        pairs = zip(efforts.loads, self.kinematics.unit_resistances, strict=True)
        resistances = [times(condition.load, load) + times(unit, vibrating) for load, unit in pairs]
        springs = [self.spring_effort, *(condition.spring * force for _, force in efforts.other_springs)]
        return efforts.statics.solve(condition, resistances, springs, self.pace)

    @cached_property
    def normals(self) -> Floats:
        """Each flank has a row with its force, which is negative where it is not the loaded one."""
        if self.mechanism.friction.acts:
            return self.reactions.normals
        return self.effort[..., None, :] / self.kinematics.leverages

    @cached_property
    def normal(self) -> Floats:
        """The normal force is negative on a second flank, or where a lone flank would have to pull."""
        return self.loaded(self.normals, -1.0)

    def loaded(self, rows: Floats, second: float = 1.0) -> Floats:
        """Pick the loaded flank's value from a row for each flank. The second flank's is multiplied by `second`."""
        if rows.shape[-2] == 1:
            return rows[..., 0, :]
        return np.where(self.normals[..., 0, :] >= 0, rows[..., 0, :], second * rows[..., 1, :])

    def _torque_of(self, normals: Floats) -> Floats:
        return self.loaded(normals * self.kinematics.torque_arms)

    @cached_property
    def torque(self) -> Floats:
        """The torque is positive when the shaft does work on the follower."""
        return self._torque_of(self.normals)

    @property
    def power_mismatch(self) -> float:
        """The torques by the links' equilibrium and by virtual power differ by this share of the peak."""
        by_power = self.effort * self.kinematics.velocity + self.reactions.guide_loss + self.reactions.loss
        scale = max(float(np.abs(by_power).max()), 1e-6)
        return float(np.abs(self._torque_of(self.reactions.normals) - by_power).max()) / scale

    @cached_property
    def stress_squared(self) -> Floats:
        """This is N/ρ on each flank. It is infinite on an undercut."""
        radii, pressed = self.kinematics.reduced_radii, np.maximum(self.normals, 0)
        if radii.min(initial=1.0) > 0:
            return pressed / radii
        return np.asarray(np.divide(pressed, radii, out=np.full(pressed.shape, np.inf), where=radii > 0))

    @cached_property
    def patch(self) -> Patch:
        return Patch(self.kinematics.contact_geometry, np.maximum(self.normals, 0))

    @cached_property
    def stress(self) -> Floats:
        """This is the peak pressure on each flank. It is infinite on an undercut."""
        if self.mechanism.surface.bodies.plain:
            return self.mechanism.surface.bodies.hertz_factor * np.sqrt(self.stress_squared)
        return np.where(self.kinematics.reduced_radii > 0, self.patch.pressure, np.inf)

    @cached_property
    def roller_turns(self) -> Floats:
        """Each flank's roller turns on its pin so many times faster than the cam, if it rolls without slip."""
        pairs = zip(self.kinematics.flanks, self.kinematics.contact_velocities, strict=True)
        spins = stacked([flank.rolling(velocity) / flank.contact.radius for flank, velocity in pairs])
        return np.asarray(np.abs(spins - self.kinematics.carrier_spin))
