"""One cam's optimisation from its spec: search, smooth, and say what was found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from threadpoolctl import threadpool_limits

from camwright.analysis.cycle import Cycle
from camwright.analysis.winding import with_coil_wound, with_ideal_spring
from camwright.errors import CamwrightError, InfeasibleError
from camwright.measures import OBJECTIVES
from camwright.optimize.candidate import Candidate, judge
from camwright.optimize.descent import Descent
from camwright.optimize.explain import Achievement, binding_limits
from camwright.optimize.goal import Goal
from camwright.optimize.remedies import Conflict, conflict
from camwright.optimize.search import search, smoothed, with_best_roller
from camwright.optimize.sqp import Stop
from camwright.optimize.variables import Variables
from camwright.results.base import finite
from camwright.spec import Spec, number_at, replace_values, revalidated

__all__ = ["COIL_LIMITS", "Improvement", "improve", "without_coil"]

_UNSETTLED = "The optimiser stopped before it converged, so a better design may exist. Try optimize.starts."
_NEAR = 0.01
_OF_THE_COIL = {f"spring_{name}" for name in ("solid", "room", "buckling", "stress", "fatigue", "surge")}
COIL_LIMITS = ("limits.spring_fatigue", "limits.spring_surge")
_FOUND_OF_A_CLOSURE = ("preload", "stiffness", "reserve", "anchors")


@dataclass(frozen=True)
class Improvement(Achievement):
    """`laws` are the segments reshaped, numbered from 1."""

    laws: Sequence[int] = ()
    conflict: Conflict | None = None
    notes: tuple[str, ...] = ()
    roller: tuple[str, str] | None = None

    @property
    def message(self) -> str:
        return " ".join((*([self.conflict.message] if self.conflict else ()), *self.notes))

    def as_dict(self) -> dict[str, object]:
        about = super().as_dict()
        if self.roller:
            about["roller"] = dict(zip(("before", "after"), self.roller, strict=True))
        about |= {"laws": list(self.laws), **({"message": self.message} if self.message else {})}
        if self.conflict is None:
            return {**about, "binding": [entry.as_dict() for entry in self.binding]}
        remedies = [
            {"key": cure.key, "value": cure.value, "unit": cure.unit} for cure in self.conflict.remedies
        ]
        return {
            **about,
            "conflict": self.conflict.failed,
            "remedies": remedies,
        }


def _best(
    descent: Descent, goal: Goal, found: Candidate | None, rival: Candidate | None, starts: int
) -> Candidate | None:
    """The `rival` is the spec as written, where that is within bounds. It stays if it is no worse."""
    if found and goal.measure and (rival is None or found.beats(rival, 0.0 if starts else -1e-4)):
        return smoothed(descent, found, rival.value if rival and rival.sound and starts else None)
    if rival and not (found and found.beats(rival, 0.0)):
        # Where the input is the optimum already, the search still tells which limits hold it.
        near = found and (found.beats(rival, -2e-3) or not rival.feasible)
        return replace(rival, run=found.run, unrounded=found.unrounded) if found and near else rival
    return found


def _with_own_laws(variables: Variables, best: Candidate, polish: bool) -> Improvement | None:
    """The family may not hold the spec's own laws. Where those come near, their best dimensions are found too."""
    spec, goal = variables.spec, best.goal
    if not (variables.laws and variables.count and spec.optimize and goal.measure):
        return None
    sizes = {path: number_at(best.cycle.spec, path) for each in variables.dimensions for path in each.shares}
    rival = judge(replace_values(spec, sizes), goal, variables)
    if (
        rival is None
        or goal.sign * (rival.value - best.value) > _NEAR * abs(best.value)
        or not rival.feasible
    ):
        return None
    own = _improved(replace_values(spec, {"optimize.laws": None}), False, polish)
    if own.conflict or own.after is None or (best.sound and goal.sign * (own.after - best.value) >= 0):
        return None
    kept = replace_values(own.spec, {"optimize.laws": spec.optimize.laws})
    return replace(
        own, spec=kept, notes=(*own.notes, "No law of this family beats the spec's own, so they are kept.")
    )


def improve(spec: Spec, phase: bool = False, polish: bool = False) -> Improvement:
    """With `phase` the phase angles are made least. To `polish` is to search from the spec's own design only."""
    found = (_with_a_coil if spec.closure.to_wind else _improved)(spec, phase, polish)
    if spec.closure.wound and not polish and spec.optimize and "closure.stiffness" in spec.optimize.vary:
        found = replace(
            found, notes=(*found.notes, "The given coil sets closure.stiffness, so that was not varied.")
        )
    before, after = spec.follower.roller, found.spec.follower.roller
    chosen = spec.optimize and spec.optimize.rollers
    return replace(found, roller=(before.name, after.name)) if chosen and before and after else found


def _goal(variables: Variables) -> Goal:
    if variables.with_phase or (settings := variables.spec.optimize) is None:
        return Goal("phase angle", dimensions=tuple(range(variables.count)[variables.phases]))
    return Goal(settings.goal.replace("_", " "), OBJECTIVES[settings.goal])


