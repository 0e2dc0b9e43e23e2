"""What the rows of a lift table mean, both as a motion law and as an existing cam to inspect."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from camwright.inputs.tables import Table
from camwright.inputs.text import remark
from camwright.messages import message_of
from camwright.units import Floats

__all__ = ["LEAST_ROWS", "Lift", "read_lift"]

# With fewer rows a table is a few points to pass, and its spacing says nothing.
LEAST_ROWS = 12
_FEWEST_ROWS = 2
_WIDEST_GAP = 31.0
_SHARE = re.compile(r"(?i)normali[sz]ed|normiert|fraction|\bratio\b|[(\[][-1][)\]]")


@dataclass(frozen=True)
class Lift:
    """Positions at ascending cam angles in degrees. Its methods raise `ValueError` for what it cannot mean."""

    angles: Floats
    positions: Floats

    @classmethod
    def of(cls, angles: Floats, positions: Floats, scatter: float = 0.0) -> "Lift":
        """Make a lift table. Rows at the same angle are merged if they differ by no more than `scatter`."""
        _, first, group = np.unique(angles.round(7), return_index=True, return_inverse=True)
        steps = np.abs(positions - positions[first][group])
        if steps.max() > scatter or len(first) < 2:
            at = angles[steps.argmax()]
            raise ValueError(f"the table has two rows at {at:.6g}° that differ: a step in position. Keep one")
        return cls(angles[first], positions[first])

    @classmethod
    def of_segment(cls, rows: Sequence[tuple[float, float]], span: float) -> "Lift":
        """Read a table law's rows, which may run over k from 0 to 1. The rows of a whole turn need not close it."""
        angles, positions = np.array(rows).T
        extent = angles[-1] - angles[0]
        if abs(extent - 1) < 1e-6:
            return cls.of((angles - angles[0]) * span / extent, positions)
        lift = cls.of(angles, positions)
        if span == 360 and extent < 360 - 1e-3 and lift.closes():
            return lift.closed()
        if abs(extent - span) > 1e-3:
            raise ValueError(f"the table covers {extent:g}°, but the segment {span:g}°. Make them equal")
        return lift

    @property
    def spacing(self) -> float:
        return float(np.median(np.diff(self.angles)))

    def closes(self) -> bool:
        """Whether the gap from its last row to its first, one turn on, is one like the others, or a dwell."""
        widest = _WIDEST_GAP if len(self.angles) >= LEAST_ROWS else 1.5 * np.diff(self.angles).max()
        if 360 - np.ptp(self.angles) <= widest:
            return True
        if len(self.angles) + 1 < LEAST_ROWS:
            return bool(self.positions[0] == self.positions[-1])
        return len(self.angles) - 1 in self.closed().dwell_gaps()

    def closed(self) -> "Lift":
        """Append the first row again, one turn later."""
        return Lift(
            np.append(self.angles, self.angles[0] + 360), np.append(self.positions, self.positions[0])
        )

    def dwell_gaps(self) -> list[int]:
        """Find the rows after which a dwell has no rows of its own. A wide gap that is no dwell is an error."""
        if len(self.angles) < LEAST_ROWS:
            return []
        gaps, lifts = np.diff(self.angles), np.diff(self.positions)
        slopes, stroke, dwells = lifts / gaps, float(np.ptp(self.positions)), []
        for index in np.flatnonzero(
            gaps > min(2.5 * self.spacing, max(_WIDEST_GAP, 1.5 * self.spacing))
        ).tolist():
            into, out = (self._slope(slopes, index, way) for way in (-1, 1))
            low = self.positions[index] - self.positions.min() <= 1e-3 * stroke
            # Rows that are missing across a nose have equal ends too, but the follower is moving at both.
            nose = into * out < 0 and min(abs(into), abs(out)) > 0.05 * np.abs(slopes).max()
            straight = max(abs(into - slopes[index]), abs(out - slopes[index])) <= 0.1 * abs(slopes[index])
            level = abs(lifts[index]) <= 1e-3 * stroke
            if level and (not nose or (low and gaps[index] > 8 * self.spacing)):
                dwells += [index] if gaps[index] > _WIDEST_GAP / 3 or not lifts[index] else []
            elif gaps[index] > _WIDEST_GAP and not straight:
                cause = (
                    "the follower is moving at both ends of that gap, so it is no dwell"
                    if level
                    else f"the lift steps from {self.positions[index]:.6g} to {self.positions[index + 1]:.6g} "
                    f"there, by {abs(lifts[index]):.4g}, so it is no dwell"
                )
                raise ValueError(
                    f"there are no rows from {self.span(index)}, and {cause}. Add the missing rows"
                )
        return dwells

    def _slope(self, slopes: Floats, gap: int, way: int) -> float:
        """Extrapolate the slope at one end of a gap from the two intervals beyond it, without a change of sign."""
        near, far = ((gap + way * count) % len(slopes) for count in (1, 2))
        widths = np.diff(self.angles)[[near, far]]
        slope = float(slopes[near] + (slopes[near] - slopes[far]) * widths[0] / widths.sum())
        return slope if slope * slopes[near] > 0 else 0.0

    def span(self, gap: int) -> str:
        return f"{self.angles[gap]:.5g}° to {self.angles[gap + 1]:.5g}° of the cam"

    def remark_on(self, gaps: list[int], source: str) -> None:
        for gap in gaps:
            remark(f"{source} has no rows from {self.span(gap)}. That was taken as a dwell.")

    def filled(self, gaps: list[int]) -> "Lift":
        """Add interpolated rows across these gaps."""
        added = [
            np.linspace(
                self.angles[gap],
                self.angles[gap + 1],
                min(round(np.diff(self.angles)[gap] / self.spacing), 2000) + 1,
            )[1:-1]
            for gap in gaps
        ]
        angles = np.sort(np.concatenate((self.angles, *added)))
        return Lift(angles, np.interp(angles, self.angles, self.positions))


