"""The search for the load cases of a duty in which a measure is worst.

Forces are linear in load and spring, so their ends suffice. Speed, mass and stiffness act through resonances, by the
one ratio of natural frequency to speed; at a fixed ratio the forces are linear again. So the worst load case lies on
an edge of the duty's box. Every edge is screened in steps finer than a resonance is wide, and the search then
refines each local maximum that could be the global one. The impact at a reversal of the force is not linear in the
load, so for it the loads at which the force reverses are screened too.

The torque of a shaft is only piecewise linear in a factor, since each cam follows it to the end of its own range and
no further. Those ends cut the box into smaller ones, whose edges are all screened.

With gaps nothing is linear, and the worst may lie anywhere. Then the inside of the box is sampled as well, and the
search climbs from the worst sample. That finds the worst as far as sampling can, and proves no bound.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.elastic import Train
from camwright.kinetostatics.forces import Forces
from camwright.measures import Measure
from camwright.units import Floats, Indices

__all__ = ["CriticalCases", "DutySearch"]

_SPEED, _LOAD, _MASS, _SPRING, _STIFFNESS = range(5)
_MOST_STEPS, _MOST_ORDERS, _LOADS, _ACROSS = 120, 32, 33, 7
# A batch of so many samples stays in the processor's cache, and its temporaries need few fresh pages.
_BATCH, _LEAST_ROWS = 2**15, 4
_MOST_CASES = 5
# A local maximum within this share of the highest may turn out to be the highest.
_CLOSE = 2e-3
# A local maximum is refined at these places between its two neighbours.
_REFINEMENT = np.linspace(-1, 1, 9)
# A simulated train gets so many load cases inside the duty for each of its axes, and is then searched within these
# shares of each axis. So many of the cases that come within a share of the highest are worked out in full.
_INSIDE, _REACHES, _SCATTERED_CASES, _SCATTER = 40, (0.4, 0.1, 0.025), 3, 0.05


@dataclass(frozen=True)
class CriticalCases:
    """The local maxima of a measure over a duty: those that may be the worst of all, and a few `lower` ones."""

    highest: list[LoadCase]
    lower: list[LoadCase] = field(default_factory=list)


def _ratios(first: float, last: float, damping: float) -> Floats:
    """Return ratios of natural frequency to speed that resolve each resonance, wider apart where those fade."""
    ratios = [first]
    while ratios[-1] < last:
        step = max(damping * ratios[-1] / 2, 1 / 6, first / _MOST_STEPS) * (ratios[-1] / first) ** 2
        ratios.append(min(ratios[-1] + step, 1.4 * ratios[-1]))
    # A lightly damped resonance is narrower than a step.
    orders = np.arange(math.ceil(first), math.ceil(first) + _MOST_ORDERS)
    return np.concatenate((ratios[1:-1], orders[(orders < last) & (damping * orders < 0.5)]))


def _edge(start: Floats, axis: int, end: float, train: Train | None) -> Floats:
    """Return rows of load cases along one axis of the duty, from a corner."""
    low, ends = start[axis], np.array([start, start])
    ends[1, axis] = end
    values = [np.linspace(low, end, 5 if axis == _SPEED else 3 if train else 2)]
    if train and axis == _SPEED:
        for frequency, damping in train.modes(LoadCase(*start)):
            slowest = max(low, 16 * frequency / len(train.mass))
            values.append(frequency / _ratios(frequency / end, frequency / slowest, damping))
    elif train and start[_SPEED] > 16 * train.frequency / len(train.mass):
        own = np.array([train.frequency_under(LoadCase(*row)) / start[_SPEED] for row in ends])
        ratios = _ratios(own.min(), own.max(), train.dynamics.damping)
        if axis == _MASS:
            values.append(low * (own[0] / ratios) ** 2)
        else:
            values.append(low + (end - low) * (ratios**2 - own[0] ** 2) / (own[1] ** 2 - own[0] ** 2))
    found = np.unique(np.concatenate(values))
    rows = np.tile(start, (len(found), 1))
    rows[:, axis] = found
    return rows


def _nodes(duty: DutyRange, kinks: Sequence[Sequence[float]]) -> list[list[float]]:
    """Return for each axis its ends, and its `kinks` that lie between those."""
    axes = zip(duty.low, duty.high, kinks, strict=True)
    return [sorted({low, high, *(x for x in inner if low < x < high)}) for low, high, inner in axes]


def _edges(ends: list[list[float]], train: Train | None) -> Iterator[Floats]:
    axes = [axis for axis in ((_SPEED, _MASS, _STIFFNESS) if train else (_SPEED,)) if len(ends[axis]) > 1]
    for axis in axes or [_SPEED]:
        starts = [*ends[:axis], ends[axis][:1], *ends[axis + 1 :]]
        if train and train.shaft_stiffness and axis == _SPEED:  # a second mode, so a second ratio
            own = ends[_STIFFNESS]
            starts[_STIFFNESS] = np.union1d(own, np.linspace(own[0], own[-1], 4)).tolist()
        for start in product(*starts):
            yield _edge(np.array(start, dtype=float), axis, ends[axis][-1], train if axes else None)


def _across(ends: list[list[float]]) -> Iterator[Floats]:
    """Yield rows of load cases along each factor that scales a force, from every node of the other axes."""
    for axis in (axis for axis in (_LOAD, _MASS, _SPRING) if len(ends[axis]) > 1):
        values = np.union1d(ends[axis], np.linspace(ends[axis][0], ends[axis][-1], _ACROSS))
        for start in product(*ends[:axis], [0.0], *ends[axis + 1 :]):
            rows = np.tile(start, (len(values), 1))
            rows[:, axis] = values
            yield rows


def _inside(duty: DutyRange) -> Iterator[Floats]:
    """Yield single load cases that are spread evenly through the duty, and lie closer towards its highest speed."""
    low, high = np.array(list(duty.low)), np.array(list(duty.high))
    count = _INSIDE * int((low < high).sum())
    # Multiples of the roots of primes fill a box evenly (a Kronecker sequence).
    shares = np.mod(np.arange(1, count + 1)[:, None] * np.sqrt([2, 3, 5, 7, 11]), 1)
    shares[:, _SPEED] = 1 - shares[:, _SPEED] ** 2
    yield from (low + shares * (high - low))[:, None]


def _through(duty: DutyRange, row: Floats, reach: float) -> Floats:
    """Return load cases along each axis through one, as far as a share of the axis's range."""
    low, high = np.array(list(duty.low)), np.array(list(duty.high))
    steps = reach * _REFINEMENT[:, None, None] * np.diag(high - low)
    steps[:, _SPEED] /= 4
    return np.asarray(np.clip(row + steps, low, high).reshape(-1, len(row)))


