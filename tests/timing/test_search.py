"""The timing of a machine, against closed forms, plain sampling and a second method."""

import itertools

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.optimize import brentq
from timing.machines import DEGREES, LIFT, LOCK, PICK, at_speed, error_of, positions, timed, with_tool

import camwright
from camwright import progress
from camwright.record.identity import spec_hash
from support.geometry import distances
from support.specs import changed, example

# The least times of the two cycloidal moves, in seconds.
ACROSS, UP = np.sqrt(2 * np.pi * np.array([120, 40]) / 30_000)

ONE_FLANK = {LIFT + "drawing.play_tolerance": None}


def share(level):
    return brentq(lambda k: k - np.sin(2 * np.pi * k) / (2 * np.pi) - level, 0, 1)


def best_speed(above=25, edge=5, lash=0, room=0.0):
    """Half a turn holds the 20° of gripping, the traverse between its edges, and the lift twice up to its level."""
    return ((160 - 2 * room) / 6) / (
        ACROSS * (1 - 2 * share(edge / 120)) + 2 * UP * share((above + lash) / 40)
    )


def stage(design):
    return design.summary()["stages"]["minimize_phase"]


def least_lift(spec):
    at = positions(spec)
    return at["lift"][(at["traverse"] >= 5) & (at["traverse"] <= 115)].min()


@pytest.mark.slow
def test_the_pick_and_place_reaches_its_speed_and_its_tables_keep_the_interlock(designed):
    result = designed("pick-traverse")
    assert best_speed() == pytest.approx(132.28, abs=0.005)
    assert result.passed
    # Each keyway may be 0.25° off. The profiles and the grooves' widths take some hundredths of a millimetre.
    assert best_speed(25.1, 4.9, room=0.5) < result.summary["speed_rpm"] < best_speed(25.03, 4.97, room=0.5)
    phase = result.summary["shaft"]["cams"][1]["phase_deg"]
    tables = [pd.read_csv(result.record / "tables" / f"{name}.csv") for name in ("cycle", "cycle-cam2")]
    traverse, lift = (
        np.interp(DEGREES - shift, table.cam_angle_deg, table.position, period=360)
        for table, shift in zip(tables, (0, phase), strict=True)
    )
    assert 25.5 < lift[(traverse >= 5) & (traverse <= 115)].min() < 26
    assert all(29_900 < table.acceleration.abs().max() <= 30_000 for table in tables)
    held = result.summary["stages"]["minimize_phase"]["held_by"]
    assert (sorted(held["cams"]), held["rules"]) == (["lift", "traverse"], ["interlock 1 (lift, traverse)"])
    again = camwright.check(result.record / "design.yaml").summary
    assert all(again[key] == result.summary[key] for key in ("speed_rpm", "timing", "final"))
    assert camwright.reproduce(result.record)["status"] == "pass"


def test_without_overlap_it_reaches_78():
    lock = {**LOCK, "above": 40, "between": [1e-9 * 130, 120 - 1e-9 * 130]}
    assert pytest.approx(78.07, abs=0.005) == (160 / 6) / (ACROSS + 2 * UP)
    speed = timed(changed(PICK, {"shaft.interlocks": [lock]})).summary()["speed_rpm"]
    assert speed == pytest.approx(78.07, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "speed"),
    [
        ({"shaft.interlocks.1.margin": 5, "shaft.interlocks.1.between": [2, 118]}, best_speed(30, 2)),
        (
            {LIFT + "closure": {"type": "spring", "reserve": 0.3}, LIFT + "follower.lash": 2} | ONE_FLANK,
            best_speed(lash=2),
        ),
        ({"duty": "usual"}, best_speed() / 1.1),
        ({"duty": {"speeds": [0, 75]}}, best_speed() / 1.25),
        ({"motion.4": {"dwell": 110, "range": [0, 170]}}, best_speed()),
        ({"shaft.cams.1.phase": 70, "speed": 900, LIFT + "speed": 900}, best_speed()),
        ({"cam": {"type": "barrel", "radius": 160, "width": 20, "bore": 30}}, best_speed()),
        (
            {LIFT + "closure": {"type": "spring", "reserve": 0.3, "coil": "chrome_silicon"}} | ONE_FLANK,
            best_speed(),
        ),
        ({"shaft": {"maximize": "speed"}}, 175 / 6 / ACROSS),
    ],
    ids=["margin", "lash", "usual", "speeds", "no rest", "far start", "barrel", "coil", "one cam"],
)
def test_the_speed_is_that_of_the_closed_form(changes, speed):
    design = timed(changed(PICK, changes))
    assert design.summary()["speed_rpm"] == pytest.approx(speed, rel=2e-4)
    assert camwright.check(yaml.safe_load(camwright.dump_spec(design.plain_spec))).passed


