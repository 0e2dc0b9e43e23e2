import numpy as np
import pytest

import camwright
from camwright.analysis.columns import cycle_columns
from camwright.mechanism.mechanism import Mechanism
from camwright.verdict.outline_faults import first_crossing
from support.specs import KINDS, changed, cycle_of, example, random_spec

DEGREES = np.arange(0, 360, 0.25)


def profile(columns, prefix=""):
    return columns[f"{prefix}profile_x_mm"] + 1j * columns[f"{prefix}profile_y_mm"]


def test_harmonic_motion_of_a_flat_face_needs_an_eccentric_circle():
    laws = {"motion.1.law": "harmonic", "motion.2.law": "harmonic", "closure": "conjugate"}
    data = example("shuttle-balanced", {**laws, "follower": {"type": "translating", "contact": "flat"}})
    cycle = cycle_of(changed(data, {"balancer": None}))
    columns = cycle_columns(cycle, DEGREES)
    assert np.abs(profile(columns) + 20j) == pytest.approx(80)
    assert columns["curvature_per_mm"] == pytest.approx(1 / 80)
    assert camwright.check(cycle.spec).final["face_length_mm"] == pytest.approx(40)


@pytest.mark.parametrize("kind", KINDS)
def test_curvature_is_that_of_the_profile_s_own_points(kind):
    cycle, step = cycle_of(random_spec(kind)), 0.01
    sense = cycle.mechanism.sense
    before, here, after = (cycle_columns(cycle, DEGREES[::29] + 0.123 + shift) for shift in (-step, 0, step))
    for flank in cycle.mechanism.follower.contacts:
        prefix = "" if flank == "main" else f"{flank}_"
        first, second = (
            profile(here, prefix) - profile(before, prefix),
            profile(after, prefix) - profile(here, prefix),
        )
        turning = -sense * np.angle(second / first) / (np.abs(first + second) / 2)
        assert here[f"{prefix}curvature_per_mm"] == pytest.approx(
            -turning if flank == "outer" else turning, abs=2e-6
        )


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.endswith("spring-ccw")])
def test_the_cam_has_the_size_that_was_asked_for(kind):
    data = random_spec(kind)
    final = camwright.check(data).final
    if "base_radius" in data["cam"]:
        assert final["base_radius_mm"] == pytest.approx(data["cam"]["base_radius"])
        by_top = camwright.check(
            changed(data, {"cam.base_radius": None, "cam.max_radius": final["max_radius_mm"]})
        )
        assert by_top.final["base_radius_mm"] == pytest.approx(data["cam"]["base_radius"])
    else:
        reach = abs(complex(*data["follower"]["point"])) - data["follower"].get("roller_radius", 0)
        assert final["base_radius_mm"] == pytest.approx(reach)


@pytest.mark.parametrize("chain", ["lever_slider", "slider_crank", "four_bar", "two_stages"])
def test_a_chain_s_joints_stay_together(chain):
    mechanism = cycle_of(random_spec(f"{chain}-roller-spring-ccw")).mechanism
    placements = mechanism.place(np.linspace(0, mechanism.stroke, 50)).placements
    for joint in mechanism.linkage.joints:
        other = placements[joint.other].point(joint.point).value
        gap = placements[joint.link].point(joint.point).value - other
        gap = {
            "pin": gap,
            "slot": (gap / (joint.direction or 1)).imag,
            "guide": (gap / (joint.direction or 1)).imag,
        }
        assert np.abs(gap[joint.kind]).max() < 1e-9
    assert all(
        each.rotor is None or np.abs(each.rotor.value) == pytest.approx(1) for each in placements.values()
    )


def test_a_lever_and_slider_have_the_closed_form_s_inertia():
    columns = cycle_columns(cycle_of(example("book-block-press")), DEGREES)
    angle = np.arcsin((columns["position"] - 9) / 250)
    assert columns["follower_angle_deg"] == pytest.approx(np.degrees(angle - angle[0]))
    assert columns["reduced_mass_kg"] == pytest.approx(60 + 0.5 / (0.25 * np.cos(angle)) ** 2)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("slider-offset", {"follower.offset": 70}, "follower.offset: impossible geometry: .*misses the cam"),
        ("rocker-torque", {"follower.arm_length": 20}, "arm holds its contact 180 to 220"),
        ("rocker-flat", {"cam.base_radius": 145}, "face cannot reach"),
        ("five-link", {"follower.pivots": [[190, 110], [40, 197]]}, "dead point"),
        ("book-block-press", {"follower.chain.1.lever": 8}, "lever is too short"),
        ("loom-sley", {"follower.chain.1.hinges": [[0, 20], [220, 120]]}, "dead point"),
    ],
)
def test_a_mechanism_that_does_not_assemble(name, changes, message):
    with pytest.raises(camwright.SpecError, match=message):
        camwright.check(example(name, changes))


def test_crossings_far_from_any_undercut_are_found():
    turn = np.linspace(0, 2 * np.pi, 400, endpoint=False) + 0.001
    assert first_crossing((2 + np.cos(turn)) * np.exp(1j * turn)) is None
    assert first_crossing((0.5 + np.cos(turn)) * np.exp(1j * turn)) is not None


@pytest.mark.parametrize(
    ("kind", "key", "low", "high"),
    [
        ("lever_slider", "follower.chain.1.lever", 10, 21),
        ("slider_crank", "follower.chain.1.rod_length", 20, 60),
        ("slider_crank", "follower.chain.1.lever", 7.5, 24.5),
    ],
)
def test_the_assembly_margin_passes_smoothly_into_impossible_dimensions(kind, key, low, high):
    """An optimiser finds its way back by that margin."""
    data = changed(random_spec(f"{kind}-roller-spring-ccw"), {"follower.chain.1.start_angle": -30})
    if "rod" in key:
        data = changed(data, {"follower.chain.1.offset": 170})
    sample, rows = cycle_of(random_spec(f"{kind}-roller-spring-ccw")).motion(np.radians(DEGREES)), []
    for size in np.linspace(low, high, 41):
        mechanism = Mechanism(camwright.load_spec(changed(data, {key: float(size)})), sample.position.max())
        margins = [each.margin for each in mechanism.at(sample).assembly_conditions]
        assert all(np.isfinite(margin).all() for margin in margins)
        rows.append([np.min(margin) for margin in margins])
    failed = next(column for column in np.transpose(rows) if column[0] < 0)
    assert failed[-1] > 0 and np.all(np.diff(failed[failed < 0]) > 0)
    assert np.abs(np.diff(failed, 2)).max() < 0.05 * np.ptp(failed)
