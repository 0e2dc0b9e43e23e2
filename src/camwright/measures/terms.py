"""The trade's terms for the checks, whose names are keys of the summary."""

from collections.abc import Mapping

from camwright.measures import MEASURES

__all__ = ["checked_quantity", "term_of", "term_with_cam"]

# Any other name is its own term, with spaces for its underscores.
_TERMS = {
    "lost_contact": "loss of contact",
    "self_crossing": "self-intersection of the profile",
    "locking": "self-locking",
    "shaft_clearance": "wall at the bore",
    "hub_clearance": "wall of the hub",
    "bolt_clearance": "wall at the bolt holes",
    "pivot_clearance": "clearance of cam and pivot",
    "roller_clearance": "clearance of roller and pivot",
    "groove_clearance": "land between turns of the groove",
    "end_clearance": "wall at the drum's ends",
    "pressure_angle_rise": "pressure angle",
    "pressure_angle_return": "pressure angle on the return",
    "min_radius": "base radius",
    "max_radius": "greatest cam radius",
    "outer_radius": "outer radius",
    "convex_radius": "convex radius of curvature",
    "concave_radius": "concave radius of curvature",
    "corridor": "departure from the given law",
    "max_normal_force": "greatest normal force",
    "min_normal_force": "least normal force",
    "contact_width_share": "share of the width in contact",
    "inertia_share": "share of inertia in the force",
    "torque": "peak torque",
    "rms_torque": "RMS torque",
    "power": "peak power",
    "ripple": "torque ripple",
    "crossover_impact": "impact speed at a crossover",
    "lash_speed": "closing speed of the lash",
    "cam_static_stress": "static strength of the cam",
    "cam_safety": "safety against pitting",
    "film_ratio": "oil film ratio λ",
    "bearing_life": "roller life L10",
    "spring_solid": "spring's gap to solid",
    "spring_room": "space for the spring",
    "stability": "vibration stability",
    "cutter": "cutter diameter",
    "grinding_wheel": "grinding wheel diameter",
    "grinding_step": "error of the grinder's table",
    "clamp": "clamp diameter",
    "passes": "number of milling passes",
    "change_per_degree": "profile error per degree",
    "profile_tolerance": "profile error",
    "keyway_tolerance": "timing error",
    "deviation": "deviation from the spec's motion",
    "bridging": "bridging of troughs",
    "one_turn": "360° of a turn",
    "no_backward_motion": "monotonic motion",
    "simulation": "agreement with the simulation",
    "drive.rated_torque": "motor's RMS torque",
    "drive.breakdown_torque": "motor's peak torque",
    "drive.start_torque": "starting torque",
    "drive.reverse_torque": "reverse torque in the gearbox",
    "drive.fluctuation": "speed fluctuation",
    "drive.motor_speed": "motor speed",
    "drive.shaft_stress": "camshaft's shear stress",
}
_QUANTITIES = {
    "undercut": "convex radius",
    "lost_contact": "least force",
    "stability": "Floquet multiplier",
    "power_balance": "relative mismatch",
    "simulation": "relative mismatch",
    "spring_reserve": "share of inertia",
}
_READ_BACK = {"cutting": "hazards in cutting", "setup": "faults of set-up"}


def term_of(check: str) -> str:
    """Return the term for a check of one cam or of the shaft. The name of a rule or a relation is the user's text."""
    kind, _, rest = check.partition(".")
    if check in _TERMS or " " in check or any(sign in check for sign in "<>="):
        return _TERMS.get(check, check)
    if kind == "joint_reaction" and rest:
        return f"reaction at {rest.replace('_', ' ')}"
    if kind == "read_back":
        file, _, aspect = rest.rpartition(".")
        return f"{_READ_BACK[aspect]} of {file}" if aspect in _READ_BACK else f"read-back error of {rest}"
    return f"shaft's {term_of(rest)}" if kind == "shaft" and rest else check.replace("_", " ")


def term_with_cam(check: str, cams: Mapping[str, str]) -> str:
    """Return the term for any check of a machine. `cams` has the cams' names, by the stems of their checks."""
    stem, dot, own = check.partition(".")
    return f"{term_of(own)} of {cams[stem]}" if dot and stem in cams else term_of(check)


def checked_quantity(check: str) -> str:
    """Return what a check's value is, where its term and its unit do not tell."""
    measure = MEASURES.get(check)
    return _QUANTITIES.get(check) or (measure.quantity if measure and not measure.unit else "")
