"""The speed at which a follower jumps, and the highest speed that a given cam allows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from camwright.analysis.checks import requirement_check
from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import requirements
from camwright.units import RPM

__all__ = ["SpeedLimit", "highest_speed", "jump_speed"]

# The search covers these multiples of the spec's speed.
_SLOWEST, _FASTEST = 0.05, 100.0


@dataclass(frozen=True)
class SpeedLimit:
    """`rpm` is None if nothing limits the speed, and 0 if a check fails however slowly the cam turns."""

    rpm: float | None
    limited_by: tuple[str, ...]


def _first_failure(
    fails: Callable[[float], bool], cycle: Cycle, slowest: float
) -> tuple[float, float] | None:
    """Brackets the lowest speed that fails. An elastic train can fail at a resonance and pass above it."""
    low, high = 0.0, slowest
    while not fails(high):
        if high > _FASTEST * cycle.speed:
            return None
        low, high = high, high * 1.25
        if cycle.train and (periods := cycle.train.frequency / low) > 0.5:
            # Step from one resonance to the next in quarters, or in coarser steps where they crowd and are faint.
            stride = 0.25 if periods < 40 else math.floor(periods / 40)
            high = min(
                high, cycle.train.frequency / max((math.ceil(periods / stride - 1e-6) - 1) * stride, 0.25)
            )
    while low and high > low * (1 + 1e-6):
        middle = (low + high) / 2
        low, high = (low, middle) if fails(middle) else (middle, high)
    return low, high


def jump_speed(cycle: Cycle) -> float | None:
    """The lowest speed in rpm at which the contact is lost, with the spring as it is. None if it never is."""
    if cycle.spec.closure.type not in ("spring", "load"):
        return None
    closing, pull = cycle.forces.closing, -cycle.efforts.inertial
    steepest = cycle.grid.peak(np.arctan2(np.maximum(pull, 0) * cycle.speed**2, closing))
    if closing.min() < 0 or steepest >= math.pi / 2:
        return 0.0
    if steepest <= 0:
        return None
    rigid = cycle.speed / math.sqrt(math.tan(steepest))
    if (train := cycle.train) is None:
        return rigid / RPM

    def jumps(speed: float) -> bool:
        return bool(train.steady_state(speed).rows[0].min() < 0)

    found = _first_failure(jumps, cycle, min(rigid, cycle.speed) / 4)
    return None if found is None else found[0] / RPM


def highest_speed(cycle: Cycle) -> SpeedLimit:
    """Up to this speed every check passes, with the spring and the loads as they are at the spec's speed."""
    wanted = requirements(cycle.mechanism)

    def failing(speed: float) -> tuple[str, ...]:
        names = [each.name for each in wanted if not requirement_check(cycle, each, speed).passed]
        unstable = cycle.train and cycle.steady_state(speed).growth > 1 + 1e-6
        return (*names, *(["stability"] if unstable else []))

    found = _first_failure(lambda speed: bool(failing(speed)), cycle, _SLOWEST * cycle.speed)
    if found is not None and found[0] == 0:
        found = _first_failure(lambda speed: bool(failing(speed)), cycle, _SLOWEST**3 * cycle.speed)
    return SpeedLimit(None, ()) if found is None else SpeedLimit(found[0] / RPM, failing(found[1]))
