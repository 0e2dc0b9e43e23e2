"""The speed at which a follower jumps, and the highest speed that a given shaft allows."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.analysis.turn import Turn
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Forces
from camwright.measures import MEASURES
from camwright.spec import Machine
from camwright.timing.cyclogram import Cyclogram
from camwright.timing.member import Member
from camwright.units import RPM
from camwright.verdict.checks import STABLE
from camwright.verdict.drive_checks import drive_checks
from camwright.verdict.torsion import stressed_parts

__all__ = ["SpeedLimit", "jump_speed", "shaft_speed"]

# The search goes down from the spec's speed in steps of a tenth, and up to this multiple of it.
_STEPS_DOWN, _FASTEST = 66, 100.0
_SIDE_BY_SIDE, _JUMP_TOLERANCE = 24, 2e-4


@dataclass(frozen=True)
class SpeedLimit:
    """`rpm` is None if nothing limits the speed, and 0 if no speed up to the spec's passes.

    Under a duty, `rpm` is how high its speeds may go, and `rated_rpm` the spec's speed in the same proportion.
    """

    rpm: float | None
    limited_by: tuple[str, ...]
    rated_rpm: float | None = None


def _trial_speeds(slowest: float, fastest: float, frequency: float) -> list[float]:
    """Lists rising speeds that miss no resonance of a train with this frequency."""
    speeds = [slowest]
    while (low := speeds[-1]) <= fastest:
        high = low * 1.25
        if (periods := frequency / low) > 0.5:
            # Step from one resonance to the next in quarters, or in coarser steps where they crowd and are faint.
            stride = 0.25 if periods < 40 else math.floor(periods / 40)
            high = min(high, frequency / max((math.ceil(periods / stride - 1e-6) - 1) * stride, 0.25))
        speeds.append(high)
    return speeds


def _first_failure(
    fails: Callable[[float], object], speeds: Iterable[float], stepped: bool
) -> tuple[float, float] | None:
    """Brackets the lowest failure among rising speeds. An elastic train can fail at a resonance and pass above it.

    The speed is found to a millionth, or to a thousandth if each trial is `stepped` in time.
    """
    low = 0.0
    for high in speeds:
        if fails(high):
            break
        low = high
    else:
        return None
    slowest = high
    while high > low * (1 + (1e-3 if stepped else 1e-6)) and high > 1e-3 * slowest:
        middle = (low + high) / 2
        low, high = (low, middle) if fails(middle) else (middle, high)
    return low, high


def jump_speed(cycle: Cycle, duty: DutyRange | None = None) -> float | None:
    """The lowest speed in rpm at which the contact is lost, with the spring as it is. None if it never is.

    With a duty, it is the lowest over its other ranges. With lash or a drive, only their ends are tried.
    """
    if not cycle.mechanism.closure.kind.by_force:
        return None
    corners = duty.at_speeds(cycle.speed, cycle.speed).corners if duty else cycle.nominal
    forces = Forces(cycle.efforts, cycle.spring, corners) if duty else cycle.forces
    pull = np.maximum(-cycle.efforts.inertial, 0) * (corners.mass * cycle.speed**2)
    steepest = cycle.grid.peak(np.arctan2(pull, forces.closing))
    if forces.closing.min() < 0 or steepest >= math.pi / 2:
        return 0.0
    if steepest <= 0 and not cycle.simulated:
        return None
    rigid = cycle.speed / math.sqrt(math.tan(max(steepest, 1e-9)))
    if not (cycle.train or cycle.drive):
        return rigid / RPM

    ends = DutyRange(cycle.nominal, cycle.nominal)
    if duty:  # the least spring and the most mass are the worst of theirs
        ends = DutyRange(
            duty.hardest, replace(duty.hardest, load=duty.high.load, stiffness=duty.high.stiffness)
        )

    def jumps(speed: float) -> bool:
        cases = ends.at_speeds(speed, speed).corners if duty else LoadCase(speed)
        if speed < cycle.slowest_screened:
            return bool(cycle.forces_at(None, cases).held.effort.min() < 0)
        linear = not (duty or cycle.beyond_model)
        return bool((cycle.response(cases).row(0) if linear else cycle.screened(cases).held.effort).min() < 0)

    def suspects(speeds: list[float]) -> Iterator[float]:
        """Steps many speeds side by side, and yields those that come near to a jump, each after the one before it."""
        for first in range(0, len(speeds), _SIDE_BY_SIDE):
            own = speeds[first : first + _SIDE_BY_SIDE]
            rows = np.vstack([np.hstack(list(ends.at_speeds(speed, speed).corners)) for speed in own])
            efforts = cycle.stepped(LoadCase.batch(rows)).held.effort.reshape(len(own), -1)
            for index in (first + np.flatnonzero(efforts.min(axis=1) < 0.01 * efforts.max(axis=1))).tolist():
                yield from speeds[max(index - 1, 0) : index + 1]

    frequency = cycle.train.frequency_under(duty.hardest if duty else cycle.nominal) if cycle.train else 0.0
    speeds = _trial_speeds(min(rigid, cycle.speed) / (2 if duty else 4), _FASTEST * cycle.speed, frequency)
    stepped = bool(cycle.simulated)
    found = _first_failure(jumps, suspects(speeds) if stepped or cycle.steps_quicker else speeds, stepped)
    if found is None:
        return None
    if duty and cycle.train and found[0] and not (cycle.mechanism.lash or cycle.drive):
        return _lowest_resonant_jump(cycle.modelled, duty, found[0]) / RPM
    return found[0] / RPM


def _lowest_resonant_jump(cycle: Cycle, duty: DutyRange, at_ends: float) -> float:
    """Between the ends of a duty's ranges, a train may meet a resonance at a lower speed than it jumps `at_ends`."""

    @cache
    def least_force(speed: float) -> float:
        return cycle.worst_over([MEASURES["lost_contact"]], duty.at_speeds(at_ends / 4, speed))[0].value

    low, high = at_ends / 4, (1 - _JUMP_TOLERANCE) * at_ends
    if least_force(high) >= 0:
        return at_ends
    if least_force(low) <= 0:
        return 0.0
    from scipy.optimize import brentq

    return float(brentq(least_force, low, high, rtol=_JUMP_TOLERANCE))


