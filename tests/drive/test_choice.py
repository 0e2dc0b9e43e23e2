"""The choice of motor, ratio and flywheel, their checks, and a drive together with the other features."""

import math

import pandas as pd
import pytest

import camwright
from camwright.parts.motors import preferred_ratio, standard_motors
from camwright.spec import revalidated
from support.machines import named, slide
from support.specs import EXACT_CAM, changed, example

SLIDE = example("driven-slide")
CHOSEN = changed(SLIDE, {"drive": {"motor": "induction"}, "shaft": {"fluctuation": 0.05}})
PRESS = example("toggle-press-drive")
SOFT = {"motor": {"power": 2200, "speed": 1400, "inertia": 0.0005}, "flywheel": 0}
SPRUNG = slide(20, 100, 4, 900, 10, name="sprung", speed=400, drive=SOFT)


def failed(result):
    return [check["name"] for check in result.summary["checks"] if not check["passed"]]


def said(result, words):
    return [text for text in result.summary["warnings"] + result.summary["assumptions"] if words in text]


@pytest.mark.parametrize("data", [CHOSEN, PRESS], ids=["slide", "press"])
def test_the_next_smaller_motor_and_flywheel_fail(data):
    result = camwright.check(data)
    drive, powers = result.summary["drive"], [motor.power for motor in standard_motors(False)]
    assert result.passed and "typical" in drive["motor"]["name"] and said(result, "motor data are typical")
    assert 0.88 < drive["ratio"] * data["speed"] / drive["motor"]["speed_rpm"] <= 1
    smaller = {"power": powers[powers.index(drive["motor"]["power_w"]) - 1]}
    result = camwright.check(changed(data, {"drive.motor": smaller}))
    assert (
        failed(result) == ["drive.start_torque"]
        and drive["motor"]["name"] in result.check("drive.start_torque").message
    )
    lighter = {"motor": {"power": drive["motor"]["power_w"]}, "flywheel": 0.45 * drive["flywheel_kg_m2"]}
    result = camwright.check(data | {"drive": data["drive"] | lighter})
    assert failed(result) == ["drive.fluctuation"]
    assert result.check("drive.fluctuation").cures[0].value <= drive["flywheel_kg_m2"]


def test_the_press_holds_loaded_and_empty():
    found = camwright.solve(PRESS)
    assert found.passed and found.summary["warnings"] == []
    assert [part["part"] for part in found.summary["parts"] if part["cam"] == "drive"] == [
        "motor",
        "gearbox",
        "flywheel",
    ]
    for load in (0, 0.5, 1):
        alone = camwright.check(
            changed(PRESS, {"drive": found.spec.drive.model_dump(), "duty.load": [load, load]})
        )
        assert alone.passed and alone.summary["drive"]["duty"]["fluctuation"] <= 0.05


def test_the_rms_torque_can_govern():
    quick = changed(CHOSEN, {"load": 0, "speed": 300, "shaft.fluctuation": 0.5})
    power = camwright.check(quick).summary["drive"]["motor"]["power_w"]
    assert power > 120
    assert "drive.rated_torque" in failed(
        camwright.check(changed(quick, {"drive.motor": {"power": 0.5 * power}}))
    )


def test_inches_get_a_nema_motor():
    data = slide(1, 120, 10, 100, 50, name="pusher", speed=200, units="inch", drive="induction")
    data = changed(
        data, {"cam": {"base_radius": 3, "width": 0.75, "bore": 1.25}, "follower.roller_radius": 0.625}
    )
    summary = camwright.check(data).summary
    assert summary["drive"]["motor"]["synchronous_speed_rpm"] == 1800
    motor = next(part for part in summary["parts"] if part["part"] == "motor")
    assert motor["designation"].startswith("NEMA") and "lbf·in" in motor["details"]
    assert (
        revalidated(camwright.solve(data).spec).drive.motor.inertia
        == summary["drive"]["motor"]["inertia_kg_m2"]
    )


