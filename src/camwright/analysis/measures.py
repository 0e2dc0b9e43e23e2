"""Every quantity that is reported, limited or minimised, defined once for the checks and the optimiser."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from camwright.analysis.forces import Forces
from camwright.mechanism.blank import Blank
from camwright.mechanism.flank import Flank
from camwright.mechanism.jet import dot
from camwright.mechanism.linkage import Joint
from camwright.spec import Spec
from camwright.units import DEGREE, NEWTON_METRE, RPM, TURN, WATT, Floats

__all__ = ["Measure", "hertz_factor", "measure_named"]

# Any length of the order of a cam's size. It turns a radius of curvature into an angle that has no pole.
_YARDSTICK = 50.0


@dataclass(frozen=True)
class Measure:
    """`read` gives smooth rows over the samples, or a single column; the worst entry counts.

    The worst is the greatest if `upper`, else the least. `show` turns it into the user's units.
    `margins` are rows that are positive where a limit holds, where the plain difference would have a pole.
    """

    unit: str
    read: Callable[[Forces], Floats]
    upper: bool = True
    show: Callable[[float], float] = float
    margins: Callable[[Forces, float], Floats] | None = None

    def margins_at(self, forces: Forces, limit: float) -> Floats:
        if self.margins:
            return self.margins(forces, limit)
        return limit - self.read(forces) if self.upper else self.read(forces) - limit


def _flanks(value: Callable[[Flank], Floats], outer: bool = True) -> Callable[[Forces], Floats]:
    return lambda forces: np.array([value(f) for f in forces.kinematics.flanks if outer or f.name != "outer"])


def _both_ways(values: Floats) -> Floats:
    return np.concatenate((values, -values)).reshape(-1, values.shape[-1])


def hertz_factor(spec: Spec) -> float:
    """Hertz pressure per unit of √(N/ρ): √(E*/(π·width))."""
    width = min(spec.cam.width, spec.follower.roller_width or math.inf)
    return math.sqrt(
        1 / (math.pi * width * (spec.cam.material.compliance + spec.follower.material.compliance))
    )


def _hertz_margins(forces: Forces, limit: float, power: int = 1) -> Floats:
    """N^power/ρ ≤ limit², without its pole: 1 − r·κ ≥ N^power/(r·limit²) for a roller."""
    flanks = forces.kinematics.flanks
    sizes = [1 / flank.turning[:1] if flank.contact.normal else [flank.contact.radius] for flank in flanks]
    return np.asarray(
        (np.array([flank.reduced_radius for flank in flanks]) - forces.normals**power / limit**2)
        / np.array(sizes)
    )


def _contact_stress(forces: Forces) -> Floats:
    return hertz_factor(forces.kinematics.mechanism.spec) * np.sqrt(forces.stress_squared)


def _wear(forces: Forces) -> Floats:
    return np.maximum(forces.normals, 1e-300) * np.sqrt(forces.stress_squared)


def _curvature_radius(sign: int) -> Measure:
    """The least convex (+1) or concave (−1) radius; infinite where there is none."""
    return Measure(
        "mm",
        _flanks(
            lambda f: np.arctan2(f.stretch if sign > 0 else np.abs(f.stretch), sign * _YARDSTICK * f.turning)
        ),
        upper=False,
        show=lambda angle: _YARDSTICK * math.tan(angle) if angle < math.pi / 2 - 1e-9 else math.inf,
        margins=lambda forces, limit: _flanks(lambda f: f.stretch - sign * limit * f.turning)(forces),
    )


def _pressure_angle(share: Callable[[Forces], Floats | float]) -> Measure:
    angles = _flanks(lambda flank: flank.pressure_angle, outer=False)
    return Measure("deg", lambda forces: _both_ways(angles(forces) * (share(forces) / DEGREE)))


def _derivative(name: str, order: int, spec: Spec) -> Measure:
    return Measure(
        f"{spec.travel.position_unit}/s{('', '²', '³')[order - 1]}",
        lambda f: _both_ways(getattr(f.kinematics.sample, name) * (f.speed**order / spec.travel.position)),
    )


def _pull(forces: Forces) -> Floats:
    return np.atleast_2d(forces.closing - forces.effort)


def _fixed_pivots(forces: Forces) -> list[Joint]:
    return [
        joint for joint in forces.kinematics.mechanism.joints if joint.kind == "pin" and joint.other is None
    ]


def _pivot_clearance(forces: Forces) -> Floats:
    spec = forces.kinematics.mechanism.spec
    nearest = min(abs(pivot.point) for pivot in _fixed_pivots(forces)) - getattr(
        spec.follower, "pivot_radius", 0.0
    )
    return nearest - _flanks(lambda f: f.radius + (spec.cam.rim if f.name == "outer" else 0.0))(forces)


def _roller_clearance(forces: Forces) -> Floats:
    boss = getattr(forces.kinematics.mechanism.spec.follower, "pivot_radius", 0.0)
    flanks, pivots = forces.kinematics.flanks, _fixed_pivots(forces)
    return np.array(
        [np.abs(f.centre.value - p.point) - f.contact.radius - boss for f in flanks for p in pivots]
    )


def _hub_wall(forces: Forces) -> Floats:
    cam = forces.kinematics.mechanism.spec.cam
    return np.array([[(cam.hub.diameter / 2 if cam.hub else math.inf) - Blank.of(cam).bore_reach]])


def _face_length(forces: Forces) -> Floats:
    places = _flanks(lambda flank: flank.along_face)(forces)
    return np.asarray(places - places.min(axis=1, keepdims=True))


def _bearing_life(forces: Forces) -> Floats:
    """L10 in hours (ISO 281), with the damage of each revolution summed over the cycle."""
    spec = forces.kinematics.mechanism.spec
    exponent = 3.0 if spec.follower.roller_bearing == "ball" else 10 / 3
    damage = (
        forces.roller_spins
        / RPM
        * (np.maximum(forces.normals, 0) / (spec.follower.roller_rating or 1)) ** exponent
    )
    per_minute = np.trapezoid(damage, forces.kinematics.sample.angle) / TURN
    per_roller = per_minute.sum(keepdims=True) if spec.closure.type == "groove" else per_minute
    return np.asarray((1e6 / 60 / np.maximum(per_roller, 1e-9))[:, None])


def _reactions(joint: str, forces: Forces) -> Floats:
    return np.array([size for name, size in forces.reactions.joints.items() if joint in ("any", name)])


def _vibration(name: str, spec: Spec) -> Measure:
    return Measure(
        spec.travel.position_unit,
        lambda forces: _both_ways(getattr(forces.vibration, name) / spec.travel.position),
    )


_RADII = _flanks(lambda flank: flank.radius, outer=False)
_FIXED = {
    "pressure_angle": _pressure_angle(lambda _: 1.0),
    "pressure_angle_rise": _pressure_angle(lambda forces: forces.kinematics.sample.rising),
    "pressure_angle_return": _pressure_angle(lambda forces: 1 - forces.kinematics.sample.rising),
    "min_radius": Measure("mm", _RADII, upper=False),
    "max_radius": Measure("mm", _RADII),
    "outer_radius": Measure("mm", _flanks(lambda flank: flank.radius)),
    "convex_radius": _curvature_radius(+1),
    "concave_radius": _curvature_radius(-1),
    "stress_coefficient": Measure(
        "√N/√mm", lambda forces: np.sqrt(forces.stress_squared), margins=_hertz_margins
    ),
    "contact_stress": Measure(
        "MPa",
        _contact_stress,
        margins=lambda forces, limit: _hertz_margins(
            forces, limit / hertz_factor(forces.kinematics.mechanism.spec)
        ),
    ),
    "wear_coefficient": Measure("N·√N/√mm", _wear, margins=partial(_hertz_margins, power=3)),
    "normal_force": Measure("N", lambda forces: forces.normals),
    "max_normal_force": Measure("N", lambda forces: forces.normal[None]),
    "min_normal_force": Measure("N", lambda forces: forces.normal[None], upper=False),
    "inertia_share": Measure(
        "",
        lambda forces: np.arctan2(np.maximum(_pull(forces), 0), forces.closing),
        show=lambda angle: math.tan(angle) if angle < math.pi / 2 else math.inf,
        margins=lambda forces, limit: limit * forces.closing - _pull(forces),
    ),
    "torque": Measure("N·m", lambda forces: _both_ways(forces.torque / NEWTON_METRE)),
    "power": Measure("W", lambda forces: _both_ways(forces.torque * (forces.speed / WATT))),
    "transmission_angle": Measure(
        "deg",
        lambda forces: np.arcsin(np.minimum(list(forces.kinematics.pose.transmissions.values()), 1)) / DEGREE,
        upper=False,
    ),
    "shaft_clearance": Measure(
        "mm",
        lambda forces: _RADII(forces) - Blank.of(forces.kinematics.mechanism.spec.cam).reach,
        upper=False,
    ),
    "bolt_clearance": Measure(
        "mm",
        lambda forces: np.array([[Blank.of(forces.kinematics.mechanism.spec.cam).hole_wall]]),
        upper=False,
    ),
    "hub_clearance": Measure("mm", _hub_wall, upper=False),
    "pivot_clearance": Measure("mm", _pivot_clearance, upper=False),
    "roller_clearance": Measure("mm", _roller_clearance, upper=False),
    # While this is positive the profile faces away from the axis everywhere, so it cannot cross itself.
    "facing": Measure(
        "", _flanks(lambda f: dot(f.point, f.normal) / (f.radius + 1e-12), outer=False), upper=False
    ),
    "face_length": Measure("mm", _face_length),
    "roller_speed": Measure("rpm", lambda forces: forces.roller_spins / RPM),
    "bearing_life": Measure(
        "h", _bearing_life, upper=False, margins=lambda forces, limit: np.log(_bearing_life(forces) / limit)
    ),
    "jamming": Measure("", lambda forces: forces.reactions.jamming[None]),
    "guide_moment": Measure(
        "N·m", lambda forces: _both_ways(np.asarray(forces.reactions.guide_moment) / NEWTON_METRE)
    ),
}
_DERIVATIVES = {"velocity": 1, "acceleration": 2, "jerk": 3}
_VIBRATIONS = {"residual_vibration": "amplitude", "position_error": "error"}


def measure_named(name: str, spec: Spec) -> Measure:
    if name in _DERIVATIVES:
        return _derivative(name, _DERIVATIVES[name], spec)
    if name in _VIBRATIONS:
        return _vibration(_VIBRATIONS[name], spec)
    if name.startswith("joint_reaction"):
        return Measure("N", partial(_reactions, name.partition(".")[2] or "any"))
    return _FIXED[name]
