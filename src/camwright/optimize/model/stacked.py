"""The programmes of a group's cams and their couplings, stacked into one for the solver.

Its vector z holds the group's scaled variables, then each cam's spring rate and objective's bound, and last the
couplings' auxiliary variables. The margins are those of the cams, and then those of the couplings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, repeat
from typing import Any

import numpy as np
from scipy import sparse

from camwright.optimize.model.couplings import CoupledLimit, Coupling, OrderCoupling
from camwright.optimize.model.group import Group
from camwright.optimize.model.programme import Box, CamProgramme, CamValues
from camwright.optimize.solver import sqp
from camwright.units import DEGREE, Floats, Indices

__all__ = ["CamRun", "GroupProgramme", "GroupRun"]

# A margin that changes by more than `_JUMP` in a difference has crossed a step in a torque, which has no derivative.
_STEP, _JUMP = 1e-6, 1e-2
# The Hessian is dense up to this many variables for one cam, and up to twice as many for several.
_DENSE = 50


@dataclass(frozen=True)
class CamRun:
    """This is one cam's part of a solution, with a row of margins and of multipliers for each block."""

    programme: CamProgramme
    z: Floats
    margins: list[Floats]
    multipliers: list[Floats]


@dataclass(frozen=True)
class GroupRun:
    """The solver ended at `x`, with these spring `rates` and so many groups of margins `violated`.

    Multipliers are those of the goals' relative change, and `gradient` is the reduced gradient by each unit of x.
    `coupled` has for each rule and each limit on the drive its least margin, and the sum of its multipliers.
    """

    x: Floats
    rates: list[float]
    stop: sqp.Stop
    violated: int
    gradient: Floats
    cams: list[CamRun]
    coupled: list[tuple[CoupledLimit, float, float]]


@dataclass(frozen=True)
class _GroupValues(sqp.Values):
    """`parts` has each coupling's parts."""

    cams: list[CamValues]
    parts: list[list[Any]]


class _GroupJacobian:
    """`coupled` has a row for each of the couplings' margins."""

    def __init__(self, programme: "GroupProgramme", cams: Sequence[sqp.Jacobian], coupled: Floats) -> None:
        self.firsts, self.coupled = programme.firsts, coupled
        self.cams = list(zip(cams, programme.columns, strict=True))
        self.gradient = np.zeros(len(programme.low))
        for own, columns in self.cams:
            self.gradient[columns] += programme.weight * own.gradient

    def rows(self, index: Indices) -> sparse.csr_array:
        *parts, coupled = np.split(index, index.searchsorted(self.firsts[1:]))
        found = []
        for (own, columns), first, wanted in zip(self.cams, self.firsts, parts, strict=False):
            if wanted.size:
                rows, shape = own.rows(wanted - first), (len(wanted), len(self.gradient))
                found.append(sparse.csr_array((rows.data, columns[rows.indices], rows.indptr), shape))
        found.append(sparse.csr_array(self.coupled[coupled - self.firsts[-1]]))
        return sparse.csr_array(sparse.vstack(found))

    def along(self, step: Floats) -> Floats:
        changes = (own.along(step[columns]) for own, columns in self.cams)
        return np.concatenate([*changes, self.coupled @ step])


