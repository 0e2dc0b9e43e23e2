"""The verdict on a design: each check with its value, its limit, and what to change if it fails."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import ROUND_OFF, Requirement
from camwright.kinetostatics.condition import DutyRange
from camwright.measures import MEASURES, Measure, Worst
from camwright.measures.terms import term_of
from camwright.messages import Message, digits_apart, figure, quantity
from camwright.results import Check
from camwright.results.base import finite
from camwright.spec import Spec
from camwright.spec.paths import stated_at
from camwright.spec.relations import parse_relation
from camwright.units import DEGREE
from camwright.verdict.outline_faults import self_crossing

__all__ = [
    "STABLE",
    "checked_measures",
    "cutter_check",
    "limit_check",
    "run_checks",
    "wheel_check",
    "widest_cut",
]

_POWER_BALANCE = 1e-6
STABLE = 1 + 1e-6
_RELATION_EQUALITY = 1e-6


def _failed_at(check: Check, angle: float, message: str, value: float | None = None) -> Check:
    place = round(angle / DEGREE, 6)
    about = check.unit, check.comparison, place, message, check.condition
    return Check.of(check.name, value, check.limit, False, *about)


def limit_check(
    requirement: Requirement, worst: Worst, unit: str, duty: DutyRange, turning: str = "cam"
) -> Check:
    """`turning` names what the worst value's angle belongs to: the cam or the shaft."""
    measure, limit, passed = requirement.measure, requirement.limit, requirement.is_met_by(worst.value)
    angle = None if worst.angle is None else round(worst.angle / DEGREE, 6)
    message = ""
    if not passed:
        where = "" if angle is None else f" at {turning} angle {angle:.1f}°"
        if duty.low != duty.high and not measure.geometric:
            where += f" {'and' if where else 'at'} {worst.condition}"
        what = measure.failure or f"{term_of(requirement.name)} is too {'high' if measure.upper else 'low'}"
        digits = digits_apart(worst.value, limit)
        value = figure(worst.value, unit, digits, limit) if math.isfinite(worst.value) else "unbounded"
        label = f"{measure.quantity} " * bool(measure.quantity)
        bound = figure(limit, unit, max(digits, 5))
        message = Message(f"{what}{where} ({label}", value, ", limit ", bound, f"). {measure.cure}.")
    comparison, condition = (
        "<=" if measure.upper else ">=",
        None if measure.geometric else worst.condition.reported,
    )
    return Check.of(
        requirement.name, finite(worst.value), limit, passed, unit, comparison, angle, message, condition
    )


def _requirement_check(cycle: Cycle, requirement: Requirement, worst: Worst) -> Check:
    measure = requirement.measure
    check = limit_check(requirement, worst, measure.unit_in(cycle.spec.travel), cycle.duty)
    # Samples cannot show what a step in velocity or acceleration does.
    if (
        measure.fault
        and (check.passed or measure.geometric or measure.limit_key or cycle.simulated)
        and (fault := measure.fault(cycle))
    ):
        return _failed_at(check, fault.angle, fault.message, fault.value)
    return check


def relation_checks(spec: Spec) -> Iterator[Check]:
    for text in spec.limits.relations:
        relation = parse_relation(text)
        left, right = relation.sides(lambda path: stated_at(spec, path))
        check = Check.of(text, left, right, True, comparison=relation.comparison)
        slack = (_RELATION_EQUALITY if relation.comparison == "==" else ROUND_OFF) * max(abs(right), 1.0)
        if (check.margin or 0.0) < -slack:
            check = replace(
                check,
                passed=False,
                message=f"{text} does not hold: its sides are {left:.7g} and {right:.7g}.",
            )
        yield check


def widest_cut(cycle: Cycle) -> float:
    """The largest diameter that fits every concave region, and a groove."""
    closure, follower = cycle.spec.closure, cycle.mechanism.follower
    groove = 2 * follower.radius + closure.clearance if closure.kind.enclosed else math.inf
    # Where the velocity steps up, a concave corner has the radius of the roller or the knife edge.
    corner = (
        follower.radius
        if not follower.flat and any(joint.velocity for joint in cycle.motion.joints)
        else math.inf
    )
    return min(groove, 2 * corner, 2 * cycle.worst("concave_radius").value)


