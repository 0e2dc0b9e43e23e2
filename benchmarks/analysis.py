"""An analysis with forces at 3,600 positions, against the kinematics alone of two other packages."""

import tracemalloc
from functools import partial

import mechanism
import numpy as np
from pylinkage.actuators import Crank
from pylinkage.cam import CycloidalMotionLaw, FunctionProfile
from pylinkage.components import Ground
from pylinkage.dyads import TranslatingCamFollower
from pylinkage.simulation import Linkage
from timing import CASES, best_seconds

import camwright
from camwright.analysis.cycle import Cycle
from camwright.verdict.cam import analyse

STEP = 2 * np.pi / 3600
CAM = camwright.load_spec(
    {
        "name": "benchmark",
        "speed": 600,
        "cam": {"base_radius": 45, "width": 14},
        "follower": {"type": "translating", "roller_radius": 13, "mass": 1.2},
        "closure": {"type": "spring", "preload": 150, "stiffness": 20},
        "motion": [
            {"rise": 22, "over": 90, "law": "cycloidal"},
            {"dwell": 90},
            {"return": 22, "over": 90, "law": "cycloidal"},
            {"dwell": 90},
        ],
    }
)
FIVE_LINK = camwright.load_spec(CASES / "five-link.yaml")


def forces():
    found = Cycle(CAM).forces
    return found.kinematics.flanks[0].pressure_angle, found.normal, found.stress_squared, found.torque


def mechanism_cam():
    moves = [("rise", 22, 90), ("dwell", 90), ("fall", 22, 90), ("dwell", 90)]
    cam = mechanism.Cam(motion=moves, degrees=True, omega=20 * np.pi, h=STEP)
    return cam.cycloidal.get_profile(45, cam.thetas_r)


def mechanism_four_bar():
    """The five-link case's four-bar, with velocities and accelerations."""
    first, left, right, second = mechanism.get_joints("A B C D")
    crank, coupler = mechanism.Vector((first, left), r=170.3), mechanism.Vector((left, right), r=70.7)
    rocker, frame = (
        mechanism.Vector((second, right), r=140.4),
        mechanism.Vector((first, second), r=92.2, theta=1.789),
    )
    turn = 3.083 - np.radians(5) * (1 - np.cos(np.arange(3600) * STEP))
    mechanism.Mechanism(
        vectors=(crank, coupler, rocker, frame),
        origin=first,
        loops=lambda x, angle: crank(angle) + coupler(x[0]) - frame() - rocker(x[1]),
        pos=turn,
        vel=np.gradient(turn),
        acc=np.gradient(np.gradient(turn)),
        guess=(np.array([1.43, 3.21]), np.ones(2), np.ones(2)),
    ).iterate()


def pylinkage_cam(method):
    axis = Ground(0.0, 0.0)
    crank = Crank(axis, 1.0, STEP)
    profile = FunctionProfile(CycloidalMotionLaw(), 45, 22, 0, np.pi / 2, np.pi, 3 * np.pi / 2)
    follower = TranslatingCamFollower(crank, profile, axis, np.pi / 2, 13)
    return list(getattr(Linkage([axis, crank, follower]), method)(3600))


seconds = best_seconds(
    {
        "Camwright: motion, profile, curvature, force, stress and torque": forces,
        "Camwright: also joint reactions, every peak and every check": partial(analyse, CAM),
        "mechanism: motion and profile": mechanism_cam,
        "pylinkage: positions": partial(pylinkage_cam, "step"),
        "pylinkage: positions, velocities and accelerations": partial(pylinkage_cam, "step_with_derivatives"),
    },
    repeats=10,
    calls=10,
)
seconds |= best_seconds(
    {
        "Camwright: the five-link case, whole": partial(analyse, FIVE_LINK),
        "mechanism: its four-bar": mechanism_four_bar,
    },
    3,
)
for name, value in seconds.items():
    print(f"{1000 * value:8.2f} ms  {name}")

sizes = {str(samples): partial(analyse, CAM, samples) for samples in (3600, 36_000, 360_000)}
for samples, value in best_seconds(sizes, 5).items():
    tracemalloc.start()
    sizes[samples]()
    print(f"{samples:>7} samples: {1000 * value:.1f} ms, {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
    tracemalloc.stop()
