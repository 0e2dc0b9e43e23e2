"""The exchange method: from one start to a local optimum of a group that the full analysis confirms.

The problem is semi-infinite, since its constraints hold at every angle and in every load case of the duty. Only a few
of them are ever active. So the solver sees a relaxation with a few constraint points and load cases, in rounds:

1. Solve the relaxation, with the members' events in the order in which they are at the start of the round.
2. Judge its optimum by the full analysis, which looks between the points and over the whole duty.
3. Refine. Add the local maxima of each violation, and drop load cases that are far from active. What remains of the
   model's error, such as that of an integral, is set off against the limit. So is what a simulation finds beyond it.

The descent has converged when the solver has, and the analysis finds nothing that the relaxation missed. It also ends
if the relaxation is infeasible in as many limits as the design, or cannot move the design, or after three setbacks
since the last gain of 0.05%. A solve that does not converge is a setback, and so is one that promises no such gain
over a design that passes. The best design of any round is the result.

The linear model may hardly feel what governs an impact, and then no correction leads it to the limit. So where a
simulated design fails but has a better objective than the result, the line between the two is bisected.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from itertools import repeat

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.errors import CamwrightError
from camwright.messages import Message, quantity
from camwright.optimize.model.couplings import Coupling, OrderCoupling, member_at
from camwright.optimize.model.goal import Aim
from camwright.optimize.model.group import Group
from camwright.optimize.model.programme import Box
from camwright.optimize.model.stacked import GroupProgramme, GroupRun
from camwright.optimize.search.candidate import CamCandidate, Candidate
from camwright.optimize.search.drive import DriveRelaxation
from camwright.optimize.search.relaxation import CamRelaxation
from camwright.optimize.solver import sqp
from camwright.progress import report
from camwright.timing.cyclogram import Cyclogram
from camwright.timing.member import Member
from camwright.timing.order import Order
from camwright.units import DEGREE, Floats

__all__ = ["Descent"]

_ROUNDS, _GAIN, _PATIENCE = 24, 5e-4, 3
# The solver takes at most so many steps in a round. A timing moves further, so its scales are renewed sooner.
_STEPS, _TIMED_STEPS = 150, 40
# A bisection ends when the objectives on its two sides are within this share.
_BISECTED = 5e-3


class Descent:
    """`wider` widens obstacles, by the indices of their rules."""

    def __init__(self, group: Group) -> None:
        self.group, self.plays, self.wider = group, list(group.plays), dict[int, float]()
        self.cams = [CamRelaxation(own, group.is_fixed(index)) for index, own in enumerate(group.variables)]
        self.drive: DriveRelaxation | None = None

    def like(self, group: Group) -> "Descent":
        """Returns a descent for the same variables with other limits, bounds or parts, as refined as this one."""
        other = copy(self)
        other.group, other.cams = group, list(map(CamRelaxation.like, self.cams, group.variables))
        return other

    def run(
        self, aim: Aim, start: Floats | Candidate, box: Box | None = None, rounds: int = _ROUNDS
    ) -> Candidate | None:
        """Returns the best design met on the way or the nearest to feasible, or None if no mechanism was met."""
        group = self.group
        x, rates = (start.x, start.rates) if isinstance(start, Candidate) else (start, [0.0] * len(self.cams))
        low, high = box = box or (group.low, group.high)
        x = np.clip(x, low, high)
        with np.errstate(all="ignore"):  # trial steps may be far outside the geometry's domain
            for cam, own in zip(self.cams, group.columns, strict=True):
                if (assembled := cam.begin(x[own], (low[own], high[own]))) is None:
                    return None
                x[own] = assembled
            first = self.judge(aim, x, rates) if group.limits_drive else None
            self.drive = DriveRelaxation(first.shaft, self.cams) if first and first.shaft else None
            return self._exchange(aim, x, rates, box, rounds)

    def _exchange(self, aim: Aim, x: Floats, rates: list[float], box: Box, rounds: int) -> Candidate | None:
        best: Candidate | None = None
        hessian, scales, setbacks = None, self.group.scales(x), 0
        start, overshot = (x, rates), list[Candidate]()
        for number in range(1, rounds + 1):
            programme = self.programme(aim, x, rates, box, scales)
            hessian = hessian if hessian and hessian.size == len(programme.low) else programme.hessian()
            run = self._solve(aim, programme, hessian, number)
            found = self.judge(aim, run.x, run.rates, run)
            converged = found is not None and run.stop is sqp.Stop.CONVERGED
            futile = found and best and best.sound and found.score > best.score - _GAIN
            setbacks = 0 if found and found.beats(best, _GAIN) else setbacks + bool(futile) + (not converged)
            if found is None:  # the optimum is no mechanism, somewhere between the constraint points
                for cam in self.cams:
                    cam.points = cam.points.finer()
            else:
                if found.beats(best, -1e-4 * converged) or (found.sound and aim.smooths):
                    best = found
                if found.failures and any(cam.cycle.beyond_model for cam in found.cams):
                    overshot.append(found)
                missed = self._refine(found, run)
                infeasible = run.stop is sqp.Stop.INFEASIBLE and bool(found.failures)
                agreed = number > 2 and len(found.failures) <= run.violated
                unmoved = number > 1 and np.array_equal(run.x, x)
                if (converged and not missed) or (infeasible and agreed):
                    break
                if unmoved and (infeasible or (found.sound and not converged)):
                    break
                x, rates = run.x, run.rates
                if not converged:
                    hessian, scales = None, self.group.scales(x)
            if setbacks >= _PATIENCE:
                break
        if overshot and aim.sought and not aim.smooths:
            inside = best if best and best.sound else self.judge(aim, *start)
            if inside and inside.sound:
                return self._bisected(aim, inside, overshot)
        return best

    def _bisected(self, aim: Aim, inside: Candidate, overshot: list[Candidate]) -> Candidate:
        """Moves a sound design towards the nearest of some better ones that fail, for as long as it stays sound."""
        better = [each for each in overshot if each.score < inside.score - _BISECTED]
        outside = max(better, key=lambda each: each.score, default=None)
        while outside and outside.score < inside.score - _BISECTED:
            rates = np.mean([inside.rates, outside.rates], axis=0).tolist()
            found = self.judge(aim, (inside.x + outside.x) / 2, rates, outside.run)
            if not found or not outside.score < found.score < inside.score:
                break
            inside, outside = (found, outside) if found.sound else (inside, found)
        return inside

    def members(self, x: Floats) -> list[Member]:
        given = zip(self.cams, self.group.columns, x[self.group.phases] * DEGREE, self.plays, strict=True)
        members = (member_at(cam.model(), x[own], phase, play) for cam, own, phase, play in given)
        return [
            replace(member, made=made) for member, made in zip(members, self.group.allowances, strict=True)
        ]

    def programme(
        self, aim: Aim, x: Floats, rates: Sequence[float], box: Box, scales: Floats
    ) -> GroupProgramme:
        group, couplings = self.group, list[Coupling]()
        cams = [
            cam.programme(goal, x[own], (box[0][own], box[1][own]), scales[own], rate)
            for cam, goal, own, rate in zip(self.cams, aim.goals, group.columns, rates, strict=True)
        ]
        if group.rules:
            order = Order(group.rules, self.members(x), self.wider)
            couplings.append(OrderCoupling(group.rules, order, [cam.model for cam in cams], self.plays))
        if self.drive:
            couplings.append(self.drive.coupling())
        return GroupProgramme(group, cams, couplings, x, box)

    def _solve(self, aim: Aim, programme: GroupProgramme, hessian: sqp.BfgsHessian, number: int) -> GroupRun:
        shown = (aim.sought or [0])[0]
        cam, goal = programme.cams[shown], aim.goals[shown]
        unit = goal.measure.unit_in(cam.model.variables.spec.travel) if goal.measure else "rpm"

        def tell(at: sqp.Values) -> None:
            z = at.z[programme.columns[shown]]
            value = cam.bound_at(z) if goal.measure else self.group.fastest and cam.x(z)[0]
            figure = Message(" ", quantity(value, unit, ".5g")) if value else ""
            state = ", not yet feasible" * bool(at.margins.min() < -1e-3)
            report(Message(f"round {number}: {goal.label}", figure, state))

        steps = _TIMED_STEPS if self.group.scope.timed else _STEPS
        return programme.run(sqp.solve(programme, 1e-4 if aim.smooths else 2e-7, steps, hessian, tell))

    def judge(self, aim: Aim, x: Floats, rates: list[float], run: GroupRun | None = None) -> Candidate | None:
        """Analyses the design at a vector in full. Returns None if one of its mechanisms does not exist."""
        try:
            sharings = self.group.sharings_at(x)
        except CamwrightError:  # a drive needs every mechanism
            return None
        cams = [
            cam.judge(
                aim.goals[i], x[self.group.columns[i]], rates[i], run.cams[i] if run else None, sharings[i]
            )
            for i, cam in enumerate(self.cams)
        ]
        return self.candidate(cams, x, rates, run)

    def candidate(
        self,
        judged: Sequence[CamCandidate | None],
        x: Floats,
        rates: list[float],
        run: GroupRun | None = None,
    ) -> Candidate | None:
        """Puts analysed cams together on their shaft."""
        group, cams = self.group, tuple(filter(None, judged))
        if len(cams) < len(judged):
            return None
        found, cycles = Candidate(cams, x, rates, run=run), [cam.cycle for cam in cams]
        if group.rules:
            members = map(Member.of, cycles, (x[group.phases] * DEGREE).tolist())
            found = replace(
                found, cyclogram=Cyclogram(tuple(members), group.rules, ()).erring(group.allowances)
            )
        if group.limits_drive:
            machine = group.machine_at([cycle.spec for cycle in cycles], x)
            stems = (cam.stem for cam in group.cams)
            found = replace(found, shaft=Camshaft(machine, dict(zip(stems, cycles, strict=True))))
        return found

    def _refine(self, found: Candidate, run: GroupRun) -> bool:
        """Returns False if the relaxation missed nothing that matters."""
        overloads = repeat(bool(found.shaft and found.shaft.violations()))
        missed = list(map(CamRelaxation.refine, self.cams, found.cams, run.cams, run.rates, overloads))
        if found.shaft:
            missed.append(self.drive is None or self.drive.refine(found.shaft, run))
            self.drive = self.drive or DriveRelaxation(found.shaft, self.cams)
        if found.cyclogram:
            self.plays = [(0.0, 0.0) if each.simulated else each.play for each in found.cyclogram.members]
            for index, checks in enumerate(found.cyclogram.verdicts):
                # An obstacle is seen by points of its outline, between which a path can cut in a little.
                if not checks[0].passed and (margin := checks[0].margin or 0.0) > -0.5:
                    self.wider[index] = self.wider.get(index, 0.0) - 1.5 * margin + 1e-4
        return any(missed) or bool(found.coupled_failures)
