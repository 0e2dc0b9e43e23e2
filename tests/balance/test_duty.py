"""The balancer over a duty. What it leaves is confirmed from the finished cams, each analysed on its own."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.optimize import linprog

import camwright
from camwright.balance.stage import balance
from camwright.kinetostatics.condition import LoadCase
from support.machines import slide
from support.specs import changed, cycle_of, example

ANGLES = np.radians(np.arange(0.05, 360, 0.1))
SPRING = {"balancer": {"loader": "spring"}}


def fault(name, changes=None):
    return changed(
        yaml.safe_load((Path(__file__).parent / f"faults/{name}.yaml").read_text("utf-8")), changes or {}
    )


def ripple(cycles, case):
    return np.ptp(sum(cycle.forces_at(ANGLES, case).torque for cycle in cycles)) / 1e3


def least_ripple(cycle):
    """The best that any massless loader can do is a linear programme in its torque at each angle."""
    torques = np.array([cycle.forces_at(ANGLES[::20], case).torque / 1e3 for case in cycle.duty.corner_cases])
    cases, count = torques.shape
    own, levels, half = (
        np.tile(np.eye(count), (cases, 1)),
        -np.eye(cases).repeat(count, 0),
        -np.ones((torques.size, 1)),
    )
    rows = np.block([[own, levels, half], [-own, -levels, half]])
    cost = np.append(np.zeros(count + cases), 2)
    return linprog(cost, rows, np.append(-torques, torques), bounds=(None, None)).fun


def test_a_rocker_s_worst_ripple(designed):
    result = designed("rocker-folder")
    duty = result.summary["balancer"]["duty"]
    cycles = [
        cycle_of(camwright.load_spec(result.record / f"{name}.yaml")) for name in ("design", "balancer")
    ]
    shares = np.random.default_rng(0).uniform(-0.3, 1.3, (60, 2)).clip(0, 1)
    inside = max(ripple(cycles, LoadCase(speed * 495 * np.pi / 30, load)) for speed, load in shares.tolist())
    assert 0.97 * duty["ripple_after_nm"] < inside <= 1.001 * duty["ripple_after_nm"] < 15
    assert duty["ripple_before_nm"] == pytest.approx(45.5, abs=0.1)
    assert result.summary["warnings"] == []
    assert "not chosen" not in [part["designation"] for part in result.summary["parts"]]


@pytest.mark.parametrize(
    "name", ["balancer-empty/spec", "balancer-worse-in-duty/spec", "balancer-worse-in-duty/slow"]
)
def test_the_worst_is_near_the_least_possible_and_a_worse_condition_is_told(name):
    found, working = balance(camwright.load_spec(fault(name))), cycle_of(fault(name))
    duty, loader = found.figures.duty, cycle_of(found.cams["balancer"])
    assert duty.ripples[1] < 1.05 * least_ripple(working)
    condition = duty.conditions["ripple_after_nm"]
    case = LoadCase(condition.speed_rpm * np.pi / 30, condition.load, condition.mass, condition.spring)
    assert ripple([working, loader], case) == pytest.approx(duty.ripples[1], rel=1e-3)
    assert any("makes the ripple worse" in text for text in found.warnings)


def test_a_design_for_one_condition_reports_its_worst_all_the_same():
    found = balance(camwright.load_spec(fault("balancer-empty/spec", {"balancer.at": "nominal"})))
    assert found.figures.nominal.ripples[1] < 0.01
    worst = found.figures.duty
    assert worst.ripples[1] == pytest.approx(42, abs=0.5) and worst.conditions["ripple_after_nm"].load == 0
    assert worst.values["flywheel_after_kg_m2"] == pytest.approx(14.2, abs=0.05)
    assert any("Remove balancer.at" in text for text in found.warnings)


def test_a_loader_s_inertia_cancels_what_grows_with_speed():
    """No massless loader does better than half, when the torque is all inertial and the duty starts from rest."""
    free, light = (
        balance(camwright.load_spec(fault("balancer-worse-in-duty/slow", changes))).figures.duty.ripples[1]
        for changes in ({}, {"balancer.stroke": 2, "balancer.follower": {"mass": 0.05}})
    )
    assert free < 0.92 * light


@pytest.mark.parametrize("duty", [None, {"load": [0, 1]}])
def test_no_ringing_is_ground_into_the_profile(duty):
    data = (
        slide(15, 100, 2, 600, 15, name="slide", speed=500, load=200)
        | SPRING
        | ({"duty": duty} if duty else {})
    )
    rigid, ringing = (
        cycle_of(balance(camwright.load_spec(data | more)).cams["balancer"]).motion(ANGLES).position
        for more in ({}, {"dynamics": {"natural_frequency": 110}})
    )
    assert ringing == pytest.approx(rigid, abs=1e-9)


def test_a_press_that_yields_is_balanced_for_what_it_delivers():
    load = {"over": "position", "table": [[0, 0], [12, 0], [15, 9000]]}
    data = (
        slide(15, 120, 2, 600, 15, name="press", speed=60, load=load, dynamics={"stiffness": 6000}) | SPRING
    )
    figures = balance(camwright.load_spec(data)).figures
    assert figures.nominal.ripples[1] < 0.1 * figures.nominal.ripples[0]


def test_both_loaders_are_fitted_together_where_rise_and_return_differ():
    data = changed(
        slide(20, 100, 3, 0, 0, name="unequal", speed=400), {"closure": "groove", "motion.3.over": 140}
    )
    found = balance(camwright.load_spec(data | {"balancer": {"loader": "both"}}))
    cycles = [cycle_of(data), *map(cycle_of, found.cams.values())]
    for share in (0.5, 0.75, 1, 1.2):
        speed = share * cycles[0].speed
        assert ripple(cycles, speed) < 0.1 * ripple(cycles[:1], speed)


@pytest.mark.parametrize(
    "follower", [{}, {"type": "oscillating"}, {"type": "oscillating", "rises": "ccw", "direction": 200}]
)
def test_roller_and_spring_are_real_parts_and_count_in_the_mass(follower):
    real = {
        "follower.roller_radius": None,
        "follower.roller": "KR 35",
        "closure": {"type": "spring", "reserve": 0.5, "coil": {}},
    }
    data = changed(slide(15, 120, 2, 0, 0, name="slide", speed=400, load=300), real)
    result = camwright.solve(data | {"balancer": {"loader": "spring", "follower": follower}})
    figures, parts = (
        result.summary["balancer"],
        {p["part"]: p for p in result.summary["parts"] if p["cam"] == "balancer"},
    )
    assert result.passed and parts["roller"]["designation"].startswith("KR") and "compression spring" in parts
    assert figures["ripple_after_nm"] < 0.05 * figures["ripple_before_nm"]
    cycle = cycle_of(
        balance(camwright.load_spec(data | {"balancer": {"loader": "spring", "follower": follower}})).cams[
            "balancer"
        ]
    )
    stated = figures["loader_inertia_kg_m2"] * 1e3 if follower else figures["loader_mass_kg"] * 1e-3
    assert cycle.mean(cycle.efforts.reduced_inertia) == pytest.approx(stated, rel=0.01)


def test_a_loader_lighter_than_its_roller_is_told():
    data = changed(
        slide(15, 120, 2, 400, 15, name="slide"), {"follower.roller_radius": None, "follower.roller": "KR 35"}
    )
    found = balance(
        camwright.load_spec(
            data | {"speed": 400, "balancer": {"loader": "spring", "follower": {"mass": 0.05}}}
        )
    )
    assert any("outweigh" in text for text in found.warnings)
    assert found.figures.nominal.ripples[1] < 0.01 * found.figures.nominal.ripples[0]


def test_a_needless_or_an_oversized_balancer_is_told():
    data = slide(15, 120, 0.2, 100, 1, name="light", speed=600) | SPRING
    large = {"shaft": {"fluctuation": 0.2}, "balancer.cam": {"base_radius": 90}}
    warnings = " ".join(balance(camwright.load_spec(changed(data, large))).warnings)
    assert "A flywheel alone" in warnings and "larger than the cams" in warnings
    assert not balance(camwright.load_spec(example("shuttle-balanced"))).warnings


def test_limits_that_are_given_up_are_named():
    data = slide(15, 120, 2, 400, 15, name="slide", speed=200) | {
        "balancer": {"loader": "spring", "stroke": 0.01}
    }
    assert any(
        "were dropped" in text and "stroke of 0.01 mm" in text
        for text in balance(camwright.load_spec(data)).warnings
    )


def test_a_stated_spring_is_kept_beside_a_working_coil():
    data = slide(15, 120, 2, 0, 0, name="slide", speed=400, load=300)
    data["closure"] = {"type": "spring", "reserve": 0.5, "coil": {}}
    result = camwright.solve(
        data | {"balancer": {"loader": "spring", "closure": {"type": "spring", "preload": 400}}}
    )
    spring = result.summary["balancer"]["spring"]
    assert result.passed and (spring["preload"], spring["stiffness"]) == (400, 0)
