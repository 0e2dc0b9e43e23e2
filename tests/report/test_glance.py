"""A result is short, tells of the final design, and writes its numbers and names as an engineer does."""

import re

import numpy as np
import pytest

import camwright
from camwright.cli.output import Output
from camwright.cli.views import show_design
from camwright.messages import METRIC, Units
from camwright.report.digest import Digest
from camwright.report.notation import Notation, number, suitable_unit
from camwright.report.plots import CamPlots
from camwright.report.svg import BEFORE, Chart
from support.machines import named
from support.programs import invoke
from support.specs import EXAMPLES, SPECS, changed, cycle_of, example, write


def lines(text):
    return sum(-(-len(line) // 100) or 1 for line in text.splitlines())


@pytest.fixture(scope="module")
def rocker(designed):
    return Digest(designed("rocker-folder").summary, camwright.load_spec(SPECS["rocker-folder"]))


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "assembly-station"])
def test_a_design_takes_at_most_fifty_lines_with_its_seven_stages(name, designed, capsys):
    show_design(Output(as_json=False), designed(name), camwright.load_spec(EXAMPLES[name]))
    text = capsys.readouterr().out
    assert lines(text) <= 50 - 7
    tables = text.partition("Checked at")[0]
    assert re.findall(r"(?m)^(?!Read |roller:)\S*(?:_\w|\d\.\w\w)\S*  ", tables) == []


def test_a_check_of_one_cam_fits_on_a_screen():
    assert lines(invoke("check", EXAMPLES["starter"]).stdout) <= 24


def test_a_machine_that_fails_everywhere_is_told_briefly_and_then_in_full(tmp_path):
    limits = {"pressure_angle": 2, "contact_stress": 20, "acceleration": 10, "velocity": 1, "max_radius": 9}
    data = named()
    spec = write(tmp_path, changed(data, {f"cams.{name}.limits": limits for name in data["cams"]}))
    brief, whole = (invoke("check", spec, *flags).stdout for flags in ([], ["--all"]))
    failed = len(camwright.check(spec).failures)
    assert lines(brief) <= 50 and failed >= 15
    assert brief.count(", limit ") + int(re.search(r"--all shows (\d+) more\.", brief)[1]) == failed
    assert len(re.findall(r"(?m)^  \S+: .*, limit ", whole)) == failed


def test_the_changes_are_those_of_the_final_design_and_show_what_got_worse(rocker):
    stages, cam = rocker.summary.stages, rocker.summary.cams["cam"]
    rows = {row[0]: row[1:] for row in rocker.changes.table().rows}
    stress = [each.duty.values["max_contact_stress_mpa"] for each in (cam.initial, cam.final)]
    assert stages["optimize"].after < 0.9 * stress[1]
    assert [float(cell) for cell in rows["Peak contact stress"][:2]] == pytest.approx(stress, rel=1e-3)
    # A cycloid's jerk goes as the inverse cube of its angle.
    assert rows["Peak jerk, excluding steps"][-1] == f"{100 * ((110 / 90) ** 3 - 1):.0f}% worse"
    assert [search.title for search in rocker.changes.searches] == ["phase angle"]


def test_a_machine_s_changes_show_what_got_worse_in_a_notebook_too():
    data = named()
    name = next(iter(data["cams"]))
    asked = {"vary": {"cam.width": [19, 20]}, "laws": {"family": "polynomial", "degree": 9}}
    result = camwright.solve(changed(data, {f"cams.{name}.optimize": asked}))
    html = result.cams[name]._repr_html_()
    assert re.search(rf"{name}: peak contact stress<.*better", html) and re.search(
        rf"{name}: peak jerk.*worse", html
    )


def test_a_drum_has_one_radius_which_is_told_once(designed):
    digest = Digest(designed("drum-pusher").summary, camwright.load_spec(EXAMPLES["drum-pusher"]))
    assert [row[0] for row in digest.changes.table().rows if row[1:3] == ["100", "89"]] == ["Radius"]
    labels = [row[0] for row in digest.figures("cam").rows]
    assert labels.count("Radius of the drum") == 1 and "Greatest radius" not in str(labels)


@pytest.mark.parametrize(("name", "inner"), [("slider-offset", True), ("barrel-slider", False)])
def test_only_a_groove_in_a_disc_has_an_inner_flank(name, inner):
    result = camwright.check(example(name, {"closure": "groove", "limits.max_radius": 500}))
    assert ("inner flank" in Digest(result.summary, result.spec).checks.label("max_radius")) == inner


def test_no_allowable_error_is_claimed_where_none_was_found():
    result = camwright.check(example("slider-offset"))
    unknown = result.summary["tolerance"] | {"change_per_degree_mm": None, "change_per_degree": None}
    (row,) = Digest(result.summary | {"tolerance": unknown}, result.spec).tolerances.rows
    assert row[-1] == "not limiting"


