"""This module finds steps in the second derivative of measured values, at which a smooth fit would overshoot.

A step is believed where a polynomial with one fits the nearby values far better than a smooth polynomial with as
many terms. It is taken out of the values before they are smoothed, as a periodic function that is smooth
elsewhere, and added to the fit afterwards.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

from camwright.units import Floats

__all__ = ["DerivativeStep", "find_steps"]

# Bernoulli's polynomials B0 to B4. −B(n+1)/(n+1)! has a unit step in its nth derivative between two periods.
_BERNOULLI = ([1], [1, -1 / 2], [1, -1, 1 / 6], [1, -3 / 2, 1 / 2, 0], [1, -2, 1, 0, -1 / 30])
_MOST_STEPS = 24
# The numbers of values on each side of a step that are tried.
_WINDOWS = (6, 12, 24)
# A step must leave this many times less of the squared residuals, and be this share of the peak second derivative.
_FAR_BETTER, _LEAST_STEP = 12.0, 0.1


@dataclass(frozen=True)
class DerivativeStep:
    """At a `place` in the period 1, each column's `second` and `third` derivative step by so much."""

    place: float
    second: Floats
    third: Floats

    def __call__(self, at: Floats, order: int = 0) -> Floats:
        since = np.mod(at - self.place, 1.0)[:, None]
        second, third = (
            -np.polyval(_BERNOULLI[n], since) / math.factorial(n) for n in (3 - order, 4 - order)
        )
        return np.asarray(second * self.second + third * self.third)


def find_steps(at: Floats, values: Floats, fit: "BSpline[np.float64]") -> tuple[DerivativeStep, ...]:
    """Steps are sought where the third derivative of a smooth `fit` stands out."""
    order = np.argsort(at)
    at, values = at[order], values[order]
    jerks, peak = np.linalg.norm(fit(at, 3), axis=1), np.linalg.norm(fit(at, 2), axis=1).max()
    usual, steps = 3 * np.quantile(jerks, 0.7), list[DerivativeStep]()
    for _ in range(_MOST_STEPS if len(at) > 8 * _WINDOWS[0] else 0):
        if jerks[index := int(jerks.argmax())] <= usual:
            break
        windows = [size for size in _WINDOWS if 8 * size < len(at)]
        gain, size, step = max(
            (_step_near(at, values, index, size) for size in windows), key=lambda each: each[0]
        )
        found = gain > _FAR_BETTER and np.linalg.norm(step.second) > _LEAST_STEP * peak
        if found and all(abs((step.place - other.place + 0.5) % 1 - 0.5) * len(at) > 3 for other in steps):
            steps.append(step)
        reach = size if found else _WINDOWS[0]
        jerks[np.arange(index - reach, index + reach + 1) % len(at)] = 0.0
    return tuple(steps)


def _step_near(at: Floats, values: Floats, index: int, size: int) -> tuple[float, int, DerivativeStep]:
    """Return the step that best fits `size` values on each side of one, and how much better than no step."""
    near = np.arange(index - size, index + size + 1) % len(at)
    offsets = (at[near] - at[index] + 0.5) % 1 - 0.5
    span = float(np.abs(offsets).max())
    basis = np.linalg.qr(np.vander(offsets / span, 8, increasing=True))[0]
    # What a quartic leaves of anything.
    beyond = np.eye(len(near)) - basis[:, :5] @ basis[:, :5].T
    left = beyond @ values[near]
    place, reach = 0.0, 0.4
    for _ in range(3):
        places = place + np.linspace(-reach, reach, 25)
        after = np.maximum(offsets / span - places[:, None], 0)
        terms = beyond @ np.stack((after**2 / 2, after**3 / 6), axis=2)
        sizes = np.linalg.pinv(terms) @ left
        residuals = ((terms @ sizes - left) ** 2).sum(axis=(1, 2))
        place, reach = float(places[best := residuals.argmin()]), reach / 12
    smooth_miss = float(((left - basis @ (basis.T @ left)) ** 2).sum())
    step = DerivativeStep(
        float(at[index] + place * span) % 1, sizes[best, 0] / span**2, sizes[best, 1] / span**3
    )
    # A step may hide anywhere in a wide gap.
    even = np.diff(offsets).min() > 0 and np.diff(offsets).max() < span / 2
    return even * smooth_miss / max(float(residuals[best]), 1e-300), size, step
