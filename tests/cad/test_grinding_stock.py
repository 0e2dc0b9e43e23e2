"""A cam that is ground is milled with stock on its flanks."""

import re

import numpy as np
import pytest

import camwright
from camwright.cad.legends import Legend
from camwright.cad.machining.job import job_of
from camwright.cad.shop import pieces_of, read_back_cad
from support.drums import drum_spec, roller_at
from support.files import dxf_points
from support.geometry import distances
from support.machine import cutter_path, straight_moves
from support.milling import COARSE, GROUND, fault, faults, header, written
from support.specs import changed, cycle_of, example, random_spec

pytestmark = pytest.mark.usefixtures("no_plots")


def test_a_ground_cam_is_milled_with_stock_and_its_other_files_are_at_size(tmp_path):
    cad = camwright.design(fault("no-grinding-stock"), tmp_path).record / "cad"
    assert "Material: 16MnCr5 Stock of 0.2 mm per side is left on each flank for grinding" in header(
        cad / "cam.nc"
    )
    assert np.abs(cutter_path(cad / "cam.nc", tmp_path)["Finish profile"]).min() == pytest.approx(
        51.2, abs=1e-3
    )
    assert np.abs(dxf_points(cad / "cam.dxf")).min() == pytest.approx(45, abs=1e-3)
    assert np.loadtxt(cad / "cam-grinding.csv", delimiter=",", skiprows=1)[:, 1].min() == pytest.approx(195)


@pytest.mark.parametrize(
    ("data", "changes", "stock"),
    [
        (example("rocker-torque"), {**GROUND, "export.machining.compensation": "controller"}, 0.2),
        (random_spec("oscillating-roller-conjugate-cw"), {"drawing.roughness": 0.4}, 0.2),
        (fault("rapid-over-clamp"), {**GROUND, "export.units": "inch"}, 0.2032),
        (fault("rapid-over-clamp"), {"export.machining.stock": 7}, 7),
        (fault("rapid-over-clamp"), {**GROUND, "export.machining.cutter_diameter": 25.8}, 0.1),
        (fault("no-grinding-stock"), {"export.machining.stock": 0}, 0),
    ],
)
def test_linuxcnc_leaves_the_stock_on_every_flank_of_a_disc(data, changes, stock, tmp_path):
    parts = written(changed(data, {"export.machining.depth_per_pass": 40, **changes}), tmp_path)
    assert faults(parts, tmp_path) == ""
    for part in parts:
        path, job = tmp_path / f"{part.stem}.nc", job_of(part)
        points = np.concatenate(list(cutter_path(path, tmp_path).values()))[::5]
        for wall in part.polygons:
            assert distances(points, wall).min() == pytest.approx(job.cutter_diameter / 2 + stock, abs=0.005)
        assert ("No stock is left for grinding" in header(path)) == (not stock)


@pytest.mark.parametrize("stock", [0, 0.25])
@pytest.mark.parametrize(
    ("name", "cutter"),
    [("no-grinding-stock", None), ("rapid-over-clamp", None), ("rotary-wrap", 19), ("rotary-wrap", None)],
)
def test_a_program_with_another_stock_fails(name, cutter, stock, tmp_path):
    stated = {"export.machining.cutter_diameter": cutter} if cutter else {}
    cycle = cycle_of(data := fault(name, GROUND | COARSE | stated))
    written(changed(data, {"export.machining.stock": stock}), tmp_path)
    (tmp_path / "cam-roughing.nc").unlink(missing_ok=True)
    shape = read_back_cad(pieces_of(cycle, "cam", cycle.spec.export), tmp_path)[0]
    assert not shape.passed
    if (name, cutter) == (
        "rotary-wrap",
        None,
    ):  # The path is the roller's for any stock, and the cutter differs.
        assert f"a cutter of {20 - 2 * stock:g} mm, and not of 19.6 mm" in shape.message
    else:
        assert shape.value == pytest.approx(abs(stock - 0.2), abs=0.02)


@pytest.mark.parametrize(("closure", "cutter"), [("groove", None), ("groove", 19), ("spring", 20)])
def test_linuxcnc_leaves_the_stock_on_a_drum(closure, cutter, tmp_path):
    changes = {**GROUND, "export.machining": {"cutter_diameter": cutter, "depth_per_pass": 20}}
    (drum,) = written(
        drum_spec(closure=closure, changes=changes | (COARSE if cutter == 19 else {})), tmp_path
    )
    assert faults([drum], tmp_path) == ""
    radius = float(re.search(r"cutter diameter: (\S+)", header(tmp_path / "cam.nc"))[1]) / 2
    places, rapids = straight_moves(tmp_path / "cam.nc", tmp_path)
    x, _, _, a = places[~rapids].T
    # In the low dwell, the roller of radius 10 stands at z = 0.
    low = x[(roller_at("slide", -a)[1] < 1e-9) & (np.mod(-a, 360) > 295)] + drum.ends[1]
    assert low.min() - radius == pytest.approx(-9.8, abs=1e-3)
    assert closure == "spring" or low.max() + radius == pytest.approx(9.8, abs=1e-3)


def test_a_balancing_cam_is_ground_with_the_cam_that_it_balances(tmp_path):
    result = camwright.design(example("shuttle-balanced", GROUND | COARSE), tmp_path)
    assert result.passed and "Stock of 0.2 mm" in header(result.record / "cad" / "balancer.nc")


def test_a_cutter_with_no_room_for_the_usual_stock_gets_no_program_and_a_stated_stock_is_refused(tmp_path):
    data = fault("rapid-over-clamp", {**GROUND, "export.machining.cutter_diameter": 26})
    result = camwright.design(data, tmp_path)
    assert result.passed and [path.name for path in (result.record / "cad").glob("cam.[ns][ct]*")] == [
        "cam.step"
    ]
    assert any("There is no cam.nc: the cam is ground" in text for text in result.warnings)
    (failure,) = camwright.check(changed(data, {"export.machining.stock": 0.2})).failures
    assert "largest that fits is 25.6 mm" in failure and "export.machining.stock" in failure
    (failure,) = camwright.design(
        fault("rapid-over-clamp", {"export.machining.stock": 13}), tmp_path
    ).failures
    assert "export.machining.stock" in failure


def test_an_end_cam_takes_no_more_stock_than_its_blank_has(tmp_path):
    result = camwright.design(drum_spec(closure="spring", changes={"export.machining.stock": 1.5}), tmp_path)
    (failure,) = result.failures
    assert "Give export.machining.stock at most 1 mm" in failure


def test_every_disc_that_a_shaft_grinds_is_drawn_as_ground():
    grinding = camwright.load_spec(fault("no-grinding-stock")).export
    (part,) = pieces_of(cycle_of(fault("wide-hub")), "cam2", grinding)
    assert (Legend(part).demands.finish, job_of(part).stock) == ("ground", 0.2)
