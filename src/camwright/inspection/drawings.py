"""The outline of a cam from a DXF drawing."""

import io
import logging

import numpy as np
from ezdxf import recover
from ezdxf.disassemble import recursive_decompose
from ezdxf.document import Drawing
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.path import make_path

from camwright.cad.dxf_reader import entity_points, millimetres_in
from camwright.cad.polygons import join, signed_area
from camwright.errors import Problem, SpecError
from camwright.inputs.text import remark
from camwright.units import TURN, Points

__all__ = ["drawn_outline", "is_dxf"]

_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
_BINARY = b"AutoCAD Binary DXF"
_MOST_CURVES = 20_000
_POINTS = 3000


def is_dxf(content: bytes, name: str) -> bool:
    return name.lower().endswith(".dxf") or content.startswith(_BINARY) or b"SECTION" in content[:200].split()


def drawn_outline(
    content: bytes, name: str, layer: str | None, usual_layer: str, unit: float | None
) -> Points:
    """The widest contour round the origin, in mm. `unit` is the millimetres in a unit that the user states."""
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    try:
        binary = content.startswith(_BINARY)
        document = (
            Drawing.from_tags(binary_tags_loader(content)) if binary else recover.read(io.BytesIO(content))[0]
        )
        outline = _widest(_entities(document, layer, usual_layer), name)
        unit = unit or millimetres_in(document)
    except Exception as error:  # a damaged drawing fails in many ways
        raise SpecError([Problem(f"cannot read this DXF: {error}", file=name)]) from None
    if unit is None:
        remark(f"{name} does not state its units and was read in mm. Give --units otherwise.")
    return outline * (unit or 1.0)


def _entities(document: Drawing, layer: str | None, usual_layer: str) -> list[DXFGraphic]:
    drawn = recursive_decompose(document.modelspace().query(" ".join((*_CURVES, "INSERT"))))
    curves = [entity for entity in drawn if isinstance(entity, DXFGraphic) and entity.dxftype() in _CURVES]
    chosen = [entity for entity in curves if entity.dxf.layer.upper() == (layer or usual_layer).upper()]
    if layer and not chosen:
        layers = sorted({entity.dxf.layer for entity in curves})
        raise ValueError(f"the layer {layer} has no curve. Use one of {', '.join(layers)}")
    if not 0 < len(chosen or curves) <= _MOST_CURVES:
        raise ValueError(f"it must hold 1 to {_MOST_CURVES:,} lines, arcs, splines or polylines")
    return chosen or curves


def _widest(entities: list[DXFGraphic], name: str) -> Points:
    paths = [make_path(entity) for entity in entities]
    corners = [np.array([complex(v.x, v.y) for v in path.control_vertices()]) for path in paths]
    size = max(float(np.abs(points).max(initial=0)) for points in corners)
    # Many short lines are a list of points of a smooth curve. Anything else is the curve itself.
    faceted = not any(path.has_curves for path in paths)
    curves = [
        points
        if not path.has_curves and _is_fine(points, size, faceted)
        else entity_points(entity, TURN * size / _POINTS)
        for entity, path, points in zip(entities, paths, corners, strict=True)
        if len(points) > 1
    ]
    loops = [points for points, closed in join(curves, 1e-4 * size) if _encircles(points, closed)]
    if not loops:
        raise ValueError(
            "no contour runs round the origin. Close the outline, and draw the cam's axis at 0,0"
        )
    if len(loops) > 1:
        remark(
            f"{name} has {len(loops)} contours round the origin, and the widest was read. Choose with --layer."
        )
    return max(loops, key=lambda loop: abs(signed_area(loop)))


def _is_fine(corners: Points, size: float, faceted: bool) -> bool:
    return bool(np.abs(np.diff(corners)).max() < (0.2 if faceted else 0.05) * size)


def _encircles(points: Points, closed: bool) -> bool:
    turns = np.angle(np.roll(points, -1) * points.conjugate())
    return bool(abs(turns.sum()) > TURN / 2 and (closed or abs(turns[-1]) < 0.2))
