"""What a failed check says on a shaft with several cams. Each claim is tried by writing it into the spec."""

import re

import numpy as np
import pytest

import camwright
from camwright.report.digest import Digest
from support.machines import CAMS, DEGREES, named, nested, slide, torque
from support.programs import invoke
from support.specs import changed, write

CLEAR = {"name": "clear", "keep": "feed", "below": 0.5, "while": "knife", "between": [2, 16]}
# A longer rise delays the feed's return until the knife is out.
STEEP = named(
    {
        "feed": changed(
            CAMS["feed"], {"motion.1.over": 60, "motion.3.over": 125, "limits.pressure_angle": 15}
        ),
        "knife": changed(CAMS["knife"], {"motion.1.over": 60, "motion.3.over": 60}),
    },
    speed=150,
    shaft={"interlocks": [CLEAR]},
)
# A stronger spring takes more torque.
SLACK = named(
    {"feed": changed(CAMS["feed"], {"load": 0, "closure.preload": 1, "closure.stiffness": 1})},
    shaft={"limits": {"rms_torque": 1.3}},
)


def failing(data):
    return {check.name for check in camwright.check(data).checks if not check.passed}


@pytest.mark.parametrize(
    ("machine", "broken"), [(STEEP, "interlock clear (feed, knife)"), (SLACK, "shaft.rms_torque")]
)
def test_a_cure_names_what_it_breaks_anywhere_on_the_machine(machine, broken):
    (check,) = (each for each in camwright.check(machine).checks if not each.passed)
    for cure in check.cures:
        assert failing(changed(machine, {cure.key: cure.value})) == set(cure.then_fails)
        assert check.message.count(str(cure)) == 1
    assert any(broken in cure.then_fails for cure in check.cures)
    top_level = camwright.check(nested(machine)).check(check.name.removeprefix("feed."))
    assert [(cure.key, cure.value) for cure in top_level.cures] == [
        (cure.key.removeprefix("cams.feed."), cure.value) for cure in check.cures
    ]


@pytest.mark.parametrize("place", ["duty", "cams.feed.duty"])
def test_a_lower_speed_is_given_at_the_key_that_states_it_and_for_all_cams(place):
    machine = changed(named(), {place: {"speeds": [0, 1000]}})
    cure = next(c for c in camwright.check(machine).check("feed.lost_contact").cures if "speeds" in c.key)
    assert cure.key == f"{place}.speeds.2"
    assert "feed.lost_contact" not in failing(changed(machine, {place: {"speeds": [0, cure.value]}}))


def light_arm(alone, **keys):
    """Enough weight would hold this arm on its cam, but its inertia cannot be as low as stated with that mass."""
    arm = {"type": "oscillating", "pivot": [120, -95], "arm_length": 125, "roller_radius": 14}
    cam = changed(
        slide(13, 100, 0, 30, 1, gravity={"direction": 240}, dynamics={"stiffness": 300}, duty="usual"),
        {"follower": arm | {"inertia": 0.02, "mass": 2.2, "centre": [55, 12]}, **keys},
    )
    return {"name": "arm", "speed": 700, **cam} if alone else named({"arm": cam}, speed=700)


@pytest.mark.parametrize(
    ("alone", "duty", "speed"),
    [
        (True, {}, "speed"),
        (False, {}, "speed"),
        (False, {"speed": 200, "cams.arm.duty": {"speeds": [0, 770]}}, "cams.arm.duty.speeds.2"),
        (False, {"speed": 200, "cams.arm.duty": None, "duty": {"speeds": [0, 770]}}, "duty.speeds.2"),
    ],
)
def test_no_remedy_makes_a_spec_that_is_refused(alone, duty, speed):
    data = changed(light_arm(alone, optimize={"vary": {"cam.width": [10, 14]}}), duty)
    remedies = camwright.solve(data).remedies
    assert speed in [remedy.key for remedy in remedies]
    for remedy in remedies:
        assert not failing(changed(data, {remedy.key: remedy.value})), remedy


@pytest.mark.parametrize("alone", [False, True])
def test_no_cure_makes_a_spec_that_is_refused(alone):
    data = light_arm(alone)
    (check,) = (each for each in camwright.check(data).checks if not each.passed)
    assert len(check.cures) >= 2
    for cure in check.cures:
        assert failing(changed(data, {cure.key: cure.value})) == set(cure.then_fails)


def test_an_overload_says_what_each_cam_takes():
    check = camwright.check(named(shaft={"limits": {"torque": 5}})).check("shaft.torque")
    said = {name: float(value) for name, value in re.findall(r"(\S+) takes (\S+) N·m", check.message)}
    own = {name: np.interp(check.cam_angle_deg, DEGREES, torque({name: CAMS[name]}, 400)) for name in CAMS}
    assert said == pytest.approx({name: value for name, value in own.items() if abs(value) > 1e-6}, rel=1e-3)
    assert list(said) == sorted(said, key=lambda name: -abs(said[name]))


