"""Faults where two features meet, each with its right answer."""

from dataclasses import replace

import numpy as np
import pytest

import camwright
from camwright.measures import MEASURES
from camwright.spec import parse_spec
from camwright.spec.overrides import put
from camwright.sweeping.plan import Plan
from support.machines import named, nested
from support.specs import changed, cycle_of, example

LOBE = {"coefficients": [0, 0, 16, -32, 16]}
SKEWED = [[angle, 10 * np.sin(np.pi * (angle / 180) ** 1.5) ** 4] for angle in range(0, 181, 3)]


@pytest.mark.parametrize("law", [LOBE, {"table": np.array(SKEWED).tolist()}])
def test_a_reversed_excursion_is_mirrored_in_time_and_not_turned_upside_down(law):
    angles = np.radians(np.linspace(5, 175, 35))
    forwards, backwards = (
        cycle_of(
            example(
                "slider-offset",
                {
                    "motion": [
                        {"excursion": 10, "over": 180, "law": law | {"reverse": way}},
                        {"dwell": "rest"},
                    ]
                },
            )
        ).motion(angles)
        for way in (False, True)
    )
    assert backwards.position == pytest.approx(forwards.position[::-1], abs=1e-3)


def test_the_highest_speed_keeps_the_pressure_on_the_key():
    data = example("driven-slide", {"cam.bore": 30, "load": 0, "closure": "groove"})
    pressure = camwright.check(data).check("key_pressure").value
    data = changed(data, {"drive.limits": {"key_pressure": 1.21 * pressure}})
    found = camwright.highest_speed(data)
    assert found.limited_by == ("key_pressure",)
    there = camwright.check(changed(data, {"speed": found.rpm})).check("key_pressure")
    assert there.value == pytest.approx(there.limit, rel=1e-3)


def test_a_measure_s_magnitude_and_its_signed_value_are_not_taken_for_each_other():
    cycle = cycle_of(example("slider-offset", {"motion.3.over": 60, "speed": 200}))
    either, driving = cycle.worst_of([MEASURES["torque"], replace(MEASURES["torque"], either_way=False)])
    torque = cycle.forces.torque / 1e3
    assert -torque.min() > 1.1 * torque.max()
    assert [either.value, driving.value] == pytest.approx([-torque.min(), torque.max()], rel=1e-3)


def test_a_limit_on_slip_is_in_per_cent_with_or_without_the_sign():
    limits = [
        camwright.load_spec(example("barrel-slider", {"limits.roller_slip": each})).limits
        for each in (15, "15%")
    ]
    assert [each.roller_slip for each in limits] == pytest.approx([15, 15])


def test_a_load_with_decimals_and_a_unit_is_no_file():
    assert (
        camwright.check(example("slider-offset", {"load": {"rise": "0.25kN"}})).final["max_normal_force_n"]
        > 250
    )


def test_a_sweep_holds_each_value_that_a_search_would_choose():
    machine = changed(named(), {"cams.feed.motion.1.range": [90, 120], "shaft": {"maximize": "speed"}})
    spec = Plan.of(parse_spec(machine), {"cams.feed.motion.1.over": [100], "speed": [200]}).spec(0)
    assert spec.cams["feed"].spec.motion[0].range is None and spec.shaft.maximize is None
    other = changed(nested(named()), {"shaft.cams.1.phase_range": [0, 90]})
    assert Plan.of(parse_spec(other), {"shaft.cams.1.phase": [30]}).spec(0).shaft.cams[0].phase_range is None
    rollers = Plan.of(parse_spec(example("rocker-folder")), {"follower.roller": ["KR 26"]})
    assert rollers.spec(0).optimize.rollers == ()


def test_a_sweep_refuses_a_part_s_bare_name_and_a_goal_without_values(tmp_path):
    with pytest.raises(camwright.SpecError, match=r"Vary cam\.material$"):
        camwright.sweep(example("slider-offset"), {"cam.material.name": ["steel", "bronze"]}, tmp_path)
    with pytest.raises(camwright.SpecError, match="has a value of residual_vibration"):
        camwright.sweep(
            example("slider-offset"), {"cam.width": [12, 14]}, tmp_path, minimize=["residual_vibration"]
        )


def test_taking_a_key_from_a_missing_section_makes_no_section():
    data = {"closure": {"type": "spring", "reserve": 0.5}}
    put(data, "closure.coil.max_diameter", None)
    put(data, "dynamics.damping", None)
    assert data == {"closure": {"type": "spring", "reserve": 0.5}}


def test_a_cam_s_own_export_is_ignored_as_its_warning_says():
    data = changed(nested(named()), {"shaft.cams.1.spec.export": {"grinding": {"wheel_diameter": 400}}})
    result = camwright.check(data)
    assert any("own export is ignored" in text for text in result.warnings)
    assert not any("grinding" in check.name for check in result.checks)
    assert result.cams["cam2"].tolerance.finish == "milled"


def test_a_reserve_of_the_balancer_s_spring_is_said_to_be_unused():
    balancer = {"loader": "spring", "closure": {"type": "spring", "reserve": 2}}
    warnings = camwright.solve(example("slider-offset", {"balancer": balancer})).warnings
    assert any("balancer.closure.reserve is not used" in text for text in warnings)
