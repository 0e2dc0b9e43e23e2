"""What is wrong with a linkage is said in the user's names, and so is what would run into what."""

import cmath
import math
import re

import pytest
import yaml

import camwright
from camwright import SpecError
from support.drawn import FIVE_BAR, SIX_BAR, SUMMING, TOGGLE, NewtonEuler, moves
from support.specs import changed, example, random_spec

LINKS, LIFT = "linkage.links", "cams.lift"
ONE_OF_TWO = {key: value for key, value in FIVE_BAR.items() if key != "cams"} | FIVE_BAR["cams"]["reach"]
# Each has its spec, the changes, the key and the words.
MISTAKES = {
    "too many": (
        TOGGLE,
        {f"{LINKS}.upper": None, f"{LINKS}.frame": ["O", "P", "F"]},
        LINKS,
        "2 degrees of freedom and 1 cam, so it has too many: rod, lower, ram can move",
    ),
    "one cam of two": (ONE_OF_TWO, {}, LINKS, "too many: lower, upper_rod, lower_rod can move"),
    "too few": (
        TOGGLE,
        {f"{LINKS}.stay": ["F", "K"]},
        LINKS,
        "no degrees of freedom and 1 cam, so it has too few: lever, rod, upper, lower, ram, stay cannot move",
    ),
    "a truss": (
        TOGGLE,
        {"linkage.points.X": [300, -200], f"{LINKS}.a": ["F", "X"], f"{LINKS}.b": ["P", "X"]},
        LINKS,
        "^a, b cannot move",
    ),
    "a member that its cam does not move": (
        example("walking-beam"),
        {f"{LINKS}.rod": None},
        LINKS,
        "too many: beam can move",
    ),
    "a point that moves square to its direction": (
        SIX_BAR,
        {
            "linkage.points.P": [400, 390],
            "linkage.points.Q": [430, -50],
            "follower.moves": {"point": "B", "direction": 90},
        },
        "follower.moves",
        "at a dead point of B along 90°",
    ),
    "a toggle that is drawn straight": (
        TOGGLE,
        {"linkage.points.K": [470, 130]},
        "linkage.points.K",
        "the joint K reaches a dead point. Move it$",
    ),
    "a preset's key": (TOGGLE, {"follower.mass": 3}, "follower.mass", "masses and guides in linkage.links"),
    "a slide that is pinned": (
        TOGGLE,
        {f"{LINKS}.frame": ["O", "P", "F", "C"]},
        LINKS,
        "too few: the joints of .*ram",
    ),
    "two cams on one freedom": (
        FIVE_BAR,
        {f"{LINKS}.frame": ["O", "G"], "linkage.points.G": [700, 90], f"{LINKS}.stay": ["G", "T"]},
        LINKS,
        "1 degree of freedom and 2 cams, so it has too few",
    ),
    "a link that no cam moves": (
        FIVE_BAR,
        {"linkage.points.G": [0, 300], f"{LINKS}.idler": {"points": ["G"], "slides": 0}},
        LINKS,
        "too many: idler can move",
    ),
    "two rollers on one lever": (
        FIVE_BAR,
        {f"{LINKS}.upper.points": ["O", "R1", "R2", "A1"], f"{LINKS}.lower.points": ["O", "A2"]},
        "cams.reach.follower.at",
        "lower, upper_rod, lower_rod can move while the cams",
    ),
    "one member twice": (
        FIVE_BAR,
        {f"{LIFT}.follower.moves.direction": 0},
        "cams.reach.follower.moves",
        "can move while the members stand still",
    ),
    "a point in no link": (TOGGLE, {"linkage.points.X": [1, 2]}, "linkage.points.X", "X is in no link"),
    "a misspelt point": (
        TOGGLE,
        {f"{LINKS}.rod.points": ["a", "K"]},
        f"{LINKS}.rod",
        "no point a. Did you mean A",
    ),
    "a point twice": (TOGGLE, {"linkage.points.S": [45, 85]}, f"{LINKS}.lever", "R and S are the same place"),
    "names alike": (TOGGLE, {"linkage.points.k": [1, 2]}, "linkage.points.k", "duplicate key"),
    "a frame with mass": (
        TOGGLE,
        {f"{LINKS}.frame": {"points": ["O", "P", "F"], "mass": 9}},
        f"{LINKS}.frame.mass",
        "stands still",
    ),
    "a roller on the frame": (TOGGLE, {"follower.at": "F"}, "follower.at", "F is a point of the frame"),
    "an unknown member": (
        TOGGLE,
        {"follower.moves": "ramm"},
        "follower.moves",
        "no link ramm. Did you mean ram",
    ),
    "a floating member": (
        TOGGLE,
        {"follower.moves": "rod"},
        "follower.moves",
        "rod is neither pivoted nor guided",
    ),
    "a spring within a link": (
        TOGGLE,
        {"closure.between": ["S", "A"]},
        "closure.between",
        "S and A are both on lever",
    ),
    "a size": (TOGGLE, {"cam.base_radius": 70}, "cam", "follower.at fixes"),
    "a barrel": (
        TOGGLE,
        {"cam.type": "barrel", "cam.radius": 70},
        "follower.type",
        "a barrel cam with a linkage follower is not supported",
    ),
    "no linkage": (TOGGLE, {"linkage": None}, "linkage", "missing"),
    "a linkage for a preset": (
        random_spec("translating-roller-spring-cw"),
        {"linkage": TOGGLE["linkage"]},
        "linkage",
        "type: linkage",
    ),
    "a spring that topples": (
        TOGGLE,
        {"linkage.points.F": [260, -105]},
        "closure.between",
        "at the position .* stops closing the contact. Move S and F",
    ),
    "a spring that goes slack": (
        TOGGLE,
        {"follower.moves": {"point": "C", "direction": 90}, "closure.preload": 50},
        "closure.preload",
        "goes slack",
    ),
    "lash the wrong way": (
        TOGGLE,
        {"follower.moves": {"point": "C", "direction": 90}, "follower.lash": 0.1},
        "follower.lash",
        "not supported",
    ),
    "shared elasticity": (
        FIVE_BAR,
        {f"{LIFT}.dynamics": {"stiffness": 900}},
        f"{LIFT}.dynamics",
        "lift and reach drive one linkage, for which elasticity is not supported",
    ),
    "shared lobes": (
        FIVE_BAR,
        {f"{LIFT}.lobes": 2, f"{LIFT}.motion": moves(9, 60, 20, 60)},
        "cams.reach.lobes",
        "the same lobes",
    ),
    "shared friction": (
        FIVE_BAR,
        {f"{LIFT}.follower.friction": {"pins": 0.1, "pin_diameter": 9}},
        "cams.reach.follower.friction.pins",
        "the same follower.friction.pins",
    ),
    "a shared step": (
        FIVE_BAR,
        {f"{LIFT}.motion.1.law": "constant_velocity"},
        f"{LIFT}.motion",
        "the velocity steps at cam angle 0°",
    ),
    "a sized spring that both feel": (
        FIVE_BAR,
        {f"{LIFT}.closure": {"type": "spring", "between": ["R1", "R2"], "reserve": 0.5}},
        f"{LIFT}.closure",
        "sizing a spring that the other cams feel",
    ),
    "a pair on a floating lever": (
        SUMMING,
        {"cams.left.closure": {"type": "conjugate", "point": "T"}},
        "cams.left.closure",
        "a conjugate pair on the floating link lever",
    ),
    "a point that two cams vary": (
        FIVE_BAR,
        {
            f"cams.{cam}.optimize": {"vary": {f"linkage.points.O.{axis}": [190, 210]}}
            for cam, axis in (("reach", 1), ("lift", "x"))
        },
        f"{LIFT}.optimize.vary",
        "reach varies linkage.points.O.x for all cams",
    ),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_is_named_where_it_stands(name, tmp_path):
    data, changes, key, words = MISTAKES[name]
    (tmp_path / "spec.yaml").write_text(yaml.safe_dump(changed(data, changes), sort_keys=False))
    with pytest.raises(SpecError) as refusal:
        camwright.check(tmp_path / "spec.yaml")
    assert [p for p in refusal.value.problems if p.key == key and re.search(words, p.message) and p.file], (
        refusal.value
    )


def dead_point(data):
    with pytest.raises(SpecError, match="dead point") as refusal:
        camwright.check(data)
    (problem,) = refusal.value.problems
    return problem.key, [float(each) for each in re.findall(r"(-?[\d.]+) ?(?:mm|deg|°)", problem.message)]


def test_the_toggle_s_knee_locks_where_its_links_are_in_line():
    key, (position,) = dead_point(changed(TOGGLE, {"motion": moves(35)}))
    assert key == "linkage.points.K"
    assert position == pytest.approx(2 * math.hypot(70, 150) - 300, abs=0.05)


def test_the_dead_point_that_comes_first_is_named():
    """Lever and rod come into line before the knee is straight, though the knee is solved first."""
    data = changed(TOGGLE, {"linkage.points.A": [165, 30], "closure": "groove", "follower.roller_radius": 5})
    far, near = (dead_point(changed(data, {"motion": moves(stroke)})) for stroke in (60, 25))
    assert far[0] == near[0] == "linkage.points.A"
    assert far[1] == pytest.approx(near[1], abs=0.1)


def test_a_five_bar_s_dead_point_has_the_positions_of_both_members():
    key, (x, y) = dead_point(
        changed(FIVE_BAR, {"cams.reach.motion": moves(160), "cams.lift.motion": moves(25)})
    )
    assert key in ("linkage.points.A1", "linkage.points.A2")
    assert math.hypot(360 + x, y) == pytest.approx(math.hypot(120, 170) + math.hypot(240, 170), abs=0.3)


def test_newton_s_method_names_the_joint_that_locks():
    """The plate swings on a parallelogram, and can go no farther once lever and rod are in line."""
    data = changed(
        SIX_BAR, {"linkage.points.P": [400, -70], "linkage.points.Q": [430, -190], "motion": moves(200)}
    )
    key, (position,) = dead_point(changed(data, {"follower.moves": {"point": "B", "direction": 0}}))
    points = {name: complex(*point) for name, point in data["linkage"]["points"].items()}
    other = NewtonEuler(
        changed(data, {"follower.moves": {"point": "B", "direction": 0}, "motion": moves(position - 1)})
    )
    shift, turn = other.pose(2.3)["plate"]
    reach = abs(points["A"] - points["O"]) + abs(points["B"] - points["A"])
    assert key == "linkage.points.A"
    assert abs(shift + points["B"] * cmath.exp(1j * turn) - points["O"]) == pytest.approx(reach, abs=1.5)


def warnings(data):
    return " ".join(camwright.check(data).summary["warnings"])


def test_a_spring_through_the_shaft_gets_a_warning_as_a_preset_and_as_points():
    preset = changed(
        random_spec("four_bar-roller-spring-ccw"),
        {"closure.anchors": {"fixed": [-60, -35], "moving": [90, 0]}},
    )
    assert "The spring passes through the camshaft" in warnings(preset)
    assert "The spring between S and F passes through the camshaft" in warnings(
        changed(TOGGLE, {"linkage.points.F": [-110, -60]})
    )
    assert "passes through" not in warnings(TOGGLE) + warnings(FIVE_BAR) + warnings(SIX_BAR)


def test_a_centre_from_the_link_s_own_pivot_gets_a_warning_and_a_spring_s_sense_is_said():
    assert "The centre of upper is 446.6 mm from" in warnings(
        changed(TOGGLE, {f"{LINKS}.upper.centre": [-35, 29]})
    )
    for anchor, said in (([130, -160], "pulls S and F together"), ([200, 200], "pushes S and F apart")):
        assumed = camwright.check(changed(TOGGLE, {"linkage.points.F": anchor})).summary["assumptions"]
        assert f"The spring {said}." in assumed


def test_a_failed_check_names_its_joint_or_point():
    limits = {"transmission_angle": 70, "pressure_angle": 25, "joint_reaction": {"k.rod": 1000}}
    failed = {
        c["name"]: c["message"]
        for c in camwright.check(changed(TOGGLE, {"limits": limits, "linkage.points.C": [480, -20]})).summary[
            "checks"
        ]
    }
    assert "It is least at the joint C." in failed["transmission_angle"]
    assert "The point R sets this cam's size." in failed["pressure_angle"]
    assert failed["joint_reaction.K.rod"].startswith("the reaction at K.rod is too high")


def test_a_link_through_a_pivot_or_the_shaft_gets_one_warning():
    """The rod clears the pivot as it is drawn, and meets it on the way."""
    crossed = changed(
        TOGGLE,
        {
            "linkage.points.G": [300, 116],
            "linkage.points.H": [300, 60],
            f"{LINKS}.frame": ["O", "P", "F", "G"],
            f"{LINKS}.idler": ["G", "H"],
            f"{LINKS}.tie": ["H", "K"],
        },
    )
    assert "The link rod, from A to K, passes through the pivot G" not in warnings(crossed)
    assert "The link rod, from A to K, passes through the pivot G" in warnings(
        changed(crossed, {"follower.pivot_radius": 10})
    )
    long_tail = changed(
        FIVE_BAR, {"linkage.points.W": [-90, 5], f"{LINKS}.upper.points": ["O", "R1", "A1", "W"]}
    )
    assert warnings(long_tail).count("The link upper, from O to W, passes through the camshaft") == 1


def test_any_cam_of_the_shaft_that_reaches_a_pivot_gets_a_warning():
    own = {key: value for key, value in TOGGLE.items() if key not in ("name", "speed")}
    slide = {
        key: value
        for key, value in random_spec("translating-roller-spring-ccw").items()
        if key not in ("name", "speed")
    }
    machine = {"name": "two", "speed": 120, "cams": {"press": own, "feed": slide}}
    assert "reaches" not in warnings(machine)
    assert re.search(
        r"The cam feed .* reaches the pivot O of press, which is 150 mm",
        warnings(changed(machine, {"cams.feed.cam.base_radius": 145})),
    )
    large = changed(slide, {"cam.base_radius": 145})
    twice = warnings(changed(machine, {"cams.feed": large, "cams.knife": large}))
    assert re.search(r"The cams feed \(radius .*\) and knife \(radius .*\) reach the pivot O", twice)
    assert twice.count("pivot O of press") == 1
    balanced = camwright.solve(
        changed(TOGGLE, {"balancer": {"loader": "spring", "cam": {"base_radius": 160}}})
    )
    assert re.search("The cam balancer .* reaches the pivot O", " ".join(balanced.summary["warnings"]))
