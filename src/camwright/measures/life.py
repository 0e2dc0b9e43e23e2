"""Measures of the roller: its ratings and its life."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.contact import FORCE_KEYS, NORMAL_FORCE
from camwright.measures.fatigue import USUAL_LIFE
from camwright.measures.measure import Figure, Measure, Worst, mean, row
from camwright.measures.shape import SIZE
from camwright.messages import Message, figure, quantity
from camwright.spec import Spec, needs
from camwright.units import RPM, Floats

__all__ = ["MEASURES"]
# A stronger spring is heavier too, so this much more than the lacking force is asked for.
_SPARE = 1.08


def _bearing_damage(forces: Forces) -> Floats:
    """Return the share of each roller's L10 life (ISO 281) that an hour at each sample would use."""
    mechanism, follower = forces.mechanism, forces.spec.follower
    load = np.maximum(forces.normals, 0) / (follower.roller_rating or np.inf)
    damage = (
        np.asarray(forces.speed)[..., None]
        * forces.roller_turns
        * (60 / 1e6 / RPM)
        * load**follower.life_exponent
    )
    return np.asarray(damage.sum(axis=-2, keepdims=True) if mechanism.closure.kind.enclosed else damage)


def _life(damage: Floats, _: Floats, weights: Floats) -> Floats:
    return np.asarray(1 / np.maximum(mean(damage, weights), 6e-14))


def _short_lived(worst: Worst, forces: Forces) -> str | None:
    if (roller := forces.spec.follower.roller) is None or worst.value >= USUAL_LIFE:
        return None
    return f"The roller {roller.name} lasts only {figure(worst.value, 'h', 3)} at {worst.condition}. Use a larger one."


def _stronger_spring(forces: Forces, wanted: float) -> str:
    """Say which preload or reserve would keep a normal force on the roller."""
    closure, held = forces.spec.closure, forces.held
    if closure.kind.pneumatic or (closure.wound and not closure.reserve) or not held.normal.min() > 0:
        return " or a stronger spring"
    if forces.spec.optimize:
        return ", or have the search keep that force with limits.min_normal_force"
    lacking = _SPARE * float(
        ((wanted / held.normal - 1) * held.effort / forces.kinematics.spring_travel.d1).max()
    )
    if closure.reserve:
        reserve = closure.reserve + lacking / (forces.spring.stiffness * forces.mechanism.closure.stroke)
        return f", or a stronger spring with a closure.reserve of about {reserve:.3g}"
    travel = forces.spec.spring_travel
    preload = (closure.preload or 0.0) + lacking / travel.effort
    return ", or a stronger spring with a closure.preload of about " + figure(preload, travel.effort_unit, 3)


def _skidding(_: Worst, forces: Forces) -> str | None:
    """In a groove or on a conjugate pair the load passes through zero, so there it is the greatest that counts."""
    spec = forces.spec
    if (roller := spec.follower.roller) is None or not roller.min_load:
        return None
    loads, held = np.abs(forces.held.normal), spec.closure.kind.by_force
    if held and forces.held.normal.min() < 0:
        return None  # the follower jumps, which fails a check
    if (load := float(loads.min() if held else loads.max())) >= roller.min_load * (1 - 1e-3):
        return None
    return Message(
        f"The roller {roller.name} carries {'as little as' if held else 'at most'} ",
        quantity(load, "N", ".3g"),
        ", and under ",
        quantity(roller.min_load, "N", ".3g"),
        " its maker expects it to skid, which the calculated life does not allow for. Use a smaller roller",
        _stronger_spring(forces, roller.min_load) if spec.closure.kind.sprung else "",
        ", or accept that with min_load: 0 beside its name.",
    )


def _rated(key: str) -> Callable[[Spec], float | None]:
    return lambda spec: getattr(spec.follower.roller, key, None)


def _load(kind: str, read: Callable[[Forces], Floats], rating: str) -> Measure:
    return Measure(
        f"roller_{kind}_load",
        "N",
        read,
        rating=_rated(rating),
        seldom=True,
        quantity="normal force",
        failure=f"the roller's {kind} load is above its rating",
        cure="Use a larger roller, or lower the forces",
        keys=FORCE_KEYS,
    )


MEASURES = (
    _load("static", NORMAL_FORCE.read, "static_limit"),
    _load("running", lambda forces: forces.normals * (np.asarray(forces.speed)[..., None] > 0), "max_load"),
    replace(NORMAL_FORCE, name="roller_least_load", limit_key="", need=needs.ROLLER, advice=_skidding),
    Measure(
        "roller_speed",
        "rpm",
        lambda forces: row(np.atleast_1d(forces.pace.speed)) * forces.roller_turns / RPM,
        need=needs.ROLLER,
        figure=Figure("max_roller_speed_rpm", "Peak roller speed"),
        limit_key="roller_speed",
        rating=_rated("max_speed"),
        cure="Use a larger roller or a smaller cam",
        keys=("follower.roller_radius", *SIZE, "speed"),
    ),
    Measure(
        "bearing_life",
        "h",
        _bearing_damage,
        upper=False,
        gather=_life,
        need=needs.ROLLER_RATING,
        figure=Figure("bearing_life_h", "Roller bearing life L10"),
        limit_key="bearing_life",
        cure="Use a roller with a higher rating, or lower the forces",
        keys=("follower.roller_rating", "follower.roller_radius", "speed"),
        advice=_short_lived,
        objective="bearing_life",
    ),
)
