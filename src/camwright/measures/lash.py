"""Measures of a valve's lift: the speed at which its lash is taken up and opens again, and the area under it."""

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.measure import Figure, Measure, mean, row
from camwright.spec import needs
from camwright.units import Floats

__all__ = ["MEASURES", "at_crossings"]


def at_crossings(level: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Find whether the level crosses zero between each sample and the next, and interpolate the values there."""
    before, after = level[..., :-1], level[..., 1:]
    crossed = (before > 0) != (after > 0)
    share = np.divide(before, before - after, out=np.zeros(before.shape), where=crossed)
    return crossed, values[..., :-1] + share * np.diff(values)


def _rows(forces: Forces) -> Floats:
    mechanism, sample = forces.mechanism, forces.sample
    velocity = forces.derivative(1) / mechanism.travel.position
    return np.stack(np.broadcast_arrays(sample.position - mechanism.lash, velocity), axis=-2)


def _hardest(rows: Floats, *_: Floats) -> Floats:
    crossed, velocity = at_crossings(rows[..., :1, :], rows[..., 1:, :])
    return np.asarray(np.abs(velocity * crossed).max(axis=-1, keepdims=True))


def _seatings(forces: Forces) -> Floats:
    assert forces.impacts is not None
    return row(forces.impacts.seating / forces.mechanism.travel.position)


def _lift(forces: Forces) -> Floats:
    """Return the member's position beyond its lash, times the angle of one lobe. Its mean is the lift area."""
    mechanism = forces.mechanism
    return row(mechanism.output(forces.sample.position) * (forces.spec.period / mechanism.travel.position))


MEASURES = (
    Measure(
        "lift_area",
        "{}·deg",
        _lift,
        upper=False,
        geometric=True,
        gather=lambda rows, _, weights: mean(rows, weights),
        figure=Figure("lift_area", "Lift area"),
        objective="lift_area",
    ),
    Measure(
        "lash_speed",
        "{}/s",
        _rows,
        gather=_hardest,
        simulated=_seatings,
        need=needs.LASH,
        figure=Figure("lash_speed", "Speed at which the lash closes"),
        limit_key="lash_speed",
        cure="Reduce the lash, or begin and end the moves with slow ramps that are higher than it",
        keys=("follower.lash", "speed"),
    ),
)
