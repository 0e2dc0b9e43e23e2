"""A wave of the derived size is cut into a cam, and the limit that set it must then be just reached."""

import numpy as np
import pytest
from inspection.cut import saved, surface

import camwright
from camwright.pipeline import run_stages
from camwright.spec import read_source
from camwright.verdict.cam import analyse
from support.geometry import planned, rolled
from support.properties import holds, numbers
from support.specs import changed, cycle_of, example, random_spec, write
from support.waves import erring

SLIDER = example("slider-offset")
SLOW = random_spec("oscillating-roller-spring-cw")
ROCKER = changed(SLOW, {"speed": 420})
ELASTIC = changed(SLIDER, {"limits": None, "dynamics": {"natural_frequency": 200}})


def error(wave, angles):
    return wave["amplitude_mm"] * np.cos(wave["order"] * angles + np.radians(wave["phase_deg"]))


def check_of(summary, name):
    return next(check for check in summary["checks"] if check["name"] == name)


def tightened(data, name, share):
    """With a limit that lies this share beyond what the design reaches."""
    data = changed(data, {f"limits.{name}": 1e4 if share > 0 else 1e-2})
    return changed(
        data, {f"limits.{name}": check_of(camwright.check(data).summary, name)["value"] * (1 + share)}
    )


def test_by_school_geometry_the_follower_just_keeps_contact():
    data = changed(SLIDER, {"limits": None, "load": 0, "gravity": False})
    wave = camwright.check(data).summary["tolerance"]["change_per_degree"]
    assert wave["limit"] == "lost_contact"
    angles = np.radians(np.arange(0, 360, 0.01))
    points, normals = surface(data, angles)
    step, spring = 0.25, data["closure"]
    degrees = np.arange(0, 360, step)

    def lift_with(share):
        lift = rolled(points + share * error(wave, angles) * normals, data, degrees)
        return lift + np.mean(planned(data, degrees) - lift)

    def least_force(lift):
        acceleration = (np.roll(lift, 1) - 2 * lift + np.roll(lift, -1)) * (6 * data["speed"] / step) ** 2
        return (
            spring["preload"] + spring["stiffness"] * lift + data["follower"]["mass"] * acceleration / 1e3
        ).min()

    # The roller rounds the crests of a large wave, but a small one is a sine in the lift too.
    sine = planned(data, degrees) + 5 * (lift_with(0.1) - lift_with(-0.1))
    assert abs(least_force(sine)) < 0.02 * least_force(planned(data, degrees)) < least_force(lift_with(1))


