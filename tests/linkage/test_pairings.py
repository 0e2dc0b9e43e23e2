"""Drawn linkages with the other features: closures, duty, elasticity, parts, searches, inspection and records."""

import math
import re

import ezdxf
import numpy as np
import pandas as pd
import pytest

import camwright
from camwright.analysis.camshaft import Camshaft
from camwright.mechanism.outline import outlines
from camwright.pipeline import run_stages
from camwright.spec import Machine, dump_spec, revalidated, source_of
from camwright.timing.member import play_of
from camwright.tolerance.waves import Wave, Waves
from support.drawn import FIVE_BAR, SIX_BAR, TOGGLE, NewtonEuler, moves
from support.files import dxf_points
from support.geometry import distances
from support.programs import invoke
from support.specs import EXAMPLES, changed, cycle_of, example

TUCKER, BEAM = example("flap-tucker"), example("walking-beam")
FIGURES = (
    "max_pressure_angle_deg",
    "max_radius_mm",
    "max_normal_force_n",
    "min_normal_force_n",
    "peak_torque_nm",
)


def cycles(data):
    return Camshaft(Machine.of(camwright.load_spec(data))).cycles


def figures(found):
    return {key: found[key] for key in FIGURES}


def designed_spec(data):
    design = run_stages(source_of(camwright.load_spec(data)))
    return design.plain_spec, design.summary()


def test_a_rise_that_lowers_the_roller_is_the_same_machine_drawn_at_its_other_end():
    """With a coil that is sized, an elastic train and a twisting shaft, only the preload's datum differs."""
    base = {key: value for key, value in TOGGLE.items() if key != "linkage"} | {
        "linkage": {
            "points": {"R": [0, 80], "F": [0, 300]},
            "links": {"frame": ["F"], "slide": {"points": ["R"], "slides": 90, "mass": 2}},
        },
        "follower": {"type": "linkage", "at": "R", "roller_radius": 16},
        "closure": {"between": ["R", "F"], "coil": {"seating": "guided"}},
        "dynamics": {"stiffness": 3000, "shaft_stiffness": 200, "shaft_inertia": 0.01},
        "speed": 400,
        "load": 100,
    }
    law = {"over": 120, "law": "cycloidal"}
    upright = changed(
        base, {"motion": [{"rise": 20, **law}, {"dwell": 60}, {"return": 20, **law}, {"dwell": 60}]}
    )
    hanging = changed(
        base,
        {
            "linkage.points.R": [0, 100],
            "follower.moves": {"point": "R", "direction": 270},
            "load": -100,
            "motion": [{"return": 20, **law}, {"dwell": 60}, {"rise": 20, **law}, {"dwell": 60}],
        },
    )
    results = [camwright.check(data) for data in (upright, hanging)]
    first, second = (each.final for each in results)
    assert figures(second) == pytest.approx(figures(first), rel=1e-6)
    for key in ("position_error", "residual_vibration"):
        assert second["dynamics"][key] == pytest.approx(first["dynamics"][key], rel=1e-5)
    assert results[0].summary["parts"][-1] == results[1].summary["parts"][-1]
    assert second["spring"]["coil"] == pytest.approx(first["spring"]["coil"])
    assert second["spring"]["preload"] == pytest.approx(
        first["spring"]["preload"] + 20 * first["spring"]["stiffness"]
    )


def test_a_spec_in_inches_is_the_same_linkage():
    data = changed(
        TOGGLE,
        {
            "units": "inch",
            "cam": {"width": "20 mm", "bore": "40 mm"},
            "follower.roller_radius": "26 mm",
            "load": "2500 N",
            "closure.preload": "300 N",
            "closure.stiffness": "12 N/mm",
            "motion.1.rise": "22 mm",
            "motion.3.return": "22 mm",
        },
    )
    data["linkage"]["points"] = {
        name: [x / 25.4, y / 25.4] for name, (x, y) in data["linkage"]["points"].items()
    }
    for link in (link for link in data["linkage"]["links"].values() if isinstance(link, dict)):
        link |= {
            key: f"{link[key]} {unit}"
            for key, unit in (("mass", "kg"), ("inertia", "kg*m**2"))
            if key in link
        }
        link |= {"centre": [each / 25.4 for each in link["centre"]]} if "centre" in link else {}
    assert figures(camwright.check(data).final) == pytest.approx(figures(camwright.check(TOGGLE).final))
    assert revalidated(spec := camwright.load_spec(data)) == spec


