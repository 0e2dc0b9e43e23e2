"""A dialect is how one controller spells a program. All take mm, minutes and degrees.

`Dialect` is plain ISO G-code, and each other class holds what differs. What a controller cannot do at all is in
`spec.export.CONTROLLERS`, so that a spec is refused when it is read.
"""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from camwright.cad.arcs import Arc
from camwright.errors import SpecError
from camwright.spec.export import ControllerName, Export

__all__ = ["Dialect", "Station", "dialect_of"]

_FIRST_NUMBER = 1001


@dataclass(frozen=True)
class Station:
    """A station is a place of four axes. `angle` is the position of A, and goes on past 360°."""

    point: complex
    z: float
    angle: float


class Dialect:
    """This dialect is plain ISO G-code. `index` counts the programs of one design."""

    suffix = ".nc"
    # A flatter arc than this, in mm, is written as lines.
    largest_radius = 9999.0
    largest_inverse_time = math.inf
    # Of feeds in mm and in inches.
    feed_decimals = 1, 3

    def __init__(self, export: Export, stem: str, index: int = 0) -> None:
        self.export, self.stem, self.index = export, stem, index
        self.unit, self.inch, self.decimals = export.unit_length, export.units == "inch", export.decimals
        self.tool, self.work_offset = export.machining.tool, (export.machining.work_offset or "g54").upper()

    @property
    def file_name(self) -> str:
        return self.stem + self.suffix

    @property
    def title(self) -> str:
        """Return how an operator finds this program and its cutter."""
        names = [self.program_name, f"T{self.tool}" if self.tool else ""]
        return ", ".join([self.file_name, *filter(None, names)])

    @property
    def program_name(self) -> str:
        """The name is empty where the controller knows a program by its file."""
        return ""

    def number(self, length: float) -> str:
        return f"{round(length / self.unit, self.decimals) + 0.0:.{self.decimals}f}"

    def xy(self, point: complex, letters: str = "XY") -> str:
        return f"{letters[0]}{self.number(point.real)} {letters[1]}{self.number(point.imag)}"

    def feed(self, rate: float | None) -> str:
        """Return a word to append, which is never faster than the rate."""
        return "" if rate is None else f" F{_floored(rate / self.unit, self.feed_decimals[self.inch])}"

    def comment(self, text: str) -> Iterator[str]:
        """Yield a comment in plain ASCII, in lines that a small buffer holds, with no character that would end it."""
        plain = " ".join(text.split()).translate(str.maketrans("()", "[]"))
        plain = re.sub(r"[^A-Za-z0-9 .,:=+/\[\]_-]", lambda match: f"U+{ord(match[0]):04X}", plain)
        # The dash keeps a line from starting with a word such as MSG or DEBUG, which some controllers obey.
        yield from (self._remark(f"- {line}") for line in textwrap.wrap(plain, 66, break_on_hyphens=False))

    def _remark(self, line: str) -> str:
        return f"({line})"

    def set_up(self, compensated: bool) -> Iterator[str]:
        """Yield what the operator must know of the offsets."""
        yield f"The work offset is {self.work_offset}."
        yield (
            f"The length offset is H{self.tool}."
            if self.tool
            else "No length offset is used. Set Z0 with this cutter."
        )
        if compensated:
            yield (
                f"The path is the milled wall. Offset D{self.tool or 1} must hold the radius of the cutter, or its "
                "diameter on a controller that is set to take that."
            )

    def text(self, notes: Iterable[str], spindle_speed: float, body: Iterable[str]) -> str:
        """Return a whole program.

        Its body starts at the top of the travel, at an unknown XY, with the spindle running.
        """
        header = [line for note in notes for line in self.comment(note)]
        blocks = [*header, *self._opening(spindle_speed), *self.switched("coolant", body)]
        blocks += ["M5", *self._retract(), "M30"]
        return "\n".join(self._framed(blocks)) + "\n"

    def switched(self, key: str, blocks: Iterable[str]) -> list[str]:
        """Put blocks between the two codes that this key of `export.machining` gives, if it gives any."""
        codes = self.export.machining.switches.get(key, ())
        return [*codes[:1], *blocks, *codes[1:]]

    def _framed(self, blocks: list[str]) -> list[str]:
        return blocks

    def _opening(self, spindle_speed: float) -> Iterator[str]:
        yield from self._modes()
        yield from self._retract()
        if self.tool:
            yield f"T{self.tool} M6"
        yield from (self.work_offset, f"S{spindle_speed:.0f} M3")

    def _modes(self) -> Iterator[str]:
        yield f"G17 {'G20' if self.inch else 'G21'} G40 G49 G80 G90 G94"

    def _retract(self) -> Iterator[str]:
        yield "G53 G0 Z0"

    def rapid(self, point: complex) -> str:
        return f"G0 {self.xy(point)}"

    def rapid_z(self, z: float) -> str:
        return f"G0 Z{self.number(z)}"

    def descend(self, z: float) -> str:
        """Return the rapid down from the top of the travel."""
        return f"G0 G43 H{self.tool} Z{self.number(z)}" if self.tool else self.rapid_z(z)

    def plunge(self, z: float, feed: float) -> str:
        return f"G1 Z{self.number(z)}{self.feed(feed)}"

    def line(self, point: complex, feed: float | None = None) -> str:
        return f"G1 {self.xy(point)}{self.feed(feed)}"

    def arc(self, arc: Arc, centre: complex, feed: float | None = None) -> Iterator[str]:
        yield f"G{3 if arc.turn > 0 else 2} {self.xy(arc.end)} {self.xy(centre - arc.start, 'IJ')}{self.feed(feed)}"

    def compensate(self, side: int, point: complex, feed: float) -> str:
        """Return a line that takes up the compensation to the left (+1) or the right (-1), or drops it (0)."""
        return (
            f"{('G40', 'G41', 'G42')[side]}{self._radius_offset() if side else ''} {self.line(point, feed)}"
        )

    def _radius_offset(self) -> str:
        return f" D{self.tool or 1}"

    def index_to(self, angle: float) -> str:
        """Return the first rapid of the rotary axis, from wherever it stands, and the only absolute one.

        An angle from 0 up to 360° puts the work in the same place whether or not the axis wraps, by either way round.
        """
        return f"G0 {self._absolute(self._degrees(round(angle, self.angle_decimals) % 360))}"

    def index_on(self, before: float, angle: float) -> list[str]:
        """Return a rapid of the rotary axis alone from a known angle, by an increment."""
        if round(before, self.angle_decimals) == round(angle, self.angle_decimals):
            return []
        return self._incremental([f"G0 {self._increment(before, angle)}"])

    def turning(self, stations: Sequence[Station], minutes: Sequence[float]) -> Iterator[str]:
        """Yield the moves from the first station, where the cutter is, to each other one in its time.

        They cancel the feed.

        Controllers differ in which way an absolute angle turns an axis that wraps, and agree on an increment.
        """
        moves = [
            f"G1 {self._linear(before, after)} {self._increment(before.angle, after.angle)} "
            f"F{_floored(min(1 / time, self.largest_inverse_time), 3)}"
            for (before, after), time in zip(pairwise(stations), minutes, strict=True)
        ]
        yield from (*self._incremental(["G93", *moves]), "G94")

    @property
    def angle_decimals(self) -> int:
        return min(self.export.machining.abilities.decimals, 5)

    def _degrees(self, angle: float) -> str:
        return f"{round(angle, self.angle_decimals) + 0.0:.{self.angle_decimals}f}"

    def _absolute(self, degrees: str) -> str:
        return f"A{degrees}"

    def _turn(self, before: float, angle: float) -> str:
        """Return the difference of two rounded angles, so that rounding never adds up."""
        return self._degrees(float(self._degrees(angle)) - float(self._degrees(before)))

    def _increment(self, before: float, angle: float) -> str:
        return f"A{self._turn(before, angle)}"

    def _incremental(self, blocks: list[str]) -> list[str]:
        return ["G91", *blocks, "G90"]

    def _linear(self, before: Station, after: Station) -> str:
        """G91 holds for X, Y and Z too. Each step is likewise the difference of two rounded places."""
        first, last = (
            [float(self.number(length)) * self.unit for length in (each.point.real, each.point.imag, each.z)]
            for each in (before, after)
        )
        steps = zip("XYZ", first, last, strict=True)
        return " ".join(f"{axis}{self.number(end - start)}" for axis, start, end in steps)


