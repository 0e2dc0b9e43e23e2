"""The optimisation of a machine from its spec to a better one, with its coils and its drawings' margins."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from camwright.analysis.cycle import Cycle
from camwright.analysis.winding import with_coil_wound, with_ideal_spring
from camwright.errors import CamwrightError
from camwright.messages import Aside
from camwright.optimize.explain.active import named
from camwright.optimize.explain.conflict import rule_conflict
from camwright.optimize.explain.reports import report_of
from camwright.optimize.model.group import Group, Scope
from camwright.optimize.search.candidate import CamCandidate, Candidate, cycle_or_none, is_to_be_smoothed
from camwright.optimize.search.lexicographic import Optimum, RuleConflictError, search
from camwright.progress import report
from camwright.results.stages import StageReport
from camwright.spec import Machine, Spec, number_at, replace_values, value_at
from camwright.tolerance.margins import Margin, margins_lacking

__all__ = ["improve"]

_NEAR, _MARGIN_ROUNDS = 0.01, 5
_COIL_CHECKS = {
    f"spring_{name}"
    for name in ("solid", "extension", "room", "buckling", "stress", "hook_stress", "fatigue", "surge")
}
_COIL_LIMITS = ("limits.spring_fatigue", "limits.spring_surge")
_COIL_KEYS = ("closure.coil", "closure.mass", *_COIL_LIMITS)
_OWN_LAWS = Aside("No law of this family beats the spec's own, so they are kept.")
_STIFFNESS = "closure.stiffness"
_GIVEN_COIL = f"The given coil sets {_STIFFNESS}, so that was not varied."


class _Outcome(NamedTuple):
    """A search's result and its `final` candidate. Its `report` is made only if it is kept, since that can be dear."""

    machine: Machine
    final: Candidate | None
    report: Callable[[Sequence[str]], StageReport]

    @property
    def feasible(self) -> bool:
        return bool(self.final and self.final.feasible)


def improve(machine: Machine, scope: Scope, stated: Machine | None = None) -> tuple[Machine, StageReport]:
    """Returns the best machine, or the nearest to feasible. The report counts from `stated`, by default the input.

    The design keeps the margins that its drawings need, where some design can.
    """
    stated = stated or machine
    with threadpool_limits(1):  # threads only slow matrices this small, and could change the last digits
        group = Group(machine, scope)
        found = _searched(group, stated)
        if not found.feasible and any(map(any, group.allowances)):
            found = _searched(group := Group(machine, replace(scope, exact=True)), stated)
        for finest in (False, True) if found.feasible else ():
            if kept := _with_margins(group, found, stated, finest):
                return kept
        return found.machine, found.report(())


def _with_margins(
    group: Group, found: _Outcome, stated: Machine, finest: bool
) -> tuple[Machine, StageReport] | None:
    """Searches again with tighter limits until the design works within its drawing. Returns None if none then does."""
    written, tighter = group.machine, dict[str, Margin]()
    for _ in range(_MARGIN_ROUNDS):
        assert found.final is not None
        lacking = {
            cam.path(f"limits.{margin.key}"): margin._replace(
                cam=cam.stem if cam.key else "", check=named(group, index, margin.key)
            )
            for index, (cam, own) in enumerate(zip(group.cams, found.final.cams, strict=True))
            if not group.is_fixed(index)
            for margin in margins_lacking(own.cycle, cam.spec.limits, finest)
        }
        if not lacking:
            break
        tighter |= lacking
        report("searching again, with a margin for the drawing's tolerances")
        limits = {path: margin.limit for path, margin in tighter.items()}
        for start, scope in _starts(group, found.machine):
            if (found := _searched(Group(start.changed(limits), scope), stated)).feasible:
                break
        else:
            return None
    said = found.report([margin.text for margin in tighter.values()])
    names = {margin.check: margin.check.replace(margin.key, margin.serves, 1) for margin in tighter.values()}
    binding = said.binding and [
        each.model_copy(update={"name": names.get(each.name, each.name)}) for each in said.binding
    ]
    paths = [*tighter, *(cam.path("optimize") for cam in group.cams if cam.spec.optimize)]
    restored = (
        found.machine.changed({path: value_at(written.spec, path) for path in paths})
        if tighter
        else found.machine
    )
    return restored, said.model_copy(update={"binding": binding}) if binding else said


def _starts(group: Group, optimum: Machine) -> Iterator[tuple[Machine, Scope]]:
    """Yield the starts of a search with tighter limits: the last optimum with its rollers, and then any rollers."""
    written, choosing = group.machine, False
    specs = []
    for cam, found in zip(written.specs, optimum.specs, strict=True):
        choosing |= bool(cam.optimize and cam.optimize.rollers)
        asked = cam.optimize and cam.optimize.model_copy(update={"rollers": ()})
        specs.append(replace_values(found, {"closure": cam.closure, "limits": cam.limits, "optimize": asked}))
    if not group.scope.timed:  # A timing finds its own starts.
        yield optimum.with_specs(specs), replace(group.scope, warm=True)
    if choosing or group.scope.timed:
        yield written, group.scope


