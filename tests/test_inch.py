"""A spec in inches. The factors are pint's, and the test's own table says which inch unit stands for which."""

import json
import math
import re
from contextlib import suppress

import pint
import pytest
from spec import key_cases
from spec.test_every_key import sections

import camwright
from camwright.measures import MEASURES
from camwright.messages import Units
from camwright.pipeline import run_stages
from camwright.spec import Spec, parse_spec, read_source, source_of, spec_data
from camwright.spec.fields import Unit, reading
from camwright.spec.limits import Limits
from camwright.spec.paths import marks_of
from camwright.sweeping.plan import Plan
from support.specs import EXAMPLES, changed, write

INCH = {
    "units": "inch",
    "name": "slide",
    "speed": 500,
    "cam": {"base_radius": 2, "width": 0.5, "bore": 0.75},
    "follower": {"type": "translating", "contact": "roller", "roller_radius": 0.625, "mass": 5},
    "closure": {"type": "spring", "preload": 50, "stiffness": 150},
    "load": 20,
    "motion": [
        {"rise": 0.75, "over": 120, "law": "cycloidal"},
        {"return": 0.75, "over": 120, "law": "cycloidal"},
        {"dwell": "rest"},
    ],
    "limits": {"contact_stress": 100_000},
}
LBF = 4.4482216152605
MM = changed(
    INCH,
    {
        "units": None,
        "cam": {"base_radius": 50.8, "width": 12.7, "bore": 19.05},
        "follower.roller_radius": 15.875,
        "follower.mass": 2.26796185,
        "closure.preload": 50 * LBF,
        "closure.stiffness": 150 * LBF / 25.4,
        "load": 20 * LBF,
        "motion.1.rise": 19.05,
        "motion.2.return": 19.05,
        "limits.contact_stress": 689.4757293168,
    },
)
METRIC_QUANTITY = re.compile(r"\d (mm|N|MPa|GPa|kg|µm)\b")


def leaves(data, path=""):
    if isinstance(data, dict | list | tuple):
        pairs = data.items() if isinstance(data, dict) else enumerate(data)
        return {key: leaf for step, item in pairs for key, leaf in leaves(item, f"{path}.{step}").items()}
    return {path: data}


def numbers(data):
    return {path: value for path, value in leaves(data).items() if isinstance(value, float)}


def test_the_same_design_gives_the_same_cam():
    inch, mm = (run_stages(source_of(parse_spec(data))).cams["cam"] for data in (INCH, MM))
    assert numbers(inch.figures.as_dict()) == pytest.approx(numbers(mm.figures.as_dict()), rel=1e-9, abs=1e-6)
    assert inch.spec.export.units == "inch"


def test_every_limit_is_read_in_the_unit_of_its_measure():
    for measure in MEASURES.values():
        if measure.limit_key and measure.limit_key != "joint_reaction":
            with reading(inch=True):
                (unit,) = (m for m in marks_of(Limits.model_fields[measure.limit_key]) if isinstance(m, Unit))
                size = unit.bare[1]
            assert size == pytest.approx(Units(inch=True).size(measure.unit.format("mm"))), measure.name


@pytest.mark.parametrize(
    ("key", "given", "metric"),
    [
        ("stress_coefficient", 10, 10 * math.sqrt(LBF / 25.4)),
        ("stress_coefficient", "10 √lbf/√in", 10 * math.sqrt(LBF / 25.4)),
        ("stress_coefficient", "3 √N/√mm", 3),
        ("wear_coefficient", 1200, 1200 * LBF * math.sqrt(LBF / 25.4)),
        ("wear_coefficient", "1200 lbf·√lbf/√in", 1200 * LBF * math.sqrt(LBF / 25.4)),
    ],
)
def test_the_coefficients_have_units(key, given, metric):
    assert camwright.check(changed(INCH, {f"limits.{key}": given})).check(key).limit == pytest.approx(metric)


def every_spec():
    """Between them they give every key of the schema."""
    tables = (getattr(key_cases, name) for name in ("CHECKED", "DESIGNED", "MILLED", "TABULATED", "MODELLED"))
    for base, path, value in (case for table in tables for case in table.values()):
        for data in (base, changed(base, {path: value})):
            yield json.dumps(data)


@pytest.mark.slow
def test_every_key_is_written_in_inches_and_read_back():
    specs = [camwright.load_spec(path) for path in EXAMPLES.values()]
    for text in dict.fromkeys(every_spec()):
        with suppress(camwright.SpecError):
            specs.append(parse_spec(json.loads(text)))
    assert len(specs) > 150
    for spec in specs:
        again = parse_spec(spec_data(spec.model_copy(update={"units": "inch"})))
        assert numbers(again.model_dump()) == pytest.approx(numbers(spec.model_dump()), rel=1e-14)


def test_every_number_of_the_schema_is_read_as_a_quantity():
    """One that is not would stay metric. These are read by their section, in the unit of another key."""
    plain = {
        f"{model.__name__}.{name}"
        for model in sections(Spec, [])
        for name, field in model.model_fields.items()
        if float in (marks := marks_of(field)) and not any(isinstance(mark, Unit) for mark in marks)
    }
    tables = {
        "LawSpec.table",
        "Load.table",
        "Load.rise",
        "Load.return_",
        "ShaftSettings.torque",
        "Shaft.torque",
    }
    assert plain <= {
        *tables,
        "Variable.bounds",
        "Variable.choices",
        "Variable.step",
        "Segment.dwell",
        "Gravity.direction",
    }


