"""Measures of a real coil spring, and of an air cylinder."""

from collections.abc import Callable
from typing import Any

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.measure import Measure, Must, Worst
from camwright.messages import Message, quantity
from camwright.parts.coil_design import MOST_SLENDER
from camwright.parts.coils import WoundCoil
from camwright.parts.cylinders import STOCK_BORES, piston_area, stock_bore
from camwright.spec import Spec, needs
from camwright.spec.needs import Need
from camwright.units import TURN, Floats

__all__ = ["MEASURES", "USUAL_SAFETY", "least_surge"]

USUAL_SAFETY = 1.2
# A coil that spans this share of the distance between its anchors leaves no more than its seats need.
_SPANNED = 0.8
# A steel coil has about this share of critical damping. Surge may add the second share to the range of its force.
_SURGE_DAMPING, _SURGE_SHARE = 0.02, 0.05
_STRONGER = (
    "Give it more space, use a stronger wire or peen a compression spring, or reduce its force or stroke"
)
_AT_MOST_ONE = Must(1.0, with_margin=1.0, may_touch=True)


def least_surge(forces: Forces) -> float:
    """Return the first harmonic of the spring's travel, counted by lobes, from which on none can make it surge.

    At resonance a harmonic of amplitude c adds the force rate·c/ζ at the coil's ends. That must be a small share of
    the force's range over the stroke.
    """
    even = np.linspace(0, TURN / forces.spec.lobes, 2048, endpoint=False)
    travel = np.interp(even, forces.sample.angle, forces.kinematics.spring_travel.value)
    added = 2 * np.abs(np.fft.rfft(travel)) / len(even) / _SURGE_DAMPING
    return float(np.flatnonzero(added > _SURGE_SHARE * np.ptp(travel)).max(initial=1) + 1)


def _pushes(spec: Spec) -> bool:
    return not (spec.closure.coil and spec.closure.coil.pulls)


def _of_coil(
    name: str,
    unit: str,
    value: Callable[[WoundCoil, Forces], Any],
    where: Callable[[Spec], object] = bool,
    **more: Any,
) -> Measure:
    def read(forces: Forces) -> Floats:
        assert forces.mechanism.closure.coil is not None
        return np.atleast_2d(np.asarray(value(forces.mechanism.closure.coil, forces), dtype=float)[..., None])

    return Measure(
        f"spring_{name}",
        unit,
        read,
        need=needs.COIL,
        seldom=True,
        checked=lambda spec: spec.closure.wound and where(spec),
        **more,
    )


def _force(coil: WoundCoil, forces: Forces, share: float) -> Any:
    """Return the coil's force at a share of its stroke."""
    return forces.condition.spring * (coil.preload + coil.rate * forces.mechanism.closure.squeeze * share)


def _is_confined(spec: Spec) -> bool:
    coil = spec.closure.coil
    return bool(spec.closure.is_strut or (coil and (coil.max_diameter or coil.min_bore or coil.max_length)))


def _room(coil: WoundCoil, forces: Forces) -> float:
    room = forces.mechanism.closure.coil_room
    return float(
        max(
            coil.outer_diameter / room.max_diameter,
            room.min_bore / coil.inner_diameter,
            coil.installed_length / room.max_length,
        )
    )


def _reserve(forces: Forces) -> Floats:
    """Return the spring's spare force, over its rate times its stroke. A load that presses is not counted on.

    Vibration must leave half of the reserve.
    """
    mechanism, spec = forces.mechanism, forces.spec
    whole = forces.condition.spring * forces.spring.stiffness * mechanism.closure.stroke
    spare = [forces.rigid_effort - np.maximum(forces.static, 0)]
    spare += [2 * forces.held.effort] if spec.dynamics else []
    return np.stack([each / (whole * forces.kinematics.spring_travel.d1) for each in spare], axis=-2)


def _surging(worst: Worst, forces: Forces) -> str | None:
    if worst.value >= (least := least_surge(forces)):
        return None
    return (
        f"The spring's natural frequency is only {worst.value:.1f} times that of the motion, which has strong "
        f"harmonics up to order {least - 1:.0f}. To avoid surge, shorten its stroke, use a stronger or peened "
        "wire, or use a "
        "smoother law."
    )


def _nearly_solid(worst: Worst, forces: Forces) -> str | None:
    near = 0 < worst.value < 0.1 * forces.mechanism.closure.squeeze and _pushes(forces.spec)
    return (
        Message(
            "At the top of the stroke the spring is only ", quantity(worst.value, "mm", ".2f"), " from solid."
        )
        if near
        else None
    )


def _may_buckle(worst: Worst, forces: Forces) -> str | None:
    coil, strut = forces.mechanism.closure.coil, forces.mechanism.closure.strut
    guided = forces.mechanism.closure.coil_room.seating == "guided"
    if MOST_SLENDER < worst.value <= 1:
        return (
            f"The spring has {worst.value:.0%} of the length at which it can buckle, and no seats are quite square. "
            "Put it on a rod (seating: guided), or use a wider one."
        )
    if (
        guided
        or not (coil and strut and _pushes(forces.spec))
        or coil.installed_length >= _SPANNED * strut.length
    ):
        return None
    return Message(
        "The spring is ",
        quantity(coil.installed_length, "mm", ".4g"),
        " long, but its anchors are ",
        quantity(strut.length, "mm", ".4g"),
        " apart. On a rigid spacer it would buckle much sooner than was checked. Put it on a rod from "
        "anchor to anchor (seating: guided), or move the fixed anchor nearer.",
    )