def read_lift(table: Table, unit: str) -> tuple[Floats, Floats]:
    """Read one whole turn: ascending cam degrees from 0 to under 360, and positions in `unit` from the lowest."""
    angles, positions = table.converted(("angle", "position"), ("deg", unit))
    column = table.columns[-1] if table.choices.columns else table.find("position")
    if positions.assumed and column and _SHARE.search(column.header):
        advice = table.choices.advice("units", "deg", unit)
        raise table.refusal(
            f"column {column} is a share of the stroke. Give the lift itself, or {advice} if it is"
        )
    degrees, stroke = angles.values, float(np.ptp(positions.values))
    if np.ptp(degrees) > 362 or (
        not angles.shaft_known and degrees.max() > 362 and np.ptp(degrees) < 360 - _WIDEST_GAP
    ):
        raise table.refusal(
            f"angles from {degrees.min():g}° to {degrees.max():g}° are ambiguous: they may be the cam's (cam_deg), "
            "over one turn at most, or the crank's (crank_deg), two to one of the cam. Say which, as in "
            + table.choices.advice("units", "crank_deg", positions.unit)
        )
    try:
        lift = Lift.of(np.mod(degrees + 1e-8, 360).round(7), positions.values, 0.01 * stroke)
        if len(lift.angles) < _FEWEST_ROWS or stroke == 0:
            raise ValueError(f"a lift table needs rows at {_FEWEST_ROWS} cam angles or more, and some lift")
        lift = lift.closed()
        gaps = lift.dwell_gaps()
        lift.remark_on(gaps, table.file)
        if (
            np.ptp(degrees) < 360 - 1e-3
            and not (given := Lift.of(degrees, positions.values, 0.01 * stroke)).closes()
        ):
            raise ValueError(
                f"there are no rows from {given.closed().span(len(given.angles) - 1)}. Cover the whole turn"
            )
        lift = lift.filled(gaps)
    except ValueError as error:
        raise table.refusal(message_of(error)) from None
    degrees = lift.angles[:-1] % 360
    order = np.argsort(degrees)
    return degrees[order], lift.positions[:-1][order] - lift.positions.min()
