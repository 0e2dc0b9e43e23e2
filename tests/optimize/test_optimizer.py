import numpy as np
import pytest
from hypothesis import strategies as st

import camwright
from camwright.optimize.search.lexicographic import GIVE
from camwright.optimize.stages import minimize_phase, optimize
from support.properties import holds, numbers
from support.specs import EXACT_CAM, KINDS, changed, cycle_of, example, random_spec
from validation.published import OPTIMA, optimum


def optimized(data):
    stage = optimize(camwright.load_spec(data))
    return stage, camwright.check(stage.spec)


@pytest.mark.parametrize("label", OPTIMA)
@holds(3, starts=st.data())
def test_the_best_known_design_is_met_from_random_starts(label, starts):
    data, best, _ = OPTIMA[label]
    start = {path: starts.draw(numbers(*bounds), path) for path, bounds in data["optimize"]["vary"].items()}
    assert optimum(changed(data, start)) <= best * 1.005


def test_the_phase_agrees_with_shrinking_and_optimising_again():
    low, high = 60.0, 90.0
    while high - low > 0.02:
        middle = (low + high) / 2
        found = optimum(example("rocker-inertial", {"motion.1.over": middle, "motion.3.over": middle}))
        fits = found / (1 + GIVE) <= 1.71  # before the laws were smoothed
        low, high = (low, middle) if fits else (middle, high)
    assert optimum(OPTIMA["least equal phase angles at a stress coefficient of 1.71"][0]) == pytest.approx(
        high, abs=0.05
    )


def test_phases_in_a_ratio_and_the_time_gained():
    goal = {"segments": [1, 3], "ratio": [2, 3]}
    stage = minimize_phase(
        camwright.load_spec(example("slider-offset", {"minimize_phase": goal} | EXACT_CAM))
    )
    first, second = (stage.spec.motion[index].over for index in (0, 2))
    assert second / first == pytest.approx(1.5)
    assert stage.report.as_dict()["time_gained_s"] == pytest.approx((240 - first - second) / 3600)
    assert camwright.check(stage.spec).passed
    assert not camwright.check(
        example("slider-offset", {"motion.1.over": first * 0.999, "motion.3.over": second * 0.999})
    ).passed


@pytest.mark.parametrize("kind", [kind for index, kind in enumerate(KINDS) if index % 4 in (0, 3)])
def test_every_mechanism_improves_and_passes(kind):
    data = random_spec(kind)
    size = {"follower.point.y": [60, 90]} if "point" in data["follower"] else {"cam.base_radius": [35, 80]}
    goal, key = (
        ("cam_size", "max_radius_mm") if "knife" in kind else ("contact_stress", "max_contact_stress_mpa")
    )
    data |= {
        "limits": {"pressure_angle": 45, "max_radius": 105},
        "optimize": {"minimize": goal, "vary": size, "laws": {"degree": 8}},
    }
    stage, result = optimized(data)
    assert (stage.status, result.failures) == ("completed", [])
    assert result.final[key] < 0.995 * camwright.check(data).final[key]


@pytest.mark.parametrize(
    ("limit", "value"),
    [
        ("velocity", 1230),
        ("acceleration", 135_000),
        ("jerk", 4e7),
        ("convex_radius", 45),
        ("torque", 7),
        ("joint_reaction", 110),
        ("inertia_share", 0.28),
        ("pressure_angle", 15),
        ("min_normal_force", 200),
    ],
)
def test_a_limit_is_a_constraint(limit, value):
    goal = {
        "minimize": "cam_size",
        "vary": {"cam.base_radius": [20, 120]},
        "laws": {"family": "spline", "size": 14},
    }
    stage, result = optimized(example("slider-offset", {"optimize": goal, f"limits.{limit}": value}))
    assert (stage.status, result.failures) == ("completed", [])


@pytest.mark.parametrize(("goal", "key"), [("peak_torque", "peak_torque_nm"), ("wear", "wear_coefficient")])
def test_a_spring_can_be_a_variable(goal, key):
    vary = {"closure.preload": [0, 400], "closure.stiffness": ["1 N/mm", "30 N/mm"]}
    _, result = optimized(
        example(
            "slider-offset", {"optimize": {"minimize": goal, "vary": vary}, "limits.min_normal_force": 50}
        )
    )
    assert result.final["min_normal_force_n"] == pytest.approx(50, rel=1e-3)
    assert result.final[key] < 0.7 * camwright.check(example("slider-offset")).final[key]


