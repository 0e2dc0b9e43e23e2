"""The searches keep the limits on the drive. The shaft's torque is summed here, from each cam's own table."""

import itertools

import numpy as np
import pytest

import camwright
from camwright.analysis.columns import cycle_columns
from camwright.optimize.stages import minimize_phase, optimize
from camwright.spec import Machine
from support.specs import changed, cycle_of

DEGREES = np.arange(0.013, 360, 0.05)


def cam(lift, over, mass, **more):
    moves = [{kind: lift, "over": over, "law": "cycloidal"} for kind in ("rise", "return")]
    return {
        "cam": {"base_radius": 75, "width": 16},
        "follower": {"type": "translating", "roller_radius": 14, "mass": mass},
        "closure": {"type": "groove"},
        "motion": [moves[0], {"dwell": 10}, moves[1], {"dwell": "rest"}],
        "limits": {"pressure_angle": 32},
        **more,
    }


SMALLEST = {"minimize": "cam_size", "vary": {"cam.base_radius": [30, 120]}, "laws": {"degree": 8}}
PAIR = {
    "name": "pair",
    "speed": 200,
    "cams": {"feed": cam(40, 70, 6, optimize=SMALLEST), "clamp": cam(12, 60, 8, phase=15)},
}
SPRING = {"type": "spring", "reserve": 0.4}
TABLE = [[0, 1], [40, 4], [41, 0], [200, 2], [360, 1]]


def figures(spec, speeds=(1,)):
    """Returns the worst of each figure at some shares of the speed."""
    machine, found = Machine.of(spec), []
    for share in speeds:
        rows = np.array(machine.shaft.torque or [[0, 0], [360, 0]]).T
        torque = np.interp(DEGREES, *rows)
        for each in machine.cams:
            cycle = cycle_of(each.spec.model_copy(update={"speed": share * spec.speed, "duty": None}))
            torque = torque + cycle_columns(cycle, (DEGREES - each.phase) % 360)["torque_nm"]
        peak = np.abs(torque).max()
        found.append(
            [peak, np.sqrt(np.mean(torque**2)), np.ptp(torque), peak * share * spec.speed * np.pi / 30]
        )
    return dict(zip(("torque", "rms_torque", "ripple", "power"), np.max(found, axis=0).tolist(), strict=True))


def limited(data, **limits):
    return camwright.load_spec({**data, "shaft": {**data.get("shaft", {}), "limits": limits}})


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        ("torque", {}),
        ("rms_torque", {}),
        ("ripple", {}),
        ("power", {"duty": {"speeds": [0, 220]}}),
        ("torque", {"cams.feed.dynamics": {"natural_frequency": 120}}),
        ("ripple", {"cams.clamp.dynamics": {"natural_frequency": 90}, "cams.clamp.closure": SPRING}),
        ("rms_torque", {"cams.clamp.lobes": 2, "cams.feed.lobes": 2, "shaft": {"torque": TABLE}}),
        ("torque", {"cams.clamp": None, "shaft": {"torque": TABLE}}),
        ("torque", {"cams.clamp.motion.1.law": "parabolic"}),
    ],
    ids=["torque", "rms", "ripple", "duty", "elastic", "fixed elastic", "lobes", "measured", "steps"],
)
def test_an_optimum_that_overloads_the_shaft_moves_to_its_limit(key, changes):
    data, speeds = changed(PAIR, changes), (1.1,) if "duty" in changes else (1,)
    alone = optimize(camwright.load_spec(data))
    limit = 0.95 * figures(alone.spec, speeds)[key]
    stage = optimize(limited(data, **{key: limit}))
    assert (stage.status, stage.messages, camwright.check(stage.spec).failures) == ("completed", [], [])
    assert 0.99 * limit < figures(stage.spec, speeds)[key] <= limit  # smoothing may leave a little
    assert f"shaft.{key}" in [entry.name for entry in stage.report.binding]
    assert stage.report.after > alone.report.cams[0].after
    assert stage.spec.cams.get("clamp") == alone.spec.cams.get("clamp")


def test_cams_that_keep_the_limit_alone_are_not_searched_together():
    alone = optimize(camwright.load_spec(PAIR))
    stage = optimize(limited(PAIR, torque=1.01 * figures(alone.spec)["torque"]))
    assert (stage.report, stage.spec.cams) == (alone.report, alone.spec.cams)


def test_a_free_phase_spares_the_objective():
    """The written phase is a local optimum of the torque, and the far end of its range is much better."""
    data = changed(PAIR, {"cams.clamp.phase_range": [0, 200]})
    alone = optimize(camwright.load_spec(data))
    stage = optimize(limited(data, torque=0.9 * figures(alone.spec)["torque"]))
    assert figures(stage.spec)["torque"] <= 0.9 * figures(alone.spec)["torque"]
    assert stage.report.after == pytest.approx(alone.report.cams[0].after, rel=1e-3)
    assert list(stage.report.variables) == ["cams.clamp.phase", "cams.feed.cam.base_radius"]


def test_the_least_phase_angle_of_a_lone_cam_is_held_by_the_shaft():
    data = {
        "name": "lone",
        "speed": 200,
        **cam(40, 70, 6, minimize_phase={"segments": [1, 3], "equal": True}),
    }
    written = figures(camwright.load_spec(data))["ripple"]
    stage = minimize_phase(limited(data, ripple=written / 2))
    # An inertial torque falls with the cube of the angle.
    assert stage.spec.motion[0].over == pytest.approx(70 * 2 ** (1 / 3), rel=1e-4)
    assert stage.report.angle_gained_deg == pytest.approx(140 - 2 * stage.spec.motion[0].over)
    (active,) = stage.report.binding
    assert (active.name, active.gain_percent) == ("shaft.ripple", pytest.approx(1 / 3, rel=0.01))


