"""The development is the drum's outside, unrolled into a DXF.

It is seen from outside with Z up, so it can be wrapped back as it is.

X is the length round the rim, anticlockwise from the +X of the cam's frame, and Y is the cam's z.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from camwright.cad.arcs import Arc
from camwright.cad.barrel.drum import Drum, Span, fitted
from camwright.cad.curves import ArcOrCubic, Cubic
from camwright.cad.dxf import PROFILE_LAYERS, DxfDrawing, dxf_file
from camwright.cad.importing.dxf import read_layers
from camwright.cad.polygons import join
from camwright.units import DEGREE, TURN, Floats

__all__ = ["development_error", "pitch", "write_development"]

# From stations to polar angles and z.
Line = Callable[[Floats], tuple[Floats, Floats]]

_SPLINE_SHARE = 0.01
_GAP = 1e-4


def pitch(drum: Drum, stations: Floats) -> tuple[Floats, Floats]:
    """Return where the roller's axis passes through the rim."""
    centre = drum.path(0, stations).centre
    return np.arcsin(centre.real / drum.outer_radius) - drum.kind.sense * stations[0], centre.imag


def _pieces(line: Line, span: Span) -> list[float]:
    """Return the shares of a span at which its pieces end. It is cut where it passes the polar angle 0."""
    low, high = sorted((line(span.at(np.array([0.0, 1.0])))[0] / TURN).tolist())
    if not low + 1e-8 < (seam := math.ceil(low)) < high - 1e-8:
        return [0.0, 1.0]
    return [0.0, brentq(lambda share: line(span.at(np.array([share])))[0][0] - seam * TURN, 0, 1), 1.0]


def _curves(drum: Drum, line: Line) -> Iterator[ArcOrCubic]:
    for span in drum.spans:
        for start, end in pairwise(_pieces(line, span)):

            def trace(shares: Floats, span: Span = span, start: float = start, end: float = end) -> Floats:
                angles, z = line(span.at(start + shares * (end - start)))
                return np.column_stack((drum.outer_radius * (angles - angles.mean() // TURN * TURN), z))

            if span.dwell:
                first, last = trace(np.array([0.0, 1.0])).tolist()
                yield Arc(complex(*first), complex(*last))
            else:
                spline = fitted(trace, _SPLINE_SHARE * drum.export.tolerance)
                yield Cubic(spline.t, spline.c[:, 0] + 1j * spline.c[:, 1])


def write_development(drum: Drum, path: Path) -> None:
    (back, front), around = drum.ends, TURN * drum.outer_radius
    with dxf_file(drum, path) as plan:
        for flank in drum.flanks:
            for layer, radius in (("FLOOR", drum.kind.floor), (PROFILE_LAYERS[flank], drum.outer_radius)):
                plan.curves(_curves(drum, partial(drum.surface, flank, radii=radius)), layer)
        plan.curves(_curves(drum, partial(pitch, drum)), "PITCH")
        plan.lines([1j * back, around + 1j * back, around + 1j * front, 1j * front, 1j * back], "BLANK")
        height = around / 110
        _marks(drum, plan, height)
        low, high = complex(-2 * height, back - 12 * height), complex(around + 4 * height, front + 4 * height)
        plan.space.dxf.extmin, plan.space.dxf.extmax = (*plan.xy(low), 0), (*plan.xy(high), 0)
        plan.document.set_modelspace_vport(
            max((high - low).imag, around / 1.5) / plan.unit, plan.xy((low + high) / 2)
        )


def _marks(drum: Drum, plan: DxfDrawing, height: float) -> None:
    (back, front), radius, unit = drum.ends, drum.outer_radius, drum.export.unit_length
    for step in range(0, 361, 30):
        place = complex(radius * step * DEGREE, back)
        plan.lines([place, place - 1j * height], "MARKS")
        plan.text(f"{step if drum.kind.sense < 0 else 360 - step}", place - (0.8 + 2.5j) * height, height)
    if drum.blank.key_width:
        place = complex(radius * (np.angle(drum.blank.key_direction) % TURN), front)
        plan.lines([place, place + 1j * height], "KEYWAY")
        plan.text("Keyway", place + 1.5j * height, height)
    notes = [
        *drum.notes,
        f"Development at the diameter {2 * radius / unit:.6g}, from outside, with +Z up. Phase {drum.phase:g} deg.",
        "The scale gives the cam angle at which each place passes +X.",
        f"FLOOR has the flanks at the diameter {2 * drum.kind.floor / unit:.6g}, projected out from the axis.",
    ]
    for row, note in enumerate(notes):
        plan.text(note, complex(0, back - (5 + 1.6 * row) * height), height)


def development_error(drum: Drum, path: Path) -> float:
    """Return the file's error in mm. Each line is wrapped back, and measured against the roller's sweep."""
    around, worst = TURN * drum.outer_radius, 0.0
    layers = {PROFILE_LAYERS[flank]: (drum.outer_radius, [flank]) for flank in drum.flanks}
    layers["FLOOR"] = drum.kind.floor, list(drum.flanks)
    drawn = read_layers(path, list(layers), around / 1000, drum.export.unit_length)
    for (layer, (radius, flanks)), curves in zip(layers.items(), drawn, strict=True):
        lines = sorted((points for points, _ in join(curves, _GAP)), key=lambda points: points.imag.min())
        if len(lines) != len(flanks):
            raise ValueError(f"its layer {layer} does not hold one unbroken line for each flank")
        for flank, points in zip(flanks, lines, strict=True):
            first, last = sorted(points[[0, -1]].real)
            xy = np.asarray(radius * np.exp(1j * points.real / drum.outer_radius), complex)
            error = drum.error(flank, xy, points.imag)
            worst = max(worst, error, abs(first), abs(last - around))
    return worst