@pytest.mark.slow
def test_a_record_in_inches_reopens_to_the_same_design(tmp_path):
    goal = {"vary": {"cam.base_radius": [1.5, 2.4], "follower.offset": [-0.5, 0.5]}, "laws": {"degree": 7}}
    result = camwright.design(changed(INCH, {"optimize": goal}), tmp_path)
    again = camwright.check(result.record / "design.yaml")
    assert "base_radius: 2.4" in (result.record / "design.yaml").read_text("utf-8")
    assert numbers(again.final) == pytest.approx(numbers(result.final), rel=1e-9, abs=1e-6)
    assert "G20" in (result.record / "cad" / "cam.nc").read_text("ascii")
    assert camwright.reproduce(result.record)["status"] == "pass"


def test_every_unit_of_the_schema_has_the_right_inch_unit():
    fields = (field for model in sections(Spec, []) for field in model.model_fields.values())
    marks = [mark for field in fields for mark in marks_of(field) if isinstance(mark, Unit)]
    registry = pint.UnitRegistry()
    for unit in {name for mark in marks for name in (mark.sliding, mark.turning) if name}:
        with reading(inch=True):
            name, size = Unit(unit).bare
        assert not re.search(r"\b(mm|m|um|µm|N|kg|MPa)\b", name) or unit == "mm**2/s"
        if name != unit:
            inch, metric = (re.sub(r"√(\w+)", r"\1**0.5", each) for each in (name, unit))
            assert size == pytest.approx(registry(inch).to(metric).magnitude, rel=1e-12), unit
    shown = [Units(True).name(unit) for unit in ("mm", "N", "N·m", "kg", "kg·m²", "MPa", "N·m/deg")]
    assert shown == ["in", "lbf", "lbf·in", "lb", "lb·in²", "psi", "lbf·in/deg"]


def test_a_written_spec_has_the_numbers_that_were_typed():
    data = changed(
        INCH,
        {
            "cam.bore": "20 mm",
            "load": {"over": "position", "table": [[0, 10], [0.75, 30.5]]},
            "optimize": {"vary": {"cam.base_radius": {"bounds": [1.5, 3], "step": 0.125}}},
        },
    )
    spec = parse_spec(data)
    assert spec.optimize.vary["cam.base_radius"].bounds == (38.1, 76.2)
    assert spec.load.table[1] == pytest.approx((19.05, 30.5 * LBF))
    assert spec_data(spec) == {"format": 1, **data, "export": {"units": "inch"}}


def test_a_table_without_units_is_in_inches(tmp_path):
    (tmp_path / "bare.csv").write_text("0,10\n0.75,30\n")
    (tmp_path / "metric.csv").write_text("x (mm),F (N)\n0,10\n19.05,30\n")
    for file, force in (("bare.csv", 30 * LBF), ("metric.csv", 30)):
        spec = camwright.load_spec(
            write(tmp_path, changed(INCH, {"load": {"over": "position", "table": file}}))
        )
        assert spec.load.table[1] == pytest.approx((19.05, force))


def test_a_law_s_table_may_be_normalised_or_rounded():
    shares = [index / 60 for index in range(61)]
    rows = [(k, k - math.sin(math.tau * k) / math.tau) for k in shares]
    exact = camwright.check(INCH).final["peak_acceleration"]
    for table in ([[k, round(a, 5)] for k, a in rows], [[120 * k, round(0.75 * a, 4)] for k, a in rows]):
        found = camwright.check(changed(INCH, {"motion.1.law": {"table": table}}))
        assert found.final["peak_acceleration"] == pytest.approx(exact, rel=0.02)


def test_a_file_on_the_shaft_has_its_own_units_and_an_inline_spec_those_around_it(tmp_path):
    write(tmp_path, MM, "metric.yaml")
    cams = [{"spec": "metric.yaml"}, {"spec": changed(INCH, {"units": None})}]
    source = read_source(write(tmp_path, changed(INCH, {"shaft": {"cams": cams}})))
    assert "metric.yaml states no units" in " ".join(source.remarks)
    for spec in (source.spec, parse_spec(spec_data(source.spec))):
        assert [(cam.units, cam.cam.base_radius) for cam in spec.shaft_cams] == [("mm", 50.8), ("inch", 50.8)]


def test_a_sweep_and_a_relation_take_inches():
    assert Plan.of(parse_spec(INCH), {"cam.base_radius": "2:3:2"}).spec(1).cam.base_radius == 76.2
    goal = {"vary": {"cam.base_radius": [1.5, 4]}}
    data = changed(
        INCH, {"optimize": goal, "limits.relations": "cam.base_radius + follower.roller_radius <= 3"}
    )
    design = run_stages(source_of(parse_spec(data)))
    assert design.plain_spec.cam.base_radius == pytest.approx(2.375 * 25.4, rel=1e-5)


def test_messages_are_in_inches_and_their_cures_work():
    data = changed(INCH, {"limits.contact_stress": 50_000, "motion.1.law": "harmonic"})
    result = camwright.check(data)
    (failure,) = result.failures
    assert "limit 50000 psi" in failure
    assert not METRIC_QUANTITY.search(" ".join((failure, *result.warnings, *result.summary["assumptions"])))
    cures = re.findall(r"([a-z_]+\.[\w.]+): ([\d.]+)", failure)
    assert cures
    for key, value in cures:
        assert len(value.replace(".", "").strip("0")) <= 3
        assert not any(
            "contact_stress:" in f for f in camwright.check(changed(data, {key: float(value)})).failures
        )


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"cam.width": 5000}, "at most 3937 in, not 5000"),
        ({"cam.width": "3 kg"}, "Give it in inch "),
        ({"motion.1.rise": 1}, "rises sum to 1 and the returns to 0.75"),
    ],
)
def test_mistakes_are_told_in_inches(changes, said):
    with pytest.raises(camwright.SpecError, match=said):
        camwright.check(changed(INCH, changes))