def test_a_machine_in_inches_is_written_back_with_its_linkage_and_its_obstacles():
    spec = camwright.load_spec(changed(BEAM, {"units": "inch"}))
    assert spec.linkage.points["B"] == (480 * 25.4, 208 * 25.4)
    assert revalidated(spec) == spec


def test_a_return_is_that_of_the_contact_whichever_way_the_member_goes():
    """The laxer limit must not go to the stroke in which the cam drives the follower."""
    limits = {"limits": {"pressure_angle": 31, "pressure_angle_return": 40}, "closure": "groove"}
    data = changed(
        TOGGLE,
        {**limits, "follower.moves": {"point": "C", "direction": 90}, "motion": moves(22, 150, 20, 80)},
    )
    checks = {check["name"]: check for check in camwright.check(data).summary["checks"]}
    assert 170 < checks["pressure_angle"]["cam_angle_deg"] < 250
    assert checks["pressure_angle_return"]["cam_angle_deg"] < 150


def test_units_follow_the_member_of_each_named_cam():
    data = changed(
        FIVE_BAR,
        {
            "cams.lift.follower.moves": "lower",
            "cams.lift.motion": moves("0.1 rad"),
            "cams.lift.load": "2 N*m",
            "shaft": {
                "interlocks": [
                    {"keep": "lift", "below": "0.05 rad", "while": "reach", "between": [0, "1 in"]}
                ]
            },
        },
    )
    found = camwright.check(data)
    assert found.summary["cams"]["lift"]["stroke"] == pytest.approx(math.degrees(0.1))
    assert next(c for c in found.summary["checks"] if c["name"].startswith("interlock"))[
        "limit"
    ] == pytest.approx(math.degrees(0.05))
    assert revalidated(spec := camwright.load_spec(data)) == spec and dump_spec(spec).count("points:") == 6


def test_two_mechanisms_in_one_layout_stay_apart_and_may_be_elastic():
    data = changed(
        BEAM,
        {
            "linkage.links.beam.slides_on": None,
            "cams.carry.follower.moves": "beam",
            "cams.lift.dynamics": {"stiffness": 5000},
            "shaft": None,
        },
    )
    own = cycles(data)
    assert [link.name for link in own["lift"].mechanism.linkage.links] == ["table"]
    assert own["lift"].train and not own["carry"].spec.partners
    assert own["lift"].efforts.reduced_inertia == pytest.approx(
        (9 + own["lift"].spec.follower.roller.mass) / 1e3
    )


@pytest.mark.parametrize(
    "closure",
    [
        {"type": "spring", "reserve": 0.4},
        {"type": "spring", "between": ["R1", "F"], "reserve": 0.4},
        {"type": "air", "between": ["R1", "F"], "reserve": 0.3},
        {"between": ["R1", "G"], "coil": {"seating": "guided"}},
    ],
    ids=["torsion", "tension", "air", "coil"],
)
def test_a_sized_spring_holds_against_the_other_cam_s_motion_too(closure):
    data = changed(
        FIVE_BAR,
        {
            "linkage.points.F": [-40, -250],
            "linkage.points.G": [130, 280],
            "linkage.links.frame": ["O", "F", "G"],
            "cams.reach.closure": closure,
            "duty": "usual",
        },
    )
    spec, summary = designed_spec(data)
    reach = summary["cams"]["reach"]
    assert 0 < reach["duty"]["min_normal_force_n"] < reach["duty"]["max_normal_force_n"] < 12 * 85
    again = camwright.check(spec).summary["cams"]
    for cam in ("reach", "lift"):
        assert figures(again[cam]) == pytest.approx(figures(summary["cams"][cam]), rel=1e-6)
    assert figures(again["lift"]) == pytest.approx(
        figures(camwright.check(FIVE_BAR).summary["cams"]["lift"]), rel=0.2
    )


