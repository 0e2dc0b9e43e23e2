"""The plots of a whole shaft, with its balancer and its drive."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.columns import table_angles
from camwright.analysis.driven_shaft import DrivenShaft
from camwright.kinetostatics.condition import LoadCase
from camwright.measures.shaft import SHAFT_MEASURES
from camwright.messages import Units
from camwright.pipeline import Design
from camwright.report.svg import BEFORE, Chart
from camwright.results.summary import cam_title
from camwright.units import DEGREE, NEWTON_METRE, RPM, TURN, Floats

__all__ = ["shaft_charts"]

_DEGREES = np.append(table_angles(0.25), 360 - 1e-7)
_OF_SHAFT = "Shaft angle (deg)"
_STEPS = 23


def _over(shaft: Camshaft, name: str, cases: list[LoadCase]) -> Floats:
    angles = shaft.screened.angles
    forces, weights = shaft.screened(LoadCase.batch(cases)), np.full(len(angles), TURN / len(angles))
    return np.asarray(SHAFT_MEASURES[name].over(forces, angles, weights).max(axis=-1))


def _balancer_charts(before: Camshaft, after: Camshaft, units: Units) -> Iterator[Chart]:
    """Each figure is plotted over the speed and over the load, with the rest as the spec states it."""
    duty, nominal = after.duty, after.nominal
    ranged = after.has_duty and duty.low.speed < duty.high.speed
    low, high = (duty.low.speed, duty.high.speed) if ranged else (0.5 * after.speed, 1.2 * after.speed)
    figures = [("ripple", "Ripple, peak to peak", "N·m", 1.0, low)]
    if not after.drive:
        figures.append(
            ("flywheel", "Flywheel needed", "kg·m²", after.machine.shaft.fluctuation, low or high / 2)
        )
    for name, title, unit, share, slowest in figures:
        axes = [("speed", "Shaft speed (rpm)", np.linspace(slowest, high, _STEPS), RPM)]
        if any(cycle.spec.is_loaded for cycle in before.cycles.values()) and (
            not after.has_duty or duty.low.load < duty.high.load
        ):
            ends = (duty.low.load, duty.high.load) if after.has_duty else (0.0, 1.2)
            axes.append(("load", "Factor on the load", np.linspace(ends[0], ends[1], _STEPS), 1.0))
        for key, label, values, step in axes:
            cases = [replace(nominal, **{key: value}) for value in values.tolist()]
            old, new = (_over(each, name, cases) / share / units.size(unit) for each in (before, after))
            chart = Chart(title, units.name(unit), values / step, label, new, from_zero=True)
            chart.add("without balancer", old, BEFORE)
            yield chart


def _drive_charts(drive: DrivenShaft, units: Units) -> Iterator[Chart]:
    """The band of the speed is at the spec's mean speed, and those of the torques are over all running speeds."""
    cases, motor = drive.running_cases(), drive.train.motor
    running, size = drive.running(LoadCase.batch(cases)), NEWTON_METRE * units.size("N·m")
    at_speed = np.isclose([case.speed for case in cases], cases[0].speed)
    breakdown = motor.breakdown * motor.rated_torque / units.size("N·m")
    for title, unit, rows, limits in (
        ("Shaft speed", "rpm", running.speed[at_speed] / RPM, []),
        ("Motor torque", units.name("N·m"), running.motor_torque / size, [breakdown]),
        ("Torque through the gearbox", units.name("N·m"), running.gear_torque / size, []),
    ):
        rows = drive.at(rows, _DEGREES * DEGREE)
        band = (rows.min(axis=0), rows.max(axis=0)) if len(rows) > 1 else None
        yield Chart(
            title, unit, _DEGREES, _OF_SHAFT, rows[0], band=band, limits=limits, from_zero=unit != "rpm"
        )


def shaft_charts(design: Design, units: Units) -> list[Chart]:
    """Plot each cam's motion, then its torque, and what a balancer and a drive make of their sum."""
    shaft, angles, unit, size = design.balanced_shaft, _DEGREES * DEGREE, units.name("N·m"), units.size("N·m")
    strokes = Chart("Share of each stroke", "", _DEGREES, _OF_SHAFT)
    charts = [strokes, each := Chart("Torques", unit, _DEGREES, _OF_SHAFT)]
    for stem, torque in shaft.torques(angles).items():
        motion = shaft.cycles[stem].motion
        strokes.add(
            name := cam_title(stem, shaft.cycles[stem].spec.name),
            motion(angles - shaft.phases[stem]).position / motion.stroke,
        )
        each.add(name, torque / NEWTON_METRE / size)
    before = design.shaft.torque(angles) / NEWTON_METRE / size
    if shaft.table:
        each.add("measured", shaft.measured(angles, shaft.speed) / NEWTON_METRE / size)
    if shaft.is_balanced:
        total = Chart("Shaft torque", unit, _DEGREES, _OF_SHAFT, shaft.torque(angles) / NEWTON_METRE / size)
        total.add("without balancer", before, BEFORE)
        charts += [total, *_balancer_charts(design.shaft, shaft, units)]
    else:
        each.add("sum", before, "black")
    return [*charts, *(_drive_charts(shaft.drive, units) if shaft.drive else ())]
