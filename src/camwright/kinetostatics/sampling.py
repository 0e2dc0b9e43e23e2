"""Where to sample a cycle so that every kink of the motion and the load is at the edge of a piece."""

from collections.abc import Callable

import numpy as np

from camwright.mechanism.loads import Loading
from camwright.motion.cycle import Motion, distinct
from camwright.motion.grid import Grid
from camwright.units import TURN, Floats

__all__ = ["cycle_grid", "kinks"]


def cycle_grid(motion: Motion, loading: Loading, samples: int) -> Grid:
    """About `samples` in a turn, and more where a segment is short or its law is intricate."""
    found = kinks(motion, loading)
    return _grid(
        motion, distinct(np.concatenate((motion.edges, found))) if found.size else motion.edges, samples
    )


def _grid(motion: Motion, edges: Floats, samples: int) -> Grid:
    own = np.array([move.span / (2 * move.law.detail) if move.law else TURN for move in motion.moves])
    return Grid.over(edges, np.minimum(own[motion.index_at((edges[1:] + edges[:-1]) / 2)], TURN / samples))


def kinks(motion: Motion, loading: Loading) -> Floats:
    """The cam angles of a load table's rows, and of reversals within a segment."""
    found = [np.mod(loading.corners, TURN) if loading.curves and loading.by_angle else np.empty(0)]
    if loading.curves and not loading.by_angle:
        found.append(_crossings(lambda at: motion(at).position, loading.corners, motion))
    if not all(move.law is None or move.law.monotonic for move in motion.moves):
        found.append(_crossings(lambda at: motion(at).velocity, np.zeros(1), motion))
    return np.concatenate(found)


def _crossings(function: Callable[[Floats], Floats], levels: Floats, motion: Motion) -> Floats:
    """Find by bisection the cam angles at which a function passes through any of the sorted `levels`."""
    angles = _grid(motion, motion.edges, 720).points
    values = function(angles)
    slack = 1e-9 * motion.stroke
    first = np.searchsorted(levels, np.minimum(values[:-1], values[1:]) + slack)
    counts = np.maximum(np.searchsorted(levels, np.maximum(values[:-1], values[1:]) - slack) - first, 0)
    step = np.repeat(np.arange(len(counts)), counts)
    level = levels[first[step] + np.arange(len(step)) - np.repeat(np.cumsum(counts) - counts, counts)]
    low, high, upwards = angles[step], angles[step + 1], values[step + 1] > values[step]
    for _ in range(42 if len(step) else 0):
        middle = (low + high) / 2
        short = (function(middle) < level) == upwards
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    # A sample may itself lie on a level.
    above = levels[np.minimum(np.searchsorted(levels, values - slack), len(levels) - 1)]
    on = np.abs(values - above) <= slack
    return np.concatenate(((low + high) / 2, angles[1:-1][on[1:-1] & ~on[:-2] & ~on[2:]]))
