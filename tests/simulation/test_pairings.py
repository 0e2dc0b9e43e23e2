"""The simulation together with the searches, the timing, the shaft and the report."""

import numpy as np
import pytest

import camwright
from camwright.kinetostatics import elastic
from support.machines import named, slide
from support.specs import EXACT_CAM, changed, cycle_of

SLIDE = slide(15, 120, 2, 400, 15, name="slide", speed=600, dynamics={"stiffness": 6000})
LASH = changed(SLIDE, {"follower.lash": 0.1})
LASH_CAM = {key: value for key, value in LASH.items() if key not in ("name", "speed")}
TWIST = {"stiffness": 20000, "shaft_stiffness": 40, "shaft_inertia": 0.002}


def checks_of(result):
    return {check["name"]: check for check in result.summary["checks"]}


def test_design_proves_a_linear_result_and_check_does_not():
    spec = SLIDE | {"duty": "usual"}
    proof = checks_of(camwright.solve(spec))["simulation"]
    assert proof["passed"] and 0 < proof["value"] < 1e-3
    assert "simulation" not in checks_of(camwright.check(spec))


def test_the_proof_catches_a_wrong_linear_solution(monkeypatch):
    right = elastic.Response._transfer
    monkeypatch.setattr(elastic.Response, "_transfer", lambda self, index: 0.96 * right(self, index))
    proof = checks_of(camwright.solve(SLIDE))["simulation"]
    assert not proof["passed"] and "dynamics.simulate" in proof["message"]
    assert camwright.solve(changed(SLIDE, {"dynamics.simulate": True})).passed


def test_an_undamped_train_is_told_why_it_has_no_proof():
    result = camwright.solve(changed(SLIDE, {"dynamics.damping": 0}))
    assert "simulation" not in checks_of(result)
    assert any("does not die away" in text for text in result.summary["warnings"])


def test_a_sized_spring_holds_the_impact_of_the_lash():
    sized = {"closure": {"type": "spring", "reserve": 0.3}}
    tight, loose = (camwright.check(spec | sized).summary["final"] for spec in (SLIDE, LASH))
    assert loose["min_normal_force_n"] > 0
    stiffness = loose["spring"]["stiffness"]
    assert stiffness > 1.5 * tight["spring"]["stiffness"]
    weaker = {key: 0.4 * loose["spring"][key] for key in ("preload", "stiffness")}
    assert cycle_of(LASH | {"closure": {"type": "spring", **weaker}}).worst("lost_contact").value < 0


def test_an_optimum_is_corrected_until_it_passes_the_simulation():
    """The linear model would lower the preload until the impact of the lash throws the follower off."""
    asked = {"optimize": {"minimize": "contact_stress", "vary": {"closure.preload": [20, 900]}}, **EXACT_CAM}
    tight, loose = (
        camwright.solve(changed(spec, {"closure.preload": 900}) | asked) for spec in (SLIDE, LASH)
    )
    assert tight.passed and loose.passed
    preload = loose.summary["final"]["spring"]["preload"]
    assert preload > 2 * tight.summary["final"]["spring"]["preload"]
    assert cycle_of(changed(LASH, {"closure.preload": 0.9 * preload})).worst("lost_contact").value < 0


def test_the_least_phase_angle_keeps_a_simulated_limit():
    spec = changed(LASH, {"speed": 400, "limits.normal_force": 800, "minimize_phase": {"segments": [1]}})
    result = camwright.solve(spec)
    assert result.passed and result.summary["final"]["segments"][0]["span_deg"] < 100
    assert checks_of(result)["normal_force"]["value"] > 0.99 * 800


def test_cams_on_a_twisting_shaft_are_optimised_with_each_other():
    cam = slide(15, 120, 2, 900, 5, dynamics=TWIST, limits={"position_error": 0.12})
    cam |= {"optimize": {"minimize": "contact_stress", "vary": {"closure.preload": [20, 900]}}, **EXACT_CAM}
    machine = named({"first": cam, "second": cam | {"phase": 10}}, speed=600)
    result = camwright.solve(machine)
    assert result.passed and not camwright.check(machine).passed
    checks = checks_of(result)
    for name in machine["cams"]:  # each preload is lowered until little is left of the least force
        peak = result.summary["cams"][name]["max_normal_force_n"]
        assert 0 < checks[f"{name}.lost_contact"]["value"] < 0.02 * peak


def test_the_highest_speed_is_where_the_simulation_first_fails():
    spec = changed(LASH, {"speed": 300, "limits.normal_force": 800})
    limit = camwright.highest_speed(spec)
    assert limit.limited_by == ("normal_force",)
    below, above = (
        cycle_of(spec | {"speed": limit.rpm * share}).worst("normal_force") for share in (1, 1.005)
    )
    assert below.value <= 800 < above.value
    assert camwright.highest_speed(changed(spec, {"follower.lash": None})).rpm > 1.3 * limit.rpm


def test_an_interlock_counts_the_simulated_motion():
    pin = changed(
        slide(15, 120, 2, 0, 0), {"closure": {"type": "groove", "clearance": 0.1}, "dynamics.stiffness": 2e4}
    )
    machine = named({"pin": pin, "gate": slide(5, 20, 0.01, 400, 15, phase=110)}, speed=600)
    machine["shaft"] = {"interlocks": [{"keep": "pin", "above": 14.9, "while": "gate", "between": [4.99, 5]}]}
    member = camwright.check(machine).summary["timing"]["members"][0]
    upper, lower = cycle_of(pin | {"name": "pin", "speed": 600}).forces.extremes
    assert member["position_error"] == pytest.approx(-lower.error.min())
    assert member["position_error"] + member["play"] == pytest.approx(upper.error.max())
    assert member["position_error"] > 0.02  # the linear solution has 0.009


def test_the_shaft_carries_the_impacts():
    summary = camwright.check(named({"a": slide(15, 120, 2, 400, 15), "b": LASH_CAM}, speed=600)).summary
    rigid = camwright.check(
        named({"a": slide(15, 120, 2, 400, 15), "b": slide(15, 120, 2, 400, 15)}, speed=600)
    )
    own, alone = cycle_of(LASH), cycle_of(changed(SLIDE, {"dynamics": None}))
    angles = np.radians(np.arange(0, 360, 0.02))
    peak = np.abs(own.forces_at(angles).torque + alone.forces_at(angles).torque).max() / 1e3
    assert summary["shaft"]["peak_nm"] == pytest.approx(peak, rel=2e-3)
    assert peak > 1.02 * rigid.summary["shaft"]["peak_nm"]


def test_a_stiffer_shaft_than_the_softest_is_not_used_in_silence():
    soft, stiff = (
        slide(15, 120, 2, 400, 15, dynamics=TWIST | {"shaft_stiffness": each}) for each in (40, 90)
    )
    summary = camwright.check(named({"soft": soft, "stiff": stiff})).summary
    (warning,) = (text for text in summary["warnings"] if "overrides" in text)
    assert warning.startswith("stiff: ") and "this cam's dynamics.shaft_stiffness." in warning


def test_a_record_with_gaps_has_the_simulated_curves_and_is_reproduced(tmp_path):
    result = camwright.design(LASH | {"balancer": {"loader": "spring"}}, tmp_path)
    assert result.passed and result.summary["final"]["dynamics"]["method"] == "simulation"
    page = (result.record / "report.html").read_text("utf-8")
    assert "Normal force, simulated" in page and "intended, if rigid" in page
    assert camwright.reproduce(result.record)["status"] == "pass"
