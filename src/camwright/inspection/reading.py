"""What a file says about an existing cam: points of its profile, or its follower's lift."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from camwright.errors import Problem, SpecError
from camwright.inputs.quantities import unit_factor
from camwright.inputs.tables import Table, read_table
from camwright.inputs.text import read_bytes, remark
from camwright.inspection.drawings import drawn_outline, is_dxf
from camwright.units import DEGREE, TURN, Floats, Points, Travel

__all__ = ["Kind", "Lift", "read_measured"]

Kind = Literal["xy", "polar", "lift"]

_LEAST_POINTS = 12
_WIDEST_GAP = 31 * DEGREE


@dataclass(frozen=True)
class Lift:
    """Positions of the working member at ascending cam angles within one turn."""

    angles: Floats
    positions: Floats


def read_measured(
    path: Path, travel: Travel, kind: Kind | None, units: str | None, layer: str | None, usual_layer: str
) -> Points | Lift:
    """Points are in mm and in the order of the outline. `units` is for lengths that state none of their own."""
    content, name = read_bytes(path), str(path)
    try:
        unit = unit_factor(units, "mm") if units else None
    except ValueError as error:
        raise SpecError(str(error), "units") from None
    if is_dxf(content, name):
        return _in_order(drawn_outline(content, name, layer, usual_layer, unit), name)
    table = read_table(content, name)
    table = replace(table, stated_units=(units,)) if units else table
    kind = kind or _kind_of(table)
    if kind == "xy":
        x, y = table.pair(("x", "y"), ("mm", "mm"))
        return _in_order(x + 1j * y, name)
    if kind == "polar":
        degrees, radii = table.pair(("angle", "radius"), ("deg", "mm"))
        if radii.min() <= 0:
            raise table.refusal("a radius is not above zero. For a lift table, give --kind lift")
        return _in_order(radii * np.exp(1j * _radians(degrees, table)), name)
    degrees, positions = table.pair(("angle", "position"), ("deg", travel.position_unit))
    return _lift(_radians(degrees, table), positions * travel.position, table)


def _kind_of(table: Table) -> Kind:
    angle = table.find("angle")
    if table.find("x") and table.find("y"):
        return "xy"
    if table.find("position", besides=angle):
        return "lift"
    if table.find("radius", besides=angle):
        if angle and "cam" in angle.name.lower():
            remark(f"{table.file}: {angle.name} was read as a polar angle, anticlockwise in the cam's frame.")
        return "polar"
    columns = table.data_columns()
    if len(columns) != 2:
        raise table.refusal(
            f"cannot tell which of {len(columns)} columns to read. Keep two, or name them x and y, angle and "
            "radius, or cam_angle and position. With decimal commas, separate columns by semicolons"
        )
    first, second = (column.values for column in columns)
    # Round a closed curve x goes up and down, but an angle goes one way, apart from one jump of a turn.
    steps = np.diff(first)
    if angle is None and min((steps > 0).sum(), (steps < 0).sum()) > 1:
        return "xy"
    second = first if angle is columns[1] else second
    kind: Kind = "lift" if second.min() < 0.05 * second.max() else "polar"
    remark(f"{table.file} does not name its columns, and was read as a {kind} table. Give --kind otherwise.")
    return kind


def _radians(degrees: Floats, table: Table) -> Floats:
    if np.ptp(degrees) > 362:
        raise table.refusal(f"the angles cover {np.ptp(degrees):g}°. Give one turn, or crank degrees to 720")
    return degrees * DEGREE


def _lift(angles: Floats, positions: Floats, table: Table) -> Lift:
    angles, first, group = np.unique(
        np.mod(angles + 1e-9, TURN).round(8), return_index=True, return_inverse=True
    )
    if (step := np.abs(positions - positions[first][group])).max() > 0.01 * np.ptp(positions):
        raise table.refusal(f"two rows at {angles[group[step.argmax()]] / DEGREE:.6g}° differ. Keep one")
    positions = positions[first]
    if len(angles) < _LEAST_POINTS or np.ptp(positions) == 0:
        raise table.refusal(f"a lift table needs {_LEAST_POINTS} rows or more, and some lift")
    gaps = np.diff(angles, append=angles[0] + TURN)
    usual, rows = float(np.median(gaps)), [np.array([angles, positions])]
    for index in np.flatnonzero(gaps > min(_WIDEST_GAP, 8 * usual)).tolist():
        start, ends = angles[index], positions[[index, (index + 1) % len(angles)]]
        span = f"{start / DEGREE:.5g}° to {(start + gaps[index]) / DEGREE:.5g}°"
        if np.ptp(ends) <= 1e-3 * np.ptp(positions) and gaps[index] > _WIDEST_GAP / 3:
            remark(f"{table.file} has no rows from {span}. That was taken as a dwell.")
            shares = np.linspace(0, 1, min(round(gaps[index] / usual), 2000) + 1)[1:-1]
            rows.append(np.array([(start + shares * gaps[index]) % TURN, np.interp(shares, (0, 1), ends)]))
        elif gaps[index] > _WIDEST_GAP:
            raise table.refusal(f"there are no rows from {span}. Cover the whole turn")
    angles, positions = np.hstack(rows)
    return Lift(np.sort(angles), positions[np.argsort(angles)] - positions.min())


def _in_order(points: Points, name: str) -> Points:
    """Anticlockwise along the outline, with no point twice."""

    def refusal(message: str) -> SpecError:
        return SpecError([Problem(message, file=name)])

    def length(polygon: Points) -> float:
        return float(np.abs(polygon - np.roll(polygon, 1)).sum())

    points = points[np.sort(np.unique(points.round(7), return_index=True)[1])]
    if len(points) < _LEAST_POINTS:
        raise refusal(f"a profile needs {_LEAST_POINTS} different points or more, not {len(points)}")
    # Points that overlap at the seam, or are in no order, make a longer path than when sorted by angle.
    by_angle = points[np.argsort(np.angle(points), kind="stable")]
    points = by_angle if length(by_angle) <= length(points) * (1 + 1e-9) else points
    turns = np.angle(np.roll(points, -1) * points.conjugate())
    if abs(abs(turns.sum()) - TURN) > 1 or np.abs(points).min() == 0:
        raise refusal(
            "the points do not run once round the origin. Give the whole profile, with its axis at 0,0"
        )
    if (gap := float(np.abs(turns).max())) > _WIDEST_GAP:
        raise refusal(
            f"the points leave a gap of {gap / DEGREE:.0f}° about the axis. Measure the whole profile"
        )
    return points if turns.sum() > 0 else points[::-1]
