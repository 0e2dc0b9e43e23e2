"""Measures of the force and the stress between cam and follower."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.measure import CycleView, Fault, Figure, Measure, Must, Worst, row
from camwright.measures.shape import SIZE, SMOOTHER
from camwright.messages import Message, quantity
from camwright.spec import needs
from camwright.units import Floats

__all__ = [
    "CONTACT_STRESS",
    "FORCE_CURE",
    "FORCE_KEYS",
    "LOST_CONTACT",
    "MEASURES",
    "NORMAL_FORCE",
    "stress_margins",
]

_USUAL_STRESS = 1400.0
# A follower that a step in velocity throws higher than this, in mm, has lost contact.
_HOP = 0.01
FORCE_CURE = "Lower the speed, mass, load or spring force, or enlarge the cam"
FORCE_KEYS = ("speed", "follower.mass", "follower.inertia", "closure.preload", *SIZE)
_SPRING_CURE = (
    "Raise the spring's preload or stiffness, lower the speed or the mass, or use a groove or conjugate pair"
)
_SPRING_KEYS = (
    "closure.pressure",
    "closure.bore",
    "closure.preload",
    "closure.stiffness",
    "closure.reserve",
    "speed",
    "follower.mass",
    "follower.inertia",
)


def _hertz_margins(forces: Forces, limit: float | Floats, power: int = 1) -> Floats:
    """State N^power/ρ ≤ limit² without its pole. For a roller that is 1 − r·κ ≥ N^power/(r·limit²)."""
    return _radius_left(forces, forces.normals**power / limit**2)


def _radius_left(forces: Forces, needed: Floats) -> Floats:
    flanks = forces.kinematics.flanks
    sizes = [1 / flank.turning[:1] if flank.contact.normal else [flank.contact.radius] for flank in flanks]
    return np.asarray((forces.kinematics.reduced_radii - needed) / np.array(sizes))


def stress_margins(forces: Forces, limit: float | Floats) -> Floats:
    """Return margins on the contact stress p, in terms of ρ·p², which has no pole at an undercut."""
    if forces.mechanism.surface.bodies.plain:
        return _hertz_margins(forces, limit / forces.mechanism.surface.bodies.hertz_factor)
    return _radius_left(forces, forces.patch.seat.radius * (forces.patch.pressure / limit) ** 2)


def _width_share(forces: Forces) -> Floats:
    bodies = forces.mechanism.surface.bodies
    return 2 * (forces.patch.half_length + bodies.shift) / bodies.width


def _off_the_edge(worst: Worst, forces: Forces) -> str | None:
    if worst.value <= 1:
        return None
    width = forces.mechanism.surface.bodies.width
    return Message(
        "The contact ellipse is ",
        quantity(worst.value * width, "mm", ".3g"),
        " wide, but cam and roller overlap by only ",
        quantity(width, "mm"),
        ". The stress allows for the cut-off ellipse, but not for edge loading. Widen the cam and the roller.",
    )


def _pull(forces: Forces) -> Floats:
    return forces.closing - forces.held.effort


def _flight(cycle: CycleView) -> Fault | None:
    """Say how far a simulated follower leaves the cam. The check's value is the pull that would close that gap."""
    (worst,) = cycle.worst_over([LOST_CONTACT])
    if worst.value >= 0 or worst.angle is None:
        return None
    forces, travel = cycle.forces_at(None, worst.condition), cycle.mechanism.travel
    assert forces.impacts is not None
    gap, landing = (
        max(float(each.max()), 0.0) / travel.position
        for each in (forces.extremes[0].error, forces.impacts.landing)
    )
    cause = Message(
        f"at {worst.condition}. It flies up to ",
        quantity(gap, travel.position_unit, ".3g"),
        " above its motion, and lands at ",
        quantity(landing, f"{travel.position_unit}/s", ".3g"),
        f". {_SPRING_CURE}.",
    )
    return Fault(worst.angle, LOST_CONTACT.failure, cause, worst.value)


def _thrown(cycle: CycleView) -> Fault | None:
    if cycle.simulated:
        return _flight(cycle)
    for joint in cycle.motion.joints:
        if joint.velocity * cycle.mechanism.follower.orientation < 0:
            forces = cycle.forces_at(np.array([joint.angle]), cycle.duty.corners)
            energy = forces.inertia * (joint.velocity * forces.speed) ** 2 / 2
            if (energy * abs(forces.kinematics.flanks[0].leverage) > _HOP * forces.closing).any():
                return Fault(joint.angle, "the follower jumps", f"where the velocity drops. {SMOOTHER}")
    return None


