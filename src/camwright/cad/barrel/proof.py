"""What a four-axis program does to a solid drum: how near it leaves it to the cam, and what it risks on the way.

It takes from the writer only what the header tells an operator: where the blank lies, the cutter and its feeds.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from camwright.cad.barrel.drum import Drum
from camwright.cad.barrel.sweep import SweptCutter
from camwright.cad.machining.holding import collisions, nearest_to_axis
from camwright.cad.machining.job import Job
from camwright.cad.machining.mill import Mill, ToolMove
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["DrumProof"]

_PLUNGE = re.compile(r"plunge at X(-?\d+\.\d+) Y(-?\d+\.\d+) A(-?\d+\.\d+)", re.IGNORECASE)
# Points of a cutter's or a roller's face, for a radius of 1.
_FACE = np.append(np.outer((1, 0.5), np.exp(1j * np.linspace(0, TURN, 12, endpoint=False))), 0)
_POSITIONS = 720
# What the search for a nearest point may miss by at a cutter's edge, in mm.
_BLUR = 0.01


@dataclass(frozen=True)
class _Cut:
    """Moves within the drum's radius that follow each other in one way: a plunge, or along the work."""

    moves: Sequence[ToolMove]
    sweep: SweptCutter
    plunges: bool

    @cached_property
    def track(self) -> bytes:
        """The same for the same way at any depth."""
        turns = self.sweep.turns - TURN * round(self.sweep.turns[0] / TURN)
        return (np.append(turns, self.sweep.centres).round(7) + 0j).tobytes()


