"""The bundled examples, and seeded random mechanisms of every kind."""

import copy
import itertools
import zlib
from pathlib import Path

import numpy as np
import yaml
from hypothesis import strategies as st

from camwright import load_spec
from camwright.analysis.cycle import Cycle
from camwright.motion.build import build_motion
from support.properties import numbers

ROOT = Path(__file__).parents[2]
EXAMPLES = {path.stem: path for path in sorted((ROOT / "configs").rglob("*.yaml"))}
# A rocker that takes all seven stages, in a third of the flagship's time.
SPECS = {**EXAMPLES, "rocker-folder": Path(__file__).with_name("rocker-folder.yaml")}
# A search keeps no margin for the errors of such a cam.
EXACT_CAM = {"drawing": {"profile_tolerance": 1e-5, "change_per_degree": 1e-5}}
SMOOTH_LAWS = ("cycloidal", "poly345", "poly4567", "modified_sine", "modified_trapezoid")

KINDS = [
    "-".join(kind)
    for kind in itertools.product(
        ("translating", "oscillating", "coupler"),
        ("roller", "flat", "knife"),
        ("spring", "load", "groove", "conjugate"),
        ("ccw", "cw"),
    )
    if kind[2] != "groove" or kind[1] == "roller"
] + [
    f"{chain}-roller-{closure}"
    for chain in ("lever_slider", "slider_crank", "four_bar", "two_stages")
    for closure in ("spring-ccw", "groove-cw")
]

_FOUR_BAR = {
    "type": "four_bar",
    "hinges": [[0, 100], [200, 115]],
    "pivot": [205, 20],
    "rod": {"mass": 0.5, "inertia": 0.002},
    "rocker": {"mass": 1.2, "inertia": 0.003, "moment": 1},
}
_SLIDER_CRANK = {"type": "slider_crank", "lever": 150, "rod_length": 130, "rod_mass": 0.3, "mass": 1.5}
_CHAINS = {
    "lever_slider": [{"type": "lever_slider", "lever": 120, "mass": 2}],
    "slider_crank": [_SLIDER_CRANK],
    "four_bar": [_FOUR_BAR],
    "two_stages": [_FOUR_BAR, {**_SLIDER_CRANK, "direction": 20}],
}
# An elastic lever whose spring just holds the roller on the waves of a ground cam.
LEVER = {
    "name": "lever",
    "speed": 400,
    "cam": {"rotation": "cw", "base_radius": 47.5, "width": 16, "bore": 25},
    "follower": {
        "type": "oscillating",
        "roller_radius": 14,
        "pivot_distance": 130,
        "arm_length": 120,
        "inertia": 0.02,
    },
    "closure": {"type": "spring", "preload": 21.5, "stiffness": 1.3},
    "load": 10,
    "motion": [
        {"rise": 16, "over": 110, "law": "modified_sine"},
        {"dwell": 40},
        {"return": 16, "over": 110, "law": "poly345"},
        {"dwell": "rest"},
    ],
    "dynamics": {"natural_frequency": 240, "damping": 0.04},
    "duty": {"speeds": [0, 440], "load": [0, 1]},
}


def changed(data, changes):
    """A copy with values at dotted paths. None removes a key."""
    data = copy.deepcopy(data)
    for path, value in changes.items():
        *steps, last = (int(step) - 1 if step.isdigit() else step for step in path.split("."))
        node = data
        for step in steps:
            node = node[step] if isinstance(step, int) else node.setdefault(step, {})
        if value is None:
            node.pop(last)
        else:
            node[last] = value
    return data


def example(name, changes=None):
    return changed(yaml.safe_load(SPECS[name].read_text("utf-8")), changes or {})


def write(folder, data, name="spec.yaml"):
    (folder / name).write_text(yaml.safe_dump(data, allow_unicode=True), "utf-8")
    return folder / name


def cycle_of(data):
    return Cycle(load_spec(data))


def lift_of(data, degrees):
    """The member's positions, for laws that have no closed form."""
    spec = load_spec(data)
    return build_motion(spec)(np.radians(degrees)).position / spec.travel.position


def random_spec(kind, seed=0):
    """A sound design of one of the `KINDS`, as a fixed sample."""
    draw = np.random.default_rng([zlib.crc32(kind.encode()), seed])
    return _spec(kind, draw.uniform, draw.choice)


@st.composite
def designs(draw, kind):
    """The same, for a property test."""
    return _spec(kind, lambda *ends: draw(numbers(*ends)), lambda options: draw(st.sampled_from(options)))


def _spec(kind, uniform, choice):
    def between(low, high):
        return round(float(uniform(low, high)), 2)

    family, contact, closure, rotation = kind.split("-")
    cam = {"rotation": rotation, "base_radius": between(55, 70), "width": 14, "bore": 20}
    follower = {"contact": contact, **({"roller_radius": between(10, 18)} if contact == "roller" else {})}
    stroke, effort = between(5, 8), 40
    if family == "translating":
        follower |= {"type": family, "offset": between(-10, 10), "mass": between(0.5, 2)}
        stroke, effort = between(10, 18), 400
    elif family == "coupler":
        del cam["base_radius"]
        follower |= {
            "type": family,
            "pivots": [[190, 110], [170, 200]],
            "hinges": [[between(15, 25), 120], [30, between(185, 195)]],
            "point": [between(-5, 5), between(75, 85)],
            "links": {
                name: {"mass": between(0.3, 1), "inertia": 0.001} for name in ("first", "coupler", "second")
            },
        }
        stroke = between(3, 5)
    else:
        follower |= {"type": "oscillating", "pivot_distance": between(150, 165), "inertia": 0.01}
        follower |= {"mass": 1, "centre": [50, between(-5, 5)]}
        follower |= (
            {"face_offset": between(-8, 8)} if contact == "flat" else {"arm_length": between(120, 140)}
        )
        if family in _CHAINS:
            follower["chain"] = _CHAINS[family]
            stroke, effort = (stroke, effort) if family == "four_bar" else (between(15, 22), 400)
    spring = {"preload": 300, "stiffness": 10} if family == "translating" else {"preload": 30, "stiffness": 1}
    return {
        "name": kind,
        "speed": between(150, 300),
        "gravity": True,
        "cam": cam,
        "follower": follower,
        "closure": {"type": closure, **(spring if closure == "spring" else {})},
        "load": effort if closure == "load" else 0,
        "motion": [
            {"rise": stroke, "over": between(115, 140), "law": str(choice(SMOOTH_LAWS))},
            {"dwell": between(15, 35)},
            {"return": stroke, "over": between(115, 140), "law": str(choice(SMOOTH_LAWS))},
            {"dwell": "rest"},
        ],
    }


BARRELS = [
    "translating-groove-ccw",
    "translating-spring-cw",
    "oscillating-groove-cw",
    "oscillating-groove-ccw",
    "oscillating-spring-cw",
    "lever_slider-groove-ccw",
]


def barrel_spec(kind):
    """A sound barrel cam of one of the `BARRELS`."""
    family, closure, rotation = kind.split("-")
    data = random_spec(f"{family}-roller-{closure}-{rotation}")
    data["cam"] = {"type": "barrel", "rotation": rotation, "radius": 72, "width": 14, "bore": 20}
    if family != "translating":
        data["follower"]["pivot_distance"] = data["follower"]["arm_length"] - 4
    return data | {"gravity": "axial"}
