"""The checks of a motor, its gearbox and its flywheel, with their cures."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from camwright.analysis.drive_sizing import least_motor, steadied, top_speed, unreversed
from camwright.analysis.driven_shaft import Demand, DrivenShaft
from camwright.kinetostatics.condition import LoadCase
from camwright.messages import Message, quantity
from camwright.parts.motors import preferred_ratio
from camwright.results import Check, Cure
from camwright.results.base import finite
from camwright.units import DEGREE

__all__ = ["drive_checks", "torque_text"]

# A ratio is amiss if the motor stays under the first share of its rated frequency. Above the second it is not safe.
_TOO_SLOW, _SAFE = 0.25, 2.0


def torque_text(value: float) -> Message:
    return quantity(value, "N·m", ".3g" if abs(value) < 100 else ".0f")


def _torque_check(name: str, what: str, demand: Demand, limit: float, rating: str) -> Check:
    value, condition = demand
    message = Message(
        f"{what} at {condition} (", torque_text(value), f", {rating} ", torque_text(limit), ")."
    )
    passed = value <= limit
    return Check.of(name, value, limit, passed, "N·m", "<=", None, message, condition.reported)


def _motor_checks(driven: DrivenShaft, worst: Mapping[str, Demand]) -> Iterator[Check]:
    motor = driven.train.motor

    def loading(name: str, figure: str, rating: float, what: str) -> Check:
        share, condition = worst[f"{name}_share"]
        demand = driven.worst([condition])[figure]
        limit = demand.value / share if share else rating
        return _torque_check(f"drive.{name}_torque", what, demand, limit, "it gives")

    yield loading(
        "rated", "rms_torque_nm", motor.rated_torque, "the motor overheats: its rms torque is too high"
    )
    yield loading(
        "breakdown", "peak_torque_nm", motor.breakdown_torque, "the motor's peak torque is too high"
    )
    (_, condition), angle = driven.static_torque
    what, demand = (
        f"the motor cannot start from shaft angle {angle / DEGREE:.1f}°",
        Demand(driven.start_torque, condition),
    )
    check = _torque_check("drive.start_torque", what, demand, motor.breakdown_torque, "it gives")
    yield replace(check, cam_angle_deg=round(angle / DEGREE, 6))


def _about_ratio(driven: DrivenShaft) -> str:
    top, train = top_speed(driven.shaft), driven.train
    return (
        f" The ratio of {train.ratio:g} asks for {train.ratio * top:.4g} rpm from a motor that is rated at "
        f"{train.motor.speed:g}. A ratio of {preferred_ratio(train.motor.speed / top):g} would suit it."
    )


def _motor_cure(driven: DrivenShaft, frequency_share: float) -> str:
    if driven.stated.ratio and not _TOO_SLOW < frequency_share <= _SAFE:
        return _about_ratio(driven)
    better, suffices = least_motor(driven)
    if not suffices:
        return " No standard motor is adequate. Change the ratio, or lower the speed."
    return f" The smallest adequate standard motor is {better.train.motor.name}. Write motor: induction."


def _overspeed(driven: DrivenShaft, frequency: Demand) -> Check:
    (share, condition), speed = frequency, driven.train.motor.synchronous_speed
    message = f"the motor would turn at {share * speed:.0f} rpm, which is above the safe speed of its rotor."
    about = "rpm", "<=", None, message + _about_ratio(driven), condition.reported
    return Check.of("drive.motor_speed", share * speed, _SAFE * speed, False, *about)


def _cured_by(check: Check, flywheel: float | None) -> Check:
    return check.with_cures((Cure("drive.flywheel", flywheel, "kg·m²"),)) if flywheel else check


def _reversal_check(driven: DrivenShaft, least: Demand, cured: bool) -> Check:
    what, demand = "the torque through the gearbox reverses", Demand(max(-least.value, 0.0), least.condition)
    check = _torque_check("drive.reverse_torque", what, demand, driven.allowed_reversal, "limit")
    if check.passed or not cured:
        return check
    message = check.message + " Lighten the springs, or add a flywheel or a balancer."
    return _cured_by(replace(check, message=message), unreversed(driven))


def _fluctuation_check(driven: DrivenShaft, demand: Demand, limit: float, cured: bool) -> Check:
    value, condition = demand
    passed = value <= limit
    message = f"the shaft stalls at {condition}. Give it a larger motor or flywheel."
    if math.isfinite(value):
        message = f"the shaft's speed fluctuates too much at {condition} ({value:.4g}, limit {limit:g})."
    about = "", "<=", None, message, condition.reported
    check = Check.of("drive.fluctuation", finite(value), limit, passed, *about)
    return check if passed or not cured else _cured_by(check, steadied(driven, limit))


def drive_checks(
    driven: DrivenShaft, cases: list[LoadCase] | None = None, cured: bool = False
) -> list[Check]:
    """Judge the drive in some load cases, by default its running ones. Without a limit it only must not stall."""
    worst, limit = driven.worst(cases), driven.shaft.machine.fluctuation_limit
    checks, frequency = list(_motor_checks(driven, worst)), worst["max_frequency_share"]
    suffices = all(check.passed for check in checks)
    if suffices and frequency.value > _SAFE:
        checks.append(_overspeed(driven, frequency))
    if cured and not suffices:
        cure = _motor_cure(driven, frequency.value)
        checks = [check if check.passed else replace(check, message=check.message + cure) for check in checks]
    if driven.stated.limits.reverse_torque is not None:
        checks.append(_reversal_check(driven, worst["min_gear_torque_nm"], cured))
    if limit or not math.isfinite(worst["fluctuation"].value):
        checks.append(_fluctuation_check(driven, worst["fluctuation"], limit or 1.0, cured))
    return checks
