"""Untidy files of the kinds that cam people have, each with its right answer."""

from pathlib import Path

import numpy as np
import pytest

import camwright
from camwright.inputs.lift import read_lift
from camwright.inputs.tables import Choices, read_table
from camwright.motion.build import build_motion
from camwright.spec import read_source
from support.specs import example, write

FAULTS = Path(__file__).parent / "faults"
LOAD = np.array([[0, 0], [2.5, 1900], [6, 1650], [14, 300], [18, 40], [30, 0]])


def files(*folders):
    return [f"{folder}/{path.name}" for folder in folders for path in sorted((FAULTS / folder).iterdir())]


def source(folder, name, section):
    (folder / Path(name).name).write_bytes((FAULTS / name).read_bytes())
    return read_source(write(folder, example("slider-offset", section(Path(name).name))))


def load(folder, name):
    return source(folder, name, lambda file: {"load": {"over": "position", "rise": file}})


def table(name, **choices):
    return read_table((FAULTS / name).read_bytes(), name, Choices(flags=True, **choices))


@pytest.mark.parametrize("name", files("header-dropped", "header-unit-ignored", "footer-refused"))
def test_a_load_peaks_at_1900_newtons(name, tmp_path):
    assert np.array(load(tmp_path, name).spec.load.rise) == pytest.approx(LOAD, rel=1e-5)


@pytest.mark.parametrize("name", files("torque-units"))
def test_a_torque_in_any_spelling(name, tmp_path):
    spec = source(tmp_path, name, lambda file: {"shaft": {"torque": file}}).spec
    assert spec.shaft.torque[0] == pytest.approx((0, 2.486), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("thousands-misread/thou-de-tab.csv", "1.900 is ambiguous"),
        ("xlsx-formulas/x-formula-last.xlsx", "formulas in A7 have no stored"),
        ("xlsx-formulas/x-formula-mid.xlsx", "formulas in B4 have no stored"),
        ("xlsx-formulas/x-formula-nocache.xlsx", "formulas in B2, B3, B4, B5, B6, B7 have no stored"),
    ],
)
def test_a_load_that_is_in_doubt_is_refused(name, message, tmp_path):
    with pytest.raises(camwright.SpecError, match=message):
        load(tmp_path, name)


def test_a_source_says_what_was_read(tmp_path):
    (reading,) = load(tmp_path, "header-unit-ignored/x-numfmt-kN.xlsx").inputs
    assert str(reading) == (
        "x-numfmt-kN.xlsx, sheet 'Sheet', rows 2 to 7: position from column A 'position' in mm (assumed); "
        "effort from column B 'force' in kN"
    )
    assert [column.assumed for column in reading.columns] == [True, False]


def test_a_dwell_without_rows_is_a_dwell_in_a_law():
    result = camwright.check(FAULTS / "table-law-dwell-gap/spec.yaml")
    assert result.final["max_pressure_angle_deg"] == pytest.approx(14.120, abs=1e-3)
    assert result.final["peak_acceleration"] == pytest.approx(99_930, rel=2e-3)
    assert "no rows from 0° to 100°" in result.warnings[0]


def test_a_table_runs_in_reverse():
    angles = np.radians(np.arange(360.0))
    found, wanted = (
        build_motion(camwright.load_spec(FAULTS / f"table-reverse-ignored/{name}.yaml"))(angles).position
        for name in ("spec", "polynomial")
    )
    assert found == pytest.approx(wanted, abs=2e-5)
    assert found[120] == pytest.approx(6.5625, abs=1e-5)


def test_a_table_that_starts_on_a_ramp_keeps_its_step():
    result = camwright.check(FAULTS / "table-ramp-forced-to-rest/spec.yaml")
    assert result.final["peak_acceleration"] == pytest.approx(140_769, rel=1e-3)
    assert any("velocity steps by +72 mm/s at cam angle 0°" in text for text in result.warnings)


