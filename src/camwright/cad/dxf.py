"""This module writes two DXF drawings of a disc: one of arcs and splines, and one of closed polylines of arcs."""

import cmath
import math
import re
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from ezdxf._options import options
from ezdxf.document import Drawing
from ezdxf.entities.spline import Spline

from camwright.cad.arcs import Arc
from camwright.cad.curves import ArcOrCubic, fit_curves
from camwright.cad.part import Disc, Piece

__all__ = [
    "PROFILE_LAYERS",
    "DxfDrawing",
    "dated_alike",
    "dxf_file",
    "literal",
    "save",
    "write_arcs_dxf",
    "write_dxf",
]

PROFILE_LAYERS = ("PROFILE", "PROFILE_OUTER")
_COLOURS = {
    "PROFILE": 7,
    "PROFILE_OUTER": 7,
    "PITCH": 8,
    "FLOOR": 4,
    "BORE": 5,
    "KEYWAY": 5,
    "HOLES": 5,
    "BLANK": 3,
    "MARKS": 1,
}
_MILLIMETRES, _INCHES = 4, 1
_OPTIONS = threading.Lock()


class DxfDrawing:
    """This drawing takes millimetres, and draws in the part's units."""

    def __init__(self, part: Piece, version: str) -> None:
        self.part, self.unit = part, part.export.unit_length
        inch = part.export.units == "inch"
        self.document = Drawing.new(version)
        if version != "R12":
            self.document.units = _INCHES if inch else _MILLIMETRES
            self.document.header["$MEASUREMENT"] = int(not inch)
        self.space = self.document.modelspace()
        reach = 1.3 * part.outer_radius / self.unit
        self.space.dxf.extmin, self.space.dxf.extmax = (-reach, -reach, 0), (reach, reach, 0)
        self.document.set_modelspace_vport(2 * reach)

    def xy(self, point: complex) -> tuple[float, float]:
        return round(point.real / self.unit, 10) + 0.0, round(point.imag / self.unit, 10) + 0.0

    def on(self, layer: str) -> dict[str, str]:
        if layer not in self.document.layers:
            self.document.layers.add(layer, color=_COLOURS[layer])
        return {"layer": layer}

    def curves(self, curves: Iterable[ArcOrCubic], layer: str) -> None:
        for curve in curves:
            if not isinstance(curve, Arc):
                poles = [self.xy(pole) for pole in curve.poles.tolist()]
                spline = self.space.add_open_spline(poles, 3, curve.knots.tolist(), dxfattribs=self.on(layer))
                spline.dxf.flags |= Spline.PLANAR
            elif abs(curve.turn) < 1e-9:
                self.space.add_line(self.xy(curve.start), self.xy(curve.end), dxfattribs=self.on(layer))
            else:
                # A DXF arc always runs anticlockwise.
                arc = curve if curve.turn > 0 else curve.reversed()
                centre = 0j if abs(arc.centre) < 1e-6 else arc.centre
                start, end = (
                    math.degrees(cmath.phase(point - centre)) % 360 for point in (arc.start, arc.end)
                )
                self.space.add_arc(
                    self.xy(centre),
                    abs(arc.start - centre) / self.unit,
                    start,
                    end,
                    dxfattribs=self.on(layer),
                )

    def lines(self, points: list[complex], layer: str) -> None:
        self.curves((Arc(start, end) for start, end in pairwise(points)), layer)

    def circle(self, centre: complex, radius: float, layer: str) -> None:
        if radius:
            self.space.add_circle(self.xy(centre), radius / self.unit, dxfattribs=self.on(layer))

    def text(self, text: str, place: complex, height: float) -> None:
        self.space.add_text(
            literal(text),
            height=height / self.unit,
            dxfattribs={**self.on("MARKS"), "insert": self.xy(place)},
        )

    def blank(self) -> None:
        part, blank, hub = self.part, self.part.blank, self.part.spec.cam.hub
        self.circle(0j, blank.bore_radius, "BORE")
        self.lines(blank.key_corners, "KEYWAY")
        for hole in blank.holes:
            self.circle(hole, blank.hole_radius, "HOLES")
        self.circle(0j, part.outer_radius * part.grooved, "BLANK")
        self.circle(0j, hub.diameter / 2 if hub else 0.0, "BLANK")

    def marks(self) -> None:
        """Draw the +X axis of cam angle 0, an arrow for the sense of rotation, and the notes."""
        part = self.part
        size = part.outer_radius + (0.0 if part.grooved else part.cycle.mechanism.follower.radius)
        height, sense = size / 30, part.cycle.mechanism.sense
        self.lines([complex(size * 1.02), complex(size * 1.15)], "MARKS")
        self.text("0", complex(size * 1.17, -height / 2), height)
        tail, tip = (cmath.rect(1.1 * size, math.pi / 4 + turn * sense) for turn in (-0.25, 0.25))
        back = -1j * sense * tip / abs(tip) * 1.5 * height
        self.curves([Arc(tail, tip, 0.5 * sense)], "MARKS")
        self.lines([tip + back * cmath.exp(0.35j), tip, tip + back * cmath.exp(-0.35j)], "MARKS")
        for row, note in enumerate(
            [*part.notes, f"Phase on the shaft {part.phase:g} deg. Rotation {part.spec.cam.rotation}."]
        ):
            self.text(note, complex(-size, -size * 1.1 - 1.6 * height * row), height)


