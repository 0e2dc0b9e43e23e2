"""The programmes of a shaft's cams as one problem for the solver, joined by the speed and by the order of events.

Its vector z holds the scaled speed, each cam's phase in radians, and then each cam's own vector but for its speed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from camwright.optimize import sqp
from camwright.optimize.candidate import SolverRun
from camwright.optimize.programme import Box, Evaluation, Programme
from camwright.optimize.timing_cam import TimedCam
from camwright.timing.order import Order
from camwright.units import TURN, Floats, Indices

__all__ = ["Joint"]

# A rule is dearer than a cam's limit, so where nothing is feasible it is the limits that are missed.
_PRICE, _STEP = 3e3, 1e-6
_ONE_BLOCK = 100


@dataclass(frozen=True)
class _Values(sqp.Values):
    """`shares` and `angles` are those of each member's events."""

    parts: list[Evaluation]
    shares: list[Floats]
    angles: list[Floats]


class _Slopes:
    """`rules` has a row for each of the rules' margins, which come last."""

    def __init__(self, joint: "Joint", parts: Sequence[sqp.Slopes], rules: Floats) -> None:
        self.joint, self.parts, self.rules = joint, parts, rules
        self.gradient = np.zeros(len(joint.low))
        for columns, part in zip(joint.columns, parts, strict=True):
            self.gradient[columns] += joint.weight * part.gradient

    def rows(self, index: Indices) -> sparse.csr_array:
        joint, found = self.joint, []
        *own, rules = np.split(index, index.searchsorted(joint.firsts[1:]))
        for part, columns, first, wanted in zip(self.parts, joint.columns, joint.firsts, own, strict=False):
            if wanted.size:
                rows = part.rows(wanted - first)
                found.append(
                    sparse.csr_array(
                        (rows.data, columns[rows.indices], rows.indptr), (len(wanted), len(joint.low))
                    )
                )
        return sparse.csr_array(
            sparse.vstack([*found, sparse.csr_array(self.rules[rules - joint.firsts[-1]])])
        )

    def along(self, step: Floats) -> Floats:
        own = (
            part.along(step[columns]) for part, columns in zip(self.parts, self.joint.columns, strict=True)
        )
        return np.concatenate([*own, self.rules @ step])


