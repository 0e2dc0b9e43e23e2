"""What the timing of a machine found: what it changed, and what holds it or stands in its way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from camwright.optimize.candidate import judge
from camwright.optimize.explain import Achievement, Binding, binding_limits
from camwright.optimize.timing_cam import ERROR
from camwright.optimize.timing_search import Found, Search
from camwright.results import Check
from camwright.results.base import finite
from camwright.spec import Spec, number_at
from camwright.timing.rules import Rule
from camwright.units import DEGREE

__all__ = ["Timing", "conflicting", "explained"]

_UNSETTLED = "The timing stopped before it converged, so a better one may exist."


@dataclass(frozen=True)
class Timing(Achievement):
    """`cams` and `rules` are those that hold the result.

    `conflict` has the names of rules that cannot hold together, or else the checks that the nearest design fails.
    """

    cams: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    conflict: tuple[str | Check, ...] = ()
    message: str = ""

    @property
    def feasible(self) -> bool:
        return not self.conflict

    def as_dict(self) -> dict[str, object]:
        about = super().as_dict() | ({"message": self.message} if self.message else {})
        if self.conflict:
            conflict = [{"name": each} if isinstance(each, str) else each for each in self.conflict]
            return {**about, "conflict": conflict, "remedies": []}
        held = {"cams": list(self.cams), "rules": list(self.rules)}
        return {**about, "binding": [entry.as_dict() for entry in self.binding], "held_by": held}


def conflicting(spec: Spec, rules: Sequence[Rule]) -> Timing:
    if not rules:
        message = "No angles within their ranges make up the turn of every cam. Widen a range."
        return Timing(spec, "timing", conflict=("one_turn",), message=message)
    named = " and ".join(f"{rule.name} [{rule.text}]" for rule in rules)
    message = (
        f"There is a conflict between {named}: no phases and angles within their ranges meet them together. "
        "Relax any one of them, or widen a phase_range or a range."
        if len(rules) > 1
        else f"There is a conflict: no phases and angles within their ranges meet {named}. "
        "Relax it, or widen a phase_range or a range."
    )
    return Timing(spec, "timing", conflict=tuple(rule.name for rule in rules), message=message)


def _paths(spec: Spec, search: Search) -> Iterator[str]:
    yield from ["speed"] * bool(spec.shaft and spec.shaft.maximize)
    for number, cam in enumerate(search.cams):
        if search.phases[0][number] < search.phases[1][number]:
            yield f"shaft.cams.{number}.phase"
        for dimension in cam.variables.dimensions[1 + cam.errs :]:
            yield from (f"shaft.cams.{number}.spec." * bool(number) + path for path in dimension.shares)


def _of_cams(search: Search, found: Found, value: float) -> Iterator[tuple[str, Binding]]:
    for cam, own in zip(search.cams, found.cams, strict=True):
        name, stated = cam.written.name, cam.written.limits.position_error
        for entry in binding_limits(replace(own, value=value), cam.variables):
            if entry.name == ERROR and entry.limit == stated:
                entry = replace(entry, name="position_error", kind="limit")
            elif entry.name == "speed" or (cam.errs and entry.name == "position_error"):
                continue
            if entry.gain_per_unit is None or entry.gain_per_unit * (abs(entry.limit) or 1) > 1e-4 * abs(
                value
            ):
                yield name, replace(entry, name=f"{entry.name.removeprefix('limits.')} of {name}")


def _of_phases(search: Search, found: Found, value: float) -> Iterator[Binding]:
    for cam, low, high, phase, push in zip(
        search.cams, *search.phases, found.at.phases, found.pushes, strict=True
    ):
        for kind, end, sign in (("lower bound", low, -1), ("upper bound", high, 1)):
            if low < high and abs(phase - end) < 1e-6 and sign * push > 1e-4:
                limit, gain = round(float(end) / DEGREE, 9), float(sign * push) * DEGREE
                yield Binding.of(f"the phase of {cam.written.name}", kind, limit, value, gain)


def _objective(search: Search, found: Found, final: Found) -> tuple[str, str, float | None, float | None]:
    """Its name and unit, and its value before and after. Of several cams' objectives, the first one's."""
    if not found.aim.sought:
        return "timing", "", None, None
    number = found.aim.sought[0]
    cam, goal = search.cams[number], found.aim.goals[number]
    given, after = (
        judge(cam.written, goal, cam.variables),
        goal.value(final.cams[number].cycle, cam.variables),
    )
    unit = goal.measure.unit_in(cam.written.travel) if goal.measure else "deg"
    whose = f" of {cam.written.name}" * bool(number)
    return goal.label.replace(" ", "_") + whose, unit, finite(given.value) if given else None, finite(after)


def explained(
    spec: Spec, result: Spec, search: Search, found: Found, final: Found, remedy: float | None
) -> Timing:
    """`found` is where the first aim ended, and `final` the design. `remedy` is a speed that would do."""
    fastest = found.aim.label == "speed"
    about = ("speed", "rpm", spec.speed, result.speed) if fastest else _objective(search, found, final)
    changes = {path: (number_at(spec, path), number_at(result, path)) for path in _paths(spec, search)}
    timing = Timing(result, *about, changes)
    if not final.feasible:
        failed = [
            replace(check, name=f"{check.name} of {cam.cycle.spec.name}")
            for cam in final.cams
            for check in cam.checks
            if not check.passed
        ]
        failed += [check for check in final.machine.checks if not check.passed]
        held = " and ".join(search.rules[index].name for index in found.gains)
        message = (
            f"No feasible timing was found. The nearest misses {' and '.join(check.name for check in failed)}."
            + f" It is held back by {held}." * bool(held)
            + (f" A timing exists up to {remedy:g} rpm." if remedy else "")
        )
        return replace(timing, conflict=tuple(failed), message=message)
    timing = replace(timing, message=_UNSETTLED * (not found.settled and bool(found.aim.sought)))
    if not found.aim.sought:
        return timing
    value = timing.after or 0.0
    cams = sorted(
        _of_cams(search, found, value),
        key=lambda pair: (
            pair[1].gain_percent is None or pair[1].kind != "limit",
            -(pair[1].gain_percent or 0.0),
        ),
    )
    rules = [
        Binding.of(search.rules[index].name, "limit", 0.0, value, found.gains[index] * DEGREE)
        for index in sorted(found.gains, key=lambda index: -found.gains[index])
    ]
    # In turns, so that the first few name a cam and a rule.
    mixed = (entry for pair in zip_longest((entry for _, entry in cams), rules) for entry in pair if entry)
    return replace(
        timing,
        binding=(*mixed, *_of_phases(search, found, value)),
        cams=tuple(dict.fromkeys(name for name, _ in cams)),
        rules=tuple(entry.name for entry in rules),
    )
