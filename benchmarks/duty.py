"""Twenty random spring-closed cams, each with a duty: optimal laws against the best cycloid.

Every design is judged apart from Camwright's own search, on a fine grid of its duty.
"""

import itertools
import statistics
import time

import numpy as np

import camwright
from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.optimize.stages import optimize


def problem(seed, spring):
    """The train swings five to nine times in the shorter move."""
    draw = np.random.default_rng(seed).uniform
    speed, spans, turns = draw(350, 650), (draw(85, 130), draw(85, 130)), seed % 2
    stroke, mass = (draw(10, 16), draw(0.02, 0.06)) if turns else (draw(12, 25), draw(1, 4))
    seconds = min(spans) / (6 * 1.1 * speed)
    pull = 2 * np.pi * stroke / seconds**2 * mass * (np.pi / 180 if turns else 1e-3)
    follower = {"type": "translating", "mass": mass}
    vary = {"follower.offset": [-15, 15]}
    if turns:
        follower = {"type": "oscillating", "pivot_distance": 170, "arm_length": 145, "inertia": mass}
        vary = {"follower.arm_length": [115, 180]}
    closure, limits = {"preload": 0.65 * pull, "stiffness": 1.3 * pull / stroke}, {}
    if spring == "sized from a reserve":
        closure = {"reserve": 0.3}
    elif spring == "optimised too":
        vary |= {f"closure.{key}": [value / 15, 3 * value] for key, value in closure.items()}
        limits = {"min_normal_force": 0.1 * pull / (0.145 if turns else 1)}
    return {
        "name": f"random-{seed}",
        "speed": speed,
        "cam": {"base_radius": 55, "width": 14, "bore": 20},
        "follower": {**follower, "roller_radius": 16},
        "closure": {"type": "spring", **closure},
        "load": draw(0.03, 0.3) * pull,
        "motion": [
            {"rise": stroke, "over": spans[0], "law": "cycloidal"},
            {"dwell": draw(20, 60)},
            {"return": stroke, "over": spans[1], "law": "cycloidal"},
            {"dwell": "rest"},
        ],
        "dynamics": {"natural_frequency": draw(5, 9) / (1.1 * seconds), "damping": 0.05},
        "duty": {"speeds": [0, 1.1 * speed], "load": [0, 1], "stiffness": [0.8, 1.2]},
        "limits": {
            **limits,
            "pressure_angle": 35 if turns else 30,
            "max_radius": 55 + stroke * (3 if turns else 1.4),
        },
        "optimize": {"minimize": "contact_stress", "vary": {"cam.base_radius": [30, 90], **vary}},
    }


def on_a_grid(spec):
    """The greatest stress and the least normal force."""
    cycle, stress, force = Cycle(spec), 0.0, np.inf
    speeds = cycle.duty.high.speed * np.r_[0, np.linspace(0.3, 1, 71)]
    for load, stiffness in itertools.product((0, 1), np.linspace(0.8, 1.2, 9)):
        forces = cycle.forces_at(None, LoadCase.batch((speed, load, 1, 1, stiffness) for speed in speeds))
        stress, force = (
            max(stress, MEASURES["contact_stress"].read(forces).max()),
            min(force, forces.normal.min()),
        )
    return stress, force


def compare(spring):
    ratios, lost, times = [], 0, []
    for seed in range(20):
        data = problem(seed, spring)
        cycloid = optimize(camwright.load_spec(data))
        data["optimize"]["laws"] = {"family": "spline"}
        start = time.process_time()
        free = optimize(camwright.load_spec(data))
        times.append(time.process_time() - start)
        assert cycloid.status == free.status == "completed"
        (plain, _), (stress, force) = on_a_grid(cycloid.spec), on_a_grid(free.spec)
        ratios.append(stress / plain)
        lost += force < 0
    print(
        f"Spring {spring}: {lost} lose contact. Of the best cycloid's stress: {statistics.median(ratios):.3f}, "
        f"{min(ratios):.3f} to {max(ratios):.3f}. Median time {statistics.median(times):.1f} s",
        flush=True,
    )


if __name__ == "__main__":
    for spring in ("sized from a reserve", "optimised too", "fixed, and heavy"):
        compare(spring)
