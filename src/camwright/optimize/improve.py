"""The optimisation of a machine from its spec to a better one, with its coils and its drawings' margins."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from camwright.analysis.cycle import Cycle
from camwright.analysis.winding import with_coil_wound, with_ideal_spring
from camwright.errors import CamwrightError
from camwright.measures import MEASURES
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
from camwright.spec.goals import Optimize, Variable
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
_STIFFNESS, _RESERVE = "closure.stiffness", "closure.reserve"
# A reserve of 5 or more gets a warning, as a likely mistake for per cent.
_MOST_RESERVE = 4.5
_GIVEN_COIL = f"The given coil sets {_STIFFNESS}, so that was not varied."


class _Outcome(NamedTuple):
    """A search's result and its `final` candidate. Its `report` is made only if it is kept, since that can be dear."""

    machine: Machine
    final: Candidate | None
    report: Callable[[Sequence[str]], StageReport]

    @property
    def feasible(self) -> bool:
        return bool(self.final and self.final.feasible)

    def restoring(self, paths: Iterable[str], written: Machine) -> "_Outcome":
        """Gives its machine back the values that were changed only for the search."""
        return self._replace(machine=self.machine.changed({p: value_at(written.spec, p) for p in paths}))

    def noting(self, note: str) -> "_Outcome":
        return self._replace(report=lambda more: self.report([note, *more]))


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
        if not found.feasible:
            refusal = found.report(())
            if (rescued := _by_a_tighter_limit(group, refusal, stated)) is None:
                return found.machine, refusal
            found = rescued
        for finest in (False, True):
            if kept := _with_margins(group, found, stated, finest):
                return kept
        return found.machine, found.report(())


def _by_a_tighter_limit(group: Group, refusal: StageReport, stated: Machine) -> _Outcome | None:
    """A remedy that tightens a limit shows that the search was only caught far from the feasible designs."""
    signs = {f"limits.{measure.limit_key}": measure.sign for measure in MEASURES.values()}
    for cure in (cure for cure in refusal.remedies or () if cure.key in signs and not group.scope.coupled):
        is_tighter = signs[cure.key] * (cure.value - number_at(group.machine.spec, cure.key)) <= 0
        if is_tighter and (found := _searched_again(group, None, {cure.key: cure.value}, stated)):
            return found.noting(
                Aside(
                    "The search found a feasible design only with a tighter limit, ",
                    cure.text,
                    ". A better design may lie between that and the stated limit.",
                )
            )
    return None


def _lacking(group: Group, found: _Outcome, finest: bool) -> dict[str, Margin]:
    """Returns the margins that a design lacks, by the paths of their limits."""
    assert found.final is not None
    return {
        cam.path(f"limits.{margin.key}"): margin._replace(
            cam=cam.stem if cam.key else "", check=named(group, index, margin.key)
        )
        for index, (cam, own) in enumerate(zip(group.cams, found.final.cams, strict=True))
        if not group.is_fixed(index)
        for margin in margins_lacking(own.cycle, cam.spec.limits, finest)
    }


def _with_margins(
    group: Group, found: _Outcome, stated: Machine, finest: bool
) -> tuple[Machine, StageReport] | None:
    """Searches again with tighter limits until the design works within its drawing. Returns None if none then does."""
    tighter = dict[str, Margin]()
    for _ in range(_MARGIN_ROUNDS):
        if not (lacking := _lacking(group, found, finest)):
            break
        tighter |= lacking
        report("searching again, with a margin for the drawing's tolerances")
        limits = {path: margin.limit for path, margin in tighter.items()}
        if (again := _searched_again(group, found, limits, stated)) is None:
            return None
        found = again
    said = found.report([margin.text for margin in tighter.values()])
    names = {margin.check: margin.check.replace(margin.key, margin.serves, 1) for margin in tighter.values()}
    binding = said.binding and [
        each.model_copy(update={"name": names.get(each.name, each.name)}) for each in said.binding
    ]
    return found.machine, said.model_copy(update={"binding": binding}) if binding else said


def _searched_again(
    group: Group, earlier: _Outcome | None, limits: dict[str, float], stated: Machine
) -> _Outcome | None:
    """Search with other values of some limits, from an `earlier` optimum with its rollers, or else afresh.

    It gets both starts where another roller may do, or a simulated cam's rough figures may have trapped it.
    The result's machine has the group's own limits. It is None if nothing is feasible.
    """
    written, specs, starts = group.machine, [], [(group.machine, group.scope)]
    if earlier and earlier.final and not group.scope.timed:  # A timing finds its own starts.
        for cam, found in zip(written.specs, earlier.machine.specs, strict=True):
            asked = cam.optimize and cam.optimize.model_copy(update={"rollers": ()})
            specs.append(
                replace_values(found, {"closure": cam.closure, "limits": cam.limits, "optimize": asked})
            )
        choosing = any(cam.optimize and cam.optimize.rollers for cam in written.specs)
        afresh = choosing or any(cam.cycle.simulated for cam in earlier.final.cams)
        starts = [(earlier.machine.with_specs(specs), replace(group.scope, warm=True)), *starts * afresh]
    paths = [*limits, *(cam.path("optimize") for cam in group.cams if cam.spec.optimize)]
    for start, scope in starts:
        if (again := _searched(Group(start.changed(limits), scope), stated)).feasible:
            return again.restoring(paths, written)
    return None


def _with_free_reserve(spec: Spec, with_phase: bool) -> Optimize | None:
    """Returns a cam's `optimize` with the reserve varied too, if it must keep a force and this is its last search."""
    asked, closure = spec.optimize, spec.closure
    sized = closure.sized and not closure.kind.pneumatic and (with_phase or not spec.minimize_phase)
    if not (asked and sized and spec.limits.min_normal_force and closure.reserve) or _RESERVE in asked.vary:
        return None
    reserve = Variable(bounds=(closure.reserve, max(closure.reserve, _MOST_RESERVE)))
    return asked.model_copy(update={"vary": {**asked.vary, _RESERVE: reserve}})


def _searched(group: Group, stated: Machine) -> _Outcome:
    """A sized spring's reserve is the least that it may have.

    More preload gives a least normal force at far less stress than a higher rate does. Only where that finds no design,
    as when its coil cannot be made, does the reserve stay as it is.
    """
    freed = {cam.path("optimize"): _with_free_reserve(cam.spec, group.scope.with_phase) for cam in group.cams}
    if freed := {path: asked for path, asked in freed.items() if asked}:
        with suppress(CamwrightError):
            found = _searched_as_asked(Group(group.machine.changed(freed), group.scope), stated)
            if found.feasible:
                return found.restoring(freed, group.machine)
    return _searched_as_asked(group, stated)


def _searched_as_asked(group: Group, stated: Machine) -> _Outcome:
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
