"""The search over starts and over catalogue sizes."""

import heapq
from itertools import count

import numpy as np
from threadpoolctl import threadpool_limits

from camwright.optimize.descent import Candidate, Descent
from camwright.optimize.variables import Variables
from camwright.units import Floats

__all__ = ["search"]

# More starts are tried, up to this many, while none has led to a feasible design.
_RESCUE_STARTS = 6
_MAX_BRANCHES = 80
_SAME = 1e-5

Box = tuple[Floats, Floats]


def search(variables: Variables, objective: str | None, starts: int, polish: bool) -> Candidate | None:
    """Branch and bound: sizes vary freely first, then are held below and above the catalogue gap they fell in."""
    with threadpool_limits(1):  # threads only slow matrices this small, and could change the last digits
        descent = Descent(variables, objective, polish)
        box = variables.low, variables.high
        root = descent.run(variables.given, box) if polish else _from_starts(descent, box, starts)
        order, best = count(), None
        queue = [(root.rank, next(order), root, box)] if root else []
        while queue and (best is None or (queue[0][0] < best.rank and next(order) < 2 * _MAX_BRANCHES)):
            _, _, found, box = heapq.heappop(queue)
            assert found.run is not None
            if not (children := _branches(variables, found.run.x, box)):
                best = found if best is None or found.rank < best.rank else best
            for child in children:
                if below := descent.run(found.run.x, child):
                    heapq.heappush(queue, (below.rank, next(order), below, child))
        return best


def _from_starts(descent: Descent, box: Box, starts: int) -> Candidate | None:
    variables = descent.variables
    best = descent.run(variables.given, box)
    for number in range(1, max(starts, _RESCUE_STARTS) if variables.count else 0):
        if number >= starts and best and best.feasible:
            break
        x = np.zeros(variables.size)
        x[: variables.count] = (box[0] + (box[1] - box[0]) * _spread(number, variables.size))[
            : variables.count
        ]
        x[variables.phases] = variables.given[variables.phases]
        found = descent.run(x, box)
        if found and (best is None or found.beats(best, _SAME)):
            best = found
    return best


def _spread(number: int, size: int) -> Floats:
    """A low-discrepancy sequence in the unit cube, from its middle on: steps of square roots of primes."""
    primes = [n for n in range(2, 200) if all(n % d for d in range(2, n))]
    return np.asarray((0.5 + (number - 1) * np.sqrt(np.resize(primes, size))) % 1.0)


def _branches(variables: Variables, x: Floats, box: Box) -> list[Box]:
    for index, dimension in enumerate(variables.dimensions):
        if dimension.choices and x[index] not in dimension.choices:
            lower, upper = box[1].copy(), box[0].copy()
            lower[index] = max(size for size in dimension.choices if size < x[index])
            upper[index] = min(size for size in dimension.choices if size > x[index])
            return [(box[0], lower), (upper, box[1])]
    return []
