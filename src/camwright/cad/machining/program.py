"""This module writes the program that mills a disc cam, in any dialect."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from camwright.cad.arcs import Arc
from camwright.cad.machining.dialects import Dialect, dialect_of
from camwright.cad.machining.header import material_and_stock, settings, size
from camwright.cad.machining.job import Job
from camwright.cad.machining.toolpath import CutterPath, contours, route
from camwright.cad.part import Disc

__all__ = ["on_grid", "program"]

# With coarse digits, an arc turns by no more than this, so that the rounding of its centre hardly moves it.
_COARSE_TURN = math.pi / 3
# The radius on which the cutter's centre turns in the air, to and from a compensated lead, in mm.
_TURN_IN_AIR = 0.3


def program(part: Disc, job: Job, index: int = 0) -> str:
    """Return the program. `index` counts the programs of one design."""
    dialect, cuts = dialect_of(part.export, part.stem, index), contours(part, job)
    passes = _Passes(job, dialect)
    body = [block for cut in cuts for block in passes.along(cut)]
    notes = (
        f"Camwright: {part.name}",
        *part.notes[1:],
        f"This is {dialect.title}. It is the only program for this part.",
        *material_and_stock(part, job),
        *_holding(part, job, passes.reach),
        *_notes(part, job, dialect, cuts),
    )
    return dialect.text(notes, job.spindle_speed, body)


def _holding(part: Disc, job: Job, reach: float) -> Iterator[str]:
    """Yield the notes on holding the blank. `reach` is how far from the axis the cutter goes."""
    export, cam = part.export, part.spec.cam
    if part.spec.closure.kind.pieces > 1:
        yield "Each cam of the pair is milled from its own blank, in either order. Do not stack them."
    back, front = part.ends
    yield f"The blank is faced to {size(front - back, export)} thick, and cut {size(job.depth, export)} deep."
    if cam.hub:
        yield "The blank already has its hub, which points down."
    where = (
        "Make the bore first, and clamp through it." if cam.bore else "There is no bore. Clamp it at X0 Y0."
    )
    yield f"{where} Keep clamp, stud and washer within a diameter of {size(job.clamp.diameter, export)}."
    if part.blank.key_width:
        angle = round(math.degrees(cmath.phase(part.blank.key_direction)), 3) % 360
        yield f"The keyway points {angle:g} degrees anticlockwise from +X. Line up one that is already cut."
    yield "The first move is at the top of the travel, where the cutter must clear the stud. No other passes over it."
    step = export.unit_length / (10 if export.units == "inch" else 1)
    outside = size(step * math.ceil(2 * (reach + job.clamp.gap) / step), export)
    if part.grooved:
        yield f"The blank is turned to a diameter of {size(2 * part.outer_radius, export)}. Nothing comes loose."
        yield f"Keep any other clamp outside a diameter of {outside}."
        return
    yield (
        "The blank outside the cut comes loose as an offcut, in the last pass from the solid. "
        f"Fasten it outside a diameter of {outside}. If the blank is too small for that, first saw it to within "
        f"{size(job.cutter_diameter, export)} of the profile all round, so that the cutter leaves no offcut."
    )
    if part.shoulder_radius:
        yield "The cut ends on the shoulder of the hub, with no overcut."
    else:
        yield "The cutter goes right through. Support the blank on a spacer or a waste plate."


def _notes(part: Disc, job: Job, dialect: Dialect, cuts: Sequence[CutterPath]) -> Iterator[str]:
    yield "X0 Y0 is the axis of the cam. Z0 is its top face."
    yield from dialect.set_up(job.compensated)
    yield from settings(job, part.export)
    yield "Only the contour is cut: not the bore, keyway or holes."
    yield "The cutter plunges into stock at these places only."
    for place in (cut.plunge / part.export.unit_length for cut in cuts if cut.plunge is not None):
        yield f"Plunge at X{place.real:.4f} Y{place.imag:.4f}"


class _Passes:
    """This class writes the blocks of one contour after another.

    `reach` is how far from the axis the cutter has gone, at most.
    """

    def __init__(self, job: Job, dialect: Dialect) -> None:
        self.job, self.dialect, self.reach = job, dialect, 0.0
        self._here: complex | None = None

    def along(self, contour: CutterPath) -> Iterator[str]:
        job, dialect, arcs = self.job, self.dialect, contour.arcs
        if job.compensated:
            (entry, start, before), (leaving, after) = self._taking_up(arcs[0]), self._dropping(arcs[-1])
        else:
            entry = start = self._on_grid(arcs[0].start, arcs[0].heading)
            leaving, before, after = arcs[-1].end, [dialect.rapid_z(min(job.safe_height, 1.0))], []
        moves = list(_moves(arcs, start, job, dialect))
        farthest = (
            max(float(abs(arc.points(1.0)).max()) for arc in arcs) + job.cutter_diameter / 2 * job.compensated
        )
        self._reaches(max(farthest, abs(leaving)))
        yield from dialect.comment(contour.label)
        for depth in contour.depths:
            yield from (*self._rapids(entry), *before, dialect.plunge(-depth, job.plunge_feed))
            yield from (*moves, dialect.rapid_z(job.safe_height), *after)
            self._here = leaving

    def _reaches(self, centre: float) -> None:
        self.reach = max(self.reach, centre + self.job.cutter_diameter / 2)

    def _rapids(self, end: complex) -> list[str]:
        """Return the rapids to a place. The program's first comes from the top of the travel."""
        if self._here is None:
            return [self.dialect.rapid(end), self.dialect.descend(self.job.safe_height)]
        places = route(self._here, end, self.job)
        for one, other in pairwise((self._here, *places)):
            self._reaches(
                math.hypot(max(abs(one.real), abs(other.real)), max(abs(one.imag), abs(other.imag)))
            )
        return [self.dialect.rapid(place) for place in places]

    def _on_grid(self, point: complex, along: complex) -> complex:
        return on_grid(point, along, self.dialect.export.increment)

    def _taking_up(self, first: Arc) -> tuple[complex, complex, list[str]]:
        """Take up compensation in the air, on the path's tangent. Return where that starts and ends, and its blocks."""
        job, dialect, cutter = self.job, self.dialect, self.job.cutter_diameter
        turn = _turn_in_air(first, job.side, cutter / 2)
        heading = (turn or [first])[0].heading
        start = self._on_grid((turn or [first])[0].start, heading)
        blocks = [dialect.compensate(job.side, start - heading * cutter, job.feed), dialect.line(start)]
        end = self._on_grid(turn[0].end, turn[0].arrival) if turn else start
        return (
            start + heading * cutter * (0.5j * job.side - 2),
            end,
            [*blocks, *_moves(turn, start, job, dialect)],
        )

    def _dropping(self, last: Arc) -> tuple[complex, list[str]]:
        """Drop compensation in the air, on the path's tangent. Return where that ends, and its blocks."""
        job, dialect, cutter = self.job, self.dialect, self.job.cutter_diameter
        turn = [arc.reversed() for arc in _turn_in_air(last.reversed(), -job.side, cutter / 2)]
        blocks = _moves(turn, self._on_grid(last.end, last.arrival), job, dialect)
        point, heading = (turn or [last])[0].end, (turn or [last])[0].arrival
        end = point + heading * cutter * (2 + 0.5j * job.side)
        return end, [*blocks, dialect.line(point + heading * cutter), dialect.compensate(0, end, job.feed)]


