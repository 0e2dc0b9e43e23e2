"""An existing cam under a spec's follower: its motion, forces and checks, and its deviation from the spec."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.columns import cycle_columns, table_angles
from camwright.analysis.cycle import Cycle
from camwright.errors import Problem, SpecError
from camwright.inputs.text import collecting_remarks, remark
from camwright.inspection.conformity import conformity
from camwright.inspection.follower_tip import FollowerTip
from camwright.inspection.following import Following, following_lift, following_surface
from camwright.inspection.judging import judged_analysis
from camwright.inspection.loops import points_of
from camwright.inspection.matching import Wanted
from camwright.inspection.options import Options
from camwright.inspection.plausibility import (
    LENGTH_UNITS,
    Discrepancy,
    Radii,
    fitting_unit,
    motion_discrepancies,
    profile_discrepancies,
)
from camwright.inspection.reading import MeasuredLift, MeasuredProfile, Origin, read_measured
from camwright.inspection.rolling import ANGLES
from camwright.inspection.shared_linkage import CarrierAlone
from camwright.inspection.surface import surface_of
from camwright.mechanism.flank import to_cam_frame
from camwright.messages import Aside, Message, quantity
from camwright.results import Check, Result
from camwright.results.inspection import FileReading, InspectionFigures
from camwright.spec import Machine, MountedCam, Source
from camwright.spec.balancer import BALANCER_STEMS
from camwright.spec.drawing import Demands
from camwright.summary import summarise
from camwright.timing.cyclogram import Cyclogram
from camwright.tolerance.machine import Tolerances
from camwright.units import DEGREE, Floats, Travel
from camwright.verdict.cam import Analysis, analyse

__all__ = ["Inspection", "chosen_cam", "examined", "inspect_profile"]

_ANGLE_UNITS = {"deg": 1.0, "rad": 1 / DEGREE}


@dataclass(frozen=True)
class Inspection(Result):
    """`table` has the columns of a record's cycle.csv, with `spec_position` and `deviation`."""

    table: pd.DataFrame


@dataclass(frozen=True)
class _Deviation:
    """The measured motion departs from the spec's by `values`, in the user's unit, at the cam angles `degrees`."""

    degrees: Floats
    values: Floats

    @property
    def size(self) -> float:
        return float(np.abs(self.values).max())

    @property
    def angle(self) -> float:
        return float(self.degrees[np.abs(self.values).argmax()])

    def checks(self, limit: float | None, unit: str) -> Iterator[Check]:
        if limit is not None:
            size, angle = self.size, self.angle
            where = Message(f"at cam angle {angle:.1f}° (limit ", quantity(limit, unit), ")")
            message = Message("the motion is ", quantity(size, unit, ".4g"), " from the spec's ", where, ".")
            yield Check.of("deviation", size, limit, size <= limit, unit, "<=", angle, message)


def chosen_cam(machine: Machine, name: str | None) -> MountedCam:
    if name is None and (cam := machine.top_level_cam or (len(machine.cams) == 1 and machine.cams[0])):
        return cam
    found = [cam for cam in machine.cams if name in (cam.stem, cam.spec.name)]
    if len(found) != 1:
        cause = "the spec has several cams" if name is None or found else f"the spec has no cam {name}"
        stems = [cam.stem for cam in machine.cams]
        cure = f"Give --cam with one of {', '.join(stems)}" if stems[1:] else "Leave out --cam"
        if name in BALANCER_STEMS:
            cure = f"For a balancing cam, give the record's {name}.yaml as the spec, and leave out --cam"
        raise SpecError(f"{cause}. {cure}")
    return found[0]


def _demands(shaft: Camshaft, stem: str, planned: Analysis) -> Demands:
    """Return what the drawing of the planned cam asks, with the tolerances that its design and its machine choose."""
    if not planned.passed:
        return planned.spec.demands
    cyclogram = Cyclogram.if_asked(shaft)
    cycles = {**(shaft.cycles if cyclogram else {}), stem: planned.cycle}
    return Tolerances.of(cycles, shaft, cyclogram).cams[stem].demands


