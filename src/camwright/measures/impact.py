"""The impact where a roller crosses its clearance from one flank to the other.

From the moment that the rigid effort changes sign, the member flies free, with that effort over its mass as its
acceleration against the cam. It lands when it has crossed the gap, or has fallen back. That is the estimate
for a rigid train; an elastic one is simulated.
"""

import math

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.measure import Figure, Measure, row
from camwright.spec import needs
from camwright.units import TURN, Floats, Indices

__all__ = ["MEASURES", "sign_changes"]

_FLIGHT = np.linspace(0, 1, 257)


def sign_changes(values: Floats, angles: Floats) -> tuple[Indices, Floats]:
    """Find the first sample of each new sign, and the angle of the change. A run of zeros changes at its end."""
    loaded = np.flatnonzero(np.abs(values) > 1e-6 * np.abs(values).max())
    after = loaded[np.sign(values[loaded]) != np.sign(values[np.roll(loaded, 1)])]
    share = np.clip(values[after] / (values[after] - values[after - 1]), 0, 1)
    return after, angles[after] - share * np.mod(angles[after] - angles[after - 1], TURN)


def _flight_rows(forces: Forces) -> Floats:
    """Give three rows: the free acceleration and the gap, both along the contact normal, and the cam's speed."""
    leverage = np.abs(forces.kinematics.flanks[0].leverage)
    acceleration = leverage * forces.rigid_effort / np.maximum(forces.inertia, 1e-12)
    return np.stack(
        np.broadcast_arrays(acceleration, forces.mechanism.surface.clearance, forces.pace.speed), axis=-2
    )


def _integral(values: Floats, step: float) -> Floats:
    return np.asarray((np.cumsum(values) - (values + values[0]) / 2) * step)


def _landing(acceleration: Floats, angles: Floats, start: float, gap: float, speed: float) -> float:
    """Integrate one free flight, and return its landing speed.

    `acceleration` is towards the other flank, and covers two turns.
    """
    time = 2 * math.sqrt(2 * gap / float(np.abs(acceleration).max()))
    while True:
        velocity = _integral(
            np.interp(start + speed * time * _FLIGHT, angles, acceleration), time * _FLIGHT[1]
        )
        travel = _integral(velocity, time * _FLIGHT[1])
        if (landed := np.flatnonzero((travel >= gap) | (travel < -1e-4 * gap))).size:
            last = landed[0]
            share = ((gap if travel[last] > 0 else 0.0) - travel[last - 1]) / (
                travel[last] - travel[last - 1]
            )
            return float(abs(velocity[last - 1] + share * (velocity[last] - velocity[last - 1])))
        if speed * time > TURN:
            return 0.0
        time *= 3


def _hardest(rows: Floats, angles: Floats, weights: Floats) -> Floats:
    period = float(weights.sum())  # of one lobe, if the samples cover no more
    found, twice = [], np.concatenate((angles, angles + period))
    for acceleration, gap, speed in rows.reshape(-1, *rows.shape[-2:]):
        landings = (
            _landing(
                np.sign(acceleration[after]) * np.tile(acceleration, 2),
                twice,
                start % period,
                gap[0],
                max(speed[after], 1e-3),
            )
            for after, start in zip(*sign_changes(acceleration, angles), strict=True)
        )
        found.append(max(landings, default=0.0))
    return np.reshape(found, (*rows.shape[:-2], 1, 1))


def _landings(forces: Forces) -> Floats:
    assert forces.impacts is not None
    return row(forces.impacts.landing * np.abs(forces.kinematics.flanks[0].leverage))


MEASURES = (
    Measure(
        "crossover_impact",
        "mm/s",
        _flight_rows,
        gather=_hardest,
        simulated=_landings,
        of_reversal=True,
        need=needs.BACKLASH,
        figure=Figure("crossover_impact_mm_s", "Speed of impact at a crossover"),
        limit_key="crossover_impact",
        cure="Reduce the clearance. Where inertia reverses the force, lower the speed or the jerk; "
        "where the load does, close the cam by a spring",
        keys=("closure.clearance", "speed"),
    ),
)
