"""The forces of a mechanism at one speed. An effort is reduced to the working member by virtual work."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.analysis.reactions import Reactions, solve_reactions
from camwright.mechanism.jet import cross, dot
from camwright.mechanism.loads import Spring
from camwright.mechanism.mechanism import Kinematics
from camwright.units import Floats

__all__ = ["Efforts", "Forces", "Vibration"]


@dataclass(frozen=True)
class Efforts:
    """What resists a rise, apart from the spring and friction. `inertial` is for 1 rad/s and grows as ω²."""

    kinematics: Kinematics
    reduced_inertia: Floats
    inertial: Floats
    load: Floats
    static: Floats

    @classmethod
    def of(cls, kinematics: Kinematics) -> "Efforts":
        mechanism, sample = kinematics.mechanism, kinematics.sample
        load = mechanism.loading(sample)
        inertia, half_slope, static = np.zeros(len(load)), 0.0, load
        for link, centre in zip(mechanism.links, kinematics.centres, strict=True):
            if link.mass:
                inertia = inertia + link.mass * dot(centre.d1, centre.d1)
                half_slope = half_slope + link.mass * dot(centre.d1, centre.d2)
                static = static - link.mass * dot(mechanism.gravity, centre.d1)
            if (angle := kinematics.pose.placements[link.name].angle) is not None:
                inertia = inertia + link.inertia * angle.d1**2
                half_slope = half_slope + link.inertia * angle.d1 * angle.d2
                static = static - link.moment * angle.d1
        return cls(
            kinematics, inertia, inertia * sample.acceleration + half_slope * sample.velocity**2, load, static
        )


@dataclass(frozen=True)
class Vibration:
    """The elastic train's steady state: the effort in it, and the member's distance from its motion.

    `amplitude` is that of the free vibration; it is zero outside the dwells.
    """

    effort: Floats
    error: Floats
    amplitude: Floats


@dataclass(frozen=True)
class Forces:
    efforts: Efforts
    spring: Spring
    speed: float
    vibration: Vibration | None = None

    @property
    def kinematics(self) -> Kinematics:
        return self.efforts.kinematics

    @cached_property
    def spring_effort(self) -> Floats:
        """On the spring's own link."""
        return np.asarray(self.spring.preload + self.spring.stiffness * self.kinematics.spring_travel.value)

    @cached_property
    def closing(self) -> Floats:
        """What holds the follower on the cam at a standstill."""
        return np.asarray(self.efforts.static + self.spring_effort * self.kinematics.spring_travel.d1)

    @cached_property
    def rigid_effort(self) -> Floats:
        return self.closing + self.speed**2 * self.efforts.inertial

    @property
    def effort(self) -> Floats:
        """What the cam must give, friction apart."""
        return self.rigid_effort if self.vibration is None else self.vibration.effort

    @cached_property
    def reactions(self) -> Reactions:
        resistance = self.efforts.load + (self.effort - self.rigid_effort)
        return solve_reactions(self.kinematics, self.speed, resistance, self.spring_effort)

    @cached_property
    def normals(self) -> Floats:
        """A row for each flank: the force on it, negative where it is not the loaded one."""
        if self.kinematics.mechanism.has_friction:
            return self.reactions.normals
        return np.array([self.effort / flank.leverage for flank in self.kinematics.flanks])

    @cached_property
    def normal(self) -> Floats:
        """The normal force. It is negative on a second flank, or where a lone flank would have to pull."""
        return self.signed(self.normals, 1.0, -1.0)

    def signed(self, rows: Floats, main: float = 1.0, second: float = 1.0) -> Floats:
        """Of a row for each flank, the loaded flank's value, times a factor for that flank."""
        return np.asarray(
            rows[0] if len(rows) == 1 else np.where(self.normals[0] >= 0, main * rows[0], second * rows[1])
        )

    def _torque_of(self, normals: Floats) -> Floats:
        arms = np.array([flank.sense * cross(flank.point, flank.normal) for flank in self.kinematics.flanks])
        return self.signed(normals * arms)

    @cached_property
    def torque(self) -> Floats:
        """Positive when the shaft does work on the follower."""
        return self._torque_of(self.normals)

    @property
    def power_mismatch(self) -> float:
        """How far the torque from the links' equilibrium is from the one by virtual power, relative to its peak."""
        velocity = self.kinematics.sample.velocity
        by_power = self.effort * velocity + self.reactions.friction * np.abs(velocity)
        scale = max(float(np.abs(by_power).max()), 1e-6)
        return float(np.abs(self._torque_of(self.reactions.normals) - by_power).max()) / scale

    @cached_property
    def stress_squared(self) -> Floats:
        """N/ρ on each flank; infinite on an undercut."""
        radii = np.array([flank.reduced_radius for flank in self.kinematics.flanks])
        return np.asarray(
            np.divide(np.maximum(self.normals, 0), radii, out=np.full(radii.shape, np.inf), where=radii > 0)
        )

    @cached_property
    def roller_spins(self) -> Floats:
        """For each flank, its roller's speed on its pin when it rolls without slip, in rad/s."""
        kinematics = self.kinematics
        angle = kinematics.pose.placements[kinematics.mechanism.follower.carrier].angle
        velocity = kinematics.sample.velocity
        spins = [
            cross(flank.normal, flank.drift * velocity - 1j * flank.sense * flank.point)
            / flank.contact.radius
            for flank in kinematics.flanks
        ]
        return np.asarray(
            self.speed * np.abs(np.array(spins) - (0.0 if angle is None else angle.d1 * velocity))
        )
