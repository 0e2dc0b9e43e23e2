"""The smoothing spline is a quintic least-squares fit, with a penalty on the fifth derivative between its breaks.

The penalty's weight is given as a length: waves of fewer degrees per radian than that are smoothed away.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import splu

from camwright.motion.splines import gauss_rule
from camwright.motion.table.joints import Break
from camwright.units import Floats

__all__ = ["USUAL_SPANS", "EndCondition", "PenalisedFit", "Smoother", "ripple_of", "sampled"]

_DEGREE = 5
USUAL_SPANS = 400
# With fewer rows the penalty is on the jerk, which swings less between them.
_LEAST_ROWS = 7
_MOST_ITERATIONS, _MOST_WEIGHT = 60, 1e3
_System = tuple[sparse.csc_array, sparse.csc_array, Floats]
_FREQUENCIES = 2 * np.sin((np.arange(400) + 0.5) * np.pi / 800)


@dataclass(frozen=True)
class EndCondition:
    """An end condition gives the derivatives that are `held` at this cam angle, by their order.

    Beside a dwell, the curve keeps to one `side` of it, +1 above or −1 below, as far as the angle `clear`.
    """

    angle: float
    held: dict[int, float]
    side: float = 0.0
    clear: float = 0.0


@dataclass(frozen=True)
class PenalisedFit:
    """`residuals` are the curve's distances from the rows, and `cost` is the sum of their squares plus the penalty."""

    curve: "BSpline[np.float64]"
    length: float
    residuals: Floats
    cost: float

    @property
    def miss(self) -> float:
        return float(self.residuals.max(initial=0))

    def is_as_calm_as(self, other: "PenalisedFit") -> bool:
        own, theirs = (np.quantile(sampled(each.curve, 2), [0, 1]) for each in (self, other))
        same_peaks = np.abs(own - theirs).max() <= 0.002 * np.ptp(theirs)
        return bool(same_peaks and ripple_of(self.curve) <= 1.02 * ripple_of(other.curve))


def sampled(curve: "BSpline[np.float64]", order: int) -> Floats:
    """Return a derivative at every knot, and half way between."""
    edges = np.unique(curve.t)
    return curve(np.union1d(edges, edges[1:] - np.diff(edges) / 2), order)


def ripple_of(curve: "BSpline[np.float64]") -> float:
    """Return the total variation of the acceleration."""
    return float(np.abs(np.diff(sampled(curve, 2))).sum())