def _reversing(duty: DutyRange, screen: Callable[[LoadCase], Forces]) -> Iterator[Floats]:
    """Yield rows of load cases along the load's axis, over the range in which the rigid effort changes sign."""
    low, high = duty.low, duty.high
    speeds = np.unique(np.linspace(low.speed, high.speed, 3)).tolist() if low.load < high.load else []
    for speed, mass in product(speeds, sorted({low.mass, high.mass})):
        start = replace(low, speed=speed, mass=mass)
        forces = screen(start)
        applied = forces.efforts.applied
        zeros = low.load - forces.rigid_effort[applied != 0] / applied[applied != 0]
        if zeros.size:
            within = np.clip(zeros, low.load, high.load)
            loads = np.unique(np.linspace(within.min(), within.max(), _LOADS))
            yield np.array([list(replace(start, load=load)) for load in loads])


def _distinct(rows: Floats) -> tuple[Floats, Indices]:
    """Return the distinct rows in order, and each row's place among them. `np.unique` is slow along an axis."""
    order = np.lexsort(rows.T[::-1])
    ranked, back = rows[order], np.empty(len(rows), np.intp)
    new = np.append(True, (ranked[1:] != ranked[:-1]).any(axis=1))
    back[order] = new.cumsum() - 1
    return ranked[new], back


