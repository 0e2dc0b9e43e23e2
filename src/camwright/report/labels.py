"""The names and units under which a summary's figures are shown."""

from collections.abc import Container
from typing import NamedTuple

from camwright.measures import MEASURES
from camwright.results import Summary
from camwright.results.figures import DutyFigures, Figures
from camwright.spec import Machine, Spec

__all__ = [
    "CHIEF",
    "DRIVE_ROWS",
    "HEADLINE",
    "NAMED",
    "REACTION",
    "SHAFT_ROWS",
    "FigureRow",
    "figure_rows",
    "has_inner_flank",
    "path_term",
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
_FURTHER["jump_speed_rpm"] = "Jump speed of the follower", "rpm"
_DYNAMICS = {"natural_frequency_hz": ("Natural frequency", "Hz")}
_DYNAMICS |= {figure.key: (figure.label, unit) for figure, unit in _SHOWN if figure.dynamics}
NAMED = {**HEADLINE, **_FURTHER, **_DYNAMICS}
_OF_A_GROOVE = {"max_radius_mm": ("Greatest radius of the inner flank", "mm")}
_OF_A_DRUM = dict.fromkeys(("max_radius_mm", "outer_radius_mm"), ("Radius of the drum", "mm"))
_THRUST = "max_thrust_n"
REACTION = "max_joint_reaction_n"
# A short result shows these figures, as far as a cam has them and there is room.
CHIEF = (
    "max_contact_stress_mpa",
    "max_pressure_angle_deg",
    "min_normal_force_n",
    "max_normal_force_n",
    "peak_torque_nm",
    "peak_acceleration",
    "outer_radius_mm",
    "max_radius_mm",
    "cam_life_h",
    "bearing_life_h",
    "residual_vibration",
    "lash_speed",
    "jump_speed_rpm",
    "max_thrust_n",
    "min_convex_radius_mm",
)
# A figure times its sign is the greater, the worse it is. Of the others, neither way is the worse.
_SIGNS = {m.figure.key: m.sign for m in MEASURES.values() if m.figure} | {"jump_speed_rpm": -1, REACTION: 1}
del _SIGNS["base_radius_mm"]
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

_SPRING = {True: ("Cylinder's force", "Air pressure"), False: ("Spring preload", "Spring rate")}
_SECTIONS = ("cam", "follower", "linkage", "limits", "shaft")
_WORDS = {"closure": "spring", "stiffness": "rate", "max_radius": "greatest radius", "chain": "stage"}


class FigureRow(NamedTuple):
    """A figure of the spec as it was written and of the final design, each also at its worst over the duty."""

    key: str
    label: str
    unit: str
    before: float | None
    after: float | None
    worst_before: float | None
    worst: float | None

    @property
    def judged(self) -> tuple[float | None, float | None]:
        """The values before and after by which a design is judged: the worst, where there is one."""
        return (self.before, self.after) if self.worst is None else (self.worst_before, self.worst)

    @property
    def loss(self) -> float | None:
        """The share by which the figure got worse. It is None if neither way is the worse, or a value is lacking."""
        before, after = self.judged
        if before is None or abs(before) < 1e-9 or after is None or self.key not in _SIGNS:
            return None
        return _SIGNS[self.key] * (after - before) / abs(before)


def has_inner_flank(keys: Container[str]) -> bool:
    """Whether figures with these keys are those of a groove in a disc. A drum's flanks have one radius."""
    return "outer_radius_mm" in keys and _THRUST not in keys


def _values(figures: Figures | DutyFigures) -> dict[tuple[str, str, str], float | None]:
    """Return the figures by key, label and unit."""
    own = figures if isinstance(figures, Figures) else None
    flat = {**dict(own.dynamics or ()), **figures.values} if own else figures.values
    if own and own.duty:  # The figures of `dynamics` are then the worst, and not the nominal ones.
        flat |= {key: None for key in _DYNAMICS if key in own.duty.values}
    named = NAMED | (_OF_A_GROOVE if has_inner_flank(flat) else _OF_A_DRUM if _THRUST in flat else {})
    values = {(key, label, unit): flat[key] for key, (label, unit) in named.items() if key in flat}
    if own and (spring := own.spring):
        force, second = _SPRING[bool(spring.cylinder)]
        values["preload", force, spring.preload_unit] = spring.preload
        if spring.cylinder:
            values["pressure", second, "MPa"] = spring.cylinder.pressure_mpa
        else:
            values["stiffness", second, spring.stiffness_unit] = spring.stiffness
    if own and own.lash:
        values["output_stroke", "Stroke beyond the lash", "{}"] = own.lash.output_stroke
    for joint, peak in figures.max_joint_reaction_n.items():
        values[REACTION, f"Peak reaction, {joint.replace('_', ' ')}", "N"] = peak
    return values


def figure_rows(initial: Figures | None, final: Figures) -> list[FigureRow]:
    before, *worst = (
        _values(each) if each else {} for each in (initial, initial and initial.duty, final.duty)
    )
    rows = (
        FigureRow(
            *name[:2],
            name[2].format(final.position_unit),
            before.get(name),
            after,
            *(w.get(name) for w in worst),
        )
        for name, after in _values(final).items()
    )
    return [row for row in rows if (row.before, row.after, row.worst) != (None, None, None)]


def path_term(path: str, spec: Spec) -> str:
    """Return the words for a path in a cam's spec, such as "angle of rise 1" for `motion.1.over`."""
    match path.split("."):
        case ["motion", number, key] if number.isdecimal() and int(number) <= len(spec.motion):
            segment = f"{spec.motion[int(number) - 1].kind} {number}"
            return f"{'angle' if key in ('over', 'dwell') else 'travel'} of {segment}"
        case ["motion", number, ("start" | "end") as end, key] if number.isdecimal():
            return f"{key} at the {end} of {spec.motion[int(number) - 1].kind} {number}"
        case ["linkage", "points", point, axis]:
            return f"{'XY'[axis.lower() in ('2', 'y')]} of point {point}"
        case steps:
            words = (_WORDS.get(step, step.replace("_", " ")) for step in steps[steps[0] in _SECTIONS :])
            return " ".join(words)


def variable_rows(summary: Summary, machine: Machine) -> list[tuple[str, float, float]]:
    """Each spec path that a stage varied, with its first and its last value."""
    changes: dict[str, tuple[float, float]] = {}
    for stage in summary.stages.values():
        for path, change in stage.varied(cam.path for cam in machine.cams if cam.key).items():
            changes[path] = changes.get(path, (change.before,))[0], change.after
    return [(path, *values) for path, values in changes.items()]
