"""What must stay clear of what. One limit, `clearance`, serves them all."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from camwright.measures.measure import Limit, Measure, Must, Need
from camwright.measures.shape import RADII, SIZE, of_flanks

if TYPE_CHECKING:
    from camwright.analysis.cycle import Cycle
    from camwright.analysis.worst import Worst
    from camwright.kinetostatics.forces import Forces
    from camwright.units import Floats

__all__ = ["MEASURES", "clearance"]

_THIN_WALL = 3.0
_LIMIT = Limit("Between cam, shaft, pivots and roller, at least", "mm", least=0, most=1e5, key="clearance")


def clearance(name: str, read: Callable[[Forces], Floats], failure: str, cure: str, *keys: str) -> Measure:
    return Measure(
        f"{name}_clearance",
        "mm",
        read,
        upper=False,
        geometric=True,
        limit=_LIMIT,
        must=Must(0.0, in_hand=1.0),
        failure=failure,
        cure=cure,
        keys=keys,
    )


def _pivot_to_cam(forces: Forces) -> Floats:
    mechanism = forces.mechanism
    nearest = min(map(abs, mechanism.pivots)) - mechanism.boss
    return nearest - of_flanks(lambda f: f.radius + (mechanism.cam.rim if f.name == "outer" else 0.0))(forces)


def _pivot_to_roller(forces: Forces) -> Floats:
    mechanism, flanks = forces.mechanism, forces.kinematics.flanks
    return np.array(
        [
            np.abs(f.centre.value - pivot) - f.contact.radius - mechanism.boss
            for f in flanks
            for pivot in mechanism.pivots
        ]
    )


def _thin_wall(worst: Worst, _: Cycle) -> str | None:
    if not 0 < worst.value < _THIN_WALL:
        return None
    return (
        f"Only {worst.value:.2f} mm of wall is left between the profile and the bore, keyway or bolt holes."
    )


def _overhung(worst: Worst, cycle: Cycle) -> str | None:
    inside = worst.value < 0 and cycle.spec.closure.kind.enclosed
    return (
        "A pivot lies within the groove cam's rim, so it must be carried from the open side."
        if inside
        else None
    )


MEASURES = (
    replace(
        clearance(
            "shaft",
            lambda forces: RADII(forces) - forces.mechanism.blank.reach,
            "the profile is too near the bore",
            "Enlarge the cam, or reduce the bore, the keyway (keyway: false) or the bolt circle",
            *SIZE,
            "cam.bore",
        ),
        advice=_thin_wall,
    ),
    replace(
        clearance(
            "hub",
            lambda forces: np.array([[forces.mechanism.hub_wall]]),
            "the hub's wall is too thin",
            "Enlarge the hub",
            "cam.hub.diameter",
        ),
        need=Need(lambda spec: spec.cam.hub),
    ),
    replace(
        clearance(
            "bolt",
            lambda forces: np.array([[forces.mechanism.blank.hole_wall]]),
            "a bolt hole is too near another hole",
            "Move the bolt holes or make them smaller",
            "cam.bolts.circle",
            "cam.bolts.diameter",
        ),
        need=Need(lambda spec: spec.cam.bolts),
    ),
    replace(
        clearance(
            "pivot",
            _pivot_to_cam,
            "the cam is too near a pivot",
            "Move the pivot away or make the cam smaller",
            "follower.pivot_distance",
            *SIZE,
        ),
        need=Need(lambda spec: spec.follower.turns and not spec.cam.kind.axial),
        # A groove cam's arm lies in front of the disc, so its pivot may overhang the rim.
        checked=lambda spec: spec.limits.clearance is not None or not spec.closure.kind.enclosed,
        advice=_overhung,
    ),
    replace(
        clearance(
            "roller",
            _pivot_to_roller,
            "the roller is too near a pivot",
            "Lengthen the arm or use a smaller roller",
            "follower.arm_length",
            "follower.roller_radius",
        ),
        need=Need(lambda spec: spec.follower.turns and spec.follower.touch.rolls),
    ),
)
