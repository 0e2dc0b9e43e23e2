"""What a program does to the stock: how near it leaves it to the cam, and what it risks on the way."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from camwright.cad.machining.holding import collisions, nearest_to_axis
from camwright.cad.machining.job import Job
from camwright.cad.machining.mill import Mill, ToolMove
from camwright.cad.machining.stock import Stock, Track
from camwright.cad.part import Disc
from camwright.cad.polygons import tree_of
from camwright.units import Floats, Points

__all__ = ["Proof"]

_PLUNGE = re.compile(r"plunge at X(-?\d+\.\d+) Y(-?\d+\.\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class _Cut:
    """Moves below the top face that follow each other in one way: level, down or up, at one feed."""

    line: int
    track: Track
    start: float
    end: float
    feed: float | None

    @property
    def depth(self) -> float:
        return max(self.start, self.end)

    @property
    def plunges(self) -> bool:
        return self.end > self.start


class Proof:
    """The stock is cut move by move. Comments are not trusted to tell a finishing pass: it is one that nears a wall.

    A wall is a flank of the cam with the job's stock on it.
    """

    def __init__(self, part: Disc, job: Job, machine: Mill) -> None:
        self.part, self.job, self.machine = part, job, machine
        self.stock = Stock(job.cutter_diameter / 2)
        # Two paths may each be the tolerance from their places, and two heights each half a digit.
        self._slack, self._rounding = 2 * job.tolerance, 1.01 * part.export.increment
        self._hazards: dict[str, str] = {}
        cuts = list(self._cuts())
        self._gaps = {track: self._gaps_of(track) for track in dict.fromkeys(cut.track for cut in cuts)}
        # Roughing itself may come nearer than the allowance, by the tolerance.
        near = min(job.allowance / 2, job.allowance - job.tolerance)
        for cut, after in zip(cuts, (*cuts[1:], *cuts[-1:]), strict=True):
            self._judge(cut, min(self._gaps[(after if cut.plunges else cut).track]) < near)
            upright = len(cut.track.points) == 1
            self.stock.remove(cut.track, cut.depth if upright else min(cut.start, cut.end))

    def error(self) -> float:
        """In mm, the worst of a gouge, stock left on a wall or a groove's floor, and the error of the depth."""
        if any(math.isfinite(move.end_angle) for move in self.machine.moves):
            raise ValueError("it moves a rotary axis")
        if not self._gaps:
            raise ValueError("it cuts nothing")
        deepest = -min(move.end_z for move in self.machine.moves if move.end_z < 0)
        worst = max(abs(deepest - self.job.depth), -min(map(min, self._gaps.values())))
        if not (tracks := self.stock.tracks_at(deepest - self._rounding)):
            raise ValueError("it has no pass at its full depth")
        for index, wall in enumerate(self.part.walls):
            near = [track for track in tracks if self._gaps[track][index] < self._slack] or tracks
            left = self._left(wall.points[:: max(len(wall.points) // 2000, 1)], near)
            worst = max(worst, left - self.job.stock)
        return max(worst, self._left_on_floor(tracks)) if self.part.grooved else worst

    def hazards(self) -> list[str]:
        """The first of each kind."""
        lowest = self.job.safe_height - self._rounding
        low = (
            f"line {move.line} is a rapid across the work below the safe height"
            for move in self.machine.moves
            if move.feed is None
            and move.path.start != move.path.end
            and 0 <= min(move.start_z, move.end_z) < lowest
        )
        return [*self._hazards.values(), *filter(None, [next(low, "")])]

    def setup_faults(self) -> Iterator[str]:
        """What it does to the clamp and the hub."""
        part, job = self.part, self.job
        yield from collisions(part, job.clamp, self.machine.moves, self._column, job.tolerance)
        if part.shoulder_radius and (tracks := self.stock.tracks_at(part.spec.cam.width - self._rounding)):
            edge = part.shoulder_radius * np.exp(1j * np.angle(part.walls[0].points))
            if (left := self._left_between(part.walls[0].points, edge, tracks)) > self._slack:
                yield f"it leaves material standing on the hub's shoulder, up to {left:.3g} mm from the nearest cut"

    def _column(self, corners: Points, opposites: Points, tips: Floats) -> tuple[Floats, Floats, float]:
        radial = np.abs(nearest_to_axis(corners, opposites)) - self.stock.radius
        return radial, self.part.spec.cam.width + tips, math.inf

    def _cuts(self) -> Iterator[_Cut]:
        def manner(move: ToolMove) -> tuple[float, float, float | None]:
            return move.start_z, move.end_z, move.feed

        for (start, end, feed), group in groupby(self.machine.moves, manner):
            if start < 0 or end < 0:
                moves = list(group)
                track = self.stock.track(tuple(move.path for move in moves))
                yield _Cut(moves[0].line, track, -start if start < 0 else 0.0, max(-end, 0.0), feed)

    def _gaps_of(self, track: Track) -> list[float]:
        """Between the cutter and each wall, at their nearest. A gouge is negative."""
        return [
            float((wall.distances(track.points) * (-1 if index else 1)).min())
            - (self.stock.radius + self.job.stock)
            for index, wall in enumerate(self.part.walls)
        ]

    def _judge(self, cut: _Cut, finishing: bool) -> None:
        job, allowed = self.job, self.job.allowance + self._slack

        def meets(above: float, allowed: float) -> float:
            return self.stock.excess(cut.track, cut.depth - above - self._rounding, allowed)

        def note(kind: str, text: str) -> None:
            self._hazards.setdefault(kind, f"line {cut.line} {text}")

        if cut.feed is None:
            if meets(0, self._slack):
                note("rapid", "is a rapid through stock")
            return
        if job.allowance and finishing and (width := meets(0, allowed)):
            what = "plunge" if cut.plunges else "pass"
            met = f"{width:.3g} mm of stock, where the allowance is {job.allowance:g} mm"
            note(what, f"is a finishing {what} that meets {met}")
        elif meets(job.depth_per_pass, allowed) or meets(job.finishing_depth, self._slack):
            note("deep", "cuts deeper than the depth per pass")
        if not cut.feed <= 1.01 * max(job.feed, job.plunge_feed):
            note("feed", "cuts faster than the feed")
        if cut.plunges and meets(0, allowed):
            if not self._declared(cut.track.points, finishing):
                note("undeclared", "plunges into stock where the header declares no plunge")
            if cut.feed > 1.01 * job.plunge_feed:
                note("fast", "plunges into stock faster than the plunge feed")

    def _declared(self, points: Points, finishing: bool) -> bool:
        """A header that gives no places may still say that the cutter plunges, which holds for roughing."""
        text, unit = " ".join(self.machine.comments), self.part.export.unit_length
        places = [complex(float(x), float(y)) * unit for x, y in _PLUNGE.findall(text)]
        if not places:
            return "The cutter plunges into stock." in text and not (finishing and self.job.allowance)
        return any(np.abs(points - place).max() < 0.01 + self._slack for place in places)

    def _left(self, points: Points, tracks: list[Track]) -> float:
        return float(np.min([track.distances(points) for track in tracks], axis=0).max()) - self.stock.radius

    def _left_on_floor(self, tracks: list[Track]) -> float:
        inner, outer = (wall.points for wall in self.part.walls)
        inner = inner[:: max(len(inner) // 120, 1)]
        return self._left_between(inner, outer[np.abs(outer - inner[:, None]).argmin(axis=1)], tracks)

    def _left_between(self, starts: Points, ends: Points, tracks: list[Track]) -> float:
        """Along lines across a floor, clear of the walls. Points plainly under a track need no exact measure."""
        every = max(len(starts) // 120, 1)
        floor = np.linspace(starts[::every], ends[::every], 65)[1:].ravel()
        for index, wall in enumerate(self.part.walls):
            floor = floor[wall.distances(floor) * (-1 if index else 1) > self.job.stock + self._slack]
        centres = tree_of(np.concatenate([track.points[::3] for track in tracks]))
        doubtful = floor[centres.query(np.column_stack((floor.real, floor.imag)))[0] > self.stock.radius]
        return self._left(doubtful, tracks) if len(doubtful) else 0.0