def without_coil(spec: Spec, cycle: Cycle | None) -> Spec:
    """With an ideal spring as heavy as the coil of this cycle, and no limit that only a coil has."""
    mass = coil.moving_mass if cycle and (coil := cycle.mechanism.closure.coil) else 0.0
    return replace_values(with_ideal_spring(spec, mass), dict.fromkeys(COIL_LIMITS))


def _with_a_coil(spec: Spec, phase: bool, polish: bool) -> Improvement:
    """Stock wire comes in steps. So the search is with an ideal spring as heavy as the first design's coil; then a
    coil is wound for its result, and the design is fitted to that if it then fails; or to the stiffest that can be
    made, if that one cannot. Where the phases are still to shrink, the coil waits."""
    variables = Variables(spec, phase)
    given = judge(spec, _goal(variables), variables)
    ideal = _improved(without_coil(spec, given.cycle if given else None), phase, polish)
    found = {f"closure.{key}": getattr(ideal.spec.closure, key) for key in _FOUND_OF_A_CLOSURE}
    own = {
        "closure": spec.closure,
        "limits": spec.limits,
        **{p: v for p, v in found.items() if v is not None},
    }
    ideal = replace(
        ideal, spec=replace_values(ideal.spec, own), before=finite(given.value) if given else None
    )
    if ideal.conflict:
        return replace(ideal, conflict=_conflict_with_a_coil(ideal.spec, phase) or ideal.conflict)
    if spec.minimize_phase and not phase:
        return ideal
    wound = Cycle(ideal.spec).spec
    if (judged := judge(wound, _goal(variables), variables)) and judged.feasible:
        fitted = replace(ideal, spec=revalidated(wound), after=finite(judged.value))
    else:
        unmade = judged and any(not c.passed and c.name in _OF_THE_COIL for c in judged.checks)
        softer = _improved(with_coil_wound(ideal.spec, Cycle, softer=True), phase, True) if unmade else None
        fitted = softer if softer and not softer.conflict else _improved(wound, phase, True, ideal.spec)
    changes = ideal.changes_to(fitted.spec)
    binding = [entry for entry in fitted.binding if entry.name != "spring_reserve"] or ideal.binding
    return replace(
        fitted, before=ideal.before, changes=changes, laws=fitted.laws or ideal.laws, binding=binding
    )


def _conflict_with_a_coil(nearest: Spec, phase: bool) -> Conflict | None:
    """A real coil presses a little harder than the ideal spring, so what would just do for that one falls short."""
    try:
        clash = _improved(Cycle(nearest).spec, phase, True, nearest).conflict
    except CamwrightError:
        return None
    return clash if clash and not any(check.name in _OF_THE_COIL for check in clash.failed) else None


def _improved(spec: Spec, phase: bool, polish: bool, unwound: Spec | None = None) -> Improvement:
    variables, settings = Variables(spec, phase), spec.optimize
    goal = _goal(variables)
    # Laws that were shaped for another objective can lead to a poor optimum, so phases get a fresh start too.
    starts = 0 if polish else max(settings.starts, 2 if phase else 1) if settings else 1
    descent = Descent(variables)
    with threadpool_limits(1):  # threads only slow matrices this small, and could change the last digits
        given = judge(spec, goal, variables)
        rival, first = given if variables.admits_given() else None, None
        if settings and settings.rollers and not polish:
            descent, first = with_best_roller(descent, goal)
            variables = descent.variables
        best = _best(descent, goal, search(descent, goal, starts, first), rival, starts)
        if best is None:
            if given is None:
                Cycle(spec)  # raises the reason
            raise InfeasibleError(
                "the mechanism cannot be assembled anywhere within optimize.vary. Widen the bounds"
            )
        if own := _with_own_laws(variables, best, polish):
            return own
        clash = None if best.feasible else conflict(descent, best, unwound)
    result = revalidated(best.cycle.spec)
    paths = [path for dimension in variables.dimensions for path in dimension.shares]
    # A search whose solver failed is no proof that nothing is feasible.
    stop = best.run.solution.stop if best.run else Stop.CONVERGED
    notes = [_UNSETTLED] if stop is Stop.UNSOLVED or (best.feasible and stop is not Stop.CONVERGED) else []
    notes += [
        f"No law of this family keeps segment {index + 1} from running backwards. Try a spline, or a higher degree."
        for index in best.backwards
    ]
    notes += [
        f"Segment {number} keeps its stretch of constant velocity, so it was not reshaped."
        for number in (settings.laws.segments or () if settings and settings.laws else ())
        if number - 1 not in spec.free_segments
    ]
    return Improvement(
        result,
        settings.goal if settings and goal.measure else "phase_angle",
        goal.measure.unit_in(spec.travel) if goal.measure else "deg",
        finite(given.value) if given else None,
        finite(best.value),
        {path: (number_at(spec, path), number_at(result, path)) for path in paths},
        binding_limits(best, variables) if best.feasible else [],
        [] if given and best.cycle is given.cycle else [law.index + 1 for law in variables.laws],
        clash,
        tuple(notes),
    )
