"""Specs and roller tables as people type them: each is read as it is meant, or the message says why not."""

import jsonschema
import pytest
import yaml

import camwright
from camwright.spec.schema import json_schema

TEXT = """name: pusher
speed: 300
cam: {base_radius: 50, width: 14, bore: 20, material: {name: 4140, treatment: induction_hardened, hardness: 54 HRC}}
follower: {type: translating, roller: KR 35, mass: 2}
closure: {coil: {material: music_wire}}
motion:
  - {rise: 15, over: 120, law: cycloidal}
  - {return: 15, over: 120, law: cycloidal}
  - {dwell: rest}
"""
COIL = "{coil: {material: music_wire}}"
HEADER = "name,D (mm),width (mm),C (kN),max_speed (rpm)\n"
ROWS = "X 30,30,14,6.4,4800\nX 35,35,18,9.75,4000\n"


@pytest.fixture
def typed(tmp_path):
    def spec(old, new):
        assert old in TEXT
        (tmp_path / "spec.yaml").write_text(TEXT.replace(old, new, 1) if old else f"{TEXT}{new}\n", "utf-8")
        return tmp_path / "spec.yaml"

    return spec


def test_a_drawing_s_texts_are_not_read_as_numbers(typed):
    path = typed(
        "", "drawing: {number: 004711, revision: 1.10, date: 03.10, notes: [12E3], profile_tolerance: ±0.02}"
    )
    drawing = camwright.load_spec(path).drawing
    assert (drawing.number, drawing.revision, drawing.date, drawing.notes) == (
        "004711",
        "1.10",
        "03.10",
        ("12E3",),
    )
    assert drawing.profile_tolerance == 0.02


@pytest.mark.parametrize(
    ("written", "meant"),
    [("HRC 54", "54 HRC"), ("54 Rc", "54 HRC"), ("550 HV10", "550 HV"), ("520 BHN", "520 HB")],
)
def test_a_hardness_as_drawings_state_it(typed, written, meant):
    assert camwright.load_spec(typed("54 HRC", written)).cam.material.hardness == meant


def test_a_grade_may_be_called_a_steel(typed):
    materials = (camwright.load_spec(typed("4140", name)).cam.material for name in ("4140", "4140 steel"))
    assert len({material.strength for material in materials}) == 1


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("54 HRC", "30 HRC", r"500 to 615 HV \(49 to 56 HRC\), not 30 HRC.* the treatment through_hardened"),
        ("54 HRC", "56-52 HRC", "from the least to the greatest"),
        ("KR 35", "CS 41", "The nearest are CS 40, CS 48, CS 32.*32nds of an inch"),
        ("KR 35", "1.25", "roller_radius"),
        (COIL, "{preload: 30, stiffness: 6}", "one of spring, air, load, groove, conjugate"),
        (COIL, "{type: spring, preload: 30, rate: 6}", "Did you mean stiffness"),
        (COIL, "{coil: {outside_diameter: 30}}", "Did you mean mean_diameter"),
        (COIL, "{type: air, bore: 25, pressure: 6}", "at most 3 MPa, not 6"),
        ("", "oil: 220", "Did you mean lubricant"),
        ("", "lubricant: SAE 30", "'SAE 30' is no viscosity.*ISO VG 220"),
        ("", "lubricant: 10W-40", "is no viscosity"),
        ("", "lobes: two", "write a whole number"),
        ("", "optimize: {maximize: speed}", r"Write shaft: \{maximize: speed\}"),
    ],
)
def test_a_mistake_is_named_with_its_cure(typed, old, new, said):
    with pytest.raises(camwright.SpecError, match=said):
        camwright.load_spec(typed(old, new))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("pusher", "Schieber Ü #2 left", "name ends before '#2 left'"),
        (COIL, "{type: spring, reserve: 30}", "30 is 3000%"),
        (COIL, "{type: air, bore: 25, pressure: 2}", "20 bar"),
        ("", "duty: {mass: [2, 2.5]}", "duty.mass holds factors"),
        ("", "units: inch\nlubricant: {viscosity: 220, temperature: 140}", "write 140 °F"),
        ("bore: 20", "bore: 1 in", None),
        ("pusher", "pusher  # 2 of them", None),
        ("", "lubricant: VG220\nduty: {mass: [1, 1.5], load: [-1, 2]}", None),
    ],
)
def test_a_likely_slip_gets_a_remark(typed, old, new, said):
    remarks = camwright.spec.read_source(typed(old, new)).remarks
    assert said in " ".join(remarks) if said else remarks == ()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", "gravity: {direction: 200 deg}\ndrawing: {number: 4711, revision: 2, profile_tolerance: ±0.02}"),
        ("", "gravity: axial\nduty: usual\nlubricant: ISO VG 220\ndynamics: {natural_frequency: 180 Hz}"),
        (COIL, "{coil: true}"),
        (COIL, "groove"),
        ("{name: 4140, treatment: induction_hardened, hardness: 54 HRC}", "4140"),
        ("induction_hardened", "flame_hardened"),
    ],
)
def test_the_schema_takes_what_loads(typed, old, new):
    camwright.load_spec(path := typed(old, new))
    jsonschema.Draft202012Validator(json_schema()).validate(yaml.safe_load(path.read_text("utf-8")))


def test_the_schema_asks_for_a_closure_s_type_without_a_coil():
    data = yaml.safe_load(TEXT.replace(COIL, "{reserve: 0.5}"))
    assert not jsonschema.Draft202012Validator(json_schema()).is_valid(data)


def _rollers(typed, table):
    path = typed("", "optimize: {rollers: {table: rollers.csv}}")
    path.with_name("rollers.csv").write_text(table, "utf-8")
    return [
        (r.name, r.diameter, r.dynamic_rating, r.max_speed)
        for r in camwright.load_spec(path).optimize.rollers
    ]


@pytest.mark.parametrize(
    "table",
    [
        (HEADER + ROWS).replace(",", ", "),
        f"```csv\n{HEADER}{ROWS}Total,65,32,16.15,8800\n```\n",
        "name,D,width,C,max_speed\n,mm,mm,kN,-\n" + ROWS,
        HEADER + ROWS.replace("4800", '"4,800"'),
        "name,diameter（mm）,width【mm】,C（kN）,max_speed（rpm）\n" + ROWS,
        'name,diameter_mm,"width, mm",C / kN,max speed\n' + ROWS,
        f"Loads in kN\n{HEADER.replace(' (kN)', '')}-----\n{ROWS}End of list\n",
        HEADER + ROWS.replace("X 35", HEADER + "X 35"),
        (HEADER + ROWS).replace(",", ";").replace(".", ",").replace("4800", "4.800"),
    ],
)
def test_a_table_of_rollers_as_spreadsheets_save_it(typed, table):
    assert _rollers(typed, table) == [("X 30", 30, 6400, 4800), ("X 35", 35, 9750, 4000)]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (HEADER + ROWS.replace("9.75", "n/a"), "rollers.csv:3: .*dynamic_rating: 'n/a' is not a number"),
        (HEADER.replace(",", ";") + "X 30;30;14;6;4.800\n", ":2: .*max_speed: 4.800 is ambiguous"),
        ("Loads in kN\nForces in N\n" + HEADER.replace(" (kN)", "") + ROWS, "names kN and N"),
        (f"{HEADER},mm,mm,N,\n{ROWS}", "both kN and N"),
    ],
)
def test_a_doubtful_table_of_rollers_is_refused_at_its_line(typed, table, said):
    with pytest.raises(camwright.SpecError, match=said):
        _rollers(typed, table)
