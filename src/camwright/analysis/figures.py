"""The figures of a design, as they stand in a summary."""

import math
from typing import Any

import numpy as np

from camwright.analysis.checks import finite
from camwright.analysis.cycle import Cycle
from camwright.analysis.speed import jump_speed
from camwright.mechanism.followers import Oscillating
from camwright.spec.motion import spans
from camwright.units import DEGREE, NEWTON_METRE, RPM, TURN, WATT

__all__ = ["figures"]

# The figures that are given for each segment too, with their measures.
_BY_SEGMENT = {
    "max_pressure_angle_deg": "pressure_angle",
    "min_convex_radius_mm": "convex_radius",
    "max_normal_force_n": "max_normal_force",
    "min_normal_force_n": "min_normal_force",
    "max_contact_stress_mpa": "contact_stress",
    "stress_coefficient": "stress_coefficient",
    "wear_coefficient": "wear_coefficient",
    "peak_torque_nm": "torque",
}
_OVERALL = {
    "base_radius_mm": "min_radius",
    "max_radius_mm": "max_radius",
    "min_concave_radius_mm": "concave_radius",
    "peak_velocity": "velocity",
    "peak_acceleration": "acceleration",
    "peak_jerk": "jerk",
}


def figures(cycle: Cycle) -> dict[str, Any]:
    """At the spec's speed. None stands for a value that is undefined or unbounded."""
    spec, mechanism, torque = cycle.spec, cycle.mechanism, cycle.forces.torque
    cycle.find_worst((*_BY_SEGMENT.values(), *_OVERALL.values()), cycle.speed)
    worst = {key: cycle.worst(measure) for key, measure in _BY_SEGMENT.items()}
    found: dict[str, Any] = {key: finite(each.value) for key, each in worst.items()}
    found |= {key: finite(cycle.worst(measure).value) for key, measure in _OVERALL.items()}
    found |= {
        "stroke": cycle.motion.stroke / spec.travel.position,
        "position_unit": spec.travel.position_unit,
        "mean_torque_nm": cycle.mean(torque) / NEWTON_METRE,
        "rms_torque_nm": math.sqrt(cycle.mean(torque**2)) / NEWTON_METRE,
        "peak_power_w": found["peak_torque_nm"] * NEWTON_METRE * cycle.speed / WATT,
        "max_joint_reaction_n": {
            joint.name: cycle.worst(f"joint_reaction.{joint.name}").value for joint in mechanism.joints
        },
        "jump_speed_rpm": jump_speed(cycle),
        **_where_they_apply(cycle),
        "joints": _joints(cycle),
    }
    found["segments"] = [
        {
            "kind": move.kind,
            "start_deg": round(move.start / DEGREE, 10),
            "span_deg": span,
            "law": move.law.name if move.law else None,
            **{key: finite(each.segments[index]) for key, each in worst.items()},
        }
        for index, (move, span) in enumerate(zip(cycle.motion.moves, spans(spec.motion), strict=True))
    ]
    return found


def _where_they_apply(cycle: Cycle) -> dict[str, Any]:
    spec, follower = cycle.spec, cycle.mechanism.follower
    measures = {
        "outer_radius_mm": ("outer_radius", spec.closure.type == "groove"),
        "max_roller_speed_rpm": ("roller_speed", spec.follower.contact == "roller"),
        "bearing_life_h": ("bearing_life", spec.follower.roller_rating),
        "min_transmission_angle_deg": ("transmission_angle", cycle.efforts.kinematics.pose.transmissions),
        "max_guide_moment_nm": ("guide_moment", cycle.forces.reactions.guide_moment is not None),
    }
    found: dict[str, Any] = {
        key: finite(cycle.worst(name).value) for key, (name, applies) in measures.items() if applies
    }
    if follower.flat:
        found["face_length_mm"] = max(
            cycle.grid.peak(flank.along_face) + cycle.grid.peak(-flank.along_face)
            for flank in cycle.efforts.kinematics.flanks
        )
    if isinstance(follower, Oscillating):
        found |= {"start_angle_deg": follower.start_angle / DEGREE, "swing_deg": follower.swing / DEGREE}
    if spec.closure.type == "spring":
        travel = spec.spring_travel
        found["spring"] = {
            "preload": cycle.spring.preload / travel.effort,
            "stiffness": cycle.spring.stiffness / travel.stiffness,
            "preload_unit": travel.effort_unit,
            "stiffness_unit": f"{travel.effort_unit}/{travel.position_unit}",
        }
    if spec.closure.type in ("groove", "conjugate"):
        found["crossovers_deg"] = _crossovers(cycle)
    if cycle.train:
        found["dynamics"] = _dynamics(cycle, cycle.train.frequency)
    return found


def _crossovers(cycle: Cycle) -> list[float]:
    """Where the load passes from one flank to the other. Over an unloaded stretch, where the new flank takes it."""
    normal, angles = cycle.forces.normal, cycle.grid.points
    loaded = np.flatnonzero(np.abs(normal) > 1e-6 * np.abs(normal).max())
    after = loaded[np.sign(normal[loaded]) != np.sign(normal[np.roll(loaded, 1)])]
    share = np.clip(normal[after] / (normal[after] - normal[after - 1]), 0, 1)
    places = angles[after] - share * np.mod(angles[after] - angles[after - 1], TURN)
    return sorted((np.round(places / DEGREE, 3) % 360).tolist())


def _dynamics(cycle: Cycle, frequency: float) -> dict[str, Any]:
    """The worst over the spec's range of speeds."""
    has_dwell = any(move.law is None for move in cycle.motion.moves)
    return {
        "natural_frequency_hz": frequency / TURN,
        "speeds_rpm": [min(cycle.speeds) / RPM, max(cycle.speeds) / RPM],
        "max_contact_stress_mpa": finite(cycle.worst_in_range("contact_stress").value),
        "position_error": cycle.worst_in_range("position_error").value,
        "residual_vibration": cycle.worst_in_range("residual_vibration").value if has_dwell else None,
    }


def _joints(cycle: Cycle) -> list[dict[str, float]]:
    unit = cycle.spec.travel.position
    return [
        {
            "cam_angle_deg": round(joint.angle / DEGREE, 8),
            "velocity_step": joint.velocity * cycle.speed / unit,
            "acceleration_step": joint.acceleration * cycle.speed**2 / unit,
        }
        for joint in cycle.motion.joints
    ]
