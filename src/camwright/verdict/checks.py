"""The verdict on a design: each check with its value, its limit, and what to change if it fails."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import ROUND_OFF, Requirement
from camwright.analysis.worst import Worst
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES, Measure
from camwright.spec import Spec
from camwright.spec.paths import stated_at
from camwright.spec.relations import parse_relation
from camwright.units import DEGREE
from camwright.verdict.outline_faults import self_crossing

__all__ = [
    "STABLE",
    "Check",
    "Cure",
    "checked_measures",
    "cutter_check",
    "finite",
    "run_checks",
    "wheel_check",
    "widest_cut",
]

_POWER_BALANCE = 1e-6
STABLE = 1 + 1e-6
_RELATION_EQUALITY = 1e-6


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


@dataclass(frozen=True)
class Cure:
    """A value for a spec path that alone would pass a check, and the checks that would then fail instead."""

    key: str
    value: float
    then_fails: tuple[str, ...] = ()
    unit: str = ""

    def __str__(self) -> str:
        change = f"{self.key}: {self.value:g} {self.unit}".rstrip()
        return change + f" (but then {', '.join(self.then_fails)} fails)" * bool(self.then_fails)


@dataclass(frozen=True)
class Check:
    """`value` is None where it is unbounded or there is nothing to measure. `message` is for a failure.

    `condition` is the one under which it is worst; None where all are alike.
    """

    name: str
    value: float | None
    limit: float
    passed: bool
    unit: str = ""
    comparison: str = "<="
    cam_angle_deg: float | None = None
    message: str = ""
    condition: LoadCase | None = None
    cures: tuple[Cure, ...] = ()

    @property
    def margin(self) -> float | None:
        """What is left before the limit, in the check's unit."""
        if self.value is None:
            return None
        excess = 0.0 if math.isclose(self.value, self.limit, rel_tol=1e-12) else self.value - self.limit
        return {"<=": -excess, ">=": excess, "==": -abs(excess)}[self.comparison] + 0.0

    def as_dict(self) -> dict[str, Any]:
        plain = {key: value for key, value in vars(self).items() if key not in ("condition", "cures")}
        cures = [{**vars(cure), "then_fails": list(cure.then_fails)} for cure in self.cures]
        return {
            **plain,
            "margin": self.margin,
            "condition": self.condition and self.condition.as_dict(),
            "cures": cures,
        }

    def failed(self, angle: float, message: str, value: float | None = None) -> "Check":
        place = round(angle / DEGREE, 6)
        return replace(
            self, value=value, passed=False, cam_angle_deg=place, message=message.format(f"{place:.1f}°")
        )


def _requirement_check(cycle: Cycle, requirement: Requirement, worst: Worst) -> Check:
    measure, limit, unit = (
        requirement.measure,
        requirement.limit,
        requirement.measure.unit_in(cycle.mechanism.travel),
    )
    passed = requirement.is_met_by(worst.value)
    angle = None if worst.angle is None else round(worst.angle / DEGREE, 6)
    check = Check(
        requirement.name,
        finite(worst.value),
        limit,
        passed,
        unit,
        "<=" if measure.upper else ">=",
        angle,
        condition=None if measure.geometric else worst.condition,
    )
    # Samples cannot show what a step in velocity or acceleration does.
    if measure.fault and (passed or measure.geometric or measure.limit) and (fault := measure.fault(cycle)):
        return check.failed(fault.angle, fault.message, fault.value)
    if passed:
        return check
    where = "" if angle is None else f" at cam angle {angle:.1f}°"
    if cycle.duty.low != cycle.duty.high and not measure.geometric:
        where += f" {'and' if where else 'at'} {worst.condition}"
    what = (
        measure.failure or f"{requirement.name.replace('_', ' ')} is too {'high' if measure.upper else 'low'}"
    )
    digits = 5 if abs(worst.value - limit) > 1e-4 * abs(limit) else 11
    value = f"{worst.value:.{digits}g} {unit}".strip() if math.isfinite(worst.value) else "unbounded"
    label = measure.quantity or measure.name.replace("_", " ")
    bound = f"{limit:.{max(digits, 6)}g} {unit}".strip()
    return replace(check, message=f"{what}{where} ({label} {value}, limit {bound}). {measure.cure}.")