def test_ratios_are_preferred_numbers():
    assert [preferred_ratio(each) for each in (0.95, 1, 9.99, 10, 23.8, 1000)] == [0.9, 1, 9, 10, 22.4, 1000]


def test_a_reversing_gearbox_is_told_its_flywheel():
    data = SLIDE | {"duty": {"load": [0, 1]}}
    (warning,) = said(camwright.check(data), "gearbox reverses")
    flywheel = float(warning.partition("A flywheel of ")[2].split()[0])
    assert not said(camwright.check(changed(data, {"drive.flywheel": flywheel})), "gearbox reverses")
    assert said(camwright.check(changed(data, {"drive.flywheel": 0.8 * flywheel})), "gearbox reverses")
    limited = camwright.check(changed(data, {"drive.limits": {"reverse_torque": 1}}))
    assert failed(limited) == ["drive.reverse_torque"] and not said(limited, "backlash")


def test_keys_and_shaft_by_their_formulas():
    keyed = changed(
        SLIDE, {"cam.keyway": {}, "cam.hub": {"diameter": 70, "length": 10}, "closure": "conjugate"}
    )
    result = camwright.check(keyed)
    torque = result.final["peak_torque_nm"] * 1e3
    assert result.check("key_pressure").value == pytest.approx(2 * torque / (40 * 3 * 30), rel=0.02)
    assert result.check("drive.shaft_stress").value == pytest.approx(
        16 * torque / (math.pi * 40**3), rel=1e-3
    )
    thin = changed(keyed, {"cam.bore": 20})
    assert camwright.check(thin).passed and len(said(camwright.check(thin), "usual practice")) == 2
    assert not said(
        camwright.check(changed(thin, {"drive.limits": {"key_pressure": 200, "shaft_stress": 80}})), "usual p"
    )
    assert failed(camwright.check(changed(keyed, {"cam.bore": 11, "cam.hub": None}))) == [
        "key_pressure",
        "drive.shaft_stress",
    ]


def test_cams_that_cancel_still_load_the_shaft_between_them():
    cam = slide(20, 180, 0.1, 2000, 0.01)
    cam["motion"] = [
        {"rise": 20, "over": 180, "law": "harmonic"},
        {"return": 20, "over": 180, "law": "harmonic"},
    ]
    result = camwright.check(named({"a": cam, "b": cam | {"phase": 180}}, speed=60, drive="induction"))
    assert result.summary["shaft"]["peak_nm"] < 0.1
    assert result.check("drive.shaft_stress").value == pytest.approx(16 * 20e3 / (math.pi * 20**3), rel=1e-3)


@pytest.mark.parametrize(
    ("drive", "words"),
    [
        ({"motor": "servo"}, "induction"),
        ({"motor": {"speed": 1390}}, "without a power"),
        ({"motor": {"power": 550, "speed": 1500, "synchronous_speed": 1500}}, "servo is not supported"),
        ({"motor": {"power": 550, "speed": 2000}}, "synchronous speed"),
        ({"motor": {"power": 550, "speed": 1500}}, "on the motor's plate"),
        ({"motor": 1.5}, "write 1.5 kW"),
        ({"efficiency": 90}, "at most 1"),
    ],
)
def test_mistakes_are_named(drive, words):
    with pytest.raises(camwright.SpecError, match=words):
        camwright.load_spec(SLIDE | {"drive": drive})


def test_slips_that_are_valid_numbers_are_questioned():
    assert said(camwright.check(changed(SLIDE, {"drive.motor.inertia": 14})), "Check its unit")
    assert said(camwright.check(changed(SLIDE, {"drive.flywheel": 1000})), "up to speed")
    inverted = camwright.check(changed(SLIDE, {"drive.ratio": 0.083}))
    assert "A ratio of 11.2 would suit" in inverted.check("drive.start_torque").message
    assert failed(camwright.check(changed(SLIDE, {"drive.ratio": "30 : 1", "drive.motor": "5.5 kW"}))) == [
        "drive.motor_speed"
    ]