@pytest.mark.parametrize("contact", ["roller", "flat"])
def test_a_shared_conjugate_pair_touches_both_contacts_at_every_angle(contact):
    follower = {
        "type": "linkage",
        "at": "R1",
        "contact": contact,
        "moves": {"point": "T", "direction": 0},
    } | ({"roller_radius": 15} if contact == "roller" else {})
    data = changed(
        FIVE_BAR,
        {
            "linkage.points.R3": [45, -95],
            "linkage.links.upper.points": ["O", "R1", "A1", "R3"],
            "cams.reach.follower": follower,
            "cams.reach.closure": {"type": "conjugate", "point": "R3"},
            "cams.reach.motion": moves(15),
            "cams.lift.motion": moves(10, 140, 20, 150),
            "cams.lift.phase": 33,
        },
    )
    cycle, other = cycles(data)["reach"], NewtonEuler(data)
    for outline, name in zip(outlines(cycle.mechanism, cycle.motion), ("R1", "R3"), strict=True):
        points = outline.points(0.1)
        for angle in np.linspace(0.1, 6.2, 9):
            (shift, turn), rest = other.pose(angle)["upper"], other.points[name]
            centre, normal = (
                (z * np.exp(1j * turn) + extra) * np.exp(-1j * angle)
                for z, extra in ((rest, shift), (rest / abs(rest), 0))
            )
            gap = (
                np.abs(points - centre).min() - 15
                if contact == "roller"
                else ((centre - points) / normal).real.min()
            )
            assert gap == pytest.approx(0, abs=2e-4)


def test_the_duty_s_worst_is_that_of_the_whole_linkage():
    data = changed(FIVE_BAR, {"duty": {"speeds": [0, 180], "mass": [1, 1.3]}})
    plain, ranged = (camwright.check(each).summary["cams"]["lift"] for each in (FIVE_BAR, data))
    factor = 1.3 * 1.2**2
    assert ranged["duty"]["min_normal_force_n"] == pytest.approx(factor * plain["min_normal_force_n"])
    assert ranged["duty"]["rods"]["upper_rod"] == pytest.approx(
        {key: factor * force for key, force in plain["linkage"]["rods"]["upper_rod"].items()}
    )


def test_either_groove_s_clearance_gives_both_members_play():
    """The outer flank lets its roller stand further out, as if that cam were larger."""
    data = changed(FIVE_BAR, {"cams.reach.closure": {"type": "groove", "clearance": 0.05}})
    own = cycles(data)
    # In the common dwell the contact's normal is radial, and T moves square to the lower rod.
    turn, rod, arm = 0.05 / abs(((50 + 85j) * (-150 - 85j)).imag / abs(50 + 85j)), 240 - 170j, 120 + 170j
    way = 1j * (240 + 170j)
    moved = way * (-1j * arm * turn * rod.conjugate()).real / (way * rod.conjugate()).real
    assert [
        cycle.efforts_at(np.array([6.2])).kinematics.plays.sum() for cycle in own.values()
    ] == pytest.approx([moved.real, moved.imag])
    assert play_of(own["reach"])[1] >= moved.real > 0 and play_of(own["lift"])[0] >= -moved.imag > 0


def test_a_wave_on_one_cam_leaves_the_other_cam_s_lever_where_it_is():
    cycle = cycles(FIVE_BAR)["reach"]
    waves = Waves(cycle, 0, [cycle.nominal], [5])
    plain, wavy = waves.forces.kinematics, waves.on(Wave(5, 0.002, 0.0, cycle.nominal)).kinematics
    own, other = (
        wavy.pose.travel(each).value - plain.pose.travel(each).value for each in cycle.mechanism.drivers
    )
    assert np.abs(other).max() < 1e-4 * np.abs(own).max()
    errors = ((wavy.flanks[0].centre.value - plain.flanks[0].centre.value) / plain.flanks[0].normal).real
    assert errors == pytest.approx(0.002 * np.cos(5 * waves.angles), abs=1e-6)


@pytest.mark.parametrize("goal", ["contact_stress", "cam_size", "peak_torque"])
def test_moving_points_beats_a_grid_of_them(goal):
    bounds = {"linkage.points.R.1": [20, 70], "linkage.points.A.y": [90, 170]}
    limits = {"pressure_angle": 33, "transmission_angle": 50}
    data = changed(TOGGLE, {"limits": limits, "optimize": {"minimize": goal, "vary": bounds}})
    key = {
        "contact_stress": "max_contact_stress_mpa",
        "cam_size": "max_radius_mm",
        "peak_torque": "peak_torque_nm",
    }[goal]
    found = camwright.solve(data)
    assert found.passed and list(found.summary["stages"]["optimize"]["variables"]) == list(bounds)
    for x in (20, 45, 70):
        for y in (90, 130, 170):
            cycle = cycle_of(changed(TOGGLE, {"linkage.points.R": [x, 85], "linkage.points.A": [150, y]}))
            if cycle.worst("pressure_angle").value <= 33 and cycle.worst("transmission_angle").value >= 50:
                name = {"cam_size": "max_radius", "peak_torque": "torque"}.get(goal, goal)
                assert found.final[key] <= cycle.worst(name).value * (1 + 1e-4)


