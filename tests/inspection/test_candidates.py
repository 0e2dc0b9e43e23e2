"""Files that leave a choice of cam or axis. Every option that a message offers is pasted, and must read that cam."""

import re
import shlex

import cadquery as cq
import ezdxf
import numpy as np
import pytest

import camwright
from camwright.inputs.text import collecting_remarks
from camwright.inspection.loops import points_of
from camwright.inspection.matching import Wanted
from camwright.inspection.options import Options, axis_of
from camwright.inspection.plausibility import Radii
from camwright.inspection.reading import read_measured
from support.specs import changed

ANGLES = np.radians(np.arange(0, 360, 2.0))
OFFER = re.compile(
    r"""((?:--\w+ (?:"[^"]+"|'[^']+'|\S+) )+)\([^)]*? to ([\d.]+) mm about ([-\d.]+),([-\d.]+)"""
)


def cam(stroke=20, rise=100, fall=160):
    """Radii from 40, so that the outline is known without Camwright. The rise is steeper than the fall."""
    k = np.interp(np.degrees(ANGLES), [0, rise, rise + fall], [0, 1, 0])
    return (40 + stroke * (k - np.sin(2 * np.pi * k) / (2 * np.pi))) * np.exp(1j * ANGLES)


def xy(points):
    return np.column_stack((np.real(points), np.imag(points))).tolist()


def read(path, bore=0.0, **options):
    """The greatest radius, the axis, and all that was said. The spec's cam is `cam()`, 12 wide."""
    with collecting_remarks() as remarks:
        found = read_measured(path, Options(**options), None, Wanted(Radii.of(cam()), bore, 12.0))
    return round(float(np.abs(points_of(found.outline)).max()), 1), found.origin.axis, " ".join(remarks)


def offered(path, message, bore=0.0, **given):
    """The greatest radii of the cams that a message offers, each of which is read with its options."""
    radii = []
    for flags, radius, x, y in OFFER.findall(message):
        words = shlex.split(flags)
        kinds = {"--axis": axis_of, "--layer": str, "--body": int}
        options = {key[2:]: kinds[key](value) for key, value in zip(words[::2], words[1::2], strict=True)}
        found, axis, _ = read(path, bore, **given | options)
        assert (found, axis) == pytest.approx((float(radius), complex(float(x), float(y))), abs=0.06)
        radii.append(found)
    return sorted(radii)


class Plan:
    def __init__(self, folder):
        self.document, self.path = ezdxf.new(setup=["linetypes"], units=4), folder / "cam.dxf"
        self.space = self.document.modelspace()

    def cam(self, points, at=0j, bore=6, space=None, **attributes):
        space = self.space if space is None else space
        space.add_lwpolyline(xy(points + at), close=True, dxfattribs=attributes)
        return self.holes(bore, at, space=space) if bore else self

    def holes(self, radius, *centres, space=None):
        for centre in xy(centres):
            (self.space if space is None else space).add_circle(centre, radius)
        return self

    def box(self, low, high):
        corners = [low, complex(high.real, low.imag), high, complex(low.real, high.imag)]
        return self.cam(np.array(corners), bore=0)

    def blocks(self, *cams):
        for number, points in enumerate(cams):
            self.cam(points, space=self.document.blocks.new(f"CAM{number}"))
            self.space.add_blockref(f"CAM{number}", (200 * number, -50))
        return self

    def saved(self):
        self.document.saveas(self.path)
        return self.path


AT = 300 + 200j
# A cam that is near the spec's but does not fit it, and has no arc that could mark its axis.
ROUGH = cam(22, 130, 230)
RING = AT + 22 * np.exp(1j * np.radians([10, 130, 250]))
OVAL = 500 * np.cos(ANGLES) + 300j * np.sin(ANGLES)
KEYED = np.append(10 * np.exp(1j * np.radians(np.linspace(17.5, 342.5, 60))), [12.8 - 3j, 12.8 + 3j])


