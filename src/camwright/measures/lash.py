"""The speed at which a gap between follower and cam is taken up, and opens again."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from camwright.measures.measure import Figure, Limit, Measure, Need

if TYPE_CHECKING:
    from camwright.kinetostatics.forces import Forces
    from camwright.units import Floats

__all__ = ["MEASURES", "at_crossings"]


def at_crossings(level: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Between each sample and the next: whether the level passes through zero, and the value where it does."""
    before, after = level[..., :-1], level[..., 1:]
    crossed = (before > 0) != (after > 0)
    share = np.divide(before, before - after, out=np.zeros(before.shape), where=crossed)
    return crossed, values[..., :-1] + share * np.diff(values)


def _rows(forces: Forces) -> Floats:
    mechanism, sample = forces.mechanism, forces.sample
    velocity = sample.velocity * (forces.speed / mechanism.travel.position)
    return np.stack(np.broadcast_arrays(sample.position - mechanism.lash, velocity), axis=-2)


def _hardest(rows: Floats, *_: Floats) -> Floats:
    crossed, velocity = at_crossings(rows[..., :1, :], rows[..., 1:, :])
    return np.asarray(np.abs(velocity * crossed).max(axis=-1, keepdims=True))


MEASURES = (
    Measure(
        "lash_speed",
        "{}/s",
        _rows,
        gather=_hardest,
        need=Need(lambda spec: spec.follower.lash, "it needs follower.lash"),
        figure=Figure("lash_speed", "Speed at which the lash closes"),
        limit=Limit(
            "Of the member as the gap is taken up or it seats, at most; needs follower.lash", "mm/s", "deg/s"
        ),
        cure="Lessen the lash, or begin and end the moves with slow ramps that are higher than it",
        keys=("follower.lash", "speed"),
    ),
)