def test_what_people_type_in_a_spec():
    typed, glyph, tight = (
        camwright.load_spec(FAULTS / name / "spec.yaml")
        for name in ("typed-forms-refused", "mixed-fraction-glyph", "tight-integer-list")
    )
    limits = typed.limits
    assert (typed.speed, typed.cam.base_radius, glyph.cam.base_radius) == (120, 63.5, 63.5)
    assert (
        typed.follower.mass,
        limits.pressure_angle,
        limits.contact_stress,
        limits.acceleration,
        limits.torque,
    ) == pytest.approx((3 * 0.45359237, 20.5, 620.528156, 20 * 9806.65, 1))
    assert tight.motion[0].law.coefficients == (0, 0, 0, 10, -15, 6)
    with pytest.raises(camwright.SpecError, match="decimal comma"):
        camwright.load_spec(FAULTS / "list-decimal-comma-unit/spec.yaml")


@pytest.mark.parametrize(
    "name",
    [
        "xlsx-second-sheet/cam.xlsx",
        "metadata-in-first-row/lift.csv",
        "trailing-comment-number/cam.txt",
        *(f"columns-not-chosen/{name}" for name in ("calc.csv", "kw.csv", "one.txt", "xyva.csv")),
    ],
)
def test_a_lift_table_gives_its_cam(name):
    degrees, lift = read_lift(table(name), "mm")
    planned = build_motion(camwright.load_spec(FAULTS / "columns-not-chosen/spec.yaml"))
    assert degrees == pytest.approx(np.arange(360))
    assert lift == pytest.approx(planned(np.radians(degrees)).position, abs=1e-4)


def test_one_lobe_in_crank_degrees_is_half_as_wide():
    degrees, lift = read_lift(table("crank-lobe-as-cam-degrees/lift.txt"), "mm")
    assert degrees[lift.argmax()] == pytest.approx(170 + 70, abs=1)
    bare = (FAULTS / "crank-lobe-as-cam-degrees/lift.txt").read_bytes().replace(b"CAD", b"deg")
    with pytest.raises(camwright.SpecError, match=r"ambiguous.*--units crank_deg,mm"):
        read_lift(read_table(bare, "t", Choices(flags=True)), "mm")
    assert read_lift(read_table(bare, "t", Choices(units=("crank_deg",))), "mm")[1] == pytest.approx(lift)


@pytest.mark.parametrize("name", ["lift-in-rule.csv", "lift-inq.csv"])
def test_a_lift_in_inches(name):
    assert read_lift(table(f"inspect-header-dropped/{name}"), "mm")[1].max() == pytest.approx(30, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "radii"),
    [
        ("points-constant-z/z.txt", (30, 40)),
        ("points-constant-z/ijk.txt", (30, 40)),
        ("inspect-header-dropped/xy-in.csv", (60, 90)),
        ("inspect-header-dropped/xy-in-remark.csv", (60, 90)),
    ],
)
def test_points_of_a_profile(name, radii):
    found = np.hypot(*table(name).pair(("x", "y"), ("mm", "mm")))
    assert (found.min(), found.max()) == pytest.approx(radii, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("seating-step-gap/lift.txt", {}, "the lift steps from 0.1506 to 0"),
        ("columns-not-chosen/fraction.csv", {}, "% is a unit of the wrong kind"),
        ("columns-not-chosen/calc.csv", {"columns": ("A", "lift")}, "called 'lift'.*B 's_mm'.*--columns A,B"),
        ("xlsx-second-sheet/cam.xlsx", {"sheet": "Cam"}, "Its sheets are 'Inputs', 'Lift'"),
    ],
)
def test_a_refusal_names_what_was_found(name, choices, message):
    with pytest.raises(camwright.SpecError, match=message):
        read_lift(table(name, **choices), "mm")


@pytest.mark.parametrize("columns", [("X", "V"), ("A", "C"), ("1", "3")])
def test_columns_are_chosen_by_header_letter_or_number(columns):
    chosen = table("columns-not-chosen/xyva.csv", columns=columns)
    assert [column.name for column in chosen.columns] == ["X", "V"]


def test_a_share_of_the_stroke_is_no_lift():
    content = (FAULTS / "columns-not-chosen/fraction.csv").read_bytes().replace(b"Lift %", b"Normalised lift")
    with pytest.raises(camwright.SpecError, match="a share of the stroke"):
        read_lift(read_table(content, "t"), "mm")
