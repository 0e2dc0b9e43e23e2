"""The figures, warnings and parts of a motor, its gearbox and the flywheel."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from camwright.analysis.drive_sizing import LONGEST_RUN_UP, unreversed
from camwright.analysis.driven_shaft import Demand, DrivenShaft
from camwright.kinetostatics.condition import LoadCase
from camwright.messages import Message, joined, quantities, quantity
from camwright.parts.motors import TYPICAL, nearest_motor
from camwright.results.base import finite
from camwright.results.drive import DriveFigures, MotorFigures, RunningFigures, WorstRunning
from camwright.results.figures import Part
from camwright.spec.drive import Drive, MotorSpec
from camwright.units import KILOGRAM_SQUARE_METRE, RPM, STEEL_DENSITY
from camwright.verdict.drive_checks import drive_checks, torque_text

__all__ = [
    "drive_assumptions",
    "drive_figures",
    "drive_parts",
    "drive_warnings",
    "pinned_drive",
]

# Under this share of its rated frequency, a motor's own fan cools it only for this share of its rated torque.
_SLOW, _COOLED = 0.5, 0.7
# Above this share of it the motor's slope is notably flatter.
_WEAKENED = 1.2
# A rotor with so many times the usual inertia is likely in another unit.
_HEAVY_ROTOR = 500.0
# A flywheel is shown as a steel disc whose width is this share of its diameter.
_WIDTH = 0.15


def _values(worst: Mapping[str, Demand]) -> dict[str, Any]:
    return {key: finite(worst[key].value) for key in RunningFigures.model_fields}


def drive_figures(driven: DrivenShaft) -> DriveFigures:
    train, motor, worst = driven.train, driven.train.motor, driven.worst()
    conditions = {key: worst[key].condition.reported for key in RunningFigures.model_fields}
    return DriveFigures(
        **_values(driven.worst([driven.shaft.nominal])),
        motor=MotorFigures(
            name=motor.name,
            power_w=motor.power,
            speed_rpm=motor.speed,
            synchronous_speed_rpm=motor.synchronous_speed,
            inertia_kg_m2=motor.inertia,
            rated_torque_nm=motor.rated_torque,
            breakdown_torque_nm=motor.breakdown_torque,
        ),
        ratio=train.ratio,
        efficiency=train.efficiency,
        flywheel_kg_m2=train.flywheel,
        start_torque_nm=driven.start_torque,
        run_up_s=driven.run_up,
        duty=WorstRunning(**_values(worst), conditions=conditions) if driven.shaft.has_duty else None,
    )


def pinned_drive(driven: DrivenShaft) -> Drive:
    """Return the spec's section with all that was chosen or assumed written out."""
    train = driven.train
    motor = MotorSpec.model_construct(**vars(train.motor))
    return driven.stated.model_copy(update={"motor": motor, "ratio": train.ratio, "flywheel": train.flywheel})


def _reversal(driven: DrivenShaft, least: Demand) -> Message:
    flywheel = unreversed(driven)
    cure = Message(
        "A flywheel of ",
        quantity(flywheel or 0.0, "kg·m²"),
        " on the camshaft makes that negligible. Otherwise use",
    )
    return Message(
        "The torque through the gearbox reverses, to ",
        torque_text(least.value),
        f" at {least.condition}, so its backlash opens and the teeth knock. ",
        cure if flywheel else "Use",
        " a balancer or" * (not driven.shaft.is_balanced),
        " a gearbox with little backlash, and state the torque that it can take in drive.limits.reverse_torque.",
    )


def drive_warnings(driven: DrivenShaft) -> Iterator[str]:
    shaft, cases = driven.shaft, driven.running_cases()
    worst, motor = driven.worst(cases), driven.train.motor
    least, share = worst["min_gear_torque_nm"], worst["max_frequency_share"].value
    if driven.stated.limits.reverse_torque is None and least.value < -driven.allowed_reversal:
        yield _reversal(driven, least)
    figures = driven.figures(cases)
    if (hot := (figures["min_frequency_share"] < _SLOW) & (figures["rated_share"] > _COOLED)).any():
        yield (
            f"At {cases[int(hot.argmax())]} the motor runs under half of its rated speed, where its own fan does not "
            "cool it enough. Give it forced cooling, or choose a greater ratio."
        )
    if share > _WEAKENED and driven.train.ratio * shaft.duty.high.speed > motor.speed * RPM:
        yield (
            f"The motor runs at up to {share:.0%} of its rated frequency. In field weakening its speed sags "
            "more than is calculated. Choose a smaller ratio."
        )
    usual = nearest_motor(motor.power, shaft.machine.spec.units == "inch").inertia
    if motor.inertia > _HEAVY_ROTOR * usual:
        given, typical = (quantity(each, "kg·m²", ".3g") for each in (motor.inertia, usual))
        yield Message(
            "The motor's inertia is ",
            given,
            ", where a rotor of its power has about ",
            typical,
            ". Check its unit.",
        )
    elif driven.run_up > LONGEST_RUN_UP:
        yield (
            f"The motor's rated torque needs {driven.run_up:.0f} s to bring the flywheel up to speed, and a stop takes "
            "as long. Allow more shaft.fluctuation, or state a larger motor."
        )
    if not shaft.has_duty:
        failed = {check.name for check in drive_checks(driven) if not check.passed}
        checks = drive_checks(driven, [LoadCase(shaft.speed, load=0.0)])
        for empty in (check for check in checks if not check.passed and check.name not in failed):
            yield Message("With no load, ", empty.message, " Give the spec a duty to design for that.")


