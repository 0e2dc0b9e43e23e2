"""One cam of arcs and lines, drawn in the many ways that people draw."""

import logging
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import yaml
from ezdxf.math import Matrix44

import camwright
from support.specs import changed

SPEC = changed(
    yaml.safe_load((Path(__file__).parent / "faults" / "spec.yaml").read_text("utf-8")),
    {"speed": 300, "motion.1.over": 60, "motion.2.over": 60},
)
# A tangent cam: a base circle of 30, and a nose of 15 whose centre lies 25 out along +X.
FLANK = np.degrees(np.arccos(15 / 25))
BASE, NOSE = 30 * np.exp(1j * np.radians(FLANK)), 25 + 15 * np.exp(1j * np.radians(FLANK))
# On the flank the roller's centre is at 40/cos θ, until tan θ = 20/40.
_END = np.arctan(0.5)
PEAK = 40 * (2 - np.cos(_END) ** 2) / np.cos(_END) ** 3 * (10 * np.pi) ** 2


def xy(point):
    return point.real, point.imag


def lobe(space, **attributes):
    return [
        space.add_line(xy(NOSE), xy(BASE), attributes),
        space.add_arc((25, 0), 15, -FLANK, FLANK, dxfattribs=attributes),
        space.add_line(xy(NOSE.conjugate()), xy(BASE.conjugate()), attributes),
    ]


def plain(space, **attributes):
    return [*lobe(space, **attributes), space.add_arc((0, 0), 30, FLANK, -FLANK, dxfattribs=attributes)]


def polyline(space, **attributes):
    rows = [
        (*xy(BASE), np.tan(np.radians(180 - FLANK) / 2)),
        (*xy(BASE.conjugate()), 0),
        (*xy(NOSE.conjugate()), np.tan(np.radians(FLANK) / 2)),
        (*xy(NOSE), 0),
    ]
    return [space.add_lwpolyline(rows, "xyb", close=True, dxfattribs=attributes)]


def transformed(entities, matrix):
    for entity in entities:
        entity.transform(matrix)


def untrimmed(space):
    lobe(space)
    space.add_circle((0, 0), 30)


def whole_circles(space):
    space.delete_entity(lobe(space)[1])
    space.add_circle((0, 0), 30)
    space.add_circle((25, 0), 15)


def doubled(space):
    plain(space), polyline(space)
    space.add_arc((0, 0), 30, 100, 200)


def construction_lines(space):
    plain(space)
    for start, end in (
        (0j, BASE),
        (0j, BASE.conjugate()),
        (BASE, BASE.conjugate()),
        (NOSE, 60 + 50j),
        (-50, 50),
    ):
        space.add_line(xy(start), xy(end))
    space.add_line(xy(NOSE.conjugate()), (60, 50))


def rounded(space):
    for entity in plain(space):
        for key in ("start", "end") if entity.dxftype() == "LINE" else ("start_angle", "end_angle"):
            entity.dxf.set(key, np.round(np.array(entity.dxf.get(key)) + 0.004, 2).tolist())


def nested_blocks(space):
    inner, outer = space.doc.blocks.new("A", base_point=(7, 0)), space.doc.blocks.new("B")
    transformed(plain(inner), Matrix44.scale(0.5) @ Matrix44.translate(7, 0, 0))
    outer.add_blockref("A", (0, 0), {"xscale": -2, "yscale": 2, "rotation": 90})
    space.add_blockref("B", (0, 0), {"rotation": 90, "layer": "Profile"})


def seen_from_below(space):
    transformed(polyline(space), Matrix44.x_rotate(np.pi))


def splines(space):
    for entity in plain(space):
        if entity.dxftype() == "ARC":
            entity.to_spline()


def ellipses(space):
    for entity in plain(space):
        if entity.dxftype() == "ARC":
            entity.to_ellipse()


def two_layers(space):
    lobe(space, layer="LOBE")
    space.add_arc((0, 0), 30, FLANK, -FLANK)


def sheet(space):
    transformed(plain(space), Matrix44.translate(120, 80, 0))
    space.add_lwpolyline([(0, 0), (297, 0), (297, 210), (0, 210)], close=True)
    space.add_lwpolyline([(200, 68), (270, 68), (270, 92), (200, 92)], close=True)
    space.add_text("CAM")
    for centre, radius in (((120, 80), 6), ((138, 80), 3), ((102, 80), 3), ((120, 80), 18), ((120, 80), 50)):
        space.add_circle(centre, radius)


def origin_inside_but_off_the_bore(space):
    transformed([*plain(space), space.add_circle((0, 0), 6)], Matrix44.translate(-5, 0, 0))


