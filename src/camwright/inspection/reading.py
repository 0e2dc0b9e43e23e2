"""This module reads what a file says about an existing cam: its profile, or its follower's lift."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from camwright.cad.importing.curves import chords
from camwright.cad.importing.dxf import DrawnGeometry, is_dxf, read_dxf
from camwright.cad.polygons import signed_area
from camwright.errors import SpecError
from camwright.inputs.formats import refuse_foreign
from camwright.inputs.lift import read_lift
from camwright.inputs.quantities import unit_factor
from camwright.inputs.readings import TableReading, collecting_readings
from camwright.inputs.tables import Choices, Table, read_table, turns_back
from camwright.inputs.text import read_bytes, remark
from camwright.inspection.candidates import choose, refuse_off_origin
from camwright.inspection.loops import Loop
from camwright.inspection.matching import Wanted
from camwright.inspection.options import Kind, Options
from camwright.inspection.plausibility import LEAST_COVER, Radii
from camwright.messages import Message, quantities
from camwright.units import DEGREE, TURN, Floats, Points, Travel

__all__ = ["MeasuredLift", "MeasuredProfile", "Origin", "read_measured"]

_LEAST_POINTS = 12
_WIDEST_GAP = 31 * DEGREE


@dataclass(frozen=True)
class Origin:
    """An origin says what was read. One of the file's `units` is `scale` mm, or so many of the spec's unit of position.

    `axis` is in the file's coordinates. `assumed` names what neither the file nor the user stated.
    """

    format: str
    units: str
    scale: float
    assumed: tuple[str, ...]
    axis: complex | None = None
    layer: str | None = None
    table: TableReading | None = None
    body: int | None = None

    def units_flag(self, unit: str) -> str:
        """Return the flag that reads the lengths in another unit.

        Only a unit for each column overrules a table's own.
        """
        if self.table is None or "units" in self.assumed:
            return f"--units {unit}"
        first = unit if self.format == "xy" else self.table.columns[0].unit.replace("crank ", "crank_")
        return f"--units {first},{unit}"


@dataclass(frozen=True)
class MeasuredLift:
    """These are positions of the working member at ascending cam angles within one turn."""

    angles: Floats
    positions: Floats
    origin: Origin


@dataclass(frozen=True)
class MeasuredProfile:
    """The outline is curves or measured points, in mm and anticlockwise about the axis."""

    outline: Loop | Points
    origin: Origin


def read_measured(
    path: Path, options: Options, travel: Travel, wanted: Wanted
) -> MeasuredProfile | MeasuredLift:
    """Read a file. Of several contours, take the one that fits what is `wanted`."""
    content, name = read_bytes(path), str(path)
    refuse_foreign(content, name, "Give the cam as DXF, STEP, or a table of points or lifts")
    if b"ISO-10303-21" in content[:200].upper() or path.suffix.lower() in (".step", ".stp"):
        from camwright.inspection.solids import read_solid

        return _drawn(read_solid(path, content), name, options, wanted)
    if is_dxf(content, name):
        return _drawn(read_dxf(content, name), name, options, wanted)
    if options.layer:
        remark(f"{name} is a table and has no layers, so --layer was not used.")
    if options.body:
        remark(f"{name} is a table and has no bodies, so --body was not used.")
    choices = Choices(options.sheet, options.columns, options.units, flags=True)
    return _tabulated(read_table(content, name, choices), options, travel, wanted)


def _assumed(**stated: bool) -> tuple[str, ...]:
    return tuple(name for name, is_stated in stated.items() if not is_stated)


def _drawn(drawing: DrawnGeometry, name: str, options: Options, wanted: Wanted) -> MeasuredProfile:
    if options.columns or options.sheet:
        raise SpecError("a drawing has no columns or sheets. Choose its contour with --layer", file=name)
    if options.kind not in (None, "xy"):
        remark(f"{name} is a drawing of a profile, so --kind was not used.")
    units, scale = drawing.unit or options.length_unit
    if options.units:
        stated, units = units, ",".join(options.units)
        try:
            scale = unit_factor(units, "mm")
        except ValueError as error:
            raise SpecError(str(error), "units") from None
        if drawing.unit and not np.isclose(scale, drawing.unit[1]):
            remark(f"{name} states its units as {stated}, and was read in {units} as --units says.")
    elif drawing.unit is None:
        remark(f"{name} does not state its units and was read in {units}. Give --units otherwise.")
    chosen = choose(drawing, replace(wanted, scale=scale), options, name)
    contour, axis = chosen.contour, chosen.axis
    assumed = _assumed(units=bool(drawing.unit or options.units), axis=options.axis is not None)
    return MeasuredProfile(
        tuple(curve.mapped(scale, 1j * scale, -scale * axis) for curve in contour.loop),
        Origin(drawing.format, units, scale, assumed, axis, contour.layer, body=contour.body.number),
    )


def _tabulated(
    table: Table, options: Options, travel: Travel, wanted: Wanted
) -> MeasuredProfile | MeasuredLift:
    kind = options.kind or _kind_of(table)
    metric = travel.position_unit if kind == "lift" else "mm"
    unit, size = options.length_unit if metric == "mm" else (metric, 1.0)
    if kind == "lift" and (options.axis is not None or options.probe_radius):
        raise table.refusal(
            "this is a lift table, which has no --axis or --probe-radius. Give --kind otherwise"
        )
    with collecting_readings() as readings:
        if kind == "lift":
            first, second = read_lift(table, unit)
        elif kind == "xy":
            first, second = table.pair(("x", "y"), (unit, unit))
        else:
            first, second = table.pair(("angle", "radius"), ("deg", unit))
    first, second, lengths = first * (size if kind == "xy" else 1), second * size, readings[-1].columns[-1]
    scale, axis = unit_factor(lengths.unit, metric), options.axis or 0j
    assumed = _assumed(units=not lengths.assumed, axis=kind == "lift" or options.axis is not None)
    origin = Origin(kind, lengths.unit, scale, assumed, None if kind == "lift" else axis, table=readings[-1])
    if kind == "lift":
        return MeasuredLift(first * DEGREE, second * travel.position, origin)
    if kind == "polar" and second.min() <= 0:
        raise table.refusal("a radius is not above zero. For a lift table, give --kind lift")
    if kind == "polar" and np.ptp(first) > 362:
        raise table.refusal(f"the angles cover {np.ptp(first):g}°. Give one turn")
    points = first + 1j * second if kind == "xy" else second * np.exp(1j * DEGREE * first)
    if kind == "xy" and options.axis is None and len(np.unique(points)) >= _LEAST_POINTS:
        refuse_off_origin(np.asarray(points / scale), replace(wanted, scale=scale), table.file)
    return MeasuredProfile(_in_order(points - axis * scale, table.file), origin)


def _kind_of(table: Table) -> Kind:
    angle = table.find("angle")
    if table.is_servo or table.find("position", besides=angle):
        return "xy" if not table.is_servo and table.find("x") and table.find("y") else "lift"
    if table.find("x") and table.find("y"):
        return "xy"
    if table.find("radius", besides=angle):
        if angle and "cam" in angle.name.lower():
            remark(
                f"{table.file}: {angle.name} was read as a polar angle, anticlockwise in the cam's frame. "
                "If the rows give the follower's place as the cam turns, give --kind lift."
            )
        return "polar"
    columns = table.data_columns()
    if len(columns) > 2:
        raise table.unsettled()
    if len(columns) == 2 and angle is None and turns_back(columns[0].values):
        return "xy"
    values = columns[0 if angle is columns[-1] else -1].values
    kind: Kind = "lift" if values.min() < 0.05 * values.max() else "polar"
    remark(f"{table.file} does not name its columns, and was read as a {kind} table. Give --kind otherwise.")
    return kind


def _in_order(points: Points, name: str) -> Loop | Points:
    """Order the points anticlockwise along the outline, with no point twice.

    Long lines between sharp corners stay lines.
    """

    def length(polygon: Points) -> float:
        return float(np.abs(polygon - np.roll(polygon, 1)).sum())

    points = points[np.sort(np.unique(points.round(7), return_index=True)[1])]
    if len(points) < _LEAST_POINTS:
        raise SpecError(
            f"a profile needs {_LEAST_POINTS} different points or more, not {len(points)}", file=name
        )
    # Points that overlap at the seam, or are in no order, make a longer path than when sorted by angle.
    by_angle = points[np.argsort(np.angle(points), kind="stable")]
    points = points if signed_area(points) > 0 else points[::-1]
    if _has_slot(points):
        return (chords(np.append(points, points[0])),)
    points = by_angle if length(by_angle) <= length(points) * (1 + 1e-9) else points
    turns = np.angle(np.roll(points, -1) * points.conjugate())
    if abs(turns.sum() - TURN) > 1 or np.abs(points).min() == 0:
        raise SpecError(
            Message(
                "the points do not run once round the origin. Give the whole profile, and its axis with --axis X,Y "
                "in the file's units. Measured from the axis that was used, they span x ",
                quantities((points.real.min(), points.real.max()), "mm", " to ", ".5g"),
                " and y ",
                quantities((points.imag.min(), points.imag.max()), "mm", " to ", ".5g"),
            ),
            file=name,
        )
    if (gap := float(np.abs(turns).max())) > _WIDEST_GAP:
        raise SpecError(
            f"the points leave a gap of {gap / DEGREE:.0f}° about the axis. Measure the whole profile, or give --axis",
            file=name,
        )
    return points


def _has_slot(points: Points) -> bool:
    """Return whether points that follow a contour turn sharply inwards, to corners that only long lines reach."""
    sides = np.roll(points, -1) - points
    long = np.abs(sides) > 10 * np.median(np.abs(sides))
    turns = np.angle(sides / np.roll(sides, 1))
    simple = abs(turns.sum() - TURN) < 1 and (np.abs(turns) > 1).sum() <= 16
    return bool(simple and (long & (turns < -1)).any() and Radii.of(points).cover >= LEAST_COVER)
