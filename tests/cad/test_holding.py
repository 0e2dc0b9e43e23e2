"""The cutter must spare the clamp and the hub."""

import re

import numpy as np
import pytest

import camwright
from camwright.cad.shop import read_back_cad
from camwright.messages import Units
from support.drums import drum_spec
from support.machine import cutter_path, interpreted, straight_moves
from support.milling import COARSE, fault, faults, header, spoil, written
from support.specs import changed

pytestmark = pytest.mark.usefixtures("no_plots")


SMALL_GROOVE = {"cam.base_radius": 12, "cam.bore": 10, "motion.1.rise": 1, "motion.2.return": 1}


@pytest.mark.parametrize(
    "changes",
    [{}, {"lobes": 2, "export.machining.compensation": "controller", **SMALL_GROOVE}, {"cam.rotation": "cw"}],
)
def test_no_move_of_linuxcnc_comes_near_the_clamp(changes, tmp_path):
    parts = written(fault("rapid-over-clamp", changes), tmp_path)
    assert faults(parts, tmp_path) == ""
    clamp = float(re.search(r"within a diameter of (\S+) mm", header(tmp_path / "cam.nc"))[1])
    assert clamp == 2 * parts[0].spec.cam.base_radius - 6
    calls, _ = interpreted(tmp_path / "cam.nc", tmp_path)
    found = re.findall(r"(TRAVERSE|FEED)\(([^,]+), ([^,]+),", calls)
    ends = [complex(float(x), float(y)) for _, x, y in found]
    # The interpreter starts at X0 Y0, where it retracts. Every place between a rapid's X and Y counts.
    for (kind, *_), start, end in list(zip(found[1:], ends, ends[1:], strict=False))[1:]:
        xs, ys = np.linspace(start.real, end.real, 40), np.linspace(start.imag, end.imag, 40)
        places = xs + 1j * ys[:, None] if kind == "TRAVERSE" else np.array([start, end])
        assert np.abs(places).min() - 6 > clamp / 2 + 2


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        ("M5\n", "G0 X-70 Y0\nG0 X70\nM5\n", "passes over a clamp of 84 mm"),
        ("M5\n", "G0 Z300\nG1 X0 Y0 F100\nM5\n", "passes over a clamp"),
        ("M30\n", "G0 X0 Y0\nM30\n", "passes over a clamp"),
        ("(- Rough profile)\n", "G0 X0 Y49\nG0 X70\n", "comes within 1 mm of a clamp"),
        # A straight line would clear it, but not one axis after the other.
        ("(- Rough profile)\n", "G0 X0 Y90\nG0 X90 Y0\n", "passes over a clamp"),
        ("Z-14.0000", "Z-14.5000", "cuts 0.5 mm into the hub"),
    ],
)
def test_a_move_near_the_clamp_or_into_the_hub_is_caught(old, new, text, tmp_path):
    parts = written(fault("wide-hub", COARSE), tmp_path)
    spoil(tmp_path / "cam.nc", old, new)
    assert text in faults(parts, tmp_path)


@pytest.mark.parametrize(
    ("data", "diameter", "text"),
    [
        (fault("wide-hub"), 85, "leaves the cutter no room on cam. .* at least 20 mm and at most 84 mm"),
        (fault("wide-hub"), 15, "does not cover the bore"),
        (drum_spec(closure="spring"), 80, "at most 78 mm"),
    ],
)
def test_a_clamp_that_cannot_serve_is_refused_by_name(data, diameter, text, tmp_path):
    result = camwright.design(changed(data, {"export.machining.clamp_diameter": diameter}), tmp_path)
    (failure,) = result.failures
    assert re.search(text, failure) and "export.machining.clamp_diameter" in failure


@pytest.mark.parametrize(("hub", "depth"), [(90, 14.5), (90.2, 14), (110, 14), (170, 14)])
def test_a_wide_hub_is_spared_and_its_shoulder_is_cleared(hub, depth, tmp_path):
    parts = written(fault("wide-hub", {"cam.hub.diameter": hub}), tmp_path)
    assert faults(parts, tmp_path) == ""
    assert straight_moves(tmp_path / "cam.nc", tmp_path)[0][:, 2].min() == -depth
    points = np.concatenate(list(cutter_path(tmp_path / "cam.nc", tmp_path, per_move=40).values()))
    edge = max(hub / 2, 57.1) * np.exp(1j * np.linspace(3, 4, 20))
    assert np.abs(edge[:, None] - points).min(axis=1).max() < 6.4
    assert "comes loose as an offcut" in header(tmp_path / "cam.nc")


def test_a_fault_is_told_in_inches(tmp_path):
    parts = written(fault("wide-hub", {**COARSE, "export.machining.clamp_diameter": 76.2}), tmp_path)
    spoil(tmp_path / "cam.nc", "Z-14.0000", "Z-14.2540")
    spoil(tmp_path / "cam.nc", "M30\n", "G0 X0 Y0\nM30\n")
    shape, _, setup = (Units(inch=True).text(check.message) for check in read_back_cad(parts, tmp_path))
    assert "it is 0.01 in from the design" in shape
    assert "a clamp of 3 in diameter" in setup and "cuts 0.01 in into the hub" in setup


def test_material_left_on_a_shoulder_is_caught(tmp_path):
    parts, path = written(fault("wide-hub", {"cam.hub.diameter": 170}), tmp_path), tmp_path / "cam.nc"
    path.write_text(re.sub(r"\(- Clear the shoulder\)[^(]*", "", path.read_text()))
    assert "standing on the hub's shoulder" in faults(parts, tmp_path)


def test_a_stated_overcut_gives_way_to_the_hub_with_a_warning(tmp_path):
    result = camwright.design(fault("wide-hub", {"export.machining.overcut": 1}), tmp_path)
    assert result.passed and any("overcut, which would cut into the hub" in text for text in result.warnings)


def test_a_drum_s_hub_is_known_to_read_back(tmp_path):
    data = drum_spec(changes={"cam.hub": {"diameter": 140, "length": 20}, **COARSE})
    pieces = written(data, tmp_path)
    assert faults(pieces, tmp_path) == ""
    spoil(tmp_path / "cam.nc", "M5\n", "G0 X-90\nM5\n")
    assert "cuts 7 mm into the hub" in faults(pieces, tmp_path)
