"""Petruk's exact law of an inertia loader, for a working law without dwells.

With b = a′ of the working law, the loader's velocity is ±Y·√(B² − b²), and 1/Y = ∫₀¹ √(B² − b²) dk.
"""

import math
from dataclasses import dataclass

import numpy as np

from camwright.motion.grid import NUDGE
from camwright.motion.law import Law

__all__ = ["LoaderConstants", "knocks", "loader_constants"]


@dataclass(frozen=True)
class LoaderConstants:
    """Y, and the normalised loader's peak velocity and starting acceleration (None where it is infinite)."""

    energy_parameter: float
    peak_velocity: float
    starting_acceleration: float | None


def knocks(law: Law) -> bool:
    """Whether the law reaches its peak velocity while still accelerating. The loader reverses there, in no time."""
    edges = np.array([0.0, *law.breaks, 1.0])
    _, velocity, acceleration, _ = np.abs(law(np.concatenate((edges[1:] - NUDGE, edges[:-1] + NUDGE))))
    return bool(
        np.any((velocity > law.peaks.velocity * (1 - 1e-6)) & (acceleration > 1e-3 * law.peaks.acceleration))
    )


def loader_constants(law: Law) -> LoaderConstants | None:
    """Returns None for a law that is at constant velocity throughout."""
    grid, peak = law.grid(20_000), law.peaks.velocity
    _, velocity, _, jerk = law(grid.points)
    travel = float(np.sqrt(np.maximum(peak**2 - velocity**2, 0)) @ grid.weights)
    if travel < 1e-6:
        return None
    start = (
        None
        if knocks(law)
        else math.sqrt(peak * np.abs(jerk[np.abs(velocity) > peak * (1 - 1e-7)]).max(initial=0)) / travel
    )
    return LoaderConstants(1 / travel, math.sqrt(peak**2 - (velocity**2).min()) / travel, start)
