"""The names and units under which a summary's figures are shown."""

from collections.abc import Mapping
from typing import Any

__all__ = ["BALANCE_ROWS", "HEADLINE", "MEASURED", "figure_rows", "number", "variable_rows"]

HEADLINE = {
    "max_contact_stress_mpa": ("Peak contact stress", "MPa"),
    "wear_coefficient": ("Wear coefficient", "N·√(N/mm)"),
    "max_pressure_angle_deg": ("Peak pressure angle", "deg"),
    "min_convex_radius_mm": ("Least convex radius", "mm"),
    "max_normal_force_n": ("Greatest normal force", "N"),
    "min_normal_force_n": ("Least normal force", "N"),
    "peak_torque_nm": ("Peak drive torque", "N·m"),
    "max_radius_mm": ("Greatest cam radius", "mm"),
}
_FURTHER = {
    "base_radius_mm": ("Base radius", "mm"),
    "stress_coefficient": ("Stress coefficient", "√(N/mm)"),
    "min_concave_radius_mm": ("Least concave radius", "mm"),
    "peak_velocity": ("Peak velocity", "{}/s"),
    "peak_acceleration": ("Peak acceleration", "{}/s²"),
    "peak_jerk": ("Peak jerk, steps apart", "{}/s³"),
    "rms_torque_nm": ("RMS drive torque", "N·m"),
    "peak_power_w": ("Peak drive power", "W"),
    "jump_speed_rpm": ("The follower jumps at", "rpm"),
    "max_roller_speed_rpm": ("Peak roller speed", "rpm"),
    "bearing_life_h": ("Roller bearing life L10", "h"),
    "face_length_mm": ("Face length needed", "mm"),
    "min_transmission_angle_deg": ("Least transmission angle", "deg"),
}
_DYNAMICS = {
    "natural_frequency_hz": ("Natural frequency", "Hz"),
    "position_error": ("Position error", "{}"),
    "residual_vibration": ("Residual vibration", "{}"),
}
BALANCE_ROWS = (
    ("Torque ripple, peak to peak", "ripple_{}_nm", "N·m"),
    ("Peak shaft torque", "peak_{}_nm", "N·m"),
    ("RMS shaft torque", "rms_{}_nm", "N·m"),
    ("Flywheel needed", "flywheel_{}_kg_m2", "kg·m²"),
)

# What a check's value is, where its name does not say.
MEASURED = {
    "undercut": "least convex radius",
    "lost_contact": "least normal force",
    "jamming": "friction fed back",
    "cutter": "diameter",
    "stability": "growth in a turn",
    "power_balance": "two methods' mismatch",
}

Row = tuple[str, float | None, float | None, str]


def number(value: float | None, digits: int = 4) -> str:
    """For people: no exponent in the usual range, and a dash for nothing."""
    if value is None:
        return "–"
    if 10**digits > abs(value) + 0.5 or abs(value) >= 1e9:
        return f"{value + 0.0:.{digits}g}"
    return f"{value:,.0f}"


def _values(figures: Mapping[str, Any], everything: bool) -> dict[tuple[str, str], float | None]:
    values = {
        label: figures[key]
        for key, label in {**HEADLINE, **(_FURTHER if everything else {})}.items()
        if key in figures
    }
    values |= {label: figures["dynamics"][key] for key, label in _DYNAMICS.items() if "dynamics" in figures}
    if everything and (spring := figures.get("spring")):
        values |= {(f"Spring {key}", spring[f"{key}_unit"]): spring[key] for key in ("preload", "stiffness")}
    if everything:
        values |= {
            (f"Peak reaction, {joint.replace('_', ' ')}", "N"): peak
            for joint, peak in figures["max_joint_reaction_n"].items()
        }
    return values


def figure_rows(
    initial: Mapping[str, Any] | None, final: Mapping[str, Any], everything: bool = False
) -> list[Row]:
    """Label, before, after and unit."""
    before = _values(initial, everything) if initial else {}
    return [
        (label, before.get((label, unit)), after, unit.format(final["position_unit"]))
        for (label, unit), after in _values(final, everything).items()
        if after is not None or before.get((label, unit)) is not None
    ]


def variable_rows(summary: Mapping[str, Any]) -> list[tuple[str, float, float]]:
    """Each spec path that a stage varied, with its first and its last value."""
    changes: dict[str, tuple[float, float]] = {}
    for stage in summary.get("stages", {}).values():
        for path, change in stage.get("variables", {}).items():
            changes[path] = changes.get(path, (change["before"],))[0], change["after"]
    return [(path, *values) for path, values in changes.items()]
