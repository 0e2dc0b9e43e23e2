"""This module plans the passes that mill a disc cam.

All passes along a flank are parallel and start abreast of one point. A finishing pass goes down the hole that
roughing plunged, and its leads close in on the wall from there, so that it never meets more than the allowance.
The wall is the cam's flank with its stock.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from camwright.cad.arcs import Arc, fit_arcs
from camwright.cad.machining.holding import nearest_to_axis
from camwright.cad.machining.job import STEP_OVER, Job
from camwright.cad.part import Disc

__all__ = ["CutterPath", "contours", "route"]

# A lead that would be smaller than this, in mm, is left out.
_LEAST_LEAD = 0.05


@dataclass(frozen=True)
class CutterPath:
    """This is a closed path as it is programmed, with its leads, and the depths at which it is cut.

    `plunge` is where the cutter's centre goes down into stock, or None if it goes down where stock was cleared.
    """

    label: str
    arcs: tuple[Arc, ...]
    depths: tuple[float, ...]
    plunge: complex | None


def contours(part: Disc, job: Job) -> list[CutterPath]:
    """Return roughing that leaves the allowance, then a finishing cut of each flank."""
    flanks = [_Flank(part, job, index) for index in range(len(part.outlines))]
    found = [flanks[index].rough(left) for index, left in _roughing(part, job)]
    found += flanks[0].shoulder(found[0])
    return found + ([flank.finish() for flank in flanks] if job.allowance else [])


def route(start: complex, end: complex, job: Job) -> list[complex]:
    """Return the ends of the rapids from one place to another, which go round the clamp if it is in the way.

    A rapid need not be straight, so the whole box between its ends keeps clear.
    """
    reach = (job.clamp.diameter + job.cutter_diameter) / 2 + job.clamp.gap
    if abs(nearest_to_axis(np.array(start), np.array(end))) >= reach - job.clamp.gap / 4:
        return [end]
    # Away from the axis to a corner of the square round the clamp, along its sides, and in again.
    first, last = (
        complex(*(math.copysign(max(abs(each), reach), each) for each in (point.real, point.imag)))
        for point in (start, end)
    )
    places = dict.fromkeys((start, first, complex(first.real, last.imag), last, end))
    return [*(place for place in places if place not in (start, end)), end]


def _roughing(part: Disc, job: Job) -> list[tuple[int, float]]:
    """Return each path's flank, and what it leaves on that wall. A groove is cleared from its middle."""
    across = part.groove_width - job.cutter_diameter - 2 * (job.stock + job.allowance)
    if not part.grooved or across <= 1e-6:
        return [(0, job.allowance)]
    steps = np.linspace(0, across, math.ceil(across / (STEP_OVER * job.cutter_diameter)) + 1)
    return [*((0, job.allowance + step) for step in steps[-2::-1].tolist()), (1, job.allowance)]


