"""One cam's finite model in the exchange method: its constraint points and load cases, and their refinement."""

from collections import Counter
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from camwright.analysis.correction import Correction, holding_offsets, is_local
from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement
from camwright.analysis.spring import needed_rates, sizing_duty, with_least_rate
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.elastic import Train
from camwright.measures import MEASURES
from camwright.mechanism.loads import given_spring
from camwright.optimize.model.blocks import OBJECTIVE, SELF_CROSSING, Block, CamModel
from camwright.optimize.model.goal import ANY, Goal
from camwright.optimize.model.points import ConstraintPoints
from camwright.optimize.model.programme import Box, CamProgramme
from camwright.optimize.model.stacked import CamRun
from camwright.optimize.model.variables import Variables
from camwright.optimize.search.candidate import CamCandidate, Candidate, cycle_or_none
from camwright.optimize.search.corrections import corrected
from camwright.optimize.solver import sqp
from camwright.spec.partners import Sharing
from camwright.units import RPM, Floats

__all__ = ["TIGHTENING", "CamRelaxation"]

# The true objective may be worse than the model's by the first share, or by the second if it is simulated.
_OBJECTIVE_GAP, _SIMULATED_GAP = 2e-4, 2e-3
# Limits are tightened by this share, so that they hold between constraint points. Radii peak exactly at such points.
TIGHTENING = 1e-5
_EXACT = ("min_radius", "max_radius", "outer_radius")
_MOST_CONDITIONS = 8


