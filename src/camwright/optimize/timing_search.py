"""The descent of all a shaft's cams together, to a timing that the full analysis and the rules' checks confirm.

It is that of optimize/descent.py with one solve for all: each cam refines its own model, and the order of events is
drawn up afresh in every round.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from camwright.optimize import sqp
from camwright.optimize.candidate import Candidate
from camwright.optimize.goal import Goal
from camwright.optimize.programme import Box
from camwright.optimize.timing_cam import TimedCam
from camwright.optimize.timing_problem import Joint
from camwright.progress import report
from camwright.timing.cyclogram import Cyclogram
from camwright.timing.member import Member
from camwright.timing.order import Order
from camwright.timing.rules import Rule
from camwright.units import Floats

__all__ = ["Aim", "Found", "Search", "Start"]

_ROUNDS, _STEPS = 24, 40
# A gain of less than this share is not worth another descent, nor more than so many rounds.
_NEAR, _PATIENCE = 5e-4, 3


@dataclass(frozen=True)
class Start:
    """Each cam's variables and its spring's rate, and the phases in radians."""

    xs: list[Floats]
    rates: list[float]
    phases: Floats


@dataclass(frozen=True)
class Aim:
    """A goal and a box for each cam. The goals count alike, each by its relative change."""

    label: str
    goals: list[Goal]
    boxes: list[Box]

    @property
    def sought(self) -> list[int]:
        return [index for index, goal in enumerate(self.goals) if goal.measure or goal.dimensions]

    def pinned(self, cam: int, index: int, value: float) -> "Aim":
        low, high = (bound.copy() for bound in self.boxes[cam])
        low[index] = high[index] = value
        return replace(self, boxes=[*self.boxes[:cam], (low, high), *self.boxes[cam + 1 :]])


@dataclass(frozen=True)
class Found:
    """`gains` are those of the rules that bind, and `pushes` those on the phases, both for one radian."""

    aim: Aim
    cams: list[Candidate]
    machine: Cyclogram
    at: Start
    gains: dict[int, float]
    pushes: Floats
    settled: bool = False

    @property
    def speed(self) -> float:
        return self.cams[0].cycle.spec.speed

    @property
    def feasible(self) -> bool:
        return self.machine.passed and all(cam.feasible for cam in self.cams)

    @property
    def sound(self) -> bool:
        return self.machine.passed and all(cam.sound for cam in self.cams)

    @property
    def rank(self) -> tuple[int, float]:
        """Sound designs come first, then other feasible ones, by their goals; the rest by their relative misses."""
        if not self.feasible:
            broken = sum(not check.passed for check in self.machine.checks)
            return 2, broken + sum(cam.rank[1] for cam in self.cams if not cam.feasible)
        sought = [self.cams[index] for index in self.aim.sought]
        logs = [cam.goal.sign * math.log(min(max(cam.value, 1e-30), 1e30)) for cam in sought]
        return int(not self.sound), sum(logs) / (len(logs) or 1)

    def beats(self, other: "Found | None", by: float = 0.0) -> bool:
        return other is None or self.rank < (other.rank[0], other.rank[1] - by)


class Search:
    """`phases` is their box."""

    def __init__(self, cams: Sequence[TimedCam], rules: Sequence[Rule], phases: Box) -> None:
        self.cams, self.rules, self.phases = cams, tuple(rules), phases
        self.wider: dict[int, float] = {}

    def run(self, aim: Aim, start: Start) -> Found | None:
        """With sizes that come in steps: each in turn takes the better of the two beside it, and the rest adapts."""
        found = self._descend(aim, start)
        for number, cam in enumerate(self.cams):
            for index, dimension in enumerate(cam.variables.dimensions):
                if found is None or not dimension.discrete:
                    continue
                aim, at, value = found.aim, found.at, float(found.at.xs[number][index])
                if sizes := dimension.sizes_beside(value):
                    free, found = found, None
                    for size in sorted(sizes, key=lambda size: abs(size - value)):
                        if found is None or free.beats(found, _NEAR):
                            trial = self._descend(aim.pinned(number, index, size), at)
                            found = trial if trial and trial.beats(found) else found
                else:
                    found = replace(found, aim=aim.pinned(number, index, value))
        return found

    def _descend(self, aim: Aim, start: Start) -> Found | None:
        with np.errstate(all="ignore"):  # trial steps may be far outside the geometry's domain
            xs = [cam.begin(x, box) for cam, x, box in zip(self.cams, start.xs, aim.boxes, strict=True)]
            return self._exchange(aim, replace(start, xs=xs))

    def _exchange(self, aim: Aim, at: Start) -> Found | None:
        best: Found | None = None
        curvature, scales, unconverged, refinements, gained = None, list[Floats](), 0, 0, 0
        holding = any(goal.held_at is not None for goal in aim.goals)
        for number in range(1, _ROUNDS + 1):
            if curvature is None:
                scales = [cam.variables.scales(x) for cam, x in zip(self.cams, at.xs, strict=True)]
            joint = self._joint(aim, at, scales)
            curvature = curvature or joint.curvature()
            solution = self._solve(
                joint, curvature, f"round {number}: {aim.label}", 1e-4 if holding else 2e-7
            )
            if (found := self._judge(aim, joint, solution)) is None:
                if (refinements := refinements + 1) > 2:
                    break
                for cam in self.cams:  # the answer is no mechanism, somewhere between the sites
                    cam.sites = cam.sites.finer()
                continue
            # The multipliers are relative to where a round starts, so the last one should start near its end.
            missed = self._refine(found) or abs(found.speed / at.xs[0][0] - 1) > 0.02
            at, converged = found.at, solution.stop is sqp.Stop.CONVERGED
            gained = number if found.beats(best, _NEAR) else gained
            if found.beats(best, -1e-4) or (holding and found.sound):
                best = found
            if best and best.sound and number >= gained + _PATIENCE:
                return replace(best, settled=True)
            if converged and not missed:
                return best and replace(best, settled=True)
            if solution.stop is sqp.Stop.INFEASIBLE and solution.misses.max() > 1e-4 and number > 1:
                break
            if not converged:  # the next round has fresh scales
                if (unconverged := unconverged + (solution.stop is not sqp.Stop.EXHAUSTED)) > (
                    4 if missed else 1
                ):
                    break
                curvature = None
        return best

    def _joint(self, aim: Aim, at: Start, scales: Sequence[Floats]) -> Joint:
        given = zip(self.cams, aim.goals, at.xs, aim.boxes, scales, at.rates, strict=True)
        programmes = [cam.programme(*rest) for cam, *rest in given]
        members = [cam.member(x, phase) for cam, x, phase in zip(self.cams, at.xs, at.phases, strict=True)]
        order = Order(self.rules, members, self.wider)
        return Joint(self.cams, programmes, order, at.phases, self.phases, 1 / (len(aim.sought) or 1))

    def _solve(self, joint: Joint, curvature: sqp.Curvature, label: str, tolerance: float) -> sqp.Solution:
        def tell(at: sqp.Values) -> None:
            speed = joint.programmes[0].x(at.z[joint.columns[0]])[0]
            report(
                f"timing, {label}, {speed:.5g} rpm" + ", not yet feasible" * bool(at.margins.min() < -1e-3)
            )

        return sqp.solve(joint, np.zeros(len(joint.low)), curvature, tolerance, _STEPS, tell)

    def _judge(self, aim: Aim, joint: Joint, solution: sqp.Solution) -> Found | None:
        runs, phases = joint.runs(solution), np.clip(joint.phases_at(solution.at.z), *self.phases)
        cams = list(filter(None, (cam.judge(run) for cam, run in zip(self.cams, runs, strict=True))))
        if len(cams) < len(runs):
            return None
        members = tuple(Member.of(cam.cycle, phase) for cam, phase in zip(cams, phases.tolist(), strict=True))
        at = Start([run.x for run in runs], [run.rate for run in runs], phases)
        pushes = solution.pushes[1 : 1 + len(cams)]
        return Found(aim, cams, Cyclogram(members, self.rules, ()), at, joint.rule_gains(solution), pushes)

    def _refine(self, found: Found) -> bool:
        """False if the models missed nothing that matters."""
        missed = [cam.refine(own, own.run) for cam, own in zip(self.cams, found.cams, strict=True) if own.run]
        for index, checks in enumerate(found.machine.verdicts):
            # An obstacle is seen by points of its outline, between which a path can cut in a little.
            if not checks[0].passed and (margin := checks[0].margin or 0.0) > -0.5:
                self.wider[index] = self.wider.get(index, 0.0) - 1.5 * margin + 1e-4
        return any(missed) or not found.machine.passed
