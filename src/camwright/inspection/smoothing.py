"""This module fits a periodic quintic spline through noisy, unevenly spaced values."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import splu

from camwright.inspection.steps import DerivativeStep, find_steps
from camwright.units import Floats

__all__ = ["Smoothed", "smooth"]

_DEGREE = 5
_MOST_KNOTS = 3000
_PROBES = 6


@dataclass(frozen=True)
class Smoothed:
    """The curve has the period 1. `tolerance` is its greatest distance from a value; `noise` is their scatter."""

    spline: "BSpline[np.float64]"
    tolerance: float
    noise: float
    steps: tuple[DerivativeStep, ...] = ()

    def curve(self, at: Floats, order: int = 0) -> Floats:
        return np.asarray(self.spline(at, order) + sum(step(at, order) for step in self.steps))


class _Smoother:
    """This is least squares with a penalty on the fourth derivative, whose weight is given as a length."""

    def __init__(self, at: Floats, values: Floats, size: int, steps: tuple[DerivativeStep, ...]) -> None:
        values = values - sum(step(at) for step in steps)
        self.steps, self.slopes = steps, sum(step(at, 1) for step in steps)
        self.at, self.values, self.size = at, values, size
        self.knots = np.arange(-_DEGREE, size + _DEGREE + 1) / size
        wrap = sparse.eye_array(size, format="csr")[np.arange(size + _DEGREE) % size]
        self.design = sparse.csr_array(BSpline.design_matrix(at, self.knots, _DEGREE)) @ wrap
        step = wrap[1 : size + 1] - wrap[:size]
        # Values that leave much of the period empty are an open run, whose ends must not pull on each other.
        places = np.arange(size) / size
        slack = (at.max() < 0.6) & (places > at.max() + 0.05) & (places < 0.95)
        rough = sparse.diags_array(np.where(slack, 1e-5, 1.0)) @ step @ step @ step @ step
        # Kept apart from the normal equations, the penalty costs only the square root of its condition.
        self.plain = sparse.block_diag((self.design.T @ self.design, -sparse.eye_array(size)), format="csc")
        self.penalty = sparse.block_array([[None, rough.T], [rough, None]], format="csc")
        self.probes = np.random.default_rng(0).choice([-1.0, 1.0], (len(at), _PROBES))
        targets = self.design.T @ np.hstack((values, self.probes))
        self.targets = np.vstack((targets, np.zeros_like(targets)))

    def fit(self, length: float) -> tuple[Smoothed, float]:
        """Return the fit and its generalised cross-validation score."""
        system = self.plain + self.penalty * (np.sqrt(len(self.at) / self.size) * (length * self.size) ** 4)
        solved = splu(system).solve(self.targets)[: self.size]
        coefficients = solved[np.arange(self.size + _DEGREE) % self.size, :-_PROBES]
        curve = BSpline(self.knots, coefficients, _DEGREE, extrapolate="periodic")
        residuals = self.values - curve(self.at)
        if residuals.shape[1] == 2:  # along a plane curve, a residual only shifts the parameter
            tangents = curve(self.at, 1) + self.slopes
            across = residuals[:, 0] * tangents[:, 1] - residuals[:, 1] * tangents[:, 0]
            residuals = across / np.maximum(np.linalg.norm(tangents, axis=1), 1e-12)
        # What the fit leaves of random signs counts the degrees of freedom that it leaves.
        left = float((self.probes * (self.probes - self.design @ solved[:, -_PROBES:])).sum()) / _PROBES
        left, square = max(left, 1e-9), float((residuals**2).sum())
        return Smoothed(
            curve, float(np.abs(residuals).max()), float(np.sqrt(square / left)), self.steps
        ), square / left**2


def smooth(at: Floats, values: Floats, tolerance: float | None = None, knots: int | None = None) -> Smoothed:
    """`at` lies in [0, 1). `values` has one column, or two for a plane curve.

    With a tolerance, the smoothest fit within it. Without, the fit that best predicts each value from the others.
    """
    size = knots or min(max(2 * len(at), 128), _MOST_KNOTS)
    lengths = np.geomspace(0.25 / min(len(at), size), 0.03, 16).tolist()
    best, chosen = _fits(_Smoother(at, values, size, ()), lengths, tolerance)
    if steps := find_steps(at, values, best.spline):
        chosen = _fits(_Smoother(at, values, size, steps), lengths, tolerance)[1]
    return chosen


def _fits(smoother: _Smoother, lengths: list[float], tolerance: float | None) -> tuple[Smoothed, Smoothed]:
    """Return the fit that predicts best, and the one that is asked for."""
    fits = [smoother.fit(length) for length in lengths]
    best = min(fits, key=lambda fit: fit[1])[0]
    if tolerance is None:
        return best, best
    # A tolerance is for the odd point. A fit that used it up everywhere would lose real shape.
    scatter = max(1.1 * best.noise, tolerance / 4)
    close = [fit for fit, _ in fits if fit.tolerance <= tolerance and fit.noise <= scatter]
    return best, close[-1] if close else fits[0][0]
