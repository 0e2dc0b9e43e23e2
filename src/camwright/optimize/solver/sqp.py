"""Trust-region Sℓ∞QP: sequential quadratic programming for few active constraints among very many.

The problem is to minimise a cost while every margin is positive. Variables and margins are scaled to about 1.
Each iteration has these steps:

1. Propose. Solve a quadratic programme with the margins linearised, within a box about the present point. It has only
   a working set of them: the low local minima, and any that its own answer would violate. Each group of margins has
   one slack variable with a penalty weight. So the programme always has a solution, and an infeasible problem ends
   where it is violated least. If the solver does not find that solution, no step is taken and the box shrinks.
2. Try. The merit function is the cost plus each group's violation, weighted by its multipliers. A step is taken if
   the merit falls by a fair share of the prediction. If not, it gets one second-order correction, and if that fails
   too the box shrinks.
3. Update. The Hessian of the Lagrangian is a damped BFGS estimate. A large problem has one for each block of
   variables, so the programme stays sparse and the work grows about as the problem does.

It has converged at a feasible point where the predicted gain is below the tolerance, or where the last few steps
together gained next to nothing. Compare Nocedal and Wright, Numerical Optimization, 18.5.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Protocol

import numpy as np
from scipy import sparse

from camwright.optimize.solver.quadratic import solve_quadratic
from camwright.units import Floats, Indices

__all__ = ["BfgsHessian", "Jacobian", "NonlinearProgramme", "Solution", "Stop", "Values", "solve"]

_FEASIBLE = 1e-7
_FIRST_RADIUS, _LARGEST_RADIUS, _LEAST_RADIUS = 0.3, 1.5, 1e-7
_FIRST_CURVATURE, _LEAST_CURVATURE = 0.2, 1e-6
_LEAST_WEIGHT = 0.05
# Progress is judged over this many steps.
_PATIENCE = 8
# Where the main violation cannot be lessened, so many more steps may go to curing the others.
_REPRIEVES = 3


class Stop(Enum):
    CONVERGED = "no step gains any more"
    INFEASIBLE = "no step brings it nearer to feasible"
    STALLED = "even the shortest step fails"
    UNSOLVED = "even the smallest box gives a quadratic programme that the solver fails on"
    EXHAUSTED = "it ran out of steps"


@dataclass(frozen=True)
class Values:
    z: Floats
    cost: float
    margins: Floats


class Jacobian(Protocol):
    """A Jacobian holds the derivatives of the margins at a point, and the cost's gradient."""

    @property
    def gradient(self) -> Floats: ...

    def rows(self, index: Indices) -> sparse.csr_array:
        """Returns the rows of some margins."""

    def along(self, step: Floats) -> Floats:
        """Returns the change of every margin along a step."""


class NonlinearProgramme(Protocol):
    """The margins come in groups, each from its entry in `starts`, with a penalty weight for each group.

    A `free` variable is exempt from the trust region. `known` is the Hessian of the cost, if it has any.
    """

    low: Floats
    high: Floats
    free: Indices
    starts: Indices
    penalties: Floats
    known: sparse.csc_array | None

    def values(self, z: Floats) -> Values: ...

    def jacobian(self, at: Values) -> Jacobian: ...


@dataclass(frozen=True)
class Solution:
    """`violations` has an entry for each group, and `multipliers` one for each margin."""

    at: Values
    stop: Stop
    violations: Floats
    multipliers: Floats
    reduced_gradient: Floats


class BfgsHessian:
    """This block-diagonal estimate of the Lagrangian's Hessian can be carried over to a similar problem."""

    def __init__(self, blocks: Sequence[Indices]) -> None:
        self.blocks = [(block, _FIRST_CURVATURE * np.eye(len(block))) for block in blocks if len(block)]
        self.size = sum(map(len, blocks))
        self._rows = np.concatenate([np.repeat(block, len(block)) for block, _ in self.blocks])
        self._columns = np.concatenate([np.tile(block, len(block)) for block, _ in self.blocks])

    def matrix(self, known: sparse.csc_array | None) -> sparse.csc_array:
        entries = np.concatenate([(b + _LEAST_CURVATURE * np.eye(len(b))).ravel() for _, b in self.blocks])
        estimate = sparse.csc_array((entries, (self._rows, self._columns)))
        return estimate if known is None else sparse.csc_array(estimate + known)

    def update(self, step: Floats, change: Floats) -> None:
        for block, estimate in self.blocks:
            s, y = step[block], change[block]
            expected = float(s @ (product := estimate @ s))
            if expected < 1e-18 or s @ s < 1e-4 * step @ step / len(self.blocks):
                continue
            if s @ y < 0.2 * expected:  # Powell's damping keeps it positive
                share = 0.8 * expected / (expected - s @ y)
                y = share * y + (1 - share) * product
            if y @ y < 1e9 * (s @ y):
                estimate += np.outer(y, y) / (s @ y) - np.outer(product, product) / expected


