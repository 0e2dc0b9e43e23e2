"""The design of a spec's coil: the spring that the motion asks for, made of stock wire."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from camwright.errors import SpecError
from camwright.measures.spring import USUAL_SAFETY, usual_surge
from camwright.messages import Message, quantity
from camwright.parts.coils import CoilTask, WoundCoil, wind
from camwright.spec import Spec, replace_values
from camwright.units import KILOGRAM, TURN

if TYPE_CHECKING:
    from camwright.analysis.cycle import Cycle

__all__ = ["with_coil_wound", "with_ideal_spring"]

# These margins allow for what the real spring's rate and mass change in turn.
_MORE_RATE, _MORE_MASS, _MORE_SURGE = 1.003, 1.15, 1.02


def with_ideal_spring(spec: Spec, mass: float) -> Spec:
    """Replace the coil by an ideal spring of any rate, with this moving mass."""
    return replace_values(spec, {"closure.coil": None, "closure.mass": spec.closure.mass + mass / KILOGRAM})


def _coil_for(spec: Spec, ideal: Cycle, softer: bool) -> WoundCoil:
    asked, reserve, limits = spec.closure.coil, spec.closure.reserve, spec.limits
    assert asked is not None
    closure, spring, duty = ideal.mechanism.closure, ideal.spring, ideal.duty
    stroke = closure.stroke
    lead = (reserve or 0.0) * stroke
    preload = max(spring.effort(closure.least) - lead * spring.stiffness, 0.0)
    frequency = max(ideal.speed, duty.high.speed) / TURN * spec.lobes
    task = CoilTask(
        max(_MORE_RATE * spring.stiffness, preload / (5 * stroke), 0.02) if reserve else spring.stiffness,
        preload,
        closure.squeeze,
        surge=_MORE_SURGE * (limits.spring_surge or usual_surge(spec)) * frequency,
        fatigue_safety=limits.spring_fatigue or USUAL_SAFETY,
        lead=lead,
        strongest=max(duty.high.spring, 1.0),
        step=(0.95 if softer else 1.1) if reserve else 1.0,
    )
    if closure.strut and closure.strut.sense > 0:
        key = "closure.between" if spec.closure.between else "closure.anchors"
        raise SpecError("a rise must bring the anchors of a compression coil together. Move them", key)
    if (coil := wind(asked.material, asked.peened, task, closure.room_for(asked))) is None:
        raise SpecError(
            Message(
                f"no stock size of {asked.material} gives a rate of ",
                quantity(task.rate, "N/mm", ".4g"),
                ". Use another material, or change the speed, the mass or the spring's stroke",
            ),
            "closure.coil",
        )
    return replace(coil, installed_length=coil.installed_length + closure.least)


def with_coil_wound(spec: Spec, cycle_of: Callable[[Spec], Cycle], softer: bool = False) -> Spec:
    """Return the spec with its coil's sizes, rate and preload. A sized coil must also hold its own mass.

    With `softer`, a coil that cannot be made gives way to the stiffest one that can.
    """
    coil = _coil_for(spec, cycle_of(replace_values(with_ideal_spring(spec, 0.0), {"dynamics": None})), softer)
    for _ in range(6 if spec.closure.reserve else 0):
        mass = _MORE_MASS * coil.moving_mass
        if (coil := _coil_for(spec, cycle_of(with_ideal_spring(spec, mass)), softer)).moving_mass <= mass:
            break
    assert spec.closure.coil is not None
    return replace_values(
        spec,
        {
            "closure.preload": None if spec.closure.coil.installed_length else float(coil.preload),
            "closure.stiffness": float(coil.rate),
            "closure.coil.material": spec.closure.coil.material,
            "closure.coil.wire_diameter": coil.wire.diameter,
            "closure.coil.mean_diameter": coil.mean_diameter,
            "closure.coil.active_coils": coil.active_coils,
            "closure.coil.free_length": coil.free_length,
        },
    )
