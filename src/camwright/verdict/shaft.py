"""The figures and checks of a whole shaft."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.measures import Worst
from camwright.measures.shaft import SHAFT_MEASURES
from camwright.messages import Message, joined, quantity
from camwright.results import Check
from camwright.results.shaft import CamPhase, ShaftFigures, Torque, WorstTorque
from camwright.units import NEWTON_METRE, RPM
from camwright.verdict.checks import limit_check
from camwright.verdict.machine_cures import speed_cure

__all__ = [
    "shaft_assumptions",
    "shaft_checks",
    "shaft_figures",
    "torque_figures",
    "twist_warnings",
    "worst_torque",
]

_FIGURES = {
    key: SHAFT_MEASURES[name]
    for key, name in (
        ("ripple_nm", "ripple"),
        ("peak_nm", "torque"),
        ("rms_nm", "rms_torque"),
        ("mean_nm", "mean_torque"),
        ("flywheel_kg_m2", "flywheel"),
    )
}


def _values(shaft: Camshaft, worst: list[Worst]) -> dict[str, float]:
    values = {key: each.value for key, each in zip(_FIGURES, worst, strict=True)}
    return values | {"flywheel_kg_m2": values["flywheel_kg_m2"] / shaft.machine.shaft.fluctuation}


def torque_figures(shaft: Camshaft, share: float = 1.0) -> Torque:
    """The figures at a share of the spec's speed, with its own load and parts."""
    return Torque(**_values(shaft, shaft.worst_of(_FIGURES.values(), share * shaft.speed)))


def worst_torque(shaft: Camshaft) -> WorstTorque:
    *others, flywheel = _FIGURES.values()
    worst = shaft.worst_over([*others, *(each.measure for each in shaft.requirements)])[: len(others)]
    found = (
        *shaft.worst_of([flywheel]),
        shaft.worst_energy(flywheel, shaft.duty.at_speeds(*shaft.duty.running_speeds(shaft.speed))),
    )
    worst.append(max(found, key=lambda each: each.value))
    conditions = {key: each.condition.reported for key, each in zip(_FIGURES, worst, strict=True)}
    return WorstTorque(**_values(shaft, worst), conditions=conditions)


def shaft_figures(shaft: Camshaft) -> ShaftFigures:
    return ShaftFigures(
        **dict(torque_figures(shaft)),
        cams=[CamPhase(name=cam.spec.name, phase_deg=round(cam.phase, 9)) for cam in shaft.machine.cams],
        duty=worst_torque(shaft) if shaft.has_duty else None,
    )


def _shares(shaft: Camshaft, worst: Worst) -> str:
    """Says what each cam adds to a peak of the torque, the greatest first."""
    if worst.angle is None or len(shaft.cycles) == 1:
        return ""
    torques = shaft.torques(np.array([worst.angle]), worst.condition)
    ranked = sorted((-abs(t := float(own[0]) / NEWTON_METRE), stem, t) for stem, own in torques.items())
    named = [f"{stem} takes " + quantity(own, "N·m", ".4g") for _, stem, own in ranked if abs(own) > 1e-6]
    return Message(" At the peak, ", joined(", ", named), ".") * bool(named)


def _about_balancer(shaft: Camshaft) -> str:
    if not shaft.machine.spec.balancer:
        return " A balancer may help too." * (not shaft.is_balanced)
    if shaft.is_balanced:
        return " The value is with the balancer."
    return " The value is without the balancer, which camwright design adds."


def shaft_checks(shaft: Camshaft, cured: bool = True) -> Iterator[Check]:
    """A balancing cam is designed for its speed, so a shaft that has one gets no cure."""
    worst = shaft.worst_over(each.measure for each in shaft.requirements)
    for requirement, own in zip(shaft.requirements, worst, strict=True):
        check = limit_check(requirement, own, requirement.measure.unit, shaft.duty, "shaft")
        if not check.passed:
            check = replace(check, message=check.message + _about_balancer(shaft) + _shares(shaft, own))
            if cured and not shaft.is_balanced and (cure := speed_cure(shaft, requirement)):
                check = check.with_cures((cure,))
        yield check


def twist_warnings(shaft: Camshaft) -> Iterator[str]:
    """A camshaft that rings in torsion loads the drive by more than the torque at its cams."""
    twisting = [cam.name for cam in shaft.machine.specs if cam.dynamics and cam.dynamics.shaft_stiffness]
    if twisting and shaft.machine.drive_limits:
        yield (
            f"The camshaft twists under {', '.join(twisting)}, but the limits on torque and power judge the torque at "
            "the cams. The drive also carries what accelerates dynamics.shaft_inertia. Leave a margin for that."
        )


def shaft_assumptions(shaft: Camshaft) -> Iterator[str]:
    machine = shaft.machine
    for cam in machine.cams:
        blank = shaft.cycles[cam.stem].mechanism.blank_at(cam.phase)
        stated = (keyway := cam.spec.cam.keyway) and "angle" in keyway.model_fields_set
        if stated and cam.phase % 360 and blank.key_width:
            angle = round(np.angle(blank.key_direction, deg=True), 3) % 360
            yield (
                f"The keyway of {cam.spec.name} is cut at {angle:g}° in the cam's frame, since keyway.angle is its "
                "direction at shaft angle 0."
            )
    if shaft.requirements:
        parts = ["all cams", *["the measured torque"] * bool(shaft.table)]
        unbalanced = machine.spec.balancer and not shaft.is_balanced
        yield (
            f"Limits on torque and power judge the sum of {' and '.join(parts)} on the shaft"
            + ", without the balancer that design adds" * bool(unbalanced)
            + "."
        )
    if shaft.has_duty and machine.reports_shaft:
        shared = "For the shaft's torque, all cams are at the same point of the duty at once. " * (
            len(shaft.cycles) > 1
        )
        measured = "The duty's factors do not change the measured torque. " * bool(shaft.table)
        low, high = (speed / RPM for speed in shaft.duty.running_speeds(shaft.speed))
        flywheel = f"The flywheel is sized for {f'{low:.5g} to ' * (low < high)}{high:.5g} rpm." * (
            not shaft.drive
        )
        if text := f"{shared}{measured}{flywheel}".strip():
            yield text
