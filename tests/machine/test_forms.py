"""A machine is the same in either form of spec, and in any order of its cams."""

import cmath
import json
import math
import re

import ezdxf
import jsonschema
import numpy as np
import pandas as pd
import pytest
import yaml

import camwright
from camwright.record.contents import flat
from camwright.spec.schema import json_schema
from support.machines import CAMS, named, nested, orders, slide
from support.programs import invoke
from support.specs import changed, write

LOCK = {"keep": "feed", "above": 10, "while": "Clamp-2", "between": [8, 12]}
ELASTIC = {"cams.knife.dynamics": {"natural_frequency": 120, "damping": 0.04}}
RANGED = {"cams.knife.dynamics": {"natural_frequency": 120, "speeds": [300, 700]}}
MACHINES = {
    "plain": named(),
    "duty, rules and limits": changed(
        named(duty="usual", shaft={"interlocks": [LOCK], "limits": {"ripple": 60}}),
        {**ELASTIC, "cams.feed.limits": {"torque": 18, "pressure_angle": 30}},
    ),
    "duties of their own": changed(
        named(),
        {"cams.feed.duty": {"load": [0, 2]}, "cams.knife.duty": {"speeds": [100, 900], "mass": [1, 1.3]}},
    ),
    "speeds of one train": changed(named(), RANGED),
    "speeds of one train, and a duty": changed(named(duty="usual"), RANGED),
}


def by_name(result):
    """All that does not depend on the form, or on where the shaft's angle is counted from."""
    names = {stem: cam.name for stem, cam in result.model.cams.items()}

    def whose(check):
        stem, _, own = check.partition(".")
        if stem in names or stem == "shaft" or check.startswith("interlock"):
            return f"{names.get(stem, stem)}.{own}"
        return f"{names['cam']}.{check}"

    shaft = {key: value for key, value in result.summary["shaft"].items() if key != "cams"}
    every = {
        "passed": result.passed,
        "shaft": shaft,
        "cams": {names[stem]: cam.final for stem, cam in result.cams.items()},
        "tolerances": {
            names[stem]: cam.tolerance and cam.tolerance.profile_mm for stem, cam in result.cams.items()
        },
        "checks": {
            whose(check.name): {"value": check.value, "passed": check.passed} for check in result.checks
        },
    }
    numbers = {key: float(value) for key, value in flat(every) if isinstance(value, float | bool)}
    return {key: value for key, value in numbers.items() if ".conditions." not in key}


@pytest.mark.parametrize("machine", MACHINES.values(), ids=MACHINES)
def test_every_order_and_both_forms_give_the_same_figures_and_verdict(machine):
    first, *others = (
        by_name(camwright.check(form)) for each in orders(machine) for form in (each, nested(each))
    )
    assert len(others) == 11
    assert len(first) > 200
    for other in others:
        assert other == pytest.approx(first, rel=2e-5, abs=1e-7)


def test_the_phases_that_are_chosen_do_not_depend_on_the_order():
    ranged = {"cams.Clamp-2.phase_range": [0, 180], "cams.knife.phase_range": [100, 340]}
    first, *others = (camwright.solve(each) for each in orders(changed(named(), ranged)))
    assert first.summary["shaft"]["ripple_nm"] < 0.8 * first.summary["shaft"]["ripple_at_given_phases_nm"]
    for other in (*others, camwright.solve(nested(changed(named(), ranged)))):
        assert other.phases_deg == pytest.approx(first.phases_deg, abs=0.011)


def test_a_named_cam_has_the_figures_of_a_lone_one():
    lone = camwright.check({"name": "feed", "speed": 400, "duty": "usual", **CAMS["feed"]})
    for cams in (CAMS, {"feed": CAMS["feed"]}):
        result = camwright.check(named(cams, duty="usual"))
        assert "final" not in result.summary
        assert result.summary["cams"]["feed"] == {**lone.final, "rigid_from": lone.summary["rigid_from"],
                                                  "tolerance": lone.summary["tolerance"]}  # fmt: skip
        assert result.cams["feed"].worst == lone.worst
        assert result.check("feed.undercut").value == lone.check("undercut").value
    assert result.final == lone.final
    with pytest.raises(LookupError, match=r"cams\['feed'\]"):
        _ = camwright.check(named()).final


