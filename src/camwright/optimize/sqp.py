"""Sequential quadratic programming in a trust region, for few active constraints among very many.

The problem is to make a cost least while every margin is positive. Variables and margins are scaled to about 1.
Each iteration has these steps:

1. Propose. Solve a quadratic programme with the margins linearised, within a box about the present point. It holds
   only a working set of them: those that are low, and any that its own answer would break. Each group of margins
   may be missed at a price, so the programme always has an answer, and a problem without a solution ends at the
   point that misses least. If the solver does not find that answer, no step is taken and the box shrinks.
2. Try. A step is taken if the merit, which is the cost plus each group's miss weighed by its multipliers, falls by
   a fair share of what was foreseen. If not, it is corrected once for the margins' curvature, and else the box shrinks.
3. Learn. The curvature is a damped BFGS estimate. A large problem has one for each block of variables, so the
   programme stays sparse and the work grows about as the problem does.

Compare Nocedal and Wright, Numerical Optimization, 18.5.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Protocol

import numpy as np
from scipy import sparse

from camwright.optimize.quadratic import solve_quadratic
from camwright.units import Floats, Indices

__all__ = ["FEASIBLE", "Curvature", "NonlinearProgramme", "Slopes", "Solution", "Stop", "Values", "solve"]

FEASIBLE = 1e-7
_FIRST_RADIUS, _LARGEST_RADIUS, _LEAST_RADIUS = 0.3, 1.5, 1e-7
_FIRST_CURVATURE, _LEAST_CURVATURE = 0.2, 1e-6
_LEAST_WEIGHT = 0.05
# It has converged too if this many steps together gain next to nothing.
_PATIENCE = 8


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


class Slopes(Protocol):
    """The derivatives at a point."""

    @property
    def gradient(self) -> Floats: ...

    def rows(self, index: Indices) -> sparse.csr_array:
        """Of some margins."""

    def along(self, step: Floats) -> Floats:
        """The change of every margin."""


class NonlinearProgramme(Protocol):
    """The margins come in groups, each from its entry in `starts`, with a price for a miss.

    A `free` variable is not held by the trust region. `known` is the curvature of the cost, if it has any.
    """

    low: Floats
    high: Floats
    free: Indices
    starts: Indices
    prices: Floats
    known: sparse.csc_array | None

    def values(self, z: Floats) -> Values: ...

    def slopes(self, at: Values) -> Slopes: ...


@dataclass(frozen=True)
class Solution:
    """`misses` has an entry for each group, `multipliers` for each margin. `pushes` is the Lagrangian's descent."""

    at: Values
    stop: Stop
    misses: Floats
    multipliers: Floats
    pushes: Floats


class Curvature:
    """Of the Lagrangian, within each block of variables. It can be carried over to a similar problem."""

    def __init__(self, blocks: Sequence[Indices]) -> None:
        self.blocks = [(block, _FIRST_CURVATURE * np.eye(len(block))) for block in blocks if len(block)]
        self._rows = np.concatenate([np.repeat(block, len(block)) for block, _ in self.blocks])
        self._columns = np.concatenate([np.tile(block, len(block)) for block, _ in self.blocks])

    def matrix(self, known: sparse.csc_array | None) -> sparse.csc_array:
        entries = np.concatenate([(b + _LEAST_CURVATURE * np.eye(len(b))).ravel() for _, b in self.blocks])
        estimate = sparse.csc_array((entries, (self._rows, self._columns)))
        return estimate if known is None else sparse.csc_array(estimate + known)

    def learn(self, step: Floats, change: Floats) -> None:
        for block, estimate in self.blocks:
            s, y = step[block], change[block]
            if (expected := float(s @ (product := estimate @ s))) < 1e-18 or s @ s < 1e-4 * step @ step / len(
                self.blocks
            ):
                continue
            if s @ y < 0.2 * expected:  # Powell's damping keeps it positive
                share = 0.8 * expected / (expected - s @ y)
                y = share * y + (1 - share) * product
            if y @ y < 1e9 * (s @ y):
                estimate += np.outer(y, y) / (s @ y) - np.outer(product, product) / expected


