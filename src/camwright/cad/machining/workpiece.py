"""This module models the workpiece of a disc cam, on which a three-axis program is proved."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from camwright.cad.machining.holding import nearest_to_axis
from camwright.cad.machining.job import Job
from camwright.cad.machining.mill import Mill
from camwright.cad.machining.proof import Cut, Proof
from camwright.cad.machining.stock import Stock, Track
from camwright.cad.part import Disc
from camwright.cad.polygons import tree_of
from camwright.messages import quantity
from camwright.units import Floats, Points

__all__ = ["DiscProof"]


@dataclass(frozen=True)
class _DiscCut(Cut):
    """The moves share one feed, and run between the same two `depths` below the top face."""

    track: Track
    depths: tuple[float, float]


class DiscProof(Proof[_DiscCut]):
    def __init__(self, disc: Disc, job: Job, machine: Mill) -> None:
        super().__init__(disc, job, machine)
        self.disc, self.stock, self.cuts = disc, Stock(self.radius), []
        for (start, end, _), group in groupby(machine.moves, lambda m: (m.start_z, m.end_z, m.feed)):
            if start < 0 or end < 0:
                moves, depths = list(group), (-start if start < 0 else 0.0, max(-end, 0.0))
                track = self.stock.track(tuple(move.path for move in moves))
                self.cuts.append(_DiscCut(moves, depths[1] > depths[0], track, depths))
        self._gaps = {
            track: disc.distances(track.points).min(axis=1) - (self.radius + job.stock)
            for track in {cut.track for cut in self.cuts}
        }

    def gap(self, cut: _DiscCut) -> float:
        return float(self._gaps[cut.track].min())

    def meets(self, cut: _DiscCut, above: float, allowed: float) -> float:
        return self.stock.excess(cut.track, max(cut.depths) - above - self.rounding, allowed)

    def remove(self, cut: _DiscCut) -> None:
        self.stock.remove(cut.track, max(cut.depths) if len(cut.track.points) == 1 else min(cut.depths))

    def speeds(self, cut: _DiscCut) -> Floats:
        return np.array([move.feed for move in cut.moves], float)

    def column(self, corners: Points, opposites: Points, tips: Floats) -> tuple[Floats, Floats, Floats]:
        radial = np.abs(nearest_to_axis(corners, opposites)) - self.radius
        return radial, self.disc.spec.cam.width + tips, np.array(math.inf)

    def remainder(self) -> float:
        if any(math.isfinite(move.end_angle) for move in self.machine.moves):
            raise ValueError("it moves a rotary axis")
        deepest = max(cut.depths[1] for cut in self.cuts)
        if not (tracks := self.stock.tracks_at(deepest - self.rounding)):
            raise ValueError("it has no pass at its full depth")
        errors, walls = [abs(deepest - self.job.depth)], [wall.points for wall in self.disc.walls]
        for index, wall in enumerate(walls):
            near = [track for track in tracks if self._gaps[track][index] < self.slack] or tracks
            errors.append(self._left(wall[:: max(len(wall) // 2000, 1)], near) - self.job.stock)
        if self.disc.grooved:
            inner = walls[0][:: max(len(walls[0]) // 120, 1)]
            outer = walls[1][np.abs(walls[1] - inner[:, None]).argmin(axis=1)]
            errors.append(self._left_between(inner, outer, tracks))
        return max(errors)

    def shoulder_faults(self) -> Iterator[str]:
        disc, wall = self.disc, self.disc.walls[0].points
        if disc.shoulder_radius and (tracks := self.stock.tracks_at(disc.spec.cam.width - self.rounding)):
            edge = disc.shoulder_radius * np.exp(1j * np.angle(wall))
            if (left := self._left_between(wall, edge, tracks)) > self.slack:
                far = quantity(left, "mm", ".3g")
                yield (
                    "it leaves material standing on the hub's shoulder, up to "
                    + far
                    + " from the nearest cut"
                )

    def _left(self, points: Points, tracks: list[Track]) -> float:
        return float(np.min([track.distances(points) for track in tracks], axis=0).max()) - self.radius

    def _left_between(self, starts: Points, ends: Points, tracks: list[Track]) -> float:
        """Measure along lines across a floor, clear of the walls. Points plainly under a track are passed over."""
        every = max(len(starts) // 120, 1)
        floor = np.linspace(starts[::every], ends[::every], 65)[1:].ravel()
        floor = floor[self.disc.distances(floor).min(axis=0) > self.job.stock + self.slack]
        centres = tree_of(np.concatenate([track.points[::3] for track in tracks]))
        doubtful = floor[centres.query(np.column_stack((floor.real, floor.imag)))[0] > self.radius]
        return self._left(doubtful, tracks) if len(doubtful) else 0.0