def test_the_json_is_read_back_into_the_same_model():
    for form in (MACHINES["duty, rules and limits"], nested(named())):
        result = camwright.solve(form)
        assert (
            result.model.as_dict()
            == result.summary
            == json.loads(json.dumps(result.summary, allow_nan=False))
        )


def test_a_cure_has_the_path_of_the_named_cam_and_works():
    machine = changed(named(), {"cams.Clamp-2.limits.pressure_angle": 8})
    cures = camwright.check(machine).check("Clamp-2.pressure_angle").cures
    assert cures[0].key == "cams.Clamp-2.cam.base_radius"
    for cure in cures:
        assert (
            camwright.check(changed(machine, {cure.key: cure.value})).check("Clamp-2.pressure_angle").passed
        )


@pytest.mark.parametrize(
    ("changes", "key", "said"),
    [
        ({"cams.feed.cam.width": -1}, "cams.feed.cam.width", "at least"),
        ({"cams.Clamp-2.follower.mas": 1}, "cams.Clamp-2.follower.mas", "Did you mean mass"),
        ({"cams.feed.speed": 400}, "cams.feed.speed", "State it once"),
        ({"cams.feed.balancer": {"loader": "spring"}}, "cams.feed.balancer", "State it once"),
        ({"cams.feed.name": "other"}, "cams.feed.name", "its key"),
        ({"cams.knife.cam.rotation": "cw"}, "cams.knife", "but the shaft ccw"),
        ({"cams.knife.phase_rnage": [1, 9]}, "cams.knife.phase_rnage", "Did you mean phase_range"),
        ({"interlocks": [LOCK]}, "interlocks", "belongs under shaft"),
        ({"shaft.torque": 12}, "shaft.torque", "write shaft.limits.torque"),
        ({"cams.knife.phase_range": [9, 1]}, "cams.knife", "reversed"),
        ({"cams.knife.follower.offset": 200}, "cams.knife.follower.offset", "impossible geometry"),
        ({"cams.knife.optimize.vary.speed": [1, 500]}, "cams.knife.optimize.vary", "whole shaft's"),
        ({"cams.feed-arcs": CAMS["feed"]}, "cams.feed-arcs", "a file of feed"),
        ({"cams.shaft": CAMS["feed"]}, "cams.shaft", "use this name"),
        ({"cams.film feed": CAMS["feed"]}, "cams.film feed", "name of its files"),
        ({"motion": CAMS["feed"]["motion"]}, "motion", "under a cam's name"),
        ({"shaft.cams": []}, "shaft.cams", "under cams"),
        ({"shaft.interlocks": [{**LOCK, "keep": "fed"}]}, "shaft.interlocks.1.keep", "no member fed"),
        ({"duty.stiffness": [0.5, 1]}, "duty.stiffness", "rigid"),
        (
            {"export.machining.rotary_clamp": {"release": "M11", "clamp": "M10"}},
            "export.machining.rotary_clamp",
            "no effect",
        ),
    ],
)
def test_a_mistake_is_named_by_its_key_and_line(changes, key, said, tmp_path):
    path = tmp_path / "spec.yaml"
    path.write_text(yaml.safe_dump(changed(named(), changes), sort_keys=False))
    with pytest.raises(camwright.SpecError, match=said) as raised:
        camwright.check(path)
    (problem,) = raised.value.problems
    assert problem.key == key
    assert path.read_text().splitlines()[problem.line - 1].strip(" -").startswith(key.rpartition(".")[2])


