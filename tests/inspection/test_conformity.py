"""A measured cam against its drawing, and under all that a spec can say."""

import numpy as np
import pytest
from inspection.cut import INCH, saved, surface

import camwright
from camwright.analysis.columns import cycle_columns
from support.geometry import planned
from support.layout import moved
from support.specs import changed, cycle_of, example, random_spec

SLIDER = example("slider-offset")
STATED = changed(
    SLIDER, {"drawing": {"profile_tolerance": 0.03, "change_per_degree": 0.005, "keyway_tolerance": 0.25}}
)
ANGLES = np.radians(np.arange(0, 360, 0.5))


def made(folder, data, errors=0.0, turn=0.0, flank="main"):
    points, normals = surface(data, ANGLES, flank)
    return saved(folder, (points + errors * normals) * np.exp(1j * np.radians(turn)))


def failed(found):
    return [failure.partition(":")[0] for failure in found.failures]


@pytest.mark.parametrize(
    ("size", "order", "fails"),
    [(0.028, 0, []), (-0.032, 0, ["profile_tolerance"]), (0.028, 8, []), (0.033, 8, ["profile_tolerance"]),
     (0.009, 30, []), (0.0105, 30, ["change_per_degree"])],
)  # fmt: skip
def test_a_wave_is_held_against_the_drawing(size, order, fails, tmp_path):
    found = camwright.inspect(made(tmp_path, SLIDER, size * np.cos(order * ANGLES)), STATED)
    drawn = found.summary["inspection"]["drawing"]
    assert (failed(found), drawn["within"]) == (fails, not fails)
    assert drawn["profile_error_mm"] == pytest.approx(abs(size), rel=0.01)
    assert drawn["change_per_degree_mm"] == pytest.approx(2 * size * np.sin(np.radians(order) / 2), abs=5e-5)


def test_a_default_warns_and_a_bump_is_found(tmp_path):
    path = made(tmp_path, SLIDER, 0.05 * np.exp(-(((np.degrees(ANGLES) - 130) / 10) ** 2)))
    found = camwright.inspect(path, SLIDER)
    assert found.passed
    assert any(
        "0.05 mm at cam angle 130.0°" in text and "usual tolerances" in text for text in found.warnings
    )
    assert failed(camwright.inspect(path, STATED)) == ["profile_tolerance"]


@pytest.mark.parametrize(("turn", "fails"), [(0.2, []), (-0.2, []), (0.3, ["keyway_tolerance"])])
def test_the_timing_has_a_tolerance_of_its_own(turn, fails, tmp_path):
    """The cam turns clockwise, so one that is made too far anticlockwise comes late."""
    found = camwright.inspect(made(tmp_path, SLIDER, turn=turn), STATED)
    assert failed(found) == fails
    assert found.summary["inspection"]["drawing"]["timing_error_deg"] == pytest.approx(turn, abs=0.002)


def test_a_lift_table_s_error_counts_square_to_the_surface(tmp_path):
    degrees = np.degrees(ANGLES)
    slope = np.cos(np.radians(cycle_columns(cycle_of(SLIDER), degrees)["pressure_angle_deg"]))
    lift = planned(SLIDER, degrees) + 0.02 * np.cos(6 * ANGLES) / slope
    found = camwright.inspect(saved(tmp_path, degrees + 1j * lift, "cam_angle,lift"), STATED)
    assert found.summary["inspection"]["drawing"]["profile_error_mm"] == pytest.approx(0.02, rel=0.01)


@pytest.mark.parametrize(("closure", "flank"), [("groove", "outer"), ("conjugate", "conjugate")])
def test_a_second_flank_is_judged_too(closure, flank, tmp_path):
    data = changed(random_spec(f"oscillating-roller-{closure}-cw"), {"drawing.profile_tolerance": 0.03})
    found = camwright.inspect(made(tmp_path, data, 0.04 * np.cos(5 * ANGLES), flank=flank), data, flank=flank)
    assert failed(found) == ["profile_tolerance"]
    assert found.summary["inspection"]["drawing"]["profile_error_mm"] == pytest.approx(0.04, rel=0.01)


@pytest.mark.parametrize(
    "data",
    [
        moved(random_spec("translating-flat-spring-ccw"), 140, True),
        moved(random_spec("oscillating-roller-spring-ccw"), 215, True),
        moved(random_spec("coupler-roller-spring-cw"), 70, False),
        changed(SLIDER, {"lobes": 2, "speed": 200, "motion.1.over": 65, "motion.3.over": 65}),
        changed(SLIDER, {"follower.crown_radius": 500}),
    ],
    ids=["mirrored flat", "mirrored arm", "turned coupler", "lobes", "crown"],
)
def test_the_spec_s_own_cam_gives_the_spec_s_figures(data, tmp_path):
    found, wanted = camwright.inspect(made(tmp_path, data), data), camwright.check(data)
    assert failed(found) == failed(wanted)
    assert found.summary["inspection"]["drawing"]["profile_error_mm"] < 2e-4
    for key in ("max_contact_stress_mpa", "peak_torque_nm", "max_pressure_angle_deg"):
        assert found.final[key] == pytest.approx(wanted.final[key], rel=0.01)


def test_a_measured_cam_must_hold_over_the_duty(tmp_path):
    path, fast = made(tmp_path, SLIDER), changed(SLIDER, {"duty": {"speeds": [0, 1100], "mass": [1, 1.2]}})
    found, wanted = camwright.inspect(path, fast), camwright.check(fast)
    assert "lost_contact" in failed(found)
    assert failed(found) == failed(wanted)
    assert found.final["duty"]["min_normal_force_n"] == pytest.approx(
        wanted.final["duty"]["min_normal_force_n"], rel=0.01
    )


def test_a_measured_cam_may_spend_its_coil_s_reserve(tmp_path):
    closure = {"type": "spring", "reserve": 0.5, "coil": {"material": "chrome_silicon"}}
    data = changed(SLIDER, {"closure": closure, "dynamics": {"natural_frequency": 400}})
    found = camwright.inspect(made(tmp_path, data, 0.01 * np.cos(8 * ANGLES)), data)
    assert found.failures == [] and found.final["dynamics"]["residual_vibration"] > 0


def test_a_barrel_is_refused_by_name(tmp_path):
    with pytest.raises(camwright.SpecError, match="barrel cam"):
        camwright.inspect(made(tmp_path, SLIDER), example("barrel-slider"))


def test_bare_numbers_are_inches_for_a_spec_in_inches(tmp_path):
    data = changed(INCH, {"drawing.profile_tolerance": 0.001})
    points, normals = surface(data, ANGLES)
    path = saved(tmp_path, (points + (0.125 + 0.002 * np.cos(4 * ANGLES)) * 25.4 * normals) / 25.4)
    found = camwright.inspect(path, data, probe_radius=0.125, max_deviation=0.003, tolerance=1e-5)
    assert failed(found) == ["profile_tolerance"]
    about = found.summary["inspection"]
    assert about["drawing"]["profile_error_mm"] == pytest.approx(0.0508, rel=0.01)
    assert (about["read"]["units"], about["read"]["assumed"]) == ("in", ["units", "axis"])
