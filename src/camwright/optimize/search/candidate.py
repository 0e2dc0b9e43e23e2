"""A design as the full analysis sees it, and how it ranks among others."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.errors import CamwrightError
from camwright.optimize.model.goal import Aim, Goal
from camwright.optimize.model.stacked import GroupRun
from camwright.optimize.model.variables import Variables
from camwright.results import Check
from camwright.spec import Spec
from camwright.timing.cyclogram import Cyclogram
from camwright.units import TURN, Floats
from camwright.verdict.checks import run_checks
from camwright.verdict.drive_checks import drive_checks
from camwright.verdict.shaft import shaft_checks

__all__ = ["CamCandidate", "Candidate", "cycle_or_none", "is_to_be_smoothed"]

# A normalised law may run backwards by round-off only.
_BACKWARDS = 1e-6
# Each failed check costs this too, so that the nearest design does not fail a limit that it could just keep.
_GRAZE = 1e-2


def is_to_be_smoothed(cycle: Cycle) -> bool:
    """A law that steps, and has a corridor, is being replaced. It is no rival to a smooth one within that corridor."""
    spec, moves = cycle.spec, cycle.motion.moves
    spans = [
        (moves[index].start, moves[index].span) for index in spec.free_segments if spec.motion[index].corridor
    ]
    return any(
        (joint.angle - start + 1e-9) % TURN <= span + 2e-9
        for joint in cycle.motion.joints
        for start, span in spans
    )


def cycle_or_none(spec: Spec) -> Cycle | None:
    """Returns None if the mechanism does not exist."""
    try:
        return Cycle(spec)
    except CamwrightError:
        return None


@dataclass(frozen=True)
class CamCandidate:
    """`value` is that of the goal, and `backwards` has the indices of the free segments that run backwards.

    `flaws` names the checks that pass, but with much less margin than the optimiser asked for.
    """

    cycle: Cycle
    checks: list[Check]
    goal: Goal
    value: float
    backwards: tuple[int, ...] = ()
    flaws: frozenset[str] = frozenset()

    @classmethod
    def of(cls, cycle: Cycle, goal: Goal, variables: Variables, asked: Mapping[str, float]) -> "CamCandidate":
        """`asked` has the values that the optimiser asked for, by the names of checks without a stated limit."""
        cycle.critical_cases([*filter(None, [goal.measure]), *(each.measure for each in cycle.requirements)])
        laws = {free.index: cycle.motion.moves[free.index].law for free in variables.laws if free.one_way}
        backwards = tuple(index for index, law in laws.items() if law and law.backward_velocity > _BACKWARDS)
        checks = run_checks(cycle)
        floors = ((c.name, c.value) for c in checks if c.comparison == ">=" and c.name in asked)
        flaws = frozenset(name for name, value in floors if value is not None and value < 0.9 * asked[name])
        return cls(cycle, checks, goal, goal.value(cycle, variables), backwards, flaws)

    @property
    def sound(self) -> bool:
        held = self.goal.held_at is None or self.goal.sign * (self.value - self.goal.held_at) <= 0
        return held and not self.flaws and not self.backwards and all(check.passed for check in self.checks)


@dataclass(frozen=True)
class Candidate:
    """A group's design at the vector `x` has a `cyclogram` if there are rules, and a `shaft` if its drive is limited.

    `run` tells which constraints are active. A design that was rounded or smoothed touches few, so it keeps the run
    from before.
    """

    cams: tuple[CamCandidate, ...]
    x: Floats
    rates: list[float]
    cyclogram: Cyclogram | None = None
    shaft: Camshaft | None = None
    run: GroupRun | None = None

    @property
    def aim(self) -> Aim:
        return Aim(tuple(cam.goal for cam in self.cams))

    def seen_with(self, aim: Aim, variables: list[Variables]) -> "Candidate":
        """Returns the same design with the values of other goals."""
        cams = zip(self.cams, aim.goals, variables, strict=True)
        return replace(self, cams=tuple(replace(c, goal=g, value=g.value(c.cycle, v)) for c, g, v in cams))

    @cached_property
    def coupled_failures(self) -> list[Check]:
        """These checks of the rules and of the drive fail. They have no cures, which would be sought in every round."""
        checks = self.cyclogram.checks if self.cyclogram else []
        checks += shaft_checks(self.shaft, cured=False) if self.shaft else []
        checks += drive_checks(drive) if (drive := self.cams[0].cycle.drive) else []
        return [check for check in checks if not check.passed]

    @cached_property
    def failures(self) -> list[Check]:
        return [c for cam in self.cams for c in cam.checks if not c.passed] + self.coupled_failures

    @property
    def feasible(self) -> bool:
        return not self.failures

    @property
    def sound(self) -> bool:
        return self.feasible and all(cam.sound for cam in self.cams)

    @property
    def score(self) -> float:
        """The goals' mean is on a logarithmic scale, so that a difference is a relative one. Less is better."""
        sought = [self.cams[index] for index in self.aim.sought]
        return sum(cam.goal.sign * math.asinh(1e12 * cam.value) for cam in sought) / (len(sought) or 1)

    @property
    def rank(self) -> tuple[int, float]:
        """Sound designs come first, then other feasible ones, by their goals; the rest by their relative violations."""
        if self.feasible:
            return int(not self.sound), self.score
        shares = (
            math.inf if check.margin is None else abs(check.margin) / (abs(check.limit) or 1.0)
            for check in self.failures
        )
        return 2, math.log(sum(min(share, 1e30) + _GRAZE for share in shares))

    def beats(self, other: "Candidate | None", by: float = 0.0) -> bool:
        """Tells whether it is better than another by more than a share."""
        return other is None or self.rank < (other.rank[0], other.rank[1] - by)
