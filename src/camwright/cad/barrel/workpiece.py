"""This module models the workpiece of a barrel cam, on which a four-axis program is proved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from camwright.cad.barrel.drum import Drum
from camwright.cad.barrel.sweep import SweptCutter
from camwright.cad.machining.holding import nearest_to_axis
from camwright.cad.machining.job import Job
from camwright.cad.machining.mill import Mill, ToolMove
from camwright.cad.machining.proof import Cut, Proof
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["DrumProof"]

# Points of a cutter's or a roller's face, for a radius of 1.
_FACE = np.append(np.outer((1, 0.5), np.exp(1j * np.linspace(0, TURN, 12, endpoint=False))), 0)
_POSITIONS = 720
# What the search for a nearest point may miss by at a cutter's edge, in mm.
_BLUR = 0.01


@dataclass(frozen=True)
class _DrumCut(Cut):
    sweep: SweptCutter

    @cached_property
    def track(self) -> bytes:
        """Cuts that go the same way have the same key, whatever their depths."""
        turns = self.sweep.turns - TURN * round(self.sweep.turns[0] / TURN)
        return (np.append(turns, self.sweep.centres).round(7) + 0j).tobytes()


class DrumProof(Proof[_DrumCut]):
    def __init__(self, drum: Drum, job: Job, machine: Mill, finishes: bool, order: Sequence[str]) -> None:
        super().__init__(drum, job, machine, finishes, order)
        self.drum, self.floor, self.rim = drum, drum.kind.floor, drum.kind.radius
        self.slack += _BLUR
        self.cuts, self._done, points = list(self._read()), list[_DrumCut](), self._flank_points()
        self._gaps = {
            track: cut.sweep.gaps(*points) - job.stock
            for track, cut in {cut.track: cut for cut in self.cuts}.items()
        }
        laps = [cut for cut in self.cuts if not cut.plunges]
        spare = job.tolerance + self.rounding + job.allowance * (not finishes)
        self._last = [cut for cut in laps if self._above_floor(cut.sweep).max() < spare]
        # A flat end leaves ridges on a round floor.
        aside = max((float(np.abs(cut.sweep.centres.real).max()) for cut in laps), default=0.0)
        ridge = ((aside + self.radius) ** 2 - max(aside - self.radius, 0) ** 2) / (2 * self.floor)
        self.ridge = min(ridge, (self.rim - self.floor) / 2) + _BLUR

    def gap(self, cut: _DrumCut) -> float:
        return float(self._gaps[cut.track].min())

    def meets(self, cut: _DrumCut, above: float, allowed: float) -> float:
        sweep, last = cut.sweep, len(cut.sweep.turns) - 1.0
        same = [each.sweep.tips for each in self._done if each.track == cut.track]
        if same and (same[-1] - sweep.tips).max() <= above + self.rounding:
            return 0.0
        turns, centres, tips = sweep.at(
            np.array([[last]]) if cut.plunges else np.linspace(0, last, 41)[:, None]
        )
        face = centres + self.radius * _FACE
        xy = (tips + above + self.rounding + 1j * face.real) * np.exp(-1j * turns)
        return self._stock_at(xy, face.imag, self._done, allowed)

    def remove(self, cut: _DrumCut) -> None:
        if not cut.plunges:
            self._done.append(cut)

    def speeds(self, cut: _DrumCut) -> Floats:
        """The speed is that of the point of the cutter's axis which is as high as the rim."""
        sweep = cut.sweep
        before, after = (
            (self.rim + rise + 1j * sweep.centres.real[part]) * np.exp(-1j * sweep.turns[part])
            for part, rise in ((slice(-1), 0.0), (slice(1, None), np.diff(sweep.tips)))
        )
        lengths = np.hypot(np.abs(after - before), np.diff(sweep.centres.imag)).tolist()
        pairs = zip(cut.moves, lengths, strict=True)
        return np.array(
            [length / move.minutes if move.minutes else move.feed for move, length in pairs], float
        )

    def column(self, corners: Points, opposites: Points, tips: Floats) -> tuple[Floats, Floats, Floats]:
        aside = np.maximum(np.abs(nearest_to_axis(corners, opposites).imag) - self.radius, 0.0)
        low, high = np.sort([corners.real, opposites.real], axis=0) + self.drum.ends[1]
        return np.hypot(np.maximum(tips, 0.0), aside), low - self.radius, high + self.radius

    def remainder(self) -> float:
        if not self._last:
            raise ValueError("it has no pass at its full depth")
        deep = -min(float(self._above_floor(cut.sweep).min()) for cut in self.cuts)
        if not self.finishes:
            return max(deep, 0.0)
        left = float(np.min([self._gaps[cut.track] for cut in self._last], axis=0).max())
        between = max(self._in_the_way(x) for x in (self.floor + self.ridge, (self.floor + self.rim) / 2))
        return max(deep, left, between if between > _BLUR else 0.0)

    def _read(self) -> Iterator[_DrumCut]:
        def manner(move: ToolMove) -> str:
            if not (move.start_z < self.rim or move.end_z < self.rim):
                return ""
            return "lap" if move.sideways else "" if move.end_z > move.start_z else "plunge"

        for kind, group in groupby(self.machine.moves, manner):
            if not kind:
                continue
            moves = list(group)
            ends = [(m.end_angle, m.path.end.real, m.path.end.imag, m.end_z) for m in moves]
            start = moves[0].start_angle, moves[0].path.start.real, moves[0].path.start.imag, moves[0].start_z
            a, x, y, z = np.array([start, *ends]).T
            if not np.isfinite([a, x, y]).all() or any(move.path.turn for move in moves):
                raise ValueError(f"line {moves[0].line} cuts at an angle that is not known, or on an arc")
            if np.diff(a).min() < 0 < np.diff(a).max():
                raise ValueError(f"the pass from line {moves[0].line} turns back")
            sweep = SweptCutter(
                -a * DEGREE, -y + 1j * (x + self.drum.ends[1]), np.minimum(z, 2 * self.rim), self.radius
            )
            yield _DrumCut(moves, kind == "plunge", sweep)

    def _flank_points(self) -> tuple[Points, Floats]:
        """Return the points that the roller touches: at its end, half way up, and at the rim."""
        drum, found = self.drum, []
        counts = (max(round(_POSITIONS * (s.end - s.start) / TURN), 24) for s in drum.spans)
        stations = np.hstack(
            [s.at((np.arange(n) + 0.5) / n) for s, n in zip(drum.spans, counts, strict=True)]
        )
        for flank in drum.flanks:
            path = drum.path(flank, stations)
            top = np.maximum(path.at_radius(self.rim).x, self.floor)
            depths = self.floor + (top - self.floor) * np.array([[0], [0.5], [1]])
            found.append(path.section(depths).in_cam_frame(stations[0], drum.kind.sense))
        return np.ravel([xy for xy, _ in found]), np.ravel([z for _, z in found])

    def _above_floor(self, sweep: SweptCutter) -> Floats:
        """Return the height of the cutter's nearest point to the axis, at each station and between them."""
        _, centres, tips = sweep.at(np.arange(2 * len(sweep.turns) - 1) / 2)
        return np.hypot(tips, np.maximum(np.abs(centres.real) - self.radius, 0)) - self.floor

    def ridges(self) -> float:
        """Return how far the ridges on the floor stand into a roller that reaches it, in mm."""
        return self._in_the_way(self.floor)

    def _in_the_way(self, x: float) -> float:
        """Return how far material reaches into a section of the roller, or into the air above an end cam."""
        roller = self.drum.roller
        stations = np.interp(np.linspace(0, TURN, 90), np.abs(roller.turns), np.arange(len(roller.turns)))
        turns, centres, _ = roller.at(stations[:, None])
        points = centres + 0.95 * (roller.radius - self.job.stock) * _FACE
        if not self.drum.grooved:
            points = np.hstack(
                (points, centres + 1j * (self.drum.ends[1] - centres.imag) * np.linspace(0, 1, 12))
            )
        return self._stock_at((x + 1j * points.real) * np.exp(-1j * turns), points.imag, self._last, 0.0)

    def _stock_at(self, xy: Points, z: Floats, cuts: Sequence[_DrumCut], allowed: float) -> float:
        """Return how deep the deepest point lies in what these cuts leave, or 0 if that is allowed."""
        (back, front), xy, z = self.drum.ends, xy.ravel(), z.ravel()
        depths = np.minimum(self.rim - np.abs(xy), np.minimum(z - back, front - z))
        # Of the passes along one track, the last is the deepest.
        for cut in reversed({cut.track: cut for cut in cuts}.values()):
            if not (left := depths > allowed).any():
                break
            xy, z = xy[left], z[left]
            depths = np.minimum(depths[left], cut.sweep.gaps(xy, z, ended=True))
        return float(depths[depths > allowed].max(initial=0.0))
