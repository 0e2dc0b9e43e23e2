"""The timing of a machine: phases, segment angles, dimensions and laws, chosen together.

1. Schedule. Choose the order of events and a first timing, or name the rules that are in conflict.
2. Descend on what comes first: the highest speed, or else the least phase angles.
3. Hold that, and spend what it leaves free on the cams' objectives.
4. Hold those too, and smooth the laws that are free.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from camwright.errors import InfeasibleError, SpecError
from camwright.measures import OBJECTIVES
from camwright.motion.build import build_motion
from camwright.optimize.goal import Goal
from camwright.optimize.search import GIVE
from camwright.optimize.timing_cam import FASTEST, TimedCam, at_speed
from camwright.optimize.timing_findings import Timing, conflicting, explained
from camwright.optimize.timing_schedule import Schedule, Timetable
from camwright.optimize.timing_search import Aim, Found, Search, Start
from camwright.progress import report
from camwright.spec import Machine, Spec, replace_values
from camwright.timing.events import stretches
from camwright.timing.member import Member
from camwright.timing.order import Order
from camwright.timing.rules import Rule, rules_of
from camwright.units import DEGREE, Floats
from camwright.verdict.cures import rounded

__all__ = ["time_machine"]

_ANY = Goal("timing")


def time_machine(spec: Spec) -> Timing:
    with threadpool_limits(1), np.errstate(all="ignore"):
        return _Timer(spec).timing()


def _room(index: int, spec: Spec, rules: Sequence[Rule]) -> float | None:
    """How far an elastic member may err before a position of a rule reaches one at which the member rests."""
    edges = [edge for rule in rules if index in rule.pair for edge in rule.edges(rule.pair.index(index))]
    if not (edges and spec.dynamics):
        return None
    member = Member(spec, build_motion(spec), 0.0)
    rests = {max(part.first - member.lash, 0.0) for part in stretches(member)}
    gaps = [(rest - position) * way for position, way in edges for rest in rests]
    return 0.98 * min(gap for gap in (*gaps, member.stroke / 4) if gap > 1e-6 * member.stroke)


def _ranges(cam: TimedCam, phases: Floats) -> Floats:
    spec = cam.written
    ranges = [
        segment.range or (0, 360) if segment.dwell == "rest" else (span, span)
        for segment, span in zip(spec.motion, spec.spans, strict=True)
    ]
    for index, share, dimension in cam.spans:
        ranges[index] = share * cam.variables.low[dimension], share * cam.variables.high[dimension]
    return np.array([phases, *ranges], dtype=float)


class _Timer:
    def __init__(self, spec: Spec) -> None:
        self.spec, self.rules = spec, rules_of(Machine.of(spec))
        self.fastest = bool(spec.shaft and spec.shaft.maximize)
        self.specs = spec.lone_cams
        others = spec.shaft.cams if spec.shaft else ()
        self.ranges = np.array([(0.0, 0.0), *(cam.phase_range or (cam.phase, cam.phase) for cam in others)])
        self.cams = self._cams(spec.speed)

    def _cams(self, speed: float) -> list[TimedCam]:
        return [TimedCam(at_speed(s, speed), _room(i, s, self.rules)) for i, s in enumerate(self.specs)]

    def timing(self) -> Timing:
        designs, paces = zip(*(cam.alone() for cam in self.cams), strict=True)
        report("timing: the order of events")
        moves = [np.array([segment.over or 0.0 for segment in design.motion]) for design in designs]
        schedule = self._schedule([spans / pace for spans, pace in zip(moves, paces, strict=True)])
        nearest = schedule.nearest()
        if not nearest.met and not any(cam.reshapes for cam in self.cams):
            return conflicting(self.spec, [self.rules[index] for index in schedule.conflict()])
        quickest = schedule.quickest(min(paces) if min(paces) < math.inf else self.spec.speed)
        if self.fastest and quickest and min(paces) < math.inf:
            self.cams = self._cams(min(max(quickest.speed, min(paces) / 4), 1e5))
        search = Search(self.cams, self.rules, (self.ranges[:, 0] * DEGREE, self.ranges[:, 1] * DEGREE))
        aim, found = self._first_aim(), None
        # A descent keeps its order of events. The one that is written wins a tie.
        plans = [nearest, quickest] if quickest and quickest.turns != nearest.turns else [nearest]
        for plan in [quickest] if quickest and self.fastest and len(plans) == 1 else plans:
            if found is None or not found.feasible or aim.sought:
                trial = search.run(aim, self._start(plan, designs if self.fastest else self.specs))
                found = trial if trial and trial.beats(found, 1e-3) else found
        if found is None:
            raise InfeasibleError(
                "no timing was found at which every cam can be assembled. Narrow the ranges"
            )
        if not nearest.met and not found.machine.passed:
            return conflicting(self.spec, [self.rules[index] for index in schedule.conflict()])
        if self.fastest and found.feasible and found.speed > 0.999 * self.cams[0].variables.high[0]:
            raise SpecError(
                f"nothing limits the speed up to {found.speed:.5g} rpm. Give the cams limits, such as "
                "contact_stress or acceleration",
                "shaft.maximize",
            )
        final = self._spent(search, found) if found.feasible else found
        return explained(self.spec, self._result(final), search, found, final, self._remedy(found))

    def _schedule(self, demands: Sequence[Floats]) -> Schedule:
        members = [
            replace(cam.member(cam.variables.given, phase), error=cam.variables.low[1] if cam.errs else 0.0)
            for cam, phase in zip(
                self.cams, [cam.phase * DEGREE for cam in Machine.of(self.spec).cams], strict=True
            )
        ]
        ranges = [_ranges(cam, own) for cam, own in zip(self.cams, self.ranges, strict=True)]
        return Schedule(Order(self.rules, members), members, ranges, demands)

    def _start(self, plan: Timetable, designs: Sequence[Spec]) -> Start:
        xs = []
        for cam, design, spans in zip(self.cams, designs, plan.spans, strict=True):
            xs.append(x := cam.start_from(design))
            x[[dimension for _, _, dimension in cam.spans]] = 0.0
            for index, _, dimension in cam.spans:
                x[dimension] += spans[index]
        return Start(xs, [0.0] * len(xs), plan.phases * DEGREE)

    def _objectives(self) -> list[Goal]:
        wanted = (cam.written.optimize for cam in self.cams)
        return [Goal(each.goal.replace("_", " "), OBJECTIVES[each.goal]) if each else _ANY for each in wanted]

    def _first_aim(self) -> Aim:
        boxes = [(cam.variables.low, cam.variables.high) for cam in self.cams]
        if self.fastest:
            return Aim("speed", [FASTEST] * len(boxes), boxes)
        phases = [tuple(range(cam.variables.count)[cam.variables.phases]) for cam in self.cams]
        aim = Aim("objective", self._objectives(), boxes)
        if any(phases):
            aim = Aim("phase angle", [Goal("phase angle", dimensions=own) for own in phases], boxes)
        return _at_speed(aim, self.spec.speed)

    def _holding(self, aim: Aim, found: Found, give: float) -> Aim:
        """For the objectives, with the speed and the phase angles that were found."""
        round_speed = rounded(found.speed * (1 - give), up=False, figures=5, slack=1e-6)
        aim = _at_speed(aim, round_speed if self.fastest else found.speed)
        for number, (cam, x) in enumerate(zip(self.cams, found.at.xs, strict=True)):
            for index in range(cam.variables.count)[cam.variables.phases]:
                aim = aim.pinned(number, index, x[index])
        return replace(aim, label="objective", goals=self._objectives())

    def _spent(self, search: Search, found: Found) -> Found:
        """What the first aim leaves free goes to the objectives, and then to smooth laws."""
        goals, free = self._objectives(), [cam.variables.size > cam.variables.count for cam in self.cams]
        if found.aim.label != "objective":
            # Sizes that come in steps are chosen anew, or else kept.
            open_sizes = any(
                d.discrete for cam in self.cams if cam.written.optimize for d in cam.variables.dimensions
            )
            aims = [self._first_aim(), found.aim] if open_sizes else [found.aim]
            tried = (search.run(self._holding(aim, found, GIVE * any(free)), found.at) for aim in aims)
            if (better := next((each for each in tried if each and each.sound), None)) is None:
                return found
            found = better
        if not any(free):
            return found
        aim = replace(found.aim, label="smoothing", goals=list(_held(goals, found, free)))
        for number, (cam, x) in enumerate(zip(self.cams, found.at.xs, strict=True)):
            for index in range(cam.variables.count):
                if not free[number] or cam.variables.dimensions[index].shapes_motion:
                    aim = aim.pinned(number, index, x[index])
        smooth = search.run(aim, found.at)
        return replace(smooth, settled=found.settled) if smooth and smooth.sound else found

    def _remedy(self, found: Found) -> float | None:
        """For a speed that no timing allows, the highest that one does."""
        if found.feasible or self.fastest or not self.spec.shaft or any(s.minimize_phase for s in self.specs):
            return None
        try:
            fastest = _Timer(replace_values(self.spec, {"shaft.maximize": "speed"})).timing()
        except (InfeasibleError, SpecError):
            return None
        return fastest.spec.speed if fastest.feasible else None

    def _result(self, found: Found) -> Spec:
        own, *others = (cam.finished(each) for cam, each in zip(self.cams, found.cams, strict=True))
        values: dict[str, object] = {"shaft": (shaft := self.spec.shaft)}
        phases = np.clip(np.round(found.at.phases / DEGREE, 10), *self.ranges.T).tolist()
        for number, other in enumerate(others, 1):
            values |= {f"shaft.cams.{number}.spec": other, f"shaft.cams.{number}.phase": phases[number]}
        if shaft and shaft.torque and shaft.torque_grows_with_speed:
            growth = (own.speed / self.spec.speed) ** 2
            values["shaft.torque"] = tuple((angle, growth * torque) for angle, torque in shaft.torque)
        return replace_values(own, values)


def _at_speed(aim: Aim, speed: float) -> Aim:
    for number in range(len(aim.goals)):
        aim = aim.pinned(number, 0, speed)
    return aim


def _held(goals: Sequence[Goal], found: Found, free: Sequence[bool]) -> Iterator[Goal]:
    for goal, cam, smoothed in zip(goals, found.cams, free, strict=True):
        yield replace(goal, held_at=cam.value + goal.sign * GIVE * abs(cam.value)) if smoothed else _ANY
