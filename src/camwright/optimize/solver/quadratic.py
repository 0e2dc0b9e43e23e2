"""Solves a convex quadratic programme that is known to have a solution, by the interior-point method of PIQP."""

import numpy as np
import piqp
from scipy import sparse

from camwright.units import Floats

__all__ = ["solve_quadratic"]

_ACCURACY, _ITERATIONS = 1e-9, 100
# A constraint that keeps this margin all over the box is left out.
_INACTIVE = 1e-6


def solve_quadratic(
    hessian: sparse.csc_matrix,
    gradient: Floats,
    rows: sparse.csr_matrix,
    least: Floats,
    low: Floats,
    high: Floats,
) -> tuple[Floats, Floats] | None:
    """Minimise `x @ hessian @ x / 2 + gradient @ x`, with `rows @ x >= least` and `low <= x <= high`.

    Returns x and the multipliers of the rows, or None if PIQP ends with any status but solved.
    """
    # A margin may be as large as 1e9, where round-off alone is more than the accuracy, and PIQP never finishes.
    corners = np.where(rows.data >= 0, low[rows.indices], high[rows.indices])
    lowest = sparse.csr_array((rows.data * corners, rows.indices, rows.indptr), rows.shape).sum(axis=1)
    kept = np.flatnonzero(~(lowest > least + _INACTIVE))
    # Penalty weights are up to a million times the rest of the gradient, so the cost is best scaled. The few
    # programmes that stall in that form are mostly solved in the other.
    for scale_cost in (True, False):
        solver = piqp.SparseSolver()
        solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = _ACCURACY
        solver.settings.max_iter, solver.settings.preconditioner_scale_cost = _ITERATIONS, scale_cost
        # At its default, PIQP takes large multipliers for a proof that there is no solution.
        solver.settings.eps_primal_inf = 1e-12
        solver.setup(
            hessian,
            gradient,
            G=rows[kept].tocsc(),
            h_l=least[kept],
            h_u=np.full(len(kept), np.inf),
            x_l=low,
            x_u=high,
        )
        if solver.solve() == piqp.PIQP_SOLVED and np.isfinite(solver.result.x).all():
            multipliers = np.zeros(len(least))
            multipliers[kept] = solver.result.z_l
            return np.array(solver.result.x), multipliers
    return None