FASTEST = changed(
    PAIR,
    {
        "cams.feed.optimize": None,
        "cams.feed.motion.1.range": [50, 110],
        "cams.feed.motion.3.range": [50, 110],
        "cams.clamp.phase_range": [0, 60],
        "shaft": {"maximize": "speed"},
    },
)


@pytest.mark.parametrize("key", ["torque", "power"])
def test_the_highest_speed_is_held_by_the_shaft(key):
    limit = {"torque": 25, "power": 600}[key]
    stage = minimize_phase(limited(FASTEST, **{key: limit}))
    assert (stage.status, stage.report.held_by.rules) == ("completed", [f"shaft.{key}"])
    assert 0.999 * limit < figures(stage.spec)[key] <= limit
    assert "cams.feed.motion.1.over" in stage.report.variables
    for phase in range(0, 61, 10):
        assert figures(Machine.of(stage.spec).with_phases([0, phase]).spec)[key] > 0.999 * limit


def test_ranges_mend_a_timing_that_overloads_the_shaft():
    data = changed(FASTEST, {"shaft": {}, "cams.clamp.phase_range": None})
    limit = 0.6 * figures(camwright.load_spec(data))["rms_torque"]
    stage = minimize_phase(limited(data, rms_torque=limit))
    assert stage.status == "completed"
    assert 0.9 * limit < figures(stage.spec)["rms_torque"] <= limit


def test_an_impossible_limit_is_named_with_the_value_that_would_do():
    stage = optimize(limited(PAIR, torque=5))
    assert (stage.status, [check.name for check in stage.report.conflict]) == ("infeasible", ["shaft.torque"])
    (remedy,) = stage.report.remedies
    assert (remedy.key, remedy.value) == (
        "shaft.limits.torque",
        pytest.approx(figures(stage.spec)["torque"], rel=0.02),
    )
    statuses = [optimize(limited(PAIR, torque=share * remedy.value)).status for share in (1, 0.97)]
    assert statuses == ["completed", "infeasible"]


@pytest.mark.slow
def test_neither_the_order_of_the_cams_nor_the_form_matters():
    stress = {"minimize": "contact_stress", "vary": {"cam.base_radius": [50, 90]}}
    data = changed(
        FASTEST,
        {
            "cams.gate": cam(8, 50, 3, phase=150, phase_range=[120, 200], optimize=stress),
            "shaft.limits": {"torque": 25},
            "shaft.interlocks": [{"keep": "gate", "below": 1, "while": "feed", "between": [5, 40]}],
        },
    )
    cams, mounting = data["cams"], ("phase", "phase_range")

    def spec_of(name):
        return {"name": name, "speed": 200, **{k: v for k, v in cams[name].items() if k not in mounting}}

    def with_feed_on_top(*names):
        others = [{"spec": spec_of(name), **{key: cams[name][key] for key in mounting}} for name in names]
        return {**spec_of("feed"), "shaft": {**data["shaft"], "cams": others}}

    forms = [{**data, "cams": {name: cams[name] for name in order}} for order in itertools.permutations(cams)]
    found = []
    for form in (
        *forms[::2],
        forms[-1],
        with_feed_on_top("clamp", "gate"),
        with_feed_on_top("gate", "clamp"),
    ):
        result = camwright.solve(form)
        shaft, stage = result.summary["shaft"], result.summary["stages"]["minimize_phase"]
        own = {each["name"]: cam for each, cam in zip(shaft["cams"], result.cams.values(), strict=True)}
        values = {f"{name} stress": cam.final["max_contact_stress_mpa"] for name, cam in own.items()}
        values |= {each["name"]: each["phase_deg"] for each in shaft["cams"]}
        values |= {entry["name"]: entry["gain_per_unit"] for entry in stage["binding"]}
        found.append({**values, "speed": result.summary["speed_rpm"], "ripple": shaft["ripple_nm"]})
        assert result.passed
    assert found[1:] == [pytest.approx(found[0], rel=1e-9)] * (len(found) - 1)


def test_the_objective_that_is_named_does_not_depend_on_the_order():
    data = changed(FASTEST, {"shaft": {}, "cams.feed.optimize": {"minimize": "peak_torque"}})
    data = changed(data, {"cams.clamp.optimize": {"vary": {"cam.base_radius": [50, 90]}}})
    turned = {**data, "cams": dict(reversed(data["cams"].items()))}
    first, second = (minimize_phase(camwright.load_spec(each)).report for each in (data, turned))
    assert (first, first.objective) == (second, "contact_stress of clamp")


def test_coils_are_wound_and_rollers_chosen_within_the_limit():
    changes = {
        "speed": 150,
        "cams.feed.closure": {**SPRING, "coil": {"material": "chrome_silicon"}},
        "cams.feed.follower": {"type": "translating", "roller": "KR 30", "mass": 6},
        "cams.feed.optimize": {**SMALLEST, "rollers": ["KR 26", "KR 30", "KR 35"], "round_to": 1},
    }
    data = changed(PAIR, changes)
    limit = 0.93 * figures(optimize(camwright.load_spec(data)).spec)["torque"]
    stage = optimize(limited(data, torque=limit))
    feed = stage.spec.cams["feed"].spec
    assert (stage.status, camwright.check(stage.spec).failures) == ("completed", [])
    assert (bool(feed.closure.wound), feed.cam.base_radius % 1) == (True, 0)
    assert 0.95 * limit < figures(stage.spec)["torque"] <= limit
