"""This module fits the curved stretch of a table between two lines, or between the ends of its segment."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline

from camwright.motion.table.joints import Break, BreakSearch
from camwright.motion.table.lines import StraightRun
from camwright.motion.table.smoothing import USUAL_SPANS, EndCondition, PenalisedFit, Smoother, ripple_of
from camwright.units import Floats

__all__ = ["Boundary", "CurvedStretch"]

# The search for breaks ends after so many places that have none.
_FAILURES = 3
_ROUNDS, _MOST_BREAKS, _MOST_SPANS = 5, 40, 4000
# A row that is so many standard deviations from a line has left it.
_CLEAR = 6.0
_LONGEST_SEARCH = 6.0


def _local(fit: PenalisedFit) -> float:
    """Return the length in degrees by which joints are sought. A polynomial piece's would reach over its neighbours."""
    return min(fit.length, _LONGEST_SEARCH)


@dataclass(frozen=True)
class Boundary:
    """A boundary is what a stretch meets at a cam angle. Its derivatives are by their order.

    Those that are `stated` always hold, and the `usual` ones where the rows agree. The place at which a `line` is
    left is sought, since the errors of the rows hide it.
    """

    angle: float
    stated: dict[int, float] = field(default_factory=dict)
    usual: dict[int, float] = field(default_factory=dict)
    line: StraightRun | None = None

    @classmethod
    def on(cls, line: StraightRun, angle: float) -> "Boundary":
        return cls(angle, {0: float(line(angle))}, {1: line.slope, 2: 0.0}, line)

    def end(self, order: int) -> EndCondition:
        """Return the end condition with a step in the derivative of this order."""
        return EndCondition(
            self.angle, {n: value for n, value in self.usual.items() if n < order} | self.stated
        )