class GroupProgramme:
    """The cost is the mean of those of the cams that have a goal. It starts from `x`, within `box`."""

    def __init__(
        self, group: Group, cams: list[CamProgramme], couplings: list[Coupling], x: Floats, box: Box
    ) -> None:
        self.group, self.cams, self.couplings, self.origin, self.box = group, cams, couplings, x, box
        self.weight = 1 / (sum(cam.goal.sought for cam in cams) or 1)
        self.scales = group.joined([cam.scales for cam in cams], 1 / DEGREE)
        self.columns = [np.r_[own, len(x) + 2 * i, len(x) + 2 * i + 1] for i, own in enumerate(group.columns)]
        self.auxiliary = len(x) + 2 * len(cams) + np.arange(sum(each.auxiliaries for each in couplings))
        size = len(x) + 2 * len(cams) + len(self.auxiliary)
        self.low, self.high, self.free = np.full(size, -1e3), np.full(size, 1e3), np.arange(len(x), size)
        self.low[: len(x)], self.high[: len(x)] = ((end - x) / self.scales for end in box)
        self.known: sparse.csc_array | None = None
        for cam, columns in zip(cams, self.columns, strict=True):
            self.low[columns], self.high[columns] = cam.low, cam.high
            if cam.cost.hessian is not None:
                place = sparse.eye_array(size, format="csc")[:, columns[:-2]] * cam.scales
                known = self.weight * place @ cam.cost.hessian @ place.T
                self.known = sparse.csc_array(known if self.known is None else self.known + known)
        self.firsts = np.cumsum([0, *(len(cam.offsets) for cam in cams)])
        self.limits = [limit for each in couplings for limit in each.limits]
        ends = self.firsts[-1] + np.cumsum([0, *(limit.rows for limit in self.limits)])
        starts = (self.firsts[index] + cam.starts for index, cam in enumerate(cams))
        self.starts = np.concatenate([*starts, ends[:-1]])
        penalties = [each.penalty for each in couplings for _ in each.limits]
        self.penalties = np.concatenate([*(cam.penalties for cam in cams), penalties])
        if couplings and isinstance(order := couplings[0], OrderCoupling):
            order.leave_out_unmoved(self._differences(order, z := np.zeros(size), self._parts(order, z)))

    def hessian(self) -> sqp.BfgsHessian:
        """A large problem has a block for each cam and one for what they share, and a large cam one for each law.

        Cams that share a linkage share too much for that.
        """
        labels = np.zeros(len(self.low), np.intp)
        if len(labels) > _DENSE * min(len(self.cams), 2) and not self.group.machine.linked:
            for cam, columns in zip(self.cams, self.columns, strict=True):
                laws = cam.model.variables.law_slices.values() if len(columns) > _DENSE else ()
                for block in (slice(int(self.group.fastest), None), *laws):
                    labels[columns[block]] = labels.max() + 1
        return sqp.BfgsHessian([np.flatnonzero(labels == label) for label in np.unique(labels)])

    def _part(self, coupling: Coupling, index: int, z: Floats, near: Any = None) -> Any:
        cam, own = self.cams[index], z[self.columns[index]]
        return coupling.part(index, cam.x(own), cam.rate_at(own), near)

    def _parts(self, coupling: Coupling, z: Floats) -> list[Any]:
        return [self._part(coupling, index, z) for index in range(len(self.cams))]

    def _margins(self, coupling: Coupling, z: Floats, parts: Sequence[Any]) -> Floats:
        phases = self.origin[self.group.phases] * DEGREE + z[self.group.phases]
        return np.fmin(np.fmax(coupling.margins(parts, phases, z[self.auxiliary]), -1e8), 1e8)

    def values(self, z: Floats) -> _GroupValues:
        cams = [cam.values(z[columns]) for cam, columns in zip(self.cams, self.columns, strict=True)]
        parts = [self._parts(each, z) for each in self.couplings]
        coupled = (self._margins(each, z, own) for each, own in zip(self.couplings, parts, strict=True))
        margins = np.concatenate([*(cam.margins for cam in cams), *coupled])
        return _GroupValues(z, self.weight * sum(cam.cost for cam in cams), margins, cams, parts)

    def _differences(self, coupling: Coupling, z: Floats, parts: Sequence[Any]) -> Floats:
        margins = self._margins(coupling, z, parts)
        read = [columns[coupling.reads(index)] for index, columns in enumerate(self.columns)]
        rows, jump = np.zeros((len(margins), len(z))), _JUMP * np.maximum(np.abs(margins), 1)
        moving = np.concatenate([self.group.phases, *read, self.auxiliary])
        for column in np.intersect1d(moving, np.flatnonzero(self.low < self.high)):
            moved = z.copy()
            moved[column] += (step := _STEP if z[column] + _STEP <= self.high[column] else -_STEP)
            new = [self._part(coupling, i, moved, p) if column in read[i] else p for i, p in enumerate(parts)]
            change = self._margins(coupling, moved, new) - margins
            rows[:, column] = np.where(np.abs(change) < jump, change / step, 0.0)
        return rows

    def jacobian(self, at: sqp.Values) -> sqp.Jacobian:
        assert isinstance(at, _GroupValues)
        cams = [cam.jacobian(own) for cam, own in zip(self.cams, at.cams, strict=True)]
        if not self.group.scope.coupled:
            return cams[0]
        rows = map(self._differences, self.couplings, repeat(at.z), at.parts)
        return _GroupJacobian(self, cams, np.vstack([np.empty((0, len(at.z))), *rows]))

    def run(self, solution: sqp.Solution) -> GroupRun:
        """Splits a solution into its parts."""
        group, z, size = self.group, solution.at.z, len(self.origin)
        cams = [(cam, z[columns]) for cam, columns in zip(self.cams, self.columns, strict=True)]
        # A cost of dimensions is relative to their values at the start, and the multipliers are to be so at the end.
        scale = abs(self.weight * sum(float(cam.cost.linear @ cam.x(own)) for cam, own in cams)) or 1.0
        margins = np.split(solution.at.margins, self.starts[1:])
        duals = np.split(solution.multipliers / scale, self.starts[1:])
        ends = np.cumsum([0, *(len(cam.starts) for cam in self.cams)])
        runs = [CamRun(*cams[i], margins[a:b], duals[a:b]) for i, (a, b) in enumerate(pairwise(ends))]
        coupled = [(limit, margins[i].min(), duals[i].sum()) for i, limit in enumerate(self.limits, ends[-1])]
        phases = np.clip((self.origin + z[:size] * self.scales).round(10), *self.box)[group.phases]
        error = 1e-9 if group.scope.coupled else 2e-8
        x = group.joined([cam.snapped(own, error) for cam, own in cams], phases)
        rates, violated = [cam.rate_at(own) for cam, own in cams], int((solution.violations > 1e-4).sum())
        gradient = solution.reduced_gradient[:size] / scale / self.scales
        return GroupRun(x, rates, solution.stop, violated, gradient, runs, coupled)