def relation_checks(spec: Spec) -> Iterator[Check]:
    for text in spec.limits.relations:
        relation = parse_relation(text)
        left, right = relation.sides(lambda path: stated_at(spec, path))
        check = Check(text, left, right, True, comparison=relation.comparison)
        slack = (_RELATION_EQUALITY if relation.comparison == "==" else ROUND_OFF) * max(abs(right), 1.0)
        if (check.margin or 0.0) < -slack:
            check = replace(
                check,
                passed=False,
                message=f"{text} does not hold: its sides are {left:.7g} and {right:.7g}.",
            )
        yield check


def widest_cut(cycle: Cycle) -> float:
    """The diameter that just fits every hollow, and a groove."""
    closure, follower = cycle.spec.closure, cycle.mechanism.follower
    groove = 2 * follower.radius + closure.clearance if closure.kind.enclosed else math.inf
    # Where the velocity steps up, a hollow has the radius of the roller or the knife edge.
    corner = (
        follower.radius
        if not follower.flat and any(joint.velocity for joint in cycle.motion.joints)
        else math.inf
    )
    return min(groove, 2 * corner, 2 * cycle.worst("concave_radius").value)


def _tool_check(name: str, diameter: float, largest: float) -> Check:
    if diameter <= largest + ROUND_OFF:
        return Check(name, diameter, largest, True, "mm")
    message = (
        f"a {name.replace('_', ' ')} of {diameter:g} mm diameter is too large for a hollow or the groove. "
        f"The largest that fits is {max(math.floor(largest * 100) / 100, 0):g} mm. "
        "Use that, or optimise with limits.concave_radius."
    )
    return Check(name, diameter, largest, False, "mm", message=message)


wheel_check = partial(_tool_check, "grinding_wheel")


def cutter_check(diameter: float, largest: float, stock: float = 0.0) -> Check:
    """`largest` is the one that fits where no stock is left."""
    check = _tool_check("cutter", diameter, largest - 2 * stock)
    if check.passed or not stock:
        return check
    return replace(check, message=f"{check.message} Or lower export.machining.stock from {stock:g} mm.")


def cutter_error_check(error: float, tolerance: float) -> Check:
    """Of a barrel cam, whose flank only a cutter of the roller's size cuts exactly."""
    if error <= tolerance:
        return Check("cutter_error", error, tolerance, True, "mm")
    message = (
        f"a cutter that is not of the roller's size is right at one depth only, and errs by {error:.3g} mm at the "
        f"floor and the rim. The tolerance is {tolerance:g} mm. Use a cutter nearer to the roller's size, or "
        "raise export.tolerance."
    )
    return Check("cutter_error", error, tolerance, False, "mm", message=message)


def checked_measures(cycle: Cycle) -> list[Measure]:
    return [MEASURES["facing"], *(each.measure for each in cycle.requirements)]


def run_checks(cycle: Cycle) -> list[Check]:
    _, *worst = cycle.worst_over(checked_measures(cycle))
    checks = [_requirement_check(cycle, *pair) for pair in zip(cycle.requirements, worst, strict=True)]
    if checks[0].passed:  # an undercut is a crossing already
        crossing = Check("self_crossing", 0.0, 0.0, True)
        if (angle := self_crossing(cycle)) is not None:
            message = (
                "the outline crosses itself at cam angle {}. Enlarge the cam or give the moves more angle."
            )
            crossing = crossing.failed(angle, message, 1.0)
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
    if growth := cycle.growth():
        stable = growth <= STABLE
        message = (
            ""
            if stable
            else "vibration grows from turn to turn. Add damping or stiffness, or change the speed."
        )
        checks.append(Check("stability", growth, 1.0, stable, message=message))
    mismatch = cycle.forces.power_mismatch
    balanced = mismatch <= _POWER_BALANCE
    message = (
        ""
        if balanced
        else "the torque from the joint forces is not that by virtual power: the forces are unsound."
    )
    return [*checks, Check("power_balance", finite(mismatch), _POWER_BALANCE, balanced, message=message)]
