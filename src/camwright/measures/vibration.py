"""Measures of an elastic train's motion."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from camwright.measures.measure import Figure, Limit, Measure, Need, row

if TYPE_CHECKING:
    from camwright.analysis.cycle import Cycle
    from camwright.analysis.worst import Worst
    from camwright.kinetostatics.forces import Forces
    from camwright.units import Floats, Points

__all__ = ["MEASURES"]

_CURE = "Stiffen the train, lower the mass, or optimise the law with dynamics"
_KEYS = ("dynamics.stiffness", "dynamics.natural_frequency", "follower.mass", "follower.inertia", "speed")

_DIRECTIONS = np.exp(2j * np.pi * np.arange(6) / 6)[:, None]


def _residual(forces: Forces) -> Points:
    return np.asarray(
        (forces.free_vibration * forces.sample.dwelling / forces.mechanism.travel.position)[..., None, :]
    )


def _residual_margins(forces: Forces, limit: float) -> Floats:
    """An amplitude is a cone. The planes round it are linear in the law, so they guide long steps towards its tip."""
    phasor = _residual(forces) / limit
    return np.asarray(1 - np.concatenate((np.abs(phasor), (phasor * _DIRECTIONS).real), axis=-2))


def _astray(worst: Worst, cycle: Cycle) -> str | None:
    travel = cycle.mechanism.travel
    if (share := worst.value * travel.position / cycle.mechanism.stroke) <= 0.1:
        return None
    return (
        f"The member strays up to {worst.value:.3g} {travel.position_unit} from its motion, {share:.0%} of its stroke, "
        f"at {worst.condition}. Check the train's stiffness and its unit, or state limits.position_error."
    )


MEASURES = (
    Measure(
        "position_error",
        "{}",
        lambda forces: row(forces.error / forces.mechanism.travel.position),
        either_way=True,
        need=Need(lambda spec: spec.dynamics, "it needs a dynamics section with the train's stiffness"),
        figure=Figure("position_error", "Position error", dynamics=True),
        limit=Limit("At most; needs dynamics", "mm", "deg"),
        cure=_CURE,
        keys=_KEYS,
        advice=_astray,
    ),
    Measure(
        "residual_vibration",
        "{}",
        lambda forces: np.abs(_residual(forces)),
        margins=_residual_margins,
        need=Need(
            lambda spec: spec.dynamics and any(segment.kind == "dwell" for segment in spec.motion),
            "it needs a dynamics section and a dwell",
        ),
        figure=Figure(
            "residual_vibration", "Residual vibration", shown=lambda spec: spec.dynamics, dynamics=True
        ),
        limit=Limit("Amplitude in a dwell, at most; needs dynamics", "mm", "deg"),
        cure=_CURE,
        keys=_KEYS,
        objectives=("residual_vibration",),
    ),
)
