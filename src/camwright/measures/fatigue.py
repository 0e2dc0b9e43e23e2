"""Measures of the cam's surface: its life in rolling fatigue, and the case that it needs.

Each point of each flank is loaded once in a turn, however many lobes there are. The most stressed one fails first.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.contact import CONTACT_STRESS, stress_margins
from camwright.measures.measure import CycleView, Figure, Measure, Worst
from camwright.messages import Message, figure, quantity
from camwright.parts.contact import SHEAR_DEPTH
from camwright.parts.materials import KNOWN_CYCLES, Strength, Treatment, treatments
from camwright.spec import Spec, needs
from camwright.spec.needs import Need
from camwright.units import RPM, TURN, Floats

__all__ = ["CASE_DEPTH", "MEASURES", "USUAL_LIFE", "cheapest_treatment", "outlasts_the_data"]

# Hours: about five years in two shifts. Without a limit, a shorter life gets a warning.
USUAL_LIFE = 20_000.0
_CURE = "Harden the cam, enlarge it or the roller, or lower the forces"


def _strength(spec: Spec) -> Strength:
    strength = spec.cam.material.strength
    assert strength is not None
    return strength


def _hourly(forces: Forces) -> Floats:
    """Return the number of turns in an hour."""
    return np.asarray(np.maximum(np.asarray(forces.speed)[..., None] * (3600 / TURN), 1e-3))


def _life(forces: Forces) -> Floats:
    strength = _strength(forces.spec)
    return strength.treatment.cycles(forces.stress / strength.endurance_limit) / _hourly(forces)


def _allowed(forces: Forces, hours: float | None) -> Floats:
    """Return the stress that is allowed for a life in hours, or the endurance limit if no life is given."""
    strength = _strength(forces.spec)
    factor = strength.treatment.factor(hours * _hourly(forces)) if hours else np.ones(1)
    return strength.endurance_limit * factor


def _life_margins(forces: Forces, hours: float) -> Floats:
    """Require that the stress allows this life, and that the material's data cover so many turns."""
    stress = stress_margins(forces, _allowed(forces, hours))
    known = np.log(KNOWN_CYCLES / (hours * _hourly(forces))) / 15
    return np.concatenate((stress, known + np.zeros_like(stress[..., :1, :])), axis=-2)


def _safety(forces: Forces) -> Floats:
    return 1 / np.maximum(forces.stress / _allowed(forces, forces.spec.limits.cam_life), 1e-2)


@cache
def _endurance_needed(treatment: Treatment, hours: float) -> Measure:
    return Measure(
        "endurance", "MPa", lambda forces: forces.stress / treatment.factor(hours * _hourly(forces))
    )


def cheapest_treatment(cycle: CycleView) -> str:
    """Name the cheapest treatment of a steel that gives the required life, or else the usual one, over the duty."""
    hours = cycle.spec.limits.cam_life or USUAL_LIFE
    if hours * max(cycle.spec.speed * RPM, cycle.duty.high.speed) * 3600 / TURN > KNOWN_CYCLES:
        return f"none, since nothing is known beyond {KNOWN_CYCLES:.0e} turns".replace("+", "")
    steel, options = cycle.in_steel(), [each for each in treatments().values() if each.example]
    by_curve = {each.curve: _endurance_needed(each, hours) for each in options}
    depth, *limits = (worst.value for worst in steel.worst_over([CASE_DEPTH, *by_curve.values()]))
    needed = dict(zip(by_curve, limits, strict=True))
    for each in options:
        lacking = needed[each.curve] - (each.base or 0.0)
        if lacking <= each.slope * each.hardest and depth <= (each.deepest_case or math.inf):
            least = max(5 * math.ceil(lacking / each.slope / 5) if each.slope else 0, each.softest)
            return f"{each.label} to {least:g} {each.scale}, in a steel such as {each.example}"
    return "none"


def _better_treatment(cycle: CycleView) -> str:
    hours = cycle.spec.limits.cam_life or USUAL_LIFE
    return f"The cheapest treatment that lasts {hours:,.0f} h: {cheapest_treatment(cycle)}."


def outlasts_the_data(life: Worst) -> bool:
    return bool(life.value * life.condition.speed * 3600 / TURN >= 0.9999 * KNOWN_CYCLES)


def _short_lived(worst: Worst, forces: Forces) -> str | None:
    if worst.value >= USUAL_LIFE or outlasts_the_data(worst):
        return None
    return f"The cam lasts only {figure(worst.value, 'h', 3)} at {worst.condition}."


def _too_deep(worst: Worst, forces: Forces) -> str | None:
    treatment = _strength(forces.spec).treatment
    if not treatment.deepest_case < worst.value < math.inf:
        return None
    return Message(
        "The case must be ",
        quantity(worst.value, "mm", ".2f"),
        f" deep, but a {treatment.label} one seldom passes ",
        quantity(treatment.deepest_case, "mm"),
        ". It may be crushed.",
    )


CASE_DEPTH = Measure(
    "case_depth",
    "mm",
    lambda forces: 2 * SHEAR_DEPTH * forces.patch.half_width,
    need=needs.HARDENED_CASE,
    figure=Figure("case_depth_mm", "Depth of case needed"),
    limit_key="case_depth",
    cure="Harden deeper, or lower the forces",
    keys=CONTACT_STRESS.keys,
    advice=_too_deep,
)
MEASURES = (
    replace(
        CONTACT_STRESS,
        name="cam_static_stress",
        need=Need(
            lambda spec: (
                ((own := spec.cam.material).is_treated or own.endurance_limit)
                and needs.FATIGUE_DATA.holds(spec)
            )
        ),
        rating=lambda spec: _strength(spec).static_limit,
        checked=lambda spec: spec.limits.cam_life is None,  # which is stricter
        quantity="contact stress",
        failure="the cam's surface yields",
        cure=_CURE,
        hint=_better_treatment,
        figure=None,
        limit_key="",
        advice=None,
        objective="",
    ),
    Measure(
        "cam_life",
        "h",
        _life,
        upper=False,
        show=lambda hours: max(hours, 0.0),
        margins=_life_margins,
        need=needs.FATIGUE_DATA,
        figure=Figure("cam_life_h", "Life of the cam's surface", null_without=True),
        limit_key="cam_life",
        cure=_CURE,
        hint=_better_treatment,
        keys=CONTACT_STRESS.keys,
        advice=_short_lived,
        objective="cam_life",
    ),
    Measure(
        "cam_safety",
        "",
        _safety,
        upper=False,
        margins=lambda f, limit: stress_margins(f, _allowed(f, f.spec.limits.cam_life) / limit),
        need=needs.FATIGUE_DATA,
        figure=Figure("cam_safety", "Safety of the cam against pitting"),
        limit_key="cam_safety",
        cure=_CURE,
        keys=CONTACT_STRESS.keys,
    ),
    CASE_DEPTH,
)
