"""This module models the material that a flat end mill has removed from solid stock, and how much more it would meet.

The stock fills everything below Z0. What is gone at a level is all that lies within the cutter's radius of a
track that was cut at least that deep, so the model is exact and needs no grid.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from camwright.cad.arcs import Arc
from camwright.units import TURN, Floats, Points

__all__ = ["Stock", "Track"]

# Points of a cutter's face, for a radius of 1.
_FACE = np.outer((1, 0.75, 0.5, 0.25), np.exp(1j * np.linspace(0, TURN, 180, endpoint=False))).ravel()
_MOST_PAIRS = 200_000


class Track:
    """A track is the arcs, lines or points that the cutter's centre follows, held as arrays."""

    def __init__(self, arcs: Sequence[Arc], spacing: float) -> None:
        self._spacing = spacing
        self._start, self._end = np.array([(arc.start, arc.end) for arc in arcs]).T
        self._heading = np.array([arc.heading for arc in arcs])
        self._turn, self._length = np.array([(arc.turn, arc.length) for arc in arcs]).T

    @cached_property
    def points(self) -> Points:
        """The points are at most the spacing apart. An arc with any length has at least 13."""
        steps = np.where(self._length > 0, np.maximum(np.ceil(self._length / self._spacing), 12), 0).astype(
            int
        )
        owner = np.repeat(np.arange(len(steps)), steps + 1)
        return self._at(
            owner, (np.arange(len(owner)) - owner.searchsorted(owner)) / np.maximum(steps, 1)[owner]
        )

    def _at(self, owner: np.ndarray, share: Floats | float) -> Points:
        turn = self._turn[owner] * share
        chord = self._length[owner] * share * np.sinc(turn / TURN)
        return np.asarray(self._start[owner] + self._heading[owner] * chord * np.exp(0.5j * turn))

    def distances(self, points: Points) -> Floats:
        blocks = np.array_split(points, math.ceil(len(points) * len(self._turn) / _MOST_PAIRS))
        return np.concatenate([self._distances(block) for block in blocks])

    def _distances(self, points: Points) -> Floats:
        """An arc is measured only if it can come nearer than the nearest middle of an arc."""
        middles = self._at(np.arange(len(self._turn)), 0.5)
        apart = np.sqrt(
            (points.real[:, None] - middles.real) ** 2 + (points.imag[:, None] - middles.imag) ** 2
        )
        least = apart.min(axis=1)
        row, arc = np.nonzero(apart - self._length / 2 < least[:, None])
        point, turn = points[row], self._turn[arc]
        # Seen from the arc's middle, along its tangent there.
        local = (point - middles[arc]) / (self._heading[arc] * np.exp(0.5j * turn))
        curvature = turn / self._length[arc]
        round_by = np.abs(np.arctan2(curvature * local.real, 1 - curvature * local.imag))
        abreast = np.where(turn, round_by <= np.abs(turn) / 2, np.abs(local.real) <= self._length[arc] / 2)
        excess = curvature * np.abs(local) ** 2 - 2 * local.imag
        across = np.abs(excess) / (1 + np.sqrt(np.maximum(1 + curvature * excess, 0)))
        ends = np.minimum(np.abs(point - self._start[arc]), np.abs(point - self._end[arc]))
        np.minimum.at(least, row, np.where(abreast, across, ends))
        return np.asarray(least)


class Stock:
    """`cut` gives the greatest depth of each track so far."""

    def __init__(self, cutter_radius: float) -> None:
        self.radius = cutter_radius
        self.cut: dict[Track, float] = {}
        self._tracks: dict[tuple[Arc, ...], Track] = {}
        self._apart: dict[tuple[Track, Track], Floats] = {}

    def track(self, arcs: tuple[Arc, ...]) -> Track:
        """The same arcs give the same track, which is measured once for all its depths."""
        if (track := self._tracks.get(arcs)) is None:
            track = self._tracks[arcs] = Track(arcs, self.radius / 4)
        return track

    def remove(self, track: Track, depth: float) -> None:
        self.cut[track] = max(self.cut.get(track, 0.0), depth)

    def tracks_at(self, level: float) -> list[Track]:
        return [track for track, depth in self.cut.items() if depth >= level]

    def excess(self, track: Track, level: float, allowed: float) -> float:
        """Return how far the cutter reaches into stock along a track at a depth, or 0 if that is allowed."""
        if level <= 0 or self.cut.get(track, 0.0) >= level:
            return 0.0
        if not (cleared := self.tracks_at(level)):
            return 2 * self.radius
        # The cutter reaches no farther into stock than its centre is from an earlier track. Between two, it is less.
        bounds = np.full(len(track.points), 2 * self.radius)
        for other in cleared:
            if (track, other) not in self._apart:
                self._apart[track, other] = other.distances(track.points)
            bounds = np.minimum(bounds, self._apart[track, other])
        worst = 0.0
        for index in np.argsort(-bounds).tolist():
            if bounds[index] <= max(allowed, 1.05 * worst):
                break
            face = track.points[index] + self.radius * _FACE
            reach = float(np.min([other.distances(face) for other in cleared], axis=0).max()) - self.radius
            worst = max(worst, min(reach, 2 * self.radius) if reach > allowed else 0.0)
        return worst