def _turn_in_air(arc: Arc, side: int, radius: float) -> list[Arc]:
    """Where an arc's tangent comes from the clamp, return a turn into it from a tangent that passes the clamp by."""
    outward = arc.heading / cmath.exp(1j * cmath.phase(arc.start + 1j * side * radius * arc.heading))
    if outward.real < 0.05:
        return []
    turn = side * (side * cmath.phase(outward / 1j) % math.pi)
    chord = 1j * side * (radius + _TURN_IN_AIR) * arc.heading * (1 - cmath.exp(-1j * turn))
    return [Arc(arc.start + chord, arc.start, turn)]


def _moves(arcs: Sequence[Arc], here: complex, job: Job, dialect: Dialect) -> Iterator[str]:
    """Each centre is found from the rounded ends, so both radii agree to the last digit."""
    step, flat = dialect.export.increment, job.tolerance / 20
    feed: float | None = job.feed
    for arc in (piece for whole in arcs for piece in _pieces(whole, flat, dialect)):
        if (end := on_grid(arc.end, arc.arrival, step)) == here:
            continue
        rounded = Arc(here, end, arc.turn)
        if min(arc.sagitta, rounded.sagitta) <= flat:
            yield dialect.line(end, feed)
        else:
            yield from dialect.arc(rounded, on_grid(rounded.centre, 1j * (end - here), step), feed)
        here, feed = end, None


def _pieces(arc: Arc, flat: float, dialect: Dialect) -> list[Arc]:
    """An arc that is too flat for the controller comes in pieces that pass for lines."""
    if arc.radius > 0.99 * dialect.largest_radius:
        return arc.divided(math.ceil(math.sqrt(1.01 * arc.sagitta / flat)))
    return (
        arc.divided(math.ceil(abs(arc.turn) / _COARSE_TURN)) if dialect.export.increment > 4 * flat else [arc]
    )


def on_grid(point: complex, along: complex, step: float) -> complex:
    """Round a point to that one of the four nearest places which is least off a line through it."""
    x, y = math.floor(point.real / step), math.floor(point.imag / step)
    corners = [complex(x + right, y + up) * step for right in (0, 1) for up in (0, 1)]
    return min(
        corners,
        key=lambda corner: abs(((corner - point) / along).imag) + 0.01 * abs((corner - point) / along),
    )
