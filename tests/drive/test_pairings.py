"""A drive in the old form of a shaft, with a timing, a twisting shaft, a sweep and an inspection."""

import numpy as np
import pandas as pd
import pytest

import camwright
from support.machines import named, slide
from support.specs import changed, example

DRIVE = {"motor": {"power": 750}, "flywheel": 0.1}
FEED = slide(20, 100, 4, 900, 10, load={"rise": 500})
CLAMP = slide(8, 60, 1, 300, 10)


def test_both_forms_of_a_machine_have_the_same_drive():
    by_name = camwright.check(named({"feed": FEED, "clamp": CLAMP | {"phase": 70}}, speed=200, drive=DRIVE))
    other = {"spec": CLAMP | {"name": "clamp", "speed": 200}, "phase": 70}
    at_top = camwright.check(
        FEED | {"name": "feed", "speed": 200, "drive": DRIVE, "shaft": {"cams": [other]}}
    )
    assert by_name.summary["drive"] == at_top.summary["drive"]
    assert by_name.cams["feed"].final["max_normal_force_n"] == at_top.final["max_normal_force_n"]
    with pytest.raises(camwright.SpecError, match="State it once"):
        camwright.load_spec(named({"feed": FEED | {"drive": DRIVE}}, speed=200))


def test_the_figures_are_those_of_the_phases_that_are_chosen():
    data = named({"feed": FEED, "clamp": CLAMP | {"phase_range": [0, 300]}}, speed=200, drive=DRIVE)
    found = camwright.solve(data)
    again = camwright.check(found.spec)
    assert found.summary["drive"]["fluctuation"] == pytest.approx(
        again.summary["drive"]["fluctuation"], rel=1e-9
    )
    assert found.summary["drive"]["fluctuation"] != pytest.approx(
        camwright.check(data).summary["drive"]["fluctuation"], rel=0.01
    )
    assert found.cams["clamp"].final["peak_acceleration"] == pytest.approx(
        again.cams["clamp"].final["peak_acceleration"]
    )


def test_a_timed_machine_gets_its_drive():
    found = camwright.solve(example("walking-beam") | {"drive": "induction"})
    assert found.passed and found.check("drive.fluctuation").value > 0.015


def test_a_stiff_shaft_that_twists_feels_the_same_speed():
    train = {"stiffness": 40000, "damping": 0.2}
    data = changed(FEED, {"load": 500}) | {"name": "feed", "speed": 200, "drive": DRIVE}
    twisting = train | {"shaft_stiffness": 2000, "shaft_inertia": 0.02}
    rigid = camwright.check(changed(data, {"dynamics": train, "drive.flywheel": 0.12}))
    twisted = camwright.check(data | {"dynamics": twisting})
    assert twisted.summary["drive"]["fluctuation"] == pytest.approx(rigid.summary["drive"]["fluctuation"])
    assert twisted.final["min_normal_force_n"] == pytest.approx(rigid.final["min_normal_force_n"], rel=2e-3)


def test_a_sweep_of_the_flywheel(tmp_path):
    data = example("driven-slide")
    table = camwright.sweep(data, {"drive.flywheel": [1, 5]}, tmp_path).table
    assert table["drive.fluctuation"].tolist() == pytest.approx([0.1188, 0.04477], rel=1e-3)


def test_a_measured_cam_is_judged_at_the_changing_speed(tmp_path):
    data = FEED | {"name": "feed", "speed": 200, "drive": DRIVE}
    cycle = pd.read_csv(camwright.design(data, tmp_path).record / "tables/cycle.csv")
    np.savetxt(
        tmp_path / "cam.csv",
        cycle[["profile_x_mm", "profile_y_mm"]],
        delimiter=",",
        header="x,y",
        comments="",
    )
    measured, planned = camwright.inspect(tmp_path / "cam.csv", data).final, camwright.check(data).final
    steady = camwright.check(changed(data, {"drive": None})).final
    assert measured["peak_velocity"] == pytest.approx(planned["peak_velocity"], rel=1e-3)
    assert steady["peak_velocity"] != pytest.approx(planned["peak_velocity"], rel=0.01)
