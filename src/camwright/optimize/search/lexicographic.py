"""The whole search for a group, one aim after the other.

1. Descend on the first aim: the highest speed, or else the least phase angles, or else the cams' objectives.
2. Hold the speed or the phase angles, and spend what they leave free on the objectives.
3. Hold those too, and smooth the laws that are free.
"""

from dataclasses import dataclass, replace

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.errors import InfeasibleError, SpecError
from camwright.optimize.model.goal import ANY, Aim
from camwright.optimize.model.group import Group
from camwright.optimize.model.programme import Box
from camwright.optimize.search.branching import (
    branch_and_bound,
    from_other_phases,
    from_other_sizes,
    with_best_roller,
)
from camwright.optimize.search.candidate import CamCandidate, Candidate, cycle_or_none, is_to_be_smoothed
from camwright.optimize.search.descent import Descent
from camwright.optimize.search.first_timing import FirstTiming, first_timing
from camwright.optimize.search.round_angles import with_round_angles
from camwright.spec import Machine, revalidated
from camwright.timing.rules import Rule
from camwright.verdict.cures import rounded

__all__ = ["GIVE", "Optimum", "RuleConflictError", "search"]

# This share of the objective is given for smooth laws. The optimum itself is known to about 0.02%.
GIVE = 1.7e-3
_UNASSEMBLED = "the mechanism cannot be assembled anywhere within optimize.vary. Widen the bounds"


class RuleConflictError(Exception):
    """No timing meets these rules together. Without any, the ranges do not make up the turn of every cam."""

    def __init__(self, rules: list[Rule]) -> None:
        self.rules = rules


@dataclass(frozen=True)
class Optimum:
    """`first` is where the first aim ended, and `final` is the design. `given` is the input, if that was analysed."""

    descent: Descent
    first: Candidate
    final: Candidate
    given: Candidate | None

    @property
    def machine(self) -> Machine:
        group, specs = self.descent.group, [cam.cycle.spec for cam in self.final.cams]
        return group.machine_at(specs if group.scope.timed else [*map(revalidated, specs)], self.final.x)


def search(group: Group, refit: bool = False, only_first: bool = False) -> Optimum:
    """To `refit` is to keep the machine's own design if that passes, and else to search from there only.

    With `only_first`, the aims after the first are left out, but for the smoothing of an objective.
    """
    descent, aim, timed = Descent(group), group.first_aim, group.scope.timed
    given = None if timed else _as_written(descent, aim)
    plan = first_timing(descent) if timed and not refit else FirstTiming(descent, [group.given])
    kept = refit and given and given.feasible
    descent, found = _continuous(plan, aim, refit) if plan.starts and not kept else (descent, None)
    found, box = with_round_angles(descent, found)
    found = branch_and_bound(descent, found, box)
    if plan.conflict is not None and not (found and found.cyclogram and found.cyclogram.passed):
        raise RuleConflictError(plan.conflict)
    rival = given if kept or group.admits_given() else None
    if (
        rival
        and not kept
        and found
        and found.feasible
        and any(is_to_be_smoothed(each.cycle) for each in rival.cams)
    ):
        rival = None
    if (first := _settled(descent, found, rival, box, keep_rival=not refit)) is None:
        for cam in group.cams if given is None else ():
            Cycle(cam.spec)  # raises the reason
        raise InfeasibleError(_UNASSEMBLED)
    if group.fastest and first.feasible and first.x[0] > 0.999 * box[1][0]:
        raise SpecError(
            f"nothing limits the speed up to {first.x[0]:.5g} rpm. Give the cams limits, such as "
            "contact_stress or acceleration",
            "shaft.maximize",
        )
    spend = first.feasible and aim != group.objectives and not only_first
    return Optimum(descent, first, _spent(descent, first, box) if spend else first, given)


def _as_written(descent: Descent, aim: Aim) -> Candidate | None:
    group, cams = descent.group, list[CamCandidate | None]()
    for cam, goal in zip(descent.cams, aim.goals, strict=True):
        if cam.fixed:
            cams.append(cam.judge(goal, group.given, 0.0, None))
        else:
            cycle = cycle_or_none(cam.variables.spec)
            cams.append(CamCandidate.of(cycle, goal, cam.variables, {}) if cycle else None)
    return descent.candidate(cams, group.given, [0.0] * len(cams))


