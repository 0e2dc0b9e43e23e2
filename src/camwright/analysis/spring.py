"""The closing spring: as the spec gives it, or sized from a reserve."""

import numpy as np

from camwright.analysis.forces import Efforts
from camwright.mechanism.loads import Spring
from camwright.mechanism.mechanism import Mechanism
from camwright.motion.grid import Grid
from camwright.units import RPM, Floats

__all__ = ["closing_spring", "given_spring", "needed_rates", "reserve_spring", "static_pulls"]


def needed_rates(efforts: Efforts) -> Floats:
    """At each sample, the rate at which a spring with no preload just holds inertia: J·ω²·(−q″/q)."""
    mechanism, travel = efforts.kinematics.mechanism, efforts.kinematics.spring_travel
    pull = -((mechanism.spec.speed * RPM) ** 2) * efforts.inertial / travel.d1
    lifted = travel.value > 1e-7 * mechanism.spring_stroke
    return np.asarray(np.divide(pull, travel.value, out=np.zeros(len(pull)), where=lifted & (pull > 0)))


def static_pulls(efforts: Efforts) -> Floats:
    """What load and weight pull off the cam, on the spring's link."""
    return np.asarray(-efforts.static / efforts.kinematics.spring_travel.d1)


def reserve_spring(mechanism: Mechanism, rate: float, pull: float) -> Spring:
    """A load that presses is not counted on, since a machine also runs empty. One that pulls is covered."""
    reserve = mechanism.spec.closure.reserve or 0.0
    return Spring(reserve * rate * mechanism.spring_stroke + (1 + reserve) * max(pull, 0.0), rate)


def given_spring(mechanism: Mechanism) -> Spring:
    closure, travel = mechanism.spec.closure, mechanism.spec.spring_travel
    return Spring((closure.preload or 0.0) * travel.effort, (closure.stiffness or 0.0) * travel.stiffness)


def closing_spring(efforts: Efforts, grid: Grid) -> Spring:
    mechanism = efforts.kinematics.mechanism
    given = given_spring(mechanism)
    if mechanism.spec.closure.reserve is None:
        return given
    rate = max(grid.peak(needed_rates(efforts)), given.stiffness)
    return reserve_spring(mechanism, rate, grid.peak(static_pulls(efforts)))
