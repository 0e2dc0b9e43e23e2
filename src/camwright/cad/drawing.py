"""The drawing of a disc cam shows its face, and a section through the axis."""

import cmath
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from camwright.cad.legends import Legend, Stamp
from camwright.cad.part import Disc
from camwright.cad.sheet.layout import Sheet
from camwright.cad.sheet.marks import HEIGHT, Box
from camwright.cad.sheet.page import Callout, Page
from camwright.cad.views import HEADING, draw_blank, engrave, hub_diameter
from camwright.mechanism.outline import to_cam_frame
from camwright.units import DEGREE, Points

__all__ = ["Stamp", "drawing_of"]

# What the section takes beside its own thickness, and the face view beside its circle.
_BESIDE_SECTION, _BESIDE_FACE = 28.0, 12.0
# Where the angle of a point on the profile may stand, outwards and aside, the best first.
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
        found.append(Callout(_middle_at(main, radius), f"R{legend.size(radius)} {word}"))

    def emptiest() -> float:
        def taken(degrees: float) -> float:
            way = cmath.rect(1, degrees * DEGREE)
            same = (c for c in found if (c.tip.real >= 0, c.tip.imag >= 0) == (way.real > 0, way.imag > 0))
            return sum(each.height for each in same)

        return min((112.0, 68.0, 248.0, 292.0), key=taken)

    found.append(legend.profile_callout(_toward(part.polygons[-1], emptiest()), "both flanks" * part.grooved))
    found.append(legend.roughness_callout(_toward(part.polygons[-1], emptiest() + 12)))
    if part.grooved:
        rim = cmath.rect(part.outer_radius, (emptiest() - 12) * DEGREE)
        found.append(Callout(rim, f"⌀{legend.size(2 * part.outer_radius)}"))
    return found


def _face(sheet: Sheet, part: Disc, centre: complex, reach: float) -> None:
    page, factor = sheet.page, sheet.factor
    for outline in part.outlines:
        page.line(centre + factor * outline.points(reach / 80), "OUTLINE", closed=True)
    if part.pitch:
        page.line(centre + factor * part.pitch.points(reach / 40), "CENTRE", closed=True)
    draw_blank(sheet, part, centre, reach)
    if part.grooved:
        page.circle(centre, factor * part.outer_radius, "OUTLINE")


def _segment_marks(sheet: Sheet, part: Disc, centre: complex) -> None:
    """Mark where the follower touches as each segment starts. The table has the angles that find no room here."""
    angles = part.cycle.motion.starts[: len(part.spec.motion)]
    flanks = part.cycle.efforts_at(angles).kinematics.flanks
    flank = next(each for each in flanks if each.name == part.outlines[0].flank)
    points, normals = (to_cam_frame(each, angles, flank.sense) for each in (flank.point, flank.normal))
    points = centre + sheet.factor * points
    for point, normal in zip(points, normals, strict=True):
        sheet.page.line([point, point - 2 * normal])
    for angle, point, normal in zip(angles, points, normals, strict=True):
        middle = sheet.page.label(
            (point + step * normal for step in _STEPS), f"{angle / DEGREE:.4g}°", 0.85 * HEIGHT
        )
        if middle is not None and abs(middle - point) > 8:
            sheet.page.line([point, middle + 3.5 * (point - middle) / abs(point - middle)])


