"""Optima that a designer recognises: what is stated is kept, nothing runs backwards, and nothing is lumpy."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml

import camwright
from camwright import progress
from camwright.analysis.columns import cycle_columns
from camwright.optimize.search import lexicographic
from camwright.optimize.stages import minimize_phase, optimize, synthesize
from camwright.spec import spec_data
from support.specs import changed, cycle_of, example

DEGREES = np.arange(0, 360, 0.02)


def fault(name):
    return yaml.safe_load((Path(__file__).with_name("faults") / f"{name}.yaml").read_text("utf-8"))


def optimized(data):
    return optimize(synthesize(camwright.load_spec(data)).spec)


@cache
def solved(name):
    stage = optimized(fault(name))
    return stage, camwright.check(stage.spec), cycle_columns(cycle_of(stage.spec), DEGREES)


def between(values, first, last):
    return values[(first < DEGREES) & (last > DEGREES)]


def test_a_stretch_that_matches_a_web_keeps_its_velocity():
    stage, result, columns = solved("knife")
    assert between(columns["velocity"], 36, 126) == pytest.approx(600, rel=1e-12)
    assert (result.failures, result.final["joints"], stage.report.as_dict()["laws"]) == ([], [], [1, 3, 4])
    named = optimized(changed(fault("knife"), {"optimize.laws.segments": [2, 4]}))
    assert named.spec.motion[1].law.name == "constant_velocity"
    assert "Segment 2 keeps its stretch of constant velocity" in named.messages[0]


def test_a_press_is_smooth_where_the_goal_gains_nothing():
    _, result, columns = solved("press-lumpy")
    assert result.failures == []
    assert between(columns["velocity"], 0, 140).min() > 0 > between(columns["velocity"], 200, 300).max()
    wanted = np.interp(columns["position"], [0, 30, 36, 40], [0, 500, 8000, 40000])
    assert between(columns["load"], 0, 200) == pytest.approx(between(wanted, 0, 200))
    # Nothing binds on the return, so it is the law of least jerk: the 3-4-5 polynomial.
    k = (between(DEGREES, 200, 300) - 200) / 100
    assert between(columns["position"], 200, 300) == pytest.approx(
        40 - 40 * k**3 * (10 - 15 * k + 6 * k**2), abs=0.05
    )
    assert result.final["min_convex_radius_mm"] > 20


def test_a_rise_s_load_acts_while_a_given_law_runs_backwards():
    law = {"name": "bspline", "coefficients": [0, 0, 0, 0.9, 0.9, 0.1, 0.1, 1, 1, 1], "degree": 5}
    data = changed(fault("press-life-better"), {"motion.1.law": law, "limits": None})
    columns = cycle_columns(cycle_of(data), DEGREES)
    assert between(columns["load"], 1, 140).min() > 0 > between(columns["velocity"], 1, 140).min()
    assert any("Segment 1 runs backwards" in text for text in camwright.check(data).warnings)


def test_smoothing_gives_at_most_a_fifth_of_a_per_cent(monkeypatch):
    smooth = optimized(example("rocker-inertial"))
    monkeypatch.setattr(lexicographic, "GIVE", -1.0)  # no smooth design is as good as that
    sharp = optimized(example("rocker-inertial"))
    assert 1 < smooth.report.as_dict()["after"] / sharp.report.as_dict()["after"] <= 1.002
    jerks = [(cycle_columns(cycle_of(each.spec), DEGREES)["jerk"] ** 2).mean() for each in (smooth, sharp)]
    assert jerks[0] < 0.95 * jerks[1]


def test_a_life_that_holds_the_optimum_has_no_room():
    stage, result, _ = solved("press-life")
    assert result.failures == []
    assert (
        result.final["peak_torque_nm"] <= camwright.check(fault("press-life-better")).final["peak_torque_nm"]
    )
    assert "bearing_life" in [entry["name"] for entry in stage.report.as_dict()["binding"]]
    assert result.final["bearing_life_h"] == pytest.approx(11300, rel=2e-3)


def test_a_law_through_a_point_never_runs_backwards():
    _, result, columns = solved("through-point")
    assert result.failures == []
    assert columns["position"][2000] == pytest.approx(20, abs=1e-9)
    assert between(columns["velocity"], 0, 100).min() > -1e-6


def test_an_infeasible_search_shows_progress_and_says_what_would_do():
    heard, data = [], fault("tappet")
    with progress.listening(heard.append):
        stage = optimized(data)
    remedies = {each["key"]: each["value"] for each in stage.report.as_dict()["remedies"]}
    assert stage.status == "infeasible" and heard[0].startswith("round 1")
    assert {"limits.min_normal_force", "closure.preload"} <= remedies.keys()
    for key in ("limits.min_normal_force", "closure.preload"):
        assert f"{key}: {remedies[key]:g}" in stage.messages[0]
        assert optimized(changed(data, {key: remedies[key]})).status == "completed"


def test_a_bound_that_stands_in_the_way_is_given_its_value():
    goal = {"minimize": "contact_stress", "vary": {"cam.base_radius": [30, 50]}}
    data = example("slider-offset", {"optimize": goal, "limits": {"pressure_angle": 15}})
    remedies = {each["key"]: each["value"] for each in optimized(data).report.as_dict()["remedies"]}
    radius = remedies["the upper bound of cam.base_radius"]
    passes = [
        camwright.check(changed(data, {"cam.base_radius": radius * share})).passed for share in (1, 0.99)
    ]
    assert passes == [True, False]


def test_rounded_dimensions_get_their_laws_again():
    free = optimized(example("rocker-inertial"))
    data = example("rocker-inertial", {"optimize.round_to": 1})
    data["optimize"]["vary"]["follower.roller_radius"] = {"bounds": [10, 200], "step": "2.5 mm"}
    stage = optimized(data)
    follower = stage.spec.follower
    assert (follower.arm_length % 1, follower.roller_radius % 2.5, stage.spec.cam.max_radius % 1) == (0, 0, 0)
    assert camwright.check(stage.spec).failures == []
    assert stage.report.as_dict()["after"] == pytest.approx(free.report.as_dict()["after"], rel=5e-3)
    assert stage.spec.motion[0].law != free.spec.motion[0].law
    assert stage.report.as_dict()["binding"][0]["name"] == free.report.as_dict()["binding"][0]["name"]


def test_phase_angles_in_whole_steps():
    goal = {"segments": [1, 3], "equal": True}
    exact, whole = (
        minimize_phase(camwright.load_spec(example("slider-offset", {"minimize_phase": each})))
        .spec.motion[0]
        .over
        for each in (goal, {**goal, "step": 5})
    )
    assert whole == 5 * np.ceil(exact / 5)


def test_a_life_can_be_made_greatest():
    data = changed(fault("press-life"), {"optimize.minimize": None, "optimize.maximize": "bearing_life"})
    stage = optimized(data)
    assert stage.report.as_dict()["after"] == pytest.approx(
        camwright.check(stage.spec).final["bearing_life_h"]
    )
    assert stage.report.as_dict()["after"] > 11300


def test_many_moves_stay_a_sparse_problem(monkeypatch):
    """Each constraint touches one law and the bound, however many laws there are."""
    from camwright.optimize.model.jacobian import CamJacobian

    widths, rows = [], CamJacobian.rows

    def watched(self, index):
        found = rows(self, index)
        widths.append(np.diff(found.indptr).max(initial=0))
        return found

    monkeypatch.setattr(CamJacobian, "rows", watched)
    pair = [{kind: 0.05, "over": 6, "law": "cycloidal"} for kind in ("rise", "return")]
    data = example(
        "slider-offset", {"motion": pair * 30, "speed": 10, "cam.base_radius": 300, "limits": None}
    )
    stage = optimized(data | {"optimize": {"laws": {"degree": 9}}})
    assert (stage.status, max(widths)) == ("completed", 5)
    assert stage.report.as_dict()["after"] < stage.report.as_dict()["before"]


def test_two_free_laws_follow_an_end_condition_that_is_varied():
    data = example("valve-tappet", {"motion.1.end.acceleration": -0.001})  # outside its bounds
    stage = optimized(data)
    assert stage.status == "completed" and stage.spec.motion[0].end.acceleration <= -0.002
    assert cycle_of(spec_data(stage.spec)).motion.joints == ()


def test_the_nearest_design_keeps_the_limits_that_it_can():
    about = optimized(example("duty-slider", {"limits.contact_stress": 310})).report.as_dict()
    assert [check["name"] for check in about["conflict"]] == ["contact_stress"]
    assert {"limits.contact_stress", "cam.width"} <= {each["key"] for each in about["remedies"]}
