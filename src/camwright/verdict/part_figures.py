"""The figures of what is ordered: the cam's material, the roller, and the spring or cylinder."""

import math

from camwright.analysis.cycle import Cycle
from camwright.measures import MEASURES
from camwright.measures.fatigue import USUAL_LIFE, cheapest_treatment
from camwright.parts.cylinders import piston_area, stock_bore
from camwright.results.figures import Coil, CylinderFigures, MaterialFigures, RollerFigures, SpringFigures
from camwright.spec import Spec
from camwright.units import KILOGRAM

__all__ = ["material_figures", "roller_figures", "rounded_up", "spring_figures"]


def rounded_up(size: float, step: float) -> float:
    return round(step * math.ceil(size / step - 1e-9), 9)


def material_figures(cycle: Cycle) -> MaterialFigures | None:
    """Returns None for a material without data on its strength."""
    spec, depth, cheapest = cycle.spec, None, None
    if (strength := spec.cam.material.strength) is None:
        return None
    if MEASURES["case_depth"].applies(spec) and math.isfinite(
        needed := cycle.worst_in_duty("case_depth").value
    ):
        depth = spec.limits.case_depth or rounded_up(needed, 0.127 if spec.units == "inch" else 0.1)
    wanted = spec.limits.cam_life or USUAL_LIFE
    if MEASURES["cam_life"].applies(spec) and cycle.worst_in_duty("cam_life").value < wanted * (1 - 1e-9):
        cheapest = cheapest_treatment(cycle)
    return MaterialFigures(
        name=spec.cam.material.name,
        treatment=strength.treatment.label,
        hardness=str(strength.hardness),
        endurance_limit_mpa=strength.endurance_limit,
        case_depth_mm=depth,
        cheapest_treatment=cheapest,
    )


def roller_figures(spec: Spec) -> RollerFigures | None:
    if (own := spec.follower.roller) is None:
        return None
    return RollerFigures(
        name=own.name,
        diameter_mm=own.diameter,
        width_mm=own.width,
        crown_radius_mm=own.crown_radius,
        stud_mm=own.stud,
        source=own.source,
    )


def _coil(cycle: Cycle) -> Coil | None:
    coil, asked, stroke = (
        cycle.mechanism.closure.coil,
        cycle.spec.closure.coil,
        cycle.mechanism.closure.squeeze,
    )
    if coil is None or asked is None:
        return None
    most = coil.preload + coil.rate * stroke
    sizes = {
        "wire_diameter_mm": coil.wire.diameter,
        "mean_diameter_mm": coil.mean_diameter,
        "outer_diameter_mm": coil.outer_diameter,
        "active_coils": coil.active_coils,
        "total_coils": coil.total_coils,
        "free_length_mm": coil.free_length,
        "installed_length_mm": coil.installed_length,
        "least_length_mm": coil.installed_length - stroke,
        "solid_length_mm": coil.solid_length,
        "max_force_n": most,
        "mass_kg": coil.mass / KILOGRAM,
        "surge_hz": coil.surge,
        "fatigue_safety": coil.fatigue_safety(coil.preload, most),
    }
    return Coil(
        material=asked.material, peened=asked.peened, **{key: round(v, 9) for key, v in sizes.items()}
    )


def _cylinder(cycle: Cycle) -> CylinderFigures:
    closure, force = cycle.spec.closure, cycle.spring.preload
    bore = closure.bore or stock_bore(force, closure.supply, closure.rod)
    pressure = max(force / piston_area(bore, closure.rod), 1e-3) if closure.sized else closure.supply
    return CylinderFigures(bore_mm=bore, pressure_mpa=pressure, stroke_mm=cycle.mechanism.closure.squeeze)


def spring_figures(cycle: Cycle) -> SpringFigures:
    spring, travel, strut = cycle.spring, cycle.spec.spring_travel, cycle.mechanism.closure.strut
    return SpringFigures(
        preload=spring.preload / travel.effort,
        stiffness=float(spring.rate(0.0)) / travel.stiffness,
        preload_unit=travel.effort_unit,
        stiffness_unit=f"{travel.effort_unit}/{travel.position_unit}",
        coil=_coil(cycle),
        cylinder=_cylinder(cycle) if cycle.spec.closure.kind.pneumatic else None,
        anchors_mm=[[point.real, point.imag] for point in (strut.anchor, strut.point)] if strut else None,
    )
