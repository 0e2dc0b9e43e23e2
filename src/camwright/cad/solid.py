"""This module makes solids through CadQuery, writes them as STEP and STL, and reads their outlines back."""

import errno
import math
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Literal

import numpy as np

from camwright.cad.arcs import Arc
from camwright.cad.curves import ArcOrCubic
from camwright.cad.part import Disc, Piece
from camwright.errors import CamwrightError
from camwright.units import Floats, Points

try:
    import cadquery as cq
    from OCP.BRepAdaptor import BRepAdaptor_Curve
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
    from OCP.Geom import Geom_BSplineCurve
    from OCP.gp import gp_Pnt
    from OCP.Message import Message
    from OCP.TColgp import TColgp_Array1OfPnt
    from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
except ImportError as error:
    raise CamwrightError(
        f"the CAD kernel cannot be loaded ({error}). It needs the system's libGL, libX11 and libexpat. "
        "On Debian or Ubuntu: apt-get install libgl1 libx11-6 libexpat1"
    ) from error

__all__ = [
    "cq",
    "kernel_knots",
    "mounted",
    "read_shapes",
    "read_solid",
    "read_step",
    "solid_of",
    "spline_edge",
    "write_assembly",
    "write_named",
    "write_step",
    "write_stl",
]

_KERNEL = threading.Lock()
_GAP = 5.0


@contextmanager
def _step_session() -> Iterator[None]:
    """The kernel keeps its STEP settings in globals, and would print statistics to standard output."""
    with _KERNEL:
        messenger = Message.DefaultMessenger_s()
        printers = list(messenger.Printers())
        messenger.ChangePrinters().Clear()
        try:
            yield
        finally:
            for printer in printers:
                messenger.AddPrinter(printer)


def _vector(point: complex, z: float = 0.0) -> cq.Vector:
    return cq.Vector(point.real, point.imag, z)


def kernel_knots(sequence: Floats) -> tuple[TColStd_Array1OfReal, TColStd_Array1OfInteger]:
    """Return a spline's distinct knots, and how often each stands."""
    values, counts = np.unique(sequence, return_counts=True)
    knots, repeats = TColStd_Array1OfReal(1, len(values)), TColStd_Array1OfInteger(1, len(values))
    for number, (value, times) in enumerate(zip(values.tolist(), counts.tolist(), strict=True), 1):
        knots.SetValue(number, value)
        repeats.SetValue(number, times)
    return knots, repeats


def spline_edge(knots: Floats, points: Floats, degree: int) -> cq.Edge:
    """Return a clamped B-spline, with a row of `points` for each pole."""
    poles = TColgp_Array1OfPnt(1, len(points))
    for number, point in enumerate(points.tolist(), 1):
        poles.SetValue(number, gp_Pnt(*point))
    return cq.Edge(BRepBuilderAPI_MakeEdge(Geom_BSplineCurve(poles, *kernel_knots(knots), degree)).Edge())


def _edge(curve: ArcOrCubic) -> cq.Edge:
    if isinstance(curve, Arc):
        if abs(curve.turn) < 1e-9:
            return cq.Edge.makeLine(_vector(curve.start), _vector(curve.end))
        middle = (curve.start + curve.end) / 2 - 0.5j * curve.bulge * (curve.end - curve.start)
        return cq.Edge.makeThreePointArc(_vector(curve.start), _vector(middle), _vector(curve.end))
    return spline_edge(curve.knots, np.array([(pole.real, pole.imag, 0.0) for pole in curve.poles]), 3)


def _wire(curves: Sequence[ArcOrCubic]) -> cq.Wire:
    return cq.Wire.assembleEdges([_edge(curve) for curve in curves])


def _circle(centre: complex, radius: float) -> cq.Wire:
    return cq.Wire.makeCircle(radius, _vector(centre), cq.Vector(0, 0, 1))


def _prism(outer: cq.Wire, inner: list[cq.Wire], bottom: float, top: float) -> cq.Shape:
    return cq.Solid.extrudeLinear(outer, inner, cq.Vector(0, 0, top - bottom)).translate(
        cq.Vector(0, 0, bottom)
    )