@pytest.mark.parametrize(
    ("path", "said"), [("phase", "give it a phase_range"), ("cams.feed.cam.width", "start at its own keys")]
)
def test_a_varied_path_that_is_the_shafts_says_what_to_write(path, said):
    with pytest.raises(camwright.SpecError, match=said):
        camwright.load_spec(changed(named(), {"cams.feed.optimize": {"vary": {path: [10, 20]}}}))


def test_a_mistake_in_a_cams_file_has_the_key_of_that_file(tmp_path):
    write(tmp_path, {"speed": 400, **changed(CAMS["feed"], {"cam.widht": 3})}, "feeder.yaml")
    with pytest.raises(camwright.SpecError, match=r"feeder\.yaml:\d+: cam\.widht: unknown key"):
        camwright.load_spec(write(tmp_path, named({"feed": "feeder.yaml"})))


def test_a_misspelt_cams_is_recognised():
    with pytest.raises(camwright.SpecError, match=r"camms: unknown key\. Did you mean cams\?"):
        camwright.load_spec({"name": "station", "speed": 400, "camms": CAMS})


def test_a_duty_of_its_own_that_drops_the_machines_ranges_gets_a_warning():
    def warned(own):
        result = camwright.check(changed(named(duty="usual"), {"cams.Clamp-2.duty": own}))
        return [text for text in result.warnings if "its own duty" in text]

    assert warned({"mass": [1, 2]}) == [
        "Clamp-2: its own duty replaces the machine's, so it has no range of spring."
    ]
    assert warned({"mass": [1, 2], "usual": True}) == warned({"mass": [1, 2], "spring": [1, 1]}) == []


def test_the_report_shows_a_cams_description_and_its_keyway_where_it_is_cut(tmp_path):
    feed = changed(
        CAMS["feed"], {"phase": 80, "cam.keyway": {"angle": 30}, "description": "Feeds <the> film"}
    )
    result = camwright.design(
        named({"feed": feed, "knife": CAMS["knife"] | {"description": "Cuts it"}}), tmp_path
    )
    assert "The keyway of feed is cut at 110° in the cam's frame" in " ".join(result.assumptions)
    report = (result.record / "report.html").read_text("utf-8")
    assert "Feeds &lt;the&gt; film" in report and "Cuts it" in report
    # The far corners of a key 6 wide and 2.8 deep, in a bore of 20.
    corners = cmath.rect(1, math.radians(110)) * np.array([12.8 - 3j, 12.8 + 3j])
    drawn = re.search(r'class="void" d="([^"]+)"', report)[1]
    shown = np.array(re.findall(r"-?[\d.]+", drawn), dtype=float).view(complex)
    lines = ezdxf.readfile(result.record / "cad" / "feed.dxf").modelspace().query('LINE[layer=="KEYWAY"]')
    for points in (shown, np.array([complex(*line.dxf.end.vec2) for line in lines])):
        assert np.abs(points[:, None] - corners).min(axis=0) == pytest.approx(0, abs=0.01)


def test_chosen_phases_are_listed_and_the_design_keeps_no_range():
    machine = changed(named(), {"cams.knife.phase_range": [250, 300], "cams.feed.motion.1.range": [90, 120]})
    plain = changed(named(), {"cams.knife.phase_range": [250, 300]})
    (change,) = camwright.solve(plain).summary["stages"]["balance"]["variables"].items()
    assert change[0] == "cams.knife.phase" and change[1]["before"] == 200 and change[1]["after"] >= 250
    assert "range" not in camwright.dump_spec(camwright.solve(machine).spec)


def test_names_that_differ_only_in_case_are_refused():
    with pytest.raises(
        camwright.SpecError, match=r"cams\.clamp_2: .* could not be told from those of Clamp-2"
    ):
        camwright.check(named({**CAMS, "clamp_2": CAMS["feed"]}))