class Joint:
    """The cost is the sum of the cams' own, times `weight`. `phases` are where it starts, within `box`."""

    def __init__(
        self,
        cams: Sequence[TimedCam],
        programmes: Sequence[Programme],
        order: Order,
        phases: Floats,
        box: Box,
        weight: float,
    ) -> None:
        self.cams, self.programmes, self.order = cams, programmes, order
        self.phases, self.weight = phases, weight
        stops = np.cumsum([1 + len(cams), *(len(each.low) - 1 for each in programmes)])
        self.columns = [np.r_[0, start:stop] for start, stop in pairwise(stops)]
        self.low = np.concatenate([programmes[0].low[:1], box[0] - phases, *(p.low[1:] for p in programmes)])
        self.high = np.concatenate(
            [programmes[0].high[:1], box[1] - phases, *(p.high[1:] for p in programmes)]
        )
        self.free = np.concatenate([c[p.free] for c, p in zip(self.columns, programmes, strict=True)])
        self.firsts = np.cumsum([0, *(len(each.offsets) for each in programmes)])
        # Each lag has two margins, to either end of its turn. They are sorted by rule, and by side within that.
        self.row, side = np.tile(np.arange(len(order.rule)), 2), np.repeat([1.0, -1.0], len(order.rule))
        sorting = np.lexsort((self.row, side, order.encounter[self.row]))
        self.row, self.side = self.row[sorting], side[sorting]
        self.base = TURN * (order.turns[order.encounter[self.row]] + (self.side < 0))
        self.offsets, self.rule = order.apart[self.row], order.rule[self.row]
        groups = np.flatnonzero(np.diff(self.rule, prepend=-1))
        own = [first + each.starts for first, each in zip(self.firsts, programmes, strict=False)]
        self.starts = np.concatenate([*own, self.firsts[-1] + groups])
        self.prices = np.concatenate([*(each.prices for each in programmes), np.full(len(groups), _PRICE)])
        self.known = None
        if any(each.known is not None for each in programmes):
            known = [
                sparse.csc_array((len(p.low) - 1,) * 2) if p.known is None else p.known[1:, 1:]
                for p in programmes
            ]
            self.known = sparse.csc_array(weight * sparse.block_diag([np.zeros((stops[0],) * 2), *known]))
        # What no variable moves would only hide the other margins of its rule.
        self.offsets[
            np.abs(self._rule_slopes(self.values(np.zeros(len(self.low))))).sum(axis=1) < 1e-7
        ] = -1e3

    def curvature(self) -> sqp.Curvature:
        """One block for a small problem, else one for what is shared and one for each cam."""
        own = [columns[1:] for columns in self.columns]
        small = len(self.low) <= _ONE_BLOCK
        return sqp.Curvature([np.arange(len(self.low))] if small else [np.arange(1 + len(own)), *own])

    def phases_at(self, z: Floats) -> Floats:
        return np.asarray(self.phases + z[1 : 1 + len(self.cams)])

    def _events(self, index: int, z: Floats, near: Floats | None = None) -> tuple[Floats, Floats]:
        """The shares and the angles of one member's."""
        if not (events := self.order.events[index]).k.size:
            return events.k, events.k
        x = self.programmes[index].x(z[self.columns[index]])
        member = self.cams[index].member(x, self.phases_at(z)[index])
        shares = events.shares(member, near)
        return shares, events.angles(member, shares)

    def values(self, z: Floats) -> _Values:
        parts = [each.values(z[columns]) for each, columns in zip(self.programmes, self.columns, strict=True)]
        shares, angles = map(list, zip(*(self._events(index, z) for index in range(len(parts))), strict=True))
        rules = self.side * (self.order.between(angles)[self.row] - self.base) - self.offsets
        margins = np.concatenate([*(part.margins for part in parts), np.nan_to_num(rules, nan=-1e8)])
        return _Values(z, self.weight * sum(part.cost for part in parts), margins, parts, shares, angles)

    def _rule_slopes(self, at: _Values) -> Floats:
        slopes, free = [np.zeros((len(each), len(at.z))) for each in at.angles], self.low < self.high
        for index, (cam, own) in enumerate(zip(self.cams, slopes, strict=True)):
            own[:, 1 + index] = free[1 + index]
            for column in (c for c in self.columns[index][cam.shaping] if free[c] and own.size):
                moved = at.z.copy()
                moved[column] += (step := _STEP if at.z[column] + _STEP <= self.high[column] else -_STEP)
                own[:, column] = (self._events(index, moved, at.shares[index])[1] - at.angles[index]) / step
        return np.asarray(self.side[:, None] * self.order.between(slopes)[self.row])

    def slopes(self, at: sqp.Values) -> _Slopes:
        assert isinstance(at, _Values)
        parts = [each.slopes(part) for each, part in zip(self.programmes, at.parts, strict=True)]
        return _Slopes(self, parts, self._rule_slopes(at))

    def runs(self, solution: sqp.Solution) -> list[SolverRun]:
        """Each cam's part of a solution."""
        assert isinstance(solution.at, _Values)
        misses = np.split(solution.misses, np.cumsum([len(each.starts) for each in self.programmes]))
        multipliers, runs = np.split(solution.multipliers, self.firsts[1:]), []
        for index, (programme, part) in enumerate(zip(self.programmes, solution.at.parts, strict=True)):
            pushes = solution.pushes[self.columns[index]]
            own = sqp.Solution(part, solution.stop, misses[index], multipliers[index], pushes)
            runs.append(SolverRun(programme.snapped(part.z, 1e-9), programme, own))
        return runs

    def rule_gains(self, solution: sqp.Solution) -> dict[int, float]:
        """For each rule that binds, the cost's fall for each radian by which its events may overlap."""
        gains = np.bincount(self.rule, solution.multipliers[self.firsts[-1] :])
        return {int(rule): float(gains[rule]) for rule in np.flatnonzero(gains > 1e-4)}