def _holes(part: Piece) -> list[cq.Wire]:
    blank = part.blank
    holes = [_circle(hole, blank.hole_radius) for hole in blank.holes]
    if corners := blank.key_corners:
        opposite = -blank.key_direction * blank.bore_radius
        half = math.pi - math.asin(blank.key_width / 2 / blank.bore_radius)
        sides = [Arc(corners[index], corners[index + 1]) for index in range(3)]
        return [_wire([*sides, Arc(corners[3], opposite, half), Arc(opposite, corners[0], half)]), *holes]
    return [_circle(0j, blank.bore_radius), *holes] if blank.bore_radius else holes


def mounted(part: Piece, body: cq.Shape) -> cq.Shape:
    """Return a body with its hub, and its holes through both."""
    (back, front), hub = part.ends, part.spec.cam.hub
    if hub:
        body = body.fuse(_prism(_circle(0j, hub.diameter / 2), [], part.lowest, back))
    if tools := [_prism(hole, [], part.lowest - 1, front + 1) for hole in _holes(part)]:
        body = body.cut(*tools)
    return body.Solids()[0] if len(body.Solids()) == 1 else body


def solid_of(part: Disc) -> cq.Shape:
    """The cut surfaces run from z = 0 to the cam's width. A groove's floor and a hub lie below z = 0."""
    cam, wires = part.spec.cam, [_wire(curves) for curves in part.curves]
    if not part.grooved and not cam.hub:
        return _prism(wires[0], _holes(part), 0.0, cam.width)
    if part.grooved:
        # Holes that need not pass through a hub are cheaper drawn than cut.
        blank = _prism(_circle(0j, part.outer_radius), [] if cam.hub else _holes(part), *part.ends)
        # The tool ends flush with the face. The groove then keeps the tool's own edges, which lie exactly on its
        # walls, where the kernel would only approximate the walls' intersection with the face.
        body = blank.cut(_prism(wires[1], [wires[0]], 0.0, cam.width))
    else:
        body = _prism(wires[0], [], 0.0, cam.width)
    body = mounted(part, body) if cam.hub else body
    return body.Solids()[0] if len(body.Solids()) == 1 else body


def _step_text(text: str) -> str:
    """Escape a string for ISO 10303-21: double quotes and backslashes, and encode all but printable ASCII."""

    def encoded(match: re.Match[str]) -> str:
        if max(match[0]) <= "\uffff":
            return f"\\X2\\{match[0].encode('utf-16-be').hex().upper()}\\X0\\"
        return f"\\X4\\{match[0].encode('utf-32-be').hex().upper()}\\X0\\"

    return re.sub(r"[^ -~]+", encoded, " ".join(text.split()).replace("\\", "\\\\").replace("'", "''"))


def _export(
    model: cq.Assembly | cq.Shape, names: Sequence[str], owners: Sequence[int], path: Path, inch: bool
) -> None:
    """Names go in afterwards, in place of `cam<n>`, with what would differ from run to run taken out.

    `owners` has the index of its name for each solid.
    """
    unit: Literal["INCH", "MM"] = "INCH" if inch else "MM"
    with _step_session():
        if isinstance(model, cq.Assembly):
            model.export(str(path), "STEP", outputUnit=unit)
        else:
            model.exportStep(str(path), outputUnit=unit)
    text = path.read_text(encoding="ascii")
    if not text.rstrip().endswith("END-ISO-10303-21;"):
        raise OSError(errno.EIO, "the file is cut short", path.name)
    header = (
        f"FILE_NAME('{_step_text(path.name)}','2000-01-01T00:00:00',(''),(''),'Open CASCADE','Camwright','');"
    )
    text = re.sub(r"FILE_NAME\(.*?\);", lambda _: header, text, count=1, flags=re.DOTALL)
    text = re.sub(r"PRODUCT\('Open CASCADE[^']*',\s*'[^']*',\s*'',\s*", "PRODUCT('cam0','cam0','',", text)
    numbers = count(1)
    text = re.sub(
        r"(NEXT_ASSEMBLY_USAGE_OCCURRENCE\()'\d+'([^;]*)",
        lambda m: f"{m[1]}'{next(numbers)}'{''.join(m[2].split())}",
        text,
    )
    solids = iter(owners)
    text = re.sub(r"MANIFOLD_SOLID_BREP\(''", lambda _: f"MANIFOLD_SOLID_BREP('cam{next(solids):d}'", text)
    text = re.sub(r"'cam(\d+)(?:_part)?'", lambda match: f"'{_step_text(names[int(match[1])])}'", text)
    path.write_text(text, encoding="ascii", newline="\n")