def inspect_profile(path: Path, source: Source, options: Options, name: str | None = None) -> Inspection:
    """`name` tells which of the machine's cams the file holds. The others turn with it as they are designed."""
    machine = source.machine
    unjudged = machine.drive_limits if machine.spec.balancer else []
    machine = machine.changed({limit.path: None for limit in unjudged})
    cam = chosen_cam(machine, name)
    travel, degrees = cam.spec.travel, table_angles(source.spec.export.step)
    with source.locating():
        shaft = Camshaft(machine)
    with source.locating(), cam.locating(), collecting_remarks() as remarks:
        if machine.shaft.interlocks or machine.shaft.tools:
            remark(Aside("This is one cam alone, so the shaft's interlocks and tools are not checked."))
        if unjudged:
            remark(Aside("The limits on torque and power count the balancer, so they are not checked."))
        planned, options = analyse(cam.spec), options.metric(source.spec.units == "inch", travel)
        origin, following, discrepancies = examined(path, planned.cycle, options)
        if cam.spec.optimize or cam.spec.minimize_phase or any(move.range for move in cam.spec.motion):
            remark(
                "The spec asks for a search, and this cam is compared with the design from before it. "
                "For a cam that was made from a record, give that record's design.yaml."
            )
        actual = judged_analysis(planned, following)
        positions, wanted = (
            following.resting(degrees * DEGREE),
            planned.cycle.motion(degrees * DEGREE).position,
        )
        lowest = _lowest(positions, wanted, following, travel)
    drawn = conformity(planned.cycle, _demands(shaft, cam.stem, planned), following, options)
    deviation = _Deviation(degrees, (positions - wanted) / travel.position)
    summary = summarise(
        shaft.carrying({cam.stem: actual.cycle}),
        {cam.stem: actual},
        source=source,
        checks=[
            *_failures(discrepancies),
            *drawn.checks,
            *deviation.checks(options.max_deviation, travel.position_unit),
        ],
        warnings=[*(each.sentence for each in discrepancies), *remarks],
        made=True,
    )
    read = FileReading(
        format=origin.format,
        layer=origin.layer,
        body=origin.body,
        units=origin.units,
        axis=None if origin.axis is None else [origin.axis.real, origin.axis.imag],
        probe_radius=options.probe_radius,
        assumed=list(origin.assumed),
        text=_described(path, origin, options.probe_radius),
    )
    inspection = InspectionFigures(
        file=str(path),
        cam=cam.stem if len(machine.cams) > 1 else None,
        lowest_position=lowest / travel.position,
        max_deviation=deviation.size,
        max_deviation_at_deg=deviation.angle,
        rms_deviation=float(np.sqrt(np.mean(deviation.values**2))),
        kind="lift" if origin.format == "lift" else "profile",
        geometry=following.geometry,
        points=following.points,
        smoothing=following.smoothing,
        noise=following.noise,
        hollows=list(following.concave_regions),
        drawing=drawn.figures(),
        read=read,
    )
    more = {
        "warnings": [*summary.warnings, *([] if discrepancies else drawn.warnings)],
        "inputs": [*source.inputs, *filter(None, [origin.table])],
        "inspection": inspection,
    }
    columns = cycle_columns(actual.cycle, degrees) | {
        "position": (positions - lowest) / travel.position,
        "spec_position": wanted / travel.position,
        "deviation": deviation.values,
    }
    return Inspection(summary.model_copy(update=more).as_dict(source.units), pd.DataFrame(columns))


def examined(
    path: Path, planned: Cycle, options: Options, as_planned: bool = True
) -> tuple[Origin, Following, list[Discrepancy]]:
    """Read the file, rest the follower on it, and compare it with the spec's cam.

    Unless the motion should be `as_planned`, its stroke tells nothing of the file's unit.
    """
    if planned.spec.cam.kind.axial:
        raise SpecError(
            "inspect does not take a barrel cam. Compare its points with the record's inspection table",
            "cam.type",
        )
    flanks, travel = (
        {flank.name: flank for flank in planned.efforts.kinematics.flanks},
        planned.mechanism.travel,
    )
    if options.flank not in flanks:
        raise SpecError(
            f"this cam has no {options.flank} flank. Give --flank {' or '.join(flanks)}", "closure.type"
        )
    flank, clockwise = flanks[options.flank], planned.mechanism.sense < 0
    curve = flank.point + options.probe_radius * flank.normal
    radii = Radii.of(to_cam_frame(curve, planned.grid.points, flank.sense))
    cam = planned.spec.cam
    measured = read_measured(path, options, travel, Wanted(radii, cam.bore, cam.width))
    unit = travel.position_unit if isinstance(measured, MeasuredLift) else "mm"
    options = replace(options, tolerance=options.tolerance_for(unit))
    if isinstance(measured, MeasuredLift):
        units = LENGTH_UNITS if travel.position_unit in LENGTH_UNITS else _ANGLE_UNITS
        ratio = float(np.ptp(measured.positions)) / planned.motion.stroke if as_planned else 1.0
        discrepancies = list(_other_unit("stroke", ratio, units, measured.origin, path, options))
        rows = measured.angles / DEGREE + options.shift, measured.positions / travel.position
        following = following_lift(*rows, planned.motion, options.tolerance, travel)
    else:
        following, discrepancies = _on_profile(measured, radii, planned, path, options)
    if options.tolerance and following.smoothing > options.tolerance * 1.01:
        remark(
            Message(
                "No smooth curve is within the tolerance; a point is ",
                quantity(following.smoothing, unit, ".3g"),
                " off.",
            )
        )
    actual, wanted = (
        following.resting(ANGLES) / travel.position,
        planned.motion(ANGLES).position / travel.position,
    )
    if not any(each.fails for each in discrepancies):  # one cause is enough
        of_profile = isinstance(measured, MeasuredProfile)
        discrepancies += motion_discrepancies(
            actual, wanted, travel.position_unit, options.shift, of_profile, clockwise
        )
    return measured.origin, following, discrepancies


