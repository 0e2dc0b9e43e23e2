"""Joint reactions: the equilibrium of every link with its inertia, all positions in one batch."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from camwright.mechanism.flank import Flank
from camwright.mechanism.jet import Number, cross
from camwright.mechanism.linkage import Axis, Joint
from camwright.mechanism.mechanism import Kinematics
from camwright.units import Floats

__all__ = ["Reactions", "solve_reactions"]

# Force along X, force along Y and moment about the cam's axis, on the link that is named.
Wrenches = list[tuple[str, tuple[Number, Number, Number]]]


@dataclass(frozen=True)
class Reactions:
    """`normals` has a row for each flank: its force, or the pull that it would need where it is negative.

    `joints` are the sizes of the forces. `jamming` is the share of any friction force that comes back as
    more friction: at 1 the guide locks.
    """

    normals: Floats
    joints: dict[str, Floats]
    guide_moment: Floats | None
    friction: Floats
    jamming: Floats


def _force(link: str, point: Number, force: Number) -> Wrenches:
    return [(link, (force.real, force.imag, cross(point, force)))]


def _along(kinematics: Kinematics, axis: Axis, effort: Number) -> Wrenches:
    """An effort that pushes a link the way of a rise."""
    if axis.sense:
        return [(axis.link, (0.0, 0.0, axis.sense * effort))]
    return _force(axis.link, axis.point, axis.direction * effort)


def _unit_reactions(kinematics: Kinematics, joint: Joint) -> list[Wrenches]:
    """What one unit of each of a joint's unknowns does to the links."""
    point = joint.point if joint.length else kinematics.pose.placements[joint.link].point(joint.point).value
    if joint.kind == "guide":
        return [_force(joint.link, point, 1j * joint.direction), [(joint.link, (0.0, 0.0, 1.0))]]
    return [
        _force(joint.link, point, force) + (_force(joint.other, point, -force) if joint.other else [])
        for force in ((1 + 0j, 1j) if joint.kind == "pin" else (joint.direction,))
    ]


def _applied(kinematics: Kinematics, speed: float, resistance: Floats, spring: Floats) -> Wrenches:
    mechanism, sample = kinematics.mechanism, kinematics.sample
    first, second = speed**2 * sample.acceleration, (speed * sample.velocity) ** 2
    loads = _along(kinematics, mechanism.member, -resistance) + _along(
        kinematics, mechanism.spring_axis, -spring
    )
    for link, centre in zip(mechanism.links, kinematics.centres, strict=True):
        if link.mass:
            acceleration = centre.d1 * first + centre.d2 * second
            loads += _force(link.name, centre.value, link.mass * (mechanism.gravity - acceleration))
        if (angle := kinematics.pose.placements[link.name].angle) is not None:
            loads.append(
                (link.name, (0.0, 0.0, link.moment - link.inertia * (angle.d1 * first + angle.d2 * second)))
            )
    return loads


def _stacked(kinematics: Kinematics, columns: list[Wrenches]) -> Floats:
    """As (equation, column, sample)."""
    rows = {link.name: 3 * index for index, link in enumerate(kinematics.mechanism.links)}
    matrix = np.zeros((3 * len(rows), len(columns), len(kinematics.sample.angle)))
    for column, wrenches in enumerate(columns):
        for link, parts in wrenches:
            for offset, part in enumerate(parts):
                matrix[rows[link] + offset, column] += part
    return matrix


def _solve(matrix: Floats, loads: Floats) -> Floats:
    """The unknowns that balance each column of loads, as (unknown, column, sample)."""
    if len(matrix) > 3:
        return np.linalg.solve(matrix.transpose(2, 0, 1), -loads.transpose(2, 0, 1)).transpose(1, 2, 0)
    # One link: Cramer's rule along the samples is several times quicker than LAPACK on each.
    cofactors = np.empty_like(matrix)
    for row in range(3):
        below, last = matrix[(row + 1) % 3], matrix[(row + 2) % 3]
        for column in range(3):
            left, right = (column + 1) % 3, (column + 2) % 3
            cofactors[row, column] = below[left] * last[right] - below[right] * last[left]
    determinant = (matrix[0] * cofactors[0]).sum(axis=0)
    return np.asarray(np.einsum("rcn,rkn->ckn", cofactors, loads) / -determinant)


def _through_flank(
    kinematics: Kinematics, flank: Flank, joints: list[Wrenches], loads: Floats
) -> tuple[Floats, Floats, Floats]:
    """The unknowns, the friction force and the jamming if this flank is the loaded one."""
    contact = _force(kinematics.mechanism.follower.carrier, flank.point, flank.normal)
    solved = _solve(_stacked(kinematics, [*joints, contact]), loads)
    nothing = np.zeros(solved.shape[-1])
    if not kinematics.mechanism.has_friction:
        return solved[:, 0], nothing, nothing
    # Friction is μ times the sum of the bearing forces, which is the greatest of four terms linear in it.
    guide = kinematics.mechanism.joints[-1]
    side, couple = solved[-3], solved[-2] * (2 / guide.length if guide.length else 0.0)
    terms = guide.friction * np.array([side, -side, couple, -couple]) * (1 - kinematics.sample.dwelling)
    direct, fed_back = terms[:, 0], terms[:, 1]
    friction = np.where(fed_back < 1, direct / np.maximum(1 - fed_back, 1e-3), 0).max(axis=0)
    return solved[:, 0] + friction * solved[:, 1], friction, np.where(direct > 0, fed_back, 0).max(axis=0)


def solve_reactions(kinematics: Kinematics, speed: float, resistance: Floats, spring: Floats) -> Reactions:
    """`resistance` acts on the working member and `spring` on its own link, both against a rise."""
    mechanism = kinematics.mechanism
    units = [_unit_reactions(kinematics, joint) for joint in mechanism.joints]
    columns = [_applied(kinematics, speed, resistance, spring)]
    if mechanism.has_friction:
        columns.append(_along(kinematics, mechanism.member, 1.0 - 2.0 * kinematics.sample.rising))
    loads, joints = _stacked(kinematics, columns), [unit for joint in units for unit in joint]
    cases = [_through_flank(kinematics, flank, joints, loads) for flank in kinematics.flanks]
    lifting = cases[0][0][-1] >= 0
    unknowns, friction, jamming = (
        reduce(lambda main, other: np.where(lifting, main, other), parts)
        for parts in zip(*cases, strict=True)
    )
    sizes, moment, row = {}, None, 0
    for joint, unit in zip(mechanism.joints, units, strict=True):
        first, second = unknowns[row], unknowns[row + 1]
        if joint.kind == "pin":
            sizes[joint.name] = np.sqrt(first * first + second * second)
        elif joint.length:
            sizes[joint.name] = np.abs(first) / 2 + np.abs(second) / joint.length
        else:
            sizes[joint.name] = np.abs(first)
        moment = second if joint.kind == "guide" else moment
        row += len(unit)
    return Reactions(np.array([case[0][-1] for case in cases]), sizes, moment, friction, jamming)
