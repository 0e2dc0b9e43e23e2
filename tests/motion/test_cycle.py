import itertools

import numpy as np
import pytest

import camwright
from camwright.motion.build import build_motion
from support.geometry import LAWS
from support.specs import example

DEGREE = np.pi / 180
# The four states of VDI 2143, per degree of cam angle: rest, constant velocity, reversal and motion.
STATES = {"R": (0, 0), "G": (0.15, 0), "U": (0, 0.004), "B": (0.15, 0.002)}


def spec_with(*motion):
    return example("shuttle-balanced", {"balancer": None, "motion": list(motion)})


def motion_of(*motion):
    return build_motion(camwright.load_spec(spec_with(*motion)))


def state_at(motion, degrees):
    sample = motion(np.array([degrees * DEGREE]))
    return sample.position[0], sample.velocity[0] * DEGREE, sample.acceleration[0] * DEGREE**2


@pytest.mark.parametrize("law", [None, {"name": "optimal", "degree": 9}], ids=["least", "optimal"])
@pytest.mark.parametrize(("first", "last"), list(itertools.product(STATES, repeat=2)))
def test_every_pairing_of_end_states(first, last, law):
    start, end = STATES[first], (STATES[last][0], -STATES[last][1])
    ends = [dict(zip(("velocity", "acceleration"), state, strict=True)) for state in (start, end)]
    motion = motion_of(
        {"rise": 20, "over": 120, "start": ends[0], "end": ends[1], **({"law": law} if law else {})},
        {"return": 20, "over": 240, "start": "neighbour", "end": "neighbour"},
    )
    low, high = state_at(motion, 1e-9), state_at(motion, 120 - 1e-9)
    assert (*low[1:], *high[1:], high[0] - low[0]) == pytest.approx((*start, *end, 20), abs=1e-8)
    assert motion.joints == ()


def test_a_given_jerk_and_points_to_pass():
    rise = {"rise": 20, "over": 150, "start": {"velocity": 0, "acceleration": 0, "jerk": 1e-4}, "end": "rest"}
    motion = motion_of(
        {**rise, "through": [[50, 4], [100, 15]]}, {"return": 20, "over": 210, "law": "cycloidal"}
    )
    assert [state_at(motion, angle)[0] for angle in (50, 100)] == pytest.approx([4, 15])
    assert motion(np.zeros(1)).jerk[0] * DEGREE**3 == pytest.approx(1e-4)


def test_lobes_and_steps():
    lobe = [{"rise": 4, "over": 60, "law": "cycloidal"}] * 2 + [{"return": 8, "over": 60, "law": "poly345"}]
    motion = motion_of(*lobe, *lobe)
    assert [state_at(motion, angle)[0] for angle in range(30, 360, 60)] == pytest.approx([2, 6, 4] * 2)


def test_steps_are_reported_with_their_angles():
    moves = [
        {"rise": 10, "over": 100, "law": "harmonic"},
        {"return": 10, "over": 120, "law": "constant_velocity"},
    ]
    result = camwright.check(spec_with(moves[0], {"dwell": 40}, moves[1], {"dwell": "rest"}))
    step, speed = 10 * np.pi**2 / 2 * (1800 / 100) ** 2, 10 * 1800 / 120
    found = [list(joint.values()) for joint in result.final["joints"]]
    assert np.array(found) == pytest.approx(
        np.array([[0, 0, step], [100, 0, step], [140, -speed, 0], [260, speed, 0]])
    )
    assert any("velocity steps" in text and "140°" in text for text in result.warnings)
    assert "undercut" in result.failures[0]


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({"coefficients": [0, 0, 3, -1.9]}, "a step in position"),
        ({"table": [[0, 0], [90, 9], [180, 19]]}, "a step in position"),
    ],
)
def test_a_step_in_position_is_an_error(law, message):
    with pytest.raises(camwright.SpecError, match=f"motion.1.law: .*{message}"):
        motion_of({"rise": 20, "over": 180, "law": law}, {"return": 20, "over": 180, "law": "poly345"})


def test_a_named_law_that_misses_its_conditions_is_refused():
    with pytest.raises(camwright.SpecError, match="cycloidal law has the velocity"):
        motion_of(
            {"rise": 20, "over": 180, "law": "cycloidal", "end": {"velocity": 0.1}},
            {"return": 20, "over": 180, "law": "poly345"},
        )


@pytest.mark.parametrize(
    ("step", "digits", "tolerance"), [(5, 12, 0.001), (1, 3, 0.02), (0.25, 4, 0.01), (2, 1, 0.06)]
)
def test_a_table_gives_the_law_that_it_was_made_from(step, digits, tolerance):
    angles = np.arange(0, 120 + step / 2, step)
    table = np.column_stack((angles, np.round(20 * LAWS["cycloidal"](angles / 120), digits))).tolist()
    rest = [{"dwell": 40}, {"return": 20, "over": 120, "law": "cycloidal"}, {"dwell": "rest"}]
    law = motion_of({"rise": 20, "over": 120, "law": {"table": table}}, *rest).moves[0].law
    k = np.linspace(0, 1, 977)
    assert 20 * law(k)[0] == pytest.approx(20 * LAWS["cycloidal"](k), abs=max(0.001, 0.5 * 10.0**-digits))
    assert law.peaks.acceleration == pytest.approx(2 * np.pi, rel=tolerance)


@pytest.mark.parametrize("tolerance", [0.002, 0.05, 0.5])
def test_a_smoothed_table_meets_its_dwell_exactly(tolerance):
    table = [[angle, round(25 * float(LAWS["cycloidal"](angle / 80)), 3)] for angle in range(81)]
    rest = [{"dwell": 40}, {"return": 25, "over": 80, "law": "cycloidal"}, {"dwell": "rest"}]
    assert (
        motion_of({"rise": 25, "over": 80, "law": {"table": table, "tolerance": tolerance}}, *rest).joints
        == ()
    )
