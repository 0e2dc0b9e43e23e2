"""Measures of a whole shaft. They read only its torque and its speed."""

from dataclasses import replace

import numpy as np

from camwright.measures import MEASURES
from camwright.measures.measure import Measure, mean
from camwright.units import KILOGRAM_SQUARE_METRE, NEWTON_METRE, Floats

__all__ = ["SHAFT_MEASURES"]

_CURE = (
    "Lengthen the moves, shift the cams' phases, lighten the moving parts or the springs, or lower the speed"
)


def _above_least(rows: Floats, _: Floats, __: Floats) -> Floats:
    return np.asarray(rows - rows.min(axis=-1, keepdims=True))


def _energy_fluctuation(rows: Floats, angles: Floats, weights: Floats) -> Floats:
    """Integrates the excess over the mean by the trapezoid rule, and gives the range of that integral."""
    excess = rows - mean(rows, weights)
    energy = np.cumsum((excess[..., 1:] + excess[..., :-1]) * (np.diff(angles) / 2), axis=-1)
    return np.asarray(energy.max(axis=-1, initial=0.0) - energy.min(axis=-1, initial=0.0))[..., None]


def _of_shaft(name: str, label: str) -> Measure:
    return replace(MEASURES[name], failure=f"the shaft's {label} is too high", quantity=label, cure=_CURE)


_TORQUE = _of_shaft("torque", "peak torque")
SHAFT_MEASURES = {
    "torque": _TORQUE,
    "rms_torque": _of_shaft("rms_torque", "rms torque"),
    "mean_torque": _of_shaft("mean_torque", "mean torque"),
    "power": _of_shaft("power", "peak power"),
    "ripple": replace(
        _of_shaft("torque", "torque ripple"), name="ripple", either_way=False, gather=_above_least
    ),
    # This is ΔE/ω², the flywheel for a coefficient of speed fluctuation of 1.
    "flywheel": Measure(
        "flywheel",
        "kg·m²",
        lambda load: (
            _TORQUE.read(load)
            * (NEWTON_METRE / KILOGRAM_SQUARE_METRE / np.asarray(load.speed)[..., None] ** 2)
        ),
        gather=_energy_fluctuation,
    ),
}
