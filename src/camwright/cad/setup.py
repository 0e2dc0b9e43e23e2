"""The set-up sheet shows where a fitter puts the shaft, the pivots and the follower, and how the cams are timed."""

import cmath
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from camwright.cad.legends import Stamp
from camwright.cad.part import Piece
from camwright.cad.schematic import followed
from camwright.cad.setup_tables import Setup
from camwright.cad.sheet.files import write_sheet
from camwright.cad.sheet.layout import Sheet
from camwright.cad.sheet.marks import HEIGHT, Box, Dimension
from camwright.mechanism.linkage import FRAME
from camwright.mechanism.schematic import Schematic, rectangle, strut_symbol

__all__ = ["write_setup"]


_AROUND = [
    cmath.rect(radius, math.pi / 4 * (1 + n)) for radius in (4.5, 7, 10, 14) for n in (0, 2, 4, 6, 1, 3, 5, 7)
]


def _draw(setup: Setup, sheet: Sheet) -> None:
    schematic, page, room, cams = setup.schematic, sheet.page, sheet.room, list(setup.piece.standing())
    ends = [end for bars in schematic.bars.values() for bar in bars for end in bar]
    ends += [point for *_, point in setup.points] + [
        end for _, line in schematic.guides + schematic.slots for end in line
    ]
    for each in (*schematic.tips, *schematic.partner_tips):
        ends += [*each.outline, each.point + each.radius * (1 + 1j), each.point - each.radius * (1 + 1j)]
    box = Box.around(np.concatenate([np.array(ends), *(points for points, _ in cams)]))
    fixed = list(schematic.pivots.values()) or [schematic.tips[0].point]
    column = 14 if (level_text := sheet.standard.level_text) else 6
    spare = 12 + column * len(fixed)
    factor = sheet.fit(
        (box.size.real, room.size.real - spare - 10), (box.size.imag, room.size.imag - spare - 18)
    )
    origin = room.middle - factor * box.middle + (spare - 14) / 2 * (1 + 1j) - 3j
    view = Box(origin + factor * box.low, origin + factor * box.high)
    for points, layer in cams:
        page.line(origin + factor * points, layer, closed=layer != "THIN")
    page.line([complex(origin.real, view.low.imag - 2), complex(origin.real, view.high.imag + 2)], "CENTRE")
    page.line([complex(view.low.real - 2, origin.imag), complex(view.high.real + 2, origin.imag)], "CENTRE")
    _links(schematic, sheet, origin)
    for upright in (False, True):
        way, side = (1j, -1) if upright else (1, -1j)
        offsets = sorted(
            {round((point / way).real, 6): point for point in fixed}.items(), key=lambda e: abs(e[0])
        )
        for row, (offset, point) in enumerate((each for each in offsets if abs(each[0]) > 1e-3), 1):
            level = view.low + side * (3 + (column if upright else 6) * row)
            page.add(
                Dimension(
                    origin,
                    origin + factor * point,
                    level,
                    upright,
                    setup.size(abs(offset)),
                    level_text=level_text,
                )
            )
    page.label((complex(view.high.real + 5, origin.imag + y) for y in (0, 3, -3)), f"+{setup.axes[0]}")
    page.label((complex(origin.real + x, view.high.imag + 4) for x in (0, 4, -4)), f"+{setup.axes[1]}")
    if setup.axes == "XY":
        mechanism, least = schematic.mechanism, factor * setup.piece.cycle.worst("min_radius").value
        zero = setup.piece.turn
        page.line(origin + zero * least * np.array([0.7, 0.97]), "FRAME")
        middle = cmath.phase(-zero)
        page.turning(origin, 0.7 * least, middle - 0.6 * mechanism.sense, middle + 0.6 * mechanism.sense)
        page.label((origin + zero * (0.8 * least + step / 2) for step in _AROUND), "mark 0", 0.85 * HEIGHT)
    for mark, _, point in setup.points:
        tip, named = origin + factor * point, mark in schematic.points
        if (
            middle_of := page.label((tip + step for step in _AROUND), mark, clear=0.6 if named else 1.4)
        ) is not None:
            if not named:
                page.circle(middle_of, 2, "SYMBOLS")
            page.line([tip, middle_of + 2 * (tip - middle_of) / abs(tip - middle_of)], "SYMBOLS")
    for link in setup.spec.drawn_links:
        bars = sorted(schematic.bars[link], key=lambda bar: -abs(bar[1] - bar[0]))
        beside = (
            origin + factor * (start + share * (end - start)) + step
            for step in _AROUND
            for start, end in bars
            for share in (0.5, 0.3, 0.7)
        )
        page.label(beside, link, 0.85 * HEIGHT)
    heading = f"View from +{'Z' if setup.axes == 'XY' else 'X'}, with the shaft at angle 0"
    page.text(complex(room.middle.real, room.high.imag - 4), heading, 1.2 * HEIGHT, "centre")


def _links(schematic: Schematic, sheet: Sheet, origin: complex) -> None:
    page, factor = sheet.page, sheet.factor
    for bar in (bar for bars in schematic.bars.values() for bar in bars):
        page.line(origin + factor * np.array(bar), "FRAME")
    for each in (*schematic.tips, *schematic.partner_tips):
        if each.radius:
            page.circle(origin + factor * each.point, factor * each.radius, "OUTLINE")
        else:
            page.line(origin + factor * np.array(each.outline), "OUTLINE", closed=True)
    for point in (*schematic.pivots.values(), *schematic.hinges.values()):
        page.circle(origin + factor * point, 0.9, "OUTLINE")
    for point in schematic.pivots.values():
        page.cut(origin + factor * point + np.array([-0.9j, -2.2 - 4j, 2.2 - 4j]))
    if schematic.anchors:
        fixed, moving = (origin + factor * anchor for anchor in schematic.anchors)
        page.line(strut_symbol(fixed, moving, 1.6, schematic.mechanism.closure.kind.pneumatic))
        for anchor in (fixed, moving):
            page.circle(anchor, 0.6, "OUTLINE")
    for _, (start, end) in schematic.slots:
        page.line(
            rectangle(origin + factor * start, origin + factor * end, -0.9, 0.9), "OUTLINE", closed=True
        )
    for link, (near, far) in schematic.guides:
        for side in (1, -1):
            cheek = rectangle(origin + factor * near, origin + factor * far, side, 3 * side)
            if link == FRAME:
                page.cut(cheek)
            else:
                page.line(cheek, "OUTLINE", closed=True)


def _sheet(piece: Piece, shaft: Sequence[Piece], stamp: Stamp) -> Sheet:
    """Draw the sheet for the follower that runs on `piece`. `shaft` has every piece."""
    setup = Setup(piece)
    notes = (
        f"All is shown and listed with the shaft at angle 0. Angles run {setup.legend.forward}. Levers are schematic.",
        "A cam is at its own angle 0, with its mark 0 on +X, when the shaft has turned by that cam's phase.",
    )
    legend = setup.legend
    title = legend.title(stamp, "Set-up sheet", "setup")
    sheet = Sheet(legend.form, title, setup.tables(shaft), notes)
    _draw(setup, sheet)
    return sheet


def write_setup(pieces: Sequence[Piece], folder: Path, stamp: Stamp) -> None:
    """Write a sheet for each follower."""
    for group in followed(pieces):
        sheet, stem = _sheet(pieces[group[0]], pieces, stamp), pieces[group[0]].stem
        write_sheet(sheet, folder / f"{stem}-setup.pdf")
