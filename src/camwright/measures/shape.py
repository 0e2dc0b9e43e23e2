"""Measures of the cam's shape and of the linkage's angles."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.measure import CycleView, Fault, Figure, Measure, Must, Worst
from camwright.mechanism.flank import Flank
from camwright.messages import Message, quantity
from camwright.spec import needs
from camwright.units import DEGREE, Floats

__all__ = ["MEASURES", "RADII", "SIZE", "SMOOTHER", "UNDERCUT", "of_flanks"]

# Any length of the order of a cam's size. It turns a radius of curvature into an angle that has no pole.
_YARDSTICK = 50.0
_SHARP_NOSE = 1.0
_USUAL_TRANSMISSION_ANGLE = 30.0
_GENTLER = "Enlarge the cam, give the move more angle, or use a law with"
SMOOTHER = "Use a law whose ends match its neighbours."
SIZE = ("cam.base_radius", "cam.max_radius", "cam.radius")


def of_flanks(value: Callable[[Flank], Floats], outer: bool = True) -> Callable[[Forces], Floats]:
    def read(forces: Forces) -> Floats:
        rows = [value(flank) for flank in forces.kinematics.flanks if outer or flank.name != "outer"]
        return rows[0][None] if len(rows) == 1 else np.array(rows)

    return read


def _curvature_radius(name: str, sign: int) -> Measure:
    """Make the measure of the minimum convex (+1) or concave (−1) radius of curvature, infinite if there is none."""
    return Measure(
        name,
        "mm",
        of_flanks(
            lambda f: np.arctan2(f.stretch if sign > 0 else np.abs(f.stretch), sign * _YARDSTICK * f.turning)
        ),
        upper=False,
        geometric=True,
        show=lambda angle: _YARDSTICK * math.tan(angle) if angle < math.pi / 2 - 1e-9 else math.inf,
        margins=lambda forces, limit: of_flanks(lambda f: f.stretch - sign * limit * f.turning)(forces),
        keys=(*SIZE, "motion.over", "follower.roller_radius"),
    )


def _corner(cycle: CycleView) -> Fault | None:
    if (angle := cycle.undercut_corner) is None:
        return None
    cause = f"where the velocity steps. {SMOOTHER}"
    return Fault(angle, "the cam is undercut", cause, -cycle.mechanism.follower.radius or None)


def _steep(worst: Worst, forces: Forces) -> str | None:
    if worst.value <= (usual := forces.spec.usual_pressure_angle):
        return None
    return (
        f"The pressure angle reaches {worst.value:.1f}°; more than {usual:g}° is unusual for this follower."
    )


def _sharp(worst: Worst, _: Forces) -> str | None:
    if not 0 < worst.value < _SHARP_NOSE:
        return None
    return Message(
        f"At cam angle {(worst.angle or 0.0) / DEGREE:.1f}° the cam has an edge of only ",
        quantity(worst.value, "mm", ".2g"),
        " radius, which will wear or chip. Set limits.convex_radius.",
    )


def _near_dead_point(worst: Worst, _: Forces) -> str | None:
    near = worst.value < _USUAL_TRANSMISSION_ANGLE
    return f"A transmission angle falls to {worst.value:.1f}°, which is near a dead point." if near else None


def _tightest_joint(cycle: CycleView) -> str:
    (worst,) = cycle.worst_over(each for each in MEASURES if each.name == "transmission_angle")
    sines = cycle.forces_at(np.array([worst.angle or 0.0]), cycle.duty.high).kinematics.transmission_sines
    return f"It is least at the joint {min(sines, key=lambda joint: sines[joint].item())}."


RADII = of_flanks(lambda flank: flank.radius, outer=False)
_ANGLES = of_flanks(lambda flank: flank.pressure_angle / DEGREE, outer=False)
_PRESSURE_ANGLE = Measure(
    "pressure_angle",
    "deg",
    _ANGLES,
    either_way=True,
    geometric=True,
    cure=f"{_GENTLER} a lower peak velocity",
    keys=(*SIZE, "motion.over"),
)
_CONVEX = _curvature_radius("convex_radius", +1)
UNDERCUT = replace(
    _CONVEX,
    name="undercut",
    must=Must(0.0, with_margin=0.1),
    quantity="minimum convex radius of curvature",
    failure="the cam is undercut",
    cure=f"{_GENTLER} less deceleration; with a roller, make it smaller",
    fault=_corner,
)
MEASURES = (
    replace(
        _PRESSURE_ANGLE,
        figure=Figure("max_pressure_angle_deg", "Peak pressure angle", headline=3, by_segment=True),
        limit_key="pressure_angle",
        checked=lambda spec: spec.limits.pressure_angle_return is None,
        advice=_steep,
    ),
    replace(
        _PRESSURE_ANGLE,
        name="pressure_angle_rise",
        read=lambda forces: _ANGLES(forces) * forces.kinematics.lifting,
        limit_key="pressure_angle",
        checked=lambda spec: spec.limits.pressure_angle_return is not None,
        check_name="pressure_angle",
    ),
    replace(
        _PRESSURE_ANGLE,
        name="pressure_angle_return",
        read=lambda forces: _ANGLES(forces) * (1 - forces.kinematics.lifting),
        limit_key="pressure_angle_return",
    ),
    Measure(
        "min_radius",
        "mm",
        RADII,
        upper=False,
        geometric=True,
        figure=Figure("base_radius_mm", "Base radius"),
        limit_key="min_radius",
        cure="Enlarge the cam",
        keys=SIZE,
    ),
    Measure(
        "max_radius",
        "mm",
        of_flanks(lambda flank: flank.outermost, outer=False),
        geometric=True,
        figure=Figure("max_radius_mm", "Greatest cam radius", headline=8),
        limit_key="max_radius",
        cure="Make the cam or the stroke smaller",
        keys=SIZE,
    ),
    Measure(
        "outer_radius",
        "mm",
        of_flanks(lambda flank: flank.outermost),
        geometric=True,
        figure=Figure(
            "outer_radius_mm", "Greatest radius of the groove", shown=lambda spec: spec.closure.kind.enclosed
        ),
        limit_key="outer_radius",
        cure="Make the cam, the roller or the stroke smaller",
        keys=(*SIZE, "follower.roller_radius"),
        objective="cam_size",
    ),
    replace(
        _CONVEX,
        figure=Figure(
            "min_convex_radius_mm", "Minimum convex radius of curvature", headline=4, by_segment=True
        ),
        limit_key="convex_radius",
        cure=f"{_GENTLER} less deceleration",
        advice=_sharp,
    ),
    replace(
        _curvature_radius("concave_radius", -1),
        figure=Figure("min_concave_radius_mm", "Minimum concave radius of curvature"),
        limit_key="concave_radius",
        cure=f"{_GENTLER} less acceleration",
    ),
    # While this is positive the profile faces away from the axis everywhere, so it cannot cross itself.
    Measure("facing", "", of_flanks(lambda flank: flank.facing, outer=False), upper=False, geometric=True),
    Measure(
        "face_length",
        "mm",
        of_flanks(lambda flank: flank.along_face),
        geometric=True,
        gather=lambda places, *_: places - places.min(axis=-1, keepdims=True),
        need=needs.FLAT_FACE,
        figure=Figure("face_length_mm", "Face length needed"),
        limit_key="face_length",
        cure="Give the move more angle, or use a law with a lower peak velocity",
        keys=("motion.over",),
    ),
    Measure(
        "transmission_angle",
        "deg",
        lambda forces: np.arcsin(np.minimum(list(forces.kinematics.transmission_sines.values()), 1)) / DEGREE,
        upper=False,
        geometric=True,
        need=needs.LINKAGE,
        figure=Figure("min_transmission_angle_deg", "Least transmission angle"),
        limit_key="transmission_angle",
        cure="Change the links' lengths, or the pose in which they start",
        hint=_tightest_joint,
        advice=_near_dead_point,
    ),
)
