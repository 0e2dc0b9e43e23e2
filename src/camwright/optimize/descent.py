"""From one start to a local optimum that the full analysis confirms.

The constraints hold at every cam angle and under every condition of the duty, but only a few of those ever bind. So
the solver sees a model with a few sites and conditions, and the descent exchanges them:

1. Assemble. If the mechanism does not exist at the start, move to where it does.
2. Solve the model.
3. Judge its answer by the full analysis, which looks between the sites and over the whole duty.
4. Refine. Add the angles and conditions at which the analysis is worse than the model, and drop conditions that are
   far from binding. What is left of the difference, such as an integral's error, is set off against the limit.

Steps 2 to 4 repeat until the analysis finds nothing that the model missed.
"""

from collections import Counter
from copy import copy
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement
from camwright.analysis.spring import given_spring, needed_rates, sizing_duty, with_least_rate
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.elastic import Train
from camwright.measures import MEASURES
from camwright.optimize import sqp
from camwright.optimize.candidate import Candidate, SolverRun, judge
from camwright.optimize.goal import Goal
from camwright.optimize.model import OBJECTIVE, SELF_CROSSING, Block, Model
from camwright.optimize.programme import Box, Programme
from camwright.optimize.sites import Sites
from camwright.optimize.variables import Variables
from camwright.progress import report
from camwright.units import RPM, Floats

__all__ = ["Descent", "Outcome", "Termination"]

_ROUNDS, _STEPS = 24, 150
# The true objective may be worse than the model's by this share.
_OBJECTIVE_GAP = 2e-4
# Limits are drawn in by this share, so that they hold between sites. Radii peak exactly at sites.
_TIGHTENING = 1e-5
_EXACT = ("min_radius", "max_radius", "outer_radius")
_MOST_CONDITIONS = 8


class Termination(Enum):
    """Why a descent stopped."""

    CONFIRMED = "the full analysis confirms the model's optimum"
    INFEASIBLE = "the model has no feasible design near here"
    UNSETTLED = "the solver did not converge, or the model kept missing something"
    UNASSEMBLED = "the mechanism exists nowhere near the start"


@dataclass(frozen=True)
class Outcome:
    """`best` is the best design met on the way, or the nearest to feasible."""

    best: Candidate | None
    end: Termination


