"""These readers run G-code (ISO 6983) as each controller would. A word that is not known is never skipped.

The rules are stated here anew and not taken from the dialects that write, so that a slip in either shows.
"""

import math
import re

from camwright.cad.machining.mill import Mill

__all__ = ["FanucReader", "GrblReader", "HaasReader", "IsoReader", "LinuxCncReader", "SiemensReader"]

_WORD = re.compile(r"([A-Z])([-+]?(?:\d+\.?\d*|\.\d+))")
_UNITS = {20.0: 25.4, 21.0: 1.0, 700.0: 25.4, 710.0: 1.0}
_SIDES = {40.0: 0, 41.0: 1, 42.0: -1}
# Of each group, a block may hold one code.
_GROUPS: dict[str, tuple[float, ...]] = {
    "motion": (0, 1, 2, 3, 80),
    "plane": (17,),
    "units": tuple(_UNITS),
    "radius compensation": tuple(_SIDES),
    "length offset": (43, 49),
    "work offset": tuple(range(54, 60)),
    "absolute mode": (90, 91),
    "feed mode": (93, 94),
}
_GROUP_OF = {code: group for group, codes in _GROUPS.items() for code in codes}


class IsoReader:
    """This reader knows what every controller takes."""

    comment = re.compile(r"\(([^()]*)\)")
    characters = re.compile(r"[ -$&-~]*")
    longest_line = 255
    letters = frozenset("AXYZIJFSTMDH")
    codes = frozenset[float]((0, 1, 2, 3, 17, 20, 21, 40, 41, 42, 43, 49, *range(53, 60), 80, 90, 91, 93, 94))
    largest_inverse_time = math.inf

    def __init__(self, machine: Mill) -> None:
        self.machine = machine
        self.unit, self.feed, self.speed = 1.0, math.nan, 0.0
        self.modes: dict[str, float] = {}
        self.tool: float | None = None

    def run(self, lines: list[str], name: str) -> None:
        """Run a program. `name` is its file's, without the suffix."""
        for number, line in self._blocks(lines, name):
            self.machine.line = number
            if len(line) > self.longest_line or not self.characters.fullmatch(line):
                raise self.machine.reject("is too long, or has a character that the controller does not take")
            self.machine.comments += self.comment.findall(line)
            self._block(self.comment.sub("", line).replace(" ", ""))

    def _blocks(self, lines: list[str], name: str) -> list[tuple[int, str]]:
        """Return the numbered lines within the program's frame."""
        return list(enumerate(lines, 1))

    def _value(self, letter: str, digits: str) -> float:
        return float(digits)

    def _block(self, text: str) -> None:
        machine, words = self.machine, _WORD.findall(text)
        if _WORD.sub("", text):
            raise machine.reject("is not G-code")
        codes = [float(digits) for letter, digits in words if letter == "G"]
        self._set_modes(codes)
        given = {letter: self._value(letter, digits) for letter, digits in words if letter != "G"}
        if len(codes) + len(given) < len(words) or not self.letters.issuperset(given):
            raise machine.reject("has a word twice, or one that is not known")
        self._offsets(codes, given)
        if "F" in given and self.modes.get("feed mode") != 93:
            self.feed = given["F"] * self.unit
        self.speed, self.tool = given.get("S", self.speed), given.get("T", self.tool)
        if 53 in codes or 28 in codes:
            self._retract(codes, given)
        elif not given.keys().isdisjoint("AXYZIJ"):
            self._move(given)
        if "M" in given:
            self._switch(given["M"])

    def _set_modes(self, codes: list[float]) -> None:
        machine, seen = self.machine, set[str]()
        for code in codes:
            if code not in self.codes:
                raise machine.reject(f"has G{code:g}, which is not known")
            if group := _GROUP_OF.get(code):
                if group in seen:
                    raise machine.reject(f"sets the {group} twice")
                seen.add(group)
                self.modes[group] = code
                machine.settle(group)
            if code in _SIDES:
                machine.compensate(_SIDES[code])
            self.unit = _UNITS.get(code, self.unit)
            self.feed = math.nan if code == 93 else self.feed

    def _offsets(self, codes: list[float], given: dict[str, float]) -> None:
        if (43 in codes) != ("H" in given) or (41 in codes or 42 in codes) != ("D" in given):
            raise self.machine.reject(
                "has a compensation without its offset, or an offset without its compensation"
            )
        if self.tool and {given.get("H", self.tool), given.get("D", self.tool)} != {self.tool}:
            raise self.machine.reject("takes the offset of another tool")

    @property
    def _incremental(self) -> bool:
        return self.modes.get("absolute mode") == 91

    def _retract(self, codes: list[float], given: dict[str, float]) -> None:
        # G28 goes home by way of its point, which is where the cutter is only if it is incremental.
        straight_up = (
            self._incremental if 28 in codes else self.modes.get("motion") == 0 and not self._incremental
        )
        if given.keys() & set("AXYZ") != {"Z"} or not straight_up:
            raise self.machine.reject("is a move in machine coordinates that is no retract")
        self.machine.retract(given["Z"] * self.unit)

    def _move(self, given: dict[str, float]) -> None:
        machine, here, motion = self.machine, self.machine.position, self.modes.get("motion", 80)
        if motion == 80:
            raise machine.reject("moves in no known mode")
        at = {letter: given[letter] * self.unit for letter in "XYZIJ" if letter in given}
        if self._incremental:
            origins = {"X": here.real, "Y": here.imag, "Z": machine.z}
            at |= {axis: self._stepped(origins[axis], at[axis]) for axis in origins if axis in at}
        angle = self._angle(given["A"], motion == 0) if "A" in given else None
        target = complex(at.get("X", here.real), at.get("Y", here.imag)) if "X" in at or "Y" in at else None
        turn, minutes = 0.0, None
        if motion > 1:
            centre = here + complex(at.get("I", 0.0), at.get("J", 0.0))
            turn = machine.sweep(here if target is None else target, centre, motion == 3)
        elif "I" in at or "J" in at:
            raise machine.reject("gives a line a centre")
        if motion and self.modes.get("feed mode") == 93:
            if not 0 < given.get("F", 0.0) <= self.largest_inverse_time:
                raise machine.reject("is in inverse time, and has no F that the controller takes")
            minutes = 1 / given["F"]
        machine.go(target, at.get("Z"), self.feed if motion else None, turn, angle=angle, minutes=minutes)

    def _stepped(self, origin: float, step: float) -> float:
        """A controller counts in whole digits, so its sums gather no round-off."""
        if not math.isfinite(origin):
            raise self.machine.reject("moves incrementally from a place or an angle that is not known")
        return round(origin + step, 9) if step else origin

    def _angle(self, word: float, rapid: bool) -> float:
        """Return where the word puts an axis that does not wrap.

        One that wraps may take the sign of an absolute angle for the way to turn, or go the shorter way round.
        """
        machine = self.machine
        if self._incremental:
            return self._stepped(machine.angle, word)
        if not (rapid and math.copysign(1, word) > 0 and word < 360 and machine.is_clear):
            machine.setup_fault(
                "absolute angle",
                "turns the rotary axis to an absolute angle, so an axis that wraps at 360° may turn the long way "
                "round or to another angle",
            )
        return word

    def _switch(self, code: float) -> None:
        if code == 6 and self.tool:
            self.machine.change_tool()
        elif code in (2, 30):
            if self._incremental:
                self.machine.setup_fault("incremental", "ends the program in G91")
            self.machine.end()
        elif code in (3, 5):
            self.machine.spinning = code == 3 and self.speed > 0
        elif code.is_integer():
            self.machine.switch(int(code))
        else:
            raise self.machine.reject(f"has M{code:g}, which cannot be obeyed")


