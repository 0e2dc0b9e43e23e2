"""G-code for contouring in G2 and G3, and the cutter's path read back from it."""

import cmath
import math
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from camwright.cad.arcs import Arc
from camwright.cad.part import Part
from camwright.cad.toolpath import Contour, Job, contours

__all__ = ["Cut", "gcode", "read_gcode"]

# Grbl rejects an arc whose end radii differ by more than this, in mm.
RADIUS_MISMATCH = 0.005


def _comment(text: str) -> Iterator[str]:
    """Plain ASCII without the characters that end a comment or a block, in lines that a small buffer holds."""
    plain = " ".join(text.split()).translate(str.maketrans("()", "[]"))
    plain = re.sub(r"[^A-Za-z0-9 .,:=+/\[\]_-]", lambda match: f"U+{ord(match[0]):04X}", plain)
    # The dash keeps a line from starting with a word such as MSG or DEBUG, which some controllers obey.
    yield from (f"(- {line})" for line in textwrap.wrap(plain, 66))


class _Writer:
    def __init__(self, part: Part, job: Job) -> None:
        self.part, self.job, self.unit = part, job, part.export.unit_length
        self.decimals = max(4, math.ceil(math.log10(10 * self.unit / part.export.tolerance) - 1e-9))

    def number(self, length: float) -> str:
        return f"{round(length / self.unit, self.decimals) + 0.0:.{self.decimals}f}"

    def rounded(self, point: complex) -> complex:
        return complex(float(self.number(point.real)), float(self.number(point.imag))) * self.unit

    def xy(self, point: complex, letters: str = "XY") -> str:
        return f"{letters[0]}{self.number(point.real)} {letters[1]}{self.number(point.imag)}"

    def feed(self, rate: float) -> str:
        return f"F{rate / self.unit:.{1 if self.unit == 1 else 3}f}"

    def move(self, arc: Arc) -> str | None:
        """The centre is found from the rounded ends, so both radii agree to the last digit."""
        arc = Arc(self.rounded(arc.start), self.rounded(arc.end), arc.turn)
        if arc.start == arc.end:
            return None
        if arc.sagitta < self.part.export.tolerance / 20:
            return f"G1 {self.xy(arc.end)}"
        return f"{'G3' if arc.turn > 0 else 'G2'} {self.xy(arc.end)} {self.xy(arc.centre - arc.start, 'IJ')}"

    def header(self) -> Iterator[str]:
        job, units = self.job, self.part.export.units
        sizes = {"cutter_diameter": units, "feed": f"{units}/min", "plunge_feed": f"{units}/min"}
        sizes |= dict.fromkeys(("depth_per_pass", "allowance", "overcut", "safe_height"), units)
        values = {key: f"{getattr(job, key) / self.unit:.5g} {unit}" for key, unit in sizes.items()}
        values |= {
            "spindle_speed": f"{job.spindle_speed:g} rpm",
            "direction": job.direction,
            "compensation": job.compensation,
        }
        lines = [
            f"Camwright: {self.part.name}",
            *self.part.notes[1:],
            "X0 Y0 is the axis of the cam. Z0 is its top face.",
        ]
        lines += [
            f"{key.replace('_', ' ')}: {value}{' - default' * (key in job.defaults)}"
            for key, value in values.items()
        ]
        if job.defaults:
            lines.append(
                "Values marked default are not from the spec. Check them for your machine and material."
            )
        if job.compensation == "controller":
            lines.append(
                f"The path is the wall itself. Offset D{job.tool or 1} must hold the size of the cutter."
            )
        lines.append("The cutter plunges into stock. Only the contour is cut: not the bore, keyway or holes.")
        for line in lines:
            yield from _comment(line)

    def cut(self, contour: Contour) -> Iterator[str]:
        job, first, last = self.job, contour.arcs[0], contour.arcs[-1].reversed()
        moves = [move for arc in contour.arcs if (move := self.move(arc))]
        size = job.cutter_diameter
        yield from _comment(contour.label)
        for depth in contour.depths:
            if job.compensation == "controller":  # taken up and dropped in the air, on the path's tangent
                yield f"G0 {self.xy(first.start + first.heading * size * (0.5j * job.side - 2))}"
                offset = f"{'G41' if job.side > 0 else 'G42'} D{job.tool or 1}"
                yield f"{offset} G1 {self.xy(first.start - first.heading * size)} {self.feed(job.feed)}"
                yield f"G1 {self.xy(first.start)}"
            else:
                yield f"G0 {self.xy(first.start)}"
                yield f"G0 Z{self.number(min(job.safe_height, 1.0))}"
            yield f"G1 Z{self.number(-depth)} {self.feed(job.plunge_feed)}"
            yield f"{moves[0]} {self.feed(job.feed)}"
            yield from moves[1:]
            yield f"G0 Z{self.number(job.safe_height)}"
            if job.compensation == "controller":
                yield f"G1 {self.xy(last.start - last.heading * size)}"
                yield f"G40 G1 {self.xy(last.start - last.heading * size * (2 + 0.5j * job.side))}"

    def program(self) -> Iterator[str]:
        job = self.job
        yield from self.header()
        yield f"G17 {'G21' if self.unit == 1 else 'G20'} G40 G90 G94"
        if job.tool:
            yield f"T{job.tool} M6"
        yield f"G0 {f'G43 H{job.tool} ' if job.tool else ''}Z{self.number(job.safe_height)}"
        yield f"S{job.spindle_speed:.0f} M3"
        for contour in contours(self.part, job):
            yield from self.cut(contour)
        yield from ("M5", "M30")


