"""This module reads the level edges of a STEP file's side walls, as a drawing with one layer for each height."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from camwright.cad.importing.curves import Curve, arc, chords, parameters, traced
from camwright.cad.importing.dxf import DrawnBody, DrawnGeometry
from camwright.cad.solid import read_shapes
from camwright.errors import SpecError
from camwright.mechanism.jet import Jet, cross
from camwright.units import Floats

# isort: split
# After cad.solid, which explains a kernel that cannot be loaded.
import cadquery as cq
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.GeomAbs import GeomAbs_Shape
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TColStd import TColStd_Array1OfReal

__all__ = ["read_solid"]

# A wall may lean by this much, in radians, as a draft does.
_UPRIGHT = 0.06
_UNITS = (
    (rb"CONVERSION_BASED_UNIT\s*\(\s*'INCH", ("in", 25.4)),
    (rb"\.MILLI\.\s*,\s*\.METRE\.", ("mm", 1.0)),
    (rb"\.CENTI\.\s*,\s*\.METRE\.", ("cm", 10.0)),
    (rb"\$\s*,\s*\.METRE\.", ("m", 1000.0)),
)


def read_solid(path: Path, content: bytes) -> DrawnGeometry:
    """Solids are numbered in the file's order. Faces that belong to none are one more body."""
    unit = next((unit for pattern, unit in _UNITS if re.search(pattern, content, re.IGNORECASE)), ("mm", 1.0))
    try:
        shapes = read_shapes(path)
        solids = [solid.Faces() for shape in shapes for solid in shape.Solids()]
        used = {face for faces in solids for face in faces}
        loose = [face for shape in shapes for face in shape.Faces() if face not in used]
        bodies = [_body(faces, number, unit[1]) for number, faces in enumerate([*solids, loose], 1) if faces]
    except Exception as error:  # the kernel fails in many ways
        message = f"this STEP file is damaged or cut short ({error}). Export it again"
        raise SpecError(message, file=str(path)) from None
    if not any(body.curves for body in bodies):
        lacks = "side walls with level edges, as a disc cam has" if bodies else "solid"
        raise SpecError(f"this STEP file holds no {lacks}", file=str(path))
    return DrawnGeometry("step", tuple(bodies), unit)


def _body(shapes: list[cq.Face], number: int, unit: float) -> DrawnBody:
    """The kernel gives millimetres, of which the file's `unit` has so many."""
    faces = [(face, face.normalAt()) for face in shapes]
    view = _view(faces)
    walls = [face for face, normal in faces if abs(normal.dot(view.zDir)) < _UPRIGHT]
    curves, heights = [], {}
    for edge in dict.fromkeys(edge for face in walls for edge in face.Edges()):
        for curve, height in _curves(edge, view):
            heights[layer := f"z={round(height, 3) + 0:g}"] = height
            curves.append(replace(curve.mapped(1 / unit, 1j / unit), layer=layer))
    towards, right = (", ".join(f"{round(c, 4) + 0:g}" for c in v) for v in (view.zDir, view.xDir))
    seen = f"from ({towards}), with +X along ({right})" if view.zDir.z < 1 - 1e-9 else ""
    return DrawnBody(tuple(curves), number, heights, seen)


def _view(faces: list[tuple[cq.Face, cq.Vector]]) -> cq.Plane:
    """Look along the direction in which most of the curved surface runs, and then square to most of the flat."""
    normals = np.array([normal.toTuple() for _, normal in faces])
    areas = np.array([face.Area() for face, _ in faces])
    flat = np.array([face.geomType() == "PLANE" for face, _ in faces])
    directions = np.vstack(([0.0, 0.0, 1.0], normals[flat]))
    along = np.abs(directions @ normals.T)
    scores = (along < _UPRIGHT) @ (areas * ~flat) + (along > 1 - 1e-9) @ (areas * flat)
    best = directions[scores.argmax()]
    normal = cq.Vector(*(best * np.sign(best[np.abs(best).argmax()])).tolist())
    right = cq.Vector(0, 1, 0) if abs(normal.x) > 0.9 else cq.Vector(1, 0, 0)
    return cq.Plane((0, 0, 0), right - normal * right.dot(normal), normal)


def _knots(curve: BRepAdaptor_Curve, smoothness: GeomAbs_Shape) -> Floats:
    ends = TColStd_Array1OfReal(1, curve.NbIntervals(smoothness) + 1)
    curve.Intervals(ends, smoothness)
    return np.array([ends.Value(number) for number in range(1, ends.Length() + 1)])


def _curves(edge: cq.Edge, view: cq.Plane) -> Iterator[tuple[Curve, float]]:
    """Yield an edge's curves with their height, if it is level."""
    curve = BRepAdaptor_Curve(edge.wrapped)
    frame = np.array([view.xDir.toTuple(), view.yDir.toTuple(), view.zDir.toTuple()])

    def path(at: Floats) -> tuple[Jet, Floats]:
        point, first, second, rows = gp_Pnt(), gp_Vec(), gp_Vec(), []
        for parameter in at.tolist():
            curve.D2(parameter, point, first, second)
            rows.append((point.Coord(), first.Coord(), second.Coord()))
        x, y, z = (np.array(rows) @ frame.T).T
        return Jet(*(x + 1j * y)), z[0]

    start, end = curve.FirstParameter(), curve.LastParameter()
    rough, heights = path(np.linspace(start, end, 9))
    if np.ptp(heights) > 1e-4 or np.abs(rough.value - rough.value[0]).max() < 1e-6:
        return
    if edge.geomType() == "LINE":
        found = [chords(rough.value[[0, -1]])]
    elif edge.geomType() == "CIRCLE":
        spoke, sense = -rough.d2[0], np.sign(cross(rough.d1[0], rough.d2[0]))
        found = [arc(rough.value[0] - spoke, abs(spoke), float(np.angle(spoke)), sense * (end - start))]
    else:
        knots = _knots(curve, GeomAbs_Shape.GeomAbs_CN)
        pieces = (
            np.concatenate(([low], knots[(knots > low) & (knots < high)], [high]))
            for low, high in pairwise(_knots(curve, GeomAbs_Shape.GeomAbs_C2).tolist())
        )
        found = [traced(path(parameters(piece, 2 * len(knots)))[0]) for piece in pieces]
    yield from ((each, float(heights[0])) for each in found)
