"""A design and its drawing agree: the grade is chosen for the design, and a search keeps the margin for a grade."""

import numpy as np
import pytest
from signing.cases import fault, said

import camwright
from support.properties import FACTOR
from support.specs import LEVER, changed, example, random_spec
from support.waves import least_force

LIGHT = changed(example("slider-offset"), {"limits": None, "load": 0, "gravity": False})
KINDS = (
    "translating-roller",
    "oscillating-roller",
    "translating-flat",
    "slider_crank-roller",
    "lever_slider-roller",
)


def random_optimum(seed, elastic):
    """The least stress asks for the weakest spring that holds, so contact is what limits it."""
    draw = np.random.default_rng([seed, elastic])
    data = random_spec(f"{KINDS[seed % len(KINDS)]}-spring-{draw.choice(['cw', 'ccw'])}", seed)
    speed, spring = round(draw.uniform(300, 700)), data["closure"]
    vary = {f"closure.{key}": [spring[key] / 50, spring[key] * 20] for key in ("preload", "stiffness")}
    changes = {"speed": speed, "load": 0, "duty": {"speeds": [0.8 * speed, 1.05 * speed]}}
    changes["optimize"] = {
        "minimize": "contact_stress",
        "vary": vary,
        **({"laws": "polynomial"} if seed % 2 else {}),
    }
    if elastic:
        changes["dynamics"] = {"natural_frequency": round(speed / 60 * draw.uniform(15, 50))}
    return changed(data, changes)


@pytest.mark.parametrize("elastic", [False, True])
@pytest.mark.parametrize("seed", range(3 * FACTOR))
def test_an_optimum_holds_contact_with_the_worst_wave_of_its_drawing(seed, elastic):
    result = camwright.solve(random_optimum(seed, elastic))
    assert result.passed
    assert not said(result.warnings, "allowable profile error")
    assert result.tolerance.drawing_change_per_degree_mm >= 0.002
    profile, change = result.tolerance.drawing_profile_mm, result.tolerance.drawing_change_per_degree_mm
    assert least_force(result.spec, profile, change) > 0


@pytest.mark.parametrize("stated", [None, 0.004])
def test_the_margin_is_that_of_a_ground_cam_or_of_the_stated_tolerance_and_little_more(stated):
    """A wave of amplitude e, 36 to the turn, takes m·e·(36ω)² of the force."""
    data = changed(LIGHT, {"optimize": {"minimize": "contact_stress", "vary": {"closure.preload": [1, 900]}}})
    result = camwright.solve(changed(data, {"drawing.change_per_degree": stated} if stated else {}))
    amplitude = (stated or 0.002) / (2 * np.sin(np.radians(18)))
    taken = LIGHT["follower"]["mass"] * amplitude / 1e3 * (36 * LIGHT["speed"] * np.pi / 30) ** 2
    assert 1 < result.final["min_normal_force_n"] / taken < 1.25
    assert [each["name"] for each in result.summary["stages"]["optimize"]["binding"]] == ["lost_contact"]
    assert result.spec.limits.min_normal_force is None
    assert said(result.assumptions, "the optimiser limited the least normal force")
    assert not said(result.warnings, "allowable")


@pytest.mark.slow
def test_a_search_does_not_chase_its_margin_by_shortening_the_lever():
    """At the roller, the spring's force goes as 1 / arm, but a wave's as 1 / arm². So a long arm is the better."""
    follower = {"pivot_distance": 170, "arm_length": 145, "roller_radius": 16, "inertia": 0.045}
    data = LEVER | {
        "speed": 610,
        "cam": {"base_radius": 55, "width": 14, "bore": 20},
        "follower": LEVER["follower"] | follower,
        "closure": {"type": "spring", "reserve": 0.3},
        "load": 0,
        "motion": [
            {"rise": 14.7, "over": 98, "law": "cycloidal"},
            {"dwell": 54},
            {"return": 14.7, "over": 112, "law": "cycloidal"},
            {"dwell": "rest"},
        ],
        "dynamics": {"natural_frequency": 325, "damping": 0.05},
        "duty": {"speeds": [0, 671], "stiffness": [0.8, 1.2]},
        "limits": {"pressure_angle": 35, "max_radius": 99},
        "optimize": {"minimize": "contact_stress", "vary": {"cam.base_radius": [30, 90]}},
    }
    fixed = camwright.solve(changed(data, {"follower.arm_length": 150}))
    data["optimize"]["vary"]["follower.arm_length"] = [115, 180]
    free = camwright.solve(data)
    assert free.passed and fixed.passed
    assert free.worst["max_contact_stress_mpa"] < fixed.worst["max_contact_stress_mpa"]
    assert free.summary["stages"]["optimize"]["variables"]["follower.arm_length"]["after"] > 150
    assert (
        least_force(free.spec, free.tolerance.drawing_profile_mm, free.tolerance.drawing_change_per_degree_mm)
        > 0
    )


