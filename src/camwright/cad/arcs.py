"""This module fits tangent circular arcs through an outline, as few as a tolerance allows."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from camwright.mechanism.outline import Outline, OutlinePiece
from camwright.units import Points

__all__ = ["Arc", "exact_arcs", "fit_arcs"]

# An exact arc shorter than this, in mm, is absorbed by its neighbours.
_TINY = 0.2
_SPACING = 0.04


@dataclass(frozen=True)
class Arc:
    """An arc runs from `start` to `end`.

    `turn` is the angle that it sweeps, positive anticlockwise; 0 makes it a line.
    """

    start: complex
    end: complex
    turn: float = 0.0

    @property
    def bulge(self) -> float:
        return math.tan(self.turn / 4)

    @property
    def centre(self) -> complex:
        return (self.start + self.end) / 2 + 0.5j * (self.end - self.start) / math.tan(self.turn / 2)

    @property
    def radius(self) -> float:
        return abs(self.end - self.start) / (2 * abs(math.sin(self.turn / 2))) if self.turn else math.inf

    @property
    def sagitta(self) -> float:
        return abs(self.bulge * (self.end - self.start)) / 2

    @property
    def heading(self) -> complex:
        """Return the unit tangent at its start."""
        return cmath.exp(1j * (cmath.phase(self.end - self.start) - self.turn / 2))

    @property
    def arrival(self) -> complex:
        """Return the unit tangent at its end."""
        return cmath.exp(1j * (cmath.phase(self.end - self.start) + self.turn / 2))

    @property
    def length(self) -> float:
        return abs(self.end - self.start) * (self.turn / 2 / math.sin(self.turn / 2) if self.turn else 1.0)

    def reversed(self) -> "Arc":
        return Arc(self.end, self.start, -self.turn)

    def shifted(self, left: float) -> "Arc":
        """Return the parallel arc at this distance to its left. It is sound only if this one has `room_for` it."""
        return Arc(self.start + 1j * left * self.heading, self.end + 1j * left * self.arrival, self.turn)

    def room_for(self, left: float) -> bool:
        """Return whether its centre lies beyond this distance to its left."""
        return left * self.turn < self.length

    def divided(self, count: int) -> "list[Arc]":
        """Split the arc into equal pieces."""
        ends = (
            [self.start, *self.points(self.length / (count - 0.5))[1:-1].tolist(), self.end]
            if count > 1
            else []
        )
        return [Arc(*pair, self.turn / count) for pair in pairwise(ends)] or [self]

    def points(self, spacing: float) -> Points:
        """Return points along the arc, both ends included."""
        share = np.linspace(0, 1, math.ceil(self.length / spacing) + 1)
        along = self.length * share * np.sinc(self.turn * share / math.tau)
        return np.asarray(self.start + self.heading * along * np.exp(0.5j * self.turn * share))

    def distances(self, points: Points) -> np.ndarray:
        """Return the points' distances from the arc's circle, without using its centre, which may be very far away."""
        local = (points - self.start) / self.heading
        curvature = self.turn / self.length
        excess = curvature * np.abs(local) ** 2 - 2 * local.imag
        return np.asarray(np.abs(excess) / (1 + np.sqrt(np.maximum(1 + curvature * excess, 0))))


def exact_arcs(stretch: OutlinePiece, offset: float = 0.0) -> list[Arc]:
    """Return a circular stretch in pieces of at most a third of a turn, which every reader takes."""
    points, normals = stretch.trace(np.linspace(0, 1, 13))
    sweep = float(np.angle(normals[1:] / normals[:-1]).sum())
    count = max(math.ceil(abs(sweep) / (math.tau / 3) - 1e-9), 1)
    ends = (points + offset * normals)[:: 12 // count].tolist()
    return [Arc(ends[index], ends[index + 1], sweep / count) for index in range(count)]


def fit_arcs(outline: Outline, tolerance: float, offset: float = 0.0) -> list[Arc]:
    """Fit one closed chain along the outline, `offset` out of the material. Dwells are exact."""
    arcs: list[Arc] = []
    run: list[tuple[Points, Points]] = []

    def finish_run() -> None:
        if run:
            points, normals = (
                np.concatenate([run[0][row], *(part[row][1:] for part in run[1:])]) for row in (0, 1)
            )
            arcs.extend(_through(points, normals, tolerance))
            run.clear()

    before = complex(outline.stretches[-1].trace(np.ones(1))[1][0])
    for stretch in outline.stretches:
        points, normals = stretch.trace(np.linspace(0, 1, 65))
        length = float(np.abs(np.diff(points + offset * normals)).sum())
        if abs(corner := cmath.phase(normals[0] / before)) > 1e-5:
            finish_run()
            if offset:  # round the corner that a knife edge's cam may have
                arcs.append(
                    Arc(
                        complex(points[0] + offset * before), complex(points[0] + offset * normals[0]), corner
                    )
                )
        before = complex(normals[-1])
        if stretch.centre is not None and length > _TINY:
            finish_run()
            arcs += exact_arcs(stretch, offset)
        elif length > 1e-7:
            points, normals = stretch.trace(
                np.linspace(0, 1, int(np.clip(length / _SPACING, min(length * 400, 600) + 2, 20_000)))
            )
            run.append((points + offset * normals, normals))
    finish_run()
    return [
        Arc(arc.start, after.start, arc.turn) for arc, after in zip(arcs, arcs[1:] + arcs[:1], strict=True)
    ]


def _biarc(points: Points, tangents: Points, first: int, last: int) -> tuple[Arc, Arc]:
    """Return the pair with equal chords, whose joint lies on the curve where its curvature changes evenly."""
    start, end = complex(points[first]), complex(points[last])
    chord = end - start
    leaving, arriving = cmath.phase(tangents[first] / chord), cmath.phase(tangents[last] / chord)
    lean, middle = (leaving - arriving) / 4, -(leaving + arriving) / 2
    joint = start + chord * cmath.exp(1j * lean) / (2 * math.cos(lean))
    return Arc(start, joint, middle - leaving), Arc(joint, end, arriving - middle)


def _through(points: Points, normals: Points, tolerance: float) -> Iterator[Arc]:
    steps = np.diff(points)
    tangents = normals * (1j if (steps / normals[1:]).imag.sum() > 0 else -1j)
    turned = np.cumsum(np.abs(np.angle(np.append(1, tangents[1:] / tangents[:-1]))))

    def fits(first: int, last: int) -> bool:
        if turned[last] - turned[first] > math.pi * 0.9:
            return False
        before, after = _biarc(points, tangents, first, last)
        inside = points[first + 1 : last : max((last - first) // 96, 1)]
        early = ((inside - after.start) / after.heading).real < 0
        return bool(
            np.where(early, before.distances(inside), after.distances(inside)).max(initial=0) <= tolerance
        )

    stops, stride, last = [0], 64, len(points) - 1
    while stops[-1] < last:
        first = stops[-1]
        low, high = first + 1, min(first + 2 * stride, last)
        while (reached := fits(first, high)) and high < last:
            low, high = high, min(2 * high - first, last)
        while not reached and high - low > 1 + (low - first) // 50:
            middle = (low + high) // 2
            low, high = (middle, high) if fits(first, middle) else (low, middle)
        stops.append(high if reached else low)
        stride = stops[-1] - first
    # Share the last two spans, so that what was left over at the end makes no tiny arcs.
    for middle in (
        np.linspace((stops[-3] + last) // 2, stops[-2], 6).astype(int).tolist() if len(stops) > 2 else ()
    ):
        if middle < stops[-2] and fits(stops[-3], middle) and fits(middle, last):
            stops[-2] = middle
            break
    for first, stop in pairwise(stops):
        yield from _biarc(points, tangents, first, stop)
