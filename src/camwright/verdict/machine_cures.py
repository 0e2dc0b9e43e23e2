"""A cure is confirmed on the whole machine, since it can break an interlock, a limit on the drive or another cam."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.requirements import Requirement
from camwright.errors import CamwrightError
from camwright.results import Check, Cure
from camwright.spec import Machine, MountedCam, number_at, revalidated
from camwright.timing.cyclogram import Cyclogram
from camwright.verdict.checks import run_checks
from camwright.verdict.cures import WIDEST_FACTOR, boundary
from camwright.verdict.drive_checks import drive_checks
from camwright.verdict.torsion import stressed_parts

__all__ = ["at_its_path", "is_accepted", "of_balancer", "on_machine", "speed_cure"]


def _with_value(machine: Machine, path: str, value: float) -> Machine:
    paths = {path, *(cam.path("speed") for cam in machine.cams if path == "speed")}
    return machine.changed(dict.fromkeys(paths, value))


def is_accepted(machine: Machine, cure: Cure) -> bool:
    """Tells whether the spec has the cure's key, and is still valid with its value."""
    try:
        number_at(machine.spec, cure.key)
        revalidated(_with_value(machine, cure.key, cure.value).spec)
    except (CamwrightError, ValueError):
        return False
    return True


def _changed(shaft: Camshaft, path: str, value: float, rough: bool = False) -> Camshaft:
    """Returns the working cams with another value at a path of the spec."""
    machine = _with_value(shaft.machine, path, value)
    cycles = {cam.stem: shaft.cycles[cam.stem].variant(cam.spec, rough) for cam in machine.cams}
    return Camshaft(machine, cycles)


def _failing(shaft: Camshaft) -> list[str]:
    cyclogram = Cyclogram.if_asked(shaft)
    checks = [(cam.prefix, each) for cam in shaft.machine.cams for each in run_checks(shaft.cycles[cam.stem])]
    checks += [("", each) for each in (cyclogram.checks if cyclogram else ())]
    checks += [("", each) for each in (drive_checks(shaft.drive) if shaft.drive else ())]
    checks += [("", each.check) for each in stressed_parts(shaft)]
    failed = (prefix + check.name for prefix, check in checks if not check.passed)
    return [*failed, *(each.name for each, _ in shaft.violations())]


def _confirmed(shaft: Camshaft, name: str, cure: Cure, before: list[str]) -> Cure | None:
    """Returns the cure with the checks that fail only after it, or None if the check of this name still fails."""
    if not is_accepted(shaft.machine, cure):
        return None
    with suppress(CamwrightError):  # the geometry is impossible with that value
        if name not in (failing := _failing(_changed(shaft, cure.key, cure.value))):
            return replace(cure, then_fails=tuple(dict.fromkeys(n for n in failing if n not in before)))
    return None


def _paths(cam: MountedCam, key: str) -> Iterator[str]:
    """Yields the places in the machine's spec at which a key of one cam may be stated."""
    if not key.startswith(("speed", "export.")):
        yield cam.path(key)
    if key.startswith(("speed", "export.", "duty.")):
        yield key


def at_its_path(machine: Machine, cam: MountedCam, cure: Cure) -> Cure:
    """Gives a cure of one cam the path at which the machine's spec states it. One without a path follows its name."""
    placed = (replace(cure, key=path) for path in _paths(cam, cure.key))
    named = replace(cure, key=f"{cam.spec.name}: {cure.key}")
    return next((each for each in placed if is_accepted(machine, each)), named)


def on_machine(shaft: Camshaft, cam: MountedCam, check: Check) -> Check:
    """Confirms the cures of one cam's check. Without `cams`, a cure keeps the key that it has in the cam's own spec."""
    if not (check.cures and shaft.machine.reports_shaft):  # the cam's own checks have confirmed them
        return check.with_cures(tuple(cure for cure in check.cures if is_accepted(shaft.machine, cure)))
    cures, before = [], _failing(shaft)
    for cure in check.cures:
        tried = (
            _confirmed(shaft, check.name, replace(cure, key=path), before) for path in _paths(cam, cure.key)
        )
        if found := next(filter(None, tried), None):
            cures.append(replace(found, key=cure.key) if shaft.machine.top_level_cam else found)
    return check.with_cures(tuple(cures))


def of_balancer(check: Check) -> Check:
    """Keeps the cures of a balancing cam's check that `balancer` can state, and that leave its motion as it is."""
    kept = (
        cure for cure in check.cures if cure.key.startswith(("cam.", "follower.roller_", "follower.crown_"))
    )
    return check.with_cures(tuple(replace(cure, key=f"balancer.{cure.key}") for cure in kept))


def speed_cure(shaft: Camshaft, requirement: Requirement) -> Cure | None:
    """Finds the speed, or the duty's highest, at which a limit on the drive holds with no other key changed."""
    spec, top = shaft.machine.spec, shaft.duty.high.speed
    path = "duty.speeds.2" if spec.duty and spec.duty.speeds else "speed"
    condition, start = shaft.worst_over([requirement.measure])[0].condition, number_at(spec, path)

    def excess(speed: float) -> float:
        trial = _changed(shaft, path, speed, rough=True)
        moved = replace(condition, speed=condition.speed * trial.duty.high.speed / top)
        return requirement.excess(trial.worst_of([requirement.measure], moved)[0].value)

    with suppress(CamwrightError):
        speed = boundary(cache(excess), start, up=False) if excess(start / WIDEST_FACTOR) < 0 else None
        if speed is not None and (path == "speed" or speed >= number_at(spec, "duty.speeds.1")):
            return _confirmed(shaft, requirement.name, Cure(path, speed, "rpm"), _failing(shaft))
    return None
