"""For a search that found nothing feasible: what stands in the way, and what would make it feasible."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import Any

from camwright.analysis.requirements import Requirement
from camwright.errors import InfeasibleError, SpecError
from camwright.measures.terms import term_of
from camwright.messages import Message, Units, figure, joined
from camwright.optimize.explain.active import active_constraints, named
from camwright.optimize.model.goal import ANY, Aim, Goal
from camwright.optimize.model.group import Group
from camwright.optimize.model.stacked import GroupRun
from camwright.optimize.search.branching import branch_and_bound
from camwright.optimize.search.candidate import CamCandidate, Candidate
from camwright.optimize.search.descent import Descent
from camwright.optimize.search.lexicographic import RuleConflictError, search
from camwright.results import Check, Cure
from camwright.results.stages import ActiveConstraint, ConflictingRule, StageReport
from camwright.spec import Machine, replace_values
from camwright.spec.paths import checked_at, unit_name_at
from camwright.timing.rules import Rule
from camwright.verdict.cures import rounded, with_cures
from camwright.verdict.machine_cures import is_accepted
from camwright.verdict.shaft import shaft_checks

__all__ = ["NO_OBJECTIVE", "conflict", "rule_conflict"]

_MOST_LIMITS, _MOST_BOUNDS, _ROUNDS = 3, 2, 8
# A remedy is this much looser than the least that does it, so that a search need not end on a knife's edge.
_ROOM = 3e-3
_REMEDIES = " Any one of these would make it feasible: "
_NO_REMEDY = " No single change was found that makes it feasible. Relax limits, or let more values vary."
NO_OBJECTIVE: dict[str, Any] = {"objective": "timing", "unit": "", "before": None, "after": None}


def rule_conflict(rules: list[Rule]) -> StageReport:
    texts = joined(" and ", (Message(f"{rule.name} [", rule.text, "]") for rule in rules))
    widen = "or widen a phase_range or a range."
    message: str = "No angles within their ranges make up the turn of every cam. Widen a range."
    if len(rules) > 1:
        cause = ": no phases and angles within their ranges meet them together."
        message = Message("There is a conflict between ", texts, f"{cause} Relax any one of them, {widen}")
    elif rules:
        cause = "There is a conflict: no phases and angles within their ranges meet "
        message = Message(cause, texts, f". Relax it, {widen}")
    names = [rule.name for rule in rules] or ["one_turn"]
    about = NO_OBJECTIVE | {"variables": {}, "conflict": [ConflictingRule(name=name) for name in names]}
    return StageReport(status="infeasible", **about, message=message, remedies=[])


def conflict(
    descent: Descent, nearest: Candidate, unwound: Machine | None
) -> tuple[list[Check], list[Cure], Message]:
    """Returns the checks that the nearest design fails, the changes each of which makes it feasible, and a message.

    Cures are for the user's spec. Where the search wound a coil, `unwound` is the machine from before.
    """
    group = descent.group
    failed = [
        replace(check, name=named(group, index, check.name))
        for index, cam in enumerate(nearest.cams)
        for check in (cam.checks if group.scope.coupled else _cured(nearest, unwound))
        if not check.passed
    ]
    cured = {check.name: check for check in (shaft_checks(nearest.shaft) if nearest.shaft else ())}
    failed += [cured.get(check.name, check) for check in nearest.coupled_failures]
    names = {check.name for check in failed}
    active = active_constraints(group, _least_violation(descent, nearest), 1.0)[0]
    limiting = [entry for entry in active if entry.name not in names and entry.gain_per_unit != 0]
    alone = _cam_remedies(descent, nearest, failed, limiting)
    tried = _group_remedies(group, nearest, failed) if group.scope.coupled else alone
    remedies, speed = list(filter(None, tried)), _highest_speed(group)
    advice: str = _NO_REMEDY * (not speed)
    if remedies:
        advice = Message(_REMEDIES, joined("; ", (remedy.text for remedy in remedies)), ".")
    message = Message(
        "No feasible design was found. The nearest one misses its limit on ",
        joined(" and ", map(_violation, failed)),
        "." + f" It is limited by {', '.join(map(_constraint, limiting))}." * bool(limiting),
        f" All rules and limits can be met at up to {speed:g} rpm." * bool(speed),
        advice,
    )
    return failed, remedies, message


def _least_violation(descent: Descent, nearest: Candidate) -> GroupRun | None:
    """Solves once more without the objective, so that the multipliers name only what holds the violation up."""
    found = descent.like(descent.group).run(Aim((ANY,) * len(nearest.cams)), nearest, rounds=1)
    if found and found.run and found.run.violated:
        return found.run
    # Where the solver sees no violation, a group's multipliers are those of other cams' objectives.
    return None if descent.group.scope.coupled and not (nearest.run and nearest.run.violated) else nearest.run


def _violation(check: Check) -> Message:
    value = "unbounded" if check.value is None else figure(check.value, check.unit, 5, check.limit)
    return Message(f"{_term(check.name)} (", value, " against ", figure(check.limit, check.unit, 5), ")")


def _cured(nearest: Candidate, unwound: Machine | None) -> list[Check]:
    cycle = copy(nearest.cams[0].cycle)
    if unwound:
        keys = "coil", "preload", "stiffness"
        asked = {f"closure.{key}": getattr(unwound.specs[0].closure, key) for key in keys}
        cycle.stated = replace_values(cycle.spec, asked)
    return with_cures(cycle, nearest.cams[0].checks)


def _loosened(group: Group, path: str, name: str, value: float, sign: int) -> Cure:
    unit = unit_name_at(group.machine.spec, path)
    size = Units(group.machine.spec.units == "inch").size(unit)
    return Cure(name, size * rounded((value + sign * _ROOM * abs(value)) / size, up=sign > 0), unit=unit)


def _term(name: str) -> str:
    own, of, whose = name.partition(" of ")
    return term_of(own) + of + whose


def _constraint(entry: ActiveConstraint) -> str:
    return _term(entry.name) if entry.kind == "limit" else str(entry)


def _negotiable(cam: CamCandidate) -> dict[str, Requirement]:
    """Returns by name the requirements that a single number under `limits` states."""
    return {
        each.name: each
        for each in cam.cycle.requirements
        if each.stated and each.measure.limit_key not in ("", "joint_reaction") and not each.measure.must
        if not (each.measure.rating and each.measure.rating(cam.cycle.spec) == each.limit)
    }


def _group_remedies(group: Group, nearest: Candidate, failed: list[Check]) -> Iterator[Cure]:
    """A design that fails just one limit, of a cam or of the drive, is feasible once that limit allows its value."""
    limits = {limit.check: (limit.path, 1) for limit in group.machine.drive_limits if not limit.delegated}
    for index, cam in enumerate(group.cams):
        for name, each in _negotiable(nearest.cams[index]).items():
            limits[named(group, index, name)] = (
                cam.path(f"limits.{each.measure.limit_key}"),
                each.measure.sign,
            )
    if len(failed) == 1 and failed[0].name in limits and (value := failed[0].value) and value > 0:
        path, sign = limits[failed[0].name]
        yield _loosened(group, path, path, value, sign)


def _highest_speed(group: Group) -> float:
    """For a speed that no timing allows, returns the highest that one does, or else zero."""
    machine = group.machine
    if not group.scope.timed or group.fastest or any(spec.minimize_phase for spec in machine.specs):
        return 0.0
    shaft = machine.shaft.model_copy(update={"maximize": "speed"})
    try:
        fastest = search(Group(machine.changed({"shaft": shaft}), group.scope))
    except (InfeasibleError, SpecError, RuleConflictError):
        return 0.0
    return float(fastest.final.x[0]) if fastest.final.feasible else 0.0


def _cam_remedies(
    descent: Descent, nearest: Candidate, failed: list[Check], limiting: list[ActiveConstraint]
) -> Iterator[Cure | None]:
    """Searches again for a cam alone, with one of its limits or bounds as the goal."""
    dimensions, stated = descent.group.variables[0].dimensions, _negotiable(nearest.cams[0])
    names = [*(check.name for check in failed), *(entry.name for entry in limiting)] if nearest.run else []
    for name in [name for name in names if name in stated][:_MOST_LIMITS]:
        yield _limit_remedy(descent, nearest, stated[name])
    open_ended = [d.name for d in dimensions if not d.choices and not d.shapes_motion]
    for bound in [entry for entry in limiting if entry.name in open_ended][:_MOST_BOUNDS]:
        yield _bound_remedy(descent, nearest, bound)
    if len(failed) == 1:  # then what cures that check in the nearest design makes it feasible too
        varied = {path for dimension in dimensions for path in dimension.shares}
        whole = (cure for cure in failed[0].cures if not cure.then_fails and cure.key not in varied)
        yield from (cure for cure in whole if is_accepted(descent.group.machine, cure))


def _best_with(descent: Descent, nearest: Candidate, changes: dict[str, object], goal: Goal) -> float | None:
    """Returns the goal's best value in a changed spec, in the steps and sizes that it allows, if any is feasible."""
    changed = descent.like(Group(descent.group.machine.changed(changes), descent.group.scope))
    relaxed = changed.run(Aim((goal,)), nearest, rounds=_ROUNDS)
    found = branch_and_bound(changed, relaxed) if relaxed and relaxed.feasible else None
    return found.cams[0].value if found and found.feasible else None


