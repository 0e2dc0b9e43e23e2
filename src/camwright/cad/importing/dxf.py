"""This module reads the curves of a DXF drawing's model space, as seen from +Z."""

import io
import logging
import math
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.entities.arc import Arc
from ezdxf.entities.circle import Circle
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.insert import Insert
from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.spline import Spline
from ezdxf.filemanagement import readfile
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Vec3
from scipy.interpolate import make_interp_spline

from camwright.cad.importing.curves import Curve, arc, bulged, spline
from camwright.cad.importing.dxf_text import mended
from camwright.errors import SpecError
from camwright.units import TURN, Points

__all__ = ["DrawnBody", "DrawnGeometry", "is_dxf", "read_dxf", "read_layers"]

_BINARY = b"AutoCAD Binary DXF"
_MOST_CURVES = 20_000
_DEEPEST_BLOCK = 20
_LEAST_POINTS = 24
_SURVEY_FOOT = 1_200_000 / 3937
# Each value of $INSUNITS from 1, with its millimetres.
_UNITS = (
    ("in", 25.4), ("ft", 304.8), ("mile", 1_609_344.0), ("mm", 1.0), ("cm", 10.0), ("m", 1e3), ("km", 1e6),
    ("microinch", 25.4e-6), ("thou", 0.0254), ("yd", 914.4), ("angstrom", 1e-7), ("nm", 1e-6), ("µm", 1e-3),
    ("dm", 100.0), ("dam", 1e4), ("hm", 1e5), ("Gm", 1e12), ("au", 1.495978707e14),
    ("light year", 9.4607304725808e18), ("parsec", 3.0856775814914e19), ("survey foot", _SURVEY_FOOT),
    ("survey inch", _SURVEY_FOOT / 12), ("survey yard", 3 * _SURVEY_FOOT), ("survey mile", 5280 * _SURVEY_FOOT),
)  # fmt: skip


@dataclass(frozen=True)
class DrawnBody:
    """A body holds the curves of one solid, or all those of a DXF.

    A solid has a `number` from 1, and the `heights` of its layers in mm. `view` says how it is seen, unless from +Z.
    """

    curves: tuple[Curve, ...]
    number: int | None = None
    heights: Mapping[str, float] = field(default_factory=dict)
    view: str = ""


@dataclass(frozen=True)
class DrawnGeometry:
    """The curves are in the file's own unit. `unit` has its name and its millimetres, if the file states it."""

    format: str
    bodies: tuple[DrawnBody, ...]
    unit: tuple[str, float] | None


def is_dxf(content: bytes, name: str) -> bool:
    return name.lower().endswith(".dxf") or content.startswith(_BINARY) or b"SECTION" in content[:200].split()