def test_the_optimiser_keeps_the_knee_on_the_side_where_it_is_drawn():
    """Beyond the line from P to C the toggle would work too, the other way round, and from starts of its own."""
    vary = {"linkage.points.K.1": [380, 600]}
    data = changed(
        TOGGLE, {"closure": "groove", "optimize": {"minimize": "cam_size", "vary": vary, "starts": 6}}
    )
    mirrored = cycle_of(changed(data, {"linkage.points.K": [600, 130]})).worst("outer_radius").value
    found = camwright.solve(data)
    assert (
        found.passed and found.summary["stages"]["optimize"]["variables"]["linkage.points.K.1"]["after"] < 470
    )
    assert mirrored < found.final["outer_radius_mm"]


def test_the_optimiser_moves_the_points_of_a_six_bar_away_from_a_dead_point():
    member = {"point": "B", "direction": 0}
    data = changed(
        SIX_BAR,
        {
            "follower.moves": member,
            "load": 50,
            "motion": moves(25),
            "limits": {"transmission_angle": 40},
            "optimize": {"minimize": "contact_stress", "vary": {"linkage.points.P.1": [400, 560]}},
        },
    )
    found = camwright.solve(data)
    assert found.passed and found.final["min_transmission_angle_deg"] >= 40
    assert found.final["max_contact_stress_mpa"] < found.summary["initial"]["max_contact_stress_mpa"]


def test_a_search_on_one_cam_keeps_the_limits_of_the_other():
    vary = {"linkage.points.O.1": [150, 260], "motion.2.over": [80, 130]}
    free = changed(
        FIVE_BAR, {"cams.reach.optimize": {"minimize": "peak_torque", "vary": vary, "laws": {"degree": 7}}}
    )
    alone = camwright.solve(free).summary["cams"]
    limit = (alone["lift"]["max_pressure_angle_deg"] + 16) / 2
    spec, held = designed_spec(changed(free, {"cams.lift.limits": {"pressure_angle": limit}}))
    assert held["status"] == "pass" and held["cams"]["lift"]["max_pressure_angle_deg"] == pytest.approx(
        limit, rel=1e-3
    )
    assert alone["reach"]["peak_torque_nm"] < held["cams"]["reach"]["peak_torque_nm"] < 1.1625
    assert figures(camwright.check(spec).summary["cams"]["lift"]) == pytest.approx(
        figures(held["cams"]["lift"])
    )


def test_the_timing_of_a_walking_beam_is_found_with_each_cam_s_true_profile():
    limits = {f"cams.{cam}.limits.acceleration": 15000 for cam in ("lift", "carry")}
    spec, summary = designed_spec(changed(BEAM, {"shaft.maximize": "speed", "duty": None, **limits}))
    assert summary["status"] == "pass" and summary["speed_rpm"] > 115
    assert summary["cams"]["lift"]["segments"][3]["span_deg"] >= 90 - 1e-6
    again = camwright.check(spec).summary
    assert again["status"] == "pass"
    assert figures(again["cams"]["carry"]) == pytest.approx(figures(summary["cams"]["carry"]))


def test_phase_angles_are_shortened_until_the_other_cam_s_limit_binds():
    data = changed(
        FIVE_BAR,
        {
            "cams.reach.minimize_phase": {"segments": [2, 4], "equal": True},
            "cams.lift.limits": {"pressure_angle": 25},
        },
    )
    summary = camwright.solve(data).summary
    assert summary["status"] == "pass" and summary["cams"]["reach"]["segments"][1]["span_deg"] < 110
    assert summary["cams"]["lift"]["max_pressure_angle_deg"] == pytest.approx(25, rel=1e-3)


def test_the_ripple_moves_no_phase_that_would_change_a_profile_and_a_balancer_serves_both_cams():
    data = changed(FIVE_BAR, {"cams.lift.phase_range": [-60, 60], "balancer": {"loader": "spring"}})
    spec, summary = designed_spec(data)
    assert spec.cams["lift"].phase == 0
    assert summary["balancer"]["ripple_before_nm"] == pytest.approx(2.7957, rel=5e-4)
    assert summary["balancer"]["ripple_after_nm"] < 0.03