class DrumProof:
    """The flanks keep the job's stock. A program that does not `finish` also leaves the allowance, within a quarter.

    `order` has the files of all the drum's programs, as they are to be run.
    """

    def __init__(
        self, drum: Drum, job: Job, machine: Mill, finishes: bool = True, order: Sequence[str] = ()
    ) -> None:
        self.drum, self.job, self.machine, self.finishes, self.order = drum, job, machine, finishes, order
        self.radius, self.floor, self.rim = job.cutter_diameter / 2, drum.kind.floor, drum.kind.radius
        self._slack, self._rounding = 2 * job.tolerance + _BLUR, 1.01 * drum.export.increment
        self._hazards: dict[str, str] = {}
        self._cuts = list(self._read())
        laps = [cut for cut in self._cuts if not cut.plunges]
        if not laps:
            raise ValueError("it cuts nothing")
        points = self._flank_points()
        self._gaps = {
            track: cut.sweep.gaps(*points) - job.stock
            for track, cut in {cut.track: cut for cut in laps}.items()
        }
        spare = job.tolerance + self._rounding + job.allowance * (not finishes)
        self._last = [cut for cut in laps if self._above_floor(cut.sweep).max() < spare]
        # A flat end leaves ridges on a round floor, of at most this height.
        aside = max(float(np.abs(cut.sweep.centres.real).max()) for cut in laps)
        ridge = ((aside + self.radius) ** 2 - max(aside - self.radius, 0) ** 2) / (2 * self.floor)
        self._ridge = min(ridge, (self.rim - self.floor) / 2) + _BLUR

    def _read(self) -> Iterator[_Cut]:
        def manner(move: ToolMove) -> str:
            upright = move.path.start == move.path.end and move.start_angle == move.end_angle
            if not (move.start_z < self.rim or move.end_z < self.rim) or (
                upright and move.end_z > move.start_z
            ):
                return ""
            return "plunge" if upright else "lap"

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
            yield _Cut(moves, sweep, kind == "plunge")

    def _flank_points(self) -> tuple[Points, Floats]:
        """Those that the roller touches: at its end, half way up, and at the rim."""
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
        """Of the cutter's nearest point to the axis, at each station and between them."""
        _, centres, tips = sweep.at(np.arange(2 * len(sweep.turns) - 1) / 2)
        return np.hypot(tips, np.maximum(np.abs(centres.real) - self.radius, 0)) - self.floor

    def error(self) -> float:
        """In mm, the worst of a gouge, stock left on a flank or between the flanks, and the error of the depth."""
        if not self._last:
            raise ValueError("it has no pass at its full depth")
        nearest = min(float(gaps.min()) for gaps in self._gaps.values())
        deep = -min(float(self._above_floor(cut.sweep).min()) for cut in self._cuts)
        if not self.finishes:
            return max(0.75 * self.job.allowance - nearest, deep, 0.0)
        left = float(np.min([self._gaps[cut.track] for cut in self._last], axis=0).max())
        between = max(
            self._in_the_way(x, 0.95) for x in (self.floor + self._ridge, (self.floor + self.rim) / 2)
        )
        return max(-nearest, deep, left, between if between > _BLUR else 0.0)

    def ridges(self) -> float:
        """How far what is left on the floor stands into a roller that reaches it, in mm."""
        return self._in_the_way(self.floor, 0.95)

    def _in_the_way(self, x: float, share: float) -> float:
        """How far stock reaches into a section of the roller, or into the air above an end cam."""
        roller = self.drum.roller
        sites = np.interp(np.linspace(0, TURN, 90), np.abs(roller.turns), np.arange(len(roller.turns)))
        turns, centres, _ = roller.at(sites[:, None])
        points = centres + share * (roller.radius - self.job.stock) * _FACE
        if not self.drum.grooved:
            points = np.hstack(
                (points, centres + 1j * (self.drum.ends[1] - centres.imag) * np.linspace(0, 1, 12))
            )
        return self._stock_at((x + 1j * points.real) * np.exp(-1j * turns), points.imag, self._last, 0.0)

    def _stock_at(self, xy: Points, z: Floats, cuts: Sequence[_Cut], allowed: float) -> float:
        """How deep in what these cuts leave the deepest of some points lies. 0 if that is no more than allowed."""
        (back, front), xy, z = self.drum.ends, xy.ravel(), z.ravel()
        depths = np.minimum(self.rim - np.abs(xy), np.minimum(z - back, front - z))
        # Of the passes along one track, the last is the deepest.
        for cut in reversed({cut.track: cut for cut in cuts}.values()):
            if not (left := depths > allowed).any():
                break
            xy, z = xy[left], z[left]
            depths = np.minimum(depths[left], cut.sweep.gaps(xy, z, ended=True))
        return float(depths[depths > allowed].max(initial=0.0))

    def hazards(self) -> list[str]:
        """The first of each kind."""
        job, done = self.job, list[_Cut]()
        near = min(job.allowance / 2, job.allowance - job.tolerance)
        for cut, after in zip(self._cuts, (*self._cuts[1:], self._cuts[-1]), strict=True):
            lap = after if cut.plunges else cut
            finishing = bool(job.allowance) and not lap.plunges and self._gaps[lap.track].min() < near
            self._judge(cut, finishing, done)
            done += [] if cut.plunges else [cut]
        for move in self.machine.moves:
            across = move.path.start != move.path.end or move.start_angle != move.end_angle
            if (
                move.feed is None
                and across
                and min(move.start_z, move.end_z) < self.rim + job.safe_height - self._rounding
            ):
                self._note("low", move, "is a rapid across the work below the safe height")
        return list(self._hazards.values())

    def setup_faults(self) -> Iterator[str]:
        """What it does to the clamps and the hub, and whether its header gives the order."""
        yield from collisions(self.drum, self.job.clamp, self.machine.moves, self._column, self.job.tolerance)
        if len(self.order) > 1:
            first, second = map(re.escape, self.order)
            if not re.search(rf"(?i)Run {first}\b.* first, and then {second}", self._header):
                yield f"its header does not say that {self.order[0]} runs before {self.order[1]}"

    @cached_property
    def _header(self) -> str:
        return " ".join(line.strip().removeprefix("- ") for line in self.machine.comments)

    def _column(self, corners: Points, opposites: Points, tips: Floats) -> tuple[Floats, Floats, Floats]:
        aside = np.maximum(np.abs(nearest_to_axis(corners, opposites).imag) - self.radius, 0.0)
        low, high = np.sort([corners.real, opposites.real], axis=0) + self.drum.ends[1]
        return np.hypot(np.maximum(tips, 0.0), aside), low - self.radius, high + self.radius

    def _note(self, kind: str, move: ToolMove, text: str) -> None:
        self._hazards.setdefault(kind, f"line {move.line} {text}")

    def _judge(self, cut: _Cut, finishing: bool, done: Sequence[_Cut]) -> None:
        job, sweep, first, allowed = self.job, cut.sweep, cut.moves[0], self.job.allowance + self._slack
        last = len(sweep.turns) - 1.0
        turns, centres, tips = sweep.at(
            np.array([[last]]) if cut.plunges else np.linspace(0, last, 41)[:, None]
        )
        face = centres + self.radius * _FACE
        same = [each.sweep.tips for each in done if each.track == cut.track]

        def meets(above: float, allowed: float) -> float:
            if same and (same[-1] - sweep.tips).max() <= above + self._rounding:
                return 0.0
            xy = (tips + above + self._rounding + 1j * face.real) * np.exp(-1j * turns)
            return self._stock_at(xy, face.imag, done, allowed)

        if rapid := next((move for move in cut.moves if move.feed is None), None):
            if not cut.plunges or meets(self._ridge, self._slack):
                self._note("rapid", rapid, "is a rapid through stock")
            return
        if finishing and (width := meets(self._ridge, allowed)):
            what = "plunge" if cut.plunges else "pass"
            met = f"{width:.3g} mm of stock, where the allowance is {job.allowance:g} mm"
            self._note(what, first, f"is a finishing {what} that meets {met}")
        elif meets(job.finishing_depth if finishing else job.depth_per_pass, self._slack):
            self._note("deep", first, "cuts deeper than the depth per pass")
        speeds = self._speeds(cut)
        if not speeds.max() <= 1.01 * max(job.feed, job.plunge_feed):
            self._note("feed", cut.moves[int(speeds.argmax())], "cuts faster than the feed")
        if cut.plunges and meets(self._ridge, allowed):
            if not self._declared(cut.moves[-1]):
                self._note("undeclared", first, "plunges into stock where the header declares no plunge")
            if speeds.max() > 1.01 * job.plunge_feed:
                self._note("fast", first, "plunges into stock faster than the plunge feed")

    def _speeds(self, cut: _Cut) -> Floats:
        """Over the work, of the point of the cutter's axis that is as high as the rim."""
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

    def _declared(self, move: ToolMove) -> bool:
        unit = self.drum.export.unit_length
        return any(
            abs(complex(float(x), float(y)) * unit - move.path.end) < self._slack
            and abs(math.remainder(float(a) - move.end_angle, 360)) < 0.01
            for x, y, a in _PLUNGE.findall(self._header)
        )