class LinuxCncReader(IsoReader):
    # It obeys a comment that starts with one of these words.
    characters = re.compile(r"(?i)(?!.*\(\s*(?:MSG|DEBUG|PRINT|LOG|PROBE|PY|ABORT|AXIS))[ -$&-~]*")
    letters = IsoReader.letters | set("PQ")
    codes = IsoReader.codes | {64, 91.1, 92.1}


class GrblReader(IsoReader):
    # It obeys ! ? and ~ wherever they stand.
    characters = re.compile(r'[ "-$&->@-}]*')
    longest_line = 79
    letters = frozenset("XYZIJFSMP")
    codes = IsoReader.codes - {41, 42, 43} | {4}

    def _value(self, letter: str, digits: str) -> float:
        if sum(map(str.isdigit, digits)) > 8:
            raise self.machine.reject("has a number of more than 8 digits")
        return float(digits)


class FanucReader(IsoReader):
    characters = re.compile(r"[A-Z0-9 .,=+/\[\]_()-]*")
    codes = IsoReader.codes | {28}
    largest_inverse_time = 9999.999
    units_alone = True
    program_number = re.compile(r"O(?!0000)[0-7]\d{3}( \([^()]*\))?")

    def _blocks(self, lines: list[str], name: str) -> list[tuple[int, str]]:
        if (
            len(lines) < 3
            or (lines[0], lines[-1]) != ("%", "%")
            or not self.program_number.fullmatch(lines[1])
        ):
            raise ValueError("it does not stand between two %, with a user's program number first")
        return list(enumerate(lines, 1))[2:-1]

    def _block(self, text: str) -> None:
        if self.units_alone and re.search(r"G2[01](?![\d.])", text) and text not in ("G20", "G21"):
            self.machine.setup_fault(
                "units", "sets the units among other words, where a Fanuc wants them alone"
            )
        super()._block(text)

    def _value(self, letter: str, digits: str) -> float:
        """A length without a decimal point counts in least increments."""
        whole, point, fraction = digits.lstrip("+-").partition(".")
        if letter not in "AXYZIJ":
            if point and letter != "F":
                raise self.machine.reject(f"has a decimal point after {letter}")
            return float(digits)
        decimals = 4 if self.unit > 1 and letter != "A" else 3
        if len(fraction) > decimals or len(whole) > 8 - decimals * bool(point):
            raise self.machine.reject(f"has too many digits after {letter}")
        return float(digits) if point else float(digits) / 10.0**decimals


