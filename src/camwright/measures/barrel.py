"""The measures that only a barrel cam has."""

from dataclasses import replace
from typing import cast

import numpy as np

from camwright.kinetostatics.forces import Forces
from camwright.measures.clearances import clearance, thin_wall
from camwright.measures.contact import FORCE_CURE, FORCE_KEYS
from camwright.measures.measure import Figure, Measure, row
from camwright.mechanism.barrel import BarrelFlank, BarrelSurface
from camwright.spec import needs
from camwright.spec.needs import Need
from camwright.units import Floats

__all__ = ["MEASURES"]


def _flanks(forces: Forces) -> tuple[BarrelFlank, ...]:
    return cast("tuple[BarrelFlank, ...]", forces.kinematics.flanks)


def _lands(forces: Forces) -> Floats:
    """Give three rows for each flank at the groove's floor: arc length, height of land in roller radii, and radius."""
    curves = ((flank, flank.unrolled(forces.sample.angle)) for flank in _flanks(forces))
    return np.array(
        [each for f, z in curves for each in (z.real, f.side * z.imag / f.contact.radius, f.radius)]
    )


def _narrowest(places: Floats, heights: Floats, around: float) -> float:
    """Find the width of a flank's narrowest land, one unit of height below its tip.

    If no land is that high, the width is the circumference, `around`.
    """
    start = int(heights.argmin())
    places = np.concatenate((places[start:], places[: start + 1] + around))
    heights = np.concatenate((heights[start:], heights[: start + 1]))
    found = [around]
    for tip in (
        np.flatnonzero((heights[1:-1] > heights[:-2] + 1e-12) & (heights[1:-1] >= heights[2:] - 1e-12)) + 1
    ):
        if (level := heights[tip] - 1) > heights[0]:
            below = np.flatnonzero(heights < level)
            left, right = below[below < tip][-1], below[below > tip][0]
            pairs = [left, left + 1], [right, right - 1]
            found.append(float(np.diff([np.interp(level, heights[pair], places[pair]) for pair in pairs])[0]))
    return min(found)


def _groove_wall(rows: Floats, _: Floats, weights: Floats) -> Floats:
    walls = [
        _narrowest(u, z, floor[0] * weights.sum()) for u, z, floor in rows.reshape(-1, 3, rows.shape[-1])
    ]
    return np.reshape(walls, (*rows.shape[:-2], -1, 1))


def _end_wall(forces: Forces) -> Floats:
    mechanism = forces.mechanism
    back, _ = cast("BarrelSurface", mechanism.surface).ends(
        mechanism.follower.radius, mechanism.contact_travel.imag
    )
    return np.array([[-back - mechanism.follower.radius]])


def _cutter_error(forces: Forces) -> Floats:
    machining = forces.spec.export.machining
    radius = (machining.cutter_diameter or 0.0) / 2 + (machining.stock or 0.0)
    return np.array([flank.cutter_error(radius) for flank in _flanks(forces)])


MEASURES = (
    replace(
        clearance(
            "groove",
            _lands,
            "the wall between two turns of the groove is too thin",
            "Enlarge the drum, use a smaller roller, or put more angle between the moves",
            "cam.radius",
            "follower.roller_radius",
        ),
        gather=_groove_wall,
        need=needs.BARREL,
        figure=Figure("groove_wall_mm", "Wall between turns of the groove"),
        advice=thin_wall("between two turns of the groove"),
    ),
    replace(
        clearance(
            "end",
            _end_wall,
            "the groove is too near the drum's end",
            "Lengthen the drum",
            "cam.length",
            "cam.rim",
        ),
        need=needs.BARREL,
        figure=Figure("end_wall_mm", "Wall at the drum's ends"),
        advice=thin_wall("at the drum's ends"),
    ),
    Measure(
        "thrust",
        "N",
        lambda forces: row(
            forces.loaded(forces.normals * np.array([f.normal.imag for f in _flanks(forces)]))
        ),
        either_way=True,
        need=needs.BARREL,
        figure=Figure("max_thrust_n", "Peak thrust on the shaft's bearings"),
        limit_key="thrust",
        cure=FORCE_CURE,
        keys=FORCE_KEYS,
    ),
    Measure(
        "roller_slip",
        "%",
        lambda forces: 100 * row(_flanks(forces)[0].slip),
        geometric=True,
        need=needs.BARREL,
        figure=Figure("max_roller_slip_percent", "Slip at the roller's edges"),
        limit_key="roller_slip",
        cure="Enlarge the drum, or make the groove shallower",
        keys=("cam.radius", "cam.width"),
    ),
    Measure(
        "cutter_error",
        "mm",
        _cutter_error,
        geometric=True,
        need=Need(lambda spec: spec.cam.kind.axial and spec.export.machining.cutter_diameter),
        figure=Figure("cutter_error_mm", "Error of a cutter not of the roller's size"),
    ),
)