def centimetres(space):
    space.doc.units = 5
    transformed(plain(space), Matrix44.scale(0.1))


def inspected(draw, folder, spec=SPEC, **options):
    document = ezdxf.new(units=4)
    draw(document.modelspace())
    document.saveas(folder / "cam.dxf")
    return camwright.inspect(folder / "cam.dxf", spec, **options)


def assert_tangent_cam(found, share=1e-4):
    final = found.final
    assert (final["stroke"], final["base_radius_mm"]) == pytest.approx((10, 30), rel=10 * share)
    assert (final["min_convex_radius_mm"], final["peak_acceleration"]) == pytest.approx(
        (15, PEAK), rel=10 * share
    )
    assert final["max_pressure_angle_deg"] == pytest.approx(np.degrees(_END), rel=10 * share)
    assert not any(joint["velocity_step"] for joint in final["joints"])


@pytest.mark.parametrize(
    "draw",
    [
        plain, polyline, untrimmed, whole_circles, doubled, construction_lines, nested_blocks, seen_from_below,
        splines, ellipses, two_layers, sheet, origin_inside_but_off_the_bore, centimetres, rounded,
    ],
)  # fmt: skip
def test_every_drawing_is_the_same_cam(draw, tmp_path):
    found = inspected(draw, tmp_path)
    assert_tangent_cam(found, 3e-4 if draw is rounded else 1e-5)
    assert found.summary["inspection"]["geometry"] == "exact"
    assert found.table["position"][360] == pytest.approx(10, abs=0.01)


def test_points_beside_an_arc_are_smoothed_and_the_arc_is_not(tmp_path):
    def draw(space):
        space.delete_entity(plain(space)[3])
        base = 30 * np.exp(1j * np.radians(np.linspace(FLANK, 360 - FLANK, 200)))
        space.add_lwpolyline(map(xy, base.round(4)))
        for line in space.query("LINE"):
            line.dxf.layer = "FLANK"

    found = inspected(draw, tmp_path)
    assert found.summary["inspection"]["geometry"] == "mixed"
    assert_tangent_cam(found, 5e-4)


def test_a_fine_polyline_keeps_its_flats(tmp_path):
    base = 30 * np.exp(1j * np.radians(np.linspace(FLANK, 360 - FLANK, 200)))
    nose = 25 + 15 * np.exp(1j * np.radians(np.linspace(-FLANK, FLANK, 60)))
    points = np.roll(np.concatenate((base, nose)), 20).round(5)
    assert_tangent_cam(
        inspected(lambda space: space.add_lwpolyline(map(xy, points), close=True), tmp_path), 5e-4
    )


def test_an_ellipse_under_a_flat_face(tmp_path):
    flat = changed(SPEC, {"follower.contact": "flat", "follower.roller_radius": None})
    final = inspected(lambda space: space.add_ellipse((0, 0), (0, 40), 0.75), tmp_path, flat).final
    assert final["min_convex_radius_mm"] == pytest.approx(30**2 / 40, rel=1e-5)
    assert final["peak_acceleration"] == pytest.approx((40**2 / 30 - 30) * (10 * np.pi) ** 2, rel=1e-5)


def test_a_flat_face_slaps_on_a_straight_flank(tmp_path):
    flat = changed(SPEC, {"follower.contact": "flat", "follower.roller_radius": None})
    steps = [joint["velocity_step"] for joint in inspected(plain, tmp_path, flat).final["joints"]]
    assert steps == pytest.approx([20 * 10 * np.pi] * 2)


def test_what_was_read_is_said(tmp_path):
    read = inspected(sheet, tmp_path).summary["inspection"]["read"]
    assert (read["layer"], read["units"], read["axis"], read["assumed"]) == ("0", "mm", [120, 80], ["axis"])


def test_a_tolerance_smooths_exact_curves(tmp_path):
    about = inspected(plain, tmp_path, tolerance=0.005).summary["inspection"]
    assert about["geometry"] == "measured"
    assert about["smoothing"] <= 0.005


def test_a_rounded_drawing_with_a_slot_lets_the_roller_sink_only_there(tmp_path):
    def draw(space):
        lobe(space)
        edge = np.degrees(np.arcsin(3 / 30))
        for start, end in ((FLANK, 173), (173.005, 180 - edge), (180 + edge, -FLANK)):
            space.add_arc((0, 0), 30, start, end)
        space.add_lwpolyline([(-np.sqrt(891), 3), (-15, 3), (-15, -3), (-np.sqrt(891), -3)])

    assert inspected(draw, tmp_path).final["stroke"] == pytest.approx(10.611, abs=0.001)


