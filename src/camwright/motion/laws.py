"""From a law as a spec gives it to the law itself. SciPy is imported only for splines."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from camwright.errors import SpecError
from camwright.motion.catalogue import SCCA_SHAPES, named_law, polynomial_law, sine_constant_cosine
from camwright.motion.law import Law
from camwright.spec.motion import MAX_DEGREE, LawSpec

if TYPE_CHECKING:
    from camwright.motion.splines import Condition, Spline

__all__ = ["fixed_law", "is_solved_for", "solved_spline", "table_spline"]


def is_solved_for(law: LawSpec | None) -> bool:
    """Whether the law is found from its segment's conditions, and so has no shape of its own."""
    return law is None or law.name == "optimal" or (law.name == "polynomial" and law.coefficients is None)


@lru_cache(maxsize=512)
def fixed_law(spec: LawSpec) -> Law:
    """A law from the catalogue, or one given by its coefficients."""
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
def solved_spline(spec: LawSpec | None, conditions: "tuple[Condition, ...]") -> "Spline":
    """The optimal law, or else the plainest one that meets the conditions."""
    from camwright.motion.optimal import optimal_spline
    from camwright.motion.splines import Basis, LawSpace

    if spec is not None and spec.name == "optimal":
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


@lru_cache(maxsize=32)
def table_spline(
    spec: LawSpec, span: float, scale: float, end: float, ends: "Sequence[Condition]"
) -> "Spline":
    """A table in degrees and the member's units, or a normalised one, for a segment of this span and scale."""
    from camwright.motion.tabulated import resolution, spline_through

    x, y = np.array(spec.table).T
    repeated = np.diff(x) == 0
    if np.any(repeated & (np.diff(y) != 0)) or np.all(repeated):
        raise SpecError(f"the table has two rows at {x[1:][repeated][0]:g}: a step in position. Keep one")
    x, y = x[np.append(True, ~repeated)], y[np.append(True, ~repeated)]
    if span == 360 and end == 0 and 1 < x[-1] - x[0] < 360 <= x[-1] - x[0] + 1.5 * np.diff(x).max():
        x, y = np.append(x, x[0] + 360), np.append(y, y[0])
    normalised = abs(x[-1] - x[0] - 1) < 1e-6
    if not normalised and abs(x[-1] - x[0] - span) > 1e-3:
        raise SpecError(f"the table covers {x[-1] - x[0]:g}°, but the segment {span:g}°. Make them equal")
    size = abs(y[-1] - y[0]) if end else float(np.ptp(y))
    unit = min((abs(scale), 1.0), key=lambda unit: abs(size / unit - 1)) if normalised else abs(scale)
    tolerance = resolution(y) if spec.tolerance is None else spec.tolerance * unit / abs(scale)
    allowed = max(tolerance, 1e-5 * unit)
    if abs(size - unit) > (allowed if end else 0.01 * unit) or (not end and abs(y[-1] - y[0]) > allowed):
        raise SpecError(
            f"the table moves by {size:g} and ends {y[-1] - y[0]:+g} from its start, but the segment by "
            f"{abs(scale):g} and {scale * end:+g}: a step in position. Make them agree"
        )
    if end and scale > 0 > y[-1] - y[0]:
        raise SpecError("the table goes down, but the segment is a rise. Make it a return")
    k, a = (x - x[0]) / (x[-1] - x[0]), (y - y[0]) / (y[-1] - y[0] if end else unit)
    a[-1] = end
    scatter = tolerance / np.sqrt(12) if spec.tolerance is None else tolerance
    first, last = (
        {order: value for at, order, value in ends if at == side and order in (1, 2)} for side in (0, 1)
    )
    return spline_through(k, a, (first, last), tolerance / unit, scatter / unit)
