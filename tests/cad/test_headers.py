"""A program's header tells the operator how the blank lies, and in which order the programs run."""

import ezdxf
import numpy as np
import pytest

import camwright
from support.files import dxf_points
from support.milling import COARSE, fault, faults, header, spoil, written

pytestmark = pytest.mark.usefixtures("no_plots")


def test_the_second_cam_of_a_pair_is_smaller_by_the_clearance(tmp_path):
    results = [
        camwright.design(fault("conjugate-clearance", {"closure.clearance": c}), tmp_path) for c in (0, 0.02)
    ]
    tight, loose = (np.abs(dxf_points(each.record / "cad" / "cam-conjugate.dxf")).max() for each in results)
    assert tight - loose == pytest.approx(0.02, abs=1e-3)
    assert "its own blank" in header(results[1].record / "cad" / "cam-conjugate.nc")


def test_a_drum_s_programs_are_numbered_in_their_order(tmp_path):
    cad = camwright.design(fault("barrel-order"), tmp_path).record / "cad"
    order = "Run cam-roughing.nc, O1001, T1 first, and then cam.nc, O1002, T2."
    for number, name in enumerate(("cam-roughing.nc", "cam.nc"), 1):
        text = (cad / name).read_text()
        assert text.startswith(f"%\nO100{number} ") and f"\nT{number} M6\n" in text
        assert order.upper() in header(cad / name)
    texts = ezdxf.readfile(cad / "cam-drawing.dxf").modelspace().query("TEXT MTEXT")
    assert order in " ".join(" ".join(each.plain_text() for each in texts).split())


def test_a_header_without_the_order_is_caught(tmp_path):
    pieces = written(fault("barrel-order", COARSE), tmp_path)
    spoil(tmp_path / "cam.nc", "RUN CAM-ROUGHING.NC", "RUN CAM.NC")
    assert "does not say that cam-roughing.nc runs before cam.nc" in faults(pieces, tmp_path)


@pytest.mark.parametrize("controller", ["linuxcnc", "fanuc", "grbl", "siemens", "heidenhain"])
def test_a_material_s_name_stays_text(controller, tmp_path):
    material = {"name": "MSG, x)\nG0 Z-99 (;% ! ~ сталь", "modulus": 210e3}
    data = fault("wide-hub", {"cam.material": material, "export.machining.controller": controller, **COARSE})
    assert faults(written(data, tmp_path), tmp_path) == ""
    assert "G0 Z-99" in header(next(tmp_path.iterdir()))


def test_a_header_says_how_the_blank_lies(tmp_path):
    written(fault("no-grinding-stock", {"cam.keyway": {"angle": 90}}), tmp_path)
    for words in (
        "keyway points 90 degrees anticlockwise",
        "14 mm thick, and cut 14.5 mm deep",
        "before it is hardened",
    ):
        assert words in header(tmp_path / "cam.nc")
    written(fault("rotary-wrap", {"cam.hub": {"diameter": 50, "length": 25}, **COARSE}), tmp_path)
    assert "Its hub adds 25 to that length, and points towards -X" in header(tmp_path / "cam.nc")
