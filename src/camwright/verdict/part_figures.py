"""The figures of what is ordered: the cam's material, the roller, and the spring or cylinder."""

import math
from dataclasses import dataclass

from camwright.analysis.cycle import Cycle
from camwright.measures import MEASURES
from camwright.measures.fatigue import USUAL_LIFE, cheapest_treatment
from camwright.parts.cylinders import piston_area, stock_bore
from camwright.spec import Spec
from camwright.units import KILOGRAM

__all__ = [
    "CoilFigures",
    "CylinderFigures",
    "MaterialFigures",
    "RollerFigures",
    "SpringFigures",
    "material_figures",
    "roller_figures",
    "rounded_up",
    "spring_figures",
]


@dataclass(frozen=True)
class MaterialFigures:
    """`case_depth_mm` is that to order, over the whole duty. `cheapest_treatment` is None if this one lasts."""

    name: str
    treatment: str
    hardness: str
    endurance_limit_mpa: float
    case_depth_mm: float | None
    cheapest_treatment: str | None


@dataclass(frozen=True)
class RollerFigures:
    name: str
    diameter_mm: float
    width_mm: float
    crown_radius_mm: float | None
    stud_mm: float | None
    source: str


@dataclass(frozen=True)
class CoilFigures:
    """It is `installed_length_mm` long at the lowest position, and `least_length_mm` at the highest."""

    material: str
    peened: bool
    wire_diameter_mm: float
    mean_diameter_mm: float
    outer_diameter_mm: float
    active_coils: float
    total_coils: float
    free_length_mm: float
    installed_length_mm: float
    least_length_mm: float
    solid_length_mm: float
    max_force_n: float
    mass_kg: float
    surge_hz: float
    fatigue_safety: float


@dataclass(frozen=True)
class CylinderFigures:
    bore_mm: float
    pressure_mpa: float
    stroke_mm: float


@dataclass(frozen=True)
class SpringFigures:
    """`anchors_mm` are the fixed point and the moving one at rest, in the machine's frame."""

    preload: float
    stiffness: float
    preload_unit: str
    stiffness_unit: str
    coil: CoilFigures | None = None
    cylinder: CylinderFigures | None = None
    anchors_mm: list[list[float]] | None = None


def rounded_up(size: float, step: float) -> float:
    return round(step * math.ceil(size / step - 1e-9), 9)


def material_figures(cycle: Cycle) -> MaterialFigures | None:
    """None without data."""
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
    name, label = spec.cam.material.name, strength.treatment.label
    return MaterialFigures(name, label, str(strength.hardness), strength.endurance_limit, depth, cheapest)


def roller_figures(spec: Spec) -> RollerFigures | None:
    if (own := spec.follower.roller) is None:
        return None
    return RollerFigures(own.name, own.diameter, own.width, own.crown_radius, own.stud, own.source)


def _coil(cycle: Cycle) -> CoilFigures | None:
    coil, asked, stroke = cycle.mechanism.coil, cycle.spec.closure.coil, cycle.mechanism.squeeze
    if coil is None or asked is None:
        return None
    most = coil.preload + coil.rate * stroke
    sizes = (
        *(coil.wire.diameter, coil.mean_diameter, coil.outer_diameter, coil.active_coils, coil.total_coils),
        *(coil.free_length, coil.installed_length, coil.installed_length - stroke, coil.solid_length),
        *(most, coil.mass / KILOGRAM, coil.surge, coil.fatigue_safety(coil.preload, most)),
    )
    return CoilFigures(asked.material, asked.peened, *(round(float(each), 9) for each in sizes))


def _cylinder(cycle: Cycle) -> CylinderFigures:
    closure, force = cycle.spec.closure, cycle.spring.preload
    bore = closure.bore or stock_bore(force, closure.supply, closure.rod)
    pressure = max(force / piston_area(bore, closure.rod), 1e-3) if closure.sized else closure.supply
    return CylinderFigures(bore, pressure, cycle.mechanism.squeeze)


def spring_figures(cycle: Cycle) -> SpringFigures:
    spring, travel, strut = cycle.spring, cycle.spec.spring_travel, cycle.mechanism.strut
    return SpringFigures(
        spring.preload / travel.effort,
        float(spring.rate(0.0)) / travel.stiffness,
        travel.effort_unit,
        f"{travel.effort_unit}/{travel.position_unit}",
        _coil(cycle),
        _cylinder(cycle) if cycle.spec.closure.kind.pneumatic else None,
        [[point.real, point.imag] for point in (strut.fixed, strut.moving)] if strut else None,
    )
