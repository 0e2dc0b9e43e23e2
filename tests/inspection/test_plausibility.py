"""A cam that is far from its spec's is named for what it is, and one that is near is left alone."""

from pathlib import Path

import numpy as np
import pytest
import yaml

import camwright
from camwright.analysis.columns import cycle_columns
from support.geometry import planned
from support.specs import changed, cycle_of

SPEC = changed(
    yaml.safe_load((Path(__file__).parent / "faults" / "spec.yaml").read_text("utf-8")), {"speed": 60}
)
DEGREES = np.arange(0.0, 360, 2)
LIFT = planned(SPEC, DEGREES)


def profile(spec=SPEC):
    columns = cycle_columns(cycle_of(spec), DEGREES)
    return columns["profile_x_mm"] + 1j * columns["profile_y_mm"]


def inspected(folder, first, second=None, header="x,y", spec=SPEC, **options):
    columns = (first.real, first.imag) if second is None else (first, second)
    np.savetxt(folder / "cam.csv", np.column_stack(columns), "%.7f", ",", header=header, comments="")
    return camwright.inspect(folder / "cam.csv", spec, **options)


@pytest.mark.parametrize(
    ("lift", "message"),
    [
        (LIFT[::-1], "runs backwards"),
        (-LIFT, "upside down"),
        (4 * LIFT, "stroke is 40 mm"),
        (planned(SPEC, DEGREES / 2), "--units crank_deg"),
    ],
)
def test_a_lift_table_of_another_cam_fails(lift, message, tmp_path):
    (failure,) = inspected(tmp_path, DEGREES, lift, "angle,lift").failures
    assert message in failure


def test_a_wrong_unit_in_the_header_is_overruled_as_advised(tmp_path):
    table = DEGREES, LIFT / 25.4, "angle (deg),lift (mm)"
    with pytest.raises(camwright.SpecError, match=r"give --units deg,in\."):
        inspected(tmp_path, *table)
    assert inspected(tmp_path, *table, units="deg,in").final["stroke"] == pytest.approx(10, abs=1e-3)


def test_diameters_are_not_radii(tmp_path):
    assert "diameters" in inspected(tmp_path, 2 * profile()).failures[0]


def test_a_symmetric_motion_with_an_offset_follower_can_be_mirrored(tmp_path):
    spec = changed(SPEC, {"follower.offset": 12, "motion.2.over": 70})
    assert "mirrored" in inspected(tmp_path, -profile(spec).conjugate(), spec=spec).failures[0]


def test_a_cam_that_is_near_its_spec_gets_no_such_word(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.003, (2, len(DEGREES)))
    found = inspected(tmp_path, profile() * 0.999 + noise[0] + 1j * noise[1])
    assert (found.failures, [text for text in found.warnings if "drawing" not in text]) == ([], [])


def test_points_about_another_axis(tmp_path):
    points = (profile() + 150 + 90j) / 25.4
    with pytest.raises(camwright.SpecError, match="--axis X,Y"):
        inspected(tmp_path, points, units="in")
    found = inspected(tmp_path, points, units="in", axis=(150 / 25.4, 90 / 25.4))
    assert found.summary["inspection"]["max_deviation"] < 0.001


def test_points_with_a_slot_past_the_axis(tmp_path):
    points, edge = profile(), -np.sqrt(30**2 - 9)
    before, after = np.split(points[(points.real > 0) | (np.abs(points.imag) > 3.3)], [132])
    slot = np.array([edge - 3j, 3 - 3j, 3 + 3j, edge + 3j])
    about = inspected(tmp_path, np.concatenate((before, slot, after))).summary["inspection"]
    assert about["lowest_position"] == pytest.approx(-0.611, abs=0.001)