def literal(text: str) -> str:
    """Escape a string for a TEXT entity, in which backslash, caret, %% and %< would start codes."""
    text = " ".join(text.split()).replace("^", "^ ")
    text = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text, flags=re.IGNORECASE)
    return re.sub("%{2,}|%(?=<)", lambda run: "%%%" * len(run[0]), text)


@contextmanager
def dated_alike() -> Iterator[None]:
    """ezdxf stamps dates and GUIDs unless a global option says otherwise. Make and `save` a document within this."""
    with _OPTIONS:
        before = options.write_fixed_meta_data_for_testing
        options.write_fixed_meta_data_for_testing = True
        try:
            yield
        finally:
            options.write_fixed_meta_data_for_testing = before


def save(document: Drawing, path: Path) -> None:
    """Save a document with the same bytes in every run."""
    document.classes.add_required_classes(document.dxfversion)
    document.classes.classes = dict(sorted(document.classes.classes.items()))
    document.saveas(path)


@contextmanager
def dxf_file(part: Piece, path: Path, version: str = "R2010") -> Iterator[DxfDrawing]:
    """What is drawn within the block is saved at its end."""
    with dated_alike():
        yield (sheet := DxfDrawing(part, version))
        save(sheet.document, path)


def _draw_curves(sheet: DxfDrawing, part: Disc) -> None:
    for layer, curves in zip(PROFILE_LAYERS, part.curves, strict=False):
        sheet.curves(curves, layer)
    if part.pitch:
        sheet.curves(fit_curves(part.pitch, part.export.tolerance / 2), "PITCH")
    sheet.marks()


def _draw_polylines(sheet: DxfDrawing, part: Disc) -> None:
    add = sheet.space.add_polyline2d if part.export.r12 else sheet.space.add_lwpolyline
    for layer, arcs in zip(PROFILE_LAYERS, part.arcs, strict=False):
        add(
            [(*sheet.xy(arc.start), round(arc.bulge, 14)) for arc in arcs],
            format="xyb",
            close=True,
            dxfattribs=sheet.on(layer),
        )
    if part.export.r12:  # which has no field for units
        sheet.marks()


def write_dxf(part: Disc, path: Path) -> None:
    with dxf_file(part, path) as sheet:
        _draw_curves(sheet, part)
        sheet.blank()


def write_arcs_dxf(part: Disc, path: Path) -> None:
    with dxf_file(part, path, "R12" if part.export.r12 else "R2010") as sheet:
        _draw_polylines(sheet, part)
        sheet.blank()