@pytest.mark.parametrize(
    ("draw", "bore"),
    [
        (lambda p: p.cam(ROUGH, AT, 0).holes(3, *RING), 0),
        (lambda p: p.cam(ROUGH, AT, 0).holes(3, AT + 20, AT - 20), 0),
        (lambda p: p.cam(ROUGH, AT, 3).holes(3, *RING), 0),
        (lambda p: p.cam(ROUGH, AT, 4).holes(7, *RING), 20),
        (lambda p: p.cam(ROUGH, AT).holes(2, AT + 15j), 0),
        (lambda p: p.cam(ROUGH, AT, 5).holes(12, AT - 25), 0),
        (lambda p: p.cam(ROUGH, AT, 8).holes(3, AT + 20), 30),
        (lambda p: p.cam(ROUGH, AT, 0).cam(KEYED, AT, 0).holes(2, AT + 20j), 20),
        (lambda p: p.cam(ROUGH, AT, 0).cam(9 * np.exp(1j * ANGLES[::30]), AT, 0), 0),
        (lambda p: p.cam(ROUGH, AT).box(0j, 420 + 297j).box(240 + 0j, 420 + 50j).box(-9 - 9j, 430 + 307j), 0),
        (lambda p: p.cam(cam() - 0.6, AT), 0),
    ],
    ids=[
        "bolt circle", "two bolts", "bolts like the bore", "bolts larger than the bore", "dowel", "lightening hole",
        "another bore than the spec's", "keyed polyline", "hexagon", "frames", "a bore off its place",
    ],
)  # fmt: skip
def test_the_axis_is_the_one_that_the_file_marks(draw, bore, tmp_path):
    _, axis, said = read(draw(Plan(tmp_path)).saved(), bore)
    assert axis == pytest.approx(AT, abs=1e-3)
    assert "several" not in said


@pytest.mark.parametrize(
    ("draw", "bore"),
    [
        (lambda p: p.cam(ROUGH, AT, 0), 0),
        (lambda p: p.cam(ROUGH, AT, 0).holes(2, AT + 15j), 0),
        (lambda p: p.cam(ROUGH, AT, 0).holes(2, AT + 15j, AT + 25 + 15j), 0),
        (lambda p: p.cam(ROUGH, 12 + 0j, 0), 0),
        (lambda p: p.cam(cam(), AT, 3).holes(5, AT + 20), 10),
    ],
    ids=["no mark", "only a dowel", "two holes aside", "the origin aside", "the spec's bore aside"],
)
def test_an_axis_that_would_be_a_guess_is_asked_for(draw, bore, tmp_path):
    path = draw(Plan(tmp_path)).saved()
    with pytest.raises(camwright.SpecError, match="does not settle where its axis is") as refusal:
        read(path, bore)
    assert offered(path, str(refusal.value), bore)


@pytest.mark.parametrize(
    ("draw", "axis", "others"),
    [
        (lambda p: p.cam(cam(26)).cam(cam(), 200).cam(cam(21), -200 - 0.5j), 200, [61, 66]),
        (lambda p: p.cam(cam(20, 130, 130)).cam(cam(), 200), 200, [60]),
        (lambda p: p.cam(cam().conjugate()).cam(cam(), 200), 200, [60]),
        (lambda p: p.cam(1j * cam()).cam(cam(), 200).cam(cam(), 400), 200, [60, 60]),
        (lambda p: p.blocks(cam(30), cam(), 2.5 * cam()), 200 - 50j, [70, 150]),
        (lambda p: p.cam(cam(26), layer="Cam $1").cam(cam(), layer="B").cam(cam(14), layer="old cam"), 0, [54, 66]),
        (lambda p: p.cam(cam(26)).cam(cam()).cam(cam(14)), 0, [54, 66]),
        (lambda p: p.cam(cam(), layer="PROFILE").cam(cam(26), 200, layer="PROFILE"), 0, [66]),
        (lambda p: p.cam(cam(), layer="PROFILE").cam(cam(26), 200), 0, [66]),
        (lambda p: p.cam(cam(26)).cam(cam(), 200).box(-99 - 99j, 300 + 99j), 200, [66]),
    ],
    ids=[
        "side by side", "the same stroke", "mirrored", "copies", "blocks", "layers", "stacked on one layer",
        "two profiles", "one beside the profile", "in a frame",
    ],
)  # fmt: skip
def test_the_cam_that_fits_is_read_and_the_others_are_offered(draw, axis, others, tmp_path):
    path = draw(Plan(tmp_path)).saved()
    radius, found, said = read(path)
    assert (radius, found) == (60, axis)
    assert offered(path, said) == others


