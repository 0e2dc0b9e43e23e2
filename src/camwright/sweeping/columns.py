"""The figures in a sweep's table. For a spec with `cams`, a cam's column begins with its name, as its checks do."""

from camwright.report.labels import HEADLINE, NAMED
from camwright.results import Summary
from camwright.spec import Machine, MountedCam

__all__ = ["column_labels", "figure_columns", "usual_goals"]

_OF_A_CAM = (
    *HEADLINE,
    "stress_coefficient",
    "base_radius_mm",
    "rms_torque_nm",
    "peak_acceleration",
    "jump_speed_rpm",
    "phase_angle_deg",
    "residual_vibration",
    "lash_speed",
    "crossover_impact_mm_s",
)
_LABELS = {**NAMED, "phase_angle_deg": ("Phase angle of all moves", "deg")}
_OF_THE_SHAFT = {
    "ripple_nm": "Shaft's torque ripple",
    "peak_nm": "Peak shaft torque",
    "rms_nm": "RMS shaft torque",
}
_OF_THE_DRIVE = {
    "fluctuation": ("Speed fluctuation", ""),
    "flywheel_kg_m2": ("Flywheel", "kg·m²"),
    "power_w": ("Motor's rated power", "W"),
}
_USUAL_GOALS = ("max_contact_stress_mpa", "max_radius_mm", "phase_angle_deg")


def _shown(machine: Machine) -> list[MountedCam]:
    return [own] if (own := machine.top_level_cam) else list(machine.cams)


def column_labels(machine: Machine) -> dict[str, tuple[str, str]]:
    """The label and the metric unit of each column that the table may have."""
    labels = {"ripple_after_nm": ("Torque ripple", "N·m"), "speed_rpm": ("Speed", "rpm")}
    for cam in _shown(machine):
        for key in _OF_A_CAM:
            label, unit = _LABELS.get(key, (key, ""))
            labels[cam.prefix + key] = (
                label + f" of {cam.stem}" * bool(cam.key),
                unit.format(cam.spec.travel.position_unit),
            )
    labels |= {f"drive.{key}": each for key, each in _OF_THE_DRIVE.items()}
    return labels | {f"shaft.{key}": (label, "N·m") for key, label in _OF_THE_SHAFT.items()}


def figure_columns(summary: Summary, machine: Machine) -> dict[str, float | None]:
    """The values of those columns that a design has."""
    columns: dict[str, float | None] = {}
    for cam in _shown(machine):
        final = summary.cams[cam.stem].final
        moves = sum(segment.span_deg for segment in final.segments if segment.kind != "dwell")
        values = (final.dynamics.values if final.dynamics else {}) | final.values | {"phase_angle_deg": moves}
        columns |= {cam.prefix + key: values[key] for key in _OF_A_CAM if key in values}
    if summary.balancer:
        columns["ripple_after_nm"] = summary.balancer.nominal.ripples[1]
    if summary.shaft and not summary.balancer:
        columns |= {f"shaft.{key}": getattr(summary.shaft, key) for key in _OF_THE_SHAFT}
    if drive := summary.drive:
        own = drive.fluctuation, drive.flywheel_kg_m2, drive.motor.power_w
        columns |= {f"drive.{key}": value for key, value in zip(_OF_THE_DRIVE, own, strict=True)}
    return columns | ({"speed_rpm": summary.speed_rpm} if machine.shaft.maximize else {})


def usual_goals(machine: Machine) -> list[str]:
    """These columns are traded off, as far as they vary, if the user names none."""
    return [cam.prefix + key for key in _USUAL_GOALS for cam in _shown(machine)]
