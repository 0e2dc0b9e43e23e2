"""The drawing of a barrel cam shows its end and a section through the axis, and on a second page its development."""

import math
from collections.abc import Iterator

import numpy as np

from camwright.cad.barrel.development import pitch
from camwright.cad.barrel.drum import Drum, stations_at
from camwright.cad.barrel.program import running_order
from camwright.cad.legends import Legend, Stamp
from camwright.cad.section import AxialSection
from camwright.cad.sheet.layout import Sheet
from camwright.cad.sheet.marks import HEIGHT, Dimension
from camwright.cad.sheet.page import Callout
from camwright.cad.views import engrave, lay_out
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["drawing_of"]

# What the development's heading takes, and its callouts above, and what each of its strips takes below and beside it.
_HEADING, _ABOVE, _BELOW, _BESIDE = 6.0, 9.0, 8.0, 60.0
_PER_SPAN = 60


def _cut_flank(drum: Drum, flank: int, angle: float) -> Points:
    """Return where a flank passes a polar angle, as z + i·radius from the floor to the rim."""
    radii = np.linspace(drum.kind.floor, drum.outer_radius, 7)
    lines = zip(*drum.surface(flank, drum.even_stations(_PER_SPAN), radii[:, None]), strict=True)
    return np.asarray([np.interp(angle, angles, z, period=TURN) for angles, z in lines] + 1j * radii)


def _rim(drum: Drum, flank: int, polar: Floats) -> Floats:
    """Return the z of a flank's edge at some polar angles."""
    return np.interp(
        polar, *drum.surface(flank, drum.even_stations(_PER_SPAN), drum.outer_radius), period=TURN
    )


def _section(section: AxialSection, drum: Drum) -> None:
    (back, front), hub, radius, floor = drum.ends, drum.spec.cam.hub, drum.outer_radius, drum.kind.floor
    top, halves, edges = radius if drum.grooved else floor, [], []
    for way in (1, -1):
        first, *second = (_cut_flank(drum, flank, way * math.pi / 2) for flank in drum.flanks)
        halves.append(
            [complex(back, radius), *first[::-1], *(second[0] if second else ()), complex(front, top)]
        )
        # The flanks' edges behind the plane are in sight until they sink below the floor.
        polar = way * (math.pi / 2 - section.sight * np.linspace(0, math.acos(floor / radius), 16))
        edges += [_rim(drum, flank, polar) + 1j * radius * np.sin(polar) for flank in drum.flanks]
    ends = ((back, radius), (front, top)) if not hub else ((drum.lowest, hub.diameter / 2), (front, top))
    edges += [z + 1j * np.array([-reach, reach]) for z, reach in ends]
    edges += [back + 1j * way * np.array([hub.diameter / 2, radius]) for way in (1, -1)] if hub else []
    section.draw(section.outline(*halves), edges)
    starts = [complex(back, radius), *([complex(drum.lowest, hub.diameter / 2)] if hub else [])]
    section.lengths(starts, complex(front, top), max(start.imag for start in starts))
    for column, own in enumerate((floor, radius)):
        places = [max(point.real for point in half if abs(point.imag - own) < 1e-9) for half in halves[::-1]]
        section.diameter(column, own, places)


def _strip(sheet: Sheet, drum: Drum, corner: complex, polar: Floats) -> list[Points]:
    """Draw the development over some polar angles, with its lower left at `corner`, and return its flanks."""
    page, factor, (back, front), radius = sheet.page, sheet.factor, drum.ends, drum.outer_radius

    def unrolled(angles: Floats, z: Floats | float) -> Points:
        return np.asarray(corner + factor * (radius * (angles - polar[0]) + 1j * (z - back)))

    flanks, ends = [unrolled(polar, _rim(drum, flank, polar)) for flank in drum.flanks], polar[[0, -1]]
    for flank, z in zip(flanks, (back, front), strict=False):
        page.line([flank[0], *unrolled(ends, z), flank[-1]], "OUTLINE")
        page.line(flank, "OUTLINE")
    page.line(
        unrolled(polar, np.interp(polar, *pitch(drum, drum.even_stations(_PER_SPAN)), period=TURN)), "CENTRE"
    )
    starts = drum.cycle.motion.starts
    places, heights = pitch(drum, stations_at(starts))
    for angle, place, z in zip(starts.tolist(), places.round(9) % TURN, heights, strict=True):
        if polar[0] <= place < polar[-1]:
            foot, centre = unrolled(np.full(2, place), np.array([back, z]))
            page.line([foot - 1.5j, centre])
            page.circle(centre, factor * drum.roller_radius, "CENTRE")
            page.label((foot - 3.5j + step for step in (0, 4, -4, 8, -8)), f"{round(angle / DEGREE, 2):g}°")
    return flanks