class DutySearch:
    """The function `screen` gives the forces at `angles`, whose quadrature weights are `weights`.

    The steps resolve the resonances of all `trains`. The forces change their slope at each axis's `kinks`, and
    anywhere if friction or a drive makes them `curved`. Those of a simulation are `nonlinear`.
    `floquet_multiplier` is the largest that the search has met.
    """

    def __init__(
        self,
        duty: DutyRange,
        trains: Sequence[Train],
        screen: Callable[[LoadCase], Forces],
        angles: Floats,
        weights: Floats,
        of_reversal: bool = False,
        kinks: Sequence[Sequence[float]] = ((),) * 5,
        curved: bool = False,
        nonlinear: bool = False,
    ) -> None:
        self.screen, self.angles, self.weights, nodes = screen, angles, weights, _nodes(duty, kinks)
        if of_reversal:
            edges = [*_edges(nodes, None), *_reversing(duty, screen)]
        else:
            edges = [edge for train in trains for edge in _edges(nodes, train)] or list(_edges(nodes, None))
        edges += _across(nodes) if curved else ()
        if nonlinear:
            edges += [*_reversing(duty, screen), *_inside(duty)]
        self.duty, self.nonlinear = duty, nonlinear
        self.rows, index = np.concatenate(edges), np.arange(sum(map(len, edges)))
        edge = np.repeat(np.arange(len(edges)), [len(each) for each in edges])
        self.before = np.where(np.diff(edge, prepend=-1) == 0, index - 1, index)
        self.after = np.where(np.diff(edge, append=-1) == 0, index + 1, index)
        self.floquet_multiplier = 0.0

    def _badness(self, measures: Sequence[Measure], rows: Floats) -> Floats:
        """Return the worst of each measure over the turn, in each load case, signed so that more is worse."""
        distinct, back = _distinct(rows)
        found = []
        size = max(_BATCH / len(self.weights), _LEAST_ROWS)
        for batch in np.array_split(distinct, math.ceil(len(distinct) / size)):
            forces = self.screen(LoadCase.batch(batch))
            if forces.vibration:
                self.floquet_multiplier = max(self.floquet_multiplier, forces.vibration.floquet_multiplier())
            worst = (m.over(forces, self.angles, self.weights).max(axis=-1) for m in measures)
            found.append([np.broadcast_to(each, len(batch)) for each in worst])
        return np.asarray(np.clip(np.hstack(found), -1e300, 1e300)[:, back])

    def critical_cases(self, measures: Sequence[Measure]) -> list[CriticalCases]:
        screened = self._badness(measures, self.rows)
        if self.nonlinear:
            return self._climbed(measures, screened)
        candidates = [self._candidates(values) for values in screened]
        # Many measures have the same local maxima, and the forces near one serve all of them.
        sharing: dict[int, list[int]] = {}
        for number, (index, _) in enumerate(candidates):
            for peak in index:
                sharing.setdefault(peak, []).append(number)
        groups: dict[tuple[int, ...], list[int]] = {}
        for peak, numbers in sharing.items():
            groups.setdefault(tuple(numbers), []).append(peak)
        lines: dict[tuple[int, int], tuple[Floats, Floats]] = {}
        for group, index in groups.items():
            rows = self._around(index)
            heights = self._badness([measures[number] for number in group], np.concatenate(rows))
            pairs = zip([*rows] * len(group), heights.reshape(-1, len(_REFINEMENT)), strict=True)
            lines.update(zip(product(group, index), pairs, strict=True))
        return [
            _ranked([lines[number, peak] for peak in index], lower, _CLOSE * abs(screened[number].max()))
            for number, (index, lower) in enumerate(candidates)
        ]

    def _climbed(self, measures: Sequence[Measure], values: Floats) -> list[CriticalCases]:
        """Climb from each measure's worst load case along every axis, in ever smaller steps.

        Where a member rattles, the values scatter, so the few highest are all candidates.
        """

        def by_speed(found: Floats, rows: Floats) -> Floats:
            """Rough runs take all low speeds for one crawl, of which the quickest then counts."""
            return found + 1e-9 * np.abs(found) * (rows[:, _SPEED] / (self.duty.high.speed or 1.0))

        rows, values = self.rows, by_speed(values, self.rows)
        for reach in _REACHES:
            tops = np.unique(values.argmax(axis=1))
            more, _ = _distinct(np.concatenate([_through(self.duty, row, reach) for row in rows[tops]]))
            rows, values = (
                np.concatenate((rows, more)),
                np.hstack((values, by_speed(self._badness(measures, more), more))),
            )
        found = []
        for own in values:
            # Load cases that differ only in what the measure ignores count as one.
            heights, index = (each[::-1][:_MOST_CASES] for each in np.unique(own, return_index=True))
            cases = [LoadCase(*row) for row in rows[index].tolist()]
            count = min(int((heights >= heights[0] - _SCATTER * abs(heights[0])).sum()), _SCATTERED_CASES)
            found.append(CriticalCases(cases[:count], cases[count:]))
        return found

    def _candidates(self, values: Floats) -> tuple[list[int], list[LoadCase]]:
        """Return the rows of the local maxima that could be the highest, and the load cases of a few others."""
        before, after, close = values[self.before], values[self.after], _CLOSE * abs(values.max())
        bound = values + (values - np.minimum(before, after)) / 2
        index = np.flatnonzero((values >= before) & (values >= after))
        index = index[np.argsort(-bound[index], kind="stable")]
        # Load cases that differ only in what the measure ignores count as one.
        index = index[np.sort(np.unique((values + 1j * bound)[index], return_index=True)[1])]
        promising = bound[index] >= values.max() - close
        lower = [LoadCase(*row) for row in self.rows[index[~promising][:_MOST_CASES]].tolist()]
        return index[promising][: 2 * _MOST_CASES].tolist(), lower

    def _around(self, index: list[int]) -> Floats:
        """Return for each local maximum a line of load cases from one of its neighbours to the other."""
        middle = self.rows[index, None]
        sides = np.where(
            _REFINEMENT[:, None] < 0, self.rows[self.before[index], None], self.rows[self.after[index], None]
        )
        return np.asarray(middle + np.abs(_REFINEMENT)[:, None] * (sides - middle))


