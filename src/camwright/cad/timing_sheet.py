"""The timing sheet tells the shop floor when each member of a machine moves, and what it must keep clear of."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from camwright.cad.legends import Legend, Stamp
from camwright.cad.part import Piece
from camwright.cad.sheet.files import write_sheet
from camwright.cad.sheet.layout import Sheet, SheetTable
from camwright.cad.sheet.marks import HEIGHT, Box, Paragraph
from camwright.messages import Units
from camwright.spec import Machine
from camwright.timing.cyclogram import Cyclogram
from camwright.timing.member import Member
from camwright.timing.rules import Lock
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["write_timing"]

# The room for the members' names and for the scale of angles, and the greatest height of one member's row.
_NAMES, _SCALE, _HIGHEST = 26.0, 10.0, 45.0
# A rule's label is tried in these places about the middle of its line.
_BESIDE = [aside + up for aside in (0, 5, -5, 10, -10, 15, -15) for up in (1.6j, -1.6j)]


def _angle(radians: float) -> str:
    return f"{round(radians / DEGREE, 2) % 360:g}°"


def _travel(legend: Legend, member: Member, position: float) -> str:
    return f"{round(position, 2):g}°" if member.spec.travel.turns else legend.numerals.plain(position)


def _within_turn(start: float, end: float) -> list[Floats]:
    """Return the ends of a range of angles, in two pieces if it passes angle 0."""
    pieces = (np.clip(np.array([start, end]) - TURN * (start // TURN + turn), 0, TURN) for turn in (0, 1))
    return [ends for ends in pieces if ends[1] > ends[0]]


def _draw_member(sheet: Sheet, cyclogram: Cyclogram, index: int, box: Box, legend: Legend) -> None:
    page, member, angles = sheet.page, cyclogram.members[index], np.linspace(0, TURN, 721)

    def at(angle: Floats, position: Floats | float) -> Points:
        return np.asarray(
            box.low + box.size.real * angle / TURN + 1j * box.size.imag * position / member.stroke
        )

    page.line(box.corners, "THIN", closed=True)
    page.line(at(angles, member.position(angles)), "OUTLINE")
    page.add(Paragraph(complex(box.low.real - _NAMES, box.middle.imag + HEIGHT), member.name, _NAMES - 10))
    for position in (0.0, member.stroke):
        page.text(
            complex(at(angles[:1], position)[0]) - 1 - 0.5j * HEIGHT,
            _travel(legend, member, position),
            0.85 * HEIGHT,
            "right",
        )
    for start in np.unique(np.mod(member.motion.starts + member.phase, TURN).round(9))[:, None]:
        foot = complex(at(start, 0.0)[0])
        page.line([foot - 1j, complex(at(start, member.position(start))[0])])
        page.label(
            (foot - 2.4j + step for step in (0, 2, -2, 4, -4)), _angle(float(start[0])), 0.85 * HEIGHT, 0.2
        )
    for rule in (rule for rule in cyclogram.rules if isinstance(rule, Lock) and rule.pair[0] == index):
        limits = [each for each in zip("≥≤", rule.lock.safe, strict=True) if np.isfinite(each[1])]
        for window, (sign, limit) in product(rule.windows(cyclogram.members[rule.pair[1]]), limits):
            text = f"({rule.number}) {sign} {_travel(legend, member, limit)}"
            for line in (at(ends, limit) for ends in _within_turn(*window)):
                page.line(line, "HIDDEN")
                page.label((complex(line.mean()) + step for step in _BESIDE), text, 0.85 * HEIGHT, 0.2)


def _draw(sheet: Sheet, cyclogram: Cyclogram, legend: Legend) -> None:
    room, page, count = sheet.room, sheet.page, len(cyclogram.members)
    left, wide, top = room.low.real + _NAMES, room.size.real - _NAMES - 6, room.high.imag - _SCALE
    row = min((room.size.imag - _SCALE) / count, _HIGHEST)
    page.text(
        complex(left + wide / 2, top + 6),
        "Positions of the members over the shaft's angle",
        1.2 * HEIGHT,
        "centre",
    )
    page.line([complex(left, top), complex(left + wide, top)])
    for degrees in range(0, 361, 10):
        tick = complex(left + wide * degrees / 360, top)
        page.line([tick, tick + (0.8j if degrees % 30 else 1.6j)])
        if not degrees % 30:
            page.text(tick + 2.2j, f"{degrees}°", 0.85 * HEIGHT, "centre")
    for index in range(count):
        high = complex(left + wide, top - index * row - min(2.5, row / 8))
        _draw_member(sheet, cyclogram, index, Box(high - wide - 1j * (row - min(7.0, row / 2)), high), legend)


def _tables(cyclogram: Cyclogram, legends: Sequence[Legend]) -> Iterator[SheetTable]:
    cams, moves, units = [], [], Units(legends[0].inch)
    for member, legend in zip(cyclogram.members, legends, strict=True):
        timed = (
            f"{legend.timing[0]}, ±{legend.demands.keyway_tolerance:g}°"
            if legend.timing
            else "setting it by the mark 0"
        )
        cams.append((member.name, f"{legend.stem}.pdf", _angle(member.phase), timed))
        for move in (move for move in member.motion.moves if move.law):
            ends = (_angle(member.phase + move.start + each) for each in (0, move.span))
            moves.append(
                (
                    member.name,
                    move.kind,
                    *ends,
                    _travel(legend, member, abs(move.scale) / member.spec.travel.position),
                )
            )
    yield SheetTable("Cams", (27, 29, 15, 33), cams, ("Member", "Drawing", "Phase", "Timed by"))
    yield SheetTable(
        "Moves, by the shaft's angle", (30, 20, 18, 18, 18), moves, ("Member", "Move", "From", "To", "Travel")
    )
    rules = [
        (
            f"({rule.number})" if isinstance(rule, Lock) else "",
            units.text(
                rule.text if isinstance(rule, Lock) and not rule.lock.name else f"{rule.name}: " + rule.text
            ),
            "" if figures.margin_deg is None else f"{figures.margin_deg:.2f}°",
        )
        for rule, figures in zip(cyclogram.rules, cyclogram.figures.rules, strict=True)
    ]
    yield SheetTable("Rules", (9, 80, 15), rules, ("", "Rule", "Margin"))


def write_timing(
    machine: Machine, cyclogram: Cyclogram, pieces: Sequence[Piece], folder: Path, stamp: Stamp
) -> None:
    by_stem = {piece.stem: piece for piece in pieces}
    legends, given = [Legend(by_stem[cam.stem]) for cam in machine.cams], machine.spec.drawing
    first = legends[0]
    notes = [
        f"The shaft turns {first.turning} seen from +Z, at {float(f'{machine.speed:.4g}'):g} rpm. A cam's mark 0 "
        "points along +X when the shaft has turned by that cam's phase.",
        "Turn the shaft by hand, and check each member against its row before the machine runs. Positions count from "
        "the lowest.",
    ]
    if cyclogram.rules:
        notes.append(
            "A dashed line is the bound of the rule with that number, while the rule applies. Its margin is "
            "the phase error allowed between its two members."
        )
    number = f"{given.number or machine.spec.name}-timing"
    own = {key: getattr(given, key) for key in ("author", "company", "date", "approver")}
    own |= {"name": machine.spec.name, "number": number, "revision": given.revision or stamp.version}
    title = replace(first.title(stamp, "Timing sheet"), **own)
    sheet = Sheet(first.form, title, list(_tables(cyclogram, legends)), notes)
    _draw(sheet, cyclogram, first)
    write_sheet(sheet, folder / "shaft-timing.pdf")
