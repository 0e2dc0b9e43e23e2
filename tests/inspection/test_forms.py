"""Files as scripts write them, and files that are not read."""

import struct

import numpy as np
import pytest

from camwright import SpecError
from camwright.inspection.loops import points_of
from camwright.inspection.matching import Wanted
from camwright.inspection.options import Options
from camwright.inspection.plausibility import Radii
from camwright.inspection.reading import read_measured

# A disc of radius 35.5 whose centre is at 5,2.
DISC = 5 + 2j + 35.5 * np.exp(1j * np.radians(np.arange(0, 360, 5)))


def read(folder, content, name="cam.txt"):
    (path := folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_measured(path, Options(), None, Wanted(Radii.of(DISC), 0, 12))


def assert_disc(profile):
    points = points_of(profile.outline) if isinstance(profile.outline, tuple) else profile.outline
    assert np.abs(points - (5 + 2j)) == pytest.approx(35.5, abs=0.001)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("", "12 {x} {y}"),
        ("", "{x},-3.5,{y}"),
        ("", "{n} 0 {x} {y}"),
        ("", "{wobble} {x} {y}"),
        ("", "{x} {y} {wobble}"),
        ("X,Y,Z", "7,{x},{y}"),
        ("Z (mm);Y (mm);X (mm)", "{y};0;{x}"),
        ("", "N{n} Y{y} X{x}"),
        ("", "X{x}Y{y}"),
        ("", "[{x}, {y}, 0],"),
        ("", "P{n}: x = {x}, y = {y}, z = 0"),
    ],
)
def test_points_in_any_plane_and_notation(head, row, tmp_path):
    rows = (
        row.format(n=n, x=f"{point.real:.4f}", y=f"{point.imag:.4f}", wobble=6 + n % 3 / 500)
        for n, point in enumerate(DISC, 1)
    )
    assert_disc(read(tmp_path, "\n".join([head, *rows])))


def tags(*values):
    return "".join(f"{value}\n" for value in values)


def section(name, content):
    return tags(0, "SECTION", 2, name) + content + tags(0, "ENDSEC")


POLYLINE = tags(0, "LWPOLYLINE", 8, "EDGE", 70, 1, 10, 40.5, 20, 2, 42, 1, 10, -30.5, 20, 2, 42, 1)
FIT_POINTS = tags(*(value for point in DISC for value in (11, point.real, 21, point.imag)))
ENTITIES, END = section("ENTITIES", POLYLINE), tags(0, "EOF")
LAYERS = section("TABLES", tags(0, "TABLE", 2, "LAYER", 0, "LAYER", 2, "EDGE", 62, 7, 0, "ENDTAB"))
BLOCKS = section("BLOCKS", tags(0, "BLOCK", 2, "CAM", 10, 0, 20, 0) + POLYLINE + tags(0, "ENDBLK"))
DRAWINGS = {
    "only entities": ENTITIES + END,
    "called R12": section("HEADER", tags(9, "$ACADVER", 1, "AC1009")) + LAYERS + ENTITIES + END,
    "one marker of two": ENTITIES.replace("70\n", "100\nAcDbPolyline\n70\n") + END,
    "no section": POLYLINE + END,
    "no EOF": ENTITIES,
    "blank lines and lower case": "\n" + ENTITIES.replace("LWPOLYLINE\n", "lwpolyline\n\n") + END,
    "decimal commas": ENTITIES.replace(".", ",") + END,
    "a bare note": section("ENTITIES", POLYLINE + tags(0, "MTEXT", 10, 0, 20, 0, 1, "Cam")) + END,
    "a bare spline": section("ENTITIES", tags(0, "SPLINE", 70, 1, 71, 3) + FIT_POINTS) + END,
    "in a block": BLOCKS + section("ENTITIES", tags(0, "INSERT", 2, "CAM", 10, 0, 20, 0)) + END,
}


@pytest.mark.parametrize("form", DRAWINGS)
def test_a_minimal_dxf(form, tmp_path):
    assert_disc(read(tmp_path, DRAWINGS[form], "cam.dxf"))


def test_a_unit_counts_without_a_version(tmp_path):
    drawing = section("HEADER", tags(9, "$INSUNITS", 70, 5)) + section(
        "ENTITIES", tags(0, "CIRCLE", 10, 0.5, 20, 0.2, 40, 3.55)
    )
    assert_disc(read(tmp_path, drawing, "cam.dxf"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("cam.dxf", ENTITIES.replace("40.5", "4O.5"), r"cam.dxf:12: '4O.5' is not a number"),
        ("cam.dxf", ENTITIES.replace("70\n", ""), "cut short|group code"),
        ("cam.dxf", ENTITIES[:70], "cut short"),
        ("cam.txt", "%\nO1001\nN10G90G01X1.Y2.\nN20X2.Y3.\n", "G-code is not read"),
        ("cam.csv", "(cam)\ng21\ng2 x1 y2 i3 j4\n".encode("utf-16"), "G-code is not read"),
        ("cam.dxf", "G0 X1 Y2\nG1 X2 Y3\n", "G-code is not read"),
        ("cam.h", "0 BEGIN PGM CAM MM\n1 L X+1 Y+2\n", "G-code is not read"),
        ("cam.dat", "solid cam\n facet normal 0 0 1\n", "STL is not read"),
        ("cam", bytes(80) + struct.pack("<I", 2) + bytes(100), "STL is not read"),
        ("cam.step", f"{'cam':72}S      1\n", "IGES is not read"),
        ("cam.dxf", b"AC1032\0\0\0", "DWG is not read"),
        ("cam.txt", "%PDF-1.7\n1 0 obj\n2 0 obj\n", "PDF is not read"),
        ("cam.txt", "v 1 2 3\nv 2 3 4\nv 3 4 5\n", "mesh is not read"),
        ("cam.SLDPRT", b"\xd0\xcf\x11\xe0", "own file is not read"),
    ],
)
def test_what_is_not_read_is_named(name, content, message, tmp_path):
    with pytest.raises(SpecError, match=message):
        read(tmp_path, content, name)