@pytest.mark.parametrize("preload", [20.0, 20.19, 20.4, 20.6])
def test_a_drawing_admits_no_more_than_the_allowable_error_even_at_the_edge_of_a_grade(preload):
    tolerance = camwright.check(
        changed(LEVER, {"closure.preload": preload, "closure.stiffness": 1.262})
    ).tolerance
    assert 0.0019 < tolerance.change_per_degree_mm < 0.0021
    assert tolerance.drawing_change_per_degree_mm < 1.005 * tolerance.change_per_degree_mm


@pytest.mark.slow
@pytest.mark.parametrize("coil", [None, {"material": "chrome_silicon"}])
def test_a_sized_spring_gets_its_margin_from_preload_and_not_from_its_rate(coil):
    """With the reserve of 0.2 as it is stated, the rate would be five times that of the spring chosen here."""
    chosen = camwright.check(LEVER)
    assert chosen.passed and chosen.tolerance.drawing_change_per_degree_mm == 0.002
    closure = {
        "type": "spring",
        "reserve": 0.2,
        "coil": coil,
        "anchors": coil and {"fixed": [90, -120], "moving": [70, 0]},
    }
    found = camwright.solve(
        changed(LEVER, {"closure": closure, "optimize": {"vary": {"cam.width": [15, 16]}}})
    )
    assert found.passed and found.tolerance.drawing_change_per_degree_mm >= 0.002
    assert found.worst["max_contact_stress_mpa"] < 1.15 * chosen.worst["max_contact_stress_mpa"]
    assert found.summary["stages"]["optimize"]["variables"]["closure.reserve"]["after"] > 0.6


def test_a_flat_face_does_not_bridge_the_waves_on_the_nose_of_an_optimum():
    """A wave of amplitude e takes e·n² from the radius of curvature under a flat face."""
    data = changed(random_spec("translating-flat-spring-ccw"), {"motion.1.over": 70, "cam.bore": 0})
    data["optimize"] = {"minimize": "cam_size", "vary": {"cam.base_radius": [5, 200]}}
    radius = camwright.solve(data).final["min_convex_radius_mm"]
    assert 1 < radius / (36**2 * 0.002 / (2 * np.sin(np.radians(18)))) < 1.1


def test_where_no_design_has_that_margin_the_finest_grade_s_is_kept():
    data = changed(LIGHT, {"optimize": {"minimize": "contact_stress", "vary": {"closure.preload": [1, 900]}}})
    needed = camwright.solve(data).spec.closure.preload
    result = camwright.solve(changed(data, {"optimize.vary": {"closure.preload": [1, needed - 8]}}))
    assert (result.passed, result.tolerance.drawing_change_per_degree_mm) == (True, 0.0005)
    assert not said(result.warnings, "allowable")


def with_least_force(force, changes=None):
    spare = camwright.check(LIGHT).final["min_normal_force_n"] - force
    return camwright.check(
        changed(LIGHT, {"closure.preload": LIGHT["closure"]["preload"] - spare, **(changes or {})})
    )


@pytest.mark.parametrize(("share", "change"), [(1.3, 0.005), (0.8, 0.002), (0.3, 0.001), (0.15, 0.0005)])
def test_the_grade_is_the_loosest_that_keeps_contact(share, change):
    milled = LIGHT["follower"]["mass"] * 0.005 / (2 * np.sin(np.radians(18))) / 1e3 * (36 * 20 * np.pi) ** 2
    result = with_least_force(share * milled)
    assert result.tolerance.drawing_change_per_degree_mm == change
    assert result.tolerance.finish == ("milled" if share > 1 else "ground")
    assert bool(said(result.assumptions, "with a coarser grade the follower jumps")) == (share < 1)
    assert not said(result.warnings, "allowable")


@pytest.mark.parametrize(
    ("force", "drawing", "words"),
    [
        (3, {}, "Even the finest usual tolerances"),
        (25, {"finish": "milled"}, "have it ground"),
        (25, {"change_per_degree": 0.005}, "Tighten drawing.change_per_degree"),
    ],
)
def test_a_warning_is_left_where_no_grade_can_be_chosen_that_works(force, drawing, words):
    assert said(with_least_force(force, {"drawing": drawing}).warnings, words, "jumps")


def test_the_drawing_the_program_and_the_inspection_all_have_the_chosen_grade(tmp_path):
    record = camwright.design(fault("roller-min-load"), tmp_path).record
    assert "0.002 per degree" in (record / "cad" / "cam-drawing.dxf").read_text("utf-8")
    assert "for grinding" in (record / "cad" / "cam.nc").read_text("ascii")
    found = camwright.inspect(record / "cad" / "cam.dxf", record / "design.yaml")
    assert found.summary["inspection"]["drawing"]["limits"]["change_per_degree"] == 0.002
    assert camwright.reproduce(record)["status"] == "pass"
