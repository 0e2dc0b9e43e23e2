"""This module puts the motion of an existing cam in the form that the analysis takes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from camwright.motion.cycle import Discontinuity, Motion, Move, Sample
from camwright.motion.law import Law
from camwright.units import TURN, Floats

__all__ = ["measured_motion"]

# Below this velocity, in strokes for each radian, noise could hide whether the member rises.
_CLEARLY_MOVING = 0.05


@dataclass(frozen=True)
class _Measured(Motion):
    planned: Motion
    steps: tuple[Discontinuity, ...]

    @cached_property
    def headings(self) -> list[float]:
        return self.planned.headings

    @cached_property
    def joints(self) -> tuple[Discontinuity, ...]:
        return self.steps

    def sample(self, angles: Floats, rows: Floats, heading: Floats) -> Sample:
        rising = np.where(np.abs(rows[1]) > _CLEARLY_MOVING * self.stroke, rows[1] > 0, heading)
        dwells = np.array([float(move.law is None) for move in self.planned.moves])[
            self.planned.index_at(angles)
        ]
        return replace(super().sample(angles, rows, heading), rising=rising, dwells=dwells)


def _within(rows: Callable[[Floats], Floats], move: Move, k: Floats) -> Floats:
    return np.asarray(rows(move.start + move.span * k) * move.span ** np.arange(4.0)[:, None])


def measured_motion(
    rows: Callable[[Floats], Floats],
    planned: Motion,
    breaks: tuple[float, ...] = (),
    joints: tuple[Discontinuity, ...] = (),
) -> Motion:
    """`rows` gives the position and its derivatives by cam angle. It is split where the planned segments meet."""
    moves = []
    for move in planned.moves:
        inner = [
            (each - move.start) / move.span for each in breaks if 1e-8 < each - move.start < move.span - 1e-8
        ]
        detail = max(int(1500 * move.span / TURN), 16)
        law = Law("measured", partial(_within, rows, move), tuple(inner), detail)
        moves.append(Move("measured", move.start, move.span, 0.0, 1.0, law) if move.span > 1e-8 else move)
    stroke = float(np.ptp(rows(np.append(np.linspace(0, TURN, 7201), breaks))[0]))
    return _Measured(tuple(moves), stroke, planned, joints)
