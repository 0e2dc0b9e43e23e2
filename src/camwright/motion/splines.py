"""Laws as B-splines. A polynomial is the B-spline with no interior knots, which keeps it well conditioned.

SciPy takes longer to import than a check takes, so a polynomial that its conditions fix does without it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from camwright.errors import InfeasibleError, SpecError
from camwright.motion.law import Law
from camwright.spec.motion import LawSpec
from camwright.units import Floats

__all__ = ["Basis", "BoundaryCondition", "LawSpace", "Spline", "gauss_rule", "spline_of"]

# At k, the derivative of this order has this value.
BoundaryCondition = tuple[float, int, float]


def _bernstein(coefficients: Floats, k: Floats, order: int) -> Floats:
    """Evaluate a derivative of the polynomial with these Bernstein coefficients, or of one for each column."""
    degree = len(coefficients) - 1
    if (left := degree - order) < 0:
        return np.zeros((len(k), *coefficients.shape[1:]))
    weights = [float(math.perm(degree, order) * math.comb(left, power)) for power in range(left + 1)]
    powers, bases = np.ones((left + 1, 2, len(k))), np.array([k, 1 - k])
    for power in range(left):  # several times quicker than `np.vander`
        np.multiply(powers[power], bases, out=powers[power + 1])
    terms = powers[:, 0] * powers[::-1, 1]
    return np.asarray(terms.T @ (weights * np.diff(coefficients, order, axis=0).T).T)


def gauss_rule(knots: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of Gauss–Legendre quadrature, with `count` nodes in each span."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    edges = np.unique(knots)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


@dataclass(frozen=True)
class Basis:
    """Clamped B-splines on 0 ≤ k ≤ 1."""

    degree: int
    interior: tuple[float, ...] = ()

    @classmethod
    def even(cls, degree: int, size: int) -> "Basis":
        return cls(degree, tuple(np.linspace(0, 1, size - degree + 1)[1:-1].tolist()))

    @property
    def size(self) -> int:
        return self.degree + 1 + len(self.interior)

    @property
    def knots(self) -> Floats:
        return np.concatenate((np.zeros(self.degree + 1), self.interior, np.ones(self.degree + 1)))

    def curve(self, coefficients: Floats) -> Callable[[Floats, int], Floats]:
        """Return the spline with these coefficients, as a function of k and the order of a derivative."""
        if not self.interior:
            return partial(_bernstein, coefficients)
        from scipy.interpolate import BSpline

        return BSpline(self.knots, coefficients, self.degree)

    @cached_property
    def _functions(self) -> Callable[[Floats, int], Floats]:
        return self.curve(np.eye(self.size))

    def rows(self, k: Floats, order: int = 0) -> Floats:
        """Evaluate a derivative of every basis function, with one row for each k."""
        return self._functions(k, order)

    def energy_rows(self, order: int) -> Floats:
        """Return R such that |R·coefficients|² is the integral of the square of a derivative."""
        k, weights = gauss_rule(self.knots, self.degree + 1)
        return np.sqrt(weights)[:, None] * self.rows(k, order)


@dataclass(frozen=True)
class Spline:
    basis: Basis
    coefficients: Floats

    def law(self, name: str = "") -> Law:
        basis = self.basis
        curve = basis.curve(self.coefficients)
        knots, repeats = np.unique(basis.interior, return_counts=True)
        interior, slopes = np.array(basis.interior), self._slopes_where_straight()

        def rows(k: Floats) -> Floats:
            found = np.array([curve(k, order) for order in range(4)])
            if slopes is not None:
                straight = ~np.isnan(slope := slopes[interior.searchsorted(k, "right")])
                found[1, straight], found[2:, straight] = slope[straight], 0.0
            return found

        return Law(
            name or ("bspline" if basis.interior else "polynomial"),
            rows,
            tuple(knots[basis.degree - repeats < 4].tolist()),
            max(12 * basis.degree + 40, min(round(8 / np.diff(np.unique(basis.knots)).min()), 40_000)),
            bool(np.all(np.diff(self.coefficients) >= 0) and self.coefficients[-1] > 0.5),
        )

    def _slopes_where_straight(self) -> Floats | None:
        """Each span's slope, or NaN where it is curved. Rounding must not make a dwell creep, or a ramp accelerate."""
        knots, degree = self.basis.knots, self.basis.degree
        if not self.basis.interior:
            return None
        slopes = degree * np.diff(self.coefficients) / (knots[degree + 1 : -1] - knots[1 : -degree - 1])
        spans = sliding_window_view(slopes, degree)
        straight = np.ptp(spans, axis=1) <= 1e-11 * np.abs(spans[:, 0])
        return np.where(straight, spans[:, 0], np.nan) if straight.any() else None

    def pinned(self) -> LawSpec:
        """Return this law as it is written in a spec."""
        basis = self.basis
        even = basis == Basis.even(basis.degree, basis.size)
        keys = {"degree": basis.degree, "coefficients": self.coefficients.tolist()}
        return LawSpec.model_validate(
            {"name": "bspline", **keys, **({} if even else {"knots": basis.interior})}
        )


