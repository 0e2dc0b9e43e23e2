"""Barrel cams against their closed forms, and against plain geometry."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import camwright
from camwright.analysis.columns import cycle_columns
from camwright.optimize.stages import minimize_phase, optimize
from support.specs import BARRELS, barrel_spec, changed, cycle_of, example

SLIDER = example("barrel-slider")


def test_the_reference_case():
    cycle, angles = cycle_of(SLIDER), np.radians([30.0, 60.0])
    below, above = cycle.efforts_at(angles).kinematics.flanks
    wanted = {
        "outer_": ([[45.0854, -21.9098, 12.9755], [30.2574, -40.2659, 27.9465]], above, [0.124202, 0.101879]),
        "": ([[41.5171, -28.0902, -5.7079], [19.7426, -46.3366, 12.0535]], below, [0.084950, 0.101879]),
    }
    columns = cycle_columns(cycle, np.degrees(angles))
    for prefix, (points, flank, curvatures) in wanted.items():
        found = np.array([columns[f"{prefix}profile_{axis}_mm"] for axis in "xyz"]).T
        assert found == pytest.approx(np.array(points), abs=1e-4)
        section = flank.path.section(50.0)
        assert 1 / 10 + section.turning / section.stretch == pytest.approx(curvatures, abs=1e-6)
        assert np.degrees(np.arccos(np.abs(section.normal.imag))) == pytest.approx(
            [20.9055, 37.3778], abs=1e-4
        )
    final = camwright.check(SLIDER).final
    assert final["max_pressure_angle_deg"] == pytest.approx(42.285, abs=1e-3)
    assert columns["pressure_angle_deg"][1] == pytest.approx(42.285, abs=1e-3)
    assert final["max_thrust_n"] == pytest.approx(3e-3 * final["peak_acceleration"])
    assert final["max_roller_slip_percent"] == pytest.approx(100 * 8 / 50)
    assert final["end_wall_mm"] == 8


@pytest.mark.parametrize("kind", BARRELS)
def test_the_flank_is_the_envelope_and_has_the_curvature_of_its_gap_from_the_roller(kind):
    """Beside the line of contact the gap is K·d²/2, with the flank's points taken at other cam angles."""
    cycle, x = cycle_of(barrel_spec(kind)), 66.0
    for index in range(len(cycle.mechanism.follower.contacts)):

        def seen(angle, station, at, index=index):
            """A point of the flank, in the machine's frame when the cam is at an angle."""
            flank = cycle.efforts_at(np.array([angle])).kinematics.flanks[index]
            xy, z = flank.path.section(station).in_cam_frame(np.array([angle - at]), flank.sense)
            return np.array([xy[0].real, xy[0].imag, z[0]])

        for at in (0.7, 4.1):
            flank = cycle.efforts_at(np.array([at])).kinematics.flanks[index]
            centre, radius, section = flank.path.centre[0], flank.contact.radius, flank.path.section(x)
            origin, line = seen(at, x, at), seen(at, x + 1e-3, at) - seen(at, x - 1e-3, at)
            gaps = []
            for point in (seen(at + step, x, at) for step in (-2e-3, 2e-3)):
                aside = np.linalg.norm(np.cross(point - origin, line)) / np.linalg.norm(line)
                gaps.append(2 * (abs(complex(*point[1:]) - centre) - radius) / aside**2)
            assert np.mean(gaps) == pytest.approx(
                1 / radius + section.turning[0] / section.stretch[0], rel=2e-4
            )

            def gap(angle, at=at, centre=centre, radius=radius, seen=seen):
                return abs(complex(*seen(angle, x, at)[1:]) - centre) - radius

            assert minimize_scalar(gap, bounds=(at - 0.1, at + 0.13)).fun == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("kind", BARRELS)
def test_the_drive_s_work_is_the_member_s(kind):
    result = camwright.check(barrel_spec(kind))
    assert result.failures == []
    assert abs(result.final["mean_torque_nm"]) < 1e-5 * result.final["peak_torque_nm"]


