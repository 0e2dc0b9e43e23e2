"""One duty and one drive for the whole shaft."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import camwright
from camwright.analysis.camshaft import Camshaft
from camwright.kinetostatics.condition import LoadCase
from camwright.spec import Machine
from camwright.verdict.shaft import shaft_figures, torque_figures
from support.machines import CAMS, DEGREES, named, nested, slide, torque
from support.specs import changed

FAULTS = Path(__file__).with_name("faults")
DUTY = {"speeds": [200, 500], "load": [0, 1.5], "mass": [1, 1.2], "spring": [0.9, 1.1]}


def figures(torque, rpm):
    energy = np.cumsum(torque - torque.mean()) * np.radians(DEGREES[1])
    return {
        "ripple_nm": np.ptp(torque),
        "peak_nm": np.abs(torque).max(),
        "rms_nm": np.sqrt(np.mean(torque**2)),
        "flywheel_kg_m2": np.ptp(energy) / (0.02 * (rpm * np.pi / 30) ** 2),
        "power": np.abs(torque).max() * rpm * np.pi / 30,
    }


@pytest.mark.parametrize(
    ("file", "check"), [("spec.yaml", "lost_contact"), ("swapped.yaml", "cam2.lost_contact")]
)
def test_one_cams_speeds_are_the_shafts(file, check):
    path = FAULTS / "shaft-duty-of-other-cam" / file
    result = camwright.check(path)
    assert [each.name for each in result.checks if not each.passed] == [check]
    assert result.check(check).condition.speed_rpm == 800
    assert camwright.highest_speed(path).rpm == pytest.approx(685, abs=1)


def test_a_cams_limit_on_the_drive_judges_the_sum():
    result = camwright.check(FAULTS / "shaft-torque-limit" / "spec.yaml")
    failed = {check.name: round(check.value, 1) for check in result.checks if not check.passed}
    assert failed == {"torque": 15.2, "rms_torque": 7.4, "cam2.torque": 15.2, "cam2.rms_torque": 7.4}


def test_the_shafts_figures_and_checks_are_those_of_the_closed_form_at_its_worst():
    limits = {"torque": 99, "rms_torque": 99, "ripple": 1, "power": 9999}
    result = camwright.check(named(duty=DUTY, shaft={"limits": limits}))
    shaft, speeds, *factors = result.summary["shaft"], np.linspace(200, 500, 7), *list(DUTY.values())[1:]
    every = [figures(torque(CAMS, *case), case[0]) for case in itertools.product(speeds, *factors)]
    worst = {key: max(each[key] for each in every) for key in every[0]}
    for key in ("ripple_nm", "peak_nm", "rms_nm", "flywheel_kg_m2"):
        assert shaft[key] == pytest.approx(figures(torque(CAMS, 400), 400)[key], rel=1e-5)
        assert shaft["duty"][key] == pytest.approx(worst[key], rel=1e-5)
    assert [result.check(f"shaft.{key}").value for key in limits] == pytest.approx(
        [worst[key] for key in ("peak_nm", "rms_nm", "ripple_nm", "power")], rel=1e-5
    )
    assert [failure.partition(":")[0] for failure in result.failures] == ["shaft.ripple"]


def test_each_cam_keeps_to_the_factors_of_its_own_duty():
    machine = changed(named(duty={"load": [0, 1.1]}), {"cams.feed.duty": {"load": [1, 3]}})
    heavy = changed(CAMS, {"feed.load": 450, "knife.load": 66})
    peak = camwright.check(machine).summary["shaft"]["duty"]["peak_nm"]
    assert peak == pytest.approx(np.abs(torque(heavy, 400)).max(), rel=1e-5)


def opposed(first, second):
    """One slide returns while the other rises, so the drive feels the difference of their loads."""
    return {
        "a": slide(20, 150, 1, 200, 2, load=first),
        "b": slide(20, 150, 1, 200, 2, load=second, phase=180),
    }


@pytest.mark.parametrize("elastic", [False, True])
def test_the_worst_torque_may_lie_where_one_cam_reaches_the_end_of_its_range(elastic):
    own = {"cams.a.duty": {"load": [0.5, 1.1]}, "cams.b.duty": {"load": [0.9, 1.5]}}
    own |= {"cams.a.dynamics": {"natural_frequency": 400}} if elastic else {}
    worst = camwright.check(changed(named(opposed(1500, 1000), speed=60), own)).summary["shaft"]["duty"]
    scanned = [
        figures(torque(opposed(1500 * min(load, 1.1), 1000 * max(load, 0.9)), 60), 60)
        for load in np.linspace(0.5, 1.5, 21)
    ]
    for key in ("ripple_nm", "peak_nm", "rms_nm", "flywheel_kg_m2"):
        assert worst[key] == pytest.approx(max(each[key] for each in scanned), rel=2e-3 if elastic else 1e-5)
        assert worst["conditions"][key]["load"] == 1.1


def test_with_friction_the_worst_flywheel_may_lie_inside_the_range_of_mass():
    rubbing = {
        "closure": "groove",
        "follower.friction": {"roller": 0.03},
        "follower.guide": {"friction": 0.15, "length": 60, "overhang": 60},
        "motion": [
            {"rise": 20, "over": 180, "law": "harmonic"},
            {"return": 20, "over": 180, "law": "harmonic"},
        ],
        "cam.base_radius": 69,
    }
    cams = {"a": slide(20, 150, 8, 0, 0, load=225), "b": slide(20, 150, 8, 0, 0, load=150, phase=90)}
    machine = named({name: changed(cam, rubbing) for name, cam in cams.items()})
    scanned = [
        camwright.check(
            changed(machine, {"cams.a.follower.mass": 8 * mass, "cams.b.follower.mass": 8 * mass})
        ).summary["shaft"]["flywheel_kg_m2"]
        for mass in np.linspace(0.5, 1.5, 11).tolist()
    ]
    assert max(scanned) > 1.005 * max(scanned[0], scanned[5], scanned[-1])
    worst = camwright.check(machine | {"duty": {"mass": [0.5, 1.5]}}).summary["shaft"]["duty"]
    assert worst["flywheel_kg_m2"] == pytest.approx(max(scanned), rel=1e-3)


def test_a_limit_on_the_drive_of_a_twisting_shaft_comes_with_a_warning():
    twisting = {"cams.knife.dynamics": {"stiffness": 9000, "shaft_stiffness": 500, "shaft_inertia": 0.02}}
    for limits, count in (({}, 0), ({"torque": 90}, 1)):
        result = camwright.check(changed(named(shaft={"limits": limits}), twisting))
        assert sum("twists under knife" in warning for warning in result.warnings) == count
        assert any("that accelerates shaft_inertia" in text for text in result.assumptions)


@pytest.mark.parametrize("own", [[0.9, 1.1], [0.9, 1.2]])
def test_a_cam_without_a_duty_takes_the_machines_whatever_the_others_state(own):
    duties = {"cams.feed.duty": {"mass": own}, "cams.knife.duty": {"mass": [1, 3]}}
    machine = Machine.of(camwright.load_spec(changed(named(duty={"mass": [0.9, 1.1]}), duties)))
    assert [list(spec.duty.mass) for spec in machine.specs] == [own, [0.9, 1.1], [1, 3]]


@pytest.mark.parametrize("grows", [False, True])
def test_a_measured_torque_counts_for_a_lone_cam_too(grows):
    feed = {"feed": changed(CAMS["feed"], {"limits.torque": 25})}
    shaft = {"torque": [[0, 0], [60, 12], [180, 0]], "torque_grows_with_speed": grows}
    machine = named(feed, duty={"speeds": [0, 500]}, shaft=shaft)
    measured = np.interp(DEGREES, [0, 60, 180], [0, 12, 0])
    peak = max(np.abs(torque(feed, rpm) + measured * (rpm / 400) ** (2 * grows)).max() for rpm in (0, 500))
    assert camwright.check(changed(machine, {"shaft": None})).passed
    for form, name in ((machine, "feed.torque"), (nested(machine), "torque")):
        check = camwright.check(form).check(name)
        assert (check.passed, check.value) == (False, pytest.approx(peak, rel=1e-5))


def test_the_worst_torque_is_found_at_the_resonances_of_any_train():
    trains = {"cams.feed.dynamics": {"natural_frequency": 45, "damping": 0.02}}
    trains["cams.knife.dynamics"] = {"natural_frequency": 31, "damping": 0.02}
    machine = changed(named(duty={"speeds": [250, 480]}), trains)
    shaft = Camshaft(Machine.of(camwright.load_spec(machine)))
    ripples = [
        np.ptp(shaft.torque(None, LoadCase(rpm * np.pi / 30))) / 1000 for rpm in np.linspace(250, 480, 461)
    ]
    assert max(ripples) > 1.05 * max(ripples[0], ripples[-1])
    assert camwright.check(machine).summary["shaft"]["duty"]["ripple_nm"] == pytest.approx(
        max(ripples), rel=3e-4
    )


@pytest.mark.parametrize("hertz", [25, 330, 450])
def test_the_worst_flywheel_is_found_below_and_above_the_order_at_which_resonances_are_left_out(hertz):
    train = {"natural_frequency": hertz, "damping": 0.005}
    ringing = {"cams.feed.dynamics": train, "cams.feed.motion.1.law": "constant_acceleration"}
    machine = changed(named({"feed": CAMS["feed"]}, duty={"speeds": [380, 420]}), ringing)
    shaft = Camshaft(Machine.of(camwright.load_spec(machine)))
    scanned = max(torque_figures(shaft, share).flywheel_kg_m2 for share in np.linspace(0.95, 1.05, 201))
    assert shaft_figures(shaft).duty.flywheel_kg_m2 == pytest.approx(scanned, rel=2e-3)


def test_the_highest_speed_and_the_cure_are_where_the_sum_reaches_its_limit():
    machine = named(shaft={"limits": {"power": 600}})
    found = camwright.highest_speed(machine)
    assert found.limited_by == ("shaft.power",)
    assert figures(torque(CAMS, found.rpm), found.rpm)["power"] == pytest.approx(600, rel=1e-4)
    (cure,) = camwright.check(machine).check("shaft.power").cures
    assert (cure.key, cure.value) == ("speed", int(found.rpm))
    assert (
        "At 110% speed, the shaft's peak power"
        in camwright.check(machine | {"speed": cure.value}).warnings[0]
    )


def test_where_no_speed_passes_only_the_checks_that_always_fail_are_blamed():
    machine = named(shaft={"limits": {"power": 600, "torque": 0.01}})
    assert len(camwright.check(machine).failures) == 2
    found = camwright.highest_speed(machine)
    assert (found.rpm, found.limited_by) == (0, ("shaft.torque",))


def test_the_phases_of_least_ripple_keep_the_limits_over_the_duty():
    cams = {"feed": CAMS["feed"], "knife": changed(CAMS["knife"], {"load": 900, "phase_range": [0, 359]})}
    machine, phases = named(cams, duty={"load": [0, 1]}), np.arange(0, 360, 2.0)
    peaks = [
        max(np.abs(torque(changed(cams, {"knife.phase": phase}), 400, load)).max() for load in (0, 1))
        for phase in phases
    ]
    free = camwright.solve(machine).summary["shaft"]["duty"]["peak_nm"]
    assert min(peaks) < 0.99 * free
    assert (
        camwright.solve(machine | {"shaft": {"limits": {"torque": (min(peaks) + free) / 2}}}).failures == []
    )


def test_the_drive_feels_the_balancer():
    """The shaft's limit holds only with it. With the load reversed it doubles the torque, and that counts too."""
    feed = {"name": "feed", "speed": 400, **CAMS["feed"], "balancer": {"loader": "spring"}}
    limited = feed | {"shaft": {"limits": {"ripple": 3}}}
    unbalanced = camwright.check(limited)
    assert "without the balancer" in unbalanced.assumptions[-1]
    assert (unbalanced.passed, camwright.solve(limited).passed) == (False, True)
    pressing = changed(
        feed,
        {
            "load": 4000,
            "duty": {"load": [-1, 1]},
            "closure": "groove",
            "limits.torque": 100,
            "balancer.at": "nominal",
        },
    )
    assert camwright.check(pressing).check("torque").passed
    assert (
        camwright.solve(pressing).check("torque").value
        > 1.8 * camwright.check(pressing).check("torque").value
    )
