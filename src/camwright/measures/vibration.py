"""Measures of an elastic train's motion."""

from functools import partial

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.measure import Figure, Measure, Worst, row
from camwright.messages import Message, quantity
from camwright.spec import needs
from camwright.units import Floats, Points

__all__ = ["MEASURES", "STRAYS"]

_CURE = "Stiffen the train, lower the mass, or optimise the law with dynamics"
_KEYS = ("dynamics.stiffness", "dynamics.natural_frequency", "follower.mass", "follower.inertia", "speed")

_DIRECTIONS = np.exp(2j * np.pi * np.arange(6) / 6)[:, None]


def _residual(forces: Forces) -> Points:
    return np.asarray(
        (forces.free_vibration * (forces.sample.dwelling / forces.mechanism.travel.position))[..., None, :]
    )


def _residual_margins(forces: Forces, limit: float) -> Floats:
    """Bound the amplitude, which is a cone, and six of its tangent planes.

    The planes are linear in the law, so they guide the optimiser's long steps towards the cone's tip.
    """
    phasor = _residual(forces) / limit
    return np.asarray(1 - np.concatenate((np.abs(phasor), (phasor * _DIRECTIONS).real), axis=-2))


def _astray(worst: Worst, forces: Forces) -> str | None:
    travel = forces.mechanism.travel
    if (share := worst.value * travel.position / forces.mechanism.stroke) <= 0.1:
        return None
    return Message(
        "The member deviates by up to ",
        quantity(worst.value, travel.position_unit, ".3g"),
        f" from its motion, {share:.0%} of its stroke, at {worst.condition}. Check the train's stiffness "
        "and its unit, or state limits.position_error.",
    )


def _stray(way: int, forces: Forces) -> Floats:
    mechanism = forces.mechanism
    return row(forces.error * (way * mechanism.follower.orientation / mechanism.travel.position))


# The member is this far below its motion, and above it.
STRAYS = Measure("lag", "{}", partial(_stray, -1)), Measure("lead", "{}", partial(_stray, 1))
MEASURES = (
    Measure(
        "position_error",
        "{}",
        lambda forces: row(forces.error / forces.mechanism.travel.position),
        either_way=True,
        need=needs.DYNAMICS,
        figure=Figure("position_error", "Position error", dynamics=True),
        limit_key="position_error",
        cure=_CURE,
        keys=_KEYS,
        advice=_astray,
    ),
    Measure(
        "residual_vibration",
        "{}",
        lambda forces: np.abs(_residual(forces)),
        margins=_residual_margins,
        need=needs.ELASTIC_DWELL,
        figure=Figure(
            "residual_vibration", "Residual vibration", shown=lambda spec: spec.dynamics, dynamics=True
        ),
        limit_key="residual_vibration",
        cure=_CURE,
        keys=_KEYS,
        objective="residual_vibration",
    ),
)