def test_the_verdict_says_what_rigid_links_and_the_tolerances_mean_for_it():
    data = example("slider-offset", {"motion.1.law": "cycloidal", "motion.3.law": "cycloidal"})
    result = camwright.check(data)
    (rigid,) = Digest(result.summary, result.spec).caveats
    needed = result.summary["rigid_from"]["natural_frequency_hz"]
    assert float(re.search(r"rigid, .* above (\d+) Hz", rigid)[1]) == pytest.approx(needed, rel=5e-3)

    limit = 1.001 * result.final["peak_acceleration"]
    drawing = {"profile_tolerance": 0.05, "change_per_degree": 0.02}
    result = camwright.check(changed(data, {"limits.acceleration": limit, "drawing": drawing}))
    told = re.search(
        r"acceleration ([\d.]+) against ([\d.]+)", Digest(result.summary, result.spec).caveats[1]
    )
    assert result.passed and float(told[1]) > 1.01 * float(told[2])


def test_a_life_that_is_only_a_cap_and_a_vast_margin_say_so(rocker):
    row = next(row for row in rocker.checks.table().rows if row[0] == "Cam life")
    assert row[1:5] == ["over 100,000", "≥ 20,000", "h", "over 5×"]
    assert Notation.life(rocker, 1e10 / 3600 / 60, 3600) == "over 46,000"
    assert Notation.life(rocker, 255_020, None) == "255,000"
    assert not re.search(r"\d{3}×", str(rocker.checks.table().rows))


def test_the_tightest_limits_come_by_their_margins():
    limits = {"pressure_angle": 60, "contact_stress": 200, "max_radius": 1e4}
    result = camwright.check(data := example("slider-offset", {"limits": limits}))
    limits["pressure_angle"] = 1.02 * result.check("pressure_angle").value
    result = camwright.check(changed(data, {"limits": limits}))
    first, second, *_ = Digest(result.summary, result.spec).checks.brief(3).rows
    assert (first[0], first[-1], second[0], second[4]) == ("Contact stress", "FAIL", "Pressure angle", "2%")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (87_984.2, "87,980"),
        (20_000, "20,000"),
        (9999.7, "10,000"),
        (1234.5, "1234"),
        (0.012345, "0.01235"),
        (-0.0, "0"),
    ],
)
def test_a_number_has_four_digits(value, text):
    assert number(value) == text


def test_a_large_acceleration_is_in_metres_or_radians():
    assert suitable_unit(METRIC, "mm/s²", [900, 77_055]) == ("m/s²", 1000)
    assert suitable_unit(METRIC, "mm/s²", [900, None]) == ("mm/s²", 1)
    assert suitable_unit(METRIC, "deg/s²", [45_426]) == ("rad/s²", pytest.approx(57.29578))
    assert suitable_unit(Units(inch=True), "mm/s²", [1e6]) == ("in/s²", 25.4)


def test_plots_per_degree_do_not_depend_on_the_speed():
    data = example("slider-offset", {"motion.1.law": "cycloidal"})
    lift, span = data["motion"][0]["rise"], data["motion"][0]["over"]
    velocity, acceleration, _ = CamPlots(cycle_of(data), METRIC).per_degree()
    rising = velocity.x < span
    assert velocity.main[rising].max() == pytest.approx(2 * lift / span, rel=1e-4)
    assert acceleration.main[rising].max() == pytest.approx(2 * np.pi * lift / span**2, rel=1e-4)
    assert acceleration.unit == "mm/deg²"


def test_a_spike_of_the_earlier_design_does_not_flatten_a_plot():
    x = np.linspace(0, 360, 361)
    chart = Chart("Jerk", "", x, main=np.sin(np.radians(x)), earlier_reach=0.4)
    chart.add("as written", np.where(x == 90, 900.0, 0.0), BEFORE)
    ticks = re.findall(r'text-anchor="end" >(−?[\d.]+)<', chart.svg())
    assert 1 <= max(float(tick.replace("−", "-")) for tick in ticks) <= 2


def test_what_all_cams_share_is_said_once():
    data = named(duty="usual")
    parts = {
        f"cams.{name}.follower": {"type": "translating", "roller": "KR 26", "mass": 1}
        for name in data["cams"]
    }
    result = camwright.check(changed(data, parts))
    for said in ("All links are rigid", "The roller's mass is added", "Hertz pressure"):
        assert sum(said in text for text in result.assumptions) == 1
    rollers = [row for row in Digest(result.summary, result.spec).parts().rows if row[1] == "roller"]
    assert [row[2] for row in rollers] == [str(len(data["cams"]))]