def test_what_is_stated_once_reaches_every_cam_and_a_cam_may_add_to_it():
    machine = named(
        gravity=True, drawing={"number": "A7", "author": "Q"}, export={"machining": {"cutter_diameter": 8}}
    )
    machine = changed(machine, {"cams.knife.gravity": False, "cams.knife.drawing": {"number": "K1"}})
    specs = {cam.stem: cam.spec for cam in camwright.spec.Machine.of(camwright.load_spec(machine)).cams}
    assert [(spec.gravity, spec.drawing.number, spec.drawing.author) for spec in specs.values()] == [
        (True, "A7-feed", "Q"),
        (True, "A7-Clamp-2", "Q"),
        (False, "K1", "Q"),
    ]
    weight = camwright.check(machine).summary["cams"]["feed"]["min_normal_force_n"]
    assert weight - camwright.check(named()).summary["cams"]["feed"]["min_normal_force_n"] > 25


def test_inches_and_files_in_mm_mix_and_are_written_back(tmp_path):
    write(tmp_path, {"speed": 400, **CAMS["feed"], "balancer": {"loader": "spring"}}, "feeder.yaml")
    ram = changed(
        slide(0.5, 100, 2, 80, 50), {"cam": {"base_radius": 2.5, "width": 0.5}, "follower.roller_radius": 0.5}
    )
    lock = {"keep": "feed", "below": 0.7, "while": "ram", "between": [0.4, 0.5]}
    machine = named(
        {"feed": {"spec": "feeder.yaml", "phase": 180}, "ram": ram},
        units="inch",
        shaft={"interlocks": [lock]},
    )
    jsonschema.validate(machine, json_schema())
    result = camwright.check(write(tmp_path, machine))
    assert [cam["base_radius_mm"] for cam in result.summary["cams"].values()] == pytest.approx([60, 63.5])
    assert result.checks[-1].limit == pytest.approx(17.78)
    assert "feed: its own balancer and export are ignored" in result.warnings[1]
    assert not re.search(r"\d (mm|N|MPa)\b", " ".join([*result.warnings, *result.assumptions]))
    written = yaml.safe_load(camwright.dump_spec(result.spec))
    assert written["cams"]["ram"] == ram
    assert camwright.check(written).summary["cams"] == result.summary["cams"]