def drive_assumptions(driven: DrivenShaft) -> Iterator[str]:
    shaft, train, stated = driven.shaft, driven.train, driven.stated
    low, high = (speed / RPM for speed in shaft.duty.running_speeds(shaft.speed))
    yield (
        "The shaft's speed varies within a turn, as rigid links load the motor. An inverter holds its mean, and the "
        "motor's torque grows in proportion to its slip. The drive is judged at "
        f"{f'{low:.5g} to ' * (low < high)}{high:.5g} rpm, and for a start from rest at any angle."
    )
    yield (
        "Only the rotor, the flywheel and any dynamics.shaft_inertia turn with the shaft. Count the cams and the gears "
        "in drive.flywheel. The shaft's bearings have no friction"
        + ", and the gearbox loses nothing" * (train.efficiency == 1)
        + "."
    )
    motor = train.motor
    taken = {
        "speed": f"a rated speed of {motor.speed:g} rpm",
        "synchronous_speed": f"a synchronous speed of {motor.synchronous_speed:g} rpm",
        "inertia": "a rotor of " + quantity(motor.inertia, "kg·m²", ".3g"),
        "breakdown": f"a breakdown torque of {motor.breakdown:g} times the rated one",
    }
    if texts := [
        text
        for key, text in taken.items()
        if getattr(stated.motor, key) is None or TYPICAL in (stated.motor.name or "")
    ]:
        yield Message(
            "These motor data are typical values, not a maker's: ",
            joined(", ", texts),
            ". Give those of the motor that you buy.",
        )
    if (limit := shaft.machine.fluctuation_limit) and stated.flywheel is None:
        yield (
            f"The flywheel is the least for a speed fluctuation of {limit:g}"
            + ", loaded or empty" * (not shaft.has_duty)
            + (
                ". It is made up to twice as large, if that keeps the gearbox's torque from reversing."
                if stated.limits.reverse_torque is None
                else ". It is larger where drive.limits.reverse_torque needs that."
            )
        )
    if shaft.machine.spec.balancer and not shaft.is_balanced:
        yield "The drive is checked without the balancer. camwright design adds it, and checks again."
    if len(shaft.machine.cams) > 1 and any(cam.spec.duty for cam in shaft.machine.spec.written_cams()):
        yield "The cams are coupled through the drive, so each is checked over the ranges of all their duties."


def _flywheel(driven: DrivenShaft) -> tuple[Message, Message]:
    train = driven.train
    diameter = (32 * train.flywheel * KILOGRAM_SQUARE_METRE / (math.pi * STEEL_DENSITY * _WIDTH)) ** 0.2 / 1e3
    mass = quantity(8 * train.flywheel / diameter**2, "kg", ".0f" if diameter > 0.2 else ".2g")
    return Message(quantity(train.flywheel, "kg·m²", ".6g"), ", about ", mass, " of steel"), Message(
        "on the camshaft, such as a disc of ",
        quantities((1e3 * diameter, 1e3 * _WIDTH * diameter), "mm", " × ", ".3g" if diameter < 1 else ".0f"),
        "; or ",
        quantity(train.flywheel / train.ratio**2, "kg·m²", ".3g"),
        " on the motor, whose peaks the gearbox would then carry",
    )


def drive_parts(driven: DrivenShaft) -> Iterator[Part]:
    train, motor, worst = driven.train, driven.train.motor, driven.worst()
    rating = Message(
        f"rated {motor.speed:g} rpm and ", torque_text(motor.rated_torque), "; breakdown at least "
    )
    needed = max(worst["peak_torque_nm"].value, driven.start_torque)
    yield Part("drive", "motor", 1, motor.name, Message(rating, torque_text(needed), "; on an inverter"))
    most = max(
        worst["max_gear_torque_nm"].value, -worst["min_gear_torque_nm"].value, driven.static_torque[0].value
    )
    yield Part(
        "drive",
        "gearbox",
        1,
        f"ratio {train.ratio:g} : 1",
        Message("output torque up to ", torque_text(most), ", before any service factor"),
    )
    if train.flywheel:
        yield Part("drive", "flywheel", 1, *_flywheel(driven))
