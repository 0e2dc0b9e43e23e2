"""The global part of a search: several starts, catalogue rollers, and branch and bound for sizes that come in steps."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.optimize.model.goal import Aim
from camwright.optimize.model.group import Group
from camwright.optimize.model.programme import Box
from camwright.optimize.search.candidate import Candidate
from camwright.optimize.search.descent import Descent
from camwright.parts.rollers import series_of
from camwright.progress import report
from camwright.spec.roller import Roller
from camwright.timing.phasing import is_free, least_ripple_phases
from camwright.units import Floats

__all__ = ["branch_and_bound", "from_other_phases", "from_other_sizes", "with_best_roller"]

# More starts are tried, up to this many, while none has led to a feasible cam. Elastic trains are dearer.
_RESCUE_STARTS, _ELASTIC_RESCUE_STARTS = 6, 2
# This many nodes are explored for one cam, and fewer for a group, since each is dearer.
_MOST_NODES = 80
_SAME = 1e-5
# A larger roller must be better by this share. Among infeasible ones the walk goes past a few that are no nearer.
_SAME_ROLLER, _PATIENCE = 3e-4, 2


def branch_and_bound(descent: Descent, root: Candidate | None, box: Box | None = None) -> Candidate | None:
    """`root` is the optimum with all sizes continuous. Each is then held below and above the gap that it fell in."""
    if root is None:
        return None
    group = descent.group
    # Fine steps differ too little to try them all.
    rounded = any(dimension.step for _, _, dimension in group.dimensions())
    gap = 1e-3 if rounded else 1e-4
    best, waiting = None, [(root, box or (group.low, group.high))]
    for count in range(10 * _MOST_NODES):
        if not waiting or (best and count > _MOST_NODES / len(group.cams)):
            break
        parent, box = waiting.pop()
        if best and not _lower_bound(group, parent, gap).beats(best, gap):
            continue
        if found := descent.run(root.aim, parent, box) if count else parent:
            children = _branches(group, found, box)
            waiting += [(found, child) for child in children]
            if not children and found.beats(best):
                best = found
    return replace(best, run=root.run) if rounded and best and (best.feasible or not root.feasible) else best


def _lower_bound(group: Group, relaxed: Candidate, gap: float) -> Candidate:
    """A sum of dimensions that come in one step can be no better than the next whole step."""
    if len(sought := relaxed.aim.sought) != 1:
        return relaxed
    own = relaxed.cams[sought[0]]
    steps = {group.variables[sought[0]].dimensions[index].step for index in own.goal.dimensions}
    if len(steps) != 1 or not (step := steps.pop()):
        return relaxed
    value = own.goal.sign * step * math.ceil((own.goal.sign * own.value - gap * abs(own.value)) / step)
    cams = (replace(own, value=value) if cam is own else cam for cam in relaxed.cams)
    return replace(relaxed, cams=tuple(cams))


def _branches(group: Group, found: Candidate, box: Box) -> list[Box]:
    """A catalogue size may still move away from the gap; a rounded dimension stays beside it.

    The likelier branch comes last: the nearer, or for a dimension that is itself sought, the one that gives way.
    """
    for cam, column, dimension in group.dimensions():
        value, goal = found.x[column], found.cams[cam].goal
        if sizes := dimension.sizes_beside(value):
            children, sought = [], column in group.columns[cam][list(goal.dimensions)]
            for size in sorted(sizes, key=lambda size: goal.sign * size if sought else -abs(size - value)):
                low, high = box[0].copy(), box[1].copy()
                low[column] = size if size > value or dimension.step else low[column]
                high[column] = size if size < value or dimension.step else high[column]
                children.append((low, high))
            return children
    return []


def from_other_sizes(descent: Descent, aim: Aim, start: Floats, best: Candidate | None) -> Candidate | None:
    """Tries further starts, with plain laws and with the values of `optimize.vary` spread over their bounds."""
    group = descent.group
    asked = [cam.spec.optimize for cam in group.cams]
    starts = rescue = max(each.starts if each else 1 for each in asked)
    if not group.scope.coupled:
        # Laws that were shaped for another objective can lead to a poor optimum, so phase angles get a fresh start too.
        starts = max(starts, 2 if group.scope.with_phase and asked[0] else 1)
        rescue = _ELASTIC_RESCUE_STARTS if group.cams[0].spec.dynamics and best else _RESCUE_STARTS
    paths = [each.vary if each else {} for each in asked]
    varied = [column for cam, column, each in group.dimensions() if each.name in paths[cam]]
    for number in range(1, max(starts, rescue) if any(group.dimensions()) else 0):
        if number >= starts and best and best.feasible:
            break
        x = start.copy()
        x[varied] = group.low[varied] + (group.high - group.low)[varied] * _spread(number, len(varied))
        for variables, columns in zip(group.variables, group.columns, strict=True):
            x[columns[variables.count : variables.own]] = 0.0
        if (found := descent.run(aim, x)) and found.beats(best, _SAME):
            best = found
    return best


def _spread(number: int, size: int) -> Floats:
    """Returns a point of a low-discrepancy sequence in the unit cube. It steps by square roots of primes."""
    primes = [n for n in range(2, 200) if all(n % d for d in range(2, n))]
    return np.asarray((0.5 + (number - 1) * np.sqrt(np.resize(primes, size))) % 1.0)


def from_other_phases(descent: Descent, start: Floats, best: Candidate | None) -> Candidate | None:
    """Where the drive limits a design, starts again in the phases of least ripple, since their search is global."""
    group = descent.group
    if best is None or not group.limits_drive or not any(map(is_free, group.cams)):
        return best
    for design in (descent.judge(best.aim, start, [0.0] * len(group.cams)), best):
        if design and design.shaft and best.shaft and best.run:
            limiting = {limit.name for limit, _, multiplier in best.run.coupled if multiplier}
            if best.feasible and not limiting & {each.name for each in best.shaft.requirements}:
                break
            machine, x = design.shaft.machine, design.x.copy()
            cycles = {cam.stem: design.shaft.cycles[cam.stem] for cam in machine.cams}
            phased = least_ripple_phases(Camshaft(machine, cycles))
            phases = {cam.stem: cam.phase for cam in phased.machine.cams}
            x[group.phases] = [phases[cam.stem] for cam in group.cams]
            moved = np.abs(x - design.x).max() > 1.0
            if moved and (found := descent.run(best.aim, replace(design, x=x))) and found.beats(best, 1e-3):
                best = found
    return best


class _RollerWalk:
    """Nothing lies between two catalogue rollers, so each is tried for one cam with all else optimised.

    Within a series a design gets better up to one size and worse beyond it. So this walks from size to size, each
    from the optimum of the one before.
    """

    def __init__(self, descent: Descent, aim: Aim, cam: int, start: Floats) -> None:
        self.descent, self.aim, self.cam, self.start = descent, aim, cam, start
        self.tried: list[tuple[Descent, Candidate]] = []

    def solve(self, roller: Roller, start: Candidate | None) -> Candidate | None:
        report(f"roller {roller.name}")
        group = self.descent.group
        machine = group.machine.changed({group.cams[self.cam].path("follower.roller"): roller})
        self.descent = self.descent.like(Group(machine, group.scope))
        if found := self.descent.run(self.aim, start.x if start and start.feasible else self.start):
            self.tried.append((self.descent, found))
        return found

    def along(self, sizes: Sequence[Roller], first: int) -> None:
        best = start = self.solve(sizes[first], None)
        for onward, by in ((sizes[first + 1 :], _SAME_ROLLER), (sizes[:first][::-1], -_SAME_ROLLER)):
            worse = 0
            for roller in onward:
                if (found := self.solve(roller, best)) and found.beats(best, by):
                    best, worse = found, 0
                elif (best and best.feasible) or (worse := worse + 1) > _PATIENCE:
                    break
            if best is not start and best and best.feasible:
                break


def with_best_roller(descent: Descent, aim: Aim, cam: int, start: Floats) -> tuple[Descent, Candidate | None]:
    """Returns the descent with the best of a cam's `optimize.rollers`, and its optimum with all sizes continuous."""
    spec, walk = descent.group.cams[cam].spec, _RollerWalk(descent, aim, cam, start)
    assert spec.optimize is not None
    rollers = sorted(spec.optimize.rollers, key=lambda roller: (series_of(roller.name), roller.diameter))
    for _, series in groupby(rollers, key=lambda roller: series_of(roller.name)):
        sizes = list(series)
        gaps = [abs(roller.diameter / 2 - (spec.follower.roller_radius or 0.0)) for roller in sizes]
        walk.along(sizes, gaps.index(min(gaps)))
    best: tuple[Descent, Candidate | None] = walk.descent, None
    walk.tried.sort(key=lambda each: each[1].cams[cam].cycle.spec.follower.roller_radius or 0.0)
    for each in walk.tried:
        if each[1].beats(best[1], _SAME_ROLLER):
            best = each
    return best