def _ranked(lines: list[tuple[Floats, Floats]], lower: list[LoadCase], close: float) -> CriticalCases:
    """Rank the maxima of several lines of load cases, each with a measure's values along it."""
    found: dict[LoadCase, float] = {}
    for line, height in lines:
        top = int(height.argmax()) if height.max() > height[len(height) // 2] else len(height) // 2
        found[_vertex(line, height, top)] = height[top]
    ranked = sorted(found, key=lambda condition: -found[condition])
    least = max(height.max() for _, height in lines) - close
    count = min(int(sum(height >= least for height in found.values())), _MOST_CASES)
    return CriticalCases(ranked[:count], ranked[count:] + lower)


def _vertex(rows: Floats, heights: Floats, top: int) -> LoadCase:
    """Return the vertex of the parabola through the highest load case of a line and its two neighbours."""
    condition, axis = LoadCase(*rows[top].tolist()), int(np.ptp(rows, axis=0).argmax())
    if not 0 < top < len(rows) - 1:
        return condition
    (left, _, right), (fall, _, rise) = (
        each[top - 1 : top + 2] - each[top] for each in (rows[:, axis], heights)
    )
    if not (left < 0 < right and (bend := rise * left - fall * right) > 0 and bend < 1e100):
        return condition
    shift = (rise * left**2 - fall * right**2) / (2 * bend)
    return replace(condition, **{list(vars(condition))[axis]: float(rows[top, axis] + shift)})
