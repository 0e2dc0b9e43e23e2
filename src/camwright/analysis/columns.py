"""A cycle as columns of a table, in the user's units."""

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.measures.film import film, film_ratio
from camwright.units import DEGREE, KILOGRAM, KILOGRAM_SQUARE_METRE, LINEAR, NEWTON_METRE, WATT, Floats

__all__ = ["cycle_columns", "table_angles"]


def table_angles(step: float) -> Floats:
    """0 ≤ angle < 360, in degrees."""
    return np.round(np.arange(int(np.ceil(360 / step - 1e-9))) * step, 10)


def cycle_columns(cycle: Cycle, degrees: Floats) -> dict[str, Floats]:
    """Stress and wear are left out for a knife edge, and are NaN on an undercut."""
    spec, travel = cycle.spec, cycle.spec.travel
    forces = cycle.forces_at(degrees * DEGREE)
    kinematics = forces.kinematics
    sample, main = kinematics.sample, kinematics.flanks[0]
    columns = {
        "cam_angle_deg": degrees,
        "position": sample.position / travel.position,
        "velocity": forces.derivative(1) / travel.position,
        "acceleration": forces.derivative(2) / travel.position,
        "jerk": forces.derivative(3) / travel.position,
        "pressure_angle_deg": main.pressure_angle / DEGREE,
        "normal_force_n": forces.normal,
        "torque_nm": forces.torque / NEWTON_METRE,
        "power_w": forces.torque * forces.pace.speed / WATT,
    }
    if spec.follower.touch.has_area:
        coefficient = np.sqrt(forces.loaded(forces.stress_squared))
        coefficient[np.isinf(coefficient)] = np.nan
        columns["contact_stress_mpa"] = forces.loaded(forces.stress) + 0 * coefficient
        columns["stress_coefficient"] = coefficient
        columns["wear_coefficient"] = np.abs(forces.normal) * coefficient
    for flank in kinematics.flanks:
        prefix = "" if flank.name == "main" else f"{flank.name}_"
        for name, coordinates in flank.curves(sample.angle).items():
            columns |= {
                f"{prefix}{name}_{axis}_mm": values for axis, values in zip("xyz", coordinates, strict=False)
            }
        columns[f"{prefix}curvature_per_mm"] = flank.turning / np.where(
            flank.stretch == 0, 1e-12, flank.stretch
        )
    columns |= {f"reaction_{name}_n": size for name, size in forces.reactions.joints.items()}
    columns["load"] = forces.efforts.load / travel.effort
    if cycle.mechanism.lash:
        output = cycle.mechanism.output(sample.position)
        columns["output_position"] = output / travel.position
        columns["output_velocity"] = columns["velocity"] * (output > 0)
    if spec.follower.chain or (
        spec.linkage and spec.has_linkage and cycle.mechanism.follower.coordinate.sense
    ):
        columns["follower_angle_deg"] = (
            kinematics.pose.travel(cycle.mechanism.follower.coordinate).value / DEGREE
        )
    if spec.has_linkage:
        name, unit = ("mass_kg", KILOGRAM) if travel is LINEAR else ("inertia_kg_m2", KILOGRAM_SQUARE_METRE)
        columns[f"reduced_{name}"] = forces.efforts.reduced_inertia / unit
    if cycle.mechanism.friction.guides:
        columns["friction_n"] = forces.reactions.friction
    if cycle.mechanism.friction.drag or cycle.mechanism.friction.pin_radius:
        columns["friction_torque_nm"] = forces.reactions.loss / NEWTON_METRE
    if (
        cycle.mechanism.closure.strut
        or cycle.mechanism.closure.coil
        or cycle.mechanism.closure.kind.pneumatic
    ):
        columns["spring_force_n"] = forces.spring_effort
    if spec.lubricant:
        columns |= {"film_um": np.abs(film(forces)[0]), "film_ratio": np.abs(film_ratio(forces)[0])}
    if forces.vibration:
        columns["position_error"] = forces.error * kinematics.displacement[0] / travel.position
    return {name: values + 0.0 for name, values in columns.items()}
