"""Every bundled example through the whole pipeline, with its files judged by other programs."""

import json
import re

import cadquery
import ezdxf
import jsonschema
import numpy as np
import pandas as pd
import pytest

import camwright
from camwright.spec.schema import json_schema
from support.files import dxf_points, step_solid
from support.geometry import distances
from support.machine import cutter_path, interpreted
from support.specs import EXAMPLES, example

FIGURES = {
    "max_pressure_angle_deg", "min_convex_radius_mm", "max_normal_force_n", "min_normal_force_n",
    "max_contact_stress_mpa", "stress_coefficient", "wear_coefficient", "peak_torque_nm",
}  # fmt: skip


def _check_summary(result):
    summary = result.summary
    assert json.loads((result.record / "summary.json").read_text("utf-8")) == summary
    assert all({"name", "value", "limit", "passed"} <= check.keys() for check in summary["checks"])
    again = camwright.check(result.record / "design.yaml")
    assert again.passed
    for (initial, final), (_, same) in zip(_cams(summary), _cams(again.summary), strict=True):
        for figures in (initial, final):
            assert figures.keys() >= FIGURES
            assert all(FIGURES | {"span_deg"} <= segment.keys() for segment in figures["segments"])
        assert {key: same[key] for key in FIGURES} == pytest.approx({key: final[key] for key in FIGURES})


def _cams(summary):
    if "final" in summary:
        return [(summary.get("initial"), summary["final"])]
    return [(cam.get("initial"), cam) for cam in summary["cams"].values()]


def _check_outlines(record, stem):
    cycle = pd.read_csv(record / "tables" / ("cycle.csv" if stem == "cam" else f"cycle-{stem}.csv"))
    assert cycle.cam_angle_deg.tolist() == np.arange(0, 360, 0.25).tolist()
    assert np.isfinite(cycle.to_numpy()).all()
    unit = 25.4 if ezdxf.readfile(record / "cad" / f"{stem}.dxf").units == 1 else 1
    for name in (f"{stem}.dxf", f"{stem}-arcs.dxf"):
        points = dxf_points(record / "cad" / name) * unit
        wanted = (cycle.profile_x_mm + 1j * cycle.profile_y_mm).to_numpy()[::8]
        assert distances(wanted, points).max() < 0.001 * (2.54 if unit > 1 else 1)
    for path in (record / "cad").glob("*.dxf"):
        assert not ezdxf.readfile(path).audit().has_errors


def test_the_six_cam_machine_passes_as_it_is_written():
    """Its search is too long for here: tests/timing has that of a rigid copy, and benchmarks/machine.py its own."""
    jsonschema.validate(example("assembly-station"), json_schema())
    assert camwright.check(EXAMPLES["assembly-station"]).failures == []


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "assembly-station"])
def test_an_example_is_designed_and_its_files_are_accepted(name, designed, tmp_path):
    jsonschema.validate(example(name), json_schema())
    result = designed(name)
    assert result.failures == []
    assert (result.record / "spec.yaml").read_bytes() == EXAMPLES[name].read_bytes()
    assert camwright.verify(result.record).passed
    _check_summary(result)
    if example(name).get("cam", {}).get("type") == "barrel":  # tests/barrel judges these files
        assert "G93" in (result.record / "cad" / "cam.nc").read_text()
        assert "STRAIGHT_FEED" in interpreted(result.record / "cad" / "cam.nc", tmp_path)[0]
        assert step_solid(result.record / "cad" / "cam.step").isValid()
        return
    for stem in example(name).get("cams", ["cam"]):
        _check_outlines(result.record, stem)
    programs = list((result.record / "cad").glob("*.nc"))
    assert len(programs) == len(list((result.record / "cad").glob("*-arcs.dxf")))
    for program in programs:
        assert any(label.startswith("Finish") for label in cutter_path(program, tmp_path))


def test_the_flagship_uses_every_stage(designed):
    summary = designed("carton-folder").summary
    assert [stage["status"] for stage in summary["stages"].values()] == ["completed"] * 4
    assert summary["warnings"] == []
    assert summary["final"]["linkage"] and summary["stages"]["optimize"]["laws"] == [1, 3]
    last = summary["stages"]["minimize_phase"]["variables"]
    assert {each["after"] % 5 for each in last.values()} == {0}
    assert summary["cams"]["balancer"]["final"]["max_radius_mm"] < 1.2 * summary["final"]["max_radius_mm"]
    assert (
        summary["balancer"]["duty"]["ripple_after_nm"] < summary["balancer"]["duty"]["ripple_before_nm"] / 3
    )


def test_a_groove_cam_s_solid_has_the_volume_of_its_features(designed):
    record = designed("flying-shear").record
    solid, table = step_solid(record / "cad" / "cam.step"), pd.read_csv(record / "tables" / "cycle.csv")

    def area(prefix):
        points = (table[f"{prefix}profile_x_mm"] + 1j * table[f"{prefix}profile_y_mm"]).to_numpy()
        return abs((points.conjugate() * np.roll(points, 1)).imag.sum()) / 2

    keyway = 8 * 18.3 - (4 * np.sqrt(15**2 - 16) + 15**2 * np.arcsin(4 / 15))
    disc = np.pi * (155**2 - 4 * 4.5**2) * 24 + np.pi * 28**2 * 22 - (np.pi * 15**2 + keyway) * 46
    assert solid.Volume() == pytest.approx(disc - 16 * (area("outer_") - area("")), rel=1e-4)
    assert (record / "cad" / "cam.stl").stat().st_size > 10_000
    layers = {entity.dxf.layer for entity in ezdxf.readfile(record / "cad" / "cam.dxf").modelspace()}
    assert layers >= {"PROFILE", "PROFILE_OUTER", "PITCH", "BORE", "KEYWAY", "MARKS"}


def test_inch_files_say_so(designed):
    cad = designed("dosing-plunger").record / "cad"
    assert np.abs(dxf_points(cad / "cam.dxf")).min() == pytest.approx(1.25)
    assert ezdxf.readfile(cad / "cam-arcs.dxf").dxfversion == "AC1009"
    assert re.search(r"CONVERSION_BASED_UNIT\('INCH'", (cad / "cam.step").read_text())
    box = step_solid(cad / "cam.step").BoundingBox()
    assert (box.zmin, box.zmax) == pytest.approx((0, 0.375 * 25.4), abs=1e-3)
    assert "G20" in (cad / "cam.nc").read_text()
    assert pd.read_csv(cad / "cam-polar.csv").radius_in.max() == pytest.approx(1.75)


def test_a_shaft_s_cams_share_one_key_and_stand_in_phase(designed):
    result = designed("sealer-shaft")
    solids = cadquery.importers.importStep(str(result.record / "cad" / "shaft.step")).solids().vals()
    assert len(solids) == 4
    for solid in solids:
        middle = solid.BoundingBox().center.z
        assert [solid.isInside((x, 0, middle)) for x in (17, -17)] == [False, True]
    # The knife's cam lifts most at its own angle 60°, under a follower on +Y.
    nose = 56.9 * np.exp(1j * np.radians(90 - 60 - result.summary["shaft"]["cams"][2]["phase_deg"]))
    assert solids[2].isInside((nose.real, nose.imag, solids[2].BoundingBox().center.z))
