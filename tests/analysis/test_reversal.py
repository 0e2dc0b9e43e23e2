"""A roller may cross its clearance only at loads between the ends of the duty."""

import numpy as np
import pytest

import camwright
from camwright.analysis.cycle import Cycle


def lifter(speed, load, **more):
    """The load carries the slide's weight at some factor under 1."""
    return {
        "name": "lifter",
        "speed": speed,
        "gravity": True,
        "cam": {"base_radius": 70, "width": 18},
        "follower": {"type": "translating", "mass": 10, "roller_radius": 17},
        "closure": {"type": "groove", "clearance": 0.05},
        "load": load,
        "motion": [
            {"rise": 10, "over": 110, "law": "cycloidal"},
            {"dwell": 30},
            {"return": 10, "over": 95, "law": "cycloidal"},
            {"dwell": "rest"},
        ],
        **more,
    }


def plain(speed, load, **more):
    return Cycle(camwright.load_spec(lifter(speed, load, **more)), 1440).worst("crossover_impact").value


@pytest.mark.parametrize(
    ("speed", "load", "more"),
    [(40, -200, {}), (100, -200, {}), (200, -400, {"dynamics": {"natural_frequency": 150}})],
)
def test_the_hardest_impact_may_be_at_a_part_load(speed, load, more):
    # Only where inertia outweighs what is left of the weight does the force reverse.
    inertia = 10 * 0.01 * 2 * np.pi * (6 * speed / 95) ** 2
    sampled = max(
        plain(speed, each, **more) for each in -98.0665 + inertia * np.linspace(-0.95, 0.95, 20) if each < 0
    )
    limits = {"crossover_impact": 0.95 * sampled}
    assert max(plain(speed, 0, **more), plain(speed, 1.2 * load, **more)) < limits["crossover_impact"]
    duty = {"speeds": [0, speed], "load": [0, 1.2]}
    check = camwright.check(lifter(speed, load, duty=duty, limits=limits, **more)).check("crossover_impact")
    assert not check.passed
    assert 0.999 * sampled < check.value < 1.05 * sampled
    assert check.value == pytest.approx(
        plain(check.condition.speed_rpm, load * check.condition.load, **more), rel=0.01
    )