def _unmet(turn: Turn, duty: DutyRange) -> list[str]:
    wanted = [each for each in turn.requirements if not each.measure.spendable]
    worst = turn.worst_over((each.measure for each in wanted), duty)
    return [each.name for each, found in zip(wanted, worst, strict=True) if not each.is_met_by(found.value)]


def _broken_rules(written: Cyclogram, cycles: list[Cycle], duties: list[DutyRange]) -> list[str]:
    """Names the rules that fail with each cam under its duty. An elastic member strays further at a higher speed."""
    members = tuple(
        Member.of(cycle, member.phase, duty) if cycle.train else member
        for member, cycle, duty in zip(written.members, cycles, duties, strict=True)
    )
    moved = replace(written, members=members) if any(cycle.train for cycle in cycles) else written
    return [check.name for check in moved.checks if not check.passed]


def shaft_speed(machine: Machine) -> SpeedLimit:
    """Finds the first failure above the spec's speed, or else above a slower one that passes. No part changes.

    A duty's other ranges all count, and so does every speed from its lowest up.
    """
    shaft = Camshaft(machine)
    ranged = shaft.has_duty and shaft.duty.low.speed < shaft.duty.high.speed
    overspeed = shaft.duty.high.speed / shaft.speed if ranged else 1.0

    def duty_at(turn: Turn, rated: float) -> DutyRange:
        """The duty if the spec's speed is `rated`, and the duty's highest keeps its proportion."""
        top = rated * overspeed
        return turn.duty.at_speeds(min(turn.duty.low.speed, top) if ranged else top, top)

    def of_cam(cycle: Cycle, prefix: str, rated: float) -> list[str]:
        duty = duty_at(cycle, rated)
        return [
            prefix + name
            for name in (*_unmet(cycle, duty), *["stability"] * (cycle.floquet_multiplier(duty) > STABLE))
        ]

    # Each test comes with a natural frequency, at whose resonances it may fail and pass again above them.
    cams = [(cam.prefix, shaft.cycles[cam.stem]) for cam in machine.cams]
    tests: list[tuple[Callable[[float], list[str]], float]] = [
        (partial(of_cam, cycle, prefix), cycle.train.frequency if cycle.train and not ranged else 0.0)
        for prefix, cycle in cams
    ]
    frequencies = {frequency for _, frequency in tests}
    if shaft.requirements:
        tests += [(lambda rated: _unmet(shaft, duty_at(shaft, rated)), each) for each in frequencies]
    if drive := shaft.drive:

        def overloaded(rated: float) -> list[str]:
            checks = drive_checks(drive, drive.running_cases(duty_at(shaft, rated), rated))
            checks += (each.check for each in stressed_parts(shaft, lambda turn: duty_at(turn, rated)))
            return [check.name for check in checks if not check.passed]

        tests.append((overloaded, 0.0))
    if cyclogram := Cyclogram.if_asked(shaft):
        broken = partial(_broken_rules, cyclogram, [cycle for _, cycle in cams])
        tests.append((lambda rated: broken([duty_at(cycle, rated) for _, cycle in cams]), max(frequencies)))

    def failing(rated: float) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for test, _ in tests for name in test(rated)))

    # A stress limit can fail at low speeds too, where inertia does not relieve the spring. So start from the spec's.
    slower = (shaft.speed * 0.9**step for step in range(0, _STEPS_DOWN, 5 if ranged else 1))
    tried = []
    for passing in slower:
        tried.append(failing(passing))
        if not tried[-1]:
            break
    else:
        always = tuple(name for name in tried[0] if all(name in names for names in tried))
        return SpeedLimit(0.0, always or tried[0], 0.0)
    low = high = math.inf
    stepped = any(cycle.simulated for _, cycle in cams)
    for test, frequency in tests:
        found = _first_failure(
            test, _trial_speeds(passing, min(_FASTEST * shaft.speed, high), frequency), stepped
        )
        low, high = min((low, high), found or (low, high))
    if low == math.inf:
        return SpeedLimit(None, ())
    return SpeedLimit(low * overspeed / RPM, failing(high), low / RPM)
