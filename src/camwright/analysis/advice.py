"""Warnings about values that work but are unwise."""

from collections.abc import Iterator

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.forces import Forces
from camwright.analysis.measures import measure_named
from camwright.units import DEGREE

__all__ = ["advice", "starting_stress"]

_USUAL_PRESSURE_ANGLE = {"translating": 30.0, "oscillating": 45.0, "coupler": 45.0}
_USUAL_STRESS = 1400.0
_USUAL_TRANSMISSION_ANGLE = 30.0
_THIN_WALL = 3.0
_SHARP_NOSE = 1.0
_MOST_STEPS = 12


def advice(cycle: Cycle) -> Iterator[str]:
    yield from _about_motion(cycle)
    yield from _about_contact(cycle)
    yield from _about_starting(cycle)
    yield from _about_closure(cycle)
    yield from _about_layout(cycle)


def _about_contact(cycle: Cycle) -> Iterator[str]:
    spec, limits = cycle.spec, cycle.spec.limits
    usual = _USUAL_PRESSURE_ANGLE[spec.follower.type]
    if limits.pressure_angle is None and (angle := cycle.worst("pressure_angle").value) > usual:
        yield f"The pressure angle reaches {angle:.1f}°; more than {usual:g}° is unusual for this follower."
    if spec.follower.contact == "knife":
        yield "Hertz stress and wear are undefined at a knife edge, so they are not checked."
    elif (
        limits.contact_stress is None
        and _USUAL_STRESS < (stress := cycle.worst("contact_stress").value) < 1e9
    ):
        yield f"The contact stress reaches {stress:.0f} MPa, which even hardened steel does not bear for long."
    if limits.convex_radius is None and 0 < (nose := cycle.worst("convex_radius")).value < _SHARP_NOSE:
        yield (
            f"At cam angle {(nose.angle or 0.0) / DEGREE:.1f}° the cam has an edge of only {nose.value:.2g} mm radius, "
            "which will wear or chip. Set limits.convex_radius."
        )


def _about_closure(cycle: Cycle) -> Iterator[str]:
    spec, limits = cycle.spec, cycle.spec.limits
    least, most = cycle.worst("min_normal_force").value, cycle.worst("max_normal_force").value
    if (
        spec.closure.type in ("spring", "load")
        and limits.min_normal_force is None
        and 0 <= least <= 0.02 * most
    ):
        yield f"The normal force falls to {least:.3g} N: little holds the follower on the cam."
    inertia = cycle.speed**2 * float(np.abs(cycle.efforts.inertial).max())
    if (
        spec.closure.reserve
        and not spec.closure.stiffness
        and np.ptp(cycle.forces.closing - cycle.efforts.static) > 30 * inertia > 0
    ):
        yield (
            "The sized spring is far stronger than inertia needs, because the motion slows down just above its lowest "
            "position. Give preload and stiffness, or smooth a table law with a larger tolerance."
        )
    if spec.closure.type == "groove" and least < 0 < most:
        yield "The roller changes flank in the groove, and reverses its spin each time. A conjugate pair avoids that."


def _about_layout(cycle: Cycle) -> Iterator[str]:
    spec, limits = cycle.spec, cycle.spec.limits
    if cycle.efforts.kinematics.pose.transmissions and limits.transmission_angle is None:
        angle = cycle.worst("transmission_angle").value
        if angle < _USUAL_TRANSMISSION_ANGLE:
            yield f"A transmission angle falls to {angle:.1f}°, which is near a dead point."
    if limits.clearance is None:
        if 0 < (wall := cycle.worst("shaft_clearance").value) < _THIN_WALL:
            yield f"Only {wall:.2f} mm of wall is left between the profile and the bore, keyway or bolt holes."
        if (
            spec.closure.type == "groove"
            and spec.follower.type != "translating"
            and cycle.worst("pivot_clearance").value < 0
        ):
            yield "A pivot lies within the groove cam's rim, so it must be carried from the open side."
    if spec.gravity and spec.follower.type == "oscillating" and not spec.follower.mass:
        yield "Gravity is on, but the arm has no mass and centre, so its own weight is left out."


def starting_stress(cycle: Cycle) -> float:
    """At speed, inertia relieves the nose of some of the spring's force. While the machine starts it does not."""
    return float(
        measure_named("contact_stress", cycle.spec).read(Forces(cycle.efforts, cycle.spring, 0.0)).max()
    )


def _about_starting(cycle: Cycle) -> Iterator[str]:
    limit = cycle.spec.limits.contact_stress
    if (
        limit
        and cycle.worst("contact_stress").value <= limit
        and (stress := starting_stress(cycle)) > 1.01 * limit
    ):
        yield f"Turning slowly, as at a start, the contact stress reaches {stress:.0f} MPa, over the limit."


def _about_motion(cycle: Cycle) -> Iterator[str]:
    travel, joints = cycle.spec.travel, cycle.motion.joints
    for joint in joints[:_MOST_STEPS]:
        name, order, size = (
            ("velocity", 1, joint.velocity) if joint.velocity else ("acceleration", 2, joint.acceleration)
        )
        effect = "an impact that the forces leave out" if joint.velocity else "the jerk is unbounded there"
        yield (
            f"The {name} steps by {size * cycle.speed**order / travel.position:+.5g} "
            f"{travel.position_unit}/s{'²' * (order - 1)} at cam angle {joint.angle / DEGREE:.6g}°: {effect}."
        )
    if len(joints) > _MOST_STEPS:
        yield f"There are {len(joints) - _MOST_STEPS} more steps; the summary lists them under joints."
    for number, move in enumerate(cycle.motion.moves, 1):
        if (
            move.law
            and move.kind in ("rise", "return")
            and (beyond := max(-move.law.extent[0], move.law.extent[1] - 1)) > 1e-4
        ):
            distance = beyond * abs(move.scale) / travel.position
            yield f"Segment {number} goes {distance:.4g} {travel.position_unit} beyond its ends."