def _heights(sheet: Sheet, drum: Drum, legend: Legend, corner: complex) -> None:
    """Box the lowest and the highest place of the roller's axis, from the drum's back, beside a strip at `corner`."""
    z, page, level = (
        drum.heights(drum.cycle.grid.points) - drum.ends[0],
        sheet.page,
        sheet.standard.level_text,
    )
    for column, height in enumerate((z.min(), z.max())):
        top, out = (
            corner + 1j * sheet.factor * height,
            (18 if level else 8) * (column + 0.5) + sheet.factor * drum.roller_radius,
        )
        page.add(
            Dimension(corner, top, corner - out, True, legend.exact(height), level_text=level, exact=True)
        )


def _development(sheet: Sheet, drum: Drum, legend: Legend) -> None:
    """Draw the development in one strip, or in two halves if those can be larger."""
    page, room, radius = sheet.page, sheet.room, drum.outer_radius
    high = drum.ends[1] - drum.ends[0] + 2 * drum.roller_radius * (not drum.grooved)

    def spans(strips: int) -> tuple[tuple[float, float], ...]:
        each = (room.size.imag - _HEADING - _ABOVE) / strips - _BELOW
        return (TURN * radius / strips + 2 * drum.roller_radius, room.size.real - _BESIDE), (high, each)

    strips = max((1, 2), key=lambda count: sheet.largest_scale(*spans(count)))
    factor, apart = sheet.fit(*spans(strips)), (room.size.imag - _HEADING - _ABOVE) / strips
    heading = f"Development at ⌀{legend.numerals.plain(2 * radius)} from outside, +Z up, from the mark 0"
    page.text(
        complex(room.middle.real, room.high.imag - 4),
        heading + ", in two halves" * (strips > 1),
        1.2 * HEIGHT,
        "centre",
    )
    for row in range(strips):
        foot = room.high.imag - _HEADING - _ABOVE - (row + 0.5) * apart - (factor * high - _BELOW) / 2
        corner = complex(room.middle.real + 12 - factor * math.pi * radius / strips, foot)
        flanks = _strip(sheet, drum, corner, np.linspace(row, row + 1, 361) * TURN / strips)
        if row:
            continue
        _heights(sheet, drum, legend, corner)
        page.datum(corner + 0.93 * (flanks[0][-1] - corner).real, -1j, "B")
        callouts = [
            legend.profile_callout(flanks[0][30], all_round=False),
            *[Callout(flanks[-1][130], f"groove {legend.groove_width} wide")] * drum.grooved,
            legend.roughness_callout(flanks[-1][260]),
        ]
        for each in callouts:
            page.callout(
                each, complex(each.tip.real + 4, foot + factor * high + (4 if each.frame else 2.5)), True
            )


def _facts(drum: Drum, legend: Legend) -> Iterator[tuple[str, str]]:
    size = legend.numerals.plain
    yield "Follower", f"{drum.spec.follower.type}, roller ⌀{size(2 * drum.roller_radius)}"
    aside = drum.roller.centres.real
    if np.abs(aside).max() > 1e-6:
        ends = dict.fromkeys(legend.exact(each) for each in (aside.min(), aside.max()))
        yield "Roller's axis", f"parallel to X, at Y {' to '.join(ends)}"
    if not drum.grooved:
        yield "Face", f"{size(drum.spec.cam.width)} wide"


def drawing_of(drum: Drum, stamp: Stamp, first: int = 0) -> Sheet:
    """Draw a drum. `first` is the index of its first program among those of the design."""
    legend, radius, hub = Legend(drum), drum.outer_radius, drum.spec.cam.hub
    notes = (
        f"Cut the flanks from {drum.stem}.step or {drum.stem}-roller.csv, and inspect them against "
        f"{drum.stem}-inspection.csv. They twist with depth, so the development on sheet 2 holds at the rim alone. Do "
        "not scale this sheet.",
        running_order(drum, first),
        "Angles under the development are cam angles. The chain line is the path of the roller's axis; its "
        "lowest and highest positions are boxed. The profile tolerance applies to the whole −Z flank.",
    )
    sheet = legend.sheet(stamp, list(_facts(drum, legend)), notes)
    section = AxialSection(sheet, drum, diameters=2)
    centre = lay_out(sheet, section, legend.bore_callouts(), max(radius, hub.diameter / 2 if hub else 0.0))
    sheet.page.circle(centre, sheet.factor * radius, "OUTLINE")
    sheet.page.circle(centre, sheet.factor * drum.kind.floor, "HIDDEN" if drum.grooved else "OUTLINE")
    # The face towards +Z is, on an end cam, its core.
    engrave(sheet, drum, centre, radius if drum.grooved else drum.kind.floor, drum.kind.floor)
    _section(section, drum)
    with sheet.second_page():
        _development(sheet, drum, legend)
    return sheet