def _on_profile(
    profile: MeasuredProfile, wanted: Radii, planned: Cycle, path: Path, options: Options
) -> tuple[Following, list[Discrepancy]]:
    alone = CarrierAlone(planned) if planned.spec.partners else None
    mechanism, motion, outline = (alone or planned).mechanism, (alone or planned).motion, profile.outline
    radii = Radii.of(points_of(outline) if isinstance(outline, tuple) else outline)
    discrepancies = list(
        _other_unit("size", radii.size / wanted.size, LENGTH_UNITS, profile.origin, path, options)
    )
    tip = FollowerTip(mechanism, options.flank, options.probe_radius, float(radii.values.max()))
    to_pitch = 0.0 if tip.flat else tip.offset
    discrepancies = discrepancies or list(
        profile_discrepancies(radii, wanted, to_pitch, options, mechanism.sense < 0)
    )
    turn = complex(np.exp(-1j * mechanism.sense * options.shift * DEGREE))
    turned = (
        tuple(c.mapped(turn, 1j * turn) for c in outline) if isinstance(outline, tuple) else outline * turn
    )
    try:
        following = following_surface(surface_of(turned, options.tolerance), tip, motion)
        return alone.of_members(following) if alone else following, discrepancies
    except SpecError as error:
        causes = (Problem(each.clause, file=str(path)) for each in discrepancies)
        raise SpecError([*error.problems, *causes]) from None


def _other_unit(
    what: str, ratio: float, units: dict[str, float], origin: Origin, path: Path, options: Options
) -> Iterator[Discrepancy]:
    """A file that fits the spec in another unit is refused, unless the user has named this one."""
    if unit := fitting_unit(ratio, origin.scale, units):
        message = (
            f"read in {origin.units}, this cam's {what} is {ratio:.4g} times the spec's. It fits the spec in "
            f"{'inches' if unit == 'in' else unit}: give {origin.units_flag(unit)}"
        )
        if not set(options.units) - {"crank_deg", "cam_deg"}:
            message += f". If the cam is as it was read, give {origin.units_flag(origin.units)}"
            raise SpecError(message, file=str(path))
        yield Discrepancy(what, f"{message}.", fails=True)


def _failures(discrepancies: Iterable[Discrepancy]) -> Iterator[Check]:
    return (
        Check.of(each.name, 1.0, 0.0, False, message=each.message) for each in discrepancies if each.fails
    )


def _lowest(positions: Floats, wanted: Floats, following: Following, travel: Travel) -> float:
    """Within its own uncertainty, the lowest position is the spec's."""
    lowest = float(positions.min()) if abs(positions.min()) > following.uncertainty else 0.0
    if abs(lowest) > 0.01 * np.ptp(wanted):
        sinks = following.concave_regions and abs(np.median(positions - wanted)) < abs(lowest) / 10
        size = quantity(lowest / travel.position, travel.position_unit, "+.4g")
        cause = ", where the follower sinks into a concave region." if sinks else ". Check its size."
        remark(Message("This cam's lowest position is ", size, f" from the spec's{cause}"))
    return lowest


def _described(path: Path, origin: Origin, probe_radius: float) -> str:
    """What a table's own reading does not say."""
    units, axis = (" (assumed)" * (name in origin.assumed) for name in ("units", "axis"))
    body = f"body {origin.body}, " if origin.body else ""
    text = "" if origin.table else f"Read {path}, {body}layer {origin.layer}, in {origin.units}{units}. "
    if origin.axis is None:
        return "The file is a lift table."
    what = (
        Message("the path of a ball of radius ", quantity(probe_radius, "mm"))
        if probe_radius
        else "the cut surface"
    )
    return (
        f"{text}The outline is taken as "
        + what
        + f", with the axis at {origin.axis.real:.7g},{origin.axis.imag:.7g}{axis}."
    )