def test_catalogue_sizes_give_the_best_of_trying_each():
    data, sizes = example("rocker-inertial", {"optimize.laws": None}), [20, 35, 50, 80, 140]
    vary = data["optimize"]["vary"]
    del vary["follower.roller_radius"]
    each = {size: optimum(changed(data, {"follower.roller_radius": size})) for size in sizes}
    vary["follower.roller_radius"] = {"choices": sizes}
    stage, result = optimized(data)
    assert stage.spec.follower.roller_radius == min(each, key=each.get)
    assert result.final["stress_coefficient"] == pytest.approx(min(each.values()), rel=1e-3)


SUM = "follower.arm_length + follower.roller_radius <= {}"


@pytest.mark.parametrize(
    ("name", "limits", "relaxed"),
    [
        ("pressure_angle", {"pressure_angle": 35}, {"pressure_angle": 35.2}),
        (SUM.format(250), {"relations": [SUM.format(250)]}, {"relations": [SUM.format(250.2)]}),
    ],
)
def test_the_gain_of_relaxing_a_limit_is_what_relaxing_it_gains(name, limits, relaxed):
    before, after = (
        optimized(example("rocker-inertial", {f"limits.{key}": value for key, value in each.items()}))[
            0
        ].report.as_dict()
        for each in (limits, relaxed)
    )
    (gain,) = (entry["gain_per_unit"] for entry in before["binding"] if entry["name"] == name)
    assert before["after"] - after["after"] == pytest.approx(0.2 * gain, rel=0.1)


def test_limits_in_conflict_are_named_with_the_nearest_design():
    stage, result = optimized(example("rocker-inertial", {"limits.pressure_angle": 10}))
    assert stage.status == "infeasible"
    assert "misses its limit on pressure angle" in stage.report.as_dict()["message"]
    assert "max_radius" in stage.report.as_dict()["message"]
    assert 10 < result.final["max_pressure_angle_deg"] < 30


def test_it_is_deterministic_and_never_worse_than_its_input():
    first, second = (optimized(example("rocker-inertial"))[0] for _ in range(2))
    assert camwright.dump_spec(first.spec) == camwright.dump_spec(second.spec)
    assert optimize(first.spec).report.as_dict()["after"] <= first.report.as_dict()["after"]


def test_the_elastic_example_leaves_a_fifth_of_the_3_4_5_law_s_vibration():
    given = cycle_of(example("placement-head"))
    best = cycle_of(optimized(example("placement-head"))[0].spec)
    for speed in given.speed * np.linspace(0.95, 1.05, 41):
        assert (
            best.worst("residual_vibration", speed).value < given.worst("residual_vibration", speed).value / 5
        )


def test_residual_vibration_can_be_a_limit():
    stage, result = optimized(
        example("placement-head", {"optimize.minimize": "peak_torque", "limits.residual_vibration": 0.02})
    )
    assert (stage.status, result.failures) == ("completed", [])
    assert result.final["dynamics"]["residual_vibration"] == pytest.approx(0.02, rel=0.02)


def test_the_press_gets_the_phase_that_a_wide_search_finds():
    """From its stress-optimal laws alone it stops at 43°. Eight starts find 34.6°."""
    assert optimum(example("book-block-press", {"duty": None})) < 34.8


def flat_tappet(goal, **changes):
    data = example("slider-offset", {"speed": 200, "gravity": False, "load": None, "cam.width": 15})
    return data | {
        "follower": {"type": "translating", "contact": "flat", "mass": 2},
        "closure": {"type": "spring", "preload": 200, "stiffness": 8},
        "limits": {"contact_stress": 400, "max_radius": 102},
        "optimize": {"minimize": goal, "vary": {"cam.base_radius": [20, 80]}, "laws": {"degree": 9}},
        "minimize_phase": {"segments": [1, 3], "equal": True},
        **changes,
    }


def test_the_least_phase_does_not_depend_on_where_the_optimiser_left_off():
    """The least stress ends where a bound and a limit meet, from which SLSQP alone takes no step."""
    angles = [optimum(flat_tappet(goal)) for goal in ("contact_stress", "wear", "cam_size", "peak_torque")]
    assert max(angles) < min(60, 1.001 * min(angles))


def test_a_nose_keeps_its_radius_between_samples_and_gets_a_warning():
    data = flat_tappet("wear", closure={"type": "conjugate"}, limits={"max_radius": 102}) | EXACT_CAM
    result = camwright.check(minimize_phase(optimize(camwright.load_spec(data)).spec).spec)
    assert 0.09 <= result.final["min_convex_radius_mm"] < 0.2
    assert any("limits.convex_radius" in text for text in result.warnings)