def test_the_schema_takes_both_forms_and_refuses_a_mix():
    for form in (MACHINES["duty, rules and limits"], nested(named())):
        jsonschema.validate(form, json_schema())
    for mistake in ({"cams.feed.speed": 3}, {"cams.feed.motion": None}, {"lobes": 2}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(changed(named(), mistake), json_schema())


def test_a_record_goes_by_the_cams_names(tmp_path):
    cams = {"feed": changed(CAMS["feed"], {"phase": 30, "closure": "conjugate"}), "Clamp-2": CAMS["Clamp-2"]}
    machine = named(cams, duty="usual", drawing={"number": "A7"}, balancer={"loader": "spring"})
    result = camwright.design(machine, tmp_path)
    assert result.failures == []
    files = {path.relative_to(result.record).as_posix() for path in result.record.rglob("*.*")}
    assert files >= {
        "cad/feed.dxf",
        "cad/feed-conjugate.nc",
        "cad/Clamp-2.step",
        "cad/balancer.pdf",
        "cad/shaft.step",
    }
    assert files >= {
        "tables/cycle-feed.csv",
        "tables/cycle-Clamp-2.csv",
        "tables/balancer.csv",
        "tables/shaft.csv",
    }
    assert not [name for name in files if re.search(r"/(cam[.-]|cycle\.)", name)]
    assert "A7-feed-conjugate" in (result.record / "cad" / "feed-conjugate-drawing.dxf").read_text("utf-8")
    assert set(pd.read_csv(result.record / "tables" / "segments.csv")["cam"]) == set(cams)
    assert any("is taken from Clamp-2" in text for text in result.assumptions)
    assert camwright.reproduce(result.record)["problems"] == []
    assert camwright.runs(tmp_path)[0]["max_radius_mm"] >= 80
    turned = camwright.design(machine | {"cams": dict(reversed(cams.items()))}, tmp_path)
    moved = camwright.diff(result.record, turned.record)["results"]
    assert [each for each in moved if ".conditions." not in each["key"]] == []
    swapped = camwright.design(
        named({"Clamp-2": changed(cams["Clamp-2"], {"cam.base_radius": 61})}), tmp_path
    )
    assert camwright.diff(result.record, swapped.record)["profile_distance_mm"] == pytest.approx(1, abs=0.02)

    points = result.record / "cad" / "Clamp-2.dxf"
    inspected = camwright.inspect(points, machine, cam="Clamp-2", max_deviation=0.002)
    assert inspected.passed
    assert inspected.summary["shaft"]["peak_nm"] == pytest.approx(
        result.summary["shaft"]["peak_nm"], rel=0.01
    )
    assert all(text in inspected._repr_html_() for text in ("Clamp-2 of station", "within its drawing"))
    for flags in ([], ["--all"]):
        shown = invoke("inspect", points, "--spec", write(tmp_path, machine), "--cam", "Clamp-2", *flags)
        assert "Clamp-2 of station" in shown.stdout
    refused = invoke("inspect", points, "--spec", write(tmp_path, machine))
    assert (refused.exit_code, "--cam with one of Clamp-2, feed" in refused.stderr) == (2, True)


def test_a_sweep_varies_and_reports_cams_by_name(tmp_path):
    machine = changed(named(), {"cams.Clamp-2.phase_range": [0, 300], "cams.Clamp-2.optimize.vary": {}})
    machine["cams"]["Clamp-2"]["optimize"]["vary"]["cam.base_radius"] = [40, 90]
    vary = {"cams.Clamp-2.cam.base_radius": [50, 70], "cams.clamp-2.phase": [0, 110]}
    sweep = camwright.sweep(machine, vary, tmp_path, minimize=["shaft.ripple_nm", "Clamp-2.max_radius_mm"])
    assert sweep.table["Clamp-2.base_radius_mm"].tolist() == pytest.approx([50, 50, 70, 70])
    assert sweep.table["feed.max_contact_stress_mpa"].nunique() == 1
    assert sweep.best["point"].tolist() == [2]


def test_a_table_law_on_any_cam_is_fitted_and_told_of():
    rows = [
        [angle, round(12 * (k - math.sin(math.tau * k) / math.tau), 3)]
        for angle in range(91)
        for k in [angle / 90]
    ]
    machine = changed(named(), {"cams.Clamp-2.motion.1.law": {"table": rows, "tolerance": 0.002}})
    for form, stem in ((machine, "Clamp-2"), (nested(machine), "cam2")):
        result = camwright.solve(form)
        exact = camwright.check(named()).cams["Clamp-2"].final["peak_torque_nm"]
        assert result.cams[stem].final["peak_torque_nm"] == pytest.approx(exact, rel=0.01)
        assert any(text.startswith("Clamp-2: The rows of segment 1") for text in result.assumptions)


def test_a_spec_keeps_its_released_views_of_the_shaft():
    spec = camwright.load_spec(nested(named(duty={"speeds": [0, 440]})))
    first, *others = spec.lone_cams
    assert (first.shaft, others, others[0].duty.speeds) == (None, spec.shaft_cams, (0, 440))
    assert spec.shaft.cams[0].spec.under(spec.duty) == others[0]
    wider = first.model_copy(update={"cam": first.cam.model_copy(update={"width": 33.0})})
    assert spec.with_cams([wider, *others]).cam.width == 33


def test_a_working_cam_whose_name_begins_like_the_balancers_is_none(tmp_path):
    result = camwright.design(named({"balancer2": CAMS["feed"]}), tmp_path)
    assert result.final["max_radius_mm"] == pytest.approx(80)
    assert camwright.runs(tmp_path)[0]["max_radius_mm"] == pytest.approx(80)
    assert camwright.diff(result.record, result.record)["profile_distance_mm"] == pytest.approx(0, abs=1e-9)