@dataclass(frozen=True)
class _Step:
    """`gain` is the fall of the cost that the programme predicts, and `violations` those that it leaves."""

    step: Floats
    gain: float
    violations: Floats
    multipliers: Floats


class _Iteration:
    def __init__(self, problem: NonlinearProgramme, z: Floats, hessian: BfgsHessian) -> None:
        self.problem, self.hessian, self.radius = problem, hessian, _FIRST_RADIUS
        self.at = problem.values(z)
        self.jacobian = problem.jacobian(self.at)
        counts = np.diff(problem.starts, append=len(self.at.margins))
        self.group = np.repeat(np.arange(len(counts)), counts)
        self.penalties, self.matrix = problem.penalties, hessian.matrix(problem.known)
        self.history: list[tuple[float, float]] = []
        self.reprieves = 0
        self.weights = np.full(len(problem.starts), _LEAST_WEIGHT)
        self.multipliers: Floats = np.zeros(len(self.group))

    def violations(self, margins: Floats) -> Floats:
        return np.maximum(-np.minimum.reduceat(margins, self.problem.starts), 0.0)

    def merit(self, values: Values) -> float:
        return values.cost + float(self.weights @ self.violations(values.margins))

    def _local_minima(self, margins: Floats, under: Floats, width: int) -> Indices:
        """Finds the local minima of the margins that are under their group's level, with their neighbours."""
        low = margins < under[self.group]
        low[1:] &= (margins[1:] < margins[:-1]) | (self.group[1:] != self.group[:-1])
        low[:-1] &= (margins[:-1] <= margins[1:]) | (self.group[1:] != self.group[:-1])
        index = np.flatnonzero(low)
        most = 40 + 6 * len(self.at.z)
        index = index[np.argsort(margins[index] - under[self.group[index]], kind="stable")[:most]]
        return np.asarray(np.clip(index[:, None] + np.arange(-width, width + 1), 0, len(margins) - 1).ravel())

    def propose(self, margins: Floats) -> _Step | None:
        """Returns the step for margins that have these values here, or None if a programme was not solved."""
        near = self._local_minima(margins, min(self.radius, 0.3) - self.violations(margins), 1)
        index = np.union1d(near, np.flatnonzero(self.multipliers))
        for _ in range(8):
            if (solved := self._programme(margins, index)) is None:
                return None
            proposal = solved
            predicted = margins + self.jacobian.along(proposal.step)
            tolerance = 1e-9 + 1e-4 * np.abs(proposal.step).max() ** 2
            broken = self._local_minima(predicted, -proposal.violations - tolerance, 2)
            if not np.setdiff1d(broken, index).size:
                break
            index = np.union1d(index, broken)
        return _Step(proposal.step, proposal.gain, self.violations(predicted), proposal.multipliers)

    def _programme(self, margins: Floats, index: Indices) -> _Step | None:
        problem, size, groups = self.problem, len(self.at.z), len(self.weights)
        hessian = self.matrix
        reach = np.full(size, self.radius)
        reach[problem.free] = max(1.0, 4 * self.radius)
        low, high = np.maximum(problem.low - self.at.z, -reach), np.minimum(problem.high - self.at.z, reach)
        # Each group's slack is one more variable.
        rows, total = self.jacobian.rows(index), size + groups
        ends = rows.indptr[1:]
        entries = np.insert(rows.data, ends, 1.0)
        columns = np.insert(rows.indices, ends, size + self.group[index])
        pointers = rows.indptr + np.arange(len(index) + 1)
        with_slacks = sparse.csr_matrix((entries, columns, pointers), (len(index), total))
        padded = np.append(hessian.indptr, np.full(groups, hessian.nnz))
        answer = solve_quadratic(
            sparse.csc_matrix((hessian.data, hessian.indices, padded), (total, total)),
            np.append(self.jacobian.gradient, self.penalties),
            with_slacks,
            -margins[index],
            np.append(low, np.zeros(groups)),
            np.append(high, np.full(groups, np.inf)),
        )
        if answer is None:
            return None
        found, duals = answer
        step, multipliers = np.clip(found[:size], low, high), np.zeros(len(margins))
        multipliers[index] = np.where(duals > 1e-7, duals, 0.0)
        gain = -float(self.jacobian.gradient @ step + step @ (hessian @ step) / 2)
        return _Step(step, gain, np.maximum(found[size:], 0.0), multipliers)

    def weigh(self, proposal: _Step) -> float:
        """Raises the merit's weights to what the step needs. Returns the fall of the merit that is predicted."""
        self.multipliers = proposal.multipliers
        needed = 1.5 * np.add.reduceat(proposal.multipliers, self.problem.starts)
        self.weights = np.maximum(np.maximum(needed, (self.weights + 2 * needed) / 3), _LEAST_WEIGHT)
        return proposal.gain + float(self.weights @ (self.violations(self.at.margins) - proposal.violations))

    def attempt(self, proposal: _Step, predicted: float) -> Values | None:
        """Returns the point that a step leads to, or None if it gains too little. The radius follows the outcome."""
        step, before = proposal.step, self.merit(self.at)
        trial = self.problem.values(self.at.z + step)
        poor = before - self.merit(trial) < 0.5 * predicted and trial.margins.min() > -1e3
        if poor and (corrected := self.propose(trial.margins - self.jacobian.along(step))):
            trial = min(trial, self.problem.values(self.at.z + corrected.step), key=self.merit)
        share = (before - self.merit(trial)) / predicted
        length = np.abs(np.delete(step, self.problem.free)).max(initial=0)
        if share < 0.15:
            self.radius = min(self.radius, max(length, 0.1 * self.radius)) * (0.5 if share > 0.02 else 0.3)
        elif share > 0.6 and length > 0.9 * self.radius:
            self.radius = min(2 * self.radius, _LARGEST_RADIUS)
        return trial if share > 0.02 else None

    def raise_penalties(self) -> bool:
        """Raises the penalty weights once, since a small violation may just have cost less than it gained."""
        if self.penalties is not self.problem.penalties or self.violations(self.at.margins).max() > 0.02:
            return False
        self.penalties, self.history = 100 * self.penalties, []
        self.radius = max(self.radius, 1e-2)
        return True

    def reduced_gradient(self) -> Floats:
        active = np.flatnonzero(self.multipliers)
        return np.asarray(self.jacobian.gradient - self.jacobian.rows(active).T @ self.multipliers[active])

    def move(self, to: Values) -> None:
        step, before = to.z - self.at.z, self.reduced_gradient()
        self.at, self.jacobian = to, self.problem.jacobian(to)
        self.history.append((to.cost, float(self.violations(to.margins).sum())))
        known = 0.0 if self.problem.known is None else self.problem.known @ step
        change = self.reduced_gradient() - before - known
        self.hessian.update(step, change / max(float(self.weights.max()) / 100, 1.0))
        self.matrix = self.hessian.matrix(self.problem.known)


