"""Measures of the oil film between cam and follower."""

import numpy as np

from camwright.kinetostatics.condition import DutyRange
from camwright.kinetostatics.forces import Forces
from camwright.measures.measure import Figure, Measure, Worst, row
from camwright.measures.shape import SIZE
from camwright.spec import Spec, needs
from camwright.units import DEGREE, RPM, Floats

__all__ = ["MEASURES", "film", "film_ratio", "running_speed"]


def running_speed(spec: Spec) -> float:
    """Return the lowest speed at which the machine runs for long. A duty from rest only passes through low speeds."""
    return float(min(DutyRange.of(spec).low.speed or np.inf, spec.speed * RPM))


def film(forces: Forces) -> Floats:
    """Return the film's thickness in µm on the loaded flank. It is negative where the oil is drawn in backwards.

    No film forms at rest, so no load case counts as slower than the `running_speed`.
    """
    spec, drawn = forces.spec, forces.kinematics.entrainment
    assert spec.lubricant is not None
    slowest = running_speed(spec)
    speed = row(np.atleast_1d(np.where(forces.speed >= slowest, forces.pace.speed, slowest)))
    return row(
        forces.loaded(1e3 * np.sign(drawn) * spec.lubricant.oil.film(forces.patch, speed * np.abs(drawn)))
    )


def film_ratio(forces: Forces) -> Floats:
    lubricant = forces.spec.lubricant
    assert lubricant is not None
    return film(forces) / lubricant.roughness


def _margins(forces: Forces, limit: float) -> Floats:
    """Return margins that are about linear in the entrainment speed, in which the film itself has a cusp."""
    ratio = film_ratio(forces) / limit
    return np.asarray(ratio * np.abs(ratio) ** (3 / 7) - 1)


def _thin(worst: Worst, forces: Forces) -> str | None:
    backwards = film(forces)[0] < 0
    if (turns := forces.sample.angle[backwards != np.roll(backwards, 1)] / DEGREE).size:
        return (
            f"The oil's entrainment speed passes through zero at cam angle "
            f"{', '.join(f'{angle:.1f}°' for angle in turns[:6])}{' and more' * (turns.size > 6)}. "
            "The film collapses there, and the face will scuff there first. "
            "Enlarge the cam, or use a roller or an oil with anti-wear additives."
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
        need=needs.LUBRICANT,
        figure=Figure("min_film_um", "Thinnest oil film"),
    ),
    Measure(
        "film_ratio",
        "",
        film_ratio,
        upper=False,
        show=_not_negative,
        margins=_margins,
        need=needs.LUBRICANT,
        figure=Figure("min_film_ratio", "Least film over roughness, λ"),
        limit_key="film_ratio",
        cure="Use a thicker or cooler oil or a finer finish, or enlarge the cam",
        keys=("lubricant.viscosity", "lubricant.cam_roughness", *SIZE),
        advice=_thin,
    ),
)