class CamRelaxation:
    """A relaxation keeps the points and load cases that it had to add, for later starts and other goals.

    A `fixed` cam has no freedom. It is analysed once, and its own limits are not constraints.
    """

    def __init__(self, variables: Variables, fixed: bool = False) -> None:
        self.fixed = Cycle(variables.spec) if fixed else None
        self.variables = Variables(self.fixed.spec) if self.fixed else variables
        self.duty, self.conditions = DutyRange.of(variables.spec), [LoadCase(variables.spec.speed * RPM)]
        self.more: tuple[Requirement, ...] = ()
        self.woken: frozenset[str] = frozenset()
        self.corrections: Mapping[str, Correction] = {}
        self.simulated: Cycle | None = None  # the last design, if it was beyond the model
        self.points, self.periods = ConstraintPoints.even(self.variables, 0.0), 0.0
        self._prepared = False
        self._last: Cycle | None = None

    def like(self, variables: Variables) -> "CamRelaxation":
        """Returns a copy for the same variables with other limits, bounds or parts."""
        other = copy(self)
        other.variables = self.variables if self.fixed else variables
        return other

    def model(self, conditions: Sequence[LoadCase] = ()) -> CamModel:
        """In other load cases than its own, the model is one that can be evaluated at any angle."""
        whole = bool(conditions)
        return CamModel(self.variables, self.points, conditions or self.conditions, self.periods, whole)

    def begin(self, x: Floats, box: Box) -> Floats | None:
        """Returns a start near `x` at which the mechanism exists, if there is one. No limit is tightened yet."""
        self.tightening: dict[str, float] = {}
        self.failures, self.simulated_failures = Counter[str](), Counter[str]()
        model = CamModel(self.variables, self.points, self.conditions, 0.0)
        for _ in range(4):
            state = model.state(model.shape(x), 0.0)
            if all(b.at(state, b.limit).min() > 0 for b in model.geometry_blocks() if b.name == "assembly"):
                self._prepare(x)
                return x
            scales = self.variables.scales(x)
            programme = CamProgramme(model, model.geometry_blocks(0.1), ANY, x, box, scales, 0.0)
            programme.tighten({})
            x = programme.snapped(sqp.solve(programme, 2e-7, 150).at.z, 2e-8)
        return None

    def _prepare(self, x: Floats) -> None:
        """At the first start, adds points enough for the vibration, and the corners of the duty that often matter."""
        if self._prepared:
            return
        self._prepared, spec, duty = True, self.variables.spec, self.duty
        if spec.dynamics:
            train = Train(self.model().shape(x).efforts, given_spring(spec), spec.dynamics)
            slowest = min(spec.speed * RPM, max(duty.low.speed, duty.high.speed / 1.5))
            self.periods = train.periods(slowest)
            self.points = ConstraintPoints.even(self.variables, train.frequency / duty.high.speed)
        strongest = replace(duty.high, stiffness=duty.low.stiffness)
        corners = [duty.hardest, strongest, duty.high, replace(duty.high, speed=duty.low.speed)]
        self.conditions = list(dict.fromkeys([*self.conditions, *corners]))

    def programme(self, goal: Goal, x: Floats, box: Box, scales: Floats, rate: float) -> CamProgramme:
        model = self.model()
        blocks = (
            model.geometry_blocks()
            if self.fixed
            else model.blocks(model.shape(x).mechanism, self.more, self.corrections)
        )
        blocks = [b for b in blocks if b.name in self.woken or not (b.measure and b.measure.seldom)]
        if (known := self.simulated) and any(is_local(known, block.name) for block in blocks):
            offsets = self._holding_offsets(known)
            blocks = [block.shifted(offsets) if is_local(known, block.name) else block for block in blocks]
        if goal.measure:
            standing = "objective" if goal.held_at is None else "limit"
            held = self._modelled(OBJECTIVE, goal.held_at) if goal.held_at else 0.0
            blocks.append(Block.of(OBJECTIVE, goal.measure, held, standing))
        for block in blocks:
            tight = block.measure and block.standing in ("limit", "must") and block.measure.name not in _EXACT
            share = 10 * TIGHTENING if block.name == OBJECTIVE else TIGHTENING
            self.tightening.setdefault(block.name, share if tight else 0.0)
        rate = self.fixed.spring.sized if self.fixed else rate
        programme = CamProgramme(model, blocks, goal, x, box, scales, rate)
        if self.fixed:
            programme.low[:] = programme.high[:] = 0.0
        programme.tighten(self.tightening)
        return programme

    def _holding_offsets(self, cycle: Cycle) -> Floats:
        """Returns a design's offsets at the model's own points and load cases."""
        starts, spans = np.array([(move.start, move.span) for move in cycle.motion.moves])[
            self.points.segment
        ].T
        faster = cycle.duty.high.speed / self.duty.high.speed
        conditions = LoadCase.batch([replace(each, speed=each.speed * faster) for each in self.conditions])
        return holding_offsets(cycle, starts + spans * self.points.k, conditions)

    def _modelled(self, name: str, limit: float) -> float:
        return self.corrections.get(name, Correction()).linear(limit)

    def judge(
        self, goal: Goal, x: Floats, rate: float, run: CamRun | None, sharing: Sharing | None = None
    ) -> CamCandidate | None:
        """A sized spring is as weak as its reserve allows, unless the design needs the stiffer one that was found.

        `sharing` has the other cams on a twisting shaft or a drive, as they are designed now.
        """
        if self.fixed and not sharing:
            return CamCandidate(self.fixed, [], ANY, 0.0)
        spec = self.variables.spec_at(x)
        spec = (
            spec.with_sharing(spec.sharing._replace(mates=sharing.mates, driven=sharing.driven))
            if sharing
            else spec
        )
        if self.fixed:
            return CamCandidate(Cycle(spec), [], ANY, 0.0)
        # A round often leaves a cam as it was, and its analysis remembers all that was asked of it.
        self._last = self._last if self._last and self._last.stated == spec else cycle_or_none(spec)
        cycles = [cycle := self._last]
        if (
            cycle
            and (signs := self.variables.branches) is not None
            and (signs * cycle.mechanism.branches).min() <= 0
        ):
            return None
        if cycle and spec.closure.sized and rate > (cycle.spring.sized or cycle.spring.stiffness) * 1.0001:
            cycles.append(cycle_or_none(with_least_rate(spec, rate)))
        musts = (block for block in (run.programme.blocks if run else ()) if block.standing == "must")
        asked = {block.name: block.limit for block in musts if block.name not in self.corrections}
        options = [CamCandidate.of(each, goal, self.variables, asked) for each in cycles if each]
        return min(options, key=lambda each: Candidate((each,), x, [rate]).rank, default=None)

    def refine(self, found: CamCandidate, run: CamRun, rate: float, overloads: bool) -> bool:
        """Adds what the full analysis finds worse than the model. Returns False if nothing of that matters.

        If the shaft `overloads` its drive, then it matters too that the spring is stiffer than the model's.
        """
        if not found.cycle.beyond_model or self.fixed:
            return self._refine(found, run, rate, overloads)
        cycle, goal, linear = found.cycle, found.goal, found.cycle.modelled
        self.simulated = cycle
        wanted = {each.name: each for each in cycle.requirements if not each.measure.geometric}
        if goal.measure and goal.held_at is not None:
            wanted[OBJECTIVE] = Requirement(goal.measure, goal.held_at)
        # First the model is brought up to the linear analysis, and then its limits move to meet the simulation.
        worst = dict(zip(wanted, linear.worst_over(each.measure for each in wanted.values()), strict=True))
        moved = {name: replace(each, limit=self._modelled(name, each.limit)) for name, each in wanted.items()}
        checks = [
            replace(c, passed=moved[c.name].is_met_by(worst[c.name].value))
            if c.name in moved and not is_local(cycle, c.name)
            else c
            for c in found.checks
        ]
        value = self.corrections.get(OBJECTIVE, Correction()).simulated(goal.value(linear, self.variables))
        value = goal.value(linear, self.variables) if goal.held_at is None else value
        missed = self._refine(replace(found, cycle=linear, checks=checks, value=value), run, rate, overloads)
        failures = self.simulated_failures.total()
        self.corrections, loosened = corrected(
            cycle, linear, wanted, self.simulated_failures, self.corrections
        )
        self.woken |= {check.name for check in found.checks if not check.passed}
        active = {
            b.name for b, prices in zip(run.programme.blocks, run.multipliers, strict=True) if prices.any()
        }
        return missed or self.simulated_failures.total() > failures or bool(loosened & active)

    def _refine(self, found: CamCandidate, run: CamRun, rate: float, overloads: bool) -> bool:
        cycle, programme = found.cycle, run.programme
        bound = programme.bound_at(run.z)
        failed = {check.name for check in found.checks if not check.passed} | found.flaws
        gap = _SIMULATED_GAP if self._approximates else _OBJECTIVE_GAP
        aim = bound * (1 + found.goal.sign * gap) if bound else found.goal.held_at
        if aim is not None and found.goal.sign * (found.value - aim) > 0:
            failed.add(OBJECTIVE)
        woken = {name for name in failed - self.woken if name in MEASURES and MEASURES[name].seldom}
        self.woken |= woken
        if "self_crossing" in failed:
            self.more = (SELF_CROSSING,)
        angles, conditions = [_reversals(cycle, index) for index in found.backwards], list[LoadCase]()
        if (failed or overloads) and cycle.spec.closure.sized:
            _, places, heights = cycle.grid.local_maxima(needed_rates(cycle.efforts, sizing_duty(cycle.spec)))
            angles.append(places[heights > rate * (1 + 1e-6)])
            failed |= {"spring_rate"} if cycle.spring.sized > rate * 1.0001 else set()
        slack, before = False, (len(self.points.k), self.periods, dict(self.tightening))
        for index, block in enumerate(programme.blocks):
            if block.measure and (block.name in failed or block.gathered):
                varied = self.variables.is_bound(block.name) and cycle.spec.limits.position_error
                varied = varied and self._modelled(block.name, varied)
                judged = self.simulated if self.simulated and is_local(self.simulated, block.name) else cycle
                under, at, least = _violations(judged, block, varied or programme.limit_of(block, bound))
                conditions, angles = conditions + under * (block.name in failed), [*angles, at]
                slack |= self._offset(run, index, least / programme.sizes[index], block.name in failed, under)
            elif block.name in failed and block.standing == "limit":
                self.tightening[block.name] += 1e-7
        self.points = self.points.with_angles(cycle.motion, np.concatenate([np.empty(0), *angles]))
        conditions = self.at_first_speed(conditions, cycle)
        new = set(conditions) - set(self.conditions)
        of_forces = {name for name in failed if not (name in MEASURES and MEASURES[name].geometric)}
        if (
            of_forces
            and cycle.train
            and not (new or self._approximates)
            and len(self.points.k) < before[0] + 4
        ):
            # The model has these points and load cases already, so its vibration is too coarse.
            self.periods = min(4 * max(self.periods, 25), max(len(cycle.train.mass) / 20, self.periods))
        self.conditions = list(dict.fromkeys([*self._nearly_active(run), *conditions]))
        if overloads:
            self.resolve(self.conditions, cycle)
        changed = new or woken or before != (len(self.points.k), self.periods, self.tightening)
        return bool((failed or found.backwards or slack) and (changed or not found.sound))

    @property
    def _approximates(self) -> bool:
        """Whether the model only approximates a simulation. It is then corrected, since a finer one would not agree."""
        return bool(self.simulated and self.simulated.simulated)

    def resolve(self, conditions: Sequence[LoadCase], cycle: Cycle) -> None:
        """Refines the vibration for slow load cases, which the model would take as static, or jump between the two."""
        if cycle.train and (speeds := [each.speed for each in conditions if each.speed]):
            slowest = min(speeds) * cycle.duty.high.speed / self.duty.high.speed
            needed = min(cycle.train.periods(slowest), len(cycle.train.mass) / 20)
            self.periods = max(self.periods, needed)

    def _offset(self, run: CamRun, index: int, least: float, failed: bool, under: list[LoadCase]) -> bool:
        """Tightens a block by the model's error that more points do not remove, such as that of an integral.

        Returns True if an integral's limit is active in the model but slack in fact, so that it was loosened instead.
        """
        block = run.programme.blocks[index]
        if block.standing == "objective" and not block.gathered:
            return False
        self.failures[block.name] += failed
        failures = self.failures[block.name]
        if block.gathered and (set(under[:1]) <= set(self.conditions) or failures > 2):
            self.tightening[block.name] += float(run.margins[index].min()) - least + TIGHTENING * 3**failures
            return least > 1e-3 and bool(run.multipliers[index].any())
        # More points usually settle it. A limit that keeps failing is tightened, ever faster.
        if failures > (1 if least > -1e-4 or self._approximates else 3):
            self.tightening[block.name] += (1.5 if failures < 6 else 4) * max(-least, 0.0) + 1e-8
        return False

    def _nearly_active(self, run: CamRun) -> list[LoadCase]:
        """Returns the load cases with an active constraint, and as many of the nearest others as there is room for."""
        least = np.full(len(self.conditions), np.inf)
        for block, margins in zip(run.programme.blocks, run.margins, strict=True):
            if block.measure and not block.measure.geometric and len(margins) % len(least) == 0:
                least = np.minimum(least, margins.reshape(len(least), -1).min(axis=1))
        kept = (least < 3e-4) | (least.argsort().argsort() < _MOST_CONDITIONS)
        return [condition for condition, keep in zip(self.conditions, kept, strict=True) if keep]

    def at_first_speed(self, conditions: Sequence[LoadCase], cycle: Cycle) -> list[LoadCase]:
        """Where the speed is a variable, the model's load cases are those at the speed that it started from."""
        factor = self.duty.high.speed / cycle.duty.high.speed
        return [replace(each, speed=each.speed * factor) for each in conditions]