def test_the_gains_are_those_of_relaxing_what_binds():
    gains = {entry["name"]: entry for entry in stage(timed(PICK))["binding"]}
    across = ACROSS * (1 - 2 * share(5 / 120)) * best_speed() * 6 / 160
    assert gains["acceleration of traverse"]["gain_percent"] == pytest.approx(across / 2, rel=0.02)
    # A degree of overlap at either end of the traverse adds two to the 160.
    assert gains["interlock 1 (lift, traverse)"]["gain_per_unit"] == pytest.approx(
        best_speed() / 80, rel=0.02
    )


def test_a_rectangle_under_the_path_is_the_same_as_the_interlock():
    speed = timed(with_tool({"rectangle": [[5, -5], [115, 25]]})).summary()["speed_rpm"]
    assert speed == pytest.approx(best_speed(), rel=2e-4)


def test_the_path_just_keeps_its_clearance_from_a_polygon():
    corners = [[5, -5], [115, -5], [108, 31], [60, 15], [9, 30]]
    design = timed(with_tool({"polygon": corners}, clearance=3))
    at = positions(design.plain_spec)
    least = distances((at["traverse"] + 1j * at["lift"])[::10], np.array(corners) @ [1, 1j]).min()
    assert 3 <= least < 3.03
    assert stage(design)["held_by"]["rules"] == ["obstacle 1 (tool)"]


def test_vibration_alone_can_hold_the_speed():
    rigid = dict.fromkeys(("motion.1.range", "motion.2.range", "motion.3.range", "limits"))
    lift = {LIFT + key: None for key in ("motion.1.range", "motion.3.range", "limits")}
    placed = {"shaft.cams.1.phase": -13, "shaft.cams.1.phase_range": None}
    spec = timed(
        changed(PICK, {**rigid, **lift, **placed, LIFT + "dynamics": {"natural_frequency": 60}})
    ).plain_spec
    assert error_of(spec.shaft.cams[0].spec, [spec.speed]) == pytest.approx(least_lift(spec) - 25, rel=0.02)
    assert spec.shaft.cams[0].spec.limits.position_error is None


def test_free_laws_and_sizes_are_chosen_with_the_timing():
    sizes = {"minimize": "cam_size", "vary": {"cam.base_radius": {"choices": [60, 80, 100, 120, 140, 160]}}}
    changes = {
        "optimize": {"laws": {"degree": 9}},
        LIFT + "optimize": sizes,
        LIFT + "limits.pressure_angle": 24,
    }
    design = timed(changed(PICK, changes))
    spec = design.plain_spec
    assert design.summary()["status"] == "pass"
    assert spec.speed > 1.02 * best_speed()
    assert least_lift(spec) >= 25
    smaller = spec.shaft.cams[0].spec.cam.base_radius - 20
    lift = yaml.safe_load(camwright.dump_spec(spec.shaft.cams[0].spec))
    assert smaller in (60, 80, 100, 120, 140)
    assert not camwright.check(changed(lift, {"cam.base_radius": smaller})).passed


def test_at_a_fixed_speed_the_objective_is_lowered():
    design = timed(at_speed(100, {"optimize": {"minimize": "peak_torque"}}))
    longest = (160 - 2 * 600 * UP * share(25 / 40)) / (1 - 2 * share(5 / 120))
    assert design.plain_spec.speed == 100
    assert design.plain_spec.spans[::2] == pytest.approx([longest] * 2, rel=2e-4)
    assert stage(design)["after"] == pytest.approx(stage(design)["before"] * (70 / longest) ** 3, rel=1e-3)


def test_at_a_fixed_speed_a_timing_that_holds_is_kept_and_one_that_fails_is_mended():
    assert stage(timed(at_speed(60)))["status"] == "skipped"
    assert not camwright.check(at_speed(130)).passed
    design = timed(at_speed(130))
    assert design.summary()["status"] == "pass"
    assert least_lift(design.plain_spec) >= 25


def test_the_least_phase_angles_keep_the_interlock():
    spec = timed(
        at_speed(60, {LIFT + "minimize_phase": {"segments": [1, 3]}, "shaft.cams.1.phase": 30})
    ).plain_spec
    assert spec.shaft.cams[0].spec.spans[::2] == pytest.approx([360 * UP] * 2, rel=2e-4)
    assert least_lift(spec) >= 25


