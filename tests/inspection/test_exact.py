"""The motion on exact curves, against the laws that a cam was made from and against plain geometry."""

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.interpolate import make_interp_spline

from camwright.cad.importing.curves import bulged, divided, spline
from camwright.inspection.exact import exact_motion
from camwright.inspection.follower_tip import FollowerTip
from camwright.inspection.loops import loops_among, points_of
from camwright.mechanism.flank import to_cam_frame
from support.geometry import rolled
from support.properties import holds, numbers
from support.specs import KINDS, cycle_of, example, random_spec

ANGLES = np.radians(np.arange(0.37, 360, 3))


@pytest.mark.parametrize("kind", KINDS)
def test_a_spline_through_a_profile_returns_its_motion(kind):
    cycle, at = cycle_of(random_spec(kind, seed=2)), np.linspace(0, 2 * np.pi, 1441)
    wanted, probe = cycle.motion(ANGLES), 1.5 * (len(kind) % 2)
    for flank in cycle.mechanism.at(cycle.motion(at[:-1])).flanks:
        points = to_cam_frame(flank.point + probe * flank.normal, at[:-1], flank.sense)
        points = np.append(points, points[0])[:: -flank.sense]
        fit = make_interp_spline(at, np.column_stack((points.real, points.imag)), 5, bc_type="periodic")
        curves = list(spline(fit.t, fit.c @ [1, 1j], np.ones(len(fit.c)), 5))
        tip = FollowerTip(cycle.mechanism, flank.name, probe, np.abs(points).max())
        motion = exact_motion(tip, curves, cycle.motion.starts)
        for row, right, share in zip(
            motion(ANGLES),
            (wanted.position, wanted.velocity, wanted.acceleration),
            (1e-6, 1e-4, 0.01),
            strict=False,
        ):
            assert row == pytest.approx(right, abs=share * np.abs(right).max())
        assert (motion.joints, motion.corners) == ((), ())


@pytest.mark.parametrize("name", ["slider-offset", "rocker-torque"])
@holds(
    6,
    rotation=st.sampled_from(["cw", "ccw"]),
    radii=numbers(0.85, 1.1, 14),
    shifts=numbers(0, 0.6, 14),
    bulges=st.lists(st.sampled_from([0, -0.3, 0.05, 0.3]), min_size=15, max_size=15),
)
def test_corners_and_hollows_are_ridden_as_by_plain_geometry(name, rotation, radii, shifts, bulges):
    data = example(name, {"cam.rotation": rotation})
    cycle = cycle_of(data)
    size = float(np.mean(cycle.efforts.kinematics.flanks[0].radius))
    corners = size * radii * np.exp(2j * np.pi * (np.arange(14) + shifts) / 14)
    (loop,) = loops_among(list(bulged(np.append(corners, corners[0]), np.array(bulges, float))))
    fine = divided(np.append(points_of(loop), loop[0].points[0]), 0.02)
    motion = exact_motion(
        FollowerTip(cycle.mechanism, "main", 0.0, np.abs(fine).max()), loop, cycle.motion.starts
    )
    found = motion.positions(ANGLES) / cycle.spec.travel.position
    assert found - found.min() == pytest.approx(rolled(fine, data, np.degrees(ANGLES)), abs=1e-4)
    assert motion.corners
    assert all(joint.velocity >= 0 for joint in motion.joints)
