"""A goal is the best worst value of a measure, the least sum of some dimensions, or the smoothest laws."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from camwright.analysis.cycle import Cycle
from camwright.measures import OBJECTIVES, Measure
from camwright.motion.build import Planner
from camwright.optimize.model.variables import Variables
from camwright.spec import Spec
from camwright.units import Floats

__all__ = ["ANY", "FASTEST", "Aim", "Goal"]

# No law weighs less than this share of the heaviest, so that each is smoothed.
_LEAST_WEIGHT = 1e-2


@dataclass(frozen=True)
class Cost:
    """The cost is a quadratic in the variables, about `origin`."""

    origin: Floats
    linear: Floats
    hessian: sparse.csc_array | None = None

    def gradient(self, x: Floats) -> Floats:
        return self.linear if self.hessian is None else self.linear + self.hessian @ (x - self.origin)

    def value(self, x: Floats) -> float:
        return float((self.linear + self.gradient(x)) @ (x - self.origin) / 2)


@dataclass(frozen=True)
class Goal:
    """With `held_at`, the measure is kept no worse than that, and the integral of jerk² is made least.

    Without a measure, the sum of the `dimensions` is made least, or with a negative `sense` greatest.
    """

    label: str
    measure: Measure | None = None
    held_at: float | None = None
    dimensions: tuple[int, ...] = ()
    sense: int = 1

    @classmethod
    def objective_of(cls, spec: Spec) -> "Goal":
        asked = spec.optimize
        return cls(asked.goal.replace("_", " "), OBJECTIVES[asked.goal]) if asked else ANY

    def value(self, cycle: Cycle, variables: Variables) -> float:
        if self.measure:
            return cycle.worst_over([self.measure])[0].value
        return sum(variables.dimensions[index].value_in(cycle.spec) for index in self.dimensions)

    @property
    def sought(self) -> bool:
        """A goal that is not sought asks only for a feasible design."""
        return bool(self.measure or self.dimensions)

    @property
    def sign(self) -> int:
        """A value times this is the greater, the worse it is."""
        return self.measure.sign if self.measure else self.sense

    def cost(self, variables: Variables, x: Floats) -> Cost:
        """The cost is scaled so that a gain of 0.01 is one per cent."""
        if self.held_at is not None:
            return _jerk(variables, x)
        linear, index = np.zeros(len(x)), list(self.dimensions)
        if index:
            linear[index] = self.sense / max(np.abs(x[index]).sum(), 0.1 * variables.scales(x)[index].sum())
        return Cost(x, linear)


ANY = Goal("timing")
FASTEST = Goal("speed", dimensions=(0,), sense=-1)


@dataclass(frozen=True)
class Aim:
    """An aim has a goal for each cam of a group. The goals count alike, each by its relative change."""

    goals: tuple[Goal, ...]

    @property
    def sought(self) -> list[int]:
        return [index for index, goal in enumerate(self.goals) if goal.sought]

    @property
    def smooths(self) -> bool:
        return any(goal.held_at is not None for goal in self.goals)


def _jerk(variables: Variables, x: Floats) -> Cost:
    sized = variables.sized(x)
    planner, splines = Planner(sized), variables.splines(sized, x)
    weights = np.array([planner.scale(i) ** 2 / planner.spans[i] ** 5 for i in variables.law_slices])
    linears, hessians, total = [np.zeros(variables.count)], [np.zeros((variables.count,) * 2)], 0.0
    for law, weight in zip(variables.laws, np.maximum(weights / weights.max(), _LEAST_WEIGHT), strict=True):
        energy = law.space.basis.energy_rows(3)
        now, directions = energy @ splines[law.index].coefficients, energy @ law.space.directions
        linears.append(2 * weight * directions.T @ now)
        hessians.append(2 * weight * directions.T @ directions)
        total += weight * float(now @ now)
    linears.append(np.zeros(lent := variables.size - variables.own))
    hessians.append(np.zeros((lent, lent)))
    # Each law's share is about 1, however many there are.
    scale = len(variables.laws) ** 0.5 / total
    return Cost(x, scale * np.concatenate(linears), sparse.csc_array(scale * sparse.block_diag(hessians)))
