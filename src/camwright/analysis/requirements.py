"""What a design must meet: the conditions for working at all, and the spec's limits."""

from dataclasses import dataclass

from camwright.errors import SpecError
from camwright.mechanism.mechanism import Mechanism

__all__ = ["Requirement", "requirements"]

_GENTLER = "Enlarge the cam, give the move more angle, or use a law with"
_STRESS = "Widen or enlarge the cam, change the roller, or lower the forces"
_FORCE = "Lower the speed, mass, load or spring force, or enlarge the cam"
_MOTION = "Give the move more angle, lower the speed, or change the law"
_SPRING = (
    "Raise the spring's preload or stiffness, lower the speed or the mass, or use a groove or conjugate pair"
)
_VIBRATION = "Stiffen the train, lower the mass, or optimise the law with dynamics"
_CURES = {
    "undercut": f"{_GENTLER} less deceleration; with a roller, make it smaller",
    "lost_contact": _SPRING,
    "shaft_clearance": "Enlarge the cam, or reduce the bore, the keyway (keyway: false) or the bolt circle",
    "hub_clearance": "Enlarge the hub",
    "bolt_clearance": "Move the bolt holes or make them smaller",
    "pivot_clearance": "Move the pivot away or make the cam smaller",
    "roller_clearance": "Lengthen the arm or use a smaller roller",
    "jamming": "Lengthen the guide, shorten its overhang, or lower the friction or the pressure angle",
    "pressure_angle": f"{_GENTLER} a lower peak velocity",
    "pressure_angle_return": f"{_GENTLER} a lower peak velocity",
    "min_radius": "Enlarge the cam",
    "max_radius": "Make the cam or the stroke smaller",
    "outer_radius": "Make the cam, the roller or the stroke smaller",
    "convex_radius": f"{_GENTLER} less deceleration",
    "concave_radius": f"{_GENTLER} less acceleration",
    **dict.fromkeys(("contact_stress", "stress_coefficient", "wear_coefficient"), _STRESS),
    **dict.fromkeys(("normal_force", "torque", "joint_reaction"), _FORCE),
    **dict.fromkeys(("min_normal_force", "inertia_share"), _SPRING),
    **dict.fromkeys(("velocity", "acceleration", "jerk"), _MOTION),
    **dict.fromkeys(("residual_vibration", "position_error"), _VIBRATION),
    "transmission_angle": "Change the links' lengths or their start angle",
    "face_length": "Give the move more angle, or use a law with a lower peak velocity",
    "roller_speed": "Use a larger roller or a smaller cam",
    "bearing_life": "Use a roller with a higher rating, or lower the forces",
}
_SPECIAL = ("clearance", "relations", "joint_reaction")


@dataclass(frozen=True)
class Requirement:
    """A limit on a measure. `stated` is false for one that holds without a word in the spec."""

    name: str
    measure: str
    limit: float
    stated: bool = True

    @property
    def cure(self) -> str:
        return _CURES[self.name.partition(".")[0]]


def requirements(mechanism: Mechanism) -> list[Requirement]:
    spec, limits = mechanism.spec, mechanism.spec.limits
    found = [Requirement("undercut", "convex_radius", 0.0, stated=False)]
    if spec.closure.type in ("spring", "load"):
        found.append(Requirement("lost_contact", "min_normal_force", 0.0, stated=False))
    if mechanism.has_friction:
        found.append(Requirement("jamming", "jamming", 1.0, stated=False))
    pivoted, stated = spec.follower.type != "translating", limits.clearance is not None
    clearances = {
        "shaft_clearance": True,
        "hub_clearance": spec.cam.hub is not None,
        "bolt_clearance": spec.cam.bolts is not None,
        # A groove cam's arm lies in front of the disc, so its pivot may overhang the rim.
        "pivot_clearance": pivoted and (stated or spec.closure.type != "groove"),
        "roller_clearance": pivoted and spec.follower.contact == "roller",
    }
    found += [
        Requirement(name, name, limits.clearance or 0.0, stated)
        for name, applies in clearances.items()
        if applies
    ]
    for name, limit in limits:
        if limit is not None and name not in _SPECIAL:
            rise_only = name == "pressure_angle" and limits.pressure_angle_return is not None
            found.append(Requirement(name, "pressure_angle_rise" if rise_only else name, limit))
    joints = [joint.name for joint in mechanism.joints]
    for joint, limit in (limits.joint_reaction or {}).items():
        if joint not in ("any", *joints):
            raise SpecError(
                f"there is no such joint. Use {', '.join(joints)}", f"limits.joint_reaction.{joint}"
            )
        name = "joint_reaction" if joint == "any" else f"joint_reaction.{joint}"
        found.append(Requirement(name, name, limit))
    return found