class LinuxCnc(Dialect):
    def _modes(self) -> Iterator[str]:
        yield from super()._modes()
        # G92 outlasts a restart, and G64 without P may cut corners by any amount.
        yield f"G91.1 G92.1 G64 P{self.number(self.export.tolerance / 2)} Q0"


class Grbl(Dialect):
    # Grbl computes in single precision.
    largest_radius = 2000.0

    def _opening(self, spindle_speed: float) -> Iterator[str]:
        yield from super()._opening(spindle_speed)
        yield "G4 P3"  # Grbl does not wait for the spindle.

    def _retract(self) -> Iterator[str]:
        yield f"G53 G0 Z{self.number(-1)}"  # Machine zero is on the limit switch.


class Fanuc(Dialect):
    largest_inverse_time = 9999.999
    feed_decimals = 1, 2
    number_digits, last_number = 4, 7999  # Higher numbers are the machine builder's.

    def _remark(self, line: str) -> str:
        # A colon starts a program in the tape code, and there are no small letters.
        return f"({line.upper().replace(': ', ' = ').replace(':', '=')})"

    @property
    def program_name(self) -> str:
        number = (self.export.machining.program_number or _FIRST_NUMBER) + self.index
        if number > self.last_number:
            raise SpecError(
                f"this design's programs would be numbered up to {number}, beyond {self.last_number}. Start lower",
                "export.machining.program_number",
            )
        return f"O{number:0{self.number_digits}d}"

    def _framed(self, blocks: list[str]) -> list[str]:
        return ["%", f"{self.program_name} ({self.stem.upper()})", *blocks, "%"]

    def _modes(self) -> Iterator[str]:
        yield "G20" if self.inch else "G21"  # The units must stand in a block of their own, before all else.
        yield "G17 G40 G49 G80 G90 G94"

    def _retract(self) -> Iterator[str]:
        yield from ("G91 G28 Z0.", "G90")