def _tool_check(name: str, diameter: float, largest: float) -> Check:
    message = Message(
        f"a {name.replace('_', ' ')} of ",
        quantity(diameter, "mm"),
        " diameter is too large for a concave region or the groove. The largest that fits is ",
        quantity(max(np.floor(largest * 100) / 100, 0), "mm"),
        ". Use that, or optimise with limits.concave_radius.",
    )
    return Check.of(name, diameter, largest, diameter <= largest + ROUND_OFF, "mm", message=message)


wheel_check = partial(_tool_check, "grinding_wheel")


def cutter_check(diameter: float, largest: float, stock: float = 0.0) -> Check:
    """`largest` is the diameter that fits if no stock is left."""
    check = _tool_check("cutter", diameter, largest - 2 * stock)
    if check.passed or not stock:
        return check
    advice = " Or lower export.machining.stock from "
    return replace(check, message=Message(check.message, advice, quantity(stock, "mm"), "."))


def cutter_error_check(error: float, tolerance: float) -> Check:
    """Only a cutter of the roller's size cuts a barrel cam's flank exactly."""
    message = Message(
        "a cutter that is not of the roller's size is right at one depth only, and errs by ",
        quantity(error, "mm", ".3g"),
        " at the floor and the rim. The tolerance is ",
        quantity(tolerance, "mm"),
        ". Use a cutter nearer to the roller's size, or raise export.tolerance.",
    )
    return Check.of("cutter_error", error, tolerance, error <= tolerance, "mm", message=message)


def checked_measures(cycle: Cycle) -> list[Measure]:
    return [MEASURES["facing"], *(each.measure for each in cycle.requirements)]


def run_checks(cycle: Cycle) -> list[Check]:
    _, *worst = cycle.worst_over(checked_measures(cycle))
    checks = [_requirement_check(cycle, *pair) for pair in zip(cycle.requirements, worst, strict=True)]
    if checks[0].passed:  # an undercut is a crossing already
        crossing = Check.of("self_crossing", 0.0, 0.0, True)
        if (angle := self_crossing(cycle)) is not None:
            message = (
                f"the outline crosses itself at cam angle {angle / DEGREE:.1f}°. "
                "Enlarge the cam or give the moves more angle."
            )
            crossing = _failed_at(crossing, angle, message, 1.0)
        checks.insert(1, crossing)
    checks += relation_checks(cycle.spec)
    machining = cycle.spec.export.machining
    if machining.cutter_diameter and math.isfinite(widest := widest_cut(cycle)):
        widest -= 2 * (machining.allowance or 0.0)
        checks.append(cutter_check(machining.cutter_diameter, widest, machining.stock or 0.0))
    if machining.cutter_diameter and cycle.spec.cam.kind.axial and checks[-1].passed:
        checks.append(cutter_error_check(cycle.worst("cutter_error").value, cycle.spec.export.tolerance))
    if (
        (wheel := cycle.spec.export.grinding)
        and not cycle.spec.cam.kind.axial
        and math.isfinite(widest := widest_cut(cycle))
    ):
        checks.append(wheel_check(wheel.wheel_diameter, widest))
    if multiplier := cycle.floquet_multiplier():
        message = "vibration grows from turn to turn. Add damping or stiffness, or change the speed."
        checks.append(Check.of("stability", multiplier, 1.0, multiplier <= STABLE, message=message))
    mismatch, message = (
        cycle.forces.power_mismatch,
        "the torque from the joint forces disagrees with that from virtual power, so the forces cannot be trusted.",
    )
    balanced = mismatch <= _POWER_BALANCE
    return [*checks, Check.of("power_balance", finite(mismatch), _POWER_BALANCE, balanced, message=message)]