def _continuous(plan: FirstTiming, aim: Aim, refit: bool) -> tuple[Descent, Candidate | None]:
    """Finds the best optimum of all starts and rollers, with all sizes continuous. The earlier start wins a tie."""
    descent, best, start = plan.descent, None, plan.starts[0]
    asked = [cam.spec.optimize for cam in descent.group.cams]
    choosing = [index for index, each in enumerate(asked) if each and each.rollers]
    if refit or not choosing or len(plan.starts) > 1:
        for x in plan.starts:
            wanted = best is None or not best.feasible or aim.sought
            if wanted and (found := descent.run(aim, x)) and found.beats(best, 1e-3):
                best, start = found, x
    # A start beyond a resonance can be caught in a trough of the vibration, so slower ones are tried if need be.
    for share in (0.5, 0.25) * descent.group.fastest:
        caught = not best or (not best.feasible and best.x[0] > share * start[0])
        if caught and (found := descent.run(aim, np.r_[share * start[0], start[1:]])):
            best = found if found.beats(best) else best
    if refit:
        return descent, best
    for cam in choosing:
        descent, best = with_best_roller(descent, aim, cam, best.x if best else start)
    if descent.group.scope.warm:
        return descent, best
    return descent, from_other_phases(descent, start, from_other_sizes(descent, aim, start, best))


def _settled(
    descent: Descent, found: Candidate | None, rival: Candidate | None, box: Box, keep_rival: bool
) -> Candidate | None:
    """Returns the optimum smoothed, or else the `rival` design if that is no worse.

    With `keep_rival`, smoothing gives up no more than the optimum has gained over the rival.
    """
    if found and found.aim == descent.group.objectives and found.beats(rival, 0.0 if keep_rival else -1e-4):
        most = rival.score - found.score if rival and rival.sound and keep_rival else np.inf
        return _smoothed(descent, found, box, min(GIVE, -float(np.expm1(-most))))
    if rival and not (found and found.beats(rival)):
        # Where the input is the optimum already, the search still tells which constraints are active.
        near = found and (found.beats(rival, -2e-3) or not rival.feasible)
        return replace(rival, run=found.run) if found and near else rival
    return found


def _spent(descent: Descent, found: Candidate, box: Box) -> Candidate:
    """Holds the phase angles, or a round speed, and optimises the objectives. Sizes in steps are chosen anew."""
    group, aim, x = descent.group, descent.group.objectives, found.x.copy()
    if group.fastest:
        give = GIVE * any(own.laws for own in group.variables)
        x[0] = rounded(x[0] * (1 - give), up=False, figures=5, slack=1e-6)
    low, high = box[0].copy(), box[1].copy()
    for columns, cam in zip(group.columns, found.cams, strict=True):
        held = columns[list(cam.goal.dimensions)]
        low[held] = high[held] = x[held]
    box, best = (low, high), None
    rival = None if group.fastest else found.seen_with(aim, group.variables)
    if aim.sought and (low < high).any():
        better = branch_and_bound(descent, descent.run(aim, replace(found, x=x), box), box)
        best = _settled(descent, better, rival, box, keep_rival=False)
    if group.fastest and not (best and best.sound):
        best = descent.judge(aim, x, found.rates)
        best = best if best and best.sound else descent.run(aim, replace(found, x=x), box)
        best = branch_and_bound(descent, best, box)
    return best if best and best.feasible else found


def _smoothed(descent: Descent, found: Candidate, box: Box, give: float) -> Candidate:
    """Returns the design with the least integral of jerk², for which each objective may give up a share.

    A minimax leaves open all that is not active, which is where lumps come from.
    """
    group = descent.group
    free = [own.own > own.count for own in group.variables]
    if not found.sound or not any(free):
        return found
    x, low, high = found.x, box[0].copy(), box[1].copy()
    for cam, column, each in group.dimensions():
        if not free[cam] or each.discrete or each.shapes_motion or x[column] in (each.low, each.high):
            low[column] = high[column] = x[column]
    goals = [ANY] * len(free)
    for index in np.flatnonzero(free):
        goal, value = found.cams[index].goal, found.cams[index].value
        goals[index] = replace(goal, label="smoothing", held_at=value + goal.sign * give * abs(value))
    smooth = descent.run(Aim(tuple(goals)), found, (low, high), rounds=12)
    if not (smooth and smooth.sound):
        return found
    return replace(smooth.seen_with(found.aim, group.variables), run=found.run)