def _reversals(cycle: Cycle, index: int) -> Floats:
    """Returns the cam angles at which a segment runs backwards most."""
    move = cycle.motion.moves[index]
    assert move.law is not None
    grid = move.law.grid()
    _, places, heights = grid.local_maxima(-move.law(grid.points)[1])
    return np.asarray(move.start + move.span * places[heights > 1e-9])


def _violations(cycle: Cycle, block: Block, limit: float) -> tuple[list[LoadCase], Floats, float]:
    """Returns the load cases and the angles at which the full analysis violates a block, and its least margin."""
    assert block.measure is not None
    measure, grid, (critical,) = block.measure, cycle.grid, cycle.critical_cases([block.measure])
    conditions = list(dict.fromkeys([*critical.highest, *critical.lower, cycle.nominal]))
    forces = cycle.forces_at(None, LoadCase.batch(conditions))
    if measure.gather:
        margins = measure.gathered_margins(measure.read(forces), grid.points, grid.weights, limit)
    else:
        margins = measure.margins_at(forces, limit)
    depths = -np.atleast_2d(margins.min(axis=-2))
    worst = depths.max(axis=1)
    angles: Floats = np.empty(0)
    if depths.shape[1] > 1:
        index, places, heights = grid.local_maxima(depths)
        np.maximum.at(worst, index // depths.shape[1], heights)
        order = np.argsort(-heights)[: 12 + 6 * len(cycle.motion.moves)]
        angles = places[order[heights[order] > 0]]
    ranked = [conditions[index] for index in np.argsort(-worst)[:3] if worst[index] > 0 or measure.gather]
    return [] if measure.geometric else ranked, angles, -float(worst.max())
