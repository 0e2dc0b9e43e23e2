"""The cure of a failed check in numbers: the value of each likely key that alone would pass it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement
from camwright.errors import CamwrightError
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.measures.shape import SIZE
from camwright.messages import Units
from camwright.results import Check, Cure
from camwright.spec import Spec, number_at, replace_values
from camwright.spec.follower import ROLLER_KEYS
from camwright.spec.motion import cycle_mistakes
from camwright.spec.paths import checked_at, unit_name_at
from camwright.verdict.checks import run_checks

__all__ = ["WIDEST_FACTOR", "boundary", "rounded", "with_cures"]

_MOST_CHECKS, _MOST_CURES = 4, 3
WIDEST_FACTOR = 40.0
# The cure of a simulated figure keeps this share of its limit as a margin, since rough trials scatter.
_SCATTER = 0.03
_INERTIAS = ("follower.mass", "follower.inertia")
_FACTORS = (1.05, 1.15, 1.35, 1.7, 2.5, 5.0, 12.0, WIDEST_FACTOR)


def rounded(value: float, up: bool, figures: int = 3, slack: float = 0.0) -> float:
    """A value that misses a round one by only `slack` of the last figure counts as that one."""
    digits = figures - 1 - math.floor(math.log10(abs(value) or 1.0))
    steps = math.ceil(value * 10.0**digits - slack) if up else math.floor(value * 10.0**digits + slack)
    return float(round(steps / 10.0**digits, digits))


def _paths(cycle: Cycle, requirement: Requirement) -> Iterator[str]:
    """`motion.over` stands for the move in which the check fails, and `speed` for the highest."""
    spec, angle = cycle.stated, cycle.worst_over([requirement.measure])[0].angle
    for path in requirement.measure.keys:
        if path == "motion.over" and angle is not None:
            path = f"motion.{cycle.motion.index_at(np.array([angle]))[0] % len(spec.motion) + 1}.over"
        elif path == "speed":
            ranged = (key for key in ("duty", "dynamics") if getattr(getattr(spec, key), "speeds", None))
            path = next((f"{key}.speeds.2" for key in ranged), path)
        try:
            if spec.follower.roller and path.removeprefix("follower.") in ROLLER_KEYS:
                continue
            if path == "closure.stiffness" and spec.closure.wound:
                continue
            if number_at(spec, path) > 0 or path == "closure.preload":
                yield path
        except ValueError:  # this spec has no such key
            continue


def _changed(cycle: Cycle, spec: Spec, path: str, value: float, rough: bool = False) -> Cycle | None:
    try:
        changed = replace_values(spec, {path: checked_at(spec, path, value)})
        sound = (
            not cycle_mistakes(changed.motion, changed.lobes)
            and (duty := DutyRange.of(changed)).low.speed <= duty.high.speed
        )
        return cycle.variant(changed, rough) if sound else None
    except (CamwrightError, ValueError):
        return None


def _trials(excess: Callable[[float], float], start: float, up: bool) -> Iterator[float]:
    """Yields values ever farther from the start. One that began far too small is then extrapolated."""
    values = [start * factor if up else start / factor for factor in _FACTORS]
    yield from values
    before, last = (excess(value) for value in values[-2:])
    if up and math.inf > before > last:
        root = values[-1] + (values[-1] - values[-2]) * last / (before - last)
        yield from (root * factor for factor in _FACTORS[:5:2])


def boundary(excess: Callable[[float], float], start: float, up: bool) -> float | None:
    """The nearest value whose excess is negative, on one side of one that fails, to three figures."""
    failing = start
    for passing in _trials(excess, start, up):
        if excess(passing) < 0:
            while rounded(failing, up) != rounded(passing, up) and abs(passing / failing - 1) > 1e-3:
                middle = math.sqrt(passing * failing)
                failing, passing = (failing, middle) if excess(middle) < 0 else (middle, passing)
            return rounded(passing, up)
        failing = passing
    return None


def _cure(cycle: Cycle, requirement: Requirement, path: str, failed: set[str]) -> Cure | None:
    """A cure is sought in the worst load cases known, and confirmed by all checks over the whole duty.

    A coil that is left to be designed is designed anew for each value, unless the measure cannot depend on it.
    """
    spec, measure, top = cycle.stated, requirement.measure, cycle.duty.high.speed
    worst = cycle.worst_over([measure])[0]
    conditions = [worst.condition]
    spare = _SCATTER * abs(requirement.limit) * bool(cycle.beyond_model and not measure.geometric)
    sought = cycle.spec if measure.geometric and not path.startswith("closure.") else spec

    def excess(value: float) -> float:
        if (trial := _changed(cycle, sought, path, value, rough=True)) is None:
            return math.inf
        moved: Iterator[LoadCase] = (
            replace(c, speed=c.speed * trial.duty.high.speed / top) for c in conditions
        )
        return spare + max(requirement.excess(trial.worst_of([measure], each)[0].value) for each in moved)

    start = number_at(spec, path) or abs(worst.value) / 2
    up = excess(start * 1.03) < excess(start / 1.03)
    # More mass or speed helps only by the stronger spring that is then sized, or the stiffer train that it stands for.
    by_stiffness = spec.dynamics and spec.dynamics.natural_frequency and path in _INERTIAS
    by_spring = spec.closure.reserve and (path in _INERTIAS or "speed" in path)
    if up and (by_stiffness or by_spring):
        return None
    unit = unit_name_at(spec, path)
    size = Units(spec.units == "inch").size(unit)
    for _ in range(3):
        stated = boundary(cache(lambda trial: excess(trial * size)), start / size, up)
        value = None if stated is None else stated * size
        if value is None or (trial := _changed(cycle, spec, path, value)) is None:
            return None
        failing = [check.name for check in run_checks(trial) if not check.passed]
        if requirement.name not in failing:
            return Cure(path, value, unit, tuple(name for name in failing if name not in failed))
        found, start = trial.worst_over([measure])[0].condition, value
        conditions.append(replace(found, speed=found.speed * top / trial.duty.high.speed))
    return None


def with_cures(cycle: Cycle, checks: list[Check]) -> list[Check]:
    """Adds hints and cures to the checks that fail."""
    if not (failed := {check.name for check in checks if not check.passed}):
        return checks
    wanted = (each for each in cycle.requirements if each.name in failed)
    found, hints = {}, {}
    for requirement in islice(wanted, _MOST_CHECKS):
        if not requirement.is_met_by(cycle.worst_over([requirement.measure])[0].value):
            if hint := requirement.measure.hint:
                hints[requirement.name] = " " + hint(cycle)
            if cycle.spec.linkage and set(SIZE) & set(requirement.measure.keys):
                hints[requirement.name] = (
                    hints.get(requirement.name, "")
                    + f" The point {cycle.spec.drawn.at} sets this cam's size."
                )
            tried = (_cure(cycle, requirement, path, failed) for path in _paths(cycle, requirement))
            found[requirement.name] = tuple(islice(filter(None, tried), _MOST_CURES))
    return [
        replace(check, message=check.message + hints.get(check.name, "")).with_cures(
            found.get(check.name, ())
        )
        for check in checks
    ]