def test_a_spline_that_ends_where_it_starts_has_no_corner(tmp_path):
    points = 5 + 35 * np.exp(1j * np.radians(np.arange(0, 361, 5) % 360))
    final = inspected(lambda space: space.add_spline(map(xy, points)), tmp_path).final
    assert final["min_convex_radius_mm"] == pytest.approx(35, rel=0.002)


def unbored(space):
    angles = np.radians(np.arange(360))
    points = (30 + 10 * np.cos(angles / 2) ** 12 + 0.5 * np.sin(angles) ** 2) * np.exp(1j * angles)
    space.add_lwpolyline(map(xy, points + 120 + 80j), close=True)
    space.add_lwpolyline([(-10, -10), (287, -10), (287, 200), (-10, 200)], close=True)


def triangle(space):
    space.add_lwpolyline([(100, 100), (160, 100), (130, 150)], close=True)


@pytest.mark.parametrize(
    ("draw", "options", "message"),
    [
        (lobe, {}, "no contour is closed"),
        (triangle, {"axis": "0,0"}, "spans x 100 to 160 .* --axis X,Y"),
        (unbored, {}, "--axis 120.8.*nothing marks an axis"),
        (plain, {"axis": (200, 0)}, "runs round 200,0"),
        (plain, {"axis": "1,2,3"}, "axis: give two numbers"),
        (two_layers, {"layer": "CAM"}, "--layer with one of 0, LOBE"),
        (plain, {"sheet": "A"}, "no columns or sheets"),
        (plain, {"probe_radius": -1}, "probe_radius"),
        (lambda space: space.add_text("CAM"), {}, "holds TEXT"),
        (lambda space: space.add_circle((0, 0), 35), {}, "--axis"),
        (lambda space: space.add_circle((0, 0), 35), {"axis": "0,0"}, "no lift"),
    ],
)
def test_what_is_left_open_is_refused(draw, options, message, tmp_path):
    with pytest.raises(camwright.SpecError, match=message):
        inspected(draw, tmp_path, **options)


@pytest.mark.parametrize("form", ["chamfered, with a hub", "along Y, in inches"])
def test_step_solids(form, tmp_path):
    import cadquery as cq

    outline = (
        cq.Workplane()
        .moveTo(*xy(BASE))
        .threePointArc((-30, 0), xy(BASE.conjugate()))
        .lineTo(*xy(NOSE.conjugate()))
        .threePointArc((40, 0), xy(NOSE))
        .close()
    )
    cam = outline.extrude(12)
    if "hub" in form:
        cam = cam.faces("|Z").chamfer(0.3).union(cq.Workplane().circle(15).extrude(-40))
        cam = cam.cut(cq.Workplane().circle(6).extrude(50, both=True)).translate((70, 20, 5))
    else:
        cam = cam.rotate((0, 0, 0), (1, 0, 0), -90)
    cam.val().exportStep(str(tmp_path / "cam.stp"), outputUnit="INCH" if "inches" in form else "MM")
    found = camwright.inspect(tmp_path / "cam.stp", SPEC)
    assert_tangent_cam(found)
    assert found.summary["inspection"]["read"]["units"] == ("in" if "inches" in form else "mm")


def test_ezdxf_is_quiet_only_while_a_drawing_is_read(tmp_path, caplog):
    document, logger = ezdxf.new(units=4), logging.getLogger("ezdxf")
    plain(document.modelspace())
    first, second = (document.modelspace().add_point((0, 0)) for _ in range(2))
    document.saveas(path := tmp_path / "cam.dxf")
    path.write_text(path.read_text().replace(f"  5\n{second.dxf.handle}\n", f"  5\n{first.dxf.handle}\n"))
    before = logger.level, list(logger.filters)
    camwright.inspect(path, SPEC)
    assert (logger.level, logger.filters, caplog.messages) == (*before, [])
    ezdxf.readfile(path)
    assert "non-unique entity handle" in caplog.text


def test_what_is_found_is_told_in_inches(tmp_path):
    document = ezdxf.new(units=4)
    plain(document.modelspace())
    document.saveas(path := tmp_path / "cam.dxf")
    spec = changed(
        SPEC, {"units": "inch", "cam.base_radius": 2.5, "follower.roller_radius": 0.4, "cam.bore": 0}
    )
    found = camwright.inspect(path, spec, axis="0,0")
    drawing = found.summary["inspection"]["drawing"]["text"]
    told = " ".join([*found.warnings, *(text for text in found.failures if text.startswith("size")), drawing])
    assert "its radii are 1.181 to 1.575 in" in told and " mm" not in told