def _searched(group: Group, stated: Machine) -> _Outcome:
    winding = [i for i, cam in enumerate(group.cams) if cam.spec.closure.to_wind and not group.is_fixed(i)]
    try:
        if winding:
            return _with_coils(group, winding, stated)
        optimum, result, notes = _with_best_laws(group)
    except RuleConflictError as error:
        rules = error.rules
        return _Outcome(group.machine, None, lambda _: rule_conflict(rules))
    if any(s.closure.wound and s.optimize and _STIFFNESS in s.optimize.vary for s in stated.specs):
        notes.append(_GIVEN_COIL)
    return _Outcome(result, optimum.final, lambda more: report_of(optimum, stated, result, [*notes, *more]))


def _with_best_laws(group: Group, only_first: bool = False) -> tuple[Optimum, Machine, list[str]]:
    """A family may not hold a cam's own laws. Where those come near, their best dimensions are found too."""
    optimum, variables, spec = search(group, only_first=only_first), group.variables[0], group.cams[0].spec
    best = optimum.first.cams[0]
    if not group.scope.coupled and variables.laws and variables.count and spec.optimize and best.goal.measure:
        paths = (path for each in variables.dimensions for path in each.shares)
        sizes = {path: number_at(best.cycle.spec, path) for path in paths}
        cycle = cycle_or_none(replace_values(spec, sizes))
        cycle = None if cycle and best.sound and is_to_be_smoothed(cycle) else cycle
        rival = cycle and CamCandidate.of(cycle, best.goal, variables, {})
        if rival and rival.sound and best.goal.sign * (rival.value - best.value) <= _NEAR * abs(best.value):
            own = search(Group(group.machine.changed({"optimize.laws": None}), group.scope))
            if own.first.feasible and own.first.beats(optimum.first):
                return own, own.machine.changed({"optimize.laws": spec.optimize.laws}), [_OWN_LAWS]
    return optimum, optimum.machine, []


def _with_coils(group: Group, winding: list[int], stated: Machine) -> _Outcome:
    """Stock wire comes in steps. So the search is with ideal springs as heavy as the first design's coils.

    Then the coils are wound for its result, and the design is fitted to them, or to the stiffest that can be made if
    those cannot. A coil waits for the next stage where that will shorten the cam's phase angles.
    """
    written, scope = [cam.spec for cam in group.cams], group.scope
    known = [cycle_or_none(spec) if index in winding else None for index, spec in enumerate(written)]
    specs = [_ideal(spec, known[index]) if index in winding else spec for index, spec in enumerate(written)]
    ideal, result, notes = _with_best_laws(Group(group.with_specs(specs), scope), only_first=True)
    found = Group(result, scope)
    specs = [cam.spec for cam in found.cams]
    for i in winding:
        specs[i] = replace_values(specs[i], {path: value_at(written[i], path) for path in _COIL_KEYS})
    unwound = found.with_specs(specs)

    def told(optimum: Optimum, machine: Machine, *wound: Any) -> _Outcome:
        return _Outcome(
            machine,
            optimum.final,
            lambda more: report_of(optimum, stated, machine, [*notes, *more], known, *wound),
        )

    if not ideal.final.feasible:
        # A real coil presses a little harder, so a remedy that would just do for the ideal spring falls short.
        with suppress(CamwrightError):
            real = None if scope.coupled else _fitted(found, specs, winding)
            if real and not real.final.feasible and not _has_impossible_coil(real):
                return told(real, unwound, unwound, ideal)
        return told(ideal, unwound)
    if not (winding := [index for index in winding if scope.with_phase or not written[index].minimize_phase]):
        return told(ideal, unwound)
    fitted = _fitted(found, specs, winding)
    if not fitted.final.feasible and _has_impossible_coil(fitted):
        softer = _fitted(found, specs, winding, softer=True)
        fitted = softer if softer.final.feasible else fitted
    return told(fitted, fitted.machine, unwound, ideal)


def _ideal(spec: Spec, cycle: Cycle | None) -> Spec:
    """Returns the spec with an ideal spring as heavy as the cycle's coil, and no limit that only a coil has."""
    mass = coil.moving_mass if cycle and (coil := cycle.mechanism.closure.coil) else 0.0
    return replace_values(with_ideal_spring(spec, mass), dict.fromkeys(_COIL_LIMITS))


def _fitted(group: Group, specs: list[Spec], winding: list[int], softer: bool = False) -> Optimum:
    wound = [
        with_coil_wound(spec, lambda ideal: Cycle(ideal, 1440), softer) if index in winding else spec
        for index, spec in enumerate(specs)
    ]
    return search(Group(group.with_specs(wound), group.scope), refit=True)


def _has_impossible_coil(optimum: Optimum) -> bool:
    return any(check.name in _COIL_CHECKS for check in optimum.final.failures)