def test_a_sweep_varies_a_point(tmp_path):
    """The swept point is held, though a cam would optimise it."""
    data = changed(FIVE_BAR, {"cams.reach.optimize": {"vary": {"linkage.points.O.x": [150, 250]}}})
    table = camwright.sweep(data, {"linkage.points.o.1": [190, 200]}, tmp_path).table
    found = table.set_index("linkage.points.O.1").filter(regex="lift.*max_pressure")
    assert found.loc[200].item() == pytest.approx(18.037, rel=5e-4) != found.loc[190].item()


@pytest.mark.parametrize(
    ("name", "cam"), [("toggle-press", None), ("five-bar", "lift"), ("walking-beam", "carry")]
)
def test_inspect_finds_the_design_in_its_own_cut_file(name, cam, designed):
    result = designed(name)
    found = camwright.inspect(result.record / "cad" / f"{cam or 'cam'}.dxf", EXAMPLES[name], cam=cam)
    assert found.passed and found.summary["inspection"]["max_deviation"] < 2e-3
    assert figures(found.final) == pytest.approx(
        figures(result.summary["cams"][cam] if cam else result.final), rel=5e-3
    )


def test_inspect_sees_how_one_wrong_cam_moves_the_member(tmp_path):
    """A cam that is 0.1 too large all round acts as its groove's clearance would."""
    cycle = cycles(changed(FIVE_BAR, {"cams.reach.closure": {"type": "groove", "clearance": 0.1}}))["reach"]
    flank = cycle.efforts_at(angles := np.linspace(0, math.tau, 1440, endpoint=False)).kinematics.flanks[0]
    points = (flank.point + 0.1 * flank.normal) * np.exp(-1j * angles)
    pd.DataFrame({"x": points.real, "y": points.imag}).to_csv(tmp_path / "large.csv", index=False)
    table = camwright.inspect(tmp_path / "large.csv", FIVE_BAR, cam="reach").table
    assert table.deviation.to_numpy() == pytest.approx(cycle.efforts_at(angles).kinematics.plays[0], rel=5e-3)


def test_the_five_bar_s_cut_files_carry_its_point_along_the_path(designed):
    record, other = designed("five-bar").record, NewtonEuler(FIVE_BAR)
    poses = {angle: other.pose(angle) for angle in np.linspace(0.05, 6.2, 12)}
    for cam, link, point in (("reach", "upper", "R1"), ("lift", "lower", "R2")):
        centres = np.array(
            [
                (pose[link][0] + other.points[point] * np.exp(1j * pose[link][1])) * np.exp(-1j * angle)
                for angle, pose in poses.items()
            ]
        )
        for layer in ("PROFILE", "PROFILE_OUTER"):
            assert distances(centres, dxf_points(record / "cad" / f"{cam}.dxf", layer)) == pytest.approx(
                15, abs=1e-3
            )


def test_every_view_of_a_record_has_the_names_and_the_lengths(designed):
    record = designed("five-bar").record
    report = (record / "report.html").read_text("utf-8")
    assert {"T", "A1", "upper_rod 294.1"} <= set(
        re.findall(r'<text class="(?:point|link)"[^>]*>([^<]*)<', report)
    )
    texts = {
        entity.dxf.text
        for entity in ezdxf.readfile(record / "cad" / "lift-setup.dxf").modelspace().query("TEXT")
    }
    assert {"T", "A1", "upper_rod", "294.109"} <= texts
    parts = re.findall(r"PRODUCT\('([^']*)'", (record / "cad" / "assembly.step").read_text())
    assert [
        sum(part.endswith(f" {name}") or f" {name} " in part for part in parts)
        for name in ("upper", "lower", "upper_rod", "T pin")
    ] == [1] * 4
    assert camwright.reproduce(record)["status"] == "pass"


def test_check_prints_the_lengths_back():
    brief, whole = (invoke("check", EXAMPLES["flap-tucker"], *flags).output for flags in ([], ["--all"]))
    assert re.search(r"O–R 120, .*A–B 420", brief)
    assert re.search(r"crank +O +R +120\b.*\n(.*\n)*rod +A +B +420 ", whole)