class HaasReader(FanucReader):
    letters = IsoReader.letters | {"P"}
    codes = FanucReader.codes | {187}
    largest_inverse_time = 45_000.0
    units_alone = False
    program_number = re.compile(r"O(?!00000|09)\d{5}( \([^()]*\))?")


class SiemensReader(IsoReader):
    comment = re.compile(r";(.*)")
    # In a comment, these start instructions to the editor or the file system.
    characters = re.compile(r"(?!.*;[$*#])[ -$&-~]*")
    letters = frozenset("AXYZIJFSTMD")
    codes = frozenset[float]((0, 1, 2, 3, 17, 40, 41, 42, *range(53, 58), 64, 90, 93, 94, 700, 710))

    def _blocks(self, lines: list[str], name: str) -> list[tuple[int, str]]:
        if not re.fullmatch(r"[A-Za-z]{2}\w{0,22}", name, re.ASCII):
            raise ValueError(
                "a program's name must start with two letters, and have at most 24 letters, digits or underscores"
            )
        return list(enumerate(lines, 1))

    def _block(self, text: str) -> None:
        if text == "TRANS":
            return
        if "A" in (text := text.replace("SUPA", "G53")):
            text = re.sub(r"A=([DI]C)\(([-+]?\d+\.?\d*)\)|A", self._absolute, text)
        super()._block(text)

    def _absolute(self, word: re.Match[str]) -> str:
        """DC goes the short way to an angle below 360°, and IC goes by one."""
        here = self.machine.angle
        if word[1] == "IC":
            return f"A{self._stepped(here, float(word[2])):.9f}"
        if word[1] != "DC" or not 0 <= float(word[2]) < 360:
            raise self.machine.reject("has an angle that a modulo axis may not take")
        return f"A{here + math.remainder(float(word[2]) - here, 360) if math.isfinite(here) else float(word[2]):.9f}"

    def _angle(self, word: float, rapid: bool) -> float:
        return word

    def _offsets(self, codes: list[float], given: dict[str, float]) -> None:
        """D selects both offsets of the tool in the spindle, and D0 none."""
        if given.get("D"):
            self.machine.settle("length offset")
        elif "D" in given:
            self.machine.forget("length offset")
