"""A duty: its worst figures against a plain grid and a follower stepped in time, and all that must respect it."""

import itertools

import numpy as np
import pytest

import camwright
from camwright.analysis.columns import cycle_columns
from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.optimize.stages import minimize_phase, optimize
from camwright.pipeline import run_stages
from camwright.spec import source_of, spec_data
from support.properties import holds, numbers
from support.specs import EXACT_CAM, LEVER, changed, cycle_of, example, random_spec

SLIDER = example("duty-slider", {"optimize": None})
RIGID = example("slider-offset", {"limits": None})


def apart_from_the_drawing(result):
    return [text for text in result.warnings if not text.startswith("The drawing's default tolerances")]


def stepped_in_time(data, speeds, loads, stiffnesses):
    """The greatest stress and least force by Runge–Kutta, from nothing but the cam's lift and shape."""
    count, follower, closure = 2880, data["follower"], data["closure"]
    degrees = np.arange(2 * count) * (180 / count)
    cam = cycle_columns(cycle_of(changed(data, {"dynamics": None, "duty": None})), degrees)
    lift, slope = cam["position"], cam["velocity"] / data["speed"]
    turns = "inertia" in follower
    mass = follower["inertia"] * np.pi / 180 if turns else follower["mass"] / 1e3
    grid = np.array(list(itertools.product(speeds, loads, stiffnesses))).T
    speed, load, train = grid[0], grid[1] * data["load"], grid[2] * data["dynamics"]["stiffness"]
    damper = 2 * data["dynamics"]["damping"] * np.sqrt((train + closure["stiffness"]) * mass)

    def effort(index, x, v):
        return train * (lift[index % len(lift)] - x) + damper * (slope[index % len(lift)] * speed - v)

    def rates(index, state):
        x, v = state
        return np.array(
            [v, (effort(index, x, v) - closure["preload"] - closure["stiffness"] * x - load) / mass]
        )

    state, step, efforts = np.array([-(closure["preload"] + load) / train, 0 * load]), 60 / speed / count, []
    for index in range(0, 4 * count, 2):
        efforts.append(effort(index, *state))
        first = rates(index, state)
        second = rates(index + 1, state + step / 2 * first)
        third = rates(index + 1, state + step / 2 * second)
        state = state + step / 6 * (first + 2 * second + 2 * third + rates(index + 2, state + step * third))
    at_rest = (closure["preload"] + closure["stiffness"] * lift[::2])[:, None] + load
    arm = follower["arm_length"] / 1e3 if turns else 1
    normal = np.hstack((efforts[count:], at_rest)) / (
        arm * np.cos(np.radians(cam["pressure_angle_deg"][::2, None]))
    )
    curvature = 1 / follower["roller_radius"] + cam["curvature_per_mm"][::2, None]
    return np.sqrt(normal * curvature * 210e3 / (2 * 0.91 * np.pi * data["cam"]["width"])).max(), normal.min()


@pytest.mark.parametrize("name", ["duty-slider", "duty-rocker"])
def test_an_optimum_holds_when_the_follower_is_stepped_in_time(name):
    stage, given = optimize(camwright.load_spec(example(name))), camwright.check(example(name)).final["duty"]
    result, data = camwright.check(stage.spec), spec_data(stage.spec)
    assert (stage.status, result.failures, apart_from_the_drawing(result)) == ("completed", [], [])
    speeds = data["duty"]["speeds"][1] * np.linspace(0.3, 1, 43)
    stress, force = stepped_in_time(data, speeds, (0, 1), np.linspace(0.8, 1.2, 17))
    found = result.final["duty"]
    assert (stress, force) == pytest.approx(
        (found["max_contact_stress_mpa"], found["min_normal_force_n"]), rel=2e-3
    )
    assert stress < 0.98 * given["max_contact_stress_mpa"]


@pytest.mark.parametrize(
    ("kind", "dynamics"),
    [
        ("translating-roller-spring-ccw", {"natural_frequency": 45, "damping": 0.01}),
        ("translating-flat-conjugate-cw", {"natural_frequency": 70, "damping": 0.04}),
        ("slider_crank-roller-spring-ccw", {"natural_frequency": 60}),
        (
            "oscillating-roller-groove-cw",
            {"natural_frequency": 60, "shaft_stiffness": 30, "shaft_inertia": 0.02},
        ),
        ("coupler-roller-spring-cw", None),
    ],
)
def test_no_condition_inside_the_duty_is_worse_than_the_one_found(kind, dynamics):
    cycle = cycle_of(random_spec(kind) | {"load": 5, "duty": "usual", "dynamics": dynamics})
    low, high = np.array(list(cycle.duty.low)), np.array(list(cycle.duty.high))

    # Most of the shares lie at an end, where the worst conditions are.
    @holds(8, speeds=numbers(0.4, 1.2, (12, 1)), others=numbers(-0.7, 1.7, (12, 4)))
    def none_is_worse(speeds, others):
        shares = np.clip(np.hstack([speeds, others]), 0, 1)
        forces = cycle.forces_at(None, LoadCase.batch(low + shares * (high - low)))
        for name in ("contact_stress", "min_normal_force", "torque"):
            measure, found = MEASURES[name], cycle.worst_in_duty(name)
            tried = measure.badness(measure.read(forces), cycle.grid.points, cycle.grid.weights)
            assert tried.max() <= measure.sign * found.value + 2e-4 * np.ptp(tried)
            assert np.all((low <= list(found.condition)) & (list(found.condition) <= high))

    none_is_worse()