def _stop(iteration: _Iteration, proposal: _Step, predicted: float, tolerance: float) -> Stop | None:
    violations = iteration.violations(iteration.at.margins)
    recent = np.array(iteration.history[-_PATIENCE - 1 :])
    cost_range, violation_range = np.ptp(recent, axis=0) if len(recent) > _PATIENCE else (np.inf, np.inf)
    stuck = predicted < 1e-4 * (iteration.weights @ violations)
    if stuck and (proposal.violations < violations / 2 - _FEASIBLE).any():
        iteration.reprieves += 1
        stuck = iteration.reprieves > _REPRIEVES
    if violations.max() < _FEASIBLE:
        if predicted < tolerance or cost_range < 100 * tolerance:
            return Stop.CONVERGED
    elif stuck or violation_range < 2e-3 * violations.sum():
        return Stop.INFEASIBLE
    return Stop.STALLED if iteration.radius < _LEAST_RADIUS else None


def solve(
    problem: NonlinearProgramme,
    tolerance: float,
    steps: int,
    hessian: BfgsHessian | None = None,
    report: Callable[[Values], None] = lambda _: None,
) -> Solution:
    """Starts from z = 0. `tolerance` is the gain in cost that is no longer worth a step."""
    size = len(problem.low)
    iteration, stop = _Iteration(problem, np.zeros(size), hessian or BfgsHessian([np.arange(size)])), None
    for _ in range(steps):
        if (proposal := iteration.propose(iteration.at.margins)) is None:
            iteration.radius *= 0.3
            if iteration.radius < _LEAST_RADIUS:
                stop = Stop.UNSOLVED
                break
            continue
        predicted = iteration.weigh(proposal)
        stop = _stop(iteration, proposal, predicted, tolerance)
        if stop is Stop.INFEASIBLE and iteration.raise_penalties():
            stop = None
        elif stop:
            break
        elif trial := iteration.attempt(proposal, predicted):
            iteration.move(trial)
            report(trial)
    violations = iteration.violations(iteration.at.margins)
    gradient = iteration.reduced_gradient()
    return Solution(iteration.at, stop or Stop.EXHAUSTED, violations, iteration.multipliers, gradient)
