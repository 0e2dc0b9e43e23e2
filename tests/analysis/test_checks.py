import pytest

import camwright
from camwright.kinetostatics.forces import Forces
from support.specs import changed, example


def failed(data):
    return {check["name"]: check for check in camwright.check(data).summary["checks"] if not check["passed"]}


def test_an_undercut_says_where_and_what_to_change():
    check = failed(example("slider-offset", {"motion.1.over": 25, "speed": 50, "limits": None}))["undercut"]
    assert 12.5 < check["cam_angle_deg"] < 25
    assert "undercut at cam angle" in check["message"]
    assert "Enlarge the cam" in check["message"]


def test_the_follower_jumps_at_the_speed_that_is_reported():
    speed = camwright.check(example("slider-offset")).final["jump_speed_rpm"]
    assert not failed(example("slider-offset", {"speed": speed * 0.9999}))
    assert (
        "Raise the spring"
        in failed(example("slider-offset", {"speed": speed * 1.0001}))["lost_contact"]["message"]
    )
    found = camwright.highest_speed(example("slider-offset"))
    assert (found.rpm, found.limited_by) == (pytest.approx(speed, rel=1e-5), ("lost_contact",))


def test_the_highest_speed_under_a_stress_limit():
    """Without a spring or a load, Hertz stress is proportional to the speed."""
    data = example("shuttle-balanced", {"limits.contact_stress": 500})
    found, stress = camwright.highest_speed(data), camwright.check(data).final["max_contact_stress_mpa"]
    assert (found.rpm, found.limited_by) == (pytest.approx(300 * 500 / stress, rel=1e-5), ("contact_stress",))
    assert camwright.highest_speed(example("shuttle-balanced")).rpm is None
    assert camwright.highest_speed(example("shuttle-balanced", {"limits.pressure_angle": 5})).rpm == 0


def test_a_cam_that_is_overstressed_only_when_it_turns_slowly():
    data = example("valve-tappet", {"cam.base_radius": 22, "speed": 2200, "limits": None, "duty": None})
    at_speed, slowly = (
        camwright.check(changed(data, {"speed": rpm})).final["max_contact_stress_mpa"] for rpm in (2200, 1)
    )
    data["limits"] = {"contact_stress": (at_speed + slowly) / 2}
    assert f"reaches {slowly:.4g} MPa" in camwright.check(data).warnings[0]
    assert camwright.highest_speed(data).rpm > 2200


LIMITS = {
    "slider-offset": "pressure_angle pressure_angle_return max_radius outer_radius contact_stress stress_coefficient "
    "wear_coefficient normal_force inertia_share torque velocity acceleration jerk joint_reaction roller_speed "
    "-min_radius -convex_radius -min_normal_force",
    "rocker-inertial": "-concave_radius",
    "rocker-flat": "face_length",
    "five-link": "-transmission_angle",
    "flying-shear": "-bearing_life",
    "placement-head": "residual_vibration position_error",
}


@pytest.mark.parametrize(
    ("name", "limit"), [(name, key) for name, keys in LIMITS.items() for key in keys.split()]
)
def test_every_limit_passes_on_one_side_and_fails_on_the_other(name, limit):
    key, sign = limit.lstrip("-"), -1 if limit[0] == "-" else 1
    checks = camwright.check(example(name, {"limits": {key: 1}})).summary["checks"]
    value = next(check["value"] for check in checks if check["name"] == key)
    assert not failed(example(name, {"limits": {key: value * (1 + sign * 1e-6)}}))
    assert list(failed(example(name, {"limits": {key: value * (1 - sign * 1e-6)}}))) == [key]


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"cam.bore": 118}, "shaft_clearance"),
        ({"cam.hub": {"diameter": 26, "length": 10}}, "hub_clearance"),
        ({"cam.bolts": {"count": 12, "diameter": 14, "circle": 50}}, "bolt_clearance"),
        ({"follower.pivot_radius": 75}, "pivot_clearance"),
        (
            {"limits.relations": ["follower.pivot_distance + 2 * cam.width <= 180"]},
            "follower.pivot_distance + 2 * cam.width <= 180",
        ),
    ],
)
def test_what_collides_fails(changes, name):
    assert list(failed(example("rocker-flat", changes))) == [name]


def test_an_unwise_value_is_only_a_warning():
    result = camwright.check(changed(example("slider-offset", {"limits": None}), {"cam.base_radius": 22}))
    assert result.passed
    assert "pressure angle reaches" in result.warnings[0]


def test_the_power_balance_catches_unsound_forces(monkeypatch):
    right = Forces._torque_of
    monkeypatch.setattr(Forces, "_torque_of", lambda self, normals: 1.0001 * right(self, normals))
    assert list(failed(example("five-link"))) == ["power_balance"]