def _least_carried(forces: Forces) -> Floats:
    """A follower that has left the cam carries nothing. One that waits within its lash does not count."""
    if forces.mechanism.closure.kind.by_force:
        return row(np.maximum(forces.held.normal, 0.0))
    return row(forces.extremes[-1].normal)


def _overstressed(worst: Worst, forces: Forces) -> str | None:
    if not _USUAL_STRESS < worst.value < 1e9 or forces.spec.cam.material.strength:
        return None
    return Message(
        "The contact stress reaches ",
        quantity(worst.value, "MPa", ".0f"),
        ", which even hardened steel does not withstand for long.",
    )


def _barely_held(worst: Worst, forces: Forces) -> str | None:
    if not 0 <= worst.value <= 0.02 * forces.normal.max() or (forces.impacts and not worst.value):
        return None
    return Message(
        "The normal force falls to ",
        quantity(worst.value, "N", ".3g"),
        ", so the follower is close to lifting off.",
    )


_HERTZ = Measure(
    "stress_coefficient",
    "√N/√mm",
    lambda forces: np.sqrt(forces.stress_squared),
    margins=_hertz_margins,
    need=needs.CONTACT_AREA,
    cure="Widen or enlarge the cam, change the roller, or lower the forces",
    keys=("cam.width", *SIZE, "follower.roller_radius", "speed"),
)
_LEAST_FORCE = Measure(
    "min_normal_force",
    "N",
    lambda forces: row(forces.held.normal),
    upper=False,
    need=needs.FORCE_CLOSURE,
    cure=_SPRING_CURE,
    keys=_SPRING_KEYS,
)
LOST_CONTACT = replace(
    _LEAST_FORCE,
    name="lost_contact",
    must=Must(0.0, with_margin=0.0, may_touch=True),
    quantity="least normal force",
    failure="the follower jumps off the cam",
    fault=_thrown,
)


def _by_segment(key: str, label: str, headline: int = 0) -> Figure:
    return Figure(key, label, headline, by_segment=True, shown=lambda _: True)


CONTACT_STRESS = replace(
    _HERTZ,
    name="contact_stress",
    unit="MPa",
    read=lambda forces: forces.stress,
    margins=stress_margins,
    figure=_by_segment("max_contact_stress_mpa", "Peak contact stress", 1),
    limit_key="contact_stress",
    advice=_overstressed,
    objective="contact_stress",
)
NORMAL_FORCE = Measure(
    "normal_force",
    "N",
    lambda forces: forces.normals,
    limit_key="normal_force",
    cure=FORCE_CURE,
    keys=FORCE_KEYS,
)
MEASURES = (
    Measure(
        "max_normal_force",
        "N",
        lambda forces: row(forces.normal),
        figure=_by_segment("max_normal_force_n", "Greatest normal force", 5),
    ),
    replace(
        _LEAST_FORCE,
        figure=_by_segment("min_normal_force_n", "Least normal force", 6),
        simulated=_least_carried,
        limit_key="min_normal_force",
        advice=_barely_held,
    ),
    CONTACT_STRESS,
    Measure(
        "contact_width_share",
        "",
        _width_share,
        need=needs.CROWN,
        figure=Figure("contact_width_share", "Share of the width that the contact takes"),
        limit_key="contact_width_share",
        cure="Widen the cam and the roller, use a smaller crown_radius, or lower the forces",
        keys=("cam.width", "follower.crown_radius"),
        advice=_off_the_edge,
    ),
    replace(
        _HERTZ, figure=_by_segment("stress_coefficient", "Stress coefficient"), limit_key="stress_coefficient"
    ),
    replace(
        _HERTZ,
        name="wear_coefficient",
        unit="N·√N/√mm",
        read=lambda forces: np.maximum(forces.normals, 1e-300) * np.sqrt(forces.stress_squared),
        margins=partial(_hertz_margins, power=3),
        figure=_by_segment("wear_coefficient", "Wear coefficient", 2),
        limit_key="wear_coefficient",
        objective="wear",
    ),
    NORMAL_FORCE,
    Measure(
        "inertia_share",
        "",
        lambda forces: row(np.arctan2(np.maximum(_pull(forces), 0), forces.closing)),
        show=lambda angle: math.tan(angle) if angle < math.pi / 2 else math.inf,
        margins=lambda forces, limit: row(limit * forces.closing - _pull(forces)),
        need=needs.FORCE_CLOSURE,
        limit_key="inertia_share",
        cure=_SPRING_CURE,
        keys=_SPRING_KEYS,
    ),
)
