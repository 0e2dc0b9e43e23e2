"""This reader runs Heidenhain's conversational language as a TNC would. A block that is not known is never skipped."""

import math
import re

from camwright.cad.machining.mill import Mill

__all__ = ["KlartextReader"]

_NUMBER = r"[-+]\d{1,5}(?:\.\d{1,5})?"
_MOVE = re.compile(
    rf"(?P<kind>L|CC|C)(?: +X(?P<x>{_NUMBER}))?(?: +Y(?P<y>{_NUMBER}))?(?: +Z(?P<z>{_NUMBER}))?(?: DR(?P<sense>[-+]))?"
    r"(?: R(?P<side>[0LR]))?(?: F(?P<feed>MAX|\d{1,5}(?:\.\d{1,3})?))?(?P<machine> M91)?"
)
_TOOL_CALL = re.compile(r"TOOL CALL (\d+ )?Z S(\d+)")
_PRESET = re.compile(r"CYCL DEF 247 [A-Z ]+~\n +Q339=\+\d+ *;[A-Z ]*")


class KlartextReader:
    def __init__(self, machine: Mill) -> None:
        self.machine = machine
        self.inch, self.feed, self.speed = False, math.nan, 0.0
        self.centre = complex(math.nan, math.nan)

    def run(self, lines: list[str], name: str) -> None:
        """Run a program. `name` is its file's, without the suffix."""
        machine, blocks = self.machine, list[tuple[int, str]]()
        for machine.line, line in enumerate(lines, 1):
            if blocks and blocks[-1][1].endswith("~"):  # which continues a block
                blocks[-1] = blocks[-1][0], f"{blocks[-1][1]}\n{line}"
            elif line.startswith(f"{len(blocks)} "):
                blocks.append((machine.line, line.partition(" ")[2].strip()))
            else:
                raise machine.reject("does not have the next block number")
        frames = [[f"{end} PGM {name} {unit}" for end in ("BEGIN", "END")] for unit in ("MM", "INCH")]
        if (frame := [text for _, text in (*blocks[:1], *blocks[-1:])]) not in frames:
            raise ValueError(
                "it does not stand between BEGIN PGM and END PGM, with its file's name and one unit"
            )
        self.inch = frame == frames[1]
        # The language has no modes for these, and a program starts without compensation.
        machine.settle("units", "absolute mode", "feed mode", "radius compensation")
        for machine.line, text in blocks[1:-1]:
            self._block(text)

    def _block(self, text: str) -> None:
        machine = self.machine
        if move := _MOVE.fullmatch(text):
            self._move(move)
        elif text.startswith(";") and "~" not in text:
            machine.comments.append(text[1:])
        elif call := _TOOL_CALL.fullmatch(text):
            if call[1]:
                machine.change_tool()
            machine.settle("plane", "length offset")
            self.speed = float(call[2])
        elif _PRESET.fullmatch(text):
            machine.settle("work offset")
        elif text in ("M3", "M5"):
            machine.spinning = text == "M3" and self.speed > 0
        elif text in ("M2", "M30"):
            machine.end()
        elif re.fullmatch(r"M\d{1,3}", text):
            machine.switch(int(text[1:]))
        else:
            raise machine.reject("is an unknown kind of block")

    def _length(self, digits: str | None) -> float | None:
        if digits and len(digits.partition(".")[2]) > 4 + self.inch:
            raise self.machine.reject("has too many decimals")
        return float(digits) * (25.4 if self.inch else 1) if digits else None

    def _move(self, words: re.Match[str]) -> None:
        machine, here, kind = self.machine, self.machine.position, words["kind"]
        x, y, z = (self._length(words[axis]) for axis in "xyz")
        point = complex(here.real if x is None else x, here.imag if y is None else y)
        target = None if x is None and y is None else point
        if (kind == "C") != bool(words["sense"]) or (kind != "L" and (words["side"] or words["machine"])):
            raise machine.reject("has a word that does not belong to its kind of block")
        if kind == "CC":
            self.centre = point
            return
        if words["side"]:
            machine.compensate({"0": 0, "L": 1, "R": -1}[words["side"]])
        if words["feed"] not in (None, "MAX"):  # FMAX holds for its block alone
            self.feed = float(words["feed"]) * (2.54 if self.inch else 1)
        if words["machine"]:
            machine.retract(z if target is None and z is not None else math.nan)
        else:
            turn = machine.sweep(point, self.centre, words["sense"] == "+") if kind == "C" else 0.0
            machine.go(target, z, None if words["feed"] == "MAX" else self.feed, turn)
