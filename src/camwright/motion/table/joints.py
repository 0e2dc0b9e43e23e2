"""This module finds where the velocity, the acceleration or the jerk of a table steps.

The rows near a place are modelled as the smoothing spline models them: a quartic, plus an integrated random walk, plus
a step in each derivative from some order on. Each order gets its own best place and smoothing length, and the one
with the greatest marginal likelihood is taken. So a step is believed only if it explains the rows far better than
any smooth curve does, however supple.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from camwright.units import Floats, Indices

__all__ = ["SHORTEST_PIECE", "Break", "BreakSearch"]

# In degrees. Two knots of a law are equal, or at least so far apart.
SHORTEST_PIECE = 1e-3
# The order of a place at which nothing steps.
_SMOOTH = 5
_ORDERS = (3, 2, 1)
_NODES, _PLACES, _MOST_ROWS, _STIFFER = 28, 25, 120, 5.0
# A window reaches so many smoothing lengths, and at least so many rows, beyond the places that are tried.
_WINDOWS = ((12.0, 12), (5.0, 4))
# The usual size of a step in the derivatives of order 4 to 1, for a move of unit travel and unit angle.
_POWERS, _USUAL_STEPS = np.array([4, 3, 2, 1]), np.array([700.0, 50.0, 5.0, 1.0])
# The prior odds against a break of each order, as twice their logarithm.
_ODDS = {_SMOOTH: 0.0, 3: 8.0, 2: 14.0, 1: 28.0}
# Likewise the odds for a break that lies on a row, as most do.
_ON_A_ROW = 2.0
# A step in velocity or acceleration must also allow so many times the smoothing length. Less will do for a step
# in acceleration beside a dwell, which is common.
_SMOOTHER = 2.0
# Or it must lower the score by so much.
_BEYOND_DOUBT = 80.0


@dataclass(frozen=True, order=True)
class Break:
    """At this cam angle, the derivative of this order is the lowest that steps: 1 for a corner."""

    angle: float
    order: int


class _Hypothesis(NamedTuple):
    score: float
    place: float
    length: float


@dataclass(frozen=True)
class BreakSearch:
    """A break is sought between the angles `low` and `high`, in rows `spacing` apart that scatter by `deviation`.

    They belong to a move of about this `travel` and `span`. Rows that begin `from_zero` must leave it somewhere, at
    least with a step in jerk.
    """

    x: Floats
    y: Floats
    deviation: float
    spacing: float
    travel: float
    span: float
    low: float
    high: float
    from_zero: bool = False

    def best(self, length: float) -> Break | None:
        """A long window sees through the scatter, and a short one does not see the next break."""
        found = None
        for lengths, rows in _WINDOWS:
            reach = max(lengths * length, rows * self.spacing) * 1.001
            near = np.flatnonzero(
                (self.x >= self.low - reach * (not self.from_zero)) & (self.x <= self.high + reach)
            )
            near = near[:: -(-len(near) // _MOST_ROWS) or 1]
            if len(near) >= (3 if self.from_zero else 7) and (own := self._likeliest(near, length)):
                if own.order < 3:
                    return own
                found = found or own
        return found

    def _likeliest(self, rows: Indices, length: float) -> Break | None:
        """A step that is not yet known makes the rows seem rough, so a stiffer start is tried too.

        The score has narrow minima in the place, so each order also tries the places that the others found.
        """
        length, places = max(length, self.spacing / 3), np.linspace(self.low, self.high, _PLACES)
        starts = {length: self._scores(rows, places, np.array([length]))}
        best = {} if self.from_zero else {_SMOOTH: self._fitted(rows, _SMOOTH, self.low)}
        if best and min(starts[length][order].min() for order in _ORDERS) > starts[length][_SMOOTH][0]:
            return None
        starts[_STIFFER * length] = self._scores(rows, places, np.array([_STIFFER * length]))
        step = (self.high - self.low) / (_PLACES - 1)
        for order in _ORDERS:
            found = (
                self._place(rows, order, own, places[each[order].argmin()], step)
                for own, each in starts.items()
            )
            best[order] = min(self._fitted(rows, order, place) for place in set(found))
        for order, other in product(_ORDERS, _ORDERS) if step else ():
            if best[other].score <= best[order].score:
                place = self._place(rows, order, best[other].length, best[other].place, step / 2)
                best[order] = min(best[order], self._fitted(rows, order, place))
        for order in _ORDERS if step else ():
            row = float(self.x[np.abs(self.x - best[order].place).argmin()])
            if self.low <= row <= self.high:
                on_row = self._fitted(rows, order, row)
                if abs(row - best[order].place) < 2 * SHORTEST_PIECE:
                    best[order] = best[order]._replace(place=row)
                best[order] = min(best[order], on_row._replace(score=on_row.score - _ON_A_ROW))
        chosen = max(best)
        for order in _ORDERS:
            gain = {3: 0.0, 2: 1.25 if self.from_zero else _SMOOTHER, 1: _SMOOTHER}[order]
            margin = best[chosen].score - best[order].score
            if margin > (0 if best[order].length > gain * best[chosen].length else _BEYOND_DOUBT):
                chosen = order
        return None if chosen == _SMOOTH else Break(best[chosen].place, chosen)

    def _place(self, rows: Indices, order: int, length: float, place: float, reach: float) -> float:
        """Find the likeliest place near another, by zooming in until the score no longer changes."""
        for _ in range(12 if reach else 0):
            places = np.linspace(max(place - reach, self.low), min(place + reach, self.high), 9)
            scores = self._scores(rows, places, np.array([length]))[order]
            best = int(scores.argmin())
            place, reach = float(places[best]), reach / 4
            if np.ptp(scores[max(best - 1, 0) : best + 2]) <= 0.3:
                break
        return float(place)

    def _fitted(self, rows: Indices, order: int, place: float) -> _Hypothesis:
        """Score a break with the smoothing length that suits it best.

        A step that would leave no rows to test it is ruled out.
        """
        between = np.abs(self.x - place).min() > 0
        spare = (
            (int((self.x[rows] > place).sum()) if self.from_zero else len(rows) - 5) - (5 - order) - between
        )
        if order < 3 and spare < 3 - order + between:
            return _Hypothesis(np.inf, place, self.spacing)
        lengths = np.geomspace(self.spacing / 100, np.ptp(self.x[rows]), 13)
        best = int(self._scores(rows, np.array([place]), lengths)[order].argmin())
        lengths = np.geomspace(lengths[max(best - 1, 0)], lengths[min(best + 1, len(lengths) - 1)], 11)
        scores = self._scores(rows, np.array([place]), lengths)[order]
        return _Hypothesis(float(scores.min()) + _ODDS[order], place, float(lengths[scores.argmin()]))

    def _scores(self, rows: Indices, places: Floats, lengths: Floats) -> dict[int, Floats]:
        """Return twice the negative logarithm of the marginal likelihood, by the order of the break.

        Each column is scaled to a coefficient of unit variance. The models are nested, so one QR factorisation gives
        the misfit and the determinant of all.
        """
        x, y = self.x[rows, None], (self.y[rows] - self.y[rows[0]] * (not self.from_zero))[:, None]
        at, length = np.broadcast_arrays(places[:, None, None], lengths[:, None, None])
        count, numbers = min(len(x) + 2, _NODES), np.arange(len(x))
        first = np.interp(at, x[:, 0], numbers) * self.from_zero
        edges = np.interp(first + (numbers[-1] - first) * np.linspace(0, 1, count + 1), numbers, x[:, 0])
        nodes = (edges[..., 1:] + edges[..., :-1]) / 2
        walk = np.sqrt(np.diff(edges) * np.ptp(x) / len(x)) / length**5 / 24
        scale = self.travel / self.deviation
        steps = _USUAL_STEPS / np.array([24, 6, 2, 1])
        columns = [
            walk * np.maximum(x - nodes, 0) ** 4,
            100 * scale * ((x - x.mean()) / np.ptp(x)) ** np.arange(0 if self.from_zero else 5) + 0 * at,
            scale * steps * (np.maximum(x - at, 0) / self.span) ** _POWERS,
            y / self.deviation + 0 * at,
        ]
        design = np.concatenate(columns, axis=2)
        priors = np.eye(design.shape[2])[:-1] + 0 * at
        triangle = np.asarray(np.linalg.qr(np.concatenate((design, priors), axis=1), mode="r"))
        misfits = np.cumsum(triangle[:, ::-1, -1] ** 2, axis=1)
        sizes = 2 * np.cumsum(np.log(np.abs(np.diagonal(triangle, 0, 1, 2)[:, :-1])), axis=1)[:, ::-1]
        return {order: misfits[:, order - 1] + sizes[:, order - 1] for order in _ODDS}
