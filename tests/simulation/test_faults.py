"""Designs with gaps, steep loads or a shared shaft, each with its right answer."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

import camwright
from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import LoadCase
from camwright.motion.grid import Grid
from support.specs import EXAMPLES, changed

FAULTS = Path(__file__).parent / "faults"


def fault(name, changes=None):
    return changed(yaml.safe_load((FAULTS / f"{name}.yaml").read_text()), changes or {})


def checked(name, changes=None):
    summary = camwright.check(fault(name, changes)).summary
    return summary, summary["final"], {check["name"]: check for check in summary["checks"]}


def test_lash_throws_an_elastic_follower_off_high_in_the_stroke():
    summary, final, checks = checked("lash-elastic/spec")
    assert final["dynamics"]["method"] == "simulation"
    assert final["max_normal_force_n"] == pytest.approx(1189, rel=2e-3)
    assert final["min_normal_force_n"] == 0
    assert [name for name, check in checks.items() if not check["passed"]] == [
        "lost_contact",
        "normal_force",
        "residual_vibration",
    ]
    assert 60 < checks["lost_contact"]["cam_angle_deg"] < 130
    assert any("simulation in time, because the follower has lash" in text for text in summary["assumptions"])


def test_an_elastic_member_seats_faster_than_the_ramp():
    _, final, checks = checked("lash-elastic/seating")
    assert checks["lash_speed"]["value"] == pytest.approx(173, rel=5e-3)
    assert not checks["lash_speed"]["passed"]
    assert final["max_normal_force_n"] == pytest.approx(856, rel=2e-3)
    assert checks["lost_contact"]["passed"]  # there is no force within the lash, and that is no jump


def test_vibration_takes_a_roller_across_its_clearance():
    _, _, checks = checked("clearance-elastic/spec")
    assert checks["crossover_impact"]["value"] == pytest.approx(103, rel=5e-3)
    assert not checks["crossover_impact"]["passed"]


def test_a_member_that_rattles_counts_at_its_worst():
    summary, final, _ = checked("clearance-elastic/error", {"limits": None})
    assert final["dynamics"]["position_error"] == pytest.approx(0.13, rel=0.1)
    assert final["max_normal_force_n"] == pytest.approx(620, rel=0.1)
    assert final["dynamics"]["residual_vibration"] >= 0.05  # it wanders through all of its play
    assert any("does not repeat from turn to turn" in text for text in summary["assumptions"])


def test_a_soft_press_does_not_reach_its_force():
    summary, final, _ = checked("steep-load-elastic/spec")
    lag = 30000 / (20000 + 15000)
    assert final["dynamics"]["position_error"] == pytest.approx(lag, rel=2e-3)
    assert final["max_normal_force_n"] == pytest.approx(20000 * lag, rel=2e-3)
    assert any("does not reach its load" in text and "17,1" in text for text in summary["warnings"])


def test_the_linear_model_has_the_slope_of_the_load():
    linear = Cycle(camwright.load_spec(fault("steep-load-elastic/spec"))).by_method("")
    for speed in (0.0, linear.speed):
        assert linear.worst("normal_force", speed).value == pytest.approx(17143, rel=2e-3)


def test_a_rigid_result_holds_from_a_stiffness_that_counts_the_load():
    summary, _, _ = checked("rigid-claim/spec")
    stiffness = summary["rigid_from"]["stiffness"]
    assert stiffness == pytest.approx(15000 * (1 / 0.05 - 1), rel=2e-3)
    assert any("The load changes by up to 15,000 N/mm" in text for text in summary["assumptions"])
    _, final, _ = checked("rigid-claim/spec", {"dynamics": {"stiffness": stiffness}})
    assert final["max_normal_force_n"] == pytest.approx(0.95 * 30000, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "words"),
    [("lash-elastic/spec", "The lash closes at"), ("clearance-elastic/error", "and lands at")],
)
def test_a_rigid_result_says_which_impact_it_leaves_out(name, words):
    summary, _, _ = checked(name, {"dynamics": None, "limits": None})
    assert any(words in text and "leave out that impact" in text for text in summary["assumptions"])


def test_a_load_is_read_at_the_members_own_position():
    _, final, _ = checked("lash-load-table/spec")
    assert final["max_normal_force_n"] == pytest.approx(400 + 15 * 14.7 + 2000)
    with pytest.raises(camwright.SpecError, match=r"travels from 0 to 14\.7 mm"):
        checked("lash-load-table/spec", {"load.table.3": [14.5, 2000]})


def test_three_cams_twist_one_shaft_as_one_that_is_three_times_as_heavy():
    summary, final, _ = checked("shaft-twist-several-cams/spec")
    _, lumped, _ = checked("shaft-twist-several-cams/lumped", {"dynamics.simulate": True, "limits": None})
    assert final["dynamics"]["position_error"] == pytest.approx(0.175, rel=0.01)
    assert final["dynamics"]["position_error"] == pytest.approx(
        lumped["dynamics"]["position_error"], rel=1e-4
    )
    assert 3 * final["max_normal_force_n"] == pytest.approx(lumped["max_normal_force_n"], rel=1e-4)
    assert summary["status"] == "fail"


def test_a_quick_twist_over_a_wide_duty_is_screened_in_time():
    """The speed itself is measured in the benchmarks."""
    cycle = Cycle(camwright.load_spec(fault("slow-twist-duty/spec")))
    assert cycle.steps_quicker and not cycle.simulated and len(cycle.train.mass) <= 8192
    stepped = cycle.by_method("asked")
    for name in ("normal_force", "min_normal_force", "position_error"):
        worst = cycle.worst_in_duty(name)
        assert stepped.worst(name, worst.condition).value == pytest.approx(worst.value, rel=2e-3, abs=0.05)


def test_a_sized_spring_holds_without_a_duty():
    (_, final, checks), (_, other, _) = (
        checked("sized-spring-jumps/spec"),
        checked("sized-spring-jumps/with_duty"),
    )
    assert final["spring"] == other["spring"]
    assert checks["lost_contact"]["value"] == pytest.approx(final["spring"]["preload"] / 2, rel=0.02)


def test_jamming_over_a_duty_is_no_less_than_inside_it():
    """Friction feeds back μ·(2a/L + 1)·tan α. A parabola through its drop to 0 would give 9/8 of 0.94, or 1.057."""
    over, inside = (
        checked(f"jamming-inside-duty/{name}")[2]["jamming"]["value"] for name in ("spec", "single")
    )
    cycle = Cycle(camwright.load_spec(fault("jamming-inside-duty/spec")))
    kinematics = cycle.efforts.kinematics
    tangent = np.tan(np.abs(kinematics.flanks[0].pressure_angle) + np.arctan(0.005))
    bound = (0.25 * (2 * (43 - kinematics.sample.position) / 10 + 1) * tangent).max()
    assert 0.96 < inside <= over <= bound < 1
    for load in np.linspace(0, 1.2, 25):
        assert cycle.worst("jamming", LoadCase(cycle.speed, load, 1.15)).value <= over * (1 + 1e-6)


@pytest.mark.parametrize("way", [1, -1])
def test_a_peak_beside_a_step_is_not_overshot(way):
    grid = Grid.over(np.array([0.0, 1.0]), 0.01)
    assert grid.peak(((0.9 + 0.1 * grid.points) * (grid.points < 0.505))[::way]) == pytest.approx(0.95)


def test_the_film_counts_from_the_lowest_speed_of_a_duty():
    over, alone = (checked(f"film-at-low-duty-speed/{name}")[2]["film_ratio"] for name in ("spec", "single"))
    assert over["value"] == pytest.approx(0.75, abs=0.005)
    assert over["value"] == pytest.approx(alone["value"])
    from_rest = checked("film-at-low-duty-speed/spec", {"duty.speeds": [0, 600]})[2]["film_ratio"]
    assert from_rest["value"] == pytest.approx(1.98, abs=0.01)


@pytest.mark.parametrize("changes", [{}, {"follower.lash": 0.05, "duty": None}])
def test_a_measured_cam_vibrates_as_the_planned_one(changes):
    spec = fault("inspect-zero-vibration/spec", changes)
    found = camwright.inspect(FAULTS / "inspect-zero-vibration/cmm.csv", spec, probe_radius=1.5).summary
    measured, planned = found["final"]["dynamics"], camwright.check(spec).summary["final"]["dynamics"]
    assert measured["method"] == planned["method"] == ("simulation" if changes else "linear")
    assert measured["position_error"] == pytest.approx(planned["position_error"], rel=0.02)
    # The fit rounds the harmonic law's steps in acceleration, which are what rings.
    assert measured["residual_vibration"] == pytest.approx(planned["residual_vibration"], rel=0.15)
    assert changes or measured["residual_vibration"] == pytest.approx(0.19, rel=0.1)


def test_a_check_without_a_gap_loads_no_compiler():
    code = "import sys, camwright; camwright.check(sys.argv[1]); print('numba' in sys.modules)"
    command = [sys.executable, "-c", code, EXAMPLES["duty-slider"]]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == "False"


def test_a_jump_at_a_low_speed_is_found_and_a_segment_within_the_lash_has_no_force():
    final = camwright.check(fault("lash-elastic/spec")).final
    assert final["jump_speed_rpm"] == pytest.approx(139.3, abs=0.5)
    assert (final["segments"][-1]["min_normal_force_n"], final["segments"][-1]["max_normal_force_n"]) == (
        0,
        0,
    )
