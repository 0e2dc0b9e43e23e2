"""Each preset, written out as points, gives the preset's figures."""

import cmath
import math

import pytest

import camwright
from camwright.mechanism.followers import build_follower
from camwright.mechanism.linkage import FRAME
from camwright.verdict.figures import figures
from support.specs import KINDS, changed, cycle_of, example, random_spec


def as_points(data):
    """Write down where the preset puts its parts at rest, as a designer would measure them on its drawing."""
    cycle = cycle_of(data)
    (linkage, follower), points = build_follower(cycle.spec, cycle.motion.stroke), {}
    links = {FRAME: {"points": []}} | {
        k.name: {
            "points": [],
            "mass": k.mass * 1e3,
            "inertia": k.inertia / 1e3,
            "moment": k.moment / 1e3,
            "centre": [k.centre.real, k.centre.imag],
        }
        for k in linkage.links
    }

    def named(point, *holders):
        name = points.setdefault(point, f"P{len(points)}")
        for link in holders:
            links[link]["points"] += [name] * (name not in links[link]["points"])
        return name

    def degrees(direction):
        return math.degrees(cmath.phase(direction))

    contact, names = follower.contact, {}
    stated = {
        key: value
        for key, value in data["follower"].items()
        if key in ("contact", "roller_radius", "roller", "friction", "lash", "pivot_radius")
    }
    stated |= {"type": "linkage", "at": named(contact.point, contact.link), "moves": linkage.member.link}
    stated |= {"normal": degrees(contact.normal)} if contact.normal else {}
    for joint in linkage.joints:
        if joint.kind == "guide":
            links[joint.link] |= {"slides": degrees(joint.direction), "guide": dict(cycle.spec.guides[0])}
            names[joint.name] = f"{joint.link}_guide"
        elif joint.kind == "slot":
            names[joint.name] = name = named(joint.point, joint.link)
            links[joint.other]["slots"] = {name: degrees(joint.direction)}
        else:
            names[joint.name] = named(joint.point, joint.link, joint.other)
    closure = dict(data["closure"])
    if strut := closure.pop("anchors", None) and cycle.mechanism.closure.strut:
        closure["between"] = [named(strut.anchor, FRAME), named(strut.point, strut.link)]
    elif contact.link == "coupler" and closure["type"] == "spring":
        closure["at"] = "member"
    layout = {"points": {name: [point.real, point.imag] for point, name in points.items()}, "links": links}
    cam = {key: value for key, value in data["cam"].items() if key != "base_radius"}
    return {**data, "linkage": layout, "follower": stated, "closure": closure, "cam": cam}, names


def assert_same(found, wanted, path=""):
    if isinstance(wanted, dict | list):
        for key in wanted if isinstance(wanted, dict) else range(len(wanted)):
            assert_same(found[key], wanted[key], f"{path}.{key}")
    else:
        assert found == (
            pytest.approx(wanted, rel=1e-7, abs=1e-6) if isinstance(wanted, float) else wanted
        ), path


def assert_as_preset(data):
    drawn, names = as_points(data)
    found, wanted = (figures(cycle_of(each)).as_dict() for each in (drawn, data))
    for each in (wanted, wanted.get("duty", {})):
        each.pop("conditions", None)
        each["max_joint_reaction_n"] = {
            names[joint]: size for joint, size in each.get("max_joint_reaction_n", {}).items()
        }
    assert_same(found, wanted)
    return drawn


@pytest.mark.parametrize("kind", KINDS)
def test_a_preset_as_points_has_the_same_figures(kind):
    assert_as_preset(random_spec(kind))


@pytest.mark.parametrize(
    "data",
    [
        example("rocker-folder", dict.fromkeys(("optimize", "minimize_phase", "balancer"))),
        changed(
            random_spec("translating-flat-spring-cw"),
            {
                "follower.lash": 0.3,
                "follower.guide": {"friction": 0.1, "length": 60, "overhang": 40},
                "dynamics": {"stiffness": 9000},
            },
        ),
        changed(
            random_spec("four_bar-roller-spring-ccw"),
            {
                "closure": {
                    "type": "air",
                    "reserve": 0.3,
                    "anchors": {"fixed": [120, 260], "moving": [70, 10]},
                },
                "duty": "usual",
            },
        ),
    ],
    ids=["coil, elasticity and duty", "lash and a guide", "air cylinder"],
)
def test_so_it_is_with_parts_and_the_same_checks_pass(data):
    found, wanted = (
        [(c["name"], c["passed"]) for c in camwright.check(each).summary["checks"]]
        for each in (assert_as_preset(data), data)
    )
    assert found == wanted