class Haas(Fanuc):
    largest_inverse_time = 45_000.0
    feed_decimals = 1, 3
    number_digits, last_number = 5, 8999

    def _opening(self, spindle_speed: float) -> Iterator[str]:
        yield from super()._opening(spindle_speed)
        yield "G187 P3"  # The smoothness for finishing.

    def _retract(self) -> Iterator[str]:
        yield "G53 G0 Z0."


class _ToolTable(Dialect):
    """Such a controller always takes length and radius from the entry of the tool in the spindle."""

    def _remark(self, line: str) -> str:
        return f"; {line}"

    def set_up(self, compensated: bool) -> Iterator[str]:
        tool = f"tool {self.tool}" if self.tool else "the tool in the spindle"
        yield f"The work offset is {self._origin()}."
        yield f"The table must hold the length of {tool}."
        if compensated:
            yield "The path is the milled wall. The table must hold the radius too."

    def _origin(self) -> str:
        return self.work_offset

    def descend(self, z: float) -> str:
        return self.rapid_z(z)


class Siemens(_ToolTable):
    @property
    def file_name(self) -> str:
        """A name begins with two letters, and has at most 24 letters, digits and underscores."""
        name = "cam_" * (not (self.stem + "_")[:2].isalpha()) + self.stem.replace("-", "_")
        return (name if len(name) <= 24 else f"{name[:11]}_{name[-12:]}") + ".mpf"

    def _opening(self, spindle_speed: float) -> Iterator[str]:
        # G71 and G70 would leave the feed in the machine's own unit. TRANS alone clears a programmed frame.
        yield from (f"G17 {'G700' if self.inch else 'G710'} G40 G90 G94 G64", "TRANS", *self._retract())
        if self.tool:
            yield from (f"T{self.tool}", "M6")
        yield from (f"{self.work_offset} D1", f"S{spindle_speed:.0f} M3")

    def _retract(self) -> Iterator[str]:
        yield "G0 SUPA Z0 D0"

    def _radius_offset(self) -> str:
        return ""

    def _absolute(self, degrees: str) -> str:
        return f"A=DC({degrees})"

    def _increment(self, before: float, angle: float) -> str:
        return f"A=IC({self._turn(before, angle)})"

    def _incremental(self, blocks: list[str]) -> list[str]:
        """IC makes one word incremental, so the program stays in G90."""
        return blocks

    def _linear(self, before: Station, after: Station) -> str:
        return f"{self.xy(after.point)} Z{self.number(after.z)}"


