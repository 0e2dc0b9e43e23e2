"""The figures of one cam."""

from collections.abc import Mapping

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.measures import MEASURES, Measure, Worst, measure_named
from camwright.measures.impact import sign_changes
from camwright.measures.lash import at_crossings
from camwright.results.base import finite
from camwright.results.figures import (
    DutyFigures,
    DynamicFigures,
    Figures,
    LashFigures,
    MotionStep,
    SegmentFigures,
)
from camwright.spec import Spec
from camwright.units import DEGREE, RPM, TURN
from camwright.verdict.checks import checked_measures
from camwright.verdict.linkage_figures import linkage_figures, rod_forces, rod_measures
from camwright.verdict.part_figures import material_figures, roller_figures, spring_figures
from camwright.verdict.speed import jump_speed

__all__ = ["figures", "searched"]

# Figures by their keys in a summary. None stands for a value that is undefined or unbounded.
Values = Mapping[str, float | None]


def _shown(spec: Spec, dynamics: bool) -> dict[str, Measure]:
    return {
        m.figure.key: m
        for m in MEASURES.values()
        if m.figure and m.figure.dynamics == dynamics and (m.figure.shown or m.applies)(spec)
    }


def _unknown(spec: Spec) -> Values:
    return {
        m.figure.key: None
        for m in MEASURES.values()
        if m.figure and m.figure.null_without and not m.applies(spec)
    }


def _joints(cycle: Cycle) -> dict[str, Measure]:
    return {name: measure_named(f"joint_reaction.{name}") for name in cycle.mechanism.joint_names}


def searched(cycle: Cycle) -> Cycle:
    """Search the duty once for all figures and checks, which is much quicker than for each in turn."""
    spec, wanted = cycle.spec, [each.measure for each in cycle.requirements]
    if spec.duty:
        wanted += [*_shown(spec, dynamics=False).values(), *_joints(cycle).values(), *rod_measures(cycle)]
    if spec.dynamics:
        wanted += [MEASURES["contact_stress"], *_shown(spec, dynamics=True).values()]
    cycle.critical_cases(wanted)
    return cycle


def figures(cycle: Cycle) -> Figures:
    spec, travel, shown = cycle.spec, cycle.spec.travel, _shown(cycle.spec, dynamics=False)
    joints = _joints(searched(cycle))
    every = shown | joints
    # One batch of peaks serves the figures and the checks.
    worst = dict(zip(every, cycle.worst_of([*every.values(), *checked_measures(cycle)]), strict=False))
    own = {
        "stroke": cycle.motion.stroke / travel.position,
        **cycle.mechanism.follower.figures,
        **_unknown(spec),
    }
    steps = [
        MotionStep(
            cam_angle_deg=round(step.angle / DEGREE, 8),
            velocity_step=step.velocity * cycle.speed / travel.position,
            acceleration_step=step.acceleration * cycle.speed**2 / travel.position,
        )
        for step in cycle.motion.joints
    ]
    return Figures(
        **{key: finite(worst[key].value) for key in shown} | own | {"jump_speed_rpm": jump_speed(cycle)},
        position_unit=travel.position_unit,
        max_joint_reaction_n={name: worst[name].value for name in joints},
        joints=steps,
        segments=_segments(
            cycle, {key: worst[key] for key, m in shown.items() if m.figure and m.figure.by_segment}
        ),
        linkage=linkage_figures(cycle) if spec.linkage else None,
        spring=spring_figures(cycle) if spec.closure.kind.sprung else None,
        crossovers_deg=_crossovers(cycle) if spec.closure.kind.second else None,
        dynamics=_dynamics(cycle, cycle.train.frequency) if cycle.train else None,
        duty=_over_duty(cycle, shown | _shown(spec, dynamics=True), joints, own) if spec.duty else None,
        lash=_lash(cycle) if spec.follower.lash else None,
        material=material_figures(cycle),
        roller=roller_figures(spec),
    )


def _lash(cycle: Cycle) -> LashFigures:
    sample, gap, unit = cycle.efforts.kinematics.sample, cycle.mechanism.lash, cycle.mechanism.travel.position
    crossed, (angles, velocities) = at_crossings(
        sample.position - gap, np.array([sample.angle, sample.velocity])
    )
    opens, seats = (
        (angles[crossed & (sign * velocities > 0)] / DEGREE).round(4).tolist() for sign in (1, -1)
    )
    return LashFigures(output_stroke=(cycle.motion.stroke - gap) / unit, opens_deg=opens, seats_deg=seats)


def _over_duty(
    cycle: Cycle, shown: Mapping[str, Measure], joints: Mapping[str, Measure], own: Values
) -> DutyFigures:
    every = {**shown, **joints}
    worst = dict(zip(every, cycle.worst_over(every.values()), strict=True))
    values = {key: finite(worst[key].value) for key in shown}
    values |= {
        key: None for key, m in shown.items() if m.figure and m.figure.dynamics and not m.applies(cycle.spec)
    }
    low, high = vars(cycle.duty.low.reported), vars(cycle.duty.high.reported)
    return DutyFigures(
        **{**values, **own, "jump_speed_rpm": jump_speed(cycle, cycle.duty)},
        max_joint_reaction_n={name: worst[name].value for name in joints},
        conditions={key: worst[key].condition.reported for key, m in shown.items() if not m.geometric},
        ranges={key: [low[key], high[key]] for key in low},
        rods=rod_forces(cycle, over_duty=True) if cycle.spec.linkage else None,
    )


def _segments(cycle: Cycle, worst: Mapping[str, Worst]) -> list[SegmentFigures]:
    found = [
        SegmentFigures(
            kind=segment.kind,
            start_deg=round(move.start / DEGREE, 10),
            span_deg=span,
            law=move.law.name if move.law else None,
            **{key: finite(each.segments[index]) for key, each in worst.items()},
        )
        for index, (segment, move, span) in enumerate(
            zip(cycle.spec.motion, cycle.motion.moves, cycle.spec.spans, strict=False)
        )
    ]
    # The least force leaves the lash out, so a segment that lies wholly within it would have one above its greatest.
    return [
        each.model_copy(update={"min_normal_force_n": 0.0})
        if each.values["max_normal_force_n"] == 0 and cycle.mechanism.lash
        else each
        for each in found
    ]


def _crossovers(cycle: Cycle) -> list[float]:
    """The angles at which the load changes flank. After an unloaded stretch, that is where the new flank takes it."""
    _, places = sign_changes(cycle.forces.normal, cycle.grid.points)
    return sorted((np.round(places / DEGREE, 3) % 360).tolist())


def _dynamics(cycle: Cycle, frequency: float) -> DynamicFigures:
    shown = {"max_contact_stress_mpa": MEASURES["contact_stress"], **_shown(cycle.spec, dynamics=True)}
    worst = zip(shown.items(), cycle.worst_over(shown.values()), strict=True)
    return DynamicFigures(
        method="simulation" if cycle.simulated else "linear",
        natural_frequency_hz=frequency / TURN,
        speeds_rpm=[
            min(cycle.speed, cycle.duty.low.speed) / RPM,
            max(cycle.speed, cycle.duty.high.speed) / RPM,
        ],
        **{
            key: finite(each.value) if measure.applies(cycle.spec) else None for (key, measure), each in worst
        },
    )
