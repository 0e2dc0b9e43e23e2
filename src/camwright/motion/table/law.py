"""This module makes a segment's law from a lift table.

A spline that is made to be smoother than its rows rings. So an end is held to its neighbour's velocity and
acceleration only where the rows agree. Elsewhere the step stays a step, as in a law of the catalogue.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from camwright.errors import SpecError
from camwright.inputs.lift import LEAST_ROWS, Lift
from camwright.motion.splines import BoundaryCondition, Spline
from camwright.motion.table.fit import Fit, fit_segment, fit_turn
from camwright.motion.table.scatter import Scatter, scatter_of
from camwright.motion.table.stretch import Boundary
from camwright.spec.motion import LawSpec
from camwright.units import Floats

__all__ = ["Setting", "TableLaw", "table_law"]

# A short table's ends are in doubt if leaving them free changes its peak acceleration by this share.
_DOUBT = 0.03


@dataclass(frozen=True)
class Setting:
    """A setting describes the segment that a table serves. It is `alone` if it follows itself.

    `stated` are the sides and orders of the `conditions` that the spec itself asks for. `bare` is the size of the
    spec's bare numbers, in which the table may be normalised.
    """

    span: float
    scale: float
    conditions: Sequence[BoundaryCondition]
    stated: frozenset[tuple[int, int]]
    alone: bool
    bare: float

    @property
    def end(self) -> float:
        """The law ends at 1, or at 0 for an excursion."""
        return self.conditions[1][2]

    def boundaries(self, first: float, gain: float) -> tuple[Boundary, Boundary]:
        """Return both ends, for rows in which the law begins at `first`, and in which 1 of it is `gain`."""
        sides = Boundary(0.0, {0: first}), Boundary(self.span, {0: first + gain * self.end})
        for at, order, value in self.conditions:
            if at in (0, 1) and order in (1, 2):
                side = sides[int(at)]
                held = side.stated if (int(at), order) in self.stated else side.usual
                held[order] = value * gain / self.span**order
        return sides


@dataclass(frozen=True)
class TableLaw:
    """A table's normalised law is the `fit` of its rows, divided by their travel `gain`.

    `points` are the rows as k and a.
    `free_peak` is the peak of a″ with free ends, if the rows are too few to tell whether the ends are so.
    """

    spline: Spline
    fit: Fit
    gain: float
    points: Floats
    free_peak: float | None = None


@lru_cache(maxsize=32)
def table_law(spec: LawSpec, setting: Setting) -> TableLaw:
    """The rows are in degrees and the member's units, or normalised."""
    try:
        return _table_law(spec, setting)
    except ValueError as error:
        raise SpecError(str(error)) from None


def _table_law(spec: LawSpec, setting: Setting) -> TableLaw:
    rows, span, end = spec.table or (), setting.span, setting.end
    lift = Lift.of_segment(rows, span)
    lift = lift.filled(lift.dwell_gaps())
    scatter = scatter_of(lift.angles, lift.positions)
    normalised = abs(rows[-1][0] - rows[0][0] - 1) < 1e-6
    unit, tolerance = _unit_and_tolerance(spec, lift.positions, scatter, normalised, setting)
    x, y = lift.angles, lift.positions * (np.sign(lift.positions[-1] - lift.positions[0]) if end else 1)
    x = x if span == 360 and not end else (x - x[0]) * span / np.ptp(x)
    if spec.reverse:
        x, y = span - x[::-1], y[::-1] * (-1 if end else 1)
    free_peak, gain = None, unit
    if setting.alone and not setting.stated:
        fit = fit_turn(x[:-1], y[:-1], tolerance, span)
        lift = Lift(x[:-1] % span, y[:-1])
    else:
        lift = Lift(np.r_[0, x[1:-1], span], y)
        if abs(x[0]) > 1e-6:
            lift = _from_zero(x, y, tolerance)
            scatter = scatter_of(lift.angles, lift.positions)
        first, gain = _travel(lift, scatter, unit, end)
        tolerance = tolerance and max(tolerance - abs(gain - unit), 0.0)
        ends = setting.boundaries(first, gain)
        fit = fit_segment(lift, scatter, ends, tolerance)
        if len(x) < LEAST_ROWS:
            free = fit_segment(lift, scatter, _without_acceleration(ends), tolerance)
            peak, held = (each.spline.law().peaks.acceleration for each in (free, fit))
            free_peak = peak / gain if abs(peak - held) > _DOUBT * held else None
    if tolerance is not None and fit.miss > max(tolerance, 1e-6 * unit) * (1 + 1e-6):
        raise ValueError("no smooth law stays near all rows of this table. Give the law a larger tolerance")
    return TableLaw(_normalised(fit, gain, end), fit, gain, _points(lift, fit, span, unit), free_peak)


