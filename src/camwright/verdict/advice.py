"""Warnings about values that work but are unwise."""

import math
from collections.abc import Iterator

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.measures import MEASURES
from camwright.messages import Message, quantity
from camwright.motion.build import assemble
from camwright.motion.cycle import Discontinuity, Motion
from camwright.spec import Spec
from camwright.units import DEGREE, TURN
from camwright.verdict.train_notes import train_warnings

__all__ = ["advice"]

_MOST_STEPS = 12


def advice(cycle: Cycle) -> Iterator[str]:
    yield from _about_motion(cycle)
    yield from _about_measures(cycle)
    yield from train_warnings(cycle)
    yield from _about_parts(cycle)
    yield from _about_links(cycle.spec)


def _about_measures(cycle: Cycle) -> Iterator[str]:
    """Warn of the values of measures that have no limit."""
    spec = cycle.spec
    advised = [
        m
        for m in MEASURES.values()
        if m.advice and vars(spec.limits).get(m.limit_key) is None and m.applies(spec)
    ]
    for measure, worst in zip(advised, cycle.worst_over(advised), strict=True):
        if measure.advice and (text := measure.advice(worst, cycle.forces)):
            yield Message(text, " ", measure.hint(cycle)) if measure.hint else text


def _about_parts(cycle: Cycle) -> Iterator[str]:
    spec, surface = cycle.spec, cycle.spec.cam.material.surface
    if (
        surface
        and spec.limits.case_depth
        and spec.limits.case_depth < (least := surface.treatment.least_case) * 0.99
    ):
        yield Message(
            "limits.case_depth is ",
            quantity(spec.limits.case_depth, "mm"),
            f", but a {surface.treatment.label} case is seldom made thinner than ",
            quantity(least, "mm"),
            ". Deepen it.",
        )
    strut = cycle.mechanism.closure.strut
    if spec.closure.kind.pneumatic and strut and strut.sense > 0 and not spec.closure.rod:
        yield (
            "A rise draws the anchors apart, so the cylinder pulls, with its air on the rod's side. Give closure.rod: "
            "without it, the force is that of the whole bore, which is too high."
        )
    if spec.duty and not cycle.duty.low.speed <= cycle.speed <= cycle.duty.high.speed:
        yield f"The speed of {spec.speed:g} rpm lies outside duty.speeds. It is checked too, but no speed between."
    if cycle.mechanism.linkage.gravity and spec.follower.weightless:
        yield "Gravity is on, but the arm has no mass and centre, so its own weight is left out."


def _about_links(spec: Spec) -> Iterator[str]:
    """A centre of mass that lies a whole link away from its link was most likely measured from the link's pivot."""
    for name, link in spec.drawn_links.items():
        points = [spec.linkage.points[point] for point in link.places] if spec.linkage else []
        size = max(math.dist(first, second) for first in points for second in points)
        if link.centre and 0 < size < (away := min(math.dist(link.centre, point) for point in points)):
            yield Message(
                f"The centre of {name} is ",
                quantity(away, "mm", ".4g"),
                " from its nearest point. Its coordinates are measured from the camshaft's axis, not from "
                "the link's pivot.",
            )


def _about_reversing(cycle: Cycle, joint: Discontinuity) -> str:
    """A return runs its law downwards, and a textbook's fall runs it backwards. Only a symmetric law hides that."""
    spec, motion, options = cycle.spec, cycle.motion, []
    moves, k = motion.moves[: len(spec.motion)], np.linspace(0, 1, 17)

    def steps_of(motion: Motion) -> tuple[int, int]:
        return sum(bool(each.velocity) for each in motion.joints), len(motion.joints)

    for index, (segment, move) in enumerate(zip(spec.motion, moves, strict=True)):
        ends = (move.start + np.array([0, move.span]) - joint.angle + 1e-7) % (TURN / spec.lobes)
        if move.kind not in ("rise", "return") or not move.law or not segment.law or segment.law.is_solved:
            continue
        if ends.min() < 1e-6 and np.abs(move.law(k)[0] - move.law.reversed()(k)[0]).max() > 1e-3:
            laws = [move.law.reversed() if each is move else each.law for each in moves]
            options.append((steps_of(assemble(spec, laws)), move.kind == "rise", index + 1, segment.law))
    if not options:
        return ""
    steps, rises, number, law = min(options, key=lambda option: option[:3])
    key = f"With reverse: {str(not law.reverse).lower()} in motion.{number}.law"
    if steps < steps_of(motion):
        return f" The law of segment {number} is not symmetric. {key}, there are {'fewer' if steps[1] else 'no'} steps."
    if rises or law.reverse or law.name in ("table", "bspline"):
        return ""
    return f" The law of segment {number} is not symmetric. {key}, the return is the mirror image of such a rise."


def _about_motion(cycle: Cycle) -> Iterator[str]:
    travel, period = cycle.spec.travel, cycle.spec.period * DEGREE
    joints = [joint for joint in cycle.motion.joints if joint.angle < period - 1e-9]
    for joint in joints[:_MOST_STEPS]:
        name, order, size = (
            ("velocity", 1, joint.velocity) if joint.velocity else ("acceleration", 2, joint.acceleration)
        )
        impact = "an impact" if cycle.simulated else "an impact that the forces leave out"
        effect = impact if joint.velocity else "the jerk is unbounded there"
        unit = f"{travel.position_unit}/s{'²' * (order - 1)}"
        yield Message(
            f"The {name} steps by ",
            quantity(size * cycle.speed**order / travel.position, unit, "+.5g"),
            f" at cam angle {joint.angle / DEGREE:.6g}°: {effect}.",
            _about_reversing(cycle, joint),
        )
    if len(joints) > _MOST_STEPS:
        yield f"There are {len(joints) - _MOST_STEPS} more steps; the summary lists them under joints."
    for number, move in enumerate(cycle.motion.moves[: len(cycle.spec.motion)], 1):
        if (
            move.law
            and move.kind in ("rise", "return")
            and (beyond := max(-move.law.extent[0], move.law.extent[1] - 1)) > 1e-4
        ):
            distance = beyond * abs(move.scale) / travel.position
            yield Message(
                f"Segment {number} goes ",
                quantity(distance, travel.position_unit, ".4g"),
                " beyond its ends.",
            )
        elif move.law and move.kind in ("rise", "return") and move.law.backward_velocity > 1e-4:
            velocity = (
                move.law.backward_velocity * abs(move.scale) / move.span * cycle.speed / travel.position
            )
            fastest = quantity(velocity, f"{travel.position_unit}/s", ".3g")
            yield Message(f"Segment {number} runs backwards, at up to ", fastest, ".")
