"""The motor, the ratio and the flywheel of a machine: as its spec gives them, or chosen for its duty."""

import math
from collections import deque
from collections.abc import Callable

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.analysis.driven_shaft import DrivenShaft
from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.pace import DriveTrain
from camwright.parts.motors import (
    TYPICAL,
    Motor,
    nearest_motor,
    preferred_ratio,
    standard_motors,
    synchronous_above,
)
from camwright.spec import Machine
from camwright.spec.drive import Drive, MotorSpec
from camwright.units import RPM

__all__ = ["LONGEST_RUN_UP", "driven_shaft", "least_motor", "steadied", "top_speed", "unreversed"]

_SPRING_ROUNDS, _HORSEPOWER = 8, 745.7
# A flywheel is sought up to this multiple of the rotor's inertia at the camshaft.
_HEAVIEST = 1e7
# A drive should reach its speed within so many seconds.
LONGEST_RUN_UP = 30.0
# Every cam of a machine asks for the same drive, and so does every stage.
_RECENT = deque[tuple[Machine, DrivenShaft]](maxlen=8)


def driven_shaft(machine: Machine) -> DrivenShaft:
    """Return the drive of a machine whose cams do not feel it yet."""
    if not (found := next((own for key, own in list(_RECENT) if key is machine or key == machine), None)):
        _RECENT.appendleft((machine, found := _settled(machine)))
    return found


def _settled(machine: Machine) -> DrivenShaft:
    """A spring that is sized holds the changing speed too, and changes it in turn."""
    loaders = {stem: Cycle(spec, 720) for stem, spec in machine.loaders.items()}
    cycles = machine.map_cams(Cycle)
    for _ in range(_SPRING_ROUNDS):
        driven, before = _sized(Camshaft(machine, cycles | loaders)), dict(cycles)
        for cam in machine.cams:
            if cam.spec.closure.sized or cam.spec.closure.to_wind:
                cycles[cam.stem] = Cycle(cam.spec, drive=(driven, cam.phase))
        if all(map(_closed_alike, cycles.values(), before.values())):
            break
    return driven


def _closed_alike(first: Cycle, second: Cycle) -> bool:
    same_rate = math.isclose(first.spring.sized, second.spring.sized, rel_tol=1e-7)
    return same_rate and first.spec.closure == second.spec.closure


def _stated_motor(stated: MotorSpec, inch: bool) -> Motor:
    """What the spec leaves open is as for the standard motor of the nearest power."""
    power = stated.power or 1.0
    like = nearest_motor(power, inch)
    synchronous = stated.synchronous_speed or (stated.speed and synchronous_above(stated.speed))
    name = (
        "induction, "
        + (f"{power / _HORSEPOWER:.3g} hp" if inch else f"{power / 1e3:.4g} kW")
        + f" (partly {TYPICAL})" * (None in (stated.speed, stated.inertia))
    )
    return Motor(
        stated.name or name,
        power,
        stated.speed or like.speed,
        synchronous or like.synchronous_speed,
        stated.inertia or like.inertia,
        stated.breakdown or like.breakdown,
    )


def _sizing_cases(driven: DrivenShaft) -> list[LoadCase]:
    """A machine without a duty still runs empty at times."""
    shaft = driven.shaft
    return driven.running_cases() + [LoadCase(shaft.speed, load=0.0)] * (not shaft.has_duty)


def top_speed(shaft: Camshaft) -> float:
    """Return the highest speed in rpm that the drive must reach."""
    return max(shaft.duty.high.speed, shaft.speed) / RPM


def _ratio(shaft: Camshaft, stated: Drive, motor: Motor) -> float:
    """A ratio that is chosen lets the motor reach the top speed within its rated one."""
    return stated.ratio or preferred_ratio(motor.speed / top_speed(shaft))


def _sized(shaft: Camshaft) -> DrivenShaft:
    spec = shaft.machine.spec
    assert spec.drive is not None
    motor = _stated_motor(spec.drive.motor, spec.units == "inch")
    train = DriveTrain(
        motor, _ratio(shaft, spec.drive, motor), spec.drive.efficiency, spec.drive.flywheel or 0.0
    )
    driven = DrivenShaft(shaft, train)
    return _with_flywheel(driven) if spec.drive.motor.power else least_motor(driven)[0]


def _with_flywheel(driven: DrivenShaft) -> DrivenShaft:
    """A flywheel that is sized keeps the gearbox from reversing too, if that is asked for or at most doubles it."""
    limit = driven.shaft.machine.fluctuation_limit
    if driven.stated.flywheel is not None or not limit:
        return driven
    least = steadied(driven, limit) or 0.0
    if driven.stated.limits.reverse_torque is None:
        doubled = driven.with_train(flywheel=2 * least).worst(_sizing_cases(driven))
        if doubled["min_gear_torque_nm"].value < -driven.allowed_reversal:
            return driven.with_train(flywheel=least)
    return driven.with_train(flywheel=max(least, unreversed(driven) or 0.0))


def least_motor(driven: DrivenShaft) -> tuple[DrivenShaft, bool]:
    """Return the drive with the least standard motor that suffices, or else with the greatest, and whether it does."""
    (static, _), cases = driven.static_torque, _sizing_cases(driven)
    motors = standard_motors(driven.shaft.machine.spec.units == "inch")
    for motor in motors:
        ratio = _ratio(driven.shaft, driven.stated, motor)
        starts = static.value <= motor.breakdown_torque * ratio * driven.train.efficiency
        if starts or motor is motors[-1]:
            found = _with_flywheel(driven.with_train(motor=motor, ratio=ratio))
            worst = found.worst(cases)
            shares = worst["rated_share"].value, worst["breakdown_share"].value
            if starts and max(shares) <= 1 and math.isfinite(worst["fluctuation"].value):
                return found, True
    return found, False


def steadied(driven: DrivenShaft, fluctuation: float) -> float | None:
    """Return the least flywheel that keeps the speed within a fluctuation."""
    return _least_flywheel(driven, "fluctuation", lambda value: value <= fluctuation)


def unreversed(driven: DrivenShaft) -> float | None:
    """Return the least flywheel with which the torque through the gearbox reverses no more than it may.

    It is None where that flywheel would take too long to run up.
    """
    found = _least_flywheel(driven, "min_gear_torque_nm", lambda torque: torque >= -driven.allowed_reversal)
    return None if found is None or driven.with_train(flywheel=found).run_up > LONGEST_RUN_UP else found


def _least_flywheel(driven: DrivenShaft, figure: str, holds: Callable[[float], bool]) -> float | None:
    """Return the least flywheel of two digits with which a figure holds, or None if there is none.

    It is sought in the worst load case alone, and again wherever another then fails.
    """
    cases, train = _sizing_cases(driven), driven.train
    rotor, flywheel = train.ratio**2 * train.motor.inertia, 0.0
    # Numbers of two digits are counted, 90 to a decade.
    low = 90 * math.floor(math.log10(rotor) - 2)
    top = low + 90 * round(math.log10(_HEAVIEST) + 2)

    def size(count: int) -> float:
        return float(f"{10 + count % 90}e{count // 90 - 1}")

    def worst(inertia: float, among: list[LoadCase]) -> tuple[float, LoadCase]:
        return driven.with_train(flywheel=inertia).worst(among)[figure]

    while not holds((found := worst(flywheel, cases))[0]):
        high = top
        if low == top or not holds(worst(size(high), [found[1]])[0]):
            return None
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if holds(worst(size(middle), [found[1]])[0]) else (middle, high)
        low, flywheel = high, size(high)
    return flywheel
