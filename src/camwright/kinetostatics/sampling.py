"""Where to sample a cycle so that every kink of the motion and the load is at the edge of a piece."""

from collections.abc import Callable, Sequence

import numpy as np

from camwright.mechanism.loads import Loading
from camwright.mechanism.mechanism import Mechanism
from camwright.motion.cycle import Motion, distinct
from camwright.motion.grid import Grid
from camwright.units import TURN, Floats

__all__ = ["cycle_grid", "kinks"]


def cycle_grid(motion: Motion, mechanism: Mechanism, samples: int) -> Grid:
    """About `samples` in a turn, and more where any cam's segment is short or its law is intricate."""
    motions = [(motion, 0.0), *((each.motion, each.lead) for each in mechanism.partners)]
    found = [
        np.append(each.motion.edges, kinks(each.motion, each.loading)) - each.lead
        for each in mechanism.partners
    ]
    more = np.concatenate([kinks(motion, mechanism.loading), *(np.mod(each, TURN) for each in found)])
    return _grid(
        motions, distinct(np.concatenate((motion.edges, more))) if more.size else motion.edges, samples
    )


def _grid(motions: Sequence[tuple[Motion, float]], edges: Floats, samples: int) -> Grid:
    """Each motion comes with the angle by which it leads."""
    steps, middles = np.full(len(edges) - 1, TURN / samples), (edges[1:] + edges[:-1]) / 2
    for motion, lead in motions:
        own = np.array([move.span / (2 * move.law.detail) if move.law else TURN for move in motion.moves])
        steps = np.minimum(steps, own[motion.index_at(np.mod(middles + lead, TURN))])
    return Grid.over(edges, steps)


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
    angles = _grid([(motion, 0.0)], motion.edges, 720).points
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
