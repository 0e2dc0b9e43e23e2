"""What a result says is true of the design, and in its designer's terms."""

import math

import pytest

import camwright
from support.programs import invoke
from support.specs import changed, write

SLIDE = {
    "name": "slide",
    "speed": 80,
    "cam": {"base_radius": 80, "width": 16, "bore": 30},
    "follower": {"type": "translating", "roller_radius": 15, "mass": 4},
    "closure": "groove",
    "motion": [
        {"rise": 20, "over": 50, "law": "cycloidal"},
        {"return": 20, "over": 50, "law": "cycloidal"},
        {"dwell": "rest"},
    ],
}
INCH = changed(
    SLIDE,
    {"units": "inch", "cam": {"base_radius": 3, "width": 0.75, "bore": 1}, "follower.roller_radius": 0.5}
    | {"motion.1.rise": 0.5, "motion.2.return": 0.5},
)


def test_a_smooth_motion_without_a_load_has_a_train_that_is_stiff_enough():
    needed = camwright.check(SLIDE).rigid_from.natural_frequency_hz
    stiff = camwright.check({**SLIDE, "dynamics": {"natural_frequency": needed}}).final["max_normal_force_n"]
    assert stiff == pytest.approx(camwright.check(SLIDE).final["max_normal_force_n"], rel=0.05)
    stepped = camwright.check(changed(SLIDE, {"motion.1.law": "harmonic"}))
    assert stepped.rigid_from.natural_frequency_hz is None


def test_the_pressure_that_is_checked_is_that_in_the_cylinder_to_order(tmp_path):
    data = {**SLIDE, "closure": {"type": "air", "reserve": 0.3}}
    result = camwright.check(data)
    spring = result.final["spring"]
    area = math.pi / 4 * spring["cylinder"]["bore_mm"] ** 2
    assert result.check("air_pressure").value == pytest.approx(spring["preload"] / area)
    shown = invoke("check", write(tmp_path, data), "--all").stdout
    assert "Air pressure" in shown and "Spring" not in shown


def test_a_cylinder_that_pulls_needs_its_rod():
    arm = {
        "type": "oscillating",
        "pivot_distance": 150,
        "arm_length": 120,
        "roller_radius": 15,
        "inertia": 0.01,
    }
    air = {"type": "air", "bore": 25, "pressure": 0.5, "anchors": {"fixed": [0, -100], "moving": [100, 0]}}
    data = changed(SLIDE, {"follower": arm, "closure": air, "motion.1.rise": 8, "motion.2.return": 8})
    cases = {}, {"closure.rod": 10}, {"closure.anchors.fixed": [180, 250]}
    warned = [
        "the cylinder pulls" in " ".join(camwright.check(changed(data, case)).warnings) for case in cases
    ]
    assert warned == [True, False, False]


def test_an_inch_spec_is_told_of_metric_parts(tmp_path):
    own = {
        "wire_diameter": 0.125,
        "mean_diameter": 1,
        "active_coils": 8,
        "free_length": 3,
        "installed_length": 2.6,
    }
    given, wound = (
        camwright.check(write(tmp_path, {**INCH, "closure": {"coil": coil}})) for coil in (own, True)
    )
    assert given.parts[-1].designation == "music wire, 0.125 × 1 × 3 in"
    assert wound.parts[-1].designation.startswith(f"music wire, {wound.coil.wire_diameter_mm / 25.4:.4g} × ")
    own = {key: f"{size} mm" for key, size in zip(own, (3, 25, 8, 75, 65), strict=True)} | {"active_coils": 8}
    metric = camwright.check(write(tmp_path, changed(INCH, {"closure": {"coil": own}, "cam.bore": "25 mm"})))
    assert "3 × 25 × 75\u00a0mm (0.1181 × " in metric.parts[-1].designation
    assert any(part.designation.startswith("DIN 6885") for part in metric.parts)
    keyed = camwright.check(write(tmp_path, changed(INCH, {"cam.keyway": {"width": 0.25, "depth": 0.114}})))
    assert "DIN" not in " ".join(keyed.warnings)


def test_a_shaft_says_which_cam_is_which_and_what_is_assumed_of_each(tmp_path):
    data = {**SLIDE, "shaft": {"cams": [{"spec": {**SLIDE, "name": "clamp", "gravity": True}}]}}
    assert "clamp: Weight acts at 270° from +X." in camwright.check(data).assumptions
    assert "cam is slide; cam2 is clamp" in invoke("check", write(tmp_path, data), "--all").stdout


def test_the_highest_speed_of_a_shaft_is_that_of_its_weakest_cam(tmp_path):
    other = {**SLIDE, "name": "clamp", "limits": {"acceleration": 20000}}
    data = {**SLIDE, "limits": {"acceleration": 40000}, "shaft": {"cams": [{"spec": other}]}}
    closed_form = math.sqrt(20000 / (2 * math.pi * 20)) * 50 / 6
    found, ranged = (
        camwright.highest_speed({**data, **more}) for more in ({}, {"duty": {"speeds": [0, 100]}})
    )
    assert (found.rpm, found.limited_by) == (pytest.approx(closed_form, rel=1e-4), ("cam2.acceleration",))
    assert (ranged.rpm, ranged.rated_rpm) == pytest.approx((closed_form, 0.8 * closed_form), rel=1e-4)
    shown = invoke("speed", write(tmp_path, data)).stdout
    assert "The shaft allows" in shown and "duty" not in shown


def test_an_elastic_member_s_interlock_limits_the_speed():
    other = {**SLIDE, "name": "clamp", "dynamics": {"natural_frequency": 80}}
    rule = {"keep": "clamp", "below": 0.3, "while": "slide", "between": [5, 20]}
    shaft = {"cams": [{"spec": other, "phase": 180}], "interlocks": [rule]}
    found = camwright.highest_speed({**SLIDE, "shaft": shaft})
    assert found.limited_by == ("interlock 1 (clamp, slide)",)
    for share in (0.995, 1.005):
        speed = share * found.rpm
        data = changed({**SLIDE, "shaft": shaft}, {"speed": speed, "shaft.cams.1.spec.speed": speed})
        assert camwright.check(data).passed == (share < 1)


def test_a_member_that_hardly_follows_its_cam_gets_a_warning():
    soft, stiff = (camwright.check({**SLIDE, "dynamics": {"natural_frequency": hz}}) for hz in (5, 200))
    assert f"{soft.final['dynamics']['position_error'] / 20:.0%} of its stroke" in " ".join(soft.warnings)
    assert "deviates" not in " ".join(stiff.warnings)
