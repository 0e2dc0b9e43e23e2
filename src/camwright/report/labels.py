"""The names and units under which a summary's figures are shown."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from camwright.measures import MEASURES

__all__ = ["BALANCE_ROWS", "HEADLINE", "MEASURED", "NAMED", "figure_rows", "number", "variable_rows"]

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
NAMED = {**HEADLINE, **_FURTHER, **_DYNAMICS, "ripple_after_nm": ("Torque ripple", "N·m")}
BALANCE_ROWS = (
    ("Torque ripple, peak to peak", "ripple_{}_nm", "N·m"),
    ("Peak shaft torque", "peak_{}_nm", "N·m"),
    ("RMS shaft torque", "rms_{}_nm", "N·m"),
    ("Flywheel needed", "flywheel_{}_kg_m2", "kg·m²"),
)

# What a check's value is, where its name does not say.
MEASURED = {
    **{name: measure.quantity for name, measure in MEASURES.items()},
    "cutter": "diameter",
    "stability": "growth in a turn",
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
    """For people: no exponent in the usual range, and a dash for nothing."""
    if value is None:
        return "–"
    if 10**digits > abs(value) + 0.5 or abs(value) >= 1e9:
        return f"{value + 0.0:.{digits}g}"
    return f"{value:,.0f}"


def _values(figures: Mapping[str, Any], everything: bool) -> dict[tuple[str, str], float | None]:
    """By label and unit. The figures of `dynamics` stand in that section, or among those of a duty."""
    labels = {**HEADLINE, **(_FURTHER if everything else _CHIEF), **_DYNAMICS}
    flat = {**figures.get("dynamics", {}), **figures}
    values = {label: flat[key] for key, label in labels.items() if key in flat}
    if "duty" in figures:  # where they are the worst, they are not the nominal ones
        values |= {label: None for key, label in _DYNAMICS.items() if key in figures["duty"]}
    if (spring := figures.get("spring")) and (cylinder := spring.get("cylinder")):
        values |= {
            ("Cylinder's force", "N"): spring["preload"],
            ("Air pressure", "MPa"): cylinder["pressure_mpa"],
        }
    elif spring:
        values |= {(f"Spring {key}", spring[f"{key}_unit"]): spring[key] for key in ("preload", "stiffness")}
    if everything and (lash := figures.get("lash")):
        values["Stroke beyond the lash", "{}"] = lash["output_stroke"]
    if everything:
        values |= {
            (f"Peak reaction, {joint.replace('_', ' ')}", "N"): peak
            for joint, peak in figures["max_joint_reaction_n"].items()
        }
    return values


def figure_rows(
    initial: Mapping[str, Any] | None, final: Mapping[str, Any], everything: bool = False
) -> list[FigureRow]:
    before, worst = (_values(each, everything) if each else {} for each in (initial, final.get("duty")))
    rows = (
        FigureRow(key[0], before.get(key), after, key[1].format(final["position_unit"]), worst.get(key))
        for key, after in _values(final, everything).items()
    )
    return [row for row in rows if (row.before, row.after, row.worst) != (None, None, None)]


def variable_rows(summary: Mapping[str, Any]) -> list[tuple[str, float, float]]:
    """Each spec path that a stage varied, with its first and its last value."""
    changes: dict[str, tuple[float, float]] = {}
    for stage in summary.get("stages", {}).values():
        for path, change in stage.get("variables", {}).items():
            changes[path] = changes.get(path, (change["before"],))[0], change["after"]
    return [(path, *values) for path, values in changes.items()]
