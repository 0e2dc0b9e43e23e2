"""For a search that found nothing feasible: what holds it back, and what would make it feasible."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace

from camwright.analysis.requirements import Requirement, requirements
from camwright.messages import Units
from camwright.optimize.candidate import Candidate
from camwright.optimize.descent import Descent
from camwright.optimize.explain import Binding, binding_limits
from camwright.optimize.goal import Goal
from camwright.optimize.search import search
from camwright.optimize.variables import Variables
from camwright.results import Check, Cure
from camwright.results.stages import ActiveConstraint
from camwright.spec import Spec, replace_values
from camwright.spec.paths import checked_at, unit_name_at
from camwright.verdict.cures import rounded, with_cures

__all__ = ["Conflict", "conflict"]

_MOST_LIMITS, _MOST_BOUNDS, _ROUNDS = 3, 2, 8
# A remedy is this much looser than the least that does it, so that a search need not end on a knife's edge.
_ROOM = 3e-3


@dataclass(frozen=True)
class Conflict:
    """The checks that the nearest design still fails, and the changes each of which alone makes a design feasible."""

    failed: list[Check]
    remedies: list[Cure]
    message: str


def _loosened(spec: Spec, path: str, name: str, value: float, sign: int) -> Cure:
    unit = unit_name_at(spec, path)
    size = Units(spec.units == "inch").size(unit)
    return Cure(name, size * rounded((value + sign * _ROOM * abs(value)) / size, up=sign > 0), unit=unit)


def _best_from(nearest: Candidate, descent: Descent, goal: Goal) -> Candidate | None:
    """A feasible design, in the steps and sizes that the spec allows."""
    assert nearest.run is not None
    box = descent.variables.low, descent.variables.high
    relaxed = descent.run(goal, nearest.run.x, box, nearest.run.rate, _ROUNDS).best
    found = search(descent, goal, 0, relaxed) if relaxed and relaxed.feasible else None
    return found if found and found.feasible else None


def _limit_remedy(descent: Descent, nearest: Candidate, requirement: Requirement) -> Cure | None:
    """The best that one limit's measure can be while all other limits hold."""
    measure, variables = requirement.measure, descent.variables
    key = f"limits.{measure.limit_key}"
    waived = descent.like(Variables(replace_values(variables.spec, {key: None}), variables.with_phase))
    found = _best_from(nearest, waived, Goal(f"least {key} that would do", measure))
    return (
        _loosened(variables.spec, key, key, found.value, measure.sign)
        if found and 0 < found.value < 1e15
        else None
    )


def _bound_remedy(descent: Descent, nearest: Candidate, bound: Binding) -> Cure | None:
    """The least that one dimension must go beyond its bound."""
    variables, sign = copy(descent.variables), 1 if bound.kind == "upper bound" else -1
    index, dimension = next(pair for pair in enumerate(variables.dimensions) if pair[1].name == bound.name)
    far = bound.limit + sign * 2 * max(abs(bound.limit), dimension.high - dimension.low)
    try:
        far = checked_at(variables.spec, bound.name, max(far, bound.limit / 10) if dimension.low > 0 else far)
    except ValueError:
        return None
    low, high = sorted((bound.limit, far))
    variables.low, variables.high = variables.low.copy(), variables.high.copy()
    variables.low[index], variables.high[index] = low, high
    variables.dimensions = [
        replace(d, low=low, high=high) if d is dimension else d for d in variables.dimensions
    ]
    goal = Goal(f"least change of {bound.name} that would do", dimensions=(index,), sense=sign)
    found = _best_from(nearest, descent.like(variables), goal)
    return (
        _loosened(variables.spec, bound.name, f"the {bound.kind} of {bound.name}", found.value, sign)
        if found
        else None
    )


def _remedies(descent: Descent, nearest: Candidate, holding: list[Binding]) -> Iterator[Cure | None]:
    variables, cycle = descent.variables, nearest.cycle
    stated = {
        each.name: each
        for each in requirements(variables.spec, cycle.mechanism.linkage.joints)
        if each.stated and each.measure.limit_key not in ("", "joint_reaction") and not each.measure.must
    }
    names = [
        *(check.name for check in nearest.checks if not check.passed),
        *(entry.name for entry in holding),
    ]
    for name in [name for name in names if name in stated][:_MOST_LIMITS]:
        yield _limit_remedy(descent, nearest, stated[name])
    open_ended = [d.name for d in variables.dimensions if not d.choices and not d.shapes_motion]
    for bound in [entry for entry in holding if entry.name in open_ended][:_MOST_BOUNDS]:
        yield _bound_remedy(descent, nearest, bound)


def conflict(descent: Descent, nearest: Candidate, unwound: Spec | None = None) -> Conflict:
    """Cures are for the user's spec. Where the search wound its coil, `unwound` is the one from before."""
    cycle = copy(nearest.cycle)
    if unwound:
        keys = "coil", "preload", "stiffness"
        cycle.stated = replace_values(cycle.spec, {f"closure.{k}": getattr(unwound.closure, k) for k in keys})
    failed = [check for check in with_cures(cycle, nearest.checks) if not check.passed]
    names = {check.name for check in failed}
    binding = binding_limits(nearest, descent.variables)
    holding = [entry for entry in binding if entry.name not in names and entry.gain_per_unit != 0]
    remedies = list(filter(None, _remedies(descent, nearest, holding))) if nearest.run else []
    if len(failed) == 1:  # then what cures that check in the nearest design makes it feasible too
        varied = {path for dimension in descent.variables.dimensions for path in dimension.shares}
        remedies += [cure for cure in failed[0].cures if not cure.then_fails and cure.key not in varied]
    misses = [
        f"{check.name} ({'unbounded' if check.value is None else f'{check.value:.6g}'} against {check.limit:g}"
        + f" {check.unit}".rstrip()
        + ")"
        for check in failed
    ]
    held = (
        f" It is held back by {', '.join(str(ActiveConstraint.model_validate(entry.as_dict())) for entry in holding)}."
        if holding
        else ""
    )
    advice = (
        f"Any one of these would make it feasible: {'; '.join(map(str, remedies))}."
        if remedies
        else "No one of these alone makes it feasible. Relax several, or let more values vary."
    )
    return Conflict(
        failed,
        remedies,
        f"No feasible design was found. The nearest misses {' and '.join(misses)}.{held} {advice}",
    )
