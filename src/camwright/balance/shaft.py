"""The drive torque of all that turns with one shaft."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.balance.results import Torque
from camwright.kinetostatics.sampling import kinks
from camwright.mechanism.loads import PiecewiseLinear
from camwright.motion.cycle import distinct
from camwright.motion.grid import Grid
from camwright.spec import Spec
from camwright.spec.model import Shaft as ShaftSpec
from camwright.units import DEGREE, KILOGRAM_SQUARE_METRE, NEWTON_METRE, TURN, Floats

__all__ = ["Shaft"]


@dataclass(frozen=True)
class Shaft:
    """Each cam is at its own angle 0 when the shaft is at that cam's phase, in radians."""

    spec: Spec
    cycles: tuple[Cycle, ...]
    phases: tuple[float, ...]

    @classmethod
    def of(cls, spec: Spec) -> "Shaft":
        others = spec.shaft.cams if spec.shaft else ()
        cycles = Cycle(spec), *(Cycle(cam) for cam in spec.shaft_cams)
        return cls(spec, cycles, (0.0, *(cam.phase * DEGREE for cam in others)))

    def carrying(self, *cycles: Cycle) -> "Shaft":
        return replace(self, cycles=(*self.cycles, *cycles), phases=(*self.phases, *[0.0] * len(cycles)))

    @property
    def speed(self) -> float:
        return self.cycles[0].speed

    @property
    def settings(self) -> ShaftSpec:
        return self.spec.shaft or ShaftSpec()

    @property
    def lobes(self) -> int:
        """How many times its torque surely repeats in a turn."""
        return 1 if self.table else math.gcd(*(cycle.spec.lobes for cycle in self.cycles))

    @cached_property
    def table(self) -> PiecewiseLinear | None:
        return (
            PiecewiseLinear.of(self.settings.torque, DEGREE, NEWTON_METRE, periodic=True)
            if self.settings.torque
            else None
        )

    @cached_property
    def joints(self) -> Floats:
        """The shaft's angles at which some cam's motion changes piece."""
        edges = [cycle.motion.edges + phase for cycle, phase in zip(self.cycles, self.phases, strict=True)]
        return distinct(np.mod(np.concatenate(edges), TURN))

    @cached_property
    def grid(self) -> Grid:
        loads = [
            kinks(c.motion, c.mechanism.loading) + phase
            for c, phase in zip(self.cycles, self.phases, strict=True)
        ]
        corners = np.concatenate((self.joints, *loads, self.table.x if self.table else []))
        return Grid.over(
            distinct(np.mod(corners, TURN)), TURN / max(len(cycle.grid.points) for cycle in self.cycles)
        )

    def measured(self, angles: Floats, speed: float) -> Floats:
        growth = (speed / self.speed) ** 2 if self.settings.torque_grows_with_speed else 1.0
        return growth * self.table(angles) if self.table else np.zeros(len(angles))

    def torques(self, angles: Floats, speed: float) -> Floats:
        """A row for each cam."""
        pairs = zip(self.cycles, self.phases, strict=True)
        return np.array(
            [cycle.forces_at(np.mod(angles - phase, TURN), speed).torque for cycle, phase in pairs]
        )

    def torque(self, angles: Floats, speed: float) -> Floats:
        return np.asarray(self.torques(angles, speed).sum(axis=0) + self.measured(angles, speed))

    def inertial_torque(self, angles: Floats) -> Floats:
        """The part that grows with the square of the speed, at the spec's speed."""
        torque = self.measured(angles, self.speed) - self.measured(angles, 0.0)
        for cycle, phase in zip(self.cycles, self.phases, strict=True):
            efforts = cycle.efforts_at(np.mod(angles - phase, TURN))
            torque += self.speed**2 * efforts.inertial * efforts.kinematics.sample.velocity
        return torque

    def torque_figures(self, share: float = 1.0) -> Torque:
        """At a share of the spec's speed. The flywheel is J = ΔE/(δ·ω²)."""
        grid, speed = self.grid, share * self.speed
        torque = self.torque(grid.points, speed)
        mean, top, bottom = float(torque @ grid.weights) / TURN, grid.peak(torque), -grid.peak(-torque)
        energy = np.cumsum(np.append(0.0, ((torque[1:] + torque[:-1]) / 2 - mean) * np.diff(grid.points)))
        return Torque(
            (top - bottom) / NEWTON_METRE,
            max(top, -bottom) / NEWTON_METRE,
            math.sqrt(torque**2 @ grid.weights / TURN) / NEWTON_METRE,
            mean / NEWTON_METRE,
            float(np.ptp(energy)) / (self.settings.fluctuation * speed**2) / KILOGRAM_SQUARE_METRE,
        )
