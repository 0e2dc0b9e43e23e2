"""The passes that mill a cam, and the machining data that they use."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from camwright.analysis.checks import widest_cut
from camwright.cad.arcs import Arc, fit_arcs
from camwright.cad.part import Part

__all__ = ["Contour", "Job", "contours", "job_of"]

_USUAL_CUTTERS = {
    "mm": (12.0, 10.0, 8.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.5, 1.0, 0.5),
    "inch": tuple(25.4 * size for size in (1 / 2, 3 / 8, 5 / 16, 1 / 4, 3 / 16, 1 / 8, 1 / 16, 1 / 32)),
}
_CUTTING_SPEED = 80_000.0
_STEP_OVER = 0.7
_MOST_PASSES = 500


@dataclass(frozen=True)
class Job:
    """The spec's machining data with every default filled in. `defaults` names those."""

    cutter_diameter: float
    spindle_speed: float
    feed: float
    plunge_feed: float
    depth_per_pass: float
    allowance: float
    overcut: float
    safe_height: float
    direction: str
    compensation: str
    tool: int | None
    defaults: tuple[str, ...]

    @property
    def side(self) -> int:
        """+1 if the cutter is left of the wall that it cuts. With a clockwise spindle, that is climb milling."""
        return 1 if self.direction == "climb" else -1


@dataclass(frozen=True)
class Contour:
    """A closed path as it is programmed, with its leads, and the depths at which it is cut."""

    label: str
    arcs: tuple[Arc, ...]
    depths: tuple[float, ...]


def job_of(part: Part) -> Job | None:
    """None if the spec names no cutter and no usual one fits."""
    given, widest = part.export.machining, widest_cut(part.cycle)
    usual = (
        size
        for size in _USUAL_CUTTERS[part.export.units]
        if size + 2 * (given.allowance or 0.0) <= 0.8 * widest
    )
    if (diameter := given.cutter_diameter or next(usual, None)) is None:
        return None
    spindle = given.spindle_speed or min(round(_CUTTING_SPEED / (math.pi * diameter), -1), 12_000.0)
    feed = given.feed or max(round(spindle * 4 * 0.004 * diameter), 1)
    defaults: dict[str, Any] = {
        "cutter_diameter": diameter,
        "spindle_speed": spindle,
        "feed": feed,
        "plunge_feed": round(feed / 3, 1),
        "depth_per_pass": diameter / 2,
        "allowance": math.floor(min(0.2, (widest - diameter) / 4) * 100) / 100,
        "overcut": 0.0 if part.grooved else 0.5,
        "safe_height": 5.0,
        "direction": "climb",
        "compensation": "offset",
    }
    stated = given.model_dump(exclude_none=True) | ({"overcut": 0.0} if part.grooved else {})
    return Job(
        **{"tool": None, **defaults, **stated}, defaults=tuple(key for key in defaults if key not in stated)
    )


def _depths(total: float, step: float) -> tuple[float, ...]:
    count = min(math.ceil(total / step - 1e-9), _MOST_PASSES)
    return tuple(total * (number + 1) / count for number in range(count))


def contours(part: Part, job: Job) -> list[Contour]:
    """Roughing that leaves the allowance, then a finishing cut of each flank."""
    diameter, depth = job.cutter_diameter, part.spec.cam.width + job.overcut
    # How far the cutter can move sideways in a groove.
    play = (
        2 * part.cycle.mechanism.follower.radius + part.spec.closure.clearance - diameter
        if part.grooved
        else math.inf
    )
    stocks = [(0, job.allowance)]
    if part.grooved and (across := play - 2 * job.allowance) > 1e-6:
        steps = np.linspace(
            job.allowance, play - job.allowance, math.ceil(across / (_STEP_OVER * diameter)) + 1
        )
        stocks = [*((0, stock) for stock in steps[-2::-1].tolist()), (1, job.allowance)]
    passes = [(flank, stock, job.depth_per_pass) for flank, stock in stocks]
    if job.allowance:
        passes += [
            (flank, 0.0, max(job.depth_per_pass, 1.5 * diameter)) for flank in range(len(part.outlines))
        ]
    found = []
    for flank, stock, step in passes:
        offset = stock + (diameter / 2 if job.compensation == "offset" else 0.0)
        tolerance = max(part.arc_tolerance, min(job.allowance, stock) / 20)
        arcs = _oriented(fit_arcs(part.outlines[flank], tolerance, offset), part, flank, job.side)
        lead = min(diameter / 2, (play - job.allowance * bool(stock) - stock) / 3)
        if lead > 0.05:
            arcs = _with_leads(arcs, lead + stock + diameter / 2 - offset, job.side)
        wall = ("inner flank", "outer flank")[flank] if part.grooved else "profile"
        label = f"{'Rough' if stock else 'Finish'} {wall}"
        found.append(Contour(label, tuple(arcs), _depths(depth, step)))
    return found


def _oriented(arcs: list[Arc], part: Part, flank: int, side: int) -> list[Arc]:
    """With the air on the given side, from the point farthest from the axis, where a lead has most room."""
    # An outline runs against the cam's rotation, so a ccw cam's has the outside on its left.
    if part.cycle.mechanism.sense * (-1 if flank else 1) != side:
        arcs = [arc.reversed() for arc in reversed(arcs)]
    first = max(range(len(arcs)), key=lambda index: round(abs(arcs[index].start), 6))
    return arcs[first:] + arcs[:first]


def _with_leads(arcs: list[Arc], radius: float, side: int) -> list[Arc]:
    """Quarter circles from the air onto the path and off it again."""
    point, arriving = arcs[0].start, -arcs[-1].reversed().heading
    lead_in = Arc(point + radius * arcs[0].heading * (1j * side - 1), point, side * math.pi / 2)
    return [lead_in, *arcs, Arc(point, point + radius * arriving * (1j * side + 1), side * math.pi / 2)]