@dataclass(frozen=True)
class CurvedStretch:
    """`x` and `y` are all rows of the table, and `deviation` is their scatter.

    No row may be farther from the fit than the `tolerance`, which the user may have `stated`.
    """

    x: Floats
    y: Floats
    deviation: float
    tolerance: float
    stated: bool
    boundaries: tuple[Boundary, Boundary]

    def fit(self) -> "BSpline[np.float64]":
        """Joints and smoothing depend on each other, so they are found in turn until they settle."""
        ends, breaks = (self.boundaries[0].end(1), self.boundaries[1].end(1)), list[Break]()
        fit = Smoother(self.x, self.y, ends, breaks).likeliest(self.deviation)
        for _ in range(_ROUNDS):
            before = fit.length, [each.order for each in breaks]
            ends = (self._end(0, ends, breaks, _local(fit)), self._end(1, ends, breaks, _local(fit)))
            fit = Smoother(self.x, self.y, ends, breaks).likeliest(self.deviation)
            if (found := self._with_more(self._settled(breaks, ends, _local(fit)), ends, fit)) != breaks:
                breaks, fit = found, Smoother(self.x, self.y, ends, found).likeliest(self.deviation)
            if 0.8 < fit.length / before[0] < 1.25 and [each.order for each in breaks] == before[1]:
                break
        for _ in range(2):  # a slight corner may leave a slight step in acceleration
            if (closed := self._without_slight_steps(ends, breaks, fit.curve)) != (ends, breaks):
                ends, breaks = closed
                fit = Smoother(self.x, self.y, ends, breaks).likeliest(self.deviation)
        for side in (0, 1):
            ends, fit = self._released(side, ends, breaks, fit)
        fit = self._within(ends, breaks, fit.length)
        if (outer := self._outside_dwells(ends)) != ends:
            other = self._within(outer, breaks, fit.length)
            if other.miss <= self.tolerance and (self._keeps_flat_rows or other.is_as_calm_as(fit)):
                fit = other
        return fit.curve

    @property
    def _keeps_flat_rows(self) -> bool:
        """A stated tolerance pays for holding still every row of the dwells, if those are exactly level."""
        lines = (each.line for each in self.boundaries if each.line and not each.line.slope)
        return self.stated and not any(np.ptp(self.y[(self.x >= n.start) & (self.x <= n.end)]) for n in lines)

    def _without_slight_steps(
        self, ends: tuple[EndCondition, EndCondition], breaks: list[Break], curve: "BSpline[np.float64]"
    ) -> tuple[tuple[EndCondition, EndCondition], list[Break]]:
        """Rows cannot tell a step that the next derivative would make up within half of their spacing."""

        def is_slight(angle: float, order: int, before: float | None = None) -> bool:
            spacing = self._spacing(angle)
            step = curve(angle, order) - (curve(angle - 1e-9, order) if before is None else before)
            near = np.clip(angle + spacing * np.linspace(-1, 1, 8), *curve.t[[0, -1]])
            return order < 3 and bool(abs(step) < spacing / 2 * np.abs(curve(near, order + 1)).max())

        def closed(end: EndCondition, usual: dict[int, float]) -> EndCondition:
            free = min(usual.keys() - end.held.keys(), default=None)
            slight = free and is_slight(end.angle, free, usual[free])
            return replace(end, held=end.held | {free: usual[free]}) if free and slight else end

        first, last = (closed(end, each.usual) for end, each in zip(ends, self.boundaries, strict=True))
        return (first, last), [Break(b.angle, b.order + is_slight(b.angle, b.order)) for b in breaks]

    def _released(
        self, side: int, ends: tuple[EndCondition, EndCondition], breaks: list[Break], fit: PenalisedFit
    ) -> tuple[tuple[EndCondition, EndCondition], PenalisedFit]:
        """Rows too coarse to prove a step still are not held to a moving neighbour, if that makes them ring."""
        boundary = self.boundaries[side]
        for order in (2, 1) if any(boundary.usual.values()) and not boundary.line else ():
            freer = (ends[0], boundary.end(order)) if side else (boundary.end(order), ends[1])
            other = Smoother(self.x, self.y, freer, breaks).likeliest(self.deviation)
            if ripple_of(other.curve) < ripple_of(fit.curve) / 2:
                ends, fit = freer, other
        return ends, fit

    def _outside_dwells(self, ends: tuple[EndCondition, EndCondition]) -> tuple[EndCondition, EndCondition]:
        """Move the ends up to the last level rows, in which rounding may hide the start of a move."""
        first, last = (
            replace(end, angle=boundary.angle) if end.side and (end.angle - boundary.angle) * way < 0 else end
            for end, boundary, way in zip(ends, self.boundaries, (1, -1), strict=True)
        )
        return first, last

    def _within(
        self, ends: tuple[EndCondition, EndCondition], breaks: list[Break], length: float
    ) -> PenalisedFit:
        """A tight tolerance may need a knot at every row, and no joint just beside one."""
        first, last = (
            replace(end, angle=each.angle, held=end.held | each.stated)
            for end, each in zip(ends, self.boundaries, strict=True)
        )
        for own, spans in ((ends, USUAL_SPANS), (ends, _MOST_SPANS), ((first, last), _MOST_SPANS)):
            fit = Smoother(self.x, self.y, own, breaks, spans).within(self.tolerance, length)
            if fit.miss <= self.tolerance:
                break
        return fit

    @cached_property
    def _move(self) -> tuple[float, float]:
        """Return the travel, and the angle in which a usual law with the same peak velocity makes it."""
        first, last = (int(self.x.searchsorted(each.angle)) for each in self.boundaries)
        x, y = (column[max(first - 1, 0) : last + 1] for column in (self.x, self.y))
        stride, travel = len(x) // 30 + 1, max(float(np.ptp(y)), self.deviation)
        slope = float(np.abs(np.diff(y[::stride]) / np.diff(x[::stride])).max())
        return travel, 2 * travel / max(slope, travel / float(np.ptp(x)))

    def _spacing(self, angle: float) -> float:
        row = int(self.x.searchsorted(angle))
        return float(np.median(np.diff(self.x[max(row - 3, 0) : row + 3])))

    def _end(
        self, side: int, ends: tuple[EndCondition, EndCondition], breaks: list[Break], length: float
    ) -> EndCondition:
        """Find where and how smoothly the stretch leaves a boundary. The last one is found as the first, in the mirror.

        `x` counts from the boundary, and `y` from the motion that would go on from it. `clear` is the first row that
        has left that motion, and `beyond` the next joint.
        """
        boundary, way = self.boundaries[side], 1 - 2 * side
        if not boundary.usual or 0 not in boundary.stated:
            return boundary.end(3)
        wanted, line = boundary.usual | boundary.stated, boundary.line
        x, y = way * (self.x[::way] - boundary.angle), self.y[::way]
        y = y - np.polyval([wanted.get(2, 0.0) / 2, way * wanted.get(1, 0.0), wanted[0]], x)
        spacing = self._spacing(boundary.angle)
        others = ends[1 - side].angle, *(each.angle for each in breaks)
        beyond = min(way * (angle - boundary.angle) for angle in others)
        inside = (x > 0) & (x <= beyond)
        clear = float(min(x[inside & (np.abs(y) > _CLEAR * self.deviation)], default=beyond))
        low = high = 0.0
        if line:
            # No move begins more gently than a fourth power, so the first clear row tells how far its start may hide.
            share = (_CLEAR * self.deviation / np.abs(y[x == clear][0])) ** 0.25 if clear < beyond else 0.0
            hidden = min(
                clear * share / (1 - share), max(3 * length, spacing), 0.45 * (line.end - line.start)
            )
            low, high = -hidden, min(clear, 0.45 * beyond)
        if inside.sum() < 4:  # too few rows to place a joint
            if ends[side].angle != boundary.angle:
                return ends[side]
            low = high = 0.0
        # The first row of the next line may lie beyond that line's own joint.
        rows = x < beyond if self.boundaries[1 - side].line and inside.sum() > 5 else x <= beyond
        search = BreakSearch(
            x[rows], y[rows], self.deviation, spacing, *self._move, low, high, from_zero=True
        )
        found = search.best(length) or Break(0.0, 3)
        passed = x[inside & (x <= found.angle) & (np.abs(y) > self.tolerance)]
        angle = boundary.angle + way * (max(passed[0] - spacing, 0.0) if len(passed) else found.angle)
        end = (Boundary.on(line, angle) if line else boundary).end(found.order)
        if wanted.get(1) or wanted.get(2) or clear == beyond:
            return end
        return replace(end, side=float(np.sign(y[x == clear][0])), clear=boundary.angle + way * clear)

    def _break_near(
        self, angle: float, others: list[Break], ends: tuple[EndCondition, EndCondition], length: float
    ) -> Break | None:
        """Find a break near an angle that has three rows on each side, before the next joint."""
        spacing, edges = self._spacing(angle), [ends[0].angle, ends[1].angle, *(b.angle for b in others)]
        first, last = max(e for e in edges if e <= angle), min((e for e in edges if e > angle), default=angle)
        rows, play = (self.x >= first) & (self.x <= last), max(4 * length, 2 * spacing)
        x, room = self.x[rows], max(length, 3 * spacing)
        if len(x) < 9 or (low := max(angle - play, x[0] + room)) >= (high := min(angle + play, x[-1] - room)):
            return None
        found = BreakSearch(x, self.y[rows], self.deviation, spacing, *self._move, low, high).best(length)
        return found if found and low < found.angle < high else None

    def _settled(
        self, breaks: list[Break], ends: tuple[EndCondition, EndCondition], length: float
    ) -> list[Break]:
        """Each break is sought again between its neighbours, and dropped if the rows no longer show it."""
        kept: list[Break] = []
        for index, each in enumerate(breaks):
            if found := self._break_near(each.angle, [*kept, *breaks[index + 1 :]], ends, length):
                kept.append(found)
        return kept

    def _with_more(
        self, breaks: list[Break], ends: tuple[EndCondition, EndCondition], fit: PenalisedFit
    ) -> list[Break]:
        """Breaks are sought where the fit is roughest."""
        edges = np.unique(fit.curve.t)
        angles = (edges[1:] + edges[:-1]) / 2
        roughness, breaks, failures = np.abs(fit.curve(angles, 5)), list(breaks), 0
        length = max(_local(fit), float(np.median(np.diff(edges))) - self._spacing(angles[len(angles) // 2]))
        while failures < _FAILURES and len(breaks) < _MOST_BREAKS and roughness.max() > 0:
            angle = float(angles[roughness.argmax()])
            if found := self._break_near(angle, breaks, ends, length):
                breaks.append(found)
            failures += not found
            reach = max(2 * length, 1.5 * self._spacing(angle))
            roughness[np.abs(angles - angle) <= reach] = 0
        return sorted(breaks)