def test_a_limit_that_holds_only_the_objective_is_not_blamed_for_an_overload():
    """Without friction, a cam's size does not change its torque."""
    search = {"minimize": "contact_stress", "vary": {"cam.base_radius": [45, 90]}}
    machine = named(shaft={"limits": {"torque": 5}})
    machine = changed(machine, {"cams.feed.optimize": search, "cams.feed.limits": {"max_radius": 95}})
    (warning,) = (each for each in camwright.solve(machine).warnings if "No feasible design" in each)
    assert "misses its limit on shaft's peak torque" in warning
    assert "radius" not in warning


def test_the_files_of_a_shaft_that_needs_its_balancer_pass_inspection(tmp_path):
    machine = named({"feed": CAMS["feed"]}, balancer={"loader": "spring"}, shaft={"limits": {"ripple": 3}})
    record = camwright.design(machine, tmp_path).record
    assert (
        "without the balancer, which camwright design adds"
        in camwright.check(record / "design.yaml").failures[0]
    )
    inspected = camwright.inspect(record / "cad" / "feed.dxf", record / "design.yaml")
    assert inspected.passed
    assert (
        "The limits on torque and power count the balancer, so they are not checked." in inspected.assumptions
    )
    assert camwright.reproduce(record)["problems"] == []
    stress = camwright.check(machine).cams["feed"].final["max_contact_stress_mpa"]
    assert camwright.runs(tmp_path)[0]["max_contact_stress_mpa"] == pytest.approx(stress)
    with pytest.raises(camwright.SpecError, match=r"give the record's balancer\.yaml"):
        camwright.inspect(record / "cad" / "balancer.dxf", machine, cam="balancer")
    searched = changed(machine, {"cams.feed.optimize": {"vary": {"cam.base_radius": [45, 90]}}})
    assert any(
        "design.yaml" in each for each in camwright.inspect(record / "cad/feed.dxf", searched).warnings
    )


def test_a_repeated_name_is_one_mistake(tmp_path):
    path = tmp_path / "twice.yaml"
    path.write_text(camwright.dump_spec(camwright.load_spec(named())).replace("knife:", "feed:"), "utf-8")
    with pytest.raises(camwright.SpecError) as caught:
        camwright.load_spec(path)
    assert [problem.key for problem in caught.value.problems] == ["cams.feed"]


@pytest.mark.parametrize("timed", [False, True])
def test_the_remedy_of_a_named_cam_has_its_path_and_blames_no_other_cam(timed):
    sized = {"minimize": "contact_stress", "vary": {"cam.base_radius": [50, 70]}}
    machine = changed(
        named(),
        {"cams.feed.optimize": sized, "cams.knife.optimize": sized, "cams.knife.limits.pressure_angle": 5},
    )
    machine = changed(machine, {"cams.feed.motion.1.range": [90, 120]} if timed else {})
    result = camwright.solve(machine)
    (remedy,) = (each for each in result.remedies if each.key == "cams.knife.limits.pressure_angle")
    assert "of feed" not in result.warnings[0] and "No single change" not in result.warnings[0]
    assert camwright.solve(changed(machine, {remedy.key: remedy.value})).passed


def test_objectives_that_are_optimised_together_share_their_active_constraints():
    sized = {"minimize": "contact_stress", "vary": {"cam.base_radius": [50, 70]}}
    changes = {
        "cams.feed.optimize": sized,
        "cams.knife.optimize": sized,
        "cams.feed.motion.1.range": [90, 120],
    }
    result = camwright.solve(changed(named(duty="usual"), changes))
    digest = Digest(result.summary, result.spec)
    (search,) = digest.changes.searches
    said = digest.changes.limited_by(search)
    assert said.startswith("The contact stress of feed and the contact stress of knife are limited by")


def test_a_balancing_cams_cure_is_a_key_of_the_balancer():
    machine = named(balancer={"loader": "spring", "cam": {"base_radius": 90}, "limits": {"max_radius": 100}})
    (cure,) = camwright.solve(machine).check("balancer.max_radius").cures
    assert cure.key == "balancer.cam.base_radius"
    assert camwright.solve(changed(machine, {cure.key: cure.value})).check("balancer.max_radius").passed


def test_more_mass_is_no_cure_for_a_train_of_a_stated_frequency():
    """With the frequency held, more mass would stand for a stiffer train, which deflects less under its load."""
    elastic = {"cams.feed.dynamics": {"natural_frequency": 180}, "cams.feed.limits.position_error": 0.1}
    cures = camwright.check(changed(named(), elastic)).check("feed.position_error").cures
    assert [cure.key for cure in cures] == ["cams.feed.dynamics.natural_frequency"]


def test_the_highest_speed_says_what_it_holds_fixed_and_what_it_leaves_out(tmp_path):
    machine = named(balancer={"loader": "spring"}, shaft={"limits": {"torque": 40}})
    said = invoke(
        "speed", write(tmp_path, changed(machine, {"cams.feed.closure": {"type": "spring", "reserve": 1}}))
    )
    assert (
        "springs stay as they are sized for 400 rpm" in said.stdout and "without the balancer" in said.stdout
    )
    assert len(invoke("speed", write(tmp_path, named())).stdout.splitlines()) == 1
