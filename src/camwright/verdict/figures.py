"""The figures of a design, and how they stand in a summary."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.worst import Worst
from camwright.measures import MEASURES, Measure, measure_named
from camwright.measures.impact import sign_changes
from camwright.measures.lash import at_crossings
from camwright.spec import Spec
from camwright.units import DEGREE, RPM, TURN
from camwright.verdict.checks import checked_measures, finite
from camwright.verdict.part_figures import (
    MaterialFigures,
    RollerFigures,
    SpringFigures,
    material_figures,
    roller_figures,
    spring_figures,
)
from camwright.verdict.speed import jump_speed

__all__ = ["Figures", "figures"]

# By their keys in a summary. None stands for a value that is undefined or unbounded.
Values = Mapping[str, float | None]
_OF_SOME_SPRINGS = ("coil", "cylinder", "anchors_mm")


@dataclass(frozen=True)
class SegmentFigures:
    kind: str
    start_deg: float
    span_deg: float
    law: str | None
    values: Values


@dataclass(frozen=True)
class Step:
    cam_angle_deg: float
    velocity_step: float
    acceleration_step: float


@dataclass(frozen=True)
class DynamicFigures:
    """`values` are the worst over the duty."""

    natural_frequency_hz: float
    speeds_rpm: list[float]
    values: Values


@dataclass(frozen=True)
class LashFigures:
    """Of the working member, which leaves its seat and comes back to it at these cam angles."""

    output_stroke: float
    opens_deg: list[float]
    seats_deg: list[float]


@dataclass(frozen=True)
class DutyFigures:
    """Each at its worst. `conditions` says where, for those that depend on it; `ranges` are the duty's."""

    values: Values
    max_joint_reaction_n: Values
    conditions: Mapping[str, Mapping[str, float]]
    ranges: Mapping[str, list[float]]


@dataclass(frozen=True)
class Figures:
    """Under the nominal condition. A part that does not apply is None."""

    values: Values
    position_unit: str
    max_joint_reaction_n: Values
    joints: list[Step]
    segments: list[SegmentFigures]
    spring: SpringFigures | None
    crossovers_deg: list[float] | None
    dynamics: DynamicFigures | None
    duty: DutyFigures | None
    lash: LashFigures | None
    material: MaterialFigures | None
    roller: RollerFigures | None

    def as_dict(self) -> dict[str, Any]:
        def flat(fields: list[tuple[str, Any]]) -> dict[str, Any]:
            named = dict(fields)
            values: dict[str, float] = named.pop("values", {})
            return {
                key: value for key, value in named.items() if value or key not in _OF_SOME_SPRINGS
            } | values

        return {
            key: value
            for key, value in asdict(self, dict_factory=flat).items()
            if value is not None or key in self.values
        }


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


def figures(cycle: Cycle) -> Figures:
    spec, travel, shown = cycle.spec, cycle.spec.travel, _shown(cycle.spec, dynamics=False)
    joints = {joint.name: measure_named(f"joint_reaction.{joint.name}") for joint in cycle.mechanism.joints}
    every = shown | joints
    if spec.duty:  # one search of the duty serves the figures and the checks
        wanted = (each.measure for each in cycle.requirements)
        cycle.crests([*every.values(), *_shown(spec, dynamics=True).values(), *wanted])
    # So does one batch of peaks.
    worst = dict(zip(every, cycle.worst_of([*every.values(), *checked_measures(cycle)]), strict=False))
    own = {
        "stroke": cycle.motion.stroke / travel.position,
        **cycle.mechanism.follower.figures,
        **_unknown(spec),
    }
    steps = [
        Step(
            round(j.angle / DEGREE, 8),
            j.velocity * cycle.speed / travel.position,
            j.acceleration * cycle.speed**2 / travel.position,
        )
        for j in cycle.motion.joints
    ]
    return Figures(
        {**{key: finite(worst[key].value) for key in shown}, **own, "jump_speed_rpm": jump_speed(cycle)},
        travel.position_unit,
        {name: worst[name].value for name in joints},
        steps,
        _segments(cycle, {key: worst[key] for key, m in shown.items() if m.figure and m.figure.by_segment}),
        spring_figures(cycle) if spec.closure.kind.sprung else None,
        _crossovers(cycle) if spec.closure.kind.second else None,
        _dynamics(cycle, cycle.train.frequency) if cycle.train else None,
        _over_duty(cycle, shown | _shown(spec, dynamics=True), joints, own) if spec.duty else None,
        _lash(cycle) if spec.follower.lash else None,
        material_figures(cycle),
        roller_figures(spec),
    )


def _lash(cycle: Cycle) -> LashFigures:
    sample, gap, unit = cycle.efforts.kinematics.sample, cycle.mechanism.lash, cycle.mechanism.travel.position
    crossed, (angles, velocities) = at_crossings(
        sample.position - gap, np.array([sample.angle, sample.velocity])
    )
    opens, seats = (
        (angles[crossed & (sign * velocities > 0)] / DEGREE).round(4).tolist() for sign in (1, -1)
    )
    return LashFigures((cycle.motion.stroke - gap) / unit, opens, seats)


def _over_duty(
    cycle: Cycle, shown: Mapping[str, Measure], joints: Mapping[str, Measure], own: Values
) -> DutyFigures:
    every = {**shown, **joints}
    worst = dict(zip(every, cycle.worst_over(every.values()), strict=True))
    values = {key: finite(worst[key].value) for key in shown}
    values |= {
        key: None for key, m in shown.items() if m.figure and m.figure.dynamics and not m.applies(cycle.spec)
    }
    low, high = cycle.duty.low.as_dict(), cycle.duty.high.as_dict()
    return DutyFigures(
        {**values, **own, "jump_speed_rpm": jump_speed(cycle, cycle.duty)},
        {name: worst[name].value for name in joints},
        {key: worst[key].condition.as_dict() for key, measure in shown.items() if not measure.geometric},
        {key: [low[key], high[key]] for key in low},
    )


def _segments(cycle: Cycle, worst: Mapping[str, Worst]) -> list[SegmentFigures]:
    return [
        SegmentFigures(
            segment.kind,
            round(move.start / DEGREE, 10),
            span,
            move.law.name if move.law else None,
            {key: finite(each.segments[index]) for key, each in worst.items()},
        )
        for index, (segment, move, span) in enumerate(
            zip(cycle.spec.motion, cycle.motion.moves, cycle.spec.spans, strict=False)
        )
    ]


def _crossovers(cycle: Cycle) -> list[float]:
    """Where the load passes from one flank to the other. Over an unloaded stretch, where the new flank takes it."""
    _, places = sign_changes(cycle.forces.normal, cycle.grid.points)
    return sorted((np.round(places / DEGREE, 3) % 360).tolist())


def _dynamics(cycle: Cycle, frequency: float) -> DynamicFigures:
    shown = {"max_contact_stress_mpa": MEASURES["contact_stress"], **_shown(cycle.spec, dynamics=True)}
    worst = zip(shown.items(), cycle.worst_over(shown.values()), strict=True)
    return DynamicFigures(
        frequency / TURN,
        [min(cycle.speed, cycle.duty.low.speed) / RPM, max(cycle.speed, cycle.duty.high.speed) / RPM],
        {key: finite(each.value) if measure.applies(cycle.spec) else None for (key, measure), each in worst},
    )
