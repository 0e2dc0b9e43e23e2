"""This module finds the dwells and the moves of a measured motion, and the law of the catalogue that each follows.

Wear is local, so every fit is robust: it follows the most of a move, and leaves the rest as that law's departure.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from camwright.motion.catalogue import CATALOGUE
from camwright.motion.laws import fixed_law
from camwright.spec.motion import LawSpec
from camwright.units import Floats

__all__ = ["FoundMove", "find_moves", "roundest"]

# A half law begins or ends in motion, so it cannot lie between two dwells.
_NAMES = tuple(name for name in CATALOGUE if not name.startswith("half_"))
# A move travels at least this share of the stroke. Anything less is wear, or belongs to the move beside it.
_LEAST_MOVE = 0.03
# Two moves in one direction are apart where the speed falls to this share of the slower one's peak.
_PAUSE = 0.1
# A law fits if it is within the scatter over this share of its move, and nowhere off by the second share of its travel.
_FITTING, _DEEPEST_WEAR = 2 / 3, 0.1
# The scatter hides how a move leaves its rest, over up to this share of its angle.
_TAIL = 0.06
# Round numbers may move the motion by this share of the scatter.
_ROUNDING = 0.6
# A shorter dwell than this many degrees may be none.
_SHORT_DWELL = 3.0
_ANGLE_STEPS = (5.0, 1.0, 0.5, 0.1, 0.01)


@dataclass(frozen=True)
class FoundMove:
    """A move from the position `first` at the cam angle `start` to `last` at `end`, in degrees.

    Its `law` is the nearest one, which misses it by up to `miss`. Unless that `fits`, the move needs a table.
    """

    start: float
    end: float
    first: float
    last: float
    law: LawSpec
    fits: bool
    miss: float

    def travel(self, degrees: Floats) -> Floats:
        shares = ((degrees - self.start) / max(self.end - self.start, 1e-3)).clip(0, 1)
        return np.asarray((self.last - self.first) * fixed_law(self.law)(shares)[0])


def roundest(value: float, steps: Sequence[float], within: float) -> float:
    """Return the multiple of the first step that has one so near, or else of the last step."""
    near = [round(round(value / step) * step, 9) for step in steps]
    return next((each for each in near if abs(each - value) <= within), near[-1])


def _reversals(y: Floats, least: float) -> list[int]:
    """Return where a motion that begins and ends at its lowest turns back by more than `least`, with both ends."""
    found, extreme, way = [0], 0, 1
    for index, value in enumerate(y.tolist()):
        if way * (value - y[extreme]) > 0:
            extreme = index
        elif way * (y[extreme] - value) > least:
            found, extreme, way = [*found, extreme], index, -way
    return [*found, len(y) - 1]


def _pauses(y: Floats, speed: Floats, start: int, end: int, least: float) -> Iterator[int]:
    """Yield where a motion in one direction comes to rest between two moves."""
    part, own = y[start:end], speed[start:end] * np.sign(y[end] - y[start])
    if (inner := np.flatnonzero((np.abs(part - y[start]) > least) & (np.abs(part - y[end]) > least))).size:
        slowest = int(inner[own[inner].argmin()])
        if own[slowest] < _PAUSE * min(own[:slowest].max(), own[slowest:].max()):
            yield from _pauses(y, speed, start, start + slowest, least)
            yield start + slowest
            yield from _pauses(y, speed, start + slowest, end, least)


def _rest(x: Floats, y: Floats, index: int, least: float, scatter: float) -> tuple[float, float, float]:
    """Return the level at which the member stays longest about an index, and its first and last angle there."""
    away = np.flatnonzero(np.abs(y - y[index]) > least)
    zone = slice(away[away < index].max(initial=-1) + 1, away[away > index].min(initial=len(y)))
    near = np.abs(y[zone][:, None] - y[zone]) <= scatter / 2
    level = float(np.median(y[zone][near[near.sum(axis=1).argmax()]]))
    there = x[zone][np.abs(y[zone] - level) <= scatter]
    return level, float(there[0]), float(there[-1])


def _fitted(x: Floats, y: Floats, guess: Sequence[float], scatter: float, tolerance: float) -> FoundMove:
    """Fit every law to the positions from the middle of one rest to that of the next, and return the best."""
    laws = (*(LawSpec(name=name) for name in _NAMES), LawSpec(name="double_harmonic", reverse=True))
    stride, fits = max(len(x) // 200, 1), []
    for law in laws:

        def misses(values: Floats, law: LawSpec = law, stride: int = stride) -> Floats:
            move = FoundMove(values[0], values[1], values[2], values[3], law, True, 0.0)
            return np.asarray(y[::stride] - move.first - move.travel(x[::stride]))

        rough = least_squares(misses, guess, x_scale="jac", max_nfev=15).x
        fit = least_squares(misses, rough, loss="cauchy", f_scale=scatter / 3, x_scale="jac", max_nfev=30)
        fits.append((fit.cost, law, fit.x, misses(fit.x, stride=1)))
    _, law, (start, end, first, last), left = min(fits, key=lambda each: each[0])
    left = left[(x >= min(start, guess[0])) & (x <= max(end, guess[1]))]
    miss, beyond = float(np.abs(left).max(initial=0.0)), _SHORT_DWELL + 3 * _TAIL * (end - start)
    # Wear takes material away, so it departs one way only.
    is_wear = min(
        left.max(initial=0.0), -left.min(initial=0.0)
    ) <= 2 * scatter and miss <= _DEEPEST_WEAR * abs(last - first)
    follows = miss <= tolerance or (is_wear and (np.abs(left) <= scatter).mean() >= _FITTING)
    if follows and x[0] - beyond <= start < end <= x[-1] + beyond:
        return FoundMove(start, end, first, last, law, True, miss)
    return FoundMove(guess[0], guess[1], guess[2], guess[3], law, False, miss)


class _Rounding:
    """All moves fitted at once. The unknowns are the moves' starts, their ends, and the levels from which they start.

    Each demand on those is met by the others as well as they can, in the linearised fit.
    """

    def __init__(self, x: Floats, y: Floats, moves: Sequence[FoundMove], scatter: float) -> None:
        self.moves, self.scatter = moves, scatter
        known = ~np.any([(x > each.start) & (x < each.end) & (not each.fits) for each in moves], axis=0)
        x, y = x[known], y[known]
        guess = np.array([(each.start, each.end, each.first) for each in moves]).T.ravel()

        def misses(values: Floats) -> Floats:
            placed = self.placed(np.where(free, values, guess))
            return np.asarray(y - placed[0].first - sum(each.travel(x) for each in placed))

        free = np.r_[np.tile([each.fits for each in moves], 2), np.ones(len(moves), dtype=bool)]
        fit = least_squares(misses, guess, loss="cauchy", f_scale=scatter / 3, max_nfev=30)
        self.best = self.values = np.where(free, fit.x, guess)
        steps = 1e-5 * np.eye(len(guess))
        self.slopes = (
            np.array([misses(self.best + step) - misses(self.best - step) for step in steps]).T / 2e-5
        )
        weighted = self.slopes / (1 + (3 * fit.fun / scatter) ** 2)[:, None]
        self.hessian = self.slopes.T @ weighted + 1e-9 * np.eye(len(guess))
        self.rows: Floats = np.empty((0, len(guess)))
        self.targets: Floats = np.empty(0)

    def placed(self, values: Floats) -> list[FoundMove]:
        starts, ends, levels = values.reshape(3, -1).tolist()
        sizes = zip(self.moves, starts, ends, levels, [*levels[1:], levels[0]], strict=True)
        return [replace(move, start=a, end=b, first=c, last=d) for move, a, b, c, d in sizes]

    def moved_by(self, change: Floats) -> float:
        return float(np.abs(self.slopes @ change).max())

    def demand(self, row: Floats, target: float, always: bool = False) -> bool:
        """Make a combination of the unknowns exactly this, unless the scatter could tell the difference."""
        rows, targets = np.vstack((self.rows, row)), np.append(self.targets, target)
        if np.linalg.matrix_rank(rows) < len(rows):  # the earlier demands have settled it
            return True
        system = np.block([[self.hessian, rows.T], [rows, np.zeros((len(rows), len(rows)))]])
        change = np.linalg.solve(system, np.r_[0 * row, targets - rows @ self.best])[: len(row)]
        if not always and self.moved_by(change) > _ROUNDING * self.scatter:
            return False
        self.rows, self.targets, self.values = rows, targets, self.best + change
        return True

    def round(self, row: Floats, steps: Sequence[float]) -> None:
        value = float(row @ self.values)
        next(step for step in steps if self.demand(row, round(value / step) * step, step == steps[-1]))


def _rounded(rounding: _Rounding, period: float, steps: Sequence[float]) -> list[FoundMove]:
    """First moves are joined, then the travels are rounded, then the angles of the moves, and last where they start."""
    moves, count = rounding.moves, len(rounding.moves)
    starts, ends, levels = np.eye(3 * count).reshape(3, count, -1)
    for index, after in ((index, (index + 1) % count) for index in range(count)):
        row, turn = starts[after] - ends[index], period * (not after)
        if moves[index].fits and moves[after].fits and (gap := row @ rounding.values + turn) < _SHORT_DWELL:
            rounding.demand(row, -turn, always=bool(gap < 0.1))
    for level in levels[1:]:
        rounding.round(level - levels[0], steps)
    named = [index for index, move in enumerate(moves) if move.fits]
    # In a nearly exact file, a rounder span may rely on a start that even the finest step cannot give.
    for angle_steps in (_ANGLE_STEPS, _ANGLE_STEPS[-1:]):
        trial = copy(rounding)
        for row in (*(ends - starts)[named], *starts[named]):
            trial.round(row, angle_steps)
        if trial.moved_by(trial.values - trial.best) <= trial.scatter:
            break
    values = trial.values.reshape(3, -1)
    lowest = values[2, 0]
    return rounding.placed(np.r_[values[:2].round(6).ravel(), lowest + (values[2] - lowest).round(9)])


def _with_tails(moves: list[FoundMove], period: float) -> list[FoundMove]:
    """A table takes in its hidden tails, but not across cam angle 0, and a short dwell wholly."""
    for index, after in ((index, (index + 1) % len(moves)) for index in range(len(moves))):
        own, other, turn = moves[index], moves[after], period * (not after)
        end = (
            own.end
            if own.fits
            else min(np.ceil(own.end + _TAIL * (own.end - own.start)), period * np.ceil(own.end / period))
        )
        start = (
            other.start
            if other.fits
            else max(
                np.floor(other.start - _TAIL * (other.end - other.start)), other.start // period * period
            )
        )
        if not (own.fits and other.fits) and start + turn - end < _SHORT_DWELL:
            end = end if own.fits else start + turn if other.fits else round(own.end + other.start + turn) / 2
            start = end - turn
        moves[index], moves[after] = replace(own, end=float(end)), replace(other, start=float(start))
    return moves


def find_moves(
    degrees: Floats, positions: Floats, scatter: float, steps: Sequence[float], tolerance: float = 0.0
) -> list[FoundMove]:
    """Return the moves of one period of even `degrees`, in order from the lowest rest, or none if nothing moves.

    Travels are multiples of one of the `steps`. Angles may lie up to a period beyond the first.
    A law also fits if it is within the `tolerance` everywhere.
    """
    spacing, count = float(degrees[1] - degrees[0]), len(degrees)
    least, period = max(_LEAST_MOVE * float(np.ptp(positions)), 10 * scatter), spacing * count
    if np.ptp(positions) <= 2 * least:
        return []
    scatter = max(scatter, tolerance / 3)
    # With a period before and two after, every rest is seen whole.
    x, y = degrees[0] + spacing * np.arange(-count, 3 * count), np.tile(positions, 4)
    speed, first = (
        np.gradient(uniform_filter1d(y, max(round(2 / spacing), 1))),
        count + int(positions.argmin()),
    )
    legs = pairwise(first + index for index in _reversals(y[first : first + count + 1], least))
    stops = [*(each for a, b in legs for each in (a, *_pauses(y, speed, a, b, least))), first + count]
    rests, moves = [_rest(x, y, index, least, scatter) for index in stops], []
    for (low, *before), (high, *after) in pairwise(rests):
        window = (x >= np.mean(before)) & (x <= np.mean(after))
        moves.append(_fitted(x[window], y[window], (before[1], after[0], low, high), scatter, tolerance))
    window = (x >= np.mean(rests[0][1:])) & (x < np.mean(rests[-1][1:]))
    return _with_tails(_rounded(_Rounding(x[window], y[window], moves, scatter), period, steps), period)
