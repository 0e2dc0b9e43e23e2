"""The worst value of measures over one turn, between the samples too."""

from collections.abc import Sequence

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures import Measure, Worst
from camwright.motion.grid import Grid
from camwright.units import Floats

__all__ = ["worst_values"]

# So many values stay in the processor's cache.
_BLOCK = 2**17


def worst_values(measures: Sequence[Measure], forces: Forces, grid: Grid, starts: Floats) -> list[Worst]:
    """`forces` are at the grid's points, and `starts` are the segments' angles. One batch is much the quickest."""
    size = max(_BLOCK // len(grid.points), 1)
    blocks = (measures[first : first + size] for first in range(0, len(measures), size))
    return [worst for block in blocks for worst in _of_block(block, forces, grid, starts)]


def _of_block(measures: Sequence[Measure], forces: Forces, grid: Grid, starts: Floats) -> list[Worst]:
    count, found = len(grid.points), {}
    badness, sampled = np.empty((len(measures), count)), list[int]()
    for number, measure in enumerate(measures):
        values = measure.over(forces, grid.points, grid.weights)
        if len(values) == 1:
            found[number] = Worst(measure.show(measure.sign * values[0]), None, forces.condition, ())
        else:
            badness[len(sampled)] = values
            sampled.append(number)
    if not sampled:
        return list(found.values())
    badness = badness[: len(sampled)]
    firsts = np.minimum(grid.points.searchsorted(starts), count - 1)
    by_segment = np.maximum.reduceat(badness, firsts, axis=1)
    unbounded = {row: int(badness[row].argmax()) for row in np.isinf(by_segment).nonzero()[0].tolist()}
    if unbounded:
        badness[np.isinf(badness)] = 0.0
    index, places, heights = grid.local_maxima(badness)
    owner, sample = np.divmod(index, count)
    if (
        len(forces.extremes) > 1
    ):  # Envelopes have their peaks already, and a parabola would overshoot an impact.
        smooth = np.array([measures[number].geometric for number in sampled])[owner]
        places = np.where(smooth, places, grid.points[sample])
        heights = np.where(smooth, heights, badness[owner, sample])
    np.maximum.at(by_segment, (owner, firsts.searchsorted(sample, side="right") - 1), heights)
    highest = np.lexsort((-heights, owner))[owner.searchsorted(np.arange(len(sampled)))]
    for row, (number, angle, peaks) in enumerate(
        zip(sampled, places[highest].tolist(), by_segment.tolist(), strict=True)
    ):
        show, sign = measures[number].show, measures[number].sign
        shown = tuple([show(sign * peak) + 0.0 for peak in peaks])
        angle = float(grid.points[unbounded[row]]) if row in unbounded else angle
        found[number] = Worst(shown[peaks.index(max(peaks))], angle, forces.condition, shown)
    return [found[number] for number in range(len(measures))]
