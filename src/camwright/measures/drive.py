"""Measures of the motion, the drive and the joints."""

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.contact import FORCE_CURE, FORCE_KEYS
from camwright.measures.measure import CycleView, Fault, Figure, Measure, Must, mean, row
from camwright.measures.shape import SIZE, SMOOTHER
from camwright.spec.needs import Need
from camwright.units import NEWTON_METRE, WATT, Floats

__all__ = ["JAMMING", "LOCKING", "MEASURES", "reactions"]


def reactions(forces: Forces, joint: str = "") -> Floats:
    """Return the force in one joint, or else a row for each joint."""
    sizes = forces.reactions.joints
    return row(sizes[joint]) if joint else np.stack(list(sizes.values()), axis=-2)


def _torque(forces: Forces) -> Floats:
    return row(forces.torque / NEWTON_METRE)


def _power(forces: Forces) -> Floats:
    return row(forces.torque * (forces.pace.speed / WATT))


def _work_rate(forces: Forces) -> Floats:
    """The mean of this over the cam angle is the mean power in time."""
    return row(forces.torque * (forces.speed / WATT))


def _mean(rows: Floats, _: Floats, weights: Floats) -> Floats:
    return mean(rows, weights)


def _rms(rows: Floats, _: Floats, weights: Floats) -> Floats:
    return np.sqrt(mean(rows**2, weights))


def _derivative(name: str, order: int, label: str) -> Measure:
    def unbounded(cycle: CycleView) -> Fault | None:
        steps = (joint for joint in cycle.motion.joints if order == 3 or (order == 2 and joint.velocity))
        faults = (Fault(joint.angle, f"the {name} is unbounded", f"at a step. {SMOOTHER}") for joint in steps)
        return next(faults, None)

    return Measure(
        name,
        "{}/s" + ("", "²", "³")[order - 1],
        lambda f: row(f.derivative(order) / f.mechanism.travel.position),
        either_way=True,
        figure=Figure(f"peak_{name}", label),
        limit_key=name,
        cure="Give the move more angle, lower the speed, or change the law",
        keys=("speed", "motion.over"),
        fault=unbounded,
    )


JAMMING = Measure(
    "jamming",
    "",
    lambda forces: row(forces.reactions.jamming),
    of_reversal=True,  # it depends on which flank is loaded, and not on how hard
    need=Need(lambda spec: any(guide.friction for guide in spec.guides)),
    must=Must(1.0, with_margin=0.9),
    quantity="self-locking ratio",
    failure="the guide jams",
    cure="Lengthen the guide, shorten its overhang, or lower the friction or the pressure angle",
    keys=("follower.guide.length", "follower.guide.overhang", "follower.guide.friction", *SIZE),
)
_RUBS = Need(
    lambda spec: any(
        (spec.follower.friction.pins, spec.follower.friction.roller, spec.follower.friction.face)
    )
)
LOCKING = Measure(
    "locking",
    "",
    lambda forces: forces.efforts.statics.locking,
    geometric=True,
    need=_RUBS,
    must=Must(0.8, with_margin=0.7),
    seldom=True,
    quantity="self-locking ratio",
    failure="the follower is close to self-locking",
    cure="Lower the friction or the pressure angle",
    keys=("follower.friction.face", "follower.friction.pins", *SIZE),
)
MEASURES = (
    Measure(
        "torque",
        "N·m",
        _torque,
        either_way=True,
        figure=Figure("peak_torque_nm", "Peak drive torque", headline=7, by_segment=True),
        limit_key="torque",
        cure=FORCE_CURE,
        keys=(*FORCE_KEYS[:4], "motion.over"),
        objective="peak_torque",
    ),
    _derivative("velocity", 1, "Peak velocity"),
    _derivative("acceleration", 2, "Peak acceleration"),
    _derivative("jerk", 3, "Peak jerk, excluding steps"),
    Measure(
        "mean_torque",
        "N·m",
        _torque,
        gather=_mean,
        figure=Figure("mean_torque_nm", ""),
    ),
    Measure(
        "rms_torque",
        "N·m",
        _torque,
        gather=_rms,
        figure=Figure("rms_torque_nm", "RMS drive torque"),
        limit_key="rms_torque",
        cure=FORCE_CURE,
        keys=FORCE_KEYS[:4],
    ),
    Measure(
        "power",
        "W",
        _power,
        either_way=True,
        figure=Figure("peak_power_w", "Peak drive power"),
        limit_key="power",
        cure=FORCE_CURE,
        keys=FORCE_KEYS[:4],
    ),
    Measure(
        "rms_power",
        "W",
        _power,
        gather=_rms,
        need=_RUBS,
        figure=Figure("rms_power_w", "RMS drive power"),
    ),
    Measure(
        "mean_power",
        "W",
        _work_rate,
        gather=_mean,
        need=_RUBS,
        figure=Figure("mean_power_w", "Mean drive power"),
    ),
    Measure(
        "friction_power",
        "W",
        lambda f: row((f.torque - f.effort * f.kinematics.velocity) * (f.speed / WATT)),
        gather=_mean,
        need=_RUBS,
        figure=Figure("friction_power_w", "Mean power lost to friction"),
    ),
    Measure(
        "joint_reaction",
        "N",
        reactions,
        limit_key="joint_reaction",
        cure=FORCE_CURE,
        keys=FORCE_KEYS,
    ),
    Measure(
        "guide_moment",
        "N·m",
        lambda forces: forces.reactions.guide_moments / NEWTON_METRE,
        either_way=True,
        need=Need(lambda spec: spec.guides),
        figure=Figure("max_guide_moment_nm", "Peak moment in the guide"),
    ),
)