def test_a_factor_is_the_spec_with_that_value_scaled():
    duty = {
        "speeds": [500, 500],
        "load": [2, 2],
        "mass": [1.3, 1.3],
        "spring": [0.8, 0.8],
        "stiffness": [0.7, 0.7],
    }
    data = changed(
        SLIDER, {"gravity": True, "follower.guide": {"friction": 0.1, "length": 60, "overhang": 40}}
    )
    scaled = {
        "speed": 500,
        "load": 122,
        "follower.mass": 4.16,
        "closure.preload": 180,
        "closure.stiffness": 24,
    }
    one, other = (
        cycle_of(data | {"duty": duty}),
        cycle_of(changed(data, {**scaled, "dynamics.stiffness": 3843})),
    )
    for name in ("contact_stress", "min_normal_force", "torque", "joint_reaction", "residual_vibration"):
        assert one.worst(name, one.duty.low).value == pytest.approx(other.worst(name).value, rel=1e-6)


def test_each_check_names_its_worst_condition():
    checks = {
        check["name"]: check
        for check in camwright.check(changed(SLIDER, {"closure.preload": 20})).summary["checks"]
    }
    assert checks["lost_contact"]["condition"] == {
        "speed_rpm": 573,
        "load": 0,
        "mass": 1,
        "spring": 1,
        "stiffness": 0.8,
    }
    assert "573 rpm, load × 0, stiffness × 0.8" in checks["lost_contact"]["message"]
    assert checks["pressure_angle"]["condition"] is None


def test_the_usual_duty_and_a_natural_frequency():
    hertz = np.sqrt(5520 / 3.2e-3) / (2 * np.pi)
    written = {
        "speeds": [0, 573.1],
        "load": [0, 1.2],
        "mass": [1, 1.15],
        "spring": [0.9, 1.1],
        "stiffness": [0.8, 1.2],
    }
    short = camwright.check(
        SLIDER | {"duty": "usual", "dynamics": {"natural_frequency": f"{hertz} Hz"}}
    ).final
    long = camwright.check(SLIDER | {"duty": written}).final
    assert short["duty"]["ranges"] == long["duty"]["ranges"]
    assert short["duty"]["min_normal_force_n"] == pytest.approx(long["duty"]["min_normal_force_n"], rel=1e-6)
    assert short["dynamics"]["natural_frequency_hz"] == pytest.approx(hertz)


def test_a_sized_spring_covers_the_duty():
    data = changed(RIGID, {"closure": {"type": "spring", "reserve": 0.05}, "load": None, "gravity": False})
    duty = {"speeds": [0, 720], "mass": [1, 1.2], "spring": [0.9, 1]}
    plain, wide = (
        camwright.check(each).final["spring"]["stiffness"] for each in (data, data | {"duty": duty})
    )
    assert wide == pytest.approx(plain * 1.2**2 * 1.2 / 0.9)
    soft = camwright.check(data | {"duty": duty, "dynamics": {"natural_frequency": 130}})
    assert soft.failures == []
    assert soft.final["spring"]["stiffness"] > 1.05 * wide


@pytest.mark.parametrize(("hertz", "preload"), [(90, 5), (70, 3)])
def test_the_jump_speed_counts_a_resonance_between_the_ends_of_the_stiffness(hertz, preload):
    lever = LEVER | {
        "speed": 250,
        "closure": {"type": "spring", "preload": preload, "stiffness": 0.6},
        "load": 0,
        "dynamics": {"natural_frequency": hertz, "damping": 0.02},
        "duty": {"speeds": [0, 300], "stiffness": [0.7, 1.3]},
    }
    jump = camwright.check(lever).worst["jump_speed_rpm"]
    cycle = Cycle(camwright.load_spec(lever))
    below, above = (
        cycle.forces_at(
            None, LoadCase.batch((share * jump * np.pi / 30, 1, 1, 1, k) for k in np.linspace(0.7, 1.3, 301))
        )
        for share in (0.99, 1.01)
    )
    assert below.normal.min() > 0 > above.normal.min()
    assert jump == pytest.approx(camwright.highest_speed(lever).rpm, rel=1e-3)


def test_the_highest_speed_is_how_far_the_duty_may_go():
    found = camwright.highest_speed(SLIDER)
    assert found.rpm == pytest.approx(camwright.check(SLIDER).final["duty"]["jump_speed_rpm"], rel=1e-3)
    assert found.rated_rpm == pytest.approx(found.rpm * 521 / 573)
    assert [
        camwright.check(changed(SLIDER, {"duty.speeds": [0, found.rpm * k]})).passed for k in (0.999, 1.001)
    ] == [True, False]
    assert found.rpm < 0.95 * camwright.highest_speed(changed(SLIDER, {"duty": None})).rpm