def test_an_optimum_holds_contact_at_the_changing_speed():
    asked = {"optimize": {"minimize": "contact_stress", "vary": {"closure.preload": [20, 900]}}, **EXACT_CAM}
    data = changed(
        SPRUNG, {"drive.motor.speed": 1210, "drive.motor.synchronous_speed": 1500, "load": {"rise": 800}}
    )
    found, steady = (camwright.solve(each | asked) for each in (data, changed(data, {"drive": None})))
    preloads = [each.final["spring"]["preload"] for each in (found, steady)]
    assert found.passed and abs(preloads[0] / preloads[1] - 1) > 0.03
    assert "lost_contact" in failed(camwright.check(changed(data, {"closure.preload": 0.97 * preloads[0]})))


def test_the_jump_speed_is_where_the_driven_follower_leaves_the_cam():
    data = changed(SPRUNG, {"drive.ratio": 2})
    rpm = camwright.check(data).final["jump_speed_rpm"]
    below, above = (
        camwright.check(data | {"speed": rpm * share}).check("lost_contact") for share in (0.999, 1.001)
    )
    assert below.passed and not above.passed


def test_the_motor_limits_the_highest_speed():
    limit = camwright.highest_speed(SLIDE)
    assert limit.limited_by[0].startswith("drive.") and limit.rpm > 120
    assert camwright.check(SLIDE | {"speed": 0.999 * limit.rpm}).passed
    assert not camwright.check(SLIDE | {"speed": 1.001 * limit.rpm}).passed


def test_a_search_for_speed_stops_at_the_motor():
    data = changed(SLIDE, {"shaft": {"maximize": "speed"}, "limits": {"contact_stress": 900}})
    found = camwright.solve(data)
    assert found.passed and found.summary["speed_rpm"] == pytest.approx(
        camwright.highest_speed(SLIDE).rpm, rel=0.02
    )


def test_a_limit_on_the_shaft_holds_with_a_drive():
    asked = {"shaft": {"limits": {"torque": 40}}, "minimize_phase": {"segments": [1]}}
    found = camwright.solve(SPRUNG | asked)
    assert found.passed and found.check("shaft.torque").value > 38


def test_a_balancer_lightens_the_flywheel_and_the_optimum_still_holds():
    data = changed(
        SPRUNG, {"drive": "induction", "shaft": {"fluctuation": 0.05}, "duty": {"load": [0, 1]}, "load": 100}
    )
    data["optimize"] = {"minimize": "contact_stress", "vary": {"closure.preload": [20, 900]}}
    alone, balanced = (camwright.solve(data | more) for more in ({}, {"balancer": {"loader": "spring"}}))
    assert alone.passed and balanced.passed
    assert balanced.summary["drive"]["flywheel_kg_m2"] < 0.3 * alone.summary["drive"]["flywheel_kg_m2"]
    assert balanced.check("balancer.key_pressure").passed


@pytest.mark.parametrize("more", [{}, {"balancer": {"loader": "spring"}}], ids=["alone", "balanced"])
def test_a_record_keeps_the_drive_that_was_chosen(more, tmp_path):
    data = changed(
        SPRUNG, {"drive": "induction", "closure": {"type": "spring", "reserve": 0.1}, "duty": "usual"}
    )
    result = camwright.design(data | more, tmp_path)
    assert result.passed and camwright.reproduce(result.record)["status"] == "pass"
    drive = camwright.load_spec(result.record / "design.yaml").drive
    assert (drive.motor.power, drive.flywheel) == (
        result.summary["drive"]["motor"]["power_w"],
        result.summary["drive"]["flywheel_kg_m2"],
    )
    speeds = pd.read_csv(result.record / "tables/shaft.csv").speed_rpm
    assert speeds.max() == pytest.approx(result.summary["drive"]["max_speed_rpm"], rel=1e-4)
    assert "Torque through the gearbox" in (result.record / "report.html").read_text("utf-8")


def test_a_drive_that_fails_only_empty_is_told():
    result = camwright.check(changed(SLIDE, {"drive.flywheel": 50, "drive.limits": {"reverse_torque": 0}}))
    assert result.passed and len(said(result, "With no load, the torque through the gearbox reverses")) == 1
