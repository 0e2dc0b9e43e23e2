"""This module turns a law as a spec gives it into a `Law`. SciPy is imported only for splines."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from camwright.errors import SpecError
from camwright.motion.catalogue import SCCA_SHAPES, named_law, polynomial_law, sine_constant_cosine
from camwright.motion.law import Law
from camwright.spec.motion import MAX_DEGREE, LawSpec

if TYPE_CHECKING:
    from camwright.motion.splines import BoundaryCondition, Spline

__all__ = ["fixed_law", "is_solved_for", "solved_spline"]


def is_solved_for(law: LawSpec | None) -> bool:
    """Whether the law is found from its segment's conditions, and so has no shape of its own."""
    return law is None or law.is_solved


@lru_cache(maxsize=512)
def fixed_law(spec: LawSpec) -> Law:
    """Return a law from the catalogue, or one that is given by its coefficients."""
    if spec.name == "polynomial":
        if not spec.coefficients or len(spec.coefficients) > MAX_DEGREE + 1:
            raise SpecError(f"a polynomial takes 1 to {MAX_DEGREE + 1} coefficients, of 1, k, k², …")
        law = polynomial_law(spec.coefficients)
    elif spec.name == "bspline":
        from camwright.motion.splines import spline_of

        law = spline_of(spec).law()
    elif (spec.constant_velocity, spec.midpoint, spec.sine, spec.cosine) == (None,) * 4:
        law = named_law(spec.name)
    else:
        sine, cosine, constant = SCCA_SHAPES[spec.name]
        sine = min(sine, 1 - (spec.cosine or 0)) if spec.sine is None else spec.sine
        cosine = min(cosine, 1 - sine) if spec.cosine is None else spec.cosine
        constant = constant if spec.constant_velocity is None else spec.constant_velocity
        law = sine_constant_cosine(sine, cosine, constant, spec.midpoint or 0.5, spec.name)
    return law.reversed() if spec.reverse else law


@lru_cache(maxsize=128)
def solved_spline(spec: LawSpec | None, conditions: "tuple[BoundaryCondition, ...]") -> "Spline":
    """Solve for the optimal law, or else for the plainest one that meets the conditions."""
    from camwright.motion.splines import Basis, LawSpace

    if spec is not None and spec.name == "optimal":
        from camwright.motion.optimal import optimal_spline

        return optimal_spline(spec, conditions)
    degree = len(conditions) - 1
    points = sorted(k for k, _, _ in conditions if 0 < k < 1)
    if degree <= (9 if spec is None else MAX_DEGREE):
        # A condition that skips a lower derivative can leave the least degree singular.
        skips = any(order and (k, order - 1) not in {c[:2] for c in conditions} for k, order, _ in conditions)
        return LawSpace(Basis(max(degree, 5) if skips else degree), conditions).spline()
    # One polynomial through many points would swing between them.
    edges = np.array([0.0, *points, 1.0])
    return LawSpace(
        Basis(5, tuple(np.union1d(points, (edges[1:] + edges[:-1]) / 2).tolist())), conditions
    ).spline()
