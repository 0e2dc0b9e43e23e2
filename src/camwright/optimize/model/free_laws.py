"""The laws that the optimiser may reshape, and the conditions that they keep."""

from dataclasses import dataclass

import numpy as np

from camwright.errors import SpecError
from camwright.motion.build import EndState, Planner
from camwright.motion.optimal import can_go_one_way
from camwright.motion.splines import Basis, LawSpace
from camwright.spec import Spec
from camwright.spec.goals import keeps_velocity
from camwright.units import Floats

__all__ = ["FreeLaw", "free_laws"]


@dataclass(frozen=True)
class FreeLaw:
    """`shared` holds the state at an end whose neighbour is free too. `one_way` laws never move backwards.

    `rest_orders` are the powers of k, and of 1 − k, with which the velocity must leave zero at the ends.
    """

    index: int
    space: LawSpace
    orders: tuple[int, ...]
    shared: dict[int, EndState]
    one_way: bool
    start: Floats
    rest_orders: tuple[int, int]

    def base(self, planner: Planner) -> Floats:
        """Returns coefficients that meet the conditions, for the spans and lifts that the planner has."""
        ends = _ends(planner, self.index, self.orders, self.shared)
        return self.space.base_for([value for _, _, value in planner.conditions(self.index, ends)])


def _ends(
    planner: Planner, index: int, orders: tuple[int, ...], shared: dict[int, EndState]
) -> tuple[EndState, EndState]:
    def at(side: int) -> EndState:
        other = planner.neighbour(index, side)
        theirs = (
            shared[side] | planner.declared(other, 1 - side)
            if side in shared
            else planner.actual(other, 1 - side)
        )
        return {**{order: theirs[order] for order in orders}, **planner.declared(index, side)}

    return at(0), at(1)


def free_laws(spec: Spec) -> list[FreeLaw]:
    """Each free law ends as its neighbour does, so the optimised motion has no step in velocity or acceleration."""
    request = spec.optimize.laws if spec.optimize else None
    if request is None:
        return []
    indices = spec.free_segments
    # Nothing but its points would keep an excursion from being flattened.
    flat = any(not (spec.motion[index].lift or spec.motion[index].through) for index in indices)
    if flat or not (indices or any(map(keeps_velocity, spec.motion))):
        raise SpecError(
            "an excursion can be reshaped only if it has points to pass (through)", "optimize.laws"
        )
    degree = request.degree or (5 if request.family == "spline" else 9)
    basis = Basis.even(degree, max(request.size, degree + 1)) if request.family == "spline" else Basis(degree)
    orders = (1, 2, 3) if request.continuity == "jerk" else (1, 2)
    planner, found = Planner(spec), []
    for index in indices:
        shared = {}
        for side in (0, 1):
            if (other := planner.neighbour(index, side)) in indices:
                own, theirs = planner.actual(index, side), planner.actual(other, 1 - side)
                reversal = planner.scale(index) * planner.scale(other) < 0
                shared[side] = {
                    order: 0.0 if reversal and order == 1 else (own[order] + theirs[order]) / 2
                    for order in own
                }
        conditions = planner.conditions(index, _ends(planner, index, orders, shared))
        if len(conditions) > basis.size:
            raise SpecError(
                f"segment {index + 1} has {len(conditions)} conditions, so its law needs degree "
                f"{len(conditions) - 1} or more",
                "optimize.laws",
            )
        space, law = LawSpace(basis, conditions), planner.law(index)
        start = space.nearest(law) if law and space.directions.size else np.zeros(0)
        still = {(k, order) for k, order, value in conditions if abs(value) < 1e-9}
        first, last = (next(n for n in range(4) if (k, n + 1) not in still) for k in (0.0, 1.0))
        found.append(FreeLaw(index, space, orders, shared, can_go_one_way(conditions), start, (first, last)))
    return found
