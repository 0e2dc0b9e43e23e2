import itertools

import numpy as np
import pandas as pd
import pytest

import camwright
from camwright.analysis.camshaft import Camshaft
from camwright.analysis.columns import cycle_columns
from camwright.balance.stage import balance
from camwright.spec import Machine, replace_values
from camwright.verdict.shaft import torque_figures
from support.specs import EXAMPLES, cycle_of, example

DEGREES = np.arange(0, 360, 0.1)


def left(data, shares=(1.0,)):
    """The share of the ripple that is left, from the two cams' own specs at each speed."""
    found, worst = balance(camwright.load_spec(data)), 0.0
    assert found.cams, found.refusal
    assert all(camwright.check(spec).passed for spec in found.cams.values())
    for share in shares:
        cycles = [cycle_of(data), *map(cycle_of, found.cams.values())]
        torques = [cycle.forces_at(np.radians(DEGREES), share * cycle.speed).torque for cycle in cycles]
        worst = max(worst, np.ptp(sum(torques)) / np.ptp(torques[0]))
        if share == 1:
            assert found.figures.nominal.ripples[1] == pytest.approx(
                np.ptp(sum(torques)) / 1000, rel=0.05, abs=1e-5
            )
    return worst


def test_the_shuttle_is_balanced_at_any_speed():
    assert left(example("shuttle-balanced"), (0.1, 0.5, 1, 3)) < 0.001


def test_the_loader_follows_petruk_s_exact_law():
    cam = balance(camwright.load_spec(example("shuttle-balanced"))).cams["balancer"]
    working, loader = (
        cycle_columns(cycle_of(spec), DEGREES)["velocity"] / 400
        for spec in (example("shuttle-balanced"), cam)
    )
    assert np.abs(loader) == pytest.approx(0.75457 * np.sqrt(np.maximum(1.875**2 - working**2, 0)), abs=2e-3)


def test_a_spring_loader_of_one_kilogram():
    assert left(example("slider-offset", {"balancer": {"loader": "spring", "follower": {"mass": 1}}})) < 0.01


def test_both_loaders_from_half_speed_to_full():
    assert left(example("needle-bar"), np.linspace(0.5, 1, 6)) < 0.02


@pytest.mark.parametrize(
    "follower",
    [
        {"type": "oscillating"},
        {"contact": "flat"},
        {"type": "oscillating", "arm_length": 140, "roller_radius": 12},
    ],
    ids=str,
)
def test_other_followers_of_a_loader(follower):
    assert (
        left(example("shuttle-balanced", {"balancer": {"loader": "inertia", "follower": follower}})) < 0.002
    )


def test_motion_with_dwells_gets_the_best_closed_motion():
    data = example(
        "rocker-inertial", {"optimize": None, "closure": "groove", "balancer": {"loader": "inertia"}}
    )
    assert left(data) < 0.02


def test_a_law_that_would_knock_is_refused():
    laws = {"motion.1.law": "constant_acceleration", "motion.2.law": "constant_acceleration"}
    found = balance(camwright.load_spec(example("shuttle-balanced", laws)))
    assert (found.status, found.cams) == ("infeasible", {})
    assert "knock" in found.refusal
    assert "poly345" in found.refusal


def test_the_flywheel_holds_the_shuttle_s_kinetic_energy():
    about = balance(camwright.load_spec(example("shuttle-balanced"))).figures.as_dict()
    energy = 5 * (1.875 * 0.04 / 0.1) ** 2 / 2
    assert about["flywheel_before_kg_m2"] == pytest.approx(energy / (0.02 * (10 * np.pi) ** 2), rel=1e-4)
    assert about["flywheel_after_kg_m2"] < 1e-3 * about["flywheel_before_kg_m2"]
    assert [row["speed_share"] for row in about["speeds"]][::7] == [0.5, 1.2]


def test_the_phases_of_a_shaft_beat_a_grid_of_them():
    spec = replace_values(camwright.load_spec(EXAMPLES["sealer-shaft"]), {"balancer": None})
    shaft, angles = Camshaft(Machine.of(spec)), np.radians(DEGREES[::5])
    torques = [cycle.forces_at(angles).torque for cycle in shaft.cycles.values()]
    fixed = torques[0] + shaft.measured(angles, shaft.speed)
    grid = itertools.product(range(220, 341, 4), range(420, 561, 4))
    least = min(np.ptp(fixed + np.roll(torques[1], jaw) + np.roll(torques[2], knife)) for jaw, knife in grid)
    assert torque_figures(Camshaft(Machine.of(balance(spec).spec))).ripple_nm <= least / 1000 * 1.002


def test_the_three_cam_shaft_s_tables_add_up(designed):
    result = designed("sealer-shaft")
    names = ("cycle", "cycle-cam2", "cycle-cam3", "balancer")
    phases = [*(cam["phase_deg"] for cam in result.summary["shaft"]["cams"]), 0]
    measured = pd.read_csv(result.record / "sealer-shaft-torque.csv", comment="#")
    total = np.interp(DEGREES, measured.cam_angle_deg, measured.torque_nm, period=360)
    for name, phase in zip(names, phases, strict=True):
        table = pd.read_csv(result.record / "tables" / f"{name}.csv")
        total += np.interp(DEGREES - phase, table.cam_angle_deg, table.torque_nm, period=360)
    about = result.summary["balancer"]
    assert np.ptp(total) == pytest.approx(about["ripple_after_nm"], abs=0.002 * about["ripple_before_nm"])
    assert about["duty"]["ripple_after_nm"] < 0.35 * about["duty"]["ripple_before_nm"]
    assert camwright.check(result.record / "balancer.yaml").passed


def test_a_balancer_that_makes_things_worse_says_so():
    found = balance(camwright.load_spec(example("slider-offset", {"balancer": {"loader": "inertia"}})))
    assert found.figures.nominal.ripples[1] > found.figures.nominal.ripples[0]
    assert "WORSE" in found.warnings[0]
