"""A design as the full analysis sees it, and how it ranks among others."""

import math
from dataclasses import dataclass
from functools import cached_property

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import requirements
from camwright.errors import CamwrightError
from camwright.optimize.goal import Goal
from camwright.optimize.programme import Programme
from camwright.optimize.sqp import Solution, Stop
from camwright.optimize.variables import Variables
from camwright.results import Check
from camwright.spec import Spec
from camwright.units import Floats
from camwright.verdict.checks import run_checks

__all__ = ["Candidate", "SolverRun", "judge"]

# A normalised law may run backwards by round-off only.
_BACKWARDS = 1e-6
# Each failed check costs this too, so that the nearest design does not fail a limit that it could just keep.
_GRAZE = 1e-2


@dataclass(frozen=True)
class SolverRun:
    """Where the solver ended on a programme."""

    x: Floats
    programme: Programme
    solution: Solution

    @property
    def converged(self) -> bool:
        return self.solution.stop is Stop.CONVERGED

    @property
    def rate(self) -> float:
        return float(self.programme.rate * (1 + self.solution.at.z[-2]))


@dataclass(frozen=True)
class Candidate:
    """`value` is that of the goal. `backwards` are the free segments that run backwards, by their indices.

    A rounded design touches no limit, so the run before the rounding is kept, to tell which ones hold it.
    """

    cycle: Cycle
    checks: list[Check]
    goal: Goal
    value: float
    backwards: tuple[int, ...]
    run: SolverRun | None = None
    unrounded: SolverRun | None = None

    @property
    def feasible(self) -> bool:
        return all(check.passed for check in self.checks)

    @cached_property
    def flaws(self) -> set[str]:
        """The checks that pass, but with much less in hand between the sites than the optimiser asked for."""
        blocks = self.run.programme.blocks if self.run else []
        asked = {block.name: block.limit for block in blocks if block.standing == "must"}
        return {
            check.name
            for check in self.checks
            if check.comparison == ">="
            and check.value is not None
            and check.value < 0.9 * asked.get(check.name, -math.inf)
        }

    @property
    def sound(self) -> bool:
        held = self.goal.held_at is None or self.goal.sign * (self.value - self.goal.held_at) <= 0
        return self.feasible and held and not self.flaws and not self.backwards

    @property
    def rank(self) -> tuple[int, float]:
        """Sound designs come first, then other feasible ones, by their goal; the rest by their relative misses."""
        if self.feasible:
            return 0 if self.sound else 1, self.goal.sign * self.value
        misses = (
            -c.margin / (abs(c.limit) or 1.0) if c.margin else math.inf for c in self.checks if not c.passed
        )
        return 2, sum(miss + _GRAZE for miss in misses)

    def beats(self, other: "Candidate", by: float) -> bool:
        """Whether it is better than another by more than a share."""
        kind, value = other.rank
        return self.rank < (kind, value - by * abs(value) if math.isfinite(value) else value)


def judge(spec: Spec, goal: Goal, variables: Variables) -> Candidate | None:
    """None if the mechanism does not exist."""
    try:
        cycle = Cycle(spec)
    except CamwrightError:
        return None
    cycle.critical_cases(
        [
            *filter(None, [goal.measure]),
            *(each.measure for each in requirements(spec, cycle.mechanism.linkage.joints)),
        ]
    )
    laws = {free.index: cycle.motion.moves[free.index].law for free in variables.laws if free.one_way}
    backwards = tuple(index for index, law in laws.items() if law and law.backward_velocity > _BACKWARDS)
    return Candidate(cycle, run_checks(cycle), goal, goal.value(cycle, variables), backwards)