@dataclass(frozen=True)
class _Step:
    """`gain` is the fall of the cost that the programme foresees, and `misses` those that it leaves."""

    step: Floats
    gain: float
    misses: Floats
    multipliers: Floats


class _Search:
    def __init__(self, problem: NonlinearProgramme, z: Floats, curvature: Curvature) -> None:
        self.problem, self.curvature, self.radius = problem, curvature, _FIRST_RADIUS
        self.at = problem.values(z)
        self.slopes = problem.slopes(self.at)
        self.group = np.repeat(
            np.arange(len(problem.starts)), np.diff(problem.starts, append=len(self.at.margins))
        )
        self.prices, self.matrix = problem.prices, curvature.matrix(problem.known)
        self.history: list[tuple[float, float]] = []
        self.weights = np.full(len(problem.starts), _LEAST_WEIGHT)
        self.multipliers: Floats = np.zeros(len(self.group))

    def misses(self, margins: Floats) -> Floats:
        return np.maximum(-np.minimum.reduceat(margins, self.problem.starts), 0.0)

    def merit(self, values: Values) -> float:
        return values.cost + float(self.weights @ self.misses(values.margins))

    def _troughs(self, margins: Floats, under: Floats, width: int) -> Indices:
        """The margins that are under their group's level and no higher than their neighbours, with those."""
        low = margins < under[self.group]
        low[1:] &= (margins[1:] < margins[:-1]) | (self.group[1:] != self.group[:-1])
        low[:-1] &= (margins[:-1] <= margins[1:]) | (self.group[1:] != self.group[:-1])
        index = np.flatnonzero(low)
        most = 40 + 6 * len(self.at.z)
        index = index[np.argsort(margins[index] - under[self.group[index]], kind="stable")[:most]]
        return np.asarray(np.clip(index[:, None] + np.arange(-width, width + 1), 0, len(margins) - 1).ravel())

    def propose(self, margins: Floats) -> _Step | None:
        """For margins that are these at no step. None if a quadratic programme was not solved."""
        near = self._troughs(margins, min(self.radius, 0.3) - self.misses(margins), 1)
        index = np.union1d(near, np.flatnonzero(self.multipliers))
        for _ in range(8):
            if (solved := self._programme(margins, index)) is None:
                return None
            proposal = solved
            foreseen = margins + self.slopes.along(proposal.step)
            broken = self._troughs(
                foreseen, -proposal.misses - 1e-9 - 1e-4 * np.abs(proposal.step).max() ** 2, 2
            )
            if not np.setdiff1d(broken, index).size:
                break
            index = np.union1d(index, broken)
        return _Step(proposal.step, proposal.gain, self.misses(foreseen), proposal.multipliers)

    def _programme(self, margins: Floats, index: Indices) -> _Step | None:
        problem, size, groups = self.problem, len(self.at.z), len(self.weights)
        curvature = self.matrix
        reach = np.full(size, self.radius)
        reach[problem.free] = max(1.0, 4 * self.radius)
        low, high = np.maximum(problem.low - self.at.z, -reach), np.minimum(problem.high - self.at.z, reach)
        # Each group's miss is one more variable.
        rows, total = self.slopes.rows(index), size + groups
        ends = rows.indptr[1:]
        entries, columns = (
            np.insert(rows.data, ends, 1.0),
            np.insert(rows.indices, ends, size + self.group[index]),
        )
        with_misses = sparse.csr_matrix(
            (entries, columns, rows.indptr + np.arange(len(index) + 1)), (len(index), total)
        )
        padded = np.append(curvature.indptr, np.full(groups, curvature.nnz))
        answer = solve_quadratic(
            sparse.csc_matrix((curvature.data, curvature.indices, padded), (total, total)),
            np.append(self.slopes.gradient, self.prices),
            with_misses,
            -margins[index],
            np.append(low, np.zeros(groups)),
            np.append(high, np.full(groups, np.inf)),
        )
        if answer is None:
            return None
        found, duals = answer
        step, multipliers = np.clip(found[:size], low, high), np.zeros(len(margins))
        multipliers[index] = np.where(duals > 1e-7, duals, 0.0)
        gain = -float(self.slopes.gradient @ step + step @ (curvature @ step) / 2)
        return _Step(step, gain, np.maximum(found[size:], 0.0), multipliers)

    def weigh(self, proposal: _Step) -> float:
        """Raise the merit's weights to what the step needs. Returns the fall of the merit that is foreseen."""
        self.multipliers = proposal.multipliers
        needed = 1.5 * np.add.reduceat(proposal.multipliers, self.problem.starts)
        self.weights = np.maximum(np.maximum(needed, (self.weights + 2 * needed) / 3), _LEAST_WEIGHT)
        return proposal.gain + float(self.weights @ (self.misses(self.at.margins) - proposal.misses))

    def attempt(self, proposal: _Step, foreseen: float) -> Values | None:
        """The point that a step leads to, or None if it gains too little. The radius follows the outcome."""
        step, before = proposal.step, self.merit(self.at)
        trial = self.problem.values(self.at.z + step)
        poor = before - self.merit(trial) < 0.5 * foreseen and trial.margins.min() > -1e3
        if poor and (corrected := self.propose(trial.margins - self.slopes.along(step))):
            trial = min(trial, self.problem.values(self.at.z + corrected.step), key=self.merit)
        share, length = (
            (before - self.merit(trial)) / foreseen,
            np.abs(np.delete(step, self.problem.free)).max(initial=0),
        )
        if share < 0.15:
            self.radius = min(self.radius, max(length, 0.1 * self.radius)) * (0.5 if share > 0.02 else 0.3)
        elif share > 0.6 and length > 0.9 * self.radius:
            self.radius = min(2 * self.radius, _LARGEST_RADIUS)
        return trial if share > 0.02 else None

    def raise_prices(self) -> bool:
        """Once, for a small miss: it may only have been cheaper than what it gained."""
        if self.prices is not self.problem.prices or self.misses(self.at.margins).max() > 0.02:
            return False
        self.prices, self.history = 100 * self.prices, []
        self.radius = max(self.radius, 1e-2)
        return True

    def pushes(self) -> Floats:
        active = np.flatnonzero(self.multipliers)
        return np.asarray(self.slopes.rows(active).T @ self.multipliers[active] - self.slopes.gradient)

    def move(self, to: Values) -> None:
        step, before = to.z - self.at.z, self.pushes()
        self.at, self.slopes = to, self.problem.slopes(to)
        self.history.append((to.cost, float(self.misses(to.margins).sum())))
        change = before - self.pushes() - (0.0 if self.problem.known is None else self.problem.known @ step)
        self.curvature.learn(step, change / max(float(self.weights.max()) / 100, 1.0))
        self.matrix = self.curvature.matrix(self.problem.known)


