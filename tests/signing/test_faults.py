"""Designs that once passed although they could not be made or bought as they were drawn."""

import math
import re

import ezdxf
import pytest
from signing.cases import FAULTS, fault, said

import camwright
from camwright.cad.legends import Stamp
from camwright.cad.sheet.marks import Hatch, Text
from camwright.cad.shop import _KINDS, HandOff, pieces_of
from support.specs import changed, cycle_of, example
from support.waves import least_force


def sheets(data):
    """The drawing of each piece."""
    cycle = cycle_of(data)
    pieces = pieces_of(cycle, "cam", cycle.spec.export)
    return [
        _KINDS[cycle.spec.cam.type](each, FAULTS, HandOff()).drawing(Stamp("v0001", "0" * 64))
        for each in pieces
    ]


def words(sheet):
    return " ".join(mark.text for page in sheet.finished() for mark in page.plain() if isinstance(mark, Text))


def part(result, name):
    return next(each for each in result.parts if each.part == name)


def test_an_optimum_holds_contact_within_its_drawing():
    result = camwright.solve(fault("optimum-jumps-within-drawing"))
    drawn = result.tolerance.drawing_profile_mm, result.tolerance.drawing_change_per_degree_mm
    assert least_force(result.spec, *drawn) > 0 > least_force(result.spec, 0.03, 0.005)
    assert not said(result.warnings, "allowable")


def test_a_groove_cannot_pinch_and_clears_its_roller():
    (sheet,) = sheets(fault("groove-pinch"))
    assert "groove 35.03 +0.039/0 wide" in words(sheet)
    assert "18; the roller clears the floor by at least 1 " in words(sheet)
    assert said(camwright.check(fault("groove-pinch")).assumptions, "bears on 17 mm")


def test_a_cylindrical_roller_that_clears_the_floor_bears_on_less_than_its_width():
    plain = fault("groove-pinch", {"follower.roller": None, "follower.roller_radius": 17.5})
    whole, clear = (
        camwright.check(each)
        for each in (plain, plain | {"follower": plain["follower"] | {"roller_width": 18}})
    )
    ratio = clear.final["max_contact_stress_mpa"] / whole.final["max_contact_stress_mpa"]
    assert ratio == pytest.approx(math.sqrt(18 / 17))
    assert said(whole.assumptions, "whole depth", "2.9% more")


def test_a_conjugate_pair_is_toleranced_to_each_other_and_has_a_spacer():
    data = fault("conjugate-keyways", {"optimize": None, "limits": None, "dynamics": None, "duty": None})
    first, second = map(words, sheets(data))
    for text in (first, second):
        assert "0 to 0.03 (default) at the second follower" in text
        assert "a spacer ⌀166, 4 thick" in text
        assert "dowel them together" in text
    assert "±0.25°" in first
    assert "±0.25°" not in second
    result = camwright.check(data)
    assert (part(result, "spacer").designation, part(result, "dowel pin").quantity) == ("166 × 60 × 4 mm", 2)


def test_errors_count_against_an_interlock():
    result = camwright.check(fault("interlock-tolerance"))
    assert result.summary["tolerance"]["profile"]["limit"] == "interlock 1 (a, b)"
    assert 0.009 < result.tolerance.profile_mm < 0.01
    assert (result.tolerance.drawing_profile_mm, result.cams["cam2"].tolerance.drawing_profile_mm) == (
        0.005,
        0.03,
    )
    assert not result.warnings
    stated = camwright.check(fault("interlock-tolerance", {"drawing.profile_tolerance": 0.02}))
    assert said(
        stated.warnings, "interlock 1 (a, b) holds for exact cams", "tighten drawing.profile_tolerance"
    )


def test_a_roller_under_its_least_load_gets_a_warning():
    assert said(camwright.check(fault("roller-min-load")).warnings, "13 N", "229 N", "skid")
    for changes in (
        {"closure": {"type": "spring", "preload": 240, "stiffness": 2}},
        {"follower.roller": {"name": "KR 35", "min_load": 0}},
    ):
        assert not said(camwright.check(fault("roller-min-load", changes)).warnings, "skid")


@pytest.mark.parametrize("closure", [{"reserve": 0.5}, {"preload": 40, "stiffness": 2}])
def test_the_spring_that_the_warning_of_skidding_asks_for_ends_it(closure):
    data = fault("roller-min-load", {"closure": {"type": "spring", **closure}})
    key, value = re.search(
        r"(closure\.\w+) of about ([\d.]+)", said(camwright.check(data).warnings, "skid")[0]
    ).groups()
    result = camwright.check(changed(data, {key: float(value)}))
    assert not said(result.warnings, "skid") and result.final["min_normal_force_n"] < 1.25 * 229