CASES = {
    "stress": (ROCKER, "contact_stress", 0.03, "change_per_degree"),
    "size": (ROCKER, "max_radius", 0.003, "profile"),
    "flat": (random_spec("translating-flat-spring-ccw"), "convex_radius", -0.2, "change_per_degree"),
    "duty": (changed(ROCKER, {"duty": "usual"}), "min_normal_force", -0.1, "change_per_degree"),
    "groove": (random_spec("lever_slider-roller-groove-cw"), "torque", 0.1, "change_per_degree"),
    "conjugate": (random_spec("oscillating-roller-conjugate-ccw"), "contact_stress", 0.05, "change_per_degree"),
    "lobes": (changed(SLIDER, {"lobes": 2, "speed": 200, "motion.1.over": 65, "motion.3.over": 65, "limits": None}),
              "contact_stress", 0.05, "change_per_degree"),
    "life": (changed(ROCKER, {"follower.roller_rating": 3000}), "bearing_life", -0.03, "change_per_degree"),
    "resonance": (changed(ELASTIC, {"duty.speeds": [400, 620]}), "contact_stress", 0.05, "change_per_degree"),
    "varying mass": (changed(random_spec("slider_crank-roller-spring-ccw"),
                             {"dynamics.natural_frequency": 90, "duty.speeds": [260, 300]}),
                     "contact_stress", 0.05, "change_per_degree"),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_the_cam_with_that_wave_just_reaches_the_limit(case, tmp_path):
    """`inspect` rolls the follower over the points, and shares no step with the derivation."""
    base, name, share, kind = CASES[case]
    data = tightened(base, name, share)
    summary = camwright.check(data).summary
    wave, angles = summary["tolerance"][kind], np.radians(np.arange(0, 360, 0.25))
    assert wave["limit"] == name
    points, normals = surface(data, angles, wave["flank"])
    found = camwright.inspect(
        saved(tmp_path, points + error(wave, angles) * normals), data, flank=wave["flank"]
    )
    assert abs(check_of(found.summary, name)["margin"]) < 0.05 * check_of(summary, name)["margin"]


def test_where_no_limit_is_near_the_troughs_set_the_tolerance():
    data = changed(SLOW, {"speed": 5})
    wave, angles = (
        camwright.check(data).summary["tolerance"]["change_per_degree"],
        np.radians(np.arange(0, 360, 0.25)),
    )
    assert wave["limit"] == "bridging"
    points, normals = surface(data, angles)
    first, second, third = (np.roll(points + error(wave, angles) * normals, step) for step in (1, 0, -1))
    turns = np.angle((third - second) / (second - first)) * np.sign(np.angle(third / second))
    assert (-2 * turns / np.abs(third - first)).max() == pytest.approx(
        1 / data["follower"]["roller_radius"], rel=0.02
    )


def under(data, errors):
    """The analysis of a slider whose lift has these errors, at even angles."""
    cycle = cycle_of(data)
    return analyse(cycle.spec, 1440, erring(cycle, errors))


def test_a_barrel_with_that_wave_just_reaches_the_limit():
    data = tightened(example("barrel-slider"), "contact_stress", 0.05)
    summary, angles = camwright.check(data).summary, np.radians(np.arange(0, 360, 0.5))
    wave = summary["tolerance"]["change_per_degree"]
    slope = cycle_of(data).motion(angles).velocity / (data["cam"]["radius"] - data["cam"]["width"])
    (check,) = (
        c for c in under(data, error(wave, angles) * np.hypot(1, slope)).checks if c.name == wave["limit"]
    )
    assert abs(check.margin) < 0.05 * check_of(summary, wave["limit"])["margin"]


@pytest.mark.slow
def test_no_other_wave_within_the_tolerance_breaks_a_limit():
    data = tightened(changed(ELASTIC, {"duty.speeds": [400, 620]}), "contact_stress", 0.05)
    borne, angles = camwright.check(data).summary["tolerance"], np.radians(np.arange(0, 360, 0.5))
    leverage = cycle_of(data).efforts_at(angles).kinematics.leverages[0]

    @holds(2, phase=numbers(0, 2 * np.pi))
    def passes(order, phase):
        size = min(borne["profile_mm"], borne["change_per_degree_mm"] / np.radians(order))
        assert under(data, 0.97 * size * np.cos(order * angles + phase) / leverage).passed

    for order in (2, 19, 20, 21, 29, 36):
        passes(order=order)


def about_the_drawing(summary):
    return [text for text in summary["warnings"] if "allowable profile error" in text]


def test_a_drawing_that_allows_more_gets_a_warning():
    data = tightened(ROCKER, "contact_stress", 0.02)
    borne = camwright.check(data).summary["tolerance"]
    for factor, warned in ((0.95, False), (1.1, True)):
        drawing = {"profile_tolerance": 0.05, "change_per_degree": factor * borne["change_per_degree_mm"]}
        summary = camwright.check(changed(data, {"drawing": drawing})).summary
        assert (summary["status"], bool(about_the_drawing(summary))) == ("pass", warned)
    assert "allow more than the design bears" in about_the_drawing(summary)[0], (
        "a released example needs this"
    )
    assert "contact stress reaches" in about_the_drawing(summary)[0]
    assert "drawing.change_per_degree" in about_the_drawing(summary)[0]


def test_a_wave_that_resonates_asks_for_a_finer_grade():
    resonant = camwright.check(changed(ELASTIC, {"duty.speeds": [400, 620]})).summary
    assert resonant["tolerance"]["drawing"]["change_per_degree_mm"] < 0.005
    assert any("with a coarser grade the follower jumps" in text for text in resonant["assumptions"])
    assert not about_the_drawing(resonant)


def test_an_optimum_on_its_limit_is_told_what_its_drawing_costs(tmp_path):
    data = changed(SLIDER, {"optimize": {"minimize": "cam_size", "vary": {"cam.base_radius": [20, 60]}}})
    summary = run_stages(read_source(write(tmp_path, data))).summary()
    tolerance = summary["tolerance"]
    (excess,) = (each for each in tolerance["exceeded"] if each["limit"] in tolerance["on_limits"])
    assert 1 < excess["value"] / check_of(summary, excess["limit"])["limit"] < 1.1
    assert tolerance["profile_mm"] > 0.03
    assert not about_the_drawing(summary)


def test_a_design_that_fails_has_no_tolerance():
    assert "tolerance" not in camwright.check(changed(SLIDER, {"speed": 2000})).summary