class Heidenhain(_ToolTable):
    """This dialect is Klartext, the conversational language."""

    suffix = ".h"

    def number(self, length: float) -> str:
        text = super().number(length)
        return text if text.startswith("-") else f"+{text}"

    def feed(self, rate: float | None) -> str:
        """A program in inches counts its feeds in tenths."""
        return "" if rate is None else f" F{_floored(rate / (2.54 if self.inch else 1), 2)}"

    @property
    def _preset(self) -> int:
        return int(self.work_offset[1:]) - 53

    def _origin(self) -> str:
        return f"preset {self._preset}"

    def _framed(self, blocks: list[str]) -> list[str]:
        name = f"PGM {self.stem} {'INCH' if self.inch else 'MM'}"
        return [f"{number} {block}" for number, block in enumerate((f"BEGIN {name}", *blocks, f"END {name}"))]

    def _opening(self, spindle_speed: float) -> Iterator[str]:
        yield from self._retract()
        yield f"TOOL CALL {f'{self.tool} ' if self.tool else ''}Z S{spindle_speed:.0f}"
        yield from (f"CYCL DEF 247 DATUM SETTING ~\n    Q339=+{self._preset} ;DATUM NUMBER", "M3")

    def _retract(self) -> Iterator[str]:
        yield "L Z+0 R0 FMAX M91"

    def rapid(self, point: complex) -> str:
        return f"L {self.xy(point)} R0 FMAX"

    def rapid_z(self, z: float) -> str:
        return f"L Z{self.number(z)} FMAX"

    def plunge(self, z: float, feed: float) -> str:
        return f"L Z{self.number(z)}{self.feed(feed)}"

    def line(self, point: complex, feed: float | None = None) -> str:
        return f"L {self.xy(point)}{self.feed(feed)}"

    def arc(self, arc: Arc, centre: complex, feed: float | None = None) -> Iterator[str]:
        yield f"CC {self.xy(centre)}"
        yield f"C {self.xy(arc.end)} DR{'+' if arc.turn > 0 else '-'}{self.feed(feed)}"

    def compensate(self, side: int, point: complex, feed: float) -> str:
        return f"L {self.xy(point)} {('R0', 'RL', 'RR')[side]}{self.feed(feed)}"


_DIALECTS: dict[ControllerName | None, type[Dialect]] = {
    None: Dialect,
    "linuxcnc": LinuxCnc,
    "fanuc": Fanuc,
    "haas": Haas,
    "grbl": Grbl,
    "siemens": Siemens,
    "heidenhain": Heidenhain,
}


def dialect_of(export: Export, stem: str, index: int = 0) -> Dialect:
    return _DIALECTS[export.machining.controller](export, stem, index)


def _floored(value: float, decimals: int) -> str:
    return f"{math.floor(value * 10**decimals + 1e-6) / 10**decimals:.{decimals}f}"