def test_the_limit_that_the_warning_of_skidding_asks_of_a_search_ends_it():
    data = fault("roller-min-load", {"closure": {"type": "spring", "reserve": 0.5}})
    data["optimize"] = {"vary": {"cam.width": [18, 20]}}
    assert said(camwright.solve(data).warnings, "skid", "limits.min_normal_force")
    data = changed(data, {"limits.min_normal_force": 229})
    free = camwright.solve(data)
    data["optimize"]["vary"]["closure.reserve"] = [0.5, 0.5]
    held = camwright.solve(data)
    assert free.passed and not said(free.warnings, "skid")
    reserves = [
        each.summary["stages"]["optimize"]["variables"]["closure.reserve"]["after"] for each in (held, free)
    ]
    assert reserves[0] == 0.5 < reserves[1]


def test_a_follower_that_jumps_is_not_said_to_skid():
    result = camwright.check(
        fault("roller-min-load", {"closure": {"type": "spring", "preload": 1, "stiffness": 0.01}})
    )
    assert not result.check("lost_contact").passed and not said(result.warnings, "skid")


def test_a_search_is_not_called_infeasible_where_a_tighter_limit_gives_a_design(tmp_path):
    ramp = {"velocity": 0.0125, "acceleration": 0}
    lobe = example("valve-lobe")
    changes = {
        "motion": [
            {"rise": 0.3, "over": 30, "start": "rest", "end": ramp},
            *lobe["motion"][2:4],
            {"return": 0.3, "over": 30, "start": ramp | {"velocity": -0.0125}, "end": "rest"},
            {"dwell": "rest"},
        ],
        "cam.width": 16,
        "dynamics.damping": 0.05,
        "duty.speeds": [400, 3600],
        "limits.face_length": 33,
        "optimize.vary": {"motion.2.end.acceleration": [-0.008, -0.003]},
        "optimize.laws.segments": [2, 3],
    }
    assert camwright.design(changed(lobe, changes), tmp_path).passed


def test_the_spring_of_a_table_law_is_near_the_lightest():
    """It must hold 9.2 kg at 14.7 m/s², with the duty's 1.21 × 1.1 / 0.9, and keep half of that as its reserve."""
    coil = camwright.check(FAULTS / "spring-oversized.yaml").coil
    assert 1.5 < coil.max_force_n / (9.2 * 14.7 * 1.21 * 1.1 / 0.9) < 1.65


def test_surge_is_judged_by_the_harmonics():
    result = camwright.check(fault("surge-135"))
    assert not said(result.warnings, "surge")
    slow = {"wire_diameter": 4, "mean_diameter": 30, "active_coils": 4.5, "free_length": 48}
    soft = camwright.check(
        fault("surge-135", {"closure": {"preload": 350, "coil": {"material": "chrome_silicon", **slow}}})
    )
    assert said(soft.warnings, "is only 7.0 times", "up to order 8")


def test_a_case_can_be_made_and_a_spring_does_not_nearly_buckle():
    result = camwright.check(fault("case-depth", {"drawing.finish": None}))
    assert result.final["material"]["case_depth_mm"] == pytest.approx(0.04 * 25.4)
    assert result.check("spring_buckling").value <= 0.9
    assert result.tolerance.finish == "ground"
    assert not result.warnings
    assert said(
        camwright.check(fault("case-depth", {"limits.case_depth": 0.01})).warnings, "seldom made thinner"
    )


def test_a_nitriding_steel_is_known():
    material = camwright.check(fault("nitriding-steel")).final["material"]
    assert (material["treatment"], material["endurance_limit_mpa"], material["case_depth_mm"]) == (
        "nitrided",
        1250,
        0.2,
    )
    softer = camwright.check(fault("nitriding-steel", {"cam.material.hardness": "600 HV"}))
    assert softer.final["material"]["endurance_limit_mpa"] == 998
    with pytest.raises(camwright.SpecError, match="450 to 650 HV"):
        camwright.check(fault("nitriding-steel", {"cam.material.name": "42CrMo4"}))


def test_a_drawing_gives_the_cam_s_own_throw():
    """The arm of 150 mm swings the lever of 220 mm, so the groove has 150/220 of the slide's travel."""
    (sheet,) = sheets(fault("drawing-travel", {"optimize": None, "limits": None}))
    assert f"Throw of the cam {91.5 * 150 / 220:.2f}" in words(sheet)
    assert words(sheet).count("91.5") == words(sheet).count("Stroke of the member 91.5") == 1
    assert [page.scale for page in sheet.pages] == [0.5, 1]


def test_a_drawing_has_what_a_checker_expects(tmp_path):
    record = camwright.design(fault("drawing-conventions", {"drawing.approver": "Checking"}), tmp_path).record
    found = [
        each.plain_text()
        for each in ezdxf.readfile(record / "cad" / "cam-drawing.dxf").modelspace().query("TEXT")
    ]
    assert {"Approver", "Checking", "First angle projection", "D-D", "R45", "R57"} <= set(found)
    assert (found.count("D"), found.count("0")) == (2, 1)
    (sheet,) = sheets(fault("drawing-conventions"))
    assert sum(isinstance(mark, Hatch) for mark in sheet.page.marks) == 4  # parted by the bore and two holes
