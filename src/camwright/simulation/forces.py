"""The forces of a simulated train, in the form that every measure reads."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.forces import Efforts, Forces, Impacts, Vibration
from camwright.kinetostatics.pace import Pace
from camwright.mechanism.loads import Spring
from camwright.motion.grid import resampler
from camwright.simulation import layout as at
from camwright.units import TURN, Floats, Points

__all__ = ["SimulatedForces", "resampled"]


class SimulatedForces(Forces):
    """`record` has the rows of the time stepping on its first axis. `effort` and `error` pick two of them."""

    def __init__(
        self,
        efforts: Efforts,
        spring: Spring,
        condition: LoadCase,
        pace: Pace | None,
        record: Floats,
        effort: int = at.EFFORT,
        error: int = at.ERROR,
    ) -> None:
        rows = record[effort], record[error], 0 * record[0, ..., :1]
        super().__init__(efforts, spring, condition, Vibration(rows.__getitem__, np.inf, float), pace)
        self.record, self.impacts = record, Impacts(record[at.LANDING], record[at.SEATING])

    def _with(self, effort: int, error: int) -> "SimulatedForces":
        pace = None if self.steady else self.pace
        return SimulatedForces(self.efforts, self.spring, self.condition, pace, self.record, effort, error)

    @cached_property
    def extremes(self) -> Sequence[Forces]:
        return self._with(at.MOST_EFFORT, at.MOST_ERROR), self._with(at.LEAST_EFFORT, at.LEAST_ERROR)

    @cached_property
    def held(self) -> Forces:
        return self._with(at.HOLDING, at.ERROR) if self.mechanism.closure.kind.by_force else self

    @property
    def free_vibration(self) -> Points:
        """The amplitude is the free vibration's, or half the range that a member wanders through in its play."""
        amplitude, dwelling = self.record[at.AMPLITUDE], self.sample.dwelling
        if self.mechanism.surface.clearance:
            starts = np.flatnonzero(np.diff(dwelling, prepend=-1))
            ranges = np.maximum.reduceat(self.record[at.MOST_ERROR], starts, axis=-1)
            ranges -= np.minimum.reduceat(self.record[at.LEAST_ERROR], starts, axis=-1)
            lengths = np.diff(starts, append=len(dwelling))
            amplitude = np.maximum(amplitude, np.repeat(ranges / 2, lengths, axis=-1))
        return np.asarray(amplitude + 0j)


def resampled(record: Floats, samples: Floats, angles: Floats) -> Floats:
    """Interpolate a record from the angles of its `samples` to others. Each peak goes to the nearest of those."""
    angles = np.mod(angles, TURN)
    found = resampler(samples, angles + 2e-11)(record)  # At a step, this takes the side after it.
    order = np.argsort(angles)
    nearest = order[np.interp(samples, angles[order], np.arange(len(order))).round().astype(np.intp)]
    for row in range(at.MOST_EFFORT, at.ROWS):
        sign = -1 if row >= at.LEAST_EFFORT else 1
        own, signed = sign * record[row], sign * found[row]
        *cases, peaks = np.nonzero((own > np.roll(own, 1, -1)) & (own >= np.roll(own, -1, -1)))
        np.maximum.at(signed, (*cases, nearest[peaks]), own[(*cases, peaks)])
        found[row] = sign * signed
    return np.asarray(found)
