"""The drawing of a disc cam shows its face, and a section through the axis."""

import cmath
from collections.abc import Iterator
from itertools import product

import numpy as np

from camwright.cad.legends import Legend, Stamp
from camwright.cad.part import Disc
from camwright.cad.section import AxialSection, crossings
from camwright.cad.sheet.layout import Sheet
from camwright.cad.sheet.marks import HEIGHT
from camwright.cad.sheet.page import Callout
from camwright.cad.views import engrave, lay_out
from camwright.mechanism.flank import to_cam_frame
from camwright.units import DEGREE, Points

__all__ = ["Stamp", "drawing_of"]

# Where the number of a point on the profile may stand, outwards and aside, the best first.
_STEPS = [
    complex(out, aside) for aside in (0, 3, -3, 6, -6, 9, -9) for out in (-5, -3, 3.5, -7.5, 7, -11, 11)
]


def _toward(polygon: Points, degrees: float) -> complex:
    return complex(polygon[np.abs(np.angle(polygon / cmath.rect(1, degrees * DEGREE))).argmin()])


def _middle_at(polygon: Points, radius: float) -> complex:
    """Of the polygon's points at this radius, return the one nearest to their middle."""
    same = polygon[np.abs(np.abs(polygon) - radius) < 1e-7]
    return complex(same[np.abs(same - same.mean()).argmin()])


def _callouts(part: Disc, legend: Legend) -> list[Callout]:
    """Return the callouts with their tips in the cam's frame.

    Those that may point anywhere take the emptiest quarter.
    """
    main, found = part.polygons[0], legend.bore_callouts()
    for radius, word in ((np.abs(main).min(), "least"), (np.abs(main).max(), "greatest")):
        found.append(Callout(_middle_at(main, radius), word, exact=f"R{legend.exact(radius)}"))

    def emptiest() -> float:
        def taken(degrees: float) -> float:
            way = cmath.rect(1, degrees * DEGREE)
            same = (c for c in found if (c.tip.real >= 0, c.tip.imag >= 0) == (way.real > 0, way.imag > 0))
            return sum(each.height for each in same)

        return min((112.0, 68.0, 248.0, 292.0), key=taken)

    found.append(legend.profile_callout(_toward(main, emptiest()), "inner flank" * part.grooved))
    found.append(legend.roughness_callout(_toward(part.polygons[-1], emptiest() + 12)))
    if part.grooved:
        rim = cmath.rect(part.outer_radius, (emptiest() - 12) * DEGREE)
        found.append(Callout(rim, f"⌀{legend.numerals.plain(2 * part.outer_radius)}"))
        found.append(
            Callout(
                _toward(part.polygons[-1], emptiest() - 24),
                f"groove {legend.groove_width} wide",
                all_round=True,
            )
        )
    return found


def _face(sheet: Sheet, part: Disc, centre: complex, reach: float) -> None:
    page, factor = sheet.page, sheet.factor
    for outline in part.outlines:
        page.line(centre + factor * outline.points(reach / 80), "OUTLINE", closed=True)
    if part.pitch:
        page.line(centre + factor * part.pitch.points(reach / 40), "CENTRE", closed=True)
    if part.grooved:
        page.circle(centre, factor * part.outer_radius, "OUTLINE")


def _segment_marks(sheet: Sheet, part: Disc, centre: complex) -> None:
    """Mark where the follower touches as each segment starts, with its number in the table."""
    angles = part.cycle.motion.starts[: len(part.spec.motion)]
    flanks = part.cycle.efforts_at(angles).kinematics.flanks
    flank = next(each for each in flanks if each.name == part.outlines[0].flank)
    points, normals = (to_cam_frame(each, angles, flank.sense) for each in (flank.point, flank.normal))
    points = centre + sheet.factor * points
    left = dict(enumerate(zip(points, normals, strict=True), 1))
    for point, _ in left.values():
        sheet.page.circle(point, 0.5, "OUTLINE")
    # Each number gets the chance of its best place before another takes it.
    for step, (number, (point, normal)) in product(_STEPS, left.items()):
        way = step * normal
        if number in left and sheet.page.label([point + way], f"S{number}", 0.85 * HEIGHT) is not None:
            sheet.page.line([point, point + way * (1 - 2.5 / abs(way))])
            del left[number]


def _section(section: AxialSection, part: Disc) -> None:
    (back, front), hub, inner = part.ends, part.spec.cam.hub, part.polygons[0]
    cuts = [np.abs(crossings(polygon)[[-1, 0]]) for polygon in part.polygons]
    rims = np.full(2, part.outer_radius) if part.grooved else cuts[0]
    halves = [[complex(back, rim), complex(front, rim)] for rim in rims]
    # What lies behind the plane may reach farther out than the cut.
    far = section.beyond(inner)
    edges = [np.array([0, front]) + 1j * y for y in (far.max(), far.min())] * part.grooved
    reaches = rims if part.grooved else np.maximum(rims, [far.max(), -far.min()])
    silhouette = section.outline(*([complex(back, each), complex(front, each)] for each in reaches))
    if part.grooved:
        for half, within, without in zip(halves, *cuts, strict=True):
            half += [complex(front, without), 1j * without, 1j * within, complex(front, within)]
    section.draw(section.outline(*halves), [*edges, np.append(silhouette, silhouette[0])])
    starts = [1j * (cuts[1][0] if part.grooved else reaches[0]), *[complex(back, rims[0])] * part.grooved]
    starts += [complex(part.lowest, hub.diameter / 2)] if hub else []
    section.lengths(starts, complex(front, reaches[0]), max(reaches[0], hub.diameter / 2 if hub else 0.0))


def _facts(part: Disc, legend: Legend) -> Iterator[tuple[str, str]]:
    given, radius = part.spec.follower, part.cycle.mechanism.follower.contacts[part.outlines[0].flank].radius
    yield (
        "Follower",
        f"{given.type}, {given.contact}" + f" ⌀{legend.numerals.plain(2 * radius)}" * bool(radius),
    )


def drawing_of(part: Disc, stamp: Stamp) -> Sheet:
    legend, hub = Legend(part), part.spec.cam.hub
    notes = (
        f"Cut the profile from {part.stem}.step, {part.stem}.dxf or {part.stem}-arcs.dxf, and inspect it against "
        f"{part.stem}-inspection.csv. Do not scale this sheet.",
        "S1, S2 and so on mark where the follower touches as that segment of the motion begins."
        + " A chain line is the path of the roller's axis." * bool(part.pitch),
    )
    sheet = legend.sheet(stamp, list(_facts(part, legend)), notes)
    roller = part.cycle.mechanism.follower.contacts[part.outlines[0].flank].radius
    reach = max(part.outer_radius + roller * (not part.grooved), hub.diameter / 2 if hub else 0.0)
    section = AxialSection(sheet, part)
    centre = lay_out(sheet, section, _callouts(part, legend), reach)
    _face(sheet, part, centre, reach)
    engrave(sheet, part, centre, _toward(part.polygons[0], 0).real, float(np.abs(part.polygons[0]).min()))
    _segment_marks(sheet, part, centre)
    _section(section, part)
    return sheet
