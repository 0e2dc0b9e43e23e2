"""The speed at which a follower jumps, and the highest speed that a given cam allows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Forces
from camwright.units import RPM
from camwright.verdict.checks import STABLE

__all__ = ["SpeedLimit", "highest_speed", "jump_speed"]

# The search goes down from the spec's speed in steps of a tenth, and up to this multiple of it.
_STEPS_DOWN, _FASTEST = 66, 100.0


@dataclass(frozen=True)
class SpeedLimit:
    """`rpm` is None if nothing limits the speed, and 0 if no speed up to the spec's passes.

    Under a duty, `rpm` is how high its speeds may go, and `rated_rpm` the spec's speed in the same proportion.
    """

    rpm: float | None
    limited_by: tuple[str, ...]
    rated_rpm: float | None = None


def _first_failure(
    fails: Callable[[float], object], slowest: float, fastest: float, frequency: float = 0.0
) -> tuple[float, float] | None:
    """Brackets the lowest speed that fails. A train of this frequency can fail at a resonance and pass above it."""
    low, high = 0.0, slowest
    while not fails(high):
        if high > fastest:
            return None
        low, high = high, high * 1.25
        if (periods := frequency / low) > 0.5:
            # Step from one resonance to the next in quarters, or in coarser steps where they crowd and are faint.
            stride = 0.25 if periods < 40 else math.floor(periods / 40)
            high = min(high, frequency / max((math.ceil(periods / stride - 1e-6) - 1) * stride, 0.25))
    while high > low * (1 + 1e-6) and high > 1e-3 * slowest:
        middle = (low + high) / 2
        low, high = (low, middle) if fails(middle) else (middle, high)
    return low, high


def jump_speed(cycle: Cycle, duty: DutyRange | None = None) -> float | None:
    """The lowest speed in rpm at which the contact is lost, with the spring as it is. None if it never is.

    With a duty, it is the lowest over the ends of its other ranges.
    """
    if not cycle.mechanism.closure.by_force:
        return None
    corners = duty.at_speeds(cycle.speed, cycle.speed).corners if duty else cycle.nominal
    forces = Forces(cycle.efforts, cycle.spring, corners) if duty else cycle.forces
    pull = np.maximum(-cycle.efforts.inertial, 0) * (corners.mass * cycle.speed**2)
    steepest = cycle.grid.peak(np.arctan2(pull, forces.closing))
    if forces.closing.min() < 0 or steepest >= math.pi / 2:
        return 0.0
    if steepest <= 0:
        return None
    rigid = cycle.speed / math.sqrt(math.tan(steepest))
    if cycle.train is None:
        return rigid / RPM

    def jumps(speed: float) -> bool:
        if duty:  # the least spring and the most mass are the worst of theirs
            hardest = replace(duty.hardest, speed=speed)
            ends = DutyRange(hardest, replace(hardest, load=duty.high.load, stiffness=duty.high.stiffness))
            return bool(cycle.screened(ends.corners).effort.min() < 0)
        return bool(cycle.response(LoadCase(speed)).row(0).min() < 0)

    frequency = cycle.train.frequency_under(duty.hardest if duty else cycle.nominal)
    found = _first_failure(
        jumps, min(rigid, cycle.speed) / (2 if duty else 4), _FASTEST * cycle.speed, frequency
    )
    return None if found is None else found[0] / RPM


def _is_ranged(cycle: Cycle) -> bool:
    return cycle.spec.duty is not None and cycle.duty.low.speed < cycle.duty.high.speed


def _top(cycle: Cycle) -> float:
    return cycle.duty.high.speed if _is_ranged(cycle) else cycle.speed


def _duty_at(cycle: Cycle, rated: float) -> DutyRange:
    """Where the spec's speed is `rated`, and the duty's highest keeps its proportion."""
    top = rated * _top(cycle) / cycle.speed
    return cycle.duty.at_speeds(min(cycle.duty.low.speed, top) if _is_ranged(cycle) else top, top)


def _failing(cycle: Cycle, whose: str, rated: float) -> list[str]:
    wanted, duty = [each for each in cycle.requirements if not each.measure.spendable], _duty_at(cycle, rated)
    worst = cycle.worst_over((each.measure for each in wanted), duty)
    names = [each.name for each, found in zip(wanted, worst, strict=True) if not each.is_met_by(found.value)]
    return [whose + name for name in (*names, *["stability"] * (cycle.growth(duty) > STABLE))]


def highest_speed(
    cycle: Cycle,
    others: Mapping[str, Cycle] | None = None,
    broken_rules: Callable[[list[DutyRange]], list[str]] | None = None,
) -> SpeedLimit:
    """The first failure above the spec's speed, or else above a slower one that passes. The spring stays as it is.

    A duty's other ranges all count, and so does every speed from its lowest up. `others` are the shaft's other cams by
    their stems, and `broken_rules` names the rules between them that fail with each cam under such a duty.
    """
    cycles = {"": cycle, **{f"{stem}.": each for stem, each in (others or {}).items()}}
    tests: list[tuple[Callable[[float], list[str]], float]] = [
        (partial(_failing, each, whose), each.train.frequency if each.train and not _is_ranged(each) else 0.0)
        for whose, each in cycles.items()
    ]
    if broken_rules:
        frequency = max(frequency for _, frequency in tests)
        tests.append((lambda rated: broken_rules([_duty_at(c, rated) for c in cycles.values()]), frequency))

    def failing(rated: float) -> tuple[str, ...]:
        return tuple(name for test, _ in tests for name in test(rated))

    # A stress limit can fail at low speeds too, where inertia does not relieve the spring. So start from the spec's.
    slower = (cycle.speed * 0.9**step for step in range(0, _STEPS_DOWN, 5 if _is_ranged(cycle) else 1))
    if (passing := next((rated for rated in slower if not failing(rated)), None)) is None:
        return SpeedLimit(0.0, failing(cycle.speed), 0.0)
    low = high = math.inf
    for test, frequency in tests:
        found = _first_failure(test, passing, min(_FASTEST * cycle.speed, high), frequency)
        low, high = min((low, high), found or (low, high))
    if low == math.inf:
        return SpeedLimit(None, ())
    return SpeedLimit(low * (_top(cycle) / cycle.speed) / RPM, failing(high), low / RPM)