def _limit_remedy(descent: Descent, nearest: Candidate, requirement: Requirement) -> Cure | None:
    """Finds the best that one limit's measure can be while all other limits hold."""
    key, measure = f"limits.{requirement.measure.limit_key}", requirement.measure
    value = _best_with(descent, nearest, {key: None}, Goal(f"least {key} that would do", measure))
    return _loosened(descent.group, key, key, value, measure.sign) if value and 0 < value < 1e15 else None


def _bound_remedy(descent: Descent, nearest: Candidate, bound: ActiveConstraint) -> Cure | None:
    """Finds the least that one dimension must go beyond its bound."""
    variables, sign, path = descent.group.variables[0], 1 if bound.kind == "upper bound" else -1, bound.name
    index, dimension = next(pair for pair in enumerate(variables.dimensions) if pair[1].name == path)
    far = bound.limit + sign * 2 * max(abs(bound.limit), dimension.high - dimension.low)
    try:
        far = checked_at(variables.spec, path, max(far, bound.limit / 10) if dimension.low > 0 else far)
    except ValueError:
        return None
    assert variables.spec.optimize is not None
    vary = dict(variables.spec.optimize.vary)
    vary[path] = vary[path].model_copy(update={"bounds": tuple(sorted((bound.limit, far)))})
    goal = Goal(f"least change of {path} that would do", dimensions=(index,), sense=sign)
    value = _best_with(descent, nearest, {"optimize.vary": vary}, goal)
    return None if value is None else _loosened(descent.group, path, str(bound), value, sign)
