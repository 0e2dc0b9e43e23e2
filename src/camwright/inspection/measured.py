"""A measured motion in the form that the analysis takes."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.interpolate import BSpline

from camwright.motion.cycle import Motion, Move, Sample
from camwright.motion.law import Law
from camwright.units import TURN, Floats

__all__ = ["measured_motion"]

# Below this velocity, in strokes for each radian, noise could hide whether the member rises.
_CLEARLY_MOVING = 0.05


@dataclass(frozen=True)
class _Measured(Motion):
    planned: Motion

    @cached_property
    def headings(self) -> list[float]:
        return self.planned.headings

    def sample(self, angles: Floats, rows: Floats, heading: Floats) -> Sample:
        rising = np.where(np.abs(rows[1]) > _CLEARLY_MOVING * self.stroke, rows[1] > 0, heading)
        return replace(super().sample(angles, rows, heading), rising=rising)


def _rows(curve: "BSpline[np.float64]", start: float, share: float, k: Floats) -> Floats:
    return np.array([curve(start + share * k, order)[:, 0] * share**order for order in range(4)])


def measured_motion(curve: "BSpline[np.float64]", planned: Motion) -> Motion:
    """`curve` is the position over one period. It is split where the planned motion's segments meet."""
    moves = []
    for move in planned.moves:
        share = move.span / TURN
        law = Law(
            "measured", partial(_rows, curve, move.start / TURN, share), detail=max(int(1500 * share), 16)
        )
        moves.append(Move("measured", move.start, move.span, 0.0, 1.0, law) if share > 1e-9 else move)
    return _Measured(tuple(moves), float(np.ptp(curve(np.linspace(0, 1, 7201)))), planned)
