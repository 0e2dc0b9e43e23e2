"""One step of the Levenberg–Marquardt method, for fits that build their own normal equations."""

from collections.abc import Callable

import numpy as np

from camwright.units import Floats

__all__ = ["damped_step"]

_LEAST, _MOST = 1e-12, 1e6


def damped_step(
    x: Floats,
    normal: Floats,
    gradient: Floats,
    cost_of: Callable[[Floats], float],
    cost: float,
    damping: float,
) -> tuple[Floats, float, float]:
    """Raise the damping until a step lowers the cost. Return the point, its cost, and the damping for the next step."""
    diagonal = np.diag(np.abs(np.diag(normal)) + _LEAST)
    while damping < _MOST:
        trial = x - np.linalg.solve(normal + damping * diagonal, gradient)
        with np.errstate(all="ignore"):  # A trial may be far off.
            found = cost_of(trial)
        if found < cost:
            return trial, found, max(damping / 10, _LEAST)
        damping *= 10
    return x, cost, damping