def test_a_very_large_drum_is_a_flat_cam():
    """The same slopes on a drum of 50 m: the pitch curve is z(u), with the radius (1 + z′²)^1.5/|z″|."""
    span = np.degrees(100 / 50_000)
    moves = {"motion.1.over": span, "motion.3.over": span, "motion.2.dwell": 1, "speed": 0.2}
    final = camwright.check(changed(SLIDER, {"cam.radius": 50_008, **moves})).final
    k = np.linspace(1e-6, 1 - 1e-6, 200_000)
    slope, bend = 0.4 * (1 - np.cos(2 * np.pi * k)), 2 * np.pi * 40 / 100**2 * np.sin(2 * np.pi * k)
    radius = (1 + slope**2) ** 1.5 / np.abs(bend)
    assert final["max_pressure_angle_deg"] == pytest.approx(np.degrees(np.arctan(0.8)), rel=3e-4)
    assert final["min_convex_radius_mm"] == pytest.approx(radius.min() - 10, rel=1e-3)
    force = 3e-3 * np.abs(bend) * (50_000 * 0.2 * np.pi / 30) ** 2 * np.hypot(1, slope)
    assert final["stress_coefficient"] == pytest.approx(
        np.sqrt(force * (1 / 10 - 1 / (radius + 10))).max(), rel=2e-3
    )


def test_the_wall_between_two_turns_against_the_roller_s_own_sweep():
    data = changed(SLIDER, {"motion.2.dwell": 10, "motion.1.over": 80, "motion.3.over": 80})
    cycle = cycle_of(data)
    angles = np.radians(np.arange(0, 360, 0.02))
    lift, around = cycle.motion(angles).position, np.radians(np.arange(0, 170, 0.02))
    # A point of the floor at the height 20, one roller radius under the land's tip, is solid if no roller reaches it.
    solid = [
        (np.hypot(42 * np.tan(np.clip(each - angles, -1, 1)), 20 - lift) > 10).all() for each in around[::4]
    ]
    between = np.array(solid) & (around[::4] > np.radians(40)) & (around[::4] < np.radians(130))
    assert camwright.check(data).final["groove_wall_mm"] == pytest.approx(
        42 * np.radians(0.08) * between.sum(), abs=0.15
    )


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"motion.1.over": 25}, "undercut"),
        ({"cam.length": 55}, "end_clearance"),
        ({"cam.bore": 80}, "shaft_clearance"),
        ({"closure": {"type": "spring", "preload": 10, "stiffness": 0.1}}, "lost_contact"),
    ],
)
def test_what_cannot_work_fails(changes, name):
    assert [text.split(":")[0] for text in camwright.check(changed(SLIDER, changes)).failures] == [name]


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        *(
            ({"cam.type": kind}, f"does not design {kind} cams")
            for kind in ("globoidal", "indexer", "linear")
        ),
        ({"closure": "conjugate"}, "barrel cam with a conjugate closure is not supported"),
        (
            {"follower.contact": "flat", "follower.roller_radius": None},
            "with a flat contact is not supported",
        ),
        ({"cam.base_radius": 40}, "this is for a disc cam"),
        ({"follower.direction": 30}, "runs along the shaft"),
        ({"follower.offset": 45}, "leaves the groove"),
        ({"follower.crown_radius": 500, "follower.roller_width": 33}, "crown lies outside the drum"),
        ({"cam.width": 60}, "as deep as the drum's radius"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(changes, text):
    with pytest.raises(camwright.SpecError, match=text):
        camwright.check(changed(SLIDER, changes))


def test_the_least_drum_for_a_pressure_angle():
    goal = {"minimize": "cam_size", "vary": {"cam.radius": [40, 150]}}
    stage = optimize(camwright.load_spec(changed(SLIDER, {"optimize": goal, "limits.pressure_angle": 30})))
    assert stage.spec.cam.radius == pytest.approx(
        16 + 2 * 40 / np.radians(120) / np.tan(np.radians(30)), rel=1e-4
    )


@pytest.mark.slow
def test_laws_duty_and_phases_on_an_arm():
    data = barrel_spec("oscillating-spring-cw") | {
        "dynamics": {"natural_frequency": 150},
        "duty": "usual",
        "limits": {"pressure_angle": 28, "convex_radius": 12, "clearance": 6},
        "optimize": {"vary": {"cam.radius": [60, 80]}, "laws": "polynomial"},
        "minimize_phase": {"segments": [1, 3], "equal": True},
    }
    stage = minimize_phase(camwright.load_spec(data))
    assert (stage.status, camwright.check(stage.spec).failures) == ("completed", [])
    assert stage.report.as_dict()["angle_gained_deg"] > 50