class _Flank:
    def __init__(self, part: Disc, job: Job, index: int) -> None:
        self.part, self.job, self.index = part, job, index
        self.name = ("inner flank", "outer flank")[index] if part.grooved else "profile"
        # What of the cutter's radius is in the programmed path.
        self.offset = 0.0 if job.compensated else job.cutter_diameter / 2
        # Coarse digits take their share of the tolerance.
        self.tolerance = min(part.arc_tolerance, job.tolerance - 0.75 * part.export.increment)
        finer = self.tolerance < part.arc_tolerance
        wall = self._oriented(fit_arcs(part.outlines[index], self.tolerance) if finer else part.arcs[index])
        # From the point farthest from the axis, where a lead has most room.
        first = max(range(len(wall)), key=lambda at: round(abs(wall[at].start), 6))
        self.wall = wall[first:] + wall[:first]

    def rough(self, left: float) -> CutterPath:
        reach = self._lead(left)
        label = f"{'Rough' if left else 'Finish'} {self.name}"
        return self._from_solid(label, self._with_leads(self._path(left), reach, reach))

    def shoulder(self, slot: CutterPath) -> list[CutterPath]:
        """Return enlarged copies of the slot, which clear what would stay standing on a hub that is wider than it.

        Unlike parallel paths, they cannot cross themselves in a concave region.
        """
        job = self.job
        centres = [arc.shifted(self._to_centre) for arc in slot.arcs]
        least = self.part.least_radius + job.stock + job.allowance + job.cutter_diameter / 2
        enlargement = max((self.part.shoulder_radius - job.cutter_diameter / 2) / least - 1, 0.0)
        farthest = self.part.outer_radius - self.part.least_radius + least
        count = math.ceil(enlargement * farthest / (STEP_OVER * job.cutter_diameter))
        # The last one reaches a little past the hub's edge.
        scales = np.linspace(1, 1 + enlargement + 0.1 * job.cutter_diameter / least, count + 1)[1:].tolist()
        return [
            self._from_solid(
                "Clear the shoulder",
                tuple(Arc(scale * a.start, scale * a.end, a.turn).shifted(-self._to_centre) for a in centres),
            )
            for scale in scales
        ]

    @property
    def _to_centre(self) -> float:
        """Return how far the cutter's centre is to the left of the programmed path."""
        return self.job.side * (self.job.cutter_diameter / 2 - self.offset)

    def _from_solid(self, label: str, arcs: tuple[Arc, ...]) -> CutterPath:
        plunge = arcs[0].shifted(self._to_centre).start
        return CutterPath(label, arcs, self.job.depths(self.job.depth_per_pass), plunge)

    def finish(self) -> CutterPath:
        job, reach = self.job, self._lead(self.job.allowance)
        arcs = self._with_leads(self._path(0.0), reach or job.allowance, reach + job.allowance)
        return CutterPath(f"Finish {self.name}", arcs, job.depths(job.finishing_depth), None)

    def _lead(self, left: float) -> float:
        """Return the radius of roughing's quarter circles, which keep clear of a groove's other flank."""
        job = self.job
        play = self.part.groove_width - job.cutter_diameter - 2 * job.stock - job.allowance - left
        radius = min(job.cutter_diameter / 2, play / 3)
        return radius if radius > max(_LEAST_LEAD, min(job.allowance, job.cutter_diameter / 4)) else 0.0

    def _with_leads(self, path: Sequence[Arc], along: float, out: float) -> tuple[Arc, ...]:
        """Return tangent arcs from and to points that the cutter's centre has `along` the path and `out` from it."""
        if along <= _LEAST_LEAD:
            return tuple(path)
        side, left = self.job.side, self._to_centre
        heading, turn = path[0].heading, 2 * side * math.atan2(out, along)
        point = path[0].start + 1j * left * heading
        lead_in = Arc(point + heading * complex(-along, side * out), point, turn)
        lead_out = Arc(point, point + heading * complex(along, side * out), turn)
        return (lead_in.shifted(-left), *path, lead_out.shifted(-left))

    def _path(self, spared: float) -> list[Arc]:
        """Return a path parallel to the wall's arcs, or one fitted anew where a concave arc is too tight for that."""
        distance = self.job.stock + spared + self.offset
        left = self.job.side * distance
        if all(arc.room_for(1.001 * left) for arc in self.wall):
            return [arc.shifted(left) for arc in self.wall]
        fitted = fit_arcs(self.part.outlines[self.index], self.tolerance, distance)
        return _from(self.wall[0].shifted(left).start, self._oriented(fitted))

    def _oriented(self, arcs: Sequence[Arc]) -> list[Arc]:
        """Turn the arcs so that they run with the air on the cutter's side."""
        # An outline runs against the cam's rotation, so a ccw cam's has the outside on its left.
        if self.part.cycle.mechanism.sense * (-1 if self.index else 1) == self.job.side:
            return list(arcs)
        return [arc.reversed() for arc in reversed(arcs)]


def _from(point: complex, arcs: list[Arc]) -> list[Arc]:
    """Return a closed chain so that it starts where it passes a point."""
    arcs = [arc for arc in arcs if arc.start != arc.end]
    shares = [((point - arc.start) / (arc.end - arc.start)).real for arc in arcs]
    distances = [
        float(arc.distances(np.array([point]))[0]) if 0 < share < 1 else abs(point - arc.start)
        for arc, share in zip(arcs, shares, strict=True)
    ]
    nearest = min(range(len(arcs)), key=lambda at: abs(point - arcs[at].start))
    if abs(point - arcs[nearest].start) < _LEAST_LEAD:
        return arcs[nearest:] + arcs[:nearest]
    at = distances.index(min(distances))
    arc = arcs[at]
    if arc.turn:
        point = arc.centre + arc.radius * (point - arc.centre) / abs(point - arc.centre)
    turn = 2 * cmath.phase((point - arc.start) / arc.heading) if arc.turn else 0.0
    return [Arc(point, arc.end, arc.turn - turn), *arcs[at + 1 :], *arcs[:at], Arc(arc.start, point, turn)]
