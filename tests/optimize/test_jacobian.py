"""The structured derivatives against plain differences of the whole model."""

import numpy as np
import pytest

import camwright
from camwright.optimize.model.group import Group, Scope
from camwright.optimize.search.descent import Descent
from camwright.spec import Machine
from support.specs import example, random_spec

GOAL = {"vary": {"cam.base_radius": [40, 80]}, "laws": {"degree": 8}}
CASES = {
    "rigid": example("slider-offset", {"limits.jerk": 1e8, "closure": {"type": "spring", "reserve": 0.5}}),
    "elastic": example(
        "duty-slider",
        {"follower.roller_rating": 9000, "limits.bearing_life": 1e4, "limits.residual_vibration": 0.1},
    ),
    "varying mass": random_spec("slider_crank-roller-spring-ccw")
    | {"dynamics": {"natural_frequency": 90}, "duty": "usual"},
}


@pytest.mark.parametrize("name", CASES)
def test_the_jacobian_holds_the_differences_of_the_margins(name):
    spec = camwright.load_spec(CASES[name] | {"optimize": GOAL})
    group = Group(Machine.of(spec), Scope())
    programme = Descent(group).run(group.objectives, group.given, rounds=1).run.cams[0].programme
    z = np.random.default_rng(0).uniform(-0.02, 0.02, len(programme.low)) * (programme.low < programme.high)
    at = programme.values(z)
    jacobian, kept = programme.jacobian(at), np.flatnonzero(at.margins < 1e6)
    for step in 1e-6 * np.eye(len(z))[programme.low < programme.high]:
        wanted = (programme.values(z + step).margins - programme.values(z - step).margins)[kept] / 2
        allowed = (3e-3 if name == "varying mass" else 1e-4) * np.abs(wanted).max()
        assert jacobian.along(step)[kept] == pytest.approx(wanted, abs=allowed)
        assert jacobian.rows(kept) @ step == pytest.approx(wanted, abs=allowed)