@pytest.mark.parametrize(
    ("draw", "message", "radii"),
    [
        (lambda p: p.cam(cam(19.7)).cam(cam(20.3), 200), "several different", [59.7, 60.3]),
        (lambda p: p.cam(cam(19.7)).cam(cam(20.3), 200).cam(OVAL, bore=0), "several different", [59.7, 60.3]),
        (lambda p: p.cam(cam(22)).cam(cam(30), 200), "none of the file's contours fits", [62, 70]),
        (lambda p: p.cam(2 * cam()).cam(3 * cam(), 400), "none of the file's contours fits", [120, 180]),
        (
            lambda p: p.cam(cam(23), layer="PROFILE").cam(cam(), layer="NOMINAL"),
            "several different",
            [60, 63],
        ),
    ],
)
def test_cams_that_the_spec_does_not_tell_apart_are_refused(draw, message, radii, tmp_path):
    path = draw(Plan(tmp_path)).saved()
    with pytest.raises(camwright.SpecError, match=message) as refusal:
        read(path)
    assert offered(path, str(refusal.value))[:2] == radii


def test_the_spec_s_bore_tells_two_near_cams_apart(tmp_path):
    path = Plan(tmp_path).cam(cam(19.7), bore=8).cam(cam(20.3), 200, bore=10).saved()
    assert [read(path, bore)[0] for bore in (16, 20)] == [59.7, 60.3]


def test_a_dashed_nominal_outline_does_not_stand_in_for_the_part(tmp_path):
    path = Plan(tmp_path).cam(cam(21.5)).cam(cam(), layer="NOMINAL", linetype="DASHED").saved()
    radius, _, said = read(path)
    assert (radius, offered(path, said)) == (61.5, [60])


def disc(points, width=12, level=0, bore=6):
    solid = (
        cq.Workplane()
        .workplane(offset=level)
        .spline(xy(points[::3]), periodic=True, makeWire=True)
        .extrude(width)
    )
    return (solid.cut(rod(bore)) if bore else solid).val()


def rod(radius):
    return cq.Workplane().circle(radius).extrude(100, both=True).val()


@pytest.mark.parametrize(
    ("bodies", "axis", "others"),
    [
        (lambda: [disc(cam(26)), disc(cam()), disc(cam(14))], 0, [54, 66]),
        (lambda: [disc(cam(26)), disc(cam()).translate((200, 0, 0))], 200, [66]),
        (
            lambda: [disc(cam(26)), disc(cam()).rotate((0, 0, 0), (1, 0, 0), -90).translate((200, 0, 0))],
            200,
            [66],
        ),
        (lambda: [rod(9).fuse(disc(cam(26), bore=0), disc(cam(), level=30, bore=0)).clean()], 0, [66]),
        (lambda: [each.translate((50, 0, 0)) for each in (rod(6), disc(cam(), bore=0))], 50, []),
        (lambda: [disc(cam(19.7), 20), disc(cam(20.04), 12, 30), disc(cam(19.96), 6, 60)], 0, [59.7, 60]),
    ],
    ids=[
        "stacked",
        "side by side",
        "along another axis",
        "lobes of one solid",
        "on a shaft",
        "told by width",
    ],
)
def test_the_body_that_fits_is_read_and_the_others_are_offered(bodies, axis, others, tmp_path):
    cq.Compound.makeCompound(bodies()).exportStep(str(path := tmp_path / "cams.step"))
    radius, found, said = read(path)
    assert (radius, found) == pytest.approx((60, axis), abs=1e-6)
    assert "mm wide, but" not in said
    assert offered(path, said) == others


@pytest.mark.parametrize(
    ("body", "message"), [(9, "from 1 to 2"), (0, "whole number"), (1.5, "whole number")]
)
def test_a_body_that_the_file_does_not_have(body, message, tmp_path):
    with pytest.raises(camwright.SpecError, match=message):
        read(Plan(tmp_path).cam(cam()).saved(), body=body)


@pytest.mark.parametrize("offset", [3 - 2j, 150 + 90j])
def test_points_off_the_origin_are_offered_their_axis(offset, tmp_path):
    from inspection.cut import INCH, saved, surface

    spec = changed(INCH, {"cam.bore": 0, "cam.keyway": None})
    path = saved(tmp_path, (surface(spec, ANGLES)[0] * np.exp(0.3j) + offset) / 25.4)
    with pytest.raises(camwright.SpecError, match="not round the origin") as refusal:
        camwright.inspect(path, spec)
    found = camwright.inspect(
        path, spec, axis=re.search(r"or else --axis (\S+?)\.?(?: |$)", str(refusal.value))[1]
    )
    assert complex(*found.summary["inspection"]["read"]["axis"]) * 25.4 == pytest.approx(offset, abs=0.01)
