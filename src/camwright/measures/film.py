"""Measures of the oil film between cam and follower."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from camwright.measures.measure import Figure, Limit, Measure, Need, row
from camwright.measures.shape import SIZE
from camwright.units import DEGREE, RPM, Floats

if TYPE_CHECKING:
    from camwright.analysis.cycle import Cycle
    from camwright.analysis.worst import Worst
    from camwright.kinetostatics.forces import Forces

__all__ = ["MEASURES", "film", "film_ratio"]

_OILED = Need(lambda spec: spec.lubricant, "it needs a lubricant")


def film(forces: Forces) -> Floats:
    """In µm on the loaded flank, and negative where the oil is drawn in backwards.

    No film stands at rest, so a slower condition counts at the spec's own speed.
    """
    spec, drawn = forces.spec, forces.kinematics.entrainment
    assert spec.lubricant is not None
    speed = np.maximum(np.asarray(forces.speed)[..., None], spec.speed * RPM)
    return row(
        forces.loaded(1e3 * np.sign(drawn) * spec.lubricant.oil.film(forces.patch, speed * np.abs(drawn)))
    )


def film_ratio(forces: Forces) -> Floats:
    lubricant = forces.spec.lubricant
    assert lubricant is not None
    return film(forces) / lubricant.roughness


def _margins(forces: Forces, limit: float) -> Floats:
    """About linear in the speed of entrainment, where the film itself has a cusp."""
    ratio = film_ratio(forces) / limit
    return np.asarray(ratio * np.abs(ratio) ** (3 / 7) - 1)


def _thin(worst: Worst, cycle: Cycle) -> str | None:
    backwards = film(cycle.forces)[0] < 0
    if (turns := cycle.grid.points[backwards != np.roll(backwards, 1)] / DEGREE).size:
        return (
            f"The speed that draws the oil in passes through zero at cam angle "
            f"{', '.join(f'{angle:.1f}°' for angle in turns[:6])}{' and more' * (turns.size > 6)}. "
            "The film fails there, and the face scuffs first. "
            "Enlarge the cam, or use a roller or an oil with additives against wear."
        )
    if worst.value >= 1:
        return None
    return (
        f"The oil film is only {worst.value:.2f} of the roughness, so the surfaces touch and may not reach their life. "
        "Use a thicker or cooler oil, or a finer finish."
    )


def _not_negative(value: float) -> float:
    return max(value, 0.0)


MEASURES = (
    Measure(
        "film",
        "µm",
        film,
        upper=False,
        show=_not_negative,
        need=_OILED,
        figure=Figure("min_film_um", "Thinnest oil film"),
    ),
    Measure(
        "film_ratio",
        "",
        film_ratio,
        upper=False,
        show=_not_negative,
        margins=_margins,
        need=_OILED,
        figure=Figure("min_film_ratio", "Least film over roughness, λ"),
        limit=Limit("λ, the oil film over the roughness, at least; needs a lubricant"),
        cure="Use a thicker or cooler oil or a finer finish, or enlarge the cam",
        keys=("lubricant.viscosity", "lubricant.cam_roughness", *SIZE),
        advice=_thin,
    ),
)
