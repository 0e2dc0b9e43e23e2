"""The names and units under which a summary's figures are shown."""

from typing import NamedTuple

from camwright.measures import MEASURES
from camwright.results import Summary
from camwright.results.figures import DutyFigures, Figures
from camwright.spec import Machine

__all__ = [
    "DRIVE_ROWS",
    "HEADLINE",
    "MEASURED",
    "NAMED",
    "SHAFT_ROWS",
    "figure_rows",
    "number",
    "variable_rows",
]

_SHOWN = sorted(
    ((m.figure, m.unit) for m in MEASURES.values() if m.figure and m.figure.label),
    key=lambda pair: pair[0].headline or 99,
)
HEADLINE = {figure.key: (figure.label, unit) for figure, unit in _SHOWN if figure.headline}
_FURTHER = {
    figure.key: (figure.label, unit) for figure, unit in _SHOWN if not figure.headline and not figure.dynamics
}
_FURTHER["jump_speed_rpm"] = "The follower jumps at", "rpm"
_CHIEF = {
    key: (label, unit)
    for key, (label, unit) in _FURTHER.items()
    if unit == "h"
    or key in ("peak_velocity", "peak_acceleration", "jump_speed_rpm", "min_film_ratio", "max_thrust_n")
}
_DYNAMICS = {"natural_frequency_hz": ("Natural frequency", "Hz")}
_DYNAMICS |= {figure.key: (figure.label, unit) for figure, unit in _SHOWN if figure.dynamics}
NAMED = {**HEADLINE, **_FURTHER, **_DYNAMICS}
SHAFT_ROWS = (
    ("Torque ripple, peak to peak", "ripple_nm", "N·m"),
    ("Peak shaft torque", "peak_nm", "N·m"),
    ("RMS shaft torque", "rms_nm", "N·m"),
    ("Flywheel needed", "flywheel_kg_m2", "kg·m²"),
)

DRIVE_ROWS = (
    ("Speed fluctuation", "fluctuation", ""),
    ("Least shaft speed", "min_speed_rpm", "rpm"),
    ("Greatest shaft speed", "max_speed_rpm", "rpm"),
    ("RMS motor torque", "rms_torque_nm", "N·m"),
    ("Peak motor torque", "peak_torque_nm", "N·m"),
    ("Least gearbox torque", "min_gear_torque_nm", "N·m"),
    ("Greatest gearbox torque", "max_gear_torque_nm", "N·m"),
)

# What a check's value is, where its name does not say.
MEASURED = {
    **{name: measure.quantity for name, measure in MEASURES.items()},
    "cutter": "diameter",
    "stability": "Floquet multiplier",
    "power_balance": "two methods' mismatch",
}


class FigureRow(NamedTuple):
    """A figure before and after the searches, and at its worst over the duty."""

    label: str
    before: float | None
    after: float | None
    unit: str
    worst: float | None


def number(value: float | None, digits: int = 4) -> str:
    """Writes a number for people: no exponent in the usual range, and a dash for nothing."""
    if value is None:
        return "–"
    if 10**digits > abs(value) + 0.5 or abs(value) >= 1e9:
        return f"{value + 0.0:.{digits}g}"
    return f"{value:,.0f}"


def _values(figures: Figures | DutyFigures, everything: bool) -> dict[tuple[str, str], float | None]:
    """The figures by label and unit."""
    labels = {**HEADLINE, **(_FURTHER if everything else _CHIEF), **_DYNAMICS}
    own = figures if isinstance(figures, Figures) else None
    flat = {**dict(own.dynamics or ()), **figures.values} if own else figures.values
    values = {label: flat[key] for key, label in labels.items() if key in flat}
    if own and own.duty:  # where the figures of `dynamics` are the worst, they are not the nominal ones
        values |= {label: None for key, label in _DYNAMICS.items() if key in own.duty.values}
    if own and (spring := own.spring):
        if spring.cylinder:
            values["Cylinder's force", "N"] = spring.preload
            values["Air pressure", "MPa"] = spring.cylinder.pressure_mpa
        else:
            values["Spring preload", spring.preload_unit] = spring.preload
            values["Spring stiffness", spring.stiffness_unit] = spring.stiffness
    if everything and own and own.lash:
        values["Stroke beyond the lash", "{}"] = own.lash.output_stroke
    if everything:
        peaks = figures.max_joint_reaction_n.items()
        values |= {(f"Peak reaction, {joint.replace('_', ' ')}", "N"): peak for joint, peak in peaks}
    return values


def figure_rows(initial: Figures | None, final: Figures, everything: bool = False) -> list[FigureRow]:
    before, worst = (_values(each, everything) if each else {} for each in (initial, final.duty))
    rows = (
        FigureRow(key[0], before.get(key), after, key[1].format(final.position_unit), worst.get(key))
        for key, after in _values(final, everything).items()
    )
    return [row for row in rows if (row.before, row.after, row.worst) != (None, None, None)]


def variable_rows(summary: Summary, machine: Machine) -> list[tuple[str, float, float]]:
    """Each spec path that a stage varied, with its first and its last value."""
    changes: dict[str, tuple[float, float]] = {}
    others = [cam for cam in machine.cams if cam.key]
    for stage in summary.stages.values():
        varied = dict(stage.variables or {})
        for cam, own in zip(others, stage.cams or (), strict=False):
            varied |= {cam.path(path): change for path, change in (own.variables or {}).items()}
        for path, change in varied.items():
            changes[path] = changes.get(path, (change.before,))[0], change.after
    return [(path, *values) for path, values in changes.items()]