def test_the_least_phase_holds_over_the_duty():
    data = RIGID | {"minimize_phase": {"segments": [1, 3], "equal": True}, "duty": "usual"} | EXACT_CAM
    spec = minimize_phase(camwright.load_spec(data)).spec
    assert 0 <= camwright.check(spec).final["duty"]["min_normal_force_n"] < 0.5


def test_a_shaft_s_cams_and_its_balancer_run_under_its_duty():
    data = RIGID | {
        "duty": "usual",
        "balancer": {"loader": "spring"},
        "shaft": {"cams": [{"spec": RIGID, "phase": 90}]},
    }
    summary = run_stages(source_of(camwright.load_spec(data))).summary()
    assert summary["status"] == "pass"
    assert {stem: cam["final"]["duty"]["ranges"]["speed_rpm"] for stem, cam in summary["cams"].items()} == {
        "cam2": [0, 660],
        "balancer": [0, 660],
    }


def test_without_a_duty_there_is_a_what_if_table_and_a_warning():
    data = changed(RIGID, {"closure.preload": 10, "speed": 750})
    result = camwright.check(data)
    rows = {row["case"]: row for row in result.summary["what_if"]}
    assert result.passed and "duty" not in result.final
    for case, change in (
        ("at rest", {"speed": 1e-3}),
        ("empty", {"load": None}),
        ("at 110% speed", {"speed": 825}),
    ):
        other = camwright.check(changed(data, change))
        assert rows[case]["min_normal_force_n"] == pytest.approx(other.final["min_normal_force_n"], rel=1e-4)
        assert rows[case]["failed"] == [text.split(":")[0] for text in other.failures]
    assert [text.split(",")[0] for text in apart_from_the_drawing(result)] == [
        "With no load",
        "At 110% speed",
    ]
    assert "what_if" not in camwright.check(SLIDER).summary


def test_a_train_as_stiff_as_is_said_keeps_the_rigid_forces():
    needed = camwright.check(RIGID).summary["rigid_from"]
    rigid = cycle_of(RIGID).forces.effort

    def error(share):
        cycle = cycle_of(RIGID | {"dynamics": {"stiffness": share * needed["stiffness"]}})
        return np.abs(cycle.forces_at(cycle_of(RIGID).grid.points).effort - rigid).max() / rigid.max()

    assert max(map(error, (1, 1.3, 3))) < 0.051 < max(map(error, (0.9, 0.8, 0.7)))


@pytest.mark.parametrize("closure", ["groove", "conjugate"])
def test_the_impact_at_a_crossover(closure):
    """Where the acceleration passes through zero with the jerk j, a gap g closes at (4.5·g²·j)^⅓."""
    data = example("shuttle-balanced", {"closure": {"type": closure, "clearance": 1e-4}, "balancer": None})
    middle = cycle_columns(cycle_of(data), np.array([90.0]))
    along = abs(middle["jerk"][0]) * np.cos(np.radians(middle["pressure_angle_deg"][0]))
    assert camwright.check(data).final["crossover_impact_mm_s"] == pytest.approx(
        (4.5e-8 * along) ** (1 / 3), rel=5e-3
    )


def test_the_optimiser_holds_a_limit_on_that_impact():
    data = example("shuttle-balanced", {"closure": {"type": "groove", "clearance": 0.05}, "balancer": None})
    limit = 0.8 * camwright.check(data).final["crossover_impact_mm_s"]
    data |= {"limits": {"crossover_impact": limit}}
    assert [text.split(":")[0] for text in camwright.check(data).failures] == ["crossover_impact"]
    stage = optimize(
        camwright.load_spec(data | {"optimize": {"minimize": "peak_torque", "laws": {"degree": 11}}})
    )
    assert (stage.status, camwright.check(stage.spec).failures) == ("completed", [])


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        (changed(SLIDER, {"closure.preload": 20}), ["closure.preload", "duty.speeds.2", "follower.mass"]),
        (changed(RIGID, {"limits.pressure_angle": 20}), ["cam.base_radius", "motion.1.over"]),
        (changed(RIGID, {"limits.contact_stress": 300}), ["cam.width", "follower.roller_radius", "speed"]),
    ],
)
def test_a_failed_check_gives_values_that_just_pass(data, keys):
    (check,) = (check for check in camwright.check(data).summary["checks"] if not check["passed"])
    assert {cure["key"] for cure in check["cures"]} & set(keys)
    for cure in check["cures"]:
        assert f"{cure['key']}: {cure['value']:g}" in check["message"]
        cured = camwright.check(changed(data, {cure["key"]: cure["value"]})).summary["checks"]
        assert [each["name"] for each in cured if not each["passed"]] == cure["then_fails"]
        left = next(each["margin"] for each in cured if each["name"] == check["name"])
        assert left < -0.15 * check["margin"]