@contextmanager
def _quiet() -> Iterator[None]:
    """Hold back ezdxf's warnings about what it mends, in this thread and for the length of the call."""
    logger, thread = logging.getLogger("ezdxf"), threading.get_ident()

    def passes(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.ERROR or threading.get_ident() != thread

    logger.addFilter(passes)
    try:
        yield
    finally:
        logger.removeFilter(passes)


def _unit_of(document: Document, content: bytes) -> tuple[str, float] | None:
    code = document.units if b"$INSUNITS" in content else 0
    return _UNITS[code - 1] if 0 < code <= len(_UNITS) else None


def read_layers(path: Path, layers: Sequence[str], spacing: float, unit: float) -> list[list[Points]]:
    """Return points in mm along each entity of each layer. `unit` is for a drawing that does not state its own.

    This is the strict reading of a file that will be cut: nothing is mended, and no entity is passed over.
    """
    document = readfile(path)
    _, unit = _unit_of(document, path.read_bytes()) or ("", unit)

    def points(entity: DXFGraphic) -> Points:
        curves = list(_curves(entity))
        if not curves or not all(np.isfinite(curve.points).all() for curve in curves):
            raise ValueError(
                f"a {entity.dxftype()} on its layer {entity.dxf.layer} is not a curve in the XY plane"
            )
        first, *rest = (curve.resampled(spacing / unit) * unit for curve in curves)
        return np.concatenate([first, *(each[1:] for each in rest)])

    return [[points(each) for each in document.modelspace() if each.dxf.layer == layer] for layer in layers]


@_quiet()
def read_dxf(content: bytes, name: str) -> DrawnGeometry:
    """Read a user's drawing as it was meant: mend what can be mended, and pass over what is no outline."""
    try:
        if content.startswith(_BINARY):
            document = Document.load(binary_tags_loader(content))
        else:
            document = recover.read(io.BytesIO(mended(content, name)))[0]
        curves = list(islice(_drawn(document, document.modelspace()), _MOST_CURVES + 1))
        unit = _unit_of(document, content)
    except SpecError:
        raise
    except Exception as error:  # a damaged drawing fails in many ways
        message = f"this DXF is damaged ({error}). Open it in a CAD program and save it again"
        raise SpecError(message, file=name) from None
    if len(curves) > _MOST_CURVES:
        message = f"this DXF has more than {_MOST_CURVES:,} curves. Save the cam's outline alone"
        raise SpecError(message, file=name)
    if not curves:
        kinds = ", ".join(sorted({entity.dxftype() for entity in document.modelspace()})) or "nothing"
        cure = "Draw the outline in the XY plane, of lines, arcs, splines or polylines"
        raise SpecError(f"this DXF's model space holds {kinds}. {cure}", file=name)
    return DrawnGeometry("dxf", (DrawnBody(tuple(curves)),), unit)


def _flat(vectors: Iterable[Vec3]) -> Points:
    return np.array([complex(vector[0], vector[1]) for vector in vectors], dtype=complex)


def _drawn(
    document: Document, entities: Iterable[DXFGraphic], host: str = "0", depth: int = 0
) -> Iterator[Curve]:
    """What a block draws on layer 0 lies on the layer of its reference, `host`."""
    if depth > _DEEPEST_BLOCK:
        raise ValueError("a block contains itself")
    dots: dict[str, list[Vec3]] = {}
    for entity in entities:
        layer = host if entity.dxf.get("layer", "0") == "0" else entity.dxf.layer
        if entity.dxftype() == "POINT" and layer.upper() != "DEFPOINTS":
            dots.setdefault(layer, []).append(entity.dxf.location)
        elif not isinstance(entity, Insert):
            for curve in _curves(entity):
                if np.isfinite(curve.points).all():
                    yield replace(curve, layer=layer, faint=_is_faint(document, entity, layer))
        elif (block := entity.block()) is not None:
            inner = list(_drawn(document, block, layer, depth + 1))
            for reference in entity.multi_insert() if entity.mcount > 1 else [entity]:
                matrix = reference.matrix44()
                if _faces_up(matrix.ux.cross(matrix.uy)):
                    frame = _flat((matrix.ux, matrix.uy, matrix.origin)).tolist()
                    yield from (curve.mapped(*frame) for curve in inner)
    for layer, places in dots.items():
        yield from (replace(curve, layer=layer, faint=True) for curve in _through(np.unique(_flat(places))))


def _through(points: Points) -> Iterable[Curve]:
    """Many single points on one layer are a measured profile."""
    if len(points) < _LEAST_POINTS:
        return ()
    order = np.argsort(np.angle(points - points.mean()))
    return bulged(points[np.append(order, order[0])], np.zeros(len(points) + 1))


def _is_faint(document: Document, entity: DXFGraphic, name: str) -> bool:
    linetype, hidden = entity.dxf.linetype.upper(), bool(entity.dxf.invisible)
    if document.layers.has_entry(name):
        layer = document.layers.get(name)
        linetype = layer.dxf.linetype.upper() if linetype == "BYLAYER" else linetype
        hidden = hidden or layer.is_off() or layer.is_frozen()
    return hidden or any(word in linetype for word in ("DASH", "DOT", "CENTER", "PHANTOM", "HIDDEN", "ISO"))


def _faces_up(normal: Vec3) -> bool:
    """Return whether a normal points up or down. A curve in any other plane would be foreshortened."""
    return bool(math.hypot(normal.x, normal.y) < 1e-4 * abs(normal.z))


def _curves(entity: DXFGraphic) -> Iterable[Curve]:
    if isinstance(entity, Line):
        return bulged(_flat((entity.dxf.start, entity.dxf.end)), np.zeros(2))
    if isinstance(entity, Spline):
        return _spline(entity)
    if isinstance(entity, Polyline) and entity.is_3d_polyline:
        return _polyline(entity)
    if not isinstance(entity, Circle | Ellipse | LWPolyline | Polyline) or not _faces_up(entity.ocs().uz):
        return ()
    if isinstance(entity, Ellipse):
        start, end = entity.dxf.start_param, entity.dxf.end_param
        sweep = (end - start) % TURN
        frame = _flat((entity.dxf.major_axis, entity.minor_axis, entity.dxf.center)).tolist()
        upright = _faces_up(Vec3(entity.dxf.extrusion))
        return [arc(0j, 1.0, start, sweep if sweep > 1e-5 else TURN).mapped(*frame)] if upright else []
    frame = _flat((entity.ocs().ux, entity.ocs().uy)).tolist()
    own = _circular(entity) if isinstance(entity, Circle) else _polyline(entity)
    return (curve.mapped(*frame) for curve in own)


def _circular(entity: Circle) -> list[Curve]:
    start, end = (entity.dxf.start_angle, entity.dxf.end_angle) if isinstance(entity, Arc) else (0.0, 360.0)
    if not entity.dxf.radius or start == end:
        return []
    sweep = math.radians((end - start) % 360 or 360)
    return [arc(complex(*entity.dxf.center.vec2), abs(entity.dxf.radius), math.radians(start), sweep)]


def _polyline(entity: LWPolyline | Polyline) -> Iterable[Curve]:
    """A mesh is no outline, and the frame of a spline-fit polyline is not drawn."""
    if isinstance(entity, LWPolyline):
        rows = list(entity.get_points("xyb"))
    elif entity.is_2d_polyline or entity.is_3d_polyline:
        rows = [v.format("xyb") for v in entity.vertices if not v.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]
    else:
        return ()
    x, y, bulges = np.array([*rows, *rows[: int(entity.is_closed)]], dtype=float).reshape(-1, 3).T
    return bulged(x + 1j * y, bulges)


def _spline(entity: Spline) -> Iterable[Curve]:
    points = _flat(entity.fit_points)
    loops = len(points) > 3 and abs(points[-1] - points[0]) < 1e-9 and not entity.dxf.hasattr("start_tangent")
    if not entity.control_point_count() and len(points) > 2 and (entity.closed or loops):
        # ezdxf would leave this one open, or with a corner.
        points = np.append(points[np.abs(points - np.roll(points, -1)) > 1e-9], points[0])
        at = np.append(0.0, np.cumsum(np.abs(np.diff(points))))
        fitted = make_interp_spline(at, np.column_stack((points.real, points.imag)), 3, bc_type="periodic")
        return spline(fitted.t, fitted.c @ np.array([1, 1j]), np.ones(len(fitted.c)), 3)
    if max(entity.control_point_count(), entity.fit_point_count()) < 2:
        return ()
    tool = entity.construction_tool()
    poles = _flat(tool.control_points)
    return spline(np.array(tool.knots()), poles, np.array(tool.weights() or np.ones(len(poles))), tool.degree)
