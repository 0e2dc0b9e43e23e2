"""What the simulation costs: the whole of `check`, against that of a linear train over the same duty."""

from functools import partial

from timing import CASES, best_seconds

import camwright

SLIDE = {
    "name": "slide",
    "speed": 600,
    "cam": {"base_radius": 50, "width": 14, "bore": 20},
    "follower": {"type": "translating", "roller_radius": 15, "mass": 2},
    "closure": {"type": "spring", "preload": 600, "stiffness": 15},
    "motion": [
        {"rise": 15, "over": 120, "law": "cycloidal"},
        {"dwell": 50},
        {"return": 15, "over": 120, "law": "cycloidal"},
        {"dwell": "rest"},
    ],
    "dynamics": {"stiffness": 6000},
    "load": 100,
    "duty": "usual",
}
SPECS = {
    "no gap": SLIDE,
    "lash": SLIDE | {"follower": SLIDE["follower"] | {"lash": 0.05}},
    "rattling in a groove": SLIDE
    | {"closure": {"type": "groove", "clearance": 0.1}, "dynamics": {"stiffness": 20000}},
    "slow-twist-duty": CASES.parents[1] / "tests/simulation/faults/slow-twist-duty/spec.yaml",
}
checks = {name: partial(camwright.check, camwright.load_spec(spec)) for name, spec in SPECS.items()}
seconds = best_seconds(checks, 3)
for name, value in seconds.items():
    print(f"{value:6.2f} s  {value / seconds['no gap']:5.1f}×  {name}")
