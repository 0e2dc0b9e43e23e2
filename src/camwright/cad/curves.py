"""This module fits an outline with exact arcs on the dwells and cubic splines elsewhere."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from camwright.cad.arcs import Arc, exact_arcs
from camwright.mechanism.outline import Outline, OutlinePiece
from camwright.units import Floats, Points

__all__ = ["ArcOrCubic", "Cubic", "fit_curves"]

_MAX_POINTS = 4000


@dataclass(frozen=True)
class Cubic:
    """A cubic is a clamped, non-rational B-spline of degree 3, which every CAM system reads."""

    knots: Floats
    poles: Points


ArcOrCubic = Arc | Cubic


def fit_curves(outline: Outline, tolerance: float) -> list[ArcOrCubic]:
    """Return one curve for each stretch, or a few arcs. Neighbours share their end points exactly."""
    starts = [complex(stretch.trace(np.zeros(1))[0][0]) for stretch in outline.stretches]
    kept = [
        (s, start)
        for s, start, end in zip(outline.stretches, starts, starts[1:] + starts[:1], strict=True)
        if abs(end - start) > 1e-5 or abs(s.trace(np.array([0.5]))[0][0] - start) > 1e-5
    ]
    curves: list[ArcOrCubic] = []
    for (stretch, start), (_, end) in zip(kept, kept[1:] + kept[:1], strict=True):
        if stretch.centre is None:
            cubic = _cubic(stretch, tolerance)
            cubic.poles[[0, -1]] = start, end
            curves.append(cubic)
        else:
            *arcs, last = exact_arcs(stretch)
            curves += [*arcs, Arc(last.start, end, last.turn)]
    return curves


def _cubic(stretch: OutlinePiece, tolerance: float) -> Cubic:
    """Fit a spline through points of the stretch with its end tangents, and halve each span that misses."""
    step = 1e-5
    near, normals = stretch.trace(np.array([0, step, 1 - step, 1]))
    tangents = 1j * normals[[0, -1]]
    slopes = tangents * (np.diff(near)[[0, -1]] / step / tangents).real
    nodes, ends = np.linspace(0, 1, 9), ([(1, slopes[0])], [(1, slopes[1])])
    while True:
        spline = make_interp_spline(nodes, stretch.trace(nodes)[0], 3, bc_type=ends)  # type: ignore[arg-type]
        probes = nodes[:-1, None] + np.diff(nodes)[:, None] * np.array([0.12, 0.3, 0.5, 0.7, 0.88])
        points, normals = stretch.trace(probes.ravel())
        miss = (spline(probes.ravel()) - points) / normals
        # Along the curve a miss only shifts the parameter, so it counts for much less.
        bad = (np.abs(miss.imag) / 10 + np.abs(miss.real) > tolerance).reshape(probes.shape).any(axis=1)
        if not bad.any() or len(nodes) > _MAX_POINTS:
            return Cubic(spline.t, np.array(spline.c, dtype=complex))
        nodes = np.union1d(nodes, probes[bad, 2])