def _barely_safe(worst: Worst, _: Forces) -> str | None:
    return (
        f"The spring's fatigue safety factor is only {worst.value:.2f}." if 1 <= worst.value < 1.1 else None
    )


def _air_pressure(forces: Forces, stock: float = 0.0) -> Floats:
    """Return the pressure needed in the spec's bore, or else in the `stock` bore, or else in the one to be ordered."""
    closure, force = forces.spec.closure, forces.spring.preload
    bore = closure.bore or stock or stock_bore(force, closure.supply, closure.rod, forces.spec.units)
    return np.array([[force / piston_area(bore, closure.rod)]])


MEASURES = (
    _of_coil(
        "solid",
        "mm",
        lambda coil, forces: coil.gap(forces.mechanism.closure.squeeze),
        where=_pushes,
        upper=False,
        geometric=True,
        must=Must(0.0, with_margin=0.1),
        quantity="gap left",
        failure="the spring goes solid",
        cure="Give it more length, or reduce its preload or stroke",
        keys=("closure.coil.installed_length",),
        advice=_nearly_solid,
    ),
    _of_coil(
        "room",
        "",
        _room,
        where=_is_confined,
        geometric=True,
        must=_AT_MOST_ONE,
        quantity="share taken",
        failure="the spring does not fit in its space or between its anchors",
        cure="Give it more space, move its anchors apart, use a stronger wire, or reduce its force or stroke",
    ),
    _of_coil(
        "buckling",
        "",
        lambda coil, forces: coil.slenderness(forces.mechanism.closure.coil_room.seating),
        where=lambda spec: spec.closure.coil and spec.closure.coil.seating != "guided" and _pushes(spec),
        geometric=True,
        must=_AT_MOST_ONE,
        quantity="share of the stable length",
        failure="the spring can buckle",
        cure="Put it on a rod (seating: guided), or give it room to be wider",
        advice=_may_buckle,
    ),
    _of_coil(
        "stress",
        "",
        lambda coil, forces: coil.stress_share(_force(coil, forces, 1.0)),
        must=_AT_MOST_ONE,
        quantity="share of allowable",
        failure="the spring sets",
        cure=_STRONGER,
    ),
    _of_coil(
        "hook_stress",
        "",
        lambda coil, forces: coil.hook_share(_force(coil, forces, 1.0)),
        where=lambda spec: not _pushes(spec),
        must=_AT_MOST_ONE,
        quantity="share of allowable",
        failure="the spring's hooks set",
        cure=_STRONGER,
    ),
    _of_coil(
        "extension",
        "mm",
        lambda coil, forces: coil.gap(forces.mechanism.closure.squeeze),
        where=lambda spec: not _pushes(spec),
        upper=False,
        geometric=True,
        must=Must(0.0, with_margin=0.1),
        quantity="least extension",
        failure="the extension spring goes slack",
        cure="Raise its preload",
        keys=("closure.preload", "closure.coil.installed_length"),
    ),
    _of_coil(
        "fatigue",
        "",
        lambda coil, forces: coil.fatigue_safety(_force(coil, forces, 0.0), _force(coil, forces, 1.0)),
        upper=False,
        must=Must(1.0, with_margin=1.0, may_touch=True),
        limit_key="spring_fatigue",
        quantity="safety factor",
        failure="the spring's fatigue safety factor is too low",
        cure=_STRONGER,
        advice=_barely_safe,
    ),
    _of_coil(
        "surge",
        "",
        lambda coil, forces: coil.surge * TURN / (np.maximum(forces.speed, 1e-3) * forces.spec.lobes),
        upper=False,
        limit_key="spring_surge",
        quantity="ratio of frequencies",
        failure="the spring surges",
        cure="Shorten its stroke, use a stronger or peened wire, or lower the speed",
        keys=("speed",),
        advice=_surging,
    ),
    Measure(
        "spring_reserve",
        "",
        _reserve,
        upper=False,
        need=needs.COIL,
        rating=lambda spec: spec.closure.reserve if spec.closure.wound else None,
        spendable=True,
        failure="the coil has less margin than closure.reserve",
        cure="Remove its dimensions from the spec to have a new one designed, or raise its preload",
        keys=("closure.preload", "speed"),
    ),
    Measure(
        "air_pressure",
        "MPa",
        _air_pressure,
        margins=lambda forces, limit: (
            limit - _air_pressure(forces, STOCK_BORES[forces.spec.units][-1])
        ),  # it may step up
        need=Need(lambda spec: spec.closure.kind.pneumatic and spec.closure.sized),
        rating=lambda spec: spec.closure.supply,
        failure="the cylinder needs more pressure than the supply has",
        cure="Use a larger bore, or lower the speed or the mass",
        keys=("closure.bore", "speed"),
    ),
)
