"""Specs with four to eight features at once, and one in four with a drive too.

FUZZ_FACTOR=40 draws forty times as many.
"""

import numpy as np
import pytest

import camwright
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.pipeline import run_stages
from camwright.spec import source_of
from support.drawn import SIX_BAR
from support.machines import slide
from support.properties import FACTOR
from support.specs import barrel_spec, changed, random_spec

# A spec takes at most one feature of each kind.
KINDS = {
    "linkage": ("oscillating", "coupler", "four_bar", "slider_crank", "drawn", "barrel"),
    "contact": ("flat", "crowned", "catalogue roller"),
    "closure": ("groove", "conjugate", "sized spring", "coil", "air"),
    "gap": ("lash or clearance",),
    "elasticity": ("elastic", "elastic", "twisting"),
    "duty": ("usual duty", "speeds"),
    "load": ("gentle load", "steep load", "load by angle", "load on the rise"),
    "friction": ("friction",),
    "motion": ("harmonic", "two lobes"),
    "parts": ("material", "oil"),
    "shaft": ("second cam", "balancer", "optimised"),
}
WEIGHTS = np.array(
    [3.0 if kind == "elasticity" else 1.5 if kind in ("gap", "duty") else 1.0 for kind in KINDS]
)
COMPARED = ("normal_force", "contact_stress", "torque", "position_error", "lash_speed", "crossover_impact")
SECOND = slide(10, 100, 1, 300, 10, name="second")


def _mechanism(has, seed):
    family = next((each for each in KINDS["linkage"] if each in has), "translating")
    closure = next((each for each in ("groove", "conjugate") if each in has), "spring")
    if family == "drawn":
        return changed(SIX_BAR, {"speed": 150})
    if family == "barrel":
        return barrel_spec("translating-spring-cw" if closure == "spring" else "translating-groove-ccw")
    flat = "flat" in has and closure != "groove" and family in ("translating", "oscillating")
    return random_spec(f"{family}-{'flat' if flat else 'roller'}-{closure}-ccw", seed)


def drawn(seed):
    draw = np.random.default_rng(seed)
    kinds = draw.choice(list(KINDS), draw.integers(4, 9), replace=False, p=WEIGHTS / WEIGHTS.sum())
    has = {str(draw.choice(KINDS[kind])) for kind in kinds}
    has |= {"drive"} if seed % 4 == 1 else set()
    data = _mechanism(has, seed)
    spec, stroke = camwright.load_spec(data), data["motion"][0]["rise"]
    sprung, rolls, slides = spec.closure.kind.sprung, spec.follower.touch.rolls, bool(spec.guides)
    straight, plain = spec.travel.position_unit == "mm", "drawn" not in has and "barrel" not in has
    effort, share = (300 if straight else 10) * draw.uniform(0.3, 1), draw.uniform(0.3, 1)
    elastic = {
        "natural_frequency": data["speed"] / 60 * draw.uniform(25, 70),
        "damping": draw.uniform(0.03, 0.1),
    }
    translating = data["follower"].get("type") == "translating"
    second = changed(SECOND, {"speed": data["speed"], "cam.rotation": spec.cam.rotation})
    options = {
        "crowned": {"follower.crown_radius": 500} if rolls else {},
        "catalogue roller": {"follower.roller_radius": None, "follower.roller": "KR 32"}
        if rolls and plain
        else {},
        "sized spring": {"closure": {"type": "spring", "reserve": 0.5}} if sprung and plain else {},
        "coil": {"closure": {"type": "spring", "reserve": 0.5, "coil": {}}} if sprung and translating else {},
        "air": {"closure": {"type": "air", "reserve": 0.5}} if sprung and translating else {},
        "lash or clearance": {"follower.lash": 0.004 * stroke * share}
        if sprung
        else {"closure.clearance": 0.05 * share},
        "elastic": {"dynamics": elastic},
        "twisting": {"dynamics": elastic | {"shaft_stiffness": 600 * share, "shaft_inertia": 0.01}},
        "usual duty": {"duty": "usual"},
        "speeds": {"duty": {"speeds": [0.6 * data["speed"], 1.1 * data["speed"]], "load": [0.5, 1]}},
        "gentle load": {"load": {"over": "position", "table": [[0, 0], [stroke, effort / 10]]}},
        "steep load": {
            "load": {"over": "position", "table": [[0, 0], [0.9 * stroke, 0], [stroke, 3 * effort]]}
        },
        "load by angle": {
            "load": {"over": "cam_angle", "table": [[0, 0], [40, effort], [80, effort], [120, 0]]}
        },
        "load on the rise": {"load": {"rise": effort}},
        "friction": {"follower.guide": {"friction": 0.08, "length": 90}}
        if slides and translating
        else {"follower.friction": {"pins": 0.05, "pin_diameter": 12}},
        "harmonic": {"motion.1.law": "harmonic"},
        "two lobes": {"lobes": 2, "motion.1.over": 75, "motion.2.dwell": 10, "motion.3.over": 75},
        "material": {"cam.material": {"name": "42CrMo4", "treatment": "nitrided"}},
        "oil": {"lubricant": "ISO VG 220"},
        "second cam": {"shaft": {"cams": [{"spec": second, "phase": 360 * share}]}},
        "drive": {"drive": {"motor": "induction", "efficiency": 0.95}},
        "balancer": {"balancer": {"loader": "spring"}},
        "optimised": {"optimize": {"minimize": "contact_stress", "vary": {"cam.width": [10, 20]}}},
    }
    if isinstance(data["closure"], str):
        data = data | {"closure": {"type": data["closure"]}}
    for feature in (each for each in options if each in has):
        data = changed(data, options[feature])
    return data, has, draw


# The last three have a load that steps at a dwell's end, or their worst at a standstill.
@pytest.mark.parametrize("seed", sorted({*range(8 * FACTOR), 42, 188, 191}))
def test_features_work_together(seed):
    data, has, draw = drawn(seed)
    design = run_stages(source_of(camwright.load_spec(data)))  # nothing sensible is refused
    summary, analysis = design.summary(), next(iter(design.working.values()))
    cycle, said = analysis.cycle, " ".join(summary["assumptions"] + summary["warnings"])
    checks = {check.name: check for check in analysis.checks}
    if cycle.simulated:
        assert f"because {cycle.simulated}" in said and analysis.figures.dynamics.method == "simulation"
    elif cycle.train and checks.get("stability", checks["power_balance"]).passed:
        assert checks["simulation"].passed, (has, checks["simulation"].message)
    assert checks["power_balance"].passed or not checks["undercut"].passed

    measures = [MEASURES[name] for name in COMPARED if MEASURES[name].applies(cycle.spec)]
    reported = cycle.worst_over(measures)
    low, high = np.array(list(cycle.duty.low)), np.array(list(cycle.duty.high))
    for shares in draw.uniform(-0.2, 1.2, (12 * bool(cycle.spec.duty), 5)).clip(0, 1):
        case = LoadCase(*(low + shares * (high - low)).tolist())
        rattles = cycle.simulated and not cycle.simulation.repeats(case)
        scatter = 0.1 if rattles else 0.02 if cycle.simulated else 3e-3
        for measure, worst, inside in zip(measures, reported, cycle.worst_of(measures, case), strict=True):
            assert inside.value <= worst.value * (1 + scatter) + 1e-6, (
                has,
                measure.name,
                case,
                worst.condition,
            )