class Descent:
    """It keeps the sites and conditions that it had to add, for later starts and other goals."""

    def __init__(self, variables: Variables) -> None:
        self.variables, self.duty = variables, DutyRange.of(variables.spec)
        self.conditions = [LoadCase(variables.spec.speed * RPM)]
        self.more: list[Requirement] = []
        self.woken: frozenset[str] = frozenset()
        self.periods = 0.0
        self.sites = Sites.even(variables, 0.0)
        self._prepared = False

    def like(self, variables: Variables) -> "Descent":
        """For the same variables under other limits, with what this one has learnt."""
        other = copy(self)
        other.variables, other.more = variables, list(self.more)
        return other

    def run(self, goal: Goal, x: Floats, box: Box, rate: float = 0.0, rounds: int = _ROUNDS) -> Outcome:
        with np.errstate(all="ignore"):  # trial steps may be far outside the geometry's domain
            if (start := self.begin(x, box)) is None:
                return Outcome(None, Termination.UNASSEMBLED)
            return self._exchange(goal, start, box, rate, rounds)

    def begin(self, x: Floats, box: Box) -> Floats | None:
        """A start near `x` at which the mechanism exists. No limit is drawn in yet."""
        self.tightening: dict[str, float] = {}
        self.misses: Counter[str] = Counter()
        if (start := self._assemble(np.clip(x, *box), box)) is not None:
            self._prepare(start)
        return start

    def _exchange(self, goal: Goal, x: Floats, box: Box, rate: float, rounds: int) -> Outcome:
        best, unconverged, refinements = None, 0, 0
        scales, curvature = self.variables.scales(x), self.curvature()
        for number in range(1, rounds + 1):
            run = self._solve(self.programme(goal, x, box, scales, rate), curvature, number)
            if (found := self.judge(run)) is None:
                if (refinements := refinements + 1) > 2:
                    break
                self.sites = self.sites.finer()  # the answer is no mechanism, somewhere between the sites
                continue
            if best is None or found.beats(best, -1e-4) or (found.sound and goal.held_at is not None):
                best = found
            x, rate, missed = run.x, run.rate, self.refine(found, run)
            if run.solution.stop is sqp.Stop.INFEASIBLE:
                if not found.sound and run.solution.misses.max() > 1e-4 and number > 2:
                    return Outcome(best, Termination.INFEASIBLE)
                # The solver then ends less exactly on the other limits.
                self.tightening |= {
                    name: max(by, _TIGHTENING) for name, by in self.tightening.items() if name in _EXACT
                }
            if not missed and run.converged:
                return Outcome(best, Termination.CONFIRMED)
            if not run.converged:
                if (unconverged := unconverged + 1) > (4 if missed else 1):
                    break
                scales, curvature = self.variables.scales(x), self.curvature()
        return Outcome(best, Termination.UNSETTLED)

    def model(self) -> Model:
        return Model(self.variables, self.sites, self.conditions, self.periods)

    def curvature(self) -> sqp.Curvature:
        """One block for a small problem, else one for each law and one for the rest."""
        variables, every = self.variables, np.arange(self.variables.size + 2)
        laws = [every[part] for part in variables.law_slices.values()]
        return sqp.Curvature(
            [every] if variables.size <= 48 else [np.r_[: variables.count, every[-2:]], *laws]
        )

    def _assemble(self, x: Floats, box: Box) -> Floats | None:
        model = Model(self.variables, self.sites, self.conditions, 0.0)
        for _ in range(4):
            point = model.point(model.shape(x), 0.0)
            if all(b.at(point, b.limit).min() > 0 for b in model.geometry_blocks() if b.name == "assembly"):
                return x
            programme = Programme(
                model, model.geometry_blocks(0.1), Goal("assembly"), x, box, self.variables.scales(x), 0.0
            )
            programme.tighten({})
            x = self._solve(programme, self.curvature(), 1).x
        return None

    def _prepare(self, x: Floats) -> None:
        """Once: sites enough for the vibration, and the corners of the duty that matter at the start."""
        if self._prepared:
            return
        self._prepared, spec, duty = True, self.variables.spec, self.duty
        if spec.dynamics:
            train = Train(self.model().shape(x).efforts, given_spring(spec), spec.dynamics)
            self.periods = train.highest_frequency / min(
                spec.speed * RPM, max(duty.low.speed, duty.high.speed / 1.5)
            )
            self.sites = Sites.even(self.variables, train.frequency / duty.high.speed)
        strongest = replace(duty.high, stiffness=duty.low.stiffness)
        corners = [duty.hardest, strongest, duty.high, replace(duty.high, speed=duty.low.speed)]
        self.conditions = list(dict.fromkeys([*self.conditions, *corners]))

    def programme(self, goal: Goal, x: Floats, box: Box, scales: Floats, rate: float) -> Programme:
        model = self.model()
        blocks = model.blocks(model.shape(x).mechanism, self.more)
        blocks = [b for b in blocks if b.name in self.woken or not (b.measure and b.measure.seldom)]
        if goal.measure:
            held = goal.held_at is not None
            blocks.append(
                Block.of(OBJECTIVE, goal.measure, goal.held_at or 0.0, "limit" if held else "objective")
            )
        for block in blocks:
            drawn_in = (
                block.measure and block.standing in ("limit", "must") and block.measure.name not in _EXACT
            )
            self.tightening.setdefault(
                block.name, (10 if block.name == OBJECTIVE else 1) * _TIGHTENING if drawn_in else 0.0
            )
        programme = Programme(model, blocks, goal, x, box, scales, rate)
        programme.tighten(self.tightening)
        return programme

    def _solve(self, programme: Programme, curvature: sqp.Curvature, number: int) -> SolverRun:
        goal = programme.goal

        def tell(at: sqp.Values) -> None:
            unit = goal.measure.unit_in(self.variables.spec.travel) if goal.measure else ""
            value = f" {programme.bound_at(at.z):.5g} {unit}".rstrip() if programme.bound else ""
            report(
                f"round {number}: {goal.label}{value}" + ", not yet feasible" * bool(at.margins.min() < -1e-3)
            )

        tolerance = 2e-7 if goal.held_at is None else 1e-4
        solution = sqp.solve(programme, np.zeros(len(programme.low)), curvature, tolerance, _STEPS, tell)
        return SolverRun(programme.snapped(solution.at.z, 2e-8), programme, solution)

    def judge(self, run: SolverRun) -> Candidate | None:
        """A spring is as weak as its reserve allows, unless the design needs the stiffer one that was found."""
        spec, goal = self.variables.spec_at(run.x), run.programme.goal
        options = [judge(spec, goal, self.variables)]
        if options[0] and spec.closure.sized and run.rate > _rate_of(options[0].cycle) * 1.0001:
            options.append(judge(with_least_rate(spec, run.rate), goal, self.variables))
        return min(
            (replace(each, run=run) for each in options if each), key=lambda each: each.rank, default=None
        )

    def refine(self, found: Candidate, run: SolverRun) -> bool:
        """False if the model missed nothing that matters."""
        cycle, programme = found.cycle, run.programme
        bound = programme.bound_at(run.solution.at.z)
        failed = {check.name for check in found.checks if not check.passed} | found.flaws
        aim = bound * (1 + found.goal.sign * _OBJECTIVE_GAP) if bound else found.goal.held_at
        if aim is not None and found.goal.sign * (found.value - aim) > 0:
            failed.add(OBJECTIVE)
        woken = {name for name in failed - self.woken if name in MEASURES and MEASURES[name].seldom}
        self.woken |= woken
        if "self_crossing" in failed and not self.more:
            self.more.append(SELF_CROSSING)
        angles, conditions = [_reversals(cycle, index) for index in found.backwards], list[LoadCase]()
        if failed and cycle.spec.closure.sized:
            _, places, heights = cycle.grid.local_maxima(needed_rates(cycle.efforts, sizing_duty(cycle.spec)))
            angles.append(places[heights > run.rate * (1 + 1e-6)])
            failed |= {"spring_rate"} if cycle.spring.sized > run.rate * 1.0001 else set()
        slack, tightening = False, dict(self.tightening)
        for index, block in enumerate(programme.blocks):
            if block.measure and (block.name in failed or block.gathered):
                under, at, least = _offenders(cycle, block, programme.limit_of(block, bound))
                conditions, angles = conditions + under * (block.name in failed), [*angles, at]
                slack |= self._set_off(
                    run, index, least / programme.sizes[index], block.name in failed, under
                )
            elif block.name in failed and block.standing == "limit":
                self.tightening[block.name] += 1e-7
        before = len(self.sites.k), self.periods, tightening
        self.sites = self.sites.with_angles(cycle.motion, np.concatenate([np.empty(0), *angles]))
        new = set(self._at_first_speed(conditions, cycle)) - set(self.conditions)
        if failed and cycle.train and not new and len(self.sites.k) < before[0] + 4:
            # The model has these sites and conditions already, so its vibration is too coarse.
            self.periods = min(4 * max(self.periods, 25), max(len(cycle.train.mass) / 20, self.periods))
        self.conditions = list(dict.fromkeys([*self._binding(run), *self._at_first_speed(conditions, cycle)]))
        changed = new or woken or before != (len(self.sites.k), self.periods, self.tightening)
        return bool((failed or found.backwards or slack) and (changed or not found.sound))

    def _set_off(self, run: SolverRun, index: int, least: float, failed: bool, under: list[LoadCase]) -> bool:
        """Draw a block in by what more sites do not cure. True if an integral's limit could be let out instead."""
        block, solution, starts = run.programme.blocks[index], run.solution, run.programme.starts
        if block.standing == "objective" and not block.gathered:
            return False
        own = slice(starts[index], starts[index + 1] if index + 1 < len(starts) else None)
        error = float(solution.at.margins[own].min()) + self.tightening[block.name] - least
        self.misses[block.name] += failed
        if block.gathered and (
            not under or set(under[:1]) <= set(self.conditions) or self.misses[block.name] > 2
        ):
            self.tightening[block.name] = error + _TIGHTENING * 3 ** self.misses[block.name]
            return least > 1e-3 and bool(solution.multipliers[own].any())
        # More sites usually settle it. A limit that keeps failing is drawn in, ever faster.
        if self.misses[block.name] > (1 if least > -1e-4 else 3):
            self.tightening[block.name] += (1.5 if self.misses[block.name] < 6 else 4) * max(
                -least, 0.0
            ) + 1e-8
        return False

    def _binding(self, run: SolverRun) -> list[LoadCase]:
        """The conditions that bind, and as many of the nearest others as there is room for."""
        least, programme = np.full(len(self.conditions), np.inf), run.programme
        blocks = np.split(run.solution.at.margins, programme.starts[1:])
        for block, margins in zip(programme.blocks, blocks, strict=True):
            if block.measure and not block.measure.geometric and len(margins) % len(least) == 0:
                least = np.minimum(least, margins.reshape(len(least), -1).min(axis=1))
        kept = (least < 3e-4) | (least.argsort().argsort() < _MOST_CONDITIONS)
        return [condition for condition, keep in zip(self.conditions, kept, strict=True) if keep]

    def _at_first_speed(self, conditions: list[LoadCase], cycle: Cycle) -> list[LoadCase]:
        """Where the speed is a variable, the model's conditions are those at the speed that it started from."""
        factor = self.duty.high.speed / cycle.duty.high.speed
        return [replace(each, speed=each.speed * factor) for each in conditions]


def _rate_of(cycle: Cycle) -> float:
    return cycle.spring.sized or cycle.spring.stiffness


def _reversals(cycle: Cycle, index: int) -> Floats:
    """The cam angles at which a segment runs backwards most."""
    move = cycle.motion.moves[index]
    assert move.law is not None
    grid = move.law.grid()
    _, places, heights = grid.local_maxima(-move.law(grid.points)[1])
    return np.asarray(move.start + move.span * places[heights > 1e-9])


def _offenders(cycle: Cycle, block: Block, limit: float) -> tuple[list[LoadCase], Floats, float]:
    """The conditions and the angles at which the full analysis breaks a block, worst first, and its least margin."""
    assert block.measure is not None
    measure, grid, (crests,) = block.measure, cycle.grid, cycle.critical_cases([block.measure])
    conditions = list(dict.fromkeys([*crests.highest, *crests.lower, cycle.nominal]))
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