def _section(sheet: Sheet, part: Disc, left: complex) -> None:
    """Draw the section along the Y axis. Keyway and bolt holes are left to the face view.

    `left` is where the axis leaves its back.
    """
    page, cam, factor = sheet.page, part.spec.cam, sheet.factor
    back, hub = -cam.floor * part.grooved, cam.hub.length if cam.hub else 0.0
    bore, zero, tops = cam.bore / 2, left + factor * (hub - back), []
    for side in (1, -1):
        radii = [abs(_toward(polygon, 90 * side)) for polygon in part.polygons]
        outline = [(cam.width, bore), (cam.width, radii[0])]
        if part.grooved:
            outline += [(0, radii[0]), (0, radii[1]), (cam.width, radii[1]), (cam.width, part.outer_radius)]
        outline.append((back, outline[-1][1]))
        if cam.hub:
            outline += [(back, cam.hub.diameter / 2), (back - hub, cam.hub.diameter / 2)]
        z, r = np.array([*outline, (back - hub, bore)]).T
        page.cut(zero + factor * (z + 1j * side * r))
        tops.append(r.max())
        if part.grooved:
            page.line(zero + factor * (cam.width + 1j * side * np.array(radii)), "OUTLINE")
    for z in (back - hub, cam.width):
        page.line(zero + factor * (z + 1j * np.array([-bore, bore])), "OUTLINE")
    page.line([left - 2, zero + factor * cam.width + 2], "CENTRE")
    page.datum(zero + factor * (back - 1j * tops[1]) + 2.5j, -1, "B")
    starts = [(0.0, abs(_toward(part.polygons[-1], 90)))]
    starts += [(back, tops[0])] * part.grooved + ([(back - hub, cam.hub.diameter / 2)] if cam.hub else [])
    corner = zero + factor * complex(cam.width, tops[0])
    for row, (z, r) in enumerate(starts):
        page.dimension(
            zero + factor * complex(z, r), corner, corner + 5j * (row + 1), sheet.size(cam.width - z)
        )
    hub_diameter(sheet, part, left)


def _facts(part: Disc, legend: Legend) -> Iterator[tuple[str, str]]:
    given, radius = part.spec.follower, part.cycle.mechanism.follower.contacts[part.outlines[0].flank].radius
    yield "Follower", f"{given.type}, {given.contact}" + f" ⌀{legend.size(2 * radius)}" * bool(radius)
    if part.grooved:
        yield "Groove width", legend.size(part.groove_width)


def drawing_of(part: Disc, stamp: Stamp) -> Sheet:
    legend, cam = Legend(part), part.spec.cam
    notes = (
        f"Cut the profile from {part.stem}.step, {part.stem}.dxf or {part.stem}-arcs.dxf, and inspect it against "
        f"{part.stem}-inspection.csv. Do not scale this sheet.",
        "Angles on the profile are the cam angles at which the follower touches there."
        + " A chain line is the roller's centre." * bool(part.pitch),
    )
    sheet, callouts = legend.sheet(stamp, list(_facts(part, legend)), notes), _callouts(part, legend)
    reach = part.outer_radius + part.cycle.mechanism.follower.contacts[part.outlines[0].flank].radius * (
        not part.grooved
    )
    thickness = cam.width + cam.floor * part.grooved + (cam.hub.length if cam.hub else 0.0)
    room, (below, above) = sheet.room, Page.rows_needed(callouts)
    above, face = max(above, 19) + HEADING, 2 * max(each.width for each in callouts) + 12
    factor = sheet.fit(
        (2 * reach, room.size.imag - below - above),
        (2 * reach + thickness, room.size.real - _BESIDE_SECTION - _BESIDE_FACE),
        (thickness, room.size.real - _BESIDE_SECTION - face),
    )
    half = (room.size.real - _BESIDE_SECTION - factor * thickness) / 2
    centre = complex(room.low.real + half, room.middle.imag + (below - above) / 2)
    _face(sheet, part, centre, reach)
    placed = [replace(each, tip=centre + factor * each.tip) for each in callouts]
    sheet.page.callouts(placed, Box(centre, centre).grown(factor * reach), half)
    engrave(sheet, part, centre, _toward(part.polygons[0], 0).real, float(np.abs(part.polygons[0]).min()))
    _segment_marks(sheet, part, centre)
    _section(sheet, part, centre + half + 13)
    level = 1j * (centre.imag + factor * reach + above - 3)
    sheet.page.text(centre.real + level, "View from +Z at cam angle 0", 1.2 * HEIGHT, "centre")
    sheet.page.text(
        centre.real + half + 13 + factor * thickness / 2 + level, "Section on Y", 1.2 * HEIGHT, "centre"
    )
    return sheet