def _points(lift: Lift, fit: Fit, span: float, unit: float) -> Floats:
    """Rows that begin about at 0, or at the top of a return, count from just there. Others count from their fit."""
    first = fit.spline.coefficients[0]
    first = next((each for each in (0.0, -unit) if abs(each - first) <= fit.miss), first)
    return np.column_stack((lift.angles / span, (lift.positions - first) / unit))[np.argsort(lift.angles)]


def _without_acceleration(ends: tuple[Boundary, Boundary]) -> tuple[Boundary, Boundary]:
    first, last = (replace(end, usual={n: v for n, v in end.usual.items() if n == 1}) for end in ends)
    return first, last


def _normalised(fit: Fit, gain: float, end: float) -> Spline:
    coefficients = (fit.spline.coefficients - fit.spline.coefficients[0]) / gain
    coefficients[coefficients == coefficients[-1]] = end
    return Spline(fit.spline.basis, coefficients)


def _from_zero(x: Floats, y: Floats, tolerance: float | None) -> Lift:
    """Return a closed table of a whole turn, begun at cam angle 0 whatever its first row is."""
    at_zero, angles = fit_turn(x[:-1], y[:-1], tolerance).spline.coefficients[0], x[:-1] % 360
    keep = [index for index in np.argsort(angles) if 1e-6 < angles[index] < 360 - 1e-6]
    return Lift(np.r_[0, angles[keep], 360], np.r_[at_zero, y[keep], at_zero])


def _travel(lift: Lift, scatter: Scatter, unit: float, end: float) -> tuple[float, float]:
    """Return where the rows begin, and what in them stands for 1.

    A measured first or last row is no better than another.
    """
    first, last = lift.positions[[0, -1]]
    if scatter.measured and abs(last - first - unit * end) > 1e-9 * unit:
        free = fit_segment(lift, scatter, (Boundary(lift.angles[0]), Boundary(lift.angles[-1])), None)
        first, last = free.spline.coefficients[[0, -1]]
    return (first, last - first) if end else ((first + last) / 2, unit)


def _unit_and_tolerance(
    spec: LawSpec, y: Floats, scatter: Scatter, normalised: bool, setting: Setting
) -> tuple[float, float | None]:
    """Return what in the table stands for the segment's travel, and how far the spec lets the law be from a row."""
    scale, end, bare = setting.scale, setting.end, setting.bare
    size = abs(y[-1] - y[0]) if end else float(np.ptp(y))
    unit = min((abs(scale), 1.0, bare), key=lambda unit: abs(size / unit - 1)) if normalised else abs(scale)
    tolerance = spec.tolerance and spec.tolerance * unit / abs(scale)
    errors = 6 * scatter.deviation if scatter.measured else 2 * scatter.digit
    allowed = max(errors if tolerance is None else tolerance, 1e-5 * unit) * (1 + 1e-6)
    if abs(size - unit) > (allowed if end else max(0.01 * unit, 2 * errors)) or (
        not end and abs(y[-1] - y[0]) > allowed
    ):
        raise ValueError(
            f"the table moves by {size / bare:g} and ends {(y[-1] - y[0]) / bare:+g} from its start, "
            f"but the segment by {abs(scale) / bare:g} and {scale * end / bare:+g}: a step in position. "
            "Make them agree, or give the law a tolerance that covers the errors of its rows"
        )
    if end and scale > 0 > y[-1] - y[0]:
        raise ValueError("the table goes down, but the segment is a rise. Make it a return")
    return unit, tolerance