def gcode(part: Part, job: Job) -> str:
    return "\n".join(_Writer(part, job).program()) + "\n"


@dataclass(frozen=True)
class Cut:
    """A move of the cutter's centre below the top face, in mm, and the greatest depth at which it is made."""

    path: Arc
    depth: float


def read_gcode(text: str, cutter_radius: float) -> list[Cut]:
    """Interpret a program as a controller would. What one would reject, or a rapid in the work, is a ValueError."""
    unit, side, motion, position, z = 1.0, 0, 0, 0j, math.inf
    cuts: dict[Arc, float] = {}
    for number, line in enumerate(text.splitlines(), 1):
        words = [
            (letter, float(value))
            for letter, value in re.findall(r"([A-Z])([-+.\d]+)", re.sub(r"\(.*?\)", "", line))
        ]
        for code in (int(value) for letter, value in words if letter == "G"):
            unit = {20: 25.4, 21: 1.0}.get(code, unit)
            side = {40: 0, 41: 1, 42: -1}.get(code, side)
            motion = code if code <= 3 else motion
        given = {letter: value * unit for letter, value in words}
        target, z = complex(given.get("X", position.real), given.get("Y", position.imag)), given.get("Z", z)
        if target != position and z < 0:
            if motion == 0:
                raise ValueError(f"line {number} is a rapid move in the work")
            arc = Arc(position, target)
            if motion > 1:
                centre = position + complex(given.get("I", 0.0), given.get("J", 0.0))
                if abs(abs(target - centre) - abs(position - centre)) > RADIUS_MISMATCH:
                    raise ValueError(f"the radii of the arc in line {number} differ")
                sweep = cmath.phase((target - centre) / (position - centre))
                arc = Arc(position, target, sweep % math.tau if motion == 3 else -(-sweep % math.tau))
            if side * arc.turn > 0 and arc.radius < cutter_radius:
                raise ValueError(f"the arc in line {number} is smaller than the cutter")
            shift = 1j * side * cutter_radius
            arc = Arc(arc.start + shift * arc.heading, arc.end - shift * arc.reversed().heading, arc.turn)
            if arc.start != arc.end:
                cuts[arc] = max(cuts.get(arc, 0.0), -z)
        position = target
    return [Cut(path, depth) for path, depth in cuts.items()]