def spline_of(law: LawSpec) -> Spline:
    """Return the B-spline that a spec gives."""
    coefficients = np.array(law.coefficients)
    degree = law.degree or min(5, len(coefficients) - 1)
    if not 1 <= degree < len(coefficients):
        raise SpecError(
            f"a B-spline of degree {max(degree, 1)} needs more than {max(degree, 1)} coefficients"
        )
    if law.knots is None:
        return Spline(Basis.even(degree, len(coefficients)), coefficients)
    knots = np.array(law.knots)
    if len(knots) == len(coefficients) + degree + 1:
        if np.ptp(knots[: degree + 1]) or np.ptp(knots[-degree - 1 :]) or knots[-1] <= knots[0]:
            raise SpecError(f"the knots must be clamped: repeat the first and the last {degree + 1} times")
        knots = (knots[degree + 1 : -degree - 1] - knots[0]) / (knots[-1] - knots[0])
    if len(knots) != len(coefficients) - degree - 1:
        raise SpecError(
            f"with this degree and these coefficients, give {len(coefficients) - degree - 1} interior knots"
        )
    gaps = np.diff([0, *knots, 1])
    if gaps.min() < 0 or min(gaps[0], gaps[-1], gaps[gaps > 0].min()) < 1e-6:
        raise SpecError("interior knots must ascend, lie between 0 and 1, and be equal or 1e-6 apart")
    if np.unique(knots, return_counts=True)[1].max(initial=0) > degree:
        raise SpecError("a knot repeated more often than the degree makes a step in position. Remove one")
    return Spline(Basis(degree, tuple(knots.tolist())), coefficients)


class LawSpace:
    """All splines of a basis that meet some conditions: `base + directions @ x`.

    `base` has the least mean square jerk. The directions' accelerations are orthonormal, which
    scales any search over x.
    """

    def __init__(
        self, basis: Basis, conditions: Sequence[BoundaryCondition], symmetric: bool = False
    ) -> None:
        self.basis = basis
        rows = np.array([basis.rows(np.array([k]), order)[0] for k, order, _ in conditions])
        if symmetric:
            rows = np.vstack((rows, np.eye(basis.size) + np.eye(basis.size)[::-1]))
        self._norms = np.maximum(np.linalg.norm(rows, axis=1), 1e-12)
        self._rows = rows / self._norms[:, None]
        self._symmetry = np.ones(len(rows) - len(conditions))
        free, sizes = np.empty((basis.size, 0)), np.linalg.svd(self._rows, compute_uv=False)
        if np.count_nonzero(sizes > 1e-11 * sizes[0]) < basis.size:
            from scipy.linalg import null_space, solve_triangular

            free = null_space(self._rows, rcond=1e-11)
            triangle = np.linalg.qr(basis.energy_rows(2) @ free, mode="r")
            free = solve_triangular(triangle, free.T, trans="T").T
        self.directions: Floats = free
        jerk = basis.energy_rows(3)
        particular = np.linalg.pinv(self._rows, rcond=1e-11)
        self._solver = particular - free @ np.linalg.lstsq(jerk @ free, jerk @ particular, rcond=None)[0]
        self.base = self.base_for([value for _, _, value in conditions])

    def base_for(self, values: Sequence[float]) -> Floats:
        """Return the `base` for other values of the same conditions."""
        targets = np.concatenate((values, self._symmetry)) / self._norms
        base: Floats = self._solver @ targets
        if np.abs(self._rows @ base - targets).max() > 1e-8 * max(1.0, np.abs(targets).max()):
            raise InfeasibleError(
                f"no law with {self.basis.size} coefficients of degree {self.basis.degree} meets these "
                f"{len(values)} conditions. Raise the degree, use a spline, or drop a condition"
            )
        return base

    def spline(self, x: Floats | None = None, base: Floats | None = None) -> Spline:
        coefficients = self.base if base is None else base
        coefficients = coefficients if x is None else coefficients + self.directions @ x
        whole = np.round(coefficients)
        return Spline(self.basis, np.where(np.abs(coefficients - whole) < 1e-12, whole + 0.0, coefficients))

    def nearest(self, law: Law) -> Floats:
        """Return the x whose acceleration is nearest to that of another law."""
        k = (np.arange(20 * self.basis.size) + 0.5) / (20 * self.basis.size)
        rows = self.basis.rows(k, 2)
        return np.asarray(
            np.linalg.lstsq(rows @ self.directions, law(k)[2] - rows @ self.base, rcond=None)[0]
        )
