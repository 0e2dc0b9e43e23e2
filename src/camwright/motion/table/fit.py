"""A table is fitted by one quintic spline, straight in its dwells and ramps, and smoothed by its scatter elsewhere."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.interpolate import BSpline, make_lsq_spline

from camwright.inputs.lift import LEAST_ROWS, Lift
from camwright.motion.splines import Basis, Spline
from camwright.motion.table.chords import Chords, find_chords
from camwright.motion.table.joints import SHORTEST_PIECE
from camwright.motion.table.lines import SHORTEST_DWELL, StraightRun, find_lines
from camwright.motion.table.scatter import Scatter, scatter_of, stray_row
from camwright.motion.table.smoothing import ripple_of, sampled
from camwright.motion.table.stretch import Boundary, CurvedStretch
from camwright.units import Floats

__all__ = ["Fit", "fit_segment", "fit_turn"]

# The shares of a stated tolerance that are tried as the scatter, and the share of the ripple that must go for it.
_AS_SCATTER, _LESS_RIPPLE = (1 / 3, 1 / 12, 1 / 48), 0.1


@dataclass(frozen=True)
class Fit:
    """The spline gives the positions over k, from 0 to 1. `miss` is their greatest distance from a row.

    `chords` are those along which rows seem interpolated, and `follows_chords` says that the tolerance made it keep
    their corners. `pairs` are the cam angles of two level rows with none between, and whether that is a dwell.
    `stray` is the angle and the error of a row that seems mistyped.
    """

    spline: Spline
    scatter: Scatter
    miss: float
    pairs: tuple[tuple[float, float, bool], ...]
    stray: tuple[float, float] | None
    chords: Chords | None = None
    follows_chords: bool = False

    @property
    def curve(self) -> "BSpline[np.float64]":
        return BSpline(self.spline.basis.knots, self.spline.coefficients, 5)


@dataclass(frozen=True)
class _Table:
    """`x` and `y` are the rows to fit, of those that were `given`."""

    x: Floats
    y: Floats
    scatter: Scatter
    tolerance: float | None
    given: Lift

    @property
    def allowed(self) -> float:
        """Rows that are only rounded are kept to two of their last digits, and a few rows are points to pass."""
        least = 1e-7 * float(np.ptp(self.y))
        if self.tolerance is not None:
            return max(self.tolerance, least)
        digit = 2 * self.scatter.digit * (len(self.given.angles) >= LEAST_ROWS)
        return np.inf if self.scatter.measured else max(digit, least)

    def lines(self) -> list[StraightRun]:
        """A dwell is moved as far as it must be to keep the tolerance. A line that cannot keep it is dropped."""
        kept = []
        for line in find_lines(self.x, self.y, self.scatter.rounding, self.scatter.deviation):
            rows = (self.x >= line.start) & (self.x <= line.end)
            residuals = self.y[rows] - line(self.x[rows])
            if (np.abs(residuals).max() if line.slope else np.ptp(residuals) / 2) <= self.allowed:
                shift = float(np.clip(0, residuals.max() - self.allowed, residuals.min() + self.allowed))
                kept.append(replace(line, level=line.level + shift))
        return kept

    def between(self, first: Boundary, last: Boundary) -> "BSpline[np.float64] | float":
        """Return the curve from one boundary to the next, or the angle of the corner at which two lines meet."""
        if not ((self.x > first.angle) & (self.x < last.angle)).any():
            if first.angle == last.angle:
                return first.angle
            if first.line and last.line and first.line.slope != last.line.slope:
                step = float(last.line(first.angle) - first.line(first.angle))
                corner = first.angle + step / (first.line.slope - last.line.slope)
                if first.angle <= corner <= last.angle:
                    return corner
        return self.curve(first, last)

    def curve(self, first: Boundary, last: Boundary) -> "BSpline[np.float64]":
        return CurvedStretch(
            self.x, self.y, self.scatter.deviation, self.allowed, bool(self.tolerance), (first, last)
        ).fit()

    def fit(self, pieces: "Sequence[BSpline[np.float64]]", span: float) -> Fit:
        spline = _joined(pieces, span)
        residuals = (
            spline.basis.curve(spline.coefficients)(self.given.angles / span, 0) - self.given.positions
        )
        near = (self.x >= -span / 4) & (self.x < 1.25 * span)
        stray = stray_row(self.x[near], self.y[near], self.scatter.deviation)
        stray = stray and (stray[0] % span, stray[1])
        return Fit(
            spline, self.scatter, float(np.abs(residuals).max()), self._level_pairs(spline, span), stray
        )

    def _level_pairs(self, spline: Spline, span: float) -> tuple[tuple[float, float, bool], ...]:
        """Return each two level rows that have no third, and whether the spline stands still between them."""
        level, firsts, lasts = np.r_[False, np.diff(self.y) == 0, False], self.x[:-1], self.x[1:]
        lone = level[1:-1] & ~level[2:] & ~level[:-2] & (lasts - firsts >= SHORTEST_DWELL)
        lone &= (firsts >= 0) & (firsts < span)
        moving = np.asarray(spline.law()((firsts + lasts)[lone] / 2 / span % 1)[1:3].any(axis=0))
        return tuple(zip(firsts[lone].tolist(), lasts[lone].tolist(), (~moving).tolist(), strict=True))


def _cut(piece: "BSpline[np.float64]", first: float, last: float) -> "BSpline[np.float64]":
    """Return the part between two angles, clamped there. A knot that is all but on one of them is dropped."""
    if first <= piece.t[0] and piece.t[-1] <= last:
        return piece
    first, last = max(first, piece.t[0]), min(last, piece.t[-1])
    inner = piece.t[(piece.t > first + SHORTEST_PIECE) & (piece.t < last - SHORTEST_PIECE)]
    knots = np.r_[[first] * 6, inner, [last] * 6]
    if np.ptp(piece.c) == 0:
        return BSpline(knots, np.full(len(inner) + 6, piece.c[0]), 5)
    edges = np.unique(knots)
    angles = (edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.02, 0.98, 6)).ravel()
    return make_lsq_spline(angles, piece(angles), knots, 5)


def _joined(pieces: "Sequence[BSpline[np.float64]]", span: float) -> Spline:
    """Join the pieces from cam angle 0. Pieces that meet share a coefficient, at a knot of full multiplicity."""
    parts = [
        _cut(each, 0.0, span) for each in pieces if min(each.t[-1], span) - max(each.t[0], 0) > SHORTEST_PIECE
    ]
    knots = np.concatenate([part.t[6:-1] for part in parts])[:-5]
    coefficients = parts[0].c
    for part in parts[1:]:
        level = np.ptp(part.c) == 0
        coefficients = np.r_[coefficients[:-1], part.c[0] if level else coefficients[-1], part.c[1:]]
    return Spline(Basis(5, tuple((knots / span).tolist())), np.array(coefficients))


def _extent(join: "BSpline[np.float64] | float") -> tuple[float, float]:
    return (join.t[0], join.t[-1]) if isinstance(join, BSpline) else (join, join)


def _pieces(
    joins: "Sequence[BSpline[np.float64] | float]", lines: Sequence[StraightRun]
) -> "list[BSpline[np.float64]]":
    """Each line runs from one join to the next."""
    pieces = [join for join in joins if isinstance(join, BSpline)]
    for line, (_, first), (last, _) in zip(lines, map(_extent, joins), map(_extent, joins[1:]), strict=False):
        pieces.append(BSpline(np.repeat([first, last], 6), line(np.linspace(first, last, 6)), 5))
    return sorted(pieces, key=lambda piece: piece.t[0])


def _moved(join: "BSpline[np.float64]", angle: float) -> "BSpline[np.float64]":
    return BSpline(join.t + angle, join.c, 5)


def fit_segment(
    lift: Lift, scatter: Scatter, ends: tuple[Boundary, Boundary], tolerance: float | None
) -> Fit:
    """The rows run from the first end, at cam angle 0, to the last."""
    return _best(lift, scatter, tolerance, partial(_segment, ends), kept=(0, len(lift.angles) - 1))


def fit_turn(angles: Floats, positions: Floats, tolerance: float | None, period: float = 360.0) -> Fit:
    """Rows that repeat after a period give the motion from cam angle 0, wherever they begin."""
    order = np.argsort(angles := np.mod(angles + 1e-8, period).round(7))
    lift = Lift(angles[order], positions[order])
    return _best(lift, scatter_of(lift.angles, lift.positions), tolerance, partial(_turn, period))


def _best(
    given: Lift,
    scatter: Scatter,
    tolerance: float | None,
    fit: Callable[[_Table], Fit],
    kept: tuple[int, ...] = (),
) -> Fit:
    """Interpolated rows are left out, but for those that are `kept`, if the curve then keeps the tolerance."""
    x, y = given.angles, given.positions
    if (chords := find_chords(x, y)) and (tolerance is None or tolerance > chords.sag):
        rows = sorted({*chords.ends.tolist(), *kept})
        left = tolerance and tolerance - chords.sag
        found = fit(_Table(x[rows], y[rows], scatter_of(x[rows], y[rows]), left, given))
        if tolerance is None or found.miss <= tolerance:
            return replace(found, chords=chords)
    table = _Table(x, y, scatter, tolerance, given)
    return replace(fit(table), chords=chords, follows_chords=True) if chords else _without_ripple(table, fit)


def _without_ripple(table: _Table, fit: Callable[[_Table], Fit]) -> Fit:
    """A stated tolerance lets waves within it count as scatter. No more of it is used than removes them."""
    own, tolerance = fit(table), table.tolerance or 0.0
    best, least, stroke = own, (1 - _LESS_RIPPLE) * ripple_of(own.curve), np.ptp(sampled(own.curve, 0))
    for scatter in (
        share * tolerance for share in _AS_SCATTER if share * tolerance > 2 * own.scatter.deviation
    ):
        found = fit(replace(table, scatter=replace(table.scatter, measured=scatter)))
        holds = found.miss <= tolerance and np.ptp(sampled(found.curve, 0)) <= stroke + 0.01 * tolerance
        if (ripple := ripple_of(found.curve)) > least:
            break
        if holds:
            best, least = replace(found, scatter=own.scatter), min(least, 1.002 * ripple)
    return best


def _segment(ends: tuple[Boundary, Boundary], table: _Table) -> Fit:
    lines = table.lines()
    for side, end in zip((0, -1), ends, strict=True):
        if lines and end.angle in (lines[side].start, lines[side].end):
            line = lines[side]
            if any(abs(value - line.slope * (n == 1)) > 1e-9 for n, value in end.stated.items() if n):
                raise ValueError(
                    "the table begins or ends with a dwell or a ramp, but start or end says otherwise. Make them agree"
                )
            if 0 in end.stated and not line.slope:
                lines[side] = replace(line, level=end.stated[0])
    firsts = [ends[0], *(Boundary.on(line, line.end) for line in lines)]
    lasts = [*(Boundary.on(line, line.start) for line in lines), ends[1]]
    joins = [table.between(*pair) for pair in zip(firsts, lasts, strict=True)]
    return table.fit(_pieces(joins, lines), ends[1].angle)


def _turn(period: float, table: _Table) -> Fit:
    turns = np.arange(-2, 4)
    table = replace(table, x=(table.x + period * turns[:, None]).ravel(), y=np.tile(table.y, len(turns)))
    if lines := [line for line in table.lines() if 0 <= line.start < period]:
        ahead = [*lines[1:], replace(lines[0], start=lines[0].start + period, end=lines[0].end + period)]
        joins = [
            table.between(Boundary.on(line, line.end), Boundary.on(other, other.start))
            for line, other in zip(lines, ahead, strict=True)
        ]
        pieces = _pieces([*joins, _extent(joins[0])[0] + period], ahead)
    else:
        pieces = _pieces([table.between(*_seam(table, period))], [])
    return table.fit([_moved(piece, period * turn) for turn in (-2, -1, 0, 1) for piece in pieces], period)


def _seam(table: _Table, period: float) -> tuple[Boundary, Boundary]:
    """Cut open a turn that has no line, at a row far from a break, with the state that the rows give it."""
    reach = max(period / 4, 10 * float(np.diff(table.x).max()))
    x = table.x[np.abs(table.x) <= reach]
    curve = table.curve(Boundary(x[0]), Boundary(x[-1]))
    knots, repeats = np.unique(curve.t, return_counts=True)
    angle = float(x[np.abs(x[:, None] - knots[repeats > 1]).min(axis=1).argmax()])
    state = {order: float(curve(angle, order)) for order in range(4)}
    return Boundary(angle, state), Boundary(angle + period, state)