def test_a_speed_that_no_timing_allows_fails_with_the_one_that_would_do():
    summary = timed(at_speed(150)).summary()
    assert (summary["status"], summary["stages"]["minimize_phase"]["status"]) == ("fail", "infeasible")
    assert "can be met at up to 132.28 rpm" in summary["warnings"][0]


def test_a_conflict_names_just_the_interlocks_in_it():
    harmless = {"keep": "lift", "below": 5, "while": "traverse", "between": [0, 0]} | {"below": 40}
    rival = {"keep": "traverse", "below": 2, "while": "lift", "between": [30, 40]}
    summary = timed(changed(PICK, {"shaft.interlocks": [LOCK, harmless, rival]})).summary()
    names = [entry["name"] for entry in summary["stages"]["minimize_phase"]["conflict"]]
    assert (summary["status"], names) == (
        "fail",
        ["interlock 1 (lift, traverse)", "interlock 3 (traverse, lift)"],
    )
    assert "conflict" in summary["warnings"][0]


def test_a_speed_that_nothing_limits_is_refused():
    with pytest.raises(camwright.SpecError, match="nothing limits the speed"):
        timed(changed(PICK, {"limits": None, LIFT + "limits": None}))


def test_a_measured_torque_grows_to_the_speed_that_is_found():
    table = {"shaft.torque": [[0, 0], [180, 10], [360, 0]], "shaft.torque_grows_with_speed": True}
    spec = timed(changed(PICK, table)).plain_spec
    assert spec.shaft.torque[1][1] == pytest.approx(10 * (spec.speed / 60) ** 2)


def test_the_least_ripple_within_the_interlocks_beats_a_grid_of_phases():
    third = {
        "spec": example("pick-lift", {"name": "pin", "follower.mass": 9}),
        "phase": -45,
        "phase_range": [-90, 90],
    }
    follows = {"keep": "pin", "above": 3, "while": "lift", "between": [20, 40]}
    data = at_speed(60, {LIFT + "follower.mass": 12, "shaft.interlocks": [LOCK, follows]})
    data["shaft"]["cams"].append(third)
    design, at = timed(data), {name: values[::100] for name, values in positions(data).items()}
    angles, watched = np.radians(DEGREES[::100]), (at["traverse"] >= 5) & (at["traverse"] <= 115)
    first, *torques = (cycle.forces_at(angles).torque / 1000 for cycle in design.shaft.cycles.values())
    ripples = {True: [], False: []}
    for steps in itertools.product(range(-90, 271, 4), repeat=2):
        lift, pin = (np.roll(at[name], step) for name, step in zip(("lift", "pin"), steps, strict=True))
        ripple = np.ptp(first + sum(np.roll(t, step - 90) for t, step in zip(torques, steps, strict=True)))
        ripples[bool(lift[watched].min() >= 25.5 and pin[lift >= 20].min() >= 3.5)].append(ripple)
    summary = design.summary()
    assert summary["status"] == "pass"
    assert min(ripples[False]) < 0.98 * summary["shaft"]["ripple_nm"]  # so the interlocks bind
    assert summary["shaft"]["ripple_nm"] <= 1.002 * min(ripples[True])
    assert summary["shaft"]["ripple_nm"] < 0.95 * summary["shaft"]["ripple_at_given_phases_nm"]


def test_the_cache_s_key_sees_the_timing():
    changes = (
        {},
        {"shaft.interlocks.1.above": 26},
        {"shaft.maximize": None},
        {LIFT + "motion.1.range": [20, 70]},
    )
    assert len({spec_hash(camwright.load_spec(changed(PICK, each))) for each in changes}) == len(changes)


@pytest.mark.slow
def test_the_six_cams_are_timed_with_progress_and_keep_every_interlock():
    data, reports = example("assembly-station", {"cams.press.optimize": None}), []
    data = changed(data, {"cams.press.dynamics": None, "cams.press.cam.base_radius": 110})
    with progress.listening(reports.append):
        design = timed(data)
    assert design.summary()["status"] == "pass"
    assert design.plain_spec.speed > 2.5 * data["speed"]
    assert any("rpm" in text for text in reports)
    at = positions(design.plain_spec)
    for lock in data["shaft"]["interlocks"]:
        (low, high), other = lock["between"], at[lock["while"]]
        kept = at[lock["keep"]][(other >= low - 1e-9) & (other <= high + 1e-9)]
        assert lock.get("above", 0) <= kept.min() <= kept.max() <= lock.get("below", np.inf)
