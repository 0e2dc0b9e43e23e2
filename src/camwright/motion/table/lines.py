"""This module finds the dwells of a table, and its ramps of constant velocity."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from camwright.units import Floats

__all__ = ["SHORTEST_DWELL", "StraightRun", "find_lines"]

# In degrees. A shorter run of level rows is a dwell only if the next rows leave it abruptly.
SHORTEST_DWELL = 10.0
# In standard deviations: how far a row of a line may be from it, and how far is an abrupt departure.
_NEAR, _ABRUPT = 4.0, 40.0
# A fall in χ² that a few more terms do not bring by chance.
_SIGNIFICANT = 20.0


@dataclass(frozen=True)
class StraightRun:
    """A run has the position `level` at the cam angle `start`, and its rows reach to the angle `end`."""

    start: float
    end: float
    level: float
    slope: float = 0.0

    def __call__(self, angles: Floats | float) -> Floats:
        return np.asarray(self.level + self.slope * (np.asarray(angles) - self.start))


def find_lines(x: Floats, y: Floats, rounding: float, scatter: float = 0.0) -> list[StraightRun]:
    """Return the lines in their order, sharing a row at most.

    Both errors are standard deviations, and the scatter includes rounding.

    Without it, only rows that were written on a line are found. Measured rows lie on a short one by chance.
    """
    lines = list(_level_within_scatter(x, y, scatter)) if scatter else []
    ramps = _ramps(x, y, rounding, 10 if scatter > rounding else 4)
    for line in (*_level(x, y, max(rounding, scatter)), *ramps):
        if not any(_clash(line, other, rounding) for other in lines):
            lines.append(line)
    return _merged(x, y, sorted(lines, key=lambda line: line.start), max(rounding, scatter))


def _clash(one: StraightRun, other: StraightRun, rounding: float) -> bool:
    """Two lines may share a row only if they meet there, and two dwells not at all."""
    first, last = max(one.start, other.start), min(one.end, other.end)
    meet = bool(one.slope or other.slope) and abs(one(first) - other(first)) <= rounding / 10
    return first < last or (first == last and not meet)


def _merged(x: Floats, y: Floats, lines: list[StraightRun], deviation: float) -> list[StraightRun]:
    """Two dwells at one level are one, if only a flicker of the last digit parts them."""
    merged = lines[:1]
    for line in lines[1:]:
        last = merged[-1]
        longer = max(last, line, key=lambda each: each.end - each.start)
        between = y[(x >= last.end) & (x <= line.start)]
        if not (last.slope or line.slope) and np.abs(between - longer.level).max() <= _NEAR * deviation:
            merged[-1] = StraightRun(last.start, line.end, longer.level)
        else:
            merged.append(line)
    return merged


def _runs(joined: np.ndarray) -> list[tuple[int, int]]:
    """Return the first and last item of each run, where `joined` says which items go with the next."""
    edges = np.flatnonzero(np.diff(np.r_[0, joined, 0])).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _misfit(x: Floats, y: Floats, degree: int) -> float:
    """Return the sum of squares that a polynomial leaves."""
    return float(((np.polynomial.Polynomial.fit(x, y, min(degree, len(x) - 1))(x) - y) ** 2).sum())


def _left_abruptly(x: Floats, y: Floats, line: StraightRun, first: int, last: int, deviation: float) -> bool:
    beyond = (
        [row for row in rows if 0 <= row < len(x)] for rows in ((first - 1, first - 2), (last + 1, last + 2))
    )
    return all(np.abs(y[rows] - line(x[rows])).max() > _ABRUPT * deviation for rows in beyond if rows)


def _is_nose(x: Floats, y: Floats, first: int, last: int, deviation: float) -> bool:
    """Return whether these rows are level only because they straddle a smooth peak, or because their errors hide it."""
    reach = 3 if last - first == 1 else max((last - first) // 2, 2)
    if first < reach or last + reach >= len(x):
        return False
    near = np.arange(first - reach, last + reach + 1)
    if last - first > 1:
        return _misfit(x[near], y[near], 3) < (len(near) + _SIGNIFICANT) * deviation**2
    flanks = np.setdiff1d(near, [first, last])
    peak = np.polynomial.Polynomial.fit(x[flanks], y[flanks], 5)(x[[first, last]])
    return bool(np.abs(peak - y[first]).max() < 0.2 * np.abs(y[[first - 1, last + 1]] - y[first]).min())


def _is_inflection(x: Floats, y: Floats, first: int, last: int, deviation: float) -> bool:
    """Return whether one smooth curve passes these rows and the next ones, which then only seem to leave a line."""
    near = np.arange(max(first - 3, 0), min(last + 4, len(x)))
    beyond = len(near) - (last - first + 1)
    misfit = _misfit(x[near], y[near], 5 if beyond > 4 else 3)
    return beyond > 2 and misfit < (len(near) + _SIGNIFICANT) * deviation**2


def _level(x: Floats, y: Floats, deviation: float) -> Iterator[StraightRun]:
    """Yield rows that have the same position."""
    for first, last in _runs(np.abs(np.diff(y)) <= 1e-11 * np.ptp(y)):
        line = StraightRun(x[first], x[last], y[first])
        long = x[last] - x[first] >= SHORTEST_DWELL - 1e-9
        plain = last - first > 1 and _left_abruptly(x, y, line, first, last, deviation)
        if (long or plain) and not _is_nose(x, y, first, last, deviation):
            yield line


def _level_within_scatter(x: Floats, y: Floats, deviation: float) -> Iterator[StraightRun]:
    """Yield measured rows that show no trend. A base circle that runs out is no dwell, since its shape is real."""
    starts = np.unique(x.searchsorted(np.arange(x[0], x[-1], SHORTEST_DWELL / 3)))
    counts = np.diff(starts, append=len(x))
    means = np.add.reduceat(y, starts) / counts
    errors = deviation * np.sqrt(1 / counts[1:] + 1 / counts[:-1])
    for first_block, last_block in _runs(np.abs(np.diff(means)) < _NEAR * errors):
        for trim in range(1, 5):  # a flank begins too gently to be seen from one block to the next
            low, high = first_block + trim * (first_block > 0), last_block - trim * (last_block < len(errors))
            if high - low < 2 or np.ptp(y[starts[low] : starts[high] + counts[high]]) == 0:
                break
            first, last = starts[low], starts[high] + counts[high] - 1
            rows = slice(first, last + 1)
            if _misfit(x[rows], y[rows], 0) - _misfit(x[rows], y[rows], 4) < _SIGNIFICANT * deviation**2:
                middle = float(np.median(y[rows]))
                level = middle if np.mean(y[rows] == middle) > 0.8 else float(y[rows].mean())
                if x[last] - x[first] >= SHORTEST_DWELL and not _is_nose(x, y, first, last, deviation):
                    yield StraightRun(x[first], x[last], level)
                break


def _ramps(x: Floats, y: Floats, deviation: float, least_rows: int) -> Iterator[StraightRun]:
    """Yield rows on a line, which the next rows leave abruptly."""
    shares = np.diff(x)[:-1] / (x[2:] - x[:-2])
    bends = y[1:-1] - y[:-2] - shares * (y[2:] - y[:-2])
    for first, last in ((first, last + 1) for first, last in _runs(np.abs(bends) <= _NEAR * deviation)):
        rows = slice(first, last + 1)
        line = StraightRun(x[first], x[last], y[first], (y[last] - y[first]) / (x[last] - x[first]))
        if (
            last - first + 1 >= least_rows
            and abs(y[last] - y[first]) > _ABRUPT * deviation
            and np.abs(y[rows] - line(x[rows])).max() <= _NEAR * deviation
            and _left_abruptly(x, y, line, first, last, deviation)
            and not _is_inflection(x, y, first, last, deviation)
        ):
            yield line