def _verdict(search: _Search, foreseen: float, tolerance: float) -> Stop | None:
    misses, recent = search.misses(search.at.margins), np.array(search.history[-_PATIENCE - 1 :])
    cost_range, miss_range = np.ptp(recent, axis=0) if len(recent) > _PATIENCE else (np.inf, np.inf)
    if misses.max() < FEASIBLE:
        if foreseen < tolerance or cost_range < 100 * tolerance:
            return Stop.CONVERGED
    elif foreseen < 1e-4 * (search.weights @ misses) or miss_range < 2e-3 * misses.sum():
        return Stop.INFEASIBLE
    return Stop.STALLED if search.radius < _LEAST_RADIUS else None


def solve(
    problem: NonlinearProgramme,
    z: Floats,
    curvature: Curvature,
    tolerance: float,
    steps: int,
    report: Callable[[Values], None],
) -> Solution:
    """`tolerance` is the gain in cost that is no longer worth a step."""
    search, stop = _Search(problem, z, curvature), None
    for _ in range(steps):
        if (proposal := search.propose(search.at.margins)) is None:
            search.radius *= 0.3
            if search.radius < _LEAST_RADIUS:
                stop = Stop.UNSOLVED
                break
            continue
        foreseen = search.weigh(proposal)
        stop = _verdict(search, foreseen, tolerance)
        if stop is Stop.INFEASIBLE and search.raise_prices():
            stop = None
        elif stop:
            break
        elif trial := search.attempt(proposal, foreseen):
            search.move(trial)
            report(trial)
    misses = search.misses(search.at.margins)
    return Solution(search.at, stop or Stop.EXHAUSTED, misses, search.multipliers, search.pushes())
