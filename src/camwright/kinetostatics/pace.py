"""A camshaft's speed within a turn, from its equation of motion.

With the inertia J(φ) at the camshaft, the rotor's J_r, and the torque T of loads, springs and friction:

    J·ω·ω′ + J′·ω²/2 + T = e·(K·(ω₀ − ω) − J_r·ω·ω′)

Both sides are the torque through the gearbox. Its efficiency is e while the motor drives, and 1/e while it brakes.
An inverter sets ω₀ so that the mean speed in time is the one asked for. The balance of energy over each step between
two samples is solved by Newton's method, for all steps and all load cases at once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from camwright.mechanism.jet import Number
from camwright.motion.grid import Grid
from camwright.parts.motors import Motor
from camwright.units import KILOGRAM_SQUARE_METRE, NEWTON_METRE, RPM, TURN, Floats

__all__ = ["DriveTrain", "Pace", "Running", "ShaftLoads", "run_shaft"]

_STEPS, _SWITCHING_STEPS, _SETTLED = 80, 20, 1e-10


class Pace(NamedTuple):
    """The camshaft's angular speed, acceleration and jerk at some samples."""

    speed: Number
    acceleration: Number = 0.0
    jerk: Number = 0.0


@dataclass(frozen=True)
class DriveTrain:
    """The `flywheel` is on the camshaft, in kg·m²."""

    motor: Motor
    ratio: float
    efficiency: float
    flywheel: float

    @property
    def slope(self) -> float:
        """The torque at the camshaft grows this much for each rad/s that it slows."""
        slip = (self.motor.synchronous_speed - self.motor.speed) * RPM
        return self.ratio**2 * self.motor.rated_torque * NEWTON_METRE / slip

    @property
    def rotor(self) -> float:
        """The rotor has this inertia at the camshaft."""
        return self.ratio**2 * self.motor.inertia * KILOGRAM_SQUARE_METRE


class ShaftLoads(NamedTuple):
    """All but the flywheel that the gearbox drives has this `inertia`, half its slope, and needs this `torque`."""

    inertia: Floats
    half_slope: Floats
    torque: Floats


class Running(NamedTuple):
    """Each has a row for each load case. The motor's torque is at its own shaft, and the gear's at the camshaft.

    `supply` is the inverter's frequency over the motor's rated one. A shaft that `stalls` has no solution, and is
    given a constant speed. Those two have one column.
    """

    speed: Floats
    acceleration: Floats
    motor_torque: Floats
    gear_torque: Floats
    supply: Floats
    stalls: Floats


def _ahead(rows: Floats) -> Floats:
    return np.roll(rows, -1, axis=-1)


def _recurrence(factors: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """Solve x[i+1] = factors[i]·x[i] + terms[i] by doubling. Return the shares of x[0] and of the terms in x[i+1]."""
    factors, terms, reach = factors.copy(), terms.copy(), 1
    while reach < factors.shape[-1]:
        terms[..., reach:] += factors[..., reach:] * terms[..., :-reach]
        factors[..., reach:] *= factors[..., :-reach].copy()
        reach *= 2
    return factors, terms


def run_shaft(train: DriveTrain, grid: Grid, loads: ShaftLoads, mean_speeds: Floats) -> Running:
    """Return the periodic motion at each of a column of mean speeds, which are all above 0."""
    slope, rotor, weights = train.slope, train.rotor, grid.weights / grid.weights.sum()
    steps = np.diff(grid.points, append=grid.points[0] + TURN)
    inertia = loads.inertia + train.flywheel * KILOGRAM_SQUARE_METRE
    speed = mean_speeds + 0 * loads.torque
    no_load = mean_speeds + (loads.torque @ weights)[:, None] / slope

    def efficiencies() -> Floats:
        through = rotor * (loads.torque + loads.half_slope * speed**2) + inertia * slope * (no_load - speed)
        return np.where(through >= 0, train.efficiency, 1 / train.efficiency)

    for step in range(_STEPS):
        if step < _SWITCHING_STEPS:
            efficiency = efficiencies()
            efficiency = (efficiency + _ahead(efficiency)) / 2
        after, damping = _ahead(speed), efficiency * slope * steps
        momentum = (inertia + efficiency * rotor) * speed
        momentum_after = (_ahead(inertia) + efficiency * rotor) * after
        # The trapezoid rule leans to the step's end where the motor's slope would make it oscillate.
        late = np.maximum(0.5, 1 - momentum / damping)
        surplus = damping * (no_load - speed - late * (after - speed))
        surplus -= steps * (loads.torque + late * (_ahead(loads.torque) - loads.torque))
        surplus -= (momentum_after * after - momentum * speed) / 2
        pivot = momentum_after + damping * late
        of_first, (fixed, of_no_load) = _recurrence(
            (momentum - damping * (1 - late)) / pivot, np.array([surplus, damping]) / pivot
        )
        # The changes of the first speed and of ω₀ close the turn, and give it the right duration.
        shares, gain = np.array([of_first, of_no_load, fixed]), _ahead(weights / speed**2)
        (a, b, c), (d, e, f) = shares[..., -1:], (shares * gain).sum(axis=-1, keepdims=True)
        f = f - ((1 / speed) @ weights)[:, None] + 1 / mean_speeds
        determinant = (a - 1) * e - b * d
        first, raised = (b * f - c * e) / determinant, (c * d - (a - 1) * f) / determinant
        change = np.roll(fixed + of_first * first + of_no_load * raised, 1, axis=-1) / speed
        speed, no_load = speed * np.clip(1 + change, 0.3, 3), no_load + raised
        if (left := np.abs(change).max(axis=-1, keepdims=True)).max() < _SETTLED:
            break
    stalls = ~(left < 1e-4)
    speed, no_load = np.where(stalls, mean_speeds, speed), np.where(stalls, mean_speeds, no_load)
    efficiency, needed = efficiencies(), loads.torque + loads.half_slope * speed**2
    given = np.where(stalls, needed / efficiency, slope * (no_load - speed))
    acceleration = (efficiency * given - needed) / (inertia + efficiency * rotor)
    supply = no_load * train.ratio / (train.motor.synchronous_speed * RPM)
    return Running(
        speed, acceleration, given / train.ratio, needed + inertia * acceleration, supply, 1.0 * stalls
    )
