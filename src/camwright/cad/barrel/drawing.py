"""The drawing of a barrel cam shows its end, a section through the axis, and its development."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from camwright.cad.barrel.development import pitch
from camwright.cad.barrel.drum import Drum, stations_at
from camwright.cad.barrel.program import running_order
from camwright.cad.legends import Legend, Stamp
from camwright.cad.sheet.layout import Sheet
from camwright.cad.sheet.marks import HEIGHT, Box
from camwright.cad.sheet.page import Page
from camwright.cad.views import HEADING, draw_blank, engrave, hub_diameter
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["drawing_of"]

# What the section takes beside its own length, and what the development takes above, below and beside it.
_BESIDE_SECTION = 44.0
_ABOVE, _BELOW, _BESIDE = 17.0, 8.0, 16.0
_PER_SPAN = 60


def _cut_flank(drum: Drum, flank: int, angle: float) -> Points:
    """Return where a flank passes a polar angle, as z + i·radius from the floor to the rim."""
    radii = np.linspace(drum.kind.floor, drum.outer_radius, 7)
    lines = zip(*drum.surface(flank, drum.even_stations(_PER_SPAN), radii[:, None]), strict=True)
    return np.asarray([np.interp(angle, angles, z, period=TURN) for angles, z in lines] + 1j * radii)


def _section(sheet: Sheet, drum: Drum, left: complex) -> None:
    """Draw the section along the X axis. Bolt holes are left to the end view.

    `left` is where the axis leaves its back.
    """
    page, cam, factor, (back, front) = sheet.page, drum.spec.cam, sheet.factor, drum.ends
    zero, bore, rim = left - factor * drum.lowest, 0.5j * cam.bore, 1j * drum.outer_radius
    top = rim if drum.grooved else 1j * drum.kind.floor
    hub = [drum.lowest + 0.5j * cam.hub.diameter, back + 0.5j * cam.hub.diameter] if cam.hub else []
    feet, edges = [], []
    for angle in (math.pi, 0.0):
        first, *second = (_cut_flank(drum, flank, angle) for flank in drum.flanks)
        keyed = abs(drum.blank.key_direction - math.cos(angle)) < 1e-6
        inside = bore + 1j * drum.blank.key_depth * keyed
        outline = np.concatenate(
            ([drum.lowest + inside, *hub, back + rim], first[::-1], *second, [front + top, front + inside])
        )
        if keyed:
            page.line(zero + factor * (np.array([drum.lowest, front]) + bore * math.cos(angle)), "OUTLINE")
        feet.append(second[0][0].real if second else front)
        edges.append(front if second else first[-1].real)
        page.cut(zero + factor * (outline.conjugate() if angle else outline))
    for z, edge in ((drum.lowest, hub[0].imag * 1j if hub else rim), (front, top)):
        page.line(zero + factor * (z + np.array([-edge, edge])), "OUTLINE")
    page.line([left - 2, zero + factor * front + 2], "CENTRE")
    page.datum(zero + factor * (back - rim) + 2.5j, -1, "B")
    high = zero + factor * max(point.imag for point in (rim, *hub)) * 1j
    for row, start in enumerate([back + rim, *hub[:1]], 1):
        page.dimension(
            zero + factor * start,
            zero + factor * (front + top),
            high + 5j * row,
            sheet.size(front - start.real),
        )
    for column, (radius, places) in enumerate(((drum.kind.floor, feet), (drum.outer_radius, edges)), 1):
        low, up = (zero + factor * complex(z, side * radius) for z, side in zip(places, (-1, 1), strict=True))
        page.dimension(low, up, zero + factor * front + 6 * column, sheet.size(2 * radius), True, "⌀<>")
    hub_diameter(sheet, drum, left)


def _development(sheet: Sheet, drum: Drum, legend: Legend, corner: complex) -> None:
    """Draw the development with its lower left at `corner`."""
    page, factor, (back, front), radius = sheet.page, sheet.factor, drum.ends, drum.outer_radius
    around, stations, polar = factor * TURN * radius, drum.even_stations(_PER_SPAN), np.linspace(0, TURN, 721)

    def unrolled(angles: Floats, z: Floats) -> Points:
        return corner + factor * (radius * polar + 1j * (np.interp(polar, angles, z, period=TURN) - back))

    box = Box(corner, corner + around + 1j * factor * (front - back))
    flanks = [unrolled(*drum.surface(flank, stations, radius)) for flank in drum.flanks]
    page.line([flanks[0][0], corner, corner + around, flanks[0][-1]], "OUTLINE")
    if drum.grooved:
        page.line([flanks[1][0], box.high - around, box.high, flanks[1][-1]], "OUTLINE")
    for flank in flanks:
        page.line(flank, "OUTLINE")
    page.line(unrolled(*pitch(drum, stations)), "CENTRE")
    starts = drum.cycle.motion.starts[: len(drum.spec.motion)]
    places, heights = pitch(drum, stations_at(starts))
    for angle, place, z in zip(
        starts.tolist(), (places.round(9) % TURN).tolist(), heights.tolist(), strict=True
    ):
        foot = corner + factor * radius * place
        page.line([foot - 1.5j, foot + 1j * factor * (z - back)])
        page.circle(foot + 1j * factor * (z - back), factor * drum.roller_radius, "CENTRE")
        page.label((foot - 3.5j, foot - 6j), f"{angle / DEGREE:.4g}°", 0.85 * HEIGHT)
    low, out = drum.roller_radius, factor * drum.roller_radius + 5
    page.dimension(corner, corner + 1j * factor * (-low - back), corner - out, sheet.size(-low - back), True)
    page.dimension(corner + around, box.high, box.high + out, sheet.size(front - back), True)
    first, second = (complex(flanks[-1][at]) for at in (60, 420))
    top = box.high.imag + 2 * factor * drum.roller_radius * (not drum.grooved)
    what = "both flanks" * drum.grooved
    page.callout(legend.profile_callout(first, what), complex(first.real + 4, top + 5), True)
    page.callout(legend.roughness_callout(second), complex(second.real + 4, top + 2.5), True)
    heading = (
        f"Development at ⌀{sheet.size(2 * radius)} from outside, +Z up, {sheet.size(TURN * radius, 2)} long"
    )
    page.text(complex(box.middle.real, top + _ABOVE - 5), heading, 1.2 * HEIGHT, "centre")


def _facts(drum: Drum, legend: Legend) -> Iterator[tuple[str, str]]:
    yield "Follower", f"{drum.spec.follower.type}, roller ⌀{legend.size(2 * drum.roller_radius)}"
    aside = drum.roller.centres.real
    if np.abs(aside).max() > 1e-6:
        ends = dict.fromkeys(legend.size(each) for each in (aside.min(), aside.max()))
        yield "Roller's axis", f"parallel to X, at Y {' to '.join(ends)}"
    width = legend.size(drum.spec.cam.width)
    yield (
        ("Groove", f"{legend.size(drum.groove_width)} wide, {width} deep")
        if drum.grooved
        else ("Face", f"{width} wide")
    )


def drawing_of(drum: Drum, stamp: Stamp, first: int = 0) -> Sheet:
    """Draw a drum. `first` is the index of its first program among those of the design."""
    legend, radius = Legend(drum), drum.outer_radius
    notes = (
        f"Cut the flanks from {drum.stem}.step or {drum.stem}-roller.csv, and inspect them against "
        f"{drum.stem}-inspection.csv. They twist with depth, so the development holds at the rim alone. Do not scale "
        "this sheet.",
        running_order(drum, first),
        "Angles under the development are the cam angles at which the roller is there. A chain line is its axis.",
    )
    sheet, callouts = legend.sheet(stamp, list(_facts(drum, legend)), notes), legend.bore_callouts()
    length, whole = drum.ends[1] - drum.ends[0], drum.ends[1] - drum.lowest
    reach = max(radius, drum.spec.cam.hub.diameter / 2 if drum.spec.cam.hub else 0.0)
    room, (below, above) = sheet.room, Page.rows_needed(callouts)
    above, face = max(above, 13) + HEADING, 2 * max((each.width for each in callouts), default=0.0) + 12
    margins, stands = below + above + _ABOVE + _BELOW, length + 2 * drum.roller_radius * (not drum.grooved)
    factor = sheet.fit(
        (TURN * radius + 2 * drum.roller_radius, room.size.real - _BESIDE),
        (2 * reach + stands, room.size.imag - margins),
        (2 * reach + whole, room.size.real - _BESIDE_SECTION - 12),
        (whole, room.size.real - _BESIDE_SECTION - face),
    )
    spare = (room.size.imag - margins - factor * (2 * reach + stands)) / 3
    corner = complex(room.middle.real - factor * math.pi * radius, room.low.imag + _BELOW + spare)
    _development(sheet, drum, legend, corner)
    half = (room.size.real - _BESIDE_SECTION - factor * whole) / 2
    centre = complex(room.low.real + half, room.high.imag - spare - above - factor * reach)
    sheet.page.circle(centre, factor * radius, "OUTLINE")
    sheet.page.circle(centre, factor * drum.kind.floor, "HIDDEN" if drum.grooved else "OUTLINE")
    draw_blank(sheet, drum, centre, radius)
    placed = [replace(each, tip=centre + factor * each.tip) for each in callouts]
    sheet.page.callouts(placed, Box(centre, centre).grown(factor * reach), half)
    # The face towards +Z is, on an end cam, its core.
    engrave(sheet, drum, centre, radius if drum.grooved else drum.kind.floor, drum.kind.floor)
    _section(sheet, drum, centre + half + 13)
    level = 1j * (centre.imag + factor * reach + above - 3)
    sheet.page.text(centre.real + level, "View from +Z at cam angle 0", 1.2 * HEIGHT, "centre")
    middle = centre.real + half + 13 + factor * whole / 2
    sheet.page.text(middle + level, "Section on X, +X up", 1.2 * HEIGHT, "centre")
    return sheet
