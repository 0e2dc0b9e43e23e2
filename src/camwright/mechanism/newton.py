"""Newton's method places a linkage that is no series of dyads, on the assembly branch of its pose at rest.

The branch is followed from rest by continuation, over a lattice of the prescribed coordinates. Each sample starts from
the lattice's node before it. Velocities and accelerations are exact: they solve the differentiated constraints.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camwright.mechanism.constraints import Constraints, solved
from camwright.mechanism.jet import Jet
from camwright.mechanism.linkage import LEAST_MARGIN, Coordinate, Joint, Linkage
from camwright.mechanism.pose import Pose
from camwright.units import Floats

__all__ = ["Branch", "branch_of", "place_by_newton"]

# From node to node at rest, no unknown moves by more than this share of the linkage's size.
_SPACING = 0.04
# A link turns by at most so many radians in one step of the iteration, and in all. More would risk another branch.
_STEP, _REACH = 0.2, 0.6
# A solution's residuals are this share of its largest unknown.
_RESIDUAL = 1e-14
_ITERATIONS = 30
# A sound linkage's Jacobian has a condition number of about this, or less.
_SOUND = 100.0


class _Node(NamedTuple):
    """The unknowns change by `rates` with the coordinates' `travels`. A node that is not `reached` repeats the last."""

    travels: Floats
    unknowns: Floats
    rates: Floats
    regularity: float
    reached: bool = True


class Branch:
    """A branch holds the poses that can be reached from rest without passing a singular one."""

    def __init__(self, constraints: Constraints) -> None:
        self.constraints, count = constraints, len(constraints.gains)
        jacobian = constraints.linearised(constraints.rest)[1]
        self.determinant = float(np.linalg.det(jacobian[0])) or 1e-30
        singular = np.linalg.svd(jacobian[0], compute_uv=False)
        # This is 0 at a dead point and near 1 far from one. Its sign tells the branches apart.
        self.at_rest = float(np.copysign(np.tanh(_SOUND * singular[-1] / singular[0]), self.determinant))
        origin = self._node(np.zeros(count), constraints.rest, jacobian)
        steepest = np.clip(np.abs(origin.rates).max(axis=0) / constraints.gains, 1.0, 20.0)
        self.spacing = _SPACING * constraints.size / constraints.gains / steepest
        self._nodes = {(0,) * count: origin}

    def regularity(self, jacobians: Floats) -> Floats:
        """Return a number that is positive on this branch, and goes through zero at a dead point."""
        return np.asarray(np.linalg.det(jacobians) / self.determinant * abs(self.at_rest))

    def _node(self, travels: Floats, unknowns: Floats, jacobian: Floats) -> _Node:
        rates = solved(jacobian, self.constraints.right_sides(np.eye(len(travels)))).T
        return _Node(travels, unknowns[0], rates, float(self.regularity(jacobian)[0]))

    def _node_at(self, place: tuple[int, ...]) -> _Node:
        """Walk from the nearest known node on the straight way from rest."""
        way = [place]
        while way[-1] not in self._nodes:
            longest = max(map(abs, way[-1]))
            way.append(tuple(round(each * (longest - 1) / longest) for each in way[-1]))
        node = self._nodes[way.pop()]
        for step in reversed(way):
            if node.reached:
                travels = self.spacing * step
                unknowns, jacobian, found = self._corrected(
                    node.travels[None], node.unknowns[None], node.rates[None], travels[None]
                )
                node = self._node(travels, unknowns, jacobian) if found[0] else node._replace(reached=False)
            self._nodes[step] = node
        return node

    def _corrected(
        self, known: Floats, starts: Floats, rates: Floats, travels: Floats
    ) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """Go from nodes to these travels. Return the unknowns, their Jacobians, and where they lie on the branch."""
        constraints, size = self.constraints, self.constraints.size
        unknowns, wanted = starts.copy(), constraints.right_sides(travels)
        jacobians, active = np.empty((*unknowns.shape, unknowns.shape[1])), np.arange(len(unknowns))
        steps: Floats = (rates @ (travels - known)[..., None])[..., 0]
        for _ in range(_ITERATIONS):
            unknowns[active] += steps / np.maximum(
                np.abs(steps[:, 2::3]).max(axis=1, keepdims=True) / (_STEP * size), 1
            )
            sides, jacobians[active] = constraints.linearised(unknowns[active])
            residuals = wanted[active] - sides
            open_ = np.abs(residuals).max(axis=1) > _RESIDUAL * (size + np.abs(unknowns[active]).max(axis=1))
            if not (active := active[open_]).size:
                break
            steps = solved(jacobians[active], residuals[open_])
        found = (self.regularity(jacobians) > 0) & (
            np.abs(unknowns - starts)[:, 2::3].max(axis=1) < _REACH * size
        )
        found[active] = False
        return unknowns, jacobians, found

    def at(self, travels: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the unknowns, their Jacobians, and margins that are positive where the travels can be reached.

        Elsewhere the pose is the last one on the way, and the margin falls with the distance from it.
        """
        places, nearest = np.unique(np.trunc(travels / self.spacing).astype(int), axis=0, return_inverse=True)
        nodes = [self._node_at(tuple(place)) for place in places.tolist()]
        known, unknowns, rates, regularity, reached = (
            np.array(each)[nearest.ravel()] for each in zip(*nodes, strict=True)
        )
        margins = -0.01 * (1 + np.abs((travels - known) / self.spacing).max(axis=1)) / (0.1 + regularity)
        jacobians = np.empty((*unknowns.shape, unknowns.shape[1]))
        if reached.any():
            solutions, own, found = self._corrected(
                known[reached], unknowns[reached], rates[reached], travels[reached]
            )
            reached[reached] = found
            unknowns[reached], jacobians[reached] = solutions[found], own[found]
            margins[reached] = self.regularity(own[found]) ** 2
        if not reached.all():
            jacobians[~reached] = self.constraints.linearised(unknowns[~reached])[1]
        return unknowns, jacobians, margins


@lru_cache(maxsize=16)
def _branch(links: tuple[str, ...], joints: tuple[Joint, ...], coordinates: tuple[Coordinate, ...]) -> Branch:
    return Branch(Constraints(links, joints, coordinates))


def branch_of(linkage: Linkage, coordinates: tuple[Coordinate, ...]) -> Branch:
    return _branch(tuple(link.name for link in linkage.links), linkage.joints, coordinates)


def place_by_newton(linkage: Linkage, prescribed: Mapping[Coordinate, Jet]) -> Pose:
    branch = branch_of(linkage, tuple(prescribed))
    parts = np.broadcast_arrays(
        *(np.atleast_1d(part) for jet in prescribed.values() for part in (jet.value, jet.d1, jet.d2))
    )
    travels, first, second = (np.stack(parts[order::3], axis=1).astype(float) for order in range(3))
    constraints, (unknowns, jacobians, margins) = branch.constraints, branch.at(travels)
    rates = solved(jacobians, constraints.right_sides(first))
    bends = solved(jacobians, constraints.right_sides(second) - constraints.bends(unknowns, rates))
    # The pose that is nearest to a dead point tells which joint gives way there.
    failed = margins.min() <= LEAST_MARGIN
    joint = (
        constraints.loosest_joint(jacobians[np.abs(branch.regularity(jacobians)).argmin()]) if failed else 0
    )
    return Pose(
        prescribed, constraints.placements(Jet(unknowns, rates, bends)), {linkage.joints[joint]: margins}
    )
