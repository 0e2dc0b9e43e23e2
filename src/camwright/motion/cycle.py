"""The motion of the working member over one turn of the cam."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.motion.law import Law
from camwright.units import TURN, Floats, Indices

__all__ = ["Discontinuity", "Motion", "Move", "Sample", "distinct"]


@dataclass(frozen=True)
class Move:
    """One segment: position = origin + scale·law((angle − start)/span). A dwell has no law."""

    kind: str
    start: float
    span: float
    origin: float
    scale: float
    law: Law | None

    @cached_property
    def gains(self) -> Floats:
        """The factors that turn the law's rows into derivatives by cam angle."""
        return self.scale / self.span ** np.arange(4.0)[:, None]


@dataclass(frozen=True)
class Sample:
    """The motion at some cam angles. Derivatives are by cam angle; position counts from the lowest.

    `rising` is 1 while the member moves up and while it rests after that, else 0. `heading` is 1 all through a rise
    and the dwell after it and 0 likewise for a return, whichever way the member moves; elsewhere it is `rising`.
    `dwells` marks the dwells of a motion that errs a little, and so never stands quite still.
    """

    angle: Floats
    position: Floats
    velocity: Floats
    acceleration: Floats
    jerk: Floats
    rising: Floats
    heading: Floats | float = 1.0
    dwells: Floats | None = None

    @classmethod
    def at(cls, position: Floats, velocity: float = 0.0) -> "Sample":
        """Return a member at some positions and a steady velocity, with the cam at its angle 0."""
        zero = np.zeros(len(position))
        return cls(zero, position, zero + velocity, zero, zero, zero)

    @cached_property
    def dwelling(self) -> Floats:
        """This is 1 at the samples in a dwell, and 0 at the others."""
        if self.dwells is not None:
            return self.dwells
        return np.asarray(((self.velocity == 0) & (self.acceleration == 0) & (self.jerk == 0)).astype(float))


@dataclass(frozen=True)
class Discontinuity:
    """A place where the velocity or the acceleration steps, and by how much."""

    angle: float
    velocity: float
    acceleration: float


@dataclass(frozen=True)
class Motion:
    moves: tuple[Move, ...]
    stroke: float

    @cached_property
    def starts(self) -> Floats:
        return np.array([move.start for move in self.moves])

    @cached_property
    def edges(self) -> Floats:
        """The cam angles, from 0 to 2π, between which the motion is smooth."""
        inner = [move.start + move.span * k for move in self.moves if move.law for k in move.law.breaks]
        return distinct(np.concatenate((self.starts, inner)))

    @cached_property
    def headings(self) -> list[float]:
        """Each segment's heading is 1 if it or the last move before it is a rise, and 0 otherwise."""
        moving = [index for index, move in enumerate(self.moves) if move.law]
        last = [moving[bisect_right(moving, index) - 1] for index in range(len(self.moves))]
        return [float(self.moves[index].kind == "rise") for index in last]

    def index_at(self, angles: Floats) -> Indices:
        return self.starts.searchsorted(angles + 1e-13, side="right") - 1

    def __call__(self, angles: Floats) -> Sample:
        """Sample the motion at cam angles. At a joint between segments, the later one counts."""
        if angles.size and (angles.min() < 0 or angles.max() >= TURN):
            angles = np.mod(angles, TURN)
        rows, rising = np.zeros((4, len(angles))), np.empty(len(angles))
        ascending = (angles[1:] >= angles[:-1]).all()
        order = None if ascending else np.argsort(angles)
        ordered = angles if order is None else angles[order]
        bounds = [*ordered.searchsorted(self.starts - 1e-13).tolist(), len(angles)]
        for move, heading, first, last in zip(self.moves, self.headings, bounds, bounds[1:], strict=False):
            inside = slice(first, last) if order is None else order[first:last]
            if move.law and last > first:
                rows[:, inside] = move.gains * move.law(
                    (ordered[first:last] - move.start + 1e-15) / move.span
                )
            rows[0, inside] += move.origin
            rising[inside] = heading
        return self.sample(angles, rows, rising)

    def sample(self, angles: Floats, rows: Floats, heading: Floats) -> Sample:
        """Make a `Sample`. The velocity tells whether the member rises, or near rest its segment does."""
        braking = np.abs(rows[2])
        moving = np.abs(rows[1]) > np.where(braking > 1e-2 * self.stroke, 1e-12 * braking, 1e-9 * self.stroke)
        rising = np.where(moving, rows[1] > 0, heading)
        if any(undirected := [move.kind not in ("rise", "return", "dwell") for move in self.moves]):
            heading = np.where(np.array(undirected)[self.index_at(angles)], rising, heading)
        return Sample(angles, rows[0], rows[1], rows[2], rows[3], rising, heading)

    @cached_property
    def joints(self) -> tuple[Discontinuity, ...]:
        """Every step in velocity or acceleration, between segments and within laws."""
        moves = [move for move in self.moves if move.span > 1e-9]
        ends = [(move.gains * move.law.ends)[1:3].tolist() if move.law else [[0.0] * 2] * 2 for move in moves]
        steps = [
            (move.start, *(own[0] - last[1] for own, last in zip(ends[index], ends[index - 1], strict=True)))
            for index, move in enumerate(moves)
        ]
        for move in moves:
            if move.law and move.law.breaks:
                angles = [move.start + move.span * k for k in move.law.breaks]
                steps += zip(angles, *(move.gains * move.law.steps)[1:3].tolist(), strict=True)
        slow, gentle = (
            share * max(abs(move.scale) / move.span**order for move in moves)
            for order, share in ((1, 1e-6), (2, 1e-4))
        )
        return tuple(
            Discontinuity(
                float(angle),
                velocity if abs(velocity) > slow else 0.0,
                acceleration if abs(acceleration) > gentle else 0.0,
            )
            for angle, velocity, acceleration in sorted(steps, key=lambda step: step[0])
            if abs(velocity) > slow or abs(acceleration) > gentle
        )


def distinct(angles: Floats) -> Floats:
    """Sort angles into edges from 0 to 2π, and merge those that nearly coincide."""
    edges = [0.0]
    for angle in sorted(angles.tolist()):
        if edges[-1] + 1e-8 < angle < TURN - 1e-8:
            edges.append(angle)
    return np.array([*edges, TURN])