class Smoother:
    """A smoother makes the fits of the rows between two ends, which differ only in their length."""

    def __init__(
        self,
        x: Floats,
        y: Floats,
        ends: tuple[EndCondition, EndCondition],
        breaks: Sequence[Break],
        spans: int = USUAL_SPANS,
    ) -> None:
        first, last = ends[0].angle, ends[1].angle
        inside = (x >= first) & (x <= last)
        self.x, self.y, self.ends = x[inside], y[inside], ends
        self.spacing = (last - first) / max(len(self.x) - 1, 1)
        self.knots = _knots(self.x, first, last, breaks, spans)
        self.size = len(self.knots) - _DEGREE - 1
        self.design = sparse.csr_array((0, self.size))
        if len(self.x):
            self.design = sparse.csr_array(BSpline.design_matrix(self.x, self.knots, _DEGREE))
        held = [(end.angle, order, value) for end in ends for order, value in end.held.items()]
        known = len(np.union1d(self.x, [first, last])) + sum(order > 0 for _, order, _ in held)
        self.order = _DEGREE if len(self.x) >= _LEAST_ROWS else min(3, known)
        nodes, weights = gauss_rule(self.knots, _DEGREE + 1 - self.order)
        self.rough = sparse.diags_array(np.sqrt(weights)) @ self._rows(nodes, self.order)
        rows = [self._rows(np.array([angle]), order) for angle, order, _ in held]
        norms = [float(np.linalg.norm(row.data)) for row in rows]
        self.fixed = [row / norm for row, norm in zip(rows, norms, strict=True)]
        self.targets = [value / norm for (_, _, value), norm in zip(held, norms, strict=True)]
        self.spans = len(np.unique(self.knots)) - 1
        self._system = self._assembled({}, np.ones(len(self.x)))

    def _rows(self, angles: Floats, order: int) -> "sparse.csr_array[np.float64]":
        """Return a derivative of every basis function. Only every sixth one overlaps, so six splines give them all."""
        width = _DEGREE + 1
        combs = BSpline(self.knots, np.eye(width)[np.arange(self.size) % width], _DEGREE)(angles, order)
        starts = np.minimum(self.knots.searchsorted(angles, "right") - width, self.size - width)
        columns = starts[:, None] + np.arange(width)
        values = np.take_along_axis(combs, columns % width, axis=1)
        pointers = width * np.arange(len(angles) + 1)
        return sparse.csr_array((values.ravel(), columns.ravel(), pointers), (len(angles), self.size))

    def _assembled(self, pinned: Mapping[int, float], weights: Floats) -> _System:
        """Kept apart from the normal equations, the penalty costs only the square root of its condition."""
        fixed = sparse.vstack([*self.fixed, sparse.eye_array(self.size, format="csr")[list(pinned)]])
        weighted, count = self.design.T @ sparse.diags_array(weights), self.rough.shape[0]
        blocks: Any = [
            [weighted @ self.design, None, fixed.T],
            [None, -sparse.eye_array(count), None],
            [fixed, None, None],
        ]
        plain, rough = sparse.block_array(blocks, format="csc"), self.rough.tocoo()
        penalty = sparse.coo_array((rough.data, (rough.row + self.size, rough.col)), plain.shape)
        targets = np.r_[weighted @ self.y, np.zeros(count), self.targets, list(pinned.values())]
        return plain, sparse.csc_array(penalty + penalty.T), targets

    def _solved(self, length: float, assembled: _System) -> PenalisedFit:
        plain, penalty, targets = assembled
        system = plain + length**self.order / np.sqrt(self.spacing) * penalty
        factors = splu(system)
        solved = factors.solve(targets)
        solved += factors.solve(targets - system @ solved)
        coefficients, rough = solved[: self.size], solved[self.size : self.size + self.rough.shape[0]]
        residuals = self.design @ coefficients - self.y
        curve = BSpline(self.knots, coefficients, _DEGREE)
        return PenalisedFit(curve, length, np.abs(residuals), float(residuals @ residuals + rough @ rough))

    def fit(self, length: float) -> PenalisedFit:
        return self._solved(length, self._system)

    def _constrained(self, length: float, tolerance: float) -> PenalisedFit:
        """Rows beyond the tolerance get more weight, and coefficients that pass a dwell's level are pinned to it.

        The pins go again if the rows themselves pass that level, so that the fit would ring between the two.
        """
        plain = self._reweighted(length, tolerance, pinning=False)
        if not any(end.side for end in self.ends):
            return plain
        held = self._reweighted(length, tolerance, pinning=True)
        return held if ripple_of(held.curve) <= 1.2 * ripple_of(plain.curve) else plain

    def _reweighted(self, length: float, tolerance: float, pinning: bool) -> PenalisedFit:
        pinned, weights, fit = dict[int, float](), np.ones(len(self.x)), self.fit(length)
        for _ in range(_MOST_ITERATIONS):
            passing = self._overshooting(fit, pinned) if pinning else {}
            if not passing and fit.miss <= tolerance:
                break
            pinned |= passing
            weights *= np.clip(fit.residuals / (0.9 * tolerance), 1, 1.5) ** 4
            if weights.max(initial=0) > _MOST_WEIGHT:
                break
            fit = self._solved(length, self._assembled(pinned, weights))
        return fit

    def _overshooting(self, fit: PenalisedFit, pinned: Mapping[int, float]) -> dict[int, float]:
        """For each end whose dwell the fit passes, return the nearest free coefficient, with that dwell's level."""
        greville, found = np.convolve(self.knots[1:-1], np.ones(_DEGREE) / _DEGREE, "valid"), {}
        for end, inwards in zip(self.ends, (range(self.size), range(self.size)[::-1]), strict=True):
            near = [
                index
                for index in inwards[len(end.held) : self.size // 2 if end.side else 0]
                if abs(greville[index] - end.angle) < abs(end.clear - end.angle) and index not in pinned
            ]
            if any(end.side * (fit.curve.c[index] - end.held[0]) < 0 for index in near):
                found[near[0]] = end.held[0]
        return found

    @property
    def lengths(self) -> Floats:
        """The smoothing lengths run from one that interpolates to one that leaves little but a polynomial."""
        extent = self.ends[1].angle - self.ends[0].angle
        shortest = float(np.diff(np.unique(self.knots)).min()) * (0.1 if self.order == _DEGREE else 0.01)
        longest = min(extent / 5, 50 * extent / self.spans)
        return np.geomspace(shortest, longest, round(np.log(longest / shortest) / np.log(1.2)) + 1)

    def likeliest(self, deviation: float) -> PenalisedFit:
        """Return the fit of greatest marginal likelihood, whose determinant is taken as that of evenly spaced rows."""

        def score(fit: PenalisedFit) -> float:
            signal = (self.spacing / fit.length / _FREQUENCIES) ** (2 * self.order)
            return fit.cost / deviation**2 + len(self.x) * float(np.log1p(signal).mean())

        lengths = self.lengths
        fits = {index: self.fit(lengths[index]) for index in range(0, len(lengths), 3)}
        best = min(fits, key=lambda index: score(fits[index]))
        nearby = (self.fit(lengths[index]) for index in (best - 1, best + 1) if 0 <= index < len(lengths))
        return min((fits[best], *nearby), key=score)

    def within(self, tolerance: float, length: float) -> PenalisedFit:
        """Return the fit of this length, or of a shorter one if that cannot be made to keep the tolerance."""
        lengths = self.lengths
        fits = (self._constrained(each, tolerance) for each in (length, *lengths[lengths < length][::-4]))
        return next((fit for fit in fits if fit.miss <= tolerance), None) or self.fit(lengths[0] / 3)


def _knots(x: Floats, first: float, last: float, breaks: Sequence[Break], spans: int) -> Floats:
    """Put a knot at each row, or at so many of them, and a multiple one at each break."""
    edges = np.array([first, last, *(each.angle for each in breaks)])
    inner = x[:: -(-len(x) // spans)] if len(x) > 1 else x
    if len(inner) > 1:
        room = np.minimum(np.diff(inner, prepend=-np.inf), np.diff(inner, append=np.inf))
    else:
        room = np.full(len(inner), last - first)
    inner = inner[np.abs(inner[:, None] - edges).min(axis=1) > 0.4 * room]
    repeated = [each.angle for each in breaks for _ in range(_DEGREE + 1 - each.order)]
    return np.sort(np.r_[[first, last] * (_DEGREE + 1), inner, repeated])