def write_step(part: Piece, solid: cq.Shape, path: Path) -> None:
    _export(solid, [part.name], [0] * len(solid.Solids()), path, part.export.units == "inch")


def write_named(
    name: str, parts: Sequence[tuple[str, cq.Shape, cq.Location]], path: Path, inch: bool
) -> None:
    """Write an assembly of parts, each with its name and its place."""
    assembly = cq.Assembly(name="cam0")
    for number, (_, shape, place) in enumerate(parts, 1):
        assembly.add(shape, name=f"cam{number}", loc=place)
    owners = [number for number, (_, shape, _) in enumerate(parts, 1) for _ in shape.Solids()]
    _export(assembly, [name, *(part[0] for part in parts)], owners, path, inch)


def write_assembly(name: str, parts: Sequence[Piece], solids: Sequence[cq.Shape], path: Path) -> None:
    """Write the cams side by side along Z, each turned as it is when the shaft is at angle 0."""
    placed, level = [], 0.0
    for index, (part, solid) in enumerate(zip(parts, solids, strict=True)):
        level -= part.lowest if index else 0.0
        turn = -part.cycle.mechanism.sense * part.phase
        placed.append((part.name, solid, cq.Location(cq.Vector(0, 0, level), cq.Vector(0, 0, 1), turn)))
        level += part.ends[1] + _GAP
    write_named(f"{name} shaft", placed, path, parts[0].export.units == "inch")


def write_stl(part: Piece, solid: cq.Shape, path: Path) -> None:
    """Write a mesh that is within ten times the tolerance."""
    unit = part.export.unit_length
    if not solid.scale(1 / unit).exportStl(
        str(path), 10 * part.export.tolerance / unit, 0.1, relative=False, parallel=False
    ):
        raise OSError(f"could not write {path.name}")


def read_shapes(path: Path) -> list[cq.Shape]:
    """Return all that a STEP file holds, in mm."""
    with _step_session():
        return [each for each in cq.importers.importStep(str(path)).vals() if isinstance(each, cq.Shape)]


def read_solid(path: Path) -> cq.Solid:
    solids = [solid for shape in read_shapes(path) for solid in shape.Solids()]
    if len(solids) != 1 or not (solid := solids[0]).isValid():
        raise ValueError("it does not hold exactly one valid solid")
    return solid


def read_step(path: Path, spacing: float) -> tuple[float, list[list[Points]]]:
    """Return the height of a valid solid's top face, and the edges of each loop on it, the widest loop first."""
    solid = read_solid(path)
    top = max(vertex.Z for vertex in solid.Vertices())
    faces = [face for face in solid.Faces() if all(abs(vertex.Z - top) < 1e-5 for vertex in face.Vertices())]
    loops = [
        [_edge_points(edge, spacing) for edge in wire.Edges()] for face in faces for wire in face.Wires()
    ]
    return top, sorted(loops, key=lambda loop: -max(np.abs(points).max() for points in loop))


def _edge_points(edge: cq.Edge, spacing: float) -> Points:
    curve = BRepAdaptor_Curve(edge.wrapped)

    def sampled(steps: int) -> Points:
        places = np.linspace(curve.FirstParameter(), curve.LastParameter(), steps + 1).tolist()
        return np.array([complex(point.X(), point.Y()) for point in map(curve.Value, places)])

    return sampled(max(math.ceil(32 * float(np.abs(np.diff(sampled(32))).max()) / spacing), 2))
